"""Forecast paths given some future values, and the size of their errors.

Errors are measured in each series' *level* (see `Transform`), where they are linear
in the future innovations, or very nearly so.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from varx_ridge import process
from varx_ridge._checks import Array, require_memory
from varx_ridge.data.transforms import Transform
from varx_ridge.errors import InputError
from varx_ridge.inference.covariance import Covariance
from varx_ridge.inference.draws import SINGULAR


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
        target = self._levels(self.given).T[fixed]
        shocks = np.zeros(self.drive.size)
        # One step is exact unless a condition is on a compounded growth rate.
        for _ in range(30):
            loadings, gain = self._conditions(path)
            miss = target - self._levels(self.restore(path)).T[fixed]
            shocks, previous = (miss + loadings @ shocks) @ gain, shocks
            drive = self.drive + shocks.reshape(self.drive.shape)
            path = process.forecast(self.coefs, drive, self.history)
            linear = all(each.base != "growth" for each in self.transforms)
            if linear or np.allclose(shocks, previous, rtol=1e-10, atol=0):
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

    def _levels(self, values: Array) -> Array:
        columns = zip(self.transforms, values.T, strict=True)
        return np.column_stack([each.level(series) for each, series in columns])

    def _loadings(self, series: int, path: Array) -> Array:
        """How one series' levels (h,) move with the innovations (h, K)."""
        steps, neqs = self.drive.shape
        require_memory(
            6.0 * steps**2 * neqs,
            f"Intervals for {steps:,} steps",
            "Ask for fewer steps.",
        )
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
                for k in np.flatnonzero(fixed.any(axis=0))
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
    """

    def __init__(self, covariance: Covariance, regressors: Array) -> None:
        self.sigma = covariance.coupling
        equations = [0] if covariance.shared else range(covariance.neqs)
        products = np.array(
            [
                [root @ root.T for root in covariance.roots(i, regressors)]
                for i in equations
            ]
        )
        values, vectors = np.linalg.eigh(products[:, 0])
        self.noise = (
            vectors * np.sqrt(np.maximum(values, 0))[:, None] @ vectors.swapaxes(1, 2)
        )
        self.bias = products[:, 1]

    def variances(self, loadings: Array) -> Array:
        by_equation = loadings.transpose(2, 0, 1)
        noise = _quadratic((by_equation @ self.noise).transpose(1, 2, 0), self.sigma)
        return np.asarray(
            noise + ((by_equation @ self.bias) * by_equation).sum(axis=(0, 2))
        )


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
