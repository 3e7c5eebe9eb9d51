"""The ridge model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, cast, overload

import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import choice
from varx_ridge._types import (
    Array,
    CovOptions,
    CovType,
    Data,
    Dates,
    FrameT,
    Labelled,
    ModelOptions,
    OrderCriterion,
    RidgeCriterion,
    Robust,
    SeriesT,
    Solver,
    Trend,
    Unlabelled,
)
from varx_ridge.analysis.selection.tuning import CoefficientPath
from varx_ridge.estimation.penalties.names import PenaltyLike
from varx_ridge.estimation.tuning.splitters import Splitter
from varx_ridge.models.base import VARXModel, by_keyword
from varx_ridge.models.fit_warnings import warn_of_trouble
from varx_ridge.models.options import RidgeLam, RidgeOptions
from varx_ridge.models.paths import ridge_path
from varx_ridge.models.results.ridge import RidgeVARXResults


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
        Seasonal dummies for the dates' frequency, or for this period in rows. A list
        such as ``[24, 168, 8766]`` has several periods: dummies for whole ones up to
        168, and four pairs of Fourier terms for others. A dict sets the number of
        pairs, as in ``{7: "dummies", 365.25: 6}``. "centered" dummies sum to zero over
        their period, so that the constant is the mean season's.
    transform : str, int or dict, optional
        One for all of `endog`, or one by series, exog too: "none", "log", "diff",
        "diff2", "logdiff", "logdiff2", "pct_change", "log1p" or "log1pdiff" for counts
        with zeros, "logit" or "logitdiff" for shares, a FRED code from 1 to 7, or
        "auto" to difference as `adf_precheck` advises. Forecasts come back in the
        original units; coefficients and responses stay in the transformed ones.
    exclude : dict, optional
        Zero restrictions by equation, as in ``{"oil": ["L1.gdp"]}``. A series' name
        stands for all its lags, and "before" for the steps of a moving mean.
    missing : {"raise", "trim", "drop"}, default "raise"
        "raise" refuses any gap. "trim" cuts ragged ends. "drop" leaves out each
        regression row that touches a gap, and forecasts fill a ragged end by
        conditioning. statsmodels' "none" is "raise".
    dates, freq : optional
        Dates for the rows, and their frequency where it cannot be inferred.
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
            True weights extreme rows down. "volatility" also weights each equation's
            rows by the inverse of their local variance.
        weights : Series or array, optional
            Non-negative row weights, which multiply the squared residuals. They say how
            much each row counts; with ``cov_type="ols"`` they are inverse variances, as
            in statsmodels' WLS.
        cov_type : str, optional
            The covariance behind standard errors. The default is "sandwich", the noise
            in the shrunken estimate, and with ``lam="inference"`` it is "bias-aware",
            which also allows for the bias of shrinkage. The others are "ols"; "HC0",
            "HC1", "HC2" and "HC3" for heteroskedasticity; and "HAC" for autocorrelation
            too.
        cov_kwds : dict, optional
            For "HAC": `maxlags` and `use_correction`.
        solver : {"auto", "direct", "woodbury", "cg"}, default "auto"
            "direct" factors a matrix as large as the regressors are many, "woodbury"
            one as large as the rows are, and "auto" chooses. "cg" finds the
            coefficients without a factorisation. Tuning, errors and effective degrees
            of freedom (the count of coefficients, discounted for shrinkage) still need
            one.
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
