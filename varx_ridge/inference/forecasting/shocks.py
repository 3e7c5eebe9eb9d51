"""Future shocks: Gaussian ones, or past ones rescaled to today's volatility."""

from dataclasses import dataclass

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.data.design import Design
from varx_ridge.data.sample import Sample
from varx_ridge.estimation.estimate import Estimate, shrink_correlations
from varx_ridge.inference.forecasting.errors import covariance_root
from varx_ridge.inference.forecasting.volatility import (
    MEMORIES,
    estimate_volatility,
    without_old_pegs,
)


@dataclass(frozen=True, eq=False)
class GaussianShocks:
    sigma: Array

    def scales(self, steps: int) -> Array:
        """The expected size (h, K) of the shocks, as multiples of sigma's."""
        return np.ones((steps, len(self.sigma)))

    def draw(self, steps: int, count: int, rng: np.random.Generator) -> Array:
        """Shocks (h, K, count)."""
        standard = rng.standard_normal((steps, len(self.sigma), count))
        return covariance_root(self.sigma) @ standard


class VolatileShocks:
    """Filtered historical simulation (Barone-Adesi, Giannopoulos and Vosper 1999).

    Runs of whole rows of standardised residuals are drawn, so the shocks keep their
    skew, their tails, how they are extreme together, and any dynamics that the fit
    missed. The rows of `design` may run on past the estimate's own, and paths start
    at row `start` of the sample.
    """

    def __init__(
        self, estimate: Estimate, design: Design, sample: Sample, start: int
    ) -> None:
        errors, rows = counted_errors(estimate, design)
        for k in np.flatnonzero(design.in_flat_stretch.any(axis=0) & ~design.in_steps):
            is_flat = design.in_flat_stretch[np.isin(design.rows, rows), k]
            errors[:, k] = without_old_pegs(errors[:, k], is_flat)
        # Their mean would add up to a drift away from the forecast. Steps must stay 0.
        errors -= ~design.in_steps * errors.mean(axis=0)
        found = [
            estimate_volatility(
                errors[:, k],
                None if transform.base else _levels(sample.endog[:, k], rows),
                bool(design.in_steps[k]),
            )
            for k, transform in enumerate(sample.endog_transforms)
        ]
        parts = map(np.array, zip(*found, strict=True))
        _, self._weights, self._means, standard, usual, self._excess = parts
        self._rows, self._shrinkage = standard.T, estimate.sigma_shrinkage
        self._in_steps = design.in_steps
        # Steps that all went one way would add up to a drift that the forecast lacks.
        has_terms = ~design.excluded[: design.layout.n_trend].all(axis=0)
        is_one_way = (design.y >= 0).all(axis=0) | (design.y <= 0).all(axis=0)
        self._is_symmetric = design.in_steps & is_one_way & ~has_terms
        self._past_size = np.abs(errors).mean(axis=0) + 1e-150
        self._seen = max(int(rows[-1]) + 1 - start, 0)  # as another series has stopped
        shocks = self._rows * usual
        self.sigma = shrink_correlations(shocks.T @ shocks / len(rows), self._shrinkage)
        self.usual_sd = np.sqrt(np.mean(self._rows**2, axis=0)) * self._means[:, 1]
        self.last = errors[-1] / np.maximum(self.usual_sd, 1e-150)

    def scales(self, steps: int) -> Array:
        """Conditions are met at the usual sizes. At today's, a rate that has long stood
        still would seem to move everything else."""
        return np.ones((steps, len(self.sigma)))

    def relative_size(self, steps: int) -> Array:
        """The mean size (K,) of the next shocks over that of the past ones."""
        return np.asarray(
            self._sizes(steps)[self._seen :].mean(axis=0) / self._past_size
        )

    def draw(self, steps: int, count: int, rng: np.random.Generator) -> Array:
        """By Politis and Romano's (1994) stationary bootstrap, in runs of sqrt(n)."""
        rows, neqs = self._rows.shape
        # Series that read elsewhere lose their correlations, but not their law.
        strays = rng.random((neqs, count)) < 1 - np.sqrt(1 - self._shrinkage)
        offsets = strays * rng.integers(rows, size=strays.shape)
        shocks, row = np.empty((steps, neqs, count)), rng.integers(rows, size=count)
        for step in range(steps):
            shocks[step] = np.take_along_axis(self._rows.T, (row + offsets) % rows, 1)
            is_new = rng.random(count) < 1 / np.sqrt(rows)
            row = np.where(is_new, rng.integers(rows, size=count), row + 1)
        if self._is_symmetric.any():
            shocks[:, self._is_symmetric] *= rng.choice([-1, 1], count)
        return np.asarray(shocks * self._sizes(steps)[..., None])

    def _sizes(self, steps: int) -> Array:
        """The expected absolute shocks (h, K)."""
        sizes, means = np.zeros((steps, len(self._means))), self._means
        for step in range(self._seen, steps):
            sizes[step] = (means * self._weights).sum(axis=1)
            means = MEMORIES * means + (1 - MEMORIES) * sizes[step, :, None]
        # A long wait does not make the next step smaller.
        usual = self._means[:, 0]
        sizes = np.where(
            self._in_steps, np.sqrt(np.maximum(sizes, usual) * usual), sizes
        )
        # An outlier in the last period counts in full, but for one period only.
        sizes[: self._seen] = sizes[self._seen]
        sizes[self._seen] += (1 - MEMORIES[-1]) * self._excess
        return sizes


def _levels(values: Array, rows: Indices) -> Array | None:
    """A positive series' last value before each of the rows, and after them."""
    if np.nanmin(values) <= 0:
        return None
    present = np.flatnonzero(~np.isnan(values))
    before = np.searchsorted(present, np.append(rows, rows[-1] + 1)) - 1
    return np.asarray(values[present[np.maximum(before, 0)]])


def counted_errors(estimate: Estimate, design: Design) -> tuple[Array, Indices]:
    """Residuals (n, K) at the errors' size, and their rows, of those that count."""
    errors = design.y - design.x @ estimate.params
    fitted = estimate.design.rows  # any others are out of sample
    errors[np.isin(design.rows, fitted)] *= estimate.inflation
    counted = ~np.isin(design.rows, fitted[estimate.unit_weights == 0])
    return errors[counted], design.rows[counted]
