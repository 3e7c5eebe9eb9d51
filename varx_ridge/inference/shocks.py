"""Impact matrices (R, K, s) of identified shocks, one for each draw."""

from dataclasses import dataclass

import numpy as np

from varx_ridge import process
from varx_ridge._checks import Array, Indices
from varx_ridge.inference.draws import Draws, cholesky

Generator = np.random.Generator | None


def innovations(draws: Draws, rng: Generator) -> Array:
    """A unit innovation in each equation."""
    return np.eye(draws.layout.neqs)[None]


def generalised(draws: Draws, rng: Generator) -> Array:
    """Pesaran and Shin: each shock as if its series were ordered first."""
    return draws.sigma / np.sqrt(np.diagonal(draws.sigma, axis1=1, axis2=2))[:, None]


def long_run(draws: Draws, rng: Generator) -> Array:
    """Blanchard and Quah: the summed responses form a lower triangle."""
    effects = process.long_run(draws.coefs) @ draws.root
    # QR gives the rotation without squaring a matrix that is huge near a unit root.
    rotation, upper = np.linalg.qr(effects.swapaxes(1, 2))
    signs = np.sign(np.diagonal(upper, axis1=1, axis2=2))[:, None]
    return np.asarray(draws.root @ rotation * signs)


@dataclass(frozen=True, eq=False)
class Recursive:
    """Cholesky in some order. Column j stays the shock to series j."""

    order: Indices

    @property
    def rank(self) -> Indices:
        return np.argsort(self.order)

    def __call__(self, draws: Draws, rng: Generator) -> Array:
        if (np.diff(self.order) > 0).all():
            return draws.root
        root = cholesky(draws.sigma[:, self.order][:, :, self.order])
        return root[:, self.rank][:, :, self.rank]


@dataclass(frozen=True, eq=False)
class Given:
    """A matrix that is known, or else a known rotation of the Cholesky factor."""

    matrix: Array
    rotates: bool

    def __call__(self, draws: Draws, rng: Generator) -> Array:
        return draws.root @ self.matrix if self.rotates else self.matrix[None]


@dataclass(frozen=True, eq=False)
class Proxy:
    """The shock that is correlated with an instrument on some of the rows."""

    x: Array
    y: Array
    instrument: Array
    weights: Array
    target: int
    sign: float = 1.0

    def covariances(self, params: Array, weights: Array) -> Array:
        """Cov(u, z) as (R, K), under row weights (R, n)."""
        weights = weights / weights.sum(axis=1, keepdims=True)
        centred = weights * (self.instrument - (weights @ self.instrument)[:, None])
        return np.asarray(
            centred @ self.y - ((centred @ self.x)[:, None] @ params)[:, 0]
        )

    def __call__(self, draws: Draws, rng: Generator) -> Array:
        weights = self.weights[None]
        if rng is not None:
            # Residuals and instrument are reweighted together (a Bayesian bootstrap).
            weights = weights * rng.exponential(size=(len(draws.params), len(self.y)))
        column = self.covariances(draws.params, weights)[:, :, None]
        size = np.linalg.norm(
            np.linalg.solve(draws.root, column), axis=1, keepdims=True
        )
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
        usual = (z @ u) ** 2 / (z @ z) / (error @ error / dof)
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
        return process.responses(draws.coefs, len(self.signs) - 1, draws.root)

    def __call__(self, draws: Draws, rng: Generator) -> Array:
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
        return draws.root @ chosen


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
