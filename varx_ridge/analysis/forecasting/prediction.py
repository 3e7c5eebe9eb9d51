"""One-step predictions inside the sample, continued by forecasts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._checks import integer, is_bool, is_number
from varx_ridge._types import Array, Data, Date, Indices
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.forecasting.conditional import ForecastRequest
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.analysis.system import System
from varx_ridge.data.design import deterministic_terms, regressors
from varx_ridge.data.extension import with_history
from varx_ridge.data.frames import in_date_order
from varx_ridge.data.future import calendar_ahead
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.labels import tells_time
from varx_ridge.errors import InputError


def predict(
    fitted: Fitted,
    start: Date | None,
    end: Date | None,
    exog: Data | None,
    dynamic: bool | Date = False,
) -> pd.DataFrame:
    """Predictions in original units; NaN where a period's lags are missing."""
    sample, design = fitted.sample, fitted.design
    total, calendar = len(sample.endog), calendar_ahead(sample.calendar, exog)
    first = int(design.rows[0]) if start is None else calendar.position(start, "start")
    last = max(total - 1, first) if end is None else calendar.position(end, "end")
    if last < first:
        raise InputError(f"end={end!r} comes before the start.")
    values = np.full_like(sample.endog, np.nan)
    wanted = (design.rows >= first) & (design.rows <= last)
    rows = design.rows[wanted]
    values[rows] = in_original_units(
        sample, rows, design.x[wanted] @ fitted.estimate.params
    )
    drivers = sample.transformed[1]
    if last >= total:
        steps = last + 1 - total
        ahead = Pool.of(System([fitted]), ForecastRequest(steps, exog))
        values = np.vstack([values, ahead.mean[-steps:]])
        calendar, drivers = calendar.extended(steps), ahead.future.exog
    origin = _dynamic_start(dynamic, calendar, first)
    if origin is not None and origin <= min(last, total - 1):
        rows = np.arange(max(origin, int(design.rows[0])), last + 1)
        values[rows] = _run_on(fitted, calendar, drivers, rows)
    return pd.DataFrame(values, calendar.index, sample.columns).iloc[first : last + 1]


def _dynamic_start(
    dynamic: bool | Date | None, calendar: Calendar, first: int
) -> int | None:
    """As in statsmodels, an integer counts from the first prediction."""
    if dynamic is None or is_bool(dynamic):
        return first if dynamic else None
    is_year = calendar.index.dtype.kind == "i" and tells_time(calendar.index)
    if is_number(dynamic) and not (is_year and dynamic in calendar.index):
        return first + integer(dynamic, "dynamic")
    return calendar.position(dynamic, "dynamic")


def _run_on(fitted: Fitted, calendar: Calendar, exog: Array, rows: Indices) -> Array:
    """Forecasts of `rows` from the data before them, given the transformed `exog`."""
    if not len(rows):
        return np.empty((0, len(fitted.names)))
    sample, estimate, start = fitted.sample, fitted.estimate, int(rows[0])
    layout, known = estimate.layout, slice(estimate.layout.first_lag)
    terms = deterministic_terms(layout, sample, calendar, rows)
    x = regressors(layout, terms, exog, np.zeros((len(exog), layout.neqs)), rows)
    history = sample.transformed[0][start - layout.k_ar : start]
    path = process.forecast(
        estimate.coefs, x[:, known] @ estimate.params[known], history
    )
    columns = zip(sample.endog_transforms, path.T, sample.endog[:start].T, strict=True)
    found = np.column_stack([each.restore(x, past) for each, x, past in columns])
    if np.isnan(found).any():
        raise InputError(
            f"Dynamic predictions from {calendar.label(start)} need the lags before "
            "it and exog from then on, and the data have a gap. Start elsewhere."
        )
    return np.maximum(found, [each.floor for each in sample.endog_transforms])


def in_original_units(sample: Sample, rows: Indices, predictions: Array) -> Array:
    """One-step predictions (rows, K), each restored from the data before its row."""
    values = predictions.copy()
    for k, transform in enumerate(sample.endog_transforms):
        if transform.name != "none":
            for place, row in enumerate(rows):
                values[place, k] = transform.restore(
                    values[[place], k], sample.endog[:row, k]
                )[0]
    return np.maximum(values, [each.floor for each in sample.endog_transforms])


def forecast_from(fitted: Fitted, y: Data, steps: int, exog: Data | None) -> Forecast:
    """A forecast with known coefficients, from the history `y`."""
    formula = fitted.formula
    looks_back = formula is not None and formula.looks_back
    sample = with_history(fitted.sample, fitted.estimate.layout, y, looks_back)
    if formula is not None and looks_back:
        fitted = replace(fitted, formula=formula.until(sample.calendar.index))
    # A bare history has no dates for exog to follow.
    if (
        isinstance(exog, pd.DataFrame | pd.Series)
        and not sample.calendar.future(1).isin(exog.index).all()
    ):
        exog = in_date_order(exog).reset_index(drop=True)
    request = ForecastRequest(steps, exog, estimation_error=False)
    return Forecast(Pool.of(System([fitted], sample), request))
