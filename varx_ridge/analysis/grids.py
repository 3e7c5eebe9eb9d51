"""Labels and plots shared by all numbers of shape (horizon, response, impulse)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from varx_ridge.analysis.bands import Quantity
from varx_ridge.report.band_plots import response_grid
from varx_ridge.report.figures import require_legible

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_OPTIONS = ("ax", "figsize", "label", "plot_params", "subplot_params")
_MOST_STACKED = 10


def response_axes(
    horizons: Any,
    names: list[str],
    rows: list[int],
    shocks: list[str],
    columns: list[int],
) -> list[pd.Index]:
    return [
        pd.Index(horizons, name="horizon"),
        pd.Index(names, name="response")[rows],
        pd.Index(shocks, name="impulse")[columns],
    ]


def with_units(frame: pd.DataFrame, captions: Mapping[str, str]) -> pd.DataFrame:
    """Add a column that says what was modelled, where series were transformed."""
    if all(name == caption for name, caption in captions.items()):
        return frame
    return frame.assign(units=frame["response"].map(captions))


def take_plot_options(options: dict[str, Any]) -> dict[str, Any]:
    look = {key: options.pop(key) for key in PLOT_OPTIONS if key in options}
    line = {
        key: options.pop(key)
        for key in ("color", "linestyle", "linewidth")
        if key in options
    }
    return look | {"plot_params": {**line, **(look.get("plot_params") or {})}}


def plot_quantity(
    quantity: Quantity,
    title: str,
    alpha: Any,
    captions: Mapping[str, str],
    look: Mapping[str, Any],
    options: Mapping[str, Any],
) -> Figure:
    require_legible(len(quantity.axes[1]) * len(quantity.axes[2]))
    return response_grid(
        quantity.frame(alpha, **options), title, captions=captions, **look
    )


def largest_columns(frames: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Frames with few enough columns to stack; the smaller ones become "others"."""
    sizes = pd.concat(
        [f.abs().mean() / f.abs().mean().sum() for f in frames.values()], axis=1
    )
    if len(sizes) <= _MOST_STACKED + 2:
        return frames
    shown = sizes.index.isin(
        sizes.max(axis=1).nlargest(max(_MOST_STACKED, min(len(frames), 19))).index
    )
    return {
        name: frame.loc[:, shown].assign(others=frame.loc[:, ~shown].sum(axis=1))
        for name, frame in frames.items()
    }
