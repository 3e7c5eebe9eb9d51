"""The time axis: which periods a sample spans, and which come next."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd
from pandas import offsets
from pandas.api.types import is_float_dtype, is_integer_dtype
from pandas.tseries.frequencies import to_offset

from varx_ridge._checks import is_integer, require_memory
from varx_ridge._types import Date, Frequency, Indices
from varx_ridge.data.dates import parse_dates
from varx_ridge.data.hours import OpeningHours, opening_hours, wall_clock
from varx_ridge.errors import InputError, advice, listing, option

# Markets close for ten days at most (Lunar New Year); a longer absence is a gap.
_MAX_HOLIDAY = pd.Timedelta(days=11)
LAST_YEAR = 2200
_Step = int | offsets.BaseOffset | OpeningHours


@dataclass(frozen=True, eq=False)
class Calendar:
    """An index with a row for every period, oldest first, and the step between rows."""

    index: pd.Index
    step: _Step  # 0 where labels say nothing of time
    _longer: dict[int, "Calendar"] = field(default_factory=dict, init=False, repr=False)

    @property
    def is_ordered(self) -> bool:
        return not (isinstance(self.step, int) and self.step == 0)

    @property
    def hours(self) -> OpeningHours | None:
        return self.step if isinstance(self.step, OpeningHours) else None

    def __getitem__(self, rows: slice) -> "Calendar":
        """Some rows, whose next periods skip the holidays that came after them."""
        index = self.index[rows]
        if not self.longest_holiday or not len(index) or index[-1] == self.index[-1]:
            return Calendar(index, self.step)
        return self._without_holidays(index, _days(self.index[self.index >= index[-1]]))

    def _without_holidays(self, index: pd.Index, days: np.ndarray) -> "Calendar":
        """A calendar of `index`, closed between its last day and each of the others."""
        between = np.arange(days[0], days[-1])
        is_closed = np.is_busday(between, self._weekmask) & ~np.isin(between, days)
        if not is_closed.any():
            return Calendar(index, self.step)
        holidays = between[is_closed].tolist()
        if self.hours:
            return Calendar(
                index, replace(self.hours, holidays=tuple(map(str, holidays)))
            )
        return Calendar(
            index, offsets.CustomBusinessDay(weekmask=self._weekmask, holidays=holidays)
        )

    def future(self, steps: int) -> pd.Index:
        """The `steps` periods after the last one."""
        if not self.is_ordered:
            first = self.index.max() + 1
            return pd.RangeIndex(first, first + steps, name=self.index.name)
        try:
            return _span(self.index, -1, self.step, periods=steps + 1)[1:]
        except (OverflowError, pd.errors.OutOfBoundsDatetime):
            raise InputError(
                f"{steps} steps after {self.index[-1]} is beyond the dates that pandas "
                "can hold. Ask for fewer, or give the data a PeriodIndex."
            ) from None

    def extended(self, steps: int) -> "Calendar":
        if steps not in self._longer:  # a backtest asks once for each baseline
            longer = Calendar(self.index.append(self.future(steps)), self.step)
            self._longer[steps] = longer
        return self._longer[steps]

    @cached_property
    def longest_holiday(self) -> int:
        """The most business days in a row that the index skips."""
        if not isinstance(self.step, offsets.BusinessDay | OpeningHours):
            return 0
        return int(self._skipped(np.unique(_days(self.index))).max(initial=0))

    def through(self, labels: pd.Index, steps: int | None = None) -> "Calendar":
        """If holidays are skipped, one whose next periods are the later of these dates.

        Given `steps`, the dates may be only some of that many, and are taken for the
        next periods only if they are as many, or skip few.
        """
        longest = max(self.longest_holiday, int(bool(self.hours)))
        if not longest or is_integer_dtype(labels):
            return self
        dates = as_time_index(labels, "The future dates")
        if getattr(dates, "tz", None) and (zone := getattr(self.index, "tz", None)):
            dates = pd.DatetimeIndex(dates).tz_convert(zone)
        own, last = np.unique(_days(self.index)), wall_clock(self.index[-1:])[0]
        if self.hours:
            later = np.sort(_days(dates[wall_clock(dates) > last]))[:steps]
        else:
            later = np.unique(_days(dates)[_days(dates) > own[-1]])[:steps]
        days = np.union1d(own[-1:], later)
        skipped = self._skipped(days)
        count = int(np.append(skipped > max(longest, 2), True).argmax())
        are_some = steps is not None and (later <= days[count]).sum() < steps
        if are_some and count <= 2 * skipped.sum():
            return self
        # Far more holidays than the sample has are missing rows.
        usual = self._skipped(own).sum() / max(len(own) - 1, 1) * count
        if skipped[:count].sum() > 2 * longest + 3 * usual:
            return self
        return self._without_holidays(self.index, days[: count + 1])

    @property
    def _weekmask(self) -> str:
        return getattr(self.step, "weekmask", None) or "1111100"

    def _skipped(self, days: np.ndarray) -> Indices:
        return np.busday_count(days[:-1] + 1, days[1:], self._weekmask)

    def with_rows(self, labels: pd.Index | None, count: int) -> "Calendar":
        """`extended`, but where labels are only names, new ones are kept."""
        if not self.is_ordered and labels is not None and is_integer_dtype(labels):
            longer = self.index.append(labels)
            if longer.is_unique:
                return Calendar(longer, 0)
        return self.extended(count)

    def position(self, key: Date, name: str) -> int:
        """The first row of a date, which may lie after the end.

        An integer is a position, as in statsmodels, unless the index is of years and it
        is past them or among them, or it is a year near the data and far past the rows.
        """
        size, index = len(self.index), self.index
        if is_integer(key) and isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            is_year = max(index[0].year, 2 * size) <= key <= index[-1].year + 50
            key = str(key) if is_year else key
        if is_integer(key):
            numbered = is_integer_dtype(self.index) and self.index[0] > size
            if numbered and self.is_ordered and key >= self.index[0]:
                return int((key - self.index[0]) // self.step)
            if key >= -size:
                return int(key + size if key < 0 else key)
        else:
            for ahead in (0, 100, 10_000):
                index = self.extended(ahead).index if ahead else self.index
                rows = _rows_at(index, key)
                if rows is None:
                    break
                if len(rows):
                    return int(rows[0])
        raise InputError(
            f"{name}={key!r} is not a period of the sample, which runs from "
            f"{self.label(0)} to {self.label(-1)}, or after it."
        )

    def label(self, row: int) -> str:
        return date_label(self.index[row])

    @cached_property
    def year(self) -> float:
        """The length in rows of an average year of the dates, such as 365.25."""
        first, last = _stamps(self.index[[0, -1]]).to_julian_date()
        return round(float(365.25 * (len(self.index) - 1) / (last - first)), 2)

    @property
    def rows_a_year(self) -> float | None:
        """None if the labels do not say."""
        index = self.index
        if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) and len(index) > 1:
            return float(round(self.year)) if self.year > 0.9 else self.year
        are_years = self.is_ordered and tells_time(index) and index[-1] < LAST_YEAR
        return 1 / self.step if are_years and isinstance(self.step, int) else None

    def season_of_rows(self, period: int, first: int = 0) -> Indices:
        """By the dates if they have that period, or else counted from row `first`."""
        natural = self.seasons()
        if natural is not None and natural[0] == period:
            return natural[1]
        return (np.arange(len(self.index)) - first) % period

    def seasons(self) -> tuple[int, Indices] | None:
        """The seasonal period that the frequency implies, and each row's season."""
        index = self.index
        if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            return None
        if self.hours:
            times, seasons = self.hours.seasons(index, 1)
            return len(times), seasons
        stamps = _stamps(index)
        days = (stamps[1:] - stamps[:-1]).min() / pd.Timedelta(days=1)
        if 25 <= days <= 190:
            months = round(days / 30.4)
            return 12 // months, np.asarray(stamps.month - 1) // months
        if 6.9 < days < 7.1:
            return 52, np.minimum(np.asarray(stamps.isocalendar().week, int), 52) - 1
        if 0.95 < days < 1.05:
            weekdays = np.asarray(stamps.day_of_week)
            open_days = np.unique(weekdays)
            return len(open_days), np.searchsorted(open_days, weekdays)
        if days < 0.95:
            minutes = np.asarray(stamps.hour * 60 + stamps.minute)
            length = max(round(days * 1440), 1)
            return 1440 // length, minutes // length
        return None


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
            raise InputError(f"The index of {name}: {error} {_by_position()}") from None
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
            return Calendar(_stamps(trading.index).to_period("D"), trading.step)
    periods = int(numbers[-1] - numbers[0]) // step + 1
    if periods == len(index):
        return Calendar(index, step)
    if isinstance(index, pd.PeriodIndex) and (found := _open_calendar(index, periods)):
        return found
    _require_mostly_present(index, periods)
    return Calendar(_span(index, 0, step, periods), step)


