"""The pool: its members, its distribution, and all that works on other fits."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varx_ridge as vr
from tests.helpers import close, dated, shared, simulate
from varx_ridge import AutoVARX, InputError, RidgeVARX


@pytest.fixture
def raw(levels):
    return levels[["realgdp", "cpi", "tbilrate"]]


def test_the_printed_calls_give_the_members_and_their_mean_the_forecast(raw, levels):
    endog, exog, future = raw[:-4], levels[["pop"]][:-4], levels[["pop"]][-4:]
    results = AutoVARX(endog, exog, lags=2).fit()
    names = {"RidgeVARX": RidgeVARX, "endog": endog, "exog": exog, "results": results}
    with vr.errors.holding_warnings():
        exec("\n".join(results.summary().notes[-2:]), names)
    assert list(results.members) == ["levels", "differences"]
    one, other = (names[key].forecast(4, future) for key in results.members)
    expected = np.sqrt(one.abs() * other.abs()).assign(
        tbilrate=((one + other) / 2)["tbilrate"]
    )
    close(results.forecast(4, future), expected, 1e-4)


def test_stationary_series_have_one_member():
    results = AutoVARX(simulate(0)).fit()
    assert list(results.members) == ["levels"]
    close(results.forecast(3), results.members["levels"].forecast(3))


@pytest.mark.slow
@settings(max_examples=3)
@given(st.permutations(range(3)), st.floats(0.01, 1000))
def test_units_and_order_do_not_matter(order, unit):
    data = dated(simulate(2, 80).cumsum(axis=0))
    data["a"] = np.exp(data["a"] / 200 + np.arange(80) / 100)
    first = AutoVARX(data, lags=2).fit().get_forecast(4)
    other = AutoVARX(unit * data.iloc[:, order], lags=2).fit().get_forecast(4)
    close(other.predicted_mean[data.columns] / unit, first.predicted_mean, 1e-3)
    close(other.se_mean[data.columns] / unit, first.se_mean, 0.06)


@pytest.mark.slow
def test_intervals_hold_with_two_series_of_thirty_rows():
    inside = []
    for seed in range(40):
        y = simulate(seed, 34)[:, :2]
        y[:, 0] = y[:, 0].cumsum()
        forecast = AutoVARX(y[:30]).fit().get_forecast(4, repl=500)
        lower, upper = np.split(forecast.conf_int(0.1), 2, axis=1)
        inside.append((lower < y[30:]) & (y[30:] < upper))
    assert 0.82 < np.mean(inside) < 0.97


def test_seasons_and_exog_are_recovered():
    rng = np.random.default_rng(0)
    x, season = rng.standard_normal(124), 0.2 * (np.arange(124) % 4 == 3)
    truth = 3 + np.arange(124) / 50 + season + 0.05 * x
    sales = dated(np.exp(truth + rng.normal(0, 0.004, 124).cumsum())[:, None])
    forecast = AutoVARX(sales[:120], x[:120]).fit().forecast(4, x[120:])
    assert np.abs(np.log(forecast / sales[120:])).max(axis=None) < 0.03


def test_scenarios_and_a_ragged_end(raw):
    ragged = raw.copy()
    ragged.iloc[-1, 0] = ragged.iloc[-6, 1] = np.nan  # only one member needs the gap
    results = AutoVARX(ragged).fit()
    base = results.get_forecast(5)
    assert base.nowcast().dates.tolist() == [raw.index[-1]]
    assert abs(base.filled.iloc[0, 0] / raw.iloc[-1, 0] - 1) < 0.02
    with pytest.warns(vr.DataWarning, match="bare number") as caught:
        high = results.get_forecast(5, given={"cpi": 220})
    assert len(caught) == 1
    assert (high.draws(50)[:, 0, 1] == 220).all()
    close(
        high.relative_to(base).predicted_mean, high.predicted_mean - base.predicted_mean
    )
    # Past shocks are skewed, so only normal ones have their median at the forecast.
    base = results.get_forecast(5, volatility=False)
    middle = np.median(base.draws(20_000, rng=0), axis=0)
    assert (np.abs(middle - base.predicted_mean) < 0.04 * base.se_mean).all(axis=None)


@pytest.mark.slow
def test_append_save_and_formulas(levels, tmp_path):
    def model(data):
        return AutoVARX.from_formula("realgdp + tbilrate ~ center(unemp)", data, lags=2)

    results, future = model(levels[:-4]).fit(), {"unemp": [9.0, 8.0]}
    later = results.append(levels[-4:])
    close(later.members["levels"].params, results.members["levels"].params)
    assert str(later.forecast(2, future).index[0]) == "2009Q4"
    later.save(tmp_path / "pool.varx")
    loaded = vr.load(tmp_path / "pool.varx")
    assert str(loaded.summary()) == str(later.summary())
    close(
        loaded.get_forecast(2, future).conf_int(),
        later.get_forecast(2, future).conf_int(),
    )
    refit = results.append(levels[-4:], refit=True).forecast(2, future)
    close(refit, model(levels).fit(n_jobs=1).forecast(2, future), 1e-3)


def test_a_pool_points_to_the_fit_for_responses(raw):
    results = AutoVARX(raw[-60:], lags=1).fit()
    for name in ("irf", "fevd", "historical_decomposition"):
        with pytest.raises(InputError, match="lam='inference'"):
            getattr(results, name)(10)
    with pytest.raises(InputError, match="takes no lam"):
        vr.backtest(results.model, lam=1)
    with pytest.raises(InputError, match="always has an intercept"):
        AutoVARX.from_formula("realgdp ~ cpi - 1", raw)


@pytest.mark.slow
@pytest.mark.parametrize("retune", [True, False])
def test_backtests_see_only_the_past(raw, retune):
    run = vr.backtest(AutoVARX(raw[-70:], lags=2), start="2009Q2", retune=retune)
    frame = run.to_frame().pivot(index="date", columns="series", values="forecast")
    alone = [AutoVARX(raw[-70:-cut], lags=2).fit().forecast(1) for cut in (2, 1)]
    close(frame[raw.columns][: 1 + retune], pd.concat(alone)[: 1 + retune])
    assert run.lam.nunique().tolist() == [1 + retune] * 2
    assert "ar_diff" in run.baselines


@pytest.mark.slow
def test_a_briefing_from_fred_qd_as_published():
    data = vr.read_fred(shared("data/fred_qd.csv"), transform=False)
    results = AutoVARX(data[["GDPC1", "CPIAUCSL", "FEDFUNDS", "OPHNFB"]]).fit()
    annual = results.get_forecast(8).aggregate("Y").growth()
    assert annual.predicted_mean[["GDPC1", "CPIAUCSL"]].stack().between(1, 4).all()
    assert annual.probability("GDPC1", below=0).between(0.005, 0.3).all()
    assert "2025 (nowcast)" in str(annual.summary(series="OPHNFB"))


def test_a_wild_last_period_widens_the_intervals_and_warns():
    y = simulate(0).cumsum(axis=0)
    calm = AutoVARX(y[:-1], lags=2).fit()
    usual, last = calm.get_forecast(1).se_mean, y[-1:] - 30
    with pytest.warns(vr.OutlierWarning, match="at 199 are far outside") as caught:
        assert (calm.append(last).get_forecast(1).se_mean > 5 * usual).all()
    assert len(caught) == 1
    last[0, 0] = np.nan
    with pytest.warns(vr.OutlierWarning, match="at 199"):
        calm.append(last).get_forecast(1)


def test_a_scenario_moves_a_closely_tied_series():
    shocks = np.random.default_rng(0).standard_t(3, (300, 2))
    rates = (shocks @ [[1, 1], [0, 0.1]]).cumsum(axis=0)
    results = AutoVARX(rates, lags=1).fit()
    moved = results.get_forecast(1, given=[[rates[-1, 0] + 3, np.nan]]).predicted_mean
    assert abs(moved[0, 1] - rates[-1, 1] - 3) < 0.2
