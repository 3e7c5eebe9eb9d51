"""Forecast paths given some future values, and the size of their errors.

Errors are measured in each series' *level* (see `Transform`), where they are linear
in the future innovations, or very nearly so.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from varx_ridge import process
from varx_ridge._checks import require_memory
from varx_ridge._types import Array
from varx_ridge.data.design import fill_lags
from varx_ridge.data.transforms import Transform
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.inference.draws import SINGULAR

_MOST_PROBES = 8


@dataclass(frozen=True, eq=False)
class FuturePath:
    """The next h periods of a process with known coefficients."""

    coefs: Array
    sigma: Array
    drive: Array  # (h, K): what exog and deterministic terms contribute
    history: Array  # transformed rows up to the origin
    original_history: Array
    transforms: list[Transform]
    given: Array  # (h, K) in original units, NaN where free

    @cached_property
    def transformed(self) -> Array:
        """The expected path (h, K), given the conditions."""
        path = process.forecast(self.coefs, self.drive, self.history)
        fixed = ~np.isnan(self.given.T)
        if not fixed.any():
            return path
        compounds = np.array([each.base == "growth" for each in self.transforms])
        shocks = np.zeros(self.drive.size)
        # One step is exact unless a condition is on a compounded growth rate.
        for _ in range(30):
            loadings, gain = self._conditions(path)
            values = self.restore(path)
            miss = self.levels(self.given) - self.levels(values)
            # A ratio has the slope of a difference of logs, and keeps the sign.
            miss[:, compounds] = self.given[:, compounds] / values[:, compounds] - 1
            miss = miss.T[fixed]
            shocks, previous = (miss + loadings @ shocks) @ gain, shocks
            drive = self.drive + shocks.reshape(self.drive.shape)
            path = process.forecast(self.coefs, drive, self.history)
            if not compounds.any() or np.allclose(shocks, previous, rtol=1e-10, atol=0):
                break
        return path

    @cached_property
    def original(self) -> Array:
        return np.where(
            np.isnan(self.given), self.restore(self.transformed), self.given
        )

    def restore(self, path: Array) -> Array:
        columns = zip(self.transforms, path.T, self.original_history.T, strict=True)
        return np.column_stack([each.restore(*series) for each, *series in columns])

    def level_variances(self, error: "EstimationError | None" = None) -> Array:
        """Variances (h, K) of the errors in the levels."""
        steps, neqs = self.drive.shape
        conditioned = not np.isnan(self.given).all()
        if conditioned:
            conditions, gain = self._conditions(self.transformed)
        variances = np.empty((steps, neqs))
        for series in range(neqs):
            loadings = self._loadings(series, self.transformed)
            if conditioned:
                flat = loadings.reshape(steps, -1)
                loadings = (flat - flat @ gain.T @ conditions).reshape(loadings.shape)
            variances[:, series] = _quadratic(loadings, self.sigma)
            if error is not None:
                variances[:, series] += error.variances(loadings)
        return np.where(np.isnan(self.given), np.maximum(variances, 0), 0.0)

    @cached_property
    def _phi(self) -> Array:
        return process.responses(self.coefs, len(self.drive) - 1)

    def levels(self, values: Array) -> Array:
        columns = zip(self.transforms, values.T, strict=True)
        return np.column_stack([each.level(series) for each, series in columns])

    def _loadings(self, series: int, path: Array) -> Array:
        """How one series' levels (h,) move with the innovations (h, K)."""
        steps, neqs = self.drive.shape
        require_interval_memory(steps, neqs)
        back = np.arange(steps)[:, None] - np.arange(steps)
        loadings = self._phi[back, series] * (back >= 0)[:, :, None]
        transform = self.transforms[series]
        if not transform.order:
            return np.asarray(loadings)
        slope = transform.jacobian(path[:, series], self.original_history[:, series])
        return np.tensordot(slope, loadings, 1)

    def _conditions(self, path: Array) -> tuple[Array, Array]:
        """Loadings (c, h K) of the c conditions, and the innovations that meet them."""
        fixed = ~np.isnan(self.given)
        require_memory(
            4.0 * fixed.sum() * fixed.size,
            f"Conditioning on {fixed.sum():,} values",
            "Fix fewer values, or leave out series that end early.",
        )
        loadings = np.concatenate(
            [
                self._loadings(k, path)[fixed[:, k]]
                for k in np.flatnonzero(fixed.any(axis=0)).tolist()
            ]
        )
        flat = loadings.reshape(len(loadings), -1)
        cross = (loadings @ self.sigma).reshape(flat.shape)
        spread = cross @ flat.T
        scale = np.sqrt(np.diagonal(spread))[:, None]
        try:
            factor = linalg.cho_factor(spread / scale / scale.T)
        except linalg.LinAlgError:
            raise InputError(SINGULAR) from None
        if np.diagonal(factor[0]).min() < 1e-7:
            raise InputError(SINGULAR)
        return flat, linalg.cho_solve(factor, cross / scale) / scale


