"""The error on held-out rows, as an objective for the search."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from varx_ridge import process
from varx_ridge._checks import require_memory
from varx_ridge._parallel import run_tasks
from varx_ridge._types import Array, Indices
from varx_ridge.data.design import Design
from varx_ridge.errors import option
from varx_ridge.estimation.tuning import criteria
from varx_ridge.estimation.tuning.objectives import Objective, Scorer
from varx_ridge.estimation.tuning.problem import Family, Fit, Problem
from varx_ridge.estimation.tuning.splitters import Split, Splits
from varx_ridge.solvers.regression import Regression


@dataclass(frozen=True, eq=False)
class ValidationRows:
    """The rows on which one split is judged."""

    design: Design
    rows: Indices
    weights: Array | None
    horizon: int

    def errors(self, params: Array) -> Array:
        """Forecast errors (..., rows, K) of params (..., m, K), times root weights."""
        errors: Array = self.design.y[self.rows] - self.design.x[self.rows] @ params
        if self.horizon > 1:
            # One-step residuals, run through the model, add up to the h-step error.
            coefs = self.design.layout.coefs(params)
            errors = process.propagate(coefs, errors[..., None])[..., -1:, :, 0]
        return errors * self.root_weights[:, None]

    @property
    def root_weights(self) -> Array:
        rows = self.rows[-1:] if self.horizon > 1 else self.rows
        weights = np.ones(len(rows)) if self.weights is None else self.weights[rows]
        return np.sqrt(weights)


class Validation(Objective):
    """Mean squared errors on held-out rows. Scales are learnt on training rows."""

    def __init__(
        self,
        problem: Problem,
        splits: Splits,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> None:
        super().__init__(problem)
        self.label, self.has_gradient = splits.label, splits.horizon == 1
        self.n_jobs, self.progress = n_jobs, progress
        design, weights = problem.design, problem.weights
        size = design.layout.size
        require_memory(
            2.0 * len(splits.pairs) * size * min(size, len(design.y)),
            f"Keeping {len(splits.pairs)} splits",
            f"Use fewer, or {option('lam', 'evidence')}.",
        )
        self.tests = [
            ValidationRows(design, test, weights, splits.horizon)
            for _, test in splits.pairs
        ]
        self.count = sum(np.count_nonzero(test.root_weights) for test in self.tests)
        folds = run_tasks(
            _training_family, problem, splits.pairs, n_jobs, progress, "Folds"
        )
        self.folds = list(folds)

    def along(self, values: Array | None) -> Scorer:
        fits = list(run_tasks(_along, values, self.folds, self.n_jobs, False))

        def score(lam: float) -> Array:
            pairs = zip(self.tests, fits, strict=True)
            errors = np.vstack([test.errors(fit(lam).params) for test, fit in pairs])
            return criteria.mean_log((errors**2).sum(axis=0) / self.count)

        return lambda lams: np.array([score(lam) for lam in lams])

    def at(self, lam: float, values: Array) -> tuple[float, Array | None]:
        """The mean log of each equation's validation error, with its exact gradient."""
        squares = np.zeros(self.problem.free.shape)
        slope = np.zeros(self.problem.shape.base.shape)
        for fold, test in zip(self.folds, self.tests, strict=True):
            fit = fold.solve(lam, values)
            errors = test.errors(fit.params)
            squares += (errors**2).sum(axis=0)
            if self.has_gradient:
                # d b / d ln L_j = -A e_j L_j (b - c)_j, and L A = I - x' H'.
                adjoint = (errors.T * test.root_weights) @ test.design.x[test.rows]
                adjoint -= fit.transposed(adjoint[:, None])[:, 0] @ fit.data.x
                moved = fit.params - fit.shrinkage.center
                slope += 2 * adjoint.T * moved * fit.shrinkage.penalised
        score = float(criteria.mean_log(squares / self.count))
        if not self.has_gradient:
            return score, None
        return score, self.problem.shape.gradient(slope / (squares * len(squares)))


def _training_family(whole: Problem, split: Split) -> Family:
    """Solutions on the training rows, without keeping those rows."""
    train = split[0]
    weights = None if whole.weights is None else whole.weights[train]
    problem = Problem(whole.design.take(train), whole.penalty, weights)
    x, y = problem.data.x, problem.data.y
    shape = replace(problem.shape, hyperparameters=whole.shape.hyperparameters)
    return Family(Regression(x, y, x, y, None, y[:0]), shape, whole.form)


def _along(values: Array | None, fold: Family) -> Callable[[float], Fit]:
    return fold.along(values)
