"""The uncertainty of a lasso fit."""

from dataclasses import replace
from functools import cached_property

from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.ridge.undersmoothing import empirical_bayes_fit
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.inference.uncertainty.base import Uncertainty
from varx_ridge.inference.uncertainty.ridge import (
    MinnesotaUncertainty,
    RidgeUncertainty,
)


class LassoUncertainty(MinnesotaUncertainty[Estimate]):
    """The lasso's error has no usable distribution, so it borrows ridge's."""

    why_refused = ", whose estimates jump to zero"

    def for_forecasts(self, volatility: bool) -> Uncertainty[Estimate]:
        """The empirical Bayes ridge fit's errors, plus the distance from that fit."""
        return self._ridge

    def forecast_covariance(self) -> Covariance:
        return self._ridge.forecast_covariance()

    @cached_property
    def _ridge(self) -> RidgeUncertainty:
        fit = empirical_bayes_fit(self.estimate)
        return RidgeUncertainty(
            replace(fit, sigma_shrinkage=self.estimate.sigma_shrinkage)
        )
