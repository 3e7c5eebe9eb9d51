"""The dates of a table's rows."""

import re

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list
from varx_ridge._types import Names
from varx_ridge.data.reading.cells import Table
from varx_ridge.data.reading.dating.codes import WEEK_HEADING
from varx_ridge.data.time.dates import match_date, parse_dates
from varx_ridge.data.time.frequency import build_calendar
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import FileFormatError, InputError, argument, option

_PARTS = {
    "quarter": re.compile(r"q|qtr|quarter|quartal|trimestre"),
    "month": re.compile(r"m|mo|mon|mth|mnth|month|monat|mois|mes"),
    "day": re.compile(r"d|day|tag"),
    "hour": re.compile(r"h|hr|hour|time"),
}
_YEAR_AND_PART = re.compile(r"(\d{4})[-:/]?(\d\d?)")
_KINDS = {"Y": "year", "A": "year", "Q": "quarter", "M": "month"}


def date_texts(table: Table, date: Names) -> tuple[list[str], list[int]]:
    """Each row's date as text, and the columns that it came from."""
    assert table.date_column is not None
    used, texts = [table.date_column], table.column(table.date_column)
    listed = table.find(as_list(date)[1:], "date") if date is not None else []
    if listed or len(set(texts)) < len(texts):
        for _ in range(3):
            step = _finer_part(table, texts, used, listed)
            if step is None:
                break
            used.append(step[0])
            texts = step[1]
    if unused := set(listed) - set(used):
        raise FileFormatError(
            f"{argument('date')}: {table.names[unused.pop()]!r} is not a quarter, "
            "month, day or hour."
        )
    return texts, used


def _finer_part(
    table: Table, texts: list[str], used: list[int], listed: list[int]
) -> tuple[int, list[str]] | None:
    """A column that divides these dates further, and the dates joined with it."""
    found = match_date(texts[0])
    kind = "" if found is None else found[0]
    options = []
    for place in listed or range(len(table.names)):
        cells, name = table.column(place), table.names[place].lower()
        if place in used or not all(cells) or WEEK_HEADING.fullmatch(name):
            continue
        numeric = all(cell.isdigit() for cell in cells)
        part = next((key for key, form in _PARTS.items() if form.fullmatch(name)), None)
        is_season = part in ("quarter", "month") or listed or name == "period"
        if kind == "year" and numeric and is_season:
            mark = {"quarter": "Q", "month": "M"}.get(part or "", ":")
            joined = [f"{a}{mark}{b}" for a, b in zip(texts, cells, strict=True)]
        elif kind in ("month", "part") and numeric and (part == "day" or listed):
            months = parse_dates(texts, freq="M")
            joined = [
                f"{a}-{b}" for a, b in zip(months.astype(str), cells, strict=True)
            ]
        elif kind in ("day", "either") and numeric and (part == "hour" or listed):
            joined = [
                f"{re.split('[T ]00:00', a)[0]} {b}:00"
                for a, b in zip(texts, cells, strict=True)
            ]
        elif not numeric:
            joined = [
                f"{a.removesuffix('T00:00:00')} {b}"
                for a, b in zip(texts, cells, strict=True)
            ]
        else:
            continue
        if match_date(joined[0]) and match_date(joined[-1]):
            options.append((place, joined))
    return max(options, key=lambda option: len(set(option[1])), default=None)


def fiscal_years(texts: list[str], freq: str | None) -> list[str]:
    """Dates such as 2001-02 as the years they start in, if each ends in the next."""
    found = {x: match for x in set(texts) if (match := _YEAR_AND_PART.fullmatch(x))}
    if len(found) < 2 or any(
        (int(x[1]) + 1) % 100 != int(x[2]) for x in found.values()
    ):
        return texts
    if (freq or " ")[0].upper() not in "YA":
        raise FileFormatError(
            f"Dates such as {min(found)!r} are fiscal years. Pass "
            f"{option('freq', 'Y')} to date each by the year it starts in. For months "
            "or quarters within them, arrange the table by calendar year."
        )
    return [found[text][1] if text in found else text for text in texts]


