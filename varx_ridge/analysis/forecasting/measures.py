"""Distributions made from others: growth, changes, aggregates and differences."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import get_args

import numpy as np

from varx_ridge._checks import choice, integer
from varx_ridge._notes import Note, named
from varx_ridge._types import Aggregation, Array, Mask
from varx_ridge.analysis.forecasting.distribution import PredictiveDistribution, Unit
from varx_ridge.data.properties.advice import advise_log
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.periods import whole_periods
from varx_ridge.errors import InputError, listing

# A series that is not logged and has stayed under this is taken for a rate or an index.
_MAX_IN_POINTS = 100
_NUMBERS_TO_DRAW = 2_000_000  # for totals, so that large forecasts take fewer draws
_MIN_DRAWS, _MAX_DRAWS = 200, 2000  # errors of 0.07 and 0.02 standard deviations


class Measure(PredictiveDistribution):
    def __init__(self, source: PredictiveDistribution) -> None:
        self.source, self.units = source, source.units
        self.sample, self.calendar = source.sample, source.calendar
        self.steps, self.observed = source.steps, source.observed
        self.notes, self.sources = source.notes, source.sources
        self.has_variance, self.shocks = source.has_variance, source.shocks

    def from_paths(self, paths: Iterator[Array]) -> Array:
        return self.apply(self.source.from_paths(paths))

    def unstable(self) -> Mask:
        return self.source.unstable()

    def apply(self, values: Array) -> Array:
        """The measure of the source's rows (..., r, K)."""
        raise NotImplementedError


class Change(Measure):
    """Each value of the `chosen` series (K,) less the one some periods before."""

    def __init__(
        self, source: PredictiveDistribution, periods: int, chosen: Mask
    ) -> None:
        self._periods, self._chosen = integer(periods, "periods", 1), chosen
        if periods > len(source.past):
            raise InputError(
                f"periods={periods} reaches back before the data, which have "
                f"{len(source.past)} observations. Use fewer."
            )
        super().__init__(source)
        self.units = [
            self._unit(x) if yes else x
            for x, yes in zip(source.units, chosen, strict=True)
        ]
        self._recent = source.past[-periods:]
        self.past = self._after(np.full_like(self._recent, np.nan), source.past)
        self.mean = self.apply(source.mean)
        was_observed = _earlier(np.ones(self._recent.shape), 1.0 * source.observed)
        self.observed = source.observed & ((was_observed > 0) | ~chosen)

    def apply(self, values: Array) -> Array:
        return self._after(self._recent, values)

    def _after(self, recent: Array, values: Array) -> Array:
        changes = self._between(values, _earlier(recent, values))
        return np.where(self._chosen, changes, values)

    def _between(self, now: Array, before: Array) -> Array:
        return now - before

    def _unit(self, old: Unit) -> Unit:
        over, short = _over(self._periods, self.calendar)
        axis = "Percentage points" if old.is_in_per_cent else "Change"
        return _then(old, f"change {over}", f"change {short}", axis, old.is_in_per_cent)


class Growth(Change):
    """Per cent growth, which is left missing where it starts from zero or below."""

    def __init__(
        self,
        source: PredictiveDistribution,
        periods: int,
        chosen: Mask,
        annualize: bool,
    ) -> None:
        if len(source.sources) > 1:
            raise InputError(
                "A difference from a baseline has no growth rate. Take growth first: "
                "scenario.growth().relative_to(baseline.growth())."
            )
        self._power, self._annualize = 1.0, annualize
        if annualize:
            if (a_year := source.calendar.rows_a_year) is None:
                raise InputError(
                    "annualize=True needs dates. Give the data a date index."
                )
            self._power = a_year / integer(periods, "periods", 1)
        super().__init__(source, periods, chosen)
        self.past[(_earlier(self._recent, source.past) <= 0) & chosen] = np.nan
        self.mean[(_earlier(self._recent, source.mean) <= 0) & chosen] = np.nan

    def from_paths(self, paths: Iterator[Array]) -> Array:
        return np.where(np.isnan(self.mean), np.nan, super().from_paths(paths))

    def unstable(self) -> Mask:
        return self.source.unstable() | self._may_reach_zero & self._chosen

    @cached_property
    def _may_reach_zero(self) -> Mask:
        return _reaches_zero(self.source, len(self.mean) - self._periods)

    def _between(self, now: Array, before: Array) -> Array:
        with np.errstate(all="ignore"):
            ratio = 1 + _share(now, before)
            return np.asarray(100 * (np.sign(ratio) * np.abs(ratio) ** self._power - 1))

    def _unit(self, old: Unit) -> Unit:
        over, short = _over(self._periods, self.calendar)
        measure = "annualised " * self._annualize + f"per cent growth {over}"
        short = f"% {short}" + ", annualised" * (self._power != 1)
        return _then(old, measure, short, "Per cent", True)


