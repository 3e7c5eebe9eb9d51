"""The online lasso (Nicholson and Yan 2020): lam and coefficients follow each row."""

from dataclasses import dataclass, fields, replace

import numpy as np

from varx_ridge._checks import require_memory
from varx_ridge._types import Array, Indices, Rule
from varx_ridge.estimation.lasso.fitting import Scores
from varx_ridge.estimation.lasso.sparse_problem import l1_weights
from varx_ridge.estimation.penalties.scales import standard_deviations
from varx_ridge.estimation.tuning.problem import Problem

_MAX_STEP = 1.0  # in ln lam: our own guard, as one outlier can give a huge gradient
_TOLERANCE = 1e-13


@dataclass(eq=False)
class OnlineState:
    """Sufficient statistics and solutions, in units that were frozen at the start.

    Regressors are (x - x_mean) / x_scale, and responses (y - x center - y_mean) /
    y_scale. The means are zero unless there is a free constant to absorb them.
    """

    rule: Rule
    rate: float
    x_mean: Array
    x_scale: Array
    y_mean: Array
    y_scale: Array
    center: Array  # (m, K)
    l1: Array  # (K, m): 0 free, inf excluded
    gram: Array
    cross: Array  # (K, m)
    total: Array  # (K,)
    lam: Array  # (K,)
    coefs: Array  # (K, m)
    grid: Array  # (L,) for the rolling rule, which also keeps
    grid_coefs: Array  # (K, L, m) and
    squares: Array  # its window of squared errors, (rows, L, K)
    active: list[Indices]
    inverses: list[Array]

    @property
    def params(self) -> Array:
        """Coefficients (m, K) in the data's units."""
        params = (self.coefs * self.y_scale[:, None] / self.x_scale).T
        params[0] += self.y_mean - self.x_mean @ params
        return params + self.center

    def copy(self) -> "OnlineState":
        values = {spec.name: getattr(self, spec.name) for spec in fields(self)}
        return replace(
            self, **{k: v.copy() for k, v in values.items() if hasattr(v, "copy")}
        )

    def update(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Take one row. Returns the forecast of y, and the lam behind it."""
        from varx_ridge.solvers.homotopy import with_row  # numba is slow to import

        row = (x - self.x_mean) / self.x_scale
        target = (y - x @ self.center - self.y_mean) / self.y_scale
        errors, old = self.coefs @ row - target, self.lam
        self.lam = self._next_lam(row, target, errors)
        for k in np.flatnonzero(self.lam != old).tolist():
            self._follow(k, np.zeros(len(row)), old[k])
        # A row that the solution fits exactly leaves it optimal. From there, the
        # response moves to its true value: the curve that RecLasso's weight traces.
        residuals = target - self.coefs @ row
        self.gram += row[:, None] * row
        self.cross += target[:, None] * row
        self.total += target**2
        for k, residual in enumerate(residuals):
            self.inverses[k] = with_row(self.inverses[k], row[self.active[k]])
            self._follow(k, residual * row, self.lam[k])
        self.solve_grid()
        return y + errors * self.y_scale, old

    def solve_grid(self) -> None:
        """Bring the rolling rule's solutions up to date."""
        if self.rule == "rolling":
            for k, path in enumerate(self.grid_coefs):
                self._solve(k, path, self.grid, 1e-7)

    def derivatives(self, k: int, row: Array, error: float) -> tuple[float, float]:
        """The first two derivatives of the squared error in ln lam."""
        active = self.active[k]
        subgradient = self.l1[k, active] * np.sign(self.coefs[k, active])
        slope = float(-self.lam[k] * row[active] @ self.inverses[k] @ subgradient)
        return 2 * error * slope, 2 * slope * (slope + error)

    def refactor(self, k: int) -> None:
        """Find one equation's active set and inverse from its coefficients."""
        from varx_ridge.solvers.homotopy import with_column

        active: Indices = np.empty(0, np.intp)
        inverse: Array = np.empty((0, 0))
        free = self.l1[k] == 0
        selected = ~free & (self.coefs[k] != 0)
        for column in [*np.flatnonzero(free), *np.flatnonzero(selected)]:
            active, inverse = with_column(self.gram, active, inverse, column)
        # Collinear columns hand their part of the fit to those that span them.
        fitted = self.gram[active] @ self.coefs[k]
        if np.count_nonzero(np.delete(self.coefs[k], active)):
            self.coefs[k] = 0
            self.coefs[k, active] = inverse @ fitted
        self.active[k], self.inverses[k] = active, inverse

    def _next_lam(self, row: Array, target: Array, errors: Array) -> Array:
        """A gradient or Newton step in ln lam, or the best of the rolling grid."""
        if self.rule == "fixed":
            return self.lam
        if self.rule == "rolling":
            latest = (self.grid_coefs @ row - target[:, None]).T * self.y_scale
            self.squares = np.concatenate([self.squares[1:], latest[None] ** 2])
            return np.asarray(self.grid[self.squares.sum(axis=0).argmin(axis=0)])
        lam = self.lam.copy()
        for k, error in enumerate(errors):
            first, second = self.derivatives(k, row, error)
            if not self.l1[k, self.active[k]].any():
                # With nothing active the error is flat in lam. Stay within reach.
                subgradient = np.abs(self.cross[k] - self.gram @ self.coefs[k])
                entry = max(subgradient / np.where(self.l1[k] > 0, self.l1[k], np.inf))
                lam[k] = min(lam[k], 0.999 * entry) if entry > 0 else lam[k]
            else:
                # One row's curvature may be negative or tiny, so Newton's step is
                # damped in the manner of Levenberg: the Hessian gains 1 / rate.
                bend = max(second, 0.0) if self.rule == "newton" else 0.0
                step = -self.rate * first / (1 + self.rate * bend)
                lam[k] *= np.exp(min(max(step, -_MAX_STEP), _MAX_STEP))
        return lam

    def _follow(self, k: int, shift: Array, old_lam: float) -> None:
        from varx_ridge.solvers.homotopy import follow

        problem = self.gram, self.cross[k], shift, self.l1[k], old_lam, self.lam[k]
        start = self.coefs[k], self.active[k], self.inverses[k]
        self.active[k], self.inverses[k], optimal = follow(*problem, *start)
        if not optimal:
            # Ties and collinear columns can stall the homotopy; descent cannot.
            self._solve(k, self.coefs[k][None], self.lam[[k]], _TOLERANCE)
            self.refactor(k)

    def _solve(self, k: int, path: Array, lams: Array, tolerance: float) -> None:
        """Update one equation's coefficients (L, m) in place by coordinate descent."""
        from varx_ridge.solvers.coordinate_descent import gram_lasso

        cross, free = self.cross[k], np.flatnonzero(self.l1[k] == 0)
        inverse = np.linalg.pinv(self.gram[np.ix_(free, free)], hermitian=True)
        loading, level = inverse @ self.gram[free], inverse @ cross[free]
        gram = self.gram - self.gram[:, free] @ loading
        total = np.array([max(self.total[k] - cross[free] @ level, 1e-300)])
        cross, path[:, free] = (cross - cross[free] @ loading)[None], 0
        l1 = np.where(self.l1[[k]] == 0, np.inf, self.l1[k])
        gram_lasso(gram, cross, total, l1, lams[None], path[None], True, tolerance)
        path[:, free] = level - path @ loading.T


def start_online(
    problem: Problem,
    params: Array,
    lam: Array,
    rule: Rule,
    rate: float,
    scores: Scores | None,
) -> OnlineState:
    """The state at a batch solution."""
    design, shape = problem.design, problem.shape
    size, neqs = params.shape
    require_memory(2.0 * size**2, "The Gram matrix", "Use fewer regressors.")
    target = design.y - design.x @ shape.center
    centred = design.layout.trend != "n" and not shape.base[0].any()
    x_mean, y_mean = design.x.mean(axis=0) * centred, target.mean(axis=0) * centred
    x_mean[0] = 0
    x_scale = np.sqrt(((design.x - x_mean) ** 2).mean(axis=0))
    x_scale[design.idle()] = 1.0
    y_scale = standard_deviations(design.y)
    x, y = (design.x - x_mean) / x_scale, (target - y_mean) / y_scale
    steps = params - shape.center
    steps[0] += x_mean @ steps - y_mean
    l1 = l1_weights(problem) / x_scale / y_scale[:, None]
    grid: Array = np.empty(0)
    squares: Array = np.empty((0, 0, neqs))
    if rule == "rolling":
        assert scores is not None
        assert scores.squares is not None
        grid, squares = scores.lams, scores.squares
    state = OnlineState(
        rule=rule,
        rate=rate,
        x_mean=x_mean,
        x_scale=x_scale,
        y_mean=y_mean,
        y_scale=y_scale,
        center=shape.center,
        l1=np.ascontiguousarray(l1),
        gram=x.T @ x,
        cross=np.ascontiguousarray(y.T @ x),
        total=(y**2).sum(axis=0),
        lam=lam.astype(float),
        coefs=np.ascontiguousarray(steps.T * x_scale / y_scale[:, None]),
        grid=grid,
        grid_coefs=np.zeros((neqs, len(grid), size)),
        squares=squares,
        active=[np.empty(0, np.intp)] * neqs,
        inverses=[np.empty((0, 0))] * neqs,
    )
    for k in range(neqs):
        state.refactor(k)
    state.solve_grid()
    return state
