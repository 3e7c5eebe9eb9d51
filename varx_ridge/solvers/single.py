"""Ridge for one equation under its own row weights, by the normal equations."""

from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from varx_ridge._types import Array
from varx_ridge.solvers.regression import row_squares

# One step of refinement squares the error, so this too keeps about ten digits.
_MIN_RCOND = 1e-11


def gram_of(x: Array, weights: Array) -> Array:
    """The lower triangle of x'Wx."""
    return np.asarray(blas.dsyrk(1.0, (x * np.sqrt(weights)[:, None]).T, lower=1))


class SingleRidge:
    """A = (x'Wx + L)^-1. Unless `is_accurate`, use a `RidgeSolution` instead."""

    def __init__(
        self, x: Array, weights: Array, strength: Array, gram: Array | None = None
    ) -> None:
        self._x, self._weights, self._kept = x, weights, np.isfinite(strength)
        self._strength = np.where(self._kept, strength, 0.0)
        self.is_accurate = x.shape[1] < 2 * len(x)
        if not self.is_accurate:
            return
        normal = gram_of(x, weights) if gram is None else gram.copy("F")
        # An excluded column has an infinite strength, and so a scale of zero.
        self._scale = 1 / np.sqrt(normal.diagonal() + strength + 1e-300)[:, None]
        normal *= self._scale
        normal *= self._scale.T
        np.fill_diagonal(normal, 1.0)
        self._lower, failed = lapack.dpotrf(normal, lower=1, overwrite_a=1)
        rcond = 0 if failed else lapack.dpocon(self._lower, len(normal), uplo="L")[0]
        self.is_accurate = rcond > _MIN_RCOND

    def solve(self, right: Array) -> Array:
        """A times vectors (m, q)."""
        first = self._roughly(right)
        fitted = self._x.T @ (self._weights[:, None] * (self._x @ first))
        return first + self._roughly(right - fitted - self._strength[:, None] * first)

    def params(self, y: Array, center: Array) -> Array:
        params = center
        for _ in range(3):
            slope = (self._weights * (y - self._x @ params)) @ self._x
            slope -= self._strength * (params - center)
            params = params + self._roughly(slope[:, None])[:, 0]
        return params

    @cached_property
    def df(self) -> float:
        inverse = lapack.dtrtri(self._lower, lower=1)[0]
        diagonal = row_squares(inverse.T) * self._scale[:, 0] ** 2
        return float(self._kept.sum() - self._strength @ diagonal)

    def _roughly(self, right: Array) -> Array:
        solved = lapack.dpotrs(self._lower, right * self._scale, lower=1)[0]
        return np.asarray(solved * self._scale)
