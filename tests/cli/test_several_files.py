import runpy

import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import close, economy
from varx_ridge.cli.main import main


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, frame in zip(("m.csv", "q.csv"), economy(), strict=True):
        frame.rename_axis("date").to_csv(name)
    return ["m.csv", "q.csv"]


@pytest.mark.slow
def test_the_report_opens_with_the_nowcast(files, tmp_path, capsys):
    words = "--out out --steps 2 --backtest 4 --start 1985 --aggregation sales=sum"
    assert main([*files, *words.split()]) == 0
    assert capsys.readouterr().out.lstrip().startswith("Nowcasts")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert page.split("<h2>")[1].startswith("Nowcast")
    assert "Horizon 0 is the nowcast" in page
    data = [x["1985":] for x in economy()]
    expected = (
        vr.AutoVARX(data, aggregation={"sales": "sum"}).fit().get_forecast(2).filled
    )
    written = pd.read_csv("out/nowcast.csv")
    close(written["mean"], expected.iloc[-1], 1e-5)
    close(runpy.run_path("out/reproduce.py")["nowcast"].predicted_mean, expected, 1e-5)


@pytest.mark.parametrize("flag", ["--structural", "--exog=rate", "--lasso"])
def test_flags_for_one_frequency_are_refused(files, flag, capsys):
    assert main([*files, flag]) == 2
    assert flag.split("=")[0] in capsys.readouterr().err
