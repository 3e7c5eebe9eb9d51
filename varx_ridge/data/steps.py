"""Series without ordinary noise: those that move in steps, and clocks."""

import numpy as np

from varx_ridge._types import Array, Mask

_CLOCK_LAGS = 12  # enough for the year or the month in monthly data


def moves_in_steps(changes: Array) -> Mask:
    """Whether most of the changes (T, ...) are exactly zero, as a policy rate's are."""
    present = (~np.isnan(changes)).sum(axis=0)
    return np.asarray(2 * (changes == 0).sum(axis=0) > present)


def exactly_determined(endog: Array) -> list[int]:
    """The series of (T, K) that their own past determines, as it does a row counter."""
    order = min(_CLOCK_LAGS, (len(endog) - 4) // 4)
    if order < 1:
        return []
    # A look at the last rows of all series together clears nearly all.
    suspects = np.flatnonzero(_is_exact(endog[-4 * order - 4 :], order))
    return [k for k in suspects.tolist() if _is_exact(endog[:, [k]], order, True)[0]]


def _is_exact(values: Array, order: int, needs_rows: bool = False) -> Mask:
    """Whether an autoregression of each series' changes leaves only rounding."""
    changes = np.diff(values, axis=0).T
    windows = np.lib.stride_tricks.sliding_window_view(changes, order + 1, axis=1)
    is_whole = ~np.isnan(windows.sum(axis=2, keepdims=True))
    both = np.concatenate([is_whole, np.where(is_whole, windows, 0.0)], axis=2)
    left = np.abs(np.asarray(np.linalg.qr(both, mode="r"))[:, -1, -1])
    size = np.abs(np.nan_to_num(values)).max(axis=0) * np.sqrt(len(values))
    exact = left <= 1e-13 * size
    if needs_rows:  # a few rows, or a few moves, can be fitted whatever they are
        exact &= np.count_nonzero(both[:, :, -1], axis=1) > 3
        exact &= is_whole.sum(axis=(1, 2)) > 2 * order + 2
    return np.asarray(exact)
