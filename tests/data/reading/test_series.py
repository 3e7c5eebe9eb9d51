"""Files as people save them."""

import contextlib
import io
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varx_ridge as vr
from varx_ridge import FileFormatError, read_series

QUARTERS = pd.period_range("1999Q3", periods=5, freq="Q", name="date")
EXPECTED = pd.DataFrame(
    {"gdp": [1200.5, 1210.25, np.nan, 1250, 1261.75], "rate": [-0.5, 1, 2.125, 3, 4.0]},
    QUARTERS,
)
PLAIN = EXPECTED.to_csv(lineterminator="\n")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_series(path, **options)

    return read


def with_dates(labels):
    return EXPECTED.set_axis(pd.Index(labels, name="date")).to_csv()


def check(frame, expected=EXPECTED):
    pd.testing.assert_frame_equal(frame, expected, check_column_type=False)


LONG = (
    EXPECTED.reset_index().melt("date").assign(unit="index", flag=list("p" + " " * 9))
)
SPLIT = EXPECTED.set_axis(
    pd.MultiIndex.from_arrays(
        [QUARTERS.year, QUARTERS.quarter], names=["Year", "Quarter"]
    )
)
VARIANTS = {
    **{
        name: PLAIN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")
    },
    **{
        f"ends {end!r}": PLAIN.replace("\n", end)
        for end in ("\r\n", "\r", "\n\n", ",,\n")
    },
    **{f"sep {sep!r}": PLAIN.replace(",", sep) for sep in (";", "\t", "|", " , ")},
    "aligned": EXPECTED.reset_index().to_string(index=False),
    "decimal commas": "sep=;\n" + EXPECTED.to_csv(sep=";", decimal=","),
    "thousands": EXPECTED.to_csv(float_format="{:,}".format),
    "German thousands": EXPECTED.to_csv(
        sep=";", float_format=lambda x: f"{x:_}".replace(".", ",").replace("_", ".")
    ),
    "decorated": PLAIN.replace("-0.5", "(0.5)")
    .replace("2.125", "2.125 p")
    .replace("1250.0", "$1 250"),
    "title and notes": "Accounts, 1999 to 2000\nUpdated,2024-01-05\n\n"
    + PLAIN
    + "\nSource: a bureau, 2024\n",
    "units row": PLAIN.replace("rate\n", "rate\nUnits,bn,%\n"),
    "full-width": PLAIN.replace("-0.5", "－０．５"),
    "newest first": EXPECTED[::-1].to_csv(),
    **{
        f"missing {mark}": EXPECTED.to_csv(na_rep=mark)
        for mark in (".", "NA", "#N/A", ":", "..", "-", "n.a.")
    },
    **{
        f"dates {form}": with_dates(QUARTERS.strftime(form))
        for form in ("%Y-Q%q", "%Y Q%q", "Q%q %Y", "%Y:0%q", "%Yq%q")
    },
    **{
        f"days {form}": with_dates(QUARTERS.to_timestamp().strftime(form))
        for form in (
            "%Y-%m-%d",
            "%m/%d/%Y",
            "%d/%m/%Y",
            "%d.%m.%y",
            "%d %b %Y",
            "%Y%m%d",
            "%Y-%m-%d 00:00:00",
        )
    },
    "quarter ends": with_dates(QUARTERS.to_timestamp(how="end").strftime("%B %d, %Y")),
    "fractional years": with_dates(1999.5 + np.arange(5) / 4),
    "split": SPLIT.to_csv(),
    "split, years once": SPLIT.to_csv().replace("1999,4", ",4").replace("2000,2", ",2"),
    "long": LONG.to_csv(index=False),
    "across": EXPECTED.T.rename_axis("series").to_csv(),
    "row numbers": EXPECTED.reset_index().to_csv(),
    "R's row names": PLAIN.removeprefix("date,"),
    "JMulTi": "/* a comment, 1999\n*/\n<1999 Q3>\n"
    + EXPECTED.to_csv(sep=" ", index=False, na_rep="NaN"),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_variants(read, name):
    check(read(VARIANTS[name]))


def test_excel_and_stata(tmp_path):
    stamped = EXPECTED.to_timestamp()
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"About": ["Some words"]}).to_excel(
            book, sheet_name="README", index=False
        )
        stamped.to_excel(book, sheet_name="data", startrow=3, startcol=1)
    stamped.to_stata(tmp_path / "a.dta", convert_dates={"date": "tq"})
    check(read_series(tmp_path / "a.xlsx"))
    check(read_series(tmp_path / "a.dta"))


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        (["1979m11", "1979m12", "1980m1"], "1979-11"),
        (["1957:11", "1957:12", "1958:01"], "1957-11"),
        (["Nov-59", "Dec-59", "Jan-60"], "1959-11"),
        (["1990", "1991", "1992"], "1990"),
        (["2020-01-03", "2020-01-10", "2020-01-17"], "2019-12-28/2020-01-03"),
        (["2020-01-03", "2020-01-06", "2020-01-29"], "2020-01-03 00:00:00"),
    ],
)
def test_frequencies(read, labels, first):
    assert (
        str(read("when,x\n" + "".join(f"{label},1.5\n" for label in labels)).index[0])
        == first
    )


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        (
            "date,x\n01/02/2024,1\n01/03/2024,2\n",
            "dayfirst=",
            {"dayfirst": True},
            {"2024-02": 1, "2024-03": 2},
        ),
        (
            "date,x\n2020,9\n2020 Q1,1\n2020 Q2,2\n",
            "freq='Q'",
            {"freq": "Q"},
            {"2020Q1": 1, "2020Q2": 2},
        ),
        (
            "date,x\n1957:01,1\n1957:02,2\n",
            "freq='Q' or",
            {"freq": "M"},
            {"1957-01": 1, "1957-02": 2},
        ),
        (
            'date,x\n2020,"1,234"\n2021,"2,345"\n',
            "decimal=",
            {"decimal": "."},
            {"2020": 1234, "2021": 2345},
        ),
        (
            "date,x\n2020,1\n2021,oops\n2022,3\n",
            "Line 3 has 'oops' in x",
            {"na_values": "oops"},
            {"2020": 1, "2022": 3},
        ),
        (
            "date,geo,item,x\n2020,a,p,1\n2020,a,q,2\n2020,b,p,3\n2021,a,p,4\n",
            "series= with one or more of geo, item",
            {"series": ["geo", "item"]},
            {"2020": 1, "2021": 4},
        ),
    ],
)
def test_an_ambiguity_names_the_argument_that_settles_it(
    read, text, message, options, expected
):
    with pytest.raises(FileFormatError, match=message):
        read(text)
    assert {
        str(date): x for date, x in read(text, **options).iloc[:, 0].dropna().items()
    } == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("2000Q1", "2000Q7"), "Line 4 .*'2000Q7' is not a date"),
        (PLAIN.replace("1999Q3", "1999Q"), "Line 2 .*'1999Q' is not a date"),
        (PLAIN.replace("2000Q1", "1999Q4"), "1999Q4 has two rows"),
        (PLAIN.replace("rate", "gdp"), "Two columns are named gdp"),
        (PLAIN.replace("1200.5", "1200,5"), "Line 2 has more cells"),
        ("", "no table"),
        (b"\x00\x01\x02" * 9, "text"),
    ],
)
def test_damage_is_named(read, text, message):
    with pytest.raises(FileFormatError, match=message):
        read(text)


