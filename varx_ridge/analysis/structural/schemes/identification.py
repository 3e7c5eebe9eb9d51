"""Ways to identify shocks. Responses and decompositions accept any of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._checks import choice, is_number
from varx_ridge._types import Array, Data, Indices, Mask, Names, SchemeName
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.schemes.naming import (
    ShockNames,
    ShockSigns,
    shock_names,
    shock_signs,
    sign_flipped,
)
from varx_ridge.analysis.structural.schemes.shocks import Shocks
from varx_ridge.data.frames import (
    are_the_series,
    as_block,
    is_bare,
    select_columns,
    series_name,
)
from varx_ridge.errors import (
    InputError,
    SingularCovarianceWarning,
    listing,
    warn,
)
from varx_ridge.estimation.estimate import is_singular
from varx_ridge.inference.draws import SINGULAR, Ordering, cholesky
from varx_ridge.inference.identification import factors as impacts


class Identification:
    """Base class of the identification schemes."""

    def bind(self, fitted: Fitted) -> Shocks:
        raise NotImplementedError

    def in_series_order(self, columns: pd.Index) -> "Identification":
        """With shocks that are named after the series put in the series' order."""
        return self


@dataclass(frozen=True)
class _Triangular(Identification):
    order: Names = None
    names: ShockNames = None
    signs: ShockSigns = None

    def _bound(self, fitted: Fitted, long_run: bool) -> Shocks:
        order, neqs = fitted.sample.locate(self.order, "order"), len(fitted.names)
        if len(order) < neqs:
            raise InputError(f"The ordering must list all {neqs} series, each once.")
        names = shock_names(self.names, order, fitted)
        signs = shock_signs(self.signs, names, order, fitted)
        kind = impacts.LongRunImpact if long_run else impacts.RecursiveImpact
        return Shocks(
            names,
            "long-run restrictions" if long_run else "Cholesky",
            kind(np.array(order), signs),
            own_series=list(range(neqs)),
            ordering=Ordering(tuple(order), long_run),
            sign_flipped=sign_flipped(signs),
            signed=False if long_run else np.eye(neqs, dtype=bool),
            zeros=partial(_long_run_zeros, np.argsort(order)) if long_run else None,
        )


def _long_run_zeros(rank: Indices, periods: int, sums: Indices) -> Mask:
    zeros = np.zeros((periods + 2, len(rank), len(rank)), bool)
    zeros[-1] = rank[:, None] < rank
    return zeros


@dataclass(frozen=True)
class Cholesky(_Triangular):
    """Recursive shocks: each series reacts at once only to those before it.

    Parameters
    ----------
    order : list, optional
        All the series, in causal order. The default is the order of the columns. Arrays
        keep the order of the columns whatever this is.
    names : list or dict, optional
        The shocks' names, in causal order or by series. The default is the series'.
    signs : list or dict, optional
        -1 turns a shock, so that it lowers its series. In causal order, or by name.

    Examples
    --------
    >>> scheme = vr.Cholesky(["unemp", "infl", "tbilrate"], {"tbilrate": "policy"})
    >>> res.irf(8, identification=scheme).shock_names
    ['infl', 'unemp', 'policy']
    """

    def bind(self, fitted: Fitted) -> Shocks:
        return self._bound(fitted, long_run=False)


@dataclass(frozen=True)
class LongRun(_Triangular):
    """Blanchard and Quah: a shock has no lasting effect on the series before its own.

    A lasting effect is the sum of all responses: that on the level, if the series is a
    difference. Each shock has a positive one on its own series.

    Parameters
    ----------
    order : list, optional
        All the series, in the order of the restrictions: only the first shock has a
        lasting effect on the first series. The default is the order of the columns.
    names, signs : list or dict, optional
        The shocks' names, and -1 for those to turn, as in `Cholesky`.

    Examples
    --------
    >>> pair = data[["realgdp", "unemp"]]
    >>> fit = vr.RidgeVARX(pair, lags=2, transform={"realgdp": "logdiff"}).fit(lam=0)
    >>> scheme = vr.LongRun(names=["supply", "demand"], signs={"demand": -1})
    >>> fit.irf(8, identification=scheme).shock_names
    ['supply', 'demand']
    """

    def bind(self, fitted: Fitted) -> Shocks:
        require_long_run(fitted)
        return self._bound(fitted, long_run=True)


def require_long_run(fitted: Fitted) -> None:
    if process.spectral_radius(fitted.estimate.coefs) >= 1:
        raise InputError(
            "Long-run restrictions need a stable process. Difference the series."
        )
    fitted.warn_near_unit_root("Shocks identified in the long run")


