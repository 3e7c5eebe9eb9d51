"""Closed forms against numerical derivatives."""

import numpy as np
import pytest
from scipy import stats

from tests.helpers import close, simulate, slow_responses
from varx_ridge import InputError, RidgeVARX

Z = stats.norm.ppf(0.975)


def numerical_stderr(results, statistic, sigma_cov):
    params, sigma = results.params, results.sigma_u
    column, row = np.triu_indices(3)

    def at(step):
        change = np.zeros((3, 3))
        change[row, column] = change[column, row] = step[params.size :]
        return statistic(
            params + step[: params.size].reshape(params.shape), sigma + change
        )

    slopes = np.array(
        [(at(step) - at(-step)) / 2e-6 for step in 1e-6 * np.eye(params.size + 6)]
    )
    spread = results.cov_sigma()
    if sigma_cov == "fourth-moment":
        u = results.resid * np.sqrt(results.nobs / (results.nobs - results.edf))
        spread = np.cov((u[:, row] * u[:, column]).T, ddof=0) / results.nobs
    parts = zip(
        np.split(slopes, [params.size]), (results.cov_params(), spread), strict=True
    )
    return np.sqrt(sum(np.einsum("a...,ab,b...->...", g, v, g) for g, v in parts))


@pytest.mark.parametrize("sigma_cov", ["gaussian", "fourth-moment"])
@pytest.mark.parametrize("cov_type", ["sandwich", "ols", "bias-aware", "HC2", "HAC"])
@pytest.mark.filterwarnings("ignore::varx_ridge.CoverageWarning")
def test_delta_method_equals_numerical_derivatives(cov_type, sigma_cov):
    results = RidgeVARX(simulate(0, 90), lags=2).fit(cov_type=cov_type)
    order = [2, 0, 1]

    def theta(params, sigma):
        return slow_responses(params, sigma, 5, order)

    def shares(params, sigma):
        squares = (theta(params, sigma) ** 2).cumsum(axis=0)
        return (squares / squares.sum(axis=2, keepdims=True)).swapaxes(0, 1)

    irf = results.irf(5, var_order=order)
    close(irf.orth_irfs, theta(results.params, results.sigma_u))
    close(
        irf.stderr(True, sigma_cov=sigma_cov),
        numerical_stderr(results, theta, sigma_cov),
        1e-6,
    )
    upper = irf.conf_int(orth=True, cum=True, method="delta", sigma_cov=sigma_cov)[1]
    summed = numerical_stderr(
        results, lambda *point: theta(*point).cumsum(axis=0), sigma_cov
    )
    close(upper, irf.orth_cum_effects + Z * summed, 1e-6)
    fevd = results.fevd(6, var_order=order)
    expected = np.minimum(
        fevd.decomp + Z * numerical_stderr(results, shares, sigma_cov), 1
    )
    close(fevd.conf_int(method="delta", sigma_cov=sigma_cov)[1], expected, 1e-6)


@pytest.mark.filterwarnings("ignore::varx_ridge.CoverageWarning")
def test_sieve_variances():
    results = RidgeVARX(simulate(0), lags=4).fit(lam=3)
    irf, sigma, n = results.irf(4), results.sigma_u, results.nobs
    before = np.vstack([np.zeros(3), np.diagonal(results.mse(4), axis1=1, axis2=2)])[
        :, :, None
    ]
    close(
        irf.conf_int(method="sieve")[1],
        irf.irfs + Z * np.sqrt(before * np.diag(np.linalg.inv(sigma)) / n),
    )
    squares = irf.orth_irfs**2
    factor = squares[:, :, ::-1].cumsum(axis=2)[:, :, ::-1] - squares / 2
    close(
        irf.conf_int(orth=True, method="sieve")[1],
        irf.orth_irfs + Z * np.sqrt((before + factor) / n),
    )
    with pytest.raises(InputError, match="up to the lag order, 4"):
        results.irf(5).conf_int(method="sieve")
