"""Sets for a ratio that hold however near zero its denominator is.

They invert the test that numerator - ratio x denominator is zero: Anderson and
Rubin's (1949), and for a VAR that of Montiel Olea, Stock and Watson (2021).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from varx_ridge._parallel import batches
from varx_ridge._types import Array, Ends
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.inference.covariance.delta import derivative, directions
from varx_ridge.inference.covariance.estimators import BiasAware, Heteroskedastic
from varx_ridge.inference.identification.proxy import Proxy


@dataclass(frozen=True, eq=False)
class Ratio:
    numerator: Array
    denominator: Array
    numerator_variance: Array
    covariance: Array
    denominator_variance: Array

    def times(self, scale: Array) -> "Ratio":
        return replace(
            self,
            numerator=self.numerator * scale,
            numerator_variance=self.numerator_variance * scale**2,
            covariance=self.covariance * scale,
        )

    def ends(self, critical: float | Array) -> Ends:
        """The roots r of (a - r b)^2 = critical^2 Var(a - r b), for the ratio a / b.

        They are infinite where b may be zero, and the set has no bounds (Fieller 1954).
        """
        square, ratio = critical**2, self.numerator / self.denominator
        # About the estimate, so that a ratio which is known exactly loses no digits.
        cross = self.covariance - ratio * self.denominator_variance
        variance = self.numerator_variance - ratio * (self.covariance + cross)
        is_known = variance <= 1e-9 * self.numerator_variance
        lead = self.denominator**2 - square * self.denominator_variance
        safe = np.where(lead > 0, lead, 1.0)
        middle = ratio - square * cross / safe
        discriminant = (square * cross) ** 2 + safe * square * np.maximum(variance, 0)
        half = np.where(lead > 0, np.sqrt(discriminant) / safe, np.inf)
        lower = np.where(is_known, ratio, middle - half)
        return lower, np.where(is_known, ratio, middle + half)


def instrumented_responses(
    fit: RidgeEstimate,
    proxy: Proxy,
    series: int,
    respond: Callable[[Array, Array], Array],
) -> Ratio:
    """Responses to a shock with a unit impact on `series`.

    `respond` maps coefficients (R, p, K, K) and impacts (R, K, 1) to responses.
    """

    def moved(params: Array, shift: Array) -> Array:
        """The numerators and their denominator, (2, R, ...)."""
        column = proxy.covariances(fit.params + params) + shift
        numerator = respond(fit.layout.coefs(fit.params + params), column[:, :, None])
        return np.array(
            np.broadcast_arrays(numerator, column[:, series, None, None, None])
        )

    point = moved(np.zeros((1, *fit.params.shape)), np.zeros(1))[:, 0]
    moments = np.zeros((3, *point.shape[1:]))
    for direction in _sources(fit, proxy, point.size):
        above, below = derivative(moved, *direction)
        moments += np.sum([above**2, above * below, below**2], axis=1)
    return Ratio(*point, *moments)


def _sources(
    fit: RidgeEstimate, proxy: Proxy, cells: int
) -> Iterator[tuple[Array, Array]]:
    """Independent errors in the params (R, m, K), and in Cov(u, z) given them (R, K).

    There is one for each row, in White's manner, and one for each term of the bias.
    """
    neqs, white = fit.layout.neqs, Heteroskedastic(fit, "HC1")
    noise = np.array([white.roots(i)[0] for i in range(neqs)]).T
    direct = np.zeros((len(noise), neqs))
    direct[proxy.rows] = proxy.scores(fit.params) * fit.inflation
    for part in batches(len(noise), cells + fit.params.size):
        yield noise[part], direct[part]
    prior = BiasAware(fit)
    for i in range(neqs) if fit.is_penalised else ():
        for params in directions(prior.roots(i)[1][None], np.eye(neqs)[:, [i]], cells):
            yield params, np.zeros(1)
