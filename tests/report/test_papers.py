"""Tables and figures that go into a paper as they are."""

import re
import shutil
import subprocess

import matplotlib as mpl
import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import dated, panel, simulate
from tests.report.test_tables import compiled

LABELS = {"realgdp": "Real GDP", "cpi": "Consumer prices", "unemp": "Unemployment rate"}
has_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="no LaTeX")


@pytest.fixture
def model(levels):
    logs = dict.fromkeys(["realgdp", "cpi"], "logdiff")
    data = levels[["realgdp", "cpi", "unemp", "tbilrate"]]
    return vr.RidgeVARX(data, lags=4, transform=logs)


@pytest.fixture
def res(model):
    return model.fit(lam="inference")


@pytest.fixture
def ordinary(model, res):
    fits = {"OLS": model.fit(lam=0), "Ridge": res}
    sparse = vr.LassoVARX(dated(panel(0, 120, 4)), lags=3)
    forecast = res.get_forecast(8, repl=50).growth(4, series=["realgdp", "cpi"])
    return [
        vr.coefficient_table(fits, stars=True, labels=LABELS),
        vr.coefficient_table([sparse.fit(lam=5), sparse.fit(lam=20)]),
        res.table(stars=True),
        res.fevd(20).summary(impulse="tbilrate", alpha=0.1, repl=50, labels=LABELS),
        res.irf(20).summary(True, impulse="tbilrate", repl=50, labels=LABELS),
        forecast.table(labels=LABELS, alpha=0.1),
        forecast.summary(labels=LABELS),
    ]


def test_a_table_of_ordinary_size_is_one_table_in_one_size(ordinary):
    for report in ordinary:
        text = report.to_latex(caption="Mine")
        assert text.count(r"\toprule") == text.count(r"\begin{table}") == 1
        assert (
            len(re.findall(r"\\(small|footnotesize|scriptsize|fontsize)\b", text)) == 1
        )
        heading, _, notes = text.partition("Notes:")
        assert report.tables[0].title not in heading.replace("{Forecasts}", "")
        assert ("tbilrate shock" in notes) == ("tbilrate" in report.tables[0].title)


def test_parts_with_other_rows_are_joined_by_their_names(ordinary):
    report = ordinary[1]
    assert len(report.tables) == 2
    cells = {}
    for table, start in zip(report.tables, (0, 6), strict=True):
        for name, *row in table.body[: table.rule]:
            cells |= {(name, start + j): x for j, x in enumerate(row) if x}
    found = {
        (name, j): float(x.strip("$"))
        for line in report.to_latex(digits=6).splitlines()
        for name, *row in [line.removesuffix(r" \\").split(" & ")]
        for j, x in enumerate(row)
        if x and re.fullmatch(r"const|L\d\.\w+", name)
    }
    assert found.keys() == cells.keys()
    assert all(abs(found[key] - float(x)) < 0.01 for key, x in cells.items())


@pytest.mark.slow
@has_latex
def test_tables_stay_inside_the_margins(tmp_path, ordinary, model, res, levels):
    wordy = dict.fromkeys(["unemp", "cpi"], "A very long name for a series " * 2)
    wide = vr.RidgeVARX(panel(0, 150, 11) * np.logspace(-4, 5, 11)).fit(lam="inference")
    reports = [
        *ordinary,
        res.table(labels=wordy, stars=True),
        res.get_forecast(40).table(labels=wordy),
        wide.table(stars=True),
        wide.connectedness().summary(),
        wide.irf(4).summary(impulse=0, repl=20),
        vr.AutoVARX(levels[["realgdp", "tbilrate"]], lags=1).fit().summary(),
    ]
    body = [
        x.to_latex(long=long) + r"\clearpage" for x in reports for long in (None, True)
    ]
    log = compiled(tmp_path, r"\usepackage{booktabs,longtable}", "\n".join(body))
    assert "Overfull" not in log
    assert "Float too large" not in log


