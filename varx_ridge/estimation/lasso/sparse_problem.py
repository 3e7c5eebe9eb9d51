"""A lasso, elastic-net or structured problem, in the form that the solvers take."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from varx_ridge._checks import require_memory
from varx_ridge._types import Array, Indices, Structure
from varx_ridge.estimation.lasso.structures import Groups, build_groups
from varx_ridge.estimation.tuning.problem import Problem
from varx_ridge.solvers.influence import free_basis, partial_out
from varx_ridge.solvers.regression import invert_triangle

_MAX_GRAM = 5000


@dataclass(frozen=True)
class Sparsity:
    l1_ratio: float = 1.0
    structure: Structure | None = None
    relax: bool = False


@dataclass(frozen=True, eq=False)
class SparsePath:
    params: Array  # (L, m, K)
    steps: Array  # (K, L, m): the unrelaxed params less the centre, without free ones
    gap: float  # the largest duality gap, relative to y'y


def l1_weights(problem: Problem) -> Array:
    """The weights (K, m) on |b_j| per unit of lam: 0 if free, and inf if excluded."""
    scales = problem.penalty.response_scales(problem.design, problem.weights)
    return np.sqrt(problem.shape.base.T) * scales[:, None]


class _Control(NamedTuple):
    is_warm: bool
    tolerance: float
    is_exact: bool


class _Block:
    """Equations with the same free columns, which are partialled out."""

    def __init__(
        self, x: Array, target: Array, free: Indices, equations: Indices
    ) -> None:
        self.free, self.equations = free, equations
        basis, upper = free_basis(x, free)
        self.solve_free = invert_triangle(upper) @ basis.T
        self.x, self.y = partial_out(basis, x), partial_out(basis, target[:, equations])
        self.cross = np.ascontiguousarray(self.y.T @ self.x)

    @cached_property
    def gram(self) -> Array:
        require_memory(
            float(self.x.shape[1]) ** 2, "The Gram matrix", "Use fewer regressors."
        )
        return self.x.T @ self.x


class SparseProblem:
    """A penalty shape is a change of units: b_j sqrt(weight_j) / response scale."""

    def __init__(
        self, problem: Problem, sparsity: Sparsity, groups: list[Groups] | None = None
    ) -> None:
        self.problem, self.sparsity = problem, sparsity
        shape, data = problem.shape.at(1.0), problem.data
        self.center, self.penalised = shape.center, shape.penalised
        self.weight = np.where(self.penalised, shape.strength, 0.0).T  # (K, m)
        self.response_scale = problem.penalty.response_scales(
            problem.design, problem.weights
        )
        self.target = data.y - data.x @ shape.center
        by_pattern: dict[bytes, list[int]] = {}
        for i, free in enumerate(is_free := (shape.strength == 0).T):
            by_pattern.setdefault(free.tobytes(), []).append(i)
        self.blocks = [
            _Block(
                data.x, self.target, np.flatnonzero(is_free[each[0]]), np.array(each)
            )
            for each in by_pattern.values()
        ]
        self.groups = groups
        if sparsity.structure is not None and groups is None:
            self.groups = [
                build_groups(sparsity.structure, problem.design.layout, i, penalised)
                for i, penalised in enumerate(self.penalised.T)
            ]

    @cached_property
    def l1(self) -> Array:
        """`l1_weights`, with inf for the free columns, which are partialled out."""
        return np.where(self.penalised.T, l1_weights(self.problem), np.inf).copy(
            order="C"
        )

    def lam_max(self) -> Array:
        """For each equation, the smallest lam that leaves no penalised coefficient."""
        largest = np.zeros(len(self.weight))
        for block in self.blocks:
            for cross, i in zip(block.cross, block.equations, strict=True):
                gradient = cross / self.l1[i]
                if self.groups is None:
                    largest[i] = np.abs(gradient).max()
                elif len((groups := self.groups[i]).columns):
                    from varx_ridge.solvers.proximal import dual_norm

                    largest[i] = dual_norm(
                        gradient[groups.columns], groups.ranges, groups.weights
                    )
        return largest * (1 + 1e-12) / max(self.sparsity.l1_ratio, 1e-3)

    def solve(
        self,
        lams: Array,
        tolerance: float,
        start: Array | None = None,
        exact: bool = False,
    ) -> SparsePath:
        """Solutions at positive lams (L, K), warm from one another or from `start`."""
        neqs, size = self.weight.shape
        require_memory(3.0 * lams.size * size, "The path", "Use fewer lams.")
        steps: Array = np.zeros((neqs, len(lams), size))
        if start is not None:
            steps = start * self.penalised.T[:, None]
        params, gap = np.empty_like(steps), 0.0
        for block in self.blocks:
            equations = block.equations
            part = np.ascontiguousarray(steps[equations])
            solve = self._by_coordinates if self.groups is None else self._by_groups
            own = np.ascontiguousarray(lams.T[equations])
            gaps = solve(
                block, own, part, _Control(start is not None, tolerance, exact)
            )
            steps[equations], gap = part, max(gap, float(gaps.max()))
            if self.sparsity.relax:
                part = _relaxed(block, part)
            rest = block.solve_free @ self.target[:, equations]
            loadings = block.solve_free @ self.problem.data.x
            part[:, :, block.free] = rest.T[:, None] - part @ loadings.T
            params[equations] = part
        return SparsePath(params.transpose(1, 2, 0) + self.center, steps, gap)

    def df(self, steps: Array, lams: Array) -> Array:
        """Degrees of freedom (L, K): the divergence of the fit, on the active set."""
        df = np.count_nonzero(steps, axis=2).T + self.problem.free
        ratio = self.sparsity.l1_ratio
        if self.sparsity.relax or (ratio == 1 and self.groups is None):
            return np.asarray(df)
        for block in self.blocks:
            for i in block.equations:
                for place, (b, lam) in enumerate(zip(steps[i], lams.T[i], strict=True)):
                    active = np.flatnonzero(b)
                    x = block.x[:, active] / np.sqrt(self.weight[i, active])
                    gram = x.T @ x
                    bend = (1 - ratio) * np.eye(
                        len(active)
                    ) + ratio * self._group_curvature(i, b, active)
                    normal = gram + lam * bend + 1e-12 * np.diag(np.diag(gram))
                    df[place, i] += np.linalg.solve(normal, gram).trace() - len(active)
        return np.asarray(df)

    def _group_curvature(self, equation: int, b: Array, active: Indices) -> Array:
        """The Hessian of the sum of group norms, in the solver's units."""
        bend = np.zeros((len(active), len(active)))
        if self.groups is None:
            return bend
        groups = self.groups[equation]
        beta = b[active] * self.l1[equation, active]
        beta /= self.response_scale[equation] ** 2
        place = np.full(len(b), -1)
        place[active] = np.arange(len(active))
        for (start, stop), weight in zip(groups.ranges, groups.weights, strict=True):
            inside = place[groups.columns[start:stop]]
            inside = inside[inside >= 0]
            if len(inside) > 1:
                norm = np.linalg.norm(beta[inside])
                along = np.outer(beta[inside], beta[inside]) / norm**2
                flat = np.eye(len(inside)) - along
                bend[np.ix_(inside, inside)] += weight / norm * flat
        return bend

    def _totals(self, block: _Block) -> Array:
        rest = self.problem.data.remainder.diagonal()[block.equations]
        squares = (block.y**2).sum(axis=0) + rest
        return np.asarray(np.maximum(squares, 1e-300))

    def _by_coordinates(
        self, block: _Block, lams: Array, steps: Array, control: _Control
    ) -> Array:
        ratio, size = self.sparsity.l1_ratio, steps.shape[2]
        if ratio == 0:
            for place, lam in enumerate(lams.T):
                scaled = np.ones(len(self.weight))
                scaled[block.equations] = lam
                ridge = self.problem.family.solve(scaled)
                moved = (ridge.params - self.center) * self.penalised
                steps[:, place] = moved.T[block.equations]
            return np.zeros(1)
        from varx_ridge.solvers.coordinate_descent import lasso_path  # numba is slow

        # The Gram matrix costs as much as m passes through the residuals.
        is_gram = size <= max(len(block.x), min(10 * lams.size, _MAX_GRAM))
        table = block.gram if is_gram else np.ascontiguousarray(block.x.T)
        l1 = ratio * self.l1[block.equations]
        l2 = np.ascontiguousarray((1 - ratio) * self.weight[block.equations])
        data = table, is_gram, block.cross, self._totals(block)
        return lasso_path(*data, l1, l2, lams, steps, *control)

    def _by_groups(
        self, block: _Block, lams: Array, steps: Array, control: _Control
    ) -> Array:
        """Fill `steps` by `group_path`, in the penalty's units, and return the gaps."""
        from varx_ridge.solvers.proximal import group_path  # numba is slow to import

        assert self.groups is not None
        gaps, totals = np.zeros(lams.shape), self._totals(block)
        for k, i in enumerate(block.equations):
            groups, scale = self.groups[i], self.response_scale[i]
            columns = groups.columns
            if not len(columns):
                continue
            column_scale = scale / self.l1[i, columns]
            unit = np.where(column_scale > 0, scale * column_scale, 1.0)
            beta = np.ascontiguousarray(steps[k][:, columns] / unit)
            gram = block.gram[columns[:, None], columns] * column_scale
            cross = block.cross[k, columns] * column_scale / scale
            data = gram * column_scale[:, None], cross, totals[k] / scale**2
            ratio, (is_warm, tolerance, _) = self.sparsity.l1_ratio, control
            gaps[k] = group_path(
                *data, groups.ranges, groups.weights, lams[k], ratio, beta, is_warm,
                tolerance,
            )  # fmt: skip
            steps[k][:, columns] = beta * scale * column_scale
        return gaps


def _relaxed(block: _Block, steps: Array) -> Array:
    """Least squares on each solution's selected columns."""
    refitted = np.zeros_like(steps)
    for k, place in np.ndindex(*steps.shape[:2]):
        active = np.flatnonzero(steps[k, place])
        norms = np.linalg.norm(block.x[:, active], axis=0)
        found = np.linalg.lstsq(block.x[:, active] / norms, block.y[:, k], rcond=None)
        refitted[k, place, active] = found[0] / norms
    return refitted
