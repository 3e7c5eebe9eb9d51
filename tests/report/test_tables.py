"""Summaries show the numbers, and names stay text."""

import csv
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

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
        self.to_latex = table.to_latex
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


def test_the_compact_table_shows_fits_side_by_side(endog):
    fits = {
        "OLS": RidgeVARX(endog).fit(lam=0),
        "Long": RidgeVARX(endog, lags=2).fit(lam="inference"),
    }
    (table,) = vr.coefficient_table(
        fits,
        "realinv",
        ["tbilrate", "L1.realcons"],
        stars=True,
        digits=2,
        labels={"tbilrate": "Rate"},
    ).tables
    assert [row[0] for row in table.body[:6:2]] == ["L1.Rate", "L2.Rate", "L1.realcons"]
    assert table.body[2][1] == ""
    for column, fit in enumerate(fits.values(), 1):
        b, se, p = (
            x.loc["L1.realcons", "realinv"] for x in (fit.params, fit.bse, fit.pvalues)
        )
        assert p < 0.01
        assert [row[column] for row in table.body[4:7]] == [
            f"{b:.2f}***",
            f"({se:.2f})",
            str(fit.nobs),
        ]


def test_tables_by_horizon(endog):
    results = RidgeVARX(endog).fit(lam=0)
    irf, chosen = results.irf(8), {"impulse": 3, "response": 2, "repl": 50}
    (table,) = irf.summary(True, horizons=[1, 8], digits=3, **chosen).tables
    lower, upper = np.array(irf.conf_int(orth=True, **chosen))[:, 8, 0, 0]
    assert table.body[2:] == [
        ["8", f"{irf.orth_irfs[8, 2, 3]:.3f}"],
        ["", f"[{lower:.3f}, {upper:.3f}]"],
    ]
    fevd = results.fevd(8)
    (table,) = fevd.summary(2, horizons=8, digits=4).tables
    assert table.body == [["8", *(f"{x:.4f}" for x in fevd.decomp[2, -1])]]
    with pytest.raises(vr.InputError, match="from 1 to 8"):
        fevd.summary(horizons=[0])


def test_latex_for_a_paper(endog):
    results = RidgeVARX(endog * [1, 1, 1e-9, 1]).fit(lam=0)
    text = results.table(stars=True).to_latex(
        caption='A "VAR" & more', label="tab:a_b", notes="Mine."
    )
    for part in [
        r"\caption{A ``VAR'' \& more}\label{tab:a_b}",
        r"\times10^{-",
        "$-0.",
        r"\rlap{${}^{***}$}",
        "Mine.",
    ]:
        assert part in text
    assert "longtable}{" not in text
    coefs = re.findall(
        r"^L1\.\w+ & \$-?\d+\.(\d+)",
        RidgeVARX(endog).fit().summary(equations=0).to_latex(),
        re.M,
    )
    assert len(coefs) == 4
    assert len(set(map(len, coefs))) == 1


def compiled(folder, preamble, body):
    """The log."""
    (folder / "a.tex").write_text(
        rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "a.tex"]
    return subprocess.run(
        command, cwd=folder, check=True, capture_output=True, text=True, timeout=60
    ).stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles(tmp_path):
    results = odd_results()
    every = reports(results)
    body = "\n\n".join(report.as_latex() for report in every)
    assert r"S\&P 500" in body
    assert r"\$x\textasciicircum{}\$" in body
    compiled(tmp_path, "", body)
    wide = RidgeVARX(panel(0, 120, 6), lags=4).fit(lam="inference")
    every += [
        wide.table(stars=True),
        wide.summary(),
        wide.table(0, labels={"y1": "Δπ"}),
        RidgeVARX(panel(0, 60, 2) / 1e4).select_order(1).summary(),
        vr.coefficient_table([results, results], stars=True),
        results.irf(4).summary(repl=20),
        results.fevd(4).summary(0, alpha=[0.05, 0.32], repl=20),
    ]
    body = "\n\n".join(report.to_latex(label="a") for report in every)
    log = compiled(tmp_path, r"\usepackage{booktabs,longtable}", body)
    assert "Overfull" not in log
    assert "Float too large" not in log


def test_a_tiny_coefficient_never_prints_as_zero(levels):
    results = RidgeVARX(levels["infl"], levels["realgdp"] * 1e3).fit(lam=0)
    b = results.params.loc["realgdp", "infl"]
    assert f"{b:.2e}" in str(results.table())
    assert f"{b:.2e}".split("e")[0] + r"\times" in results.summary().to_latex()
    assert f"${results.params.iloc[0, 0]:.1f}$" in results.table().to_latex(digits=1)


def test_edits_by_statsmodels_api_print_in_every_format(endog):
    summary = vr.RidgeVARX(endog).fit(lam=0).summary(equations=0)
    table = summary.tables[1]
    table[0][1].data, table[1][0].data, table[1][1].data = "slope", "Intercept", 12.345
    dropped = table.pop()[0].data
    table.append(["Fixed effects", "yes"])
    formats = summary.as_text, summary.as_html, summary.as_csv, summary.as_latex
    for text in (each() for each in (*formats, summary.to_latex)):
        assert all(x in text for x in ("slope", "Intercept", "12.3", "Fixed effects"))
        assert dropped not in text


def test_latex_takes_statsmodels_own_tables_and_cut_columns(endog):
    summary = vr.RidgeVARX(endog).fit(lam=0).summary(equations=0)
    for row in summary.tables[1]:
        del row[2:]
    summary.tables.append(SimpleTable([[1.5]], ["a & b"], ["Mine"], "Added"))
    text = summary.to_latex()
    assert all(x in text for x in ("Added", r"a \& b", "Mine", "1.5", "coef"))
    assert "std err" not in text


def test_display_names_reach_spillovers_and_the_notes_of_projections(endog):
    labels = {name: f"Series {k}" for k, name in enumerate(endog)}
    first, second = endog.columns[:2]
    direct = vr.LocalProjections(endog).fit(0, impulse=first, instrument=second)
    spillovers = RidgeVARX(endog).fit(lam=0).connectedness(2)
    for text in (str(x.summary(labels=labels)) for x in (direct, spillovers)):
        assert "Series 1" in text
        assert not any(name in text for name in endog)
