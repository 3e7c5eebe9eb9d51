"""Series of two frequencies: telling them apart, and how one makes up the other."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from varx_ridge._checks import choice
from varx_ridge._types import Aggregation, Array, Indices, MixedData
from varx_ridge.data.frames import as_block, series_name
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.frequency import build_calendar
from varx_ridge.data.time.labels import as_stamps, as_time_index, tells_time
from varx_ridge.errors import InputError, advice, listing

# By the months in a period. 0 stands for anything faster than monthly.
_CODES = {0: "M", 1: "M", 3: "Q", 12: "Y"}
_ADJECTIVES = {0: "daily or weekly", 1: "monthly", 3: "quarterly", 12: "annual"}
_MIN_TO_TELL = 5  # values from which a column's own frequency is read
_MIN_CORRELATION = 0.9  # of a series with its namesake of the other frequency


@dataclass(frozen=True)
class Nesting:
    """How periods of the faster series make up those of a slower sample."""

    columns: Indices  # the faster series among the slower sample's
    weights: Array  # (ratio, k): of each faster period in its slower one
    offset: int  # the faster periods that pass before the faster sample begins

    @classmethod
    def of(
        cls, fast: Sample, slow: Sample, how: Mapping[str, Aggregation]
    ) -> "Nesting":
        columns = np.array([slow.names.index(name) for name in fast.names])
        weights, offset = _nested(
            fast.calendar.index, slow.calendar.index, fast.names, how
        )
        return cls(columns, weights, offset)

    @property
    def ratio(self) -> int:
        return len(self.weights)

    def blocks(self, values: Array, before: int, periods: int) -> Array:
        """Rows (..., n, k) as (..., periods, ratio, k), after `before` rows of NaN."""
        *stack, rows, count = values.shape
        padded = np.full((*stack, periods * self.ratio, count), np.nan)
        padded[..., before : before + rows, :] = values
        return padded.reshape(*stack, periods, self.ratio, count)

    def aggregate(self, blocks: Array) -> Array:
        """(..., periods, k), with NaN unless every period that counts is known."""
        return np.where(self.weights > 0, blocks * self.weights, 0.0).sum(axis=-2)  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False)
class Frames:
    """Users' series on at most two calendars."""

    fast: pd.DataFrame | None
    slow: pd.DataFrame  # the slower series alone
    labels: list[Hashable]  # of all, in the user's order
    notes: tuple[str, ...] = ()

    def joined(self, how: Mapping[str, Aggregation]) -> pd.DataFrame:
        """Every series by the slower period, up to the last that has any data."""
        if (fast := self.fast) is None:
            return self.slow[self.labels]
        slow, own = self.slow.index, fast.index.asfreq(self.slow.index.freq)  # type: ignore[attr-defined]
        dates = pd.period_range(
            min(own[0], slow[0]), max(own[-1], slow[-1]), name=slow.name
        )
        names = list(map(series_name, fast.columns))
        nesting = Nesting(
            np.arange(len(names)), *_nested(fast.index, dates, names, how)
        )
        blocks = nesting.blocks(fast.to_numpy(), nesting.offset, len(dates))
        made = pd.DataFrame(nesting.aggregate(blocks), dates, fast.columns)
        return made.join(self.slow)[self.labels]


