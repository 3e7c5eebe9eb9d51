"""From draws (horizon, ..., R) to the ends of a band."""

from collections.abc import Sequence

import numpy as np

from varx_ridge._checks import Array

Ends = tuple[Array, Array]


def percentile_bands(
    draws: Array, alphas: Sequence[float], simultaneous: bool
) -> list[Ends]:
    """Equal-tailed bands. `draws` is reordered in place.

    A simultaneous band is the narrowest pointwise one that holds 1 - alpha of the
    paths at every horizon, the quantile form of sup-t.
    """
    count = draws.shape[-1]
    places = [max(alpha / 2 * (count + 1) - 1, 0.0) for alpha in alphas]
    if not simultaneous:
        return [
            (_select(draws, place), _select(draws, count - 1 - place))
            for place in places
        ]
    depth = _path_depth(draws)
    draws.sort(axis=-1)
    bands = []
    for alpha, pointwise in zip(alphas, places, strict=True):
        place = np.minimum(
            pointwise, np.quantile(depth, alpha, axis=-1, method="lower")
        )
        bands.append((_at(draws, place), _at(draws, count - 1 - place)))
    return bands


def sup_t(changes: Array, stderr: Array, alpha: float) -> Array:
    """The 1 - alpha quantile of each path's largest absolute t-ratio."""
    ratios = np.abs(changes) / np.where(stderr > 0, stderr, np.inf)[..., None]
    return np.asarray(np.quantile(ratios.max(axis=0), 1 - alpha, axis=-1))


def _path_depth(draws: Array) -> Array:
    """How many draws lie beyond each path where it is most extreme."""
    count = draws.shape[-1]
    depth = np.full(draws.shape[1:], count)
    for horizon in draws:
        rank = horizon.argsort(axis=-1).argsort(axis=-1)
        varies = np.ptp(horizon, axis=-1, keepdims=True) > 1e-12 * np.abs(
            horizon[..., :1]
        )
        depth = np.minimum(
            depth, np.where(varies, np.minimum(rank, count - 1 - rank), count)
        )
    return np.asarray(depth, float)


def _select(draws: Array, place: float) -> Array:
    """One interpolated order statistic, at a fraction of the cost of sorting."""
    below = min(int(place), draws.shape[-1] - 2)
    if 2 * below < draws.shape[-1]:
        draws.partition(below + 1, axis=-1)
        low, high = draws[..., : below + 1].max(axis=-1), draws[..., below + 1]
    else:
        draws.partition(below, axis=-1)
        low, high = draws[..., below], draws[..., below + 1 :].min(axis=-1)
    return low + (place - below) * (high - low)


def _at(ordered: Array, place: Array) -> Array:
    below = np.floor(place).astype(int)
    above = np.minimum(below + 1, ordered.shape[-1] - 1)
    low, high = (
        np.take_along_axis(ordered, index[None, ..., None], axis=-1)[..., 0]
        for index in (below, above)
    )
    return np.asarray(low + (place - below) * (high - low))
