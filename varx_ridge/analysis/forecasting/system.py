"""One VAR made of fits to sets of series that cover different spans.

Each series takes its equation from one fit, given the innovations of that fit's series
which have an equation already (Anderson 1957). So coefficients, shocks and errors are
each a sum over the fits of a matrix times the fit's own.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.sample import Sample

_CLEARLY_BETTER = 3.0  # a t ratio; 2 is passed by chance where series are many


class System:
    """`fits` come longest first; `sample` has all their series. One fit is its own."""

    def __init__(self, fits: Sequence[Fitted], sample: Sample | None = None) -> None:
        self.fits, self.sample = (
            list(fits),
            fits[0].sample if sample is None else sample,
        )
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

    def joined(self, parts: Iterable[Array], axis: int = -1) -> Array:
        """The sum of each fit's numbers, whose `axis` runs over its equations."""
        if len(self.fits) == 1:
            return next(iter(parts))
        return np.asarray(
            sum(
                np.moveaxis(np.tensordot(mixing, part, (1, axis)), 0, axis)
                for mixing, part in zip(self._mixing, parts, strict=True)
            )
        )

    def coefs(self, parts: Sequence[Array]) -> Array:
        """Lag matrices (p, K, K) from those of the fits."""
        if len(parts) == 1:
            return parts[0]
        wide = []
        for part, columns in zip(parts, self.columns, strict=True):
            wide.append(np.zeros((self.layout.k_ar, len(columns), len(self.owners))))
            wide[-1][: len(part), :, columns] = part
        return self.joined(wide, 1)

    def covariance(self, parts: Sequence[Array]) -> Array:
        if len(parts) == 1:
            return parts[0]
        pairs = zip(parts, self._mixing, strict=True)
        return self.joined((part @ mixing.T for part, mixing in pairs), 0)

    def owned(self, parts: Sequence[Array]) -> Array:
        """Each series' numbers (..., K) from the fit that gives it its equation."""
        found = np.empty((*parts[0].shape[:-1], len(self.owners)))
        for j, (part, columns) in enumerate(zip(parts, self.columns, strict=True)):
            is_own = self.owners[columns] == j
            found[..., columns[is_own]] = part[..., is_own]
        return found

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
    return bool(
        len(gain) > 1 and gain.sum() > _CLEARLY_BETTER * np.sqrt((gain**2).sum())
    )
