"""Errors for an instrument whose variation lies in a few dates.

A slope on such an instrument fits part of those dates' errors, and all of a single
date's, so White's variance is too small and has few degrees of freedom. With leverages
h = z^2 / sum z^2 it misses a share s = sum h^2, which is 1 / m for m equal events. That
share is taken from the errors at all dates instead. The sum is unbiased if the errors
have one variance, and Satterthwaite's degrees of freedom are then 1 / (s (1 - s)).
"""

from collections.abc import Callable

import numpy as np

from varx_ridge._types import Array, Mask

_MANY_EVENTS = 30  # the textbook size at which Student's t gives way to the normal
_MIN_KURTOSIS = 5  # a short sample of a normal instrument is not a few events
MAX_LEVERAGE = 0.75  # beyond it, the other dates cannot show how large its errors were


def leverages(instrument: Array) -> Array:
    """Each date's share (..., n) of the variation of a centred instrument."""
    return np.asarray(instrument**2 / (instrument**2).sum(axis=-1, keepdims=True))


def has_few_events(instrument: Array) -> Mask:
    """Whether s is that of under 30 equal events, and more than a normal series has."""
    least = max(1 / _MANY_EVENTS, _MIN_KURTOSIS / instrument.shape[-1])
    return np.asarray((leverages(instrument) ** 2).sum(axis=-1) > least)


def missed_share(instruments: Array, smoothed: Callable[[Array], Array]) -> Array:
    """The share s (K,) for instruments (K, n), or zero where the events are many.

    Under Newey and West's weights, events close in time count as fewer.
    """
    shares = smoothed(leverages(instruments).T) ** 2
    return np.asarray(shares.sum(axis=1) * has_few_events(instruments))


def degrees_of_freedom(share: Array) -> Array:
    """Satterthwaite's, 1 / (s (1 - s))."""
    with np.errstate(divide="ignore"):
        return np.asarray(1 / (share * np.abs(1 - share)))


def placebo_scores(weights: Array, errors: Array) -> Array:
    """Sums (..., n) of weights x errors with the events moved to every other date.

    Their squares add up to the sum's variance, autocorrelation included.
    """
    rows = errors.shape[-1]
    spectrum = np.fft.rfft(errors) * np.fft.rfft(weights).conj()
    return np.asarray(np.fft.irfft(spectrum, rows) / np.sqrt(rows))
