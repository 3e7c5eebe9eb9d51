"""Opening hours: the times of the week at which data within a day have rows."""

from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np
import pandas as pd

from varx_ridge._types import Indices

DAY = 86_400
_FIRST_MONDAY = 4 * DAY  # of 1970
# How often an hour that is only missing now and then may be taken for closed.
_FALSE_CLOSURES = 0.01


@dataclass(frozen=True)
class OpeningHours:
    """A calendar's step from each open time to the next, by the local clock."""

    times: tuple[int, ...]  # seconds from the start of Monday, in order
    holidays: tuple[str, ...] = ()  # closed days after the calendar's end
    freqstr: ClassVar[str] = "bh"  # the nearest that pandas has

    @property
    def weekmask(self) -> str:
        days = {time // DAY for time in self.times}
        return "".join(str(int(day in days)) for day in range(7))

    def seasons(self, index: pd.Index, days: int) -> tuple[Indices, Indices]:
        """The open times of a day (1) or a week (7), and each row's among them."""
        times = np.unique(np.array(self.times) % (days * DAY))
        return times, np.searchsorted(times, _seconds(index) % (days * DAY))

    def span(self, like: pd.Index, row: int, periods: int) -> pd.Index:
        """That many open times, from one of an index's rows on."""
        weeks = periods // len(self.times) + len(self.holidays) + 2
        first = int(_seconds(like[[row]])[0])
        grid = self._grid(like, first, first + weeks * 7 * DAY)
        return grid[grid.searchsorted(like[row]) :][:periods]

    def filled(self, index: pd.Index, longest_holiday: pd.Timedelta) -> pd.Index:
        """An index with its gaps, but without the whole days that are holidays."""
        seconds = _seconds(index)
        grid = self._grid(index, seconds[0], seconds[-1] + DAY)
        grid = grid[grid.slice_indexer(index[0], index[-1])]
        present, days = np.unique(seconds // DAY), _seconds(grid) // DAY
        after = np.searchsorted(present, days)
        is_short = present[after] - present[after - 1] <= longest_holiday.days
        return cast(pd.Index, grid[(present[after] == days) | ~is_short])

    def _grid(self, like: pd.Index, first: int, last: int) -> pd.Index:
        """The open times in the weeks of these seconds, as dates of `like`'s kind."""
        mondays = np.arange(first - first % (7 * DAY), last + 1, 7 * DAY)
        seconds = np.add.outer(mondays + _FIRST_MONDAY, self.times)
        times = seconds.ravel().astype("M8[s]")
        times = times[~np.isin(times.astype("M8[D]"), np.array(self.holidays, "M8[D]"))]
        grid = pd.DatetimeIndex(times, name=like.name)
        if isinstance(like, pd.PeriodIndex):
            return grid.to_period(like.freqstr)
        assert isinstance(like, pd.DatetimeIndex)
        grid = grid.as_unit(like.unit)
        if like.tz is None:
            return grid
        # When the clocks change, an hour comes twice or not at all.
        summer, winter = (
            grid.tz_localize(like.tz, np.full(len(grid), dst), "NaT").dropna()
            for dst in (True, False)
        )
        return summer.append(winter).unique().sort_values()


def opening_hours(index: pd.Index) -> OpeningHours | None:
    """Those of an index in order; None if it is not within a day, or never closed."""
    clock = wall_clock(index)
    if len(index) < 4 or (clock != clock.floor("s")).any():
        return None
    seconds = _seconds(index)
    tick = int(np.gcd.reduce(np.diff(seconds)))
    days, day_of = np.unique(seconds // DAY, return_inverse=True)
    times, time_of = np.unique(seconds % DAY, return_inverse=True)
    is_sparse = len(days) * len(times) > 20 * len(index)
    if len(days) == len(index) or len(days) < 2 or DAY % tick or is_sparse:
        return None
    # By weekday and time of day: how often there is a row, and how often one is due.
    seen, due = np.zeros((2, 7, len(times)), int)
    np.add.at(seen, (days[day_of] % 7, time_of), 1)
    every = np.add.outer(days * DAY, times)
    np.add.at(due, days % 7, (seconds[0] <= every) & (every <= seconds[-1]))
    by_chance = len(times) * (1 - seen.sum() / due.sum()) ** len(days)
    if by_chance >= _FALSE_CLOSURES or np.median(seen.sum(axis=0)) < 2:
        return None  # too few days to tell closed hours from gaps
    # Some times of day are missing more often than others.
    rows, expected = seen.sum(axis=0), (due * (seen > 0)).sum(axis=0)
    missing = np.maximum(1 - rows / expected, 1 - rows.sum() / (expected.sum() + 1))
    is_closed = (seen == 0) & (seen.size * missing**due < _FALSE_CLOSURES) & (due > 1)
    # A day without data is closed, unless it is one weekday, which may be a holiday.
    spanned = np.bincount(np.arange(days[0], days[-1]) % 7, minlength=7)
    is_closed[~seen.any(axis=1) & (spanned > (np.arange(7) < 5))] = True
    week = np.add.outer(np.arange(7) * DAY, times)[~is_closed]
    return OpeningHours(tuple(week.tolist())) if len(week) * tick < 7 * DAY else None


def wall_clock(index: pd.Index) -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    return pd.DatetimeIndex(index).tz_localize(None)


def _seconds(index: pd.Index) -> Indices:
    """From the start of a Monday."""
    seconds = wall_clock(index).to_numpy().astype("M8[s]").astype(np.int64)
    return cast(Indices, seconds - _FIRST_MONDAY)
