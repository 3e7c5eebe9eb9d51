"""From an index to its calendar, under a frequency that is given or inferred."""

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd
from pandas import offsets
from pandas.tseries.frequencies import to_offset

from varx_ridge._checks import require_memory
from varx_ridge._types import Frequency
from varx_ridge.data.time.calendar import MAX_HOLIDAY, Calendar, span
from varx_ridge.data.time.hours import OpeningHours, opening_hours
from varx_ridge.data.time.labels import (
    as_days,
    as_stamps,
    as_time_index,
    by_position,
    date_label,
)
from varx_ridge.errors import InputError, option


def build_calendar(index: pd.Index, freq: Frequency | None = None) -> Calendar:
    """The calendar that spans an index, oldest first, absent periods included."""
    if freq is not None:
        return _with_frequency(index, freq)
    if not index.is_monotonic_increasing:
        return Calendar(index, 0)
    if isinstance(index, pd.RangeIndex):
        return Calendar(index, index.step)
    if isinstance(index, pd.DatetimeIndex):
        if isinstance(index.freq, offsets.BusinessHour):
            return _business_hours(index, index.freq)
        if index.freq is not None:
            return Calendar(index, index.freq)
        return _infer_calendar(index)
    numbers = index.asi8 if isinstance(index, pd.PeriodIndex) else index.to_numpy()
    step = int(np.gcd.reduce(np.diff(numbers))) or 1
    if isinstance(index, pd.PeriodIndex) and index.freqstr == "D" and step == 1:
        trading = _trading_calendar(index.to_timestamp())
        if trading is not None:
            return Calendar(as_stamps(trading.index).to_period("D"), trading.step)
    periods = int(numbers[-1] - numbers[0]) // step + 1
    if periods == len(index):
        return Calendar(index, step)
    if isinstance(index, pd.PeriodIndex) and (found := _open_calendar(index, periods)):
        return found
    _require_mostly_present(index, periods)
    return Calendar(span(index, 0, step, periods), step)


def in_hours(index: pd.Index, hours: OpeningHours) -> Calendar:
    """The calendar of those opening hours that spans an index."""
    return Calendar(replace(hours, holidays=()).filled(index, MAX_HOLIDAY), hours)


def _require_mostly_present(index: pd.Index, periods: int) -> None:
    if periods > 20 * len(index):
        raise InputError(
            f"The dates from {date_label(index[0])} to {date_label(index[-1])} have "
            f"no regular frequency. Resample the data to one. {by_position()}"
        )
    require_memory(periods, "The calendar", "Use a shorter sample.")


def _on_grid(index: pd.DatetimeIndex, step: offsets.BaseOffset) -> Calendar | None:
    grid = pd.date_range(index[0], index[-1], freq=step, name=index.name)
    return Calendar(grid, step) if index.isin(grid).all() else None


def _with_frequency(index: pd.Index, freq: Frequency) -> Calendar:
    calendar = None
    try:
        if isinstance(index, pd.PeriodIndex):
            if pd.PeriodIndex([index[0].start_time], freq=freq).freq == index.freq:
                calendar = build_calendar(index)
        elif isinstance(index, pd.DatetimeIndex):
            # statsmodels users write the period aliases for month and quarter ends.
            alias = {"M": "ME", "Q": "QE", "Y": "YE", "A": "YE"}.get(str(freq))
            step = to_offset(alias or freq)
            if step == offsets.BDay():
                calendar = _trading_calendar(index)
            calendar = calendar or _on_grid(index, step)
            if calendar and isinstance(step, offsets.BusinessHour):
                return _business_hours(pd.DatetimeIndex(calendar.index), step)
            if calendar and (found := _open_calendar(index, len(calendar.index))):
                # Times that are finer than the data's own are gaps.
                is_finer = np.diff(calendar.index).min() < np.diff(index).min()
                calendar = calendar if is_finer else found
            if calendar is None and alias:
                periods = index.tz_localize(None).to_period(alias[0])
                calendar = build_calendar(as_time_index(periods, "endog"))
    except (TypeError, ValueError) as error:
        raise InputError(f"{option('freq', freq)} cannot be used: {error}") from None
    if calendar is None:
        raise InputError(
            f"{option('freq', freq)} does not match the dates, which start at "
            f"{date_label(index[0])}. Leave it out to have it inferred."
        )
    return calendar


