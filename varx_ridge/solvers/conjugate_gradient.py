"""Ridge by conjugate gradients (Stroes 2022), without forming x'x."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from varx_ridge._types import Array
from varx_ridge.errors import ConvergenceWarning, warn
from varx_ridge.solvers.influence import free_basis, partial_out
from varx_ridge.solvers.regression import invert_triangle
from varx_ridge.solvers.ridge import Shrinkage

_TOLERANCE = 1e-13


def solve_by_cg(x: Array, y: Array, shrinkage: Shrinkage) -> Array:
    """Coefficients (m, K), from products with x (n, m) alone."""
    target = y - x @ shrinkage.center
    squares = np.einsum("nm,nm->m", x, x)
    pairs = zip(target.T, shrinkage.strength.T, strict=True)
    steps = [_solve_equation(x, squares, *pair) for pair in pairs]
    return shrinkage.center + np.column_stack(steps)


def _solve_equation(x: Array, squares: Array, y: Array, strength: Array) -> Array:
    """Solve (x'x + L) b = x'y, with the free columns partialled out."""
    free = np.flatnonzero(strength == 0)
    penalised = (strength > 0) & np.isfinite(strength)
    basis, upper = free_basis(x, free)
    ridge = np.where(penalised, strength, 0.0)
    # Scaling to a unit diagonal makes the tolerance independent of the units.
    diagonal = np.maximum(squares - ((basis.T @ x) ** 2).sum(axis=0), 0) + ridge
    scale = 1 / np.sqrt(np.where(penalised, diagonal, np.inf))

    def normal(step: Array) -> Array:
        coefs = scale * step
        return scale * (partial_out(basis, x @ coefs) @ x + ridge * coefs)

    size = len(strength)
    operator = LinearOperator((size, size), normal, dtype=float)
    step, failed = cg(
        operator,
        scale * (partial_out(basis, y) @ x),
        rtol=_TOLERANCE,
        maxiter=50 * size,
    )
    if failed:
        warn(
            "Conjugate gradients did not converge, so the coefficients are "
            "inaccurate. Use solver='auto' or a larger lam.",
            ConvergenceWarning,
        )
    coefs = scale * step
    coefs[free] = invert_triangle(upper) @ (basis.T @ (y - x @ coefs))
    return np.asarray(coefs)
