"""Bootstraps: simulate the fitted model, keeping exog and trends, and fit it again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from varx_ridge import process
from varx_ridge._checks import choice, integer
from varx_ridge._types import Array, BootstrapScheme, Indices, Seed
from varx_ridge.data.layout import Layout
from varx_ridge.errors import InputError
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.weights.weighting import mean_one
from varx_ridge.inference.draws import Draws, coefficients
from varx_ridge.inference.sampling.refits import Refitter
from varx_ridge.inference.sampling.simulation import simulate

_BIAS_DRAWS = 500  # which leaves noise of 4.5% of a standard error in the bias


@dataclass(frozen=True, eq=False)
class Bootstrap:
    estimate: RidgeEstimate
    history: Array  # (k_ar, K): the transformed series before the first row
    scheme: BootstrapScheme = "residual"
    block_length: int | None = None
    burn: int = 0
    truth: Array | None = None  # the params to simulate from, if not the estimate's
    bias: Array | None = None

    def __post_init__(self) -> None:
        choice(self.scheme, "scheme", SCHEMES)
        if self.block_length is not None:
            length = integer(self.block_length, "block_length", 1)
            if self.scheme != "block" or length >= self.estimate.nobs:
                raise InputError(
                    "block_length needs scheme='block', and must be below the "
                    f"{self.estimate.nobs} observations."
                )

    @property
    def numbers(self) -> int:
        rows, neqs = self.estimate.resid.shape
        return int((3 * (rows + self.burn) + self.estimate.layout.size) * neqs)

    @property
    def block(self) -> int:
        """How many consecutive errors are drawn together."""
        if self.scheme != "block":
            return 1
        rows = round(self.estimate.effective_rows)
        return self.block_length or default_block_length(rows)

    @cached_property
    def errors(self) -> Array:
        """Errors (n, K) that may trade places: centred under `probabilities`."""
        errors = self.estimate.errors * self.precision
        return np.asarray(errors - self.probabilities @ errors)

    @cached_property
    def probabilities(self) -> Array:
        """How often each row's error is drawn: as often as it counts in Sigma."""
        weights = mean_one(self.estimate.weighting.given, len(self.estimate.resid))
        weights = 1.0 * (weights > 0) if self._has_variances else weights
        return np.asarray(weights / weights.sum())

    @property
    def _has_variances(self) -> bool:
        return self.estimate.weighting.inverse_variances

    @cached_property
    def precision(self) -> Array:
        """Root weights (n, 1) if they are inverse variances, and otherwise ones."""
        given = self.estimate.weighting.given if self._has_variances else None
        weights = mean_one(given, len(self.estimate.resid))
        return np.sqrt(np.where(weights > 0, weights, 1.0))[:, None]

    @cached_property
    def _refit(self) -> Refitter:
        return Refitter(self.estimate)

    def bias_corrected(self, rng: Seed, n_jobs: int | None) -> "Bootstrap":
        """Kilian's (1998) bootstrap after the bootstrap."""
        params = self.estimate.params
        draws, _ = simulate(
            [self], coefficients, params.shape, _BIAS_DRAWS, rng, n_jobs, False
        )
        bias = draws.mean(axis=-1) - params
        truth = _remove_bias(self.estimate.layout, params[None], bias)[0]
        return replace(self, truth=truth, bias=bias)

    def innovations(self, rng: np.random.Generator, rows: int, size: int) -> Array:
        """New errors (rows, K, size)."""
        return SCHEMES[self.scheme](self, rng, rows, size)

    def series(self, rng: np.random.Generator, size: int) -> Array:
        """New samples (size, k_ar + n, K)."""
        layout, design = self.estimate.layout, self.estimate.design
        truth = self.estimate.params if self.truth is None else self.truth
        offset = design.x[:, : layout.first_lag] @ truth[: layout.first_lag]
        offset = np.vstack([np.repeat(offset[:1], self.burn, axis=0), offset])
        drive = self.innovations(rng, len(offset), size)
        if self._has_variances:
            drive[self.burn :] /= self.precision[:, :, None]
        drive += offset[:, :, None]
        start = np.repeat(self.history[:, :, None], size, axis=2)
        paths = process.propagate(layout.coefs(truth), drive, start)
        series = np.concatenate([start, paths])[self.burn :]
        return np.ascontiguousarray(series.transpose(2, 0, 1))

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        layout, series = self.estimate.layout, self.series(rng, size)
        # Signs alone leave u u' as it was, so Sigma's uncertainty needs weights.
        sigma_weights = None
        if self.scheme == "wild":
            sigma_weights = rng.exponential(size=(size, len(self.probabilities)))
        params, sigma = self._refit(series, sigma_weights)
        if self.bias is not None:
            params = _remove_bias(layout, params, self.bias)
        return Draws(layout, params, sigma)

    def regressions(
        self, rng: np.random.Generator, size: int
    ) -> Iterator[tuple[Array, Array]]:
        """The regressors (n, m) and residuals (n, K) of fits to new samples."""
        return self._refit.regressions(self.series(rng, size))


