"""Files as their publishers distribute them."""

import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import close, shared
from varx_ridge import read_fred, read_series

PUBLISHED = {
    "fred_qd.csv": ((268, 245), "1959Q1", "GDPC1", 3352.129),
    "fred_md.csv": ((805, 126), "1959-01", "RPI", 2583.56),
    "canada.csv": ((84, 4), "1980Q1", "e", 929.610513893698),
    "lutkepohl_e1.csv": ((92, 3), "1960Q1", "invest", 180),
    "kilian_oil.csv": ((419, 3), "1973-02", "d_production", 11.877264),
    "jorda_rules.csv": ((193, 3), "1955Q1", "FF", 1.343333324),
    "bike_sharing_hourly.csv": ((17379, 15), "2011-01-01 00:00", "cnt", 16),
    "pesigan_dat_p2.csv": ((1000, 3), "0", "V1", 1.1700636769983188),
    "as_published/fred_qd_2023.csv": ((259, 246), "1959Q1", "GDPC1", 3352.129),
    "as_published/fred_md_2019.csv": ((729, 128), "1959-01", "RPI", 2437.296),
    "as_published/e1.dat": ((92, 3), "1960Q1", "cons", 415),
    "as_published/fredgraph_dot_missing.csv": ((277, 2), "1947Q1", "CPIAUCSL", 21.7),
    "as_published/fredgraph_observation_date.csv": (
        (312, 2),
        "1999-12",
        "FEDFUNDS",
        5.3,
    ),
    "as_published/bundesbank_usd_eur_daily.csv": (
        (8505, 1),
        "1999-01-01",
        "BBEX3.D.USD.EUR.BB.AC.000",
        1.1789,
    ),
    "as_published/eurostat_namq_10_gdp_linear.csv": (
        (197, 40),
        "1975Q1",
        "AT",
        54223.6,
    ),
    "as_published/worldbank_gdp_growth_wide.csv": (
        (57, 264),
        "1960",
        "Zimbabwe",
        6.31615726938115,
    ),
    "as_published/us_macro_quarterly.xlsx": ((228, 9), "1957Q1", "GDPC96", 2851.778),
    "as_published/lutkepohl2.dta": ((92, 9), "1960Q1", "inv", 180),
    "as_published/bls_cpi_years_by_months.xlsx": ((297, 1), "2000-01", "value", 168.8),
    "as_published/shiller_2024_cut.xlsx": ((240, 19), "1871-01", "P", 4.44),
    "as_published/statcan_cpi_raw.csv": ((132, 15), "2013-01", "Food", 131.6),
    "as_published/frb_h15_ddp.csv": (
        (1000, 11),
        "1962-01-02 00:00:00",
        "RIFLGFCY01_N.B",
        3.22,
    ),
}


def test_fred_codes(tmp_path):
    rows = "".join(
        f"{month}/1/2000," + ",".join([str(month**2)] * 7) + "\n"
        for month in range(1, 13)
    )
    (tmp_path / "md.csv").write_text(
        "sasdate,a,b,c,d,e,f,g\nTransform:,1,2,3,4,5,6,7\n" + rows + "1/1/2001,1\n,,,\n"
    )
    expected = [9, 5, 2, np.log(9), np.log(9 / 4), np.log(9 / 16), 9 / 4 - 4]
    close(read_fred(tmp_path / "md.csv").loc["2000-03"], expected)
    raw = read_fred(tmp_path / "md.csv", transform=False)
    with pytest.warns(vr.DataWarning, match="determines it exactly"):
        model = vr.RidgeVARX(
            raw[["b", "e"]], transform=raw.attrs["transform"], missing="trim", lags=0
        )
    assert model.fit(lam=0).transform == {"b": "diff", "e": "logdiff"}


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_published_files(name):
    shape, start, column, first = PUBLISHED[name]
    frame = read_series(shared(f"data/{name}"))
    assert (frame.shape, str(frame.index[0]), frame[column].dropna().iloc[0]) == (
        shape,
        start,
        first,
    )


def test_published_files_that_need_a_word():
    path = shared("data/as_published/ons_gdp_abmi.csv")
    assert read_series(path, freq="Q")["ABMI"]["2024Q3"] == 639452
    assert read_series(path, freq="Y")["ABMI"]["1948"] == 422621
    path = shared("data/as_published/GK2015_Data.xlsx")
    with pytest.warns(vr.DataWarning, match="123456789 in ff4_tc"):
        read_series(path)
    data = read_series(path, na_values=[123456789])
    results = vr.RidgeVARX(data[["gs1", "logcpi", "logip", "ebp"]], lags=12).fit(lam=0)
    irf = results.irf(36, identification=vr.Instrument(data["ff4_tc"]["1991":], "gs1"))
    assert irf.diagnostics["first_stage_f"] == pytest.approx(21.5, abs=0.2)
    assert irf.irfs[0, 3, 0] > 0 > irf.irfs[24, 2, 0]


@pytest.mark.filterwarnings("ignore::varx_ridge.VARXWarning")
@pytest.mark.slow
def test_gaps_in_published_files():
    bikes = read_series(shared("data/bike_sharing_hourly.csv"))
    with pytest.raises(vr.InputError, match="and 162 more"):
        vr.RidgeVARX(bikes["cnt"])
    daily = read_series(
        shared("data/as_published/bundesbank_usd_eur_daily.csv")
    ).dropna()
    assert vr.RidgeVARX(daily).fit(lam=0).nobs == len(daily) - 1
    data = read_fred(shared("data/fred_md.csv"), transform=False)
    forecast = (
        vr.RidgeVARX(data, transform=data.attrs["transform"], missing="drop")
        .fit()
        .get_forecast(2)
    )
    assert str(forecast.dates[0]) == "2026-02"
    assert 4 < forecast.filled.loc["2025-10", "UNRATE"] < 5
