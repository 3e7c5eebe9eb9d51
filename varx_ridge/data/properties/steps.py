"""Series without ordinary noise: those that move in steps, and deterministic ones."""

import numpy as np

from varx_ridge._types import Array, Indices, Mask

SPELL = 5  # rows of rest, or of motion, that are too many to be chance
CRITICAL_T = 3.0  # a t ratio; 2 is passed by chance where series are many
_CLOCK_LAGS = 12  # enough for the year or the month in monthly data


def is_mostly_still(changes: Array) -> Mask:
    """Whether most of the changes (T, ...) are exactly zero."""
    present = (~np.isnan(changes)).sum(axis=0)
    return np.asarray(2 * (changes == 0).sum(axis=0) > present)


def moves_in_steps(changes: Array) -> Mask:
    """Whether it is mostly still and its moves come a few at a time, as a policy
    rate's do. Those of a currency after its peg, or of a shop in its hours, do not."""
    moves = np.abs(changes) > 0
    are_brief = moves.sum(axis=0) <= SPELL * count_runs(moves)
    return np.asarray(is_mostly_still(changes) & are_brief)


def count_runs(flags: Mask) -> Indices:
    """How many unbroken stretches of True there are down (T, ...)."""
    return np.asarray((np.diff(1 * flags, axis=0, prepend=0) > 0).sum(axis=0))


def has_left_its_peg(values: Array) -> bool:
    """Whether a series (T,) spent most of its time at one value, all in one stretch."""
    present = values[~np.isnan(values)]
    rows = np.flatnonzero(present == np.median(present))
    return bool(2 * len(rows) > len(present) and np.ptp(rows) < len(rows))


def moves_with_another(values: Array, k: int) -> bool:
    """Whether series k of (T, K), which is mostly still, is tied to one that is not.

    It is if their changes, over its usual wait between moves, are clearly correlated.
    """
    changes = np.diff(values, axis=0)
    wait = round((~np.isnan(changes[:, k])).sum() / max(count_moves(values)[k], 1))
    moves = np.diff(values[:: -max(wait, 1)], axis=0)
    for j in np.flatnonzero(~is_mostly_still(changes)):
        pair = np.column_stack([moves[:, k], moves[:, j]])
        pair = pair[~np.isnan(pair).any(axis=1)]
        if len(pair) > 3 and np.ptp(pair, axis=0).all():
            r = np.corrcoef(pair.T)[0, 1]
            if r**2 * (len(pair) - 2) > CRITICAL_T**2 * (1 - r**2):
                return True
    return False


def count_moves(values: Array) -> Indices:
    """How often (K,) each of the series (T, K) has changed."""
    return np.asarray((np.abs(np.diff(values, axis=0)) > 0).sum(axis=0))


def is_frozen(values: Array) -> bool:
    """Whether a series (T,) has now stood still for longer than it ever did before."""
    moves = np.flatnonzero(np.diff(values[~np.isnan(values)], prepend=0, append=np.inf))
    waits = np.diff(moves)
    return bool(waits[-1] > waits[:-1].max(initial=0))


def exactly_determined(endog: Array) -> list[int]:
    """The series of (T, K) that their own past determines, as it does a row counter."""
    order = min(_CLOCK_LAGS, (len(endog) - 4) // 4)
    if order < 1:
        return []
    # A look at the last rows of all series together clears nearly all.
    recent = _changes_and_lags(endog[-4 * order - 4 :], order)
    gram = recent.swapaxes(1, 2) @ recent
    squares = np.einsum("kii->ki", gram) + 1e-300
    is_singular = np.linalg.slogdet(gram)[1] - np.log(squares).sum(axis=1) < -14
    suspects = np.flatnonzero(is_singular).tolist()
    return [k for k in suspects if _is_exact(endog[:, [k]], order)]


def _changes_and_lags(values: Array, order: int) -> Array:
    """A constant, the lagged changes and the change (K, n, order + 2); 0 at gaps."""
    changes = np.diff(values, axis=0).T
    rows = np.arange(changes.shape[1] - order)[:, None] + np.arange(-1, order + 1)
    both = changes[:, rows]
    both[..., 0] = 1
    if np.isnan(changes).any():
        both[np.isnan(both.sum(axis=2))] = 0
    return np.asarray(both)


def _is_exact(values: Array, order: int) -> bool:
    """Whether an autoregression of one series' changes leaves only rounding."""
    (both,) = _changes_and_lags(values, order)
    left = abs(np.asarray(np.linalg.qr(both, mode="r"))[-1, -1])
    size = np.abs(np.nan_to_num(values)).max() * np.sqrt(len(values))
    # A few rows, or a few moves, can be fitted whatever they are.
    has_rows = np.count_nonzero(both[:, -1]) > 3 and both[:, 0].sum() > 2 * order + 2
    return bool(has_rows and left <= 1e-13 * size)
