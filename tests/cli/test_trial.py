"""The report's backtest is spread out, and clear of outliers."""

import pandas as pd

from tests.helpers import simulate
from varx_ridge import RidgeVARX
from varx_ridge.cli.trial import plan_backtest


def test_origins_visit_every_season_and_skip_outliers():
    data = pd.DataFrame(
        simulate(0, 240), pd.period_range("1960", periods=240, freq="Q")
    )
    usual = {"start": -58, "steps": 8, "every": 3}
    assert plan_backtest([RidgeVARX(data).definition], 20, 8).keywords == usual
    data.iloc[220] += 25
    trial = plan_backtest([RidgeVARX(data, lags=4).definition], 20, 8)
    assert trial.keywords == usual | {"skip": [slice(-20, -16)]}
    assert "2015Q1 to 2016Q1" in trial.note
