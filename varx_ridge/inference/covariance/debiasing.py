"""The debiased lasso (Zhang and Zhang 2014; van de Geer and others 2014)."""

from dataclasses import replace

import numpy as np

from varx_ridge._checks import require_memory
from varx_ridge._types import Array
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties.base import build_shape
from varx_ridge.estimation.ridge.fitting import RidgeSettings, estimate_ridge
from varx_ridge.estimation.tuning.problem import solving
from varx_ridge.inference.covariance.estimators import Sandwich
from varx_ridge.solvers.influence import free_basis, partial_out
from varx_ridge.solvers.regression import invert_triangle, weighted

# A share of the theoretical sqrt(2 ln m / n); less of it leaves less bias.
_NODEWISE_SHARE = 0.25


def debias(estimate: Estimate) -> tuple[Array, Array]:
    """Coefficients and standard errors, each (m, K).

    With rows to spare, the exact inverse of the Gram matrix is best, and the result
    is least squares. Otherwise each regressor is regressed on the others by lasso.
    """
    design, weights = estimate.design, estimate.weighting.rows
    shape = build_shape(estimate.penalty, design, weights)
    with solving(design):
        if design.layout.size <= estimate.nobs / 2:
            settings = RidgeSettings(0.0, estimate.penalty, weights=weights)
            plain = replace(
                estimate_ridge(design, settings), weighting=estimate.weighting
            )
            return plain.params, np.sqrt(Sandwich(plain).variances)
        influence = _nodewise(
            weighted(design.x, weights), np.flatnonzero((shape.base == 0).all(axis=1))
        )
    if weights is not None:
        influence *= np.sqrt(weights)
    params = estimate.params + influence @ estimate.resid
    stderr = np.outer(
        np.linalg.norm(influence, axis=1), np.sqrt(np.diagonal(estimate.sigma))
    )
    return params * ~design.excluded, stderr * ~design.excluded


def _nodewise(x: Array, free: np.ndarray) -> Array:
    """M (m, n) such that M x is close to the identity."""
    from varx_ridge.solvers.coordinate_descent import gram_lasso  # numba is slow

    rows, size = x.shape
    require_memory(4.0 * size**2, "The debiased lasso", "Use fewer regressors.")
    basis, upper = free_basis(x, free)
    rest = partial_out(basis, x)
    norms = np.linalg.norm(rest, axis=0)
    varies = norms > 1e-12 * np.linalg.norm(x, axis=0)
    unit = rest / np.where(varies, norms, np.inf)
    gram = unit.T @ unit
    l1 = np.where(varies & ~np.eye(size, dtype=bool), 1.0, np.inf)
    level = _NODEWISE_SHARE * np.sqrt(2 * np.log(size) / rows)
    lams = np.tile(np.geomspace(max(0.5, level), level, 6), (size, 1))
    coefs = np.zeros((size, lams.shape[1], size))
    gram_lasso(gram, gram, np.ones(size), l1, lams, coefs, False, 1e-7)
    scores = unit.T - coefs[:, -1] @ unit.T
    own = np.einsum("jn,nj->j", scores, rest)
    influence = scores / np.where(varies, own, np.inf)[:, None]
    influence[free] = invert_triangle(upper) @ (basis.T - basis.T @ x @ influence)
    return influence
