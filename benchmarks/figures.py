"""The pictures in the docs."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import statsmodels.api as sm

import varx_ridge as vr
from benchmarks.common import macro_series, shared_file

IMAGES = Path(__file__).parents[1] / "docs" / "images"
FITS = {"least squares": {"lam": 0}, 'lam="inference"': {"lam": "inference"}}


def responses():
    data = macro_series()
    endog = data[["infl", "tbilrate"]].assign(growth=4 * data["realgdp"])
    results = vr.RidgeVARX(endog[["growth", "infl", "tbilrate"]], lags=4).fit(
        lam="inference"
    )
    return results.irf(20).plot(orth=True, alpha=[0.05, 0.32])


def fan_chart():
    data = sm.datasets.macrodata.load_pandas().data[["realgdp", "cpi", "tbilrate"]]
    data.index = pd.period_range("1959Q1", periods=len(data), freq="Q")
    return vr.AutoVARX(data).fit().get_forecast(9).growth(4).plot(["realgdp", "cpi"])


def oil_model():
    data = vr.read_series(shared_file("data/kilian_oil.csv"))
    return vr.RidgeVARX(
        data.set_axis(["production", "activity", "price"], axis=1), lags=24
    )


def oil_responses():
    figure = None
    for label, options in FITS.items():
        irf = oil_model().fit(**options).irf(18)
        figure = irf.plot(orth=True, response="price", label=label, ax=figure)
    return figure


def oil_history():
    figure, axes = plt.subplots(
        3, figsize=(8, 5.5), sharex=True, sharey=True, layout="constrained"
    )
    for label, options in FITS.items():
        history = oil_model().fit(**options).historical_decomposition()
        history.plot(
            response="price", impulse=history.shock_names, label=label, ax=axes
        )
    return figure


def monetary_responses():
    data = vr.read_series(
        shared_file("data/as_published/GK2015_Data.xlsx"), na_values=[123456789]
    )
    data[["logcpi", "logip"]] *= 100
    model, figure = vr.RidgeVARX(data[["gs1", "logcpi", "logip", "ebp"]], lags=12), None
    surprise = vr.Instrument(data["ff4_tc"]["1991":], "gs1")
    for label, options in FITS.items():
        irf = model.fit(**options).irf(48, identification=surprise)
        strength = irf.diagnostics["robust_first_stage_f"]
        figure = irf.plot(
            label=f"{label}, F = {strength:.1f}",
            alpha=0.1,
            ax=figure,
            figsize=(8.5, 5.5),
        )
    figure.suptitle("Responses to a monetary shock of one standard deviation")
    return figure


if __name__ == "__main__":
    for draw in (fan_chart, responses, oil_responses, oil_history, monetary_responses):
        draw().savefig(IMAGES / f"{draw.__name__}.png", dpi=85)
