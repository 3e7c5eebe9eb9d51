"""What had been published at each origin of a backtest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varx_ridge._types import Indices, Mask, MixedData
from varx_ridge.data.mixed import adjective
from varx_ridge.data.properties.steps import count_moves
from varx_ridge.data.time.labels import as_stamps, date_label, tells_time
from varx_ridge.errors import Caught, InputError, listing
from varx_ridge.evaluation.gathering import collecting
from varx_ridge.models.definition import Definition, PoolDefinition
from varx_ridge.models.pool_data import PoolData
from varx_ridge.models.windows import Window

_MIN_VALUES = 30  # enough for the baselines' lags and seasons


@dataclass(frozen=True, eq=False)
class Origin:
    label: object
    row: int  # the last of the model's periods that has any data by then
    month: int = 0  # with two frequencies, how many faster periods of it have some
    vintage: MixedData | None = None


def sample_origins(data: PoolData, rows: range) -> list[Origin]:
    """One at each of those periods or, with two frequencies, at each faster one."""
    index = data.samples[0].calendar.index
    if data.faster is None:
        return [Origin(index[row], row) for row in rows]
    nesting = data.nesting
    places = (divmod(t + nesting.offset, nesting.ratio) for t in range(len(index)))
    return [
        Origin(date, row, month + 1)
        for date, (row, month) in zip(index, places, strict=True)
        if row in rows
    ]


def vintage_origins(data: PoolData, vintages: object) -> list[Origin]:
    """Those of the vintages that end within the model's sample, oldest first."""
    sample = data.definition.sample
    if not isinstance(vintages, Mapping) or not vintages:
        raise InputError("vintages must map dates to the data that were known then.")
    if sample.exog_names or not tells_time(sample.calendar.index):
        raise InputError("vintages need a model of dated series, without exog.")
    found, unreported = [], Caught()  # each is read again when it is fitted
    for label, vintage in vintages.items():
        with collecting(unreported, date_label(label)):
            own = data.like(vintage)
            dates = own.definition.sample.calendar.index
            if dates.dtype != sample.calendar.index.dtype:
                raise InputError("Date the vintages as the model's own data are dated.")
        month = 0
        if own.faster is not None:
            month = own.nesting.offset + len(own.faster.sample.endog)
            month -= own.nesting.ratio * (len(dates) - 1)
        if dates[-1] in sample.calendar.index:
            row = sample.calendar.index.get_indexer(dates[-1:])[0]
            found.append(Origin(label, int(row), max(month, 0), vintage))
    return sorted(found, key=lambda each: (each.row, each.month))


def known_at(data: PoolData, origin: Origin, window: int | None) -> Window:
    """The model on what had been published. `window` counts the slower periods."""
    stop = origin.row + 1
    start = stop - (window or stop)
    if origin.vintage is None and data.faster is None:
        return _with_enough_values(data.definition, start, stop).window(start, stop)
    frames = (
        _published(data, origin)
        if origin.vintage is None
        else data.like(origin.vintage).frames
    )
    if window:
        first = as_stamps(data.definition.sample.calendar.index)[start]
        frames = [x[as_stamps(x.index) >= first] for x in frames]
    frames = [x.loc[:, _has_enough(x.to_numpy())] for x in frames]
    return data.like(frames if data.faster else frames[0])


def publication_lags(data: PoolData) -> list[Indices]:
    """By how many of its own periods each series trails the last faster date.

    A slower series is never known within its own period. One that trails by more than
    a year has stopped, and takes the usual lag of the others.
    """
    nesting, (fast, slow) = data.nesting, data.frames
    ends = len(fast), (nesting.offset + len(fast) - 1) // nesting.ratio + 1
    found = []
    for least, frame, end, sample in zip(
        (0, 1), (fast, slow), ends, data.samples, strict=True
    ):
        lags = frame.notna().to_numpy()[::-1].argmax(axis=0) - len(frame) + end
        is_live = lags <= max(sample.calendar.rows_a_year or 0, 2)
        usual = int(np.median(lags[is_live])) if is_live.any() else 0
        found.append(np.maximum(np.where(is_live, lags, usual), least))
    return found


def describe_lags(data: PoolData) -> str:
    late = []
    for frame, sample, lags in zip(
        data.frames, data.samples, publication_lags(data), strict=True
    ):
        unit = {"annual": "year"}.get(kind := adjective(sample), kind[:-2])
        late += [
            f"{listing(frame.columns[lags == lag], 3)} by {lag} {unit}{'s' * (lag > 1)}"
            for lag in np.unique(lags[lags > 0]).tolist()
        ]
    return (
        "The data are today's, revisions included. As at the sample's end, these "
        f"trail each origin: {'; '.join(late)}."
    )


def _published(data: PoolData, origin: Origin) -> list[pd.DataFrame]:
    nesting = data.nesting
    now = origin.row * nesting.ratio + origin.month - 1 - nesting.offset, origin.row
    return [
        frame.where(np.arange(len(frame))[:, None] <= row - lags).iloc[: row + 1]
        for frame, row, lags in zip(
            data.frames, now, publication_lags(data), strict=True
        )
    ]


def _has_enough(values: np.ndarray) -> Mask:
    """A pool leaves out the series of which a window holds little, or no move."""
    counts = (~np.isnan(values)).sum(axis=0)
    is_kept = counts >= min(_MIN_VALUES, counts.max() / 2)
    is_kept &= count_moves(values[1:]) > 0
    return np.asarray(is_kept | ~is_kept.any())


def _with_enough_values(model: Definition, start: int, stop: int) -> Definition:
    if not isinstance(model, PoolDefinition):
        return model
    is_kept = _has_enough(model.sample.endog[start:stop])
    return model if is_kept.all() else model.reordered(np.flatnonzero(is_kept).tolist())
