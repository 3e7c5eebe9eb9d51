"""The matrix H = (x'x + L)^-1 x' that maps responses to ridge coefficients."""

import numpy as np
from scipy import linalg

from varx_ridge._types import Array, Indices
from varx_ridge.errors import InputError
from varx_ridge.solvers.regression import invert_triangle, safe_cholesky

_RANK_TOLERANCE = 1e-11


class CollinearError(InputError):
    """Unpenalised columns are collinear. Whoever knows their names reports them."""

    def __init__(self, columns: Indices) -> None:
        super().__init__(columns)
        self.columns = columns


def influence(x: Array, strength: Array, form: str = "auto") -> tuple[Array, float]:
    """H (m, r) and ln det(x'x + L) - ln det L, for L = diag(strength).

    A strength of zero leaves a column free, and infinity drops it. ln det L runs
    over the others. `form` is "direct", "woodbury", or "auto" for the smaller.
    """
    kept = np.flatnonzero(np.isfinite(strength))
    dual = form == "woodbury" or (form == "auto" and len(kept) > len(x))
    solve = _woodbury if dual else _direct
    try:
        if len(kept) == len(strength):
            return solve(x, strength)
        matrix = np.zeros(x.shape[::-1])
        matrix[kept], log_det = solve(x[:, kept], strength[kept])
    except CollinearError as error:
        raise CollinearError(kept[error.columns]) from None
    return matrix, log_det


def free_basis(x: Array, free: Indices) -> tuple[Array, Array]:
    """Q (r, f) and R (f, f) of the free columns, which must be independent."""
    if len(free) > len(x):
        raise CollinearError(free)
    columns = x[:, free]
    basis, upper = np.linalg.qr(columns)
    norms = np.linalg.norm(columns, axis=0)
    dependent = np.abs(np.diagonal(upper)) <= _RANK_TOLERANCE * norms
    if dependent.any():
        last = int(dependent.argmax())
        mix = invert_triangle(upper[:last, :last]) @ upper[:last, last]
        involved = np.abs(mix) * norms[:last] > 1e-7 * norms[last]
        raise CollinearError(np.append(free[:last][involved], free[last]))
    return basis, upper


def partial_out(basis: Array, columns: Array) -> Array:
    """(I - Q Q') columns: their residuals on an orthonormal basis Q."""
    return columns - basis @ (basis.T @ columns)


def _direct(x: Array, strength: Array) -> tuple[Array, float]:
    """Factor the m x m matrix x'x + L or, where that loses digits, [x; L^(1/2)]."""
    normal = x.T @ x
    normal.flat[:: len(normal) + 1] += strength
    if (upper := safe_cholesky(normal)) is not None:
        inverse = invert_triangle(upper)
        matrix = inverse @ (inverse.T @ x.T)
    else:
        free_basis(x, np.flatnonzero(strength == 0))
        basis, upper = np.linalg.qr(np.vstack([x, np.diag(np.sqrt(strength))]))
        matrix = linalg.solve_triangular(upper, basis[: len(x)].T)
    return matrix, log_det_of_square(upper) - float(
        np.log(strength[strength > 0]).sum()
    )


def _woodbury(x: Array, strength: Array) -> tuple[Array, float]:
    """Partial out the free columns, then factor the r x r matrix I + x L^-1 x'."""
    free = np.flatnonzero(strength == 0)
    basis, free_upper = free_basis(x, free)
    prior_sd = 1 / np.sqrt(np.where(strength == 0, np.inf, strength))
    loadings = basis.T @ x
    scaled = (x - np.dot(basis, loadings)) * prior_sd
    kernel = scaled @ scaled.T
    # The kernel is zero along the free columns. Filling that hole changes no
    # coefficient, and keeps it well conditioned when the penalty is small.
    fill = np.trace(kernel) / len(x)
    kernel += fill * (basis @ basis.T)
    kernel[np.diag_indices_from(kernel)] += 1
    if (upper := safe_cholesky(kernel)) is not None:
        inverse = invert_triangle(upper)
        matrix = scaled.T @ (inverse @ inverse.T)
    else:
        stacked = np.vstack([scaled.T, np.sqrt(fill) * basis.T, np.eye(len(x))])
        # Householder QR is accurate for rows of very different size if they are
        # sorted and the columns pivoted (Cox and Higham 1998).
        order = np.argsort(-np.abs(stacked).max(axis=1))
        q, upper, _ = linalg.qr(stacked[order], mode="economic", pivoting=True)
        q = q[np.argsort(order)]
        matrix = q[: len(strength)] @ q[-len(x) :].T
    matrix *= prior_sd[:, None]
    matrix -= np.dot(matrix @ basis, basis.T)
    matrix[free] = invert_triangle(free_upper) @ (basis.T - loadings @ matrix)
    log_det = log_det_of_square(upper) - len(free) * np.log1p(fill)
    log_det += log_det_of_square(free_upper)
    return matrix, float(log_det)


def log_det_of_square(upper: Array) -> float:
    """ln det R'R of a triangle R."""
    return 2 * float(np.log(np.abs(np.diagonal(upper))).sum())
