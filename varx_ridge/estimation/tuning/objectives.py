"""What a search minimises, and the objectives that need no held-out rows."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from varx_ridge._types import Array
from varx_ridge.estimation.tuning import criteria
from varx_ridge.estimation.tuning.dual_evidence import DualEvidence
from varx_ridge.estimation.tuning.problem import Fit, Problem
from varx_ridge.solvers.ridge import RidgeSolution
from varx_ridge.solvers.spectrum import Spectrum

Scorer = Callable[[Array], Array]  # one for each lam


class Objective:
    """A score of lam and the hyperparameters' values."""

    label: str
    note = ""
    floor = 0.0  # the least n - df allowed
    has_gradient = False

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def along(self, values: Array | None) -> Scorer:
        raise NotImplementedError

    def at(self, lam: float, values: Array) -> tuple[float, Array | None]:
        """The score, and any derivatives in ln lam and the hyperparameters."""
        raise NotImplementedError


class Criterion(Objective):
    def __init__(self, problem: Problem, name: str) -> None:
        super().__init__(problem)
        self.label, self.has_gradient = name, name == "evidence"
        nobs, neqs = problem.data.nobs, problem.design.layout.neqs
        if name == "gcv":
            self.floor = nobs / 4
        elif name in criteria.PRICES:
            self.floor, self.diagonal = criteria.residual_df_floor(
                nobs, neqs, problem.free.max()
            )
            if self.diagonal:
                self.note = (
                    f"With {neqs} series and {nobs} observations, the search for lam "
                    "used the sum of log variances in place of ln det Sigma."
                )

    def score(self, fit: Fit) -> float:
        """The criterion of one fit; `criteria` has the formulas."""
        nobs = fit.data.nobs
        if self.label == "evidence":
            return criteria.evidence(
                fit.log_det, fit.objective, nobs, self.problem.free
            )
        if self.label == "gcv":
            return criteria.generalised_cv(fit.rss, fit.df, nobs)
        if self.label == "loo":
            assert isinstance(fit, RidgeSolution)
            return float(criteria.leave_one_out(fit.resid, fit.leverage, nobs))
        log_det = criteria.log_determinant(fit.resid_cross / nobs, self.diagonal)
        return log_det + criteria.PRICES[self.label](nobs) * float(fit.df.sum()) / nobs

    def along(self, values: Array | None) -> Scorer:
        fit = self.problem.family.along(values)
        if self.label == "loo" and isinstance(fit, Spectrum):
            return lambda lams: np.concatenate(
                [
                    criteria.leave_one_out(*batch, fit.data.nobs)
                    for batch in fit.row_fits(lams)
                ]
            )
        return lambda lams: np.array([self.score(fit(lam)) for lam in lams])

    @cached_property
    def _dual(self) -> DualEvidence:
        return DualEvidence(self.problem.data, self.problem.shape)

    def at(self, lam: float, values: Array) -> tuple[float, Array | None]:
        if self.has_gradient and (found := self._dual(np.append(np.log(lam), values))):
            return found
        fit = self.problem.family.solve(lam, values)
        if self.has_gradient:
            slope = criteria.evidence_gradient(fit, self.problem.free)
            return self.score(fit), self.problem.shape.gradient(slope)
        # A steep wall keeps the search out of the region where a criterion fails.
        shortfall = max(self.floor - fit.data.nobs + fit.df.max(), 0.0)
        return self.score(fit) + len(fit.df) * shortfall**2, None
