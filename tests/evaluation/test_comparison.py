"""Tests of equal accuracy against their formulas and levels."""

import numpy as np
import pytest
from scipy import stats

import varx_ridge as vr
from tests.helpers import close
from varx_ridge import InputError, RidgeVARX, backtest, compare
from varx_ridge.inference.testing.forecasts import fixed_b


def test_compare(endog):
    small = backtest(RidgeVARX(endog), start=150, steps=3, lam=0)
    large = backtest(RidgeVARX(endog, lags=4), start=160, steps=3, lam=0)
    table = compare({"small": small, "large": large}, nested=["large"]).to_frame()
    row = table.query("model == 'large' and series == 'realinv' and horizon == 3").iloc[
        0
    ]
    e1, e2 = (
        run.to_frame()
        .query("series == 'realinv' and horizon == 3")["error"]
        .to_numpy()[-40:]
        for run in (small, large)
    )

    def ratio(d):
        gamma = np.correlate(d - d.mean(), d - d.mean(), "full")[37:42] / 40
        return d.mean() / np.sqrt(gamma.sum() / 40)

    dm = ratio(e2**2 - e1**2) * np.sqrt((40 + 1 - 6 + 6 / 40) / 40)
    cw = ratio(2 * e1 * (e1 - e2))
    expected = [40, dm, 2 * stats.t.sf(abs(dm), 39), cw, stats.norm.sf(cw)]
    close(row[["count", "dm", "dm_pvalue", "cw", "cw_pvalue"]].astype(float), expected)
    against = compare(large, benchmark="ar").to_frame().query("model == 'model 1'")
    close(against["ratio"], large.scores()["vs_ar"])
    with pytest.raises(InputError, match="different numbers"):
        compare(small, backtest(RidgeVARX(2 * endog), start=198, lam=0))


@pytest.mark.parametrize(("count", "horizon"), [(20, 8), (40, 8), (40, 1), (120, 4)])
def test_fixed_b_holds_its_level(count, horizon):
    steps = np.random.default_rng(0).normal(size=(2, 2000, count + horizon))
    errors = np.lib.stride_tricks.sliding_window_view(steps, horizon, 2).sum(axis=3)
    found = [fixed_b(loss[:count], horizon) for loss in errors[0] ** 2 - errors[1] ** 2]
    statistic, df = np.transpose(found)
    assert 0.025 < (2 * stats.t.sf(np.abs(statistic), df) < 0.05).mean() < 0.075


def test_comparison_offers_fixed_b(endog):
    run = vr.backtest(RidgeVARX(endog), start=170, steps=2, lam=1)
    comparison = vr.compare(run, benchmark="ar", nested=True)
    row = comparison.to_frame().iloc[-1]
    frame = run.to_frame().query("series == 'tbilrate' and horizon == 2")
    loss = (frame["error"] ** 2 - (frame["actual"] - frame["ar"]) ** 2).to_numpy()
    count, df = len(loss), row["fixed_b_df"]
    angles = np.pi * np.outer(np.arange(1, df + 1), np.arange(count) + 0.5) / count
    variance = np.mean((np.cos(angles) @ loss) ** 2) * 2 / count
    close(row["dm_fixed_b"], loss.mean() / np.sqrt(variance / count))
    close(row["dm_fixed_b_pvalue"], 2 * stats.t.sf(abs(row["dm_fixed_b"]), df))
    assert "fixed-b p" in str(comparison.summary())
