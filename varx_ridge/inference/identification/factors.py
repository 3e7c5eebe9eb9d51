"""Impact matrices that follow from Sigma by a formula, or are given."""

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
    """Sigma e_j / sqrt(s_jj): each shock as if first (Pesaran and Shin 1998)."""
    return draws.sigma / np.sqrt(np.diagonal(draws.sigma, axis1=1, axis2=2))[:, None]


@dataclass(frozen=True, eq=False)
class LongRunImpact:
    """Blanchard and Quah: in this order, the summed responses form a lower triangle."""

    order: Indices
    signs: Array | float = 1.0

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        rotation = long_run_rotation(draws.coefs, draws.factor, self.order)
        impact = (draws.factor @ rotation)[:, :, np.argsort(self.order)] * self.signs
        # Under block exogeneity, a zero in the long run is one on impact too.
        size = np.linalg.norm(impact, axis=2, keepdims=True)
        return np.asarray(np.where(np.abs(impact) < ZERO * size, 0.0, impact))


def long_run_rotation(
    coefs: Array, factor: Array, order: Indices | slice = slice(None)
) -> Array:
    """Q such that (I - sum_l A_l)^-1 F Q is lower triangular, where F F' = Sigma."""
    effects = (process.long_run(coefs) @ factor)[..., order, :]
    # QR gives the rotation without squaring a matrix that is huge near a unit root.
    rotation, upper = np.linalg.qr(effects.swapaxes(-1, -2))
    return np.asarray(rotation * np.sign(np.diagonal(upper, 0, -2, -1))[..., None, :])


@dataclass(frozen=True, eq=False)
class RecursiveImpact:
    """Cholesky in some order. Column j stays the shock to series j."""

    order: Indices
    signs: Array | float = 1.0

    @property
    def rank(self) -> Indices:
        return np.argsort(self.order)

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        if (np.diff(self.order) > 0).all():
            return draws.root * self.signs
        root = cholesky(draws.sigma[:, self.order][:, :, self.order])
        return root[:, self.rank][:, :, self.rank] * self.signs


@dataclass(frozen=True, eq=False)
class FixedImpact:
    matrix: Array

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        return self.matrix[None]


@dataclass(frozen=True, eq=False)
class PermutedImpact:
    """Recursive shocks in other columns, or with other signs."""

    recursive: RecursiveImpact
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
        multipliers = np.zeros_like(factor)
        multipliers[:, i, j] = np.linalg.solve(gram, -factor[:, i, j, None])[..., 0]
        turn = factor.swapaxes(1, 2) @ multipliers
        half = (turn - turn.swapaxes(1, 2)) / 2
        factor = factor @ np.linalg.solve(identity - half, identity + half)
    found = np.abs(factor[:, i, j]).max(axis=1) < 1e-8
    return np.where(found[:, None, None], factor * ~zeros, np.nan)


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
