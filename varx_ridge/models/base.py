"""What the ridge and lasso models share: data, specification and lag order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import ClassVar, Generic, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from statsmodels.tsa.base.tsa_model import TimeSeriesModel
from typing_extensions import Self, Unpack

from varx_ridge._types import (
    AdfOptions,
    AllModelOptions,
    Array,
    ByName,
    Data,
    Date,
    Dates,
    FrameT,
    Frequency,
    Labelled,
    Lags,
    Missing,
    Names,
    Seasonal,
    SeriesT,
    Subset,
    Transforms,
    Trend,
)
from varx_ridge.analysis.diagnostics.precheck import Precheck
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.forecasting.prediction import predict
from varx_ridge.analysis.selection.order import LagOrder
from varx_ridge.data.formula import parse_formula
from varx_ridge.data.frames import is_bare
from varx_ridge.data.mixed import refuse_mixed
from varx_ridge.data.sample import build_sample
from varx_ridge.data.specification import Specification, as_restrictions
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties.coefficient_tables import like_params
from varx_ridge.inference.uncertainty.base import Uncertainty
from varx_ridge.models.definition import Definition
from varx_ridge.models.fit_warnings import warn_of_deterministic, warn_of_lost_shape
from varx_ridge.models.options import EstimatorKeywords, FitOptions
from varx_ridge.models.order_search import Options, compare_orders, with_order
from varx_ridge.report.display import Displayed
from varx_ridge.report.tables import Report


class _OrderOptions(EstimatorKeywords, total=False):
    n_jobs: int | None
    progress: bool | None


Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def by_keyword(fit: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """statsmodels' fit(2) means two lags, and must not pass for lam=2."""

    @wraps(fit)
    def guarded(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if len(args) > 1:
            raise TypeError(
                f"fit takes keywords only. For statsmodels' fit({args[1]!r}), write "
                f"fit(maxlags={args[1]!r}, lam=0); for a penalty, fit(lam={args[1]!r})."
            )
        return fit(*args, **keywords)

    return guarded


class VARXModel(Displayed, TimeSeriesModel, Generic[FrameT, SeriesT]):  # type: ignore[misc]
    """The base class of the models, for annotations and `isinstance`."""

    # With `from_definition`, all that results, backtests and files use of a model.
    definition: Definition
    default_options: ClassVar[FitOptions]

    def __init__(
        self,
        endog: Data,
        exog: Data | None = None,
        *,
        lags: Lags = 1,
        exog_lags: Lags = 0,
        trend: Trend = "c",
        seasonal: Seasonal = False,
        transform: Transforms | None = None,
        exclude: ByName[Names] | None = None,
        missing: Missing = "raise",
        dates: Dates | None = None,
        freq: Frequency | None = None,
        moving_mean: bool = False,
    ) -> None:
        if isinstance(endog, list | tuple):
            refuse_mixed(endog)
        zeros = as_restrictions(exclude)
        spec = Specification(lags, exog_lags, trend, seasonal, bool(moving_mean), zeros)
        try:
            sample = build_sample(endog, exog, transform, missing, dates, freq)
            self._adopt(Definition.of(sample, spec))
        except InputError:
            refuse_mixed(endog)  # which may be the cause
            raise
        if sample.missing == "drop":
            sample.warn_of_lost_rows(self.definition.design.layout.reach)
        warn_of_deterministic(sample)

    @classmethod
    def from_definition(cls, definition: Definition) -> Self:
        model: Self = cls.__new__(cls)
        model._adopt(definition)
        return model

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Labelled,
        subset: Subset | None = None,
        *,
        eval_env: int = 0,
        **options: Unpack[AllModelOptions],
    ) -> Self:
        """A model from a patsy formula, such as ``"gdp + infl ~ oil + C(regime)"``.

        The left side lists endog and the right side exog; ``- 1`` sets ``trend="n"``.
        The formula's transforms and categories are applied again to future exog.

        Parameters
        ----------
        formula : str
            A patsy formula, with endog on the left and exog on the right.
        data : DataFrame
            The variables that the formula names, a row for each period.
        subset : index or boolean array, optional
            The rows of `data` to use. The default is all.
        eval_env : int, default 0
            How many frames above the caller to look for the formula's other names.
        **options
            The constructor's keyword arguments, such as `lags`; see `RidgeVARX`.

        Returns
        -------
        RidgeVARX
            The model, not yet fitted. Called on another model class, it is of that
            class.

        Examples
        --------
        >>> varx = vr.RidgeVARX.from_formula("infl + unemp ~ np.log(m1)", data)
        >>> varx.exog_names
        ['const', 'np.log(m1)', 'L1.infl', 'L1.unemp']
        """
        parsed = parse_formula(
            formula, data, subset, options.pop("dates", None), eval_env + 1
        )
        if not parsed.has_intercept and options.setdefault("trend", "n") != "n":
            raise InputError(
                "The formula has no intercept, but `trend` adds one. Drop either."
            )
        model = cls(parsed.endog(parsed.data), parsed.exog(parsed.data), **options)
        model.definition = model.definition.with_formula(parsed)
        return model

    def adf_precheck(self, **options: Unpack[AdfOptions]) -> Precheck:
        """Test each series of endog for unit roots, after any transform.

        Parameters
        ----------
        **options
            `alpha`, `regression`, `maxlag`, `autolag` and `max_diff`, as in
            `varx_ridge.adf_precheck`.

        Returns
        -------
        Precheck
            Each series' tests, and the further differencing that it needs.

        Examples
        --------
        >>> model.adf_precheck().transform
        {'infl': 'none', 'unemp': 'diff', 'tbilrate': 'diff'}
        """
        return Precheck(self.definition.sample, **options)

    def select_order(
        self,
        maxlags: int | None = None,
        trend: Trend | None = None,
        **fit_options: Unpack[_OrderOptions],
    ) -> LagOrder:
        """Compare lag orders by information criteria, on a common sample.

        Parameters
        ----------
        maxlags : int, optional
            The longest lag to try. The default is the larger of 12 (T / 100)^(1/4) and
            the model's lags, or what the sample can carry.
        trend : {"n", "c", "ct", "ctt"}, optional
            The deterministic terms. The default is the model's.
        **fit_options
            `lam`, `penalty` and others, as in `fit`. The default is least squares.

        Returns
        -------
        LagOrder
            The order that each of AIC, BIC, HQIC and FPE chooses, and their values.

        Examples
        --------
        >>> model.select_order(4).bic
        2
        """
        if "ic" in fit_options:
            raise TypeError("select_order gives every criterion, so it takes no ic.")
        options = self.default_options.changed({"lam": 0, **fit_options})
        warn_of_lost_shape(options.lam, options.penalty)
        return compare_orders(
            self.definition, replace(options, maxlags=maxlags, trend=trend)
        )

    def predict(
        self,
        params: Data,
        start: Date | None = None,
        end: Date | None = None,
        lags: Lags | None = None,
        trend: Trend | None = None,
        exog: Data | None = None,
    ) -> Array:
        """One-step predictions under `params` and, past the sample, forecasts.

        Parameters
        ----------
        params : DataFrame or array, (m, K)
            Coefficients, laid out like a fit's `params`.
        start : date or int, optional
            The first period, as a date or a position. The default is the first that has
            all its lags.
        end : date or int, optional
            The last period, which is included. The default is the end of the sample.
        lags, trend : optional
            Those of the fit that gave `params`. The defaults are the model's.
        exog : DataFrame or array, optional
            Future exog, a row for each period past the sample.

        Returns
        -------
        ndarray, (periods, K)
            The predictions in the original units, as `VAR.predict` gives them.

        Examples
        --------
        >>> model.predict(res.params, start="2009Q1", end="2010Q4").shape
        (8, 3)
        """
        model = self.definition.respecified(lags, trend)
        values = np.asarray(params, float)
        if values.shape != model.design.excluded.shape:
            raise InputError(
                f"params has shape {values.shape}, but the model needs "
                f"{model.design.excluded.shape}. Pass the fit's lags and trend."
            )
        if isinstance(params, pd.DataFrame) and not is_bare(params.index):
            values = like_params(params, model.design.layout, "params", 0.0)
        else:
            values = model.sample.in_series_order(params, "params")
        fitted = model.fitted(Uncertainty(Estimate(model.design, values)))
        return np.asarray(predict(fitted, start, end, exog))

    def _adopt(self, definition: Definition) -> None:
        self.definition = definition
        sample, layout = definition.sample, definition.design.layout
        # Bare arrays keep the base class from judging dates that are already checked.
        exog = sample.exog if sample.exog_names else None
        super().__init__(sample.endog, exog, hasconst=False)
        self.data.ynames, self.data.xnames = list(sample.names), list(layout.columns)
        if isinstance(sample.calendar.index, pd.PeriodIndex | pd.DatetimeIndex):
            self.data.dates = sample.calendar.index
        self.neqs, self.n_totobs = layout.neqs, len(sample.endog)

    def _estimate(
        self, options: Options, verbose: bool = False
    ) -> tuple[Self, Fitted, Options]:
        """The model with the lags asked for, its fit, and how to ask for it again."""
        warn_of_lost_shape(options.lam, options.penalty)
        model, options = with_order(
            self.definition, options, self.select_order, verbose
        )
        fitted = model.fitted(
            options.uncertainty(options.estimator(model)(model.design))
        )
        is_same = model is self.definition
        return self if is_same else self.from_definition(model), fitted, options

    def _overview(self) -> Report:
        return self.definition.overview(type(self).__name__)
