"""Unit-root tests against R and known orders."""

import numpy as np
import pandas as pd

import varx_ridge as vr
from tests.helpers import REFERENCE, close, dated
from varx_ridge import RidgeVARX


def test_adf_statistics_equal_tseries(levels):
    reference = pd.read_csv(REFERENCE / "tseries_adf_macrodata.csv")
    for row in reference.itertuples():
        series = np.diff(levels[row.series], row.differences)
        found = vr.adf_precheck(
            series, regression="ct", maxlag=row.lags, autolag=None
        ).to_frame()
        close(found["statistic"].iloc[0], row.statistic)
        assert found["lags"].iloc[0] == row.lags


def test_precheck_finds_orders_and_cointegration():
    noise = np.random.default_rng(1).normal(size=(400, 4))
    walk = noise[:, 1].cumsum()
    data = dated(
        np.c_[noise[:, 0], walk, walk + noise[:, 2], noise[:, 3].cumsum().cumsum()], "M"
    )
    check = vr.adf_precheck(data, alpha=0.01)
    assert check.to_frame()["order"].tolist() == [0, 1, 1, 2]
    assert check.transform == {"a": "none", "b": "diff", "c": "diff", "d": "diff2"}
    assert check.cointegration_rank == 1
    assert "cointegration of rank 1 among b, c" in str(check.summary())
    auto = RidgeVARX(data, transform="auto")
    assert auto.fit(lam=1).transform == vr.adf_precheck(data).transform
    assert not auto.adf_precheck().to_frame()["order"].any()
