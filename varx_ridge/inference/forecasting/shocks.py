"""Future shocks: Gaussian ones, or past ones rescaled to today's volatility."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from varx_ridge._types import Array, Indices
from varx_ridge.data.design import Design
from varx_ridge.data.sample import Sample
from varx_ridge.estimation.estimate import Estimate, shrink_correlations
from varx_ridge.inference.forecasting.errors import covariance_root

# These were chosen on benchmarks/blind.py and levels.py, and checked on other series.
_MEMORIES = np.array([1.0, 0.98, 0.5])  # of the lasting, slow and fast mean sizes
_DOUBT_OF_LASTING = 20.0  # the log prior falls by this times the lasting size's weight
_LARGE = 0.9  # a quantile of the residuals that are above their mean size
_WILD = 3.0  # as a multiple of a large residual
_RUN = 10  # the mean number of consecutive rows that a path draws
# The weights of the three sizes that are tried. The first is a floor, so never zero.
_WEIGHTS = np.array(
    [(a + 0.2, b, 10 - a - b) for a in range(11) for b in range(11 - a)]
)
_WEIGHTS /= _WEIGHTS.sum(axis=1, keepdims=True)
X = dict(centre=0, powers=(0, 0.5, 1), toll=0, floor=0, raw=0)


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

    def __init__(self, estimate: Estimate, design: Design, sample: Sample) -> None:
        """The rows of `design` may run on past the estimate's own."""
        errors, rows = counted_errors(estimate, design)
        # With no constant, the model holds that any drift of the past will not go on.
        lacks_constant = design.excluded[0] | (design.layout.trend == "n")
        errors -= lacks_constant * errors.mean(axis=0)
        self.errors, self._shrinkage = errors, estimate.sigma_shrinkage
        self._series = [
            _volatility(own, _levels(values, rows) if not transform.base else None)
            for own, values, transform in zip(
                errors.T, sample.endog.T, sample.endog_transforms, strict=True
            )
        ]
        self._rows = np.column_stack([each.standard for each in self._series])
        self._means = np.array([each.means for each in self._series])
        self._weights = np.array([each.weights for each in self._series])
        self._excess = np.array([each.excess for each in self._series])
        shocks = self._rows * self._sizes(1)
        self.sigma = shrink_correlations(shocks.T @ shocks / len(rows), self._shrinkage)
        self.usual_sd = np.sqrt(np.mean(self._rows**2, axis=0)) * self._means[:, 1]
        self._mean_size = np.abs(errors).mean(axis=0) + 1e-150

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


class _Volatility(NamedTuple):
    log_evidence: float
    weights: Array  # (3,)
    means: Array  # (3,), after the last row
    standard: Array  # (n,): the residuals over their expected size, with mean size 1
    excess: float  # by how much the last residual is wild


def _volatility(errors: Array, levels: Array | None) -> _Volatility:
    """The likeliest power of the `levels` (n + 1,) in proportion to which sizes move."""
    if levels is None:
        return _tracked(errors, np.ones(len(errors) + 1))
    found = [_tracked(errors, (levels / levels[-1]) ** power) for power in X["powers"]]
    return max(
        found, key=lambda each: each.log_evidence - X["toll"] * (each is not found[0])
    )


def _tracked(errors: Array, scale: Array) -> _Volatility:
    from scipy.signal import lfilter  # slow to import

    errors = errors / scale[:-1]
    sizes = np.abs(errors) + 1e-150
    large = np.quantile(sizes[sizes >= min(sizes.mean(), sizes.max())], _LARGE)
    ordinary = np.minimum(sizes, large)  # one crisis is no sign of years of them
    usual = ordinary.mean()
    gaps = np.append(ordinary - usual, 0)
    moves = [lfilter([0, 1 - memory], [1, -memory], gaps) for memory in _MEMORIES]
    means = np.maximum(usual + np.column_stack(moves), 0)
    expected = means[:-1] @ _WEIGHTS.T
    log_odds = -(
        np.log(expected) + (sizes if X["raw"] else ordinary)[:, None] / expected
    ).sum(axis=0)
    log_odds -= _DOUBT_OF_LASTING * _WEIGHTS[:, 0]
    weights = special.softmax(log_odds) @ _WEIGHTS
    limit = _WILD * large
    standard = np.clip(
        errors / np.maximum(means[:-1] @ weights, X["floor"] * usual),
        -limit / usual,
        limit / usual,
    )
    return _Volatility(
        float(special.logsumexp(log_odds) - np.log(scale[:-1]).sum()),
        weights,
        means[-1],
        standard / max(np.abs(standard).mean(), 1e-150),
        max(sizes[-1] - limit, 0),
    )


def _levels(values: Array, rows: Indices) -> Array | None:
    """A positive series' recent level before each of the rows, and after the last."""
    if np.nanmin(values) <= 0:
        return None
    recent = pd.Series(values).ewm(alpha=1 - _MEMORIES[-1]).mean().bfill().to_numpy()
    return np.asarray(recent[np.append(np.maximum(rows - 1, 0), rows[-1])])


def counted_errors(estimate: Estimate, design: Design) -> tuple[Array, Indices]:
    """Residuals (n, K) at the errors' size, and their rows, of those that count."""
    errors = design.y - design.x @ estimate.params
    fitted = len(estimate.resid)  # appended rows follow, and are out of sample
    errors[:fitted] *= estimate.inflation
    counted = np.append(estimate.unit_weights > 0, np.ones(len(errors) - fitted, bool))
    return errors[counted], design.rows[counted]
