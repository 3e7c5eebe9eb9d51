"""Tests of equal forecast accuracy."""

import numpy as np
from scipy import fft, special

from varx_ridge._types import Array


def diebold_mariano(loss_difference: Array, horizon: int) -> tuple[float, float]:
    """Diebold and Mariano's (1995) statistic, and its p-value from t.

    It has the small-sample factor of Harvey, Leybourne and Newbold (1997).
    """
    count = len(loss_difference)
    factor = (count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count
    statistic = _studentised_mean(loss_difference, horizon) * np.sqrt(max(factor, 0))
    return float(statistic), float(2 * special.stdtr(count - 1, -abs(statistic)))


def clark_west(gain: Array, horizon: int) -> tuple[float, float]:
    """Clark and West's (2007) one-sided test of nested models, and its p-value."""
    statistic = _studentised_mean(gain, horizon)
    return statistic, float(special.ndtr(-statistic))


def fixed_b(values: Array, horizon: int) -> tuple[float, int]:
    """The mean over an error from a few cosine terms, and the df of its t law.

    Lazarus, Lewis, Stock and Watson (2018) take 0.4 n^(2/3) terms. Overlapping
    forecasts leave the spectrum flat over no more than about n / h of them.
    """
    count = len(values)
    df = max(min(int(0.4 * count ** (2 / 3)), count // horizon), 1)
    if count <= horizon or not np.ptp(values):
        return np.nan, df
    terms = fft.dct(values, norm="ortho")
    return float(terms[0] / np.sqrt(np.mean(terms[1 : df + 1] ** 2))), df


def _studentised_mean(values: Array, horizon: int) -> float:
    """The mean over its error, for values that are a moving average of order h - 1."""
    count, centred = len(values), values - values.mean()
    if count <= horizon or not centred.any():
        return np.nan
    sums = [centred[lag:] @ centred[: count - lag] for lag in range(horizon)]
    terms = np.array(sums) / count
    variance = 2 * terms.sum() - terms[0]
    if variance <= 0:
        # Bartlett's weights cannot give a negative variance.
        variance = 2 * terms @ (1 - np.arange(horizon) / horizon) - terms[0]
    return float(values.mean() / np.sqrt(variance / count))
