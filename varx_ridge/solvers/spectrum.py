"""Ridge at every multiple of one penalty, from a single SVD."""

from functools import cached_property

import numpy as np

from varx_ridge._checks import Array
from varx_ridge.solvers.influence import free_basis
from varx_ridge.solvers.regression import Regression, invert_triangle, weighted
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
        self.spread = 1 / np.sqrt(np.where(strength == 0, np.inf, strength))
        self.target = data.y - data.x @ shape.center
        left, values, right = np.linalg.svd(
            self._partial(data.x) * self.spread, full_matrices=False
        )
        rank = values > 1e-14 * values.max(initial=0)
        self.left, self.values, self.right = left[:, rank], values[rank], right[rank]
        partialled = self._partial(self.target)
        self.rotated = self.left.T @ partialled
        unexplained = partialled - self.left @ self.rotated
        self.floor = unexplained.T @ unexplained + data.remainder

    def at(self, lam: float) -> "SpectralSolution":
        return SpectralSolution(self, lam)

    def _partial(self, columns: Array) -> Array:
        return columns - self.free_basis @ (self.free_basis.T @ columns)

    @cached_property
    def rows(self) -> tuple[Array, Array, Array, Array]:
        """On all n rows: left vectors, their squares, free leverage, base residuals."""
        data = self.data
        left, free = data.basis @ self.left, data.basis @ self.free_basis
        target = weighted(data.full_y - data.full_x @ self.center, data.weights)
        return left, left**2, (free**2).sum(axis=1), target - free @ (free.T @ target)


class SpectralSolution:
    """What tuning needs of a `RidgeSolution`, at the cost of a few products."""

    def __init__(self, spectrum: Spectrum, lam: float) -> None:
        self.spectrum, self.lam, self.data = spectrum, lam, spectrum.data
        squares = spectrum.values**2
        self.kept, self.lost = squares / (squares + lam), lam / (squares + lam)
        self.df = np.full(self.data.y.shape[1], self.kept.sum() + len(spectrum.free))

    @property
    def params(self) -> Array:
        s = self.spectrum
        params = s.right.T @ ((self.kept / s.values)[:, None] * s.rotated)
        params *= s.spread[:, None]
        rest = s.free_basis.T @ (s.target - self.data.x @ params)
        params[s.free] = invert_triangle(s.free_upper) @ rest
        return params + s.center

    @property
    def resid_cross(self) -> Array:
        missed = self.lost[:, None] * self.spectrum.rotated
        return missed.T @ missed + self.spectrum.floor

    @property
    def rss(self) -> Array:
        return self.lost**2 @ self.spectrum.rotated**2 + np.diagonal(
            self.spectrum.floor
        )

    @property
    def objective(self) -> Array:
        return self.lost @ self.spectrum.rotated**2 + np.diagonal(self.spectrum.floor)

    @property
    def log_det(self) -> Array:
        free = 2 * np.log(np.abs(np.diagonal(self.spectrum.free_upper))).sum()
        return np.full_like(self.df, free - np.log(self.lost).sum())

    @property
    def resid(self) -> Array:
        left, _, _, base = self.spectrum.rows
        resid = left @ (self.kept[:, None] * self.spectrum.rotated)
        return np.subtract(base, resid, out=resid)

    @property
    def leverage(self) -> Array:
        _, squares, free, _ = self.spectrum.rows
        return (free + squares @ self.kept)[:, None]
