"""What is logged, differenced and taken for seasonal."""

import numpy as np
import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import dated, shared, simulate
from varx_ridge import AutoVARX, InputError
from varx_ridge.data.decisions import decide


def decided(data, **options):
    model = AutoVARX(data, **options)
    return decide(model.definition.sample, model.options)


def chosen(data, kind, **options):
    advice = getattr(decided(data, **options), kind)
    return [name for name, each in zip(data, advice, strict=True) if each.yes]


@pytest.mark.parametrize("end", ["1981", "2000", "2009"])
@pytest.mark.parametrize("unit", [0.01, 100])
def test_levels_are_logged_and_rates_are_not(levels, end, unit):
    data = unit * levels[["realgdp", "cpi", "m1", "tbilrate", "unemp", "infl"]][:end]
    assert chosen(data, "log") == ["realgdp", "cpi", "m1"]


def test_a_log_is_not_logged_again(levels):
    assert chosen(100 * np.log(levels[["realgdp", "realcons", "pop"]]), "log") == []


@pytest.mark.slow
def test_no_published_interest_rate_is_logged():
    data = vr.read_fred(shared("data/fred_md.csv"), transform=False)
    rates = data[["FEDFUNDS", "TB3MS", "GS1", "GS10", "AAA", "BAA", "UNRATE"]]
    for end in range(1985, 2026, 5):
        assert chosen(rates[: str(end)], "log") == []


@pytest.mark.parametrize("rows", [40, 300])
def test_only_persistent_series_are_differenced(rows):
    found = []
    for seed in range(40):
        noise = np.random.default_rng(seed).standard_normal((rows, 2))
        data = dated(np.column_stack([noise[:, 0], noise[:, 1].cumsum()]))
        found.append([each.yes for each in decided(data).difference])
    noise, walk = np.mean(found, axis=0)
    assert noise < 0.1
    assert walk > 0.9


@pytest.mark.slow
@pytest.mark.parametrize(("freq", "period"), [("Q", 4), ("M", 12), ("D", 7)])
def test_seasons_are_found_where_they_are(freq, period):
    for seed in range(10):
        data = dated(simulate(seed, 120), freq)
        assert decided(data).period == decided(data.cumsum()).period == 0
        data["b"] += 3 * (np.arange(120) % period < period / 2)
        data.iloc[50] += 40
        assert decided(data).period == {period: "dummies"}
        assert decided(data).absent == [[period], [], [period]]


def test_lags_fit_the_rows_the_series_and_the_gaps():
    y = np.random.default_rng(0).standard_normal((300, 120))
    monthly = pd.DataFrame(y, pd.period_range("1990-01", periods=300, freq="M"))
    holed = monthly.iloc[:, :2].copy()
    holed.iloc[::10] = np.nan
    cases = [monthly.iloc[:, :2], monthly.iloc[:30, :2], monthly, holed]
    assert [len(decided(each).lags) for each in cases] == [12, 5, 4, 3]


def test_wishes_overrule(levels):
    data = levels[["realgdp", "cpi", "unemp"]]
    for option, logged in [
        (True, list(data)),
        (False, []),
        ("unemp", ["unemp"]),
        (["cpi"], ["cpi"]),
        ({"cpi": False, "unemp": True}, ["realgdp", "unemp"]),
    ]:
        assert chosen(data, "log", log=option) == logged
    assert chosen(data, "difference", difference={"cpi": False}) == ["realgdp", "unemp"]
    found = decided(data, lags=[1, 4], seasonal=True)
    assert (found.lags, found.period) == ((1, 4), 4)
    with pytest.raises(InputError, match="log names gdp"):
        AutoVARX(data, log=["gdp"])
    with pytest.raises(InputError, match="infl is 0 at 1959Q1"):
        AutoVARX(levels[["infl"]], log=True)
