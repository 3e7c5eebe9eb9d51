"""Shocks whose impact the user gives, as a matrix or as a function."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list, is_number
from varx_ridge._types import Array, Data, Names
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.schemes.function import (
    FunctionImpact,
    ImpactFunction,
    read_impact,
)
from varx_ridge.analysis.structural.schemes.identification import Identification
from varx_ridge.analysis.structural.schemes.naming import sign_flipped
from varx_ridge.analysis.structural.schemes.shocks import Shocks
from varx_ridge.data.frames import (
    are_the_series,
    as_block,
    select_columns,
    series_name,
)
from varx_ridge.errors import InputError, listing
from varx_ridge.estimation.estimate import is_singular
from varx_ridge.inference.draws import Ordering, cholesky
from varx_ridge.inference.identification import factors as impacts
from varx_ridge.inference.identification.bias import recursion_in, zeros_first


@dataclass(frozen=True, eq=False)
class Impact(Identification):
    """Shocks with a given effect on impact, or a scheme of your own.

    Parameters
    ----------
    matrix : array, DataFrame or dict, (K, s), or a function
        A column for each shock, or one shock's impact by series. Labels are matched to
        the series by name. If P P' equals `sigma_u`, bands let P vary with the
        covariance, and keep its zeros. Otherwise they take it as known.

        A function ``f(coefs, sigma)`` gets the lag matrices (p, K, K) and the residual
        covariance (K, K), and returns such a matrix. It is applied to the estimate and
        to every draw behind a band, so it must fix each shock's sign. It may return NaN
        for a draw under which the shocks do not exist. If its zeros are those of a
        recursion, on impact or in the long run, it gets that scheme's bands.
    names : list of str, optional
        The shocks' names, in place of the columns' labels.

    Examples
    --------
    >>> scheme = vr.Impact(pd.DataFrame({"policy": [0, 0, 0.25]}, endog.columns))
    >>> res.irf(8, identification=scheme).irfs[0, :, 0].tolist()
    [0.0, 0.0, 0.25]
    >>> own = vr.Impact(lambda coefs, sigma: np.linalg.cholesky(sigma)[:, -1], ["rate"])
    >>> res.irf(8, identification=own).conf_int(repl=200)[0].shape
    (9, 3, 1)
    """

    matrix: Data | ImpactFunction
    names: Names = None

    def __post_init__(self) -> None:
        given = self.matrix
        if isinstance(given, Mapping) and all(map(is_number, given.values())):
            object.__setattr__(self, "matrix", pd.Series(dict(given)))

    def in_series_order(self, columns: pd.Index) -> "Impact":
        if callable(self.matrix) or self.names is not None:
            return self
        block = as_block(self.matrix, "The impact matrix", "shock")
        if not (block.named and are_the_series(block.columns, columns)):
            return self
        values = select_columns(block, columns, "The impact matrix").values
        return Impact(pd.DataFrame(values, block.index, columns))

    def bind(self, fitted: Fitted) -> Shocks:
        given, sigma, neqs = self.matrix, fitted.estimate.sigma, len(fitted.names)
        coefs = fitted.estimate.coefs.copy()
        point = given(coefs, sigma.copy()) if callable(given) else given
        matrix, names = read_impact(point, fitted.sample)
        if np.isnan(matrix).any():
            raise InputError("The impact matrix must be complete, but it holds NaN.")
        if self.names is not None:
            names = list(map(series_name, as_list(self.names)))
            if not len(names) == len(set(names)) == matrix.shape[1]:
                raise InputError(
                    f"names must give each of the {matrix.shape[1]} shocks a name of "
                    f"its own; got {listing(names)}."
                )
        own = list(range(neqs)) if names == fitted.names else None
        shocks = Shocks(
            names,
            "given impact",
            impacts.FixedImpact(matrix),
            standardised=False,
            own_series=own,
            sign_flipped=sign_flipped(matrix[own, range(neqs)]) if own else frozenset(),
            is_directed=own is None,
        )
        scale = np.sqrt(np.diagonal(sigma))
        misfit = (matrix @ matrix.T - sigma) / scale / scale[:, None]
        is_factor = matrix.shape[1] == neqs and np.allclose(misfit, 0, atol=1e-6)
        if callable(given):
            impact = FunctionImpact(given, fitted.sample, matrix)
            ordering = recursion_in(matrix, fitted.estimate)
            if is_factor and not ordering and not is_singular(sigma):
                ordering = Ordering(tuple(range(neqs)), factor=impact)
            is_centred = ordering is not None
            ordering = ordering or zeros_first(matrix, fitted.estimate)
            shocks = replace(shocks, description="own scheme", impact=impact)
            check = partial(impact.warn_of_bands, fitted, ordering, is_centred)
            return replace(shocks, ordering=ordering, warn_of_bands=check)
        if is_factor:
            return _as_factor(replace(shocks, standardised=True), matrix, fitted)
        return replace(shocks, signed=True)


def _as_factor(shocks: Shocks, matrix: Array, fitted: Fitted) -> Shocks:
    """Shocks whose impact is a factor of Sigma: recursive if it is a triangle."""
    cholesky(fitted.estimate.sigma[None])
    moves = np.abs(matrix) > impacts.ZERO * np.linalg.norm(matrix, axis=1)[:, None]
    order, columns = [], np.full(len(matrix), -1)
    # The next series is one that only a single further shock moves.
    while (free := moves[:, columns < 0].sum(axis=1) == 1).any():
        order.append(int(free.argmax()))
        columns[(moves[order[-1]] & (columns < 0)).argmax()] = order[-1]
    if len(order) < len(matrix):
        return replace(shocks, impact=impacts.NearestFactor(matrix))
    signs = np.sign(matrix[columns, np.arange(len(matrix))])
    impact = impacts.PermutedImpact(
        impacts.RecursiveImpact(np.array(order)), columns, signs
    )
    signed = np.arange(len(matrix))[:, None] == columns
    return replace(
        shocks, impact=impact, ordering=Ordering(tuple(order)), signed=signed
    )
