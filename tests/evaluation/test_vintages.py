"""Backtests of two frequencies, and on true vintages."""

import numpy as np
import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import close, economy


def run(data, **options):
    options = {"start": "2010Q1", "alpha": None, "baselines": "ar_diff"} | options
    return vr.backtest(vr.AutoVARX(data), **options)


@pytest.fixture(scope="module")
def pseudo():
    return run(economy(8), end="2010Q2", alpha=0.1)


@pytest.mark.slow
def test_each_origin_sees_the_samples_own_ragged_end(pseudo):
    frame = pseudo.to_frame()
    assert list(map(str, pseudo.origins)) == [f"2010-0{m}" for m in range(1, 7)]
    for months in (1, 3):
        forecast = vr.AutoVARX(economy(months)).fit().get_forecast(1)
        own = frame[(frame["origin"] == f"2010-0{months}") & (frame["series"] == "gdp")]
        expected = pd.concat([forecast.filled, forecast.predicted_mean])["gdp"]
        close(own["forecast"], expected)
        close(own["actual"], economy(8)[1]["gdp"][expected.index])
    assert pseudo.count.loc[0].tolist() == [6, 4, 6]  # March's rate completes its mean


@pytest.mark.slow
def test_data_that_were_not_yet_published_change_nothing(pseudo):
    monthly, quarterly = economy(8)
    monthly.loc["2010-02":, "sales"] *= 1.01
    monthly.loc["2010-03":, "rate"] += 1
    quarterly.loc["2010Q1":] *= 1.01
    changed = run([monthly, quarterly], end="2010Q2", alpha=0.1).to_frame()
    columns = ["forecast", "lower", "upper", "ar_diff"]
    moved = (changed[columns] != pseudo.to_frame()[columns]).any(axis=1)
    assert moved.groupby(changed["origin"]).any().tolist() == [False] * 2 + [True] * 4


@pytest.mark.slow
def test_vintages_without_revisions_give_the_same_forecasts(pseudo):
    vintages = {f"day {m}": economy(m) for m in (3, 1, 2)}
    real = run(economy(8), end="2010Q2", vintages=vintages).to_frame()
    columns = ["horizon", "month", "actual", "forecast", "ar_diff"]
    close(real[columns], pseudo.to_frame()[columns][: len(real)])
    assert real["origin"].unique().tolist() == ["day 1", "day 2", "day 3"]


@pytest.mark.slow
def test_growth_is_taken_within_each_vintage():
    monthly, quarterly = economy(2)
    vintages = {"same": [monthly, quarterly], "rebased": [monthly, 2 * quarterly]}
    frame = run(economy(8), vintages=vintages, growth=1).to_frame()
    close(*frame["forecast"].to_numpy().reshape(2, -1), 1e-3)
    with pytest.warns(vr.DataWarning, match="Score it with growth"):
        run(economy(8), vintages=vintages)


def test_a_vintage_may_hold_other_series(levels):
    vintages = {"then": levels[["cpi", "unemp"]][:-2]}
    frame = vr.backtest(
        vr.AutoVARX(levels[["realgdp", "unemp"]]), vintages=vintages
    ).to_frame()
    assert frame["series"].tolist() == ["unemp"]
    close(frame["forecast"], vr.AutoVARX(vintages["then"]).fit().forecast(1)["unemp"])


def test_a_window_counts_the_slower_periods():
    frame = run(economy(8), end="2010Q1", window=80, every=3).to_frame()
    monthly, quarterly = economy(1)
    res = vr.AutoVARX([monthly["1990-04":], quarterly["1990Q2":]]).fit()
    close(frame["forecast"], res.get_forecast(1).filled.iloc[-1])


def test_an_origin_before_its_quarter_has_any_data_keeps_its_dates():
    monthly, quarterly = economy(8)
    monthly.loc["2010-01", "rate"] = np.nan
    frame = run([monthly, quarterly], end="2010Q2", every=6).to_frame()
    res = vr.AutoVARX([monthly[:"2009-12"], quarterly[:"2009Q4"]]).fit()
    close(frame["forecast"], res.forecast(2).to_numpy().ravel())


def test_scores_by_month_and_plots(pseudo):
    frame = pseudo.to_frame().query("series == 'gdp'")
    squares = (frame["error"] ** 2).groupby([frame["horizon"], frame["month"]])
    close(pseudo.rmse_by_month["gdp"], squares.mean() ** 0.5)
    text = " ".join(pseudo.summary().as_text().split())
    assert "sales by 1 month; gdp by 1 quarter" in text
    assert len(pseudo.plot("gdp", horizon=0).axes[0].lines) == 4
    assert [pseudo.overlap(h) for h in (0, 1)] == [3, 6]


@pytest.mark.parametrize("dating", [pd.DataFrame.copy, pd.DataFrame.to_timestamp])
def test_a_nowcast_is_compared_with_one_step_of_the_quarterly_model(pseudo, dating):
    alone = run(dating(economy(8)[1]), steps=2)
    table = vr.compare({"alone": alone, "mixed": pseudo}).to_frame()
    table = table.set_index(["model", "horizon"])
    close(table.loc[("alone", 0), "rmse"], alone.rmse.loc[1, "gdp"])
    close(table.loc["mixed", "rmse"], pseudo.rmse["gdp"])


def test_vintages_that_cannot_be_used_are_refused(endog):
    with pytest.raises(vr.InputError, match="use AutoVARX"):
        vr.backtest(vr.RidgeVARX(endog), vintages={"then": endog[:-1]})
    with pytest.raises(vr.InputError, match="must map dates"):
        run(economy(8), vintages=[economy(1)])
    with pytest.raises(vr.InputError, match="must reach past the vintages"):
        run(economy(2), vintages={"later": economy(8)})
