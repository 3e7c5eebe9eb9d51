"""Ways to identify shocks. Responses and decompositions accept any of them."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._types import Indices, Mask, Names
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.schemes.naming import (
    ShockNames,
    ShockSigns,
    shock_names,
    shock_signs,
    sign_flipped,
)
from varx_ridge.analysis.structural.schemes.shocks import Shocks
from varx_ridge.errors import InputError, SingularCovarianceWarning, warn
from varx_ridge.estimation.estimate import is_singular
from varx_ridge.inference.draws import Ordering, singular_sigma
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
    if not process.is_stable(fitted.estimate.coefs):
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
            warn(singular_sigma(), SingularCovarianceWarning)
        own = list(range(len(fitted.names)))
        return Shocks(
            fitted.names,
            "generalised",
            impacts.generalised,
            correlated=True,
            own_series=own,
            signed=np.eye(len(own), dtype=bool),
        )
