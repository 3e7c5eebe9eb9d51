"""Lines with bands: responses over horizons, and forecasts over dates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from varx_ridge._notes import Note
from varx_ridge._types import Keywords
from varx_ridge.report.escaping import for_plot
from varx_ridge.report.figures import (
    DASHES,
    ZERO_LINE,
    Panels,
    horizon_axis,
    name,
    palette,
    tidy_x_axis,
    time_axis,
)
from varx_ridge.report.options import Look

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OF_A_LINE = ("label", "plot_params", "subplot_params")
_MAIN = "main"  # the url that marks a line with bands, so that overlays can be counted
_BASELINE: Keywords = {"color": "0.1", "linestyle": (0, (4, 2)), "linewidth": 1.1}
_METHODS = {
    "bias-aware": "confidence",
    "delta": "delta-method",
    "posterior": "credible",
}
_MIN_HISTORY = 4


class Titles(NamedTuple):
    subject: str
    detail: str = ""  # how the shocks are identified
    y_label: str = "Response"
    has_units: bool = True
    a_year: float | None = None  # periods


def response_grid(
    frame: pd.DataFrame, titles: Titles, captions: Mapping[str, str], /, **options: Any
) -> Figure:
    """A panel for each pair in a frame whose columns start: x, response, impulse."""
    x_name, row_name, column_name = frame.columns[:3]
    look = Look(options, titles.subject, own=_OF_A_LINE)
    notes = frame.attrs.get("notes", ())
    if x_name == "horizon":
        look.not_over_time()
    frame = frame[look.during(pd.Index(frame[x_name]))]
    # As in statsmodels, "fontsize" is that of the panels' titles.
    subplot_params = dict(look.style.get("subplot_params") or {})
    fontsize = subplot_params.pop("fontsize", "medium")
    rows, columns = frame[row_name].nunique(), frame[column_name].nunique()
    if titles.detail and not look.is_titled:
        notes = [Note("Shocks: ", titles.detail, "."), *notes]
        look.title += f": {look.rename(frame[column_name].iloc[0])} shock" * (
            columns == 1
        )
    if min(rows, columns) == 1 and max(rows, columns) > 3:
        panels = Panels.wrapped(rows * columns, look, subplot_params, (3.6, 2.2))
    else:
        panels = Panels(rows, columns, look, subplot_params)
    pairs = frame.groupby([row_name, column_name], sort=False)
    panels.match([(response, impulse) for (response, impulse), _ in pairs])
    for place, (panel, ((response, impulse), part)) in enumerate(
        zip(panels.axes, pairs, strict=True)
    ):
        is_first = not panel.lines
        _line_with_bands(panel, part, x_name, look.style)
        panel.margins(x=0)
        if not is_first:
            continue
        panel.axhline(0, **ZERO_LINE)
        caption = captions.get(str(response), str(response))
        if columns == 1:
            panels.head(panel, response, fontsize)
            units = caption.removeprefix(str(response))
            panel.set_ylabel(for_plot(titles.y_label + units * titles.has_units))
            continue
        if place < columns:
            panels.head(panel, f"{look.rename(impulse)} shock", fontsize)
        if place % panels.columns == 0:
            share = panel.get_position(original=True).height
            inches = share * panels.figure.get_figheight()
            panel.set_ylabel(panels.folded(caption, inches + 0.2), fontsize=fontsize)
    if columns > 1 and panels.is_new:
        is_plain = titles.has_units and all(k == v for k, v in captions.items())
        label = titles.y_label + ", in the series' units" * is_plain
        panels.figure.supylabel(label, fontsize="medium")
    if x_name == "horizon":
        last = int(frame[x_name].max())
        labels = [horizon_axis(panel, last, titles.a_year) for panel in panels.axes]
        panels.label_bottom(labels[0])
    return panels.finish(notes)


def fan_chart(
    frame: pd.DataFrame,
    history: pd.DataFrame,
    title: str,
    captions: Mapping[str, str],
    y_labels: Sequence[str],
    zero_line: bool,
    /,
    **options: Any,
) -> Figure:
    """A panel for each series: its history, and its rows of a forecast frame."""
    look = Look(options, title, own=_OF_A_LINE)
    dates = history.index.append(pd.Index(frame["date"])).unique()
    dates = dates[look.during(dates)]
    panels = Panels.wrapped(history.shape[1], look, look.style.get("subplot_params"))
    panels.match([(series,) for series in history])
    parts = [part for _, part in frame.groupby("series", sort=False)]
    for panel, (series, past), part, y_label in zip(
        panels.axes, history.items(), parts, y_labels, strict=True
    ):
        part, past = _opened(part, past), past[past.index.isin(dates)]
        if not panel.lines:
            _history(panel, past)
            if zero_line:
                panel.axhline(0, **ZERO_LINE)
        if len(part := part[part["date"].isin(dates)]):
            kind = "Effect" if zero_line else "Scenario" * ("baseline" in part)
            _line_with_bands(panel, part, "date", look.style, kind)
        if "baseline" in part:
            line = part.drop_duplicates("date")
            x, y = time_axis(line["date"]), line["baseline"].to_numpy()
            name(panel.plot(x, y, **_BASELINE)[0], "Baseline")
        tidy_x_axis(panel, dates)
        panels.head(panel, captions[str(series)])
        panel.set_ylabel(y_label)
    return panels.finish()


def calm_history(past: pd.DataFrame, frame: pd.DataFrame) -> int:
    """How many last rows follow any value that would flatten the rest of a fan chart.

    Such a value is far out by Tukey's rule, and adds half to the height of all else.
    """
    low, high = (past.quantile(x) for x in (0.25, 0.75))
    usual = past.where((past >= 4 * low - 3 * high) & (past <= 4 * high - 3 * low))
    fans = frame.filter(["mean", "lower", "upper"]).groupby(frame["series"])
    others = pd.concat([usual, past[-1:], fans.min().T, fans.max().T])
    low, high = others.min(), others.max()
    is_extreme = (past < 1.5 * low - 0.5 * high) | (past > 1.5 * high - 0.5 * low)
    calm = int(np.append(is_extreme.any(axis=1).to_numpy()[::-1], True).argmax())
    return calm if calm >= _MIN_HISTORY else len(past)


def _history(panel: Axes, past: pd.Series) -> None:
    # A value between two gaps has no line through it.
    alone = past.notna() & past.shift().isna() & past.shift(-1).isna()
    dots: Keywords = {"marker": ".", "markevery": list(alone)} if alone.any() else {}
    x = time_axis(past.index)
    (line,) = panel.plot(
        x, past.to_numpy(), color="0.2", linewidth=1.2, zorder=3, **dots
    )
    if len(past) > 1:
        name(line, "Data")


def _opened(part: pd.DataFrame, past: pd.Series) -> pd.DataFrame:
    """A forecast's rows from its last observed value on, where the fan opens."""
    observed = past.dropna()
    dates = pd.Index(part["date"].unique())
    start = dates[~dates.isin(observed.index)][:1].append(dates[-1:])[0]
    part = pd.DataFrame(part[part["date"] >= start])
    before = observed[observed.index < start]
    if before.empty:
        return part
    values = dict.fromkeys(
        part.columns.intersection(["mean", "lower", "upper", "baseline"]),
        before.iloc[-1],
    )
    first = part[part["date"] == start].assign(date=before.index[-1], **values)
    return pd.DataFrame(pd.concat([first, part]))


