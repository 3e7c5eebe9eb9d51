"""The lasso model and its results."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NoReturn, TypedDict, overload

import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import significance_level
from varx_ridge._notes import Code, Note
from varx_ridge._types import (
    Array,
    Data,
    Dates,
    FrameT,
    Labelled,
    LassoCriterion,
    Look,
    ModelOptions,
    Names,
    OrderCriterion,
    SeriesT,
    Structure,
    Trend,
    Unlabelled,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.selection.tuning import CoefficientPath
from varx_ridge.analysis.summary.compact import Coefficients
from varx_ridge.analysis.summary.regression import build_summary, z_table
from varx_ridge.analysis.summary.sparsity import plot_selection, selection_table
from varx_ridge.estimation.penalties.names import PenaltyLike
from varx_ridge.estimation.tuning.splitters import Splitter
from varx_ridge.inference.covariance.debiasing import debias
from varx_ridge.models.base import VARXModel, by_keyword
from varx_ridge.models.fit_warnings import warn_of_trouble
from varx_ridge.models.options import LassoLam, LassoOptions
from varx_ridge.models.paths import sparse_path
from varx_ridge.models.results.base import VARXResults
from varx_ridge.models.results.errors import CoefficientErrors
from varx_ridge.models.results.tables import Tabulated
from varx_ridge.report.display import Displayed
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RIDGE_ONLY = ("bse", "stderr", "tvalues", "pvalues", "conf_int", "cov_params")


class _PathOptions(TypedDict, total=False):
    l1_ratio: float
    structure: Structure | None
    relax: bool
    weights: Data | None
    tol: float
    n_jobs: int | None
    progress: bool | None


class LassoVARX(VARXModel[FrameT, SeriesT]):
    """A vector autoregression with exogenous regressors and a sparse penalty.

    Each equation minimises ``RSS / 2 + lam * (l1_ratio * |b|_1 + (1 - l1_ratio) / 2 *
    |b|^2)``, so scikit-learn's ``alpha`` is lam / nobs.

    Parameters
    ----------
    endog : DataFrame, Series or array, (T, K)
        The series to model.
    exog : DataFrame, Series or array, (T, k), optional
        Exogenous series, aligned with `endog` by date.
    lags : int or list of int, default 1
        4 means lags 1 to 4, and a list just those.
    exog_lags, trend, seasonal, transform, exclude, moving_mean : optional
        The rest of the specification, as in `RidgeVARX`.
    missing, dates, freq : optional
        How to treat gaps, and the observations' dates, as in `RidgeVARX`.

    Examples
    --------
    >>> lasso = vr.LassoVARX(endog, lags=2).fit(lam="bic")
    >>> lasso.lag_orders.to_dict()
    {'infl': 2, 'unemp': 2, 'tbilrate': 2}
    """

    default_options = LassoOptions()

    if TYPE_CHECKING:  # labelled data give pandas results, and arrays give arrays
        # fmt: off
        @overload
        def __init__(self: LassoVARX[pd.DataFrame, pd.Series], endog: Labelled,
                     exog: Data | None = None, **options: Unpack[ModelOptions]): ...
        @overload
        def __init__(self: LassoVARX[Array, Array], endog: Unlabelled,
                     exog: Data | None = None, **options: Unpack[ModelOptions]): ...
        @overload
        def __init__(self, endog: Data, exog: Data | None = None, *,
                     dates: Dates, **options: Unpack[ModelOptions]): ...
        def __init__(self, *args: object, **options: object): ...
        # fmt: on

    @by_keyword
    def fit(
        self,
        *,
        lam: LassoLam | None = None,
        penalty: PenaltyLike | None = None,
        l1_ratio: float = 1.0,
        structure: Structure | None = None,
        relax: bool = False,
        by_equation: bool = False,
        one_se: bool = False,
        robust: bool = False,
        weights: Data | None = None,
        tol: float = 1e-10,
        maxlags: int | None = None,
        ic: OrderCriterion | None = None,
        trend: Trend | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> LassoVARXResults[FrameT, SeriesT]:
        """Fit the model.

        Parameters
        ----------
        lam : float, one float for each equation, str or splitter, optional
            The strength, or how to choose it: "aic", "bic", "hqic", "ebic"
            (the extended BIC, for many regressors) or a splitter. The default is
            ``Rolling()``.
        penalty : str or Penalty, optional
            A change of units for the coefficients. The default is uniform for a given
            lam and standardized for a chosen one; with "own-other", that is
            ``Standardized(own=1 / (K - 1))``. What it leaves open is tuned by the
            evidence (the marginal likelihood) of a ridge fit.
        l1_ratio : float, default 1.0
            1 is the lasso, 0 ridge, and between them the elastic net.
        structure : str, optional
            Hierarchical lags, where a lag enters only if the shorter ones do:
            "componentwise" (a lag order for each equation), "elementwise" (one for each
            series in each equation) or "own-other" (componentwise, with the own lag
            entering first). Groups within each equation, which enter or leave whole:
            "lag", "series" or "exog". By default each coefficient is selected alone.
        relax : bool, default False
            Refit the selected coefficients by least squares.
        by_equation : bool, default False
            Choose a lam for each equation.
        one_se : bool, default False
            With a splitter, take the largest lam within a standard error of the best.
        robust : bool, default False
            Use the observation weights of a robust ridge fit.
        weights, maxlags, ic, trend, n_jobs, progress : optional
            As in `RidgeVARX.fit`.
        tol : float, default 1e-10
            The duality gap at which to stop, relative to the total sum of squares.

        Returns
        -------
        LassoVARXResults
            The sparse estimates. For standard errors, call their `debiased`.

        Examples
        --------
        >>> lasso = vr.LassoVARX(endog, lags=2).fit(lam="bic")
        >>> int(lasso.selected["unemp"].sum())  # of 7 coefficients
        5
        """
        options = LassoOptions(
            lam, penalty, robust, weights, l1_ratio, structure, relax, by_equation,
            one_se, tol, maxlags=maxlags, ic=ic, trend=trend, n_jobs=n_jobs,
            progress=progress,
        )  # fmt: skip
        model, fitted, options = self._estimate(options)
        warn_of_trouble(fitted)
        return LassoVARXResults(model, fitted, options)

    def path(
        self,
        lams: int | Unlabelled = 50,
        *,
        penalty: PenaltyLike | None = None,
        criterion: LassoCriterion | Splitter | None = None,
        depth: float = 1000,
        **options: Unpack[_PathOptions],
    ) -> CoefficientPath:
        """Coefficients along lam, from the largest lam down.

        Parameters
        ----------
        lams : int or list of float, default 50
            Values, or how many to spread from the smallest lam that zeroes every
            coefficient down to that over `depth`.
        penalty : str or Penalty, optional
            Uniform for given values, and otherwise standardized.
        criterion : str or splitter, optional
            Also score each lam, in any of the ways that `fit` can choose one.
        depth : float, default 1000
            The largest lam over the smallest, where `lams` is a count.
        **options
            `l1_ratio`, `structure`, `relax`, `weights`, `tol`, `n_jobs` and `progress`,
            as in `fit`.

        Returns
        -------
        CoefficientPath
            The lams, and the coefficients (lams, m, K) at each.

        Examples
        --------
        >>> vr.LassoVARX(endog, lags=2).path(10).params.shape
        (10, 7, 3)
        """
        plain = LassoOptions(
            criterion, penalty, False, maxlags=None, ic=None, trend=None
        )
        fit = plain.changed(options)
        return sparse_path(self.definition, lams, depth, fit)


class LassoVARXResults(VARXResults[FrameT, SeriesT], Tabulated):
    """The results of `LassoVARX.fit`.

    They have the members of `RidgeVARXResults`, except for standard errors and what
    rests on them: see `debiased`.
    """

    model: LassoVARX[FrameT, SeriesT]
    _model_type, _saved_as = LassoVARX, "lasso"

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            if name in _RIDGE_ONLY:
                raise AttributeError(
                    f"The lasso has no {name}. Use results.debiased()."
                )
            raise AttributeError(f"{type(self).__name__!r} has no attribute {name!r}")

    @property
    def selected(self) -> FrameT:
        """Which coefficients (m, K) are not zero."""
        return self._labels.frame(self._estimate.params != 0, self._layout.columns)

    @property
    def lag_orders(self) -> SeriesT:
        """The longest lag of endog (K,) that each equation kept."""
        endog = slice(self._layout.first_lag, None)
        lags = self._layout.lag[endog, None] * (self._estimate.params[endog] != 0)
        return self._labels.series(lags.max(axis=0, initial=0))

    @property
    def coefficients(self) -> Coefficients:
        caution = "The lasso has no standard errors, and so no stars."
        return Coefficients(self._fitted, self._estimate.params, None, "", caution)

    def debiased(self) -> DebiasedLasso[FrameT]:
        """Debiased coefficients, which have normal errors and intervals.

        Returns
        -------
        DebiasedLasso
            Its `params`, `bse`, `pvalues` and `conf_int` are laid out as a ridge fit's.

        Examples
        --------
        >>> lasso = vr.LassoVARX(endog, lags=2).fit(lam="bic")
        >>> lasso.debiased().bse.shape
        (7, 3)
        """
        return DebiasedLasso(self._fitted, self._options.shaping)

    def summary(self, *, equations: Names = None) -> Report:
        """The selected coefficients as a statsmodels ``Summary``, without errors.

        Parameters
        ----------
        equations : name or list of names, optional
            The equations to show. The default is all or, with over ten series, only
            each equation's measures of fit.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> lasso = vr.LassoVARX(endog, lags=2).fit(lam="bic")
        >>> lasso.summary(equations="infl").tables[0].title
        'Lasso VARX Results'
        """
        notes = [
            Note(
                "The lasso has no standard errors, and a zero is not evidence of no "
                "effect.",
                Code(" debiased() gives errors and intervals."),
            )
        ]
        fitted, shaping = self._fitted, self._options.shaping
        if settings := [f"{k}={v!r}" for k, v in shaping.items() if k != "robust"]:
            notes.append(Note(Code(f"Fitted with {', '.join(settings)}.")))
        heading = ("Lasso VARX Results", "none")
        table = partial(selection_table, self._estimate)
        return build_summary(fitted, *heading, table, equations, notes, shaping)

    def plot_sparsity(self, equations: Names = None, **options: Unpack[Look]) -> Figure:
        """Plot the standardised coefficients as heat maps, where zeros are blank.

        Parameters
        ----------
        equations : name or list of names, optional
            The equations to show. The default is all.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names), and `cmap`.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each lag, with equations down and regressors across.

        Examples
        --------
        >>> lasso = vr.LassoVARX(endog, lags=2).fit(lam="bic")
        >>> figure = lasso.plot_sparsity()
        """
        chosen = self._fitted.sample.locate(equations, "equations")
        return plot_selection(self._estimate, chosen, options)


class DebiasedLasso(Displayed, CoefficientErrors[FrameT], Tabulated):
    """Debiased coefficients with their errors, from ``results.debiased()``.

    They are not sparse. Where observations are at least twice the regressors, they are
    those of least squares.
    """

    def __init__(self, fitted: Fitted, shaping: Mapping[str, object]) -> None:
        self._fitted, self._shaping = fitted, shaping
        self._coefficients, self._errors = debias(fitted.estimate)

    @property
    def params(self) -> FrameT:
        """Debiased coefficients (m, K)."""
        return self._frame(self._coefficients)

    def summary(self, alpha: float = 0.05, *, equations: Names = None) -> Report:
        """The regression tables, as a statsmodels ``Summary``.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.
        equations : name or list of names, optional
            The equations to show. The default is all or, with over ten series, only
            each equation's measures of fit.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> lasso = vr.LassoVARX(endog, lags=2).fit(lam="bic")
        >>> lasso.debiased().summary(equations="infl").tables[0].title
        'Debiased Lasso VARX Results'
        """
        table = partial(
            z_table, self._fitted, *self._estimates(), significance_level(alpha)
        )
        notes = [
            "Coefficients are debiased; the measures of fit are the lasso's. Errors "
            "assume homoskedasticity, and with many regressors a sparse truth."
        ]
        heading = "Debiased Lasso VARX Results", "debiased"
        return build_summary(
            self._fitted, *heading, table, equations, notes, self._shaping
        )

    @property
    def coefficients(self) -> Coefficients:
        caution = "Coefficients are debiased; the measures of fit are the lasso's."
        return Coefficients(self._fitted, *self._estimates(), "debiased", caution)

    def _estimates(self) -> tuple[Array, Array]:
        return self._coefficients, self._errors

    def _overview(self) -> Report:
        return self.summary()

    def _label_names(self) -> list[str]:
        return self._fitted.label_names
