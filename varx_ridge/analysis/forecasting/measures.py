"""Distributions made from others: growth, changes, aggregates and differences."""

from collections.abc import Iterator
from functools import cached_property
from typing import get_args

import numpy as np

from varx_ridge._checks import choice, integer
from varx_ridge._types import Aggregation, Array, Mask
from varx_ridge.analysis.forecasting.distribution import PredictiveDistribution
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.periods import whole_periods
from varx_ridge.errors import InputError, listing


class _Measure(PredictiveDistribution):
    def __init__(self, source: PredictiveDistribution, measure: str) -> None:
        self.source, self.measures = source, (*source.measures, measure)
        self.sample, self.calendar = source.sample, source.calendar
        self.steps, self.observed = source.steps, source.observed
        self.notes, self.sources = source.notes, source.sources
        self.unit, self.is_in_per_cent = source.unit, source.is_in_per_cent

    def from_paths(self, paths: Iterator[Array]) -> Array:
        return self.apply(self.source.from_paths(paths))

    def skewed(self) -> Mask:
        return self.source.skewed()

    def unstable(self) -> Mask:
        return self.source.unstable()

    def apply(self, values: Array) -> Array:
        """The measure of the source's rows (..., r, K)."""
        raise NotImplementedError


class Change(_Measure):
    """Each value less the one some periods before."""

    def __init__(
        self, source: PredictiveDistribution, periods: int, measure: str = "change"
    ) -> None:
        self._periods = integer(periods, "periods", 1)
        if periods > len(source.past):
            raise InputError(
                f"periods={periods} reaches back before the data, which have "
                f"{len(source.past)} rows. Use fewer."
            )
        super().__init__(source, f"{measure} {_over(periods, source.calendar)}")
        self._recent = source.past[-periods:]
        self.past = self._between(
            source.past, _earlier(np.full_like(self._recent, np.nan), source.past)
        )
        self.mean = self.apply(source.mean)
        was_observed = _earlier(np.ones(self._recent.shape), 1.0 * source.observed)
        self.observed = source.observed & (was_observed > 0)

    def apply(self, values: Array) -> Array:
        return self._between(values, _earlier(self._recent, values))

    def _between(self, now: Array, before: Array) -> Array:
        return now - before


class Growth(Change):
    """Per cent growth, which is left missing where it starts from zero or below."""

    def __init__(
        self, source: PredictiveDistribution, periods: int, annualize: bool
    ) -> None:
        if len(source.sources) > 1:
            raise InputError(
                "A difference from a baseline has no growth rate. Take growth first: "
                "scenario.growth().relative_to(baseline.growth())."
            )
        self._power = 1.0
        if annualize:
            if (a_year := source.calendar.rows_a_year) is None:
                raise InputError(
                    "annualize=True needs dates. Give the data a date index."
                )
            self._power = a_year / integer(periods, "periods", 1)
        super().__init__(source, periods, "annualised " * annualize + "per cent growth")
        self.unit, self.is_in_per_cent = "Per cent", True
        self.past[_earlier(self._recent, source.past) <= 0] = np.nan
        self.mean[_earlier(self._recent, source.mean) <= 0] = np.nan

    def from_paths(self, paths: Iterator[Array]) -> Array:
        return np.where(np.isnan(self.mean), np.nan, super().from_paths(paths))

    def unstable(self) -> Mask:
        return self.source.unstable() | self._may_reach_zero

    @cached_property
    def _may_reach_zero(self) -> Mask:
        return _reaches_zero(self.source, len(self.mean) - self._periods)

    def _between(self, now: Array, before: Array) -> Array:
        with np.errstate(all="ignore"):
            ratio = 1 + _share(now, before)
            return np.asarray(100 * (np.sign(ratio) * np.abs(ratio) ** self._power - 1))


class Aggregate(_Measure):
    """Means, sums or last values over the whole years, quarters or other periods."""

    def __init__(
        self, source: PredictiveDistribution, freq: str, how: Aggregation
    ) -> None:
        self._how = choice(how, "how", get_args(Aggregation))
        index, edges = whole_periods(source.calendar, freq)
        name = {"mean": "mean", "sum": "sum", "last": "last value"}[how]
        calendar = Calendar(index, 1)
        super().__init__(source, f"{name} of each {_period_name(calendar)}")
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

    def skewed(self) -> Mask:
        """The median of a sum is not the sum of medians, unless all are symmetric."""
        is_uneven = self.sources[0].is_logged | (not self.sources[0].is_symmetric)
        return np.asarray(self.source.skewed() | is_uneven & (self._how != "last"))

    def apply(self, values: Array) -> Array:
        return self._over(_joined(self._begun, values), self._edges)

    def _over(self, values: Array, edges: np.ndarray) -> Array:
        if self._how == "last" or len(edges) < 2:
            return np.asarray(values[..., edges[1:] - 1, :])
        sums = np.add.reduceat(values[..., : edges[-1], :], edges[:-1], axis=-2)
        return np.asarray(
            sums / np.diff(edges)[:, None] if self._how == "mean" else sums
        )


class Difference(_Measure):
    """A scenario less its baseline, with the same shocks and errors in both."""

    def __init__(
        self,
        scenario: PredictiveDistribution,
        baseline: PredictiveDistribution,
        percent: bool,
    ) -> None:
        _require_pair(scenario, baseline)
        super().__init__(
            scenario, "per cent " * percent + "difference from the baseline"
        )
        self._baseline, self._percent = baseline, percent
        self.sources = scenario.sources + baseline.sources
        self.past = np.zeros(scenario.past.shape)
        self.mean = self._between(scenario.mean, baseline.mean)
        if percent:
            self.mean[baseline.mean <= 0] = np.nan
        self.notes = {k: x for k, x in scenario.notes.items() if k != "medians"}
        conditions = baseline.notes.get("conditions")
        if conditions and conditions != scenario.notes.get("conditions"):
            self.notes["baseline"] = f"Baseline: {conditions}"
        if percent or self.is_in_per_cent:
            self.unit = "Per cent" if percent else "Percentage points"
            self.is_in_per_cent = True

    def from_paths(self, paths: Iterator[Array]) -> Array:
        both = self.source.from_paths(paths), self._baseline.from_paths(paths)
        return np.where(np.isnan(self.mean), np.nan, self._between(*both))

    def magnitudes(self) -> Array:
        if self._percent:
            return np.full(len(self.mean.T), 100.0)
        return self.source.magnitudes()

    def _between(self, scenario: Array, baseline: Array) -> Array:
        return (
            100 * _share(scenario, baseline) if self._percent else scenario - baseline
        )

    def unstable(self) -> Mask:
        return self.source.unstable() | self._may_reach_zero

    @cached_property
    def _may_reach_zero(self) -> Mask:
        return _reaches_zero(self._baseline, len(self.mean) * self._percent)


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
    is_alike = scenario.measures == baseline.measures and known[0].equals(known[1])
    if not is_alike or scenario.mean.shape != baseline.mean.shape:
        both = [listing(each.measures) or "levels" for each in (scenario, baseline)]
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


def _over(periods: int, calendar: Calendar) -> str:
    name = _period_name(calendar)
    return f"on the {name} before" if periods == 1 else f"over {periods} {name}s"
