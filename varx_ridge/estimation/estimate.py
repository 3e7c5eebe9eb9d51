"""An estimate: coefficients, residuals and their covariance."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from varx_ridge._types import Array
from varx_ridge.data.design import Design
from varx_ridge.data.layout import Layout
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.penalties.simple import Uniform
from varx_ridge.estimation.tuning.record import Tuning
from varx_ridge.estimation.weights.robust import gaussian_consistent_covariance
from varx_ridge.estimation.weights.weighting import Weighting, mean_one
from varx_ridge.solvers.regression import (
    Regression,
    reduce_design,
    reduce_rows,
    weighted,
)
from varx_ridge.solvers.ridge import RidgeSolution, Shrinkage
from varx_ridge.solvers.single import SingleRidge

# Losing fewer degrees of freedom than this share to a penalty biases nothing much.
_NEGLIGIBLE_SHRINKAGE = 0.02


@dataclass(frozen=True, eq=False)
class Estimate:
    design: Design
    params: Array  # (m, K)
    lam: float | Array  # the lasso may have one for each equation
    penalty: Penalty
    shrinkage: Shrinkage | None  # None unless the estimator is ridge
    weighting: Weighting = field(default_factory=Weighting)
    tuning: Tuning | None = None
    known_edf: Array | None = None
    form: str = "auto"
    sigma_shrinkage: float = 0.0  # the share by which correlations are cut
    # Work already done. It is used only while it fits the design, weights and penalty.
    factored: RidgeSolution | None = None

    @classmethod
    def given(cls, design: Design, params: Array) -> "Estimate":
        """Coefficients that were found elsewhere, to forecast with."""
        edf = (params != 0).sum(axis=0).astype(float)
        return cls(design, params, 0.0, Uniform(), None, known_edf=edf)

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
    def is_penalised(self) -> bool:
        return self.shrinkage is None or bool(self.shrinkage.penalised.any())

    @property
    def is_shrunk(self) -> bool:
        """Whether the penalty is strong enough for its bias to matter."""
        if self.shrinkage is None or not self.is_penalised:
            return self.is_penalised
        count = np.isfinite(self.shrinkage.strength).sum(axis=0)
        return bool((self.edf < (1 - _NEGLIGIBLE_SHRINKAGE) * count).any())

    @property
    def is_for_inference(self) -> bool:
        return self.tuning is not None and self.tuning.criterion == "inference"

    @property
    def has_ceiling(self) -> bool:
        """Whether the penalty is of the kind that lam="inference" ends in."""
        return isinstance(self.penalty, Minnesota) and bool(self.penalty.ceiling)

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

    @cached_property
    def data(self) -> Regression:
        done, weights = self.factored, self.weighting.rows
        if done is not None and done.data.stands_for(self.design, weights):
            return done.data
        return reduce_design(self.design, weights)

    @cached_property
    def solution(self) -> RidgeSolution:
        assert self.shrinkage is not None
        done = self.factored
        if done and done.data is self.data and done.shrinkage is self.shrinkage:
            return done
        return RidgeSolution(self.data, self.shrinkage, self.form)

    def solved(self, equation: int) -> tuple[RidgeSolution, int]:
        """The solution that holds an equation, and its number there."""
        if self.weighting.equations is None:
            return self.solution, equation
        assert self.shrinkage is not None
        weights = self.weighting.of(equation)
        return solve_alone(self.design, self.shrinkage, equation, weights), 0

    @property
    def edf(self) -> Array:
        return self.solution.df if self.known_edf is None else self.known_edf

    @property
    def df_by_coefficient(self) -> Array:
        """Each coefficient's share (m, K) of the effective degrees of freedom."""
        if self.shrinkage is None:
            return np.asarray(1.0 * (self.params != 0))
        if self.weighting.equations is None:
            return self.solution.df_by_coefficient
        return np.hstack(
            [self.solved(i)[0].df_by_coefficient for i in range(self.layout.neqs)]
        )

    @property
    def prior_sd(self) -> Array:
        """Standard deviations (m, K) of the prior that ridge implies, over sigma."""
        assert self.shrinkage is not None
        strength = np.where(self.shrinkage.penalised, self.shrinkage.strength, np.inf)
        return np.sqrt(self.mean_weight / strength)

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
        if self.shrinkage is not None:  # ridge reduces the rows in any case
            return np.asarray(
                self.data.resid_cross(self.params) * np.outer(scale, scale)
            )
        resid = weighted(self.resid, self.weighting.rows)
        return np.asarray(resid.T @ resid * np.outer(scale, scale))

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

    @cached_property
    def with_fixed_weights(self) -> "Estimate":
        """A robust ridge fit made again with weights that may be taken as known."""
        if not self.weighting.robust or self.shrinkage is None:
            return self
        weighting = replace(
            self.weighting, robust=False, rows=self.weighting.fixed, equations=None
        )
        fixed = replace(self, weighting=weighting)
        if self.weighting.equations is not None:
            return _equation_by_equation(fixed)
        return fixed.under(self.shrinkage)

    def with_shrunk_sigma(self, share: float) -> "Estimate":
        other = replace(self, sigma_shrinkage=share)
        if self.weighting.robust and self.shrinkage is not None:  # it is costly to redo
            vars(other)["with_fixed_weights"] = self.with_fixed_weights
        return other

    def without_robust_weights(self) -> "Estimate":
        """A robust ridge fit made again with the given weights alone."""
        if not self.weighting.robust or self.shrinkage is None:
            return self
        given = self.weighting.given
        return replace(self, weighting=Weighting(given, rows=given)).under(
            self.shrinkage
        )

    def without_extreme_rows(self) -> "Estimate":
        """A robust ridge fit made again without the rows that it weights far down."""
        if not self.weighting.robust:
            return self
        assert self.shrinkage is not None
        given = self.weighting.given
        given = np.ones(len(self.resid)) if given is None else given
        kept = given * (self.weighting.fixed == given)
        return replace(self, weighting=Weighting(kept, rows=kept)).under(self.shrinkage)

    def under(self, shrinkage: Shrinkage) -> "Estimate":
        """The same regression under other strengths, with one weight for each row."""
        solution = RidgeSolution(self.data, shrinkage)
        return Estimate(
            self.design,
            solution.params,
            self.lam,
            self.penalty,
            shrinkage,
            replace(self.weighting, equations=None),
            factored=solution,
        )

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


