"""Series of two frequencies: reading them, and their joint forecast."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import varx_ridge as vr
from tests.helpers import A1, IMPACT, close, economy, simulate


def means(series, freq):
    return series.groupby(series.index.asfreq(freq)).mean()


def by_day(series):
    days = pd.date_range(series.index[0].start_time, series.index[-1].end_time)
    return series[days.to_period("M")].set_axis(days)


@pytest.fixture(scope="module")
def fitted():
    return vr.AutoVARX(economy()).fit()


def kalman(monthly, quarterly, months):
    """The true means and sds by quarter of `simulate`'s series, with c latent."""
    dates = pd.period_range(monthly.index[0], periods=months, freq="M")
    seen = monthly.reindex(dates).assign(
        c=quarterly.set_axis(quarterly.index.asfreq("M"))
    )
    mean = np.tile(np.eye(3), 3) / 3
    smoother = KalmanSmoother(3, 9, 3)
    smoother.bind(np.ascontiguousarray(seen))
    smoother["design"] = np.vstack([np.eye(2, 9), mean[2]])
    smoother["transition"] = np.vstack([A1 @ np.eye(3, 9), np.eye(6, 9)])
    smoother["selection"], smoother["state_cov"] = np.eye(9, 3), IMPACT @ IMPACT.T
    smoother.initialize_stationary()
    found = smoother.smooth()
    variances = np.einsum("ij,jkt,ik->ti", mean, found.smoothed_state_cov, mean)
    return (mean @ found.smoothed_state).T[2::3], np.sqrt(variances[2::3].clip(0))


@pytest.mark.slow
def test_nowcasts_and_their_errors_are_near_the_kalman_smoothers():
    values = pd.DataFrame(
        simulate(0, 1500),
        pd.period_range("1700-01", periods=1500, freq="M"),
        list("abc"),
    )
    latent = values["c"].groupby(values.index.asfreq("Q")).mean()
    res = vr.AutoVARX([values[["a", "b"]][:1401], latent[:467]], lags=2).fit()
    widths = []
    for month in (1, 2, 3):
        distances = []
        for quarter in range(468, 498):
            monthly = values[["a", "b"]][3 * quarter - 60 : 3 * quarter + month]
            data = monthly, latent[quarter - 20 : quarter]
            means, sds = (x[-2:] for x in kalman(*data, 66))
            known = values[["a", "b"]][: 3 * quarter + month], latent[:quarter]
            forecast = res.apply(known).get_forecast(1, volatility=False, repl=4000)
            ours = np.vstack([forecast.filled, forecast.predicted_mean])
            is_open = sds > 1e-6
            close(ours[~is_open], means[~is_open])
            distances.append((ours - means)[is_open] / sds[is_open])
        errors = np.vstack([forecast.nowcast().se_mean, forecast.se_mean])
        # The bridge does not see when in its quarter a move came. In long samples that
        # adds up to 6% to c's RMSE, and 10% to the width of its interval.
        assert np.sqrt(1 + np.mean(np.square(distances), axis=0)).max() < 1.1
        assert np.abs(errors[is_open] / sds[is_open] - 1).max() < 0.15
        widths.append(errors[0])
    assert (np.diff(widths, axis=0) < 0).all()


@pytest.mark.parametrize("how", ["mean", "sum", "last"])
def test_monthly_draws_make_up_the_quarterly_ones(how):
    res = vr.AutoVARX(economy(), aggregation={"sales": how}).fit()
    quarters, months = res.get_forecast(3), res.get_forecast(10, freq="M")
    assert months.names == ["sales", "rate"]
    assert months.dates[-1] == quarters.dates[-1].asfreq("M")
    by_month = months.draws(50, rng=1)[:, -9:].reshape(50, 3, 3, 2)
    by_quarter = quarters.draws(50, rng=1)
    sales = {"mean": np.mean, "sum": np.sum, "last": lambda x, _: x[..., -1]}[how]
    close(sales(by_month[..., 0], 2), by_quarter[..., 0])
    close(by_month[..., 1].mean(axis=2), by_quarter[..., 1])
    points = months.predicted_mean[-9:].to_numpy().reshape(3, 3, 2)
    close(sales(points[..., 0], 1), quarters.predicted_mean["sales"])


def test_published_values_are_exact():
    monthly, quarterly = economy(months=3)
    nowcast = vr.AutoVARX([monthly, quarterly]).fit().get_forecast(1).nowcast()
    close(nowcast.draws(20)[:, -1, 1], np.full(20, monthly["rate"][-3:].mean()))
    assert (nowcast.se_mean[["sales", "gdp"]] > 0).all(axis=None)


