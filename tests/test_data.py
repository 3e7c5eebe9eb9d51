"""What the constructor takes, and what it refuses."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import ARDL, AutoReg
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

import varx_ridge as vr
from tests.helpers import close, dated, lagged, simulate
from varx_ridge import InputError, RidgeVARX

VALUES = simulate(0, 60)


def test_lag_lists_and_lagged_exog_equal_ardl(endog, exog):
    model = RidgeVARX(
        endog["realgdp"], exog["unemp"], lags=[1, 4], exog_lags=[0, 2], trend="ct"
    )
    assert isinstance(model, TimeSeriesModel)
    ours = model.fit(lam=0)
    theirs = ARDL(endog["realgdp"], [1, 4], exog[["unemp"]], [0, 2], trend="ct").fit()
    assert list(ours.params.index) == [
        "const",
        "trend",
        "unemp",
        "L2.unemp",
        "L1.realgdp",
        "L4.realgdp",
    ]
    close(ours.params["realgdp"], theirs.params.iloc[[0, 1, 4, 5, 2, 3]])
    assert ours.coefs.shape == (4, 1, 1)
    assert not ours.coefs[1:3].any()


@pytest.mark.parametrize("trend", ["c", "n"])
def test_seasonals_follow_the_calendar(endog, trend):
    series = endog["realinv"]["1960Q1":]
    ours = RidgeVARX(series, lags=2, seasonal=True, trend=trend).fit(lam=0)
    theirs = AutoReg(series, 2, trend=trend, seasonal=True).fit()
    close(ours.params["realinv"], theirs.params)
    close(ours.forecast(6)["realinv"], theirs.forecast(6))
    peak = dated(VALUES[:, :1], start="1980-07")
    peak[peak.index.quarter == 4] += 20
    assert (
        RidgeVARX(peak, lags=0, seasonal=True).fit(lam=0).params["a"].idxmax()
        == "s(4,4)"
    )


def test_no_lags_is_a_regression(endog, exog):
    results = RidgeVARX(endog, exog, lags=0).fit(lam=0)
    close(
        results.params, np.linalg.lstsq(np.c_[np.ones(202), exog], endog, rcond=None)[0]
    )
    assert not results.irf(3).irfs[1:].any()
    for model in (RidgeVARX, vr.LassoVARX):
        assert model(endog, lags=0).fit(lam="aic").tuning.edge is None
    assert results.get_forecast(2, [[5, 2], [5, 2]]).se_mean.shape == (2, 4)
    assert "Lags:" in str(results.summary())
    assert results.irf(2).conf_int(orth=True)[0].shape == (3, 4, 4)


def test_lags_never_reach_across_a_gap():
    data = dated(VALUES)
    x, y = lagged(VALUES, 2)
    kept = ~np.isin(np.arange(2, 60), [30, 31, 32])
    holed = data.copy()
    holed.iloc[30, 1] = np.nan
    for frame in (holed, data.drop(data.index[30])):
        close(
            RidgeVARX(frame, lags=2, missing="drop").fit(lam=0).params,
            np.linalg.lstsq(x[kept], y[kept], rcond=None)[0],
        )
        for policy in ("raise", "trim"):
            with pytest.raises(
                InputError, match=r"(b|every series) at 1987Q3.*missing='drop'"
            ):
                RidgeVARX(frame, missing=policy)


def test_trim_cuts_ragged_ends():
    data = dated(VALUES)
    ragged = data.copy()
    ragged.iloc[:3, 0] = ragged.iloc[-2:, 2] = np.nan
    ours, expected = (
        RidgeVARX(ragged, missing="trim", trend="ct"),
        RidgeVARX(data[3:-2], trend="ct"),
    )
    pd.testing.assert_frame_equal(
        ours.fit(lam=1).forecast(2), expected.fit(lam=1).forecast(2)
    )


def without_freq(*args, **options):
    return pd.DatetimeIndex(list(pd.date_range(*args, periods=61, **options)))


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1990-01", periods=61, freq="M"),
        pd.date_range("1990-01-01", periods=61, freq="QS"),
        *(
            without_freq("1990-01-01", freq=f)
            for f in [
                "MS",
                "ME",
                "BME",
                "QE",
                "QS-MAR",
                "YS",
                "W-FRI",
                "D",
                "B",
                "15min",
            ]
        ),
        without_freq("1990-01-15", freq=pd.DateOffset(months=1)),
        without_freq("2021-03-01", freq="D", tz="Europe/Berlin"),
        without_freq("2021-03-27", freq="h", tz="Europe/Berlin"),
        pd.Index(np.arange(1950, 2011)),
        pd.Index(np.arange(1700, 2005, 5)),
    ],
    ids=lambda index: str(index[1]),
)
def test_forecasts_are_dated_in_either_direction(index):
    frame = pd.DataFrame(VALUES, index[:60])
    expected = RidgeVARX(VALUES).fit(lam=1).forecast(1)
    for data in (frame, frame.iloc[::-1]):
        forecast = RidgeVARX(data).fit(lam=1).forecast(1)
        assert forecast.index[0] == index[60]
        close(forecast, expected)
    with pytest.raises(InputError, match="missing"):
        RidgeVARX(frame.drop(frame.index[20:35]))


@pytest.mark.parametrize(
    ("labels", "following"),
    [
        ([f"{1980 + t // 4}Q{t % 4 + 1}" for t in range(60)], "1995Q1"),
        (
            [f"{1980 + t // 12}-{t % 12 + 1:02}-01" for t in range(60)],
            "1985-01-01 00:00:00",
        ),
        (1980 + np.arange(60) / 4, "1995Q1"),
        (1900.0 + np.arange(60), "1960"),
    ],
)
def test_dates_as_text_or_numbers(labels, following):
    assert (
        str(RidgeVARX(pd.DataFrame(VALUES, labels)).fit(lam=1).forecast(1).index[0])
        == following
    )
    assert (
        str(RidgeVARX(VALUES, dates=labels).fit(lam=1).forecast(1).index[0])
        == following
    )


def test_holidays_are_not_gaps():
    days = pd.bdate_range("2023-11-01", periods=63).drop(
        pd.to_datetime(["2023-11-23", "2023-12-25", "2024-01-01"])
    )
    for index in (days, days.to_period("D")):
        results = RidgeVARX(pd.DataFrame(VALUES, index), seasonal=True).fit(lam=1)
        assert (results.nobs, results.k_trend) == (59, 5)
        assert str(results.forecast(1).index[0])[:10] == "2024-01-29"


def test_dtypes_and_labels():
    numbers = np.round(VALUES * 10)
    columns = pd.MultiIndex.from_tuples([("us", "gdp"), ("us", "cpi"), ("uk", "gdp")])
    frame = pd.DataFrame(numbers, columns=columns).astype("Int64")
    flag = pd.Series(np.arange(60) % 3 == 0, name=7, dtype="boolean")
    results = RidgeVARX(frame, flag, exclude={("us", "cpi"): [("uk", "gdp")]}).fit(
        lam=1
    )
    plain = RidgeVARX(numbers.tolist(), flag.tolist(), exclude={"y2": ["y3"]}).fit(
        lam=1
    )
    close(results.params, plain.params)
    assert isinstance(plain.params, np.ndarray)
    assert isinstance(plain.forecast(1, [1]), np.ndarray)
    assert results.forecast(1, pd.DataFrame({7: [True]})).columns.equals(columns)
    assert results.irf(1).to_frame(impulse=("uk", "gdp"), alpha=None)[
        "impulse"
    ].unique().tolist() == ["uk_gdp"]


def test_exog_is_aligned_by_date(endog, exog, levels):
    expected = RidgeVARX(endog, exog).fit(lam=1).params
    for other in (
        exog.iloc[::-1],
        levels[["unemp", "infl"]],
        exog.to_timestamp(how="end"),
    ):
        close(RidgeVARX(endog, other).fit(lam=1).params, expected)
    close(RidgeVARX(endog.to_timestamp(), exog).fit(lam=1).params, expected)
    close(
        RidgeVARX(endog.iloc[::-1], exog.to_numpy()[::-1]).fit(lam=1).params, expected
    )


def test_undated_weights_are_refused_for_data_that_were_reordered(endog):
    weights = pd.Series(np.linspace(1, 2, len(endog)), endog.index)
    model = RidgeVARX(endog[::-1])
    close(
        model.fit(weights=weights[::-1]).params,
        RidgeVARX(endog).fit(weights=weights.to_numpy()).params,
    )
    with pytest.raises(InputError, match="give weights dates"):
        model.fit(weights=weights.to_numpy())


def test_results_never_change(endog):
    model = RidgeVARX(endog, lags=2)
    first = model.fit(lam=1)
    before = str(first.summary()), first.forecast(2), first.irf(2).irfs
    model.fit(lam=50, maxlags=4, trend="ct")
    endog.iloc[:] = 0.0
    for name in ("params", "sigma_u", "resid"):
        table = getattr(first, name)
        table.iloc[:] = 0.0
    first.coefs[:] = first.irf(2).irfs[:, :, :][:2] = 0
    assert str(first.summary()) == before[0]
    close(first.forecast(2), before[1])
    close(first.irf(2).irfs, before[2])


GOOD = dated(np.abs(VALUES) + 1)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (pd.concat([GOOD, GOOD.iloc[[4]]]), {}, "duplicate dates: 1981Q1"),
        (GOOD.set_axis(list("aab"), axis=1), {}, "duplicate names: a"),
        (GOOD.assign(b="x"), {}, "b is not numeric"),
        (GOOD.assign(b=GOOD.index.to_timestamp()), {}, "b is not numeric"),
        (GOOD.replace(GOOD.iloc[2, 1], np.inf), {}, "infinite in b at 1980Q3"),
        (GOOD.assign(c=4.0), {}, "c is constant"),
        (GOOD.assign(c=np.nan), {"missing": "drop"}, "c has no values"),
        (GOOD - 1.5, {"transform": "log"}, r"a is -.* at 19\d\dQ\d"),
        (GOOD[:5], {"lags": 4}, "Too few rows"),
        (GOOD, {"lags": 10**9}, "only 60 rows"),
        (GOOD, {"lags": [0, 1]}, "lags must be an integer, 1 or more"),
        (GOOD, {"lags": 2.5}, "lags must be an integer"),
        (GOOD, {"trend": "t"}, "trend must be one of"),
        (GOOD, {"transform": {"z": "log"}}, "transform names z"),
        (GOOD, {"transform": "sqrt"}, "'sqrt' is unknown"),
        (GOOD, {"exclude": {"a": ["L2.b"]}}, "'L2.b' is neither"),
        (GOOD, {"exog": GOOD[["a"]]}, "a is in both"),
        (GOOD, {"exog": np.ones(60)}, "x1 is constant"),
        (GOOD, {"exog": np.arange(50)}, "exog has 50 rows"),
        (GOOD, {"exog": pd.Series(np.arange(60.0))}, "cannot be aligned"),
        (GOOD, {"freq": "M"}, "freq='M' does not match"),
        (VALUES, {"seasonal": True}, "seasonal=4"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_data(data, options, message):
    with pytest.raises(InputError, match=message):
        RidgeVARX(data, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lam": -1}, "lam must be a finite, non-negative"),
        ({"lam": np.nan}, "lam must be a finite"),
        ({"lam": "cv"}, "'evidence'"),
        ({"penalty": "lasso"}, "'minnesota'"),
        ({"penalty": vr.Custom([1, 2])}, "shape"),
        ({"penalty": vr.Uniform(free="oil")}, "'oil' is neither"),
        ({"cov_type": "HC9"}, "cov_type must be"),
        ({"cov_kwds": {"maxlags": 3}}, "does not take maxlags"),
        ({"weights": -np.ones(60)}, "non-negative.*1980Q2"),
        ({"lam": 0, "maxlags": 20}, "Too few rows: 40 cannot determine 61"),
        ({"lam": vr.Rolling("2030Q1")}, "no rows to validate"),
    ],
)
def test_bad_fit_arguments(options, message):
    with pytest.raises(InputError, match=message):
        RidgeVARX(GOOD).fit(**options)


def test_fit_takes_no_positional_argument():
    with pytest.raises(TypeError):
        RidgeVARX(GOOD).fit(4)


def test_formula_transforms_and_categories_carry_to_the_future(levels):
    data = levels.assign(regime=np.where(levels.index.year % 3, "calm", "rough"))
    model = RidgeVARX.from_formula(
        "infl + tbilrate ~ center(np.log(unemp)) + C(regime)", data, lags=2
    )
    mean = np.log(data["unemp"]).mean()
    by_hand = np.c_[data["regime"] == "rough", np.log(data["unemp"]) - mean]
    expected = RidgeVARX(data[["infl", "tbilrate"]], by_hand, lags=2).fit(lam=1)
    future = pd.DataFrame({"regime": ["rough", "rough"], "unemp": [9.0, 8.0]})
    forecast = expected.forecast(2, np.c_[[1, 1], np.log([9, 8]) - mean])
    results = model.fit(lam=1)
    for each in (results, pickle.loads(pickle.dumps(results))):
        close(each.forecast(2, future), forecast)
    with pytest.raises(InputError, match="new"):
        results.forecast(2, future.assign(regime="new"))
    longer = results.append(
        future.assign(
            infl=forecast["infl"].to_numpy(), tbilrate=forecast["tbilrate"].to_numpy()
        )[:1]
    )
    close(longer.forecast(1, future[1:]), forecast[1:])


def test_formula_keeps_missing_rows_in_place(levels):
    levels.loc["1980Q1", "unemp"] = np.nan
    with pytest.raises(InputError, match="unemp at 1980Q1"):
        RidgeVARX.from_formula("infl ~ unemp", levels)
    assert RidgeVARX.from_formula(
        "infl ~ unemp - 1", levels, missing="drop"
    ).exog_names == ["unemp", "L1.infl"]


def test_adf_statistics_equal_tseries(levels):
    reference = pd.read_csv(
        Path(__file__).parent / "reference" / "tseries_adf_macrodata.csv"
    )
    for row in reference.itertuples():
        series = np.diff(levels[row.series], row.differences)
        found = vr.adf_precheck(
            series, regression="ct", maxlag=row.lags, autolag=None
        ).to_frame()
        close(found["statistic"].iloc[0], row.statistic)
        assert found["lags"].iloc[0] == row.lags


def test_precheck_finds_orders_and_cointegration():
    noise = np.random.default_rng(1).normal(size=(400, 4))
    walk = noise[:, 1].cumsum()
    data = dated(
        np.c_[noise[:, 0], walk, walk + noise[:, 2], noise[:, 3].cumsum().cumsum()], "M"
    )
    check = vr.adf_precheck(data, alpha=0.01)
    assert check.to_frame()["order"].tolist() == [0, 1, 1, 2]
    assert check.transform == {"a": "none", "b": "diff", "c": "diff", "d": "diff2"}
    assert check.cointegration_rank == 1
    assert "cointegration of rank 1 among b, c" in str(check.summary())
    auto = RidgeVARX(data, transform="auto")
    assert auto.fit(lam=1).transform == vr.adf_precheck(data).transform
    assert not auto.adf_precheck().to_frame()["order"].any()
