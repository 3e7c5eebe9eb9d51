"""Summaries show the numbers, and names stay text."""

import csv
import io
import shutil
import subprocess

import pytest
from statsmodels.iolib.summary import Summary

import varx_ridge as vr
from tests.helpers import ODD_NAMES, Page, odd_results, panel
from varx_ridge import RidgeVARX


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