class Aggregate(Measure):
    """Means, sums or last values over the whole years, quarters or other periods."""

    def __init__(
        self, source: PredictiveDistribution, freq: str, how: Aggregation
    ) -> None:
        self._how = choice(how, "how", get_args(Aggregation))
        index, edges = whole_periods(source.calendar, freq)
        name = {"mean": "mean", "sum": "sum", "last": "last value"}[how]
        calendar = Calendar(index, 1)
        super().__init__(source)
        measure = f"{name} of each {_period_name(calendar)}"
        self.units = [replace(x, measures=(*x.measures, measure)) for x in source.units]
        known, rows = len(source.past), len(source.mean)
        self.calendar = calendar
        self.steps = int((edges[1:] > known + rows - source.steps).sum())
        if not self.steps:
            raise InputError(
                f"The forecast ends at {source.calendar.label(-1)}, before any "
                f"{freq!r} period is whole. Ask for more steps."
            )
        settled = int((edges[1:] <= known).sum())
        self.past = self._over(source.past, edges[: settled + 1])
        self._begun = source.past[edges[settled] :]
        self._edges = edges[settled:] - min(edges[settled], known)
        self.mean = self.apply(source.mean)
        unknown = _joined(np.zeros(self._begun.shape), 1.0 * ~source.observed)
        self.observed = self._over(unknown, self._edges) == 0
        in_logs = self.sources[0].is_logged & [not x.short for x in self.units]
        if how != "last" and in_logs.any():
            self._for_skew(in_logs)

    def _for_skew(self, series: Mask) -> None:
        """A sum of medians lies under the sum's median, which is near G(sum), for the
        geometric mean G over draws. So the sum is scaled by G(sum) / sum of G, which is
        all but one for a smooth series. Counts, whose medians may be zero, take G(sum).
        """
        shift = np.array([each.shift for each in self.sources[0].transforms])
        affordable = _NUMBERS_TO_DRAW // self.sources[0].numbers
        count = int(np.clip(affordable, _MIN_DRAWS, _MAX_DRAWS))
        paths = self.source.draws(count, np.random.default_rng(0))

        def geometric(values: Array) -> Array:
            logs = np.log(values + shift).clip(-700, 700)
            return np.asarray(np.exp(logs.mean(axis=0)) - shift)

        with np.errstate(all="ignore"):
            totals, summed = geometric(self.apply(paths)), self.apply(geometric(paths))
            found = np.where(shift > 0, totals, self.mean * totals / summed)
        is_moved = series & np.isfinite(found) & ~np.isclose(found, self.mean, 1e-9, 0)
        if (is_much := is_moved & ~np.isclose(found, self.mean, 1e-3, 0)).any():
            names = named(np.array(self.sample.names)[is_much.any(axis=0)], each=True)
            note = Note(
                "The figures for ",
                names,
                " allow for skew, and so are not what the forecasts of single "
                "periods add up to.",
            )
            self.notes = self.notes | {"totals": note}
        self.mean = np.where(is_moved, found, self.mean)

    def apply(self, values: Array) -> Array:
        return self._over(_joined(self._begun, values), self._edges)

    def _over(self, values: Array, edges: np.ndarray) -> Array:
        if self._how == "last" or len(edges) < 2:
            return np.asarray(values[..., edges[1:] - 1, :])
        sums = np.add.reduceat(values[..., : edges[-1], :], edges[:-1], axis=-2)
        return np.asarray(
            sums / np.diff(edges)[:, None] if self._how == "mean" else sums
        )


class Difference(Measure):
    """A scenario less its baseline, with the same shocks and errors in both.

    `percent` (K,) marks the series whose difference is in per cent of the baseline.
    """

    def __init__(
        self,
        scenario: PredictiveDistribution,
        baseline: PredictiveDistribution,
        percent: Mask,
    ) -> None:
        _require_pair(scenario, baseline)
        super().__init__(scenario)
        self._baseline, self._percent = baseline, percent
        self.sources = scenario.sources + baseline.sources
        self.past = np.zeros(scenario.past.shape)
        self.mean = self._between(scenario.mean, baseline.mean)
        self.mean[(baseline.mean <= 0) & percent] = np.nan
        self.notes = {k: x for k, x in scenario.notes.items() if k != "medians"}
        conditions = baseline.notes.get("conditions")
        if conditions and conditions != scenario.notes.get("conditions"):
            self.notes["baseline"] = Note("Baseline: ", conditions)
        is_in_points = (scenario.magnitudes() <= _MAX_IN_POINTS) & ~are_amounts(
            scenario
        )
        self.units = list(map(_from_baseline, scenario.units, percent, is_in_points))

    def from_paths(self, paths: Iterator[Array]) -> Array:
        both = self.source.from_paths(paths), self._baseline.from_paths(paths)
        return np.where(np.isnan(self.mean), np.nan, self._between(*both))

    def magnitudes(self) -> Array:
        return np.where(self._percent, 100.0, self.source.magnitudes())

    def _between(self, scenario: Array, baseline: Array) -> Array:
        shares = 100 * _share(scenario, baseline)
        return np.where(self._percent, shares, scenario - baseline)

    def unstable(self) -> Mask:
        return self.source.unstable() | self._may_reach_zero & self._percent

    @cached_property
    def _may_reach_zero(self) -> Mask:
        return _reaches_zero(self._baseline, len(self.mean) * any(self._percent))


