"""Results of a lasso fit: what was selected, and debiased errors."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd

from varx_ridge._checks import Array, fraction
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.summary import Cells, build_summary, z_table
from varx_ridge.estimation.scales import standard_deviations
from varx_ridge.inference.debiasing import debias
from varx_ridge.models.results import VARXResults
from varx_ridge.models.results_errors import CoefficientErrors
from varx_ridge.report.plots import heat_maps
from varx_ridge.report.tables import Report, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RIDGE_ONLY = ("bse", "stderr", "tvalues", "pvalues", "conf_int", "cov_params")


class LassoVARXResults(VARXResults):
    """The results of `LassoVARX.fit`.

    They have the members of `RidgeVARXResults`, except for standard errors and what
    rests on them: see `debiased`.
    """

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            if name in _RIDGE_ONLY:
                raise AttributeError(
                    f"The lasso has no {name}. Use results.debiased()."
                )
            raise AttributeError(f"{type(self).__name__!r} has no attribute {name!r}")

    @property
    def selected(self) -> Any:
        """Which coefficients (m, K) are not zero."""
        return self._like_params(self._estimate.params != 0)

    @property
    def lag_orders(self) -> Any:
        """The longest lag of endog (K,) that each equation kept."""
        endog = slice(self._layout.first_lag, None)
        lags = self._layout.lag[endog, None] * (self._estimate.params[endog] != 0)
        return self._by_equation(lags.max(axis=0, initial=0))

    def debiased(self) -> DebiasedLasso:
        """Debiased coefficients, which have normal errors and intervals."""
        return DebiasedLasso(self._fitted, self._options)

    def summary(self, *, equations: Any = None) -> Report:
        """The selected coefficients as a statsmodels ``Summary``, without errors."""
        notes = [
            "The lasso has no standard errors, and a zero is not evidence of no "
            "effect. debiased() gives errors and intervals."
        ]
        chosen = {"l1_ratio": 1.0, "structure": None, "relax": False}
        settings = [
            f"{k}={self._options[k]!r}"
            for k, usual in chosen.items()
            if self._options.get(k, usual) != usual
        ]
        notes += [f"Fitted with {', '.join(settings)}."] * bool(settings)
        return build_summary(
            self._fitted,
            "Lasso VARX Results",
            "none",
            self._selection,
            equations,
            notes,
            self._options,
        )

    def plot_sparsity(self, equations: Any = None, **options: Any) -> Figure:
        """The standardised coefficients, a panel for each lag; zeros are blank.

        `options` are `ax`, `figsize` and `cmap`.
        """
        layout, rows = self._layout, self._fitted.locate(equations, "equations")
        values = np.where(self._estimate.params == 0, np.nan, self._standardised)[
            :, rows
        ]
        names = np.array(layout.names + layout.exog_names)
        frames = {}
        for lag in sorted({*layout.lags, *layout.exog_lags}):
            columns = np.flatnonzero((layout.lag == lag) & (layout.series >= 0))
            columns = columns[np.argsort(layout.series[columns])]
            frames[f"Lag {lag}"] = pd.DataFrame(
                values[columns].T, names[rows], names[layout.series[columns]]
            )
        size = (
            np.abs(self._standardised[layout.n_deterministic :]).max(initial=0) or 1.0
        )
        title = "Selected coefficients (equations down, regressors across)"
        return heat_maps(
            frames, title, "Standardised coefficient", (-size, size), **options
        )

    @property
    def _standardised(self) -> Array:
        design = self._estimate.design
        return (
            self._estimate.params
            * standard_deviations(design.x)[:, None]
            / standard_deviations(design.y)
        )

    def _selection(self, equation: int) -> Cells:
        params, layout = self._estimate.params[:, equation], self._layout
        standardised = np.where(
            layout.series < 0, np.nan, self._standardised[:, equation]
        )
        rows = [
            [layout.columns[j], number(params[j]), number(standardised[j])]
            for j in np.flatnonzero(params)
        ]
        rows.append([f"({layout.size - len(rows)} are zero)", "", ""])
        if np.ndim(self._estimate.lam):
            rows.append([f"(lam = {self._estimate.lam[equation]:.6g})", "", ""])
        return ["", "coef", "standardised"], rows


class DebiasedLasso(CoefficientErrors):
    """Debiased coefficients with their errors, from ``results.debiased()``.

    They are not sparse. Where rows are at least twice the regressors, they are those
    of least squares.
    """

    def __init__(self, fitted: Fitted, options: Mapping[str, Any]) -> None:
        self._options = options
        self._fitted, self._layout = fitted, fitted.estimate.layout
        self._coefficients, self._errors = debias(fitted.estimate)

    @property
    def params(self) -> Any:
        """Debiased coefficients (m, K)."""
        return self._like_params(self._coefficients)

    def summary(self, alpha: float = 0.05, *, equations: Any = None) -> Report:
        """The regression tables, as a statsmodels ``Summary``."""
        table = partial(
            z_table, self._fitted, *self._estimates(), fraction(alpha, "alpha")
        )
        notes = [
            "Coefficients are debiased; the measures of fit are the lasso's. Errors "
            "assume homoskedasticity, and with many regressors a sparse truth."
        ]
        return build_summary(
            self._fitted,
            "Debiased Lasso VARX Results",
            "debiased",
            table,
            equations,
            notes,
            self._options,
        )

    def _estimates(self) -> tuple[Array, Array]:
        return self._coefficients, self._errors
