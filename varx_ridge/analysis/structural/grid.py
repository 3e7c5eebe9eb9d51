"""Labelled numbers by horizon, with bands, a table and a plot."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import pandas as pd

from varx_ridge._checks import fraction, require_memory, significance_levels
from varx_ridge._types import Array, Ends, Indices, Keywords, Levels, Names
from varx_ridge.analysis.labels import in_long_order, long_frame
from varx_ridge.data.frames import locate_series, series_name
from varx_ridge.data.sample import Sample
from varx_ridge.process import accumulate
from varx_ridge.report.band_plots import response_grid
from varx_ridge.report.figures import require_legible, split_options

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Selection:
    """The responses and shocks that were asked for, and their labels."""

    rows: list[int]
    columns: list[int]
    sums: Indices  # (K,): how often each series is summed over horizons
    axes: list[pd.Index]
    captions: Mapping[str, str]  # the units of each response

    @classmethod
    def of(
        cls,
        sample: Sample,
        horizons: range,
        shocks: pd.Index,
        impulse: Names = None,
        response: Names = None,
        levels: bool = False,
        cum: bool = False,
    ) -> Selection:
        columns = locate_series(impulse, shocks, "impulse")
        rows = sample.locate(response, "response")
        axes: list[pd.Index] = [
            pd.Index(horizons, name="horizon"),
            pd.Index(sample.names, name="response")[rows],
            pd.Index(list(map(series_name, shocks)), name="impulse")[columns],
        ]
        sums = sample.differences * levels + cum
        return cls(rows, columns, sums, axes, sample.captions(levels))

    def summed(self, values: Array) -> Array:
        """The chosen rows of (R, horizon, K, s), summed over horizons as asked."""
        values = accumulate(values, self.sums)
        is_whole = self.rows == list(range(len(self.sums)))
        return values if is_whole else values[:, :, self.rows]


@dataclass(frozen=True, eq=False)
class Bands:
    method: str
    ends: dict[float, Ends]  # by alpha
    median: Array | None = None
    notes: Sequence[str] = ()  # why the median is not the estimate

    def mapped(self, change: Callable[[Array], Array]) -> Bands:
        ends = {alpha: (change(a), change(b)) for alpha, (a, b) in self.ends.items()}
        median = None if self.median is None else change(self.median)
        return replace(self, ends=ends, median=median)


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid:
    """Numbers (horizon, response, impulse). A subclass gives `point` and `bands`."""

    axes: Sequence[pd.Index] = ()
    captions: Mapping[str, str] = field(default_factory=dict)

    @property
    def point(self) -> Array:
        raise NotImplementedError

    def bands(self, alphas: list[float], median: bool, options: Keywords) -> Bands:
        """With `median`, also the middle of any band that does not rest on `point`."""
        raise NotImplementedError

    def conf_int(self, alpha: float, options: Keywords) -> Ends:
        return self.bands([fraction(alpha, "alpha")], False, options).ends[alpha]

    def frame(self, alpha: Levels | None, options: Keywords) -> pd.DataFrame:
        advice = "Choose an impulse or a response."
        require_memory(8.0 * self.point.size, "The frame", advice)
        frame = long_frame(self.axes, self.point)
        if alpha is not None:
            frame = _with_bands(
                frame, self.bands(significance_levels(alpha), True, options)
            )
        is_transformed = any(name != text for name, text in self.captions.items())
        if is_transformed and "response" in frame:
            frame["units"] = frame["response"].map(self.captions)
        return frame

    def plot(self, title: str, alpha: Levels | None, options: Keywords) -> Figure:
        require_legible(len(self.axes[1]) * len(self.axes[2]))
        look, others = split_options(options)
        return response_grid(
            self.frame(alpha, others), title, captions=self.captions, **look
        )


def _with_bands(frame: pd.DataFrame, bands: Bands) -> pd.DataFrame:
    """The frame's rows once for each level."""
    median = {} if bands.median is None else {"median": in_long_order(bands.median)}
    levels = [
        frame.assign(
            lower=in_long_order(lower),
            upper=in_long_order(upper),
            level=1 - alpha,
            method=bands.method,
            **median,
        )
        for alpha, (lower, upper) in bands.ends.items()
    ]
    frame = pd.concat(levels, ignore_index=True)
    if median:
        frame.attrs["notes"] = list(bands.notes)
    return frame