def in_hours(index: pd.Index, hours: OpeningHours) -> Calendar:
    """The calendar of those opening hours that spans an index."""
    return Calendar(replace(hours, holidays=()).filled(index, _MAX_HOLIDAY), hours)


def dates_like(labels: pd.Index, like: pd.Index, name: str) -> pd.Index:
    """Users' row labels as dates that can be aligned with `like`."""
    return matching(as_time_index(labels, name), like, name)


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


def _stamps(index: pd.Index) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(
        index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    )


def _days(index: pd.Index) -> np.ndarray:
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


def _rows_at(index: pd.Index, key: Date) -> Indices | None:
    """Rows that fall on `key`: none if it is later, and None if it never comes."""
    rows, later = rows_between(index, key, key), rows_between(index, key, None)
    if rows is None or later is None:
        return None
    return rows if len(rows) or not len(later) else None


def _span(like: pd.Index, row: int, step: _Step, periods: int) -> pd.Index:
    """That many periods, from one of an index's rows on."""
    if isinstance(step, OpeningHours):
        return step.span(like, row, periods)
    first = like[row]
    if not isinstance(step, int):
        if isinstance(like, pd.PeriodIndex):
            days = pd.date_range(first.to_timestamp(), periods=periods, freq=step)
            return days.to_period("D").rename(like.name)
        return pd.date_range(first, periods=periods, freq=step, name=like.name)
    if isinstance(like, pd.PeriodIndex):
        ordinals = first.ordinal + step * np.arange(periods)
        return pd.PeriodIndex.from_ordinals(ordinals, freq=like.freqstr, name=like.name)
    return pd.RangeIndex(first, first + step * periods, step, name=like.name)


