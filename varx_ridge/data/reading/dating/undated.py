"""The index of a table in which no column spells out dates."""

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list
from varx_ridge._types import Array, Names
from varx_ridge.data.reading.cells import Table
from varx_ridge.data.reading.dating.codes import cannot_be_days, is_code
from varx_ridge.data.reading.header import DATE_HEADING
from varx_ridge.data.time.dates import match_date, parse_dates
from varx_ridge.errors import DataWarning, FileFormatError, option, warn

_FORMS = "Write dates as 1960Q1, 1960-01 or 1960-01-31"
_CALENDAR_STEPS = [1, 2, 3, 7, 28, 29, 30, 31, 89, 90, 91, 92, 365, 366]  # in days


def undated_index(
    table: Table,
    values: dict[int, Array],
    labels: list[int],
    start: str | None,
    date: Names,
) -> pd.Index:
    """Periods from a stated start, Excel's day numbers, or else row numbers.

    A column that gives the dates is taken out of `values`.
    """
    if date is not None:
        place = table.find(as_list(date)[0], "date")[0]
        if (days := _excel_days(table, place)) is None:
            raise _not_dates(table, place, f"name another column in {option('date')}")
        return _taken_out(values, place, days)
    if start is not None:
        return pd.period_range(parse_dates([start])[0], periods=len(table.rows))
    for place, name in enumerate(table.names):
        if not DATE_HEADING.fullmatch(name.lower()) or not values.keys() - {place}:
            continue
        if (days := _excel_days(table, place)) is not None:
            return _taken_out(values, place, days)
        if all(map(is_code, table.column(place))):
            raise _not_dates(table, place, "rename the column if it is a series")
    if labels:
        example = next(filter(None, table.column(labels[0])), "")
        raise FileFormatError(
            f"No column holds dates, and {example!r} is neither a date nor a number. "
            f"{_FORMS}; if this is a whole line, pass {option('sep')}."
        )
    for place, numbers in values.items():
        if not table.names[place] and _resembles_dates(table.column(place), numbers):
            warn(
                f"Column {place + 1} has no name and looks like dates, but was not "
                "read as dates. If it holds them, give it the heading 'date'.",
                DataWarning,
            )
    return pd.RangeIndex(len(table.rows))


def _taken_out(values: dict[int, Array], place: int, index: pd.Index) -> pd.Index:
    values.pop(place, None)
    if not values:
        raise FileFormatError("It has no column of numbers beside the dates.")
    return index


def _not_dates(table: Table, place: int, remedy: str) -> FileFormatError:
    return FileFormatError(
        f"The column {table.names[place]!r}, which has {table.rows[0][place]!r} on "
        f"line {table.lines[0]}, cannot be read as dates. {_FORMS}, or {remedy}."
    )


def _excel_days(table: Table, place: int) -> pd.Index | None:
    name = table.names[place]
    if name.lower() in ("yyyyq", "yq") or cannot_be_days(name, table.column(place)):
        return None
    try:
        numbers = np.array([float(x.replace(",", ".")) for x in table.column(place)])
    except ValueError:
        return None
    if not _are_day_numbers(numbers):
        return None
    return pd.to_datetime(numbers, unit="D", origin="1899-12-30").round("s")


def _are_day_numbers(numbers: Array) -> bool:
    return bool(numbers.min() > 3000 and numbers.max() < 80_000)


def _resembles_dates(cells: list[str], numbers: Array) -> bool:
    steps = np.diff(numbers)
    if len(steps) < 2 or max(np.mean(steps > 0), np.mean(steps < 0)) < 0.9:
        return False
    if _are_day_numbers(numbers) and np.isin(abs(steps), _CALENDAR_STEPS).mean() > 0.8:
        return True
    return all(is_code(x) or (match_date(x) and "16" <= x < "22") for x in cells)
