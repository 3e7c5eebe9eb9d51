"""Plots of series, shares, correlations and searches."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge._types import Array, Keywords, Mask
from varx_ridge.report.escaping import for_plot
from varx_ridge.report.figures import (
    DASHES,
    ZERO_LINE,
    Panels,
    fills,
    horizon_axis,
    name,
    palette,
    tidy_x_axis,
    time_axis,
)
from varx_ridge.report.options import Look

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_IN_LEGEND, _MAX_STACKED = 12, 10


@dataclass(frozen=True)
class Rest:
    """The label of the smaller columns' sum, which no series' name can equal."""

    text: str

    def __str__(self) -> str:
        return self.text


def lines(
    frames: Mapping[str, pd.DataFrame],
    title: str = "",
    /,
    log: Sequence[str] = (),
    zero_line: bool = False,
    y_label: str = "",
    **options: Any,
) -> Figure:
    """A panel for each frame, with a line for each of its columns."""
    from matplotlib.lines import Line2D

    look = Look(options, title, Line2D)
    panels, style = Panels.wrapped(len(frames), look), look.style
    panels.label_left(y_label)
    for panel, (heading, frame) in zip(panels.axes, frames.items(), strict=True):
        frame = frame[look.during(frame.index)]
        x = time_axis(frame.index)
        for dashes, (label, series) in zip(cycle(DASHES), frame.items(), strict=False):
            own = {"linewidth": 1.2, "linestyle": dashes, **style}
            (line,) = panel.plot(x, series.to_numpy(), **own)
            if 1 < frame.shape[1] <= _MAX_IN_LEGEND:
                name(line, look.rename(label))
        panels.head(panel, heading)
        if zero_line:
            panel.axhline(0, **ZERO_LINE)
        if heading in log and frame.to_numpy().max() > 10 * frame.to_numpy().min():
            panel.set_yscale("log")
        tidy_x_axis(panel, frame.index)
    return panels.finish()


def stacked_bars(
    frames: Mapping[str, pd.DataFrame],
    title: str,
    notes: Sequence[str],
    totals: Mapping[str, pd.Series] | None,
    a_year: float | None = None,
    /,
    **options: Any,
) -> Figure:
    """A panel for each frame, its columns stacked above and below zero."""
    from matplotlib.patches import Rectangle
    from matplotlib.patheffects import withStroke

    look = Look(options, title, Rectangle)
    if totals is None:
        look.not_over_time()
    panels, style = Panels.wrapped(len(frames), look), look.style
    panels.label_left("Share of variance" if totals is None else "Contribution")
    labels = list(dict.fromkeys(label for frame in frames.values() for label in frame))
    given = style.pop("color", None)
    looks = fills(len(labels))
    if given is not None:
        colours = np.resize(np.array(given, object), len(labels))
        looks = [{"color": each, "linewidth": 0} for each in colours]
    look_of = dict(zip(labels, looks, strict=True))
    look_of |= {
        x: {"color": "0.75", "linewidth": 0} for x in labels if isinstance(x, Rest)
    }
    for panel, (heading, frame) in zip(panels.axes, frames.items(), strict=True):
        frame = frame[look.during(frame.index)]
        x = time_axis(frame.index)
        above, below = np.zeros(len(x)), np.zeros(len(x))
        for label, series in frame.items():
            values = series.to_numpy()
            up, down = np.maximum(values, 0), np.minimum(values, 0)
            fill = {**look_of[label], **style}
            if totals is None:
                fill = {"width": 0.85, **fill}
                artist = panel.bar(x, values, bottom=above, **fill)[0]
            else:
                panel.fill_between(x, below, below + down, step="mid", **fill)
                artist = panel.fill_between(x, above, above + up, step="mid", **fill)
            name(artist, look.rename(label))
            above, below = above + up, below + down
        if totals is None:
            panel.set_ylim(0, max(1.0, above.max()))
        else:
            total = totals[heading].loc[frame.index]
            (line,) = panel.plot(x, total.to_numpy(), color="black", linewidth=0.8)
            line.set_path_effects([withStroke(linewidth=2, foreground="white")])
            name(line, str(total.name))
        panels.head(panel, heading)
        panel.margins(x=0.005)
        tidy_x_axis(panel, frame.index)
    if totals is None:
        texts = [horizon_axis(panel, len(x), a_year) for panel in panels.axes]
        panels.label_bottom(texts[0])
    return panels.finish(notes)


def correlograms(
    values: Array,
    headings: Sequence[str],
    bound: float,
    title: str,
    /,
    first: int = 1,
    **options: Any,
) -> Figure:
    """Correlations (lags, rows, columns) from lag `first`, and white noise's bounds."""
    from matplotlib.collections import LineCollection

    look = Look(options, title, LineCollection).not_over_time()
    values, style = values[first:], look.style
    panels = Panels(
        values.shape[1], values.shape[2], look, {"sharey": True}, size=(3.0, 1.8)
    )
    lags = np.arange(len(values)) + first
    series = values.reshape(len(values), -1).T
    for panel, heading, heights in zip(panels.axes, headings, series, strict=True):
        name(
            panel.axhspan(-bound, bound, color="0.88", zorder=0),
            "95% range of white noise",
        )
        panel.vlines(lags, 0, heights, **{"linewidth": 3, **style})
        panel.axhline(0, **ZERO_LINE)
        panels.head(panel, heading)
        tidy_x_axis(panel, lags)
    panels.label_bottom("Lag")
    panels.label_left("Correlation")
    return panels.finish()


