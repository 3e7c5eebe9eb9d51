"""A model's series: aligned on one calendar, checked and transformed."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast, get_args

import numpy as np
import pandas as pd

from varx_ridge._checks import choice
from varx_ridge._notes import with_units
from varx_ridge._types import (
    Array,
    Data,
    Dates,
    Frequency,
    Indices,
    Missing,
    Names,
    Transforms,
)
from varx_ridge.data.frames import (
    Block,
    align_rows,
    are_the_series,
    as_block,
    locate_series,
    numbered_columns,
    series_behind,
    series_name,
)
from varx_ridge.data.properties.spans import warn_of_lost_rows
from varx_ridge.data.properties.unit_roots import adf_sequence, longest_run
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.frequency import build_calendar
from varx_ridge.data.time.labels import as_time_index, date_label, tells_time
from varx_ridge.data.transforms import (
    BY_NAME,
    DIFFERENCES,
    Transform,
    transform_requests,
)
from varx_ridge.errors import InputError, advice, listing, option


@dataclass(frozen=True, eq=False)
class Sample:
    """Series in their original units, a row a period, with NaN where missing."""

    endog: Array  # (T, K)
    exog: Array  # (T, k)
    calendar: Calendar
    columns: pd.Index
    exog_columns: pd.Index
    requests: tuple[str, ...]  # each series' transform, endog then exog
    missing: Missing
    labelled: bool  # whether results are pandas objects
    exog_named: bool  # whether future exog can be matched by name
    came_sorted: bool = True  # if not, a further array's order is anyone's guess
    decided: tuple[str, ...] | None = None  # the transforms, where they may not change

    @cached_property
    def names(self) -> list[str]:
        return [series_name(label) for label in self.columns.tolist()]

    @cached_property
    def exog_names(self) -> list[str]:
        return [series_name(label) for label in self.exog_columns.tolist()]

    @property
    def all_names(self) -> list[str]:
        return self.names + self.exog_names

    @property
    def all_labels(self) -> list[Hashable]:
        return [*self.columns, *self.exog_columns]

    @property
    def values(self) -> Array:
        """Endog and then exog, (T, K + k)."""
        return np.hstack([self.endog, self.exog])

    @cached_property
    def transforms(self) -> list[Transform]:
        """Each series' transform, endog then exog, with "auto" decided."""
        if self.decided or "auto" not in self.requests:
            return [BY_NAME[name] for name in self.decided or self.requests]
        series, names = self.values.T, self.all_names
        return [
            _advised(values, name) if request == "auto" else BY_NAME[request]
            for request, values, name in zip(self.requests, series, names, strict=True)
        ]

    @property
    def endog_transforms(self) -> list[Transform]:
        return self.transforms[: len(self.columns)]

    @property
    def exog_transforms(self) -> list[Transform]:
        return self.transforms[len(self.columns) :]

    @cached_property
    def transformed(self) -> tuple[Array, Array]:
        """Endog and exog as the model sees them, on the same T rows."""
        index = self.calendar.index
        return (
            apply_transforms(self.endog, self.endog_transforms, self.names, index),
            apply_transforms(self.exog, self.exog_transforms, self.exog_names, index),
        )

    def locate(self, wanted: Names, name: str) -> list[int]:
        """Endogenous series by label, by name or by position; None is all."""
        return locate_series(wanted, self.columns, name)

    def in_series_order(self, given: Data, name: str, axis: int = -1) -> Array:
        """Numbers whose `axis` runs over the series, matched by name if it has any."""
        if isinstance(given, Mapping):
            is_flat = all(map(np.isscalar, given.values()))
            given = pd.Series(given) if is_flat else pd.DataFrame(dict(given))
        values = np.asarray(given, float)
        has_names = isinstance(given, pd.DataFrame | pd.Series) and len(self.names) > 1
        if not has_names or values.shape[axis] != len(self.names):
            return values
        labels = pd.DataFrame(given).axes[axis % values.ndim]
        if not (self.labelled or are_the_series(labels, self.columns)):
            return values  # a model of bare arrays has no names to match
        order = series_behind(labels, self.columns, name)
        return values if order is None else values.take(np.argsort(order), axis)

    @property
    def unit_names(self) -> list[str]:
        """Names for numbers that are in transformed units."""
        return [
            with_units(name, transform.name * (transform.name != "none"))
            for name, transform in zip(self.names, self.endog_transforms, strict=True)
        ]

    @property
    def differences(self) -> Indices:
        """How often each series' responses are summed to give its level."""
        return np.array([each.order for each in self.endog_transforms])

    def __getitem__(self, rows: slice) -> "Sample":
        """Some of the rows, which decide "auto" anew unless the sample is settled."""
        endog, exog = self.endog[rows], self.exog[rows]
        return replace(self, endog=endog, exog=exog, calendar=self.calendar[rows])

    @property
    def complete_rows(self) -> int:
        return int((~np.isnan(np.hstack([self.endog, self.exog])).any(axis=1)).sum())

    @property
    def emptiest(self) -> str:
        """A sentence that names the series with the most missing values, if any."""
        lost = np.isnan(np.hstack([self.endog, self.exog])).sum(axis=0)
        worst = np.argsort(-lost, kind="stable")[: min(np.count_nonzero(lost), 3)]
        names = np.array(self.names + self.exog_names)[worst]
        return f" Most values are missing in {listing(names)}." * bool(len(names))

    def warn_of_lost_rows(self, reach: int) -> None:
        remedy = "Leave that out, or cut the data yourself to the dates that you want."
        remedy += advice(" By default, AutoVARX keeps the longer series' history.", "")
        warn_of_lost_rows(self.values, self.all_names, len(self.names), reach, remedy)

    def settled(self) -> "Sample":
        """The same sample, with "auto" transforms fixed at what they are now."""
        return replace(self, decided=tuple(each.name for each in self.transforms))

    def unsettled(self) -> "Sample":
        return replace(self, decided=None)

    def backfilled(self) -> "Sample":
        """The same sample, with each of endog at its first value until it begins."""
        first = np.isnan(self.endog).argmin(axis=0)
        rows = np.maximum(np.arange(len(self.endog))[:, None], first)
        return replace(self, endog=np.take_along_axis(self.endog, rows, 0))

    def reordered(self, order: Sequence[int]) -> "Sample":
        """With these of endog, which need not be all."""
        order = list(order)
        every = [*order, *range(len(self.columns), len(self.requests))]
        return replace(
            self,
            endog=self.endog.take(order, axis=1),
            columns=self.columns[order],
            requests=tuple(self.requests[i] for i in every),
            decided=tuple(self.transforms[i].name for i in every),
        )


