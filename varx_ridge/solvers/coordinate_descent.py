"""The lasso and elastic net by coordinate descent, compiled on first use.

Each equation minimises |y - x b|^2 / 2 + lam sum_j (l1_j |b_j| + l2_j b_j^2 / 2).
An infinite l1 excludes a column. `table` is x'x if `is_gram`, and otherwise x'.
"""

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.solvers.compilation import compiled

_MAX_ROUNDS = 300
_FLAGS = {"reassoc", "contract", "nsz", "arcp"}  # fast sums that still respect infinity


@compiled(nogil=True)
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
    is_exact: bool,
) -> Array:
    """Fill coefs (K, L, m) for lams (K, L); return duality gaps over y'y, (K, L).

    `cross` is y'x (K, m) and `total` y'y (K,). If `is_warm`, coefs hold the starts.
    If `is_exact`, each ends with a direct solve for its signs.
    """
    gaps, scaled = np.empty(lams.shape), np.empty((2, coefs.shape[2]))
    for k in range(len(total)):
        for step in range(lams.shape[1]):
            b = coefs[k, step]
            if step and not is_warm:
                _extrapolate(coefs[k], lams[k], step)
            for j in range(len(b)):  # array expressions are slow to compile
                scaled[0, j] = lams[k, step] * l1[k, j]
                scaled[1, j] = lams[k, step] * l2[k, j]
            gaps[k, step] = _solve(
                table, is_gram, cross[k], total[k], scaled[0], scaled[1], b, tolerance
            )
            if is_exact:
                _jump(table, is_gram, cross[k], scaled[0], scaled[1], b)
    return gaps


def gram_lasso(
    gram: Array, cross: Array, total: Array, l1: Array, lams: Array, coefs: Array,
    is_warm: bool, tolerance: float,
) -> None:  # fmt: skip
    """`lasso_path` from x'x, without a ridge term."""
    data, l2 = (gram, True, cross, total), np.zeros(l1.shape)
    lasso_path(*data, l1, l2, lams, coefs, is_warm, tolerance, False)


@compiled()
def _extrapolate(coefs: Array, lams: Array, step: int) -> None:
    """The path is piecewise linear, so start in line with the last two solutions."""
    for j in range(coefs.shape[1]):
        coefs[step, j] = coefs[step - 1, j]
    if step > 1 and lams[step - 2] > lams[step - 1] > lams[step]:
        ratio = (lams[step] - lams[step - 1]) / (lams[step - 1] - lams[step - 2])
        for j in range(coefs.shape[1]):
            last = coefs[step - 1, j]
            guess = last + ratio * (last - coefs[step - 2, j])
            coefs[step, j] = guess if guess * last > 0 else 0.0


@compiled(inline="always")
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
    """Sweep growing working sets until the duality gap is small; return that gap."""
    gap, spent = np.inf, 0
    for _ in range(_MAX_ROUNDS):
        slope = _correlations(table, is_gram, cross, b)
        gap = _duality_gap(cross, total, l1, l2, b, slope) / total
        if gap <= tolerance:
            break
        working = _working_set(l1, b, slope)
        # Sweeps run on a block of the working columns, unless those are most of all.
        is_whole = is_gram and 2 * len(working) > len(b)
        size = len(b) if is_whole else len(working)
        part, places = np.empty((4, size)), np.empty(len(working), np.intp)
        for i in range(size):
            j = i if is_whole else working[i]
            part[0, i] = l1[j]
            part[1, i] = l2[j]
            part[2, i] = b[j]
            part[3, i] = slope[j]
        for i in range(len(working)):
            places[i] = working[i] if is_whole else i
        gram = table if is_whole else _block(table, is_gram, working)
        spent += _descend(
            gram,
            places,
            part[0],
            part[1],
            part[2],
            part[3],
            total * tolerance,
            total * gap,
        )
        for i in range(len(working)):
            b[working[i]] = part[2, places[i]]
        if spent > 15 + len(working) // 8:
            # Sweeps crawl on correlated columns; by now a direct solve costs no more.
            _jump(table, is_gram, cross, l1, l2, b)
            spent = 0
    return gap


@compiled(fastmath=_FLAGS)
def _correlations(table: Array, is_gram: bool, cross: Array, b: Array) -> Array:
    """x'(y - x b), from the Gram matrix or through the fitted values."""
    product = np.zeros(table.shape[1])
    for j in range(len(b)):
        if b[j] != 0:
            row, value = table[j], b[j]
            for i in range(len(product)):
                product[i] += value * row[i]
    slope = np.empty(len(b))
    for j in range(len(b)):
        slope[j] = cross[j] - (product[j] if is_gram else _dot(table[j], product))
    return slope


