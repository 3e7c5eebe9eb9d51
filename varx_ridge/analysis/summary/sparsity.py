"""Which coefficients a lasso fit kept, as a table and as a picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from varx_ridge._types import Keywords
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties.scales import standardised_params
from varx_ridge.report.numbers import number
from varx_ridge.report.plots import heat_maps
from varx_ridge.report.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def selection_table(estimate: Estimate, equation: int) -> Table:
    params, layout = estimate.params[:, equation], estimate.layout
    scaled = standardised_params(estimate.design, estimate.params)[:, equation]
    scaled[layout.series < 0] = np.nan
    rows = [
        [layout.columns[j], number(params[j]), number(scaled[j])]
        for j in np.flatnonzero(params)
    ]
    rows.append([f"({layout.size - len(rows)} are zero)", "", ""])
    if isinstance(estimate.lam, np.ndarray):
        rows.append([f"(lam = {estimate.lam[equation]:.6g})", "", ""])
    return Table(rows, ["", "coef", "standardised"])


def plot_selection(estimate: Estimate, equations: list[int], look: Keywords) -> Figure:
    layout = estimate.layout
    scaled = standardised_params(estimate.design, estimate.params)
    values = np.where(estimate.params == 0, np.nan, scaled)[:, equations]
    names, frames = np.array(layout.names + layout.exog_names), {}
    for lag in sorted({*layout.lags, *layout.exog_lags}):
        columns = np.flatnonzero((layout.lag == lag) & (layout.series >= 0))
        columns = columns[np.argsort(layout.series[columns])]
        frames[f"Lag {lag}"] = pd.DataFrame(
            values[columns].T, names[equations], names[layout.series[columns]]
        )
    size = np.abs(scaled[layout.n_deterministic :]).max(initial=0) or 1.0
    title = "Selected coefficients (equations down, regressors across)"
    return heat_maps(frames, title, "Standardised coefficient", (-size, size), **look)
