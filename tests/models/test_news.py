"""New vintages under old parameters, and what moved the forecast."""

import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import close, dated, economy, simulate


@pytest.fixture(scope="module")
def early():
    return vr.AutoVARX(economy(1)).fit()


def revised(months):
    monthly, quarterly = economy(months)
    monthly.loc["2009-11":, "sales"] *= 1.002
    quarterly.loc["2009Q4", "gdp"] *= 0.999
    return [monthly, quarterly]


def points(res, date, series, **options):
    forecast = res.get_forecast(4, **options)
    return forecast.filled.combine_first(forecast.predicted_mean).loc[date, series]


def test_the_same_data_give_the_same_forecast_and_no_news(early):
    same = early.apply(economy(1))
    close(same.get_forecast(2).draws(9, rng=0), early.get_forecast(2).draws(9, rng=0))
    assert same.news(early, "2010Q1", "gdp").to_frame().empty


@pytest.mark.parametrize("refit", [False, True])
@pytest.mark.parametrize("date", ["2010Q1", "2010Q3"])
def test_impacts_add_up_to_the_change_in_the_forecast(early, date, refit):
    later = early.apply(revised(3), refit=refit)
    frame = later.news(early, date, "gdp").to_frame()
    change = 100 * np.log(points(later, date, "gdp") / points(early, date, "gdp"))
    close(frame["impact"].sum(), change, 1e-6)
    assert ("parameters" in set(frame["kind"])) == refit
    assert frame["kind"].value_counts()[["release", "revision"]].tolist() == [4, 2]


@pytest.mark.parametrize(
    ("months", "date"), [(2, "2010Q1"), (3, "2010Q1"), (3, "2010Q3"), (5, "2010Q2")]
)
def test_an_impact_is_what_the_forecast_does_without_that_surprise(early, months, date):
    monthly, quarterly = economy(months)
    later = early.apply([monthly, quarterly])
    frame = later.news(early, date, "gdp").to_frame()
    row = frame[frame["series"] == "sales"].iloc[-1]
    close(row["expected"], points(early, row["date"], "sales", freq="M"))
    monthly.loc[row["date"], "sales"] = row["expected"]
    without = points(early.apply([monthly, quarterly]), date, "gdp")
    close(row["impact"], 100 * np.log(points(later, date, "gdp") / without), 0.02)
    close(row["news"] * row["weight"], row["impact"])


def test_a_series_own_release_has_a_weight_of_one(early):
    frame = early.news(economy(4), "2010Q1", "gdp").to_frame()
    close(frame["weight"][frame["series"] == "gdp"], [1.0])
    frame = early.news(economy(2), "2010-02", "rate").to_frame()
    close(frame["weight"][frame["kind"] == "release"], [0.0, 1.0])


def test_with_one_frequency_weights_are_the_fits_coefficients():
    data = dated(simulate(1))
    res = vr.AutoVARX(data[:-1], lags=1).fit()
    frame = res.news(data, data.index[-1] + 1, "b").to_frame()
    close(frame["weight"], res.members["levels"].coefs[0][1], 1e-6)
    close(frame["news"], data.iloc[-1] - res.forecast(1).iloc[0], 1e-6)


def test_growth_is_that_of_the_nowcast(early):
    later = early.apply(revised(2))
    news = later.news(early, "2010Q1", "gdp", annualize=True)
    growth = later.get_forecast(1).nowcast().growth(annualize=True).predicted_mean
    close(news.updated, growth.loc["2010Q1", "gdp"])
    assert "sales (revised)" in news.summary().as_text()
    bars = [x.get_width() for x in news.plot().axes[0].patches]
    close(sum(bars), news.revision)


@pytest.mark.slow
def test_the_path_stacks_each_steps_impacts_under_the_nowcast(early):
    vintages = {f"month {m}": economy(m) for m in (1, 2, 3)}
    path = early.news_path(vintages, "2010Q1", "gdp")
    each = [points(early.apply(x), "2010Q1", "gdp") for x in vintages.values()]
    close(path.forecasts, 100 * np.log(each))
    steps = path.to_frame().groupby("vintage")["impact"].sum()
    close(steps, path.forecasts.diff()[1:], 1e-6)
    top, bottom = path.plot({"sales": "Activity"}).axes
    close(top.lines[0].get_ydata(), path.forecasts)
    close(sum(x.get_height() for x in bottom.patches), steps.sum(), 1e-6)


def test_revisions_alone_come_after_the_data_that_were_fitted(early):
    later, asked = early.apply(revised(1)), ("2010Q1", "gdp")
    change = 100 * np.log(points(later, *asked) / points(early, *asked))
    for own, other in [
        (later, early),
        (early, later),
        (later, economy(1)),
        (early, revised(1)),
    ]:
        close(own.news(other, *asked).revision, change, 1e-6)


@pytest.mark.parametrize(("factor", "first"), [(1.01, "1980"), (1000.0, "1985")])
def test_a_new_base_year_changes_the_units_alone(early, factor, first):
    monthly, quarterly = economy(2)
    plain = early.apply([monthly, quarterly])
    monthly["sales"] /= factor
    later = early.apply([monthly[first:], factor * quarterly[first:]])
    ratios = later.forecast(4) / plain.forecast(4)
    close(ratios[["gdp", "sales", "rate"]], [[factor, 1 / factor, 1]] * 4, 1e-6)
    found, wanted = (x.news(early, "2010Q1", "gdp") for x in (later, plain))
    close(found.revision - wanted.revision, 100 * np.log(factor), 1e-5)
    parts = found.to_frame().groupby("kind")["impact"].sum()
    close(parts.sum(), found.revision)
    close(parts["units"], 100 * np.log(factor), 1e-5)


def test_a_few_values_cannot_show_a_new_base_year(early):
    monthly, quarterly = economy(2)
    with pytest.raises(vr.InputError, match="Give its whole history"):
        early.apply([monthly["2008":], 0.9 * quarterly["2008":]])
    quarterly["2008":] *= 0.999
    later = early.apply([monthly["2008":], quarterly["2008":]])
    close(later.forecast(2), early.apply([monthly, quarterly]).forecast(2))


def test_other_units_of_a_series_that_is_not_logged_are_noticed(early):
    monthly, quarterly = economy(2)
    with pytest.warns(vr.DataWarning, match="history of rate differs"):
        early.apply([monthly.assign(rate=100 * monthly["rate"]), quarterly])


def test_bad_requests_are_refused(early, endog, exog):
    refused = {
        "no value for 2010-02": ("2010-02", "gdp"),
        "spans several": ("2010", "gdp"),
        "gnp": ("2010Q1", "gnp"),
        "impact_date": ("soon", "gdp"),
    }
    for message, asked in refused.items():
        with pytest.raises(vr.InputError, match=message):
            early.news(economy(2), *asked)
    below = vr.AutoVARX(-endog[["tbilrate"]][:-1], lags=1).fit()
    with pytest.raises(vr.InputError, match="not above zero"):
        below.news(-endog[["tbilrate"]], "2009Q4", "tbilrate", growth=1)
    res = vr.AutoVARX(endog, exog, lags=1).fit()
    with pytest.raises(vr.InputError, match="has no news"):
        res.news(res, "2009Q4", "realgdp")