def along_lam(
    frames: Mapping[str, pd.DataFrame],
    title: str,
    y_label: str,
    chosen: float | None = None,
    /,
    **options: Any,
) -> Figure:
    """A panel for each frame indexed by lam. The largest lines are named."""
    from matplotlib.lines import Line2D

    look = Look(options, title, Line2D).not_over_time()
    panels = Panels.wrapped(len(frames), look, size=(4.8, 2.8))
    sizes = pd.concat(
        [f.abs().mean() / (f.abs().mean().max() or 1) for f in frames.values()]
    )
    largest = sizes.groupby(level=0, sort=False).max().nlargest(10).index
    looks = zip(largest, palette(len(largest), True), cycle(DASHES[:3]), strict=False)
    look_of = {label: {"color": x, "linestyle": y} for label, x, y in looks}
    for panel, (heading, frame) in zip(panels.axes, frames.items(), strict=True):
        for label, series in frame.items():
            grey: Keywords = {"color": "0.8", "zorder": 1, "linewidth": 0.8}
            own = look_of.get(label, grey)
            (line,) = panel.plot(
                frame.index, series.to_numpy(), **{**own, **look.style}
            )
            if label in look_of and len(largest) > 1:
                name(line, look.rename(label))
        if chosen is not None:
            marker = panel.axvline(chosen, color="0.3", linestyle="--", linewidth=1)
            name(marker, f"Chosen penalty: {chosen:.4g}")
        panel.set_xscale("log" if frame.index.min() > 0 else "symlog")
        panels.head(panel, heading)
        panel.set_ylabel(for_plot(y_label))
    panels.label_bottom("Penalty λ")
    return panels.finish()


