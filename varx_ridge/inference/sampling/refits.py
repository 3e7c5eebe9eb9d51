"""One estimate's regression, fitted again to each of a stack of simulated series."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

import numpy as np
from scipy.linalg import lapack

from varx_ridge._parallel import batches
from varx_ridge._types import Array
from varx_ridge.data.design import fill_lags
from varx_ridge.estimation.estimate import shrink_correlations
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.ridge.undersmoothing import refit_ridge
from varx_ridge.solvers.regression import reduce_rows, safe_cholesky
from varx_ridge.solvers.ridge import RidgeSolution


@dataclass(frozen=True, eq=False)
class Refitter:
    """Exog, the penalty and given weights stay as they were. Robust ones do not."""

    estimate: RidgeEstimate

    def __call__(
        self, series: Array, sigma_weights: Array | None
    ) -> tuple[Array, Array]:
        """Params (R, m, K) and Sigma (R, K, K) from series (R, k_ar + n, K).

        `sigma_weights` (R, n) holds further weights for the residuals in Sigma.
        """
        estimate = self.estimate
        fit = self._robustly if estimate.weighting.robust else self._linearly
        params, sigma = fit(series, sigma_weights)
        return params, shrink_correlations(sigma, estimate.sigma_shrinkage)

    def regressions(self, series: Array) -> Iterator[tuple[Array, Array]]:
        """The regressors (n, m) and residuals (n, K) of each fit."""
        for one, params in zip(series, self(series, None)[0], strict=True):
            x = self._regressors(one[None])[0]
            yield x, one[self.estimate.layout.k_ar :] - x @ params

    def _robustly(
        self, series: Array, sigma_weights: Array | None
    ) -> tuple[Array, Array]:
        estimate, params, sigma = self.estimate, [], []
        for number, one in enumerate(series):
            x, y = self._regressors(one[None])[0], one[estimate.layout.k_ar :]
            fit = refit_ridge(estimate, replace(estimate.design, x=x, y=y))
            params.append(fit.params)
            extra = 1.0 if sigma_weights is None else sigma_weights[number]
            sigma.append(fit.robust_sigma(extra))
        return np.array(params), np.array(sigma)

    def _linearly(
        self, series: Array, sigma_weights: Array | None
    ) -> tuple[Array, Array]:
        estimate = self.estimate
        (rows, size), neqs = estimate.design.x.shape, estimate.layout.neqs
        params = np.empty((len(series), size, neqs))
        sigma = np.empty((len(series), neqs, neqs))
        for part in batches(len(series), 2 * rows * size):
            extra = None if sigma_weights is None else sigma_weights[part]
            params[part], sigma[part] = self._fit(series[part], extra)
        sigma *= np.outer(estimate.inflation, estimate.inflation)
        return params, sigma

    @cached_property
    def _by_products(self) -> bool:
        """Whether one set of well-conditioned normal equations serves each draw."""
        estimate, shrinkage = self.estimate, self.estimate.shrinkage
        plain = estimate.weighting.rows is None and not shrinkage.center.any()
        strength = shrinkage.strength[:, 0]
        if not (plain and shrinkage.is_common and np.isfinite(strength).all()):
            return False
        tall = len(strength) <= estimate.nobs
        normal = estimate.data.gram + np.diag(strength) if tall else None
        return normal is not None and safe_cholesky(normal) is not None

    @cached_property
    def _leaves_enough(self) -> bool:
        """Whether U'U keeps ten digits when it is taken as a difference of products."""
        estimate = self.estimate
        terms = estimate.data.gram.diagonal() @ estimate.params**2
        return bool((estimate.nobs * estimate.sigma.diagonal() > 1e-6 * terms).all())

    def _fit(self, series: Array, sigma_weights: Array | None) -> tuple[Array, Array]:
        """Params and U'WU / n for one batch of series."""
        estimate = self.estimate
        x, y, params = self._regressors(series), series[:, estimate.layout.k_ar :], None
        if self._by_products:
            strength, across = estimate.shrinkage.strength[:, :1], x.swapaxes(1, 2)
            xy = across @ y
            params = _solve_normal_equations(across @ x + np.diagflat(strength), xy)
            if params is not None and sigma_weights is None and self._leaves_enough:
                explained = params.swapaxes(1, 2) @ (xy + strength * params)
                explained = (explained + explained.swapaxes(1, 2)) / 2
                return params, (y.swapaxes(1, 2) @ y - explained) / estimate.nobs
        if params is None:
            data = map(reduce_rows, x, y, repeat(estimate.weighting.rows))
            params = np.array(
                [RidgeSolution(each, self.estimate.shrinkage).params for each in data]
            )
        resid = y - x @ params
        weights = estimate.unit_weights * (
            1.0 if sigma_weights is None else sigma_weights
        )
        weights = (weights / weights.sum(axis=-1, keepdims=True))[..., None]
        return params, resid.swapaxes(1, 2) @ (resid * weights)

    def _regressors(self, series: Array) -> Array:
        layout, given = self.estimate.layout, self.estimate.design.x
        x, first = np.empty((len(series), *given.shape)), layout.first_lag
        x[..., :first] = given[:, :first]
        rows = np.arange(len(given)) + layout.k_ar
        fill_lags(x[..., first:], series, layout.lags, rows)
        return x


def _solve_normal_equations(normal: Array, xy: Array) -> Array | None:
    """(x'x + L)^-1 x'y, (R, m, K), or None if any system is singular."""
    pairs = zip(normal, xy, strict=True)
    solved = [lapack.dposv(a.T, b, lower=1, overwrite_a=1) for a, b in pairs]
    if any(failed for *_, failed in solved):
        return None
    return np.array([params for _, params, _ in solved])
