"""Publishers' layouts and ways of writing dates, with the values that they hold."""

import numpy as np
import pandas as pd
import pytest

from varx_ridge import DataWarning, FileFormatError, InputError, read_series
from varx_ridge.data.time.dates import parse_dates

pytestmark = pytest.mark.filterwarnings("error::varx_ridge.DataWarning")
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


@pytest.fixture
def read(tmp_path):
    def read(content, kind="csv", **options):
        path = tmp_path / f"data.{kind}"
        if kind == "xlsx":
            pd.DataFrame(content).to_excel(path, header=False, index=False)
        elif isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            pd.DataFrame(content, dtype=object).to_csv(path, header=False, index=False)
        return read_series(path, **options)

    return read


def check(frame, start, **columns):
    count = len(next(iter(columns.values())))
    index = pd.period_range(pd.Period(start), periods=count, name="date")
    expected = pd.DataFrame(columns, index, dtype=float)
    pd.testing.assert_frame_equal(frame, expected, check_column_type=False)


@pytest.mark.parametrize("layout", ["csv", "xlsx", "newest first", "transposed"])
@pytest.mark.parametrize(
    "headings",
    [
        MONTHS,
        "Jan. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ENE FEB MAR ABR MAY JUN JUL AGO SEP OCT NOV DIC",
        "1 2 3 4 5 6 7 8 9 10 11 12",
        "M01 M02 M03 M04 M05 M06 M07 M08 M09 M10 M11 M12",
        "Q1 Q2 Q3 Q4",
        "I II III IV",
        "Jan-Mar Apr-Jun Jul-Sep Oct-Dec",
        "Mar Jun Sep Dec",
    ],
)
def test_years_by_seasons(read, headings, layout):
    size = len(headings.split())
    values = [i + 0.5 for i in range(2 * size + 1)]
    cells = values + [None] * (size - 1)
    rows = [[2020 + y, *cells[size * y : size * (y + 1)], 7.25] for y in range(3)]
    rows = [
        ["Year", *headings.split(), "Annual"],
        *(rows[::-1] if layout == "newest first" else rows),
    ]
    if layout == "transposed":
        rows = list(zip(*rows, strict=True))
    frame = read(rows, "xlsx" if layout == "xlsx" else "csv")
    check(frame, "2020-01" if size == 12 else "2020Q1", value=values)


def test_years_by_seasons_with_labels(read):
    text = (
        "Item,Code,Year,Q1,Q2,Q3,Q4\na,11,2020,1,2,3,4\na,11,2021,5,,,\n"
        "b,12,2020,6,7,8,9\nb,12,2021,10,,,\n"
    )
    check(read(text), "2020Q1", a=[1, 2, 3, 4, 5], b=[6, 7, 8, 9, 10])


def test_a_column_beside_the_seasons_is_reported(read):
    with pytest.warns(DataWarning, match="quarters: weight"):
        read("Year,Q1,Q2,Q3,Q4,weight\n2020,1,2,3,4,9\n2021,5,6,7,8,9\n")


@pytest.mark.parametrize(
    "names", ["M1,M2,M3,M4", "Q1,Q2,Q3,Q4,Q5", "1,2,3,4,5", "MAR,SET,USA,DEU,FRA"]
)
def test_series_named_like_seasons(read, names):
    row = ",1.5" * len(names.split(","))
    assert list(read(f"year,{names}\n2020{row}\n2021{row}\n")) == names.split(",")


DATES = {
    "1871.08 1871.09 1871.1 1871.11 1871.12 1872.01": "1871-08",
    "1871.8 1871.9 1871.10 1871.11 1871.12 1872.1": "1871-08",
    "187111 187112 187201 187202": "1871-11",
    "1960.3 1960.4 1961.1 1961.2": "1960Q3",
    "18713 18714 18721 18722": "1871Q3",
    "1960.5 1960.75 1961 1961.25": "1960Q3",
    "1960.83 1960.92 1961 1961.08": "1960-11",
    "2000-01 2000-04 2000-07 2000-10": "2000Q1",
    "200003 200006 200009 200012 200103": "2000Q1",
    "Mar-2000 Jun-2000 Sep-2000": "2000Q1",
    "2000-01 2001-01 2002-01": "2000",
    "2000Q4 2001Q4 2002Q4": "2000",
    "2000-T3 2000-T4 2001-T1*": "2000Q3",
    "Okt-2000 Nov-2000 Dez-2000": "2000-10",
}


