"""Correlograms of a fit's residuals, or of its series."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from varx_ridge._checks import integer
from varx_ridge._notes import Note, named
from varx_ridge._types import Array, Keywords, Names
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.statistics import correlations
from varx_ridge.inference.testing.residuals import sample_autocovariances
from varx_ridge.report.plots import correlograms

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fit_autocovariances(fitted: Fitted, nlags: int, resid: bool) -> Array:
    fit = fitted.estimate
    series = fitted.residual_series() if resid else fit.with_gaps(fit.design.y)
    return sample_autocovariances(series, integer(nlags, "nlags"))


def plot_correlations(
    fitted: Fitted, nlags: int, resid: bool, series: Names, own: bool, look: Keywords
) -> Figure:
    """Each pair's correlations or, with `own`, each series' ACF and partial ACF."""
    chosen = fitted.sample.locate(series, "series")
    names = [named([fitted.names[k]]) for k in chosen]
    values = correlations(
        fit_autocovariances(fitted, integer(nlags, "nlags", 1), resid)
    )
    subject = "residuals" if resid else "series"
    if own:
        from statsmodels.tsa.stattools import levinson_durbin  # slow to import

        acf = values[:, chosen, chosen]
        pacf = [levinson_durbin(each, nlags, isacov=True)[2] for each in acf.T]
        values, title = np.stack([acf, np.transpose(pacf)], axis=2), subject.title()
        headings = [Note(x, kind) for x in names for kind in (": ACF", ": PACF")]
    else:
        values = values[:, chosen][:, :, chosen]
        title = f"Autocorrelations of the {subject}"
        headings = [Note(x, ", lagged ", y) for x in names for y in names]
    bound = float(2 / np.sqrt(fitted.estimate.effective_rows))
    return correlograms(values, headings, bound, title, **look)