def by_frequency(endog: MixedData, aggregation: object = None) -> Frames | None:
    """None for ordinary data: one table, with a value in most of its periods."""
    if not (found := _columns(endog)):
        return None
    is_list = isinstance(endog, list | tuple)
    if not is_list and all(own == usual or not usual for _, own, usual in found):
        return None
    if {usual for _, _, usual in found} == {0} == {own for _, own, _ in found}:
        return Frames(None, _side_by_side([x for x, _, _ in found]), _labels(found))
    groups: dict[int, list[pd.Series]] = {}
    named = aggregation if isinstance(aggregation, Mapping) else {}
    rules = {series_name(name): how for name, how in named.items()}
    for series, months, usual in found:
        if months not in _CODES:
            raise InputError(
                f"{series.name} has a value every {months} months. Series must be "
                "annual, quarterly, monthly or faster. Leave it out, or aggregate all."
            )
        if series.isna().all():
            raise InputError(f"{series.name} has no values at all. Leave it out.")
        how = rules.get(series_name(series.name), aggregation)
        own = _on_periods(series, months, usual) if months else _by_month(series, how)
        groups.setdefault(max(months, 1), []).append(own)
    if len(groups) > 2:
        raise InputError(
            f"{_described(found)}, but at most two frequencies can be mixed. Leave one "
            "out, or aggregate it."
        )
    *faster, slow = (_on_one_calendar(groups[months]) for months in sorted(groups))
    notes = []
    if averaged := [series.name for series, months, _ in found if not months]:
        notes.append(f"Entered by whole months: {listing(averaged)}.")
    if not faster:
        return Frames(None, slow, _labels(found), tuple(notes))
    if faster[0].index[0].start_time > slow.index[-1].end_time:
        raise InputError(
            f"The faster series start in {faster[0].index[0]}, after the slower ones "
            f"end in {slow.index[-1]}. Give series that overlap."
        )
    if copies := _copies(faster[0], slow):
        notes.append(
            f"Given at both frequencies, and taken from the faster: {listing(copies)}."
        )
    slow = slow.drop(columns=copies)
    return Frames(faster[0], slow, _labels(found), tuple(notes))


def refuse_mixed(endog: MixedData) -> None:
    """For the models that have one frequency."""
    found = _columns(endog)
    if len({months for _, months, _ in found}) > 1:
        raise InputError(
            f"{_described(found)}, and this model has one frequency. Use "
            + advice("AutoVARX([monthly, quarterly])", for_the_command="--auto")
            + ", or aggregate the faster series."
        ) from None


def read_aggregation(
    given: Aggregation | Mapping[Hashable, Aggregation] | None, frames: Frames | None
) -> dict[str, Aggregation]:
    """By the names of the faster series, for those that were named."""
    if given is None:
        return {}
    if frames is None or frames.fast is None:
        raise InputError("aggregation is for series of two frequencies. Leave it out.")
    names = list(map(series_name, frames.fast.columns))
    pairs = given.items() if isinstance(given, Mapping) else [(x, given) for x in names]
    how = {series_name(name): each for name, each in pairs}
    if unknown := [name for name in how if name not in names]:
        raise InputError(
            f"aggregation names {listing(unknown)}, but the faster series are "
            f"{listing(names, 12)}."
        )
    options = get_args(Aggregation)
    return {name: choice(x, "aggregation", options) for name, x in how.items()}


def adjective(sample: Sample) -> str:
    """Such as "monthly"."""
    return _ADJECTIVES[round(12 / (sample.calendar.rows_a_year or 1))]


_Column = tuple[pd.Series, int, int]  # with its months in a period, and its table's


def _columns(endog: MixedData) -> list[_Column]:
    """Empty unless the data are dated pandas objects."""
    is_list = isinstance(endog, list | tuple)
    parts = list(endog) if isinstance(endog, list | tuple) else [endog]
    tables = [x for x in parts if isinstance(x, pd.DataFrame | pd.Series)]
    if not tables or not (is_list or tables[0].isna().to_numpy().any()):
        return []
    found = []
    for place, table in enumerate(tables, 1):
        block = as_block(table, "endog", f"y{place}_")
        index = as_time_index(table.index, "endog")
        if index.dtype.kind == "i" and tells_time(index) and index.max() < 3000:
            index = pd.PeriodIndex(index.astype(str), freq="Y")
        if len(tables) < len(parts) or not isinstance(
            index, pd.PeriodIndex | pd.DatetimeIndex
        ):
            if is_list:
                raise InputError(
                    "Each table in a list must be a DataFrame or Series with dates as "
                    "its index, so that their frequencies can be told."
                )
            return []
        frame = pd.DataFrame(block.values, index, block.columns).sort_index()
        stamps = as_stamps(frame.index)
        months = np.asarray(12 * stamps.year + stamps.month)
        usual = _months_apart(months)
        for _, series in frame.items():
            own = months[series.notna()]
            found.append(
                (
                    series,
                    _months_apart(own) if len(own) >= _MIN_TO_TELL else usual,
                    usual,
                )
            )
    return found


def _months_apart(months: Indices) -> int:
    gaps = np.diff(months)
    return int(np.gcd.reduce(gaps)) if gaps.all() else 0


def _labels(found: list[_Column]) -> list[Hashable]:
    return list(dict.fromkeys(series.name for series, _, _ in found))


