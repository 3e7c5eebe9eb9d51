"""Policy scenarios, against a slow recursion and a known truth."""

import numpy as np
import pytest
from statsmodels.tsa.api import VAR

import varx_ridge as vr
from tests.helpers import A1, IMPACT, close, dated, economy, simulate

PATH = [1.0, 1.5, 1.0]


def steered(coefs, constant, impact, start, shocks):
    """Paths (n, 3, K) on which the second shock holds the second series to PATH."""
    y, paths = start, []
    for target, drawn in zip(PATH, shocks, strict=True):
        y = constant + y @ coefs.T + drawn @ impact.T
        y = y + np.outer((target - y[:, 1]) / impact[1, 1], impact[:, 1])
        paths.append(y)
    return np.stack(paths, axis=1)


@pytest.fixture
def data():
    return dated(simulate(0))


def test_only_the_chosen_shock_moves(data):
    results = vr.RidgeVARX(data).fit(lam=0)
    options = {"given": {"b": PATH}, "shocks": ["b"], "estimation_error": False}
    forecast = results.get_forecast(3, **options)
    fit = results.coefs[0], results.intercept, results.irf().P, data.to_numpy()[-1]
    close(forecast.predicted_mean, steered(*fit, np.zeros((3, 1, 3)))[0])
    paths = steered(*fit, np.random.default_rng(0).normal(size=(3, 50_000, 3)))
    assert np.abs(forecast.se_mean - paths.std(axis=0)).max().max() < 0.02
    assert (
        np.abs(forecast.draws(20_000, rng=0).std(axis=0) - paths.std(axis=0)).max()
        < 0.03
    )
    theta, shocks = results.irf(2).orth_irfs[:, :, 1], forecast.shocks["b"].to_numpy()
    effect = forecast.predicted_mean - results.forecast(3)
    close(effect.iloc[2], shocks[::-1] @ theta)
    assert "Only the b shock adjusts" in str(forecast.summary())


def test_with_every_shock_it_is_the_conditional_forecast(data):
    results = vr.RidgeVARX(data).fit()
    options = {"given": {"b": PATH}, "given_sd": 0.2, "estimation_error": False}
    usual = results.get_forecast(3, **options)
    every = results.get_forecast(
        3, shocks=list("abc"), identification="long-run", **options
    )
    close(every.conf_int(), usual.conf_int())


def test_a_ragged_end_is_explained_by_all_shocks(data):
    data.iloc[-1, 1:] = np.nan
    results = vr.RidgeVARX(data, missing="drop").fit(lam=0)
    forecast = results.get_forecast(3, given={"b": PATH}, shocks="b")
    close(forecast.filled, results.get_forecast(3).filled)
    fit = (
        results.coefs[0],
        results.intercept,
        results.irf().P,
        forecast.filled.to_numpy(),
    )
    close(forecast.predicted_mean, steered(*fit, np.zeros((3, 1, 3)))[0])


@pytest.mark.slow
def test_the_band_of_an_effect_allows_for_the_impact():
    truth = steered(A1, 0, IMPACT, np.zeros(3), np.zeros((3, 1, 3)))[0]
    inside = []
    for seed in range(60):
        results = vr.RidgeVARX(dated(simulate(seed))).fit(lam=0)
        base = results.forecast(3)["b"]
        high, low = (
            results.get_forecast(3, given={"b": base + x}, shocks="b", repl=400)
            for x in (PATH, 0)
        )
        ends = high.relative_to(low).conf_int(0.1)
        inside.append((ends["lower c"] < truth[:, 2]) & (truth[:, 2] < ends["upper c"]))
    assert 0.82 < np.mean(inside) < 0.97


def test_a_wild_path_warns_and_an_impossible_one_is_refused(data):
    results = vr.RidgeVARX(data).fit(lam=0)
    with pytest.warns(vr.ScenarioWarning, match="standard deviations at 2030Q1"):
        results.get_forecast(3, given={"b": [9.0]}, shocks="b")
    for options, message in [
        ({"given": {"a": PATH}, "shocks": "b"}, "cannot meet"),
        ({"given": {"b": PATH, "c": PATH}, "shocks": "b"}, "cannot meet"),
        ({"shocks": "b"}, "needs a path"),
        ({"given": {"b": PATH}, "identification": "cholesky"}, "needs shocks="),
        ({"shocks": "b", "identification": "generalized"}, "correlated"),
    ]:
        with pytest.raises(vr.InputError, match=message):
            results.get_forecast(3, **options)


def test_a_shock_that_may_miss_the_series_warns_and_keeps_an_error(data):
    results, signs = vr.RidgeVARX(data).fit(lam=0), {"s": {"a": -1, "b": 1}}
    path = {"b": results.forecast(8)["b"] + 0.2}
    with pytest.warns(vr.ScenarioWarning, match="growing without bound"):
        forecast = results.get_forecast(
            8, given=path, shocks="s", identification=vr.SignRestrictions(signs)
        )
    with pytest.warns(vr.ExplosiveWarning, match="intervals of a, c are"):
        lower, upper = np.split(forecast.conf_int().to_numpy(), 2, axis=1)
    assert (forecast.se_mean.to_numpy() <= upper - lower).all()


