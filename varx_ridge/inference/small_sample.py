"""The small-sample bias of an autoregression's coefficients."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from varx_ridge import process
from varx_ridge._types import Array, Indices
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.solvers.regression import weighted

_MAX_HORIZON, _MAX_ROWS = 200, 20_000  # for speed


def bias_correction(fit: RidgeEstimate) -> Array:
    """Minus the first-order bias (m, K): A_i times the sum of t_ih E(x_(s+h) u_is).

    t_ih is the sum of the hat matrix's h-th subdiagonal, plus 1 for even h. That is
    Pope's (1990) formula with the hat matrix in place of its limit, so it counts only
    the coefficients that a penalty leaves room for, and a unit root does no harm.
    """
    layout, nobs = fit.layout, fit.nobs
    if not layout.lags:
        return np.zeros_like(fit.params)
    coefs, horizons = fit.coefs, np.arange(1, min(nobs, _MAX_HORIZON) + 1)
    if process.is_explosive(coefs, fit.design.ranges):
        modulus = process.spectral_radius(coefs)
        coefs = coefs / (modulus ** np.arange(1, layout.k_ar + 1))[:, None, None]
    terms = _hat_diagonals(fit, len(horizons))
    even = (horizons % 2 == 0) * (1 - horizons / nobs) ** 2
    terms += even * nobs / fit.effective_rows
    padded = np.pad(terms, [(0, 0), (0, layout.k_ar)])
    score = np.zeros((layout.neqs, 1, layout.size))
    for stretch, paths in _in_stretches(coefs, fit.sigma, len(horizons)):
        by_lag = padded[:, stretch + np.array(layout.lags)[:, None] - 1]
        moments = by_lag @ paths.transpose(2, 0, 1)
        score[:, 0, layout.first_lag :] += moments.reshape(layout.neqs, -1)
    return _times_inverse(fit, score * fit.mean_weight)


def _hat_diagonals(fit: RidgeEstimate, count: int) -> Array:
    """Sums (K, count) of subdiagonals. A long sample's last rows stand for all."""
    data, weights = fit.data, fit.unit_weights
    rows = np.flatnonzero(weights)[-_MAX_ROWS:]
    if len(rows) < fit.nobs and len(data.x) < len(weights):
        given = None if data.weights is None else data.weights[rows]
        part = replace(data, full_x=data.full_x[rows], weights=given).basis
    else:
        part = data.basis[rows]
    periods = fit.design.rows[rows] - fit.design.rows[rows[0]]
    basis = np.zeros((periods[-1] + 1, part.shape[1]))
    basis[periods] = weighted(part, weights[rows])
    share = (weights[rows] ** 2).sum() / (weights**2).sum()
    return np.asarray(fit.solution.hat_diagonals(basis, count) / share)


def _times_inverse(fit: RidgeEstimate, score: Array) -> Array:
    """A_i g_i (m, K) for g (K, 1, m), as H H' g + (I - H x) L^-1 (I - H x)' g."""
    solution, x = fit.solution, fit.data.x
    through = solution.transposed(score)
    variance = fit.prior_sd.T[:, None, :] ** 2 / fit.mean_weight
    prior = (score - through @ x) * variance
    return np.asarray((prior + solution.apply(through - prior @ x.T))[:, 0].T)


def _in_stretches(
    coefs: Array, impact: Array, count: int
) -> Iterator[tuple[Indices, Array]]:
    """Horizons and their responses, so that hundreds of series need little memory."""
    state: Array = np.zeros(coefs.shape)
    drive = impact[None]
    for stretch in np.array_split(np.arange(count), max(count // 20, 1)):
        paths = process.propagate(coefs, drive, state, len(stretch))
        state, drive = np.concatenate([state, paths])[-len(coefs) :], drive[:0]
        yield stretch, paths
