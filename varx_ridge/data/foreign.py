"""Frames of other libraries, such as polars, as pandas'."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from varx_ridge._checks import is_number
from varx_ridge.data.time.dates import match_date


def in_pandas(value: object) -> object:
    """An argument with any dated frames in it converted; itself, if it has none.

    Those without dates stay as they are, so that their rows are matched by position.
    """
    if isinstance(value, Mapping) or (
        isinstance(value, list | tuple) and value and not is_number(value[0])
    ):
        parts = list(value.values() if isinstance(value, Mapping) else value)
        found = list(map(in_pandas, parts))
        if all(new is old for new, old in zip(found, parts, strict=True)):
            return value
        return (
            dict(zip(value, found, strict=True))
            if isinstance(value, Mapping)
            else found
        )
    if hasattr(type(value), "collect") and hasattr(type(value), "collect_schema"):
        value = value.collect()  # type: ignore[attr-defined]  # polars' LazyFrame
    if not is_foreign(value):
        return value
    table = converted(value)
    if isinstance(table, pd.Series):
        return table if _holds_dates(table) or not _is_undated(table) else value
    table = _on_its_dates(table)
    return value if _is_undated(table) else table


def is_foreign(value: object) -> bool:
    return hasattr(type(value), "to_pandas")


def _is_undated(table: pd.DataFrame | pd.Series) -> bool:
    return isinstance(table.index, pd.RangeIndex)


def converted(value: Any) -> pd.DataFrame | pd.Series:
    found: pd.DataFrame | pd.Series
    try:
        found = value.to_pandas()
    except ImportError:  # polars needs pyarrow for that, and does not install it
        if hasattr(value, "columns"):
            return pd.DataFrame({x: converted(value[x]) for x in value.columns})
        dtype = float if value.dtype.is_numeric() and value.null_count() else None
        found = pd.Series(value.to_list(), name=value.name, dtype=dtype)
    is_nameless = isinstance(found, pd.Series) and found.name == ""
    return pd.Series(found.to_numpy(), found.index) if is_nameless else found


def _on_its_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """Such frames have no index, so their one column of dates is taken for it."""
    dated = [name for name, column in frame.items() if _holds_dates(column)]
    if len(dated) != 1 or not _is_undated(frame):
        return frame
    frame = frame.set_index(dated[0])
    if frame.index.inferred_type in ("date", "datetime"):
        return frame.set_axis(pd.DatetimeIndex(frame.index))
    return frame


def _holds_dates(column: pd.Series) -> bool:
    kind = pd.api.types.infer_dtype(column)
    if kind == "string":
        return (
            all(map(match_date, column.dropna().iloc[[0, -1]]))
            if column.count()
            else False
        )
    return kind in ("date", "datetime", "datetime64", "period")
