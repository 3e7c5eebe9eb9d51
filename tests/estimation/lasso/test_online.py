"""After every update the online lasso equals a batch fit."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Lasso

import varx_ridge as vr
from tests.helpers import close, dated, lagged, panel, simulate
from varx_ridge import InputError, LassoVARX, OnlineLassoVARX


def batch(online, *data, **options):
    return LassoVARX(*data, **options).fit(
        lam=online.lam, penalty=online.results.penalty
    )


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["gradient", "newton", "fixed", "rolling"])
def test_every_update_equals_a_batch_fit(endog, exog, rule, monkeypatch):
    options = {
        "lags": 3,
        "exog_lags": [1, 2],
        "trend": "ct",
        "exclude": {"realgdp": ["infl"]},
    }
    online = OnlineLassoVARX(endog[:150], exog[:150], **options).fit(rule=rule)
    if rule != "rolling":
        monkeypatch.setattr(type(online._state), "_solve", None)  # the homotopy alone
    first, expected = online.results, []
    for t in range(150, 175):
        expected.append(online.forecast(1).iloc[0])
        online.update(endog.iloc[t], exog.iloc[t])
        close(
            online.params,
            batch(online, endog[: t + 1], exog[: t + 1], **options).params,
            1e-7,
        )
    history = online.history
    close(history["forecast"], np.ravel(expected))
    close(history["error"], (endog[150:175].to_numpy() - expected).ravel())
    close(history["lam"][:4], first.lam)
    assert (history.groupby("series")["lam"].nunique().max() == 1) == (rule == "fixed")
    assert first.nobs == 147


def test_derivatives_and_steps_match_finite_differences():
    y = simulate(0, 81)
    x, target = lagged(y, 2)

    def squared_error(log_lam):
        fit = Lasso(alpha=np.exp(log_lam) / 78, tol=1e-15, max_iter=100_000).fit(
            x[:-1, 1:], target[:-1, 1]
        )
        return (fit.predict(x[-1:, 1:])[0] - target[-1, 1]) ** 2 / target[:-1, 1].var(
            ddof=1
        )

    low, middle, high = (squared_error(np.log(6) + step) for step in (-1e-3, 0, 1e-3))
    first, second = (high - low) / 2e-3, (high - 2 * middle + low) / 1e-6
    state = OnlineLassoVARX(y[:80], lags=2).fit(lam=6)._state
    row = (x[-1] - state.x_mean) / state.x_scale
    found = state.derivatives(
        1, row, (x[-1] @ state.params - y[80])[1] / state.y_scale[1]
    )
    close(found, [first, second], 1e-4)
    for rule, step in [
        ("gradient", first),
        ("newton", first / (1 + 0.2 * max(second, 0))),
    ]:
        online = (
            OnlineLassoVARX(y[:80], lags=2)
            .fit(lam=6, rule=rule, rate=0.2)
            .update(y[80])
        )
        close(np.log(online.lam[1] / 6), -0.2 * step, 1e-4)


def test_the_gradient_rule_is_scale_free():
    y, units = simulate(0, 160), np.array([1e-4, 1, 1e5])
    plain, scaled = (
        OnlineLassoVARX(data[:100], lags=2).fit().update(data[100:])
        for data in (y, y * units)
    )
    close(scaled.lam, plain.lam, 1e-6)
    close(scaled.forecast(2) / units, plain.forecast(2), 1e-6)


@pytest.mark.filterwarnings("ignore::varx_ridge.VARXWarning")
@pytest.mark.parametrize(
    "case", ["collinear", "ties", "empty", "full", "wide", "late dummy"]
)
def test_awkward_designs(case):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(70, 60 if case == "wide" else 6))
    if case == "ties":
        x = np.tile(np.vstack([np.eye(6), -np.eye(6)]), (6, 1))[:70]
    if case == "collinear":
        x[:, 1], x[:, 2] = x[:, 0], (x[:, 0] + x[:, 3]) / 2
    if case == "late dummy":
        x[:, 0] = np.arange(70) > 40
    y = x[:, :4].sum(axis=1) + rng.normal(size=70) * (case != "ties")
    lam = {"empty": 1e4, "full": 1e-4, "wide": 0.05}.get(case, 3.0)
    penalty = vr.Uniform(free="x1" if case == "late dummy" else ())
    online = OnlineLassoVARX(y[:24], x[:24], lags=0).fit(
        lam=lam, penalty=penalty, rule="fixed" if case == "empty" else "gradient"
    )
    for t in range(24, 70):
        online.update(y[t], x[t])
        b = online.params[:, 0]
        slope = np.c_[np.ones(t + 1), x[: t + 1]].T @ (
            y[: t + 1] - b[0] - x[: t + 1] @ b[1:]
        )
        limit = online.lam * np.r_[0, case != "late dummy", np.ones(len(b) - 2)]
        assert (np.abs(slope) <= limit + 1e-7).all()
        assert np.abs(slope - limit * np.sign(b))[b != 0].max() < 1e-7
    assert b[1:].any() == (case != "empty")


def test_an_empty_active_set_does_not_trap_lam():
    y = simulate(0, 200)
    assert (
        OnlineLassoVARX(y[:50])
        .fit(lam=1e5)
        .update(y[50:])
        .results.coefs.any(axis=2)
        .all()
    )


@pytest.mark.slow
def test_ten_thousand_updates_do_not_drift():
    y = panel(0, 10_100, 2) + 100
    online = OnlineLassoVARX(y[:100], lags=6).fit(lam=10).update(y[100:])
    close(online.params, batch(online, y, lags=6).params, 1e-9)


def test_a_rejected_row_leaves_the_state_untouched():
    data = dated(np.exp(simulate(0, 64) / 10))
    online, twin = (OnlineLassoVARX(data[:60], transform="log").fit() for _ in range(2))
    late_nan = data[60:63].copy()
    late_nan.iloc[2, 0] = np.nan
    for bad in (
        late_nan,
        -data[60:61],
        data[59:60],
        data[61:62],
        data[60:61][["a"]],
        [1, np.inf, 1],
    ):
        with pytest.raises(InputError):
            online.update(bad)
    pd.testing.assert_frame_equal(
        online.update(data[60:]).history,
        twin.update(data[60:]).history,
        check_exact=True,
    )


def test_backtest_runs_the_updates(endog):
    run = vr.backtest(OnlineLassoVARX(endog, lags=2), start=190, alpha=None)
    history = OnlineLassoVARX(endog[:190], lags=2).fit().update(endog[190:]).history
    close(run.to_frame()["forecast"], history["forecast"])
