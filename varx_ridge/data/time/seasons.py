"""Seasonal cycles: dummies for short ones, and Fourier terms for long ones."""

import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varx_ridge._checks import integer, is_bool, is_integer, is_number
from varx_ridge._types import Array, Indices, Seasonal
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.hours import DAY
from varx_ridge.errors import InputError, argument, option

_MAX_FOR_DUMMIES = 168  # the hours of a week
_USUAL_HARMONICS = 4  # which resolve about a quarter of the cycle
_DAYS = "Mon Tue Wed Thu Fri Sat Sun".split()
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()


@dataclass(frozen=True)
class Cycle:
    """One period, in rows. Without harmonics it has a dummy for each season."""

    period: float
    harmonics: tuple[int, ...] = ()
    labels: tuple[str, ...] = ()  # what people call the seasons, if the dates say
    is_numbered: bool = False  # whether its dummies have statsmodels' names
    is_centered: bool = False  # whether its dummies sum to zero over the period

    @property
    def has_level(self) -> bool:
        return not (self.harmonics or self.is_centered)

    def names(self, skipped: int) -> list[str]:
        """Its regressors, without the dummies of the first `skipped` seasons."""
        period = f"{self.period:g}"
        if self.harmonics:
            return [
                f"{f}({k},{period})" for k in self.harmonics for f in ("sin", "cos")
            ]
        if self.labels and not self.is_numbered:
            return list(self.labels[skipped:])
        return [f"s({j + 1},{period})" for j in range(skipped, int(self.period))]

    def terms(
        self, calendar: Calendar, rows: Indices, first: int, skipped: int
    ) -> Array:
        """Those regressors at `rows`. Without dates, seasons count from row `first`."""
        if self.harmonics:
            turns = np.outer(rows - first, self.harmonics) / self.period
            if self.period % 1 == 0:
                seasons = self.seasons(calendar, first)[rows]
                turns = np.outer(seasons, self.harmonics) / self.period
            waves = np.stack([np.sin(2 * np.pi * turns), np.cos(2 * np.pi * turns)], 2)
            return waves.reshape(len(rows), -1)
        seasons = self.seasons(calendar, first)[rows, None]
        dummies = seasons == np.arange(skipped, self.period)
        return np.asarray(dummies - self.is_centered / self.period)

    def seasons(self, calendar: Calendar, first: int = 0) -> Indices:
        is_counted = self.is_numbered and not calendar.hours
        by_clock = None if is_counted else _by_the_clock(calendar, self.period)
        if by_clock is None:
            return calendar.season_of_rows(int(self.period), first)
        return by_clock[0]


def cycles_of(seasonal: object, calendar: Calendar) -> tuple[Cycle, ...]:
    """What the constructor's `seasonal` means, shortest period first."""
    if is_bool(seasonal) or seasonal is None:
        return (_numbered(_natural_period(calendar), calendar),) if seasonal else ()
    if is_integer(seasonal):
        return (_numbered(integer(seasonal, "seasonal", 2), calendar),)
    asked = _asked(seasonal)
    # The week holds the day, even if short days keep one from dividing the other.
    if calendar.hours and asked.get(week := week_of(calendar)) == 0:
        day = _natural_period(calendar)
        asked = {x: count for x, count in asked.items() if x != day or x == week}
    with_dummies = [period for period, count in asked.items() if not count]
    cycles: list[Cycle] = []
    # Across holidays, weekdays are no part of any cycle that counts rows.
    weekdays = []
    skips_days = calendar.longest_holiday and not calendar.hours
    if skips_days and (week := _natural_period(calendar)) in with_dummies:
        with_dummies.remove(week)
        weekdays.append(Cycle(week, (), _labels(calendar, week)))
    # Dummies hold those of every period that divides theirs.
    for period in with_dummies:
        if not any(other > period and other % period == 0 for other in with_dummies):
            if shared := [
                x for x in cycles if math.gcd(int(x.period), int(period)) > 1
            ]:
                raise InputError(
                    f"The dummies of periods {shared[0].period:g} and {period:g} "
                    f"overlap. Give one of them Fourier terms, as in {{{period:g}: 2}}."
                )
            cycles.append(Cycle(period, (), _labels(calendar, period)))
    for period, count in asked.items():
        new = [k for k in range(1, count + 1) if not _is_held(k / period, cycles)]
        cycles += [Cycle(period, tuple(new))] * bool(new)
    kinds = seasonal if isinstance(seasonal, Mapping) else {}
    return tuple(
        replace(cycle, is_centered=kinds.get(cycle.period) == "centered")
        for cycle in sorted(cycles + weekdays, key=lambda cycle: cycle.period)
    )


