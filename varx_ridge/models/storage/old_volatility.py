"""The volatility by which pools saved before format 5 fill a ragged end.

It decides their point forecasts, which must not change. Their draws are today's.
"""

import numpy as np

from varx_ridge._types import Array
from varx_ridge.data.design import Design
from varx_ridge.data.sample import Sample
from varx_ridge.estimation.estimate import Estimate, shrink_correlations
from varx_ridge.inference.forecasting.shocks import VolatileShocks, counted_errors


class OldShocks(VolatileShocks):
    def __init__(
        self, estimate: Estimate, design: Design, sample: Sample, start: int
    ) -> None:
        super().__init__(estimate, design, sample, start)
        errors = counted_errors(estimate, design)[0]
        usual = np.maximum(estimate.sigma.diagonal(), 1e-300)
        self._state, rows = np.array([usual, usual, 0 * usual]), np.empty_like(errors)
        for t, error in enumerate(errors):
            rows[t] = error / np.sqrt(self._state[0] + self._state[2])
            self._state = _after(self._state, rows[t])
        self._standard = np.clip(rows, -6, 6)
        shocks = self._standard * np.sqrt(self._state[0] + self._state[2])
        products = shocks.T @ shocks / len(rows)
        self.sigma = shrink_correlations(products, estimate.sigma_shrinkage)

    def scales(self, steps: int) -> Array:
        variances, state = [], self._state
        for _ in range(steps):
            variances.append(state[0] + state[2])
            state = _after(state, self._standard).mean(axis=1)
        return np.asarray(np.sqrt(np.array(variances) / variances[0]))


def _after(state: Array, standard: Array) -> Array:
    """A two-component GARCH's variance, slow level and one-period jump (3, ..., K)."""
    steady, level, jump = state
    square = (steady + jump) * standard**2
    news = np.minimum(square, 4 * steady)
    level = level + 0.02 * (np.minimum(news, 3 * level) - level)
    jump = 0.2 * np.maximum(square - 9 * steady, 0)
    return np.array([0.3 * level + 0.2 * news + 0.5 * steady, level, jump])
