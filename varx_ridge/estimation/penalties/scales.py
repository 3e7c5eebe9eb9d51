"""The sizes of series and regressors, on which scale-free penalties rest."""

import numpy as np

from varx_ridge._parallel import batches
from varx_ridge._types import Array
from varx_ridge.data.design import Design


def standard_deviations(columns: Array, weights: Array | None = None) -> Array:
    """Standard deviations with ddof 1, without copying a long array whole."""
    weights = np.ones(len(columns)) if weights is None else weights
    mean = weights @ columns / weights.sum()
    squares = np.zeros(columns.shape[1])
    for part in batches(*columns.shape):
        squares += weights[part] @ (columns[part] - mean) ** 2
    count = np.count_nonzero(weights)
    return np.asarray(np.sqrt(squares / weights.sum() * count / max(count - 1, 1)))


def innovation_scales(design: Design, weights: Array | None = None) -> Array:
    """Residual standard deviations (K,) of each series on a constant and own lags."""
    rows, neqs = design.y.shape
    weights = np.ones(rows) if weights is None else weights
    weights = weights / weights[weights > 0].mean()
    count = np.count_nonzero(weights)
    # A short sample cannot carry all the lags, even of one series.
    own = design.layout.own[:, : count // 3]
    order = own.shape[1]
    gram = np.zeros((neqs, order + 1, order + 1))
    x_mean, y_mean = weights @ design.x / count, weights @ design.y / count
    for part in batches(rows, own.size + neqs):
        lags = design.x[part].T[own] - x_mean[own][:, :, None]
        both = np.concatenate([lags, (design.y[part] - y_mean).T[:, None]], axis=1)
        gram += (both * weights[part]) @ both.swapaxes(1, 2)
    total, cross = gram[:, -1, -1], gram[:, :-1, -1:]
    # The jitter is for series that their own lags fit exactly, such as a trend.
    jitter = (1e-13 * np.trace(gram, axis1=1, axis2=2) + 1e-300)[:, None, None]
    coefs = np.linalg.solve(gram[:, :-1, :-1] + jitter * np.eye(order), cross)
    rss = total - (coefs * cross).sum(axis=(1, 2))
    # Such a series has no innovations, and is scaled as exog is.
    rss = np.where(rss > 1e-10 * total, rss, total)
    return np.asarray(np.sqrt(rss / (count - order - 1)))


def regressor_scales(design: Design, weights: Array | None = None) -> Array:
    """s_j for each column (m,): see `innovation_scales`; for exog, its deviation."""
    layout = design.layout
    scales = np.empty(layout.size)
    others = design.x[:, : layout.first_lag]
    scales[: layout.first_lag] = standard_deviations(others, weights)
    scales[layout.own] = innovation_scales(design, weights)[:, None]
    # A constant has no spread, and a dummy may have none among the rows at hand.
    scales[: layout.first_lag][np.ptp(others, axis=0) == 0] = 1.0
    scales[layout.n_trend : layout.n_deterministic] = 1.0
    return np.where(scales > 0, scales, 1.0)


def standardised_params(design: Design, params: Array) -> Array:
    """Coefficients (..., m, K) with regressors and responses in standard deviations."""
    x_scale, y_scale = standard_deviations(design.x), standard_deviations(design.y)
    return params * x_scale[:, None] / y_scale