def _line_with_bands(
    panel: Axes, part: pd.DataFrame, x_name: str, style: Keywords, kind: str = ""
) -> None:
    """The main line, any median that is not the estimate, and the bands."""
    kinds = {"mean": "Forecast", "value": "Estimate", "median": "Median"}
    y_name = next(column for column in kinds if column in part)
    centre = part.drop_duplicates(x_name)
    x = time_axis(centre[x_name])
    kind = kind or kinds[y_name]
    earlier = [a for a in panel.lines if a.get_url() == _MAIN]
    settings: dict[str, Any] = {"marker": "o"} if len(x) == 1 else {}
    if "ls" not in (style.get("plot_params") or {}):
        settings["linestyle"] = DASHES[len(earlier) % len(DASHES)]
    settings |= style.get("plot_params") or {}
    label = settings.pop("label", style.get("label"))
    if earlier and not label:
        label = f"{kind} {len(earlier) + 1}"
    (line,) = panel.plot(x, centre[y_name].to_numpy(), url=_MAIN, **settings)
    name(line, label or kind)
    tidy_x_axis(panel, centre[x_name])
    if _is_centred_elsewhere(centre):
        (median,) = panel.plot(
            x,
            centre["median"].to_numpy(),
            color=line.get_color(),
            linestyle=(0, (2, 2)),
            linewidth=0.9,
            marker="x" if len(centre) == 1 else None,
        )
        name(median, f"{label}: median of band" if label else "Median of band")
    # One shade over another is mud, so later bands are outlines.
    has_band = any(each.get_url() == _MAIN for each in panel.collections)
    is_outline = has_band and len(x) > 1
    widest_first = list(part.groupby("level"))[::-1] if "lower" in part else []
    for depth, (_, band) in enumerate(widest_first):
        look: Keywords = {
            "color": line.get_color(),
            "alpha": 0.16 + 0.07 * depth,
            "linewidth": 6 * (len(x) == 1),
        }
        if is_outline:
            dashes = (0, (1, 1.5)) if not depth else (0, (5, 1.5, 1, 1.5))
            look = {
                "facecolor": "none",
                "edgecolor": line.get_color(),
                "linestyle": dashes,
                "linewidth": 1.2,
            }
        ends = band[["lower", "upper"]].to_numpy().T
        lower, upper = np.where(np.isinf(ends), np.nan, ends)
        shade = panel.fill_between(x, lower, upper, url=_MAIN, **look)
        name(shade, f"{label}: " * bool(label) + _band_label(band))
        if (unbounded := np.isinf(ends).any(axis=0)).any():
            _shade_whole_height(panel, x, unbounded, look)


