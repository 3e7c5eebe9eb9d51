"""The delta method: in closed form for responses, and numerically for the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import get_args

import numpy as np

from varx_ridge import process
from varx_ridge._checks import choice, require_memory
from varx_ridge._parallel import batches
from varx_ridge._types import Array, Indices, SigmaCov
from varx_ridge.data.design import fill_lags
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.inference.draws import Draws, Statistic, Stream
from varx_ridge.process import accumulate

_STEP = 1e-4  # in standard errors


def sigma_covariance(estimate: Estimate, kind: SigmaCov = "gaussian") -> Array:
    """The covariance of the estimate of vech(Sigma)."""
    choice(kind, "sigma_cov", get_args(SigmaCov))
    sigma = estimate.sample_sigma
    column, row = np.triu_indices(len(sigma))
    require_memory(3.0 * len(row) ** 2, "The covariance of Sigma", "Use fewer series.")
    if kind == "gaussian":
        pairs = wishart_covariance(sigma, row, column) / estimate.effective_rows
    else:
        errors = estimate.errors
        scores = _scores_of_mean(estimate, errors[:, row] * errors[:, column])
        pairs = scores.T @ scores
    kept = np.where(row == column, 1.0, 1 - estimate.sigma_shrinkage)
    return np.asarray(pairs * np.outer(kept, kept))


def wishart_covariance(sigma: Array, a: Indices, b: Indices) -> Array:
    """n Cov(s_ab, s_cd) = s_ac s_bd + s_ad s_bc, for the entries (a, b) of Sigma.

    For vech(Sigma) it is 2 D+ (Sigma kron Sigma) D+' (Lütkepohl 2005, section 3.4).
    """
    direct = sigma[np.ix_(a, a)] * sigma[np.ix_(b, b)]
    return np.asarray(direct + sigma[np.ix_(a, b)] * sigma[np.ix_(b, a)])


def _scores_of_mean(estimate: Estimate, products: Array) -> Array:
    """Each row's share of the error in the weighted mean of products (n, q)."""
    weights = estimate.fixed_weights[:, None]
    terms = weights * products
    if estimate.weighting.inverse_variances:
        weights = 1.0 * (weights > 0)
    centred: Array = terms - weights * terms.sum(axis=0) / estimate.nobs
    return centred / estimate.nobs


def response_variances(
    covariance: Covariance,
    periods: int,
    shocks: Sequence[int],
    series: Sequence[int],
    sums: Indices,
    cholesky: tuple[Array, Indices] | None = None,
    sigma_cov: SigmaCov = "gaussian",
) -> Array:
    """Variances (periods + 1, series, shocks) of responses, summed `sums` times.

    `cholesky` holds the impact matrix and each shock's rank in the ordering. A
    response moves with the coefficients by sum_s Phi_s dB' x_(h-1-s), where x_t
    stacks the lagged responses to its shock.
    """
    estimate = covariance.estimate
    layout, neqs = estimate.layout, covariance.neqs
    phi = process.responses(estimate.coefs, periods)
    outer = accumulate(phi, sums)[:, series].swapaxes(0, 1)  # (series, horizon, K)
    theta = phi[:, :, shocks] if cholesky is None else phi @ cholesky[0][:, shocks]
    variances = np.zeros((periods + 1, len(series), len(shocks)))
    require_memory(
        2.0 * len(series) * neqs * periods**2, "The derivatives", "Use fewer periods."
    )
    # Entry [i, h, t] is the Phi row through which x_t reaches horizon h + 1.
    back = np.arange(periods)[:, None] - np.arange(periods)
    slopes = outer[:, back] * (back >= 0)[:, :, None]
    if covariance.shared:
        inner = slopes @ covariance.coupling @ slopes.swapaxes(2, 3)
    else:
        flat = slopes.swapaxes(2, 3).reshape(len(series) * periods, neqs * periods)
    for place, shock in enumerate(shocks):
        if periods and layout.lags:
            padded = np.vstack([np.zeros((layout.k_ar, neqs)), theta[:, :, place]])
            x = np.zeros((periods, layout.size))
            rows = np.arange(periods) + layout.k_ar + 1
            fill_lags(x[:, layout.first_lag :], padded, layout.lags, rows)
            if covariance.shared:
                noise = covariance.roots(0, x)[0]
                found = np.tensordot(inner, noise @ noise.T)
            else:
                joint = covariance.joint(range(neqs), x).reshape(flat.shape[1], -1)
                found = np.einsum("ij,ij->i", flat @ joint, flat)
            variances[1:, :, place] = found.reshape(len(series), periods).T
        if cholesky is not None:
            root = _cholesky_column_root(estimate, *cholesky, shock, sigma_cov)
            variances[:, :, place] += ((outer @ root) ** 2).sum(axis=2).T
    return np.maximum(variances, 0)


def _cholesky_column_root(
    estimate: Estimate, impact: Array, rank: Indices, shock: int, kind: SigmaCov
) -> Array:
    """A root of the covariance of one column of P.

    dP = P tril(P^-1 dSigma P^-T), with the diagonal halved.
    """
    choice(kind, "sigma_cov", get_args(SigmaCov))
    share = (rank > rank[shock]) + 0.5 * (rank == rank[shock])
    if kind == "gaussian":
        return np.asarray(impact * np.sqrt(share / estimate.effective_rows))
    structural = np.linalg.solve(impact, estimate.errors.T).T
    products = structural * structural[:, [shock]] * share
    root = np.asarray(np.linalg.qr(_scores_of_mean(estimate, products), mode="r"))
    return np.asarray(impact @ root.T)


