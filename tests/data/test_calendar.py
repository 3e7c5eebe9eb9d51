"""Dates of every kind keep their order and run on."""

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

from tests.helpers import close, simulate
from varx_ridge import InputError, RidgeVARX, backtest

VALUES = simulate(0, 60)


def without_freq(*args, **options):
    return pd.DatetimeIndex(list(pd.date_range(*args, periods=61, **options)))


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1990-01", periods=61, freq="M"),
        pd.date_range("1990-01-01", periods=61, freq="QS"),
        *(
            without_freq("1990-01-01", freq=f)
            for f in [
                "MS",
                "ME",
                "BME",
                "QE",
                "QS-MAR",
                "YS",
                "W-FRI",
                "D",
                "B",
                "15min",
            ]
        ),
        without_freq("1990-01-15", freq=pd.DateOffset(months=1)),
        without_freq("2021-03-01", freq="D", tz="Europe/Berlin"),
        without_freq("2021-03-27", freq="h", tz="Europe/Berlin"),
        pd.Index(np.arange(1950, 2011)),
        pd.Index(np.arange(1700, 2005, 5)),
    ],
    ids=lambda index: str(index[1]),
)
def test_forecasts_are_dated_in_either_direction(index):
    frame = pd.DataFrame(VALUES, index[:60])
    expected = RidgeVARX(VALUES).fit(lam=1).forecast(1)
    for data in (frame, frame.iloc[::-1]):
        forecast = RidgeVARX(data).fit(lam=1).forecast(1)
        assert forecast.index[0] == index[60]
        close(forecast, expected)
    with pytest.raises(InputError, match="missing"):
        RidgeVARX(frame.drop(frame.index[20:35]))


@pytest.mark.parametrize(
    ("labels", "following"),
    [
        ([f"{1980 + t // 4}Q{t % 4 + 1}" for t in range(60)], "1995Q1"),
        (
            [f"{1980 + t // 12}-{t % 12 + 1:02}-01" for t in range(60)],
            "1985-01-01 00:00:00",
        ),
        (1980 + np.arange(60) / 4, "1995Q1"),
        (1900.0 + np.arange(60), "1960"),
    ],
)
def test_dates_as_text_or_numbers(labels, following):
    assert (
        str(RidgeVARX(pd.DataFrame(VALUES, labels)).fit(lam=1).forecast(1).index[0])
        == following
    )
    assert (
        str(RidgeVARX(VALUES, dates=labels).fit(lam=1).forecast(1).index[0])
        == following
    )


def test_holidays_are_not_gaps():
    days = pd.bdate_range("2023-11-01", periods=63).drop(
        pd.to_datetime(["2023-11-23", "2023-12-25", "2024-01-01"])
    )
    for index in (days, days.to_period("D")):
        results = RidgeVARX(pd.DataFrame(VALUES, index), seasonal=True).fit(lam=1)
        assert (results.nobs, results.k_trend) == (59, 5)
        assert str(results.forecast(1).index[0])[:10] == "2024-01-29"


@pytest.mark.parametrize("labels", [np.arange(202)[::-1], np.arange(202) * 37 % 202])
def test_plain_integers_say_nothing_of_time(endog, labels):
    results, expected = (
        RidgeVARX(data, lags=2).fit(lam=0) for data in (endog.set_axis(labels), endog)
    )
    close(results.params, expected.params)
    close(results.forecast(3), expected.forecast(3))


def test_years_are_still_sorted(endog):
    years = endog.set_axis(np.arange(1800, 2002))
    close(RidgeVARX(years[::-1]).fit(lam=0).params, RidgeVARX(years).fit(lam=0).params)


@pytest.mark.parametrize("as_periods", [False, True])
def test_the_dates_given_are_the_next_trading_days(as_periods):
    holidays = pd.to_datetime(["2023-07-04", "2023-11-23", "2023-12-25"])
    days = pd.bdate_range("2023-01-03", "2023-12-28").drop(holidays)
    data = pd.DataFrame(
        simulate(0, len(days)), days.to_period("D") if as_periods else days, list("abx")
    )
    past, future = data[:-5], data[-5:]
    results = RidgeVARX(past[["a", "b"]], past["x"]).fit(lam=1)
    expected = results.forecast(5, future["x"].to_numpy())
    for found in (
        results.forecast(5, future),
        results.predict(future.index[0], future.index[-1], future),
    ):
        assert found.index.equals(future.index)
        close(found, expected)
    results = RidgeVARX(past).fit(lam=1)
    scenario = results.get_forecast(5, given=future[["a"]])
    assert scenario.dates.equals(future.index)
    close(scenario.predicted_mean["a"], future["a"])
    assert scenario.relative_to(results.get_forecast(5)).dates.equals(future.index)
    # A lone date says nothing of the days before it.
    lone = results.get_forecast(5, given={"a": {"2023-12-22": 9.0}}).predicted_mean
    assert lone["a"].iloc[1] == 9


@pytest.mark.slow
def test_weekdays_keep_their_effect_across_holidays():
    days = pd.bdate_range("2022-01-03", "2024-01-31")
    days = days.difference(USFederalHolidayCalendar().holidays(days[0], days[-1]))
    noise = np.random.default_rng(0).normal(size=(len(days), 2)) / 10
    data = pd.DataFrame(
        noise + np.outer(days.day_of_week == 0, [2, 0]), days, ["a", "b"]
    )
    model = RidgeVARX(data, seasonal=[5, 20])
    assert (
        backtest(model, start="2023-12-20", steps=2, baselines=None, lam=0)
        .rmse.max()
        .max()
        < 0.15
    )
    results, later = (
        RidgeVARX(data[:"2023-12-21"], seasonal=True).fit(lam=0),
        data["2023-12-22":][["b"]],
    )
    scenario = results.get_forecast(8, given=later[:8])
    with pytest.raises(InputError, match="different holidays"):
        scenario.relative_to(results.get_forecast(8))
    effect = scenario.relative_to(results.get_forecast(8, given=later[:8] * np.nan))
    assert effect.predicted_mean["a"].abs().max() < 0.05
    with pytest.raises(InputError, match="outside the forecast"):
        results.get_forecast(4, given=later[:8:2])