def _is_centred_elsewhere(frame: pd.DataFrame) -> bool:
    if "median" not in frame or "value" not in frame:
        return False
    return not np.allclose(frame["median"], frame["value"], rtol=1e-6, atol=0)


def _shade_whole_height(
    panel: Axes, x: np.ndarray, unbounded: np.ndarray, look: Keywords
) -> None:
    """Out to the nearest horizons where the band has ends."""
    edges = np.convolve(unbounded, np.ones(3))[1:-1] > 0
    look = {**look, "hatch": "///", "transform": panel.get_xaxis_transform()}
    name(panel.fill_between(x, 0, 1, where=list(edges), **look), "Unbounded")


def interval_rows(
    frames: Mapping[str, pd.DataFrame],
    title: str,
    x_label: str,
    notes: Sequence[str],
    /,
    **options: Any,
) -> Figure:
    """A panel for each frame with bands, and in it a row for each of its series."""
    look = Look(options, title, own=["color"]).not_over_time()
    color = look.style.get("color", palette(1)[0])
    height = 1.4 + 0.24 * max(frame["series"].nunique() for frame in frames.values())
    panels = Panels(1, len(frames), look, {"sharey": True}, size=(3.2, height))
    for panel, (heading, frame) in zip(panels.axes, frames.items(), strict=True):
        centre = frame.drop_duplicates("series")
        rows = np.arange(len(centre))
        name(panel.plot(centre["value"], rows, "o", color=color, ms=4)[0], "Estimate")
        if _is_centred_elsewhere(centre):
            (median,) = panel.plot(centre["median"], rows, "x", color="0.25", ms=4)
            name(median, "Median of band")
        for depth, (_, band) in enumerate(list(frame.groupby("level"))[::-1]):
            style = {"color": color, "linewidth": 5, "alpha": 0.25 + 0.1 * depth}
            bars = panel.hlines(rows, band["lower"], band["upper"], zorder=1, **style)
            name(bars, _band_label(band))
        panel.axvline(0, **ZERO_LINE)
        panel.set_yticks(rows, [for_plot(look.rename(x)) for x in centre["series"]])
        panel.set_ylim(len(rows) - 0.5, -0.5)
        panel.set_title(heading, fontsize="medium")
    panels.label_bottom(x_label)
    return panels.finish(notes)


def _band_label(band: pd.DataFrame) -> str:
    method = band["method"].iloc[0]
    if method == "bias-aware" and "value" not in band:
        method = "posterior"  # a set's bands rest on the prior over rotations
    words = method if "mean" in band else f"{_METHODS.get(method, method)} band"
    return f"{np.round(100 * band['level'].iloc[0], 6):g}% {words}"
