"""Coefficients that stand out, which a prior that serves many would flatten."""

import numpy as np
from scipy import special

from varx_ridge._types import Array, Mask
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.solvers.influence import free_basis, partial_out
from varx_ridge.solvers.ridge import MAX_FREED

_MIN_OWN_VARIATION = 1e-5  # below this, a regressor repeats others


def screened(fit: RidgeEstimate, ratios: Array) -> Mask:
    """Which (m, K) with `ratios` over 1 to free, as far as the rows can determine them.

    Correlated regressors are freed together, or one would take the effect of all.
    """
    x = fit.data.x
    chosen, is_free = np.zeros(ratios.shape, bool), fit.shrinkage.strength == 0
    # The equations go on sharing one factorisation, which wide models need for speed.
    most = min(fit.nobs // 2, int(is_free.all(axis=1).sum()) + MAX_FREED)
    for i in np.flatnonzero((ratios > 1).any(axis=0)):
        free = np.flatnonzero(is_free[:, i])
        count = np.clip(most - len(free), 0, (ratios[:, i] > 1).sum())
        # Of exact copies the first is freed, whichever way rounding falls.
        columns = np.argsort(-ratios[:, i].round(4), kind="stable")[:count]
        basis = free_basis(x, free)[0]
        rest = partial_out(basis, x[:, columns])
        own = np.abs(np.linalg.qr(rest)[1].diagonal())
        chosen[columns, i] = own > _MIN_OWN_VARIATION * np.linalg.norm(rest, axis=0)
    return chosen


def t_over_threshold(fit: RidgeEstimate) -> Array:
    """t ratios (m, K) over Donoho and Johnstone's (1994) threshold, sqrt(2 ln N).

    Were it alone unpenalised, a coefficient would be 1 / df times as far from its
    centre, with (1 - df) / df times the prior's variance. Own lags are expected to be
    far from it, so for them the prior's variance is added.
    """
    prior_sd = fit.prior_sd * (fit.layout.series >= 0)[:, None]
    df = np.clip(fit.df_by_coefficient, 1e-12, 1 - 1e-12)
    variance = fit.sample_sigma.diagonal() * fit.nobs / fit.effective_rows
    deviation = prior_sd * np.sqrt(((1 - df) / df + fit.layout.is_own) * variance)
    normal = np.sqrt(2 * np.log(max(int(np.count_nonzero(prior_sd)), 2)))
    student = -special.stdtrit(np.maximum(fit.residual_rows, 1), special.ndtr(-normal))
    distance = np.abs(fit.params - fit.shrinkage.center) / df
    return np.asarray(distance / np.where(deviation > 0, student * deviation, np.inf))
