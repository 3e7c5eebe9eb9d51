"""Stacks of plausible parameters, and what a statistic of them is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varx_ridge._types import Array
from varx_ridge.data.layout import Layout
from varx_ridge.errors import InputError, advice
from varx_ridge.estimation.estimate import Estimate, is_singular


def singular_sigma() -> str:
    return (
        "The residual covariance is singular: there are too many series for the "
        "observations, or one is an exact mix of others. "
    ) + advice(
        "Use results.shrink_sigma() for a shrunken one.",
        for_the_command="Use fewer series.",
    )


class Draws:
    """R sets of coefficients (R, m, K), with covariances or any factors of them."""

    def __init__(
        self,
        layout: Layout,
        params: Array,
        sigma: Array | None = None,
        factor: Array | None = None,
        is_lower: bool = False,
        rotation: Array | None = None,  # of `factor`, if the sampler draws it too
    ) -> None:
        self.layout, self.params, self.rotation = layout, params, rotation
        self._sigma, self._factor, self.is_lower = sigma, factor, is_lower

    @classmethod
    def of(cls, estimate: Estimate) -> "Draws":
        """The estimate itself, as a stack of one."""
        return cls(estimate.layout, estimate.params[None], estimate.sigma[None])

    @cached_property
    def coefs(self) -> Array:
        return self.layout.coefs(self.params)

    @cached_property
    def sigma(self) -> Array:
        if self._sigma is not None:
            return self._sigma
        return self.factor @ self.factor.swapaxes(1, 2)

    @cached_property
    def factor(self) -> Array:
        """Some F with F F' = Sigma."""
        return cholesky(self.sigma) if self._factor is None else self._factor

    @cached_property
    def root(self) -> Array:
        """The Cholesky factor."""
        if self.is_lower or self._factor is None:
            return self.factor
        return cholesky(self.sigma)


Stream = np.random.Generator | None  # None asks for the point estimate
# Maps R draws to (R, horizon, ...). NaN marks a draw for which it does not exist.
Statistic = Callable[[Draws, Stream], Array]


@dataclass(frozen=True)
class Ordering:
    """The recursion that a scheme imposes, on impact or in the long run.

    A scheme that factors Sigma in any other way gives that `factor`, with the series in
    their own order.
    """

    series: tuple[int, ...]
    long_run: bool = False
    factor: Statistic | None = None


def coefficients(draws: Draws, rng: Stream) -> Array:
    return draws.params


def cholesky(sigma: Array) -> Array:
    """Lower factors of a stack (R, K, K) of residual covariances."""
    if len(sigma) == 1 and is_singular(sigma[0]):
        raise InputError(singular_sigma())
    try:
        return np.linalg.cholesky(sigma)
    except np.linalg.LinAlgError:
        raise InputError(singular_sigma()) from None
