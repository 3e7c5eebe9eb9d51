"""Series whose past is known and whose last rows are forecast, and can be drawn."""

from collections.abc import Iterator, Sequence

import numpy as np

from varx_ridge._checks import require_memory
from varx_ridge._types import Array, Mask
from varx_ridge.analysis.forecasting.conditional import ConditionalForecast
from varx_ridge.data.calendar import Calendar, date_label
from varx_ridge.data.sample import Sample
from varx_ridge.data.transforms import Transform, by_series
from varx_ridge.errors import listing
from varx_ridge.inference.forecasting.marginals import Bound, NormalMarginals, as_counts

# Draws are made in batches of about this many numbers, so that little else is held.
_BATCH = 2_000_000


class PredictiveDistribution:
    """The calendar has the rows of `past` and then those of `mean`."""

    sample: Sample  # for the series' labels
    calendar: Calendar
    past: Array  # (T, K)
    mean: Array  # (r, K), the point forecasts
    observed: Mask  # (r, K): where `mean` is data, at a ragged end
    steps: int  # how many of the r rows reach beyond the sample
    measures: tuple[str, ...] = ()  # what was done to the series, first things first
    notes: list[str]
    pools: tuple["Pool", ...]

    def from_paths(self, paths: Iterator[Array]) -> Array:
        """Draws (n, r, K), taking those of each of `pools` in turn."""
        raise NotImplementedError

    def skewed(self) -> Mask:
        """The series (K,) for which `mean` is not the middle of the draws."""
        return np.zeros(self.mean.shape[1], bool)

    def magnitudes(self) -> Array:
        """The largest size (K,) of each series so far; infinite if that is unknown."""
        sizes = np.fmax.reduce(np.abs(self.past), initial=0.0)
        return np.where(sizes > 0, sizes, np.inf)

    def unstable(self) -> Mask:
        """The series (K,) that are in per cent of something which may reach zero."""
        return np.zeros(self.mean.shape[1], bool)

    def normal_marginals(self) -> NormalMarginals | None:
        """The law in closed form, if there is one."""
        return None

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        size = sum(pool.mean.size for pool in self.pools)
        require_memory(
            2.0 * count * self.mean.size, f"{count:,} paths", "Ask for fewer."
        )
        batch = max(_BATCH // size, 1)
        sizes = [min(batch, count - done) for done in range(0, count, batch)]
        with np.errstate(over="ignore", invalid="ignore"):  # an explosive draw stays
            return np.concatenate(
                [self.from_paths(iter(_draw_pools(self.pools, n, rng))) for n in sizes]
            )


class Pool(PredictiveDistribution):
    """The forecast of one fit, or the mean of those of several.

    Each member then gives an equal share of the draws. `bounds` pair a series with a
    floor of zero, or with a ceiling.
    """

    def __init__(
        self,
        members: Sequence[ConditionalForecast],
        bounds: Sequence[tuple[int, float]] = (),
    ) -> None:
        self.members, first = list(members), members[0]
        self.sample, self.calendar = first.sample, first.future.calendar
        self.steps, self.pools = first.future.steps, (self,)
        # A member with a longer memory may start before a gap that the others pass.
        rows = min(len(each.mean) for each in members)
        start = len(self.calendar.index) - rows
        self.past, self._given = self.sample.endog[:start], first.future.given[-rows:]
        self.observed = np.zeros(self._given.shape, bool)
        self.observed[: -self.steps] = ~np.isnan(self.sample.endog[start:])
        self.transforms = first.path.transforms
        self.is_scaled = np.array([bool(each.base) for each in self.transforms])
        levels = [each.path.levels(each.mean[-rows:]) for each in members]
        self._centre = first.mean[-rows:]
        if members[1:]:
            is_free = ~first.path.is_certain[-rows:]
            move = (np.mean(levels, axis=0) - levels[0]) * is_free
            self._centre = by_series(
                Transform.moved, self.transforms, self._centre, move
            )
        known = np.vstack([self.past, self._given])
        limits = [(k, Bound.beside(known[:, k], bound)) for k, bound in bounds]
        # A value that is given beyond a bound shows that the series can go there.
        self._bounds = [(k, each) for k, each in limits if each.room >= 0]
        # Where one series stops before another begins, there are no backcasts of that.
        firsts = np.isnan(self.sample.endog).argmin(axis=0)
        self._is_before_start = start + np.arange(rows)[:, None] < firsts
        self.mean = self.from_paths(iter([self._centre]))
        self.notes = self._notes()

    def from_paths(self, paths: Iterator[Array]) -> Array:
        found = as_counts(next(paths), self.transforms)
        found = found.copy() if self._bounds else found
        for k, bound in self._bounds:
            if not self.members[0].is_driven[k]:  # or it is pushed there afresh
                found[..., k] = bound.released(found[..., k], self._centre[:, k])
        for k, bound in self._bounds:
            found[..., k] = bound.within(found[..., k])
        return (
            np.where(self._is_before_start, np.nan, found)
            if self._is_before_start.any()
            else found
        )

    def magnitudes(self) -> Array:
        return np.asarray(np.fmax.reduce(np.abs(np.vstack([self.past, self._given]))))

    def normal_marginals(self) -> NormalMarginals | None:
        first = self.members[0]
        is_plain = len(self.members) == len(first.system.fits) == 1
        if not is_plain or self._bounds or first.volatility or first.draws_impacts:
            return None
        return NormalMarginals(self._centre, first.level_sd(), self.transforms)

    def _notes(self) -> list[str]:
        first, names, notes = self.members[0], np.array(self.sample.names), []
        ragged = (np.isnan(self._given) & ~self._is_before_start)[: -self.steps]
        if ragged.any():
            rows = len(self.past) + np.flatnonzero(ragged.any(axis=1))
            dates = listing(map(date_label, self.calendar.index[rows]))
            what = (
                f"{ragged.sum()} missing values at {dates} were"
                if ragged.sum() > 1
                else f"1 missing value at {dates} was"
            )
            notes.append(f"{what} filled by conditioning on the observed ones.")
        is_given = ~np.isnan(self._given) & ~self.observed
        if is_given.any():
            soft = ", with the standard deviations given" * bool(
                first.future.given_sd.any()
            )
            fixed = listing(names[np.asarray(is_given.any(axis=0))])
            how = (
                "All shocks adjust to meet them, so this is not the effect of a policy."
            )
            if policy := first.policy:
                many = len(policy.names) > 1
                how = (
                    f"Only the {listing(policy.names)} shock{'s' * many} "
                    f"adjust{'s' * (not many)} to meet them ({policy.description})."
                )
            notes.append(f"Conditional on given values of {fixed}{soft}. {how}")
            notes += first.warnings
        if self.is_scaled.any():
            notes.append(
                f"The forecasts of {listing(names[self.is_scaled])} are medians."
            )
        for value in sorted({each.value for _, each in self._bounds}):
            held = listing(names[k] for k, x in self._bounds if x.value == value)
            notes.append(f"The model lets no path of {held} cross {value:g}.")
        verb = "include" if first.estimation_error else "leave out"
        follow = ", and follow current volatility" * first.volatility
        return [*notes, f"Intervals {verb} estimation error{follow}."]


def _draw_pools(
    pools: Sequence[Pool], count: int, rng: np.random.Generator
) -> list[Array]:
    """Paths (count, r, K) of each pool, which share each member and shock."""
    paths: list[Array] = [np.empty((count, *pool.mean.shape)) for pool in pools]
    chosen = rng.integers(len(pools[0].members), size=count)
    for number, seed in enumerate(rng.integers(2**63, size=len(pools[0].members))):
        if (rows := chosen == number).any():
            scenarios = [pool.members[number] for pool in pools]
            drawn = scenarios[0].draw_with(
                scenarios, int(rows.sum()), np.random.default_rng(seed)
            )
            for pool, whole, part in zip(pools, paths, drawn, strict=True):
                whole[rows] = part[:, -len(pool.mean) :]
    return paths
