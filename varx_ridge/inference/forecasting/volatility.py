"""The size of one series' shocks, past and future, from its residuals.

A shock's expected absolute size is a weighted mean of three means of past sizes: over
the whole sample, slowly moving and fast moving. For a positive series it may also be in
proportion to a power of the level. Each series' weights are their posterior mean, and
its power the likeliest one, under a Laplace likelihood.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from varx_ridge._types import Array, Mask

# These five were chosen on benchmarks/blind.py and levels.py.
MEMORIES = np.array([1.0, 0.99, 0.6])
_LARGE_QUANTILE = 0.85  # a quantile of the sizes that are above their mean
_OUTLIER_MULTIPLE = 3.0  # as a multiple of a large size
_MEDIAN_WINDOW = 15  # rows
_MIN_LEVEL = 1 / 4  # of the mean level; or a rate near zero could never leave it

# Even grids from constant (0) to proportional (1) sizes, and over the weights. The
# whole sample's mean is a floor, so its weight is never zero.
_POWERS, _STEP_POWERS = (0, 1 / 3, 2 / 3, 1), (0, 1 / 2)
_GRID = np.array([(a + 0.2, b, 10 - a - b) for a in range(11) for b in range(11 - a)])
_GRID /= _GRID.sum(axis=1, keepdims=True)


class Volatility(NamedTuple):
    log_evidence: float
    weights: Array  # (3,)
    means: Array  # (3,), after the last row
    standard: Array  # (n,): the residuals over their expected size
    usual: float  # the mean size over the whole sample
    excess: float  # by how much the last residual exceeds the limit for outliers


def estimate_volatility(
    errors: Array, levels: Array | None, in_steps: bool
) -> Volatility:
    """`levels` (n + 1,) are the series' values before each of `errors`, and after.

    Steps have a constant size or the square-root law of Cox, Ingersoll and Ross (1985).
    A wait near zero would pass for a higher power, under which no rate could leave it.
    """
    if levels is None:
        return _given_scale(errors, np.ones(len(errors)), in_steps)
    powers = _STEP_POWERS if in_steps else _POWERS
    levels = levels if in_steps else np.maximum(levels, _MIN_LEVEL * levels.mean())
    relative = levels[:-1] / levels[-1]
    found = (_given_scale(errors, relative**power, in_steps) for power in powers)
    return max(found, key=lambda each: each.log_evidence)


def without_old_pegs(errors: Array, is_flat: Mask) -> Array:
    """Residuals (n,) with others, drawn once, in place of flat stretches that end."""
    stretches = ndimage.label(is_flat)[0]
    lengths = np.bincount(stretches)[1:]
    # One that goes on is expected to last only if it has outlasted all others.
    is_lasting = is_flat[-1:].any() and (lengths[:-1] < lengths[-1]).all()
    is_old = is_flat & ~(is_lasting & (stretches == len(lengths)))
    found = errors.copy()
    found[is_old] = np.random.default_rng(0).choice(errors[~is_flat], is_old.sum())
    return found


def _given_scale(errors: Array, scale: Array, in_steps: bool) -> Volatility:
    """The module's model for residuals over a known `scale` (n,).

    The expected size is w' m_t, where each mean follows m_(t+1) = r m_t + (1 - r) |u_t|
    with its own memory r. Outliers enter at the size of a large residual.
    """
    from scipy.signal import lfilter  # slow to import

    errors = errors / scale
    sizes = np.abs(errors) + 1e-150
    # Among the larger sizes only, or every move of a policy rate would be an outlier.
    large = np.quantile(sizes[sizes >= min(sizes.mean(), sizes.max())], _LARGE_QUANTILE)
    # A short crisis is no sign of years of them, but most of the last rows are.
    recent = ndimage.median_filter(sizes, _MEDIAN_WINDOW, origin=_MEDIAN_WINDOW // 2)
    ordinary = np.minimum(sizes, large * np.maximum(recent / sizes.mean(), 1))
    usual = ordinary.mean()
    gaps = np.append(ordinary - usual, 0)
    moves = [lfilter([0, 1 - memory], [1, -memory], gaps) for memory in MEMORIES]
    means = np.maximum(usual + np.column_stack(moves), 0)
    expected = means[:-1] @ _GRID.T
    log_odds = -(np.log(expected) + ordinary[:, None] / expected).sum(axis=0)
    odds = np.exp(log_odds - log_odds.max())  # SciPy's logsumexp takes far longer
    weights = odds @ _GRID / odds.sum()
    size = np.maximum(means[:-1] @ weights, usual / _OUTLIER_MULTIPLE)
    # Steps come more or less often, so it is their variance that follows these means.
    standard = errors / (np.sqrt(size) if in_steps else size)
    standard /= max(np.abs(standard).mean(), 1e-150)
    # The move that ended a peg is not scaled up further.
    limit = _OUTLIER_MULTIPLE * large / usual
    return Volatility(
        float(log_odds.max() + np.log(odds.sum()) - np.log(scale).sum()),
        weights,
        means[-1],
        np.clip(standard, -limit, limit),
        float(np.mean(ordinary * scale)),
        max(sizes[-1] - _OUTLIER_MULTIPLE * large, 0),
    )
