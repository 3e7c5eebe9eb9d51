"""Several seasonal periods, Fourier terms, their labels, and counts."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import varx_ridge as vr
from tests.helpers import close, shared

HOURS = pd.period_range("2024-01-03 05:00", periods=24 * 70, freq="h")


def pattern(index):
    """A daily shape, a weekly wave and a slow one."""
    week = index.day_of_week * 24 + index.hour
    slow = np.cos(2 * np.pi * (index.asi8 - HOURS.asi8[0]) / 500.5)
    return np.asarray(2.0 * (index.hour == 8) + np.sin(4 * np.pi * week / 168) + slow)


@pytest.mark.parametrize("trend", ["c", "n"])
@pytest.mark.parametrize(
    "seasonal", [[24, 168, 500.5], {24: "dummies", 168: 14, 500.5: 1}]
)
def test_the_patterns_run_on(seasonal, trend):
    noise = np.random.default_rng(0).normal(size=len(HOURS)) * 1e-6
    data = pd.Series(pattern(HOURS) + noise, HOURS, name="y")
    results = vr.RidgeVARX(data, lags=0, seasonal=seasonal, trend=trend).fit(lam=0)
    assert np.linalg.matrix_rank(results.endog_lagged) == len(results.params)
    forecast = results.forecast(200)["y"]
    assert np.abs(forecast - pattern(forecast.index)).max() < 1e-5
    file = io.BytesIO()
    results.save(file)
    assert vr.load(file).params.equals(results.params)
    close(results.mean(), [2 / 24], 1e-4)


def test_labels_that_a_person_can_read(endog):
    data = pd.Series(pattern(HOURS) + np.arange(len(HOURS)) % 5, HOURS)
    params = (
        vr.RidgeVARX(data, lags=0, seasonal={24: "dummies", 168: 2}).fit(lam=0).params
    )
    assert params.iloc[1:, 0].idxmax() == "08:00"
    assert list(params.index[-2:]) == ["sin(2,168)", "cos(2,168)"]
    assert vr.RidgeVARX(data, seasonal=[168]).fit(lam=0).exog_names[32] == "Tue 08:00"
    assert vr.RidgeVARX(endog, seasonal=[4]).fit(lam=0).exog_names[1:4] == [
        "Q2",
        "Q3",
        "Q4",
    ]
    assert "s(2,4) is Q2" in str(
        vr.RidgeVARX(endog, seasonal=True).fit(lam=0).summary()
    )


@pytest.mark.parametrize(
    ("seasonal", "message"),
    [
        ([4, 6], "overlap"),
        ({12: 6}, "1 to 5 harmonics"),
        ([1], "2 or more"),
        ("yes", "list of"),
    ],
)
def test_refusals(endog, seasonal, message):
    with pytest.raises(vr.InputError, match=message):
        vr.RidgeVARX(endog, seasonal=seasonal)


def test_counts_are_shifted_logs_that_stop_at_zero():
    counts = pd.DataFrame(
        np.random.default_rng(0).poisson([1.0, 30], (300, 2)), columns=["a", "b"]
    )
    results = vr.RidgeVARX(counts, transform="log1p").fit(lam=0)
    ours = results.get_forecast(3, given={"b": [25.0]})
    logs = (
        vr.RidgeVARX(np.log1p(counts))
        .fit(lam=0)
        .get_forecast(3, given={"b": [np.log(26)]})
    )
    close(ours.predicted_mean, np.expm1(logs.predicted_mean))
    close(ours.conf_int(), np.maximum(np.expm1(logs.conf_int()), 0))
    zeros = stats.norm.cdf(0, logs.predicted_mean["a"], logs.se_mean["a"])
    close(ours.probability("a", above=0), 1 - zeros)
    assert not ours.probability("a", below=0).any()
    assert (
        np.abs((ours.draws(20_000, rng=0)[..., 0] == 0).mean(axis=0) - zeros).max()
        < 0.01
    )
    with pytest.raises(vr.InputError, match="'log1p' for counts"):
        vr.RidgeVARX(counts, transform="log")
    pool = vr.AutoVARX(counts, lags=1, log=True, difference=True).fit()
    assert pool.transforms["differences"] == {"a": "log1pdiff", "b": "logdiff"}
    assert pool.get_forecast(2).conf_int(0.01).min().min() == 0


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::varx_ridge.OutlierWarning")
def test_bike_rentals_a_day_ahead():
    data = vr.read_series(
        shared("data/bike_sharing_hourly.csv"), value=["casual", "registered"]
    )
    model = vr.RidgeVARX(
        data["2012-05":"2012-09"],
        lags=[1, 2, 3, 24],
        seasonal=[24, 168],
        transform="log1p",
        missing="drop",
    )
    scores = vr.backtest(
        model, start="2012-08-01", steps=24, every=72, baselines="seasonal_naive", lam=0
    )
    assert np.log(scores.ratio("seasonal_naive")).mean().max() < 0
    assert model.fit().get_forecast(24).conf_int().min().min() >= 0


def test_centred_dummies_give_the_same_fit_with_the_mean_season_as_constant(endog):
    plain, centred = (
        vr.RidgeVARX(endog, lags=0, seasonal={4: kind}).fit(lam=0)
        for kind in ("dummies", "centered")
    )
    close(centred.forecast(4), plain.forecast(4))
    close(centred.params.loc["const"], endog.groupby(endog.index.quarter).mean().mean())
