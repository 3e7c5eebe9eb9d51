"""The evidence and its gradient in the dual form, which never forms a coefficient.

With the free columns projected out, equation i's responses have a covariance
proportional to I + sum_c v_c Z_c Z_c' + Z_i D_i Z_i'. A class c holds the columns
that every hyperparameter moves alike, such as one lag, so its kernel Z_c Z_c' is built
once. D_i is the extra prior variance on the equation's own columns Z_i.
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

_MAX_KERNEL_NUMBERS = 20_000_000
_COLUMNS_FOR_A_KERNEL = (
    8  # with fewer in each class, the columns themselves are quicker
)


class KernelEvidence:
    """A function of ln lam and the hyperparameters; None where it would lose digits."""

    def __init__(self, data: Regression, shape: Shape) -> None:
        self.data, self.kernels, self.columns = data, None, None
        own, here = shape.own, np.arange(len(shape.own))[:, None]
        common, own_base = shape.in_other_equations(shape.base), shape.base[own, here]
        expected = np.repeat(common[:, None], len(own), axis=1)
        expected[own, here] = own_base
        if not (
            (expected == shape.base).all()
            and np.isfinite(expected).all()
            and (own_base * common[own]).all()
        ):
            return
        features = [
            np.ones((len(common), 1)),
            *(hyperparameter.feature for hyperparameter in shape.hyperparameters),
        ]
        features = [np.broadcast_to(each, shape.base.shape) for each in features]
        by_column = np.array(
            [shape.in_other_equations(each) for each in features], float
        )
        known: dict[bytes, int] = {}
        classes = np.array(
            [known.setdefault(x.tobytes(), len(known)) for x in by_column.T]
        )
        self.classes, self.features = (
            classes,
            by_column.T[np.unique(classes, return_index=True)[1]],
        )
        self.own_features = np.stack([each[own, here] for each in features], axis=-1)
        self.own_classes, self.own_ratio = classes[own], common[own] / own_base

        basis, upper = free_basis(data.x, np.flatnonzero(common == 0))
        self.free, self.free_log_det = len(upper), log_det_of_square(upper)
        rest = np.linalg.qr(basis, mode="complete")[0][:, self.free :]
        columns = data.x.T @ rest / np.sqrt(np.where(common, common, np.inf))[:, None]
        count, self.columns = len(self.features), columns
        if (
            count <= len(columns) / _COLUMNS_FOR_A_KERNEL
            and count * len(data.x) ** 2 <= _MAX_KERNEL_NUMBERS
        ):
            members = (columns[classes == each] for each in range(count))
            self.kernels = np.array([(each.T @ each).ravel() for each in members])
        self.own = own
        self.target = (data.y - data.x @ shape.center).T @ rest

    def __call__(self, point: Array) -> tuple[float, Array] | None:
        if (columns := self.columns) is None:
            return None
        (neqs, rows), nobs = self.target.shape, self.data.nobs
        variance = np.exp(-self.features @ point)
        own_variance = self.own_ratio * np.exp(-self.own_features @ point)
        replaced = variance[self.own_classes]
        if not correctable(replaced / own_variance).all():
            return None
        if self.kernels is None:
            scaled = columns * np.sqrt(variance[self.classes])[:, None]
            kernel = scaled.T @ scaled
        else:
            kernel = (variance @ self.kernels).reshape(rows, rows)
        kernel.flat[:: rows + 1] += 1
        upper = safe_cholesky(kernel)
        if upper is None and self.kernels is None:
            # Trending levels: factor the columns themselves, and not their square.
            upper = augmented_triangle(scaled)
        if upper is None:
            return None

        # After whitening by the common covariance, each equation's is I + W' D W.
        whiten, extra = invert_triangle(upper), own_variance - replaced
        white = blas.dtrmm(1.0, whiten, columns.T, trans_a=1).T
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
        score = criteria.evidence(
            log_det + self.free_log_det, objective, nobs, self.free
        )

        # The slope in a column's variance is z' (C^-1 - s C^-1 y y' C^-1) z.
        precision = (nobs - self.free) / objective
        by_own = (
            np.einsum("kpr,kpr->kp", damped, own) - precision[:, None] * own_scores**2
        )
        damped *= extra[:, :, None]
        middle = neqs * np.eye(rows) - np.tensordot(own, damped, ([0, 1], [0, 1]))
        middle -= (resid.T * precision) @ resid
        if self.kernels is None:
            by_column = np.einsum("mr,mr->m", white @ middle, white)
            by_class = np.bincount(self.classes, by_column).astype(float)
        else:
            by_class = self.kernels @ (whiten @ middle @ whiten.T).ravel()
        by_class -= np.bincount(self.own_classes.ravel(), by_own.ravel(), len(by_class))
        slope = (variance * by_class) @ self.features
        slope += np.tensordot(own_variance * by_own, self.own_features)
        return score, -slope / (nobs * neqs)
