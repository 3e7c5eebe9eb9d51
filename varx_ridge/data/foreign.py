"""Frames of other libraries, such as polars, as pandas'."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from varx_ridge._checks import is_number
from varx_ridge.data.time.dates import match_date


def in_pandas(value: object) -> object:
    """An argument, with any such frames in it converted; itself, if it has none."""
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
    if not hasattr(type(value), "to_pandas"):
        return value
    converted = _converted(value)
    if isinstance(converted, pd.Series):
        return converted.rename(None) if converted.name == "" else converted
    return _on_its_dates(converted)


def _converted(value: Any) -> pd.DataFrame | pd.Series:
    found: pd.DataFrame | pd.Series
    try:
        found = value.to_pandas()
    except ImportError:  # polars needs pyarrow for that, and does not install it
        if hasattr(value, "columns"):
            return pd.DataFrame({x: _converted(value[x]) for x in value.columns})
        dtype = float if value.dtype.is_numeric() and value.null_count() else None
        found = pd.Series(value.to_list(), name=value.name, dtype=dtype)
    return found


def _on_its_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """Such frames have no index, so their one column of dates is taken for it."""
    dated = [name for name, column in frame.items() if _holds_dates(column)]
    if len(dated) != 1 or not isinstance(frame.index, pd.RangeIndex):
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
