"""Summaries, plots and the command."""

import csv
import io
import shutil
import subprocess
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from statsmodels.iolib.summary import Summary

import varx_ridge as vr
from tests.helpers import close, dated, panel, simulate
from varx_ridge import RidgeVARX
from varx_ridge.cli.main import main

ODD_NAMES = ["S&P 500", "a_b%", "$x^$", "<b>", "=1+1", "_[c]\\"]


def odd_results(names=ODD_NAMES):
    data = dated(panel(0, 80, len(names))).set_axis(names, axis=1)
    return RidgeVARX(data[names[:-1]], data[names[-1]]).fit()


def reports(results):
    names = results.names
    return [
        results.summary(),
        results.fevd(2).summary(),
        results.connectedness().summary(),
        results.get_forecast(1, [0]).summary(),
        results.model.adf_precheck().summary(),
        vr.backtest(results.model, start=78, lam=1).summary(),
        Wrapped(results.test_causality(names[3], names[:3]).summary()),
    ]


class Wrapped:
    def __init__(self, table):
        self.as_html, self.as_csv, self.as_latex = (
            table.as_html,
            table.as_csv,
            table.as_latex_tabular,
        )


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text, self.links = set(), "", []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_summary_shows_the_results(endog):
    results = RidgeVARX(endog, lags=2).fit(lam=10)
    summary = results.summary(alpha=0.1)
    assert isinstance(summary, Summary)
    table = next(table for table in summary.tables if table.title == "Equation realinv")
    row = next(row for row in table.data if row[0] == "L1.realcons")
    members = [
        getattr(results, name).loc["L1.realcons", "realinv"]
        for name in ("params", "bse", "tvalues", "pvalues")
    ]
    expected = [*members, *results.conf_int(0.1).loc[("L1.realcons", "realinv")]]
    assert list(map(float, row[1:])) == pytest.approx(expected, abs=6e-4)
    for text in [
        "1959Q4 - 2009Q3",
        f"{results.aic:.4f}",
        f"R-squared {results.rsquared['realinv']:.3f}",
        "bias-aware",
    ]:
        assert text in str(summary)
    assert max(map(len, str(summary).splitlines())) == 78


def test_summary_of_forty_series_stays_short():
    results = RidgeVARX(panel(0, 120, 40)).fit()
    assert len(str(results.summary()).splitlines()) < 80
    assert str(results.summary(equations=["y7"])).count("Equation y") == 1
    with pytest.raises(vr.InputError, match="1600 panels"):
        results.irf(2).plot()
    assert len(results.fevd(3).plot(response=[0, 1]).legends[0].get_texts()) == 11


def test_names_stay_text_in_html_and_csv():
    for report in reports(odd_results([*ODD_NAMES, "产出"])):
        page = Page(report.as_html())
        assert "b" not in page.tags
        assert all(name in page.text for name in ODD_NAMES[:4])
        cells = [
            cell for row in csv.reader(io.StringIO(report.as_csv())) for cell in row
        ]
        assert not any(cell.startswith("=") for cell in cells)
        assert any("S&P 500" in cell for cell in cells)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles(tmp_path):
    body = "\n\n".join(report.as_latex() for report in reports(odd_results()))
    assert r"S\&P 500" in body
    assert r"\$x\textasciicircum{}\$" in body
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
        timeout=60,
    )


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


def test_command(tmp_path, capsys):
    data = dated(simulate(0, 83)).set_axis(["<b>", "=1+1", "S&P 500"], axis=1)
    data.iloc[-3:, :2] = np.nan
    data.to_csv(tmp_path / "in.csv", sep=";", decimal=",")
    words = [
        tmp_path / "in.csv",
        "--exog",
        "S&P 500",
        "--lags",
        2,
        "--lam",
        10,
        "--steps",
        3,
        "--out",
        tmp_path / "out",
    ]
    assert main(list(map(str, words))) == 0
    results = RidgeVARX(data.iloc[:-3, :2], data["S&P 500"], lags=2).fit(lam=10)
    printed = capsys.readouterr()
    assert str(results.summary()) in printed.out
    assert not printed.err
    table = pd.read_csv(tmp_path / "out" / "forecast.csv")
    close(table["mean"], results.forecast(3, data[-3:]).to_numpy().T.ravel())
    assert table["series"].iloc[-1] == "'=1+1"
    close(
        pd.read_csv(tmp_path / "out" / "coefficients.csv")["coef"],
        np.ravel(results.params),
    )
    page = Page((tmp_path / "out" / "report.html").read_text())
    assert "b" not in page.tags
    assert [link[:14] for link in page.links] == ["data:image/png"] * 3


def test_demo(tmp_path, capsys):
    assert main(["--demo", "--out", str(tmp_path)]) == 0
    assert not capsys.readouterr().err
    assert {path.stem for path in tmp_path.glob("*.png")} == {"forecast", "irf", "fevd"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give a FILE"),
        (["absent.csv"], "no file absent.csv"),
        (["--demo", "--lags", "x"], "--lags"),
        (["--demo", "--lam", "-1"], "non-negative"),
        (["--demo", "--steps", "0"], "steps must be"),
        (["--demo", "--endog", "gdp"], "no series gdp"),
    ],
)
def test_errors_are_one_line(capsys, words, message):
    assert main(words) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
