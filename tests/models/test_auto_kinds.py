"""AutoVARX on the kinds of series that macro panels lack, against known truths."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

import varx_ridge as vr
from tests.helpers import close, dated
from varx_ridge import AutoVARX, InputError, RidgeVARX


def series(values, freq="M"):
    return dated(np.asarray(values, float)[:, None], freq)


def ends(forecast, alpha=0.05):
    return np.split(forecast.conf_int(alpha).to_numpy(), 2, axis=1)


def test_a_rate_that_moves_in_steps_stands_still_and_keeps_an_interval():
    moves = np.zeros(800)
    moves[30::40] = np.random.default_rng(0).choice([-0.25, 0.25], 20)
    moves += 0.25 * (np.arange(800) == 100)  # or the moves' dates would be a cycle
    rate = series(5 + moves.cumsum(), "D")
    results = AutoVARX(rate).fit()
    for volatility in (True, False):
        forecast = results.get_forecast(80, volatility=volatility, repl=1000)
        assert (forecast.predicted_mean == rate.iloc[-1]).all(axis=None)
        lower, upper = ends(forecast)
        assert 0.5 < upper[-1, 0] - lower[-1, 0] < 2  # two or three moves either way


def test_a_step_series_that_only_rises_goes_on_rising():
    moves = np.random.default_rng(0).random(360) < 0.15
    wage = series(50 + moves.cumsum() * 0.5)
    rise = AutoVARX(wage, log=False).fit().forecast(60).iloc[-1] - wage.iloc[-1]
    assert rise.item() == pytest.approx(60 * 0.15 * 0.5, rel=0.25)


@pytest.mark.slow
def test_an_early_peg_leaves_the_intervals_as_they_should_be():
    widths = []
    for seed in range(5):
        changes = 0.03 * np.random.default_rng(seed).standard_normal(480)
        changes[:120], changes[120] = 0, 0.5 * (seed % 2)
        results = AutoVARX(series(100 * np.exp(changes.cumsum())), log=True).fit()
        lower, upper = ends(results.get_forecast(24, repl=1000))
        widths.append(np.log(upper / lower)[-1, 0] / (2 * 1.96 * 0.03 * np.sqrt(24)))
    assert 0.7 < np.mean(widths) < 1.4
    assert max(widths) < 2


@pytest.mark.filterwarnings("ignore::varx_ridge.TuningWarning")
@pytest.mark.parametrize("kind", ["pool", "ridge"])
def test_the_total_of_skewed_counts_is_right(kind):
    """Independent counts with mean 40, so a quarter's total is 3,640 +- 317."""
    counts = np.random.default_rng(0).negative_binomial(1.5, 1.5 / 41.5, 1461)
    calls = pd.Series(counts, pd.date_range("2020-01-01", periods=1461), name="calls")
    model = AutoVARX(calls) if kind == "pool" else RidgeVARX(calls, transform="log1p")
    total = model.fit().get_forecast(91, repl=1000).aggregate("Q", "sum")
    point, se, lower, upper = total.summary_frame().iloc[0]
    assert lower < point < upper
    assert lower < 3640 < upper
    assert abs(point / 3640 - 1) < 0.15
    assert 250 < se < 650
    assert total.probability("calls", below=point).iloc[0] == pytest.approx(
        0.5, abs=0.02
    )
    assert total.growth().probability(
        "calls", below=total.growth().predicted_mean.iloc[0, 0]
    ).iloc[0] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("freq", "year", "rows"),
    [("D", 365.25, 1100), ("W", 52.18, 160), ("B", 260.9, 800)],
)
def test_the_yearly_cycle_is_found(freq, year, rows):
    ahead, rng = round(year / 2), np.random.default_rng(0)
    cycle = 10 * np.cos(2 * np.pi * np.arange(rows + ahead) / year)
    noise = lfilter([1], [1, -0.5], 2 * rng.standard_normal(rows))
    dates = pd.date_range("2015-01-04", periods=rows, freq=freq)
    found = AutoVARX(pd.Series(cycle[:rows] + noise, dates)).fit().forecast(ahead)
    assert np.sqrt(np.mean((np.ravel(found) - cycle[rows:]) ** 2)) < 1.5