def heat_maps(
    frames: Mapping[str, pd.DataFrame],
    title: str,
    scale_label: str,
    limits: tuple[float, float],
    notes: Sequence[str] = (),
    /,
    **options: Any,
) -> Figure:
    """A panel for each frame, on one colour scale. NaN is left blank."""
    from matplotlib.image import AxesImage

    look = Look(options, title, AxesImage, ["aspect"]).not_over_time()
    count = len(frames)
    height, width = np.max([frame.shape for frame in frames.values()], axis=0).tolist()
    size = tuple(float(np.clip(1.4 + 0.24 * n, 2.4, 13)) for n in (width, height))
    columns = min(count, max(int(13 // size[0]), 1))
    size = (size[0] + 1.2 / columns, size[1])
    panels = Panels(-(-count // columns), columns, look, count=count, size=size)
    cmap = "RdBu_r" if limits[0] < 0 else "Blues"
    style = {"cmap": cmap, "aspect": "auto", **look.style}
    font = float(np.clip(520 / max(height, width), 4, 9))
    for panel, (heading, frame) in zip(panels.axes, frames.items(), strict=True):
        image = panel.imshow(
            frame.to_numpy(float), vmin=limits[0], vmax=limits[1], **style
        )
        sides = (panel.xaxis, frame.columns, 90), (panel.yaxis, frame.index, 0)
        for axis, labels, turn in sides:
            step = -(-len(labels) // 130)
            texts = [for_plot(look.rename(label)) for label in labels[::step]]
            axis.set_ticks(
                range(0, len(labels), step), texts, rotation=turn, fontsize=font
            )
            axis.set_label_text(labels.name or "")
        panels.head(panel, heading)
        panel.spines[:].set_visible(True)
    panels.figure.colorbar(image, ax=panels.axes, label=scale_label, shrink=0.8)
    return panels.finish(notes)


def dots(
    frames: Mapping[str, pd.DataFrame],
    title: str,
    x_label: str,
    reference: float,
    /,
    **options: Any,
) -> Figure:
    """A panel for each frame: a row of dots for each of its rows, one a column."""
    look = Look(options, title).not_over_time()
    height = 0.9 + 0.24 * max(len(frame) for frame in frames.values())
    columns = min(len(frames), 4)
    rows = -(-len(frames) // columns)
    panels = Panels(rows, columns, look, {"sharey": True}, len(frames), (3.4, height))
    for panel, (heading, frame) in zip(panels.axes, frames.items(), strict=True):
        for place, (label, series) in enumerate(frame.items()):
            marker = "osD^vP"[place % 6]
            (row,) = panel.plot(series.to_numpy(), range(len(frame)), marker, ms=5)
            name(row, str(label))
        panel.axvline(reference, **ZERO_LINE)
        panel.set_yticks(
            range(len(frame)), [for_plot(look.rename(x)) for x in frame.index]
        )
        panel.set_ylim(len(frame) - 0.5, -0.5)
        panel.grid(axis="y", color="0.92")
        panels.head(panel, heading)
    panels.label_bottom(for_plot(x_label))
    return panels.finish()


def histograms(
    shares: Mapping[str, Array], title: str, x_label: str, /, **options: Any
) -> Figure:
    """A panel for each set of numbers from 0 to 1, in tenths, beside an even spread."""
    look = Look(options, title).not_over_time()
    panels = Panels(1, len(shares), look, {"sharey": True}, size=(2.9, 2.6))
    for panel, (heading, values) in zip(panels.axes, shares.items(), strict=True):
        present = values[~np.isnan(values)]
        weights = np.full(len(present), 100 / len(present))
        bins = list(range(0, 101, 10))
        panel.hist(100 * present, bins, weights=weights, rwidth=0.92, alpha=0.7)
        name(panel.axhline(10, color="0.2", linewidth=1), "If calibrated")
        panels.head(panel, heading)
    panels.axes[0].set_ylabel("Per cent of outcomes")
    panels.label_bottom(x_label)
    return panels.finish()


def largest_columns(frames: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Frames with few enough columns to stack; the smaller ones become "others"."""
    sizes = pd.concat(
        [f.abs().mean() / f.abs().mean().sum() for f in frames.values()], axis=1
    )
    if len(sizes) <= _MAX_STACKED + 2:
        return frames
    shown = sizes.index.isin(
        sizes.max(axis=1).nlargest(max(_MAX_STACKED, min(len(frames), 19))).index
    )
    return {name: with_rest(frame, shown, "others") for name, frame in frames.items()}


def with_rest(frame: pd.DataFrame, shown: Mask, label: str) -> pd.DataFrame:
    """These columns, and the sum of any others."""
    rest = frame.loc[:, ~shown].sum(axis=1).to_frame(Rest(label))
    return frame if shown.all() else pd.concat([frame.loc[:, shown], rest], axis=1)
