"""Each fast route to a regression against the slow one."""

import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import close, lagged, panel, slow_ridge


def least_squares(x, y):
    norms = np.linalg.norm(x, axis=0)
    params = np.linalg.lstsq(x / norms, y, rcond=None)[0] / norms[:, None]
    resid = y - x @ params
    return params, resid.T @ resid / (len(x) - x.shape[1])


def test_long_samples_are_reduced_in_blocks():
    y = np.random.default_rng(0).normal(size=(45_000, 2)).cumsum(axis=0) + 1e4
    results = vr.RidgeVARX(y, lags=2).fit(lam=0, weights=np.linspace(1, 2, 45_000))
    root = np.sqrt(results.weights)[:, None]
    close(
        results.params,
        np.linalg.lstsq(results.endog_lagged * root, y[2:] * root, rcond=None)[0],
        1e-7,
    )


@pytest.mark.filterwarnings("ignore::varx_ridge.VARXWarning")
@pytest.mark.parametrize("row", [None, 0, 3, -4, -2, -1])
def test_a_huge_value_at_either_end_costs_no_digits(row):
    y = panel(0, 400, 20)
    if row is not None:
        y[row, 2] = 1e8
    model = vr.RidgeVARX(y, lags=4)
    results, (params, sigma) = model.fit(lam=0), least_squares(*lagged(y, 4))
    close(results.params[:, 0], params[:, 0])
    close(np.diag(results.sigma_u) / np.diag(sigma), np.ones(20))


@pytest.mark.parametrize(
    "options",
    [
        {"lags": 4, "exog_lags": 2, "trend": "ct", "seasonal": 4},
        {"lags": 4, "trend": "n", "missing": "drop"},
        {"lags": [1, 2, 3, 5]},
    ],
    ids=str,
)
def test_large_designs_of_any_layout(options):
    y = panel(1, 500, 22)
    if "missing" in options:
        y[200, 0] = np.nan
    results = vr.RidgeVARX(y[:, :20], y[:, 20:], **options).fit(lam=0)
    params, sigma = least_squares(
        results.endog_lagged, results.fittedvalues + results.resid
    )
    close(results.params, params)
    close(results.sigma_u, sigma)


def test_large_local_projections_do_not_take_the_future_for_the_present():
    y = panel(2, 400, 20)
    x, _ = lagged(y, 5)
    expected = slow_ridge(x[:-1], y[6:], np.zeros(101))[0][1:21].T
    fit = vr.LocalProjections(y, lags=4).fit(2, lam=0, cov_type="HAC")
    close(fit.irfs[2], expected)


def test_sigma_of_a_series_that_is_almost_fitted_exactly():
    y = panel(3, 200, 3)
    y[1:, 2] = y[:-1, 0] + 1e-7 * y[1:, 2]
    sigma = least_squares(*lagged(y, 1))[1]
    close(
        np.diag(vr.RidgeVARX(y).fit(lam=0).sigma_u) / np.diag(sigma), np.ones(3), 1e-7
    )
