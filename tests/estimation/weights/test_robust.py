"""Robust weights."""

import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import (
    IMPACT,
    close,
    dated,
    lagged,
    simulate,
    slow_ridge,
)
from varx_ridge import RidgeVARX


@pytest.mark.parametrize("robust", [True, "volatility"])
def test_robust_fits_resist_an_extreme_row_and_reproduce(robust):
    clean = dated(simulate(0, 200))
    data = clean.copy()
    data.loc["2020Q2"] += [-30, 40, -25]
    model, truth = RidgeVARX(data, lags=2), RidgeVARX(clean, lags=2).fit()
    with pytest.warns(vr.OutlierWarning, match="2020Q2.*robust=True") as caught:
        plain = model.fit()
    assert len(caught) == 1
    results = model.fit(robust=robust)
    assert (
        np.abs(results.coefs - truth.coefs).max()
        < np.abs(plain.coefs - truth.coefs).max()
    )
    assert np.abs(np.diag(results.sigma_u) / np.diag(truth.sigma_u) - 1).max() < 0.2
    assert np.max(results.weights.loc["2020Q2"]) < 0.02
    assert "2020Q2 (0.0" in str(results.summary())
    close(
        model.fit(lam=results.lam, penalty=results.penalty, robust=robust).params,
        results.params,
        1e-12,
    )


def test_each_equation_is_weighted_ridge_under_volatility_weights(endog):
    results = RidgeVARX(endog, lags=2).fit(lam=5, robust="volatility")
    x, y = lagged(endog, 2)
    weights = results.weights["tbilrate"]
    root = np.sqrt(weights.to_numpy())[:, None]
    params, a = slow_ridge(x * root, y * root, np.r_[0, [5] * 8])
    close(results.params["tbilrate"], params[:, 3])
    close(
        results.cov_params("tbilrate"),
        results.sigma_u.iloc[3, 3] * a[3] @ (x * root**4).T @ x @ a[3],
    )
    assert weights["1980":"1981"].mean() < weights["1993":"1997"].mean() / 10


@pytest.mark.slow
def test_robust_sigma_is_right_for_gaussian_data():
    fits = [
        RidgeVARX(simulate(seed, 200), lags=2).fit(lam=1, robust=True)
        for seed in range(150)
    ]
    truth = IMPACT @ IMPACT.T
    scale = np.sqrt(np.outer(np.diag(truth), np.diag(truth)))
    assert (
        np.abs((np.mean([fit.sigma_u for fit in fits], axis=0) - truth) / scale).max()
        < 0.03
    )
    spread = np.std([fit.coefs for fit in fits], axis=0).mean()
    assert np.mean([fit.bse[1:] for fit in fits]) == pytest.approx(spread, rel=0.08)
