"""Ridge for one equation under its own row weights, without its influence matrix."""

from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from varx_ridge._types import Array
from varx_ridge.solvers.influence import free_basis
from varx_ridge.solvers.regression import (
    augmented_triangle,
    invert_triangle,
)

# A solve loses about eps / rcond, and a step of refinement squares that. So both of
# these keep eight digits or more.
_MIN_RCOND, _MIN_RCOND_UNREFINED = 1e-11, 1e-8


class SingleRidge:
    """H = (x'Wx + L)^-1 x'W^(1/2), for one diagonal L of strengths (m,).

    Let Z be W^(1/2) x L^(-1/2), with the unpenalised columns partialled out. The other
    rows of H are L^(-1/2) times (Z'Z + I)^-1 Z', or if Z is wide Z'(ZZ' + I)^-1.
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
        self._needs_refining = 1 / trace < _MIN_RCOND_UNREFINED
        if failed or 1 / trace < _MIN_RCOND:
            lower = augmented_triangle(self._tall).T
        self._lower: Array = lower

    def params(self, y: Array, center: Array) -> Array:
        """Coefficients (m,) that are shrunk toward `center`."""
        target = self._root * (y - self._x @ center)
        on_free = self._basis.T @ target
        target = (target - self._basis @ on_free)[:, None]
        if self._is_wide:
            scaled: Array = self._z.T @ self._solve(target, True)
        else:
            scaled = self._solve(self._z.T @ target, True)
        params: Array = self._prior_sd * scaled[:, 0]
        params[self._free] = self._free_inverse @ (on_free - self._loadings @ params)
        return np.asarray(center + params)

    def influence(self, vectors: Array) -> Array:
        """Vectors (q, m) times H: (q, n)."""
        on_free = vectors[:, self._free] @ self._free_inverse
        scaled = ((vectors - on_free @ self._loadings) * self._prior_sd).T
        if self._is_wide:
            found = self._solve(self._z @ scaled, self._needs_refining)
        else:
            found = np.asarray(self._z @ self._solve(scaled, self._needs_refining))
        return np.asarray(found.T + on_free @ self._basis.T)

    @cached_property
    def df(self) -> float:
        """Effective degrees of freedom: the free columns, and tr(I - (Z'Z + I)^-1)."""
        inverse = invert_triangle(self._lower.T)
        return float(len(self._free) + len(inverse) - np.vdot(inverse, inverse))

    def _solve(self, right: Array, refine: bool) -> Array:
        found = lapack.dpotrs(self._lower, right, lower=1)[0]
        if refine:
            left = right - self._tall.T @ (self._tall @ found) - found
            found += lapack.dpotrs(self._lower, left, lower=1)[0]
        return np.asarray(found)
