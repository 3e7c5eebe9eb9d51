"""Sets for a ratio that hold however near zero its denominator is.

They invert the test that numerator - ratio x denominator is zero: Anderson and
Rubin's (1949), and for a VAR that of Montiel Olea, Stock and Watson (2021).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from varx_ridge._types import Array, Ends
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.inference.covariance.estimators import BiasAware, Heteroskedastic
from varx_ridge.inference.identification.proxy import Proxy

_STEP = 1e-4  # in standard errors
_BATCH_NUMBERS = 2_000_000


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
        """Infinite where the denominator may be zero, and the set has no bounds."""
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
        return (
            np.where(is_known, ratio, middle - half),
            np.where(is_known, ratio, middle + half),
        )


def instrumented_responses(
    fit: RidgeEstimate,
    proxy: Proxy,
    series: int,
    respond: Callable[[Array, Array], Array],
) -> Ratio:
    """Responses to a shock with a unit impact on `series`.

    `respond` maps coefficients (R, p, K, K) and impacts (R, K, 1) to responses.
    """

    def at(params: Array, shift: Array | float) -> tuple[Array, Array]:
        column = proxy.covariances(params) + shift
        numerator = respond(fit.layout.coefs(params), column[:, :, None])
        return numerator, column[:, series, None, None, None]

    numerator, denominator = at(fit.params[None], 0.0)
    moments = np.zeros((3, *numerator.shape[1:]))
    for params, shift in _sources(fit, proxy, numerator.size):
        up, down = (at(fit.params + h * params, h * shift) for h in (_STEP, -_STEP))
        above, below = ((a - b) / (2 * _STEP) for a, b in zip(up, down, strict=True))
        products = [above**2, above * below, below**2 + 0 * above]
        moments += np.sum(products, axis=1)
    return Ratio(numerator[0], denominator[0], *moments)


def _sources(
    fit: RidgeEstimate, proxy: Proxy, cells: int
) -> Iterator[tuple[Array, Array]]:
    """Independent errors in the params (R, m, K), and in Cov(u, z) given them (R, K).

    There is one for each row, in White's manner, and one for each term of the bias.
    """
    size, neqs = fit.params.shape
    step = max(_BATCH_NUMBERS // (cells + size * neqs), 1)
    white = Heteroskedastic(fit, "HC1")
    noise = np.array([white.roots(i)[0] for i in range(neqs)]).T
    direct = np.zeros((len(noise), neqs))
    direct[proxy.rows] = proxy.scores(fit.params) * fit.inflation
    for start in range(0, len(noise), step):
        yield noise[start : start + step], direct[start : start + step]
    prior = BiasAware(fit)
    for equation in range(neqs) if fit.is_penalised else ():
        bias = prior.roots(equation)[1].T
        for start in range(0, size, step):
            params = bias[start : start + step, :, None] * np.eye(neqs)[equation]
            yield params, np.zeros((len(params), neqs))
