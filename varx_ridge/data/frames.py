"""Whatever users pass as series, turned into checked floats with labels."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar, cast

import numpy as np
import pandas as pd

from varx_ridge._checks import locate
from varx_ridge._types import Array, Data, Names, Unlabelled
from varx_ridge.data.foreign import converted, is_foreign
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.labels import date_label, dates_like
from varx_ridge.errors import InputError, listing

Rows = TypeVar("Rows", bound=Data)


@dataclass(frozen=True, eq=False)
class Block:
    """A private float copy (T, K) of some series, with the labels they came with."""

    values: Array
    columns: pd.Index
    index: pd.Index | None  # None where the rows came without labels
    named: bool


def series_name(label: object) -> str:
    return "_".join(map(str, label)) if isinstance(label, tuple) else str(label)


@lru_cache(maxsize=32)
def numbered_columns(prefix: str, count: int) -> pd.Index:
    """Cached, since pandas takes longer over an index of text than a small fit does."""
    return pd.Index([f"{prefix}{i + 1}" for i in range(count)])


def as_block(data: Data, name: str, prefix: str = "y") -> Block:
    """Read a frame, series, dict, list or array."""
    dated = isinstance(data, pd.DataFrame | pd.Series)
    if is_foreign(data):
        data = converted(data)
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = pd.DataFrame(data.ravel())
    if isinstance(data, Mapping):
        dated = any(isinstance(x, pd.Series | Mapping) for x in data.values())
        try:
            data = pd.DataFrame(dict(data))
        except ValueError as error:
            raise InputError(
                f"{name} cannot be made into a table: {error}. Give a list for each "
                "series, or a pandas Series for values by date."
            ) from None
    if isinstance(data, pd.DataFrame | pd.Series):
        named = isinstance(data, pd.DataFrame) or data.name is not None
        frame = data.to_frame() if isinstance(data, pd.Series) else data
        values, columns = _frame_values(frame, name), frame.columns
        index = frame.index if dated else None
    else:
        values, named, index = _array_values(data, name), False, None
    if named:
        counts = Counter(map(series_name, columns.tolist()))
        if len(counts) < len(columns):
            twice = listing(name for name, count in counts.items() if count > 1)
            raise InputError(f"{name} has duplicate names: {twice}. Rename them.")
    else:
        columns = numbered_columns(prefix, values.shape[1]).view()
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        date = f"row {row}" if index is None else date_label(index[row])
        raise InputError(
            f"{name} is infinite in {columns[column]} at {date}. Correct the value, "
            "or mark it as missing with NaN."
        )
    return Block(values, columns, index, named)


def select_columns(
    block: Block, columns: pd.Index, name: str, *, partial: bool = False
) -> Block:
    """Order a block as `columns`: by name if it has names, otherwise by position.

    With `partial`, absent series are NaN and unknown ones an error.
    """
    if not block.named:
        if block.values.shape[1] != len(columns):
            raise InputError(
                f"{name} has {block.values.shape[1]} columns, but the model has "
                f"{len(columns)}: {listing(columns)}."
            )
        return replace(block, columns=columns)
    wanted = pd.Index([series_name(label) for label in columns])
    given = pd.Index([series_name(label) for label in block.columns])
    found = given.get_indexer(wanted)
    if partial and not given.isin(wanted).all():
        raise InputError(
            f"{name} names {listing(given[~given.isin(wanted)])}, but the series are "
            f"{listing(wanted, 12)}."
        )
    if not partial and (found < 0).any():
        raise InputError(
            f"{name} lacks {listing(wanted[found < 0])}. Its columns are matched by "
            f"name, and are {listing(given)}."
        )
    values = np.where(found >= 0, block.values[:, found], np.nan)
    return replace(block, values=values, columns=columns)


def align_rows(block: Block, index: pd.Index, name: str) -> Array:
    """A dated block's values on `index`, with NaN where it has no row."""
    assert block.index is not None
    own = dates_like(block.index, index, name)
    if own.equals(index):
        return block.values
    rows = own.get_indexer(index)
    if (rows < 0).all():
        raise InputError(
            f"{name} runs from {date_label(own.min())} to {date_label(own.max())} and "
            f"shares no date with {date_label(index[0])} to {date_label(index[-1])}. "
            "Give it those dates, or pass an array to match rows by position."
        )
    return np.where((rows >= 0)[:, None], block.values[rows], np.nan)


