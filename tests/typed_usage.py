"""A user's script, for mypy to check. Each line fails if its types become Any.

An ignore marks a mistake that must be caught: mypy reports one that is not needed.
"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray
from typing_extensions import assert_type

import varx_ridge as vr

Array = NDArray[np.floating]


def labels_survive(frame: pd.DataFrame, values: Array) -> None:
    results = vr.RidgeVARX(frame, lags=[1, 4], transform={"gdp": "logdiff"}).fit()
    assert_type(results.params, pd.DataFrame)
    assert_type(results.edf, pd.Series)
    assert_type(results.lam, float)
    assert_type(results.append(frame).reorder([1, 0]).bse, pd.DataFrame)
    assert_type(results.forecast(8), pd.DataFrame)
    assert_type(results.forecast(8, exog=frame), pd.DataFrame)
    assert_type(results.forecast(values, 8), Array)
    assert_type(results.get_forecast(8, given={"a": [1.0]}).conf_int(), pd.DataFrame)
    assert_type(vr.RidgeVARX(values).fit(lam=1).params, Array)
    assert_type(vr.RidgeVARX(values).fit().get_forecast(2).predicted_mean, Array)
    assert_type(vr.RidgeVARX(values, dates=frame.index).fit().params, pd.DataFrame)
    assert_type(vr.RidgeVARX.from_formula("a ~ b", frame).fit().resid, pd.DataFrame)
    assert_type(vr.LassoVARX(values).fit(lam="bic").debiased().bse, Array)
    assert_type(vr.OnlineLassoVARX(frame).fit().update(frame).params, pd.DataFrame)


def forecasts_are_known(frame: pd.DataFrame, values: Array) -> None:
    results = vr.AutoVARX(frame, log={"oil": True}, lags=np.int64(4)).fit()
    forecast = results.get_forecast(8, given={"a": {"2030Q1": 1.0}}, given_sd=0.5)
    annual = forecast.relative_to(results.get_forecast(8)).aggregate("Y")
    assert_type(annual.predicted_mean, pd.DataFrame)
    assert_type(forecast.growth(4).draws(), Array)
    assert_type(results.members["levels"].model.fit().params, pd.DataFrame)
    assert_type(vr.AutoVARX(values).fit().forecast(2), Array)
    assert_type(vr.backtest(results.model, skip="2020").crps, pd.DataFrame)


def analyses_are_known(frame: pd.DataFrame) -> None:
    model = vr.RidgeVARX(frame)
    results = model.fit(lam=vr.Folds(5), penalty=vr.Minnesota(free=["oil"]))
    irf = results.irf(20, identification=vr.Cholesky(["b", "a"]), unit="a")
    assert_type(irf, vr.ImpulseResponses)
    assert_type(irf.conf_int(method="bootstrap", scheme="wild"), tuple[Array, Array])
    assert_type(irf.plot(alpha=[0.05, 0.32], repl=500, color="red"), Figure)
    assert_type(results.test_causality("a", ["b"]).pvalue, float)
    assert_type(results.summary().as_latex(), str)
    assert_type(model.select_order(8, lam=1).bic, int)
    assert_type(vr.backtest(model, start="2000Q1", robust=True).rmse, pd.DataFrame)
    assert_type(vr.read_series("macro.csv", date="quarter"), pd.DataFrame)
    vr.RidgeVARX(frame, transform=vr.adf_precheck(frame).transform)


def mistakes_are_caught(frame: pd.DataFrame) -> None:
    model = vr.RidgeVARX(frame)
    vr.RidgeVARX(frame, trend="linear")  # type: ignore[call-overload]
    model.fit(lam="evidnce")  # type: ignore[arg-type]
    model.fit(penalty="minesota")  # type: ignore[arg-type]
    model.fit(cov_type="HC4")  # type: ignore[arg-type]
    model.fit().irf(identification="signs")  # type: ignore[arg-type]
    model.fit().irf().plot(replications=9)  # type: ignore[call-arg]
    model.fit().irf().conf_int(rng="seed")  # type: ignore[arg-type]
    vr.backtest(model, baselines=["naive"])  # type: ignore[list-item]
    vr.LassoVARX(frame).fit(structure="tree")  # type: ignore[arg-type]
    vr.LassoVARX(frame).fit().bse  # type: ignore[attr-defined]  # noqa: B018
