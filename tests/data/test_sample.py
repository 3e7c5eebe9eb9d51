"""Users' data, checked and labelled."""

import numpy as np
import pandas as pd
import pytest

from tests.helpers import close, dated, simulate
from varx_ridge import InputError, RidgeVARX

VALUES = simulate(0, 60)
GOOD = dated(np.abs(VALUES) + 1)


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
        (GOOD[:5], {"lags": 4}, "Too few observations"),
        (GOOD, {"lags": 10**9}, "only 60 observations"),
        (GOOD, {"lags": [0, 1]}, "lags must be an integer, 1 or more"),
        (GOOD, {"lags": 2.5}, "lags must be an integer"),
        (GOOD, {"trend": "t"}, "trend must be one of"),
        (GOOD, {"transform": {"z": "log"}}, "transform names z"),
        (GOOD, {"transform": "sqrt"}, "'sqrt' is unknown"),
        (GOOD, {"exclude": {"a": ["L2.b"]}}, "'L2.b' is neither"),
        (GOOD, {"exog": GOOD[["a"]]}, "a is in both"),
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
