"""Test statistics on residuals (n, K) and coefficients, each with its df."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg

from varx_ridge._checks import Array, Indices, require_memory
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.covariance import Covariance
from varx_ridge.inference.draws import cholesky

Test = tuple[float, int]


def autocovariances(series: Array, nlags: int) -> Array:
    """Sample autocovariances (nlags + 1, K, K), divided by n. NaN rows are gaps."""
    present = ~np.isnan(series.sum(axis=1))
    centred = np.where(present[:, None], series - series[present].mean(axis=0), 0.0)
    if nlags >= len(series):
        raise InputError(f"nlags={nlags} must be below the {len(series)} rows.")
    lagged = [
        centred[lag:].T @ centred[: len(series) - lag] for lag in range(nlags + 1)
    ]
    return np.asarray(np.array(lagged) / present.sum())


def portmanteau(resid: Array, nlags: int, adjusted: bool) -> float:
    """Lütkepohl (2005), section 4.4.3."""
    nobs = int((~np.isnan(resid[:, 0])).sum())
    terms = (autocovariances(_whitened(resid), nlags)[1:] ** 2).sum(axis=(1, 2))
    if adjusted:
        terms *= nobs / (nobs - np.arange(1, nlags + 1))
    return float(nobs * terms.sum())


def breusch_godfrey(resid: Array, regressors: Array, nlags: int) -> Test:
    """The LM test of lagged residuals, which are zero where they are unknown."""
    present = ~np.isnan(resid[:, 0])
    neqs, nobs = resid.shape[1], int(present.sum())
    _require_rows(nobs, regressors.shape[1] + (nlags + 1) * neqs, "Breusch-Godfrey")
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
    _require_rows(len(resid) - nlags, 1 + (nlags + 1) * len(row), "ARCH")
    standard = (resid - np.nanmean(resid, axis=0)) / np.nanstd(resid, axis=0)
    products = standard[:, row] * standard[:, column]
    table = np.hstack(
        [products[nlags - lag : len(resid) - lag] for lag in range(nlags + 1)]
    )
    table = table[~np.isnan(table).any(axis=1)]
    _require_rows(len(table), 1 + table.shape[1], "ARCH")
    table -= table.mean(axis=0)
    now, before = table[:, : len(row)], table[:, len(row) :]
    return len(table) * _explained(now, _residuals(before, now)), nlags * len(row) ** 2


def jarque_bera(resid: Array) -> Test:
    standard = _whitened(resid[~np.isnan(resid[:, 0])])
    skew, kurtosis = (standard**3).mean(axis=0), (standard**4).mean(axis=0) - 3
    statistic = len(standard) * (skew @ skew / 6 + kurtosis @ kurtosis / 24)
    return float(statistic), 2 * resid.shape[1]


def instantaneous_causality(
    sigma: Array, nobs: int, first: list[int], second: list[int]
) -> Test:
    """The Wald test that the covariances between two groups are zero."""
    cholesky(sigma[None])
    pairs = len(first) * len(second)
    require_memory(3.0 * pairs**2, "The test's covariance", "Test fewer series.")
    a, b = np.repeat(first, len(second)), np.tile(second, len(first))
    spread = (
        sigma[np.ix_(a, a)] * sigma[np.ix_(b, b)]
        + sigma[np.ix_(a, b)] * sigma[np.ix_(b, a)]
    )
    return nobs * _wald(sigma[a, b], spread), pairs


def independence(
    sigma: Array, rows: float, first: list[int], second: list[int]
) -> Test:
    """Wilks's test of the same, with Bartlett's factor for `rows` residual df."""
    _require_rows(int(rows), len(sigma), "instantaneous causality", "Use fewer series.")

    def log_det(chosen: list[int]) -> float:
        root = cholesky(sigma[np.ix_(chosen, chosen)][None])[0]
        return float(2 * np.log(root.diagonal()).sum())

    ratio = log_det(first) + log_det(second) - log_det(first + second)
    return (rows - (len(sigma) + 1) / 2) * ratio, len(first) * len(second)


def wald_zero(
    covariance: Covariance, columns: Indices, equations: Sequence[int]
) -> Test:
    """The Wald test that some equations' coefficients on some columns are zero."""
    estimate = covariance.estimate
    open_ones = ~estimate.design.excluded[
        np.ix_(columns, np.array(equations))
    ].T.ravel()
    if not open_ones.any():
        raise InputError("Every tested coefficient is fixed at zero by `exclude`.")
    joint = covariance.joint(equations, np.eye(covariance.size)[columns])
    joint = joint.reshape(len(open_ones), -1)[np.ix_(open_ones, open_ones)]
    values = estimate.params[np.ix_(columns, np.array(equations))].T.ravel()[open_ones]
    return _wald(values, joint), len(values)


def hotelling_lawley(
    wald: float, count: int, equations: int, rows: float
) -> tuple[float, float]:
    """McKeon's (1974) F for a Wald statistic, and its denominator's df.

    It allows for a Sigma of that many equations being estimated on `rows` residual
    df. With one equation it is the usual F test.
    """
    _require_rows(int(rows), equations + 3, "causality", "Test fewer equations.")
    spare = rows - equations
    ratio = (spare + count / equations - 1) * (rows - 1) / ((spare - 3) * spare)
    df = 4 + (count + 2) / (ratio - 1)
    return wald / count * (spare - 1) / rows * df / (df - 2), df


def with_free(
    estimate: Estimate, columns: Indices, equations: Sequence[int]
) -> Estimate:
    """The fit in which the tested coefficients are not shrunk."""
    assert estimate.shrinkage is not None
    strength, tested = (
        estimate.shrinkage.strength.copy(),
        np.ix_(columns, np.array(equations)),
    )
    strength[tested] = np.where(estimate.design.excluded[tested], np.inf, 0.0)
    if (strength == 0).sum(axis=0).max() > estimate.nobs / 2:
        raise InputError(
            f"{len(columns)} coefficients an equation are too many to test on "
            f"{estimate.nobs} rows. Name fewer causing series."
        )
    return estimate.under(replace(estimate.shrinkage, strength=strength))


def _wald(values: Array, covariance: Array) -> float:
    scale = np.sqrt(np.diagonal(covariance))
    spectrum, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    if spectrum[0] <= 1e-13 * spectrum[-1]:
        raise InputError(
            f"The covariance of the {len(values)} tested values is singular. Test "
            "fewer at a time."
        )
    return float((((values / scale) @ vectors) ** 2 / spectrum).sum())


def _whitened(resid: Array) -> Array:
    root = cholesky(autocovariances(resid, 0))[0]
    return np.asarray((resid - np.nanmean(resid, axis=0)) @ np.linalg.inv(root).T)


def _residuals(x: Array, y: Array) -> Array:
    x = x / np.maximum(np.linalg.norm(x, axis=0), 1e-300)
    slopes = linalg.lstsq(x, y, 1e-13, check_finite=False, lapack_driver="gelsy")[0]
    return np.asarray(y - x @ slopes)


def _explained(before: Array, after: Array) -> float:
    """K - tr(S_before^-1 S_after)."""
    whiten = np.linalg.inv(cholesky((before.T @ before)[None])[0])
    return float(before.shape[1] - ((after @ whiten.T) ** 2).sum())


def _require_rows(
    rows: int,
    needed: int,
    name: str,
    remedy: str = "Lower nlags, or choose fewer equations.",
) -> None:
    if rows <= needed:
        raise InputError(
            f"The {name} test needs more than {needed} rows here, and there are "
            f"{rows}. {remedy}"
        )
