"""Backtests use no later data, and score what they say they do."""

import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR, AutoReg

import varx_ridge as vr
from tests.helpers import close, dated, simulate
from varx_ridge import InputError, RidgeVARX, backtest

ALL_BASELINES = ["mean", "random_walk", "ar", "varx", "varx_aic", "varx_bic"]


def at(run, origin, column="forecast"):
    frame = run.to_frame()
    return (
        frame.loc[frame["origin"] == origin, column]
        .to_numpy()
        .reshape(-1, run.rmse.shape[1])
    )


@pytest.mark.parametrize(
    "options", [{"maxlags": 3, "trend": "ct"}, {"maxlags": 3, "ic": "aic"}]
)
def test_baselines_follow_the_fit(endog, options):
    run = vr.backtest(RidgeVARX(endog), start=196, lam=0, baselines=["varx"], **options)
    close(run.ratio("varx"), np.ones((1, 4)))


def test_backtest_weights_follow_maxlags(endog):
    weights = np.linspace(1, 5, 202)
    run = vr.backtest(
        RidgeVARX(endog, lags=4), start=201, lam=1, maxlags=1, weights=weights
    )
    direct = RidgeVARX(endog[:-1]).fit(lam=1, weights=weights[:-1])
    close(run.to_frame()["forecast"], direct.forecast(1).iloc[0])


def test_ar_baseline_has_seasons_and_all_its_own_rows(endog):
    endog["realgdp"] += np.resize([9, 0, -9, 0], len(endog))
    endog.iloc[50:120, 1] = np.nan
    with pytest.warns(
        vr.DataWarning, match="in realcons leave 128 of 200 observations"
    ):
        model = RidgeVARX(endog, lags=2, seasonal=True, missing="drop")
    found = vr.backtest(model, start=201, lam=1).to_frame()["ar"][0]
    theirs = AutoReg(endog["realgdp"][:-1], 2, seasonal=True).fit()
    close(found, theirs.forecast(1).iloc[0])


def test_backtest_takes_inference(endog):
    run = vr.backtest(RidgeVARX(endog), start=200, lam="inference", retune=False)
    direct = RidgeVARX(endog[:200]).fit(lam="inference")
    close(run.to_frame()["forecast"][:4], direct.forecast(1).iloc[0])


@pytest.mark.parametrize("window", [None, 100])
def test_forecasts_are_those_of_a_fit_to_the_past(endog, window):
    run = backtest(
        RidgeVARX(endog, lags=3),
        start="2008Q1",
        steps=2,
        window=window,
        baselines=ALL_BASELINES,
    )
    past = endog[:"2008Q2"][-(window or 0) :]
    forecast = RidgeVARX(past, lags=3).fit().get_forecast(2)
    close(at(run, "2008Q2"), forecast.predicted_mean)
    close(at(run, "2008Q2", "lower"), forecast.conf_int().iloc[:, :4])
    close(at(run, "2008Q2", "actual"), endog["2008Q3":"2008Q4"])
    close(at(run, "2008Q2", "mean")[1], past.mean())
    close(at(run, "2008Q2", "random_walk")[1], past.iloc[-1])
    close(at(run, "2008Q2", "ar")[:, 1], AutoReg(past["realcons"], 3).fit().forecast(2))
    for name, ic in [("varx", None), ("varx_aic", "aic"), ("varx_bic", "bic")]:
        close(
            at(run, "2008Q2", name),
            VAR(past).fit(3, ic=ic).forecast(past.to_numpy(), 2),
        )
    rows = run.to_frame().query("horizon == 2 and series == 'realinv'")
    scores = run.scores().loc[("realinv", 2)]
    rmse = np.sqrt(((rows["actual"] - rows["forecast"]) ** 2).mean())
    expected = [
        6,
        rmse,
        rows["error"].abs().mean(),
        rows["actual"].between(rows["lower"], rows["upper"]).mean(),
    ]
    close(scores[["count", "rmse", "mae", "coverage"]], expected)
    close(scores["vs_ar"], rmse / np.sqrt(((rows["actual"] - rows["ar"]) ** 2).mean()))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::varx_ridge.VARXWarning")
@pytest.mark.parametrize(
    "options",
    [{"robust": True}, {"lam": vr.Folds(3), "retune": False}, {"lam": 2, "retune": 3}],
    ids=str,
)
def test_no_later_observation_affects_an_earlier_forecast(levels, options):
    def run(data):
        model = RidgeVARX.from_formula(
            "infl + unemp ~ standardize(realint)", data, lags=2, transform="auto"
        )
        return backtest(
            model,
            start=196,
            steps=2,
            future_exog="last",
            baselines=ALL_BASELINES,
            **options,
        ).to_frame()

    changed = levels.copy()
    changed.iloc[199:] *= 50
    before, after = run(levels), run(changed)
    columns = ["forecast", "lower", "upper", *ALL_BASELINES]
    early = before["origin"] < levels.index[199]
    pd.testing.assert_frame_equal(
        before.loc[early, columns], after.loc[early, columns], check_exact=True
    )
    assert (before.loc[~early, "forecast"] != after.loc[~early, "forecast"]).all()


def test_future_exog_and_retuning(endog, exog):
    model, results = (
        RidgeVARX(endog, exog),
        RidgeVARX(endog[:-4], exog[:-4]).fit(lam="aic"),
    )
    for kind, future in [
        ("realised", exog[-4:-2]),
        ("last", exog.iloc[[-5, -5]].to_numpy()),
    ]:
        run = backtest(model, start=-4, steps=2, future_exog=kind, lam="aic", retune=2)
        close(at(run, "2008Q3"), results.forecast(2, future))
        assert run.future_exog == kind
        assert kind in str(run.summary())
    assert run.lam.iloc[0] == run.lam.iloc[1] != run.lam.iloc[2]


def test_a_late_dummy_has_no_effect_until_it_happens(endog):
    event = pd.Series(1.0 * (endog.index >= "2008Q4"), endog.index, name="event")
    run = backtest(RidgeVARX(endog, event), start="2008Q3", lam=0, baselines=["varx"])
    close(at(run, "2008Q3"), RidgeVARX(endog[:"2008Q3"]).fit(lam=0).forecast(1))
    close(at(run, "2008Q3", "varx"), at(run, "2008Q3"))


def test_warnings_are_gathered_and_errors_dated():
    data = dated(simulate(0, 100))
    data.iloc[90] += 60
    with pytest.warns(vr.OutlierWarning, match="At 9 of 12 origins") as caught:
        backtest(RidgeVARX(data), start=88, lam=1)
    assert [entry.category for entry in caught].count(vr.OutlierWarning) == 1
    with pytest.raises(
        InputError, match="With the data up to 1981Q2: Too few observations"
    ):
        backtest(RidgeVARX(data, lags=2), start=6, lam=0)


@pytest.mark.slow
def test_threads_leave_warnings_alone(endog):
    before = warnings.showwarning, list(warnings.filters)
    with joblib.parallel_config("threading"):
        vr.backtest(RidgeVARX(endog), start=170, n_jobs=2, lam=1.0)
    assert (warnings.showwarning, warnings.filters) == before
    with (
        joblib.parallel_config("threading"),
        pytest.warns(vr.ScaleWarning, match="32 of 32"),
    ):
        vr.backtest(RidgeVARX(endog / 1000), start=170, n_jobs=2, lam=1.0)