def build_sample(
    endog: Data,
    exog: Data | None = None,
    transform: Transforms | None = None,
    missing: Missing = "raise",
    dates: Dates | None = None,
    freq: Frequency | None = None,
) -> Sample:
    if choice(missing, "missing", get_args(Missing)) == "none":
        missing = "raise"  # statsmodels' default; but no NaN is let through
    main = as_block(endog, "endog")
    rows, neqs = main.values.shape
    if rows < 2 or not neqs:
        raise InputError(f"endog has {rows} rows and {neqs} series, which is too few.")
    index = main.index if dates is None else pd.Index(cast(pd.Index, dates))
    labelled = index is not None or (main.named and not isinstance(endog, np.ndarray))
    if index is None:
        index = pd.RangeIndex(rows)
    elif len(index) == rows:
        index = as_time_index(index, "endog", freq)
    else:
        raise InputError(f"dates has {len(index)} entries, but endog has {rows} rows.")
    drivers = _exog_block(exog, main, index, by_position=dates is not None)
    values = (
        np.hstack([main.values, drivers.values]) if drivers.values.size else main.values
    )
    came_sorted = bool(index.is_monotonic_increasing) or not tells_time(index)
    if not came_sorted:
        order = index.argsort()
        index, values = index[order], values[order]
    calendar = build_calendar(index, freq)
    if len(calendar.index) > rows:
        values = align_rows(
            replace(main, values=values, index=index), calendar.index, "endog"
        )
    values.flags.writeable = False
    requests = transform_requests(
        transform, main.columns.tolist(), drivers.columns.tolist()
    )
    sample = Sample(
        values[:, :neqs],
        values[:, neqs:],
        calendar,
        main.columns,
        drivers.columns,
        requests,
        missing,
        labelled,
        drivers.named,
        came_sorted,
    )
    if shared := set(sample.names) & set(sample.exog_names):
        raise InputError(
            f"{listing(sorted(shared))} is in both endog and exog. Keep it in one."
        )
    return apply_missing_policy(sample)


