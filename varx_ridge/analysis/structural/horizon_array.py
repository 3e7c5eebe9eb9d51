"""Labelled numbers by horizon, with bands, a table and a plot."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from varx_ridge._checks import (
    as_list,
    integer,
    require_memory,
    significance_level,
    significance_levels,
)
from varx_ridge._notes import renamer
from varx_ridge._types import (
    Array,
    BandOptions,
    Ends,
    Indices,
    Keywords,
    Lags,
    Levels,
    Names,
    Which,
)
from varx_ridge.analysis.labels import in_long_order, long_frame
from varx_ridge.analysis.structural.units import Units, is_flag
from varx_ridge.data.frames import locate_series, series_name
from varx_ridge.errors import DataWarning, InputError, listing, warn
from varx_ridge.process import accumulate
from varx_ridge.report.band_plots import Titles, response_grid
from varx_ridge.report.band_tables import horizon_tables
from varx_ridge.report.display import facts
from varx_ridge.report.figures import require_legible
from varx_ridge.report.options import require_band_options, split_options
from varx_ridge.report.tables import Report, frame_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEW = 4


@dataclass(frozen=True, eq=False)
class Selection:
    """The responses and shocks that were asked for, and their labels."""

    rows: list[int]
    columns: list[int]
    sums: Indices  # (K,): how often each series is summed over horizons
    scale: Array  # (K,)
    axes: list[pd.Index]
    captions: Mapping[str, str]  # the units of each response

    @classmethod
    def of(
        cls,
        units: Units,
        horizons: range,
        shocks: pd.Index,
        impulse: Names = None,
        response: Names = None,
        cum: Which = False,
    ) -> Selection:
        sample, summed = units.sample, units.summed(cum)
        columns = locate_series(impulse, shocks, "impulse")
        rows = sample.locate(response, "response")
        axes: list[pd.Index] = [
            pd.Index(horizons, name="horizon"),
            pd.Index(sample.names, name="response")[rows],
            pd.Index(list(map(series_name, shocks)), name="impulse")[columns],
        ]
        # Where all series are summed, the title says so.
        captions = (units if is_flag(cum) else summed).captions
        return cls(rows, columns, summed.sums, units.scale, axes, captions)

    def summed(self, values: Array) -> Array:
        """The chosen rows of (R, horizon, K, s), summed and scaled as asked."""
        values = accumulate(values, self.sums)
        if (self.scale != 1).any():
            values = values * self.scale[:, None]
        is_whole = self.rows == list(range(len(self.sums)))
        return values if is_whole else values[:, :, self.rows]


@dataclass(frozen=True, eq=False)
class Bands:
    method: str
    ends: dict[float, Ends]  # by alpha
    median: Array | None = None
    notes: Sequence[str] = ()

    def mapped(self, change: Callable[[Array], Array]) -> Bands:
        ends = {alpha: (change(a), change(b)) for alpha, (a, b) in self.ends.items()}
        median = None if self.median is None else change(self.median)
        return replace(self, ends=ends, median=median)

    def hold(self, values: Array) -> bool:
        """Whether the widest band holds the values, rounding aside."""
        nearest = (np.clip(values, *self.ends[x]) for x in sorted(self.ends)[:1])
        slack = 1e-12 * np.abs(values).max()
        return all(np.allclose(each, values, 1e-6, slack) for each in nearest)

    def spanning(self, other: Bands) -> Bands:
        ends = {
            alpha: (np.minimum(lower, a), np.maximum(upper, b))
            for alpha, (a, b) in other.ends.items()
            for lower, upper in [self.ends[alpha]]
        }
        return replace(self, ends=ends)


@dataclass(frozen=True, eq=False, kw_only=True)
class HorizonArray:
    """Numbers (horizon, response, impulse). A subclass gives `point` and `bands`."""

    axes: Sequence[pd.Index] = ()
    captions: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    is_set_identified: bool = False  # whether `point` stands for a set, so medians lead

    @property
    def point(self) -> Array:
        raise NotImplementedError

    def bands(self, alphas: list[float], median: bool, options: Keywords) -> Bands:
        """With `median`, also the middle of any band that does not rest on `point`."""
        raise NotImplementedError

    def conf_int(self, alpha: float, options: Keywords) -> Ends:
        return self.bands([significance_level(alpha)], False, options).ends[alpha]

    def given(self, values: Array, ends: Ends | None = None) -> HorizonArray:
        """The same labels on numbers, and a band, that were found elsewhere."""
        return _Given(values, ends, axes=self.axes, captions=self.captions)

    def edited(self, values: Array) -> HorizonArray:
        """A user's numbers in place of `point`, without bands."""
        if not self.is_set_identified:
            return self.given(values)
        # The array was one rotation of many. Only a change of units suits them all.
        squares = (self.point**2).sum(axis=0)
        factors = (values * self.point).sum(axis=0) / np.where(squares, squares, 1)
        if np.allclose(values, factors * self.point, atol=0):
            return _Rescaled(self, factors, **self._labels)
        warn(
            "The edit is not a change of units, so it cannot reach the median over "
            "rotations. These are the edited numbers of a single rotation.",
            DataWarning,
        )
        return self.given(values)

    def of_impulses(self, columns: list[int]) -> HorizonArray:
        """Some of the columns, where all must be computed together."""
        axes = [*self.axes[:2], self.axes[2][columns]]
        return replace(_Columns(self, columns, **self._labels), axes=axes)

    @property
    def _labels(self) -> Keywords:
        return {x.name: getattr(self, x.name) for x in fields(HorizonArray)}

    def median(self, options: Keywords) -> Array:
        middle = self.bands([], True, options).median
        return self.point if middle is None else middle

    def frame(self, alpha: Levels | None, options: Keywords) -> pd.DataFrame:
        advice = "Choose an impulse or a response."
        require_memory(8.0 * self.point.size, "The frame", advice)
        frame = long_frame(self.axes, self.point)
        notes = list(self.notes)
        require_band_options(options)
        if alpha is not None or self.is_set_identified:
            alphas = [] if alpha is None else significance_levels(alpha)
            bands = self.bands(alphas, True, options)
            frame, notes = _with_bands(frame, bands), [*notes, *bands.notes]
        if notes:
            frame.attrs["notes"] = notes
        is_transformed = any(name != text for name, text in self.captions.items())
        if is_transformed and "response" in frame:
            frame["units"] = frame["response"].map(self.captions).map(str)
        return frame

    def summary(
        self,
        title: str,
        by: str,
        horizons: Lags | None,
        alpha: Levels | None,
        options: Keywords,
        notes: Sequence[str] = (),
    ) -> Report:
        """A table for each value of the axis `by`, whose name fills in the title."""
        options = dict(options)
        digits, labels = options.pop("digits", None), options.pop("labels", None)
        rename = renamer(labels)
        digits = None if digits is None else integer(digits, "digits")
        require_band_options(options, ["digits", "labels"])
        chosen = _shown_horizons(self.axes[0], horizons)
        frame = self._shown(alpha, options)
        notes = [*notes, *_band_notes(frame), *frame.attrs.get("notes", ())]
        across, tables = "response" if by == "impulse" else "impulse", []

        def shown(axis: str, name: object) -> str:
            return rename(
                self.captions.get(str(name), name) if axis == "response" else name
            )

        for name, part in frame[frame["horizon"].isin(chosen)].groupby(by, sort=False):
            heading = title.replace("{}", shown(by, name))
            tables += horizon_tables(
                part, across, heading, digits, partial(shown, across)
            )
        return Report(tables, list(map(rename, notes)))

    def overview(self, title: str, detail: str, notes: Sequence[str] = ()) -> Report:
        """The first series' and shocks' estimates at a few horizons."""
        horizons, responses, impulses = self.axes
        rows = {
            "Shocks": f"{listing(impulses)} ({detail})",
            "Series": listing(responses),
            "Horizons": f"{horizons[0]} to {horizons[-1]}",
        }
        more = "summary(), plot() and to_frame() give all the numbers, with bands."
        report = facts(title, rows, *notes, more)
        if self.is_set_identified or len(horizons) > 1000:  # these would take time
            return report
        usual = np.flatnonzero(horizons.isin(_shown_horizons(horizons, None)))
        steps = np.union1d(usual[:-1][:: len(usual) // 5 + 1], usual[-1:])
        values = self.point[steps, :_FEW, :_FEW].transpose(2, 1, 0)
        captions = responses[:_FEW].map(lambda x: self.captions.get(x, x))
        index = pd.MultiIndex.from_product([impulses[:_FEW], captions])
        frame = pd.DataFrame(values.reshape(len(index), -1), index, horizons[steps])
        report.tables += [
            x.evened() for x in frame_tables(frame, "Estimates by horizon")
        ]
        return report

    def plot(self, titles: Titles, alpha: Levels | None, options: Keywords) -> Figure:
        require_legible(len(self.axes[1]) * len(self.axes[2]))
        look, others = split_options(options, BandOptions.__annotations__)
        frame = self._shown(alpha, others)
        return response_grid(frame, titles, self.captions, **look)

    def _shown(self, alpha: Levels | None, options: Keywords) -> pd.DataFrame:
        """The frame without an estimate that is only one of many."""
        frame = self.frame(alpha, options)
        return frame.drop(columns="value") if self.is_set_identified else frame


def _shown_horizons(known: pd.Index, horizons: Lags | None) -> list[int]:
    if horizons is None:
        last = int(known[-1])
        quarters, months = (0, 1, 2, 4, 8, 12, 16, 20), (0, 1, 3, 6, 12, 24, 36, 48)
        usual = quarters if last <= 24 else months
        return list(known) if last <= 10 else [*usual, last]
    chosen = [integer(each, "horizons") for each in as_list(horizons)]
    if not chosen or not set(chosen) <= set(known):
        raise InputError(
            f"horizons must lie from {known[0]} to {known[-1]}; got {horizons!r}."
        )
    return chosen


def _band_notes(frame: pd.DataFrame) -> list[str]:
    if "level" not in frame:
        return []
    levels = " and ".join(f"{100 * x:g}%" for x in sorted(frame["level"].unique()))
    main = "Estimates" if "value" in frame else "Medians"
    return [f"{main}, with {levels} {frame['method'].iloc[0]} bands in brackets."]


@dataclass(frozen=True, eq=False)
class _Given(HorizonArray):
    values: Array
    ends: Ends | None

    @property
    def point(self) -> Array:
        return self.values

    def bands(self, alphas: list[float], median: bool, options: Keywords) -> Bands:
        return Bands("as given", {alphas[0]: self.ends} if self.ends and alphas else {})


@dataclass(frozen=True, eq=False)
class _Rescaled(HorizonArray):
    whole: HorizonArray
    factors: Array

    @property
    def point(self) -> Array:
        return self.whole.point * self.factors

    def bands(self, alphas: list[float], median: bool, options: Keywords) -> Bands:
        return Bands("", {}, self.whole.median(options) * self.factors)


@dataclass(frozen=True, eq=False)
class _Columns(HorizonArray):
    whole: HorizonArray
    columns: list[int]

    @property
    def point(self) -> Array:
        return self.whole.point[..., self.columns]

    def bands(self, alphas: list[float], median: bool, options: Keywords) -> Bands:
        bands = self.whole.bands(alphas, median, options)
        return bands.mapped(lambda values: values[..., self.columns])


def _with_bands(frame: pd.DataFrame, bands: Bands) -> pd.DataFrame:
    """The frame's rows once for each level."""
    median = {} if bands.median is None else {"median": in_long_order(bands.median)}
    levels = []
    for alpha, ends in bands.ends.items():
        lower, upper = map(in_long_order, ends)
        band = frame.assign(lower=lower, upper=upper, level=1 - alpha)
        levels.append(band.assign(method=bands.method, **median))
    return pd.concat(levels or [frame.assign(**median)], ignore_index=True)
