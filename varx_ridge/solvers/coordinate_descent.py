"""The lasso and elastic net by coordinate descent, compiled on first use.

Each equation minimises |y - x b|^2 / 2 + lam sum_j (l1_j |b_j| + l2_j b_j^2 / 2).
An infinite l1 excludes a column. `table` is x'x if `is_gram`, and otherwise x'.
"""

import numpy as np
from numba import njit

from varx_ridge._checks import Array, Indices

_MOST_ROUNDS = 300
_FLAGS = {"reassoc", "contract", "nsz", "arcp"}  # fast sums that still respect infinity


@njit(cache=True, nogil=True)
def lasso_path(
    table: Array,
    is_gram: bool,
    cross: Array,
    total: Array,
    l1: Array,
    l2: Array,
    lams: Array,
    coefs: Array,
    is_warm: bool,
    tolerance: float,
) -> Array:
    """Fill coefs (K, L, m) for lams (K, L); return duality gaps over y'y, (K, L).

    `cross` is y'x (K, m) and `total` y'y (K,). If `is_warm`, coefs hold the starts.
    """
    gaps = np.empty(lams.shape)
    for k in range(len(total)):
        for step in range(lams.shape[1]):
            b = coefs[k, step]
            if step and not is_warm:
                _extrapolate(coefs[k], lams[k], step)
            lam = lams[k, step]
            gaps[k, step] = _solve(
                table,
                is_gram,
                cross[k],
                total[k],
                lam * l1[k],
                lam * l2[k],
                b,
                tolerance,
            )
    return gaps


@njit(cache=True)
def _extrapolate(coefs: Array, lams: Array, step: int) -> None:
    """Start on the line through the last two solutions, as the path is piecewise linear."""
    coefs[step] = coefs[step - 1]
    if step > 1 and lams[step - 2] > lams[step - 1] > lams[step]:
        ratio = (lams[step] - lams[step - 1]) / (lams[step - 1] - lams[step - 2])
        for j in range(coefs.shape[1]):
            last = coefs[step - 1, j]
            guess = last + ratio * (last - coefs[step - 2, j])
            coefs[step, j] = guess if guess * last > 0 else 0.0


@njit(cache=True, fastmath=_FLAGS)
def _solve(
    table: Array,
    is_gram: bool,
    cross: Array,
    total: float,
    l1: Array,
    l2: Array,
    b: Array,
    tolerance: float,
) -> float:
    gap, spent = np.inf, 0
    for _ in range(_MOST_ROUNDS):
        slope = _correlations(table, is_gram, cross, b)
        gap = _duality_gap(cross, total, l1, l2, b, slope) / total
        if gap <= tolerance:
            break
        working = _working_set(l1, b, slope)
        if is_gram and 2 * len(working) > len(b):
            spent += _descend(
                table, working, l1, l2, b, slope, total * tolerance, total * gap
            )
        else:
            part = b[working]
            spent += _descend(
                _block(table, is_gram, working),
                np.arange(len(working)),
                l1[working],
                l2[working],
                part,
                slope[working],
                total * tolerance,
                total * gap,
            )
            b[working] = part
        if spent > 15 + len(working) // 8:
            # Sweeps crawl on correlated columns; by now a direct solve costs no more.
            _jump(table, is_gram, cross, l1, l2, b)
            spent = 0
    return gap


@njit(cache=True, fastmath=_FLAGS)
def _correlations(table: Array, is_gram: bool, cross: Array, b: Array) -> Array:
    """x'(y - x b), from the Gram matrix or through the fitted values."""
    product = np.zeros(table.shape[1])
    for j in range(len(b)):
        if b[j] != 0:
            row, value = table[j], b[j]
            for i in range(len(product)):
                product[i] += value * row[i]
    return cross - (product if is_gram else table @ product)