def _infer_calendar(index: pd.DatetimeIndex) -> Calendar:
    if len(index) < 2:
        return Calendar(index, offsets.Day())
    clock = index.tz_localize(None)
    month_gaps = np.diff(clock.year * 12 + clock.month)
    monthly = month_gaps.min() > 0
    if monthly:
        for step in _monthly_steps(int(np.gcd.reduce(month_gaps)), clock[0].month):
            if calendar := _on_grid(index, step):
                return calendar
    day_gaps = np.diff(clock.normalize()) // np.timedelta64(1, "D")
    days = int(np.gcd.reduce(day_gaps))
    if monthly and days % 7:
        # One reading a month on no fixed day, such as the last trading day.
        return build_calendar(clock.to_period("M"))
    if day_gaps.min() > 0:
        if days == 1 and (trading := _trading_calendar(index)):
            return trading
        step = offsets.Day(days)
        if days % 7 == 0:
            step = offsets.Week(days // 7, weekday=clock[0].day_of_week)
        _require_mostly_present(index, int(day_gaps.sum()) // days)
        return _on_grid(index, step) or build_calendar(clock.to_period("D"))
    gaps = np.diff(index.as_unit("ns").asi8)
    tick = int(np.gcd.reduce(gaps))
    if found := _open_calendar(index, int(gaps.sum()) // tick + 1):
        return found
    _require_mostly_present(index, int(gaps.sum()) // tick)
    step = to_offset(pd.Timedelta(tick, "ns"))
    return Calendar(
        pd.date_range(index[0], index[-1], freq=step, name=index.name), step
    )


def _open_calendar(index: pd.Index, periods: int) -> Calendar | None:
    """The calendar of opening hours, if it is shorter than a grid of `periods`."""
    if len(index) >= periods or (hours := opening_hours(index)) is None:
        return None
    found = in_hours(index, hours)
    is_better = len(found.index) < min(periods, 20 * len(index))
    return found if is_better and index.isin(found.index).all() else None


def _business_hours(index: pd.DatetimeIndex, step: offsets.BusinessHour) -> Calendar:
    """The same times as the offset gives, but with seasons."""
    weeks = pd.date_range(index[-1], index[-1] + pd.Timedelta(weeks=5), freq=step)
    if (hours := opening_hours(weeks)) is None or step.n != 1:
        return Calendar(index, step)
    closed, last = getattr(step, "holidays", None) or (), as_days(weeks)[0]
    hours = replace(hours, holidays=tuple(str(day) for day in closed if day > last))
    return Calendar(
        pd.DatetimeIndex(index.array, freq=cast(str, None), name=index.name), hours
    )


def _monthly_steps(months: int, first: int) -> list[offsets.BaseOffset]:
    named: dict[int, list[offsets.BaseOffset]] = {
        3: [
            offsets.QuarterBegin(startingMonth=(first - 1) % 3 + 1),
            offsets.QuarterEnd(startingMonth=(first - 1) % 3 + 10),
        ],
        12: [offsets.YearBegin(month=first), offsets.YearEnd(month=first)],
    }
    kinds = offsets.MonthBegin, offsets.MonthEnd, offsets.BMonthBegin, offsets.BMonthEnd
    general = [kind(months) for kind in kinds]
    return [*named.get(months, []), *general, pd.DateOffset(months=months)]


def _trading_calendar(index: pd.DatetimeIndex) -> Calendar | None:
    """The calendar of daily data that skip every weekend, or None."""
    is_open = np.bincount(index.day_of_week, minlength=7) > 0
    if is_open.sum() not in (5, 6) or index[-1] - index[0] < pd.Timedelta(days=7):
        return None
    step = offsets.BDay()
    if not is_open[:5].all() or is_open[5:].any():
        step = offsets.CustomBusinessDay(weekmask="".join(map(str, is_open * 1)))
    full = index
    for row in np.flatnonzero(index[1:] - index[:-1] > MAX_HOLIDAY).tolist():
        full = full.union(pd.date_range(index[row], index[row + 1], freq=step))
    _require_mostly_present(index, len(full))
    return Calendar(full.rename(index.name), step)