@compiled(fastmath=_FLAGS)
def _dot(one: Array, other: Array) -> float:
    total = 0.0
    for i in range(len(one)):
        total += one[i] * other[i]
    return total


@compiled(fastmath=_FLAGS)
def _duality_gap(
    cross: Array, total: float, l1: Array, l2: Array, b: Array, slope: Array
) -> float:
    """The objective less that of the dual, at the residual scaled to be feasible.

    It bounds the distance from the minimum (Kim, Koh, Lustig, Boyd and Gorinevsky
    2007).
    """
    explained, inner_product, penalty, shrink = 0.0, 0.0, 0.0, 1.0
    for j in range(len(b)):
        gradient = slope[j]
        if b[j] != 0:
            gradient -= l2[j] * b[j]
            explained += cross[j] * b[j]
            inner_product += gradient * b[j]
            penalty += l1[j] * abs(b[j])
        if shrink * abs(gradient) > l1[j]:
            shrink = l1[j] / abs(gradient)
    squares = total - explained - inner_product
    return 0.5 * (1 - shrink) ** 2 * squares + penalty - shrink * inner_product


@compiled()
def _working_set(l1: Array, b: Array, slope: Array) -> Indices:
    """The active columns, and the worst of those that want to enter."""
    active, cutoff = 0, 1.0
    for j in range(len(b)):
        active += b[j] != 0
    chosen = np.empty(len(b), np.intp)
    for _ in range(8):
        count, worst = 0, 1.0
        for j in range(len(b)):
            excess = abs(slope[j]) / l1[j]
            if b[j] != 0 or excess >= cutoff:
                chosen[count] = j
                count += 1
            if b[j] == 0:
                worst = max(worst, excess)
        if count <= 2 * active + 10:
            break
        cutoff = (cutoff + worst) / 2
    return chosen[:count]


@compiled()
def _block(table: Array, is_gram: bool, columns: Indices) -> Array:
    """x'x on some of the columns."""
    block = np.empty((len(columns), len(columns)))
    for i in range(len(columns)):
        row = table[columns[i]]
        for j in range(len(columns)):
            block[i, j] = row[columns[j]] if is_gram else _dot(row, table[columns[j]])
    return block


@compiled(fastmath=_FLAGS)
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
            inner_product = slope[j] + gram[j, j] * b[j]
            size = abs(inner_product) - l1[j]
            is_active = size > 0 and curvature > 0
            new = np.sign(inner_product) * size / curvature if is_active else 0.0
            change = new - b[j]
            if change != 0:
                b[j] += change
                row = gram[j]
                for i in range(len(slope)):
                    slope[i] -= change * row[i]
        penalty, inner_product, worst = 0.0, 0.0, 1.0
        for j in working:
            gradient = slope[j] - l2[j] * b[j]
            penalty += l1[j] * abs(b[j])
            inner_product += gradient * b[j]
            worst = max(worst, abs(gradient) / l1[j])
        if penalty - inner_product / worst < max(0.7 * target, 1e-4 * gap):
            return sweep + 1
    return most


@compiled()
def _jump(
    table: Array, is_gram: bool, cross: Array, l1: Array, l2: Array, b: Array
) -> None:
    """Move to the exact solution for the present signs, dropping any that flip."""
    for _ in range(8):
        active = _working_set(l1, b, np.zeros(len(b)))
        system, step = _block(table, is_gram, active), np.empty(len(active))
        for i, j in enumerate(active):
            system[i, i] += l2[j]
            step[i] = cross[j] - l1[j] * np.sign(b[j])
            for k, other in enumerate(active):
                step[i] -= system[i, k] * b[other]
        _solve_in_place(system, step)
        length, blocked = 1.0, -1
        for i, j in enumerate(active):
            if (b[j] + length * step[i]) * b[j] < 0:
                length, blocked = -b[j] / step[i], i
        for i, j in enumerate(active):
            b[j] += length * step[i]
        if blocked < 0:
            return
        b[active[blocked]] = 0.0


@compiled(fastmath=_FLAGS)
def _solve_in_place(system: Array, vector: Array) -> None:
    """Cholesky's method. numba is very slow to compile a call to LAPACK's."""
    size = len(vector)
    for i in range(size):
        row, diagonal = system[i], system[i, i]
        for j in range(i + 1):
            other, value = system[j], row[j]
            for k in range(j):
                value -= row[k] * other[k]
            # The floor keeps collinear columns solvable; a sign then blocks the step.
            least = 1e-12 * diagonal
            row[j] = value / other[j] if j < i else np.sqrt(max(value, least) + 1e-300)
        for k in range(i):
            vector[i] -= row[k] * vector[k]
        vector[i] /= row[i]
    for i in range(size - 1, -1, -1):
        vector[i] /= system[i, i]
        for k in range(i):
            vector[k] -= system[i, k] * vector[i]