def _equation_by_equation(fit: Estimate) -> Estimate:
    """`fit.under` its own strengths, where all equations' differ."""
    shrinkage, design, weights = fit.shrinkage, fit.design, fit.weighting.rows
    assert shrinkage is not None
    assert weights is not None
    params, edf = np.empty_like(fit.params), np.empty(fit.layout.neqs)
    for i, strength in enumerate(shrinkage.strength.T):
        one = SingleRidge(design.x, weights, strength)
        params[:, i] = one.params(design.y[:, i], shrinkage.center[:, i])
        edf[i] = one.df
    return Estimate(
        design, params, fit.lam, fit.penalty, shrinkage, fit.weighting, known_edf=edf
    )


def shrink_correlations(sigma: Array, share: float) -> Array:
    """Covariances (..., K, K) with their correlations cut by `share`."""
    return sigma * np.where(np.eye(sigma.shape[-1]), 1.0, 1 - share) if share else sigma


def solve_alone(
    design: Design, shrinkage: Shrinkage, equation: int, weights: Array | None
) -> RidgeSolution:
    one = slice(equation, equation + 1)
    own = Shrinkage(
        shrinkage.strength[:, one], shrinkage.center[:, one], shrinkage.own[one]
    )
    return RidgeSolution(reduce_rows(design.x, design.y[:, one], weights), own)


def is_singular(sigma: Array) -> bool:
    scale = np.sqrt(np.diagonal(sigma))
    if not scale.all():
        return True
    return bool(np.linalg.eigvalsh(sigma / scale / scale[:, None])[0] < 1e-10)