@has_latex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="no pdftotext")
def test_wrapped_names_keep_their_letters(tmp_path):
    table = vr.Table([["Labour market " * 9, "1.5"], ["L1.x", "2.5"]], ["", "x"])
    compiled(tmp_path, r"\usepackage{booktabs,longtable}", table.to_latex())
    command = ["pdftotext", "a.pdf", "-"]
    page = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert (page.stdout.count("Labour"), page.stdout.count("L1.x")) == (9, 1)


@has_latex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="no pdftotext")
def test_decimal_points_line_up_on_the_page(tmp_path):
    table = vr.Table([["a", "-12.5"], ["b", "0.125"], ["c", "3.25"]], ["", "x"])
    compiled(tmp_path, r"\usepackage{booktabs,longtable}", table.to_latex())
    command = ["pdftotext", "-bbox", "a.pdf", "-"]
    page = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    )
    words = re.findall(r'xMax="([\d.]+)"[^>]*>[^<]*\d\.(\d+)<', page.stdout)
    points = [float(right) - 4.6 * len(decimals) for right, decimals in words]
    assert len(points) == 3
    assert np.ptp(points) < 0.5


def test_notes_in_latex_have_no_python(model, res, levels):
    shrunk = model.fit()
    reports = [
        shrunk.summary(),
        shrunk.table(),
        shrunk.fevd(4).summary(),
        shrunk.irf(4).summary(repl=20),
        res.connectedness().summary(),
        res.get_forecast(1, repl=50).growth().summary(),
        shrunk.test_causality("cpi", "unemp", method="shrunken").summary(),
        vr.LassoVARX(simulate(0)).fit(lam=5).summary(),
        vr.AutoVARX(levels[["realgdp", "tbilrate"]], lags=1).fit().summary(),
    ]
    for report in reports:
        notes = report.to_latex().rpartition(r"\bottomrule")[2].replace(r"\_", "_")
        assert not re.search(
            r"\w=|\(\)|\w_\w|\blam\b|logdiff", notes.replace("H_0", "")
        )
    assert "results.model.fit(" in str(reports[0])
    assert "results.model" not in reports[0].to_latex(
        notes=[*reports[0].notes, "Mine."]
    )


def test_the_shares_of_one_shock_go_series_across(res):
    fevd = res.fevd(8)
    (table,) = fevd.summary(impulse="tbilrate", horizons=[8]).tables
    assert table.body == [["8", *(f"{x:.4f}" for x in fevd.decomp[:, -1, 3])]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("freq", "periods", "unit", "ticks"),
    [("M", 48, "months", [0, 12, 24, 36, 48]), ("Q", 14, "quarters", [0, 4, 8, 12])],
)
def test_horizons_have_their_unit_and_ticks_at_whole_years(freq, periods, unit, ticks):
    res = vr.RidgeVARX(dated(simulate(0), freq)).fit(lam="inference")
    for figure in (
        res.irf(periods).plot(alpha=None, plot_stderr=False),
        res.fevd(periods).plot(),
    ):
        axes = figure.axes[-1]
        assert axes.get_xlabel() == f"Horizon ({unit})"
        assert [x for x in axes.get_xticks() if 0 <= x <= periods] == ticks
        assert len(figure.get_suptitle()) < 30


def test_fills_and_lines_differ_without_colour():
    res = vr.RidgeVARX(panel(0, 150, 8)).fit(lam="inference")
    bars = res.fevd(1).plot(response=0).axes[0].patches
    greys = [np.dot(x.get_facecolor()[:3], [0.3, 0.59, 0.11]) for x in bars]
    for j, k in zip(*np.triu_indices(8, 1), strict=True):
        assert (
            abs(greys[j] - greys[k]) > 0.1 or bars[j].get_hatch() != bars[k].get_hatch()
        )
    options = {"impulse": 0, "response": 0, "plot_stderr": False}
    figure = res.irf(4).plot(ax=res.irf(4).plot(**options), **options)
    assert len({x.get_linestyle() for x in figure.axes[0].lines if x.get_url()}) == 2
    with mpl.rc_context({"axes.prop_cycle": mpl.cycler(color=["red"])}):
        assert res.irf(4).plot(**options).axes[0].lines[0].get_color() == "red"
