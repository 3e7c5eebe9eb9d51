"""The uncertainty of ridge fits, and the pooled posteriors that the lasso shares."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from varx_ridge._types import Array, BootstrapScheme, CovOptions, CovType, Indices
from varx_ridge.data.properties.steps import exactly_determined
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate, EstimateT
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.ridge.undersmoothing import (
    empirical_bayes_fit,
    is_undersmoothed,
    near_least_squares,
    undersmoothed,
    without_undersmoothing,
)
from varx_ridge.estimation.tuning.problem import solving
from varx_ridge.inference.covariance.estimators import (
    BiasAware,
    Covariance,
    Sieve,
    build_covariance,
)
from varx_ridge.inference.covariance.ratios import Ratio, instrumented_responses
from varx_ridge.inference.draws import Draws, Ordering
from varx_ridge.inference.forecasting.errors import EstimationError, ForecastErrors
from varx_ridge.inference.identification.proxy import Proxy
from varx_ridge.inference.sampling.bias_aware import BiasAwareSampler, diagonal_share
from varx_ridge.inference.sampling.bootstrap import Bootstrap
from varx_ridge.inference.sampling.posterior import Posterior
from varx_ridge.inference.sampling.simulation import Sampler
from varx_ridge.inference.small_sample import bias_correction
from varx_ridge.inference.testing.causality import with_free
from varx_ridge.inference.uncertainty.base import CENTRED_ELSEWHERE, Uncertainty


class MinnesotaUncertainty(Uncertainty[EstimateT]):
    """Draws from two Minnesota posteriors: the empirical Bayes and undersmoothed ones.

    They take the estimate's sample, weights and restrictions, and of its penalty what
    `untuned_minnesota` keeps. docs/methods.rst has the mathematics.
    """

    band_label = "bias-aware"

    @cached_property
    def undersmoothed(self) -> RidgeEstimate:
        return undersmoothed(empirical_bayes_fit(self.estimate, for_inference=True))

    @property
    def centring_note(self) -> str:
        return CENTRED_ELSEWHERE

    @cached_property
    def pooled(self) -> list[tuple[RidgeEstimate, Array]]:
        """The fits whose draws are pooled, each with Pope's bias correction."""
        fits = [require_distinct_lags(self.undersmoothed)]
        if fits[0].is_penalised:
            fits.append(without_undersmoothing(fits[0]))
        with solving(self.estimate.design):
            return [(fit, bias_correction(fit)) for fit in fits]

    def samplers(self, ordering: Ordering | None = None) -> Sequence[Sampler]:
        with solving(self.estimate.design):
            return [BiasAwareSampler(*each, ordering) for each in self.pooled]

    def samplers_for_shares(
        self, ordering: Ordering | None
    ) -> Iterator[tuple[Draws, Sampler]]:
        for (fit, _), sampler in zip(self.pooled, self.samplers(ordering), strict=True):
            share = diagonal_share(fit)
            yield Draws.of(fit.with_shrunk_sigma(share) if share else fit), sampler

    def shrunk_exog(self) -> Sequence[int]:
        fit = self.undersmoothed
        series = fit.layout.series[fit.shrinkage.penalised.any(axis=1)]
        return [k - fit.layout.neqs for k in series.tolist() if k >= fit.layout.neqs]

    def instrumented_responses(
        self, proxy: Proxy, series: int, respond: Callable[[Array, Array], Array]
    ) -> Ratio:
        fit = self.undersmoothed.with_fixed_weights
        return instrumented_responses(fit, proxy, series, respond)

    def covariance_when_free(
        self, columns: Indices, equations: list[int]
    ) -> Covariance:
        with solving(self.estimate.design):
            freed = with_free(self.undersmoothed, columns, equations)
        cov_type = "bias-aware" if self.cov_type == "sandwich" else self.cov_type
        return build_covariance(freed, cov_type, self.cov_kwds)

    def null_model(self, history: Array, trimmed: bool) -> Bootstrap:
        fit = self.undersmoothed
        fit = fit.without_extreme_rows() if trimmed else fit.without_robust_weights()
        return Bootstrap(near_least_squares(fit), history, "gaussian")


