"""The shock that is correlated with an external instrument."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varx_ridge._types import Array, Mask
from varx_ridge.inference.draws import Draws, Stream
from varx_ridge.inference.identification import events

WEAK_F = 10.0  # Staiger and Stock's rule of thumb for a first stage


@dataclass(frozen=True, eq=False)
class Proxy:
    """An instrument z that is known on some of the rows.

    The impact of its shock is c / sqrt(c' Sigma^-1 c), with c = Cov(u, z) (Stock and
    Watson 2012; Mertens and Ravn 2013).
    """

    rows: Mask  # of the regression; the arrays hold only these
    x: Array
    y: Array
    instrument: Array
    weights: Array
    target: int
    residual_rows: float
    sign: float = 1.0

    @cached_property
    def centred(self) -> Array:
        """The instrument less its mean, times the roots of the rows' shares."""
        mean = self._shares @ self.instrument
        return np.asarray(np.sqrt(self._shares) * (self.instrument - mean))

    @cached_property
    def _shares(self) -> Array:
        return np.asarray(self.weights / self.weights.sum())

    def covariances(self, params: Array, noise: Array | float = 0.0) -> Array:
        """Cov(u, z) as (R, K), with any `noise` (R, n) added to `centred`."""
        loadings = np.atleast_2d(np.sqrt(self._shares) * (self.centred + noise))
        return np.asarray(
            loadings @ self.y - ((loadings @ self.x)[:, None] @ params)[:, 0]
        )

    def scores(self, params: Array) -> Array:
        """Each row's share (n, K) of the error in Cov(u, z), were `params` known."""
        shares, resid = self._shares, self.y - self.x @ params
        terms = (np.sqrt(shares) * self.centred)[:, None] * (resid - shares @ resid)
        return np.asarray(terms - np.outer(shares, terms.sum(axis=0)))

    def _noise(self, rng: np.random.Generator, size: int) -> Array:
        """Loadings (R, n) on the residuals, which give Cov(u, z) its sampling error.

        It is a wild bootstrap of their regression on the instrument; see `events`.
        """
        z = self.centred
        share = (events.leverages(z) ** 2).sum()
        dof = events.degrees_of_freedom(share)
        noise = np.sqrt(z**2 + share * (z**2).mean()) * rng.normal(size=(size, len(z)))
        fitted = np.array([np.sqrt(self._shares), z / np.linalg.norm(z)])
        noise -= noise @ fitted.T @ fitted
        return np.asarray(noise * np.sqrt(dof / rng.chisquare(dof, (size, 1))))

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        """c / sqrt(c' Sigma^-1 c) for c = Cov(u, z) (Stock and Watson 2012).

        A draw adds sampling error to c. Its c' Sigma^-1 c then has a bias correction of
        our own: the squares across the estimate's direction are subtracted, not added,
        and the result is divided by 1 + (K - 1) / (n - df).
        """
        column = self.covariances(draws.params)[:, :, None]
        whitened = np.linalg.solve(draws.factor, column)
        if rng is None:
            size = np.linalg.norm(whitened, axis=1, keepdims=True)
            return np.asarray(self.sign * column / size)
        noise = self._noise(rng, len(draws.params))
        column = self.covariances(draws.params, noise)[:, :, None]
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
        """F of the target's residual on the instrument: usual, and White's (HC1).

        A few events make White's far too large by chance, so there the usual caps it.
        """
        shares, z = self._shares, self.centred
        resid = (self.y - self.x @ params)[:, self.target]
        u = np.sqrt(shares) * (resid - shares @ resid)
        error, dof = u - z * (z @ u) / (z @ z), len(z) - 2
        usual = (z @ u) ** 2 / (len(z) * shares @ z**2) / (error @ error / dof)
        robust = (z @ u) ** 2 / (z**2 @ error**2) * dof / len(z)
        is_capped = events.has_few_events(z)
        return float(usual), float(min(robust, usual) if is_capped else robust)
