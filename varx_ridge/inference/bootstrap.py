"""Bootstraps: simulate the fitted model, keeping exog and trends, and fit it again."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from varx_ridge import process
from varx_ridge._checks import Array, Seed, choice, integer
from varx_ridge.data.design import fill_lags
from varx_ridge.data.layout import Layout
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.draws import Draws, simulate
from varx_ridge.solvers.regression import reduce_rows, safe_cholesky
from varx_ridge.solvers.ridge import RidgeSolution

_BIAS_DRAWS = 500
_ROWS_AT_ONCE = 150_000  # floats of the design, so that it stays in the cache


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The penalty and any row weights stay as they were in the estimate."""

    estimate: Estimate
    history: Array  # (k_ar, K): the transformed series before the first row
    scheme: str = "residual"
    block_length: int | None = None
    burn: int = 0
    truth: Array | None = None  # the params to simulate from, if not the estimate's
    bias: Array | None = None

    def __post_init__(self) -> None:
        choice(self.scheme, "scheme", _SCHEMES)
        if self.block_length is not None:
            length = integer(self.block_length, "block_length", 1)
            if self.scheme != "block" or length >= self.estimate.nobs:
                raise InputError(
                    "block_length needs scheme='block', and must be below the "
                    f"{self.estimate.nobs} rows."
                )

    @property
    def numbers(self) -> int:
        rows, neqs = self.estimate.resid.shape
        return (3 * (rows + self.burn) + self.estimate.layout.size) * neqs

    @cached_property
    def errors(self) -> Array:
        errors = self.estimate.counted_resid
        return np.asarray(errors - errors.mean(axis=0))

    def bias_corrected(self, rng: Seed, n_jobs: int | None) -> "Bootstrap":
        """Kilian's (1998) bootstrap after the bootstrap."""
        params = self.estimate.params
        draws = simulate(self, _params, params.shape, _BIAS_DRAWS, rng, n_jobs, False)
        bias = draws.mean(axis=-1) - params
        truth = _remove_bias(self.estimate.layout, params[None], bias)[0]
        return replace(self, truth=truth, bias=bias)

    def innovations(self, rng: np.random.Generator, rows: int, size: int) -> Array:
        """New errors (rows, K, size)."""
        return _SCHEMES[self.scheme](self, rng, rows, size)

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        layout, design = self.estimate.layout, self.estimate.design
        truth = self.estimate.params if self.truth is None else self.truth
        offset = design.x[:, : layout.first_lag] @ truth[: layout.first_lag]
        offset = np.vstack([np.repeat(offset[:1], self.burn, axis=0), offset])
        drive = self.innovations(rng, len(offset), size)
        drive += offset[:, :, None]
        start = np.repeat(self.history[:, :, None], size, axis=2)
        paths = process.propagate(layout.coefs(truth), drive, start)
        series = np.concatenate([start, paths])[self.burn :]
        # Signs alone leave u u' as it was, so Sigma's uncertainty needs weights.
        spread = (
            rng.exponential(size=(size, len(design.y)))
            if self.scheme == "wild"
            else None
        )
        params, sigma = self._refit(
            np.ascontiguousarray(series.transpose(2, 0, 1)), spread
        )
        if self.bias is not None:
            params = _remove_bias(layout, params, self.bias)
        return Draws(layout, params, sigma)

    def _refit(self, series: Array, spread: Array | None) -> tuple[Array, Array]:
        estimate, layout = self.estimate, self.estimate.layout
        rows, neqs = estimate.resid.shape
        size, first = layout.size, layout.first_lag
        step = max(_ROWS_AT_ONCE // (rows * size), 1)
        x = np.empty((min(step, len(series)), rows, size))
        x[:, :, :first] = estimate.design.x[:, :first]
        params = np.empty((len(series), size, neqs))
        sigma = np.empty((len(series), neqs, neqs))
        for start in range(0, len(series), step):
            part = slice(start, start + step)
            y = series[part, layout.k_ar :]
            lagged = x[: len(y)]
            fill_lags(
                lagged[..., first:],
                series[part],
                layout.lags,
                np.arange(rows) + layout.k_ar,
            )
            params[part] = self._solve(lagged, y)
            resid = y - lagged @ params[part]
            weights = self._weights if spread is None else self._weights * spread[part]
            weights = (weights / weights.sum(axis=-1, keepdims=True))[..., None]
            sigma[part] = resid.swapaxes(1, 2) @ (resid * weights)
        sigma *= np.outer(estimate.inflation, estimate.inflation)
        sigma *= np.where(np.eye(neqs), 1.0, 1 - estimate.sigma_shrinkage)
        return params, sigma

    @cached_property
    def _weights(self) -> Array:
        return self.estimate.unit_weights

    @cached_property
    def _batchable(self) -> bool:
        """Whether one set of well-conditioned normal equations serves each draw."""
        estimate, shrinkage = self.estimate, self.estimate.shrinkage
        assert shrinkage is not None
        plain = estimate.weighting.rows is None and not shrinkage.center.any()
        strength = shrinkage.strength[:, 0]
        if not (plain and shrinkage.is_common and np.isfinite(strength).all()):
            return False
        tall = len(strength) <= estimate.nobs
        return (
            tall and safe_cholesky(estimate.data.gram + np.diag(strength)) is not None
        )

    def _solve(self, x: Array, y: Array) -> Array:
        shrinkage, weights = self.estimate.shrinkage, self.estimate.weighting.rows
        assert shrinkage is not None
        if self._batchable:
            normal, cross = x.swapaxes(1, 2) @ x, y.swapaxes(1, 2) @ x
            np.einsum("rii->ri", normal)[:] += shrinkage.strength[:, 0]
            solved = [
                lapack.dposv(a.T, b.T, lower=1, overwrite_a=1, overwrite_b=1)
                for a, b in zip(normal, cross, strict=True)
            ]
            if not any(failed for *_, failed in solved):
                return np.array([params for _, params, _ in solved])
        fits = (
            RidgeSolution(reduce_rows(*pair, weights), shrinkage)
            for pair in zip(x, y, strict=True)
        )
        return np.array([fit.params for fit in fits])


def _gaussian(boot: Bootstrap, rng: np.random.Generator, rows: int, size: int) -> Array:
    values, vectors = np.linalg.eigh(boot.estimate.sigma)
    root = vectors * np.sqrt(np.maximum(values, 0))
    return np.asarray(root @ rng.standard_normal((rows, len(root), size)))


def _residual(boot: Bootstrap, rng: np.random.Generator, rows: int, size: int) -> Array:
    picks = rng.integers(len(boot.errors), size=(rows, size))
    return boot.errors[picks].swapaxes(1, 2)


def _wild(boot: Bootstrap, rng: np.random.Generator, rows: int, size: int) -> Array:
    signs = 2.0 * rng.integers(2, size=(rows, 1, size)) - 1
    return np.asarray(boot.estimate.scaled_resid[:, :, None] * signs)


def _block(boot: Bootstrap, rng: np.random.Generator, rows: int, size: int) -> Array:
    """Moving blocks, centred by their place in the block."""
    errors = boot.errors
    length = boot.block_length or default_block_length(len(errors))
    windows = np.lib.stride_tricks.sliding_window_view(errors, length, axis=0)
    starts = rng.integers(len(windows), size=(-(-rows // length), size))
    blocks = windows[starts] - windows.mean(axis=0)  # (block, draw, K, length)
    return np.asarray(
        blocks.transpose(0, 3, 2, 1).reshape(-1, errors.shape[1], size)[:rows]
    )


_SCHEMES: dict[str, Callable[[Bootstrap, np.random.Generator, int, int], Array]] = {
    "residual": _residual,
    "wild": _wild,
    "block": _block,
    "gaussian": _gaussian,
}


def default_block_length(rows: int) -> int:
    """Jentsch and Lunsford's rule, 5.03 n^(1/4), but no more than a quarter of n."""
    return max(min(round(5.03 * rows**0.25), rows // 4), 1)


def _params(draws: Draws, rng: np.random.Generator | None) -> Array:
    return draws.params


def _remove_bias(layout: Layout, params: Array, bias: Array) -> Array:
    """Subtract as much of the bias as keeps each stable draw stable."""

    def stable(stack: Array) -> np.ndarray:
        return process.spectral_radius(layout.coefs(stack)) < 1

    corrected = params - bias
    pending = np.flatnonzero(~stable(corrected))
    corrected[pending] = params[pending]
    pending = pending[stable(params[pending])]
    low, high = np.zeros(len(pending)), np.ones(len(pending))
    for _ in range(6):
        share = (low + high) / 2
        fine = stable(params[pending] - share[:, None, None] * bias)
        low, high = np.where(fine, share, low), np.where(fine, high, share)
    corrected[pending] -= low[:, None, None] * bias
    return corrected