def as_argument(cycles: tuple[Cycle, ...], center: bool = False) -> Seasonal:
    """The `seasonal` that gives these cycles, or these with centred dummies."""
    if not cycles or (cycles[0].is_numbered and not center):
        return int(cycles[0].period) if cycles else False
    return {
        x.period: max(x.harmonics, default=0)
        or ("centered" if center or x.is_centered else "dummies")
        for x in cycles
    }


def week_of(calendar: Calendar) -> int:
    """The rows in a week, if there are several a day; else 0."""
    if calendar.hours:
        return len(calendar.hours.times)
    natural, a_year = calendar.seasons(), calendar.rows_a_year
    return 7 * natural[0] if natural and a_year and a_year > 400 else 0


def _asked(seasonal: object) -> dict[float, int]:
    """The harmonics of each period, shortest first; 0 asks for dummies."""
    if isinstance(seasonal, Mapping):
        pairs = list(seasonal.items())
    elif isinstance(seasonal, Iterable) and not isinstance(seasonal, str):
        pairs = [(period, None) for period in seasonal]
    else:
        pairs = [(seasonal, None)]
    asked = {}
    for period, count in pairs:
        if not (is_number(period) and 2 <= period < np.inf):
            raise InputError(
                f"{argument('seasonal')} must be True, a period of 2 or more, a "
                "list of periods, or a dict of periods and their numbers of "
                f"harmonics; got {period!r}."
            )
        most = math.ceil(period / 2) - 1
        period = int(period) if period % 1 == 0 else float(period)
        if count is None:
            is_short = period % 1 == 0 and period <= _MAX_FOR_DUMMIES
            asked[period] = 0 if is_short else min(_USUAL_HARMONICS, most)
        elif count in ("dummies", "centered") and period % 1 == 0:
            asked[period] = 0
        elif is_integer(count) and 1 <= count <= most:
            asked[period] = int(count)
        else:
            raise InputError(
                f"The period {period:g} takes 1 to {most} harmonics, or 'dummies' or "
                f"'centered' if it is a whole number; got {count!r}."
            )
    return dict(sorted(asked.items()))


def _is_held(frequency: float, cycles: list[Cycle]) -> bool:
    for cycle in cycles:
        turns = frequency * cycle.period
        if abs(turns - round(turns)) < 1e-9 and round(turns) in (
            cycle.harmonics or [round(turns)]
        ):
            return True
    return False


def _natural_period(calendar: Calendar) -> int:
    if (natural := calendar.seasons()) is None:
        raise InputError(
            f"{option('seasonal', True)} needs dates whose frequency has seasons. Give "
            f"the period instead, such as {option('seasonal', 4)}."
        )
    return natural[0]


def _numbered(period: int, calendar: Calendar) -> Cycle:
    is_natural = (calendar.seasons() or [0])[0] == period
    return Cycle(period, (), _labels(calendar, period) if is_natural else (), True)


def _labels(calendar: Calendar, period: float) -> tuple[str, ...]:
    found = _by_the_clock(calendar, period)
    return () if found is None else tuple(found[1])


def _by_the_clock(
    calendar: Calendar, period: float
) -> tuple[Indices, list[str]] | None:
    """Each row's season and the seasons' names, if the dates have this period."""
    natural, index = calendar.seasons(), calendar.index
    if natural is None or period not in (natural[0], week_of(calendar)):
        return None
    if calendar.hours:
        is_day = period == natural[0]
        opening, places = calendar.hours.seasons(index, 1 if is_day else 7)
        form = "%H:%M:%S" if (opening % 60).any() else "%H:%M"
        return places, [
            f"{_DAYS[x // DAY]} " * (not is_day) + time.strftime(form, time.gmtime(x))
            for x in opening.tolist()
        ]
    assert isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
    (count, seasons), weekdays = natural, np.asarray(index.day_of_week)
    if week_of(calendar):
        minutes = [j * (1440 // count) for j in range(count)]
        times = [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes]
        if period == count:
            return seasons, times
        return weekdays * count + seasons, [f"{d} {t}" for d in _DAYS for t in times]
    if (calendar.rows_a_year or 0) > 60:
        return seasons, [_DAYS[day] for day in np.unique(weekdays)]
    if count == 4 and isinstance(index, pd.PeriodIndex) and index.freqstr[0] == "Q":
        quarters = dict(zip(seasons, index.quarter, strict=True))  # perhaps fiscal ones
        return seasons, [f"Q{quarters.get(j, j + 1)}" for j in range(4)]
    prefix = {2: "H", 4: "Q", 52: "week "}.get(count, "season ")
    return seasons, _MONTHS if count == 12 else [
        f"{prefix}{j + 1}" for j in range(count)
    ]
