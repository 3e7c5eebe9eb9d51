"""The attributes of results: the estimate's own numbers, labelled."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Generic, cast

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._types import Array, FrameT, SeriesT, Trend
from varx_ridge.analysis.cautions import SINGULAR_LIKELIHOOD
from varx_ridge.analysis.diagnostics.correlograms import fit_autocovariances
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.labels import Labels
from varx_ridge.analysis.selection.tuning import TuningCurve
from varx_ridge.analysis.statistics import (
    correlations,
    equation_statistics,
    likelihood_statistics,
)
from varx_ridge.errors import SingularCovarianceWarning, warn
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.simple import Uniform
from varx_ridge.models.fit_warnings import ShapedLam


class Estimates(Generic[FrameT, SeriesT]):
    """Every member is a fresh copy, so a result cannot be changed through it."""

    def __init__(self, fitted: Fitted) -> None:
        self._fitted, self._estimate = fitted, fitted.estimate
        self._layout = fitted.estimate.layout
        self._labels: Labels[FrameT, SeriesT] = Labels(fitted.sample)

    def __repr__(self) -> str:
        layout, estimate = self._layout, self._estimate
        how = repr(self.penalty) if estimate.is_penalised else estimate.method
        return (
            f"<{type(self).__name__}: {layout.neqs} series, {len(layout.lags)} lags, "
            f"{self.nobs} observations, {how}>"
        )

    @property
    def names(self) -> list[str]:
        """The endogenous series."""
        return list(self._layout.names)

    @property
    def exog_names(self) -> list[str]:
        """The regressors, as in the rows of `params`."""
        return list(self._layout.columns)

    @property
    def neqs(self) -> int:
        """The number of equations, K."""
        return self._layout.neqs

    @property
    def k_ar(self) -> int:
        """The longest lag."""
        return self._layout.k_ar

    @property
    def k_trend(self) -> int:
        """The number of deterministic terms."""
        return self._layout.n_deterministic

    @property
    def k_exog(self) -> int:
        """The number of deterministic and exogenous regressors."""
        return self._layout.first_lag

    @property
    def k_exog_user(self) -> int:
        """The number of exogenous regressors, lags included."""
        return self.k_exog - self.k_trend

    def get_eq_index(self, name: Hashable) -> int:
        """The position of an equation.

        Parameters
        ----------
        name : str or int
            Its series' name, or its position.

        Returns
        -------
        int
            The position, counted from 0.

        Examples
        --------
        >>> res.get_eq_index("unemp")
        1
        """
        return self._fitted.sample.locate([name], "name")[0]

    @property
    def trend(self) -> Trend:
        """The trend of this fit."""
        return self._layout.trend

    @property
    def transform(self) -> dict[Hashable, str]:
        """Each series' transform, with "auto" decided."""
        sample = self._fitted.sample
        labels = sample.all_labels
        pairs = zip(labels, sample.transforms, strict=True)
        return {label: each.name for label, each in pairs}

    @property
    def nobs(self) -> int:
        """The observations, those appended included and those of zero weight not."""
        appended = len(self._fitted.design.y) - len(self._estimate.design.y)
        return self._estimate.nobs + appended

    @property
    def n_totobs(self) -> int:
        """Periods in the data."""
        return len(self._fitted.sample.endog)

    @property
    def dates(self) -> pd.Index:
        """The labels of those periods."""
        return self._fitted.sample.calendar.index.copy()

    @property
    def endog(self) -> Array:
        """The series (T, K), in original units."""
        return self._fitted.sample.endog.copy()

    @property
    def exog(self) -> Array | None:
        """Exog (T, k) in original units, or None."""
        return self._fitted.sample.exog.copy() if self._layout.exog_names else None

    @property
    def endog_lagged(self) -> Array:
        """The regressors (nobs, m)."""
        return self._fitted.design.x.copy()

    @property
    def lam(self) -> float | SeriesT:
        """The strength of the penalty. It means nothing without `penalty`."""
        lam = self._estimate.lam
        is_shaped = np.any(lam) and not isinstance(self.penalty, Uniform)
        if not isinstance(lam, np.ndarray):
            return ShapedLam(lam) if is_shaped else lam
        lams = self._labels.series(lam)
        if is_shaped and isinstance(lams, pd.Series):
            lams.attrs["shaped"] = True
        return lams

    @property
    def penalty(self) -> Penalty:
        """The shape of the penalty, with all that was tuned filled in."""
        return self._estimate.penalty

    @property
    def tuning(self) -> TuningCurve | None:
        """The search for lam, or None if it was given."""
        tuning, lam = self._estimate.tuning, cast("float | pd.Series", self.lam)
        return None if tuning is None else TuningCurve(tuning, lam)

    @property
    def weights(self) -> SeriesT | FrameT:
        """Row weights (nobs,); with robust="volatility", (nobs, K)."""
        weighting, dates = self._estimate.weighting, self._fitted.dates
        if weighting.equations is not None:
            return self._labels.frame(weighting.equations, dates)
        rows = np.ones(len(dates)) if weighting.rows is None else weighting.rows
        return self._labels.series(rows, dates)

    @property
    def params(self) -> FrameT:
        """Coefficients (m, K): regressors down, equations across."""
        return self._labels.frame(self._estimate.params, self._layout.columns)

    @property
    def coefs(self) -> Array:
        """Lag matrices (k_ar, equation, regressor)."""
        return self._estimate.coefs.copy()

    @property
    def coefs_exog(self) -> Array:
        """Coefficients (K, k_exog) on deterministic and exogenous regressors."""
        return self._estimate.params[: self.k_exog].T.copy()

    @property
    def intercept(self) -> Array:
        """The constants (K,), which are zero under trend="n"."""
        return np.asarray(self._estimate.params[0] * (self.trend != "n"))

    @property
    def fittedvalues(self) -> FrameT:
        """One-step predictions (nobs, K), in transformed units."""
        return self._by_row(self._fitted.design.x @ self._estimate.params)

    @property
    def resid(self) -> FrameT:
        """Unweighted residuals (nobs, K), in transformed units."""
        design = self._fitted.design
        return self._by_row(design.y - design.x @ self._estimate.params)

    @property
    def sigma_u(self) -> FrameT:
        """The residual covariance (K, K), divided by the residual df."""
        return self._labels.frame(self._estimate.sigma)

    @property
    def sigma_u_mle(self) -> FrameT:
        """The residual covariance (K, K), divided by the number of observations."""
        return self._labels.frame(self._estimate.sigma_mle)

    @property
    def detomega(self) -> float:
        """The determinant of `sigma_u`."""
        return float(np.linalg.det(self._estimate.sigma))

    @property
    def edf(self) -> SeriesT:
        """Effective degrees of freedom (K,), unpenalised regressors included."""
        return self._labels.series(self._estimate.edf)

    @property
    def df_model(self) -> float:
        """The mean of `edf`."""
        df = float(self._estimate.edf.mean())
        return int(df) if df.is_integer() else df

    @property
    def df_resid(self) -> float:
        """The fitted observations less `df_model`."""
        return self._estimate.nobs - self.df_model

    @property
    def rsquared(self) -> SeriesT:
        """Each equation's R², (K,); uncentred where there is no constant."""
        return self._statistic("rsquared")

    @property
    def rsquared_adj(self) -> SeriesT:
        """R² adjusted by the effective degrees of freedom, (K,)."""
        return self._statistic("rsquared_adj")

    @property
    def info_criteria(self) -> dict[str, float]:
        """`aic`, `bic`, `hqic` and `fpe`, with effective degrees of freedom."""
        return {
            name: value for name, value in self._likelihood().items() if name != "llf"
        }

    @property
    def llf(self) -> float:
        """The Gaussian log likelihood, under any given weights but not robust ones."""
        return self._likelihood()["llf"]

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return self._likelihood()["aic"]

    @property
    def bic(self) -> float:
        """Schwarz's criterion."""
        return self._likelihood()["bic"]

    @property
    def hqic(self) -> float:
        """Hannan and Quinn's criterion."""
        return self._likelihood()["hqic"]

    @property
    def fpe(self) -> float:
        """The final prediction error."""
        return self._likelihood()["fpe"]

    @property
    def roots(self) -> np.ndarray:
        """Inverses of the companion matrix's eigenvalues, largest first."""
        values = process.eigenvalues(self._estimate.coefs)
        roots = np.divide(
            1, values, out=np.full_like(values, np.inf), where=values != 0
        )
        return np.asarray(roots[np.argsort(np.abs(roots))[::-1]])

    @property
    def resid_corr(self) -> Array:
        """The correlation matrix (K, K) of the residuals."""
        return np.asarray(correlations(fit_autocovariances(self._fitted, 0, True))[0])

    def _by_row(self, values: Array) -> FrameT:
        dates = self._fitted.sample.calendar.index[self._fitted.design.rows]
        return self._labels.frame(values, dates)

    def _likelihood(self) -> dict[str, float]:
        found, diagonal = likelihood_statistics(self._estimate)
        if diagonal:
            warn(SINGULAR_LIKELIHOOD, SingularCovarianceWarning)
        return found

    def _statistic(self, name: str) -> SeriesT:
        return self._labels.series(equation_statistics(self._estimate)[name].to_numpy())

    def _label_names(self) -> list[str]:
        return self._fitted.label_names
