"""Series that start late or stop early, and the error in Sigma behind conditions."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import varx_ridge as vr
from tests.helpers import close, dated, simulate
from varx_ridge import AutoVARX, RidgeVARX
from varx_ridge.analysis.forecasting.conditional import (
    ConditionalForecast,
    ForecastRequest,
)
from varx_ridge.analysis.system import System


@pytest.fixture
def panel(levels):
    return levels[["realgdp", "cpi", "tbilrate"]].assign(
        late=levels["unemp"]["2005":], stopped=levels["m1"][:"1985"]
    )


def test_least_squares_fits_are_tied_by_the_regression_of_their_innovations():
    data = dated(simulate(0, 300))
    data.iloc[:200, 2] = np.nan
    long = RidgeVARX(data[["a", "b"]]).fit(lam=0)
    with pytest.warns(vr.DataWarning, match="in c leave 100 of 300 observations"):
        RidgeVARX(data, missing="trim")
    with pytest.warns(vr.DataWarning, match="in c leave 99 of 299 observations"):
        short = RidgeVARX(data, missing="drop").fit(lam=0)
    fitted = [long.record.fitted, short.record.fitted]
    path = ConditionalForecast(
        System(fitted, fitted[1].sample), ForecastRequest(1)
    ).path
    x = sm.add_constant(np.hstack([data[["a", "b"]][201:], data[200:-1]]))
    given_long = sm.OLS(data["c"][201:].to_numpy(), x).fit().params
    close(path.original[0], [*long.forecast(1).iloc[0], short.forecast(1)["c"].item()])
    close(path.sigma[:2, :2], long.sigma_u)
    close(path.sigma[2, :2], given_long[1:3] @ long.sigma_u)


@pytest.mark.slow
def test_short_series_leave_the_long_ones_alone_and_are_forecast(
    panel, levels, tmp_path
):
    results = AutoVARX(panel[:-1]).fit()
    assert [x.nobs for x in results.members.values()][:3] == [198, 15, 104]
    forecast, alone = (
        results.get_forecast(4, repl=1000),
        AutoVARX(panel.iloc[:-1, :3]).fit(),
    )
    close(forecast.predicted_mean.iloc[:, :3], alone.forecast(4))
    close(forecast.se_mean.iloc[:, :3], alone.get_forecast(4).se_mean, 0.12)
    assert forecast.filled["late"][:"2004"].isna().all()
    with pytest.warns(vr.ExplosiveWarning, match="intervals of stopped are"):
        first = forecast.conf_int().iloc[0]
    assert first["lower late"] < levels["unemp"].iloc[-1] < first["upper late"]
    assert first["upper stopped"] > 1.5 * first["lower stopped"]  # after 24 years
    results.save(tmp_path / "pool.varx")
    later = [x.append(panel[-1:]) for x in (results, vr.load(tmp_path / "pool.varx"))]
    close(later[0].forecast(2), later[1].forecast(2))
    close(
        later[0].forecast(2).iloc[:, :3], alone.append(panel.iloc[-1:, :3]).forecast(2)
    )
    names = {"RidgeVARX": RidgeVARX, "endog": panel[:-1], "results": results}
    with vr.errors.holding_warnings():
        exec("\n".join(results.summary().notes[-6:]), names)
    close(names["levels_3"].params, results.members["levels 3"].params, 1e-3)


def test_a_late_series_that_leads_or_moves_with_a_long_one_is_used():
    noise = np.random.default_rng(0).standard_normal((240, 3))
    data = dated(noise[:, :2])
    data["a"] = 0.4 * noise[:, 2] + 0.9 * np.roll(noise[:, 1], 1)
    data["c"] = noise[:, 0]
    data["d"] = 0.9 * noise[:, 0] + 0.4 * noise[::-1, 2]
    data.iloc[:160, [1, 3]] = np.nan
    data.iloc[-1, 1] = 2
    results = AutoVARX(data, lags=1).fit()
    assert results.forecast(1)["a"].item() == pytest.approx(1.8, abs=0.3)
    given = results.get_forecast(1, given={"d": [2]}).predicted_mean
    assert given["c"].item() == pytest.approx(2 * 0.9 / 0.97, abs=0.35)


@pytest.mark.slow
def test_backtests_take_series_of_different_spans(panel, levels):
    data = panel.drop(columns="stopped")
    data["late"] = levels["unemp"]["2002":]  # it has 30 values by 2009Q2
    run = vr.backtest(AutoVARX(data, lags=2), start="2009Q2", retune=False)
    found = run.to_frame().pivot(index="date", columns="series", values="forecast")
    early = AutoVARX(data.iloc[:-2, :3], lags=2).fit().forecast(1)
    close(found[early.columns][:1], early)
    assert found["late"].isna().tolist() == [True, False]
    close(found[data.columns][1:], AutoVARX(data[:-1], lags=2).fit().forecast(1))


def test_conditioning_has_the_variance_of_a_regression():
    """Given a, the forecast of b is that of a regression on a's current value."""
    data = dated(simulate(0, 80)[:, :2])
    results, high = RidgeVARX(data, lags=0).fit(lam=0), data["a"].mean() + 8
    forecast = results.get_forecast(1, given={"a": [high]})
    theirs = (
        sm.OLS(data["b"], sm.add_constant(data["a"])).fit().get_prediction([1, high])
    )
    close(forecast.predicted_mean["b"], theirs.predicted_mean)
    close(forecast.se_mean["b"], theirs.se_obs, 0.01)
    close(forecast.draws(40_000, rng=0)[:, :, 1].std(axis=0), theirs.se_obs, 0.02)
    # A nowcast is the same question, asked of the last row.
    given = RidgeVARX(data).fit(lam=0).get_forecast(1, given={"a": [high]})
    ragged = pd.concat([data, given.predicted_mean.assign(b=np.nan)])
    nowcast = RidgeVARX(ragged, missing="drop").fit(lam=0).get_forecast(1).nowcast()
    close(nowcast.conf_int(), given.conf_int())


def test_a_scenarios_band_holds_a_zero_effect():
    inside = []
    for seed in range(60):
        data = np.random.default_rng(seed).standard_normal((100, 2))
        results = RidgeVARX(data).fit(lam=1.0)
        high, low = (
            results.get_forecast(1, given=[[x, np.nan]], repl=400) for x in (3, 0)
        )
        _, lower, _, upper = high.relative_to(low).conf_int(0.2)[0]
        inside.append(lower < 0 < upper)
    assert 0.68 < np.mean(inside) < 0.92
