"""Shocks identified by restrictions on A and B in A u = B e."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from varx_ridge._types import Array, Entries
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.schemes.identification import Identification
from varx_ridge.analysis.structural.schemes.naming import (
    ShockNames,
    ShockSigns,
    shock_names,
    shock_signs,
    sign_flipped,
)
from varx_ridge.analysis.structural.schemes.shocks import Shocks
from varx_ridge.data.frames import are_the_series, is_bare, series_behind, series_name
from varx_ridge.errors import IdentificationWarning, InputError, listing, warn
from varx_ridge.inference.draws import Draws, Ordering
from varx_ridge.inference.identification.bias import recursion_in
from varx_ridge.inference.identification.short_run import Pattern, ShortRunImpact

_TIE_TOLERANCE = 1e-8  # a difference in the likelihood ratio of one row


@dataclass(frozen=True, eq=False)
class ShortRun(Identification):
    """A u = B e, with u the innovations and e the shocks, by maximum likelihood.

    ``results.short_run(scheme)`` gives A and B with their errors, and tests them.

    Parameters
    ----------
    A, B : array or DataFrame, (K, K), optional
        NaN, or statsmodels' "E", marks a free entry. Left out, A is the identity and B
        a free diagonal. A frame's labels are matched to the series by name, and other
        labels on the columns of B name the shocks.
    names, signs : list or dict, optional
        As in `Cholesky`, by column of B.

    Examples
    --------
    >>> scheme = vr.ShortRun(A=[[1, 0, 0], ["E", 1, 0], [0, "E", 1]])
    >>> res.irf(8, identification=scheme).diagnostics
    {'overidentifying_restrictions': 1}
    """

    A: Entries | None = None
    B: Entries | None = None
    _: KW_ONLY
    names: ShockNames = None
    signs: ShockSigns = None

    def bind(self, fitted: Fitted) -> Shocks:
        neqs = len(fitted.names)
        order, default = self._order(fitted), self._column_names(fitted)
        names = shock_names(
            default if self.names is None else self.names, order, fitted
        )
        signs = shock_signs(self.signs, names, order, fitted)
        a: Array = np.eye(neqs)
        if self.A is not None:
            a = _entries(self.A, "A", fitted, order, by_series=True)
        b = np.diag(np.full(neqs, np.nan))
        if self.B is not None:
            b = _entries(self.B, "B", fitted, order, by_series=default is None)
        pattern = Pattern(np.array([a, b]))
        spare = _spare_moments(pattern, fitted)
        has_own_series = default is None and b.diagonal().all()
        flipped = sign_flipped(signs) | sign_flipped(np.nan_to_num(b.diagonal()))
        values = _maximum(pattern, fitted, spare)
        impact = ShortRunImpact(pattern, values, signs)
        ordering = recursion_in(pattern.impact(values[None])[0], fitted.estimate)
        return Shocks(
            names,
            "short-run restrictions" + f", {spare} over-identifying" * bool(spare),
            impact,
            ordering=ordering or Ordering(tuple(range(neqs)), factor=impact),
            own_series=sorted(order) if has_own_series else None,
            facts={"overidentifying_restrictions": spare},
            sign_flipped=flipped,
            restricts_sigma=bool(spare),
        )

    def _order(self, fitted: Fitted) -> list[int]:
        """That of a frame's labels, in which lists and bare arrays are then read."""
        by_series = self._column_names(fitted) is None
        axes = [(self.B, 1)] * by_series + [(self.A, 0), (self.B, 0), (self.A, 1)]
        for given, axis in axes:
            if order := _listed(given, axis, "The labels of A and B", fitted):
                return order
        return list(range(len(fitted.names)))

    def _column_names(self, fitted: Fitted) -> list[str] | None:
        if not isinstance(self.B, pd.DataFrame):
            return None
        labels = self.B.columns
        is_by_series = is_bare(labels) or are_the_series(labels, fitted.sample.columns)
        return None if is_by_series else list(map(series_name, labels))


def entry_labels(pattern: Pattern, series: list[str], shocks: list[str]) -> list[str]:
    return [
        f"{'AB'[matrix]}[{series[row]}, {(series, shocks)[matrix][column]}]"
        for matrix, row, column in np.argwhere(pattern.free).tolist()
    ]


