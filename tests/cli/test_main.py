"""The command."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.helpers import Page, close, dated, simulate
from varx_ridge import AutoVARX, RidgeVARX, __version__, load
from varx_ridge.cli.main import main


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
    assert all(table.as_text() in printed.out for table in results.summary().tables)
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
    assert [link[:14] for link in page.links] == ["data:image/png"] * 4


@pytest.mark.slow
def test_demo(tmp_path, capsys):
    assert main(["--demo", "--out", str(tmp_path)]) == 0
    assert not capsys.readouterr().err
    assert {path.stem for path in tmp_path.glob("*.png")} == {
        "outlook",
        "forecast",
        "irf",
        "fevd",
    }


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


def test_empty_days_and_columns_are_left_out_aloud(tmp_path, capsys):
    days = pd.bdate_range("2023-01-02", periods=120, name="date")
    data = pd.DataFrame(simulate(0, 120), days, list("abc")).assign(c=np.nan)
    data.iloc[[10, 50]] = np.nan
    data.to_csv(tmp_path / "yields.csv")
    assert main([str(tmp_path / "yields.csv"), "--lags", "1"]) == 0
    printed = capsys.readouterr()
    assert "no values: c." in printed.err
    assert "2 days, 2023-01-16, 2023-03-13" in printed.err
    assert re.search("Observations: +117", printed.out)


@pytest.fixture
def file(levels, tmp_path):
    levels[["realgdp", "cpi", "tbilrate", "unemp"]].rename_axis("date").to_csv(
        tmp_path / "us.csv"
    )
    return str(tmp_path / "us.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "headings"),
    [
        (
            "--auto --exog unemp --growth 4 --given tbilrate@2007Q2=6",
            [
                "Outlook under the scenario",
                "Forecasts",
                "Scenario",
                "Backtest",
                "Decisions",
            ],
        ),
        (
            "--structural --endog cpi tbilrate --transform cpi=logdiff "
            "--lags 1-2,4 --seasons 4 --periods 4",
            [
                "Impulse responses",
                "Variance decomposition",
                "Forecasts",
                "Backtest",
                "Residual tests",
                "Pre-check",
                "Estimates",
            ],
        ),
    ],
)
def test_the_report_ends_with_python_that_reproduces_it(
    file, tmp_path, words, headings
):
    out, saved = tmp_path / "out", tmp_path / "fit.varx"
    common = ["--start", "1985", "--end", "2006Q4", "--backtest", "4", "--steps", "3"]
    assert (
        main([file, *words.split(), *common, "--out", str(out), "--save", str(saved)])
        == 0
    )
    page = (out / "report.html").read_text()
    assert re.findall("<h2>(.*?)</h2>", page) == [
        *headings,
        "How this was made",
        "The same in Python",
    ]
    assert "1985Q1 to 2006Q4" in page
    script, found = (out / "reproduce.py").read_text(), {}
    assert script in Page(page).text
    exec(script, found)
    for figure in out.glob("*.png"):
        assert (tmp_path / figure.name).read_bytes() == figure.read_bytes()
    for name in {"forecast", "scenario"} & set(found):
        close(
            pd.read_csv(out / f"{name}.csv")["upper"], found[name].to_frame()["upper"]
        )
    close(pd.read_csv(out / "backtest.csv")["rmse"], found["scores"].scores()["rmse"])
    close(
        load(saved).forecast(3, found.get("future")), found["forecast"].predicted_mean
    )


def test_a_policy_scenario_on_a_lasso(capsys, file):
    words = "--endog unemp tbilrate --lasso --lam bic "
    words += "--given tbilrate=0.5,1 --shocks tbilrate"
    assert main([file, *words.split()]) == 0
    assert "Only the tbilrate shock adjusts" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("--transform cpi=cube", "--transform"),
        ("--exog-lags 2", "--exog-lags is given"),
        ("--lam best", "--lam, unless it is a number, must"),
        ("--endog cpi lam=1", "no series lam=1"),
        ("--endog cpi unemp --given cpi=1,2,3 --steps 2", "but --steps is 2"),
    ],
)
def test_messages_name_flags_and_leave_users_text_alone(capsys, file, words, advice):
    assert main([file, *words.split()]) == 2
    assert advice in capsys.readouterr().err


def test_advice_is_in_python_again_after_the_command(capsys, tmp_path):
    data = dated(simulate(0, 60)).mask(np.eye(60, 3, -30, bool))
    data.to_csv(tmp_path / "gaps.csv")
    assert main([str(tmp_path / "gaps.csv")]) == 2
    assert "Pass --missing drop to" in capsys.readouterr().err
    with pytest.raises(ValueError, match="Pass missing='drop' to"):
        RidgeVARX(data)


@pytest.mark.slow
@pytest.mark.parametrize("freq", ["W", "Q-JUN", "B", "h"])
def test_the_script_of_a_trimmed_sample_with_exog_runs_as_the_command_did(
    tmp_path, freq
):
    dates = pd.date_range("2001", periods=90, freq=freq.replace("Q", "QE"), name="date")
    data = pd.DataFrame(simulate(0, 90), dates, list("abc"))
    data.iloc[-4:, 0] = data.iloc[-2:, 1] = np.nan
    data.to_csv(tmp_path / "in.csv")
    words = "--exog c --missing trim --lags 1 --backtest 0 --periods 2 --out"
    assert main([str(tmp_path / "in.csv"), *words.split(), str(tmp_path)]) == 0
    exec((tmp_path / "reproduce.py").read_text(), found := {})
    close(
        pd.read_csv(tmp_path / "forecast.csv")["upper"],
        found["forecast"].to_frame()["upper"],
    )


@pytest.mark.slow
def test_as_a_module():
    done = subprocess.run(
        [sys.executable, "-m", "varx_ridge", "--version"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.strip() == __version__


@pytest.mark.slow
def test_the_report_opens_with_the_outlook_under_display_names(file, levels, tmp_path):
    words = [file, "--auto", "--backtest", "0", "--steps", "4", "--out", str(tmp_path)]
    policy = ["--given", "tbilrate=0.5", "--shocks", "tbilrate"]
    assert main([*words, *policy, "--labels", "realgdp=<i>GDP"]) == 0
    page = Page((tmp_path / "report.html").read_text())
    results = AutoVARX(levels[["realgdp", "cpi", "tbilrate", "unemp"]]).fit()
    scenario = results.get_forecast(4, given={"tbilrate": [0.5]}, shocks="tbilrate")
    growth = scenario.predicted_mean["realgdp"].iloc[-1] / levels["realgdp"].iloc[-1]
    text = page.text.partition("How this was made")[0].partition("the scenario")[2]
    assert re.match(rf"\s*{100 * (growth - 1):.1f}\s*<i>GDP \(% y/y\), 2010Q3", text)
    assert "i" not in page.tags
    assert "tbilrate (points)" in text
    assert not re.search(r"[a-z]=\W|\(\)", text)


def test_a_structural_job_prints_its_result_and_where_the_rest_is(file, capsys):
    words = [file, "--structural", "--impulse", "tbilrate", "--end", "2006"]
    assert main(words) == 0
    brief = capsys.readouterr().out
    assert len(brief.splitlines()) < 80
    assert all(
        x in brief for x in ("Responses to the tbilrate", "Shares of", "--out DIR")
    )
    assert main([*words, "--print-all"]) == 0
    assert "Ridge VARX Results" in capsys.readouterr().out