def one_frequency(texts: list[str], freq: str | None) -> np.ndarray:
    """Which rows to keep where annual, quarterly and monthly ones are stacked."""
    kind_of = {text: (match_date(text) or ("",))[0] for text in set(texts)}
    if parts := [text for text, kind in kind_of.items() if kind == "part"]:
        # Dates such as 192607 may stand above years, and are of one frequency.
        most = max(map(_part_number, parts))
        is_monthly = most > 4 or "quarter" in kind_of.values() or freq == "M"
        if "month" not in kind_of.values():
            kind_of |= dict.fromkeys(parts, "month" if is_monthly else "quarter")
    kinds = np.array([kind_of[text] for text in texts])
    stacked = [code for code in "YQM" if _KINDS[code] in kinds]
    if len(stacked) < 2:
        return np.ones(len(texts), bool)
    wanted = _KINDS.get((freq or " ")[0].upper())
    if wanted not in kinds:
        words = " and ".join(
            {"Y": "annual", "Q": "quarterly", "M": "monthly"}[code] for code in stacked
        )
        choices = " or ".join(option("freq", code) for code in stacked)
        raise FileFormatError(f"It stacks {words} rows. Choose with {choices}.")
    return np.asarray(kinds == wanted)


def _part_number(text: str) -> int:
    found = match_date(text)
    return int(found[1]["part"] or 0) if found and found[0] == "part" else 0


def parsed_dates(texts: list[str], dayfirst: bool | None, freq: str | None) -> pd.Index:
    codes, distinct = pd.factorize(np.array(texts, object))
    # 2000-01, 2001-01 and so on are years, whether 01 is a quarter or a month.
    is_annual = len(distinct) > 1 and len(set(map(_part_number, distinct))) == 1
    hint = freq or ("M" if is_annual else None)
    dates = parse_dates(list(distinct), dayfirst, hint)
    if isinstance(dates, pd.PeriodIndex) and dates.freqstr[0] in "QM":
        parts, steps = 4 if dates.freqstr[0] == "Q" else 12, set(np.diff(dates.asi8))
        if {1 - parts, 1 + parts} <= steps <= {1, 1 - parts, 1 + parts}:
            raise FileFormatError(
                "Its quarters or months run through the turn of a year, as in fiscal "
                "years. Give each its calendar year."
            )
    return dates[codes]


def _coarsest(index: pd.PeriodIndex, freq: str | None) -> pd.Index:
    """Months that are a quarter apart as quarters, and those a year apart as years."""
    if index.freqstr[0] not in "QM" or len(index) < 2:
        return index
    months = np.gcd.reduce(np.diff(index.year * 12 + index.month))
    natural = "Y" if months % 12 == 0 else "Q" if months == 3 else index.freqstr
    wanted = natural if freq is None else freq[:1].upper().replace("A", "Y")
    is_coarser = wanted in ("Y", "Q") and index.asfreq(wanted).is_unique
    return index.asfreq(wanted) if is_coarser else index


def _at_frequency(index: pd.DatetimeIndex, freq: str) -> pd.Index:
    try:
        periods = index.to_period(freq.replace("A", "Y"))
    except ValueError:
        raise FileFormatError(
            f"{option('freq', freq)} is not a frequency. Pass 'Y', 'Q' or 'M', or "
            "leave it out."
        ) from None
    if periods.has_duplicates:
        raise FileFormatError(
            f"{option('freq', freq)} does not fit the dates: several rows fall in "
            f"{date_label(periods[periods.duplicated()][0])}. Leave it out."
        )
    return periods


def as_periods(index: pd.Index, freq: str | None) -> pd.Index:
    """Ascending dates as periods of their own frequency, where they have one."""
    if isinstance(index, pd.PeriodIndex):
        return _coarsest(index, freq)
    if not isinstance(index, pd.DatetimeIndex) or index.tz or len(index) < 2:
        return index
    if freq is not None:
        return _at_frequency(index, freq)
    try:
        calendar = build_calendar(index)
    except InputError:
        return index
    if isinstance(calendar.index, pd.PeriodIndex):
        return index.to_period(calendar.index.freqstr)
    shortest = (index[1:] - index[:-1]).min()
    if shortest.days >= 25:
        months = np.gcd.reduce(np.diff(index.year * 12 + index.month))
        if months and (np.diff(index.year * 12 + index.month) > 0).all():
            return index.to_period(
                "Y" if months % 12 == 0 else "Q" if months % 3 == 0 else "M"
            )
    assert not isinstance(calendar.step, int)
    code = calendar.step.freqstr
    regular = code in ("D", "h", "min") or code.startswith("W-")
    exact = code != "h" or not index.minute.any()
    is_mostly_full = len(index) > 0.9 * len(calendar.index)
    return index.to_period(code) if regular and exact and is_mostly_full else index
