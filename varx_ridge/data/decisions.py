"""How to model data as they come: logs, differences, seasons and lags."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from varx_ridge._checks import as_list, is_bool
from varx_ridge._types import Array, AutoSeasonal, Lags, PerSeries, Seasonal
from varx_ridge.data.frames import series_name
from varx_ridge.data.layout import lag_list
from varx_ridge.data.properties.advice import (
    Advice,
    advise_difference,
    advise_log,
    ceiling_of,
    has_drift,
    has_floor,
    is_count,
    seasonal_terms,
)
from varx_ridge.data.properties.spans import group_by_span
from varx_ridge.data.properties.steps import (
    is_frozen,
    is_mostly_still,
    moves_with_another,
)
from varx_ridge.data.properties.unit_roots import complete_runs
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.seasons import Cycle, as_argument, cycles_of, week_of
from varx_ridge.data.transforms import BY_NAME
from varx_ridge.errors import InputError, listing, option

ASKED = "as asked"
ROWS_FOR_EACH_LAG = 6  # a rule of thumb, which lets six years carry a year of lags
_MAX_LAGGED_COLUMNS = 500  # for speed
_LAGS_FOR_BRIDGING = 6  # as accurate as 12 in benchmarks/real_time.py, and quicker
_MAX_HARMONICS = 26  # of a year: enough for a peak in one week


@dataclass(frozen=True)
class PoolOptions:
    """What the user has decided. None, or a series that is absent, is left open."""

    lags: tuple[int, ...] | None
    period: Seasonal | None
    log: dict[str, bool]
    difference: dict[str, bool]

    @classmethod
    def of(
        cls,
        sample: Sample,
        lags: Lags | None,
        seasonal: AutoSeasonal,
        log: PerSeries,
        difference: PerSeries,
    ) -> "PoolOptions":
        is_open = isinstance(seasonal, str) and seasonal == "auto"
        options = cls(
            None if lags is None else lag_list(lags, "lags", 1, len(sample.endog)),
            None if is_open else as_argument(cycles_of(seasonal, sample.calendar)),
            _by_series(log, sample, "log"),
            _by_series(difference, sample, "difference"),
        )
        columns = sample.values.T
        for name, values in zip(sample.all_names, columns, strict=True):
            wrong = values <= 0
            if options.log.get(name) and wrong.any() and not is_count(values):
                row = int(wrong.argmax())
                raise InputError(
                    f"{name} is {values[row]:g} at {sample.calendar.label(row)}, so it "
                    f"has no log. Leave it out of {option('log')}."
                )
        return options


@dataclass(frozen=True)
class Decisions:
    """Each decision with its reason. The lists run over endog and then exog."""

    log: list[Advice]
    difference: list[Advice]
    period: Seasonal
    period_reason: str
    lags: tuple[int, ...]
    lags_reason: str
    # Some of the series, by position:
    counts: Sequence[int] = ()  # those logged that may be zero
    shares: Sequence[int] = ()  # those "logged" that get logits
    steps: Sequence[int] = ()  # those that mostly stand still, tied to no other
    driftless: Sequence[int] = ()
    absent: Sequence[Sequence[float]] = ()  # for each of endog, the periods it lacks
    groups: Sequence[list[int]] = ()  # the series of each fit; see `group_by_span`
    bounds: Sequence[tuple[int, float]] = ()  # series, and a 0, 1 or 100 that binds it

    @property
    def kinds(self) -> list[str]:
        """The VARs that are pooled. Steps are differenced in any case."""
        differs = self.transforms(True) != self.transforms(False)
        return ["levels", "differences"][: 1 + differs]

    def fits(self, kind: str) -> list[str]:
        """The names of the members that make up one of `kinds`."""
        return [kind, *(f"{kind} {j + 2}" for j in range(len(self.groups) - 1))]

    def logs(self, names: Sequence[str]) -> dict[str, tuple[str, str]]:
        """By name, as `advise_log` gave them."""
        return {
            name: (_log_name(k in self.counts, k in self.shares) * yes, why)
            for k, (name, (yes, why)) in enumerate(zip(names, self.log, strict=True))
        }

    def sample_for(self, kind: str, sample: Sample) -> Sample:
        names = self.transforms(kind == "differences")
        return replace(sample, requests=names, decided=None)

    def transforms(self, differenced: bool) -> tuple[str, ...]:
        pairs = enumerate(zip(self.log, self.difference, strict=True))
        return tuple(
            _log_name(k in self.counts, k in self.shares) * log.yes
            + "diff" * ((differenced or k in self.steps) and difference.yes)
            or "none"
            for k, (log, difference) in pairs
        )


def decide(
    sample: Sample, options: PoolOptions, logs_of: Mapping[str, tuple[str, str]] = {}
) -> Decisions:
    """`logs_of` some series are settled already: each as `advise_log` gives it."""
    names, neqs = sample.all_names, len(sample.names)
    calendar, raw = sample.calendar, sample.values.T
    a_year, is_open = calendar.rows_a_year, options.period is None
    cycles = cycles_of(options.period or False, calendar)
    cycles = _candidates(calendar) if is_open else cycles
    terms_of = cache(partial(_terms, calendar=calendar))

    def cycles_in(values: Array) -> tuple[Cycle, ...]:
        return _own_cycles(values, cycles, terms_of) if is_open else cycles

    own = [cycles_in(x) for x in raw]
    advised = [
        (_asked_log(x) * options.log[name], ASKED)
        if name in options.log
        else logs_of.get(name) or advise_log(x, a_year, terms_of(found))
        for name, x, found in zip(names, raw, own, strict=True)
    ]
    logs = [Advice(bool(kind), why) for kind, why in advised]
    kinds = [kind for kind, _ in advised]
    counts = [k for k, kind in enumerate(kinds) if kind == "log1p"]
    shares = [k for k, kind in enumerate(kinds) if kind == "logit"]
    levels = [BY_NAME[kinds[k]].level(x) if kinds[k] else x for k, x in enumerate(raw)]
    own = [cycles_in(x) if logs[k].yes else own[k] for k, x in enumerate(levels)]
    differences: list[Advice] = []
    for k, (name, x) in enumerate(zip(names, levels, strict=True)):
        if name in options.difference:
            differences.append(Advice(options.difference[name], ASKED))
        elif k >= neqs and not any(each.yes for each in differences[:neqs]):
            differences.append(Advice(False, "no endog is differenced"))
        else:
            differences.append(advise_difference(x, a_year, terms_of(own[k])))
    persistent = [k for k in range(neqs) if differences[k].yes]
    still = [k for k in persistent if is_mostly_still(np.diff(raw[k]))]
    steps = [k for k in still if not moves_with_another(np.transpose(levels[:neqs]), k)]
    for k in steps:
        differences[k] = Advice(True, "mostly stands still")
    frozen = [k for k in steps if is_frozen(raw[k])]  # past drift and seasons are over
    own = [() if k in frozen else cycles for k, cycles in enumerate(own)]
    period, why = options.period, ASKED
    if period is None:
        period, why = _joined(own[:neqs], sample)
    periods = [x.period for x in cycles_of(period or False, calendar)]
    lags, lags_reason = options.lags or (), ASKED
    reach = _usual_lags(calendar)[0] if options.lags is None else max(lags, default=0)
    groups = group_by_span(sample.endog, reach)
    if options.lags is None:
        limits = _usual_lags(calendar), affordable_lags(sample.reordered(groups[0]))
        order, lags_reason = min(limits, key=lambda limit: limit[0])
        lags = tuple(range(1, max(order, 1) + 1))
    bounds = []
    for k in range(neqs):
        if names[k] not in options.log and k not in shares:
            terms = terms_of(own[k])
            if not logs[k].yes and has_floor(raw[k], terms):
                bounds.append((k, 0.0))
            if whole := ceiling_of(raw[k], terms):
                bounds.append((k, whole))
    return Decisions(
        logs,
        differences,
        period,
        why,
        lags,
        lags_reason,
        counts,
        shares,
        steps,
        [k for k in persistent if k in frozen or not has_drift(levels[k], a_year)],
        [[x for x in periods if not _has(x, each, calendar)] for each in own[:neqs]],
        groups,
        bounds,
    )


def for_bridging(decisions: Decisions) -> Decisions:
    """Those of the faster series, whose pool only has to complete a slower period."""
    if decisions.period or len(decisions.lags) <= _LAGS_FOR_BRIDGING:
        return decisions
    lags = decisions.lags[:_LAGS_FOR_BRIDGING]
    return replace(decisions, lags=lags, lags_reason="enough for the months ahead")


def logs_of_aggregates(
    logs: Mapping[str, tuple[str, str]], how: Mapping[str, str]
) -> dict[str, tuple[str, str]]:
    """Those of the series themselves, but a sum of shares is no share."""
    return {
        name: ("log" if (kind, how.get(name)) == ("logit", "sum") else kind, why)
        for name, (kind, why) in logs.items()
    }


def _asked_log(values: Array) -> str:
    return "log1p" if np.nanmin(values) == 0 else "log"


def _log_name(is_count: bool, is_share: bool) -> str:
    return "logit" if is_share else "log1p" if is_count else "log"


def _candidates(calendar: Calendar) -> tuple[Cycle, ...]:
    """The cycles that the dates allow: a day, a week and a year, shortest first."""
    natural, a_year = calendar.seasons(), calendar.rows_a_year
    if a_year is None or a_year <= 1:
        return ()
    # No whole number of weeks, or of fortnights, makes a year.
    has_dummies = not 12 < a_year <= 53
    periods = [natural[0], week_of(calendar)] if natural and has_dummies else []
    cycles = [Cycle(x) for x in dict.fromkeys(periods) if x > 1]
    year = calendar.year
    if a_year > 12 and 2 * year <= len(calendar.index) + 1:
        most = min(_MAX_HARMONICS, math.ceil(year / 2) - 1)
        cycles.append(Cycle(year, tuple(range(1, most + 1))))
    return tuple(cycles)


def _own_cycles(
    values: Array,
    candidates: Sequence[Cycle],
    terms_of: Callable[[tuple[Cycle, ...]], Array],
) -> tuple[Cycle, ...]:
    found: tuple[Cycle, ...] = ()
    for cycle in candidates:
        terms = terms_of((cycle,))
        by = 2 if cycle.harmonics else terms.shape[1]
        if count := seasonal_terms(values, terms_of(found), terms, by):
            found += (replace(cycle, harmonics=cycle.harmonics[: count // 2]),)
    return found


def _terms(cycles: Sequence[Cycle], calendar: Calendar) -> Array:
    rows = np.arange(len(calendar.index))
    terms = [cycle.terms(calendar, rows, 0, 1) for cycle in cycles]
    return np.hstack([np.empty((len(rows), 0)), *terms])


def _has(period: float, cycles: Sequence[Cycle], calendar: Calendar) -> bool:
    """The dummies of a week stand in for those of a day."""
    is_week = period == week_of(calendar)
    return any(x.period == period or (is_week and not x.harmonics) for x in cycles)


def _joined(own: Sequence[Sequence[Cycle]], sample: Sample) -> tuple[Seasonal, str]:
    """The `seasonal` that holds every series' cycles, and the reason for it."""
    found = [name for name, each in zip(sample.names, own, strict=True) if each]
    if not found:
        has_any = sample.calendar.seasons() is not None
        return 0, "no series shows any" if has_any else "the dates have none"
    cycles = sorted((x for each in own for x in each), key=lambda x: len(x.harmonics))
    return as_argument(tuple(cycles)), f"found in {listing(found, 3)}"