def apply_missing_policy(sample: Sample) -> Sample:
    if not (np.isnan(sample.endog).any() or np.isnan(sample.exog).any()):
        return sample
    absent = np.isnan(sample.values)
    names = np.array(sample.all_names)
    if (empty := absent.all(axis=0)).any():
        raise InputError(f"{listing(names[empty])} has no values at all. Leave it out.")
    if sample.missing == "drop":
        return sample
    if sample.missing == "trim":
        if not len(complete := np.flatnonzero(~absent.any(axis=1))):
            raise InputError(f"No date has a value for every series.{sample.emptiest}")
        sample.warn_of_lost_rows(0)
        kept = slice(complete[0], complete[-1] + 1)
        sample, absent = sample[kept], absent[kept]
        if not absent.any():
            return sample
    raise InputError(_missing_message(sample, absent, names))


def apply_transforms(
    values: Array, transforms: list[Transform], names: list[str], index: pd.Index
) -> Array:
    if all(transform.name == "none" for transform in transforms):
        return values
    for series, transform, name in zip(values.T, transforms, names, strict=True):
        if (wrong := transform.is_undefined(series)).any():
            row = int(wrong.argmax())
            counts = ", or 'log1p' for counts" * bool(np.nanmin(series) == 0)
            raise InputError(
                f"{name} is {series[row]:g} at {date_label(index[row])}, so the "
                f"transform {transform.name!r} is undefined. "
                + advice(
                    f"Use 'diff' or 'none'{counts}.",
                    f"Fit again with log={{{name!r}: False}}.",
                )
            )
    pairs = zip(values.T, transforms, strict=True)
    return np.column_stack([transform.apply(series) for series, transform in pairs])


def _advised(values: Array, name: str) -> Transform:
    return DIFFERENCES[len(adf_sequence(longest_run(values), name)) - 1]


def _exog_block(
    exog: Data | None, endog: Block, index: pd.Index, by_position: bool
) -> Block:
    """Exog on the rows of endog."""
    if exog is None:
        return Block(np.empty((len(index), 0)), numbered_columns("x", 0), None, False)
    block = as_block(exog, "exog", prefix="x")
    if block.index is not None and endog.index is not None:
        if block.index.equals(endog.index):
            return block
        own = as_time_index(endog.index, "endog") if by_position else index
        return replace(block, values=align_rows(block, own, "exog"))
    if len(block.values) != len(index):
        raise InputError(
            f"exog has {len(block.values)} rows and endog {len(index)}. Give them "
            "the same rows, or dates by which to align them."
        )
    return block


def _missing_message(sample: Sample, absent: np.ndarray, names: np.ndarray) -> str:
    def dates(rows: np.ndarray) -> str:
        return listing(map(date_label, sample.calendar.index[rows]), 3)

    blank = np.asarray(absent.all(axis=1))
    partial = absent & ~blank[:, None]
    places = [f"every series at {dates(blank)}"] if blank.any() else []
    places += [
        f"{names[j]} at {dates(partial[:, j])}"
        for j in np.flatnonzero(partial.any(axis=0))
    ]
    more = f"; and {len(places) - 5} more series" if len(places) > 5 else ""
    remedy = f"Pass {option('missing', 'drop')} to leave out observations at a gap"
    if sample.missing == "raise":
        remedy += f", or {option('missing', 'trim')} to cut ragged ends"
    seasons = sample.calendar.seasons()
    if blank.any() and seasons is not None and seasons[0] in (5, 7):
        how = advice("use dropna(how='all')", for_the_command="pass --drop-empty")
        remedy += f". If markets were closed on those days, {how}"
    return f"Values are missing: {'; '.join(places[:5])}{more}. {remedy}."
