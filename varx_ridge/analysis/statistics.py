"""Measures of fit, and the normal distribution's part in tests and intervals."""

import numpy as np
import pandas as pd
from scipy import special

from varx_ridge._types import Array
from varx_ridge.estimation.estimate import Estimate, is_singular, shrink_correlations
from varx_ridge.estimation.tuning.criteria import information_criteria, log_determinant


def likelihood_statistics(estimate: Estimate) -> tuple[dict[str, float], bool]:
    """The criteria and "llf", and whether a singular Sigma gave way to its diagonal."""
    products, nobs = estimate.error_products, estimate.nobs
    sigma = shrink_correlations(products, estimate.sigma_shrinkage)
    diagonal = is_singular(sigma)
    log_det = log_determinant(sigma, diagonal)
    if estimate.sigma_shrinkage and not diagonal:  # Sigma is then off the maximum
        scale = np.sqrt(np.outer(sigma.diagonal(), sigma.diagonal()))
        misfit = np.linalg.solve(sigma / scale, products / scale).trace()
        log_det += float(misfit) - len(sigma)
    llf = -nobs / 2 * (len(sigma) * (np.log(2 * np.pi) + 1) + log_det)
    return information_criteria(log_det, estimate.edf, nobs) | {
        "llf": float(llf)
    }, diagonal


def equation_statistics(estimate: Estimate) -> pd.DataFrame:
    """Each equation's fit, with effective df where least squares counts regressors."""
    layout, y, weights = estimate.layout, estimate.design.y, estimate.fixed_weights
    centred = int(layout.has_level)
    total = weights @ (y - centred * (weights @ y) / weights.sum()) ** 2
    unexplained = weights @ estimate.resid**2 / total
    df_resid = estimate.residual_rows
    df_model = estimate.effective_rows - df_resid - centred
    with np.errstate(divide="ignore", invalid="ignore"):
        f = np.where(
            df_model > 1e-6, (1 / unexplained - 1) * df_resid / df_model, np.nan
        )
    columns = {
        "edf": estimate.edf,
        "resid_se": np.sqrt(np.diagonal(estimate.sigma)),
        "rsquared": 1 - unexplained,
        "rsquared_adj": 1
        - unexplained * (estimate.nobs - centred) / (estimate.nobs - estimate.edf),
        "fvalue": f,
        "f_df_model": df_model,
        "f_df_resid": df_resid,
        "f_pvalue": special.fdtrc(df_model, df_resid, np.maximum(f, 0)),
    }
    return pd.DataFrame(columns, index=list(layout.names))


def correlations(covariances: Array) -> Array:
    """Autocovariances (lags + 1, K, K) as correlations."""
    scale = np.sqrt(np.diagonal(covariances[0]))
    return np.asarray(covariances / np.outer(scale, scale))


def z_ratios(params: Array, stderr: Array) -> Array:
    """NaN for a coefficient that is fixed, and so has no error."""
    return params / np.where(stderr > 0, stderr, np.nan)


def normal_pvalues(ratios: Array) -> Array:
    """Two-sided."""
    return np.asarray(2 * special.ndtr(-np.abs(ratios)))


def critical_value(alpha: float) -> float:
    """The 1 - alpha / 2 quantile of the standard normal."""
    return float(-special.ndtri(alpha / 2))