def test_every_view_of_a_forecast_works(fitted):
    forecast = fitted.get_forecast(5, repl=500)
    growth = forecast.nowcast().growth(annualize=True)
    ratio = forecast.filled["gdp"].iloc[-1] / economy()[1]["gdp"].iloc[-1]
    close(growth.predicted_mean["gdp"], [100 * (ratio**4 - 1)])
    chance = forecast.aggregate("Y").growth().probability("gdp", above=2)
    assert 0 < chance.iloc[-1] < 1
    assert "(nowcast)" in forecast.summary().as_text()
    assert len(forecast.plot().axes) == 3
    assert list(fitted.members)[2:] == ["monthly levels", "monthly differences"]
    assert "Decisions: monthly" in fitted.summary().as_text()


def test_each_series_is_given_in_its_own_frequency(fitted):
    base = fitted.get_forecast(3, repl=500)
    last = base.dates[-1]
    path = {"rate": [6.0, 7.0, 8.0, 9.0], "gdp": {last: 400.0}}
    scenario = fitted.get_forecast(3, given=path, repl=500)
    close(scenario.draws(5)[:, 0, 1], np.full(5, 8.0))
    close(scenario.draws(5)[:, -1, 2], np.full(5, 400.0))
    close(
        scenario.relative_to(base).predicted_mean,
        scenario.predicted_mean - base.predicted_mean,
    )
    by_quarter = fitted.get_forecast(10, given={"rate": {last: 2.0}}, freq="M")
    close(by_quarter.draws(5)[:, -3:, 1].mean(axis=1), np.full(5, 2.0))


def test_the_current_quarters_mean_is_the_same_scenario_as_its_last_month(fitted):
    known = economy()[0]["rate"][-2:].sum()
    paths = {"2010-03": 6.0}, {"2010Q1": (known + 6.0) / 3}
    forecasts = [fitted.get_forecast(2, given={"rate": path}) for path in paths]
    close(*(x.predicted_mean for x in forecasts))
    close(*(x.draws(5, rng=0) for x in forecasts), 1e-3)
    with pytest.raises(vr.InputError, match="leave given_sd out"):
        fitted.get_forecast(2, given={"rate": paths[1]}, given_sd=0.1)


def test_one_timely_series_does_not_hand_on_the_next_quarter():
    monthly, quarterly = economy(3)
    noise = pd.Series(simulate(5, 363)[:, 0], monthly.index, name="noise")
    res = vr.AutoVARX([monthly[:-1], noise[:-1], quarterly]).fit()
    news = res.news([monthly[:-1], noise, quarterly], "2010Q3", "gdp")
    assert abs(news.revision) < 0.03


@pytest.mark.parametrize("how", ["sum", "last"])
def test_days_make_a_month_as_months_make_a_quarter(how):
    monthly, quarterly = economy(3)
    dates = pd.bdate_range("1980-01-01", "2010-03-31")
    days = pd.Series(50 + simulate(2, len(dates))[:, 0], dates, name="days")
    res = vr.AutoVARX([monthly, days, quarterly], aggregation={"days": how}).fit()
    close(
        res.get_forecast(1).filled["days"],
        [days["2010"].agg("sum") if how == "sum" else days.iloc[-1]],
    )


def test_dates_on_the_last_days_of_fiscal_quarters_keep_them():
    monthly, _ = economy()
    fiscal = (
        monthly["sales"]["1980-02":"2009-10"].to_timestamp().resample("QE-JAN").mean()
    )
    model = vr.AutoVARX([monthly["rate"], fiscal])
    assert model.definition.sample.calendar.index.freqstr == "Q-JAN"
    with pytest.raises(vr.InputError, match="Give it a PeriodIndex"):
        vr.AutoVARX([monthly["rate"], fiscal.to_period().to_timestamp()])


def test_other_layouts_of_the_same_data_give_the_same_forecast(fitted):
    monthly, quarterly = economy()
    days = by_day(monthly["rate"]).asfreq("B")
    layouts = [
        monthly.join(quarterly.set_axis(quarterly.index.asfreq("M", "S"))),
        [quarterly.to_timestamp(), monthly["sales"].to_timestamp(), days],
        [monthly, quarterly.assign(rate=means(monthly["rate"], "Q"))],
    ]
    expected = fitted.forecast(2)
    for data in layouts:
        close(fitted.apply(data).forecast(2)[expected.columns], expected)


