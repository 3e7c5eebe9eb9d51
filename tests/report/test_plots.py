"""Plots show the numbers, and names stay text."""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import varx_ridge as vr
from tests.helpers import close, odd_results, panel
from varx_ridge import RidgeVARX

PLOTS = {
    "series": lambda r, **o: r.plot(**o),
    "acorr": lambda r, **o: r.plot_acorr(series=[0, 2], **o),
    "pacf": lambda r, **o: r.plot_acf_pacf(series=[0, 2], **o),
    "forecast": lambda r, **o: r.plot_forecast(3, exog=np.zeros(3), **o),
    "irf": lambda r, **o: r.irf(4).plot_cum_effects(impulse=2, repl=20, **o),
    "spillovers": lambda r, **o: r.connectedness().plot(alpha=0.1, repl=20, **o),
    "fevd": lambda r, **o: r.fevd(4).plot(response=0, **o),
    "fevd bands": lambda r, **o: r.fevd(4).plot(response=0, alpha=0.1, repl=20, **o),
    "multipliers": lambda r, **o: r.multipliers(4).plot(repl=20, **o),
    "history": lambda r, **o: r.historical_decomposition().plot(response=0, **o),
    "history bands": lambda r, **o: r.historical_decomposition().plot(
        response=0, impulse=[1, 2], alpha=0.1, repl=20, **o
    ),
    "connectedness": lambda r, **o: r.connectedness().plot(**o),
    "rolling": lambda r, **o: vr.rolling_connectedness(r.model, 77, lam=1).plot(2, **o),
    "path": lambda r, **o: r.model.path(5).plot(2, **o),
    "precheck": lambda r, **o: r.model.adf_precheck().plot(**o),
    "backtest": lambda r, **o: vr.backtest(r.model, start=77, lam=1).plot(2, **o),
    "ratios": lambda r, **o: vr.backtest(r.model, start=77, lam=1).plot_ratios(**o),
    "compare": lambda r, **o: vr.compare(
        vr.backtest(r.model, start=76, lam=1), benchmark="ar"
    ).plot(**o),
    "sparsity": lambda r, **o: (
        vr.LassoVARX(pd.DataFrame(r.endog, columns=r.names))
        .fit(lam=5)
        .plot_sparsity(**o)
    ),
    "online": lambda r, **o: (
        vr.OnlineLassoVARX(pd.DataFrame(r.endog, columns=r.names))
        .fit(lam=5)
        .update(r.endog[:4])
        .plot(2, **o)
    ),
}


@pytest.mark.parametrize("name", PLOTS)
def test_plots_draw_names_as_text(name):
    figure = PLOTS[name](odd_results(), title="Mine", labels={"a_b%": "Shown"})
    texts = [text.get_text() for text in figure.findobj(Text) if text.get_visible()]
    assert "Mine" in texts
    assert not any("a_b%" in text for text in texts)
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
    line, median = axes[0].lines[:2]
    close(line.get_ydata(), irf.orth_irfs[:, 2, 3])
    close(median.get_ydata(), irf.to_frame(True, impulse=3, response=2)["median"])
    assert line.get_linestyle() == "-"
    assert median.get_linewidth() < line.get_linewidth()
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
        "95% confidence band",
        "68% confidence band",
        "Local projections: 95% Newey-West band",
    } <= legend
    figure = results.get_forecast(3).plot("realinv", label="base")
    scenario = results.get_forecast(3, given={"tbilrate": [5]})
    scenario.plot("realinv", ax=figure, label="hike")
    close(figure.axes[0].lines[-1].get_ydata()[1:], scenario.predicted_mean["realinv"])
    close(
        results.tuning.plot().axes[0].lines[0].get_ydata(),
        results.tuning.to_frame()["score"],
    )