@pytest.mark.parametrize("way", ["date", "", "when", "across", "xlsx"])
@pytest.mark.parametrize("dates", DATES)
def test_dates(read, dates, way):
    labels = dates.split()
    values = [i + 0.5 for i in range(len(labels))]
    if way == "xlsx":
        labels = [float(x) if x.replace(".", "").isdigit() else x for x in labels]
    rows = [("" if way == "xlsx" else way, "x"), *zip(labels, values, strict=True)]
    frame = read(
        list(zip(*rows, strict=True)) if way == "across" else rows,
        "xlsx" if way == "xlsx" else "csv",
        date=way if way == "when" else None,
    )
    check(frame, DATES[dates], x=values)


def test_single_precision_dates_in_stata(tmp_path):
    dates = np.float32([1871.09, 1871.1, 1871.11])
    pd.DataFrame({"date": dates, "x": [4, 2, 3]}).to_stata(
        tmp_path / "a.dta", write_index=False
    )
    check(read_series(tmp_path / "a.dta"), "1871-09", x=[4, 2, 3])


@pytest.mark.parametrize("text", ["1871.01", "1960.1", "18711", "187101"])
def test_models_do_not_take_numbers_for_dates(text):
    with pytest.raises(InputError, match="not a date"):
        parse_dates([text])


def test_factors_with_an_annual_block(read):
    text = (
        "Made from the 202312 database.\n\n,Mkt-RF,SMB\n"
        "192611,  2.5,  1\n192612,  2.6,  2\n192701,  -0.1,  3\n\n"
        " Annual Factors: January-December \n,Mkt-RF,SMB\n"
        "  1927,  29.4,  4\n  1928,  35.3,  5\n\nCopyright 2023\n"
    )
    with pytest.raises(FileFormatError, match="freq='Y' or freq='M'"):
        read(text)
    check(read(text, freq="M")[["SMB"]], "1926-11", SMB=[1, 2, 3])
    check(read(text, freq="Y")[["SMB"]], "1927", SMB=[4, 5])


@pytest.mark.parametrize(
    ("dates", "start"),
    [
        (["1,871.09", "1,871.10"], "1871-09"),
        (["1.87109E+03", "1.8711E+03"], "1871-09"),
        (["2019.0", "2020.0"], "2019"),
    ],
)
def test_dates_formatted_as_numbers(read, dates, start):
    check(read([("date", "x"), *zip(dates, [5, 3], strict=True)]), start, x=[5, 3])


def test_a_first_row_without_a_date_is_reported(read):
    with pytest.warns(DataWarning, match="Line 2 .* no date"):
        read("date,x\n,1.5\n2020Q2,2.5\n2020Q3,3.5\n")


def test_unnamed_days(read):
    frame = read(",x\n19260701,1\n19260702,2\n19260706,4\n19260707,3\n")
    assert frame["x"]["1926-07-06"] == 4
    with pytest.warns(DataWarning, match="Column 1 .* looks like dates"):
        read(",x\n36526,1\n36557,2\n36586,4\n")


def test_codes_units_and_footnotes_across(read):
    text = (
        "Code,Product 1,Base,2000Q1,2000Q2,2000Q3\n,,,2002=100,,\n,,,(1),,(2)\n"
        "111,Food 2,2010,1,2,3\n112,Top 10,2010,4,5,6\n"
        'Footnotes:\n1,"A note"\n2,"More"\n'
    )
    check(read(text), "2000Q1", **{"Food": [1, 2, 3], "Top 10": [4, 5, 6]})


def test_years_over_quarters(read):
    check(
        read("Item,2000,,,,2001\n,Q1,Q2,Q3,Q4,Q1\na,1,2,3,4,5\n"),
        "2000Q1",
        a=[1, 2, 3, 4, 5],
    )


