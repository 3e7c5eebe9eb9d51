"""The deterministic search for lam and a penalty's open hyperparameters."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from varx_ridge._types import Array
from varx_ridge.data.design import Design
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.tuning.objectives import Criterion, Objective, Scorer
from varx_ridge.estimation.tuning.problem import Problem, require_rows, solving

_POINTS_PER_DECADE = 3  # only to bracket the minimum
# Below this many penalised degrees of freedom, an equation has lost them all.
_MIN_PENALISED_DF = 0.01


@dataclass(frozen=True, eq=False)
class Optimum:
    lam: float
    values: Array
    edge: str | None = None  # "lower" or "upper"


def search(
    objective: Objective, start: Optimum | None = None, max_slope: float = 0.0
) -> Optimum:
    """Minimise over lam and the hyperparameters, from `start` if there is one."""
    problem = objective.problem
    values = problem.shape.start
    if not len(values):
        return _line_search(objective, values)
    low, high = problem.lam_range()
    is_smooth = objective.label == "evidence" and problem.penalty.is_scale_free
    if start is None and is_smooth:
        # The evidence is smooth, and peaks near a prior that explains a share of
        # the variance; a line search first would cost as much as the rest.
        start = Optimum(
            problem.mean_weight * max(problem.design.layout.size, 10), values
        )
    start = start or _line_search(objective, values, coarse=True)
    bounds = (np.log(low), np.log(high) + 8)
    lam, values = _descend(objective, start, bounds, max_slope)
    if not objective.has_gradient:
        found = _line_search(objective, values)
        if abs(np.log(found.lam / lam)) > 0.1:
            # At another local minimum the hyperparameters may differ too.
            found = _line_search(objective, _descend(objective, found, bounds)[1])
        return found
    if (problem.family.solve(lam, values).df - problem.free).max() < _MIN_PENALISED_DF:
        return Optimum(lam, values, "upper")
    return Optimum(lam, values, "lower" if lam <= low * 1.01 else None)


def search_hyperparameters(objective: Objective, lam: float) -> Optimum:
    """Minimise over the hyperparameters alone."""
    start = Optimum(lam, objective.problem.shape.start)
    return Optimum(lam, _descend(objective, start, (np.log(lam), np.log(lam)))[1])


def settled_penalty(design: Design, penalty: Penalty, weights: Array | None) -> Penalty:
    """The penalty, with whatever it leaves open tuned by evidence."""
    problem = Problem(design, penalty, weights)
    if not problem.shape.hyperparameters:
        return penalty
    with solving(design):
        require_rows(problem, 1.0)
        return problem.settled(search(Criterion(problem, "evidence")).values)[1]


def admissible_range(objective: Objective, values: Array | None) -> tuple[float, float]:
    """The range of lam, cut to where enough residual degrees of freedom are left."""
    problem = objective.problem
    low, high = problem.lam_range(values)
    most = problem.data.nobs - objective.floor
    if not objective.floor or problem.design.layout.size <= most:
        return low, high
    fit = problem.family.along(values)

    def excess(log_lam: float) -> float:
        return float(fit(np.exp(log_lam)).df.max() - most)

    if excess(np.log(low)) <= 0:
        return low, high
    if excess(np.log(high)) >= 0:
        return high, high
    root = optimize.brentq(excess, np.log(low), np.log(high), xtol=1e-9)
    return float(np.exp(root + 1e-8)), high


def log_grid(low: float, high: float, per_decade: float = _POINTS_PER_DECADE) -> Array:
    """Values from `low` to `high`, evenly spaced in logs."""
    return np.geomspace(low, high, int(per_decade * np.log10(high / low)) + 2)


def _line_search(objective: Objective, values: Array, coarse: bool = False) -> Optimum:
    """The best lam on a log grid, refined by Brent's method unless `coarse`."""
    low, high = admissible_range(objective, values)
    if low == high:
        squeezed = objective.floor and objective.problem.shape.at(1.0).penalised.any()
        return Optimum(low, values, "upper" if squeezed else None)
    score = objective.along(values)
    grid = log_grid(low, high, 1 if coarse else _POINTS_PER_DECADE)
    scores = score(grid)
    best = int(scores.argmin())
    if coarse:
        # On a plateau there is no slope to follow, so stay where there is one.
        return Optimum(
            float(np.clip(grid[best], low * 1e4, max(high / 1e4, low))), values
        )
    around = grid[max(best - 1, 0) : best + 2]
    lam, lowest = _refine(score, around[0], around[-1])
    if lowest < scores[best] - 1e-12:
        return Optimum(lam, values)
    edge = {0: "lower", len(grid) - 1: "upper"}.get(best)
    return Optimum(float(grid[best]), values, edge)


def _refine(score: Scorer, low: float, high: float) -> tuple[float, float]:
    found = optimize.minimize_scalar(
        lambda step: score(low * np.exp([step]))[0],
        bounds=(0, np.log(high / low)),
        method="bounded",
        options={"xatol": 1e-6},
    )
    return float(low * np.exp(found.x)), float(found.fun)


def _descend(
    objective: Objective,
    start: Optimum,
    lam_bounds: tuple[float, float],
    max_slope: float = 0.0,
) -> tuple[float, Array]:
    """L-BFGS-B in ln lam and the hyperparameters."""
    shape = objective.problem.shape
    precision = np.array(
        [hyperparameter.prior_sd**-2 for hyperparameter in shape.hyperparameters]
    )
    # In these units the score is a log likelihood, to which the hyperparameters' prior
    # adds.
    size = objective.problem.data.nobs * shape.base.shape[1] / 2
    unit = np.sqrt(shape.base.shape[1])
    stretch = np.append(unit, np.where(precision > 0, 1.0, unit))
    offset: list[float] = []

    def evaluate(scaled: Array) -> tuple[float, Array]:
        point = scaled / stretch
        score, slope = objective.at(float(np.exp(point[0])), point[1:])
        # Without its level, which depends on units, every step is scale-free.
        offset.append(score)
        away = point[1:] - shape.start
        value = size * (score - offset[0]) + 0.5 * precision @ away**2
        if slope is None:
            return float(value), point[:0]
        return float(value), (size * slope + np.append(0, precision * away)) / stretch

    bounds = np.array([lam_bounds, *(each.bounds for each in shape.hyperparameters)])
    # Validation scores are much flatter than the evidence.
    tolerance = max(max_slope, 1e-3 if objective.label == "evidence" else 1e-4)
    first = np.clip(np.append(np.log(start.lam), start.values), *bounds.T)
    bounds *= stretch[:, None]
    found = optimize.minimize(
        evaluate if objective.has_gradient else lambda point: evaluate(point)[0],
        first * stretch,
        jac=objective.has_gradient or None,
        method="L-BFGS-B",
        bounds=bounds,
        options={"ftol": 1e-7, "gtol": tolerance, "eps": 1e-5, "maxiter": 200},
    )
    point = found.x / stretch
    return float(np.exp(point[0])), point[1:]
