"""What the errors in the coefficients and in Sigma add to that of a forecast."""

from functools import cached_property
from typing import Protocol

import numpy as np

from varx_ridge import process
from varx_ridge._checks import require_memory
from varx_ridge._parallel import batches
from varx_ridge._types import Array
from varx_ridge.data.design import fill_lags
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.solvers.regression import row_squares

_MAX_PROBES = 8  # for speed: the second-order term pools more shocks into this many


class ForecastErrors(Protocol):
    """Errors in the parameters, seen as extra innovations along s scenarios' paths."""

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """The extra innovations (s, h, K, count)."""

    def variances(self, loadings: Array) -> Array:
        """What they add (q,) to sums that load (q, h, K) on one path's innovations."""


class DrawnErrors:
    """z_t' dB for regressors z (s, h, m), from draws (m, K, R) of the errors dB."""

    def __init__(self, errors: Array, regressors: Array) -> None:
        self._innovations = np.tensordot(regressors, errors, 1)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        picks = rng.integers(self._innovations.shape[-1], size=count)
        return self._innovations[..., picks]

    def variances(self, loadings: Array) -> Array:
        return np.asarray(
            (np.tensordot(loadings, self._innovations[0]) ** 2).mean(axis=1)
        )


class EstimationError:
    """Errors in the coefficients, seen as extra innovations dB'z along the path.

    Across equations their noise is taken to be as correlated as the innovations,
    which is exact when the equations share a penalty.

    Future shocks move z too, which adds a second-order term. Least squares needs
    none, since the noise in its estimated dynamics already widens the intervals; so
    the term is phased in with the bias of shrinkage.

    `regressors` (s, h, m) may hold s scenarios, which then share their errors.
    """

    def __init__(self, covariance: Covariance, regressors: Array) -> None:
        self.scenarios, steps, size = regressors.shape
        self.sigma, rows = covariance.estimate.sigma, self.scenarios * steps
        require_interval_memory(rows, covariance.neqs)
        surprises = _regressor_surprises(covariance.estimate, steps)
        vectors = np.vstack([regressors.reshape(rows, size), surprises])
        noises, biases = [], []
        is_same_step = np.tile(np.eye(steps), (self.scenarios, self.scenarios))
        for i in range(1 if covariance.shared else covariance.neqs):
            noise, bias = covariance.roots(i, vectors)
            of_noise = row_squares(noise[rows:].reshape(steps, -1)).cumsum()
            of_bias = row_squares(bias[rows:].reshape(steps, -1)).cumsum()
            second = np.minimum(self.sigma[i, i] * of_noise + of_bias, 4 * of_bias)
            in_common = is_same_step * np.tile(second, self.scenarios)
            noises.append(noise[:rows] @ noise[:rows].T)
            biases.append(bias[:rows] @ bias[:rows].T + in_common)
        self.noise, self.bias = symmetric_root(np.array(noises)), np.array(biases)

    @cached_property
    def _bias_root(self) -> Array:
        return symmetric_root(self.bias)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        neqs, rows = len(self.sigma), self.noise.shape[1]
        first, second = rng.standard_normal((2, neqs, rows, count))
        correlated = np.tensordot(covariance_root(self.sigma), first, 1)
        total = self.noise @ correlated + self._bias_root @ second
        return np.asarray(total.swapaxes(0, 1).reshape(self.scenarios, -1, neqs, count))

    def variances(self, loadings: Array) -> Array:
        by_equation = loadings.transpose(2, 0, 1)
        noise = quadratic((by_equation @ self.noise).transpose(1, 2, 0), self.sigma)
        return np.asarray(
            noise + ((by_equation @ self.bias) * by_equation).sum(axis=(0, 2))
        )


class SigmaError:
    """The error in Sigma, on which the innovations that meet conditions depend.

    Those are u_t = Sigma v_t for some multipliers v_t. To first order, a Wishart draw
    of Sigma = R R' adds R Z R^-1 u_t to them, where Z is symmetric and normal, with the
    variance 1 / rows off its diagonal and twice that on it.

    `innovations` are (s, h, K) for s scenarios, `scales` (h, K) as in `FuturePath`, and
    `rows` (K,) the residual degrees of freedom of each series.
    """

    def __init__(
        self, sigma: Array, innovations: Array, scales: Array, rows: Array
    ) -> None:
        self.root, self.scales = covariance_root(sigma), scales
        unit = np.sqrt(np.maximum(sigma.diagonal(), 1e-300))
        inverse = np.linalg.pinv(self.root / unit[:, None])
        self.standard = innovations / scales / unit @ inverse.T
        self.sd = 1 / np.sqrt(2 * np.minimum.outer(rows, rows))

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        neqs, parts = len(self.root), []
        for part in batches(count, neqs**2):
            z = rng.standard_normal((part.stop - part.start, neqs, neqs))
            z = (z + z.swapaxes(1, 2)) * self.sd
            parts.append(np.tensordot(z, self.standard, (2, 2)).swapaxes(0, 1))
        extra = np.tensordot(self.root, np.concatenate(parts, axis=1), 1)
        return np.asarray(extra.transpose(2, 3, 0, 1) * self.scales[..., None])

    def variances(self, loadings: Array) -> Array:
        on_z = (loadings * self.scales @ self.root).swapaxes(1, 2) @ self.standard[0]
        return np.asarray((((on_z + on_z.swapaxes(1, 2)) * self.sd) ** 2).sum((1, 2)))


