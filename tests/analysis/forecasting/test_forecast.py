"""Forecasts, their intervals, scenarios and ragged ends."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import varx_ridge as vr
from tests.helpers import close, simulate
from varx_ridge import InputError, Minnesota, RidgeVARX

FORWARD = {
    "log": np.log,
    "diff": lambda s: s.diff(),
    "diff2": lambda s: s.diff().diff(),
    "logdiff": lambda s: np.log(s).diff(),
    6: lambda s: np.log(s).diff().diff(),
    "pct_change": lambda s: s / s.shift() - 1,
    7: lambda s: (s / s.shift() - 1).diff(),
}


def smoothed(results, future, integrate=False):
    """Means and deviations from statsmodels' Kalman smoother."""
    coefs, count = results.coefs, results.neqs
    if integrate:
        padded = np.concatenate(
            [-np.eye(count)[None], coefs, np.zeros((1, count, count))]
        )
        coefs = np.diff(padded, axis=0)
    size = len(coefs) * count
    smoother = KalmanSmoother(count, size, count)
    smoother.bind(np.vstack([np.full(count, np.nan), future]))
    smoother["design"], smoother["selection"] = np.eye(count, size), np.eye(size, count)
    smoother["transition"] = np.vstack([np.hstack(coefs), np.eye(size - count, size)])
    smoother["state_intercept"] = np.r_[results.intercept, np.zeros(size - count)]
    smoother["state_cov"] = np.asarray(results.sigma_u)
    history = np.log(results.endog) if integrate else results.endog
    smoother.initialize_known(
        history[::-1][: len(coefs)].ravel(), np.zeros((size, size))
    )
    found = smoother.smooth()
    variances = np.diagonal(found.smoothed_state_cov)[1:, :count]
    return found.smoothed_state[:count, 1:].T, np.sqrt(
        np.where(np.isnan(future), variances, 0)
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", FORWARD)
@pytest.mark.filterwarnings("ignore::varx_ridge.ExplosiveWarning")
def test_transforms_are_undone(levels, name):
    data = levels[["realgdp", "m1"]]
    results = RidgeVARX(data, lags=2, trend="ct", transform=name).fit(lam=0)
    by_hand = RidgeVARX(FORWARD[name](data).dropna(), lags=2, trend="ct").fit(lam=0)
    close(results.params, by_hand.params)
    forecast = results.get_forecast(5, estimation_error=False)
    close(
        FORWARD[name](pd.concat([data, forecast.predicted_mean]))[-5:],
        by_hand.forecast(5),
    )
    close(results.forecast(data[-5:], 5), forecast.predicted_mean)
    # Intervals against the quantiles of simulated paths, restored one by one.
    offset = by_hand.params.iloc[0].to_numpy() + np.outer(
        np.arange(-1, 6) + by_hand.n_totobs, by_hand.params.iloc[1]
    )
    paths = by_hand.simulate_var(7, offset, 0, by_hand.endog[-2:], 20_000)[:, 2:, 0]
    transform = results._fitted.sample.transforms[0]
    restored = np.array(
        [transform.restore(path, data["realgdp"].to_numpy()) for path in paths]
    )
    ends = forecast.conf_int(0.1)[["lower realgdp", "upper realgdp"]].to_numpy().T
    assert (
        np.abs(
            (np.quantile(restored, [0.05, 0.95], axis=0) - ends) / (ends[1] - ends[0])
        ).max()
        < 0.02
    )
    close(forecast.se_mean["realgdp"], restored.std(axis=0), 0.03)
    step = results.predict("2000Q1", "2000Q1")
    close(
        FORWARD[name](pd.concat([data[:"1999Q4"], step]))[-1:],
        results.fittedvalues["2000Q1":"2000Q1"],
    )


def test_future_exog(endog, exog):
    results = RidgeVARX(endog, exog, exog_lags=1, transform={"unemp": "diff"}).fit(
        lam=1
    )
    dates = pd.period_range("2009Q4", periods=2, freq="Q")
    future = pd.DataFrame(
        {"infl": [1.0, 2.0], "other": 0.0, "unemp": [10.0, 11.0]}, dates
    )
    row = [1, 10 - 9.6, 1.0, 9.6 - 9.2, exog["infl"].iloc[-1], *endog.iloc[-1]]
    for each in (
        future,
        future[::-1],
        future.reset_index(drop=True),
        future[["unemp", "infl"]].to_numpy(),
    ):
        forecast = results.forecast(2, exog=each)
        close(forecast.iloc[0], row @ results.params)
        assert forecast.index.equals(dates)
    for bad, message in [
        (None, "needs unemp, infl at 2009Q4, 2010Q1"),
        (future[:1], "at 2010Q1"),
        (np.ones((3, 2)), "exog has 3 rows, but a forecast of 2 steps"),
        (future[["infl"]], "lacks unemp"),
        (future.shift(40, "Q"), "shares no date"),
    ]:
        with pytest.raises(InputError, match=message):
            results.forecast(2, bad)


def test_known_lags_of_exog_are_not_asked_for(endog, exog):
    results = RidgeVARX(endog, exog, exog_lags=[2, 3]).fit(lam=1)
    close(results.forecast(2), results.forecast(3, np.zeros((1, 2)))[:2])
    close(results.forecast(3, np.zeros((1, 2))), results.forecast(3, np.zeros((3, 2))))


def test_scenarios_equal_the_kalman_smoother(endog):
    results = RidgeVARX(endog, lags=3).fit()
    given = np.full((6, 4), np.nan)
    given[:4, 3], given[4, 0] = [1, 2, 3, 3], -1
    mean, deviation = smoothed(results, given)
    frame = pd.DataFrame(
        given, pd.period_range("2009Q4", periods=6, freq="Q"), endog.columns
    )
    as_dict = {"tbilrate": [1, 2, 3, 3], "realgdp": [np.nan] * 4 + [-1]}
    for each in (given, frame[["tbilrate", "realgdp"]].dropna(how="all"), as_dict):
        forecast = results.get_forecast(6, given=each, estimation_error=False)
        close(forecast.predicted_mean, mean)
        close(forecast.se_mean, deviation)
    with pytest.raises(InputError, match="outside the forecast"):
        results.get_forecast(3, given=frame)
    with pytest.raises(InputError, match="given names gdp"):
        results.get_forecast(3, given={"gdp": [1]})


def test_scenarios_are_in_original_units(levels):
    data = levels[["realgdp", "realinv", "cpi"]]
    results = RidgeVARX(data, lags=2, transform="logdiff").fit()
    given = np.full((5, 3), np.nan)
    given[3, 0] = 14_000
    mean, deviation = smoothed(results, np.log(given), integrate=True)
    forecast = results.get_forecast(5, given=given, estimation_error=False)
    close(forecast.predicted_mean, np.exp(mean))
    close(
        forecast.conf_int(0.05).iloc[:, 3:],
        np.exp(mean + 1.959963984540054 * deviation),
    )
    compounded = (
        RidgeVARX(data, lags=2, transform="pct_change")
        .fit()
        .get_forecast(5, given=given)
    )
    path = compounded.distribution.members[0].path
    close(path.restore(path.transformed)[3, 0], 14_000)


def test_a_ragged_end_is_filled_by_conditioning(endog):
    ragged = endog.copy()
    ragged.iloc[-1, :2] = ragged.iloc[-3, 2] = np.nan
    forecast = (
        RidgeVARX(ragged, lags=2, missing="drop")
        .fit(lam=2)
        .get_forecast(2, estimation_error=False)
    )
    future = np.vstack([ragged[-3:], np.full((2, 4), np.nan)])
    mean, deviation = smoothed(RidgeVARX(endog[:-3], lags=2).fit(lam=2), future)
    close(pd.concat([forecast.filled, forecast.predicted_mean]), mean)
    close(forecast.se_mean, deviation[3:])
    assert str(forecast.dates[0]) == "2009Q4"
    assert "3 missing values at 2009Q1, 2009Q3 were filled by conditioning" in repr(
        forecast
    )


@pytest.mark.parametrize(
    ("penalty", "tolerance"), [("uniform", 1e-6), (Minnesota(0.2, 1), 0.01)]
)
def test_estimation_error_is_the_delta_method(penalty, tolerance):
    y = simulate(0, 60)
    results = RidgeVARX(y, lags=2).fit(lam=10, penalty=penalty, cov_type="bias-aware")
    params = results.params

    def forecast(step):
        return results.model.predict(
            params + step.reshape(params.shape), 60, 63
        ).ravel()

    slopes = np.array(
        [
            (forecast(step) - forecast(-step)) / 2e-6
            for step in 1e-6 * np.eye(params.size)
        ]
    )
    extra = np.diag(slopes.T @ results.cov_params() @ slopes).reshape(4, 3)
    # The second-order term: dB' (z - its forecast) acts as one more innovation.
    phi, plain = results.ma_rep(3), results.model.fit(lam=10, penalty=penalty)
    theta = np.concatenate([np.zeros((2, 3, 3)), results.orth_ma_rep(3)])
    spread = np.cumsum(
        [
            x @ x.T
            for x in (
                np.vstack([np.zeros(3), theta[t + 1], theta[t]]) for t in range(4)
            )
        ],
        axis=0,
    )
    whole, noise = (
        np.array([np.tensordot(spread, fit.cov_params(i)) for i in range(3)]).T
        for fit in (results, plain)
    )
    second = np.minimum(whole, 4 * (whole - noise))
    extra = extra + [
        sum(phi[h - j] ** 2 @ second[j] for j in range(h + 1)) for h in range(4)
    ]
    total = results.get_forecast(4).se_mean ** 2
    close(total - np.diagonal(results.mse(4), axis1=1, axis2=2), extra, tolerance)


@pytest.mark.slow
def test_intervals_cover():
    inside = []
    for seed in range(200):
        y = simulate(seed, 84)
        lower, upper = np.split(
            RidgeVARX(y[:80], lags=2).fit(lam=5).get_forecast(4).conf_int(0.1),
            2,
            axis=1,
        )
        inside.append((lower <= y[80:]) & (y[80:] <= upper))
    assert 0.87 < np.mean(inside) < 0.93


def test_given_keeps_its_sign_under_pct_change(levels):
    results = RidgeVARX(levels[["cpi", "m1"]], transform="pct_change").fit(lam=0)
    with pytest.warns(vr.DataWarning, match="other sign"):
        down = results.get_forecast(1, given={"cpi": [-5.0]}).predicted_mean
    up = results.get_forecast(1, given={"cpi": [5.0]}).predicted_mean
    close([down.iloc[0, 0], up.iloc[0, 0]], [-5, 5])
    assert down.iloc[0, 1] != up.iloc[0, 1]