@dataclass(frozen=True, eq=False)
class Linearisation:
    """A smooth statistic's changes along the independent sources of its error."""

    covariance: Covariance
    statistic: Statistic
    sigma_cov: SigmaCov = "gaussian"

    def variances(self, cells: int) -> Array:
        """Sum the squared changes along every source."""
        total: Array | float = 0.0
        for params, sigma in self._directions(cells):
            total = total + (self._change(params, sigma) ** 2).sum(axis=0)
        return np.asarray(total)

    def covariances(self, shape: tuple[int, ...]) -> Array:
        """For a statistic (horizon, a, b), those (horizon, a b, a b) of its vecs."""
        size = shape[1] * shape[2]
        numbers = float(shape[0]) * size * (size + 32)  # with a batch of changes
        require_memory(numbers, "These covariances", "Ask for fewer periods or series.")
        total = np.zeros((shape[0], size, size))
        for params, sigma in self._directions(shape[0] * size):
            changes = self._change(params, sigma).transpose(1, 3, 2, 0)
            flat = changes.reshape(shape[0], size, -1)
            total += flat @ flat.swapaxes(1, 2)
        return total

    @property
    def numbers(self) -> int:
        return int(
            4 * self.covariance.neqs * (self._roots[0].shape[2] + self.covariance.size)
        )

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        """Gaussian errors in the parameters, for `change` to carry to the statistic."""
        noise, bias = self._roots
        neqs = self.covariance.neqs
        mixed = self._mixing @ rng.standard_normal(
            (size, self._mixing.shape[1], noise.shape[2])
        )
        params = noise @ mixed.transpose(1, 2, 0)
        params += bias @ rng.standard_normal((neqs, bias.shape[2], size))
        sigma = self._sigma_change(
            rng.standard_normal((size, self._sigma_root.shape[1]))
        )
        return Draws(self.covariance.estimate.layout, params.T, sigma)

    def change(self, errors: Draws, rng: Stream) -> Array:
        return self._change(errors.params, errors.sigma)

    def _change(self, params: Array, sigma: Array) -> Array:
        fit = self.covariance.estimate

        def moved(params: Array, sigma: Array) -> Array:
            draws = Draws(fit.layout, fit.params + params, fit.sigma + sigma)
            return self.statistic(draws, None)

        return derivative(moved, params, sigma)

    @cached_property
    def _roots(self) -> tuple[Array, Array]:
        covariance = self.covariance
        require_memory(
            covariance.neqs * sum(root.size for root in covariance.roots(0)),
            "The delta method for this statistic",
            "Use method='bias-aware'.",
        )
        noise, bias = zip(*map(covariance.roots, range(covariance.neqs)), strict=True)
        return np.array(noise), np.array(bias)

    @cached_property
    def _mixing(self) -> Array:
        return _root(self.covariance.coupling)

    @cached_property
    def _sigma_root(self) -> Array:
        return _root(sigma_covariance(self.covariance.estimate, self.sigma_cov))

    def _sigma_change(self, sources: Array) -> Array:
        neqs = self.covariance.neqs
        column, row = np.triu_indices(neqs)
        change = np.empty((len(sources), neqs, neqs))
        change[:, row, column] = change[:, column, row] = sources @ self._sigma_root.T
        return change

    def _directions(self, cells: int) -> Iterator[tuple[Array, Array]]:
        noise, bias = self._roots
        neqs, size = noise.shape[:2]
        of_noise = directions(noise, self._mixing, cells)
        for params in chain(of_noise, directions(bias, np.eye(neqs), cells)):
            yield params, np.zeros((len(params), neqs, neqs))
        basis = np.eye(self._sigma_root.shape[1])
        for part in batches(len(basis), cells + size * neqs):
            sigma = self._sigma_change(basis[part])
            yield np.zeros((len(sigma), size, neqs)), sigma


def derivative(function: Callable[..., Array], *direction: Array) -> Array:
    """[f(h d) - f(-h d)] / 2h: the change along d, to first order."""
    up, down = (function(*(h * each for each in direction)) for h in (_STEP, -_STEP))
    return np.asarray((up - down) / (2 * _STEP))


def directions(roots: Array, mixing: Array, cells: int) -> Iterator[Array]:
    """Independent errors (R, m, K) in the params, batched for a statistic of `cells`.

    Their covariance has the blocks (M M')_ab F_a F_b', for `roots` F (K, m, q) and
    `mixing` M.
    """
    for mix in mixing.T:
        for part in batches(roots.shape[2], cells + roots[..., :1].size):
            yield roots[:, :, part].T * mix


def _root(covariance: Array) -> Array:
    """F with F F' = covariance, and as few columns as its rank."""
    scale = np.sqrt(np.maximum(np.diagonal(covariance), 1e-300))
    values, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    kept = values > 1e-12 * values[-1]
    return np.asarray(scale[:, None] * vectors[:, kept] * np.sqrt(values[kept]))
