"""A sample with later rows added, or with another recent history."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from varx_ridge._types import Array, Data
from varx_ridge.data.frames import (
    Block,
    align_rows,
    as_block,
    follows_by_position,
    select_columns,
)
from varx_ridge.data.layout import Layout
from varx_ridge.data.sample import Sample, apply_missing_policy
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.frequency import build_calendar, in_hours
from varx_ridge.data.time.labels import date_label, dates_like, matching, tells_time
from varx_ridge.errors import DataWarning, InputError, warn


def appended(sample: Sample, endog: Data, exog: Data | None = None) -> Sample:
    """The sample and some later rows, under the same policy on missing values."""
    if (exog is None) == bool(sample.exog_names):
        raise InputError("New rows need exog if the model has it, and not otherwise.")
    new = select_columns(_rows(endog, "endog", sample.columns), sample.columns, "endog")
    if not len(new.values):
        raise InputError("endog has no new rows.")
    total, calendar = len(sample.endog), sample.calendar
    if follows_by_position(new, calendar, calendar.future(1)):
        calendar, values = calendar.with_rows(new.index, len(new.values)), new.values
    else:
        assert new.index is not None
        dates = dates_like(new.index, calendar.index, "endog").sort_values()
        if dates[0] <= calendar.index[-1]:
            raise InputError(
                f"New rows must come after {calendar.label(-1)}, but they start at "
                f"{date_label(dates[0])}. To fill or revise rows, build a new model."
            )
        calendar = _through(calendar, dates)
        values = align_rows(new, calendar.index[total:], "endog")
    drivers: Array = np.empty((len(values), 0))
    if exog is not None:
        block = _rows(exog, "exog", sample.exog_columns)
        block = replace(block, named=block.named and sample.exog_named)
        block = select_columns(block, sample.exog_columns, "exog")
        if not follows_by_position(block, calendar, calendar.index[total:]):
            drivers = align_rows(block, calendar.index[total:], "exog")
        elif len(block.values) == len(values):
            drivers = block.values
        else:
            raise InputError(
                f"exog has {len(block.values)} new rows, and endog {len(values)}."
            )
    values, drivers = (
        np.vstack([sample.endog, values]),
        np.vstack([sample.exog, drivers]),
    )
    longer = replace(sample, endog=values, exog=drivers, calendar=calendar)
    return apply_missing_policy(longer)


def with_history(
    sample: Sample, layout: Layout, history: Data, exog_looks_back: bool = False
) -> Sample:
    """The sample as if it ended in `history`, for statsmodels' forecast(y, steps).

    Trends, seasonals and lagged exog go on from the history's last date if it has
    dates, and otherwise from the sample's end. Where past exog matters, a history
    without dates is looked for among the sample's rows.
    """
    sample = sample.settled()
    block = _rows(history, "y", sample.columns)
    block = select_columns(
        replace(block, named=block.named and sample.labelled), sample.columns, "y"
    )
    values = block.values
    needed = layout.k_ar + max(x.order for x in sample.endog_transforms)
    is_differenced = any(each.order for each in sample.exog_transforms)
    needs_exog = exog_looks_back or any(layout.exog_lags) or is_differenced
    index = sample.calendar.index
    dates = block.index if _is_dated(block.index) else None
    if dates is not None:
        values = values[dates.argsort()]
    if dates is not None and tells_time(index):
        if needs_exog or layout.n_deterministic > 1:
            last = matching(dates, index, "y").max()
            if last not in index:
                raise InputError(
                    f"y ends at {date_label(last)}, outside the sample. Use append() "
                    "for later data."
                )
            sample = sample[: index.get_indexer(pd.Index([last]))[0] + 1]
    elif needs_exog:
        sample = sample[: _end_of(values[-max(needed, 1) :], sample.endog)]
    recent = values[max(len(values) - needed, 0) :]
    if len(recent) < needed or np.isnan(recent).any():
        raise InputError(
            f"y must end in {needed} complete rows, in the original units."
        )
    endog = sample.endog.copy()
    endog[len(endog) - needed :] = recent
    return replace(sample, endog=endog)


def _is_dated(index: pd.Index | None) -> bool:
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return True
    return index is not None and index.dtype.kind == "i" and tells_time(index)


def _end_of(rows: Array, series: Array) -> int:
    """Where `rows` last end in `series`, or else, with a warning, its length."""
    for end in np.flatnonzero(np.isclose(series, rows[-1:], 1e-6, 0).all(1))[::-1] + 1:
        if end >= len(rows) and np.allclose(series[:end][-len(rows) :], rows, 1e-6, 0):
            return int(end)
    warn(
        "y has no dates and matches no rows of the sample, so past exog is taken from "
        "the sample's end. Give y dates to say when it ends.",
        DataWarning,
    )
    return len(series)


def _rows(data: Data, name: str, columns: pd.Index) -> Block:
    """Rows of data, where a vector or a labelled Series may be a single row."""
    if isinstance(data, pd.Series) and (
        len(columns) > 1 or list(data.index) == list(columns)
    ):
        dated = data.name is not None
        block = as_block(data.to_frame().T.infer_objects(), name)
        return block if dated else replace(block, index=None)
    if isinstance(data, dict):
        data = {
            key: pd.Series(x)
            if isinstance(x, pd.Series | Mapping)
            else np.atleast_1d(x)
            for key, x in data.items()
        }
    elif not isinstance(data, pd.Series | pd.DataFrame | Mapping) and np.ndim(data) < 2:
        data = np.atleast_2d(data) if len(columns) > 1 else np.atleast_1d(data)
    return as_block(data, name)


def _through(calendar: Calendar, dates: pd.Index) -> Calendar:
    """The calendar run on to later dates."""
    longer = calendar.extended(len(dates))
    if longer.index[-len(dates) :].equals(dates):
        return longer
    index = calendar.index.append(dates)
    # Opening hours are kept, since the seasons are made of them.
    hours = calendar.hours
    longer = in_hours(index, hours) if hours else build_calendar(index)
    is_kept = longer.index[: len(calendar.index)].equals(calendar.index)
    if calendar.hours and len(closed := dates.difference(longer.index)):
        raise InputError(
            f"{date_label(closed[0])} is outside the sample's opening hours. "
            "Leave such rows out, or build a new model."
        )
    if not is_kept:
        raise InputError(
            f"New dates from {date_label(dates[0])} do not fit the sample's frequency."
        )
    return longer
