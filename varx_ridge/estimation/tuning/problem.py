"""A penalised regression, ready to be solved at many strengths."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from varx_ridge._parallel import threads_for
from varx_ridge._types import Array
from varx_ridge.data.design import Design
from varx_ridge.errors import InputError, advice, argument, listing, option
from varx_ridge.estimation.penalties.base import Penalty, build_shape
from varx_ridge.estimation.penalties.shapes import Shape
from varx_ridge.solvers.influence import CollinearError
from varx_ridge.solvers.regression import Regression, reduce_rows
from varx_ridge.solvers.ridge import RidgeSolution
from varx_ridge.solvers.spectrum import SpectralSolution, Spectrum

Fit = RidgeSolution | SpectralSolution


@dataclass(frozen=True, eq=False)
class Family:
    """The ridge solutions of one regression, by lam and the hyperparameters' values."""

    data: Regression
    shape: Shape
    form: str

    def solve(self, lam: float | Array, values: Array | None = None) -> RidgeSolution:
        return RidgeSolution(self.data, self.shape.at(lam, values), self.form)

    def along(self, values: Array | None = None) -> Callable[[float], Fit]:
        """The fit as a function of lam, from one SVD where the equations allow."""
        unit = self.shape.at(1.0, values)
        if unit.is_common:
            return Spectrum(self.data, unit)
        return partial(self.solve, values=values)


@dataclass(frozen=True, eq=False)
class Problem:
    """A design with row weights and a penalty, ready to be solved many times."""

    design: Design
    penalty: Penalty
    weights: Array | None = None
    form: str = "auto"
    reduced: Regression | None = None  # used only while it fits the design and weights

    @cached_property
    def shape(self) -> Shape:
        return build_shape(self.penalty, self.design, self.weights)

    @cached_property
    def data(self) -> Regression:
        if self.reduced and self.reduced.stands_for(self.design, self.weights):
            return self.reduced
        return reduce_rows(self.design.x, self.design.y, self.weights)

    @cached_property
    def free(self) -> Array:
        """The number of unpenalised coefficients in each equation."""
        return np.asarray((self.shape.base == 0).sum(axis=0), float)

    @property
    def mean_weight(self) -> float:
        weights = self.weights
        return 1.0 if weights is None else float(weights[weights > 0].mean())

    @property
    def family(self) -> Family:
        return Family(self.data, self.shape, self.form)

    def settled(self, values: Array) -> tuple[float, Penalty]:
        """A factor for lam, and the penalty at these hyperparameters."""
        names = [each.name for each in self.shape.hyperparameters]
        tuned = dict(zip(names, values, strict=True))
        return self.penalty.settled(tuned, self.design.layout)

    def lam_range(self, values: Array | None = None) -> tuple[float, float]:
        """From next to no shrinkage to next to nothing left."""
        unit = self.shape.at(1.0, values)
        if not unit.penalised.any():
            return 1.0, 1.0
        x = self.design.x[-2000:] * np.sqrt(
            len(self.design.x) / min(len(self.design.x), 2000)
        )
        inverse = self.mean_weight / np.where(unit.penalised, unit.strength, np.inf)
        has_free = (unit.strength == 0).any()
        squares = ((x - has_free * x.mean(axis=0)) ** 2).sum(axis=0)
        variation = squares[:, None] * inverse
        # For trending series, changes show the weakest direction better than levels.
        change = (np.diff(x, axis=0) ** 2).sum(axis=0)[:, None] * inverse
        high = 1e4 * variation.sum(axis=0).max()
        if not high or not change.any():
            return 1.0, 1.0
        return float(1e-6 * change[change > 0].min()), float(high)


@contextmanager
def solving(design: Design) -> Iterator[None]:
    """Set the threads, and give collinear columns their names in the solvers' error."""
    try:
        with threads_for(design.x):
            yield
    except CollinearError as error:
        names = [design.layout.columns[column] for column in error.columns]
        if len(names) >= len(design.y):
            raise too_few_rows(len(design.y), len(names)) from None
        fault = "are exactly collinear" if len(names) > 1 else "is zero in every row"
        raise InputError(
            f"Unpenalised regressors cannot be estimated: {listing(names)} {fault}. "
            + advice(
                f"Drop one, or penalise them with {argument('lam')} > 0.",
                "The data miss a season altogether, so pass "
                f"{option('seasonal', False)}.",
            )
        ) from None


def require_rows(problem: Problem, lam: float) -> None:
    weights = problem.weights
    rows = len(problem.design.y) if weights is None else int(np.count_nonzero(weights))
    if rows > problem.design.layout.size:
        return
    counts = problem.free if lam else np.isfinite(problem.shape.base).sum(axis=0)
    free = int(counts.max())
    if free >= rows:
        raise too_few_rows(rows, free)


def too_few_rows(rows: int, free: int) -> InputError:
    return InputError(
        f"Too few observations: {rows} cannot determine {free} unpenalised "
        "coefficients in an equation. "
        + advice(
            f"Use {argument('lam')} > 0, fewer lags or a longer sample.",
            f"Use {option('seasonal', False)}, fewer lags or a longer sample.",
        )
    )
