"""The lasso model."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varx_ridge._checks import Array, choice, fraction, non_negative
from varx_ridge.analysis.fitted import locate_series
from varx_ridge.analysis.tuning import CoefficientPath
from varx_ridge.data.design import Design
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.lasso import (
    CRITERIA,
    LassoSettings,
    estimate_lasso,
    score_grid,
    solve_path,
    sparse_problem,
)
from varx_ridge.estimation.penalties import Standardized, as_penalty
from varx_ridge.estimation.ridge import RidgeSettings, estimate_ridge, solving
from varx_ridge.estimation.sparse_problem import SparseProblem, Sparsity
from varx_ridge.estimation.splitters import Rolling, Splits
from varx_ridge.estimation.structures import STRUCTURES
from varx_ridge.models.base import VARXModel
from varx_ridge.models.fit_warnings import warn_of_lost_shape, warn_of_trouble
from varx_ridge.models.lasso_results import LassoVARXResults


class LassoVARX(VARXModel):
    """A vector autoregression with exogenous regressors and a sparse penalty.

    Takes the arguments of `RidgeVARX`. Each equation minimises
    ``RSS / 2 + lam * (l1_ratio * |b|_1 + (1 - l1_ratio) / 2 * |b|^2)``, so
    scikit-learn's ``alpha`` is lam / nobs.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> data = sm.datasets.macrodata.load_pandas().data
    >>> model = LassoVARX(data[["infl", "unemp", "tbilrate"]], lags=4)
    >>> int(model.fit(lam="bic").lag_orders["unemp"]) <= 4
    True
    """

    def fit(
        self,
        *,
        lam: Any = None,
        penalty: Any = None,
        l1_ratio: float = 1.0,
        structure: str | None = None,
        relax: bool = False,
        by_equation: bool = False,
        one_se: bool = False,
        robust: bool = False,
        weights: Any = None,
        tol: float = 1e-10,
        maxlags: int | None = None,
        ic: str | None = None,
        trend: str | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> LassoVARXResults:
        """Fit the model.

        Parameters
        ----------
        lam : float, one float for each equation, str or splitter, optional
            The strength, or how to choose it: "aic", "bic", "hqic", "ebic" or a
            splitter. The default is ``Rolling()``.
        penalty : str or Penalty, optional
            A change of units for the coefficients. The default is uniform for a
            given lam and standardized for a chosen one; with "own-other", that is
            ``Standardized(own=1 / (K - 1))``. What it leaves open is tuned by the
            ridge evidence.
        l1_ratio : float
            1 is the lasso, 0 ridge, and between them the elastic net.
        structure : str, optional
            Hierarchical lags: "componentwise", "elementwise" or "own-other". Groups
            within each equation: "lag", "series" or "exog".
        relax : bool
            Refit the selected coefficients by least squares.
        by_equation : bool
            Choose a lam for each equation.
        one_se : bool
            With a splitter, take the largest lam within a standard error of the best.
        robust : bool
            Use the row weights of a robust ridge fit.
        weights, maxlags, ic, trend, n_jobs, progress
            As in `RidgeVARX.fit`.
        tol : float
            The duality gap at which to stop, relative to the total sum of squares.
        """
        options = {
            "lam": lam,
            "penalty": penalty,
            "l1_ratio": l1_ratio,
            "structure": structure,
            "relax": relax,
            "by_equation": by_equation,
            "one_se": one_se,
            "robust": robust,
            "weights": copy.deepcopy(weights),
            "tol": tol,
            "n_jobs": n_jobs,
            "progress": progress,
        }
        warn_of_lost_shape(lam, penalty)
        model, search = self._for_fit(maxlags, ic, trend, options)
        fitted = model._fitted(model._estimator(**options)(model._design))
        warn_of_trouble(fitted)
        return LassoVARXResults(model, fitted, options | search)

    def path(
        self,
        lams: Any = 50,
        *,
        penalty: Any = None,
        criterion: Any = None,
        depth: float = 1000,
        **options: Any,
    ) -> CoefficientPath:
        """Coefficients along lam, from the largest lam down.

        Parameters
        ----------
        lams : int or list of float
            Values, or how many to spread from the smallest lam that zeroes every
            coefficient down to that over `depth`.
        penalty : str or Penalty, optional
            Uniform for given values, and otherwise standardized.
        criterion : str or splitter, optional
            Also score each lam, in any of the ways that `fit` can choose one.
        depth : float
        **options
            `l1_ratio`, `structure`, `relax`, `weights` and `tol`, as in `fit`.
        """
        is_count = np.ndim(lams) == 0
        settings = lasso_settings(
            self,
            1.0,
            as_penalty(penalty, "standardized" if is_count else "uniform"),
            **options,
        )
        with solving(self._design):
            sparse = sparse_problem(self._design, settings)
            if is_count:
                if non_negative(depth, "depth") <= 1:
                    raise InputError(f"depth must be above 1; got {depth}.")
                grid = sparse.lam_max().max() * np.geomspace(
                    1, 1 / depth, self._path_length(lams)
                )
            else:
                grid = np.sort(self._given_lams(lams))[::-1]
            scores = None
            if criterion is not None:
                scores = score_grid(
                    sparse, grid, replace(settings, lam=self._lam(criterion, CRITERIA))
                ).joint
        solve = partial(_solve_grid, sparse, grid, settings.tol)
        return CoefficientPath(
            self._design, grid, sparse.problem.penalty, solve, scores
        )

    def _estimator(
        self, robust: bool = False, **options: Any
    ) -> Callable[[Design], Estimate]:
        if robust not in (True, False):
            raise InputError(
                f"robust must be True or False for the lasso; got {robust!r}."
            )
        return partial(
            _robustly if robust else estimate_lasso,
            settings=lasso_settings(self, **options),
        )


def lasso_settings(
    model: VARXModel,
    lam: Any = None,
    penalty: Any = None,
    l1_ratio: float = 1.0,
    structure: str | None = None,
    relax: bool = False,
    by_equation: bool = False,
    one_se: bool = False,
    weights: Any = None,
    tol: float = 1e-10,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> LassoSettings:
    if isinstance(lam, Mapping | pd.Series | list | tuple | np.ndarray):
        lam = _lam_by_equation(lam, model)
    else:
        lam = model._lam(Rolling() if lam is None else lam, CRITERIA)
    if non_negative(l1_ratio, "l1_ratio") > 1:
        raise InputError(f"l1_ratio must lie from 0 to 1; got {l1_ratio}.")
    if (
        structure is not None
        and choice(structure, "structure", STRUCTURES)
        and not l1_ratio
    ):
        raise InputError("A structure needs l1_ratio above 0.")
    is_chosen = isinstance(lam, str | Splits)
    if penalty is None and is_chosen and structure == "own-other":
        # A norm over K - 1 other series lets each in cheaply; this evens it out.
        penalty = Standardized(own=1 / max(model.neqs - 1, 1))
    return LassoSettings(
        lam,
        as_penalty(penalty, "standardized" if is_chosen else "uniform"),
        Sparsity(float(l1_ratio), structure, bool(relax)),
        bool(by_equation),
        bool(one_se),
        model._weights(weights),
        fraction(tol, "tol"),
        n_jobs,
        progress,
    )


def _lam_by_equation(lam: Any, model: VARXModel) -> Array:
    if isinstance(lam, Mapping | pd.Series):
        pairs = dict(lam.items())
        order = np.argsort(locate_series(list(pairs), model._sample.columns, "lam"))
        lam = np.array(list(pairs.values()))[order]
    if np.shape(lam) != (model.neqs,):
        raise InputError(
            f"lam must be one number, or one for each of the {model.neqs} equations."
        )
    return np.array([non_negative(each, "lam") for each in lam])


def _robustly(design: Design, settings: LassoSettings) -> Estimate:
    pilot = RidgeSettings(
        "evidence", as_penalty("minnesota", ""), True, settings.weights
    )
    weighting = estimate_ridge(design, pilot).weighting
    return replace(
        estimate_lasso(design, replace(settings, weights=weighting.rows)),
        weighting=weighting,
    )


def _solve_grid(sparse: SparseProblem, grid: Array, tol: float) -> tuple[Array, Array]:
    with solving(sparse.problem.design):
        return solve_path(
            sparse, np.repeat(grid[:, None], len(sparse.weight), axis=1), tol
        )
