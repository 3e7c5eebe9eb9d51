"""Which releases and revisions moved a forecast (Bańbura and Modugno 2014).

Given the parameters and which values are known, a forecast is linear in the logged
data. So changing one value at a time gives each its impact, whatever the order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varx_ridge._types import Array
from varx_ridge.analysis.forecasting.bridge import Bridge
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.data.transforms import Transform

COLUMNS = ["series", "date", "kind", "expected", "observed", "news", "weight", "impact"]
_ROUNDING = 1e-9  # of the forecast's level


@dataclass(frozen=True)
class Subject:
    """The forecast whose revision is explained: a level, or its growth in per cent."""

    table: int  # the last is the slowest
    row: int
    column: int
    transform: Transform
    growth: int = 0  # over this many periods
    power: float = 1.0

    def of(self, tables: Sequence[Array]) -> float:
        values = tables[self.table][:, self.column]
        if not self.growth:
            return float(_in_points(self.transform, values[self.row]))
        now, base = values[self.row], values[self.row - self.growth]
        if not (now > 0 and base > 0):
            return np.nan
        return float(100 * ((now / base) ** self.power - 1))


def pools_of(source: Pool | Bridge) -> list[Pool]:
    return [source.fast, source.slow] if isinstance(source, Bridge) else [source]


def value_of(source: Pool | Bridge, subject: Subject) -> float:
    return subject.of(source.completed([x.sample.endog for x in pools_of(source)]))


def impacts(old: Pool | Bridge, new: Pool | Bridge, subject: Subject) -> pd.DataFrame:
    """A row for each revised series and each release, with the `COLUMNS`."""
    before, after = pools_of(old), pools_of(new)
    data = [pool.sample.endog.copy() for pool in before]
    rows, last = list[tuple[object, ...]](), value_of(old, subject)
    for table, pool, k in _own_series(after):
        now = pool.sample.endog[: len(data[table]), k]
        then = data[table][: len(now), k]
        if len(revised := np.flatnonzero(np.abs(now - then) > 0)):
            date = pool.calendar.index[revised[-1]]
            latest = then[revised[-1]], now[revised[-1]]
            then[revised] = now[revised]
            last, previous = subject.of(old.completed(data)), last
            row = pool.sample.names[k], date, "revision", *latest, np.nan, np.nan
            rows += [(*row, last - previous)] * (last != previous)

    expected, releases = old.completed(data), []
    known, data = data, [pool.sample.endog.copy() for pool in after]
    for table, pool, k in _own_series(after):
        now, guess = data[table][:, k], expected[table][: len(data[table]), k]
        is_new = ~np.isnan(now + guess)
        is_new[: len(known[table])] &= np.isnan(known[table][: len(now), k])
        releases += [(table, pool, t, k) for t in np.flatnonzero(is_new).tolist()]
        now[is_new] = guess[is_new]
    last = subject.of(new.completed(data))
    for table, pool, t, k in releases:
        guess, value = data[table][t, k], pool.sample.endog[t, k]
        data[table][t, k] = value
        last, previous = subject.of(new.completed(data)), last
        news = _in_points(pool.transforms[k], value) - _in_points(
            pool.transforms[k], guess
        )
        weight = (last - previous) / news if news else np.nan
        cell = pool.sample.names[k], pool.calendar.index[t], "release"
        rows.append((*cell, guess, value, news, weight, last - previous))
    frame = pd.DataFrame(rows, columns=COLUMNS, dtype=object)
    return frame.astype(dict.fromkeys(COLUMNS[3:], float))


def with_rest(
    frame: pd.DataFrame, kind: str, before: float, after: float
) -> pd.DataFrame:
    """With a row for what the others leave of the change, unless that is rounding."""
    rest = after - before - frame["impact"].sum()
    if abs(rest) <= _ROUNDING * abs(before):
        return frame
    row = pd.DataFrame([{"series": f"({kind})", "kind": kind, "impact": rest}])
    return pd.concat([frame, row], ignore_index=True)


def _own_series(pools: Sequence[Pool]) -> Iterator[tuple[int, Pool, int]]:
    """Each series in its own frequency, without the aggregates of the faster."""
    seen: set[str] = set()
    for table, pool in enumerate(pools):
        names = pool.sample.names
        yield from ((table, pool, k) for k, x in enumerate(names) if x not in seen)
        seen.update(names)


def _in_points(transform: Transform, value: Array) -> Array:
    return 100 * transform.level(value) if transform.in_logs else value
