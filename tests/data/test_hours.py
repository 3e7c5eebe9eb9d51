"""Times of the week that never have data are closed, and not missing."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.helpers import close
from varx_ridge import AutoVARX, InputError, RidgeVARX, backtest, load
from varx_ridge.data.time.frequency import build_calendar
from varx_ridge.data.time.seasons import week_of


def opening(is_open, freq="h", tz=None):
    """Five weeks, in the last of which Europe's clocks go back."""
    grid = pd.date_range("2023-09-25", "2023-10-29 23:59", freq=freq, tz=tz)
    return grid[is_open(grid.hour + grid.minute / 60, grid.day_of_week)]


SHOP = opening(lambda h, d: (h >= 9) & (h <= np.where(d == 5, 12, 16)) & (d < 6))
EXCHANGE = opening(lambda h, d: (h >= 9.5) & (h < 16) & (d < 5), "30min")


@pytest.mark.parametrize(
    ("index", "day", "week"),
    [
        (SHOP, 8, 44),
        (EXCHANGE.to_period("30min"), 13, 65),
        (opening(lambda h, d: (h >= 9) & (h <= 16) & (h != 13)), 7, 49),
        (opening(lambda h, d: (h >= 20) | (h < 4), tz="Europe/Berlin"), 8, 56),
        (opening(lambda h, d: d < 5), 24, 120),
        (pd.date_range("2023-01-02 09:00", periods=99, freq="bh"), 8, 40),
    ],
)
def test_the_next_periods_are_the_next_open_times(index, day, week):
    calendar = build_calendar(index[:-week])
    assert calendar.extended(week).index.equals(index)
    assert (calendar.seasons()[0], week_of(calendar)) == (day, week)


def test_missing_hours_are_gaps_and_closed_days_are_not():
    days = SHOP[SHOP.day != 3]
    assert build_calendar(days.delete([20, 90])).index.equals(days)
    assert build_calendar(SHOP.delete(range(44, 132))).index.equals(SHOP)
    hours = pd.date_range("2023-01-02", periods=500, freq="h")
    gappy = hours.delete([4, 28, 52, 100, 172, 220, 292, 340])  # 04:00 on every Monday
    assert build_calendar(gappy).index.equals(hours)


# The fit is exact, so its residuals are rounding errors.
@pytest.mark.filterwarnings("ignore::varx_ridge.OutlierWarning")
def test_a_model_keeps_to_the_clock_across_holidays():
    index = SHOP[~SHOP.day.isin([3, 24])]
    x = pd.Series(np.random.default_rng(0).normal(size=len(index)), index, name="x")
    y = (x + index.hour + 5 * (index.day_of_week == 2)).rename("y")
    options = {"lags": 0, "seasonal": [8, 44]}
    results = RidgeVARX(y[:-36], x, **options).fit(lam=0)
    assert list(results.params.index[[1, 43]]) == ["Mon 10:00", "Sat 12:00"]
    results.save(file := io.BytesIO())
    file.seek(0)
    forecast = load(file).get_forecast(36, x[-36:], repl=10)
    assert forecast.dates.equals(index[-36:])
    close(forecast.predicted_mean["y"], y[-36:])
    daily = y[-36:].groupby(index[-36:].day).sum()
    close(forecast.aggregate("D", "sum").predicted_mean["y"], daily)
    close(forecast.aggregate("W", "sum").predicted_mean["y"], [daily.sum()])
    later = results.append(y[-36:-4], x[-36:-4])
    close(later.forecast(4, x[-4:])["y"], y[-4:])
    sunday = pd.Series(1.0, [pd.Timestamp("2023-10-29 09:00")])
    with pytest.raises(InputError, match="opening hours"):
        later.append(sunday.rename("y"), sunday.rename("x"))
    model = RidgeVARX(y, x, **options)
    run = backtest(
        model, start=-30, every=20, steps=9, alpha=None, baselines=None, lam=0
    )
    assert run.rmse.max().max() < 1e-8


def test_auto_takes_a_day_of_open_hours():
    noise = np.random.default_rng(0).normal(size=len(SHOP))
    results = AutoVARX(pd.Series(100 + 5 * (SHOP.hour == 12) + noise, SHOP)).fit()
    assert {x.k_ar for x in results.members.values()} == {8}
    assert results.forecast(8).iloc[:, 0].idxmax() == pd.Timestamp("2023-10-30 12:00")
