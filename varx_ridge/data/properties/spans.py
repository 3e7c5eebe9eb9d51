"""Series that start late, stop early or have gaps, and the rows that they cost."""

from collections.abc import Sequence

import numpy as np

from varx_ridge._types import Array, Mask
from varx_ridge.data.properties.steps import count_moves, exactly_determined
from varx_ridge.errors import DataWarning, listing, warn

_MIN_OVERLAP = 0.9  # to share a fit, a series needs this share of the other's rows
_MAX_SHARE_LOST = 0.2  # of the rows, beyond which the loss gets a warning
_MAX_DELAY = 4  # rows by which a series may just be published late, or else the lags
_MAX_COMPANIONS = 20  # longer series in a fit for shorter ones, which keeps it quick


def usable_rows(values: Array, reach: int) -> Mask:
    """Where (T, K) each series has a value, and had one in the `reach` rows before."""
    gaps = np.vstack([np.ones((reach + 1, values.shape[1])), np.isnan(values)]).cumsum(
        0
    )
    return np.asarray(gaps[reach + 1 :] == gaps[: len(values)])


def have_stopped(endog: Array, reach: int) -> Mask:
    """The series (K,) that end long before others, and are not just published late."""
    ends = len(endog) - np.isnan(endog[::-1]).argmin(axis=0)
    return np.asarray(ends < ends.max() - max(reach, _MAX_DELAY))


def _stand_apart(endog: Array, reach: int) -> list[int]:
    """Clocks, and series whose last move may come before the rows of a shared fit."""
    early = int((1 - _MIN_OVERLAP) * len(endog)) + reach + 1
    is_idle = (count_moves(endog[early:]) == 0) & ~np.isnan(endog[early:]).all(axis=0)
    is_idle &= (count_moves(endog) > 0) & ~is_idle.all()
    return sorted({*exactly_determined(endog), *np.flatnonzero(is_idle).tolist()})


def group_by_span(endog: Array, reach: int) -> list[list[int]]:
    """Sets of series to fit together, so that none costs another many rows.

    The first has the longest series. Each later one brings in shorter ones, beside
    others that cover their span. A few are fitted by themselves.
    """
    usable, alone = usable_rows(endog, reach), _stand_apart(endog, reach)
    usable = np.where(usable.any(axis=0), usable, ~np.isnan(endog))
    has_stopped = have_stopped(endog, reach)
    is_free = ~np.isin(np.arange(len(has_stopped)), alone)
    groups, is_new = [], is_free.copy()
    for leader in np.lexsort([-usable.sum(axis=0), has_stopped]).tolist():
        if not is_new[leader]:
            continue
        rows = usable[:, leader]
        joins = is_free & (usable[rows].mean(axis=0) >= _MIN_OVERLAP)
        joins &= ~has_stopped | has_stopped[leader]
        companions = _closest(endog[rows], joins & is_new, joins & ~is_new)
        groups.append(sorted([*np.flatnonzero(joins & is_new).tolist(), *companions]))
        is_new &= ~joins
    return groups + [[k] for k in alone]


def _closest(values: Array, new: Mask, others: Mask) -> list[int]:
    """Of the `others` that vary, those whose changes go most with a `new` series'."""
    if not others.any():
        return []
    changes = np.ma.masked_invalid(np.diff(values, axis=0))
    standard = ((changes - changes.mean(axis=0)) / changes.std(axis=0)).filled(0)
    ties = np.abs(standard[:, new].T @ standard).max(axis=0) * others
    best = np.argsort(-ties, kind="stable")[:_MAX_COMPANIONS]
    return list(best[ties[best] > 0].tolist())


def warn_of_lost_rows(
    values: Array, names: Sequence[str], neqs: int, reach: int, advice: str
) -> None:
    """Name the series of (T, endog then exog) that cost the longest many rows."""
    usable = usable_rows(values, reach)
    rows = usable[usable[:, int(usable[:, :neqs].sum(axis=0).argmax())]]
    if (kept := rows.all(axis=1).sum()) >= (1 - _MAX_SHARE_LOST) * len(rows):
        return
    lost = (~rows).sum(axis=0)
    worst = [k for k in np.argsort(-lost, kind="stable") if 3 * lost[k] >= lost.max()]
    warn(
        f"Missing values in {listing(names[k] for k in worst)} leave {kept} of "
        f"{len(rows)} observations for every equation. {advice}",
        DataWarning,
    )