@njit(cache=True, fastmath=_FLAGS)
def _duality_gap(
    cross: Array, total: float, l1: Array, l2: Array, b: Array, slope: Array
) -> float:
    explained, pull, penalty, shrink = 0.0, 0.0, 0.0, 1.0
    for j in range(len(b)):
        gradient = slope[j]
        if b[j] != 0:
            gradient -= l2[j] * b[j]
            explained += cross[j] * b[j]
            pull += gradient * b[j]
            penalty += l1[j] * abs(b[j])
        if shrink * abs(gradient) > l1[j]:
            shrink = l1[j] / abs(gradient)
    squares = total - explained - pull
    return 0.5 * (1 - shrink) ** 2 * squares + penalty - shrink * pull


@njit(cache=True)
def _working_set(l1: Array, b: Array, slope: Array) -> Indices:
    """The active columns, and the worst of those that want to enter."""
    excess = np.abs(slope) / l1
    cutoff, room = 1.0, max(np.count_nonzero(b), 10)
    entering = excess[(b == 0) & (excess > 1)]
    if len(entering) > room:
        cutoff = np.partition(entering, len(entering) - room)[len(entering) - room]
    return np.flatnonzero((b != 0) | (excess >= cutoff))


@njit(cache=True)
def _block(table: Array, is_gram: bool, columns: Indices) -> Array:
    if not is_gram:
        rows = table[columns]
        return rows @ rows.T
    block = np.empty((len(columns), len(columns)))
    for i in range(len(columns)):
        row = table[columns[i]]
        for j in range(len(columns)):
            block[i, j] = row[columns[j]]
    return block


@njit(cache=True, fastmath=_FLAGS)
def _descend(
    gram: Array,
    working: Indices,
    l1: Array,
    l2: Array,
    b: Array,
    slope: Array,
    target: float,
    gap: float,
) -> int:
    """Sweep the working set until its own share of the gap is small; count sweeps."""
    most = 16 + len(working) // 8
    for sweep in range(most):
        for j in working:
            curvature = gram[j, j] + l2[j]
            pull = slope[j] + gram[j, j] * b[j]
            size = abs(pull) - l1[j]
            change = (
                np.sign(pull) * size / curvature if size > 0 and curvature > 0 else 0.0
            ) - b[j]
            if change != 0:
                b[j] += change
                row = gram[j]
                for i in range(len(slope)):
                    slope[i] -= change * row[i]
        penalty, pull, worst = 0.0, 0.0, 1.0
        for j in working:
            gradient = slope[j] - l2[j] * b[j]
            penalty += l1[j] * abs(b[j])
            pull += gradient * b[j]
            worst = max(worst, abs(gradient) / l1[j])
        if penalty - pull / worst < max(0.7 * target, 1e-4 * gap):
            return sweep + 1
    return most


@njit(cache=True)
def _jump(
    table: Array, is_gram: bool, cross: Array, l1: Array, l2: Array, b: Array
) -> None:
    """Move to the exact solution for the present signs, dropping any that would flip."""
    for _ in range(8):
        active = np.flatnonzero(b)
        if not len(active):
            return
        system, now = _block(table, is_gram, active), b[active]
        for i in range(len(active)):
            system[i, i] += l2[active[i]]
        gradient = cross[active] - l1[active] * np.sign(now) - system @ now
        for i in range(len(active)):
            # The jitter keeps collinear columns solvable; later steps undo its bias.
            system[i, i] *= 1 + 1e-12
        step = np.linalg.solve(system, gradient)
        length, blocked = 1.0, -1
        for i in range(len(active)):
            if (now[i] + length * step[i]) * now[i] < 0:
                length, blocked = -now[i] / step[i], i
        b[active] = now + length * step
        if blocked < 0:
            return
        b[active[blocked]] = 0.0


@njit(cache=True)
def polish(
    table: Array, is_gram: bool, cross: Array, l1: Array, l2: Array, b: Array
) -> None:
    """Take a converged solution to machine precision."""
    _jump(table, is_gram, cross, l1, l2, b)
