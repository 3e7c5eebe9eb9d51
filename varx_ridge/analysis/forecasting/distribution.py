"""Series whose past is known and whose last rows are forecast, and can be drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from typing_extensions import Self

from varx_ridge._checks import require_memory
from varx_ridge._parallel import batches
from varx_ridge._types import Array, Mask
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.errors import InputError
from varx_ridge.inference.forecasting.marginals import NormalMarginals


@dataclass(frozen=True)
class Unit:
    """What one series' numbers are."""

    measures: tuple[str, ...] = ()  # what was done to the series, first things first
    short: str = ""  # for a row or a panel, such as "% y/y"
    axis: str = "Level"
    is_in_per_cent: bool = False


class PredictiveDistribution:
    """The calendar has the rows of `past` and then those of `mean`."""

    sample: Sample  # for the series' labels
    calendar: Calendar
    past: Array  # (T, K)
    mean: Array  # (r, K), the point forecasts
    observed: Mask  # (r, K): where `mean` is data, at a ragged end
    steps: int  # how many of the r rows reach beyond the sample
    units: list[Unit]
    has_variance = True  # false if a ratio is among the causes of its draws
    shocks: pd.DataFrame | None = None  # those that a policy scenario takes
    notes: dict[str, str]  # by topic
    sources: tuple["PathSource", ...]  # one, or for a difference several

    def from_paths(self, paths: Iterator[Array]) -> Array:
        """Draws (n, r, K), taking those of each of `sources` in turn."""
        raise NotImplementedError

    def magnitudes(self) -> Array:
        """The largest size (K,) of each series so far; infinite if that is unknown."""
        sizes = np.fmax.reduce(np.abs(self.past), initial=0.0)
        return np.where(sizes > 0, sizes, np.inf)

    def unstable(self) -> Mask:
        """The series (K,) that are in per cent of something which may reach zero."""
        return np.zeros(self.mean.shape[1], bool)

    def normal_marginals(self) -> NormalMarginals | None:
        """Each forecast's distribution in closed form, if there is one."""
        return None

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        size = sum(source.numbers for source in self.sources)
        require_memory(
            2.0 * count * self.mean.size, f"{count:,} paths", "Ask for fewer."
        )
        draw = self.sources[0].draw_jointly
        with np.errstate(over="ignore", invalid="ignore"):  # an explosive draw stays
            sizes = [part.stop - part.start for part in batches(count, size / 5)]
            parts = (iter(draw(self.sources, each, rng)) for each in sizes)
            return np.concatenate([self.from_paths(paths) for paths in parts])


class PathSource(PredictiveDistribution):
    """Anything that can draw the series' future: all that a `Forecast` needs.

    A subclass writes `draw_jointly`. `calendar` runs to the forecast's end, and `mean`
    (r, K) holds its last rows, which reach back over any ragged end of the sample.
    """

    has_estimation_error = True

    def __init__(self, sample: Sample, calendar: Calendar, mean: Array) -> None:
        self.sample, self.calendar, self.mean = sample, calendar, mean
        self.steps = len(calendar.index) - len(sample.endog)
        start = len(calendar.index) - len(mean)
        self.past, self.observed = sample.endog[:start], np.zeros(mean.shape, bool)
        self.observed[: -self.steps] = ~np.isnan(sample.endog[start:])
        self.transforms = sample.endog_transforms
        self.is_logged = np.array([bool(each.base) for each in self.transforms])
        self.sources, self.notes, self.units = (self,), {}, [Unit()] * mean.shape[1]

    @property
    def numbers(self) -> int:
        """Roughly how many floats one path takes."""
        return self.mean.size

    def draw_jointly(
        self, scenarios: Sequence[Self], count: int, rng: np.random.Generator
    ) -> list[Array]:
        """Paths (count, r, K) for each scenario, with the same shocks in all.

        The first scenario is this one. Any others have passed `require_paired`.
        """
        raise NotImplementedError

    def require_paired(self, baseline: "PathSource") -> None:
        """Refuse a baseline that cannot be drawn with the same shocks."""
        raise InputError(
            "A scenario and its baseline must come from the same results, with the "
            "same steps, estimation_error and volatility."
        )

    def from_paths(self, paths: Iterator[Array]) -> Array:
        return next(paths)