def test_a_month_of_daily_data_counts_only_when_it_is_over():
    monthly, quarterly = economy()
    days = by_day(monthly["rate"])[:-10]
    res = vr.AutoVARX([monthly["sales"], days, quarterly]).fit()
    assert res.get_forecast(1, freq="M").dates[0] == monthly.index[-1]


def test_quarters_make_years(levels):
    gdp = means(levels["realgdp"][:"2008Q4"], "Y")
    res = vr.AutoVARX([levels[["realcons", "realinv"]], gdp]).fit()
    nowcast = res.get_forecast(1).nowcast()
    came = levels["realgdp"]["2009"].mean()
    lower, upper = nowcast.conf_int().filter(like="realgdp").iloc[-1]
    assert str(nowcast.dates[-1]) == "2009"
    assert lower < came < upper < gdp.iloc[-1]


@pytest.mark.slow
@settings(max_examples=3)
@given(st.floats(0.01, 100))
def test_units_and_order_do_not_matter(scale):
    monthly, quarterly = economy()
    ours = vr.AutoVARX([quarterly * scale, monthly.iloc[:, ::-1]]).fit().forecast(2)
    expected = vr.AutoVARX([monthly, quarterly]).fit().forecast(2)
    close(ours[expected.columns] / [1, 1, scale], expected, 1e-3)


def test_append_is_apply_with_the_new_values_alone(fitted):
    monthly, quarterly = economy(months=4)
    new = [monthly["sales"].dropna()[-2:], monthly["rate"][-2:], quarterly[-1:]]
    close(
        fitted.append(new).forecast(2), fitted.apply([monthly, quarterly]).forecast(2)
    )
    with pytest.raises(vr.InputError, match="give the whole vintage to apply"):
        fitted.append([monthly["rate"]])


def test_saved_results_give_the_same_draws(fitted):
    for res in (fitted, fitted.apply(economy(months=4))):
        res.save(file := io.BytesIO())
        loaded = vr.load(io.BytesIO(file.getvalue()))
        close(*(x.get_forecast(4, freq="M").draws(9, rng=0) for x in (loaded, res)))
        assert loaded.summary().as_text() == res.summary().as_text()


@pytest.mark.parametrize("kind", [vr.RidgeVARX, vr.LassoVARX])
def test_other_models_name_the_series_and_point_to_the_pool(kind):
    monthly, quarterly = economy()
    blanks = monthly.join(quarterly.set_axis(quarterly.index.asfreq("M")))
    for data in ([monthly, quarterly], blanks):
        with pytest.raises(vr.InputError, match=r"gdp is quarterly.*AutoVARX"):
            kind(data, missing="drop").fit()


def test_what_cannot_be_mixed_is_refused(fitted):
    monthly, quarterly = data = economy()
    annual = means(quarterly["gdp"], "Y").rename("stock")
    refused = {
        "at most two frequencies": lambda: vr.AutoVARX([*data, annual]),
        "there is no exog": lambda: vr.AutoVARX(data, quarterly),
        "ragged end": lambda: vr.AutoVARX(data, missing="raise"),
        "its own seasons": lambda: vr.AutoVARX(data, seasonal=True),
        "names gdp": lambda: vr.AutoVARX(data, aggregation={"gdp": "sum"}),
        "is for series of two": lambda: vr.AutoVARX(monthly, aggregation="sum"),
        "with dates": lambda: vr.AutoVARX([monthly.reset_index(drop=True), quarterly]),
        "not the same series": lambda: vr.AutoVARX(
            [monthly, quarterly.assign(rate=-quarterly["gdp"])]
        ),
        "that overlap": lambda: vr.AutoVARX([monthly["2000":], quarterly[:"1995"]]),
        "in one frequency": lambda: fitted.get_forecast(
            2, given={"rate": {"2010-03": 5, "2010Q2": 5}}
        ),
        "not a frequency": lambda: fitted.get_forecast(2, freq="Y"),
        "like the model's": lambda: fitted.apply(monthly),
    }
    for message, call in refused.items():
        with pytest.raises(vr.InputError, match=message):
            call()


def test_oversized_requests_are_refused(fitted):
    calls = [
        lambda: fitted.get_forecast(10**9),
        lambda: fitted.get_forecast(10**9, freq="M"),
        lambda: fitted.get_forecast(4).draws(10**10),
        lambda: vr.backtest(fitted.model, steps=10**10),
    ]
    for call in calls:
        with pytest.raises(vr.TooLargeError):
            call()
