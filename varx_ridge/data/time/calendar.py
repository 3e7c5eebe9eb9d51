"""The time axis: which periods a sample spans, and which come next."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from pandas import offsets
from pandas.api.types import is_integer_dtype

from varx_ridge._checks import is_integer
from varx_ridge._types import Date, Indices
from varx_ridge.data.time.hours import OpeningHours, wall_clock
from varx_ridge.data.time.labels import (
    LAST_YEAR,
    as_days,
    as_stamps,
    as_time_index,
    date_label,
    rows_at,
    tells_time,
)
from varx_ridge.errors import InputError

# Markets close for ten days at most (Lunar New Year); a longer absence is a gap.
MAX_HOLIDAY = pd.Timedelta(days=11)
Step = int | offsets.BaseOffset | OpeningHours


@dataclass(frozen=True, eq=False)
class Calendar:
    """An index with a row for every period, oldest first, and the step between rows."""

    index: pd.Index
    step: Step  # 0 where labels say nothing of time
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
        return self._without_holidays(
            index, as_days(self.index[self.index >= index[-1]])
        )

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
            return span(self.index, -1, self.step, periods=steps + 1)[1:]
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
        return int(self._skipped(np.unique(as_days(self.index))).max(initial=0))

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
        own, last = np.unique(as_days(self.index)), wall_clock(self.index[-1:])[0]
        if self.hours:
            later = np.sort(as_days(dates[wall_clock(dates) > last]))[:steps]
        else:
            later = np.unique(as_days(dates)[as_days(dates) > own[-1]])[:steps]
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
                rows = rows_at(index, key)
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
        first, last = as_stamps(self.index[[0, -1]]).to_julian_date()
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
        stamps = as_stamps(index)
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


def span(like: pd.Index, row: int, step: Step, periods: int) -> pd.Index:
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
