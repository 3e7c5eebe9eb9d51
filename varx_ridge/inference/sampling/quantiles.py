"""From draws (horizon, ..., R) to the ends of a band."""

from collections.abc import Sequence

import numpy as np

from varx_ridge._parallel import batches
from varx_ridge._types import Array, Ends


def tail_length(alphas: Sequence[float], count: int) -> int:
    """How many of the lowest and of the highest draws `pointwise_bands` reads."""
    return int(_place(max(alphas), count)) + 2


def tails(draws: Array, length: int) -> Array:
    """The `length` lowest and highest of draws (cells, R), in no promised order."""
    if draws.shape[1] <= 2 * length:
        return draws
    kept = np.empty((len(draws), 2 * length))
    for part in batches(len(draws), 4 * draws.shape[1]):
        ordered = np.array(draws[part], order="C")
        ordered.sort()
        kept[part, :length] = ordered[:, :length]
        kept[part, length:] = ordered[:, -length:]
    return kept


def pointwise_bands(draws: Array, count: int, alphas: Sequence[float]) -> list[Ends]:
    """Equal-tailed bands of `count` draws, of which the middle ones may be absent.

    `draws` is sorted in place.
    """
    draws.sort(axis=-1)
    return [_ends(draws, np.array(_place(alpha, count))) for alpha in alphas]


def simultaneous_bands(draws: Array, alphas: Sequence[float]) -> list[Ends]:
    """The narrowest pointwise bands that hold 1 - alpha of the paths at every horizon.

    This is the quantile form of sup-t (Montiel Olea and Plagborg-Møller 2019). `draws`
    is sorted in place.
    """
    depth, count = _path_depth(draws), draws.shape[-1]
    draws.sort(axis=-1)
    deepest = np.quantile(depth, alphas, axis=-1, method="lower")
    return [
        _ends(draws, np.minimum(_place(alpha, count), place))
        for alpha, place in zip(alphas, deepest, strict=True)
    ]


def median_of_sorted(draws: Array) -> Array:
    count = draws.shape[-1]
    return (draws[..., (count - 1) // 2] + draws[..., count // 2]) / 2


def spatial_median(draws: Array) -> Array:
    """The vectors (..., s) with the least mean distance from draws (..., s, R).

    Weiszfeld's (1937) steps are weighted means of whole draws. So where each draw's
    shares add up to one, the median's do.
    """
    center = draws.mean(axis=-1, keepdims=True)
    for _ in range(200):
        distance = np.linalg.norm(draws - center, axis=-2, keepdims=True)
        weights = 1 / np.maximum(distance, 1e-12)
        previous, center = center, draws @ weights.swapaxes(-1, -2)
        center /= weights.sum(axis=-1, keepdims=True)
        if np.abs(center - previous).max() < 1e-7:
            break
    return np.asarray(center[..., 0])


def sup_t(changes: Array, stderr: Array, alpha: float) -> Array:
    """The 1 - alpha quantile of each path's largest absolute t-ratio."""
    ratios = np.abs(changes) / np.where(stderr > 0, stderr, np.inf)[..., None]
    return np.asarray(np.quantile(ratios.max(axis=0), 1 - alpha, axis=-1))


def _place(alpha: float, count: int) -> float:
    """Where the alpha / 2 quantile lies among sorted draws, counting from zero."""
    return max(alpha / 2 * (count + 1) - 1, 0.0)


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


def _ends(ordered: Array, place: Array) -> Ends:
    """The values at `place` from the bottom and from the top, interpolated."""
    outer = np.broadcast_to(place.astype(int), ordered.shape[:-1])[..., None]

    def inward(side: Array) -> Array:
        far, near = (np.take_along_axis(side, at, -1) for at in (outer, outer + 1))
        return np.asarray(far[..., 0] + place % 1 * (near - far)[..., 0])

    return inward(ordered), inward(ordered[..., ::-1])