class EstimationError:
    """Errors in the coefficients, seen as extra innovations dB'z along the path.

    Across equations their noise is taken to be as correlated as the innovations,
    which is exact when the equations share a penalty.

    Future shocks move z too, which adds a second-order term. Least squares needs
    none, since the noise in its estimated dynamics already widens the intervals; so
    the term is phased in with the bias of shrinkage.
    """

    def __init__(self, covariance: Covariance, regressors: Array) -> None:
        steps, self.sigma = len(regressors), covariance.estimate.sigma
        require_interval_memory(steps, covariance.neqs)
        vectors = np.vstack(
            [regressors, _regressor_surprises(covariance.estimate, steps)]
        )
        noises, biases = [], []
        for i in [0] if covariance.shared else range(covariance.neqs):
            noise, bias = covariance.roots(i, vectors)
            of_noise, of_bias = (
                (root[steps:] ** 2).reshape(steps, -1).sum(axis=1).cumsum()
                for root in (noise, bias)
            )
            second = np.minimum(self.sigma[i, i] * of_noise + of_bias, 4 * of_bias)
            noises.append(noise[:steps] @ noise[:steps].T)
            biases.append(bias[:steps] @ bias[:steps].T + np.diag(second))
        values, bases = np.linalg.eigh(np.array(noises))
        self.noise = (
            bases * np.sqrt(np.maximum(values, 0))[:, None] @ bases.swapaxes(1, 2)
        )
        self.bias = np.array(biases)

    def variances(self, loadings: Array) -> Array:
        by_equation = loadings.transpose(2, 0, 1)
        noise = _quadratic((by_equation @ self.noise).transpose(1, 2, 0), self.sigma)
        return np.asarray(
            noise + ((by_equation @ self.bias) * by_equation).sum(axis=(0, 2))
        )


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
    count = min(neqs, _MOST_PROBES)
    impact = root @ (np.arange(neqs)[:, None] % count == np.arange(count))
    theta = process.responses(estimate.coefs, steps - 1, impact).transpose(2, 0, 1)
    padded = np.concatenate([np.zeros((count, layout.k_ar, neqs)), theta], axis=1)
    x = np.zeros((count, steps, layout.size))
    fill_lags(
        x[..., layout.first_lag :], padded, layout.lags, np.arange(steps) + layout.k_ar
    )
    return x.swapaxes(0, 1).reshape(-1, layout.size)


def _quadratic(loadings: Array, sigma: Array) -> Array:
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
    spread = np.mean(
        [
            f @ f.T + b @ b.T / v
            for (f, b), v in zip(roots, np.diag(estimate.sigma), strict=True)
        ],
        axis=0,
    )
    ahead = [x]
    for _ in range(steps - 1):
        last = ahead[-1]
        shifted = (
            last[:, : layout.first_lag],
            last @ estimate.params,
            last[:, layout.first_lag :],
        )
        ahead.append(np.hstack(shifted)[:, : layout.size])
    moments = np.tensordot(
        np.array(ahead) @ spread, np.array(ahead), ((1, 2), (1, 2))
    ) / len(x)
    phi = process.responses(estimate.coefs, steps - 1)
    return np.array(
        [
            np.einsum(
                "ij,iab,jcb->ac",
                moments[: h + 1, : h + 1],
                phi[h::-1] @ estimate.sigma,
                phi[h::-1],
                optimize=True,
            )
            for h in range(steps)
        ]
    )
