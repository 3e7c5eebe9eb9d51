"""Impact matrices (R, K, s) of identified shocks, one for each draw."""

from dataclasses import dataclass

import numpy as np

from varx_ridge import process
from varx_ridge._checks import require_memory
from varx_ridge._types import Array, Indices, Mask
from varx_ridge.inference.draws import Draws, Stream, cholesky

ZERO = 1e-12  # of a series' standard deviation


def innovations(draws: Draws, rng: Stream) -> Array:
    """A unit innovation in each equation."""
    return np.eye(draws.layout.neqs)[None]


def generalised(draws: Draws, rng: Stream) -> Array:
    """Pesaran and Shin: each shock as if its series were ordered first."""
    return draws.sigma / np.sqrt(np.diagonal(draws.sigma, axis1=1, axis2=2))[:, None]


def long_run(draws: Draws, rng: Stream) -> Array:
    """Blanchard and Quah: the summed responses form a lower triangle."""
    return draws.factor @ long_run_rotation(draws.coefs, draws.factor)


def long_run_rotation(coefs: Array, factor: Array) -> Array:
    # QR gives the rotation without squaring a matrix that is huge near a unit root.
    rotation, upper = np.linalg.qr((process.long_run(coefs) @ factor).swapaxes(-1, -2))
    return np.asarray(rotation * np.sign(np.diagonal(upper, 0, -2, -1))[..., None, :])


@dataclass(frozen=True, eq=False)
class Recursive:
    """Cholesky in some order. Column j stays the shock to series j."""

    order: Indices

    @property
    def rank(self) -> Indices:
        return np.argsort(self.order)

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        if (np.diff(self.order) > 0).all():
            return draws.root
        root = cholesky(draws.sigma[:, self.order][:, :, self.order])
        return root[:, self.rank][:, :, self.rank]


@dataclass(frozen=True, eq=False)
class Known:
    matrix: Array

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        return self.matrix[None]


@dataclass(frozen=True, eq=False)
class Rearranged:
    """Recursive shocks in other columns, or with other signs."""

    recursive: Recursive
    columns: Indices
    signs: Array

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        return self.recursive(draws, rng)[:, :, self.columns] * self.signs


@dataclass(frozen=True, eq=False)
class NearestFactor:
    """The factor of each Sigma that is nearest a given one, and has its zeros."""

    matrix: Array

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        left, _, right = np.linalg.svd(np.linalg.solve(self.matrix, draws.factor))
        factor = draws.factor @ (left @ right).swapaxes(1, 2)
        scale = np.linalg.norm(self.matrix, axis=1)[:, None]
        zeros = np.abs(self.matrix / scale) < ZERO
        if zeros.any():
            factor = _rotated_to_zeros(factor / scale, zeros) * scale
        return np.asarray(factor)


def _rotated_to_zeros(factor: Array, zeros: Mask) -> Array:
    """Newton's method, by the smallest rotations; NaN where it finds none."""
    (i, j), identity = np.nonzero(zeros), np.eye(len(zeros))
    require_memory(
        3.0 * len(factor) * len(i) ** 2,
        f"Keeping {len(i)} zeros in each draw",
        "Use fewer series, or Cholesky.",
    )
    overlap = (factor @ factor.swapaxes(1, 2))[:, i[:, None], i] * (j[:, None] == j)
    for _ in range(30):
        if np.abs(factor[:, i, j]).max() < 1e-14:
            break
        crossed = factor[:, i[:, None], j]
        gram = overlap - crossed * crossed.swapaxes(1, 2) + 1e-12 * np.eye(len(i))
        pull = np.zeros_like(factor)
        pull[:, i, j] = np.linalg.solve(gram, -factor[:, i, j, None])[..., 0]
        half = (factor.swapaxes(1, 2) @ pull - pull.swapaxes(1, 2) @ factor) / 2
        factor = factor @ np.linalg.solve(identity - half, identity + half)
    found = np.abs(factor[:, i, j]).max(axis=1) < 1e-8
    return np.where(found[:, None, None], factor * ~zeros, np.nan)