def _from_baseline(old: Unit, percent: bool, is_in_points: bool) -> Unit:
    measure = "difference from the baseline"
    if percent:
        return _then(old, f"per cent {measure}", "%", "Per cent", True)
    if old.is_in_per_cent:
        return _then(old, measure, "points", "Percentage points", True)
    axis = "Points" if is_in_points else "Difference"
    return _then(old, measure, axis.lower(), axis, False)


def _share(values: Array, base: Array) -> Array:
    """The change from a base over its size, so that a rise is positive on any path."""
    with np.errstate(all="ignore"):
        return np.asarray((values - base) / np.abs(base))


def _reaches_zero(distribution: PredictiveDistribution, rows: int) -> Mask:
    """The series (K,) that may come near zero within that many rows."""
    if rows <= 0:
        return np.zeros(distribution.mean.shape[1], bool)
    draws = distribution.draws(500, np.random.default_rng(0))[:, :rows]
    # With fat tails, a rare draw from this close is enough to ruin a ratio's moments.
    with np.errstate(over="ignore", invalid="ignore"):
        is_close = (draws.mean(axis=0) < 6 * draws.std(axis=0)).any(axis=0)
    source = distribution.sources[0]
    # A plain log is zero only by underflow, on an explosive path.
    is_count = np.array([bool(each.shift) for each in source.transforms])
    is_zero = (draws == 0) & (is_count | ~source.is_logged)
    reaches = ((draws < 0) | is_zero).any(axis=(0, 1))
    return np.asarray(reaches | (is_close & ~source.is_logged))


def _require_pair(
    scenario: PredictiveDistribution, baseline: PredictiveDistribution
) -> None:
    scenario.sources[0].require_paired(baseline.sources[0])
    known = [each.calendar.index[: len(each.past)] for each in (scenario, baseline)]
    pairs = list(zip(scenario.units, baseline.units, strict=True))
    unlike = [(a, b) for a, b in pairs if a != b]
    is_alike = not unlike and known[0].equals(known[1])
    if not is_alike or scenario.mean.shape != baseline.mean.shape:
        both = [listing(each.measures) or "levels" for each in (unlike or pairs)[0]]
        raise InputError(
            f"The scenario is in {both[0]} and the baseline in {both[1]}. Apply the "
            "same growth, change or aggregate to both."
        )


def _joined(past: Array, values: Array) -> Array:
    """The rows (t, K) before each path (..., r, K)."""
    before = np.broadcast_to(past, (*values.shape[:-2], *past.shape))
    return np.concatenate([before, values], axis=-2)


def _earlier(recent: Array, values: Array) -> Array:
    """Paths moved on by as many rows as `recent` has, which come in at the start."""
    return _joined(recent, values)[..., : values.shape[-2], :]


def _period_name(calendar: Calendar) -> str:
    names = {1: "year", 4: "quarter", 12: "month", 52: "week", 365: "day", 8766: "hour"}
    return names.get(round(calendar.rows_a_year or 0), "period")


def _over(periods: int, calendar: Calendar) -> tuple[str, str]:
    """In words, and in short."""
    name = _period_name(calendar)
    words = f"on the {name} before" if periods == 1 else f"over {periods} {name}s"
    if periods == calendar.rows_a_year:
        return words, "y/y"
    is_usual = periods == 1 and name in ("quarter", "month", "week")
    return words, f"{name[0]}/{name[0]}" if is_usual else words


def _then(old: Unit, measure: str, short: str, axis: str, is_in_per_cent: bool) -> Unit:
    short = "; ".join(filter(None, [old.short, short]))
    return Unit((*old.measures, measure), short, axis, is_in_per_cent)


def are_amounts(distribution: PredictiveDistribution) -> Mask:
    """The series (K,) whose changes are told in per cent, and not in points.

    They are in levels, and are logged or would be by `AutoVARX`.
    """
    sample = distribution.sample
    a_year, seasons = sample.calendar.rows_a_year, np.empty((len(sample.endog), 0))
    columns = zip(
        distribution.units, sample.endog_transforms, sample.endog.T, strict=True
    )
    return np.array(
        [
            not unit.short
            and np.nanmin(values) > 0
            and (transform.in_logs or advise_log(values, a_year, seasons)[0] == "log")
            for unit, transform, values in columns
        ]
    )
