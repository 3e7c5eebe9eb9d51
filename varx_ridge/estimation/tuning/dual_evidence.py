"""The evidence and its gradient in the dual form, which never forms a coefficient.

With the free columns projected out, equation i's responses have a covariance
proportional to C_i = I + Z V Z' + Z_i D_i Z_i'. V holds the prior variances that all
equations share, and D_i the extra variance on the equation's own lags Z_i. This is the
marginal likelihood of a Gaussian process (Rasmussen and Williams 2006, section 5.4.1),
and it makes the search twice as fast as `criteria.evidence_gradient` does.
"""

import numpy as np
from scipy.linalg import blas

from varx_ridge._types import Array
from varx_ridge.estimation.penalties.shapes import Shape
from varx_ridge.estimation.tuning import criteria
from varx_ridge.solvers.influence import free_basis, log_det_of_square
from varx_ridge.solvers.regression import (
    Regression,
    augmented_triangle,
    invert_triangle,
    row_squares,
    safe_cholesky,
)
from varx_ridge.solvers.ridge import correctable


class DualEvidence:
    """A function of ln lam and the hyperparameters; None where it does not apply."""

    def __init__(self, data: Regression, shape: Shape) -> None:
        self.data, self.own = data, shape.own
        own = shape.own, np.arange(len(shape.own))[:, None]
        common, expected = shape.in_other_equations(shape.base), shape.base.copy()
        expected[own] = common[self.own]
        is_shared = (expected == common[:, None]).all() and np.isfinite(common).all()
        own_product = shape.base[own] * common[self.own]
        has_own = np.isfinite(own_product).all() and own_product.all()
        self.applies = is_shared and has_own
        if not self.applies:
            return
        features = [np.ones(1), *(each.feature for each in shape.hyperparameters)]
        tables = [np.broadcast_to(each, shape.base.shape) for each in features]
        self.features = np.array([*map(shape.in_other_equations, tables)], float).T
        self.own_features = np.stack([each[own] for each in tables], axis=-1)
        self.own_ratio = common[self.own] / shape.base[own]

        basis, upper = free_basis(data.x, np.flatnonzero(common == 0))
        self.free, self.free_log_det = len(upper), log_det_of_square(upper)
        rest = np.linalg.qr(basis, mode="complete")[0][:, self.free :]
        prior_sd = 1 / np.sqrt(np.where(common, common, np.inf))
        self.columns = data.x.T @ rest * prior_sd[:, None]
        self.target = (data.y - data.x @ shape.center).T @ rest

    def __call__(self, point: Array) -> tuple[float, Array] | None:
        if not self.applies:
            return None
        (neqs, rows), nobs = self.target.shape, self.data.nobs
        variance = np.exp(-self.features @ point)
        own_variance = self.own_ratio * np.exp(-self.own_features @ point)
        if not correctable(variance[self.own] / own_variance).all():
            return None
        scaled = self.columns * np.sqrt(variance)[:, None]
        upper = safe_cholesky(scaled.T @ scaled + np.eye(rows))
        if upper is None:  # trending levels: factor the columns, and not their square
            upper = augmented_triangle(scaled)

        # After whitening by the common covariance, each equation's is I + W' D W.
        whiten, extra = invert_triangle(upper), own_variance - variance[self.own]
        white = blas.dtrmm(1.0, whiten, self.columns.T, trans_a=1).T
        own = white[self.own]  # (K, p, r)
        inner = own @ own.swapaxes(1, 2) * extra[:, None] + np.eye(own.shape[1])
        damped = np.linalg.inv(inner) @ own
        resid = self.target @ whiten
        own_scores = np.einsum("kpr,kr->kp", damped, resid)
        resid -= np.einsum("kp,kpr->kr", extra * own_scores, own)
        objective = row_squares(resid) + (extra * own_scores**2).sum(axis=1)
        objective += self.data.remainder.diagonal()
        if not (objective > 0).all():
            return None
        log_det = np.linalg.slogdet(inner)[1] + log_det_of_square(upper)
        log_det += self.free_log_det
        score = criteria.evidence(log_det, objective, nobs, self.free)

        # The slope in a column's variance is z' (C^-1 - s C^-1 y y' C^-1) z.
        precision = (nobs - self.free) / objective
        by_own = np.einsum("kpr,kpr->kp", damped, own)
        by_own -= precision[:, None] * own_scores**2
        damped *= extra[:, :, None]
        middle = neqs * np.eye(rows) - own.reshape(-1, rows).T @ damped.reshape(
            -1, rows
        )
        middle -= (resid.T * precision) @ resid
        by_column = np.einsum("mr,mr->m", white @ middle, white)
        by_column[self.own] -= by_own
        slope = (variance * by_column) @ self.features
        slope += np.einsum("kp,kpf->f", own_variance * by_own, self.own_features)
        return score, -slope / (nobs * neqs)
