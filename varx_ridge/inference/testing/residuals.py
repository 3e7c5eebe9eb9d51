"""Test statistics on residuals (n, K), each with its df."""

import numpy as np
from scipy import linalg

from varx_ridge._types import Array
from varx_ridge.errors import InputError
from varx_ridge.inference.draws import cholesky

Test = tuple[float, int]


def sample_autocovariances(series: Array, nlags: int) -> Array:
    """Sample autocovariances (nlags + 1, K, K), divided by n. NaN rows are gaps."""
    present = ~np.isnan(series.sum(axis=1))
    centred = np.where(present[:, None], series - series[present].mean(axis=0), 0.0)
    if nlags >= len(series):
        raise InputError(f"nlags={nlags} must be below the {len(series)} observations.")
    lagged = [
        centred[lag:].T @ centred[: len(series) - lag] for lag in range(nlags + 1)
    ]
    return np.asarray(np.array(lagged) / present.sum())


def portmanteau(resid: Array, nlags: int, adjusted: bool) -> float:
    """n sum_h tr(C_h' C_0^-1 C_h C_0^-1); Lütkepohl (2005), section 4.4.3."""
    nobs = int((~np.isnan(resid[:, 0])).sum())
    terms = (sample_autocovariances(_whitened(resid), nlags)[1:] ** 2).sum(axis=(1, 2))
    if adjusted:
        terms *= nobs / (nobs - np.arange(1, nlags + 1))
    return float(nobs * terms.sum())


def breusch_godfrey(resid: Array, regressors: Array, nlags: int) -> Test:
    """The LM test of lagged residuals, which are zero where they are unknown.

    It is n (K - tr(S_0^-1 S_1)), for the residual covariances without and with them
    (Lütkepohl 2005, section 4.4.4).
    """
    present = ~np.isnan(resid[:, 0])
    neqs, nobs = resid.shape[1], int(present.sum())
    require_test_rows(nobs, regressors.shape[1] + (nlags + 1) * neqs, "Breusch-Godfrey")
    padded = np.vstack([np.zeros((nlags, neqs)), np.nan_to_num(resid)])
    lagged = np.hstack([padded[nlags - lag : -lag] for lag in range(1, nlags + 1)])
    # Shrinkage leaves residuals correlated with the regressors; that is not what
    # is being tested, so it is removed from both models.
    restricted = _residuals(regressors, resid[present])
    full = _residuals(np.hstack([regressors, lagged[present]]), resid[present])
    return nobs * _explained(restricted, full), nlags * neqs**2


def arch(resid: Array, nlags: int) -> Test:
    """The multivariate ARCH-LM test, Lütkepohl (2005), section 16.5."""
    column, row = np.triu_indices(resid.shape[1])
    require_test_rows(len(resid) - nlags, 1 + (nlags + 1) * len(row), "ARCH")
    standard = (resid - np.nanmean(resid, axis=0)) / np.nanstd(resid, axis=0)
    products = standard[:, row] * standard[:, column]
    table = np.hstack(
        [products[nlags - lag : len(resid) - lag] for lag in range(nlags + 1)]
    )
    table = table[~np.isnan(table).any(axis=1)]
    require_test_rows(len(table), 1 + table.shape[1], "ARCH")
    table -= table.mean(axis=0)
    now, before = table[:, : len(row)], table[:, len(row) :]
    return len(table) * _explained(now, _residuals(before, now)), nlags * len(row) ** 2


def jarque_bera(resid: Array) -> Test:
    """n (s's / 6 + k'k / 24), for the skewness and excess kurtosis of whitened errors.

    Lütkepohl (2005), section 4.5.
    """
    standard = _whitened(resid[~np.isnan(resid[:, 0])])
    skew, kurtosis = (standard**3).mean(axis=0), (standard**4).mean(axis=0) - 3
    statistic = len(standard) * (skew @ skew / 6 + kurtosis @ kurtosis / 24)
    return float(statistic), 2 * resid.shape[1]


def _whitened(resid: Array) -> Array:
    """The residuals times the inverse of their covariance's Cholesky factor."""
    root = cholesky(sample_autocovariances(resid, 0))[0]
    return np.asarray((resid - np.nanmean(resid, axis=0)) @ np.linalg.inv(root).T)


def _residuals(x: Array, y: Array) -> Array:
    x = x / np.maximum(np.linalg.norm(x, axis=0), 1e-300)
    slopes = linalg.lstsq(x, y, 1e-13, check_finite=False, lapack_driver="gelsy")[0]
    return np.asarray(y - x @ slopes)


def _explained(before: Array, after: Array) -> float:
    """K - tr(S_before^-1 S_after)."""
    whiten = np.linalg.inv(cholesky((before.T @ before)[None])[0])
    return float(before.shape[1] - ((after @ whiten.T) ** 2).sum())


def require_test_rows(
    rows: int,
    needed: int,
    name: str,
    remedy: str = "Lower nlags, or choose fewer equations.",
) -> None:
    if rows <= needed:
        raise InputError(
            f"The {name} test needs more than {needed} observations here, and there "
            f"are {rows}. {remedy}"
        )
