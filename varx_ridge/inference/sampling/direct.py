"""The default draws of a few responses, without forming any coefficient.

Equation i's error is p_i + H_i (n_i - x p_i), from noise n and a prior draw p. A
response needs only its product with one vector v of lagged responses at each horizon,
which is n_i'a + p_i'(v - x'a) with a = H'v, and a term for the own lags. The random
numbers are those of `BiasAwareSampler`, so the draws are too, to single precision.
"""

from collections.abc import Sequence

import numpy as np

from varx_ridge._types import Array
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.sampling.bias_aware import BiasAwareSampler
from varx_ridge.inference.sampling.normals import FEWEST_SERIES, normals
from varx_ridge.inference.sampling.simulation import batch_size
from varx_ridge.solvers.regression import times

_DRAWS_AT_ONCE, _MOST_NUMBERS = 96, 28_000_000


def is_worthwhile(sampler: BiasAwareSampler, products: int | None) -> bool:
    """`products` is the number of shocks times that of horizons, for responses."""
    layout = sampler.layout
    group = sampler.errors.solution.only_group
    if products is None or group is None:
        return False
    if group.corrected and not sampler.errors.spread.any():
        return False
    return bool(layout.lags) and layout.neqs >= max(FEWEST_SERIES, products)


class DirectSampler:
    def __init__(self, sampler: BiasAwareSampler) -> None:
        self.sampler, self.numbers, errors = sampler, sampler.numbers, sampler.errors
        group, lags = errors.solution.only_group, slice(sampler.layout.first_lag, None)
        assert group is not None
        self.rows, self.has_prior = len(group.x), bool(errors.spread.any())

        def on_sources(left: Array) -> Array:
            """Rows (..., r) that act on n - x p, as they act on the sources."""
            noise = (
                left if errors.noise_root is None else times(left, errors.noise_root.T)
            )
            parts = [noise, *[-times(left, group.x)] * self.has_prior]
            return np.concatenate(parts, axis=-1, dtype=np.float32)

        self.matrix = on_sources(group.matrix[lags])
        self.center = sampler.center[:, 0, lags].T
        self.correction = sampler.correction[:, 0, lags].T
        self.own, self.damped = group.own, None
        if group.corrected:
            self.damped = on_sources(group.damped * group.extra[:, :, None])
        self.spread = errors.spread[:, 0].astype(np.float32)
        size = sampler.layout.neqs * self.matrix.shape[1]
        self.together = max(
            min(_DRAWS_AT_ONCE, _MOST_NUMBERS // size) // batch_size(sampler), 1
        )

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        return self.draw_together([(rng, size)])

    def draw_together(
        self, batches: Sequence[tuple[np.random.Generator, int]]
    ) -> Draws:
        sampler, neqs, start = self.sampler, self.sampler.layout.neqs, 0
        total = sum(size for _, size in batches)
        sources = np.empty((total, neqs, self.matrix.shape[1]), np.float32)
        roots, shares = np.empty((total, neqs, neqs)), np.empty(total)
        for rng, size in batches:
            part, start = slice(start, start + size), start + size
            roots[part] = root = sampler.roots(rng, size)
            shares[part] = sampler.shares(rng, size)
            # Sources are in each equation's own deviations, which suits any units.
            unit = (root / np.linalg.norm(root, axis=2, keepdims=True)).astype("f4")
            noise, prior = np.split(sources[part], [self.rows], axis=2)
            np.matmul(unit, normals(rng, noise.shape, neqs), out=noise)
            if self.has_prior:
                np.matmul(unit, normals(rng, prior.shape, neqs), out=prior)
                prior *= self.spread
        return _DirectDraws(self, roots, shares, sources)


class _DirectDraws(Draws):
    """It has Sigma and responses, and no coefficients."""

    def __init__(
        self, source: DirectSampler, roots: Array, shares: Array, sources: Array
    ) -> None:
        sampler = source.sampler
        self._rank = np.argsort(sampler.order)
        factor = roots if sampler.in_place else roots[:, self._rank]
        none = np.empty((len(roots), 0, 0))
        super().__init__(sampler.layout, none, factor=factor, is_lower=sampler.is_lower)
        self._source, self._sources, self._shares = source, sources, shares
        self._deviations = np.linalg.norm(roots, axis=2)[:, None]

    def responses(self, periods: int, impact: Array) -> Array:
        source, sources, layout = self._source, self._sources, self.layout
        theta = np.zeros((periods + 1, len(sources), impact.shape[2], layout.neqs))
        theta[0] = impact[:, source.sampler.order].swapaxes(1, 2)
        if source.damped is not None:
            on_own = (source.damped @ sources.transpose(1, 2, 0)).transpose(2, 0, 1)
        for h in range(1, periods + 1):
            if not (lagged := [theta[h - lag] for lag in layout.lags if lag <= h]):
                continue
            v = np.concatenate(lagged, axis=2)
            count = v.shape[2]
            weights = times(v.astype(np.float32), source.matrix[:count])
            theta[h] = times(v, source.center[:count])
            theta[h] += self._shares[:, None, None] * times(
                v, source.correction[:count]
            )
            if source.has_prior:
                weights[:, :, source.rows + layout.first_lag :][:, :, :count] += v
            error = (sources @ weights.swapaxes(1, 2)).swapaxes(1, 2)
            if source.damped is not None:
                missed = weights[:, :, source.rows + source.own]
                error += np.einsum("rskp,rkp->rsk", missed, on_own)
            theta[h] += error * self._deviations
        return theta.transpose(1, 0, 3, 2)[:, :, self._rank]