@dataclass(frozen=True)
class Generalized(Identification):
    """Pesaran and Shin's shocks, which need no ordering and are correlated.

    Examples
    --------
    >>> res.irf(8, identification=vr.Generalized()).irfs.shape
    (9, 3, 3)
    """

    def bind(self, fitted: Fitted) -> Shocks:
        if is_singular(fitted.estimate.sigma):
            warn(SINGULAR, SingularCovarianceWarning)
        own = list(range(len(fitted.names)))
        return Shocks(
            fitted.names,
            "generalised",
            impacts.generalised,
            correlated=True,
            own_series=own,
            signed=np.eye(len(own), dtype=bool),
        )


@dataclass(frozen=True, eq=False)
class Impact(Identification):
    """Shocks with a given effect on impact.

    Parameters
    ----------
    matrix : array, DataFrame or dict, (K, s)
        A column for each shock, or one shock's impact by series. Labels are matched to
        the series by name. If P P' equals `sigma_u`, bands let P vary with the
        covariance, and keep its zeros. Otherwise they take it as known.

    Examples
    --------
    >>> scheme = vr.Impact(pd.DataFrame({"policy": [0, 0, 0.25]}, endog.columns))
    >>> res.irf(8, identification=scheme).irfs[0, :, 0].tolist()
    [0.0, 0.0, 0.25]
    """

    matrix: Data

    def __post_init__(self) -> None:
        given = self.matrix
        if isinstance(given, Mapping) and all(map(is_number, given.values())):
            object.__setattr__(self, "matrix", pd.Series(dict(given)))

    def in_series_order(self, columns: pd.Index) -> "Impact":
        block = as_block(self.matrix, "The impact matrix", "shock")
        if not (block.named and are_the_series(block.columns, columns)):
            return self
        values = select_columns(block, columns, "The impact matrix").values
        return Impact(pd.DataFrame(values, block.index, columns))

    def bind(self, fitted: Fitted) -> Shocks:
        block = as_block(self.matrix, "The impact matrix", "shock")
        neqs = len(fitted.names)
        matrix = block.values
        if (
            len(matrix) != neqs
            or not 0 < matrix.shape[1] <= neqs
            or np.isnan(matrix).any()
        ):
            raise InputError(
                f"The impact matrix must be complete, with {neqs} rows and at most "
                f"that many columns; got shape {matrix.shape}."
            )
        if block.index is not None:
            rows = pd.DataFrame(matrix, block.index)
            matrix = fitted.sample.in_series_order(rows, "The impact matrix", axis=0)
        square = matrix.shape[1] == neqs
        names = list(map(series_name, block.columns))
        if square and (
            not block.named
            or (is_bare(block.columns) and set(names) != set(fitted.names))
        ):
            names = fitted.names
        own = list(range(neqs)) if names == fitted.names else None
        sigma = fitted.estimate.sigma
        scale = np.sqrt(np.diagonal(sigma))
        factors = square and np.allclose(
            (matrix @ matrix.T - sigma) / scale / scale[:, None], 0, atol=1e-6
        )
        shocks = Shocks(
            names,
            "given impact",
            impacts.FixedImpact(matrix),
            standardised=factors,
            own_series=own,
            sign_flipped=sign_flipped(matrix[own, range(neqs)]) if own else frozenset(),
            is_directed=own is None,
            signed=not factors,
        )
        return _as_factor(shocks, matrix, fitted) if factors else shocks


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


Scheme = SchemeName | Identification
NAMED_SCHEMES: dict[SchemeName, type[Identification]] = {
    "cholesky": Cholesky,
    "long-run": LongRun,
    "generalized": Generalized,
}


def identify(
    fitted: Fitted,
    identification: Scheme | None = None,
    var_decomp: Data | None = None,
    var_order: Names = None,
) -> Shocks:
    if sum(each is not None for each in (identification, var_decomp, var_order)) > 1:
        raise InputError("Give only one of identification, var_decomp and var_order.")
    if identification is None:
        identification = (
            Cholesky(var_order)
            if var_decomp is None
            else Impact(var_decomp).in_series_order(fitted.sample.columns)
        )
    if not isinstance(identification, Identification):
        argument = "identification, unless it is an object,"
        identification = NAMED_SCHEMES[
            choice(identification, argument, NAMED_SCHEMES)
        ]()
    return identification.bind(fitted)


def identify_by_series(fitted: Fitted, scheme: Scheme) -> Shocks:
    """Shocks of which the j-th is that of series j, as connectedness needs them."""
    if isinstance(scheme, Identification):
        scheme = scheme.in_series_order(fitted.sample.columns)
    shocks, series = identify(fitted, scheme), fitted.names
    has_own = shocks.own_series == list(range(len(series)))
    strays = [
        name
        for name, own in zip(shocks.names, series, strict=False)
        if name != own and (name in series or not has_own)
    ]
    if strays and len(shocks.names) == len(series):
        raise InputError(
            "Connectedness needs each series' own shock, and cannot tell which series "
            f"goes with the shock {listing(strays)}. Name each shock after its series, "
            "or use fevd for shocks that belong to none."
        )
    return shocks
