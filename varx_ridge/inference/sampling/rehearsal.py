"""The default draws, run on known truths to see how a sum of squares is distorted.

Such a statistic grows with the noise in the estimate, and again with that in a draw.
A share also follows its true value less than one for one, since the noise is in its
denominator too. Both are measured, as a line from truths to draws, and undone.
"""

from dataclasses import dataclass

import numpy as np

from varx_ridge._types import Array
from varx_ridge.estimation.estimate import Estimate, shrink_correlations
from varx_ridge.inference.draws import Draws, Statistic, Stream
from varx_ridge.inference.sampling.bias_aware import (
    BIAS_SHARE,
    BiasAwareSampler,
    CoefficientNoise,
    bartlett,
)

_LEAST_SLOPE = 0.25


class Rehearsal:
    """Truths from a tuned posterior, each estimated on new errors and drawn about."""

    def __init__(self, sampler: BiasAwareSampler, tuned: Estimate) -> None:
        self.sampler, fit = sampler, sampler.inward(tuned)
        self.center, self.errors = fit.params.T[:, None], CoefficientNoise(fit)
        # Correlations, too, are shrunk by their share of noise and then drawn.
        noise = min(sampler.reference.best_sigma_shrinkage, 0.95)
        self.dof = sampler.dof / (1 - noise)
        sigma = shrink_correlations(sampler.sigma, noise)
        self.root = sampler.pivoted(np.linalg.cholesky(sigma), fit.coefs)

    @property
    def numbers(self) -> int:
        return 4 * self.sampler.numbers

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        """Truths, their draws, other truths, and their draws under the same noise."""
        seed = int(rng.integers(2**63))
        first, second = (self._one(rng, seed, size) for _ in range(2))
        return first.followed_by(second)

    def _one(self, rng: np.random.Generator, seed: int, size: int) -> Draws:
        sampler, places = self.sampler, np.arange(len(self.root))
        root = self.root @ bartlett(rng, size, self.dof - places) / np.sqrt(self.dof)
        truth = self.center + self.errors.draw(rng, root)
        noise = np.random.Generator(np.random.SFC64(seed))
        estimate = truth + sampler.errors.of_estimates(noise, root, truth)
        estimate -= (1 - BIAS_SHARE) * sampler.correction
        found = (
            root @ bartlett(noise, size, sampler.dof - places) / np.sqrt(sampler.dof)
        )
        drawn = sampler.around(estimate, found, noise, size)
        return sampler.outward(truth, root).followed_by(drawn)


def moments(statistic: Statistic, draws: Draws, rng: Stream) -> Array:
    """What `Distortion` needs, (R, 4, ...), from a `Rehearsal`'s draws."""
    truth, drawn, other, again = np.split(statistic(draws, rng), 4)
    step = other - truth
    terms = [truth, drawn, step * (again - drawn), step**2]
    return np.stack(terms, axis=1)


@dataclass(frozen=True, eq=False)
class Distortion:
    """A draw is, at its median, `offset` plus `slope` times the truth."""

    offset: Array
    slope: Array
    usual_slope: float  # over all cells

    @classmethod
    def of(cls, found: Array) -> "Distortion":
        """From `moments` as (4, ..., R)."""
        truth, drawn = found[:2]
        product, square = found[2:].mean(axis=-1)
        varies = square > 1e-20
        slope = np.where(varies, product, 1.0) / np.where(varies, square, 1.0)
        slope = np.clip(slope, _LEAST_SLOPE, 1)
        usual = float(product.sum() / square.sum()) if varies.any() else 1.0
        return cls(np.median(drawn - slope[..., None] * truth, axis=-1), slope, usual)

    def undone(self, values: Array) -> Array:
        return (values - self.offset) / self.slope
