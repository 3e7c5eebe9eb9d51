"""One-step predictions inside the sample, continued by forecasts."""

from typing import Any

import numpy as np
import pandas as pd

from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.forecast import Forecast
from varx_ridge.errors import InputError


def predict(fitted: Fitted, start: Any, end: Any, exog: Any) -> pd.DataFrame:
    """Predictions in original units; NaN where a period's lags are missing."""
    sample, design = fitted.sample, fitted.design
    total, calendar = len(sample.endog), sample.calendar
    first = int(design.rows[0]) if start is None else calendar.position(start, "start")
    last = max(total - 1, first) if end is None else calendar.position(end, "end")
    if last < first:
        raise InputError(f"end={end!r} comes before the start.")
    values = np.full_like(sample.endog, np.nan)
    values[design.rows] = design.x @ fitted.estimate.params
    for k, transform in enumerate(sample.endog_transforms):
        if transform.name != "none":
            for row in design.rows[(design.rows >= first) & (design.rows <= last)]:
                values[row, k] = transform.restore(
                    values[[row], k], sample.endog[:row, k]
                )[0]
    if last >= total:
        steps = last + 1 - total
        values = np.vstack([values, Forecast(fitted, steps, exog).predicted_mean])
        calendar = calendar.extended(steps)
    return pd.DataFrame(values, calendar.index, sample.columns).iloc[first : last + 1]
