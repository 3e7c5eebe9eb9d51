"""The interface through which analysis learns how far off an estimate may be."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Generic

import numpy as np

from varx_ridge._notes import Code, Note
from varx_ridge._types import Array, BootstrapScheme, CovOptions, CovType, Indices
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate, EstimateT
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.inference.covariance.ratios import Ratio
from varx_ridge.inference.draws import Draws, Ordering, coefficients
from varx_ridge.inference.forecasting.errors import DrawnErrors, ForecastErrors
from varx_ridge.inference.identification.proxy import Proxy
from varx_ridge.inference.sampling.bootstrap import Bootstrap
from varx_ridge.inference.sampling.simulation import Sampler, simulate

_DRAWS_FOR_FORECASTS = 1000  # of the coefficients, which gets a variance within 5%
CENTRED_ELSEWHERE = Note(
    "The bands are those of ",
    Code('fit(lam="inference")', "a fit with a lighter penalty", "--lam inference"),
    ", and are not centred on this estimate.",
)


@dataclass(frozen=True, eq=False)
class Uncertainty(Generic[EstimateT]):
    """An estimate with its own draws.

    A new estimator need only write `samplers`. Bands of every statistic, and forecast
    intervals, then follow from its draws. What it does not write of the rest is
    refused.
    """

    estimate: EstimateT
    cov_type: CovType = "sandwich"
    cov_kwds: CovOptions = field(default_factory=CovOptions)

    band_label: ClassVar[str] = "simulated"
    why_refused: ClassVar[str] = ""  # why it lacks the other methods

    def samplers(self, ordering: Ordering | None = None) -> Sequence[Sampler]:
        """What the default bands draw from, in equal shares.

        `ordering` is any recursion that the shocks impose. It may be ignored.
        """
        raise NotImplementedError

    def samplers_for_shares(
        self, ordering: Ordering | None
    ) -> Iterator[tuple[Draws, Sampler]]:
        """Samplers whose intervals are spanned, each with its central point."""
        return ((Draws.of(self.estimate), each) for each in self.samplers(ordering))

    @property
    def undersmoothed(self) -> Estimate:
        """The fit with so little bias that bands and tests can rest on it."""
        return self.estimate

    @property
    def centring_note(self) -> str:
        """Where the default bands lie, if that is not about the estimate."""
        return ""

    def shrunk_exog(self) -> Sequence[int]:
        """The series of exog whose effects even the default draws shrink."""
        return ()

    def for_forecasts(self, volatility: bool) -> "Uncertainty[Estimate]":
        """The fit whose errors a forecast takes, at constant or today's volatility."""
        return self

    def forecast_errors(self, regressors: Array) -> ForecastErrors:
        """What the error in the coefficients adds along regressors (s, h, m)."""
        return DrawnErrors(self._coefficient_errors, regressors)

    @cached_property
    def _coefficient_errors(self) -> Array:
        params = self.estimate.params
        draws = simulate(
            self.samplers(), coefficients, params.shape, _DRAWS_FOR_FORECASTS, None
        )
        return np.asarray(draws[0] - params[..., None])

    def mean_drift(self) -> Array:
        """How far (K,) the intercepts move in a period."""
        return np.zeros(self.estimate.layout.neqs)

    def covariance(
        self, cov_type: CovType | None = None, cov_kwds: CovOptions | None = None
    ) -> Covariance:
        """Of the coefficients, by default under the fit's own `cov_type`."""
        raise self.refusal("The delta method")

    def forecast_covariance(self) -> Covariance:
        """Of the coefficients, with any bias of shrinkage."""
        raise self.refusal("forecast_cov(method='auto')", " Use get_forecast.")

    def sieve_covariance(self) -> Covariance:
        raise self.refusal("The delta method")

    def bootstrap(
        self,
        history: Array,
        scheme: BootstrapScheme,
        block_length: int | None = None,
        burn: int = 0,
    ) -> Bootstrap:
        raise self.refusal("The bootstrap")

    def posterior(self) -> Sampler:
        raise self.refusal("A normal-inverse-Wishart posterior")

    def instrumented_responses(
        self, proxy: Proxy, series: int, respond: Callable[[Array, Array], Array]
    ) -> Ratio:
        raise self.refusal("Anderson and Rubin's set")

    def covariance_when_free(
        self, columns: Indices, equations: list[int]
    ) -> Covariance:
        """That of a refit which leaves these coefficients unshrunk, to test them."""
        raise self.refusal("The Granger test", "")

    def null_model(self, history: Array, trimmed: bool) -> Bootstrap:
        """Gaussian refits, against which to judge a test on the residuals.

        A `trimmed` fit leaves out the extreme rows.
        """
        raise self.refusal("A simulated test of residuals", "")

    def refusal(
        self, what: str, remedy: str = " Use conf_int with method='bias-aware'."
    ) -> InputError:
        subject = self.estimate.estimator + self.why_refused
        return InputError(f"{what} is not valid for {subject}.{remedy}")