def _described(found: list[_Column]) -> str:
    names: dict[int, list[Hashable]] = {}
    for series, months, _ in found:
        names.setdefault(months, []).append(series.name)
    return " and ".join(
        f"{listing(some, 3)} {'are' if some[1:] else 'is'} "
        + _ADJECTIVES.get(months, f"seen every {months} months")
        for months, some in sorted(names.items())
    )


def _on_periods(series: pd.Series, months: int, usual: int) -> pd.Series:
    """`usual` is the months between its table's rows."""
    index, values, code = series.index, series.dropna(), _CODES[months]
    if isinstance(index, pd.PeriodIndex) and index.freqstr[0] == code:
        return values
    stamps = as_stamps(values.index).tz_localize(None)
    if usual == months > 1 and stamps[0].month % months:  # perhaps fiscal periods
        if stamps.is_month_end.all():
            _, _, anchor = str(getattr(index, "freqstr", "")).partition("-")
            code += f"-{anchor or stamps[0].month_name()[:3].upper()}"
        elif stamps.is_month_start.all() and stamps[0].month % months > 1:
            raise InputError(
                f"{series.name} has dates such as {stamps[0]:%Y-%m-%d}, which may "
                "start a fiscal period or lie within a calendar one. Give it a "
                "PeriodIndex."
            )
    return values.set_axis(stamps.to_period(code))


def _by_month(series: pd.Series, how: object) -> pd.Series:
    """A daily or weekly series over its whole months."""
    index, values = series.index, series.dropna()
    stamps = as_stamps(values.index).tz_localize(None)
    rule = str(how) if how in get_args(Aggregation) else "mean"
    months = values.groupby(stamps.to_period("M")).agg(rule)
    later = index[index > values.index[-1]]
    following = as_stamps(later if len(later) else build_calendar(index).future(1))[0]
    is_cut_short = following.month == stamps[-1].month
    return months.iloc[int(stamps[0].day > 7) : len(months) - is_cut_short]


def _side_by_side(columns: Sequence[pd.Series]) -> pd.DataFrame:
    frame = pd.concat(columns, axis=1, sort=True)
    if frame.columns.has_duplicates:
        twice = listing(frame.columns[frame.columns.duplicated()])
        raise InputError(f"endog has duplicate names: {twice}. Rename them.")
    return frame


def _on_one_calendar(columns: Sequence[pd.Series]) -> pd.DataFrame:
    if len(codes := {x.index.dtype for x in columns}) > 1:
        raise InputError(
            f"The series are dated by {listing(sorted(map(str, codes)))}, whose "
            "periods end in other months. Give them one kind."
        )
    frame = _side_by_side(columns)
    dates = pd.period_range(frame.index[0], frame.index[-1], name=frame.index.name)
    return frame.reindex(dates)


def _copies(fast: pd.DataFrame, slow: pd.DataFrame) -> list[Hashable]:
    """The series in both, as many are in FRED-MD and FRED-QD."""
    copies: list[Hashable] = [label for label in slow.columns if label in fast.columns]
    means = fast[copies].groupby(fast.index.asfreq(slow.index.freq)).mean()  # type: ignore[attr-defined]
    for label in copies:
        if means[label].corr(slow[label]) < _MIN_CORRELATION:
            raise InputError(
                f"{label} is in both frequencies, and they are not the same series. "
                "Rename one, or leave it out."
            )
    return copies


def _nested(
    fast: pd.Index, slow: pd.Index, names: list[str], how: Mapping[str, Aggregation]
) -> tuple[Array, int]:
    """The weights and offset of a `Nesting`."""
    assert isinstance(fast, pd.PeriodIndex)
    first, last = (slow[0].asfreq(fast.freq, end) for end in "SE")
    if first.start_time != slow[0].start_time:
        raise InputError(
            f"Periods of {slow[0].freqstr} would split those of {fast.freqstr}. Date "
            "the series by periods that end together."
        )
    ratio = (last - first).n + 1
    weights = {"mean": np.full(ratio, 1 / ratio), "sum": np.ones(ratio)}
    weights["last"] = np.eye(ratio)[-1]
    table = np.column_stack([weights[how.get(name, "mean")] for name in names])
    return table, (fast[0] - first).n
