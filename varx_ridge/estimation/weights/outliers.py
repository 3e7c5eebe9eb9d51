"""Observations so extreme that they dominate an unweighted fit."""

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.data.design import Design

# These only decide a warning: 2020 passes both in macro data, and 2008 does not.
_EXTREME_SIZE, _DOMINANT_SHARE = 5.4, 0.1


def extreme_rows(design: Design) -> Indices:
    """Rows whose residuals are, across series, many times their usual size.

    They count only if together they make up much of some series' squared residuals.
    That share is their weight in Sigma and, a period later, their leverage.
    The residuals are from trend terms, exog and one own lag, since a wide model can fit
    an outlier and so hide it.
    """
    layout, rows = design.layout, len(design.y)
    if rows < 30:
        return np.array([], int)
    count = layout.first_lag if layout.first_lag < rows / 2 else layout.n_trend
    known = design.x[:, :count]
    known = known / np.maximum(np.abs(known).max(axis=0), 1e-300)
    gram = known.T @ known
    # The jitter lets collinear exog through.
    solver = np.linalg.inv(gram + 1e-11 * np.diag(np.diagonal(gram) + 1))

    def detrended(series: Array) -> Array:
        fitted = np.dot(known, solver @ (known.T @ series))
        return np.subtract(series, fitted, out=fitted)

    resid = detrended(design.y)
    if layout.lags:
        lagged = detrended(design.x[:, layout.first_lag :][:, : layout.neqs])
        lagged *= np.einsum("nk,nk->k", resid, lagged) / (
            np.einsum("nk,nk->k", lagged, lagged) + 1e-300
        )
        resid -= lagged
    squares = np.square(resid, out=resid)
    # The largest few are left out of the scale, or they would mask themselves.
    kept = rows - max(rows // 50, 1)
    # A few series stray further by chance than the mean of many does.
    limit = _EXTREME_SIZE**2 * (layout.neqs + 2)
    least = (squares.sum(axis=0) - (rows - kept) * squares.max(axis=0)) / kept
    if (least > 0).all() and (squares @ (1 / least)).max() <= limit:
        return np.array([], int)  # the usual case, settled without sorting
    ordered = squares.T.copy()
    ordered.partition(kept - 1)
    usual = ordered[:, :kept].mean(axis=1)
    extreme = np.flatnonzero(squares @ (1 / np.where(usual > 0, usual, np.inf)) > limit)
    dominant = squares[extreme].sum(axis=0) > _DOMINANT_SHARE * squares.sum(axis=0)
    return extreme if dominant.any() else extreme[:0]
