"""Results: forecasts, structural analysis, and results derived from these."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from varx_ridge._checks import Array, fraction, is_number
from varx_ridge.analysis.connectedness import Connectedness
from varx_ridge.analysis.forecast import Forecast
from varx_ridge.analysis.history import HistoricalDecomposition
from varx_ridge.analysis.identification import identify, with_unit_impact
from varx_ridge.analysis.multipliers import Multipliers
from varx_ridge.analysis.prediction import predict
from varx_ridge.analysis.responses import ImpulseResponses
from varx_ridge.analysis.variance import VarianceDecomposition
from varx_ridge.data.extension import appended, with_history
from varx_ridge.errors import InputError
from varx_ridge.estimation.penalties import Penalty
from varx_ridge.estimation.reorder import reorder_estimate, reordered, reordered_lam
from varx_ridge.models.results_diagnostics import DiagnosticResults
from varx_ridge.models.results_process import ProcessResults
from varx_ridge.models.storage.saving import save_results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Results = TypeVar("Results", bound="VARXResults")


class VARXResults(ProcessResults, DiagnosticResults):
    """What ridge and lasso results share."""

    def forecast(
        self,
        y: Any = None,
        steps: Any = None,
        exog_future: Any = None,
        *,
        exog: Any = None,
    ) -> Any:
        """Point forecasts (steps, K), in the original units.

        ``forecast(steps, exog)`` starts from the sample's end and is dated.
        statsmodels' ``forecast(y, steps, exog_future)`` starts from the history `y`
        and returns an array.
        """
        if is_number(y):
            if (
                steps is not None
                and np.ndim(steps) == 0
                and not isinstance(steps, dict)
            ):
                raise InputError(
                    "Call forecast(steps, exog), or forecast(y, steps, exog_future)."
                )
            y, steps, exog = None, y, exog if steps is None else steps
        exog = exog_future if exog is None else exog
        if y is None:
            return self.get_forecast(steps, exog).predicted_mean
        return np.asarray(self._forecast_from(y, steps, exog).predicted_mean)

    def get_forecast(
        self,
        steps: int,
        exog: Any = None,
        *,
        given: Any = None,
        estimation_error: bool = True,
    ) -> Forecast:
        """Forecasts with intervals, in the original units.

        Parameters
        ----------
        steps : int
        exog : DataFrame or array, (steps, k), optional
            Future exog, matched by name and date. If exog enters only with lags,
            the rows that no forecast reaches may be left out.
        given : DataFrame, dict or array, optional
            Future values of some series, with NaN where they are free. All
            innovations adjust to meet them.
        estimation_error : bool
            Whether intervals allow for the error in the coefficients.

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> from varx_ridge import RidgeVARX
        >>> data = sm.datasets.macrodata.load_pandas().data
        >>> results = RidgeVARX(data[["infl", "tbilrate"]], lags=4).fit()
        >>> scenario = results.get_forecast(4, given={"tbilrate": [1.0, 2.0]})
        >>> scenario.predicted_mean["tbilrate"].tolist()[:2]
        [1.0, 2.0]
        """
        return Forecast(self._fitted, steps, exog, given, estimation_error)

    def forecast_interval(
        self, y: Any, steps: int, alpha: float = 0.05, exog_future: Any = None
    ) -> tuple[Array, Array, Array]:
        """Forecasts from `y` with lower and upper ends, without estimation error."""
        forecast = self._forecast_from(y, steps, exog_future)
        lower, upper = np.split(np.asarray(forecast.conf_int(alpha)), 2, axis=1)
        return np.asarray(forecast.predicted_mean), lower, upper

    def plot_forecast(
        self,
        steps: int,
        alpha: float = 0.05,
        plot_stderr: bool = True,
        *,
        exog: Any = None,
        **options: Any,
    ) -> Figure:
        """A short form of ``get_forecast(steps, exog).plot(alpha=alpha)``."""
        return self.get_forecast(steps, exog).plot(
            alpha=alpha if plot_stderr else None, **options
        )

    def predict(self, start: Any = None, end: Any = None, exog: Any = None) -> Any:
        """One-step predictions and, past the end, forecasts, in original units.

        `start` and `end` are dates or positions, and both are included. Periods that
        are not regression rows are NaN.
        """
        frame = predict(self._fitted, start, end, exog)
        return frame if self._fitted.sample.labelled else frame.to_numpy()

    def irf(
        self,
        periods: int = 10,
        var_decomp: Any = None,
        var_order: Any = None,
        *,
        identification: Any = None,
        unit: Any = None,
        levels: bool = False,
    ) -> ImpulseResponses:
        """Impulse responses.

        Parameters
        ----------
        periods : int
        var_decomp : array, (K, K), optional
            The impact matrix of the orthogonal responses.
        var_order : list, optional
            The Cholesky ordering of the orthogonal responses.
        identification : str or scheme, optional
            `Cholesky`, `Impact`, `LongRun`, `Instrument`, `SignRestrictions` or
            `Generalized`; or "cholesky", "long-run" or "generalized".
        unit : True, name or dict, optional
            Scale shocks to an impact of one, instead of one standard deviation: each
            on its own series; on the named series (only that series' shock, if it
            has one); or on a series for each shock.
        levels : bool
            Undo differencing. Responses of logged series stay in logs, and those of
            percentage changes are summed, which is right to first order.

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> from varx_ridge import RidgeVARX
        >>> data = sm.datasets.macrodata.load_pandas().data
        >>> irf = RidgeVARX(data[["infl", "tbilrate"]], lags=4).fit().irf(20)
        >>> lower, upper = irf.conf_int(orth=True)
        >>> lower.shape
        (21, 2, 2)
        """
        shocks = with_unit_impact(
            identify(self._fitted, identification, var_decomp, var_order),
            unit,
            self._fitted,
        )
        structural = identification is not None or not (unit is None or unit is False)
        return ImpulseResponses(self._fitted, periods, shocks, structural, bool(levels))

    def fevd(
        self,
        periods: int = 10,
        var_decomp: Any = None,
        var_order: Any = None,
        *,
        identification: Any = None,
        levels: bool = False,
    ) -> VarianceDecomposition:
        """The forecast error variance decomposition. Arguments are as in `irf`."""
        shocks = identify(self._fitted, identification, var_decomp, var_order)
        return VarianceDecomposition(self._fitted, periods, shocks, bool(levels))

    def multipliers(self, periods: int = 10, *, levels: bool = False) -> Multipliers:
        """Responses to the exogenous series; `levels` undoes differencing of endog."""
        return Multipliers(self._fitted, periods, bool(levels))

    def historical_decomposition(
        self, *, identification: Any = None
    ) -> HistoricalDecomposition:
        """What each shock contributed to the data; Cholesky shocks by default."""
        return HistoricalDecomposition(
            self._fitted, identify(self._fitted, identification)
        )

    def connectedness(
        self, periods: int = 10, *, identification: Any = "generalized"
    ) -> Connectedness:
        """Diebold and Yilmaz's spillovers, from the decomposition `periods` ahead."""
        return Connectedness(
            self._fitted, periods, identify(self._fitted, identification)
        )

    def append(
        self: Results,
        endog: Any,
        exog: Any = None,
        refit: bool = False,
        fit_kwargs: Any = None,
    ) -> Results:
        """New results whose sample has more rows at its end.

        Parameters
        ----------
        endog, exog
            The new rows, in original units. For a model from a formula, `endog` is
            a frame of the formula's variables.
        refit : bool
            Fit again as before: a tuned lam and an order chosen by `ic` are chosen
            again, and `shrink_sigma` is repeated. Otherwise all estimates stay, and
            only forecasts and residuals move on.
        fit_kwargs : dict, optional
            Changes to the arguments of `fit`.
        """
        if fit_kwargs and not refit:
            raise InputError("fit_kwargs needs refit=True.")
        old, sample, formula = (
            self.model,
            self._fitted.sample,
            self._fitted.formula,
        )
        if formula is not None:
            endog, exog, formula = formula.extended(endog, exog, sample.calendar)
        longer = appended(
            sample.unsettled() if refit else sample.settled(), endog, exog
        )
        model = old._assemble(longer, old._spec, formula, is_window=not refit)
        if refit:
            return self._refitted(model, dict(fit_kwargs or {}))
        added = self._fitted.appended + len(longer.endog) - len(sample.endog)
        return self._derived(model, sample=longer, formula=formula, appended=added)

    def reorder(self: Results, order: Any) -> Results:
        """The same fit with its series in another order, by name or position."""
        positions = self._fitted.locate(order, "order")
        if len(positions) < self.neqs:
            raise InputError(f"order must list all {self.neqs} series.")
        sample = self._fitted.sample.reordered(positions)
        model = self.model._assemble(
            sample, self.model._spec, self._fitted.formula, is_window=True
        )
        estimate = reorder_estimate(self._estimate, positions)
        results = self._derived(model, sample=sample, estimate=estimate)
        moved = {"lam": reordered_lam(self._options["lam"], positions)}
        if isinstance(asked := self._options.get("penalty"), Penalty):
            moved["penalty"] = reordered(asked, self._layout, positions)
        results._options = self._options | moved
        return results

    def shrink_sigma(self: Results, share: float | None = None) -> Results:
        """The same fit with the correlations in `sigma_u` shrunk toward zero.

        This gives a covariance of full rank where series outnumber rows. By default
        `share` is estimated to minimise the correlations' squared error.
        """
        if not (share is None or (is_number(share) and share in (0, 1))):
            fraction(share, "share")
        used = self._estimate.best_sigma_shrinkage if share is None else float(share)
        estimate = replace(self._estimate, sigma_shrinkage=used)
        results = self._derived(self.model, estimate=estimate)
        results._options = self._options | {"shrink_sigma": share}
        return results

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit and its data to one file, for `varx_ridge.load`."""
        save_results(path, self.model, self._fitted, self._options)

    def _derived(self: Results, model: Any, **changes: Any) -> Results:
        return type(self)(model, replace(self._fitted, **changes), self._options)

    def _refitted(self: Results, model: Any, changes: dict[str, Any]) -> Results:
        weights = self._options.get("weights")
        if (
            "weights" not in changes
            and weights is not None
            and model._are_undated(weights)
        ):
            raise InputError(
                "The fit's weights do not reach the new rows. Pass weights for the "
                "longer sample in fit_kwargs={'weights': ...}."
            )
        options = self._options | changes
        share = options.pop("shrink_sigma", 0)
        results: Results = model.fit(**options)
        return results if share == 0 else results.shrink_sigma(share)

    def _forecast_from(self, y: Any, steps: int, exog: Any) -> Forecast:
        fitted, formula = self._fitted, self._fitted.formula
        looks_back = formula is not None and formula.looks_back
        sample = with_history(fitted.sample, self._layout, y, looks_back)
        if formula is not None and looks_back:
            fitted = replace(fitted, formula=formula.until(sample.calendar.index))
        if isinstance(exog, pd.DataFrame | pd.Series) and not self._follows(
            sample, exog
        ):
            exog = exog.reset_index(drop=True)
        return Forecast(fitted, steps, exog, estimation_error=False, sample=sample)

    @staticmethod
    def _follows(sample: Any, exog: Any) -> bool:
        """Whether exog has the dates after the sample; a bare history has none."""
        return bool(sample.calendar.future(1).isin(exog.index).all())
