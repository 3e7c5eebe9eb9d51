"""The forecast of one VAR, or the equally weighted pool of those of several."""

from collections.abc import Iterator, Sequence

import numpy as np
from typing_extensions import Self

from varx_ridge._notes import Note, named
from varx_ridge._types import Array
from varx_ridge.analysis.forecasting.conditional import (
    ConditionalForecast,
    ForecastRequest,
)
from varx_ridge.analysis.forecasting.distribution import PathSource
from varx_ridge.analysis.system import System
from varx_ridge.data.time.labels import date_label
from varx_ridge.data.transforms import Transform, by_series
from varx_ridge.errors import InputError, listing
from varx_ridge.inference.forecasting.marginals import Bound, NormalMarginals, as_counts
from varx_ridge.inference.forecasting.policy import Policy


class Pool(PathSource):
    """The members' mean forecast, and an equal share of each one's draws.

    `bounds` pair a series with a floor of zero, or with a ceiling.
    """

    def __init__(
        self,
        members: Sequence[ConditionalForecast],
        bounds: Sequence[tuple[int, float]] = (),
    ) -> None:
        self.members, first = list(members), members[0]
        # A member with a longer memory may start before a gap that the others pass.
        rows = min(len(each.mean) for each in members)
        super().__init__(first.sample, first.future.calendar, first.mean[-rows:])
        self.has_estimation_error, self.shocks = first.estimation_error, first.shocks
        self.has_variance = not first.draws_impacts
        self.future, self.given = first.future, first.future.given[-rows:]
        self.is_bridged = first.is_bridged[-rows:]
        self.is_given = ~np.isnan(self.given) & ~self.observed & ~self.is_bridged
        self._centre = self._average([each.mean for each in members])
        known = np.vstack([self.past, self.given])
        limits = [(k, Bound.beside(known[:, k], bound)) for k, bound in bounds]
        # A value that is given beyond a bound shows that the series can go there.
        self._bounds = [(k, each) for k, each in limits if each.room >= 0]
        # Where one series stops before another begins, there are no backcasts of that.
        firsts = np.isnan(self.sample.endog).argmin(axis=0)
        self._is_before_start = len(self.past) + np.arange(rows)[:, None] < firsts
        self.mean = self.bounded(self._centre)
        self.notes = self._notes()

    @classmethod
    def of(cls, system: System, request: ForecastRequest) -> Self:
        """The forecast of one VAR."""
        return cls([ConditionalForecast(system, request)])

    @property
    def given_names(self) -> list[str]:
        return list(np.array(self.sample.names)[np.asarray(self.is_given.any(axis=0))])

    def limits(self, series: int) -> tuple[float, float]:
        """The lowest and highest values that a series can take."""
        ends = {each.inward: each.value for k, each in self._bounds if k == series}
        return ends.get(1, self.transforms[series].floor), ends.get(-1, np.inf)

    def completed(
        self, data: Sequence[Array], bridged: Array | None = None
    ) -> list[Array]:
        """Data and forecasts (T + steps, K), had the known values been these."""
        given = np.where(self.is_bridged, np.nan, self.given)
        values = np.vstack([data[0], given[-self.steps :]])
        if bridged is not None:
            values = np.where(np.isnan(values), bridged, values)
        centre = self._average([each.mean_if(values) for each in self.members])
        ahead, known = self.bounded(centre, centre), values[len(self.past) :]
        ahead = np.where(np.isnan(self.given), ahead, known)
        return [np.vstack([data[0][: len(self.past)], ahead])]

    def from_paths(self, paths: Iterator[Array]) -> Array:
        return self.bounded(next(paths))

    def bounded(self, paths: Array, centre: Array | None = None) -> Array:
        found = as_counts(paths, self.transforms)
        centre = self._centre if centre is None else centre
        found = found.copy() if self._bounds else found
        for k, bound in self._bounds:
            if not self.members[0].is_driven[k]:  # or it is pushed there afresh
                found[..., k] = bound.released(found[..., k], centre[:, k])
        for k, bound in self._bounds:
            found[..., k] = bound.within(found[..., k])
        return np.where(self._is_before_start, np.nan, found)

    def draw_jointly(
        self,
        scenarios: Sequence[Self],
        count: int,
        rng: np.random.Generator,
        bridged: Sequence[Array] = (),
    ) -> list[Array]:
        paths: list[Array] = [np.empty((count, *pool.mean.shape)) for pool in scenarios]
        chosen = rng.integers(len(self.members), size=count)
        for number, seed in enumerate(rng.integers(2**63, size=len(self.members))):
            if (rows := chosen == number).any():
                members = [pool.members[number] for pool in scenarios]
                drawn = members[0].draw_with(
                    members,
                    int(rows.sum()),
                    np.random.default_rng(seed),
                    [x[rows] for x in bridged],
                )
                for whole, part in zip(paths, drawn, strict=True):
                    whole[rows] = part[:, -whole.shape[1] :]
        return paths

    def require_paired(self, baseline: PathSource) -> None:
        ours = self.members
        theirs = baseline.members if isinstance(baseline, Pool) else []
        is_paired = all(map(ConditionalForecast.is_scenario_of, ours, theirs))
        if len(ours) != len(theirs) or not is_paired:
            super().require_paired(baseline)
        # One of the two may know of a holiday ahead, which matters only to seasons.
        if not np.array_equal(ours[0].terms, theirs[0].terms):
            raise InputError(
                "The scenario and its baseline skip different holidays. Give both the "
                "same dates, with NaN in given= where the baseline is free."
            )

    def magnitudes(self) -> Array:
        return np.asarray(np.fmax.reduce(np.abs(np.vstack([self.past, self.given]))))

    def normal_marginals(self) -> NormalMarginals | None:
        first = self.members[0]
        is_plain = len(self.members) == len(first.system.fits) == 1
        if not is_plain or self._bounds or first.volatility or first.draws_impacts:
            return None
        return NormalMarginals(self._centre, first.level_sd(), self.transforms)

    def _average(self, means: Sequence[Array]) -> Array:
        """Of the members' forecasts, in their levels."""
        first, rows = self.members[0].path, len(self.given)
        if len(means) == 1:
            return means[0][-rows:]
        levels = [first.levels(mean[-rows:]) for mean in means]
        move = (np.mean(levels, axis=0) - levels[0]) * ~first.is_certain[-rows:]
        return by_series(Transform.moved, self.transforms, means[0][-rows:], move)

    def conditions_note(self, policy: Policy | None) -> str:
        is_soft = bool(self.future.given_sd.any())
        fixed = Note(
            named(self.given_names), ", with the standard deviations given" * is_soft
        )
        how = "All shocks adjust to meet them, so this is not the effect of a policy."
        if policy:
            shocks = "shocks adjust" if len(policy.names) > 1 else "shock adjusts"
            how = Note(
                "Only the ",
                named(policy.names),
                f" {shocks} to meet them ({policy.description}).",
            )
        return Note("Conditional on given values of ", fixed, ". ", how)

    @property
    def given_level_sd(self) -> Array:
        return self.members[0].path.given_level_sd

    def _notes(self) -> dict[str, str]:
        first, names, notes = self.members[0], np.array(self.sample.names), {}
        ragged = (np.isnan(self.given) & ~self._is_before_start)[: -self.steps]
        if ragged.any():
            rows = len(self.past) + np.flatnonzero(ragged.any(axis=1))
            dates = listing(map(date_label, self.calendar.index[rows]))
            what = (
                f"{ragged.sum()} missing values at {dates} were"
                if ragged.sum() > 1
                else f"1 missing value at {dates} was"
            )
            notes["ragged"] = f"{what} filled by conditioning on the observed ones."
        if self.is_given.any():
            notes["conditions"] = self.conditions_note(first.policy)
            notes |= {f"warning {j}": x for j, x in enumerate(first.warnings)}
        if self.is_logged.any():
            logged = named(names[self.is_logged], each=True)
            # Resampled shocks may be skewed.
            kind = "means in logs" if first.volatility else "medians"
            notes["medians"] = Note("The forecasts of ", logged, f" are {kind}.")
        for value in sorted({each.value for _, each in self._bounds}):
            held = named((names[k] for k, x in self._bounds if x.value == value), True)
            notes[f"bound {value}"] = Note(
                "The model lets no path of ", held, f" cross {value:g}."
            )
        verb = "include" if first.estimation_error else "leave out"
        follow = ", and follow current volatility" * first.volatility
        return notes | {"intervals": f"Intervals {verb} estimation error{follow}."}