def _from_floats(index: pd.Index, name: str) -> pd.Index:
    values = index.to_numpy(float)
    if (values % 1 == 0).all():
        return index.astype("int64")
    for per_year, freq in [(4, "Q"), (12, "M")]:
        ordinals = (values - 1970) * per_year
        if np.abs(ordinals - ordinals.round()).max() < 0.02 and values.min() > 1000:
            return pd.PeriodIndex.from_ordinals(ordinals.round().astype(int), freq=freq)
    raise InputError(
        f"The index of {name} holds fractions, not dates. {_by_position()}"
    )


def _require_mostly_present(index: pd.Index, periods: int) -> None:
    if periods > 20 * len(index):
        raise InputError(
            f"The dates from {date_label(index[0])} to {date_label(index[-1])} have "
            f"no regular frequency. Resample the data to one. {_by_position()}"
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
    closed, last = getattr(step, "holidays", None) or (), _days(weeks)[0]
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
    for row in np.flatnonzero(index[1:] - index[:-1] > _MAX_HOLIDAY).tolist():
        full = full.union(pd.date_range(index[row], index[row + 1], freq=step))
    _require_mostly_present(index, len(full))
    return Calendar(full.rename(index.name), step)


def _by_position() -> str:
    how = advice(
        "use reset_index(drop=True)", for_the_command="delete the column of dates"
    )
    return f"To take the rows as consecutive, {how}."
