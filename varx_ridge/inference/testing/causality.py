"""Statistics for Granger and instantaneous causality, each with its df."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from varx_ridge._checks import require_memory
from varx_ridge._types import Array, Indices, Mask
from varx_ridge.errors import InputError
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.inference.covariance.delta import wishart_covariance
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.inference.draws import cholesky
from varx_ridge.inference.testing.residuals import Test, require_test_rows
from varx_ridge.solvers.influence import partial_out


def instantaneous_causality(
    sigma: Array, nobs: int, first: list[int], second: list[int]
) -> Test:
    """The Wald test that the covariances between two groups are zero.

    Lütkepohl (2005), section 3.6.3.
    """
    cholesky(sigma[None])
    pairs = len(first) * len(second)
    require_memory(3.0 * pairs**2, "The test's covariance", "Test fewer series.")
    a, b = np.repeat(first, len(second)), np.tile(second, len(first))
    covariance = wishart_covariance(sigma, a, b)
    return nobs * _wald(sigma[a, b], covariance), pairs


def independence(
    sigma: Array, rows: float, first: list[int], second: list[int]
) -> Test:
    """Wilks's test of the same, with Bartlett's factor for `rows` residual df.

    It is (rows - (K + 1) / 2) ln(det S_11 det S_22 / det S).
    """
    require_test_rows(
        int(rows), len(sigma), "instantaneous causality", "Use fewer series."
    )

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
    tested = np.ix_(columns, np.array(equations))
    open_ones = ~estimate.design.excluded[tested].T.ravel()
    if not open_ones.any():
        raise InputError("Every tested coefficient is fixed at zero by `exclude`.")
    joint = covariance.joint(equations, np.eye(covariance.size)[columns])
    joint = joint.reshape(len(open_ones), -1)[np.ix_(open_ones, open_ones)]
    values = estimate.params[tested].T.ravel()[open_ones]
    return _wald(values, joint), len(values)


def hotelling_lawley(
    wald: float, count: int, equations: int, rows: float
) -> tuple[float, float]:
    """McKeon's (1974) F for a Wald statistic, and its denominator's df.

    It allows for a Sigma of that many equations being estimated on `rows` residual
    df. With one equation it is the usual F test.
    """
    require_test_rows(int(rows), equations + 3, "causality", "Test fewer equations.")
    spare = rows - equations
    ratio = (spare + count / equations - 1) * (rows - 1) / ((spare - 3) * spare)
    df = 4 + (count + 2) / (ratio - 1)
    return wald / count * (spare - 1) / rows * df / (df - 2), df


def with_free(
    estimate: RidgeEstimate, columns: Indices, equations: Sequence[int]
) -> RidgeEstimate:
    """The fit that shrinks neither the tested coefficients nor their confounders."""
    strength = estimate.shrinkage.strength[:, equations]
    strength[columns] = np.where(np.isinf(strength[columns]), np.inf, 0.0)
    free = int((strength == 0).sum(axis=0).max())
    if free > estimate.nobs / 2:
        raise InputError(
            f"{free} unpenalised coefficients in an equation, {len(columns)} of them "
            f"tested, are too many to test on {estimate.nobs} observations. Use fewer "
            "lags, or name fewer causing series."
        )
    is_open = np.asarray(np.isfinite(strength).any(axis=1))
    is_free = np.asarray((strength == 0).all(axis=1))
    others = is_open & ~is_free & (estimate.layout.series >= 0)
    is_free[columns] = others[columns] = False
    most = estimate.nobs // 2 - free
    chosen = _confounders(estimate, columns[is_open[columns]], is_free, others, most)
    strength[chosen] = np.where(np.isinf(strength[chosen]), np.inf, 0.0)
    whole = estimate.shrinkage.strength.copy()
    whole[:, equations] = strength
    return estimate.under(replace(estimate.shrinkage, strength=whole))


def _confounders(
    estimate: RidgeEstimate, tested: Indices, free: Mask, others: Mask, most: int
) -> list[int]:
    """Those of `others` that predict the tested regressors, by forward selection.

    Were they shrunk, the tested coefficients would take over their effects (Belloni,
    Chernozhukov and Hansen 2014). Each must be significant at 1 / (their number).
    """
    x, candidates = estimate.data.x, np.flatnonzero(others)
    basis = np.linalg.qr(x[:, free])[0]
    x = partial_out(basis, x)
    target, rest, chosen = x[:, tested], x[:, candidates], list[int]()
    negligible = 1e-10 * (rest**2).sum(axis=0)
    critical = special.chdtri(len(tested), 1 / max(len(candidates), 2))
    for step in range(min(most, len(candidates)) if len(tested) else 0):
        squares = (rest**2).sum(axis=0)
        explained = ((np.linalg.qr(target)[0].T @ rest) ** 2).sum(axis=0)
        share = explained / np.where(squares > negligible, squares, np.inf)
        share[share > 1 - 1e-10] = 0  # a copy of the tested ones cannot be freed too
        best = int(share.argmax())
        if share[best] * (estimate.effective_rows - free.sum() - step) < critical:
            break
        chosen.append(int(candidates[best]))
        unit = rest[:, best] / np.sqrt(squares[best])
        target, rest = (each - np.outer(unit, unit @ each) for each in (target, rest))
    return chosen


def _wald(values: Array, covariance: Array) -> float:
    """b' V^-1 b."""
    scale = np.sqrt(np.diagonal(covariance))
    spectrum, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    if spectrum[0] <= 1e-13 * spectrum[-1]:
        raise InputError(
            f"The covariance of the {len(values)} tested values is singular. Test "
            "fewer at a time."
        )
    return float((((values / scale) @ vectors) ** 2 / spectrum).sum())
