"""Ridge for one equation under its own row weights, without its influence matrix."""

from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from varx_ridge._types import Array
from varx_ridge.solvers.influence import free_basis
from varx_ridge.solvers.regression import augmented_triangle, invert_triangle

# A solve loses about eps / rcond, and a step of refinement squares that: ten digits.
_MIN_RCOND = 1e-11


class SingleRidge:
    """b = (x'Wx + L)^-1 x'Wy, for one diagonal L of strengths (m,).

    Let Z be W^(1/2) x L^(-1/2), with the free columns partialled out. The others'
    coefficients are L^(-1/2) (Z'Z + I)^-1 Z'y, which is L^(-1/2) Z'(ZZ' + I)^-1 y.
    """

    def __init__(self, x: Array, weights: Array, strength: Array) -> None:
        self._x, self._root = x, np.sqrt(weights)
        self._free, z = np.flatnonzero(strength == 0), x * self._root[:, None]
        self._basis, upper = free_basis(z, self._free)
        self._free_inverse, self._loadings = invert_triangle(upper), self._basis.T @ z
        self._prior_sd = 1 / np.sqrt(np.where(strength == 0, np.inf, strength))
        if len(self._free):  # in place, which saves two passes over z
            z = blas.dgemm(
                -1.0, self._loadings.T, self._basis.T, 1.0, z.T, overwrite_c=1
            ).T
        z *= self._prior_sd
        self._z, self._is_wide = z, z.shape[1] > len(z)
        self._tall = z.T if self._is_wide else z
        normal = blas.dsyrk(1.0, z.T, trans=self._is_wide, lower=1)
        np.einsum("ii->i", normal)[:] += 1
        trace = normal.trace()
        lower, failed = lapack.dpotrf(normal, lower=1, overwrite_a=1, clean=0)
        # No eigenvalue is under 1, or over the trace.
        if failed or 1 / trace < _MIN_RCOND:
            lower = augmented_triangle(self._tall).T
        self._lower: Array = lower

    def params(self, y: Array, center: Array) -> Array:
        """Coefficients (m,) that are shrunk toward `center`."""
        target = self._root * (y - self._x @ center)
        on_free = self._basis.T @ target
        target = (target - self._basis @ on_free)[:, None]
        if self._is_wide:
            scaled: Array = self._z.T @ self._solve(target)
        else:
            scaled = self._solve(self._z.T @ target)
        params: Array = self._prior_sd * scaled[:, 0]
        params[self._free] = self._free_inverse @ (on_free - self._loadings @ params)
        return np.asarray(center + params)

    @cached_property
    def df(self) -> float:
        """Effective degrees of freedom: the free columns, and tr(I - (Z'Z + I)^-1)."""
        inverse = invert_triangle(self._lower.T)
        return float(len(self._free) + len(inverse) - np.vdot(inverse, inverse))

    def _solve(self, right: Array) -> Array:
        found = lapack.dpotrs(self._lower, right, lower=1)[0]
        left = right - self._tall.T @ (self._tall @ found) - found
        return np.asarray(found + lapack.dpotrs(self._lower, left, lower=1)[0])
