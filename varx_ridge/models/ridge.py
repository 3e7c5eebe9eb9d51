"""The ridge model."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from varx_ridge._checks import Array, choice, require_memory
from varx_ridge.analysis.tuning import CoefficientPath
from varx_ridge.data.design import Design
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.objectives import CRITERIA, Problem
from varx_ridge.estimation.penalties import as_penalty
from varx_ridge.estimation.reference import LAM_NAMES, fit_ridge
from varx_ridge.estimation.ridge import (
    SOLVERS,
    RidgeSettings,
    default_penalty,
    objective_for,
    settled_penalty,
    solving,
)
from varx_ridge.estimation.robust import ROBUST_KINDS
from varx_ridge.models.base import VARXModel
from varx_ridge.models.fit_warnings import warn_of_lost_shape, warn_of_trouble
from varx_ridge.models.ridge_results import RidgeVARXResults


class RidgeVARX(VARXModel):
    """A vector autoregression with exogenous regressors and a ridge penalty.

    Parameters
    ----------
    endog : DataFrame, Series or array, (T, K)
        The series to model.
    exog : DataFrame, Series or array, (T, k), optional
        Aligned with `endog` by date.
    lags : int or list of int
        4 means lags 1 to 4, a list just those, and 0 a regression on exog.
    exog_lags : int or list of int
        2 means lags 0 to 2, and a list just those.
    trend : {"n", "c", "ct", "ctt"}
    seasonal : bool or int
        Seasonal dummies for the dates' frequency, or for this period.
    transform : str, int or dict, optional
        One for all of `endog`, or one by series, exog too: "none", "log", "diff",
        "diff2", "logdiff", "logdiff2", "pct_change", a FRED code from 1 to 7, or
        "auto" to difference as `adf_precheck` advises. Forecasts come back in the
        original units; coefficients and responses stay in the transformed ones.
    exclude : dict, optional
        Zero restrictions by equation, as in ``{"oil": ["L1.gdp"]}``. A series' name
        stands for all its lags.
    missing : {"raise", "trim", "drop"}
        "trim" cuts ragged ends. "drop" leaves out each regression row that touches
        a gap, and forecasts fill a ragged end by conditioning.
    dates, freq : optional
        Dates for the rows, and their frequency where it cannot be inferred.
    moving_mean : bool
        Let the intercepts drift, through about two dozen penalised steps.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> data = sm.datasets.macrodata.load_pandas().data
    >>> results = RidgeVARX(data[["infl", "unemp", "tbilrate"]], lags=4).fit()
    >>> results.forecast(8).shape
    (8, 3)
    """

    def fit(
        self,
        *,
        lam: Any = None,
        penalty: Any = None,
        robust: bool | str = False,
        weights: Any = None,
        cov_type: str | None = None,
        cov_kwds: Mapping[str, Any] | None = None,
        solver: str = "auto",
        maxlags: int | None = None,
        ic: str | None = None,
        trend: str | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> RidgeVARXResults:
        """Fit the model.

        Parameters
        ----------
        lam : float, str or splitter, optional
            The strength of the penalty, or how to choose it: "evidence" (the
            default), "aic", "bic", "hqic", "gcv", "loo", `Folds`, `Holdout`,
            `Rolling` or a scikit-learn splitter. 0 is least squares. These aim at
            forecasts. For responses, tests and coefficients use "inference": the
            lighter fit on which the default bands rest.
        penalty : str or Penalty, optional
            Its shape: "uniform", "standardized", "lag", "minnesota" or an object.
            The default is uniform for a number or an information criterion, and
            otherwise Minnesota.
        robust : bool or "volatility"
            True weights extreme rows down. "volatility" also weights each equation's
            rows by the inverse of their local variance.
        weights : Series or array, optional
            Non-negative row weights, which multiply the squared residuals. They say
            how much each row counts; with ``cov_type="ols"`` they are inverse
            variances, as in statsmodels' WLS.
        cov_type : {"sandwich", "ols", "bias-aware", "HC0", "HC1", "HC2", "HC3", "HAC"}
            The default is "sandwich", and with ``lam="inference"`` "bias-aware".
        cov_kwds : dict, optional
            For "HAC": `maxlags` and `use_correction`.
        solver : {"auto", "direct", "woodbury", "cg"}
            "cg" finds the coefficients without a factorisation. Tuning, errors and
            effective degrees of freedom still need one.
        maxlags, ic, trend : optional
            As in statsmodels, overriding the constructor for this fit. `ic` chooses
            the order that `select_order` does with the same `lam`.
        n_jobs, progress : optional
            Workers and a progress bar for a splitter's folds.
        """
        options = {
            "lam": lam,
            "penalty": penalty,
            "robust": robust,
            "weights": copy.deepcopy(weights),
            "cov_type": cov_type,
            "solver": solver,
            "n_jobs": n_jobs,
            "progress": progress,
        }
        warn_of_lost_shape(lam, penalty)
        model, search = self._for_fit(maxlags, ic, trend, options)
        estimate = model._estimator(**options)(model._design)
        if cov_type is None:
            cov_type = "bias-aware" if estimate.is_for_inference else "sandwich"
        fitted = model._fitted(estimate, cov_type, dict(cov_kwds or {}))
        _ = fitted.covariance  # a wrong cov_type should fail here, not at first use
        warn_of_trouble(fitted)
        return RidgeVARXResults(
            model, fitted, options | search | {"cov_kwds": fitted.cov_kwds}
        )

    def path(
        self,
        lams: Any = 50,
        *,
        penalty: Any = None,
        criterion: Any = None,
        weights: Any = None,
    ) -> CoefficientPath:
        """Coefficients along lam.

        Parameters
        ----------
        lams : int or list of float
            Positive values, or how many to spread from no shrinkage to full.
        penalty : str or Penalty, optional
            Uniform by default. What it leaves open is tuned once, by evidence.
        criterion : str or splitter, optional
            Also score each lam, in any of the ways that `fit` can choose one.
        weights : Series or array, optional
        """
        design, rows = self._design, self._weights(weights)
        shape = settled_penalty(design, as_penalty(penalty, "uniform"), rows)
        problem = Problem(design, shape, rows)
        grid: Array
        if np.ndim(lams) == 0:
            low, high = problem.lam_range()
            grid = np.geomspace(
                low * 1e3, max(high / 1e2, low * 1e3), self._path_length(lams)
            )
        else:
            grid = self._given_lams(lams)
        scores = None
        if criterion is not None:
            settings = RidgeSettings(self._lam(criterion, CRITERIA), shape)
            with solving(design):
                scores = objective_for(problem, settings).along(None)(grid)
        return CoefficientPath(
            design, grid, shape, partial(_solve_path, problem, grid), scores
        )

    def _estimator(
        self,
        lam: Any = None,
        penalty: Any = None,
        robust: Any = False,
        weights: Any = None,
        cov_type: str | None = None,
        solver: str = "auto",
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Callable[[Design], Estimate]:
        lam = self._lam("evidence" if lam is None else lam, LAM_NAMES)
        if robust not in (False, *ROBUST_KINDS):
            raise InputError(
                f"robust must be True, False or 'volatility'; got {robust!r}."
            )
        settings = RidgeSettings(
            lam,
            as_penalty(penalty, default_penalty(lam)),
            robust if isinstance(robust, str) else bool(robust),
            self._weights(weights),
            choice(solver, "solver", SOLVERS),
            n_jobs,
            progress,
            inverse_variances=cov_type == "ols" and weights is not None and not robust,
        )
        return partial(fit_ridge, settings=settings)


def _solve_path(problem: Problem, lams: Array) -> tuple[Array, Array]:
    require_memory(len(lams) * problem.shape.base.size, "The path", "Use fewer lams.")
    with solving(problem.design):
        at = problem.along()
        fits = [
            (fit.params, fit.df)
            for fit in (at(lam) if lam else problem.solve(0.0) for lam in lams)
        ]
    params, edf = zip(*fits, strict=True)
    return np.array(params), np.array(edf)
