"""Bar charts of the parts of a forecast's revision."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge.report.escaping import for_plot
from varx_ridge.report.figures import ZERO_LINE, Panels, fills, name, palette
from varx_ridge.report.options import Look
from varx_ridge.report.plots import Rest

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def impact_bars(
    parts: Sequence[tuple[str, str, float]], title: str, unit: str, /, **options: Any
) -> Figure:
    """A bar for each name, detail and value, the first on top."""
    look = Look(options, title).not_over_time()
    panels = Panels(1, 1, look, size=(6.5, 0.27 * len(parts) + 0.6))
    panel, values = panels.axes[0], np.array([value for *_, value in parts])
    labels = [", ".join(filter(None, [look.rename(a), b])) for a, b, _ in parts]
    up, down = palette(2)
    panel.barh(
        -np.arange(len(parts)), values, color=[up if x > 0 else down for x in values]
    )
    panel.set_yticks(-np.arange(len(parts)), list(map(for_plot, labels)))
    panel.axvline(0, **ZERO_LINE)
    panels.label_bottom(unit)
    return panels.finish()


def stacked_steps(
    line: pd.Series,
    stacks: pd.DataFrame,
    title: str,
    units: Sequence[str],
    /,
    **options: Any,
) -> Figure:
    """A line by step and, under it, each step's columns stacked from zero."""
    look = Look(options, title).not_over_time()
    panels = Panels(2, 1, look, {"sharex": True}, size=(7.0, 2.2))
    (top, bottom), x = panels.axes, np.arange(len(line))
    top.plot(x, line.to_numpy(), color="black", marker="o")
    above, below = np.zeros((2, len(x)))
    for (label, series), fill in zip(
        stacks.items(), fills(stacks.shape[1]), strict=True
    ):
        values = series.to_numpy()
        base = np.where(values > 0, above, below)
        own = {"color": "0.75"} if isinstance(label, Rest) else fill
        bars = bottom.bar(x, values, 0.6, base, **own)
        name(bars[0], look.rename(label))
        above, below = above + np.maximum(values, 0), below + np.minimum(values, 0)
    bottom.use_sticky_edges = False
    bottom.axhline(0, **ZERO_LINE)
    shown = slice(None, None, len(x) // 8 + 1)
    bottom.set_xticks(x[shown], [for_plot(str(each)) for each in line.index[shown]])
    for panel, unit in zip(panels.axes, units, strict=True):
        panel.set_ylabel(for_plot(unit))
    return panels.finish()
