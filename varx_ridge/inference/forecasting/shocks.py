"""Future shocks: Gaussian ones, or past ones rescaled to today's volatility."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from varx_ridge._types import Array
from varx_ridge.estimation.estimate import shrink_correlations
from varx_ridge.inference.forecasting.errors import covariance_root

# The weights of the latest square and of the last variance in the next variance. The
# rest is on a slow level, which moves toward the latest square at `_SLOW_RATE`.
_NEWS, _MEMORY, _SLOW_RATE = 0.2, 0.5, 0.02
# A square counts for at most these multiples of the variance, and of the slow level:
# one wild period is no sign of years of them.
_LARGEST_NEWS, _LARGEST_SLOW_NEWS = 4.0, 3.0
_JUMP = 9.0  # in variances: normal shocks hardly ever get beyond it
_LARGEST_SHOCK = 6.0  # in standard deviations


class _State(NamedTuple):
    steady: Array
    level: Array
    jump: Array  # what a wild square adds, for one period only

    @property
    def variance(self) -> Array:
        return self.steady + self.jump

    def after(self, standard: Array) -> "_State":
        """The state that follows standardised shocks (..., K)."""
        square = self.variance * standard**2
        news = np.minimum(square, _LARGEST_NEWS * self.steady)
        slow_news = np.minimum(news, _LARGEST_SLOW_NEWS * self.level)
        level = self.level + _SLOW_RATE * (slow_news - self.level)
        return _State(
            (1 - _NEWS - _MEMORY) * level + _NEWS * news + _MEMORY * self.steady,
            level,
            _NEWS * np.maximum(square - _JUMP * self.steady, 0),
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
    """Filtered historical simulation, with a two-component GARCH for each series.

    Whole rows of standardised residuals are drawn, with a random sign, so the shocks
    keep their tails and the way in which they are extreme together.
    """

    def __init__(self, errors: Array, start: Array, shrinkage: float) -> None:
        """`errors` (n, K) are oldest first; `start` (K,) is their usual variance."""
        usual = np.maximum(start, 1e-300)
        state, rows = _State(usual, usual, 0 * usual), np.empty_like(errors)
        for t, error in enumerate(errors):
            rows[t] = error / np.sqrt(state.variance)
            state = state.after(rows[t])
        self._rows = np.clip(rows, -_LARGEST_SHOCK, _LARGEST_SHOCK)
        self._state, self._shrinkage = state, shrinkage
        shocks = self._rows * np.sqrt(state.variance)
        self.sigma = shrink_correlations(shocks.T @ shocks / len(rows), shrinkage)
        self.last = errors[-1] / np.sqrt(state.level)  # in usual deviations
        self.usual_sd = np.sqrt(state.level)

    def scales(self, steps: int) -> Array:
        variances, state = [], self._state
        for _ in range(steps):
            variances.append(state.variance)
            state = _State(*(part.mean(axis=0) for part in state.after(self._rows)))
        return np.asarray(np.sqrt(np.array(variances) / variances[0]))

    def draw(self, steps: int, count: int, rng: np.random.Generator) -> Array:
        rows, neqs = self._rows.shape
        signed = np.vstack([self._rows, -self._rows])
        shocks, state = np.empty((steps, neqs, count)), self._state
        for step in range(steps):
            standard = signed[rng.integers(2 * rows, size=count)]
            if share := self._shrinkage:
                # Turning some signs cuts the correlations, and leaves each series' law.
                turned = rng.random((count, neqs)) < (1 - np.sqrt(1 - share)) / 2
                standard = np.where(turned, -standard, standard)
            shocks[step] = (standard * np.sqrt(state.variance)).T
            state = state.after(standard)
        return shocks
