"""The values that a saved file may hold, as JSON. Decoding builds only these types."""

import datetime
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from varx_ridge._types import Frequency
from varx_ridge.data.time.hours import OpeningHours
from varx_ridge.errors import InputError
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.penalties.simple import ByLag, Custom, Standardized, Uniform
from varx_ridge.estimation.tuning.splitters import Folds, Holdout, Rolling

_KINDS = Uniform, Standardized, ByLag, Minnesota, Custom, Folds, Holdout, Rolling
_SETTINGS = {kind.__name__: kind for kind in _KINDS}


class UnsavableError(InputError):
    """A value is of a type that the format does not hold."""


def encode(value: object, arrays: list[np.ndarray]) -> object:
    """JSON for a value. Its arrays go to `arrays`, and are referred to by number."""
    if isinstance(value, np.generic) and value.dtype.kind in "fiubU":
        value = value.item()
    is_finite = isinstance(value, float) and math.isfinite(value)
    if value is None or isinstance(value, bool | int | str) or is_finite:
        return value
    if isinstance(value, list | range):
        return [encode(item, arrays) for item in value]
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        arrays.append(value)
        return {"$array": len(arrays) - 1}
    if isinstance(value, Mapping) and all(
        isinstance(key, str) and key[:1] != "$" for key in value
    ):
        return {key: encode(item, arrays) for key, item in value.items()}
    tag, parts = _parts(value)
    return {f"${tag}": encode(parts, arrays)}


def decode(value: object, arrays: list[np.ndarray]) -> Any:
    if isinstance(value, list):
        return [decode(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    tag = next(iter(value), "")
    if tag == "$array":
        return arrays[value[tag]]
    if tag.startswith("$"):
        return _BUILDERS[tag[1:]](*decode(value[tag], arrays))
    return {key: decode(item, arrays) for key, item in value.items()}


def _parts(value: object) -> tuple[str, list[object]]:
    match value:
        case float():
            return "float", [repr(value)]
        case tuple():
            return "tuple", list(value)
        case Mapping():
            return "dict", [list(pair) for pair in value.items()]
        case np.ndarray():
            return "objects", value.tolist()
        case pd.DataFrame():
            columns = [_column(column) for _, column in value.items()]
            return "frame", [value.index, value.columns, columns]
        case pd.Series():
            return "series", [value.index, value.name, _column(value)]
        case pd.Categorical():
            return "categorical", [value.codes, value.categories, bool(value.ordered)]
        case pd.Index():
            return _index_parts(value)
        case pd.Period():
            return "period", [value.ordinal, value.freqstr]
        case datetime.date() | np.datetime64():
            return "timestamp", [pd.Timestamp(value).isoformat()]
        case OpeningHours():
            return "opening_hours", [np.array(value.times), list(value.holidays)]
        case pd.offsets.CustomBusinessDay():
            holidays = [str(day) for day in value.holidays]
            return "business_days", [value.n, value.weekmask, holidays]
        case pd.offsets.BaseOffset() if type(value) is pd.DateOffset:
            return "date_offset", [value.n, value.kwds]
        case pd.offsets.BaseOffset():
            return "offset", [value.freqstr]
    if _SETTINGS.get(type(value).__name__) is type(value):
        arguments = {spec.name: getattr(value, spec.name) for spec in fields(value)}
        return "setting", [type(value).__name__, arguments]
    raise UnsavableError(
        f"A {type(value).__name__} cannot be saved. Use plain text, numbers or dates "
        "as labels."
    )


def _column(series: pd.Series) -> object:
    if isinstance(series.dtype, pd.CategoricalDtype):
        return series.array
    if series.dtype.kind == "M":
        return pd.DatetimeIndex(series)
    if isinstance(series.dtype, np.dtype) and series.dtype.kind != "O":
        return series.to_numpy()
    if series.dtype.kind in "fiu":
        return series.to_numpy(float, na_value=np.nan)
    return series.astype(object).where(series.notna(), None).to_numpy()


def _index_parts(index: pd.Index) -> tuple[str, list[object]]:
    if isinstance(index, pd.RangeIndex):
        return "range_index", [index.start, index.stop, index.step, index.name]
    if isinstance(index, pd.PeriodIndex):
        return "period_index", [index.asi8, index.freqstr, index.name]
    if isinstance(index, pd.DatetimeIndex):
        named = getattr(index.tz, "key", None) or getattr(index.tz, "zone", None)
        zone = None if index.tz is None else named or index[:1].strftime("%z")[0]
        return "datetime_index", [index.asi8, index.unit, zone, index.freq, index.name]
    if isinstance(index, pd.MultiIndex):
        return "multi_index", [list(index), list(index.names)]
    return "index", [list(index), index.name]


def _datetime_index(
    ticks: np.ndarray, unit: str, zone: str | None, freq: Frequency, name: Hashable
) -> pd.DatetimeIndex:
    index = pd.DatetimeIndex(ticks.astype(f"datetime64[{unit}]"), name=name)
    if zone is not None:
        fixed = zone[0] in "+-"
        index = index.tz_localize("UTC").tz_convert(
            datetime.datetime.strptime(zone, "%z").tzinfo if fixed else zone
        )
    return pd.DatetimeIndex(index, freq=freq)


_BUILDERS: dict[str, Callable[..., object]] = {
    "float": float,
    "tuple": lambda *items: items,
    "dict": lambda *pairs: dict(pairs),
    "objects": lambda *items: np.array(items, object),
    "frame": lambda index, names, columns: pd.DataFrame(
        dict(enumerate(columns)), index
    ).set_axis(names, axis=1),
    "series": lambda index, name, values: pd.Series(values, index, name=name),
    "categorical": pd.Categorical.from_codes,
    "range_index": lambda start, stop, step, name: pd.RangeIndex(
        start, stop, step, name=name
    ),
    "period_index": lambda ordinals, freq, name: pd.PeriodIndex.from_ordinals(
        ordinals, freq=freq, name=name
    ),
    "datetime_index": _datetime_index,
    "multi_index": lambda labels, names: pd.MultiIndex.from_tuples(labels, names=names),
    "index": lambda labels, name: pd.Index(labels, name=name, tupleize_cols=False),
    "period": lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    "timestamp": pd.Timestamp,
    "business_days": lambda n, weekmask, holidays: pd.offsets.CustomBusinessDay(
        n, weekmask=weekmask, holidays=holidays
    ),
    "opening_hours": lambda times, holidays: OpeningHours(
        tuple(times.tolist()), tuple(holidays)
    ),
    "date_offset": lambda n, parts: pd.DateOffset(n=n, **parts),
    "offset": to_offset,
    "setting": lambda name, arguments: _SETTINGS[name](**arguments),
}
