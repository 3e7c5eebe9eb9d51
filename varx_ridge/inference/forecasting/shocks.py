"""Future shocks: Gaussian ones, or past ones rescaled to today's volatility."""

from dataclasses import dataclass

import numpy as np

from varx_ridge._types import Array
from varx_ridge.data.design import Design
from varx_ridge.estimation.estimate import Estimate, shrink_correlations
from varx_ridge.inference.forecasting.errors import covariance_root

# These were chosen on benchmarks/blind.py and levels.py, and checked on other series.
_MEMORIES = np.array([1.0, 0.98, 0.5])  # of the lasting, slow and fast mean sizes
_DOUBT_OF_LASTING = 20.0  # the log prior falls by this times the lasting size's weight
_LARGE = 0.9  # a quantile of the residuals that are above their mean size
_WILD = 3.0  # as a multiple of a large residual
_RUN = 10  # the mean number of consecutive rows that a path draws
# The weights of the three sizes that are tried. The first is a floor, so never zero.
_WEIGHTS = np.array([(a + 0.2, b, 10 - a - b) for a in range(11) for b in range(11 - a)])
_WEIGHTS /= _WEIGHTS.sum(axis=1, keepdims=True)
X = dict(centre=0, clip=1, slow=0)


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

    A shock's expected size is a weighted mean of three mean absolute residuals: over the
    whole sample, slowly moving and fast moving. Each series' weights are their posterior
    mean under a Laplace likelihood. Runs of whole rows of residuals over that size are
    drawn, so the shocks keep their skew, their tails and how they are extreme together.
    """

    def __init__(self, estimate: Estimate, design: Design) -> None:
        """The rows of `design` may run on past the estimate's own."""
        errors = self.errors = _residuals(estimate, design)
        sizes = np.abs(errors) + 1e-150
        above = np.where(sizes >= sizes.mean(axis=0) * (1 - 1e-9), sizes, np.nan)
        large = np.nanquantile(above, _LARGE, axis=0)
        ordinary = np.minimum(sizes, large)  # one crisis is no sign of years of them
        means = _moving_means(ordinary)
        self._weights = np.array(
            [_posterior_weights(ordinary[:, k], means[:-1, k]) for k in range(len(large))]
        )
        self._means, self._shrinkage = means[-1], estimate.sigma_shrinkage
        self._excess = np.maximum(sizes[-1] - _WILD * large, 0)
        rows = np.clip(errors, -_WILD * large, _WILD * large) if X["clip"] else errors
        rows = rows / (means[:-1] * self._weights).sum(axis=2)
        self._rows = rows / np.maximum(np.abs(rows).mean(axis=0), 1e-150)
        shocks = self._rows * self._sizes(1)
        self.sigma = shrink_correlations(shocks.T @ shocks / len(rows), self._shrinkage)
        self.usual_sd = np.sqrt(np.mean(self._rows**2, axis=0)) * self._means[:, 1]
        self._mean_size = sizes.mean(axis=0)

    def scales(self, steps: int) -> Array:
        sizes = self._sizes(steps)
        return np.asarray(sizes / sizes[0])

    def relative_size(self, steps: int) -> Array:
        """The mean size (K,) of the next shocks over that of the past ones."""
        return np.asarray(self._sizes(steps).mean(axis=0) / self._mean_size)

    def draw(self, steps: int, count: int, rng: np.random.Generator) -> Array:
        """By the stationary bootstrap of Politis and Romano (1994)."""
        rows, neqs = self._rows.shape
        # Series that read from another place lose their correlations, but not their law.
        strays = rng.random((neqs, count)) < 1 - np.sqrt(1 - self._shrinkage)
        offsets = strays * rng.integers(rows, size=strays.shape)
        shocks, row = np.empty((steps, neqs, count)), rng.integers(rows, size=count)
        for step in range(steps):
            shocks[step] = np.take_along_axis(self._rows.T, (row + offsets) % rows, 1)
            is_new = rng.random(count) < 1 / _RUN
            row = np.where(is_new, rng.integers(rows, size=count), row + 1)
        return np.asarray(shocks * self._sizes(steps)[..., None])

    def _sizes(self, steps: int) -> Array:
        """The expected absolute shocks (h, K)."""
        sizes, means = np.empty((steps, len(self._means))), self._means
        for step in range(steps):
            sizes[step] = (means * self._weights).sum(axis=1)
            means = _MEMORIES * means + (1 - _MEMORIES) * sizes[step, :, None]
        # A wild last residual counts in full, but for one period only.
        sizes[0] += (1 - _MEMORIES[-1]) * self._excess
        return sizes


def _residuals(estimate: Estimate, design: Design) -> Array:
    """At the errors' size (n, K), on the rows that count."""
    errors = design.y - design.x @ estimate.params
    fitted = len(estimate.resid)  # appended rows follow, and are out of sample
    errors[:fitted] *= estimate.inflation
    counted = np.append(estimate.unit_weights > 0, np.ones(len(errors) - fitted, bool))
    errors = errors[counted]
    # With no constant, the model holds that any drift of the past will not go on.
    lacks_constant = (estimate.params[0] == 0) | (estimate.layout.trend == "n") | bool(X["centre"])
    return np.asarray(errors - lacks_constant * errors.mean(axis=0))


def _moving_means(sizes: Array) -> Array:
    """Exponentially weighted means (n + 1, K, 3) of the rows before each."""
    from scipy.signal import lfilter  # slow to import

    start = sizes.mean(axis=0)
    gaps = np.vstack([sizes - start, start])
    means = [lfilter([0, 1 - memory], [1, -memory], gaps, 0) for memory in _MEMORIES]
    return np.asarray(np.maximum(np.stack(means, -1) + start[:, None], 0))


def _posterior_weights(sizes: Array, means: Array) -> Array:
    expected = means @ _WEIGHTS.T
    log_odds = -(np.log(expected) + sizes[:, None] / expected).sum(axis=0)
    log_odds -= _DOUBT_OF_LASTING * _WEIGHTS[:, 0] - X["slow"] * np.log(_WEIGHTS[:, 1] + .05)
    odds = np.exp(log_odds - log_odds.max())
    return np.asarray(odds @ _WEIGHTS / odds.sum())