def symmetric_root(matrices: Array) -> Array:
    """The square roots of covariances (..., q, q), which may be singular."""
    values, bases = np.linalg.eigh(matrices)
    values = np.where(values > 1e-14 * values[..., -1:], values, 0.0)
    return np.asarray(bases * np.sqrt(values)[..., None, :] @ bases.swapaxes(-1, -2))


def covariance_root(sigma: Array) -> Array:
    """A square root that follows the series' units and order."""
    scale = np.sqrt(np.maximum(sigma.diagonal(), 1e-300))[:, None]
    return scale * symmetric_root(sigma / scale / scale.T)


def require_interval_memory(steps: int, neqs: int) -> None:
    require_memory(
        6.0 * steps**2 * neqs, f"Intervals for {steps:,} steps", "Ask for fewer steps."
    )


def _regressor_surprises(estimate: Estimate, steps: int) -> Array:
    """How the regressors move 0, 1, ... periods after each shock, (steps x shocks, m).

    Many shocks are pooled into a few, which keeps their total variance.
    """
    layout, neqs = estimate.layout, estimate.layout.neqs
    scale = np.sqrt(np.diagonal(estimate.sigma))
    values, bases = np.linalg.eigh(estimate.sigma / scale / scale[:, None])
    root = scale[:, None] * bases * np.sqrt(np.maximum(values, 0))
    count = min(neqs, _MAX_PROBES)
    impact = root @ (np.arange(neqs)[:, None] % count == np.arange(count))
    theta = process.responses(estimate.coefs, steps - 1, impact).transpose(2, 0, 1)
    padded = np.concatenate([np.zeros((count, layout.k_ar, neqs)), theta], axis=1)
    x = np.zeros((count, steps, layout.size))
    fill_lags(
        x[..., layout.first_lag :], padded, layout.lags, np.arange(steps) + layout.k_ar
    )
    return x.swapaxes(0, 1).reshape(-1, layout.size)


def quadratic(loadings: Array, sigma: Array) -> Array:
    """The sum over dates of l_t' Sigma l_t, for loadings (q, h, K)."""
    flat = loadings.reshape(-1, len(sigma))
    return np.asarray(((flat @ sigma) * flat).reshape(len(loadings), -1).sum(axis=1))


def average_estimation_error(covariance: Covariance, steps: int) -> Array:
    """What estimation adds to the forecast covariances, (steps, K, K), on average
    over origins: Lütkepohl (2005), equation 3.5.11."""
    estimate = covariance.estimate
    layout, x = estimate.layout, estimate.design.x
    if layout.first_lag > (layout.trend == "c") or len(layout.lags) < layout.k_ar:
        raise InputError(
            "method='auto' is for models with a constant and consecutive lags alone. "
            "get_forecast includes estimation error for any model."
        )
    roots = [covariance.roots(i) for i in range(layout.neqs)]
    pairs = zip(roots, np.diag(estimate.sigma), strict=True)
    moment = np.mean([f @ f.T + b @ b.T / v for (f, b), v in pairs], axis=0)
    ahead = [x]
    for _ in range(steps - 1):
        last = ahead[-1]
        terms, lags = np.split(last, [layout.first_lag], axis=1)
        shifted = terms, last @ estimate.params, lags
        ahead.append(np.hstack(shifted)[:, : layout.size])
    moments = np.tensordot(
        np.array(ahead) @ moment, np.array(ahead), ((1, 2), (1, 2))
    ) / len(x)
    phi = process.responses(estimate.coefs, steps - 1)
    added = np.empty_like(phi)
    for h in range(steps):
        factors = moments[: h + 1, : h + 1], phi[h::-1] @ estimate.sigma, phi[h::-1]
        added[h] = np.einsum("ij,iab,jcb->ac", *factors, optimize=True)
    return added
