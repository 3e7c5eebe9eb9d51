"""Dates that files write as numbers: 187101, 18711, 1871.01, 1960.1 and 1960.25.

Any one of these could be a value, so they are judged a column or a row at a time.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from varx_ridge.data.time.dates import match_date
from varx_ridge.errors import FileFormatError

_YEAR = r"(1[2-9]\d\d|2[01]\d\d)"
_CODE = re.compile(r"(1[6-9]|2[01])\d\d([.,]\d+|\d|\d\d|\d{4})")
_JOINED = re.compile(rf"{_YEAR}(\d\d?)(?:[.,]0+)?")
_POINTED = re.compile(rf"{_YEAR}(?:[.,](\d+))?")
_WHOLE_YEAR = re.compile(rf"{_YEAR}(?:[.,]0+)?")
_GROUPED = re.compile(r"([12])[,. \xa0\u202f](\d{3}[.,]\d+)")
_DAY = re.compile(r"(1[6-9]\d\d|2[01]\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_NOTE = re.compile(
    r"(?: ?(?:\*+|\(\w\)|\[\w\]|[¹²³⁰⁴-⁹]+)| \d\d?[/)]|(?<=\d) ?[per])$", re.I
)
_QUARTERLY = re.compile(r".*(q|quarter|qtr)", re.IGNORECASE)
_MONTHLY = re.compile(r".*(mm|ym|mon|month)", re.IGNORECASE)

WEEK_HEADING = re.compile(
    r"(.*[-_ ]|iso|epi|year|yr|kalender)?(weeks?|wk|woche|kw|semaine|semana)"
    r"([-_ ]?(no\.?|nr\.?|num|number|id|code))?|yyyy[-_ ]?ww|yw",
    re.IGNORECASE,
)
_NUMBERED_PART = re.compile(rf"{_YEAR}[-:/.QM]?\d\d?|\d\d?[-/]{_YEAR}")
_MIN_MONTH = 28  # days


class _Reading(NamedTuple):
    dates: dict[int, tuple[int, int]]  # the year and its part, by the cell's place
    mark: str  # Q, M, or a colon where the parts may be either


def is_code(cell: str) -> bool:
    return bool(_CODE.fullmatch(cell))


def without_note(cell: str) -> str:
    """A date such as 2024* or 2024Q1 (p) without its mark; anything else as it is."""
    bare = _NOTE.sub("", cell)
    return bare if bare != cell and match_date(bare) else cell


def refuse_weeks(heading: str, cells: Sequence[str]) -> None:
    """Weeks such as 202001 look like months, and calendars number them differently."""
    if WEEK_HEADING.fullmatch(heading) and all(map(_NUMBERED_PART.fullmatch, cells)):
        raise FileFormatError(
            f"{heading!r} numbers the weeks of a year, which calendars count in "
            "different ways. Write each week as a day, such as 2020-01-06, or change "
            "the heading to 'date' if they are not weeks."
        )


def cannot_be_days(heading: str, cells: Sequence[str]) -> bool:
    """Whether codes such as 20201 lie too close for day numbers under this heading."""
    if not (_MONTHLY.fullmatch(heading) or _QUARTERLY.fullmatch(heading)):
        return False
    return all(map(_JOINED.fullmatch, cells)) and _within_a_month(cells)


def _within_a_month(codes: Iterable[str]) -> bool:
    numbers = np.unique([float(code.replace(",", ".")) for code in codes])
    return bool((np.diff(numbers) < _MIN_MONTH).any())


def spelt_out(
    cells: Sequence[str], freq: str | None, heading: str | None
) -> list[str] | None:
    """The cells with their numbers spelt as dates, or None if they are not dates.

    Without a `heading` that vouches for them, the numbers must also step like dates.
    A stray number is left as it is, for the caller to report.
    """
    if heading is not None:
        cells = [_unformatted(cell) for cell in cells]
    numbers = {i: x for i, x in enumerate(cells) if re.fullmatch(r"\d{4}[\d.,]*", x)}
    if not any(map(is_code, numbers.values())):
        return None
    if all(map(_WHOLE_YEAR.fullmatch, numbers.values())):
        years = [x[:4] if i in numbers else x for i, x in enumerate(cells)]
        return years if heading else None
    if _are_days(list(numbers.values())):
        return [_DAY.sub(r"\1-\2-\3", x) if _DAY.fullmatch(x) else x for x in cells]
    stated = (freq or "")[:1].upper()
    if stated not in ("Q", "M") and heading and _QUARTERLY.fullmatch(heading):
        stated = "Q"
    elif not stated and heading and _MONTHLY.fullmatch(heading):
        stated = "M"
    readings = [_joined(numbers, stated), _pointed(numbers), *_fractional(numbers)]
    dates, mark = max(readings, key=lambda reading: len(reading.dates))
    # Whole years may be stacked with shorter periods.
    strays = [x for i, x in numbers.items() if i not in dates and len(x) > 4]
    if not dates or 3 * len(strays) > len(dates):
        return None
    if heading is None and not _step_like_dates(list(dates.values()), mark):
        return None
    if mark == ":" and stated and max(part for _, part in dates.values()) <= 4:
        mark = stated if stated in ("Q", "M") else mark
    spelt = {i: f"{year}{mark}{part:02}" for i, (year, part) in dates.items()}
    return [spelt.get(i, cell) for i, cell in enumerate(cells)]


def _unformatted(cell: str) -> str:
    """1871.01 for 1,871.01 or 1.87101E+03, as a spreadsheet may show it."""
    if re.fullmatch(r"[12]\.\d+[eE]\+?0?[3-5]", cell):
        return f"{float(cell):.10g}"
    return "".join(found.groups()) if (found := _GROUPED.fullmatch(cell)) else cell


def _are_days(numbers: list[str]) -> bool:
    days = [number for number in numbers if _DAY.fullmatch(number)]
    return (
        len(set(days)) > 2
        and len(days) > 0.9 * len(numbers)
        and (days in (sorted(days), sorted(days)[::-1]) or len(set(days)) > 20)
    )


def _step_like_dates(dates: list[tuple[int, int]], mark: str) -> bool:
    years, parts = np.array(dates).T
    per_year = 12 if mark == "M" or parts.max() > 4 else 4
    steps = np.diff(np.unique(years * per_year + parts))
    return bool(
        years.min() >= 1600
        and len(steps) > 1
        and per_year % steps.min() == 0
        and (steps == steps.min()).mean() >= 0.6
    )


def _joined(numbers: dict[int, str], stated: str) -> _Reading:
    """187101 as a month, and 18711 as a quarter unless months are stated."""
    found = {i: x for i, text in numbers.items() if (x := _JOINED.fullmatch(text))}
    is_short = all(len(x[2]) == 1 for x in found.values())
    if is_short and stated == "M" and _within_a_month(x[0] for x in found.values()):
        months = {i: (int(x[1]), int(x[2])) for i, x in found.items()}
        # A last digit of 0 is no month, but is usual among Excel's day numbers.
        return _Reading(months if all(m for _, m in months.values()) else {}, "M")
    dates = {
        i: (int(x[1]), int(x[2]))
        for i, x in found.items()
        if 1 <= int(x[2]) <= (4 if is_short else 12)
    }
    if not is_short or not dates:
        return _Reading(dates, ":")
    if stated == "Q":
        return _Reading(dates, "Q")
    # Excel's day numbers have five digits too, but do not skip from 4 to 1.
    distinct = set(dates.values())
    if len({year for year, _ in distinct}) == 1:
        is_open = len(dates) == len(found) and stated != "D"
        return _Reading(dates if is_open else {}, ":")
    skips = len(distinct) >= 8 or _step_like_dates(list(distinct), "Q")
    ends = sorted(distinct)
    adjoin = len(ends) == 2 and ends == [(ends[0][0], 4), (ends[0][0] + 1, 1)]
    return _Reading(dates if skips or adjoin else {}, "Q")


def _pointed(numbers: dict[int, str]) -> _Reading:
    """1871.01 as a month, and 1960.1 as a quarter or a month, as its fellows say."""
    found = {}
    for i, text in numbers.items():
        if (match := _POINTED.fullmatch(text)) and match[2]:
            hundredths = 100 * float(f".{match[2]}")
            if abs(hundredths - round(hundredths)) < 0.02:  # Stata's floats are coarse
                found[i] = int(match[1]), round(hundredths)
    seen = {hundredths for _, hundredths in found.values()}
    if seen <= {10, 20, 30, 40}:
        return _Reading({i: (y, x // 10) for i, (y, x) in found.items()}, "Q")
    is_padded = any(0 < x < 10 for x in seen)
    if is_padded and 2 * sum(x <= 12 for _, x in found.values()) > len(found):
        return _Reading({i: (y, x) for i, (y, x) in found.items() if 0 < x <= 12}, ":")
    # Months without a leading zero: .1 is October only beside September or November.
    dates = {}
    for i, (year, x) in found.items():
        beside = {found.get(i - 1), found.get(i + 1)}
        is_october = x == 10 and bool(beside & {(year, 90), (year, 11)})
        if is_october or x in (11, 12):
            dates[i] = year, x
        elif x % 10 == 0 and 0 < x < 100:
            dates[i] = year, x // 10
    return _Reading(dates if len(dates) == len(found) else {}, "M")


def _fractional(numbers: dict[int, str]) -> list[_Reading]:
    """1960.25 as the start of a quarter or month, and 1960.125 as the middle of one."""
    years = {
        i: float(text.replace(",", "."))
        for i, text in numbers.items()
        if _POINTED.fullmatch(text)
    }
    if not years or 3 * sum(year % 1 > 0 for year in years.values()) < len(years):
        return []
    readings = []
    for mark, per_year, slack in [("Q", 4, 0.021), ("M", 12, 0.061)]:  # two decimals
        for shift in (0, 0.5):
            counts = {i: year * per_year - shift for i, year in years.items()}
            dates = {
                i: (round(count) // per_year, round(count) % per_year + 1)
                for i, count in counts.items()
                if abs(count - round(count)) < slack
            }
            if len(dates) <= 0.9 * len(years):
                continue
            # A few fractions may fall near months by chance.
            if (
                mark == "Q"
                or len(dates) > 5
                or _step_like_dates([*dates.values()], mark)
            ):
                readings.append(_Reading(dates, mark))
    return readings
