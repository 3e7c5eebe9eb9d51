"""A ridge estimate: its penalty as numbers, its factorisation, and refits under it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from typing_extensions import Self

from varx_ridge._types import Array, Indices
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties.base import build_shape
from varx_ridge.estimation.weights.weighting import Weighting
from varx_ridge.solvers.regression import Regression, reduce_rows
from varx_ridge.solvers.ridge import RidgeSolution, Shrinkage
from varx_ridge.solvers.single import SingleRidge

# Losing fewer degrees of freedom than this share to a penalty biases nothing much.
_NEGLIGIBLE_SHRINKAGE = 0.02


@dataclass(frozen=True, eq=False, kw_only=True)
class RidgeEstimate(Estimate):
    shrinkage: Shrinkage
    form: str = "auto"
    # Work already done. It is used only while it fits the design, weights and penalty.
    factored: RidgeSolution | None = None

    estimator = "ridge"

    @property
    def method(self) -> str:
        return super().method if self.is_penalised else "Least squares"

    @property
    def is_penalised(self) -> bool:
        return bool(self.shrinkage.penalised.any())

    @property
    def is_shrunk(self) -> bool:
        count = np.isfinite(self.shrinkage.strength).sum(axis=0)
        return self.is_penalised and bool(
            (self.edf < (1 - _NEGLIGIBLE_SHRINKAGE) * count).any()
        )

    @property
    def is_least_squares(self) -> bool:
        weights = self.weighting.rows
        even = weights is None or not np.ptp(weights[weights > 0])
        return even and not (self.is_penalised or self.layout.shifts)

    @cached_property
    def data(self) -> Regression:
        done, weights = self.factored, self.weighting.rows
        if done is not None and done.data.stands_for(self.design, weights):
            return done.data
        return reduce_rows(self.design.x, self.design.y, weights)

    @cached_property
    def solution(self) -> RidgeSolution:
        done = self.factored
        if done and done.data is self.data and done.shrinkage is self.shrinkage:
            return done
        return RidgeSolution(self.data, self.shrinkage, self.form)

    def solved(self, equation: int) -> tuple[RidgeSolution, int]:
        """The solution that holds an equation, and its number there."""
        if self.weighting.equations is None:
            return self.solution, equation
        one, whole = slice(equation, equation + 1), self.shrinkage
        data = reduce_rows(
            self.design.x, self.design.y[:, one], self.weighting.of(equation)
        )
        own = Shrinkage(whole.strength[:, one], whole.center[:, one], whole.own[one])
        return RidgeSolution(data, own), 0

    @property
    def edf(self) -> Array:
        return self.solution.df if self.known_edf is None else self.known_edf

    @property
    def df_by_coefficient(self) -> Array:
        if self.weighting.equations is None:
            return self.solution.df_by_coefficient
        return np.hstack(
            [self.solved(i)[0].df_by_coefficient for i in range(self.layout.neqs)]
        )

    @property
    def prior_sd(self) -> Array:
        """Standard deviations (m, K) of the prior that ridge implies, over sigma."""
        strength = np.where(self.shrinkage.penalised, self.shrinkage.strength, np.inf)
        return np.sqrt(self.mean_weight / strength)

    @property
    def resid_cross(self) -> Array:
        return self.data.resid_cross(self.params)

    @cached_property
    def with_fixed_weights(self) -> Self:
        if not self.weighting.robust:
            return self
        weights = self.weighting.fixed
        weighting = replace(self.weighting, robust=False, rows=weights, equations=None)
        fixed = replace(self, weighting=weighting)
        if self.weighting.equations is None:
            return fixed.under(self.shrinkage)
        assert weights is not None
        design, center = self.design, self.shrinkage.center
        params, edf = np.empty_like(self.params), np.empty(self.layout.neqs)
        for i, strength in enumerate(self.shrinkage.strength.T):  # all differ
            one = SingleRidge(design.x, weights, strength)
            params[:, i], edf[i] = one.params(design.y[:, i], center[:, i]), one.df
        return replace(fixed, params=params, known_edf=edf, sigma_shrinkage=0.0)

    @cached_property
    def with_common_weights(self) -> Self:
        """These coefficients, to be judged as if all equations had one set of weights.

        One factorisation then serves for their errors and for Sigma, in place of K.
        """
        if self.weighting.equations is None:
            return self
        shrinkage = build_shape(self.penalty, self.design, self.weighting.rows).at(
            self.lam
        )
        return replace(
            self, shrinkage=shrinkage, weighting=replace(self.weighting, equations=None)
        )

    def with_shrunk_sigma(self, share: float) -> Self:
        other = super().with_shrunk_sigma(share)
        if self.weighting.robust and "with_fixed_weights" in vars(self):  # it is costly
            vars(other)["with_fixed_weights"] = self.with_fixed_weights
        return other

    def without_robust_weights(self) -> Self:
        """A robust fit made again with the given weights alone."""
        if not self.weighting.robust:
            return self
        given = self.weighting.given
        return replace(self, weighting=Weighting(given, rows=given)).under(
            self.shrinkage
        )

    def without_extreme_rows(self) -> Self:
        """A robust ridge fit made again without the rows that it weights far down."""
        if not self.weighting.robust:
            return self
        given = self.weighting.given
        given = np.ones(len(self.resid)) if given is None else given
        kept = given * (self.weighting.fixed == given)
        return replace(self, weighting=Weighting(kept, rows=kept)).under(self.shrinkage)

    def under(self, shrinkage: Shrinkage) -> Self:
        """The same regression under other strengths, with one weight for each row."""
        solution = RidgeSolution(self.data, shrinkage)
        weighting = replace(self.weighting, equations=None)
        found = self.design, solution.params, self.lam, self.penalty, weighting
        return type(self)(*found, shrinkage=shrinkage, factored=solution)

    def permuted(self, cells: tuple[Indices, ...]) -> Self:
        strength, center = self.shrinkage.strength[cells], self.shrinkage.center[cells]
        shrinkage = replace(self.shrinkage, strength=strength, center=center)
        return replace(super().permuted(cells), shrinkage=shrinkage)
