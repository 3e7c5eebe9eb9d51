"""A user's function as a statistic of draws, and the checks of its bands."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varx_ridge._checks import is_number
from varx_ridge._types import Array, Data
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.frames import as_block, is_bare, series_name
from varx_ridge.data.sample import Sample
from varx_ridge.errors import CoverageWarning, IdentificationWarning, InputError, warn
from varx_ridge.inference.draws import Draws, Ordering, Stream
from varx_ridge.inference.identification.bias import miscentring
from varx_ridge.inference.sampling.simulation import simulate

ImpactFunction = Callable[[Array, Array], Data]
# These only decide warnings.
_PILOT_DRAWS = 100
_MAX_REVERSED = 0.1  # of the draws; a sign that is left free turns up to half
_MAX_ABSENT = 0.05  # of the draws: as many as a 95% band leaves out
_MAX_MISCENTRING = 1.0  # standard deviations, at which a 95% band covers 0.83


@dataclass(frozen=True, eq=False)
class FunctionImpact:
    function: ImpactFunction
    sample: Sample
    point: Array  # its value at the estimate

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        pairs = zip(draws.coefs.copy(), draws.sigma.copy(), strict=True)
        return np.array([self._of_one(*pair) for pair in pairs])

    def warn_of_bands(
        self, fitted: Fitted, ordering: Ordering | None, is_centred: bool
    ) -> None:
        """From a few of the default draws, whichever method makes the bands.

        `is_centred` says that `ordering` undoes the impacts' bias by construction.
        """
        samplers = fitted.uncertainty.samplers(ordering)
        shape = self.point.shape[1:]
        agreement, count = simulate(samplers, self._agreement, shape, _PILOT_DRAWS, 0)
        if (agreement < 0).mean(axis=1).max() > _MAX_REVERSED:
            warn(
                "In many draws the function's shock points against its value at the "
                "estimate. An eigenvector has no sign of its own: fix one in the "
                "function, as by a response that must be positive.",
                IdentificationWarning,
            )
        elif (absent := 1 - count / _PILOT_DRAWS) > _MAX_ABSENT:
            warn(
                f"The function gives NaN for about {absent:.0%} of the draws. The "
                "bands leave those out, and so take it as known that the shocks exist.",
                IdentificationWarning,
            )
        elif not is_centred:
            fit = fitted.uncertainty.undersmoothed
            off = miscentring(self, fit, samplers[0].draw, _PILOT_DRAWS)
            if off > _MAX_MISCENTRING:
                warn(
                    f"With {fit.layout.neqs} series, noise in the residual covariance "
                    "biases the function's impacts, so their bands may cover too "
                    "rarely. Use fewer series, or a recursive scheme.",
                    CoverageWarning,
                )

    def _agreement(self, draws: Draws, rng: Stream) -> Array:
        """p' Sigma^-1 p^ for each shock, which does not depend on the series' units."""
        whitened = np.linalg.solve(draws.sigma, self(draws, rng))
        return np.asarray((whitened * self.point).sum(axis=1))

    def _of_one(self, coefs: Array, sigma: Array) -> Array:
        value = self.function(coefs, sigma)
        if is_number(value) and np.isnan(value):
            return np.full(self.point.shape, np.nan)
        matrix = read_impact(value, self.sample)[0]
        if matrix.shape != self.point.shape:
            raise InputError(
                f"The function gave impacts of shape {self.point.shape} for the "
                f"estimate, and {matrix.shape} for a draw. Return the same shocks."
            )
        return matrix


def read_impact(given: Data, sample: Sample) -> tuple[Array, list[str]]:
    """An impact matrix with its rows in the series' order, and its shocks' names."""
    neqs = len(sample.names)
    wanted = f"The impact matrix needs {neqs} rows of finite numbers, and a column for"
    if isinstance(given, Mapping) and all(map(is_number, given.values())):
        given = pd.Series(dict(given))
    try:
        block = as_block(given, "The impact matrix", "shock")
    except InputError:
        raise InputError(f"{wanted} each shock; got {given!r:.60}.") from None
    matrix, names = block.values, list(map(series_name, block.columns))
    if len(matrix) != neqs or not 0 < matrix.shape[1] <= neqs:
        raise InputError(f"{wanted} at most {neqs} shocks; got shape {matrix.shape}.")
    if block.index is not None:
        rows = pd.DataFrame(matrix, block.index)
        matrix = sample.in_series_order(rows, "The impact matrix", axis=0)
    is_numbered = is_bare(block.columns) and set(names) != set(sample.names)
    is_unnamed = not block.named or is_numbered
    return matrix, sample.names if is_unnamed and len(names) == neqs else names
