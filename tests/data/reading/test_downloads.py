"""Layouts of statistical offices and data vendors, with invented values."""

import gzip
import io
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import close, shared

PLAIN = "date,x\n2011,1.5\n2012,2.5\n2013,4.5\n"


@pytest.fixture
def read(tmp_path):
    def from_content(content, name="a.csv", **options):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / name).write_bytes(data)
        return vr.read_series(tmp_path / name, **options)

    return from_content


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def test_a_dash_that_may_be_zero_is_asked_about(read):
    text = "year;strikes\n2011;12\n2012;–\n2013;3\n2014;9\n"
    with pytest.warns(vr.DataWarning, match="strikes .* zero_values"):
        read(text)
    assert read(text, zero_values="–")["strikes"].tolist() == [12, 0, 3, 9]
    assert read(text, na_values="–")["strikes"].isna().sum() == 1
    for cells in (["-", "-", "1", "6"], ["+0,5", "+0,8", "-", "+0,6"]):
        with pytest.warns(vr.DataWarning, match="may mean zero"):
            read(
                "\n".join(["year;x", *(f"{2011 + j};{x}" for j, x in enumerate(cells))])
            )
    assert read("year;x\n2011;-\n2012;101\n2013;103\n2014;104")["x"].count() == 3


@pytest.mark.parametrize(
    ("header", "row", "name"),
    [
        (
            "AREA;UNIT;DECIMALS;TIME_PERIOD;OBS_VALUE;UNIT_MULT",
            "N;%;{0};{1};{0},25;0",
            "OBS_VALUE",
        ),
        (
            "REF_DATE,GEO,UOM_ID,VECTOR,VALUE,SYMBOL",
            "{1},North,17,v42,{0}.25,",
            "North",
        ),
        ("Date,Country,Value", "{1},Peru,{0}.25", "Peru"),
        ("Date,Source,Series ID,Value", "{1},Census,POP,{0}.25", "POP"),
    ],
)
def test_a_long_table_of_one_series_has_one_column_under_its_name(
    read, header, row, name
):
    frame = read("\n".join([header, *(row.format(j, 2010 + j) for j in (1, 2, 3))]))
    assert frame.to_dict("list") == {name: [1.25, 2.25, 3.25]}


def test_attributes_are_known_by_the_layout_and_other_columns_stay(read):
    header = "REF_DATE,Product,COORDINATE,VALUE,DECIMALS"
    rows = [
        f"{t},{x},1.{j},{t % 10}.5,{j}"
        for t in (2011, 2012)
        for j, x in enumerate("ab")
    ]
    assert list(read("\n".join([header, *rows]))) == ["a", "b"]
    text = "date,unit,obs_value,peg\n2011,%,1.5,7\n2012,%,2.5,7\n"
    assert list(read(text)) == ["obs_value", "peg"]
    assert list(read(text, value="obs_value")) == ["obs_value"]


@pytest.mark.parametrize("flag", ["m", "bn", "e|C", "bdm"])
def test_in_eurostats_layout_all_letters_are_flags(read, flag):
    text = (
        f"unit,geo\\TIME_PERIOD\t2011 \t2012 \t2013 \nPC,AA\t1.5 \t2.5 {flag}\t3 {flag}"
    )
    assert read(text).iloc[:, 0].tolist() == [1.5, 2.5, 3]


def test_one_decimal_comma_among_many_words_is_no_separator(read):
    rows = [f"{'Some words;' * 12}{2010 + j};{j},5" for j in (1, 2, 3)]
    header = ";".join([*"abcdefghijkl", "year", "x"])
    assert read("\n".join([header, *rows]))["x"].tolist() == [1.5, 2.5, 3.5]


def test_a_series_that_begins_after_thousands_of_rows_keeps_its_name(read):
    columns = pd.MultiIndex.from_product([["Bid", "Ask"], ["old", "new"]])
    days = pd.bdate_range("2001-01-01", periods=2000, name="Date")
    frame = pd.DataFrame(np.arange(8000).reshape(-1, 4) / 8, days, columns)
    frame.iloc[:1990, 1::2] = np.nan
    found = read(frame.to_csv())
    assert list(found) == ["Bid_old", "Bid_new", "Ask_old", "Ask_new"]
    assert found["Ask_new"].count() == 10


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((f"2.5 {flag}", 2.5) for flag in ("i", "s", "n", "bdeu", "pe")),
        *((mark, np.nan) for mark in (".....", "....", "……", ": bcm", ": @C")),
    ],
)
def test_flags_and_dots(read, cell, value):
    np.testing.assert_equal(read(PLAIN.replace("2.5", cell))["x"].iloc[1], value)


