"""What row weights mean for residuals, effective rows, covariances and resampling.

There are three kinds. *Given* weights say how much each row counts; the errors have
one variance whatever their weight. *Inverse variances* are given weights under which
every weighted row is as good as any other. *Robust* weights depend on the residuals,
so nothing that treats weights as fixed may use them: it uses `fixed` instead.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varx_ridge._types import Array, Robust
from varx_ridge.estimation.weights.robust import (
    equation_weights,
    row_weights,
    screening_weights,
)

_STEP = 1e-5  # in standard deviations


@dataclass(frozen=True, eq=False)
class Weighting:
    """The weights of the regression rows."""

    given: Array | None = None  # (n,), from the user
    robust: Robust = False
    rows: Array | None = None  # (n,), the given times the robust ones
    equations: Array | None = None  # (n, K), where each equation has its own
    inverse_variances: bool = False

    def of(self, equation: int) -> Array | None:
        return self.rows if self.equations is None else self.equations[:, equation]

    @cached_property
    def fixed(self) -> Array | None:
        """The given weights (n,), lowered only on the extreme rows of a robust fit."""
        if not self.robust or self.rows is None:
            return self.rows
        given = np.ones(len(self.rows)) if self.given is None else self.given
        return given * screening_weights(self.rows / np.where(given > 0, given, 1.0))

    @cached_property
    def is_uneven(self) -> bool:
        """Whether given weights make some of the rows that count worth more."""
        if self.given is None or self.inverse_variances:
            return False
        return bool(np.ptp(self.given[self.given > 0]))

    def effective_rows(self, nobs: int) -> float:
        """The rows that a weighted covariance rests on, (sum w)^2 / sum w^2."""
        if self.given is None or not self.is_uneven:
            return nobs
        return float(self.given.sum() ** 2 / (self.given @ self.given))

    def share_fitted(self, edf: Array, nobs: int) -> Array:
        """The share (K,) of the errors' weighted squares that a fit absorbs.

        It is the weighted mean of the leverages. With exchangeable regressors these
        are c w / (1 + c w), for the c at which they sum to the degrees of freedom.
        """
        if self.given is None or not self.is_uneven:
            return np.asarray(edf / nobs)
        weights = self.given / self.given.mean()
        edf, scale = np.minimum(edf, nobs * (1 - 1e-9)), np.zeros((len(edf), 1))
        # The sum is concave in c, so Newton's steps rise to the root.
        for _ in range(500):
            slack = 1 / (1 + scale * weights)
            short = edf - (1 - slack).sum(axis=1)
            if short.max() < 1e-10 * nobs:
                break
            scale += (short / (slack**2 @ weights))[:, None]
        return np.asarray((1 - slack) @ weights / weights.sum())

    def influential(self, resid: Array, edf: Array) -> Array:
        """Residuals (n, K) as they move the estimate, for a sandwich's filling.

        Robust weights fall as a residual grows, so an error in the estimate feeds on
        itself. The bread of an M-estimator has the slope J of the weighted residuals
        in place of the weights, which is the same as using J^-1 u for u.
        """
        if not self.robust or self.rows is None:
            return resid
        at = self._weights_at(resid, edf)
        scale = np.sqrt((at * resid**2).sum(axis=0) / at.sum(axis=0))
        slope = np.eye(len(scale))
        for j, step in enumerate(_STEP * np.diag(scale)):
            change = self._weights_at(resid + step, edf) - at
            slope[:, j] += (change * resid).sum(axis=0) / at.sum(axis=0) / scale / _STEP
        return np.asarray(np.linalg.solve(slope, (resid / scale).T).T * scale)

    def _weights_at(self, resid: Array, edf: Array) -> Array:
        """The weights (n, 1) or (n, K) that these residuals would get."""
        assert self.rows is not None
        common = row_weights(resid, self.rows, edf, self.robust == "volatility")
        common = common if self.given is None else common * self.given
        if self.equations is None:
            return common[:, None]
        return np.column_stack([equation_weights(each, common) for each in resid.T])


def mean_one(weights: Array | None, rows: int) -> Array:
    """Weights (n,) that average 1 over the rows that count."""
    if weights is None:
        return np.ones(rows)
    return np.asarray(weights / weights[weights > 0].mean())
