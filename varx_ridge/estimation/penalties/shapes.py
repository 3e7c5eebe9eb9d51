"""A penalty as numbers: strengths that are log-linear in some hyperparameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from varx_ridge._types import Array
from varx_ridge.solvers.ridge import Shrinkage


@dataclass(frozen=True, eq=False)
class Hyperparameter:
    """A number to tune. The log of each weight moves by `feature` times it."""

    name: str
    feature: np.ndarray  # (m, 1), or (m, K) if it differs on a series' own lags
    start: float
    bounds: tuple[float, float]
    prior_sd: float = np.inf  # standard deviation of its prior around `start`


@dataclass(frozen=True, eq=False)
class Shape:
    """A penalty laid over one design, with the hyperparameters that are still open."""

    base: Array  # (m, K): 0 free, inf excluded
    center: Array  # (m, K)
    own: np.ndarray
    hyperparameters: list[Hyperparameter]

    @property
    def start(self) -> Array:
        return np.array(
            [hyperparameter.start for hyperparameter in self.hyperparameters]
        )

    @cached_property
    def features(self) -> sparse.csr_array:
        """All features as rows, (hyperparameters, m K)."""
        rows = [
            np.broadcast_to(x.feature, self.base.shape) for x in self.hyperparameters
        ]
        return sparse.vstack(
            [sparse.csr_array(1.0 * row.reshape(1, -1)) for row in rows]
        )

    def in_other_equations(self, table: np.ndarray) -> np.ndarray:
        """Each row of a table (m, K), read where it is not a series' own lag."""
        column = table[:, 0].copy()
        column[self.own[0]] = table[self.own[0], -1]
        return column

    def gradient(self, slope: Array) -> Array:
        """Slopes in ln lam and the hyperparameters, from (m, K) in ln strength."""
        return np.append(slope.sum(), self.features @ slope.ravel())

    def at(self, lam: float | Array, values: Array | None = None) -> Shrinkage:
        """The strengths lam x base x exp(sum of value x feature)."""
        excluded = np.isinf(self.base)
        strength = lam * np.where(excluded, 0.0, self.base)
        if self.hyperparameters:
            values = self.start if values is None else values
            pairs = zip(values, self.hyperparameters, strict=True)
            strength *= np.exp(
                sum(value * hyperparameter.feature for value, hyperparameter in pairs)
            )
        strength[excluded] = np.inf
        return Shrinkage(strength, self.center, self.own)
