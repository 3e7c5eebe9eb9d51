"""The lasso solution carried along as lam and the data change (RecLasso).

Between changes of the active set the solution is linear in lam and in x'y, so one
routine follows both. The inverse of the active Gram matrix is kept by rank-one updates.
"""

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.solvers.compilation import compiled

_COLLINEAR = 1e-10


@compiled()
def follow(
    gram: Array,
    cross: Array,
    shift: Array,
    l1: Array,
    lam: float,
    new_lam: float,
    b: Array,
    active: Indices,
    inverse: Array,
) -> tuple[Indices, Array, bool]:
    """Move b from the solution at (cross - shift, lam) to that at (cross, new_lam).

    Returns the active columns, their inverse Gram matrix, and whether the end point
    meets the optimality conditions.
    """
    slope = cross - shift - _times(b[active], gram, active)
    signs = np.sign(np.where(b != 0, b, slope))
    barred = np.isinf(l1)
    lam_change, done, just_left = new_lam - lam, 0.0, -1
    for _ in range(20 * len(b)):
        move = inverse @ (shift[active] - lam_change * l1[active] * signs[active])
        drift = shift - _times(move, gram, active)
        length, event, sign = 1 - done, -1, 0.0
        is_active = np.zeros(len(b), np.bool_)
        for place in range(len(active)):
            j = active[place]
            is_active[j] = True
            is_shrinking = l1[j] > 0 and move[place] * signs[j] < 0
            if is_shrinking and -b[j] / move[place] < length:
                length, event = max(-b[j] / move[place], 0.0), j
        for j in range(len(b)):
            if is_active[j] or barred[j]:
                continue
            for side in (1.0, -1.0):
                closing = side * drift[j] - lam_change * l1[j]
                if closing > 0 and not (j == just_left and side == signs[j]):
                    room = max((lam + done * lam_change) * l1[j] - side * slope[j], 0.0)
                    if room < length * closing:
                        length, event, sign = room / closing, j, side
        b[active] += length * move
        slope += length * drift
        done, just_left = done + length, -1
        if event < 0:
            break
        if is_active[event]:
            active, inverse = _without(active, inverse, event)
            b[event], just_left, barred = 0.0, event, np.isinf(l1)
        else:
            size = len(active)
            active, inverse = with_column(gram, active, inverse, event)
            signs[event], barred[event] = sign, len(active) == size
    is_optimal = _settle(gram, cross, new_lam * l1, b, signs, active, inverse)
    return active, inverse, is_optimal


@compiled()
def with_column(
    gram: Array, active: Indices, inverse: Array, column: int
) -> tuple[Indices, Array]:
    """Border the inverse with a column, unless the active ones already span it."""
    mix = inverse @ gram[column][active]
    rest = gram[column, column] - mix @ gram[column][active]
    if rest <= _COLLINEAR * gram[column, column]:
        return active, inverse
    edge = np.append(-mix, 1.0)
    larger = np.outer(edge, edge / rest)
    larger[:-1, :-1] += inverse
    return np.append(active, column), larger


@compiled()
def with_row(inverse: Array, row: Array) -> Array:
    """Sherman and Morrison: the inverse after row row' is added."""
    gain = inverse @ row
    return inverse - np.outer(gain, gain / (1 + gain @ row))


@compiled()
def _times(values: Array, gram: Array, active: Indices) -> Array:
    """values @ gram[active], without a copy of those rows."""
    total = np.zeros(len(gram))
    for place in range(len(active)):
        value, row = values[place], gram[active[place]]
        for j in range(len(total)):
            total[j] += value * row[j]
    return total


@compiled()
def _without(active: Indices, inverse: Array, column: int) -> tuple[Indices, Array]:
    """The inverse Gram matrix without a column, by its Schur complement."""
    place, kept = np.argmax(active == column), np.flatnonzero(active != column)
    edge = inverse[place][kept]
    smaller = inverse[kept][:, kept] - np.outer(edge, edge / inverse[place, place])
    return active[kept], np.ascontiguousarray(smaller)


@compiled()
def _settle(
    gram: Array,
    cross: Array,
    limit: Array,
    b: Array,
    signs: Array,
    active: Indices,
    inverse: Array,
) -> bool:
    """Remove rounding drift by one step of refinement, then check optimality."""
    target = limit[active] * signs[active]
    b[active] += inverse @ ((cross - _times(b[active], gram, active))[active] - target)
    slope = cross - _times(b[active], gram, active)
    slack = 1e-11 * (np.abs(cross).max() + 1e-300)
    stationary = (np.abs(slope[active] - target) <= slack).all()
    feasible = (np.abs(slope) <= limit + slack).all()
    return bool(stationary and feasible and (b[active] * target >= 0).all())
