"""The default draws: a lightly penalised posterior, moved against small-sample bias.

Bands around a shrunken estimate miss the truth by its bias. These draws come from a
reference fit whose penalty is lighter than the one that forecasts best, so that
little bias is left, and what is left is drawn from the prior.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from varx_ridge import process
from varx_ridge._checks import Array
from varx_ridge.estimation.estimate import Estimate, Weighting
from varx_ridge.estimation.penalties import Minnesota
from varx_ridge.estimation.ridge import RidgeSettings, estimate_ridge
from varx_ridge.estimation.scales import regressor_scales
from varx_ridge.inference.covariance import prior_spread
from varx_ridge.inference.draws import Draws
from varx_ridge.solvers.regression import weighted
from varx_ridge.solvers.ridge import Shrinkage

# Chosen by simulation; benchmarks/coverage.py measures them on other designs too.
_LIGHTENING = 2.0
_VARIANCE_FLOOR = 2.0
_BIAS_SHARE = 0.5
_LEAST_RESIDUAL_SHARE = 0.4


def evidence_fit(estimate: Estimate) -> Estimate:
    """The evidence-tuned Minnesota fit to the same rows, weights and restrictions."""
    tuning, penalty = estimate.tuning, estimate.penalty
    by_evidence = tuning is not None and tuning.criterion == "evidence"
    if (
        by_evidence
        and isinstance(penalty, Minnesota)
        and estimate.weighting.equations is None
    ):
        return estimate
    shape = Minnesota(
        center=penalty.center, free=penalty.free, penalize_trend=penalty.penalize_trend
    )
    weights = estimate.weighting.rows
    fit = estimate_ridge(
        estimate.design, RidgeSettings("evidence", shape, weights=weights)
    )
    weighting = Weighting(estimate.weighting.given, estimate.weighting.robust, weights)
    return replace(fit, weighting=weighting)


def reference_fit(estimate: Estimate, tuned: Estimate | None = None) -> Estimate:
    """A fit with 1 / L* = 2 / L + 2 / (n s_j^2), L the evidence-tuned penalty.

    A penalty set by hand says nothing of how large coefficients are, so L is tuned
    whatever the estimate's was. Only unpenalised coefficients stay as they are.
    """
    if not estimate.is_penalised:
        return replace(estimate, weighting=replace(estimate.weighting, equations=None))
    tuned = tuned or evidence_fit(estimate)
    assert tuned.shrinkage is not None
    layout, nobs = tuned.layout, tuned.nobs
    strength = tuned.shrinkage.strength
    scales = regressor_scales(tuned.design, tuned.weighting.rows)[:, None]
    floor = _VARIANCE_FLOOR / (nobs * tuned.mean_weight * scales**2)
    floor[: layout.n_deterministic] = 0
    variance = 1 / np.where(tuned.shrinkage.penalised, strength, 1.0)
    extra = (_LIGHTENING - 1) * variance + floor
    # Wide data would be interpolated, leaving nothing to estimate Sigma from.
    for share in 0.25 ** np.arange(7):
        lighter = np.where(
            tuned.shrinkage.penalised, 1 / (variance + share * extra), strength
        )
        fit = refit(tuned, replace(tuned.shrinkage, strength=lighter))
        if nobs - fit.edf.mean() >= _LEAST_RESIDUAL_SHARE * nobs:
            return fit
    return tuned


def refit(estimate: Estimate, shrinkage: Shrinkage) -> Estimate:
    """The same regression under other strengths."""
    blank = replace(
        estimate, shrinkage=shrinkage, tuning=None, known_edf=None, form="auto"
    )
    vars(blank)["data"] = estimate.data
    fit = replace(blank, params=blank.solution.params)
    vars(fit).update(data=blank.data, solution=blank.solution)
    return fit


class BiasAwareSampler:
    """b_i = b*_i + A*_i (Z u_i + sqrt(Sigma_ii) L*_i^(1/2) e_i), with Sigma drawn."""

    def __init__(self, reference: Estimate, sigma_shrinkage: float = 0.0) -> None:
        self.layout, self.solution = reference.layout, reference.solution
        neqs = self.layout.neqs
        self.spread = prior_spread(reference).T[:, None, :]
        self.center = reference.params + _BIAS_SHARE * small_sample_correction(
            reference
        )
        # With many series, a diagonal prior supplies the rows that Sigma lacks.
        dof = reference.nobs - reference.edf.mean()
        self.dof = max(dof, 1.5 * neqs)
        sigma = (
            replace(reference, sigma_shrinkage=0.0).sigma
            if reference.sigma_shrinkage
            else reference.sigma
        )
        share = max(1 - dof / self.dof, sigma_shrinkage, 1e-9)
        self.root = np.linalg.cholesky(
            (1 - share) * sigma + share * np.diag(np.diag(sigma))
        )
        data = self.solution.data
        self.noise_root = None
        if data.weights is not None:
            self.noise_root = np.linalg.qr(weighted(data.basis, data.weights), mode="r")

    @cached_property
    def numbers(self) -> int:
        return 4 * self.layout.size * self.layout.neqs + 4 * self.layout.neqs**2

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        x, neqs = self.solution.data.x, self.layout.neqs
        root = self._draw_root(rng, size)
        noise = np.empty((neqs, size, len(x)))
        np.matmul(
            root, rng.standard_normal((size, neqs, len(x))), out=noise.swapaxes(0, 1)
        )
        if self.noise_root is not None:
            noise = noise @ self.noise_root
        if self.spread.any():
            truth = rng.standard_normal((neqs, size, self.layout.size))
            truth *= self.spread
            truth *= np.linalg.norm(root, axis=2).T[:, :, None]
            noise -= (truth.reshape(neqs * size, -1) @ x.T).reshape(noise.shape)
            steps = self.solution.apply(noise)
            steps += truth
        else:
            steps = self.solution.apply(noise)
        steps += self.center.T[:, None, :]
        return Draws(self.layout, steps.transpose(1, 2, 0), root=root)

    def _draw_root(self, rng: np.random.Generator, size: int) -> Array:
        """Invert Bartlett's pivot: the estimated factor is the true one times T."""
        neqs = self.layout.neqs
        pivot = np.tril(rng.standard_normal((size, neqs, neqs)), -1)
        diagonal = np.arange(neqs)
        pivot[:, diagonal, diagonal] = np.sqrt(
            rng.chisquare(self.dof - diagonal, (size, neqs))
        )
        # The transposed system is upper triangular, so nothing is pivoted.
        factor = np.linalg.solve(pivot.swapaxes(1, 2), self.root.T[None]).swapaxes(1, 2)
        return np.asarray(factor * np.sqrt(self.dof))