def test_only_the_seasonal_series_gets_seasons():
    data = dated(np.random.default_rng(0).standard_normal((80, 2)).cumsum(axis=0))
    data["a"] += np.resize([6, 0, -6, 0], 80)
    results = AutoVARX(data).fit()
    for member in results.members.values():
        seasons = member.params.loc[["Q2", "Q3", "Q4"]]
        assert seasons["a"].all()
        assert not seasons["b"].any()
    swings = results.forecast(8).diff().abs().mean()
    assert swings["a"] > 5
    assert swings["b"] < 0.3


def test_short_seasonal_growth_is_logged():
    noise = 0.02 * np.random.default_rng(0).standard_normal(60)
    season = np.resize([0.8, 0.8, 0.9, 1, 1, 1, 1, 1, 1, 1, 1.1, 1.6], 60)
    sales = series(100 * np.exp(0.03 * np.arange(60) + noise) * season)
    assert (
        AutoVARX(sales[:48]).fit().forecast(12) / sales[48:] - 1
    ).abs().mean().item() < 0.05


def test_what_cannot_pass_a_bound_does_not():
    rng = np.random.default_rng(0)
    walk = rng.standard_normal(240).cumsum()
    shrinking = 1000 * np.exp(0.02 * (walk - np.arange(240)))
    share = 1 / (1 + np.exp(2 - 0.03 * np.arange(240) - 0.05 * walk))
    for values in (shrinking, share, rng.poisson(1.5, 240), rng.poisson(0.3, 240)):
        lower, upper = ends(
            AutoVARX(series(values)).fit().get_forecast(60, repl=500), 0.01
        )
        assert lower.min() >= 0
        assert upper.max() < (1 if values is share else 3 * values[-60:].max())


def test_a_price_without_a_trend_stays_above_zero(tmp_path):
    logs = lfilter([1], [1, -0.99], 0.1 * np.random.default_rng(0).standard_normal(360))
    price = series(20 * np.exp(np.append(logs, logs[::-1])))
    results = AutoVARX(price).fit()
    assert not results.decisions["log"].any()
    assert "stay above 0" in " ".join(results.summary().as_text().split())
    results.save(tmp_path / "price.varx")
    for each in (results, vr.load(tmp_path / "price.varx")):
        for volatility in (True, False):
            forecast = each.get_forecast(120, volatility=volatility, repl=500)
            assert ends(forecast, 0.01)[0].min() > 0
    # Within the range of the data nothing is changed.
    free = AutoVARX(price, log=False).fit().get_forecast(120, repl=500)
    draws = [x.draws(500, rng=0) for x in (free, results.get_forecast(120))]
    assert draws[0].min() < 0
    inside = draws[0] >= price.min().item()
    close(draws[1][inside], draws[0][inside])


def test_a_rate_cut_to_the_floor_stays_there_unless_told_otherwise():
    moves = np.tile([0] * 14 + [0.5] * 6 + [0] * 14 + [-0.5] * 6, 5)
    rate = series(0.1 + moves.cumsum()).iloc[3:]
    rate.iloc[::17] += 0.25  # or the moves would be a clock
    results = AutoVARX(rate).fit()
    assert AutoVARX(rate, log=False).fit().forecast(12).min().item() < 0
    forecast = results.get_forecast(12, repl=500)
    lower, upper = ends(forecast)
    assert (lower > 0).all()
    assert (lower <= forecast.predicted_mean).all(axis=None)
    assert (forecast.predicted_mean <= upper).all(axis=None)
    assert forecast.predicted_mean[:6].max().item() < 0.1
    assert upper.min() > 0.25  # it may still rise by a step
    assert results.get_forecast(2, given=[-0.5]).predicted_mean.max().item() == -0.5


def test_a_policy_rate_carries_the_market_rate_that_is_tied_to_it():
    rng = np.random.default_rng(0)
    market = 6 + lfilter([1], [1, -1.5, 0.51], 0.04 * rng.standard_normal(300))
    policy = np.round(2 * market) / 2
    other = rng.standard_normal(300).cumsum()
    results = AutoVARX(dated(np.column_stack([policy, market, other]), "M")).fit()
    path = policy[-1] + np.linspace(0, 2, 12)
    levels, pool = (
        each.get_forecast(12, given={"a": path}).predicted_mean["b"].iloc[-1]
        - each.forecast(12)["b"].iloc[-1]
        for each in (results.members["levels"], results)
    )
    # Of the 2 points. Differences cannot hold a tie of levels, so the pool has less.
    assert 1 < levels < 2
    assert levels / 2 < pool < 2
    alone = AutoVARX(dated(np.column_stack([policy, other]), "M")).fit()
    assert "b" in alone.exclusions["levels"]["a"]


