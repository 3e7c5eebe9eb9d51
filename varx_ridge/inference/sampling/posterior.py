"""Plain normal-inverse-Wishart draws, as papers on structural VARs make them."""

from dataclasses import replace

import numpy as np

from varx_ridge._types import Array
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import shrink_correlations
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.inference.draws import Draws, cholesky
from varx_ridge.inference.identification.rotations import (
    Admissible,
    Rotations,
    RotationSearch,
    effective_share,
)
from varx_ridge.inference.sampling.bias_aware import CoefficientNoise, bartlett
from varx_ridge.inference.sampling.simulation import Sampler, batch_size

_PILOT_DRAWS = 200  # they only set the unit of the weights


class Posterior:
    """Sigma ~ IW(S, n), and then the coefficients, with the penalty as their prior.

    S is the penalised sum of squares. At lam=0 this is the posterior of Uhlig (2005).
    """

    def __init__(self, fit: RidgeEstimate) -> None:
        prior_sd = fit.prior_sd
        self.fit, self.errors = fit, CoefficientNoise(fit)
        deviation = (fit.params - fit.shrinkage.center) / np.where(
            prior_sd, prior_sd, np.inf
        )
        rows = np.sqrt(fit.residual_rows)
        squares = fit.sample_sigma * np.outer(rows, rows)
        squares += deviation.T @ deviation * fit.effective_rows / fit.nobs
        self.root = cholesky(shrink_correlations(squares, fit.sigma_shrinkage)[None])
        self.dof = fit.effective_rows - np.arange(fit.layout.neqs)[::-1]
        if self.dof[0] < 2:
            raise InputError(
                "method='posterior' needs more observations than series. Use the "
                "default, method='bias-aware'."
            )

    @property
    def numbers(self) -> int:
        return 4 * (self.fit.params.size + self.root.size)

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        root = self.root @ np.linalg.inv(bartlett(rng, size, self.dof))
        params = self.errors.draw(rng, root).transpose(1, 2, 0) + self.fit.params
        return Draws(self.fit.layout, params, factor=np.tril(root), is_lower=True)


class WithRotations:
    """Parameters and rotations drawn together, and kept only if they are admissible.

    So parameters count as much as the rotations that they admit. Zeros are weighted in
    the data's own units, as by Arias, Rubio-Ramírez and Waggoner (2018).
    """

    def __init__(self, sampler: Sampler, rotations: Rotations) -> None:
        self.sampler, self.numbers = sampler, sampler.numbers
        self.rotations = replace(rotations, scales=np.ones_like(rotations.scales))
        rng, batch = np.random.default_rng(0), batch_size(sampler)
        totals = np.concatenate(
            [self._weigh(rng, batch)[2] for _ in range(-(-_PILOT_DRAWS // batch))]
        )
        if not totals.any():
            raise InputError("No posterior draw meets the restrictions. Drop some.")
        # Any unit is right. This one seldom keeps a draw twice, and wastes few.
        self.unit = max(float(np.quantile(totals, 0.9)), float(totals.mean()))
        self.effective_share = effective_share(totals)

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        kept: list[tuple[Array, Array, Array]] = []
        while sum(len(part[0]) for part in kept) < size:
            draws, (draw, rotation, weight), _ = self._weigh(rng, size)
            # Systematic sampling: each is kept weight / unit times, on average.
            marks = np.floor(np.cumsum(weight) / self.unit + rng.random()).astype(int)
            picks = np.repeat(np.arange(len(draw)), np.diff(marks, prepend=0))
            own = draw[picks]
            kept.append((draws.params[own], draws.factor[own], rotation[picks]))
        params, factor, rotation = (
            np.concatenate(x)[:size] for x in zip(*kept, strict=True)
        )
        return Draws(draws.layout, params, factor=factor, rotation=rotation)

    def _weigh(
        self, rng: np.random.Generator, size: int
    ) -> tuple[Draws, Admissible, Array]:
        draws, rotations = self.sampler.draw(rng, size), self.rotations
        search = RotationSearch(rotations.restrictions, draws, rotations.scales)
        found = search.random(rng, np.arange(size), rotations.tries_for(6))
        return draws, found, np.bincount(found.draw, found.weight, size).astype(float)
