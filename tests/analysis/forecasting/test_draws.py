"""Predictive draws, soft conditions and nowcasts."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import varx_ridge as vr
from tests.helpers import close, dated, simulate
from varx_ridge import InputError, RidgeVARX

FITS = {
    "least squares": lambda data: RidgeVARX(data, lags=2).fit(lam=0),
    "robust": lambda data: RidgeVARX(data, lags=2, moving_mean=True).fit(
        robust="volatility"
    ),
    "logs": lambda data: RidgeVARX(
        np.exp(data.cumsum() / 20), transform="logdiff"
    ).fit(),
    "lasso": lambda data: vr.LassoVARX(data, lags=2).fit(lam=20.0),
}


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("kind", ["free", "hard", "soft"])
@pytest.mark.slow
def test_draws_have_the_intervals_law(fit, kind):
    results = FITS[fit](dated(simulate(0, 40)))
    options = {"given": {"b": [np.nan, 1.1]}} if kind != "free" else {}
    forecast = results.get_forecast(
        4, **options, given_sd=0.05 if kind == "soft" else None
    )
    draws = forecast.draws(40_000, rng=0)
    lower, upper = np.split(forecast.conf_int(0.2).to_numpy(), 2, axis=1)
    found = np.quantile(draws, [0.1, 0.5, 0.9], axis=0)
    expected = np.array([lower, forecast.predicted_mean, upper])
    assert (np.abs(found - expected) <= 0.02 * (upper - lower) + 1e-12).all()
    close(forecast.probability("a", below=upper[2, 0]).iloc[2], 0.9)


def test_draws_are_joint_over_time_and_series():
    results = RidgeVARX(simulate(1)).fit(lam=0)
    draws = results.get_forecast(2, estimation_error=False).draws(100_000, rng=0)
    a, sigma = results.coefs[0], results.sigma_u
    truth = np.block([[sigma, sigma @ a.T], [a @ sigma, a @ sigma @ a.T + sigma]])
    assert np.abs(np.cov(draws.reshape(-1, 6).T) - truth).max() < 0.03


def test_seeds_repeat_draws_and_intervals(endog):
    results = RidgeVARX(endog).fit()
    forecast = results.get_forecast(3, volatility=True)
    close(forecast.draws(5, rng=1), forecast.draws(5, rng=1))
    assert not np.allclose(forecast.draws(5), forecast.draws(5))
    close(forecast.conf_int(), results.get_forecast(3, volatility=True).conf_int())
    other = results.get_forecast(3, volatility=True, rng=5)
    assert not np.allclose(forecast.conf_int(), other.conf_int())
    close(
        pickle.loads(pickle.dumps(forecast.change())).se_mean, forecast.change().se_mean
    )


def test_a_soft_condition_is_a_hard_one_whose_value_is_drawn(endog):
    results = RidgeVARX(endog, lags=2).fit()
    hard, moved = (results.get_forecast(3, given={"tbilrate": [x]}) for x in (1, 1.5))
    for sd in (0.5, {"tbilrate": 0.5}, {"tbilrate": {"2009Q4": 0.5}}):
        soft = results.get_forecast(3, given={"tbilrate": [1]}, given_sd=sd)
        close(soft.predicted_mean, hard.predicted_mean)
        shift = moved.predicted_mean - hard.predicted_mean
        close(soft.se_mean**2, hard.se_mean**2 + shift**2)


def test_given_takes_dates_and_warns_of_a_bare_number(endog):
    for data, date in [
        (endog, "2010Q1"),
        (endog, pd.Period("2010Q1")),
        (endog, "2010-03-31"),
        (endog.to_timestamp(), "2010Q1"),
        (endog.to_timestamp(), pd.Timestamp("2010-01-01")),
        (endog.set_axis(range(1800, 2002)), 2003),
        (endog.set_axis(pd.period_range("1800", "2001", freq="Y")), 2003),
    ]:
        results = RidgeVARX(data).fit(lam=1)
        by_date = results.get_forecast(3, given={"tbilrate": {date: 2}, "realgdp": [1]})
        listed = results.get_forecast(
            3, given={"tbilrate": [np.nan, 2], "realgdp": [1]}
        )
        close(by_date.predicted_mean, listed.predicted_mean)
    with pytest.warns(vr.DataWarning, match=r"first period only.*\[value\] \* 3"):
        bare = results.get_forecast(3, given={"tbilrate": 2})
    close(bare.se_mean, results.get_forecast(3, given={"tbilrate": [2]}).se_mean)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": {"tbilrate": {"2012Q1": 1}}}, "outside the forecast"),
        ({"given": {"tbilrate": {"2010": 1}}}, "as in '2010Q2'"),
        ({"given": {"tbilrate": ["high"]}}, "not numeric"),
        ({"given_sd": 1}, "needs the values"),
        ({"given": {"tbilrate": [1]}, "given_sd": -1}, "negative"),
        ({"given": {"tbilrate": [1]}, "given_sd": {"realgdp": 1}}, "realgdp at 2009Q4"),
        ({"repl": 1}, "repl must be"),
    ],
)
def test_wrong_scenarios_are_refused(endog, options, message):
    with pytest.raises(InputError, match=message):
        RidgeVARX(endog).fit(lam=1).get_forecast(3, **options)


def test_a_ragged_last_period_is_a_nowcast(endog):
    ragged = endog.copy()
    ragged.iloc[-1, 0] = np.nan
    results = RidgeVARX(ragged, lags=2, missing="drop").fit()
    forecast, earlier = results.get_forecast(2), RidgeVARX(endog[:-1], lags=2).fit()
    same = earlier.get_forecast(3, given=ragged[-1:])
    close(forecast.nowcast().conf_int(), same.conf_int()[:1], 1e-6)
    assert (
        forecast.nowcast().draws(9)[:, 0, 1:] == endog.iloc[-1, 1:].to_numpy()
    ).all()
    rows = [row[:2] for row in forecast.summary().tables[0].body]
    assert [row for row in rows if "2009Q3" in row[1]] == [
        ["realgdp", "2009Q3 (nowcast)"]
    ]
    # The data are drawn to their end, and each fan opens from the last of them.
    for panel, last in zip(forecast.plot().axes, [-2, -1, -1, -1], strict=True):
        history, fan = panel.lines
        opening = endog[panel.get_title()].iloc[last]
        assert history.get_ydata()[last] == fan.get_ydata()[0] == opening
    told = results.get_forecast(2, given={"realgdp": {"2009Q3": endog.iloc[-1, 0]}})
    close(told.predicted_mean, earlier.append(endog[-1:]).forecast(2), 1e-6)
    with pytest.raises(InputError, match="realcons at 2009Q3, but that value is in"):
        results.get_forecast(2, given={"realcons": {"2009Q3": 9}})
    with pytest.raises(InputError, match="no nowcast"):
        same.nowcast()


def test_volatile_shocks_cost_little_on_steady_normal_data():
    ratios = []
    for seed in range(12):
        results = RidgeVARX(simulate(seed, 400)).fit(lam=0)
        volatile = results.get_forecast(40, volatility=True, repl=2000)
        ratios.append(volatile.se_mean / results.get_forecast(40).se_mean)
    # Capping large residuals costs a little width, which must not drift with the step.
    by_step = np.mean(ratios, axis=(0, 2))
    assert 0.95 < by_step.min() < by_step.max() < 1.05
    assert np.ptp(by_step) < 0.03


@pytest.mark.parametrize(("size", "low", "high"), [(3, 1.8, 3.3), (1 / 3, 0.3, 0.75)])
def test_volatile_shocks_follow_the_latest_rows(size, low, high):
    shocks = np.random.default_rng(0).standard_normal((400, 3))
    shocks[-30:] *= size
    y = simulate(0, 400, shocks=shocks)
    calm = RidgeVARX(y[:-30]).fit(lam=0)
    now = calm.append(y[-30:]).get_forecast(1, volatility=True)
    assert low < (now.se_mean / calm.get_forecast(1).se_mean).mean() < high


def test_volatile_shocks_keep_fat_tails_and_correlations():
    shocks = np.random.default_rng(0).standard_t(4, (2000, 3))
    results = RidgeVARX(simulate(0, 2000, shocks=shocks)).fit(lam=0)
    for fit in (results, results.shrink_sigma(0.5)):
        draws = fit.get_forecast(1, volatility=True).draws(50_000, rng=0)[:, 0]
        assert stats.kurtosis(draws).min() > 1
        scale = np.sqrt(np.diag(fit.sigma_u))
        truth = fit.sigma_u / np.outer(scale, scale)
        assert np.abs(np.corrcoef(draws.T) - truth).max() < 0.04


def test_logits_are_a_fit_to_the_logits_brought_back():
    logits = simulate(0)
    ours = RidgeVARX(special.expit(logits), transform="logit").fit(lam=0)
    given = np.array([[0.5, np.nan, np.nan]])
    ours = ours.get_forecast(3, given=special.expit(given))
    theirs = RidgeVARX(logits).fit(lam=0).get_forecast(3, given=given)
    close(ours.conf_int(), special.expit(theirs.conf_int()))
    close(ours.draws(5, rng=0), special.expit(theirs.draws(5, rng=0)))
    close(ours.probability(1, below=0.5), theirs.probability(1, below=0))
    assert (ours.probability(1, below=1.5) == 1).all()
