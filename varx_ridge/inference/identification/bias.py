"""How the noise in Sigma biases a scheme's impacts, and the order that undoes it.

A variance given many other series is estimated too small. Draws of Sigma make up for
that only in the order in which they are taken; see `BiasAwareSampler`.
"""

from collections.abc import Callable

import numpy as np

from varx_ridge import process
from varx_ridge._types import Array, Mask
from varx_ridge.estimation.estimate import Estimate, is_singular
from varx_ridge.inference.draws import Draws, Ordering, Statistic

_ROUNDING = 1e-9  # of the largest entry in a column


def recursion_in(impact: Array, fit: Estimate) -> Ordering | None:
    """The order in which impacts (K, s), or their sums, are a triangle's columns."""
    if is_singular(fit.sigma):
        return None
    if order := _triangular_order(impact, fit.sigma):
        return Ordering(order)
    if not process.is_stable(fit.coefs):
        return None
    sums = process.long_run(fit.coefs)
    order = _triangular_order(sums @ impact, sums @ fit.sigma @ sums.T)
    return Ordering(order, long_run=True) if order else None


def zeros_first(impact: Array, fit: Estimate) -> Ordering | None:
    """An order for impacts (K, s) that are recursive only by blocks, if they are."""
    moves = _nonzero(impact / np.sqrt(fit.sigma.diagonal())[:, None])
    order = np.argsort(moves.sum(axis=1), kind="stable")
    is_nested = (moves[order][:-1] <= moves[order][1:]).all()
    return Ordering(tuple(order.tolist())) if is_nested and not moves.all() else None


def _triangular_order(impact: Array, sigma: Array) -> tuple[int, ...]:
    """A recursive shock moves no earlier series, and is a mix of no later one."""
    scale = np.sqrt(sigma.diagonal())[:, None]
    moves = _nonzero(impact / scale)
    mixes = _nonzero(np.linalg.solve(sigma, impact) * scale)
    order = np.lexsort([-mixes.sum(axis=1), moves.sum(axis=1)])
    has_moved = np.logical_or.accumulate(moves[order])
    is_recursive = not (has_moved[:-1] & mixes[order][1:]).any()
    return tuple(order.tolist()) if is_recursive else ()


def _nonzero(columns: Array) -> Mask:
    sizes = np.abs(columns)
    return np.asarray(sizes > _ROUNDING * sizes.max(axis=0))


def miscentring(
    impact: Statistic,
    fit: Estimate,
    draw: Callable[[np.random.Generator, int], Draws],
    count: int,
) -> float:
    """By how many standard deviations the worst impact's band is expected to be off.

    That is the impact's bias, from Wishart draws about the estimate, plus the shift of
    the band's own draws from it. The two should cancel.
    """
    rng, (size, neqs) = np.random.default_rng(0), fit.params.shape
    rows = round(float(fit.residual_rows.mean()))
    if is_singular(fit.sigma) or rows <= neqs:
        return np.inf
    errors = np.linalg.cholesky(fit.sigma) @ rng.standard_normal((count, neqs, rows))
    params = np.broadcast_to(fit.params, (count, size, neqs))
    estimates = impact(Draws(fit.layout, params, factor=errors / np.sqrt(rows)), rng)
    drawn, point = impact(draw(rng, count), rng), impact(Draws.of(fit), None)[0]
    off = np.nanmean(estimates, axis=0) + np.nanmean(drawn, axis=0) - 2 * point
    sd = np.nanstd(drawn, axis=0)
    return float((np.abs(off) / np.where(sd > _ROUNDING * sd.max(), sd, np.inf)).max())
