"""Lags, seasons and gaps become the right regressors."""

import numpy as np
import pytest
from statsmodels.tsa.api import ARDL, AutoReg
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

import varx_ridge as vr
from tests.helpers import close, dated, lagged, simulate
from varx_ridge import InputError, RidgeVARX

VALUES = simulate(0, 60)


def test_lag_lists_and_lagged_exog_equal_ardl(endog, exog):
    model = RidgeVARX(
        endog["realgdp"], exog["unemp"], lags=[1, 4], exog_lags=[0, 2], trend="ct"
    )
    assert isinstance(model, TimeSeriesModel)
    ours = model.fit(lam=0)
    theirs = ARDL(endog["realgdp"], [1, 4], exog[["unemp"]], [0, 2], trend="ct").fit()
    assert list(ours.params.index) == [
        "const",
        "trend",
        "unemp",
        "L2.unemp",
        "L1.realgdp",
        "L4.realgdp",
    ]
    close(ours.params["realgdp"], theirs.params.iloc[[0, 1, 4, 5, 2, 3]])
    assert ours.coefs.shape == (4, 1, 1)
    assert not ours.coefs[1:3].any()


@pytest.mark.parametrize("trend", ["c", "n"])
def test_seasonals_follow_the_calendar(endog, trend):
    series = endog["realinv"]["1960Q1":]
    ours = RidgeVARX(series, lags=2, seasonal=True, trend=trend).fit(lam=0)
    theirs = AutoReg(series, 2, trend=trend, seasonal=True).fit()
    close(ours.params["realinv"], theirs.params)
    close(ours.forecast(6)["realinv"], theirs.forecast(6))
    peak = dated(VALUES[:, :1], start="1980-07")
    peak[peak.index.quarter == 4] += 20
    assert (
        RidgeVARX(peak, lags=0, seasonal=True).fit(lam=0).params["a"].idxmax()
        == "s(4,4)"
    )


def test_no_lags_is_a_regression(endog, exog):
    results = RidgeVARX(endog, exog, lags=0).fit(lam=0)
    close(
        results.params, np.linalg.lstsq(np.c_[np.ones(202), exog], endog, rcond=None)[0]
    )
    assert not results.irf(3).irfs[1:].any()
    for model in (RidgeVARX, vr.LassoVARX):
        assert model(endog, lags=0).fit(lam="aic").tuning.edge is None
    assert results.get_forecast(2, [[5, 2], [5, 2]]).se_mean.shape == (2, 4)
    assert "Lags:" in str(results.summary())
    assert results.irf(2).conf_int(orth=True)[0].shape == (3, 4, 4)


def test_lags_never_reach_across_a_gap():
    data = dated(VALUES)
    x, y = lagged(VALUES, 2)
    kept = ~np.isin(np.arange(2, 60), [30, 31, 32])
    holed = data.copy()
    holed.iloc[30, 1] = np.nan
    for frame in (holed, data.drop(data.index[30])):
        close(
            RidgeVARX(frame, lags=2, missing="drop").fit(lam=0).params,
            np.linalg.lstsq(x[kept], y[kept], rcond=None)[0],
        )
        for policy in ("raise", "trim"):
            with pytest.raises(
                InputError, match=r"(b|every series) at 1987Q3.*missing='drop'"
            ):
                RidgeVARX(frame, missing=policy)