def _usual_lags(calendar: Calendar) -> tuple[int, str]:
    """A generous order: the penalty's tuned decay fades the lags that do not help."""
    a_year, natural = calendar.rows_a_year, calendar.seasons()
    if a_year is None:
        return 4, "the default without dates"
    if a_year <= 13:
        return (round(a_year), "a year") if a_year >= 4 else (2, "the default")
    if natural is not None and natural[0] <= 24:
        return natural[0], "a day" if week_of(calendar) else "a week"
    return 13, "a quarter" if a_year == 52 else "the default"


def affordable_lags(sample: Sample) -> tuple[int, str]:
    """The longest order that the rows, the gaps and the number of series allow."""
    runs = np.diff(complete_runs(sample.values))[:, 0]
    rows, neqs = int(runs.sum()), len(sample.names)
    # Each gap costs as many rows as there are lags, so half of all must be left.
    orders = np.arange(1, min(rows, _MAX_LAGGED_COLUMNS) + 1)
    left = np.maximum(runs - orders[:, None] - 1, 0).sum(axis=1)
    # A series that stands still after the first lags would be constant in the fit.
    still = (np.abs(np.diff(sample.endog, axis=0)) > 0)[::-1].argmax(axis=0)
    first = np.isnan(sample.endog).argmin(axis=0).max()
    moved = len(sample.endog) - int(first + still.max()) - 2
    limits = [
        (moved, f"{sample.names[still.argmax()]} last moved early on"),
        (rows // ROWS_FOR_EACH_LAG, f"what {rows} observations can carry"),
        (int((2 * left >= rows).sum()), "what the gaps allow"),
        (max(_MAX_LAGGED_COLUMNS // neqs, 4), f"kept down for {neqs} series"),
    ]
    return min(limits, key=lambda limit: limit[0])


def _by_series(option: PerSeries, sample: Sample, name: str) -> dict[str, bool]:
    """True is all of endog and False no series; a list is just those it names."""
    every = sample.all_names
    if is_bool(option):
        return dict.fromkeys(sample.names if option else every, bool(option))
    if isinstance(option, str) and option == "auto":
        return {}
    if isinstance(option, Mapping):
        if not all(map(is_bool, option.values())):
            raise InputError(f"A dict in {name} must map series to True or False.")
        found = {series_name(key): bool(x) for key, x in option.items()}
    else:
        found = dict.fromkeys(every, False) | {
            series_name(x): True for x in as_list(option)
        }
    if unknown := [key for key in found if key not in every]:
        raise InputError(
            f"{name} names {listing(unknown)}, but the series are "
            f"{listing(every, 12)}. "
            "It takes 'auto', True, False, a list of names, or a dict by name."
        )
    return found
