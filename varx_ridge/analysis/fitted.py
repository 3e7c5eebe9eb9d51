"""An estimate together with its labels: what every analysis starts from."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._types import Array, BootstrapScheme, CovOptions, CovType
from varx_ridge.data.design import Design, build_design
from varx_ridge.data.formula import Formula
from varx_ridge.data.layout import TREND_TERMS
from varx_ridge.data.sample import Sample
from varx_ridge.data.steps import exactly_determined
from varx_ridge.errors import CoverageWarning, ExplosiveWarning, InputError, warn
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.ridge.undersmoothing import (
    empirical_bayes_fit,
    is_undersmoothed,
    undersmoothed,
    without_undersmoothing,
)
from varx_ridge.estimation.tuning.problem import solving
from varx_ridge.inference.covariance.estimators import (
    BiasAware,
    Covariance,
    build_covariance,
)
from varx_ridge.inference.sampling.bias_aware import BiasAwareSampler, Ordering
from varx_ridge.inference.sampling.bootstrap import Bootstrap
from varx_ridge.inference.small_sample import bias_correction
from varx_ridge.solvers.regression import weighted

# The 5% point of Dickey and Fuller's n (1 - root) is about 8, 14 and 21 with no
# deterministic term, a constant, and a trend too.
_NEAR_UNIT_ROOT, _FOR_EACH_TERM = 8.0, 6.5


@dataclass(frozen=True, eq=False)
class Fitted:
    sample: Sample
    estimate: Estimate
    cov_type: CovType = "sandwich"
    cov_kwds: CovOptions = field(default_factory=CovOptions)
    formula: Formula | None = None
    appended: int = 0  # periods added to the sample without refitting

    @cached_property
    def design(self) -> Design:
        """The estimate's regression rows, and any that were appended since."""
        own = self.estimate.design
        if not self.appended:
            return own
        return build_design(self.sample, own.layout, own.excluded)

    @cached_property
    def covariance(self) -> Covariance:
        return build_covariance(self.estimate, self.cov_type, self.cov_kwds)

    @cached_property
    def tuned(self) -> Estimate:
        """The evidence-tuned ridge fit, which says how large coefficients are."""
        return empirical_bayes_fit(self.estimate)

    @cached_property
    def is_own_reference(self) -> bool:
        return not self.estimate.is_penalised or is_undersmoothed(self.estimate)

    @cached_property
    def reference(self) -> Estimate:
        """The lightly penalised fit on which bands and tests rest."""
        estimate = self.estimate
        if not self.is_own_reference:
            return undersmoothed(empirical_bayes_fit(estimate, True))
        if estimate.sigma_shrinkage:
            return replace(estimate, sigma_shrinkage=0.0)
        return estimate

    @property
    def is_centred(self) -> bool:
        """Whether the default bands rest on the estimate itself."""
        return self.is_own_reference and not self.estimate.sigma_shrinkage

    @property
    def is_least_squares(self) -> bool:
        """Whether statsmodels could have made this fit, on the rows that count."""
        estimate, weights = self.estimate, self.estimate.weighting.rows
        even = weights is None or not np.ptp(weights[weights > 0])
        return even and not (estimate.is_penalised or estimate.layout.shifts)

    @cached_property
    def tuned_in_its_place(self) -> "Fitted":
        return replace(self, estimate=empirical_bayes_fit(self.estimate, True))

    @cached_property
    def pooled(self) -> list[tuple[Estimate, Array]]:
        """The fits whose draws the default bands pool, each with Pope's correction."""
        self._require_distinct_lags(self.reference)
        fits = [self.reference]
        if self.reference.is_penalised:
            fits.append(without_undersmoothing(self.reference))
        with solving(self.estimate.design):
            return [(fit, bias_correction(fit)) for fit in fits]

    def samplers(self, ordering: Ordering | None = None) -> list[BiasAwareSampler]:
        with solving(self.estimate.design):
            return [BiasAwareSampler(*each, ordering) for each in self.pooled]

    @cached_property
    def forecast_covariance(self) -> Covariance:
        fit = self.estimate
        if fit.shrinkage is None:
            fit = replace(self.tuned, sigma_shrinkage=fit.sigma_shrinkage)
        self._require_distinct_lags(fit)
        return BiasAware(fit)

    def _require_distinct_lags(self, fit: Estimate) -> None:
        """Only the prior tells a clock's lags apart, and its scale is rounding."""
        layout = fit.layout
        if layout.neqs == 1 or not (isinstance(fit.penalty, Minnesota) and fit.lam):
            return
        for k in exactly_determined(self.sample.transformed[0]):
            lags = fit.design.x[:, layout.own[k]]
            sizes = np.linalg.svd(lags - lags.mean(axis=0), compute_uv=False)
            if len(sizes) and sizes[-1] <= 1e-8 * sizes[0]:
                raise InputError(
                    f"The past of {layout.names[k]} determines it exactly, so "
                    "intervals and bands would be meaningless for every series. Drop "
                    "it from endog, and fit again."
                )

    @cached_property
    def history(self) -> Array:
        """The transformed series (k_ar, K) before the first regression row."""
        first = self.estimate.design.rows[0]
        rows = self.sample.transformed[0][first - self.estimate.layout.k_ar : first]
        # With a list of lags, rows that the first regression skips may be missing.
        return np.where(np.isnan(rows), self.estimate.design.y.mean(axis=0), rows)

    def bootstrap(
        self, scheme: BootstrapScheme, block_length: int | None = None, burn: int = 0
    ) -> Bootstrap:
        return Bootstrap(self.estimate, self.history, scheme, block_length, burn)

    @cached_property
    def distance_from_unit_root(self) -> float:
        """Below 1, the data cannot tell a root from one."""
        fit = self.reference
        values = process.eigenvalues(fit.coefs)
        gaps = np.abs(1 - values / np.maximum(np.abs(values), 1))
        terms = len(TREND_TERMS[fit.layout.trend]) + fit.moving_mean_df
        limit = _NEAR_UNIT_ROOT + _FOR_EACH_TERM * terms
        return float(fit.effective_rows * gaps.min(initial=np.inf) / limit)

    def if_stable(self, values: Array, what: str) -> Array:
        """`values`, or with a warning NaN if the process has no such limit."""
        radius = float(process.spectral_radius(self.estimate.coefs))
        if radius < 1:
            return values
        warn(
            f"The estimate has a root of {radius:.4f}, so it has no {what}: the result "
            "is NaN. Difference the series, or report finite horizons.",
            ExplosiveWarning,
        )
        return np.full_like(values, np.nan)

    def warn_near_unit_root(self, subject: str) -> None:
        if self.distance_from_unit_root < 1:
            warn(
                f"{subject} rest on the sum of all responses, which is erratic here: "
                "the sample cannot tell the largest root from one. Difference the "
                "persistent series (see adf_precheck), or report finite horizons.",
                CoverageWarning,
            )

    @property
    def names(self) -> list[str]:
        return self.sample.names

    @property
    def dates(self) -> pd.Index:
        """The dates of the rows that were fitted."""
        return self.sample.calendar.index[self.estimate.design.rows]

    def residual_series(self) -> Array:
        """The residuals whose plain moments are the fit's, with NaN in the gaps."""
        estimate = self.estimate
        return estimate.with_gaps(weighted(estimate.resid, estimate.fixed_weights))