def test_doubts_are_warned_of(read):
    coded = EXPECTED.to_csv(na_rep="-999")
    with pytest.warns(vr.DataWarning, match=r"-999 in gdp.*na_values=\[-999\]"):
        read(coded)
    check(read(coded, na_values=[-999]))
    with pytest.warns(vr.DataWarning, match="guessed as cp1252"):
        assert (
            read(PLAIN.replace("gdp", "Löhne").encode("cp1252")).columns[0] == "Löhne"
        )
    assert (
        read(PLAIN.replace("gdp", "产出").encode("gbk"), encoding="gbk").columns[0]
        == "产出"
    )


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.sampled_from(list(VARIANTS.values())),
    st.integers(0, 999),
    st.binary(max_size=3),
    st.integers(0, 3),
)
def test_damaged_files_give_data_or_our_error(
    tmp_path_factory, content, place, junk, cut
):
    """A changed digit cannot be detected, but it must not disturb other lines."""
    content = content.encode() if isinstance(content, str) else content
    place %= len(content)
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(content[:place] + junk + content[place + cut :])
    with contextlib.suppress(FileFormatError), warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.DataWarning)
        frame = read_series(path)
        assert (frame.dtypes == "float64").all()
        assert frame.index.is_unique
        assert frame.index.is_monotonic_increasing
        if frame.index.equals(QUARTERS) and list(frame) == list(EXPECTED):
            changed = frame.fillna(0) != EXPECTED.fillna(0)
            assert (
                changed.any(axis=int(content != VARIANTS["across"].encode())).sum() <= 2
            )


def test_an_inflating_workbook_is_refused(tmp_path, monkeypatch):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(10**7))
    (tmp_path / "a.xlsx").write_bytes(buffer.getvalue())
    monkeypatch.setenv("VARX_RIDGE_MAX_GB", "0.01")
    with pytest.raises(vr.TooLargeError, match="10 MB of workbook"):
        read_series(tmp_path / "a.xlsx")
