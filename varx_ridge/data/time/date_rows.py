"""The rows at which a user's start and end dates fall."""

import datetime

import numpy as np
import pandas as pd

from varx_ridge._checks import is_integer
from varx_ridge._types import Date, Indices
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.labels import LAST_YEAR, rows_between
from varx_ridge.errors import DataWarning, InputError, warn


def first_row(calendar: Calendar, key: Date, name: str) -> int:
    """The first row in a date or after it, which may lie past the end."""
    return _ends(calendar, _as_date(calendar, key, name), name)[0]


def last_row(calendar: Calendar, key: Date, name: str) -> int:
    """The last row in a date or before it, so that "2005" takes in the whole year."""
    return _ends(calendar, _as_date(calendar, key, name), name)[1]


def last_known_row(calendar: Calendar, key: Date, name: str) -> int:
    """`last_row` within the data, with a warning if all of `key` comes after them."""
    ends = _ends(calendar, _as_date(calendar, key, name), name)
    size = len(calendar.index)
    if min(ends) >= size:
        warn(
            f"{name}={key!r} is no date or position in the data, so their last period, "
            f"{calendar.label(-1)}, takes its place.",
            DataWarning,
        )
    return min(ends[1], size - 1)


def rows_within(calendar: Calendar, key: Date | slice, name: str) -> Indices:
    """The rows in a date such as "2020", or from one date to another."""
    start, stop = 0, len(calendar.index) - 1
    if not isinstance(key, slice):
        start, last = _ends(calendar, _as_date(calendar, key, name), name)
    else:
        start = start if key.start is None else first_row(calendar, key.start, name)
        last = stop if key.stop is None else last_row(calendar, key.stop, name)
    if start > min(last, stop):
        raise InputError(
            f"{name}={key!r} holds no period of the sample, which runs from "
            f"{calendar.label(0)} to {calendar.label(-1)}."
        )
    return np.arange(start, min(last, stop) + 1)


def _as_date(calendar: Calendar, key: Date, name: str) -> Date:
    """Years, days and NumPy's dates as text, which pandas takes for a whole span."""
    index = calendar.index
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return key
    if type(key) is datetime.date or isinstance(key, np.datetime64):
        return str(key)
    if not is_integer(key):
        return key
    if key >= len(index):
        return str(key) if index[0].year - 100 <= key < LAST_YEAR else key
    # Nothing can start with the first year, which has no data before it.
    if not index[0].year + (name == "start") <= key <= index[-1].year:
        return key
    warn(
        f"{name}={key} could be a year or a position, and is taken for the year. Write "
        f"'{key}' for the year, or {key - len(index)} for the position.",
        DataWarning,
    )
    return str(key)


def _ends(calendar: Calendar, key: Date, name: str) -> tuple[int, int]:
    if is_integer(key) or calendar.index.dtype.kind == "i":
        return (calendar.position(key, name),) * 2
    # The next period tells a date in the last one from a date after it.
    index = calendar.extended(1).index
    later, earlier = rows_between(index, key, None), rows_between(index, None, key)
    if later is None or earlier is None:
        raise InputError(
            f"{name}={key!r} is not a period of the sample, which runs from "
            f"{calendar.label(0)} to {calendar.label(-1)}, or after it."
        )
    return len(index) - len(later), len(earlier) - 1
