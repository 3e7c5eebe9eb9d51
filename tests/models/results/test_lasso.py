"""What lasso results give in place of standard errors."""

import pytest

import varx_ridge as vr
from tests.helpers import (
    close,
)
from varx_ridge import LassoVARX, RidgeVARX


def test_no_ridge_style_errors(endog):
    results = LassoVARX(endog, lags=2).fit(lam="bic", robust=True)
    assert "std err" not in str(results.summary())
    with pytest.raises(AttributeError, match="debiased"):
        _ = results.bse
    with pytest.raises(vr.InputError, match="not valid for the lasso"):
        results.irf(2).stderr()
    ridge = vr.RidgeVARX(endog, lags=2).fit(lam="inference", robust=True)
    close(results.irf(2).conf_int(repl=50), ridge.irf(2).conf_int(repl=50))
    assert (
        results.get_forecast(2)
        .se_mean.gt(results.get_forecast(2, estimation_error=False).se_mean)
        .all(axis=None)
    )
    assert results.test_causality("realgdp", "realcons").pvalue < 0.01
    close(
        LassoVARX(endog, lags=2).fit(lam=9).debiased().bse,
        RidgeVARX(endog, lags=2).fit(lam=0).bse,
    )


def test_intervals_add_the_distance_to_the_tuned_ridge_forecast(endog):
    lasso = LassoVARX(endog, lags=2).fit(lam=200).get_forecast(3)
    ridge = RidgeVARX(endog, lags=2).fit().get_forecast(3)
    close(
        lasso.se_mean**2,
        ridge.se_mean**2 + (lasso.predicted_mean - ridge.predicted_mean) ** 2,
    )
