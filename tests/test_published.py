"""Numbers of published studies, as they or independent replications print them."""

import re
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import varx_ridge as vr
from tests.helpers import close, shared

pytestmark = pytest.mark.filterwarnings(
    "ignore::varx_ridge.OutlierWarning", "ignore::varx_ridge.ExplosiveWarning"
)


def study(name):
    return vr.read_series(shared(f"data/published/{name}.csv"))


def near(actual, printed, tolerance):
    assert np.abs(np.asarray(actual) - printed).max() <= tolerance


def test_diebold_and_yilmaz():
    data = study("diebold_yilmaz_2012").dropna(how="all")
    found = vr.RidgeVARX(data, lags=4).fit(lam=0).connectedness(10)
    near(found.table.iloc[1], [10.21, 81.45, 2.73, 5.61], 0.005)
    near([*found.to_others, found.total], [16.37, 18.01, 4.62, 11.36, 12.59], 0.005)
    near(found.net_pairwise.loc["R_10Y", "SP500"], 10.21 - 7.29, 0.01)


def test_gertler_and_karadi():
    data = study("gertler_karadi_2015")
    results = vr.RidgeVARX(data[["gs1", "logcpi", "logip", "ebp"]], lags=12).fit(lam=0)
    scheme = vr.Instrument(data["ff4_tc"]["1991":], "gs1")
    irf = results.irf(
        48, identification=scheme, unit="gs1", size=0.2, percent=["logcpi", "logip"]
    )
    near(irf.diagnostics["first_stage_f"], 21.55, 0.005)
    printed = [[0.066, -0.030, -0.302, 0.020], [-0.007, -0.134, -0.190, -0.013]]
    near(irf.irfs[[12, 48], :, 0], printed, 0.0005)
    # The replication makes no correction for the 49 coefficients in 384 rows.
    alpha = 2 * stats.norm.sf(1.96 * np.sqrt(1 - 49 / 384))
    sets = np.array(irf.conf_int(alpha, method="anderson-rubin"))[:, [12, 24], 2, 0]
    near(sets.T, [[-1.05, 0.21], [-1.15, 0.06]], 0.02)


def test_uhlig():
    results = vr.RidgeVARX(study("uhlig_2005"), lags=12, trend="n").fit(lam=0)
    scheme = vr.SignRestrictions(
        {"monetary": {"pi": -1, "comm": -1, "nbres": -1, "ff": 1}}, 5
    )
    frame = results.irf(60, identification=scheme).to_frame(
        alpha=0.32, method="posterior", repl=3000
    )
    cells = frame.set_index(["response", "horizon"]).loc[
        [("y", 0), ("y", 60), ("pi", 60)]
    ]
    figure = [[-0.01, 0.10, 0.19], [-0.19, 0.02, 0.23], [-0.70, -0.42, -0.18]]
    near(cells[["lower", "median", "upper"]], figure, 0.04)


def test_blanchard_and_quah():
    results = vr.RidgeVARX(study("blanchard_quah_1989"), lags=8).fit(lam=0)
    scheme = vr.LongRun(names=["supply", "demand"], signs={"demand": -1})
    shares = results.fevd(40, identification=scheme, cum="y").decomp[
        :, [0, 3, 11, 39], 1
    ]
    # The data are not quite the paper's.
    near(100 * shares, [[99.0, 97.9, 67.6, 39.3], [51.9, 80.2, 86.2, 85.6]], 5)


def test_stock_and_watson():
    shares = (
        vr.RidgeVARX(study("stock_watson_2001")[["infl", "unemp", "ff"]], lags=4)
        .fit(lam=0)
        .fevd(12)
        .decomp
    )
    # Nor are these.
    near(100 * shares[:, -1], [[82, 16, 2], [16, 66, 18], [16, 59, 25]], 6.5)


def test_ramey_and_zubairy():
    data = study("ramey_zubairy_2018")
    model = vr.LocalProjections(data[["newsy", "g", "y"]], lags=4, missing="trim")
    options = {"impulse": "g", "cumulative": True}
    with pytest.warns(vr.IdentificationWarning, match="horizons 0, 1,"):
        found = model.fit(16, instrument="newsy", maxlags=28, **options)
    close(
        found.irfs[[0, 8, 16], 2, 0], [1.306459420753, 0.6689611146745, 0.7096110638625]
    )
    rows = found.first_stage["nobs"].to_numpy()[[7, 15]]
    # Stata makes no correction for the 14 coefficients.
    near(found.stderr()[[7, 15], 2, 0] * np.sqrt(1 - 14 / rows), [0.0671, 0.0436], 5e-5)
    both = model.fit(16, instrument=["newsy", "g"], **options)
    close(
        both.irfs[[1, 8, 16], 2, 0], [0.218045283661, 0.4509452247638, 0.5591002357465]
    )
    by_state = model.fit(
        16, instrument=["newsy", "g"], state=data["rec"], state_lag=0, **options
    )
    close(by_state.irfs[8, 2], [0.6357587189621, 0.3511868388287])


def test_angeletos_collard_and_dellas_by_the_manuals_function():
    page = (Path(__file__).parents[1] / "docs" / "replications.rst").read_text("utf-8")
    code, found = re.search(r"   def max_share.*?\n\n", page, re.DOTALL)[0], {"np": np}
    exec(textwrap.dedent(code), found)
    data = study("angeletos_collard_dellas_2020")[:"2017Q1"]
    path = shared("data/published/angeletos_collard_dellas_2020_responses.csv")
    theirs = pd.read_csv(path)[data.columns]
    results = vr.RidgeVARX(data, lags=2).fit(lam=0)
    irf = results.irf(len(theirs) - 1, identification=vr.Impact(found["max_share"]))
    near(irf.irfs[..., 0] * np.sqrt(results.df_resid / 245), theirs.to_numpy(), 1e-7)
