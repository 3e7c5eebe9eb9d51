"""Growth, changes, aggregates and differences, against closed forms and pandas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import varx_ridge as vr
from tests.helpers import close, dated, simulate
from varx_ridge import InputError, RidgeVARX


@pytest.fixture
def results(levels):
    return RidgeVARX(levels[["realgdp", "cpi"]], lags=2, transform="logdiff").fit()


def test_growth_of_a_logged_series_is_log_normal(results, levels):
    forecast = results.get_forecast(6, estimation_error=False, repl=100_000)
    mean = np.log(pd.concat([levels[results.names], forecast.predicted_mean])).diff()[
        -6:
    ]
    sd = np.sqrt(np.diagonal(results.mse(6), axis1=1, axis2=2))
    growth = forecast.growth(annualize=True)
    close(growth.predicted_mean, 100 * np.expm1(4 * mean))
    ends = np.hstack([100 * np.expm1(4 * (mean + z * sd)) for z in (-1.6449, 1.6449)])
    assert np.abs(growth.conf_int(0.1) - ends).max(axis=None) < 0.1
    probability = growth.probability("realgdp", below=0)
    assert (
        np.abs(probability - stats.norm.cdf(-mean["realgdp"] / sd[:, 0])).max() < 0.005
    )


@pytest.mark.slow
@given(
    st.integers(1, 9),
    st.sampled_from(["mean", "sum", "last"]),
    st.sampled_from([("M", "Q"), ("M", "Y"), ("Q", "Y"), ("Q", "Y-JUN")]),
    st.integers(0, 11),
    st.booleans(),
)
def test_measures_are_those_of_each_path(periods, how, freqs, cut, stamped):
    data = dated(np.exp(simulate(0, 150).cumsum(axis=0) / 50), freqs[0])[
        cut : 130 + cut
    ]
    data.iloc[-1, 0] = np.nan
    model = RidgeVARX(
        data.to_timestamp() if stamped else data, transform="logdiff", missing="drop"
    )
    forecast = model.fit(lam=0).get_forecast(26)
    path = np.hstack([each.draws(1, rng=3) for each in (forecast.nowcast(), forecast)])[
        0
    ]
    whole = pd.DataFrame(
        np.vstack([data[:-1], path]), pd.period_range(data.index[0], periods=156)
    )
    close(forecast.change(periods).draws(1, rng=3)[0], whole.diff(periods)[-26:])
    close(
        forecast.growth(periods).draws(1, rng=3)[0],
        100 * whole.pct_change(periods)[-26:],
    )
    groups = whole.groupby(whole.index.asfreq(freqs[1]))
    full = groups.agg(how)[groups.size() == groups.size().max()]
    coarse = forecast.aggregate(freqs[1], how).growth()
    ahead = full.index.end_time > data.index[-1].end_time
    assert coarse.dates.equals(full.index[ahead])
    close(coarse.draws(1, rng=3)[0], 100 * full.pct_change()[ahead])
    close(
        coarse.distribution.past[1:],
        100 * full.pct_change()[1 : len(coarse.distribution.past)],
    )


def test_probabilities(endog):
    results = RidgeVARX(endog).fit()
    forecast = results.get_forecast(3, given={"tbilrate": [1]})
    marginals = stats.norm(
        forecast.predicted_mean["realgdp"], forecast.se_mean["realgdp"]
    )
    close(forecast.probability("realgdp", above=0.5), marginals.sf(0.5))
    close(
        forecast.probability("realgdp", above=0, below=1),
        marginals.cdf(1) - marginals.cdf(0),
    )
    for each in (
        forecast,
        results.get_forecast(3, given={"tbilrate": [1]}, volatility=True),
    ):
        limits = [{"below": 1}, {"above": 1}, {"below": 1.01}, {"above": 0.99}]
        assert [each.probability("tbilrate", **x).iloc[0] for x in limits] == [
            0,
            0,
            1,
            1,
        ]


def test_a_difference_in_exog_has_the_error_of_its_coefficient(endog, exog):
    results = RidgeVARX(endog[:60], exog[["unemp"]][:60]).fit(lam=0)
    base, high = (results.get_forecast(2, [x, x], repl=40_000) for x in (5.0, 7.0))
    effect = high.relative_to(base)
    close(effect.predicted_mean.iloc[0], 2 * results.params.loc["unemp"])
    close(effect.se_mean.iloc[0], 2 * results.bse.loc["unemp"], 0.02)
    assert base.relative_to(base).se_mean.max(axis=None) < 1e-9


def test_a_difference_in_conditions_is_that_of_the_shocks_that_meet_them(endog):
    results = RidgeVARX(endog).fit(lam=0)
    base, low, high = (
        results.get_forecast(2, given=x, estimation_error=False, repl=40_000)
        for x in (None, {"tbilrate": [1]}, {"tbilrate": [2]})
    )
    slopes = results.sigma_u["tbilrate"] / results.sigma_u.iloc[3, 3]
    close(high.relative_to(low).predicted_mean.iloc[0], slopes)
    assert high.relative_to(low).se_mean.max(axis=None) < 1e-9
    close(
        high.relative_to(base).se_mean.iloc[0],
        slopes.abs() * base.se_mean.iloc[0, 3],
        0.02,
    )


def test_measures_and_differences_commute(results):
    base, high = results.get_forecast(9), results.get_forecast(9, given={"cpi": [225]})
    first, last = high.relative_to(base).aggregate("Y"), high.aggregate("Y")
    close(first.conf_int(), last.relative_to(base.aggregate("Y")).conf_int())
    percent = high.relative_to(base, percent=True).predicted_mean
    close(percent, 100 * (high.predicted_mean / base.predicted_mean - 1))
    ticks = high.relative_to(base).plot().axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks[:2]] == ["2009Q3", "2010Q1"]
    assert first.plot()._suptitle.get_text() == first.summary().tables[0].title


def test_growth_from_below_zero_is_missing_and_said(levels):
    data = levels[["realgdp", "realint"]]
    growth = (
        RidgeVARX(data, transform={"realgdp": "logdiff"}).fit().get_forecast(2).growth()
    )
    growth.plot("realgdp")
    assert "no figure for realint" in growth.summary().notes[0]
    with pytest.warns(vr.DataWarning, match="realint at 2009Q4"):
        assert growth.predicted_mean.iloc[0].isna().tolist() == [False, True]
    with pytest.warns(vr.DataWarning):
        assert np.isnan(growth.probability("realint", below=0).iloc[0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fc, res: fc.growth(0), "periods must be"),
        (lambda fc, res: fc.change(500), "before the data"),
        (lambda fc, res: fc.aggregate("M"), "finer than the data"),
        (lambda fc, res: fc.aggregate("Y-MAY"), "would split"),
        (lambda fc, res: fc.aggregate("decade"), "freq must be"),
        (lambda fc, res: fc.aggregate("Y", "median"), "how must be"),
        (lambda fc, res: res.get_forecast(2).aggregate("Y-JUN"), "more steps"),
        (lambda fc, res: fc.probability("cpi"), "below=, above="),
        (lambda fc, res: fc.probability("cpi", above=2, below=1), "Nothing is both"),
        (lambda fc, res: fc.relative_to(res.get_forecast(3)), "same steps"),
        (
            lambda fc, res: fc.relative_to(res.model.fit(lam=0).get_forecast(4)),
            "same res",
        ),
        (lambda fc, res: fc.growth().relative_to(fc), "baseline in levels"),
        (lambda fc, res: fc.relative_to(fc).growth(), "Take growth first"),
    ],
)
def test_wrong_calls_are_refused(results, call, message):
    with pytest.raises(InputError, match=message):
        call(results.get_forecast(4), results)


def test_without_dates_there_are_no_years():
    forecast = RidgeVARX(simulate(0) + 50).fit().get_forecast(4)
    assert forecast.growth(2).predicted_mean.shape == (4, 3)
    for call in (
        lambda: forecast.aggregate("Y"),
        lambda: forecast.growth(annualize=True),
    ):
        with pytest.raises(InputError, match="needs dates"):
            call()


def test_growth_of_a_rate_near_zero_keeps_its_direction_and_is_doubted(levels):
    forecast = RidgeVARX(levels[["tbilrate"]]).fit(lam=0).get_forecast(4)
    growth = forecast.growth(2)
    with pytest.warns(vr.DataWarning, match="tbilrate may reach zero"):
        rises = growth.probability("tbilrate", above=0)
    close(rises, forecast.change(2).probability("tbilrate", above=0))
