"""Ridge at every multiple of one penalty, from a single SVD."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from varx_ridge._parallel import batches
from varx_ridge._types import Array
from varx_ridge.solvers.influence import free_basis, log_det_of_square, partial_out
from varx_ridge.solvers.regression import Regression, invert_triangle, times, weighted
from varx_ridge.solvers.ridge import Shrinkage


class Spectrum:
    """The SVD of the penalised columns, scaled and with the free ones partialled out.

    The strengths must be the same in all equations.
    """

    def __init__(self, data: Regression, shape: Shrinkage) -> None:
        self.data, self.center = data, shape.center
        strength = shape.strength[:, 0]
        self.free = np.flatnonzero(strength == 0)
        self.free_basis, self.free_upper = free_basis(data.x, self.free)
        self.prior_sd = 1 / np.sqrt(np.where(strength == 0, np.inf, strength))
        self.target = data.y - data.x @ shape.center
        left, values, right = np.linalg.svd(
            partial_out(self.free_basis, data.x) * self.prior_sd, full_matrices=False
        )
        rank = values > 1e-14 * values.max(initial=0)
        self.left, self.values, self.right = left[:, rank], values[rank], right[rank]
        partialled = partial_out(self.free_basis, self.target)
        self.rotated = self.left.T @ partialled
        unexplained = partialled - self.left @ self.rotated
        self.floor = unexplained.T @ unexplained + data.remainder

    def __call__(self, lam: float) -> "SpectralSolution":
        return SpectralSolution(self, lam)

    def row_fits(self, lams: Array) -> Iterator[tuple[Array, Array]]:
        """Weighted residuals (L, n, K) and leverages (L, n, 1), a batch at a time."""
        left, squares, free, base = self._rows
        kept = self.values**2 / (self.values**2 + lams[:, None])
        leverage, rotated = free + kept @ squares, np.array(self.rotated.T, order="C")
        for part in batches(len(lams), base.size):
            resid = times(kept[part, None] * rotated, left)
            np.subtract(base, resid, out=resid)
            yield resid.swapaxes(1, 2), leverage[part, :, None]

    @cached_property
    def _rows(self) -> tuple[Array, Array, Array, Array]:
        """Left vectors (r, n), their squares, free leverage, base residuals (K, n)."""
        data = self.data
        left, free = self.left.T @ data.basis.T, data.basis @ self.free_basis
        target = weighted(data.full_y - data.full_x @ self.center, data.weights)
        base = np.array((target - free @ (free.T @ target)).T, order="C")
        return left, left**2, (free**2).sum(axis=1), base


class SpectralSolution:
    """What tuning needs of a `RidgeSolution`, at the cost of a few products.

    With singular values d, ridge keeps the share d^2 / (d^2 + lam) of each component of
    the response, and those shares sum to its df (Hastie, Tibshirani and Friedman 2009,
    section 3.4.1).
    """

    def __init__(self, spectrum: Spectrum, lam: float) -> None:
        self.spectrum, self.lam, self.data = spectrum, lam, spectrum.data
        squares = spectrum.values**2
        self.kept, self.lost = squares / (squares + lam), lam / (squares + lam)
        self.df = np.full(self.data.y.shape[1], self.kept.sum() + len(spectrum.free))

    @property
    def params(self) -> Array:
        s = self.spectrum
        params = s.right.T @ ((self.kept / s.values)[:, None] * s.rotated)
        params *= s.prior_sd[:, None]
        rest = s.free_basis.T @ (s.target - self.data.x @ params)
        params[s.free] = invert_triangle(s.free_upper) @ rest
        return np.asarray(params + s.center)

    @property
    def resid_cross(self) -> Array:
        missed = self.lost[:, None] * self.spectrum.rotated
        return np.asarray(missed.T @ missed + self.spectrum.floor)

    @property
    def rss(self) -> Array:
        return np.asarray(
            self.lost**2 @ self.spectrum.rotated**2 + np.diagonal(self.spectrum.floor)
        )

    @property
    def objective(self) -> Array:
        return np.asarray(
            self.lost @ self.spectrum.rotated**2 + np.diagonal(self.spectrum.floor)
        )

    @property
    def log_det(self) -> Array:
        free = log_det_of_square(self.spectrum.free_upper)
        return np.full_like(self.df, free - np.log(self.lost).sum())