class RidgeUncertainty(MinnesotaUncertainty[RidgeEstimate]):
    @cached_property
    def _is_undersmoothed(self) -> bool:
        return not self.estimate.is_penalised or is_undersmoothed(self.estimate)

    @cached_property
    def undersmoothed(self) -> RidgeEstimate:
        fit = self.estimate
        if not self._is_undersmoothed:
            return super().undersmoothed
        return replace(fit, sigma_shrinkage=0.0) if fit.sigma_shrinkage else fit

    @property
    def centring_note(self) -> str:
        if not self._is_undersmoothed:
            return CENTRED_ELSEWHERE
        note = "The bands rest on this fit without its shrinkage of Sigma."
        return note if self.estimate.sigma_shrinkage else ""

    def samplers_for_shares(
        self, ordering: Ordering | None
    ) -> Iterator[tuple[Draws, Sampler]]:
        """The noise of least squares evens shares out, so the ridge fits join it."""
        yield from super().samplers_for_shares(ordering)
        if self.estimate.layout.lags and not self.estimate.is_penalised:
            yield from self._empirical_bayes.samplers_for_shares(ordering)

    @cached_property
    def _empirical_bayes(self) -> "RidgeUncertainty":
        return RidgeUncertainty(empirical_bayes_fit(self.estimate, for_inference=True))

    def for_forecasts(self, volatility: bool) -> Uncertainty[Estimate]:
        """Errors rescaled to today's volatility need no equation's own weights."""
        fit = self.estimate
        return RidgeUncertainty(fit.with_common_weights) if volatility else self

    def forecast_errors(self, regressors: Array) -> ForecastErrors:
        return EstimationError(self.forecast_covariance(), regressors)

    def forecast_covariance(self) -> Covariance:
        return BiasAware(require_distinct_lags(self.estimate))

    def mean_drift(self) -> Array:
        """A moving mean's steps have their prior's variance, over their spacing."""
        fit, layout = self.estimate, self.estimate.layout
        if len(layout.shifts) < 2:
            return super().mean_drift()
        spacing = layout.shifts[1][0] - layout.shifts[0][0]
        step = fit.prior_sd[layout.n_deterministic - 1]
        return np.asarray(step * np.sqrt(fit.sigma.diagonal() / spacing))

    def covariance(
        self, cov_type: CovType | None = None, cov_kwds: CovOptions | None = None
    ) -> Covariance:
        if cov_type is None and cov_kwds is None:
            return self._own_covariance
        return build_covariance(self.estimate, cov_type or self.cov_type, cov_kwds)

    @cached_property
    def _own_covariance(self) -> Covariance:
        return build_covariance(self.estimate, self.cov_type, self.cov_kwds)

    def sieve_covariance(self) -> Covariance:
        return Sieve(self.estimate)

    def bootstrap(
        self,
        history: Array,
        scheme: BootstrapScheme,
        block_length: int | None = None,
        burn: int = 0,
    ) -> Bootstrap:
        return Bootstrap(self.estimate, history, scheme, block_length, burn)

    def posterior(self) -> Sampler:
        return Posterior(self.estimate)


def require_distinct_lags(fit: RidgeEstimate) -> RidgeEstimate:
    """Only the prior tells apart a row counter's lags, and its scale is rounding."""
    layout = fit.layout
    if layout.neqs == 1 or not (isinstance(fit.penalty, Minnesota) and fit.lam):
        return fit
    for k in exactly_determined(fit.with_gaps(fit.design.y)):
        lags = fit.design.x[:, layout.own[k]]
        sizes = np.linalg.svd(lags - lags.mean(axis=0), compute_uv=False)
        if len(sizes) and sizes[-1] <= 1e-8 * sizes[0]:
            raise InputError(
                f"The past of {layout.names[k]} determines it exactly, so intervals "
                "and bands would be meaningless for every series. Drop it from endog, "
                "and fit again."
            )
    return fit