@pytest.mark.parametrize("floating", [12, 24])
def test_a_peg_that_has_just_ended_is_a_random_walk(floating):
    widths, moves = [], []
    for seed in range(6):
        changes = 0.03 * np.random.default_rng(seed).standard_normal(200 + floating)
        changes[:200] = 0
        rate = series(100 * np.exp(changes.cumsum()))
        forecast = AutoVARX(rate).fit().get_forecast(24, repl=500)
        lower, upper = ends(forecast)
        widths.append(np.log(upper / lower)[-1, 0] / (2 * 1.96 * 0.03 * np.sqrt(24)))
        moves.append((forecast.predicted_mean.iloc[-1] / rate.iloc[-1]).item())
    assert 0.7 < np.mean(widths) < 1.4
    assert np.abs(np.log(moves)).max() < 0.1


def test_a_long_wait_does_not_shrink_the_next_step():
    cycle = [0] * 20 + [0.5, 0] * 4 + [0] * 13 + [-0.5, 0] * 4
    moves = np.concatenate([cycle, cycle[5:], cycle[11:], cycle[2:], np.zeros(80)])
    forecast = AutoVARX(series(3 + moves.cumsum())).fit().get_forecast(24, repl=1000)
    assert 4 < ends(forecast)[1][-1, 0] < 7


def test_hours_recorded_as_zero_leave_the_open_ones_their_intervals():
    hours = pd.date_range("2023-01-02", periods=24 * 35, freq="h")
    is_open = (hours.hour >= 9) & (hours.hour < 17)
    sales = pd.Series(is_open * np.random.default_rng(0).poisson(40, len(hours)), hours)
    lower, upper = ends(AutoVARX(sales).fit().get_forecast(24, repl=1000))
    inside = stats.poisson(40).cdf(upper[9:17]) - stats.poisson(40).cdf(lower[9:17])
    assert 0.9 < inside.mean() < 0.99
    assert upper[:9].max() < 1


def test_counts_dummies_and_per_cents_stay_in_range():
    rng = np.random.default_rng(0)
    walk = rng.standard_normal(240).cumsum()
    per_cent = 100 / (1 + np.exp(2 - 0.03 * np.arange(240) - 0.05 * walk))
    dummy = lfilter(np.ones(9), [1], rng.random(240) < 0.03) > 0
    for values, top in [(rng.poisson(3, 240), 20), (per_cent, 100), (dummy, 1)]:
        forecast = AutoVARX(series(values)).fit().get_forecast(60, repl=500)
        lower, upper = ends(forecast, 0.01)
        assert 0 <= lower.min() < upper.max() <= top
    assert 0.05 < forecast.probability("a", above=0.5).iloc[-1] < 0.5


def test_an_index_that_nears_a_hundred_may_pass_it(levels):
    index = 99 * levels["cpi"] / levels["cpi"].max()
    assert AutoVARX(index).fit().forecast(12).iloc[-1].item() > 101
    rounded = series(np.round(np.linspace(70, 100.4, 240) + np.sin(np.arange(240)) / 9))
    assert ends(AutoVARX(rounded).fit().get_forecast(24, repl=200))[1].max() > 101


def test_a_spread_that_has_not_yet_inverted_may():
    spread = np.random.default_rng(0).standard_normal(120).cumsum() / 5
    spread = spread[: spread.argmin() + 1] - spread.min() + 0.1
    forecast = AutoVARX(series(spread)).fit().get_forecast(12, repl=500)
    assert forecast.probability("a", below=0).iloc[-1] > 0.1


def test_a_regular_payment_keeps_the_lag_that_foretells_it():
    paid = np.zeros(100)
    paid[::13] = 1000 + 30 * np.random.default_rng(0).standard_normal(8)
    found = AutoVARX(series(paid, "W")).fit().forecast(13)
    assert np.abs(np.ravel(found) - 1000 * (np.arange(13) == 4)).max() < 100


def test_a_rate_that_last_moved_early_on_is_forecast_to_stay():
    data = dated(np.random.default_rng(0).standard_normal((80, 2)).cumsum(0), "M")
    data["b"] = 0.25 * np.clip(np.arange(80) - 4, 1, 4)
    close(AutoVARX(data).fit().forecast(6)["b"], np.ones(6))