def _pick(
    rng: np.random.Generator, probabilities: Array, shape: tuple[int, int]
) -> Indices:
    if np.allclose(probabilities, probabilities[0], atol=0):
        return rng.integers(len(probabilities), size=shape)
    return rng.choice(len(probabilities), shape, p=probabilities / probabilities.sum())


def _gaussian(boot: Bootstrap, rng: np.random.Generator, rows: int, size: int) -> Array:
    return gaussian_errors(boot.estimate.sample_sigma, rng, rows, size)


def gaussian_errors(
    sigma: Array, rng: np.random.Generator, rows: int, size: int
) -> Array:
    """Errors (rows, K, size), even under a singular Sigma."""
    values, vectors = np.linalg.eigh(sigma)
    root = vectors * np.sqrt(np.maximum(values, 0))
    return np.asarray(root @ rng.standard_normal((rows, len(root), size)))


def _residual(boot: Bootstrap, rng: np.random.Generator, rows: int, size: int) -> Array:
    """Whole rows of residuals, drawn with replacement (Runkle 1987)."""
    picks = _pick(rng, boot.probabilities, (rows, size))
    return boot.errors[picks].swapaxes(1, 2)


def _wild(boot: Bootstrap, rng: np.random.Generator, rows: int, size: int) -> Array:
    """Each row's residuals times a random sign (Gonçalves and Kilian 2004)."""
    signs = 2.0 * rng.integers(2, size=(rows, 1, size)) - 1
    errors = boot.estimate.errors * boot.precision
    # A row of no weight may be an outlier, and would stay on as a regressor.
    return np.asarray((errors * (boot.probabilities > 0)[:, None])[:, :, None] * signs)


def _block(boot: Bootstrap, rng: np.random.Generator, rows: int, size: int) -> Array:
    """Moving blocks, centred by their place (Brüggemann, Jentsch and Trenkler 2016)."""
    counted = boot.probabilities > 0
    errors, probabilities = boot.errors[counted], boot.probabilities[counted]
    length = boot.block
    windows = np.lib.stride_tricks.sliding_window_view(errors, length, axis=0)
    probabilities = np.lib.stride_tricks.sliding_window_view(probabilities, length).sum(
        axis=1
    )
    starts = _pick(rng, probabilities, (-(-rows // length), size))
    centre = np.average(windows, axis=0, weights=probabilities)
    blocks = windows[starts] - centre  # (block, draw, K, length)
    return np.asarray(
        blocks.transpose(0, 3, 2, 1).reshape(-1, errors.shape[1], size)[:rows]
    )


SCHEMES: dict[
    BootstrapScheme, Callable[[Bootstrap, np.random.Generator, int, int], Array]
] = {"residual": _residual, "wild": _wild, "block": _block, "gaussian": _gaussian}


def default_block_length(rows: int) -> int:
    """Jentsch and Lunsford's rule, 5.03 n^(1/4), but no more than a quarter of n."""
    return max(min(round(5.03 * rows**0.25), rows // 4), 1)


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