def test_every_drawn_impact_counts_and_one_period_cannot_explode(data):
    results = vr.RidgeVARX(data).fit(lam=0)
    scheme = vr.SignRestrictions({"s": {"a": -1, "b": 1}})
    base = results.forecast(1)["b"]
    high, low = (
        results.get_forecast(1, given={"b": x}, shocks="s", identification=scheme)
        for x in (base + 0.1, base)
    )
    impacts = high.distribution.members[0].policy.drawn[:, :, 0]
    effects = 0.1 * impacts[:, 0] / impacts[:, 1]
    drawn = high.relative_to(low).draws(len(effects))[:, 0, 0]
    close(np.sort(drawn), np.sort(effects))


def test_shocks_explode_where_the_response_is_not_invertible(data):
    """In the end, each shock that holds b is `root` times the one before."""
    results = vr.RidgeVARX(data[["a", "b"]]).fit(lam=0)
    (own, _), (cross, _) = results.coefs[0]
    forecast = results.get_forecast(40, given={"b": np.zeros(40)}, shocks="b")
    path = forecast.distribution.members[0].path
    stable, explosive = (
        path.shock_growth(np.array([[own - root], [cross]])) for root in (0.5, -3.0)
    )
    assert stable == 1
    assert explosive > 3.0**38


def test_explosive_draws_of_a_logged_series_leave_the_inner_bands(levels):
    data = levels[["realgdp", "cpi", "tbilrate"]]
    logs = {"realgdp": "logdiff", "cpi": "logdiff"}
    results = vr.RidgeVARX(data, lags=4, transform=logs).fit(lam=0)
    scheme = vr.SignRestrictions({"p": {"tbilrate": 1, "cpi": -1}})
    options = {"shocks": "p", "identification": scheme, "repl": 1000}
    base = results.forecast(20)["tbilrate"]
    with pytest.warns(vr.ScenarioWarning, match="growing without bound"):
        high, low = (
            results.get_forecast(20, given={"tbilrate": base + x}, **options)
            for x in (0.25, 0)
        )
    effect = high.relative_to(low, percent=True)
    inner = effect.summary_frame(0.5, "realgdp").iloc[-1]
    with pytest.warns(vr.ExplosiveWarning, match="intervals of realgdp are unbounded"):
        outer = effect.summary_frame(0.001, "realgdp").iloc[-1]
    assert inner[["mean_ci_lower", "mean_ci_upper"]].abs().max() < 20
    assert outer["mean_ci_upper"] == -outer["mean_ci_lower"] == np.inf


def test_a_pools_policy_is_its_baseline_plus_the_effect_in_a_fit_for_inference(data):
    auto = vr.AutoVARX(data, lags=1, seasonal=False).fit()
    fit = vr.RidgeVARX(data, lags=1).fit(lam="inference")
    moves, effects = np.array([0.3, 0.5, np.nan, 0.2]), []
    for results in (auto, fit):
        base = results.get_forecast(4)
        path = {"b": base.predicted_mean["b"].to_numpy() + moves}
        scenario = results.get_forecast(4, given=path, shocks="b")
        effects.append([scenario.relative_to(base).predicted_mean, scenario.shocks])
    close(effects[0][0], effects[1][0])
    close(effects[0][1], effects[1][1])
    scenario = auto.get_forecast(3, given={"b": PATH}, shocks="b")
    assert any("baseline plus the policy's effect" in x for x in scenario.notes)
    close(scenario.draws(5)[..., 1], [PATH] * 5)
    soft = auto.get_forecast(3, given={"b": PATH}, given_sd=0.2, shocks="b")
    assert soft.draws(4000, rng=0)[..., 1].std(axis=0) == pytest.approx(0.2, rel=0.05)


def test_a_pools_policy_has_the_law_of_paths_that_are_steered_slowly():
    data = dated(simulate(1, 3000), "M", "1750-01")
    scenario = (
        vr.AutoVARX(data, lags=1, seasonal=False)
        .fit()
        .get_forecast(3, given={"b": PATH}, shocks="b", volatility=False)
    )
    shocks = np.random.default_rng(0).standard_normal((3, 20_000, 3))
    fit = VAR(data.to_numpy()).fit(1)
    impact = np.linalg.cholesky(fit.sigma_u)
    truth = steered(fit.coefs[0], fit.intercept, impact, data.to_numpy()[-1], shocks)
    drawn = scenario.draws(20_000, rng=0)
    assert drawn.mean(axis=0) == pytest.approx(truth.mean(axis=0), abs=0.1)
    assert drawn.std(axis=0) == pytest.approx(truth.std(axis=0), rel=0.06, abs=1e-9)


def test_what_a_pools_policy_cannot_do_is_refused(data):
    ragged = vr.AutoVARX(data.assign(b=data["b"][:-1]), lags=1).fit()
    for options, message in [
        ({"given": {"a": PATH}}, "cannot meet"),
        ({}, "needs a path"),
        ({"given": {"b": {data.index[-1]: 1.0}}}, "starts after the data"),
    ]:
        with pytest.raises(vr.InputError, match=message):
            ragged.get_forecast(3, shocks="b", **options)
    late = vr.AutoVARX(data.assign(c=data["c"][120:]), lags=1).fit()
    with pytest.warns(vr.DataWarning, match="79 of 200. Most values are missing in c"):
        late.get_forecast(1, given={"b": [0.0]}, shocks="b")
    with pytest.raises(vr.InputError, match="one frequency"):
        vr.AutoVARX(economy()).fit().get_forecast(2, given={"rate": [5]}, shocks="rate")