@pytest.mark.parametrize("cell", ["2.5 kg", "12 dec", "2.5 mn", "2.5 bn", "9 S"])
def test_words_are_not_flags(read, cell):
    with pytest.raises(vr.FileFormatError, match="not a number"):
        read(PLAIN.replace("2.5", cell))


@pytest.mark.parametrize(
    "below",
    ["\n2011-2013,2.8", "Mean since 2012,3.5", "Past 2 years,3.5", "2011-2013,2.8"],
)
@pytest.mark.filterwarnings("ignore:Line .* was left out:varx_ridge.DataWarning")
def test_averages_under_a_table_are_left_out(read, below):
    assert read(PLAIN + below)["x"].tolist() == [1.5, 2.5, 4.5]
    for label in ("2O14", "2014 (Estimate)"):
        with pytest.raises(vr.FileFormatError, match="is not a date"):
            read(f"{PLAIN}{label},1.5")


@pytest.mark.parametrize(
    "dates",
    [
        ["2010/ 7- 9.", "10-12.", "2011/ 1- 3.", "4- 6."],
        ["Jul-Sep 2010", "Oct-Dec 2010", "Jan-Mar 2011", "Apr-Jun 2011"],
        ["2010 July to September", "October to December", "2011 Jan-Mar", "Apr-Jun"],
        ["7-9/2010", "10-12/2010", "1-3/2011", "4-6/2011"],
        ["2010 Q3", "Q4", "2011 Q1", "Q2"],
    ],
)
def test_quarters_as_spans_of_months_and_without_their_year(read, dates):
    frame = read("\n".join([",x", *(f"{x},{j}.5" for j, x in enumerate(dates))]))
    assert frame.index.equals(pd.period_range("2010Q3", "2011Q2", freq="Q"))


@pytest.mark.parametrize(
    "dates",
    [
        ["2010 Oct-Dec", "2010 Jan-Mar", "2011 Apr-Jun", "2011 Jul-Sep"],
        ["2011 Q1", "Q4", "Q3", "2010 Q2"],
        ["Jan-Mar 2011", "Feb-Apr 2011", "Mar-May 2011", "Apr-Jun 2011"],
    ],
)
def test_falling_or_overlapping_quarters_are_not_guessed(read, dates):
    with pytest.raises(vr.FileFormatError):
        read("\n".join(["date,x", *(f"{x},{j}.5" for j, x in enumerate(dates))]))


def test_archives(read, monkeypatch):
    wanted, other = read(PLAIN), PLAIN.replace("x", "y")
    assert read(gzip.compress(PLAIN.encode()), "a.csv.gz").equals(wanted)
    assert read(zipped({"d/a.csv": PLAIN, "a_MetaData.csv": other}), "a.zip").equals(
        wanted
    )
    both = zipped({"a.csv": PLAIN, "b.csv": other})
    assert list(read(both, "a.zip", sheet="b.csv")) == ["y"]
    with pytest.raises(vr.FileFormatError, match=r"a\.csv, b\.csv. Name one in sheet="):
        read(both, "a.zip")
    with pytest.raises(vr.FileFormatError, match="It holds a"):
        read(zipped({"a.csv": PLAIN}), "a.zip", sheet="b.csv")
    with pytest.raises(vr.FileFormatError, match="not a readable gzip"):
        read(gzip.compress(PLAIN.encode())[:-9], "a.gz")
    monkeypatch.setenv("VARX_RIDGE_MAX_GB", "0.01")
    for bomb in (gzip.compress(b"1" * 10**7), zipped({"a.csv": "1" * 10**7})):
        with pytest.raises(vr.TooLargeError):
            read(bomb)


def test_a_workbooks_properties_are_not_read(read):
    pd.read_csv(io.StringIO(PLAIN)).to_excel(book := io.BytesIO(), index=False)
    with zipfile.ZipFile(book) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    broken = zipped(files | {"docProps/core.xml": "<not even XML"})
    assert read(broken, "a.xlsx").equals(read(PLAIN))
    assert read(zipped({"a.xlsx": broken}), "a.zip", sheet=0).equals(read(PLAIN))


def test_a_missing_extra_gives_the_command(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlrd", None)
    with pytest.raises(vr.FileFormatError, match="pip install"):
        read(b"\xd0\xcf\x11\xe0", "a.xls")


def test_an_xls_file():
    frame = vr.read_series(shared("data/as_published/fred_dgs10.xls"))
    assert (list(frame), len(frame), str(frame.index[0])) == (["DGS10"], 249, "1962Q1")
    close(frame.iloc[0], [4.01629032258])
