"""Lines with bands: responses over horizons, and forecasts over dates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge.report.escaping import for_plot
from varx_ridge.report.figures import ZERO_LINE, Panels, name, tidy_x_axis, time_axis

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def response_grid(
    frame: pd.DataFrame,
    title: str,
    *,
    ax: Any = None,
    figsize: tuple[float, float] | None = None,
    label: str | None = None,
    plot_params: Mapping[str, Any] | None = None,
    subplot_params: Mapping[str, Any] | None = None,
    captions: Mapping[Any, str] | None = None,
) -> Figure:
    """A panel for each pair in a frame whose columns start: x, response, impulse."""
    x_name, row_name, column_name = frame.columns[:3]
    # As in statsmodels, "fontsize" is that of the panels' titles.
    subplot_params = dict(subplot_params or {})
    fontsize = subplot_params.pop("fontsize", "medium")
    rows, columns = frame[row_name].nunique(), frame[column_name].nunique()
    if min(rows, columns) == 1 and max(rows, columns) > 3:
        panels = Panels.wrapped(rows * columns, ax, figsize, subplot_params, (3.6, 2.2))
    else:
        panels = Panels(rows, columns, ax, figsize, subplot_params)
    pairs = frame.groupby([row_name, column_name], sort=False)
    for panel, ((response, impulse), part) in zip(panels.axes, pairs, strict=True):
        is_first = not panel.lines
        _line_with_bands(panel, part, x_name, "value", label, plot_params)
        if is_first:
            panel.axhline(0, **ZERO_LINE)
        shown = (captions or {}).get(response, response)
        panel.set_title(for_plot(f"{impulse} → {shown}"), fontsize=fontsize, wrap=True)
        panel.margins(x=0)
    if x_name == "horizon":
        panels.label_bottom("Horizon")
    return panels.finish(title)


def fan_chart(
    frame: pd.DataFrame,
    history: pd.DataFrame,
    title: str,
    *,
    ax: Any = None,
    figsize: tuple[float, float] | None = None,
    label: str | None = None,
    plot_params: Mapping[str, Any] | None = None,
) -> Figure:
    """A panel for each series: its history, and its rows of a forecast frame."""
    panels = Panels.wrapped(history.shape[1], ax, figsize)
    parts: Sequence[Any] = [part for _, part in frame.groupby("series", sort=False)]
    for panel, (series, past), part in zip(
        panels.axes, history.items(), parts, strict=True
    ):
        if not panel.lines:
            panel.plot(
                time_axis(past.index), past.to_numpy(), color="0.2", linewidth=1.2
            )
        _line_with_bands(panel, part, "date", "mean", label or "Forecast", plot_params)
        panel.set_title(for_plot(series), fontsize="medium")
    return panels.finish(title)


def _line_with_bands(
    panel: Any,
    part: pd.DataFrame,
    x_name: str,
    y_name: str,
    label: str | None,
    style: Mapping[str, Any] | None,
) -> None:
    centre = part.drop_duplicates(x_name)
    x = time_axis(centre[x_name])
    settings = {"marker": "o"} if len(x) == 1 else {}
    settings |= style or {}
    label = settings.pop("label", label)
    (line,) = panel.plot(x, centre[y_name].to_numpy(), **settings)
    if label:
        name(line, label)
    tidy_x_axis(panel, x)
    if "lower" not in part:
        return
    bands = list(part.groupby("level"))[::-1]
    for depth, (level, band) in enumerate(bands):
        shade = panel.fill_between(
            x,
            band["lower"].to_numpy(),
            band["upper"].to_numpy(),
            color=line.get_color(),
            alpha=0.16 + 0.07 * depth,
            linewidth=6 * (len(x) == 1),
        )
        own = label and label != "Forecast"
        text = f"{np.round(100 * level, 6):g}% {band['method'].iloc[0]}"
        name(shade, f"{label}: {text}" if own else text)
