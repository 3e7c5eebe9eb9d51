"""Predictions, and forecasts from another history."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.ar_model import AutoReg

import varx_ridge as vr
from tests.helpers import close, simulate
from varx_ridge import InputError, RidgeVARX


def test_a_history_that_cannot_be_placed_is_not_passed_over(endog, exog):
    results = vr.RidgeVARX(endog, exog, exog_lags=1).fit(lam=0)
    history, future = endog[98:100], exog[100:101].to_numpy()
    expected = results.forecast(history, 1, future)
    close(results.forecast(history.to_numpy("float32"), 1, future), expected, 1e-4)
    with pytest.warns(vr.DataWarning, match="Give y dates"):
        results.forecast(history.to_numpy().round(2), 1, future)


def test_a_frame_as_history(endog):
    results = RidgeVARX(endog, lags=2, trend="ct").fit(lam=1)
    close(results.forecast(endog[endog.columns[::-1]], 3), results.forecast(3))
    close(
        results.forecast(endog[:"1989Q4"], 1), results.fittedvalues["1990Q1":"1990Q1"]
    )
    with pytest.raises(InputError, match="2 complete rows"):
        results.forecast(endog[-1:], 3)


def test_predict_and_append(endog, exog):
    options = {"lags": 2, "trend": "ct", "exog_lags": 1}
    early = RidgeVARX(endog[:-3], exog[:-3], **options).fit(lam="aic")
    whole = RidgeVARX(endog, exog, **options)
    moved = early.append(endog[-3:-1], exog[-3:-1]).append(
        endog.iloc[-1], exog.iloc[-1]
    )
    close(moved.params, early.params)
    close(moved.bse, early.bse)
    assert (moved.nobs, early.nobs) == (200, 197)
    future = np.ones((2, 2))
    close(
        moved.predict("2009Q1", "2010Q1", future),
        whole.predict(early.params, 199, 203, exog=future),
    )
    close(moved.predict(), moved.fittedvalues)
    refitted = early.append(endog.to_numpy()[-3:], exog.to_numpy()[-3:], refit=True)
    pd.testing.assert_frame_equal(
        refitted.forecast(2, future), whole.fit(lam="aic").forecast(2, future)
    )
    with pytest.raises(InputError, match="must come after 2008Q4"):
        early.append(endog[-5:], exog[-5:])
    with pytest.raises(InputError, match="every series at 2009Q1"):
        early.append(endog[-2:], exog[-2:])


def test_years_are_dates_to_predict():
    results = RidgeVARX(pd.DataFrame(simulate(0, 50), range(1960, 2010))).fit(lam=1)
    assert results.predict(2008, 2011).index.tolist() == [2008, 2009, 2010, 2011]


@pytest.mark.parametrize("dynamic", [True, 3, "2008Q1"])
def test_dynamic_predictions_are_those_of_statsmodels_autoreg(levels, dynamic):
    y, x = np.log(levels["realgdp"][:-2]), levels[["unemp"]]
    options = {"lags": 3, "trend": "ct", "seasonal": True}
    theirs = AutoReg(y, exog=x[:-2], **options).fit()
    ours = RidgeVARX(np.exp(y), x[:-2], transform="log", **options).fit(lam=0)
    wanted = theirs.predict("2006Q1", "2009Q3", dynamic, exog_oos=x[-2:])
    close(
        ours.predict("2006Q1", "2009Q3", x[-2:], dynamic=dynamic).iloc[:, 0],
        np.exp(wanted),
        1e-7,
    )


def test_dynamic_predictions_are_forecasts_from_that_date(levels):
    data = levels[["realgdp", "unemp"]]
    res = RidgeVARX(data, lags=2, transform={"realgdp": "logdiff"}).fit()
    found = res.predict("2005Q1", "2006Q4", dynamic=True)
    close(found, res.forecast(data[:"2004Q4"].to_numpy(), 8))
    close(res.predict(dynamic=True)[:1], res.predict()[:1])
    gappy = RidgeVARX(data["unemp"].drop(data.index[183]), missing="drop").fit()
    with pytest.raises(ValueError, match="the data have a gap"):
        gappy.predict("2005Q1", dynamic=True)
