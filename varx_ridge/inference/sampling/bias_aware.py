"""The default draws from one fit: its posterior, allowing for small-sample bias.

The default bands pool those of the evidence-tuned fit and of a lighter one.
docs/methods.rst has the mathematics.
"""

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.estimation.estimate import shrink_correlations
from varx_ridge.estimation.reorder import reorder_estimate, reordered_columns
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.inference.draws import Draws, Ordering
from varx_ridge.inference.identification.factors import long_run_rotation
from varx_ridge.solvers.regression import times, triangle_of, weighted

# benchmarks/bands.py varies these two.
MAX_CORRECTION = 1.0  # times Pope's; each draw takes a uniform share up to this
MIN_DOF_PER_SERIES = 2.0


def diagonal_share(fit: RidgeEstimate) -> float:
    """The share of its rows that Sigma lacks, and takes from a diagonal prior."""
    needed = MIN_DOF_PER_SERIES * fit.layout.neqs
    return max(1 - float(fit.residual_rows.mean()) / needed, 0.0)


class BiasAwareSampler:
    """b_i = b^_i + U c_i + A_i (Z u_i + L_i^(1/2) e_i), u and e from a drawn Sigma.

    Pope's correction c is rough near a unit root, so its share U is drawn too.
    All work is done with the series in the scheme's order, or else in one that the
    data decide, so that the order of the columns changes no draw. Under a `factor` it
    changes the draws, and not their distribution.
    """

    def __init__(
        self, fit: RidgeEstimate, correction: Array, ordering: Ordering | None = None
    ) -> None:
        self.ordering, self.layout, neqs = ordering, fit.layout, fit.layout.neqs
        self.numbers = 4 * fit.params.size + 4 * neqs**2
        self.order = np.array(ordering.series) if ordering else _own_order(fit)
        self.columns = reordered_columns(self.layout, self.order)
        self.in_place = bool((self.order == np.arange(neqs)).all())
        if not self.in_place:
            fit = reorder_estimate(fit, self.order.tolist())
        self.center = fit.params.T[:, None]
        self.correction = correction[np.ix_(self.columns, self.order)].T[:, None]
        self.errors = CoefficientNoise(fit)
        self.dof = max(float(fit.residual_rows.mean()), MIN_DOF_PER_SERIES * neqs)
        share = max(diagonal_share(fit), 1e-9)
        self.root = np.linalg.cholesky(shrink_correlations(fit.sample_sigma, share))
        if ordering and ordering.long_run:  # so that its columns are the shocks
            self.root = self.root @ long_run_rotation(fit.coefs, self.root)
        self.factor = ordering.factor if ordering else None
        self.impact = self._as_factored(self.root[None])

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        root, share = self._roots(rng, size), rng.uniform(0, MAX_CORRECTION, size)
        coefficients = self.errors.draw(rng, root)
        coefficients += self.center
        coefficients += share[:, None] * self.correction
        if not self.in_place:
            rank = np.argsort(self.order)
            coefficients = coefficients[rank].take(np.argsort(self.columns), axis=2)
            root = root[:, rank]
        params = coefficients.transpose(1, 2, 0)
        return Draws(self.layout, params, factor=root, is_lower=self.is_lower)

    def _roots(self, rng: np.random.Generator, size: int) -> Array:
        """Factors (R, K, K) of Sigma.

        The estimated factor is the true one times Bartlett's triangle, which is
        inverted: exactly right for the recursive shocks in that order. Another
        scheme's impact P is estimated again from the simulated covariance, as P*, and
        the root is multiplied by P P*^-1. So Sigma stays free of any restrictions.
        Without either, it is the inverse Wishart with each series as if first.
        """
        places = np.arange(self.layout.neqs)
        triangle = bartlett(
            rng, size, self.dof + (-places if self.ordering else places)
        )
        if self.factor:
            simulated = self._as_factored(self.root @ triangle / np.sqrt(self.dof))
            return np.asarray(self.impact @ np.linalg.solve(simulated, self.root[None]))
        root = np.broadcast_to(self.root * np.sqrt(self.dof), triangle.shape)
        # The transposed system is upper triangular, so nothing is pivoted.
        return np.linalg.solve(triangle.swapaxes(1, 2), root.swapaxes(1, 2)).swapaxes(
            1, 2
        )

    def _as_factored(self, roots: Array) -> Array:
        """The scheme's own factors of the covariances that have these roots, if any."""
        if self.factor is None:
            return roots
        params = np.repeat(self.center.transpose(1, 2, 0), len(roots), axis=0)
        found = self.factor(Draws(self.layout, params, factor=roots), None)
        return np.where(np.isnan(found).any(axis=(1, 2), keepdims=True), roots, found)

    @property
    def is_lower(self) -> bool:
        is_long_run = self.ordering and self.ordering.long_run
        return self.in_place and not (is_long_run or self.factor)


class CoefficientNoise:
    """Posterior errors (K, R, m) of one ridge fit, under factors (R, K, K) of Sigma.

    The prior is as correlated across equations as the errors are.
    """

    def __init__(self, fit: RidgeEstimate) -> None:
        self.solution, data = fit.solution, fit.data
        self.prior_sd = fit.prior_sd.T[:, None, :]
        self.noise_root = None
        if data.weights is not None and fit.weighting.inverse_variances:
            self.noise_root = np.sqrt(fit.mean_weight) * np.eye(len(data.x))
        elif data.weights is not None:
            self.noise_root = triangle_of(weighted(data.basis, data.weights))

    def draw(self, rng: np.random.Generator, root: Array) -> Array:
        """H noise + (I - H x) prior: sampling error, and the bias of shrinkage."""
        x = self.solution.data.x
        noise = _correlated(rng, root, len(x))
        if self.noise_root is not None:
            noise = noise @ self.noise_root
        if not self.prior_sd.any():
            return self.solution.apply(noise)
        prior = _correlated(rng, root, x.shape[1])
        prior *= self.prior_sd
        noise -= times(prior, x.T)
        errors = self.solution.apply(noise)
        errors += prior
        return errors


def _correlated(rng: np.random.Generator, root: Array, count: int) -> Array:
    """Normals (K, R, count) whose covariance over equations has the factors `root`."""
    size, neqs, _ = root.shape
    out = np.empty((neqs, size, count))
    np.matmul(root, rng.standard_normal((size, neqs, count)), out=out.swapaxes(0, 1))
    return out


def bartlett(rng: np.random.Generator, size: int, dof: Array) -> Array:
    """Lower triangles T of normals, with chi variables of `dof` (K,) on the diagonal.

    With dof = n, n - 1, ..., T T' is Wishart with n degrees of freedom (Bartlett 1933).
    """
    neqs, diagonal = len(dof), np.arange(len(dof))
    triangle = np.tril(rng.standard_normal((size, neqs, neqs)), -1)
    triangle[:, diagonal, diagonal] = np.sqrt(rng.chisquare(dof, (size, neqs)))
    return triangle


def _own_order(fit: RidgeEstimate) -> Indices:
    """An order of the series that depends on neither their places nor their units."""
    y = fit.design.y
    return np.argsort(np.diff(y, axis=0).var(axis=0) / y.var(axis=0), kind="stable")
