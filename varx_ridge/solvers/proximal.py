"""Penalties on nested or disjoint groups, by accelerated proximal gradients.

Groups are ranges of the columns, listed from the innermost outward, and the penalty
is lam (ratio sum_g w_g |b_g| + (1 - ratio) |b|^2 / 2).
"""

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.solvers.compilation import compiled

_MAX_STEPS = 50_000


@compiled(fastmath=True)
def threshold(b: Array, ranges: Indices, weights: Array, amount: float) -> None:
    """The proximal step, in place: one pass of group soft-thresholding."""
    for g in range(len(weights)):
        part = b[ranges[g, 0] : ranges[g, 1]]
        norm = _norm(part)
        factor = max(1 - amount * weights[g] / norm, 0.0) if norm > 0 else 0.0
        for i in range(len(part)):
            part[i] *= factor


@compiled()
def dual_norm(vector: Array, ranges: Indices, weights: Array) -> float:
    """The smallest amount at which thresholding leaves nothing."""
    low, high = 0.0, _norm(vector) / weights.min()
    for _ in range(60):
        middle, rest = (low + high) / 2, vector.copy()
        threshold(rest, ranges, weights, middle)
        low, high = (middle, high) if rest.any() else (low, middle)
    return float(high)


@compiled(nogil=True)
def group_path(
    gram: Array,
    cross: Array,
    total: float,
    ranges: Indices,
    weights: Array,
    lams: Array,
    ratio: float,
    coefs: Array,
    is_warm: bool,
    tolerance: float,
) -> Array:
    """Fill one equation's coefs (L, m); return the duality gaps over y'y."""
    direction = np.cos(np.arange(len(cross)) ** 2.0)
    for _ in range(12):
        direction = gram @ (direction / (_norm(direction) + 1e-300))
    curvature, gaps = _norm(direction) + 1e-300, np.empty(len(lams))
    for step in range(len(lams)):
        if step and not is_warm:
            for i in range(len(cross)):
                coefs[step, i] = coefs[step - 1, i]
        l1, l2 = lams[step] * ratio, lams[step] * (1 - ratio)
        gaps[step], curvature = _solve(
            gram,
            cross,
            total,
            ranges,
            weights,
            l1,
            l2,
            coefs[step],
            curvature,
            tolerance,
        )
    return gaps


@compiled(fastmath=True)
def _solve(
    gram: Array,
    cross: Array,
    total: float,
    ranges: Indices,
    weights: Array,
    l1: float,
    l2: float,
    b: Array,
    curvature: float,
    tolerance: float,
) -> tuple[float, float]:
    """FISTA with backtracking, restarted whenever its momentum points uphill."""
    size = len(b)
    slope, new, new_slope = np.empty(size), np.empty(size), np.empty(size)
    _slope(gram, cross, l2, b, slope)
    ahead, ahead_slope, age, gap = b.copy(), slope.copy(), 0, 1.0
    for step in range(_MAX_STEPS):
        if step % 8 == 0:
            gap = _duality_gap(cross, total, ranges, weights, l1, b, slope) / total
            if gap <= tolerance:
                break
        for i in range(size):
            new[i] = ahead[i] + ahead_slope[i] / (curvature + l2)
        threshold(new, ranges, weights, l1 / (curvature + l2))
        _slope(gram, cross, l2, new, new_slope)
        bend, length, uphill = 0.0, 0.0, 0.0
        for i in range(size):
            move = new[i] - ahead[i]
            bend += move * (ahead_slope[i] - new_slope[i])
            length += move * move
            uphill -= move * (new[i] - b[i])
        if bend > (curvature + l2) * length + 1e-20 * total:
            curvature *= 1.3
            continue
        age = 0 if uphill > 0 else age + 1
        momentum = age / (age + 3)
        for i in range(size):
            ahead[i] = new[i] + momentum * (new[i] - b[i])
            ahead_slope[i] = new_slope[i] + momentum * (new_slope[i] - slope[i])
            b[i], slope[i] = new[i], new_slope[i]
    return gap, curvature


@compiled(fastmath=True)
def _slope(gram: Array, cross: Array, l2: float, b: Array, out: Array) -> None:
    """Write x'y - (x'x + l2 I) b, the smooth part's negative gradient, to `out`."""
    for i in range(len(b)):
        out[i] = cross[i] - l2 * b[i]
    for j in range(len(b)):
        if b[j] != 0:
            row, value = gram[j], b[j]
            for i in range(len(b)):
                out[i] -= value * row[i]


@compiled(fastmath=True)
def _duality_gap(
    cross: Array,
    total: float,
    ranges: Indices,
    weights: Array,
    l1: float,
    b: Array,
    slope: Array,
) -> float:
    """As in `coordinate_descent`, with the groups' dual norm bounded from above."""
    penalty = 0.0
    for g in range(len(weights)):
        penalty += l1 * weights[g] * _norm(b[ranges[g, 0] : ranges[g, 1]])
    # What thresholding leaves of the gradient bounds how far it is from feasible.
    rest = slope.copy()
    threshold(rest, ranges, weights, l1)
    shrink = l1 / (l1 + _norm(rest) / weights.min())
    inner_product = slope @ b
    squares = total - cross @ b - inner_product
    return float(0.5 * (1 - shrink) ** 2 * squares + penalty - shrink * inner_product)


@compiled(fastmath=True, inline="always")
def _norm(vector: Array) -> float:
    squares = 0.0
    for i in range(len(vector)):
        squares += vector[i] * vector[i]
    return float(np.sqrt(squares))
