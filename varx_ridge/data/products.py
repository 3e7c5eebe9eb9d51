"""The cross-products of a regression, taken from the shift structure of its lags."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from varx_ridge._types import Array

# The last rows are subtracted from sums that hold them. This costs two digits at most.
_MIN_SHARE_LEFT = 0.01


class Products(NamedTuple):
    xx: Array  # (..., m, m)
    xy: Array  # (..., m, K)
    yy: Array  # (..., K, K)

    @classmethod
    def of(cls, x: Array, y: Array) -> "Products":
        across = x.swapaxes(-1, -2)
        return cls(across @ x, across @ y, y.swapaxes(-1, -2) @ y)

    def plus(self, other: "Products") -> "Products":
        return Products(self.xx + other.xx, self.xy + other.xy, self.yy + other.yy)


def lagged_products(fixed: Array, lags: Sequence[Array], y: Array) -> Products | None:
    """Products of x = [fixed, *lags] and y (..., n, K), or None if inaccurate.

    `fixed` is (n, f), and `lags` holds lags 1 to p of y, in one piece or several. The
    block of x'x for lags i and j is that for i - 1 and j - 1, with one period more
    at the start and one less at the end. So x'y is the only long product needed.
    """
    stack, neqs, first = y.shape[:-2], y.shape[-1], fixed.shape[1]
    edges = list(accumulate((piece.shape[-1] for piece in lags), initial=first))
    size, across = edges[-1], y.swapaxes(-1, -2)
    xx, yx = np.empty((*stack, size, size)), np.empty((*stack, neqs, size))
    yy = across @ y
    xx[..., :first, :first], yx[..., :first] = fixed.T @ fixed, across @ fixed
    for (start, stop), piece in zip(pairwise(edges), lags, strict=True):
        np.matmul(across, piece, out=yx[..., start:stop])
        xx[..., :first, start:stop] = fixed.T @ piece
    xx[..., first:, :first] = xx[..., :first, first:].swapaxes(-1, -2)

    added = np.concatenate([piece[..., :1, :] for piece in lags], axis=-1)
    dropped = np.concatenate([piece[..., -1:, :] for piece in (y, *lags)], axis=-1)
    ends = np.concatenate([added, dropped[..., :-neqs]], axis=-2)
    blocks, nearest = xx[..., first:, first:], yx[..., first:-neqs]
    np.matmul(ends.swapaxes(-1, -2) * [1, -1], ends, out=blocks)
    blocks[..., :neqs, :neqs] += yy
    blocks[..., :neqs, neqs:] += nearest
    blocks[..., neqs:, :neqs] += nearest.swapaxes(-1, -2)
    for start in range(neqs, size - first, neqs):
        above = blocks[..., start - neqs : start, :-neqs]
        blocks[..., start : start + neqs, neqs:] += above

    squares = np.diagonal(blocks, axis1=-2, axis2=-1).reshape(*stack, -1, neqs)
    whole = np.diagonal(yy, axis1=-2, axis2=-1)[..., None, :]
    accurate = (squares >= _MIN_SHARE_LEFT * whole).all()
    return Products(xx, yx.swapaxes(-1, -2), yy) if accurate else None