@dataclass(frozen=True, eq=False)
class Proxy:
    """The shock that is correlated with an instrument on some of the rows."""

    x: Array
    y: Array
    instrument: Array
    weights: Array
    target: int
    residual_rows: float
    sign: float = 1.0

    def covariances(self, params: Array, weights: Array) -> Array:
        """Cov(u, z) as (R, K), under row weights (R, n)."""
        weights = weights / weights.sum(axis=1, keepdims=True)
        centred = weights * (self.instrument - (weights @ self.instrument)[:, None])
        return np.asarray(
            centred @ self.y - ((centred @ self.x)[:, None] @ params)[:, 0]
        )

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        column = self.covariances(draws.params, self.weights[None])[:, :, None]
        whitened = np.linalg.solve(draws.factor, column)
        if rng is None:
            size = np.linalg.norm(whitened, axis=1, keepdims=True)
            return np.asarray(self.sign * column / size)
        # Residuals and instrument are reweighted together (a Bayesian bootstrap).
        weights = self.weights * rng.exponential(size=(len(draws.params), len(self.y)))
        column = self.covariances(draws.params, weights)[:, :, None]
        drawn = np.linalg.solve(draws.factor, column)
        # The size is a sum of K squares. Noise across the shock's direction is in it
        # twice, from the sample and from the draw, and a drawn Sigma inflates it too.
        squares = (drawn**2).sum(axis=1)
        along = (drawn * whitened).sum(axis=1) ** 2 / (whitened**2).sum(axis=1)
        squares = (2 * along - squares) / (
            1 + (column.shape[1] - 1) / self.residual_rows
        )
        # No shock moves a series by more than its whole standard deviation.
        least = (column[..., 0] ** 2 / (draws.factor**2).sum(axis=2)).max(axis=1)
        size = np.sqrt(np.maximum(squares[:, 0], least))[:, None, None]
        return np.asarray(self.sign * column / size)

    def first_stage(self, params: Array) -> tuple[float, float]:
        """F of the target's residual on the instrument: usual, and White's (HC1)."""
        weights = self.weights / self.weights.mean()
        resid = (self.y - self.x @ params)[:, self.target]
        z, u = (
            np.sqrt(weights) * (series - weights @ series / len(series))
            for series in (self.instrument, resid)
        )
        error, dof = u - z * (z @ u) / (z @ z), len(z) - 2
        usual = (z @ u) ** 2 / (weights @ z**2) / (error @ error / dof)
        return float(usual), float((z @ u) ** 2 / (z**2 @ error**2) * dof / len(z))


@dataclass(frozen=True, eq=False)
class Signs:
    """Rotations of the Cholesky factor under which responses have given signs."""

    signs: Array  # (horizons, K, s) of 1, -1, and 0 where free
    point: Array | None = None
    tries: int = 64

    def rotations(
        self, theta: Array, rng: np.random.Generator
    ) -> tuple[Array, np.ndarray]:
        """A uniform rotation (R, K, s) for each theta, and whether it is admissible."""
        neqs, count = self.signs.shape[1:]
        rotation, upper = np.linalg.qr(rng.standard_normal((len(theta), neqs, count)))
        rotation *= np.sign(np.diagonal(upper, axis1=1, axis2=2))[:, None]
        agreement = theta @ rotation[:, None] * self.signs
        right = (agreement >= 0).all(axis=(1, 2))
        # A shock that is wrong everywhere is right with the opposite sign.
        opposite = (agreement <= 0).all(axis=(1, 2))
        return rotation * np.where(right, 1, -1)[:, None], (right | opposite).all(
            axis=1
        )

    def cholesky_responses(self, draws: Draws) -> Array:
        return process.responses(draws.coefs, len(self.signs) - 1, draws.factor)

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        if rng is None:
            assert self.point is not None
            return self.point[None]
        theta = self.cholesky_responses(draws)
        chosen = np.full((len(theta), *self.signs.shape[1:]), np.nan)
        pending = np.arange(len(theta))
        for _ in range(self.tries):
            rotation, fine = self.rotations(theta[pending], rng)
            chosen[pending[fine]], pending = rotation[fine], pending[~fine]
            if not len(pending):
                break
        return np.asarray(draws.factor @ chosen)


def structural_shocks(
    impact: Array, sigma: Array, resid: Array, correlated: bool
) -> Array:
    """The shocks (R, n, s) behind residuals (R, n, K), by GLS on their impact."""
    weighted = np.linalg.solve(sigma, impact)
    precision = impact.swapaxes(1, 2) @ weighted
    if correlated:
        return np.asarray(
            resid @ weighted / np.diagonal(precision, axis1=1, axis2=2)[:, None]
        )
    return np.asarray(resid @ weighted @ np.linalg.inv(precision))