@pytest.mark.parametrize("fields", ["Close,Close,Open,Open", "Close,,Open,"])
@pytest.mark.parametrize("date", [None, "Date"])
def test_field_over_ticker(read, fields, date):
    frame = read(
        f"Price,{fields}\nTicker,A,B,A,B\nDate,,,,\n2020,1,2,3,4\n2021,5,6,7,8\n",
        date=date,
    )
    check(frame, "2020", Close_A=[1, 5], Close_B=[2, 6], Open_A=[3, 7], Open_B=[4, 8])


def test_text_and_numbers_in_a_workbook(read):
    rows = [["date", "a", "b"], ["2020Q1", "1.234,5", 1.234], ["2020Q2", "1.234", 2.5]]
    check(read(rows, "xlsx"), "2020Q1", a=[1234.5, 1234], b=[1.234, 2.5])


def test_scaled_numbers_and_maturities(read):
    frame = read('Date,Price,Vol.\n2022,"4,697.24",199.65K\n2021,5,1.2M\n2020,6,2B\n')
    check(frame, "2020", Price=[6, 5, 4697.24], **{"Vol.": [2e9, 1.2e6, 199650]})
    assert list(read("date,tenor,x\n2020,3M,1\n2020,6M,2\n2021,3M,3\n2021,6M,4\n")) == [
        "3M",
        "6M",
    ]


