"""The ridge model and its results."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING, Literal, cast, overload

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import choice, significance_level
from varx_ridge._types import (
    Array,
    CovOptions,
    CovType,
    Data,
    Dates,
    FrameT,
    Labelled,
    ModelOptions,
    Names,
    OrderCriterion,
    RidgeCriterion,
    Robust,
    SeriesT,
    Solver,
    Trend,
    Unlabelled,
)
from varx_ridge.analysis.cautions import coefficient_notes, table_caution
from varx_ridge.analysis.selection.tuning import CoefficientPath
from varx_ridge.analysis.summary.compact import Coefficients
from varx_ridge.analysis.summary.regression import build_summary, z_table
from varx_ridge.estimation.penalties.names import PenaltyLike
from varx_ridge.estimation.tuning.splitters import Splitter
from varx_ridge.models.base import VARXModel, by_keyword
from varx_ridge.models.fit_warnings import warn_of_trouble
from varx_ridge.models.options import RidgeLam, RidgeOptions
from varx_ridge.models.paths import ridge_path
from varx_ridge.models.results.base import VARXResults
from varx_ridge.models.results.errors import CoefficientErrors
from varx_ridge.models.results.tables import Tabulated
from varx_ridge.report.tables import Report


class RidgeVARX(VARXModel[FrameT, SeriesT]):
    """A vector autoregression with exogenous regressors and a ridge penalty.

    Parameters
    ----------
    endog : DataFrame, Series or array, (T, K)
        The series to model.
    exog : DataFrame, Series or array, (T, k), optional
        Exogenous series, aligned with `endog` by date.
    lags : int or list of int, default 1
        The lags of `endog`: 4 means lags 1 to 4, a list just those, and 0 a regression
        on exog.
    exog_lags : int or list of int, default 0
        The lags of `exog`: 0 is its current value alone, 2 means lags 0 to 2, and a
        list just those.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The deterministic terms: none, a constant, also a linear trend, or also a
        quadratic one.
    seasonal : bool, int, list or dict, default False
        Seasonal dummies for the dates' frequency, or for a cycle of this many periods.
        A list such as ``[24, 168, 8766]`` has several periods: dummies for whole ones
        up to 168, and four pairs of Fourier terms for others. A dict sets the number of
        pairs, as in ``{7: "dummies", 365.25: 6}``. "centered" dummies sum to zero over
        their period, so that the constant is the mean season's.
    transform : str, int or dict, optional
        One for all of `endog`, or one by series, exog too: "none", "log", "diff",
        "diff2", "logdiff", "logdiff2", "pct_change" (a fraction, as in pandas), "log1p"
        or "log1pdiff" for counts, whose forecasts stop at zero, "logit" or "logitdiff"
        for shares, a FRED code from 1 to 7, or "auto" to difference as `adf_precheck`
        advises. Forecasts come back in the original units; coefficients and responses
        stay in the transformed ones.
    exclude : dict, optional
        Zero restrictions by equation, as in ``{"oil": ["L1.gdp"]}``. A series' name
        stands for all its lags, and "before" for the steps of `moving_mean`.
    missing : {"raise", "trim", "drop"}, default "raise"
        "raise" refuses any gap. "trim" cuts ragged ends. "drop" leaves out each
        observation that touches a gap, and forecasts fill a ragged end by conditioning.
        statsmodels' "none" is "raise".
    dates, freq : optional
        Dates for the observations, and their frequency where it cannot be inferred.
    moving_mean : bool, default False
        Let the intercepts drift, through about two dozen penalised steps.

    Examples
    --------
    >>> varx = vr.RidgeVARX(data[["infl", "unemp"]], data[["tbilrate"]], lags=1)
    >>> varx.fit().params.index.tolist()
    ['const', 'tbilrate', 'L1.infl', 'L1.unemp']
    """

    default_options = RidgeOptions()

    if TYPE_CHECKING:  # labelled data give pandas results, and arrays give arrays
        # fmt: off
        @overload
        def __init__(self: RidgeVARX[pd.DataFrame, pd.Series], endog: Labelled,
                     exog: Data | None = None, **options: Unpack[ModelOptions]): ...
        @overload
        def __init__(self: RidgeVARX[Array, Array], endog: Unlabelled,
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
        lam: RidgeLam | None = None,
        penalty: PenaltyLike | None = None,
        robust: Robust = False,
        weights: Data | None = None,
        cov_type: CovType | None = None,
        cov_kwds: CovOptions | None = None,
        solver: Solver = "auto",
        maxlags: int | None = None,
        ic: OrderCriterion | None = None,
        trend: Trend | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
        method: Literal["ols"] = "ols",
        verbose: bool = False,
    ) -> RidgeVARXResults[FrameT, SeriesT]:
        """Fit the model.

        Parameters
        ----------
        lam : float, str or splitter, optional
            The strength of the penalty, or how to choose it. The default, "evidence",
            maximises the marginal likelihood of the data. The others are "aic", "bic",
            "hqic", "gcv" (generalised cross-validation), "loo" (leave-one-out),
            `Folds`, `Holdout`, `Rolling` or a scikit-learn splitter. These aim at
            forecasts. For responses, tests and coefficients use "inference": the
            lighter fit on which the default bands rest. 0 is least squares.
        penalty : str or Penalty, optional
            Its shape: "uniform", "standardized", "lag", "minnesota" or an object. The
            default is uniform for a number or an information criterion, and otherwise
            Minnesota.
        robust : bool or "volatility", default False
            True weights outliers down. "volatility" also weights each equation's
            observations by the inverse of their local variance.
        weights : Series or array, optional
            Non-negative observation weights, which multiply the squared residuals. They
            say how much each one counts; with ``cov_type="ols"`` they are inverse
            variances, as in statsmodels' WLS.
        cov_type : str, optional
            The covariance behind standard errors. The default is "sandwich", the noise
            in the shrunken estimate, and with ``lam="inference"`` it is "bias-aware",
            which also allows for the bias of shrinkage. The others are "ols"; "HC0",
            "HC1", "HC2" and "HC3" for heteroskedasticity; and "HAC" for autocorrelation
            too.
        cov_kwds : dict, optional
            For "HAC": `maxlags` and `use_correction`.
        solver : {"auto", "direct", "woodbury", "cg"}, default "auto"
            "direct" factors an m by m matrix, "woodbury" a T by T one, and "auto"
            chooses. "cg" finds the coefficients without a factorisation. Tuning, errors
            and effective degrees of freedom (the count of coefficients, discounted for
            shrinkage) still need one.
        maxlags, ic, trend : optional
            As in statsmodels, overriding the constructor for this fit. `maxlags` is the
            lag order or, with `ic`, the longest to try. `ic` is "aic", "bic", "hqic" or
            "fpe", and chooses the order that `select_order` does with the same `lam`.
        n_jobs, progress : optional
            Workers and a progress bar for a splitter's folds.
        method, verbose : optional
            As in statsmodels: the only method is "ols", and `verbose` prints the orders
            that `ic` compares.

        Returns
        -------
        RidgeVARXResults
            The estimates, with forecasts, impulse responses and tests.

        Examples
        --------
        >>> ridge, ols = model.fit(), model.fit(lam=0)
        >>> ridge.params.shape
        (7, 3)
        >>> ridge.df_model < ols.df_model
        True
        """
        choice(method, "method", ("ols",))
        cov_kwds = cast(CovOptions, dict(cov_kwds or {}))
        options = RidgeOptions(
            lam, penalty, robust, weights, cov_type, cov_kwds, solver,
            maxlags=maxlags, ic=ic, trend=trend, n_jobs=n_jobs, progress=progress,
        )  # fmt: skip
        model, fitted, options = self._estimate(options, verbose)
        fitted.uncertainty.covariance()  # a wrong cov_type should fail here
        warn_of_trouble(fitted)
        return RidgeVARXResults(model, fitted, options)

    def path(
        self,
        lams: int | Unlabelled = 50,
        *,
        penalty: PenaltyLike | None = None,
        criterion: RidgeCriterion | Splitter | None = None,
        weights: Data | None = None,
    ) -> CoefficientPath:
        """The coefficients at each of many strengths of the penalty.

        Parameters
        ----------
        lams : int or list of float, default 50
            Positive values, or how many to spread from no shrinkage to full.
        penalty : str or Penalty, optional
            The penalty's shape, uniform by default. What it leaves open is tuned once,
            by the evidence (the marginal likelihood of the data).
        criterion : str or splitter, optional
            Also score each lam, in any of the ways that `fit` can choose one.
        weights : Series or array, optional
            Row weights, as in `fit`.

        Returns
        -------
        CoefficientPath
            The lams, and the coefficients (lams, m, K) at each.

        Examples
        --------
        >>> model.path([1, 10, 100, 1000], criterion="gcv").params.shape
        (4, 7, 3)
        """
        options = RidgeOptions(criterion, penalty, weights=weights)
        return ridge_path(self.definition, lams, options)


class RidgeVARXResults(
    VARXResults[FrameT, SeriesT], CoefficientErrors[FrameT], Tabulated
):
    """The results of `RidgeVARX.fit`.

    Names shared with statsmodels' ``VARResults`` keep their meaning and layout.
    Members are pandas objects if the data were, except those that statsmodels
    gives as arrays.
    """

    model: RidgeVARX[FrameT, SeriesT]
    _model_type, _saved_as = RidgeVARX, "ridge"

    @property
    def lam(self) -> float:
        """The strength of the penalty. It means nothing without `penalty`."""
        return cast(float, super().lam)

    @property
    def cov_type(self) -> CovType:
        """The kind of covariance behind `bse`."""
        return self._fitted.uncertainty.cov_type

    @property
    def fvalue(self) -> SeriesT:
        """Each equation's F statistic (K,) against a constant alone."""
        return self._statistic("fvalue")

    @property
    def stderr_dt(self) -> Array:
        """The rows of `bse` for deterministic terms and exog."""
        return np.asarray(self.bse)[: self.k_exog]

    @property
    def stderr_endog_lagged(self) -> Array:
        """The rows of `bse` for the lags of endog."""
        return np.asarray(self.bse)[self.k_exog :]

    @property
    def tvalues_dt(self) -> Array:
        """The rows of `tvalues` for deterministic terms and exog."""
        return np.asarray(self.tvalues)[: self.k_exog]

    @property
    def tvalues_endog_lagged(self) -> Array:
        """The rows of `tvalues` for the lags of endog."""
        return np.asarray(self.tvalues)[self.k_exog :]

    @property
    def pvalues_dt(self) -> Array:
        """The rows of `pvalues` for deterministic terms and exog."""
        return np.asarray(self.pvalues)[: self.k_exog]

    @property
    def pvalues_endog_lagged(self) -> Array:
        """The rows of `pvalues` for the lags of endog."""
        return np.asarray(self.pvalues)[self.k_exog :]

    def cov_params(self, equation: Hashable = None) -> FrameT:
        """The covariance of the coefficients, under the fit's `cov_type`.

        Parameters
        ----------
        equation : str or int, optional
            Give only this equation's block. The default is all equations jointly.

        Returns
        -------
        DataFrame or ndarray, (m K, m K) or (m, m)
            Indexed by regressor and equation, with equations running fastest; for one
            equation, by regressor.

        Examples
        --------
        >>> res.cov_params().shape, res.cov_params("infl").shape
        ((21, 21), (7, 7))
        """
        covariance = self._fitted.uncertainty.covariance()
        columns = self._layout.columns
        if equation is not None:
            chosen = self._fitted.sample.locate([equation], "equation")
            return self._labels.frame(
                covariance.joint(chosen)[0, :, 0], columns, columns
            )
        joint = covariance.joint(range(self.neqs)).transpose(1, 0, 3, 2)
        index = self._coefficient_index()
        return self._labels.frame(joint.reshape(len(index), -1), index, index)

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
            It prints, shows in Jupyter, and has `to_latex`, `as_latex`, `as_html` and
            `as_csv`.

        Examples
        --------
        >>> report = res.summary(equations="infl")
        >>> report.tables[0].title
        'Ridge VARX Results'
        """
        fitted, shaping = self._fitted, self._options.shaping
        table = partial(z_table, fitted, *self._estimates(), significance_level(alpha))
        heading = ("Ridge VARX Results", self.cov_type)
        notes = coefficient_notes(fitted)
        return build_summary(fitted, *heading, table, equations, notes, shaping)

    @property
    def coefficients(self) -> Coefficients:
        caution = table_caution(self._fitted)
        return Coefficients(self._fitted, *self._estimates(), self.cov_type, caution)

    def _estimates(self) -> tuple[Array, Array]:
        return self._estimate.params, np.sqrt(
            self._fitted.uncertainty.covariance().variances
        )
