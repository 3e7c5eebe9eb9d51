"""Paths by month, moved so that they make up given quarters (Denton 1971)."""

import numpy as np

from varx_ridge._types import Array, Mask
from varx_ridge.data.transforms import Transform

_MAX_STEPS = 30  # of Newton's method; a series without logs or bounds needs one


def benchmarked(
    paths: Array,
    targets: Array,
    is_free: Mask,
    weights: Array,
    transform: Transform,
    is_persistent: bool,
    limits: tuple[float, float],
) -> Array:
    """One series' paths (n, periods, ratio), whose weighted sums are `targets`.

    In each period the free months' levels move by g C a, for the weights a. C is the
    covariance of a random walk, or if the series is not persistent of white noise. That
    is their expectation given the sum (Fernández 1981). A walk carries its last move
    into the next period, and no period depends on a later one. NaN is no target.
    """
    paths, carried = paths.copy(), np.zeros((len(paths), 1))
    for period, free in enumerate(is_free):
        steps, target = free.cumsum(), targets[:, [period]]
        covariance = np.minimum.outer(steps, steps) if is_persistent else np.diag(free)
        shape = covariance @ (weights * free) * free
        if np.isnan(target).all() or not shape @ weights:
            continue
        start, move = paths[:, period], carried * free
        values = np.clip(transform.moved(start, move), *limits)
        for _ in range(_MAX_STEPS):
            miss = target - np.nansum(values * weights, axis=1, keepdims=True)
            if not (np.abs(miss) > 1e-13 * np.abs(target)).any():
                break
            has_room = np.where(miss > 0, values < limits[1], values > limits[0])
            slope = (
                np.nan_to_num(transform.slope(values)) * has_room @ (shape * weights)
            )
            step = miss / np.where(slope > 0, slope, np.inf)[:, None] * shape
            if transform.base:  # a step of many log points would overshoot
                step = np.clip(step, -2, 2)
            values, move = np.clip(transform.moved(values, step), *limits), move + step
        paths[:, period] = np.where(free, values, start)
        carried = move[:, -1:] * is_persistent
    return paths
