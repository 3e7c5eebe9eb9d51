"""Scores of a fit, computed from the sample that it was fitted to. Lower is better.

Scores that are not information criteria are means over equations of a log, so no
series counts for more because of its units.
"""

from collections.abc import Callable

import numpy as np

from varx_ridge._types import Array
from varx_ridge.solvers.ridge import RidgeSolution

PRICES: dict[str, Callable[[int], float]] = {
    "aic": lambda n: 2.0,
    "bic": lambda n: float(np.log(n)),
    "hqic": lambda n: 2 * float(np.log(np.log(n))),
}
_TINY = np.finfo(float).tiny


def log_determinant(sigma: Array, diagonal: bool = False) -> float:
    """ln det of a covariance, or of its diagonal."""
    variances = np.maximum(np.diagonal(sigma), _TINY)
    total = float(np.log(variances).sum())
    if diagonal:
        return total
    scale = np.sqrt(variances)
    return total + float(np.linalg.slogdet(sigma / scale / scale[:, None])[1])


def information_criteria(log_det: float, df: Array, nobs: int) -> dict[str, float]:
    """AIC, BIC, HQ and FPE from ln det(U'U / n) and each equation's df.

    They are Lütkepohl's (2005, section 4.3), with effective degrees of freedom in place
    of the number of coefficients.
    """
    found = {
        name: log_det + price(nobs) * float(df.sum()) / nobs
        for name, price in PRICES.items()
    }
    inflation = len(df) * np.log((nobs + df.mean()) / (nobs - df.mean()))
    with np.errstate(over="ignore"):
        return found | {"fpe": float(np.exp(log_det + inflation))}


def residual_df_floor(nobs: int, neqs: int, free: float) -> tuple[float, bool]:
    """The least n - df at which a criterion means something, and if to use a diagonal.

    As n - df falls to K, ln det runs to minus infinity and wins any comparison.
    """
    diagonal = 2 * neqs >= nobs - free
    return max(nobs / 4, 0 if diagonal else 2 * neqs), diagonal


def evidence(log_det: Array, objective: Array, nobs: int, free: Array | int) -> float:
    """-2 / (n K) times the log marginal likelihood, up to a constant.

    Each equation adds ln det(G + L) - ln det L + (n - f) ln(S / n), where S is the
    penalised sum of squares and f counts the free columns. Those and ln sigma have flat
    priors (MacKay 1992).
    """
    terms = log_det + (nobs - free) * np.log(np.maximum(objective, _TINY) / nobs)
    return float(terms.mean() / nobs)


def evidence_gradient(fit: RidgeSolution, free: Array) -> Array:
    """The derivatives (m, K) of `evidence` in the log of each strength."""
    nobs = fit.data.nobs
    slope = (nobs - free) * fit.penalty_terms / np.maximum(fit.objective, _TINY)
    slope -= np.where(fit.shrinkage.penalised, fit.df_by_coefficient, 0.0)
    return np.asarray(slope / (nobs * len(free)))


def generalised_cv(rss: Array, df: Array, nobs: int) -> float:
    """The mean log of n RSS / (n - df)^2 (Golub, Heath and Wahba 1979)."""
    return float(mean_log(rss * nobs / np.maximum(nobs - df, 1e-9) ** 2))


def leave_one_out(resid: Array, leverage: Array, nobs: int) -> Array:
    """Exact, as u_t / (1 - h_t). A row with a free dummy of its own counts as zero.

    `resid` is overwritten.
    """
    slack = 1 - leverage
    resid *= 1 / np.where(slack > 1e-10, slack, np.inf)
    return mean_log(np.einsum("...nk,...nk->...k", resid, resid) / nobs)


def mean_log(mean_squares: Array) -> Array:
    """The mean over equations of the log."""
    return np.asarray(np.log(np.maximum(mean_squares, _TINY)).mean(axis=-1))