def small_sample_correction(fit: Estimate) -> Array:
    """Minus the first-order autoregressive bias (m, K), after Pope (1990).

    His inverses are written as sums over horizons and cut off at the sample's
    length, so a unit root does no harm, and A_i takes the place of G^-1.
    """
    layout, nobs = fit.layout, fit.nobs
    if not layout.lags:
        return np.zeros_like(fit.params)
    values = process.eigenvalues(fit.coefs)
    modulus = max(np.abs(values).max(), 1.0)
    coefs = fit.coefs / (modulus ** np.arange(1, layout.k_ar + 1))[:, None, None]
    horizons = np.arange(min(nobs, 200))
    traces = ((values / modulus) ** (horizons[:, None] + 1)).real.sum(axis=1)
    trend_terms = len(layout.trend.strip("n"))
    terms = (trend_terms + horizons % 2 + traces) * (1 - horizons / nobs) ** 2
    score = np.zeros_like(fit.params)
    # In stretches, so that hundreds of series need little memory.
    padded = np.append(terms, np.zeros(layout.k_ar))
    state: Array = np.zeros((layout.k_ar, layout.neqs, layout.neqs))
    drive = fit.sigma[None]
    for stretch in np.array_split(horizons, max(len(horizons) // 20, 1)):
        paths = process.propagate(coefs, drive, state, len(stretch))
        state, drive = np.concatenate([state, paths])[-layout.k_ar :], drive[:0]
        by_lag = padded[stretch + np.array(layout.lags)[:, None] - 1]
        score[layout.first_lag :] += np.tensordot(by_lag, paths, 1).reshape(
            -1, layout.neqs
        )
    # A g = H H' g + (I - H x) V (I - H x)' g.
    solution, x = fit.solution, fit.data.x
    score = score.T[:, None, :] * fit.mean_weight
    through = solution.transposed(score)
    truth = (
        (score - through @ x) * prior_spread(fit).T[:, None, :] ** 2 / fit.mean_weight
    )
    return np.asarray((truth + solution.apply(through - truth @ x.T))[:, 0].T)
