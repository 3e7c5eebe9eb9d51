"""Results: their forecasts, and the other results that they lead to."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, overload

import numpy as np
from typing_extensions import Self, Unpack

from varx_ridge._checks import fraction, is_number
from varx_ridge._tuples import ForecastInterval
from varx_ridge._types import (
    Array,
    Data,
    Date,
    File,
    FrameT,
    Given,
    LineLook,
    Names,
    Seed,
    SeriesT,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.forecasting.conditional import ForecastRequest
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.analysis.forecasting.prediction import forecast_from, predict
from varx_ridge.analysis.structural.policy import policy_of
from varx_ridge.analysis.structural.schemes.choice import Scheme
from varx_ridge.analysis.system import System
from varx_ridge.errors import InputError
from varx_ridge.estimation.reorder import reorder_estimate
from varx_ridge.models.base import VARXModel
from varx_ridge.models.definition import Definition
from varx_ridge.models.options import FitKeywords, FitOptions
from varx_ridge.models.results.diagnostics import DiagnosticMethods
from varx_ridge.models.results.process import ProcessMethods
from varx_ridge.models.results.structural import StructuralMethods
from varx_ridge.models.storage.loading import read_fit, read_saved
from varx_ridge.models.storage.migrations import Content
from varx_ridge.models.storage.saving import FitRecord, save_results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _ForecastLook(LineLook, total=False):
    series: Names
    history: int | None


class _RefitKeywords(FitKeywords, total=False):
    n_jobs: int | None
    progress: bool | None


class VARXResults(
    StructuralMethods[FrameT, SeriesT],
    ProcessMethods[FrameT, SeriesT],
    DiagnosticMethods[FrameT, SeriesT],
):
    """The base class of ridge and lasso results."""

    _model_type: ClassVar[type[VARXModel]]
    _saved_as: ClassVar[str] = ""  # the kind, in a file

    def __init__(
        self,
        model: VARXModel[FrameT, SeriesT],
        fitted: Fitted,
        options: FitOptions,
        sigma_share: float | None = 0,  # as given to shrink_sigma
    ) -> None:
        super().__init__(fitted)
        self.model = model  # with this fit's lags and trend
        self._options, self._sigma_share = options, sigma_share

    @overload
    def forecast(self, steps: int, exog: Data | None = None, /) -> FrameT: ...
    @overload
    def forecast(
        self,
        steps: int,
        /,
        *,
        exog: Data | None = None,
        exog_future: Data | None = None,
    ) -> FrameT: ...
    @overload
    def forecast(self, *, steps: int, exog: Data | None = None) -> FrameT: ...
    @overload
    def forecast(
        self,
        y: Data,
        steps: int,
        exog_future: Data | None = None,
        *,
        exog: Data | None = None,
    ) -> Array: ...
    def forecast(
        self,
        y: Any = None,
        steps: Any = None,
        exog_future: Data | None = None,
        *,
        exog: Data | None = None,
    ) -> FrameT | Array:
        """Point forecasts, in the original units.

        ``forecast(steps, exog)`` starts from the sample's end and is dated.
        statsmodels' ``forecast(y, steps, exog_future)`` starts from the history `y` and
        returns an array.

        Parameters
        ----------
        y : DataFrame or array, (periods, K), optional
            The history to start from, oldest first and in the original units. The
            default is the sample. A number in this place is taken as `steps`.
        steps : int, required
            How many periods to forecast.
        exog_future, exog : DataFrame or array, (steps, k), optional
            Two names for future exog, which a model with exog needs.

        Returns
        -------
        DataFrame or ndarray, (steps, K)
            A row for each period ahead, and a column for each series.

        Examples
        --------
        >>> res.forecast(2)["unemp"].round(1).tolist()
        [9.6, 9.4]
        >>> res.forecast(endog.to_numpy()[-2:], 4).shape
        (4, 3)
        """
        if is_number(y):
            is_scalar = np.ndim(steps) == 0 and not isinstance(steps, dict)
            if steps is not None and is_scalar:
                raise InputError(
                    "Call forecast(steps, exog), or forecast(y, steps, exog_future)."
                )
            y, steps, exog = None, y, exog if steps is None else steps
        exog = exog_future if exog is None else exog
        if y is None:
            return self.get_forecast(steps, exog).predicted_mean
        return np.asarray(forecast_from(self._fitted, y, steps, exog).predicted_mean)

    def get_forecast(
        self,
        steps: int,
        exog: Data | None = None,
        *,
        given: Given | None = None,
        given_sd: Given | float | None = None,
        estimation_error: bool = True,
        volatility: bool = False,
        repl: int | None = None,
        rng: Seed = None,
        shocks: Names = None,
        identification: Scheme | None = None,
    ) -> Forecast[FrameT]:
        """Forecasts with intervals, in the original units.

        Parameters
        ----------
        steps : int
            How many periods to forecast.
        exog : DataFrame or array, (steps, k), optional
            Future exog, matched by name and date. If exog enters only with lags, the
            periods that no forecast reaches may be left out.
        given : DataFrame, dict or array, optional
            Future values of some series: lists from the first step on, with NaN where
            they are free, or values by date, as in ``{"rate": {"2026Q4": 3.0}}``. Dates
            may lie in a ragged end. All shocks adjust to meet them.
        given_sd : float or like `given`, optional
            Standard deviations that make given values soft. Each value is then the
            centre of a normal distribution, independent of the others.
        estimation_error : bool, default True
            Whether intervals and draws allow for the error in the coefficients.
        volatility : bool, default False
            Draw shocks from the residuals, scaled to current volatility, in place of
            normal ones with a constant variance. A time-varying intercept then drifts
            on.
        repl : int, optional
            The draws behind simulated intervals: 10,000, or fewer for long, wide paths.
        rng : int or Generator, optional
            Their seed. Without it, the same draws are used every time.
        shocks : name or list of names, optional
            Let only these structural shocks adjust: a policy scenario. The forecast's
            `shocks` then says how large they must be.
        identification : str or scheme, optional
            What identifies them, as in `irf`. The default is Cholesky.

        Returns
        -------
        Forecast
            The forecasts (steps, K), with intervals, draws, growth rates and plots.

        Examples
        --------
        >>> scenario = res.get_forecast(4, given={"tbilrate": [1.0, 2.0]})
        >>> scenario.predicted_mean["tbilrate"].round(2).tolist()[:2]
        [1.0, 2.0]
        """
        policy = policy_of(self._fitted, shocks, identification)
        request = ForecastRequest(
            steps, exog, given, given_sd, estimation_error, volatility, policy
        )
        system = System([self._fitted])
        baseline = (
            None if given is None else partial(Pool.of, system, request.baseline())
        )
        return Forecast(Pool.of(system, request), repl, rng, baseline=baseline)

    def forecast_interval(
        self, y: Data, steps: int, alpha: float = 0.05, exog_future: Data | None = None
    ) -> ForecastInterval:
        """Forecasts from `y` with lower and upper ends, without estimation error.

        Parameters
        ----------
        y : DataFrame or array, (periods, K)
            The history to start from, oldest first and in the original units.
        steps : int
            How many periods to forecast.
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.
        exog_future : DataFrame or array, (steps, k), optional
            Future exog, if the model has any.

        Returns
        -------
        point_forecast, forc_lower, forc_upper : ndarray, (steps, K)
            A named tuple of the forecasts and their intervals, in the original units.

        Examples
        --------
        >>> point, lower, upper = res.forecast_interval(endog.to_numpy()[-2:], 4)
        >>> lower.shape
        (4, 3)
        """
        forecast = forecast_from(self._fitted, y, steps, exog_future)
        lower, upper = np.split(np.asarray(forecast.conf_int(alpha)), 2, axis=1)
        return ForecastInterval(np.asarray(forecast.predicted_mean), lower, upper)

    def plot_forecast(
        self,
        steps: int,
        alpha: float = 0.05,
        plot_stderr: bool = True,
        *,
        exog: Data | None = None,
        **options: Unpack[_ForecastLook],
    ) -> Figure:
        """Plot forecasts: short for ``get_forecast(steps, exog).plot(alpha=alpha)``.

        Parameters
        ----------
        steps : int
            How many periods to forecast.
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.
        plot_stderr : bool, default True
            Whether to draw the intervals.
        exog : DataFrame or array, (steps, k), optional
            Future exog, if the model has any, matched by name and date.
        **options
            `series`, `history` and the other options of `Forecast.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            A fan chart for each series.

        Examples
        --------
        >>> figure = res.plot_forecast(8, series="unemp")
        """
        return self.get_forecast(steps, exog).plot(
            alpha=alpha if plot_stderr else None, **options
        )

    def predict(
        self,
        start: Date | None = None,
        end: Date | None = None,
        exog: Data | None = None,
        *,
        dynamic: bool | Date = False,
    ) -> FrameT:
        """One-step predictions and, past the end, forecasts, in original units.

        Parameters
        ----------
        start : date or int, optional
            The first period, as a date or a position. The default is the first that has
            all its lags.
        end : date or int, optional
            The last period, which is included. The default is the end of the sample.
        exog : DataFrame or array, optional
            Future exog, a row for each period past the sample.
        dynamic : bool, int or date, default False
            From this date on, use predictions for the lags in place of the data. True
            means `start`, and an integer that many periods after it.

        Returns
        -------
        DataFrame or ndarray, (periods, K)
            A row for each period from `start` to `end`. Periods of the sample that are
            not in the regression are NaN.

        Examples
        --------
        >>> res.predict("2009Q1", "2010Q4").shape
        (8, 3)
        """
        frame = predict(self._fitted, start, end, exog, dynamic)
        return self._labels.frame(frame.to_numpy(), frame.index)

    def append(
        self,
        endog: Data,
        exog: Data | None = None,
        refit: bool = False,
        fit_kwargs: _RefitKeywords | None = None,
    ) -> Self:
        """New results whose sample has more observations at its end.

        Parameters
        ----------
        endog, exog : DataFrame, Series or array
            The new observations, in original units. For a model from a formula, `endog`
            is a frame of the formula's variables.
        refit : bool, default False
            Fit again as before: a tuned lam and an order chosen by `ic` are chosen
            again, and `shrink_sigma` is repeated. Otherwise all estimates stay, and
            only forecasts and residuals move on.
        fit_kwargs : dict, optional
            Changes to the arguments of `fit`.

        Returns
        -------
        RidgeVARXResults or LassoVARXResults
            Results of the same class on the longer sample. The original results do not
            change.

        Examples
        --------
        >>> earlier = vr.RidgeVARX(endog[:-4], lags=2).fit()
        >>> earlier.nobs, earlier.append(endog[-4:]).nobs
        (197, 201)
        """
        if fit_kwargs and not refit:
            raise InputError("fit_kwargs needs refit=True.")
        longer = self.model.definition.extended(endog, exog, refit)
        if not refit:
            return self.moved_to(longer)
        if type(self._options) is not type(self.model.default_options):
            raise InputError(f"This model does not fit {self._estimate.estimator}.")
        options, extra = self._options.split(dict(fit_kwargs or {}))
        weights = None if "weights" in (fit_kwargs or {}) else options.weights
        if weights is not None and longer.are_undated(weights):
            raise InputError(
                "The fit's weights do not reach the new rows. Pass weights for the "
                "longer sample in fit_kwargs={'weights': ...}."
            )
        model = self.model.from_definition(longer)
        results: Self = model.fit(**options.to_repeat, **extra)
        share = self._sigma_share
        return results if share == 0 else results.shrink_sigma(share)

    def reorder(self, order: Names) -> Self:
        """The same fit with its series in another order.

        Parameters
        ----------
        order : list
            All the series, by name or position, in the new order.

        Returns
        -------
        RidgeVARXResults or LassoVARXResults
            New results of the same class, whose Cholesky shocks follow the new order.

        Examples
        --------
        >>> res.reorder(["unemp", "infl", "tbilrate"]).names
        ['unemp', 'infl', 'tbilrate']
        """
        positions = self._fitted.sample.locate(order, "order")
        if len(positions) < self.neqs:
            raise InputError(f"order must list all {self.neqs} series.")
        return self._on(
            self.model.definition.reordered(positions),
            self._fitted.with_estimate(reorder_estimate(self._estimate, positions)),
            self._options.reordered(self._layout, positions),
        )

    def shrink_sigma(self, share: float | None = None) -> Self:
        """The same fit with the correlations in `sigma_u` shrunk toward zero.

        This gives a covariance of full rank where series outnumber observations.

        Parameters
        ----------
        share : float, optional
            How far to shrink, from 0 (not at all) to 1 (a diagonal covariance). By
            default it is estimated to minimise the correlations' squared error.

        Returns
        -------
        RidgeVARXResults or LassoVARXResults
            New results of the same class, with the same coefficients.

        Examples
        --------
        >>> halved = res.shrink_sigma(0.5).sigma_u / res.sigma_u
        >>> halved["infl"].round(2).tolist()
        [1.0, 0.5, 0.5]
        """
        if not (share is None or (is_number(share) and share in (0, 1))):
            fraction(share, "share")
        used = self._estimate.best_sigma_shrinkage if share is None else float(share)
        estimate = self._estimate.with_shrunk_sigma(used)
        fitted = self._fitted.with_estimate(estimate)
        return type(self)(self.model, fitted, self._options, share)

    def save(self, path: File) -> None:
        """Write the fit and its data to one file, for `varx_ridge.load`.

        Parameters
        ----------
        path : str, Path or binary file
            Where to write. An existing file is replaced.

        Examples
        --------
        >>> res.save("fit.varx")
        >>> vr.load("fit.varx").params.equals(res.params)
        True
        """
        save_results(path, self.record)

    @classmethod
    def load(cls, fname: File) -> Self:
        """statsmodels' way to call `varx_ridge.load`, for results of this class.

        Parameters
        ----------
        fname : str, Path or binary file
            What `save` wrote. Results of another class are refused.

        Returns
        -------
        RidgeVARXResults or LassoVARXResults
            The saved results.

        Examples
        --------
        >>> res.save("fit.varx")
        >>> vr.RidgeVARXResults.load("fit.varx").names
        ['infl', 'unemp', 'tbilrate']
        """
        kinds = {x._saved_as: x for x in (*cls.__subclasses__(), cls)}  # noqa: SLF001

        def build(content: Content) -> list[Self]:
            kind = kinds.get(content["kind"])
            return [kind.from_record(read_fit(content, None))] if kind else []

        found: list[Self] = read_saved(fname, build)
        if not found:
            raise InputError("The file holds another kind of fit. Use varx_ridge.load.")
        return found[0]

    @classmethod
    def from_record(cls, record: FitRecord) -> Self:
        model = cls._model_type.from_definition(record.model)
        return cls(model, record.fitted, record.options, record.sigma_share)

    @property
    def record(self) -> FitRecord:
        return FitRecord(
            self.model.definition, self._fitted, self._options, self._sigma_share
        )

    def moved_to(self, longer: Definition) -> Self:
        # For `append`, here and in a pool: the same estimate, on a longer sample.
        added = len(longer.sample.endog) - self.n_totobs
        appended = self._fitted.appended + added
        return self._on(longer, replace(self._fitted, appended=appended))

    def _on(
        self, definition: Definition, fitted: Fitted, options: FitOptions | None = None
    ) -> Self:
        """Results like these, for a model with other data."""
        fitted = replace(fitted, sample=definition.sample, formula=definition.formula)
        model = self.model.from_definition(definition)
        return type(self)(model, fitted, options or self._options, self._sigma_share)
