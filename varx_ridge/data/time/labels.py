"""Dates as labels: printing them, matching them, and finding their rows."""

from typing import cast

import numpy as np
import pandas as pd
from pandas.api.types import is_float_dtype, is_integer_dtype

from varx_ridge._types import Date, Frequency, Indices
from varx_ridge.data.time.dates import parse_dates
from varx_ridge.data.time.hours import wall_clock
from varx_ridge.errors import InputError, advice, listing

LAST_YEAR = 2200


def date_label(date: object) -> str:
    if isinstance(date, pd.Timestamp) and date == date.normalize():
        return f"{date:%Y-%m-%d}"
    return str(date)


def as_time_index(
    index: pd.Index, name: str, freq: Frequency | None = None
) -> pd.Index:
    """Periods, time stamps or integers, without duplicates, in the order given."""
    if isinstance(index, pd.MultiIndex):
        raise InputError(f"{name} has a MultiIndex of rows. Give it one of dates.")
    if index.hasnans:
        row = int(index.isna().argmax())
        raise InputError(f"Row {row} of {name} has no date. Give it one, or drop it.")
    if is_float_dtype(index):
        index = _from_floats(index, name)
    elif is_integer_dtype(index):
        index = index if isinstance(index, pd.RangeIndex) else index.astype("int64")
    elif not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        hint = freq if isinstance(freq, str) else None
        try:
            parsed = parse_dates([str(date) for date in index], freq=hint)
        except InputError as error:
            raise InputError(f"The index of {name}: {error} {by_position()}") from None
        index = parsed.rename(index.name)
    if index.has_duplicates:
        twice = listing(map(date_label, index[index.duplicated()].unique()))
        raise InputError(f"{name} has duplicate dates: {twice}. Keep one row of each.")
    return index


def tells_time(index: pd.Index) -> bool:
    """Whether labels are dates, years or numbers like 198001, and not row numbers."""
    if not is_integer_dtype(index) or not len(index):
        return not is_integer_dtype(index)
    low, high = int(index.min()), int(index.max())
    return any(
        earliest * scale <= low and high < LAST_YEAR * scale
        for earliest, scale in [(1000, 1), (1800, 100), (1800, 10_000)]
    )


def oldest_first(index: pd.Index) -> Indices:
    """The order of the rows in time. Under row numbers it is the order given."""
    return index.argsort() if tells_time(index) else np.arange(len(index))


def dates_like(labels: pd.Index, like: pd.Index, name: str) -> pd.Index:
    """Users' row labels as dates that can be aligned with `like`."""
    try:
        dates = as_time_index(labels, name)
    except InputError:
        # "2010-03" may be a third quarter, unless the data are monthly.
        if str(getattr(like, "freqstr", None)) not in ("M", "MS", "ME"):
            raise
        dates = as_time_index(labels, name, "M")
    return matching(dates, like, name)


def matching(index: pd.Index, like: pd.Index, name: str) -> pd.Index:
    """`index` as dates of the same kind as `like`, so that they can be aligned."""
    if isinstance(like, pd.PeriodIndex) and isinstance(index, pd.DatetimeIndex):
        return as_time_index(index.tz_localize(None).to_period(like.freqstr), name)
    if isinstance(like, pd.DatetimeIndex) and isinstance(index, pd.PeriodIndex):
        periods = like.tz_localize(None).to_period(index.freqstr)
        if periods.is_unique:
            rows = periods.get_indexer(index)
            outside = index.to_timestamp().tz_localize(like.tz)
            return like[rows].where(rows >= 0, outside)
    elif isinstance(like, pd.DatetimeIndex) and isinstance(index, pd.DatetimeIndex):
        if (like.tz is None) == (index.tz is None):
            return index if like.tz is None else index.tz_convert(like.tz)
    elif index.dtype == like.dtype:
        return index
    raise InputError(
        f"{name} is indexed by {index.dtype} and the data by {like.dtype}, so they "
        "cannot be aligned. Give both the same kind of dates, or pass an array."
    )


def as_stamps(index: pd.Index) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(
        index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    )


def as_days(index: pd.Index) -> np.ndarray:
    return wall_clock(index).to_numpy().astype("datetime64[D]")


def rows_between(
    index: pd.Index, first: Date | None, last: Date | None
) -> Indices | None:
    """The rows from all of one date to all of another; None if they are no dates."""

    def label(key: Date | None, edge: str) -> object:
        if key is None or is_integer_dtype(index):
            return key if key is None else int(cast(int, key))
        # pandas would read a quarter in the fiscal year of a frequency such as "QS".
        if "Q" in str(key).upper() and not str(index.dtype).startswith("period[Q"):
            key = pd.Period(cast(str, key))
        if not isinstance(key, pd.Period):
            return key
        time = getattr(key, edge).floor("s")
        return time if isinstance(index, pd.PeriodIndex) else str(time)

    try:
        cut = slice(label(first, "start_time"), label(last, "end_time"))
        return pd.Series(np.arange(len(index)), index).loc[cut].to_numpy()
    except (KeyError, TypeError, ValueError):
        return None


def rows_at(index: pd.Index, key: Date) -> Indices | None:
    """Rows that fall on `key`: none if it is later, and None if it never comes."""
    rows, later = rows_between(index, key, key), rows_between(index, key, None)
    if rows is None or later is None:
        return None
    return rows if len(rows) or not len(later) else None


def _from_floats(index: pd.Index, name: str) -> pd.Index:
    values = index.to_numpy(float)
    if (values % 1 == 0).all():
        return index.astype("int64")
    for per_year, freq in [(4, "Q"), (12, "M")]:
        ordinals = (values - 1970) * per_year
        if np.abs(ordinals - ordinals.round()).max() < 0.02 and values.min() > 1000:
            return pd.PeriodIndex.from_ordinals(ordinals.round().astype(int), freq=freq)
    raise InputError(f"The index of {name} holds fractions, not dates. {by_position()}")


def by_position() -> str:
    how = advice(
        "use reset_index(drop=True)", for_the_command="delete the column of dates"
    )
    return f"To take the rows as consecutive, {how}."
