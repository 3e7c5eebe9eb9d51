"""The methods of results. Each checks its arguments and hands them to an analysis."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
import pandas as pd
from typing_extensions import Self, Unpack

from varx_ridge import process
from varx_ridge._checks import choice, fraction, integer, is_number
from varx_ridge._types import (
    Array,
    CausalityMethod,
    Data,
    Date,
    FilePath,
    FrameT,
    Given,
    LineLook,
    Look,
    Names,
    Placing,
    Seed,
    SeriesT,
    SigmaCov,
    WhitenessMethod,
)
from varx_ridge.analysis.diagnostics.causality import granger_test, instantaneous_test
from varx_ridge.analysis.diagnostics.correlograms import (
    fit_autocovariances,
    plot_correlations,
)
from varx_ridge.analysis.diagnostics.hypotheses import HypothesisTest
from varx_ridge.analysis.diagnostics.residual_tests import (
    WHITENESS_TESTS,
    ResidualTests,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.analysis.forecasting.outlook import Pool
from varx_ridge.analysis.forecasting.prediction import forecast_from, predict
from varx_ridge.analysis.forecasting.projection import Projection, Request
from varx_ridge.analysis.forecasting.simulation import process_mean, simulate_paths
from varx_ridge.analysis.statistics import correlations
from varx_ridge.analysis.structural.connectedness import Connectedness
from varx_ridge.analysis.structural.history import HistoricalDecomposition
from varx_ridge.analysis.structural.identification import Scheme, identify
from varx_ridge.analysis.structural.multipliers import Multipliers
from varx_ridge.analysis.structural.responses import ImpulseResponses
from varx_ridge.analysis.structural.shocks import Unit, with_unit_impact
from varx_ridge.analysis.structural.variance import VarianceDecomposition
from varx_ridge.errors import InputError
from varx_ridge.estimation.reorder import reorder_estimate
from varx_ridge.inference.covariance.delta import sigma_covariance
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.forecasting.errors import average_estimation_error
from varx_ridge.models.base import VARXModel
from varx_ridge.models.definition import Definition
from varx_ridge.models.options import FitKeywords, FitOptions
from varx_ridge.models.results.estimates import Estimates
from varx_ridge.models.storage.saving import FitRecord, save_results
from varx_ridge.report.plots import lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _ForecastLook(LineLook, total=False):
    series: Names
    history: int | None


class _RefitKeywords(FitKeywords, total=False):
    n_jobs: int | None
    progress: bool | None


class VARXResults(Estimates[FrameT, SeriesT]):
    """The base class of ridge and lasso results."""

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
    ) -> Forecast[FrameT]:
        """Forecasts with intervals, in the original units.

        Parameters
        ----------
        steps : int
        exog : DataFrame or array, (steps, k), optional
            Future exog, matched by name and date. If exog enters only with lags,
            the rows that no forecast reaches may be left out.
        given : DataFrame, dict or array, optional
            Future values of some series: lists from the first step on, with NaN where
            they are free, or values by date, as in ``{"rate": {"2026Q4": 3.0}}``.
            Dates may lie in a ragged end. All innovations adjust to meet them.
        given_sd : float or like `given`, optional
            Standard deviations that make given values soft. Each value is then the
            centre of a normal law, independent of the others.
        estimation_error : bool
            Whether intervals and draws allow for the error in the coefficients.
        volatility : bool
            Draw shocks from the residuals, scaled to current volatility, in place of
            normal ones with a constant variance. A moving mean then drifts on.
        repl : int, optional
            The draws behind simulated intervals: 10,000, or fewer for long, wide paths.
        rng : int or Generator, optional
            Their seed. Without it, the same draws are used every time.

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
        request = Request(steps, exog, given, given_sd, estimation_error, volatility)
        return Forecast(Pool([Projection(self._fitted, request)]), repl, rng)

    def forecast_interval(
        self, y: Data, steps: int, alpha: float = 0.05, exog_future: Data | None = None
    ) -> tuple[Array, Array, Array]:
        """Forecasts from `y` with lower and upper ends, without estimation error."""
        forecast = forecast_from(self._fitted, y, steps, exog_future)
        lower, upper = np.split(np.asarray(forecast.conf_int(alpha)), 2, axis=1)
        return np.asarray(forecast.predicted_mean), lower, upper

    def plot_forecast(
        self,
        steps: int,
        alpha: float = 0.05,
        plot_stderr: bool = True,
        *,
        exog: Data | None = None,
        **options: Unpack[_ForecastLook],
    ) -> Figure:
        """A short form of ``get_forecast(steps, exog).plot(alpha=alpha)``."""
        return self.get_forecast(steps, exog).plot(
            alpha=alpha if plot_stderr else None, **options
        )

    def predict(
        self,
        start: Date | None = None,
        end: Date | None = None,
        exog: Data | None = None,
    ) -> FrameT:
        """One-step predictions and, past the end, forecasts, in original units.

        `start` and `end` are dates or positions, and both are included. Periods that
        are not regression rows are NaN.
        """
        frame = predict(self._fitted, start, end, exog)
        return self._labels.frame(frame.to_numpy(), frame.index)

    def irf(
        self,
        periods: int = 10,
        var_decomp: Data | None = None,
        var_order: Names = None,
        *,
        identification: Scheme | None = None,
        unit: Unit = None,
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
        var_decomp: Data | None = None,
        var_order: Names = None,
        *,
        identification: Scheme | None = None,
        levels: bool = False,
    ) -> VarianceDecomposition:
        """The forecast error variance decomposition. Arguments are as in `irf`."""
        shocks = identify(self._fitted, identification, var_decomp, var_order)
        return VarianceDecomposition(self._fitted, periods, shocks, bool(levels))

    def multipliers(self, periods: int = 10, *, levels: bool = False) -> Multipliers:
        """Responses to the exogenous series; `levels` undoes differencing of endog."""
        return Multipliers(self._fitted, periods, bool(levels))

    def historical_decomposition(
        self, *, identification: Scheme | None = None
    ) -> HistoricalDecomposition:
        """What each shock contributed to the data; Cholesky shocks by default."""
        return HistoricalDecomposition(
            self._fitted, identify(self._fitted, identification)
        )

    def connectedness(
        self, periods: int = 10, *, identification: Scheme = "generalized"
    ) -> Connectedness:
        """Diebold and Yilmaz's spillovers, from the decomposition `periods` ahead."""
        return Connectedness(
            self._fitted, periods, identify(self._fitted, identification)
        )

    def append(
        self,
        endog: Data,
        exog: Data | None = None,
        refit: bool = False,
        fit_kwargs: _RefitKeywords | None = None,
    ) -> Self:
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
        longer = self.model.definition.extended(endog, exog, refit)
        if not refit:
            added = len(longer.sample.endog) - self.n_totobs
            return self._on(
                longer, replace(self._fitted, appended=self._fitted.appended + added)
            )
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
        """The same fit with its series in another order, by name or position."""
        positions = self._fitted.sample.locate(order, "order")
        if len(positions) < self.neqs:
            raise InputError(f"order must list all {self.neqs} series.")
        return self._on(
            self.model.definition.reordered(positions),
            replace(self._fitted, estimate=reorder_estimate(self._estimate, positions)),
            self._options.reordered(self._layout, positions),
        )

    def shrink_sigma(self, share: float | None = None) -> Self:
        """The same fit with the correlations in `sigma_u` shrunk toward zero.

        This gives a covariance of full rank where series outnumber rows. By default
        `share` is estimated to minimise the correlations' squared error.
        """
        if not (share is None or (is_number(share) and share in (0, 1))):
            fraction(share, "share")
        used = self._estimate.best_sigma_shrinkage if share is None else float(share)
        estimate = replace(self._estimate, sigma_shrinkage=used)
        fitted = replace(self._fitted, estimate=estimate)
        return type(self)(self.model, fitted, self._options, share)

    def save(self, path: FilePath) -> None:
        """Write the fit and its data to one file, for `varx_ridge.load`."""
        save_results(path, self.record)

    @property
    def record(self) -> FitRecord:
        return FitRecord(
            self.model.definition, self._fitted, self._options, self._sigma_share
        )

    def is_stable(self, verbose: bool = False) -> bool:
        """Whether all eigenvalues are inside the unit circle; `verbose` lists them."""
        moduli = np.abs(process.eigenvalues(self._estimate.coefs))
        if verbose:
            print("Moduli of the eigenvalues", *moduli, sep="\n")
        return bool((moduli < 1).all())

    def ma_rep(self, maxn: int = 10) -> Array:
        """Moving-average matrices (maxn + 1, K, K)."""
        return process.responses(self._estimate.coefs, integer(maxn, "maxn"))

    def orth_ma_rep(self, maxn: int = 10, P: Data | None = None) -> Array:  # noqa: N803
        """`ma_rep` times P, by default the Cholesky factor of `sigma_u`."""
        impact = Draws.of(self._estimate).root[0] if P is None else np.asarray(P, float)
        return np.asarray(self.ma_rep(maxn) @ impact)

    def long_run_effects(self) -> Array:
        """The sum (K, K) of all moving-average matrices."""
        effects = process.long_run(self._estimate.coefs)
        return self._fitted.if_stable(effects, "long-run effects")

    def mean(self) -> Array:
        """The process's mean (K,), averaged over the seasons and the sample's exog."""
        return process_mean(self._fitted)

    def acf(self, nlags: int | None = None) -> Array:
        """The process's autocovariances (nlags + 1, K, K); by default up to `k_ar`."""
        nlags = self.k_ar if nlags is None else integer(nlags, "nlags")
        return process.autocovariances(
            self._estimate.coefs, self._estimate.sigma, nlags
        )

    def acorr(self, nlags: int | None = None) -> Array:
        """`acf` as correlations."""
        return correlations(self.acf(nlags))

    def cov_ybar(self) -> Array:
        """The asymptotic covariance (K, K) of sqrt(n) times the sample mean."""
        effects = self.long_run_effects()
        return effects @ self._estimate.sigma @ effects.T

    def cov_sigma(self, sigma_cov: SigmaCov = "gaussian") -> FrameT:
        """The covariance of the estimate of vech(sigma_u), K (K + 1) / 2 square.

        "gaussian" is 2 D+ (Sigma kron Sigma) D+' / n, and "fourth-moment" uses the
        residuals' own fourth moments.
        """
        column, row = np.triu_indices(self.neqs)
        names = np.array(self.names)
        index = pd.MultiIndex.from_arrays([names[row], names[column]])
        return self._labels.frame(
            sigma_covariance(self._estimate, sigma_cov), index, index
        )

    def mse(self, steps: int) -> Array:
        """Forecast error covariances (steps, K, K), without estimation error."""
        estimate = self._estimate
        return process.mean_squared_errors(
            estimate.coefs, estimate.sigma, integer(steps, "steps", 1)
        )

    def forecast_cov(
        self, steps: int = 1, method: Literal["mse", "auto"] = "mse"
    ) -> Array:
        """`mse`; with method="auto", plus the average effect of estimation error."""
        if choice(method, "method", ("mse", "auto")) == "mse":
            return self.mse(steps)
        return self.mse(steps) + average_estimation_error(
            self._fitted.forecast_covariance, steps
        )

    def to_vecm(self) -> dict[str, Array]:
        """The matrices "Gamma" (K, K (k_ar - 1)) and "Pi" (K, K) of the VECM form."""
        coefs = self._estimate.coefs
        later = -np.cumsum(coefs[:0:-1], axis=0)[::-1]
        return {
            "Gamma": np.hstack([np.empty((self.neqs, 0)), *later]),
            "Pi": coefs.sum(axis=0) - np.eye(self.neqs),
        }

    def simulate_var(
        self,
        steps: int | None = None,
        offset: Data | None = None,
        rng: Seed = None,
        initial_values: Data | None = None,
        nsimulations: int | None = None,
        *,
        seed: Seed = None,
    ) -> Array:
        """Simulate with Gaussian errors: (steps, K), or (nsimulations, steps, K).

        The first `k_ar` rows are `initial_values`, by default the sample's. `offset`,
        (K,) or (steps, K), replaces the deterministic and exogenous terms; if these
        vary, `steps` is by default and at most the sample's length. `seed` is `rng`
        under its name in statsmodels 0.14.
        """
        paths = 1 if nsimulations is None else integer(nsimulations, "nsimulations", 1)
        rng = seed if rng is None else rng
        series = simulate_paths(self._fitted, steps, offset, initial_values, paths, rng)
        return series[0] if nsimulations is None else series

    def plot(self, series: Names = None, **options: Unpack[Look]) -> Figure:
        """Plot the series as modelled. Takes `ax`, `figsize` and styling."""
        sample = self._fitted.sample
        frames = {
            sample.unit_names[k]: pd.DataFrame(
                sample.transformed[0][:, k], sample.calendar.index
            )
            for k in self._fitted.sample.locate(series, "series")
        }
        return lines(frames, **options)

    def resid_acov(self, nlags: int = 1) -> Array:
        """Autocovariances (nlags + 1, K, K) of the residuals."""
        return fit_autocovariances(self._fitted, nlags, resid=True)

    def resid_acorr(self, nlags: int = 1) -> Array:
        """Autocorrelations (nlags + 1, K, K) of the residuals."""
        return correlations(self.resid_acov(nlags))

    def sample_acov(self, nlags: int = 1) -> Array:
        """Autocovariances (nlags + 1, K, K) of the series on the regression rows."""
        return fit_autocovariances(self._fitted, nlags, resid=False)

    def sample_acorr(self, nlags: int = 1) -> Array:
        """Autocorrelations (nlags + 1, K, K) of the series on the regression rows."""
        return correlations(self.sample_acov(nlags))

    def plot_acorr(
        self,
        nlags: int = 10,
        resid: bool = True,
        linewidth: float = 3,
        *,
        series: Names = None,
        **options: Unpack[Placing],
    ) -> Figure:
        """Auto- and cross-correlations of the residuals, or of the series."""
        look = {"linewidth": linewidth, **options}
        return plot_correlations(self._fitted, nlags, resid, series, False, look)

    def plot_acf_pacf(
        self,
        nlags: int = 10,
        resid: bool = True,
        *,
        series: Names = None,
        **options: Unpack[Look],
    ) -> Figure:
        """Each residual's, or each series', own ACF beside its partial ACF."""
        return plot_correlations(self._fitted, nlags, resid, series, True, options)

    def test_whiteness(
        self,
        nlags: int | None = None,
        signif: float = 0.05,
        adjusted: bool = False,
        *,
        method: WhitenessMethod = "portmanteau",
        equations: Names = None,
        repl: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """Test that the residuals are not autocorrelated.

        Plain least squares gets statsmodels' chi-squared p-value. Any other fit gets
        a simulated one. Shrinkage alone leaves autocorrelation, so the residuals are
        those of a refit with as little penalty as the rows allow.

        Parameters
        ----------
        nlags : int, optional
            For the portmanteau test it must exceed `k_ar`, and is 10 by default, or
            `k_ar` + 10 from 10 lags on. For Breusch-Godfrey it is 5 by default.
        signif : float
        adjusted : bool
            The portmanteau test's small-sample form.
        method : {"portmanteau", "breusch-godfrey"}
        equations : name or list of names, optional
            Test only these, as one must with many series.
        repl : int, optional
            Simulate this many refits, whatever the fit. Where needed, it is 200.
        rng : int or Generator, optional
            Without it, the same simulations are used every time.
        """
        test = WHITENESS_TESTS[choice(method, "method", WHITENESS_TESTS)]
        return test(self._tests(equations, signif, repl, rng), nlags, adjusted)

    def test_normality(
        self,
        signif: float = 0.05,
        *,
        equations: Names = None,
        repl: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """The multivariate Jarque-Bera test of the residuals.

        They are unweighted, unless the weights are inverse variances. Under other
        uneven weights, or given `repl`, the p-value is simulated.
        """
        return self._tests(equations, signif, repl, rng).normality()

    def test_arch(
        self,
        nlags: int = 5,
        signif: float = 0.05,
        *,
        equations: Names = None,
        repl: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """The multivariate ARCH-LM test of the residuals.

        They are unweighted, unless the weights are inverse variances. Under other
        uneven weights, or given `repl`, the p-value is simulated.
        """
        return self._tests(equations, signif, repl, rng).arch(nlags)

    def test_causality(
        self,
        caused: Names,
        causing: Names = None,
        kind: Literal["f", "wald"] = "f",
        signif: float = 0.05,
        *,
        method: CausalityMethod = "refit",
        adjusted: bool | None = None,
    ) -> HypothesisTest:
        """Test that some series do not Granger-cause others.

        Parameters
        ----------
        caused : name or list of names
        causing : name or list of names, optional
            By default all other endogenous series. Exog may be named too.
        kind : {"f", "wald"}
        signif : float
        method : {"refit", "shrunken"}
            "refit" frees the tested coefficients and penalises the others lightly,
            so that the test holds its level. "shrunken" tests `params` against
            `cov_params` as they are, and does not. At lam=0 the two agree.
        adjusted : bool, optional
            McKeon's F, which allows for the error in Sigma, in place of statsmodels'
            F. It is the default for every fit but plain least squares.
        """
        return granger_test(
            self._fitted, caused, causing, kind, signif, method, adjusted
        )

    def test_inst_causality(
        self, causing: Names, signif: float = 0.05, *, adjusted: bool | None = None
    ) -> HypothesisTest:
        """Test that the residuals of `causing` are uncorrelated with all others.

        `adjusted` chooses Wilks's form, which allows for the degrees of freedom that
        the fit uses, over statsmodels' Wald form. It is the default for every fit but
        plain least squares.
        """
        return instantaneous_test(self._fitted, causing, signif, adjusted)

    def _tests(
        self, equations: Names, signif: float, repl: int | None, rng: Seed
    ) -> ResidualTests:
        chosen = self._fitted.sample.locate(equations, "equations")
        return ResidualTests(self._fitted, chosen, signif, repl, rng)

    def _on(
        self, definition: Definition, fitted: Fitted, options: FitOptions | None = None
    ) -> Self:
        """Results like these, for a model with other data."""
        fitted = replace(fitted, sample=definition.sample, formula=definition.formula)
        model = self.model.from_definition(definition)
        return type(self)(model, fitted, options or self._options, self._sigma_share)