def test_headings_units_and_overlays(endog):
    model = RidgeVARX(endog.iloc[:, 2:].add_suffix("_with_a_very_long_name_indeed"))
    irf = model.fit(lam=0).irf(4)
    figure = irf.plot(title="Mine", labels={model.endog_names[1]: "Rate"}, repl=20)
    model.fit(lam="inference").irf(4).plot(ax=figure, repl=20)
    figure.canvas.draw()
    left, right, low, _ = figure.axes
    assert (figure.get_suptitle(), right.get_title(), low.get_ylabel()) == (
        "Mine",
        "Rate shock",
        "Rate",
    )
    assert not left.title.get_window_extent().overlaps(right.title.get_window_extent())
    assert [len(band.get_facecolor()) for band in left.collections] == [1, 0]
    assert {"Estimate", "Estimate 2"} <= {
        x.get_text() for x in figure.legends[0].get_texts()
    }


@pytest.mark.slow
def test_start_and_end_with_ticks_that_name_quarters(endog):
    results = RidgeVARX(endog).fit(lam=0)
    history = results.historical_decomposition()
    for plot in (
        results.plot,
        history.plot,
        partial(history.plot, impulse=0),
        results.get_forecast(2).plot,
    ):
        panel = plot(start=2007, end="2008Q2").axes[0]
        days = panel.lines[0].get_xdata()
        assert [str(pd.Period(x, "Q")) for x in days[[0, -1]]] == ["2007Q1", "2008Q2"]
        assert all("Q" in tick.get_text() for tick in panel.get_xticklabels())
        with pytest.raises(vr.InputError, match="Did you mean title"):
            plot(titel="x")
    with pytest.raises(vr.InputError, match="over dates"):
        results.irf().plot(start=2007)


def test_an_overlay_finds_its_panels_by_name(endog):
    one, other = (
        RidgeVARX(x).fit(lam=0) for x in (endog.iloc[:, :2], endog.iloc[:, 1::-1])
    )
    figure = one.irf(2).plot(True, plot_stderr=False)
    other.irf(2).plot(True, plot_stderr=False, ax=figure)
    close(figure.axes[1].lines[-1].get_ydata(), other.irf(2).orth_irfs[:, 1, 0])
    figure = other.get_forecast(2).plot(ax=one.get_forecast(2).plot())
    close(figure.axes[0].lines[-1].get_ydata()[1:], other.forecast(2)["realgdp"])


def test_a_label_is_for_a_whole_name():
    names = ["gdp", "gdp (real)", "gdp, nominal", "L1.x", "x"]
    data = pd.DataFrame(50 + panel(0, 60, 5), columns=names)
    results = RidgeVARX(data, lags=[2], transform={"gdp": "log"}).fit(lam=0)
    labels = {"gdp": "Output", "x": "Exports"}
    shown = ["Output (log)", "gdp (real)", "gdp, nominal", "L1.x", "Exports"]
    assert [x.get_title() for x in results.plot(labels=labels).axes] == shown
    stubs = [row[0] for row in results.table(labels=labels).tables[0].body[2:12:2]]
    assert stubs == [f"L2.{x}" for x in ["Output", *shown[1:]]]


def test_a_series_called_others_keeps_its_own_share():
    data = (
        pd.DataFrame(panel(0, 200, 14)).add_prefix("y").rename(columns={"y0": "others"})
    )
    figure = RidgeVARX(data).fit(lam=0).fevd(2).plot(response="others")
    first = [bars[0].get_height() for bars in figure.axes[0].containers]
    close(first, [1] + [0] * 10)


def test_a_figures_note_has_the_display_names(endog):
    results = RidgeVARX(endog.cumsum(), transform="diff").fit(lam=0)
    signs = vr.SignRestrictions({"boom": {"realgdp": 1}}, 1, levels=True)
    figure = results.irf(2, identification=signs).plot(
        repl=20, labels={"realgdp": "GDP"}
    )
    note = " ".join(figure.legends[0].get_title().get_text().split())
    assert "bind the levels of GDP." in note
