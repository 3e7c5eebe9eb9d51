"""A weighted regression, reduced to no more rows than it has regressors."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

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
    full_x: Array  # (n, m), unweighted
    full_y: Array
    weights: Array | None
    rest: Array | None = None  # rows whose cross-product is `remainder`, or else
    inverse: Array | None = None  # x^-1, where x is well conditioned

    @cached_property
    def remainder(self) -> Array:
        """The part (K, K) of y'Wy that no coefficients can explain."""
        rest = self.rest
        if rest is None:
            assert self.inverse is not None
            rest = weighted(
                self.full_y - self.full_x @ (self.inverse @ self.y), self.weights
            )
        return rest.T @ rest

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
        if self.inverse is not None:
            return weighted(self.full_x @ self.inverse, self.weights)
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
        return Regression(
            weighted(x, weights), weighted(y, weights), x, y, weights, y[:0]
        )

    def blocks(data: Array) -> Iterator[Array]:
        def block(start: int) -> Array:
            part = slice(start, start + _BLOCK_ROWS)
            return weighted(data[part], None if weights is None else weights[part])

        return map(block, range(0, rows, _BLOCK_ROWS))

    gram = reduce(operator.iadd, (left.T @ left for left in blocks(x)))
    if (upper := safe_cholesky(gram)) is not None:
        pairs = zip(blocks(x), blocks(y), strict=True)
        cross = reduce(operator.iadd, (left.T @ right for left, right in pairs))
        inverse = invert_triangle(upper)
        return Regression(upper, inverse.T @ cross, x, y, weights, inverse=inverse)
    # Trending levels or collinear columns: factor the data, not their square.
    upper = np.empty((0, size + neqs))
    for left, right in zip(blocks(x), blocks(y), strict=True):
        stacked = np.vstack([upper, np.hstack([left, right])])
        upper = np.asarray(np.linalg.qr(stacked, mode="r"))
    small_x, small_y = upper[:size, :size], upper[:size, size:]
    return Regression(small_x, small_y, x, y, weights, upper[size:, size:])


def safe_cholesky(matrix: Array) -> Array | None:
    """Upper R with R'R = matrix, or None if solving with it would be inaccurate."""
    scale = np.sqrt(np.diagonal(matrix))
    if not scale.all():
        return None
    if not len(scale):
        return matrix
    unit = matrix * (1 / scale)
    unit *= (1 / scale)[:, None]
    norm = lapack.dlange("1", unit.T)
    # LAPACK's lower form is the faster one; its transpose is R, row by row.
    lower, failed = lapack.dpotrf(unit.T, lower=1, overwrite_a=1)
    if failed or lapack.dpocon(lower, norm, uplo="L")[0] < _MIN_RCOND:
        return None
    return np.multiply(lower.T, scale, out=lower.T)


def invert_triangle(upper: Array) -> Array:
    return lapack.dtrtri(upper.T, lower=1)[0].T if len(upper) else upper
