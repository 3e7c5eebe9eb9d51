"""Row weights that resist extreme rows and changing volatility."""

import numpy as np

from varx_ridge._types import Array, Mask

# The degrees of freedom are about the 4 that Lange, Little and Taylor (1989) advise.
# The other values were chosen on the panels of benchmarks/forecasts.py.
TAIL_DF, _EQUATION_TAIL_DF = 4.0, 5.0
# How much of a row's volatility carries over to its neighbour.
_COMMON_MEMORY, _EQUATION_MEMORY = 0.8, 0.9
# The calmest stretch counts as if it had this share of the usual variance.
_MIN_VARIANCE_SHARE = 0.1
_EXACT = 1e-300  # in place of the zero variance of a series that is fitted exactly
ROBUST_KINDS = (True, "volatility")


def row_weights(
    resid: Array, weights: Array, edf: Array, follow_volatility: bool = False
) -> Array:
    """Student-t weights (n,), (4 + K) / (4 v_t + sum_i u_ti^2 / s_ii), up to a factor.

    This is the E step for Student-t errors (Lange, Little and Taylor 1989). v is 1, or
    with `follow_volatility` a two-sided moving geometric mean of the rows' sizes.
    """
    count = np.count_nonzero(weights)
    variances = weights @ resid**2 / weights.sum() * count / (count - edf)
    size = (resid**2 / np.maximum(variances, _EXACT)).mean(axis=1)
    volatility = np.ones(len(size))
    if follow_volatility:
        volatility = np.exp(
            _smooth(np.log(size + _MIN_VARIANCE_SHARE), weights > 0, _COMMON_MEMORY)
        )
        volatility /= np.median(volatility[weights > 0])
    neqs = resid.shape[1]
    return np.asarray((TAIL_DF + neqs) / (TAIL_DF * volatility + neqs * size))


def equation_weights(resid: Array, common: Array) -> Array:
    """The common weights (n,), adapted to one equation's own volatility and tails.

    They are multiplied by 1 / (5 v_t + z_t^2), where z is the standardised residual and
    v a two-sided moving mean of its squares, each capped at 9.
    """
    size = common * resid**2
    size /= max(size[common > 0].mean(), _EXACT)
    volatility = _smooth(np.minimum(size, 9.0), common > 0, _EQUATION_MEMORY)
    weights = common / (
        _EQUATION_TAIL_DF * np.maximum(volatility, _MIN_VARIANCE_SHARE) + size
    )
    return np.asarray(weights * common.sum() / weights.sum())


def without_flat_stretches(resid: Array, is_flat: Mask) -> Array:
    """Residuals (n, ...) with those of flat stretches at the usual size of the others.

    A peg is no period of calm. Taken for one, it would get all the weight.
    """
    if not is_flat.any():
        return resid
    usual = (np.abs(resid) * ~is_flat).sum(axis=0) / (~is_flat).sum(axis=0)
    return np.where(is_flat, usual, resid)


def gaussian_consistent_covariance(resid: Array, base: Array, scale: Array) -> Array:
    """A Student-t weighted covariance, corrected so that it is right for Gaussians.

    `base` (n,) holds other weights, and `scale` (K,) the deviations by which rows
    are judged. Weighting shrinks the covariance, most along its large eigenvalues,
    by factors that have an integral form; these are inverted by iteration.
    """
    standard = resid / np.maximum(scale, _EXACT)
    weights = base / (TAIL_DF + (standard**2).sum(axis=1))
    shrunk, vectors = np.linalg.eigh((standard.T * weights) @ standard / weights.sum())
    shrunk = np.maximum(shrunk, 0)
    # 1 / (v + Q) is the integral of exp(-t (v + Q)) over t, here on a grid in ln t.
    t = np.exp(np.linspace(-22, 3.5, 120))
    values = shrunk
    for _ in range(200):
        damping = 1 / (1 + 2 * t[:, None] * values)
        density = t * np.exp(0.5 * np.log(damping).sum(axis=1) - TAIL_DF * t)
        values, previous = shrunk * density.sum() / (density @ damping), values
        if np.allclose(values, previous, rtol=1e-10, atol=0):
            break
    return np.asarray((vectors * values) @ vectors.T * np.outer(scale, scale))


def screening_weights(weights: Array) -> Array:
    """One for ordinary rows, and less only for those weighted far down."""
    return np.minimum(weights / (0.3 * np.median(weights[weights > 0])), 1.0)


def _smooth(values: Array, counted: Mask, memory: float) -> Array:
    """A two-sided, exponentially weighted mean over the rows that count."""
    from scipy.signal import lfilter  # slow to import

    def total(series: Array) -> Array:
        forward = lfilter([1], [1, -memory], series)
        return np.asarray(
            forward + lfilter([1], [1, -memory], series[::-1])[::-1] - series
        )

    return total(values * counted) / np.maximum(total(1.0 * counted), 1e-300)
