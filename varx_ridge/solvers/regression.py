"""A weighted regression, reduced to no more rows than it has regressors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from varx_ridge._parallel import BATCH_NUMBERS, batches
from varx_ridge._types import Array
from varx_ridge.data.design import Design

# Normal equations lose about eps / rcond, so this keeps ten digits.
_MIN_RCOND = 1e-6
# Sums of squares may be subtracted if this share is left, which keeps 11 digits.
_MIN_SHARE_LEFT = 1e-5


@dataclass(frozen=True, eq=False)
class Regression:
    """Data with the same x'Wx and x'Wy as the n rows that they stand for."""

    x: Array  # (r, m), r = min(n, m)
    y: Array  # (r, K)
    full_x: Array  # (n, m), unweighted
    full_y: Array
    weights: Array | None
    rest: Array | None = None  # rows whose cross-product is `remainder`, or else
    inverse: Array | None = None  # x^-1, where x is well conditioned,
    total: Array | None = None  # and y'Wy over all n rows

    @cached_property
    def remainder(self) -> Array:
        """The part (K, K) of y'Wy that no coefficients can explain."""
        if self.rest is not None:
            return self.rest.T @ self.rest
        assert self.inverse is not None
        assert self.total is not None
        left = self.total - self.y.T @ self.y
        # Rounding in x'x grows by at most the sum of the variance inflation factors.
        growth = 1 + row_squares(self.x.T) @ row_squares(self.inverse)
        if (left.diagonal() > _MIN_SHARE_LEFT * growth * self.total.diagonal()).all():
            return left
        params = self.inverse @ self.y
        resid = weighted(self.full_y - self.full_x @ params, self.weights)
        return resid.T @ resid

    def stands_for(self, design: Design, weights: Array | None) -> bool:
        same_rows = self.full_x is design.x and self.full_y is design.y
        return same_rows and self.weights is weights

    def resid_cross(self, params: Array) -> Array:
        """U'WU (..., K, K) of any coefficients (..., m, K)."""
        missed = self.y - self.x @ params
        return np.asarray(missed.swapaxes(-1, -2) @ missed + self.remainder)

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


def row_squares(matrix: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", matrix, matrix))


def times(stack: Array, matrix: Array) -> Array:
    """stack @ matrix as one product, which is much faster than many small ones."""
    flat = stack.reshape(math.prod(stack.shape[:-1]), stack.shape[-1]) @ matrix
    return flat.reshape(*stack.shape[:-1], matrix.shape[1])


def reduce_rows(x: Array, y: Array, weights: Array | None = None) -> Regression:
    """Replace x by the triangle of its QR decomposition, if that is smaller."""
    if len(x) <= x.shape[1]:
        return Regression(
            weighted(x, weights), weighted(y, weights), x, y, weights, y[:0]
        )
    xx = xy = yy = np.zeros(())
    for a, b in _blocks(x, y, weights):
        xx, xy, yy = xx + a.T @ a, xy + a.T @ b, yy + b.T @ b
    if (upper := safe_cholesky(xx)) is None:
        return _by_qr(x, y, weights)
    inverse = invert_triangle(upper)
    return Regression(upper, inverse.T @ xy, x, y, weights, None, inverse, yy)


def safe_cholesky(matrix: Array) -> Array | None:
    """Upper R with R'R = matrix, or None if solving with it would be inaccurate.

    `matrix` is overwritten.
    """
    scale = np.sqrt(matrix.diagonal())
    if not scale.all():
        return None
    if not len(scale):
        return matrix
    matrix *= 1 / scale
    matrix *= (1 / scale)[:, None]
    norm = lapack.dlange("1", matrix.T)
    # LAPACK's lower form is the faster one; its transpose is R, row by row.
    lower, failed = lapack.dpotrf(matrix.T, lower=1, overwrite_a=1)
    if failed or lapack.dpocon(lower, norm, uplo="L")[0] < _MIN_RCOND:
        return None
    return np.asarray(np.multiply(lower.T, scale, out=lower.T))


def triangle_of(rows: Array) -> Array:
    """QR's R with Cholesky's signs, so that draws do not depend on which was used."""
    upper = np.asarray(np.linalg.qr(rows, mode="r"))
    return np.asarray(upper * np.where(upper.diagonal() < 0, -1.0, 1.0)[:, None])


def augmented_triangle(rows: Array) -> Array:
    """Upper R with R'R = I + rows' rows, by a QR that never forms that product."""
    size = rows.shape[1]
    return np.asarray(lapack.dtpqrt(0, min(size, 32), np.eye(size), rows)[0])


def invert_triangle(upper: Array) -> Array:
    """[A B; 0 C]^-1 has the corner -A^-1 B C^-1. By halves, as LAPACK's is slow."""
    if len(upper) <= 128:
        return lapack.dtrtri(upper.T, lower=1)[0].T if len(upper) else upper
    inverse, half = np.zeros(upper.shape), len(upper) // 2
    inverse[:half, :half] = first = invert_triangle(upper[:half, :half])
    inverse[half:, half:] = last = invert_triangle(upper[half:, half:])
    inverse[:half, half:] = -first @ (upper[:half, half:] @ last)
    return inverse


def _blocks(x: Array, y: Array, weights: Array | None) -> Iterator[tuple[Array, Array]]:
    """Weighted rows, a stretch at a time so that a long sample is not copied whole."""
    # Each QR redoes the triangle so far, so a stretch has ten times its rows or more.
    width = max(x.shape[1], 1)
    for part in batches(len(x), min(width, BATCH_NUMBERS / 10 / width)):
        share = None if weights is None else weights[part]
        yield weighted(x[part], share), weighted(y[part], share)


def _by_qr(x: Array, y: Array, weights: Array | None) -> Regression:
    """For trending levels or collinear columns: factor the data, not their square."""
    size = x.shape[1]
    upper = np.empty((0, size + y.shape[1]))
    for block in _blocks(x, y, weights):
        stacked = np.vstack([upper, np.hstack(block)])
        upper = triangle_of(stacked)
    small_x, small_y = upper[:size, :size], upper[:size, size:]
    return Regression(small_x, small_y, x, y, weights, upper[size:, size:])
