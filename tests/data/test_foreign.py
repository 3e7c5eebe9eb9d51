"""Frames of other libraries give what the same frame in pandas gives."""

import datetime

import pandas as pd
import polars as pl
import pytest

import varx_ridge as vr
from tests.helpers import close, economy


def in_polars(frame, dates=lambda index: list(index.to_timestamp().date)):
    columns = {name: x.to_numpy() for name, x in frame.items()}
    return pl.DataFrame(columns | {"when": dates(frame.index)}).fill_nan(None)


@pytest.mark.parametrize(
    "convert",
    [
        in_polars,
        lambda x: in_polars(x).lazy(),
        lambda x: in_polars(x).reverse(),
        lambda x: in_polars(x, lambda index: list(index.astype(str))),
        lambda x: in_polars(x).with_columns(
            pl.col("when").cast(pl.Datetime).dt.replace_time_zone("Asia/Tokyo")
        ),
    ],
)
def test_names_and_dates_survive_and_exog_is_matched_by_them(endog, exog, convert):
    theirs = vr.RidgeVARX(convert(endog[:-2]), convert(exog[:-2])).fit(lam=0)
    ours = vr.RidgeVARX(endog[:-2], exog[:-2]).fit(lam=0)
    pd.testing.assert_frame_equal(theirs.params, ours.params)
    found = theirs.forecast(2, convert(exog.iloc[-2:, ::-1]))
    close(found, ours.forecast(2, exog[-2:]))
    assert str(found.index[-1])[:7] in ("2009-07", "2009Q3")


def test_other_calls_take_them(endog, exog):
    table, rate = in_polars(endog), pl.Series("tbilrate", [1.0, None, 2.0])
    res, plain = (vr.RidgeVARX(x[:-2]).fit(lam=0) for x in (table, endog))
    close(res.append(table[-2:]).forecast(1), plain.append(endog[-2:]).forecast(1))
    wanted = plain.get_forecast(3, given={"tbilrate": rate.to_numpy()}).predicted_mean
    for given in (rate.to_frame(), {"tbilrate": rate}):
        close(res.get_forecast(3, given=given).predicted_mean, wanted)
    formulas = [
        vr.RidgeVARX.from_formula("realgdp ~ tbilrate", x) for x in (table, endog)
    ]
    close(*(x.fit(lam=0).params for x in formulas))
    assert list(vr.adf_precheck(table).to_frame().index) == list(endog)
    dated = vr.RidgeVARX(table["realgdp"], dates=table["when"]).fit()
    assert dated.forecast(1).index[0].date() == datetime.date(2009, 10, 1)


def test_without_dates_rows_go_by_position(endog, exog):
    bare = in_polars(exog).drop("when")
    res = vr.RidgeVARX(endog, bare["unemp"]).fit(lam=0)
    pd.testing.assert_frame_equal(
        res.params, vr.RidgeVARX(endog, exog["unemp"]).fit(lam=0).params
    )
    with pytest.raises(vr.InputError, match="the same rows"):
        vr.RidgeVARX(bare["infl"][20:], bare["unemp"])
    late = pl.Series(range(len(bare))) > 50
    assert (
        vr.RidgeVARX.from_formula("infl ~ unemp", bare, late).fit().nobs
        == len(bare) - 52
    )


def test_dates_hold_in_a_scenario_and_in_a_later_vintage(endog):
    auto = vr.AutoVARX(endog[:-3], lags=1).fit()
    path = endog[["tbilrate"]][-2:]
    found = auto.get_forecast(3, given={"tbilrate": in_polars(path)}).predicted_mean
    close(found["tbilrate"][-2:], path["tbilrate"])
    pd.testing.assert_frame_equal(
        auto.apply(in_polars(endog)).forecast(1), auto.apply(endog).forecast(1)
    )


@pytest.mark.slow
def test_two_frequencies_and_their_vintages():
    theirs, ours = (
        vr.AutoVARX(list(map(in_polars, economy(1)))).fit(),
        vr.AutoVARX(economy(1)).fit(),
    )
    vintages = {month: economy(month) for month in (1, 2)}
    converted = {key: list(map(in_polars, x)) for key, x in vintages.items()}
    paths = (
        theirs.news_path(converted, "2010Q1", "gdp"),
        ours.news_path(vintages, "2010Q1", "gdp"),
    )
    close(*(x.forecasts for x in paths))


def test_anything_with_to_pandas_is_taken_and_two_date_columns_are_refused(endog):
    class Other:
        def to_pandas(self):
            return endog.reset_index(names="date")

    assert vr.RidgeVARX(Other()).fit().forecast(1).index[0] == endog.index[-1] + 1
    with pytest.raises(vr.InputError, match="when is not numeric"):
        vr.RidgeVARX(in_polars(endog).with_columns(released=pl.col("when")))
