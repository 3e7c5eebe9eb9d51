"""Coefficients' errors against statsmodels and their formulas."""

import numpy as np
import pytest
import statsmodels.api as sm

import varx_ridge as vr
from tests.helpers import (
    close,
    lagged,
    minnesota_strengths,
    slow_ridge,
)
from varx_ridge import RidgeVARX


@pytest.mark.parametrize("cov_type", ["HC0", "HC1", "HC2", "HC3", "ols"])
def test_weighted_errors_equal_wls(endog, cov_type):
    x, y = lagged(endog, 2)
    weights = np.linspace(1, 5, len(x))
    wls = sm.WLS(y[:, 1], x, weights).fit(
        cov_type="nonrobust" if cov_type == "ols" else cov_type
    )
    results = RidgeVARX(endog, lags=2).fit(lam=0, weights=weights, cov_type=cov_type)
    close(results.bse["realcons"], wls.bse)
    close(results.rsquared["realcons"], wls.rsquared)


def test_white_errors_of_a_penalised_fit(endog):
    x, y = lagged(endog, 2)
    params, a = slow_ridge(x, y, minnesota_strengths(endog, 2, 30, 0.2, 1))
    u = (y - x @ params) / (1 - np.einsum("ta,iab,tb->ti", x, a, x))
    scores = np.einsum("iab,tb,ti->tai", a, x, u).reshape(len(x), -1)
    results = RidgeVARX(endog, lags=2).fit(
        lam=30, penalty=vr.Minnesota(0.2, 1), cov_type="HC3"
    )
    close(results.cov_params(), scores.T @ scores)


def test_conf_int_matches_cov_params(endog):
    results = RidgeVARX(endog, lags=2).fit(lam=5)
    interval = results.conf_int(0.1).loc[("L2.realinv", "realcons")]
    margin = (
        1.6448536269514722
        * results.cov_params("realcons").loc["L2.realinv", "L2.realinv"] ** 0.5
    )
    close(
        interval,
        results.params.loc["L2.realinv", "realcons"] + np.array([-margin, margin]),
    )