def _listed(
    given: Entries | None, axis: int, name: str, fitted: Fitted
) -> list[int] | None:
    """The series along an axis of a frame, if it has a label for each."""
    if not isinstance(given, pd.DataFrame) or given.shape[axis] != len(fitted.names):
        return None
    return series_behind(given.axes[axis], fitted.sample.columns, name)


def _entries(
    given: Entries, name: str, fitted: Fitted, order: list[int], by_series: bool
) -> Array:
    neqs, cells = len(fitted.names), np.array(given, dtype=object)
    if cells.shape != (neqs, neqs):
        raise InputError(f"{name} must be {neqs} by {neqs}; got shape {cells.shape}.")
    values = np.empty(cells.shape)
    for place, cell in np.ndenumerate(cells):
        try:
            values[place] = np.nan if pd.isna(cell) or cell in ("E", "e") else cell
        except (TypeError, ValueError):
            values[place] = np.inf
        if np.isinf(values[place]):
            raise InputError(
                f"{name} holds {cell!r}. Give a number, or NaN or 'E' for a free entry."
            )
    for axis in (0, 1):
        own = _listed(given, axis, name, fitted) if by_series or not axis else None
        values = values.take(np.argsort(own or order), axis)
    return values


def _spare_moments(pattern: Pattern, fitted: Fitted) -> int:
    """How many restrictions over-identify, once the order and rank conditions hold."""
    neqs, count = len(fitted.names), int(pattern.free.sum())
    moments = neqs * (neqs + 1) // 2
    if not count:
        raise InputError(
            "A and B have no free entry. Mark some with NaN, or use Impact."
        )
    if count > moments:
        hint = " If the diagonal of A is free, give B=np.eye(K)."
        raise InputError(
            f"A and B have {count} free entries, and the covariance of {neqs} series "
            f"identifies at most {moments}. Fix {count - moments} more."
            + hint
            * bool(pattern.free[0].diagonal().any())
        )
    starts = pattern.starts(fitted.estimate.sigma)
    if np.isinf(pattern.misfit(starts, Draws.of(fitted.estimate).factor)).all():
        raise InputError("A or B is singular whatever its free entries are.")
    spectra, vectors = _spectra(pattern, starts[len(starts) // 4 :])
    if (spectra[:, 0] < 1e-11).all():
        labels = np.array(entry_labels(pattern, fitted.names, fitted.names))
        raise InputError(
            "The restrictions do not identify the shocks: "
            f"{listing(labels[np.abs(vectors[0, :, 0]) > 1e-4])} can change together "
            "and give the same covariance. Fix one of them."
        )
    return moments - count


def _spectra(pattern: Pattern, values: Array) -> tuple[Array, Array]:
    """Of the information as correlations: an eigenvalue of zero is a flat direction."""
    information = pattern.information(values)
    size = np.sqrt(np.einsum("rqq->rq", information))
    values, vectors = np.linalg.eigh(information / size[:, None] / size[:, :, None])
    return values, vectors


def _maximum(pattern: Pattern, fitted: Fitted, spare: int) -> Array:
    """The best of many starts; of equals, that whose shocks most move their series."""
    sigma, starts = fitted.estimate.sigma, pattern.starts(fitted.estimate.sigma)
    factor = np.repeat(Draws.of(fitted.estimate).factor, len(starts), axis=0)
    found = pattern.solve(starts, factor)
    misfit = pattern.misfit(found, factor)
    found = found[misfit <= misfit.min() + _TIE_TOLERANCE]
    sizes = np.abs(pattern.impact(found)) / np.sqrt(sigma.diagonal())[:, None]
    best = int((np.einsum("rkk->r", sizes**2) - 1e-9 * np.arange(len(found))).argmax())
    if not spare and misfit.min() > _TIE_TOLERANCE:
        raise InputError(
            "No A and B of this form reproduce the residual covariance, though they "
            "have enough free entries. Free or fix other entries."
        )
    if _spectra(pattern, found[[best]])[0][0, 0] < 1e-8:
        warn(
            "The likelihood is all but flat at its maximum, so these data hardly "
            "identify A and B. Fix other entries.",
            IdentificationWarning,
        )
    elif np.abs(sizes - sizes[best]).max() > 1e-3:
        warn(
            "Other values of A and B fit just as well, with other responses. These are "
            "the ones whose shocks most move their own series. To choose among them, "
            "use SignRestrictions with zeros.",
            IdentificationWarning,
        )
    return pattern.normalised(found[best])
