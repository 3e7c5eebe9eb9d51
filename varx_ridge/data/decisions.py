"""How to model data as they come: logs, differences, seasons and lags."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list, is_bool
from varx_ridge._types import Array, AutoSeasonal, Indices, Lags, PerSeries, Seasonal
from varx_ridge.data.advice import (
    COUNT,
    Advice,
    advise_difference,
    advise_log,
    is_count,
    is_seasonal,
)
from varx_ridge.data.frames import series_name
from varx_ridge.data.layout import lag_list
from varx_ridge.data.sample import Sample
from varx_ridge.data.seasons import Cycle, as_argument, cycles_of, week_of
from varx_ridge.data.unit_roots import complete_runs
from varx_ridge.errors import InputError, listing

ASKED = "as asked"
_ROWS_FOR_EACH_LAG, _MOST_LAGGED_COLUMNS = 6, 500
_WEEKS_FOR_A_PATTERN = 8


@dataclass(frozen=True)
class Wishes:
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
    ) -> "Wishes":
        is_open = isinstance(seasonal, str) and seasonal == "auto"
        wishes = cls(
            None if lags is None else lag_list(lags, "lags", 1, len(sample.endog)),
            None if is_open else as_argument(cycles_of(seasonal, sample.calendar)),
            _by_series(log, sample, "log"),
            _by_series(difference, sample, "difference"),
        )
        columns = np.hstack([sample.endog, sample.exog]).T
        for name, values in zip(sample.names + sample.exog_names, columns, strict=True):
            if (
                wishes.log.get(name)
                and (wrong := values <= 0).any()
                and not is_count(values)
            ):
                row = int(wrong.argmax())
                raise InputError(
                    f"{name} is {values[row]:g} at {sample.calendar.label(row)}, so it "
                    "has no log. Leave it out of log=."
                )
        return wishes


@dataclass(frozen=True)
class Decisions:
    """Each decision with its reason. The lists run over endog and then exog."""

    log: list[Advice]
    difference: list[Advice]
    period: Seasonal
    period_reason: str
    lags: tuple[int, ...]
    lags_reason: str
    counts: Sequence[int] = ()  # the logged series that may be zero

    def transforms(self, differenced: bool) -> tuple[str, ...]:
        return tuple(
            ("log1p" if k in self.counts else "log") * log.yes
            + "diff" * (differenced and difference.yes)
            or "none"
            for k, (log, difference) in enumerate(
                zip(self.log, self.difference, strict=True)
            )
        )


def decide(sample: Sample, wishes: Wishes) -> Decisions:
    names, neqs = sample.names + sample.exog_names, len(sample.names)
    a_year, raw = sample.calendar.rows_a_year, np.hstack([sample.endog, sample.exog]).T
    logs = [
        Advice(wishes.log[name], ASKED) if name in wishes.log else advise_log(x, a_year)
        for name, x in zip(names, raw, strict=True)
    ]
    counts = [
        k
        for k, x in enumerate(raw)
        if logs[k].yes
        and is_count(x)
        and (np.nanmin(x) == 0 or logs[k].reason == COUNT)
    ]
    levels = [
        np.log(x + (k in counts)) if logs[k].yes else x for k, x in enumerate(raw)
    ]
    period, why = (
        (wishes.period, ASKED)
        if wishes.period is not None
        else _seasons(sample, levels)
    )
    cycles = [x for x in cycles_of(period or False, sample.calendar) if not x.harmonics]
    seasons = cycles[-1].seasons(sample.calendar) if cycles else None
    differences: list[Advice] = []
    for k, (name, x) in enumerate(zip(names, levels, strict=True)):
        if name in wishes.difference:
            differences.append(Advice(wishes.difference[name], ASKED))
        elif k >= neqs and not any(each.yes for each in differences[:neqs]):
            differences.append(Advice(False, "no endog is differenced"))
        else:
            differences.append(advise_difference(x, a_year, seasons))
    lags = (wishes.lags, ASKED) if wishes.lags is not None else _lags(sample)
    return Decisions(logs, differences, period, why, *lags, counts)


def _seasons(sample: Sample, levels: list[Array]) -> tuple[Seasonal, str]:
    calendar, neqs = sample.calendar, len(sample.names)
    if (natural := calendar.seasons()) is None:
        return 0, "the dates have none"
    options: list[tuple[Seasonal, Indices, list[Array]]] = [
        (natural[0], natural[1], levels)
    ]
    if 0 < _WEEKS_FOR_A_PATTERN * (week := week_of(calendar)) <= len(calendar.index):
        # What is left of the week's pattern once the day's is taken out.
        rest = [
            x - pd.Series(x).groupby(natural[1]).transform("mean").to_numpy()
            for x in levels[:neqs]
        ]
        options.insert(0, ({week: "dummies"}, Cycle(week).seasons(calendar), rest))
    for period, seasons, series in options:
        pairs = zip(sample.names, series, strict=False)
        if found := [name for name, x in pairs if is_seasonal(x, seasons, neqs)]:
            return period, f"found in {listing(found, 3)}"
    return 0, "no series shows any"


def _lags(sample: Sample) -> tuple[tuple[int, ...], str]:
    """A generous order: the penalty's tuned decay fades the lags that do not help."""
    a_year, natural = sample.calendar.rows_a_year, sample.calendar.seasons()
    if a_year is None:
        usual = 4, "the default without dates"
    elif a_year <= 12:
        usual = (round(a_year), "a year") if a_year >= 4 else (2, "the default")
    elif natural is not None and natural[0] <= 24:
        usual = natural[0], "a week" if a_year < 400 else "a day"
    else:
        usual = 13, "a quarter" if a_year == 52 else "the default"
    runs = np.diff(complete_runs(np.hstack([sample.endog, sample.exog])))[:, 0]
    rows, neqs = int(runs.sum()), len(sample.names)
    # Each gap costs as many rows as there are lags, so half of all must be left.
    orders = np.arange(1, usual[0] + 1)
    left = np.maximum(runs - orders[:, None] - 1, 0).sum(axis=1)
    limits = [
        usual,
        (rows // _ROWS_FOR_EACH_LAG, f"what {rows} rows can carry"),
        (int((2 * left >= rows).sum()), "what the gaps allow"),
        (max(_MOST_LAGGED_COLUMNS // neqs, 4), f"kept down for {neqs} series"),
    ]
    order, reason = min(limits, key=lambda limit: limit[0])
    return tuple(range(1, max(order, 1) + 1)), reason


def _by_series(wish: PerSeries, sample: Sample, name: str) -> dict[str, bool]:
    """True is all of endog and False no series; a list is just those it names."""
    every = sample.names + sample.exog_names
    if is_bool(wish):
        return dict.fromkeys(sample.names if wish else every, bool(wish))
    if isinstance(wish, str) and wish == "auto":
        return {}
    if isinstance(wish, Mapping):
        if not all(map(is_bool, wish.values())):
            raise InputError(f"A dict in {name} must map series to True or False.")
        found = {series_name(key): bool(x) for key, x in wish.items()}
    else:
        found = dict.fromkeys(every, False) | {
            series_name(x): True for x in as_list(wish)
        }
    if unknown := [key for key in found if key not in every]:
        raise InputError(
            f"{name} names {listing(unknown)}, but the series are "
            f"{listing(every, 12)}. "
            "It takes 'auto', True, False, a list of names, or a dict by name."
        )
    return found