@pytest.mark.parametrize("rows", [120, 121, 200])
def test_a_series_that_is_fitted_exactly_goes_on_as_it_did(rows):
    wage = 5 + 0.25 * (np.arange(rows + 24) // 12)
    with pytest.warns(vr.DataWarning, match="past of a determines it"):
        results = AutoVARX(series(wage[:rows])).fit()
    close(results.get_forecast(24, repl=50).conf_int().T, [wage[rows:]] * 2, 1e-4)
    with pytest.raises(InputError, match="Leave it out of given="):
        results.get_forecast(1, given=[9.0])


@pytest.mark.parametrize(("freq", "year"), [("4W", 13.045), ("2W", 26.09)])
def test_weeks_in_twos_and_fours_have_a_yearly_cycle(freq, year):
    rows, noise = round(8 * year), np.random.default_rng(0).standard_normal(209)
    cycle = 100 + 10 * np.sin(2 * np.pi * np.arange(2 * rows) / year)
    dates = pd.date_range("2010-01-03", periods=rows, freq=freq)
    found = AutoVARX(pd.Series(cycle[:rows] + noise[:rows], dates)).fit().forecast(rows)
    assert np.abs(np.ravel(found) - cycle[rows:]).max() < 1.5


def test_years_as_numbers_are_years():
    data = series(100 + np.random.default_rng(0).standard_normal(60).cumsum(), "Y")
    found = AutoVARX(data.set_axis(data.index.year)).fit().forecast(2)
    assert found.index.tolist() == [2040, 2041]
    close(found, AutoVARX(data).fit().forecast(2))


def test_a_backtest_may_start_before_a_first_step():
    data = dated(np.random.default_rng(0).standard_normal((60, 2)).cumsum(axis=0))
    data["b"] = 17.5 + 2.5 * (np.arange(60) >= 55)
    run = vr.backtest(AutoVARX(data, lags=1), start=53, end=54, alpha=None)
    assert run.to_frame().dropna(subset="forecast")["series"].tolist() == ["a", "a"]


def test_a_list_of_exog_lags_leaves_no_lasting_effect():
    rng = np.random.default_rng(1)
    x = rng.standard_normal(160)
    y = rng.standard_normal(160).cumsum() + 5 * x + 5 * np.append(np.zeros(4), x[:-4])
    results = AutoVARX(y, x, exog_lags=[0, 4]).fit()
    effect = results.forecast(12, np.eye(12)[0]) - results.forecast(12, np.zeros(12))
    assert np.abs(effect[:, 0] - 5 * np.isin(np.arange(12), [0, 4])).max() < 0.5


@pytest.mark.parametrize(
    "clock", [np.arange(120), 1.6e9 + 86400 * np.arange(120), np.arange(120) % 4]
)
@pytest.mark.filterwarnings("ignore::varx_ridge.ExplosiveWarning")
@pytest.mark.filterwarnings("ignore::varx_ridge.TuningWarning")
def test_a_clock_is_named_and_does_no_harm(clock):
    data = dated(100 + np.random.default_rng(0).standard_normal((120, 2)).cumsum(0))
    with pytest.warns(vr.DataWarning, match="past of clock determines it"):
        pool, ridge = (
            AutoVARX(data.assign(clock=clock)),
            RidgeVARX(data.assign(clock=clock), lags=4),
        )
    ours, alone = pool.fit().get_forecast(3), AutoVARX(data).fit().get_forecast(3)
    close(ours.predicted_mean[["a", "b"]], alone.predicted_mean)
    close(ours.se_mean[["a", "b"]], alone.se_mean, 0.05)
    results = ridge.fit()
    for uncertain in (results.get_forecast(3).conf_int, results.irf(3).conf_int):
        with pytest.raises(InputError, match="past of clock determines it"):
            uncertain()


@pytest.mark.filterwarnings("ignore:The estimate is explosive")
def test_intervals_and_bands_that_explode_name_their_series():
    noise = np.random.default_rng(0).standard_normal((30, 2))
    data = dated(np.column_stack([lfilter([1], [1, -1.2], noise[:, 0]), noise[:, 1]]))
    results = RidgeVARX(data, exclude={"b": ["a"]}).fit(lam=0)
    with pytest.warns(vr.ExplosiveWarning, match="intervals of a are unbounded"):
        results.get_forecast(40).conf_int()
    results.get_forecast(40).summary_frame(series="b")
    short = RidgeVARX(dated(noise.cumsum(axis=0)), lags=4).fit(lam=0)
    with pytest.warns(vr.ExplosiveWarning, match="bands of a, b are unbounded"):
        short.irf(200).conf_int(repl=100, rng=0)


def test_a_pool_gives_advice_that_it_can_take():
    growth = 0.015 + 0.02 * np.random.default_rng(0).standard_normal(60)
    profit = series(100 * np.exp(growth.cumsum()), "Q")
    results = AutoVARX(profit[:-2], lags=1).fit()
    profit.iloc[-2] = -20
    with pytest.raises(InputError, match=r"Fit again with log=\{'a': False\}"):
        results.append(profit[-2:])
    with pytest.raises(InputError, match=r"Fit again with log=\{'a': False\}"):
        results.get_forecast(1, given={"a": [-1]})
    with pytest.raises(InputError, match=r"Drop it from exog\.$"):
        AutoVARX(profit, np.ones(60))
    with pytest.warns(vr.OutlierWarning):
        run = vr.backtest(AutoVARX(profit, lags=1), start=57, retune=8, alpha=None)
    assert run.to_frame()["forecast"].notna().sum() == 3


def test_a_rate_near_zero_keeps_its_interval_and_its_usual_effects(levels):
    results = AutoVARX(levels[["realgdp", "tbilrate"]]).fit()  # the rate is at 0.12
    base = results.get_forecast(8, repl=1000)
    lower, upper = ends(base)
    assert lower[-1, 1] < 0.12 < 2 < upper[-1, 1]
    high = results.get_forecast(8, given={"tbilrate": [2.0] * 4})
    assert (
        (high.predicted_mean / base.predicted_mean)["realgdp"].between(0.99, 1.01).all()
    )


def test_a_peg_with_one_realignment_most_likely_holds():
    forecast = AutoVARX(series([3] * 100 + [4] * 100)).fit().get_forecast(1, repl=500)
    assert np.abs(forecast.conf_int(0.1) - 4).max(axis=None) < 1e-3


def test_exog_that_hold_a_series_at_its_floor_leave_it_no_way_up():
    rng = np.random.default_rng(0)
    x = series(rng.normal(0, 2, 240)).set_axis(["x"], axis=1)
    y = series(np.maximum(2 + x["x"] + rng.normal(0, 0.5, 240), 0))
    forecast = AutoVARX(y, x).fit().get_forecast(3, np.full(3, -5.0))
    assert not ends(forecast)[1].any()


@pytest.mark.parametrize("last", [120, 180])
def test_a_price_that_missed_its_yearly_rises_is_not_sure_to_rise(last):
    price = series(np.round(3 * 1.08 ** (np.minimum(np.arange(240), last) // 12), 2))
    forecast, now = AutoVARX(price).fit().get_forecast(36), price.iloc[-1].item()
    close(forecast.predicted_mean, np.full((36, 1), now), 1e-4)
    close(np.median(forecast.draws(rng=0), axis=0), np.full((36, 1), now), 1e-3)
    assert 0.1 < forecast.probability(0, above=1.001 * now).iloc[-1] < 0.5


@pytest.mark.parametrize("lags", [None, 12])
def test_a_series_that_moved_only_early_on_costs_others_no_lags(lags):
    y = lfilter(
        [1], [1, 0, 0, 0, 0, 0, -0.85], np.random.default_rng(0).normal(size=240)
    )
    both = dated(np.column_stack([y, np.where(np.arange(240) < 5, 2.5, 3)]), "M")
    found, alone = (AutoVARX(x, lags=lags).fit().forecast(6) for x in (both, series(y)))
    close(found.iloc[:, :1], alone, 0.01)
    close(found.iloc[:, 1], np.full(6, 3))


@pytest.mark.slow
def test_a_series_that_never_moves_does_not_decide_a_backtests_means():
    walk = np.random.default_rng(0).normal(size=120).cumsum()
    data = dated(np.column_stack([walk, np.minimum(np.arange(120) // 20, 3)]), "M")
    run = vr.backtest(AutoVARX(data), start=-6)
    close(run.overall()["vs_ar"], run.ratio("ar").iloc[:, 0])
    assert "leave out b, whose outcomes never vary" in " ".join(run.summary().notes)