def is_positional(block: Block, index: pd.Index) -> bool:
    """Whether a block's rows carry no dates: an array, or mere row numbers."""
    if block.index is None:
        return True
    if index.dtype.kind != "i":
        return bool(block.index.dtype.kind == "i")
    default = is_bare(block.index)
    return bool(default and index[0] != 0 and index[-1] >= len(block.index))


def follows_by_position(block: Block, calendar: Calendar, dates: pd.Index) -> bool:
    """Whether rows that come after a calendar, at `dates`, are taken in their order."""
    return not calendar.is_ordered or is_positional(block, dates)


def _frame_values(frame: pd.DataFrame, name: str) -> Array:
    whole = frame.to_numpy()
    if whole.dtype.kind in "fiub":
        return np.array(whole, dtype=float, order="C")
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind in "fiub":
            continue
        column = frame.iloc[:, position]
        numeric = ("integer", "floating", "mixed-integer-float", "boolean", "decimal")
        if pd.api.types.infer_dtype(column) not in numeric:
            example = next(iter(column.dropna()), None)
            raise InputError(
                f"{name}: {frame.columns[position]} is not numeric (it holds "
                f"{example!r}). Convert or drop it; dates belong in the index, and "
                "categories in a formula."
            )
    columns = [
        column.to_numpy(dtype=float, na_value=np.nan) for _, column in frame.items()
    ]
    return np.column_stack(columns)


def _array_values(data: Unlabelled, name: str) -> Array:
    try:
        if np.iscomplexobj(data):
            raise TypeError("it is complex")
        values: Array = np.array(data, dtype=float)
        if np.ma.isMaskedArray(data):
            values[np.ma.getmaskarray(data)] = np.nan
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a table of real numbers: {error}") from None
    if values.ndim not in (1, 2):
        raise InputError(
            f"{name} must have a row for each period and a column for each series; "
            f"got shape {values.shape}."
        )
    return np.ascontiguousarray(values[:, None] if values.ndim == 1 else values)


def locate_series(wanted: Names, labels: Iterable[Hashable], name: str) -> list[int]:
    names = [series_name(label) for label in labels]
    keys = wanted if isinstance(wanted, list) else [wanted]
    if all(isinstance(key, str) for key in keys):
        return locate(wanted, names, name)
    return locate(wanted, list(labels), name)


def is_bare(labels: pd.Index) -> bool:
    """Whether they are 0, 1, 2, ... pandas makes a RangeIndex of other labels too."""
    return labels.equals(pd.RangeIndex(len(labels)))


def are_the_series(labels: Iterable[Hashable], columns: pd.Index) -> bool:
    """Whether some labels name each series once, in any order."""
    return sorted(map(series_name, labels)) == sorted(map(series_name, columns))


def series_behind(labels: pd.Index, columns: pd.Index, name: str) -> list[int] | None:
    """The series that an axis lists, or None if it has mere row numbers."""
    if are_the_series(labels, columns):
        return locate_series(list(map(series_name, labels)), columns, name)
    if isinstance(labels, pd.RangeIndex) and labels.step > 0:
        return None
    return locate_series(list(labels), columns, name)


def in_date_order(data: Rows) -> Rows:
    """For dated rows that are taken in their order, and matched to no calendar."""
    if isinstance(data, pd.DataFrame | pd.Series) and isinstance(
        data.index, pd.PeriodIndex | pd.DatetimeIndex
    ):
        return cast(Rows, data.sort_index())
    return data
