"""What any estimator finds: coefficients, residuals and their covariance."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import ClassVar, TypeVar

import numpy as np
from typing_extensions import Self

from varx_ridge._types import Array, Indices
from varx_ridge.data.design import Design
from varx_ridge.data.layout import Layout
from varx_ridge.errors import InputError
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.penalties.simple import Uniform
from varx_ridge.estimation.tuning.record import Tuning
from varx_ridge.estimation.weights.robust import gaussian_consistent_covariance
from varx_ridge.estimation.weights.weighting import Weighting, mean_one
from varx_ridge.solvers.regression import weighted


@dataclass(frozen=True, eq=False)
class Estimate:
    """Coefficients for a design. A subclass adds what only its estimator has."""

    design: Design
    params: Array  # (m, K)
    lam: float | Array = 0.0  # the lasso may have one for each equation
    penalty: Penalty = field(default_factory=Uniform)
    weighting: Weighting = field(default_factory=Weighting)
    tuning: Tuning | None = None
    known_edf: Array | None = None
    sigma_shrinkage: float = 0.0  # the share by which correlations are cut

    estimator: ClassVar[str] = "this estimator"  # for messages and tables
    is_sparse: ClassVar[bool] = False

    @property
    def layout(self) -> Layout:
        return self.design.layout

    @property
    def nobs(self) -> int:
        weights = self.weighting.rows
        return len(self.design.y) if weights is None else int(np.count_nonzero(weights))

    @property
    def mean_weight(self) -> float:
        weights = self.weighting.rows
        return 1.0 if weights is None else float(weights.sum() / self.nobs)

    @property
    def method(self) -> str:
        """As a table's note names it."""
        name = self.estimator.removeprefix("the ")
        shape = f" with a {type(self.penalty).__name__} penalty"
        return name[0].upper() + name[1:] + shape * self.is_penalised

    @property
    def is_penalised(self) -> bool:
        return self.is_sparse

    @property
    def is_shrunk(self) -> bool:
        """Whether the penalty is strong enough for its bias to matter."""
        return self.is_penalised

    @property
    def is_least_squares(self) -> bool:
        """Whether statsmodels could have made this fit, on the rows that count."""
        return False

    @property
    def is_for_inference(self) -> bool:
        return self.tuning is not None and self.tuning.criterion == "inference"

    @property
    def has_ceiling(self) -> bool:
        """Whether the penalty is of the kind that lam="inference" ends in."""
        return isinstance(self.penalty, Minnesota) and bool(self.penalty.ceiling)

    @property
    def is_oversmoothed(self) -> bool:
        """Whether it is shrunk harder than lam="inference" would shrink it."""
        return self.is_shrunk and not (self.is_for_inference or self.has_ceiling)

    @property
    def effective_rows(self) -> float:
        return self.weighting.effective_rows(self.nobs)

    @cached_property
    def share_fitted(self) -> Array:
        """df / n, (K,), allowing for weights."""
        return self.weighting.share_fitted(self.edf, self.nobs)

    @property
    def residual_rows(self) -> Array:
        """n - df, (K,), allowing for weights."""
        if not self.weighting.is_uneven:
            return self.nobs - self.edf
        return self.effective_rows * (1 - self.share_fitted)

    @cached_property
    def coefs(self) -> Array:
        return self.layout.coefs(self.params)

    @property
    def edf(self) -> Array:
        """Effective degrees of freedom (K,)."""
        known = self.known_edf
        return self.df_by_coefficient.sum(axis=0) if known is None else known

    @property
    def df_by_coefficient(self) -> Array:
        """Each coefficient's share (m, K) of the effective degrees of freedom."""
        return np.asarray(1.0 * (self.params != 0))

    @property
    def moving_mean_df(self) -> float:
        """The degrees of freedom that the steps of a moving mean take, on average."""
        layout = self.layout
        if not layout.shifts:
            return 0.0
        steps = self.df_by_coefficient[layout.n_trend : layout.n_deterministic]
        return float(steps.sum(axis=0).mean())

    @cached_property
    def resid(self) -> Array:
        return self.design.y - self.design.x @ self.params

    @property
    def resid_cross(self) -> Array:
        """U'WU (K, K)."""
        resid = weighted(self.resid, self.weighting.rows)
        return resid.T @ resid

    @cached_property
    def inflation(self) -> Array:
        """sqrt(n / (n - df)), (K,): what brings residuals to the errors' size."""
        return 1 / np.sqrt(np.maximum(1 - self.share_fitted, 1e-14))

    @cached_property
    def sigma(self) -> Array:
        """The residual covariance as reported, with any shrinkage of correlations."""
        return shrink_correlations(self.sample_sigma, self.sigma_shrinkage)

    @cached_property
    def sample_sigma(self) -> Array:
        """u_i'u_j / sqrt((n - df_i)(n - df_j)), allowing for weights."""
        if self.weighting.robust:
            return self.robust_sigma()
        scale = self.inflation / np.sqrt(self.nobs * self.mean_weight)
        return np.asarray(self.resid_cross * np.outer(scale, scale))

    def robust_sigma(self, sigma_weights: Array | float = 1.0) -> Array:
        """`sigma_weights` (n,) holds further weights for the rows."""
        # A robust fit's own residuals are too small on the rows that it favours.
        errors, weights = self.errors, self.unit_weights
        scale = np.sqrt(weights @ errors**2 / weights.sum())
        base = mean_one(self.weighting.given, len(errors)) * sigma_weights
        sigma = gaussian_consistent_covariance(errors, base, scale)
        # The moves of a series that mostly stands still are all of its variance.
        steps, plain = self.design.in_steps, base @ errors**2 / base.sum()
        factor = np.sqrt(
            np.where(steps, plain / np.maximum(sigma.diagonal(), 1e-300), 1)
        )
        return np.asarray(sigma * np.outer(factor, factor))

    @property
    def sigma_mle(self) -> Array:
        return self.sigma / np.outer(self.inflation, self.inflation)

    @property
    def error_products(self) -> Array:
        """U'WU / n under the given weights alone: what a Gaussian likelihood sees."""
        if not self.weighting.robust:
            return self.sample_sigma / np.outer(self.inflation, self.inflation)
        resid = weighted(self.resid, mean_one(self.weighting.given, len(self.resid)))
        return resid.T @ resid / self.nobs

    @property
    def unit_weights(self) -> Array:
        """Row weights (n,) with mean 1 over the rows that count."""
        return mean_one(self.weighting.rows, len(self.design.y))

    @property
    def fixed_weights(self) -> Array:
        """`Weighting.fixed`, likewise."""
        return mean_one(self.weighting.fixed, len(self.design.y))

    @property
    def with_fixed_weights(self) -> Self:
        """Of a robust fit, one with weights that may be taken as known."""
        return self

    def without_robust_weights(self) -> Self:
        return self

    def with_shrunk_sigma(self, share: float) -> Self:
        return replace(self, sigma_shrinkage=share)

    def permuted(self, cells: tuple[Indices, ...]) -> Self:
        """With each (m, K) table's entries taken from these places."""
        has_own_fields = len(fields(self)) > len(fields(Estimate))
        if has_own_fields and type(self).permuted is Estimate.permuted:
            raise InputError(
                f"A fit by {self.estimator} cannot be reordered. Fit the model again, "
                "to the series in the new order."
            )
        return replace(self, params=self.params[cells])

    def with_gaps(self, values: Array) -> Array:
        """Regression rows (n, ...) on consecutive periods, with NaN in the gaps."""
        counted, rows = self.unit_weights > 0, self.design.rows - self.design.rows[0]
        padded = np.full((rows[-1] + 1, *values.shape[1:]), np.nan)
        padded[rows[counted]] = values[counted]
        return padded

    @property
    def errors(self) -> Array:
        """Unweighted residuals (n, K) at the errors' size."""
        fit = self.with_fixed_weights
        return fit.resid * fit.inflation

    @property
    def best_sigma_shrinkage(self) -> float:
        """The share of Schäfer and Strimmer's estimator with a diagonal target."""
        weights = self.fixed_weights / self.fixed_weights.sum()
        standard = self.errors / np.sqrt(weights @ self.errors**2)
        correlation = (standard.T * weights) @ standard
        variance = (standard.T**2 * weights) @ standard**2 - correlation**2
        off = ~np.eye(len(correlation), dtype=bool)
        signal = (correlation[off] ** 2).sum() * (self.effective_rows - 1)
        return float(np.clip(variance[off].sum() / signal, 0, 1)) if signal else 0.0


AnyEstimate = TypeVar("AnyEstimate", bound=Estimate)
EstimateT = TypeVar("EstimateT", bound=Estimate, covariant=True)


def shrink_correlations(sigma: Array, share: float) -> Array:
    """Covariances (..., K, K) with their correlations cut by `share`."""
    return sigma * np.where(np.eye(sigma.shape[-1]), 1.0, 1 - share) if share else sigma


def is_singular(sigma: Array) -> bool:
    scale = np.sqrt(np.diagonal(sigma))
    if not scale.all():
        return True
    return bool(np.linalg.eigvalsh(sigma / scale / scale[:, None])[0] < 1e-10)