def test_a_code_is_counted_in_every_column(read):
    with pytest.warns(DataWarning, match=r"-999 in a \(2 values\), b \(1 value\) "):
        read("date,a,b\n2020,1,-999\n2021,-999,-4000\n2022,-999,5000\n2023,2,0\n")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,x\n", {}, "only a header"),
        ("t,x\n1,5\n2,6\n", {"date": "t"}, "'t'.* line 2, cannot be read as dates"),
        ("date,x\n1960.37,5\n1960.71,6\n", {}, "cannot be read as dates"),
        ("ym,x\n187110,1\n187111,2\n187113,3\n187201,4\n", {}, "Line 4 .*'187113'"),
        ("Year,1,2,3,4\n2020,1,2,3,4\n2021,5,6,7,8\n", {}, "freq='Q' for quarters"),
        ("Year,Q3,Q4,Q1,Q2\n2020,1,2,3,4\n2021,5,6,7,8\n", {}, "turn of a year"),
        ("date,x\n2020,5.1\n2021,5.4B\n", {}, "Line 3 .* billions or a flag"),
        ("date,x\n2020-01-01,5\n2020-02-01,6\n", {"freq": "Q"}, "fall in 2020Q1"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(FileFormatError, match=message) as caught:
        read(text, **options)
    assert "reset_index" not in str(caught.value)


def down(heading, labels):
    return [(heading, "x"), *((label, i + 0.5) for i, label in enumerate(labels))]


def test_a_first_date_with_a_note_is_read(read):
    check(read("name,2018 1),2019,2020,2021\na,1,2,3,4\n"), "2018", a=[1, 2, 3, 4])


@pytest.mark.parametrize(
    "header",
    [
        "name,2018 est,2019,2020,2021",
        "name,FY2018,2019,2020,2021",
        "name,Dec-18 est,Jan-19,Feb-19,Mar-19",
    ],
)
def test_a_first_heading_that_is_nearly_a_date(read, header):
    with pytest.warns(DataWarning, match="under .*18.* left out"):
        assert read(f"{header}\na,1,2,3,4\n")["a"].tolist() == [2, 3, 4]


def test_a_first_year_over_quarters_that_is_nearly_a_date(read):
    with pytest.warns(DataWarning, match="2018 est Q4"):
        read("name,2018 est,2019,,,\n,Q4,Q1,Q2,Q3,Q4\na,1,2,3,4,5\n")


GRID = "Year,Q1,Q2,Q3,Q4\n"
PAGES = f"GDP\n{GRID}2018,1,2,3,4\n2019,5,6,7,8\n{{}}2020,9,10,11,12\n2021,13,,,\n"


@pytest.mark.parametrize(
    "text",
    [
        PAGES.format(f"CPI\n{GRID}"),
        PAGES.format(f"Total exports\n{GRID}"),
        PAGES.format("CPI,Q1,Q2,Q3,Q4\n"),
        "date,gdp\n2018,1\n2019,2\ndate,cpi\n2020,3\n2021,4\n",
        "name,2015,2016,2017\na,1,2,3\nname,2018,2019,2020\nb,4,5,6\n",
    ],
)
def test_stacked_tables_are_refused(read, text):
    with pytest.raises(FileFormatError, match="another table"):
        read(text)


@pytest.mark.parametrize("title", ["", "GDP\n", "GDP (continued)\n", "Page 2 of 2\n"])
def test_page_breaks(read, title):
    check(read(PAGES.format(title + GRID)), "2018Q1", value=range(1, 14))


def test_a_title_without_a_header_is_reported(read):
    with pytest.warns(DataWarning, match="line 5 .*CPI"):
        read(PAGES.format("CPI\n"))


@pytest.mark.parametrize("cells", [["950", "1.2 B", "1.3 B"], ["1.2 B", "(1.3) B"]])
def test_b_is_never_dropped(read, cells):
    with pytest.raises(FileFormatError, match="billions or a flag"):
        read([("date", "x"), *enumerate(cells, 2020)])


def test_billions_and_small_flags(read):
    frame = read("date,x,y\n2020,0,5\n2021,1.2 B,6 b\n")
    check(frame, "2020", x=[0, 1.2e9], y=[5, 6])


@pytest.mark.parametrize(
    ("heading", "labels", "freq", "start"),
    [
        ("month", range(20201, 20210), None, "2020-01"),
        ("month", range(20201, 20210), "M", "2020-01"),
        ("date", range(20201, 20210), "M", "2020-01"),
        ("month", [20208, 20209, 202010, 202011, 202012, 20211], None, "2020-08"),
        ("month", [20090, 20121, 20149, 20180], None, "1955-01"),
        ("quarter", [20203, 20204, 20211], None, "2020Q3"),
        ("quarter", [20090, 20180, 20271, 20363], None, "1955Q1"),
        ("year", ["2000-01", "2001-02", "2002-03"], "Y", "2000"),
        ("year", ["2010/11", "2011/12", "2012/13"], "Y", "2010"),
    ],
)
def test_codes_for_periods(read, heading, labels, freq, start):
    values = [i + 0.5 for i in range(len(labels))]
    check(read(down(heading, labels), freq=freq), start, x=values)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (down("quarter", range(20201, 20210)), "cannot be read as dates"),
        (down("week", range(202001, 202013)), "weeks"),
        (down("week", range(202001, 202053)), "weeks"),
        (down("ISO week", ["2020-04", "2020-05", "2020-06"]), "weeks"),
        ("week,202004,202005,202006\na,1,2,3\n", "weeks"),
        (down("year", [f"20{y:02}-{y + 1:02}" for y in range(1, 11)]), "fiscal"),
        (f"{GRID}2001-02,1,2,3,4\n2002-03,5,6,7,8\n", "fiscal"),
        ("Year,Apr,May,Mar\n2001-02,1,2,3\n2002-03,5,6,7\n", "fiscal"),
        ("name,2004-05,2005-06,2006-07\na,1,2,3\n", "fiscal"),
    ],
)
def test_codes_that_are_not_months(read, rows, message):
    with pytest.raises(FileFormatError, match=message):
        read(rows)


@pytest.mark.parametrize(
    ("heading", "labels", "start"),
    [
        ("Month", MONTHS.split(), "2020-01"),
        ("Month", range(1, 13), "2020-01"),
        ("", ["Q1", "Q2", "Q3", "Q4"], "2020Q1"),
    ],
)
def test_seasons_under_two_years(read, heading, labels, start):
    rows = [(label, i, i + len(labels)) for i, label in enumerate(labels)]
    check(read([(heading, 2020, 2021), *rows]), start, value=range(2 * len(labels)))
