"""Whether a series wants logs, differences, a drift or seasons, from its values.

All rules pass over gaps. None depends on a series' name, nor on its units but for
knowing a count or a share.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from varx_ridge._types import Array, Indices
from varx_ridge.data.properties.steps import (
    CRITICAL_T,
    count_runs,
    has_left_its_peg,
    is_mostly_still,
)


class Advice(NamedTuple):
    yes: bool
    reason: str


# Values without a source were chosen on benchmarks/blind.py and levels.py.
# Total growth over its standard deviation as a random walk. Interest rates seldom
# reach this, even over their long rise to 1981.
_MIN_DRIFT_T = 3.5
_MIN_YEARLY_GROWTH = 0.02  # growth a year; series that are logs already stay under it
_MIN_LOG_ODDS = 5.0  # a log likelihood ratio: odds of 150 to 1 (Kass and Raftery 1995)
# In log likelihood a row: errors 10% larger. A series that has calmed as it grew, as US
# employment and output have, loses up to 0.09 in logs.
_MAX_LOSS_PER_ROW = 0.1
_MIN_SHARE_OF_CEILING = 0.95  # further off, a price index that slows looks like a share
_MIN_RISE = 3.0  # a ratio of two values
_DICKEY_FULLER_1_PERCENT = -3.4  # with a constant (Fuller 1976)
# Sums of own-lag coefficients in quarterly data, below which a series is stationary.
_MAX_SUM_IF_REJECTED, _MAX_SUM = 0.8, 0.4
_SEASONAL_LEVEL = 0.001  # so that a panel of 100 adjusted series seldom gets seasons
# In log likelihood a row: seasons that halve the variance.
_MIN_SEASONAL_GAIN = np.log(2) / 2


def advise_log(values: Array, a_year: float | None, seasons: Array) -> tuple[str, str]:
    """The transform, "log", "log1p", "logit" or none, and the reason for it.

    Logs suit a positive series that moves in proportion to its size.
    `seasons` (T, s) are the seasonal terms that it has.
    """
    present = _present(values)
    if _is_straight(values):
        return "", "a straight line"
    is_near_zero = np.quantile(present, 0.05) <= np.median(present) / 4
    is_held = is_mostly_still(np.diff(values)[values[1:] > 0])  # a rate in basis points
    if is_count(values) and is_near_zero and not is_held:
        return "log1p", "a count, so log(1 + x)"
    if present.min() <= 0:
        return "", "reaches zero or below"
    logs = np.log(values)
    plain = _in_levels(values, seasons)
    in_logs = _likelihood(logs, values, seasons)
    if np.isnan(plain):
        return "", "too short to tell"
    if present.max() < 1 and _wants_logits(values, seasons):
        return "logit", "a share, so logits"
    growth, span = np.nanmean(np.diff(logs)), present.max() / present.min()
    is_brisk = abs(growth) * (a_year or 4) >= _MIN_YEARLY_GROWTH or span >= 2
    is_as_good = in_logs > plain - _MAX_LOSS_PER_ROW * len(present)
    if is_brisk and is_as_good and has_drift(logs, a_year):
        return "log", f"{'grows' if growth > 0 else 'shrinks'} steadily"
    seasonal_gain = in_logs - _likelihood(logs, values, seasons[:, :0])
    if seasonal_gain < _MIN_SEASONAL_GAIN * len(present):
        # An interest rate too moves more when it is high. But it has no seasons, and
        # it comes back to where it began.
        if present[len(present) // 2 :].min() <= _MIN_RISE * present[0]:
            return "", "no steady growth"
        plain = max(plain, _in_roots(values, seasons) + _MIN_LOG_ODDS)
    if in_logs > plain + _MIN_LOG_ODDS:
        return "log", "moves in proportion"
    return "", "no steady growth"


def has_floor(values: Array, seasons: Array) -> bool:
    """Whether zero is a bound: for a count, a policy rate, or what calms near it."""
    if (low := np.nanmin(values)) < 0 or _is_straight(values):
        return False
    if is_count(values) or is_mostly_still(np.diff(values)):
        return True
    if low == 0:
        return bool((values == 0).sum() > 1)
    return _in_roots(values, seasons) > _in_levels(values, seasons) + _MIN_LOG_ODDS


def ceiling_of(values: Array, seasons: Array) -> float | None:
    """1 or 100, for a share that keeps returning to it, or calms just there."""
    low, high = np.nanmin(values), np.nanmax(values)
    whole = 1.0 if high <= 1 else 100.0
    is_near_whole = _MIN_SHARE_OF_CEILING * whole < high <= whole
    if low < 0 or not is_near_whole or _is_straight(values):
        return None
    if high == whole:
        visits = count_runs(_present(values) == whole)
        is_dummy = whole == 1 and is_count(values)
        is_free = not is_mostly_still(np.diff(values))  # or it is a rate at its peak
        return whole if is_dummy or (visits > 1 and is_free) else None
    if low == 0 or not _wants_logits(values / whole, seasons):
        return None
    # An index that happens to be calm near 100 fits as well under a higher ceiling.
    here = _in_logits(values, seasons, whole)
    higher = _in_logits(values, seasons, whole / _MIN_SHARE_OF_CEILING)
    return whole if here > higher + _MIN_LOG_ODDS else None


def is_count(values: Array) -> bool:
    present = _present(values)
    return bool(present.min() >= 0 and not (present % 1).any())


def has_drift(values: Array, a_year: float | None) -> bool:
    """Whether a series has gone further than a random walk would."""
    # Changes over a year are free of seasons, and of most serial correlation.
    rows = len(_present(values))
    is_yearly = a_year and 2 <= a_year <= min(52, rows / 2)
    span = round(a_year) if a_year and is_yearly else 2
    changes = _present(values[span:] - values[:-span])
    if len(changes) < 3:
        return False
    total = abs(changes.mean()) * np.sqrt(len(changes) / span)
    return bool(total > _MIN_DRIFT_T * changes.std())


def advise_difference(values: Array, a_year: float | None, seasons: Array) -> Advice:
    """A series is differenced unless it is plainly stationary."""
    if _is_straight(values):
        return Advice(False, "a straight line")
    if has_left_its_peg(values):  # rows at rest would pass for mean reversion
        return Advice(True, "has left its peg")
    quarters = float(np.clip((a_year or 4) / 4, 1, 3))  # rows in a quarter
    order = _order(values, int(4 * quarters))
    y, x, _ = _autoregression(values / np.nanstd(values), order, seasons)
    if (spare := len(y) - x.shape[1]) < 3:
        return Advice(False, "too short to tell")
    inverse = np.linalg.pinv(x.T @ x, hermitian=True)
    coefs = inverse @ x.T @ y
    total = coefs[:order].sum()
    variance = ((y - x @ coefs) ** 2).sum() / spare * inverse[:order, :order].sum()
    rejects = total - 1 < _DICKEY_FULLER_1_PERCENT * np.sqrt(max(variance, 0))
    is_stationary = total < (
        _MAX_SUM_IF_REJECTED ** (1 / quarters) if rejects else _MAX_SUM
    )
    return Advice(not is_stationary, f"own lags sum to {total:.2f}")


def seasonal_terms(values: Array, known: Array, terms: Array, by: int) -> int:
    """How many of the leading `terms` (T, s) a series has, beside the `known` ones.

    They come `by` at a time. Akaike's criterion picks the number, and an F test in an
    autoregression with a trend says whether there are any.
    """
    if _is_straight(values):
        return 0
    values, order = values / np.nanstd(values), _order(values)
    trend = np.linspace(-1, 1, len(values))[:, None]
    for is_final in (False, True):
        y, x, rows = _autoregression(values, order, np.hstack([trend, known]))
        # Two rows for each term, so that dummies have seen two cycles.
        counts = np.arange(0, min(terms.shape[1], (len(rows) + order) // 2) + 1, by)
        if len(counts) < 2 or len(y) - x.shape[1] - counts[-1] < 3:
            return 0
        both = np.hstack([x, terms[rows, : counts[-1]]])
        if not is_final:
            resid = _residuals(y, both)
            values[rows[np.abs(resid) > CRITICAL_T * resid.std() + 1e-9]] = np.nan
    squares = np.array(
        [(_residuals(y, both[:, : x.shape[1] + n]) ** 2).sum() for n in counts]
    )
    squares += 1e-12 * len(y)
    best = 1 + int(np.argmin((len(y) * np.log(squares) + 2 * counts)[1:]))
    count, spare = counts[best], len(y) - x.shape[1] - counts[best]
    ratio = max(squares[0] / squares[best] - 1, 0) * spare / count
    pvalue = special.fdtrc(count, spare, ratio) * (len(counts) - 1)  # by Bonferroni
    return int(count) * bool(pvalue < _SEASONAL_LEVEL)


def _likelihood(scaled: Array, slope: Array, seasons: Array) -> float:
    """The log likelihood of a series whose `scaled` changes are an autoregression.

    Errors are Laplace. The series' `slope` in `scaled` is the Jacobian that makes
    scales comparable (Box and Cox 1964).
    """
    unit = np.nanstd(scaled)
    changes = np.diff(scaled / unit, prepend=np.nan)
    y, x, rows = _autoregression(changes, _order(changes), seasons)
    if len(y) < x.shape[1] + 3:
        return np.nan
    size = (np.abs(_residuals(y, x)).mean() + 1e-12) * unit
    return -float(np.log(size * slope[rows]).sum())


def _wants_logits(shares: Array, seasons: Array) -> bool:
    others = _in_levels(shares, seasons), _likelihood(np.log(shares), shares, seasons)
    return _in_logits(shares, seasons) > max(others) + _MIN_LOG_ODDS


def _in_logits(shares: Array, seasons: Array, top: float = 1.0) -> float:
    slope = shares * (1 - shares / top)
    return _likelihood(special.logit(shares / top), slope, seasons)


def _in_levels(values: Array, seasons: Array) -> float:
    return _likelihood(values, np.ones(len(values)), seasons)


def _in_roots(values: Array, seasons: Array) -> float:
    return _likelihood(np.sqrt(values), 2 * np.sqrt(values), seasons)


def _order(values: Array, most: int = 3) -> int:
    return int(np.clip(len(_present(values)) // 15, 1, most))


def _autoregression(
    values: Array, order: int, terms: Array
) -> tuple[Array, Array, Indices]:
    """y and x = (lags, constant, terms), and the rows, which touch no gap."""
    padded = np.append(np.full(order, np.nan), values)
    windows = np.lib.stride_tricks.sliding_window_view(padded, order + 1)
    rows = np.flatnonzero(~np.isnan(windows).any(axis=1))
    x = np.column_stack([windows[rows, :-1], np.ones(len(rows)), terms[rows]])
    return values[rows], x, rows


def _residuals(y: Array, x: Array) -> Array:
    return np.asarray(y - x @ linalg.lstsq(x, y, 1e-10, lapack_driver="gelsy")[0])


def _present(values: Array) -> Array:
    return np.asarray(values[~np.isnan(values)])


def _is_straight(values: Array) -> bool:
    changes = _present(np.diff(values))
    return not len(changes) or bool(
        np.ptp(changes) <= 1e-10 * np.nanmax(np.abs(values))
    )
