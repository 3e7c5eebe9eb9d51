"""A weighted regression, reduced to no more rows than it has regressors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from varx_ridge._checks import Array

# Normal equations lose about eps / rcond, so this keeps ten digits.
_MIN_RCOND = 1e-6
_BLOCK_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class Regression:
    """Data with the same x'Wx and x'Wy as the n rows that they stand for."""

    x: Array  # (r, m), r = min(n, m)
    y: Array  # (r, K)
    remainder: Array  # (K, K): the part of y'Wy that no coefficients can explain
    full_x: Array  # (n, m), unweighted
    full_y: Array
    weights: Array | None

    @property
    def nobs(self) -> int:
        if self.weights is None:
            return len(self.full_y)
        return int(np.count_nonzero(self.weights))

    @cached_property
    def gram(self) -> Array:
        return self.x.T @ self.x

    @cached_property
    def basis(self) -> Array:
        """Q (n, r) such that the weighted regressors are Q x."""
        if len(self.full_x) == len(self.x):
            return np.eye(len(self.x))
        norms = np.linalg.norm(self.x, axis=0)
        norms[norms == 0] = 1.0
        inverse = linalg.pinv(self.x / norms) / norms[:, None]
        return weighted(self.full_x @ inverse, self.weights)


def weighted(rows: Array, weights: Array | None) -> Array:
    return rows if weights is None else rows * np.sqrt(weights)[:, None]


def reduce_rows(x: Array, y: Array, weights: Array | None = None) -> Regression:
    """Replace x by the triangle of its QR decomposition, if that is smaller."""
    (rows, size), neqs = x.shape, y.shape[1]
    if rows <= size:
        small = weighted(x, weights), weighted(y, weights), np.zeros((neqs, neqs))
        return Regression(*small, x, y, weights)

    def blocks(data: Array) -> "map[Array]":
        def block(start: int) -> Array:
            part = slice(start, start + _BLOCK_ROWS)
            return weighted(data[part], None if weights is None else weights[part])

        return map(block, range(0, rows, _BLOCK_ROWS))

    gram, cross = np.zeros((size, size)), np.zeros((size, neqs))
    for left, right in zip(blocks(x), blocks(y), strict=True):
        gram += left.T @ left
        cross += left.T @ right
    if (upper := safe_cholesky(gram)) is not None:
        inverse = invert_triangle(upper)
        rotated = inverse.T @ cross
        resid = weighted(y - x @ (inverse @ rotated), weights)
        return Regression(upper, rotated, resid.T @ resid, x, y, weights)
    # Trending levels or collinear columns: factor the data, not their square.
    upper = np.empty((0, size + neqs))
    for left, right in zip(blocks(x), blocks(y), strict=True):
        upper = np.linalg.qr(np.vstack([upper, np.hstack([left, right])]), mode="r")
    rest = upper[size:, size:]
    return Regression(
        upper[:size, :size], upper[:size, size:], rest.T @ rest, x, y, weights
    )


def safe_cholesky(matrix: Array) -> Array | None:
    """Upper R with R'R = matrix, or None if solving with it would be inaccurate."""
    scale = np.sqrt(np.diagonal(matrix))
    if not scale.all():
        return None
    if not len(scale):
        return matrix
    unit = matrix / scale / scale[:, None]
    upper, failed = lapack.dpotrf(unit)
    if failed or lapack.dpocon(upper, np.abs(unit).sum(axis=0).max())[0] < _MIN_RCOND:
        return None
    return np.asarray(upper * scale)


def invert_triangle(upper: Array) -> Array:
    return np.asarray(lapack.dtrtri(upper)[0]) if len(upper) else upper
