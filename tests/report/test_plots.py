"""Plots show the numbers, and names stay text."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import varx_ridge as vr
from tests.helpers import close, odd_results
from varx_ridge import RidgeVARX

PLOTS = {
    "series": lambda r: r.plot(),
    "acorr": lambda r: r.plot_acorr(series=[0, 2]),
    "pacf": lambda r: r.plot_acf_pacf(series=[0, 2]),
    "forecast": lambda r: r.plot_forecast(3, exog=np.zeros(3)),
    "irf": lambda r: r.irf(4).plot_cum_effects(impulse=2, repl=20),
    "spillovers": lambda r: r.connectedness().plot(alpha=0.1, repl=20),
    "fevd": lambda r: r.fevd(4).plot(response=0),
    "fevd bands": lambda r: r.fevd(4).plot(response=0, alpha=0.1, repl=20),
    "multipliers": lambda r: r.multipliers(4).plot(repl=20),
    "history": lambda r: r.historical_decomposition().plot(response=0),
    "history bands": lambda r: r.historical_decomposition().plot(
        response=0, impulse=2, alpha=0.1, repl=20
    ),
    "connectedness": lambda r: r.connectedness().plot(),
    "rolling": lambda r: vr.rolling_connectedness(r.model, 77, lam=1).plot(2),
    "path": lambda r: r.model.path(5).plot(2),
    "precheck": lambda r: r.model.adf_precheck().plot(),
    "backtest": lambda r: vr.backtest(r.model, start=77, lam=1).plot(2),
    "ratios": lambda r: vr.backtest(r.model, start=77, lam=1).plot_ratios(),
    "compare": lambda r: vr.compare(
        vr.backtest(r.model, start=76, lam=1), benchmark="ar"
    ).plot(),
    "sparsity": lambda r: (
        vr.LassoVARX(pd.DataFrame(r.endog, columns=r.names)).fit(lam=5).plot_sparsity()
    ),
    "online": lambda r: (
        vr.OnlineLassoVARX(pd.DataFrame(r.endog, columns=r.names))
        .fit(lam=5)
        .update(r.endog[:4])
        .plot(2)
    ),
}


@pytest.mark.parametrize("name", PLOTS)
def test_plots_draw_names_as_text(name):
    figure = PLOTS[name](odd_results())
    figure.canvas.draw()  # fails if the name is taken for mathematics
    assert any(r"\$x^\$" in text.get_text() for text in figure.findobj(Text))


def test_plots_show_the_numbers_on_the_axes_given(endog):
    results = RidgeVARX(endog, lags=2).fit()
    irf, (figure, axes) = results.irf(6), plt.subplots(2)
    chosen = {
        "orth": True,
        "impulse": "tbilrate",
        "response": ["realinv", "realgdp"],
        "ax": axes,
    }
    assert (
        irf.plot(
            **chosen,
            alpha=[0.05, 0.32],
            plot_params={"color": "red"},
            subplot_params={"fontsize": 7},
        )
        is figure
    )
    line, estimate = axes[0].lines[:2]
    close(line.get_ydata(), irf.to_frame(True, impulse=3, response=2)["median"])
    close(estimate.get_ydata(), irf.orth_irfs[:, 2, 3])
    assert 'lam="inference"' in axes[0].get_legend().get_title().get_text()
    assert (line.get_color(), axes[0].title.get_fontsize()) == ("red", 7)
    heights = axes[0].collections[0].get_paths()[0].vertices[:, 1]
    close(
        [heights.min(), heights.max()],
        [
            f(end[:, 2, 3])
            for f, end in zip((min, max), irf.conf_int(orth=True), strict=True)
        ],
    )
    vr.LocalProjections(endog, lags=2).fit(6).plot(**chosen)
    legend = {text.get_text() for text in axes[0].get_legend().get_texts()}
    assert {
        "95% bias-aware",
        "68% bias-aware",
        "Local projections: 95% Newey-West",
    } <= legend
    figure = results.get_forecast(3).plot("realinv", label="base")
    scenario = results.get_forecast(3, given={"tbilrate": [5]})
    scenario.plot("realinv", ax=figure, label="hike")
    close(figure.axes[0].lines[-1].get_ydata()[1:], scenario.predicted_mean["realinv"])
    close(
        results.tuning.plot().axes[0].lines[0].get_ydata(),
        results.tuning.to_frame()["score"],
    )
