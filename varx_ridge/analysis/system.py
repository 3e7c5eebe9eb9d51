"""One VAR made of fits to sets of series that cover different spans.

Each series takes its equation from one fit. Its innovation is regressed on those of
that fit's series which have an equation already (Anderson 1957), which ties the fits
together.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.properties.steps import CRITICAL_T
from varx_ridge.data.sample import Sample


class System:
    """`fits` come longest first; `sample` has all their series. One fit is its own."""

    def __init__(self, fits: Sequence[Fitted], sample: Sample | None = None) -> None:
        self.fits = list(fits)
        self.sample = fits[0].sample if sample is None else sample
        place = {name: k for k, name in enumerate(self.sample.names)}
        self.columns = [np.array([place[name] for name in fit.names]) for fit in fits]
        self.layout = max((fit.estimate.layout for fit in fits), key=lambda x: x.k_ar)

    @cached_property
    def past(self) -> Sample:
        """What lags are read from. A series may begin after another has ended."""
        return self.sample if len(self.fits) == 1 else self.sample.backfilled()

    @cached_property
    def owners(self) -> Indices:
        """The fit (K,) that gives each series its equation.

        It is the first that has the series, unless a later one, with shorter series
        among its lags, predicts it clearly better up to the end.
        """
        owners = np.full(len(self.sample.names), -1)
        for j, (fit, columns) in enumerate(zip(self.fits, self.columns, strict=True)):
            for k, name in zip(columns, fit.names, strict=True):
                if owners[k] < 0 or _predicts_better(fit, self.fits[owners[k]], name):
                    owners[k] = j
        return owners

    def owned(self, parts: Sequence[Array], axis: int = -1) -> Array:
        """Each series' numbers from the fit that gives it its equation.

        The `axis` of each part runs over that fit's equations.
        """
        if len(parts) == 1:
            return parts[0]
        places = np.empty(len(self.owners), int)
        is_own = np.concatenate(
            [self.owners[columns] == j for j, columns in enumerate(self.columns)]
        )
        places[np.concatenate(self.columns)[is_own]] = np.flatnonzero(is_own)
        return np.concatenate(parts, axis).take(places, axis)

    def coefs(self, parts: Sequence[Array]) -> Array:
        """Lag matrices (p, K, K) from those of the fits."""
        if len(parts) == 1:
            return parts[0]
        wide = []
        for part, columns in zip(parts, self.columns, strict=True):
            wide.append(np.zeros((self.layout.k_ar, len(columns), len(self.owners))))
            wide[-1][: len(part), :, columns] = part
        return self.owned(wide, 1)

    def shocks(self, parts: Sequence[Array]) -> Array:
        """Shocks (h, K, count) from independent draws of each fit's."""
        if len(parts) == 1:
            return parts[0]
        return np.asarray(sum(w @ x for w, x in zip(self._mixing, parts, strict=True)))

    def covariance(self, parts: Sequence[Array]) -> Array:
        if len(parts) == 1:
            return parts[0]
        pairs = zip(self._mixing, parts, strict=True)
        return np.asarray(sum(w @ sigma @ w.T for w, sigma in pairs))

    @cached_property
    def _mixing(self) -> list[Array]:
        """How (K, k) each fit's innovations enter those of the whole."""
        neqs, found = len(self.owners), list[Array]()
        for j, (fit, columns) in enumerate(zip(self.fits, self.columns, strict=True)):
            new, given = self.owners[columns] == j, self.owners[columns] < j
            scale = np.sqrt(fit.estimate.sigma.diagonal())
            scale = np.where(scale > 0, scale, 1.0)
            ties = fit.estimate.sigma / scale / scale[:, None]
            slopes = ties[new][:, given] @ np.linalg.pinv(ties[given][:, given])
            slopes *= scale[new, None] / scale[given]
            for earlier in found:
                earlier[columns[new]] = slopes @ earlier[columns[given]]
            own = np.zeros((neqs, len(columns)))
            own[columns[new]] = np.eye(len(columns))[new]
            own[np.ix_(columns[new], given)] = -slopes
            found.append(own)
        return found


def _predicts_better(later: Fitted, earlier: Fitted, name: str) -> bool:
    """Diebold and Mariano's test on the later fit's rows, with generalised
    cross-validation's errors, which charge each fit for its degrees of freedom."""
    rows = [fit.estimate.design.rows for fit in (earlier, later)]
    if rows[1][-1] < rows[0][-1] - later.estimate.layout.k_ar:
        return False
    errors, shared = [], np.intersect1d(rows[0], rows[1], return_indices=True)[1:]
    for fit, places in zip((earlier, later), shared, strict=True):
        i, estimate = fit.names.index(name), fit.estimate
        errors.append(np.abs(estimate.resid[places, i]) * estimate.inflation[i] ** 2)
    gain = errors[0] - errors[1]
    return bool(len(gain) > 1 and gain.sum() > CRITICAL_T * np.sqrt((gain**2).sum()))
