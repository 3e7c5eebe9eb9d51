"""The longer periods, such as years, that a calendar's rows make up."""

import re

import numpy as np
import pandas as pd

from varx_ridge._types import Indices
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.errors import InputError


def whole_periods(calendar: Calendar, freq: str) -> tuple[pd.PeriodIndex, Indices]:
    """The periods that the calendar covers whole, and the rows at their edges.

    Period i runs from row edges[i] up to, but not including, edges[i + 1].
    """
    labels = _labels(calendar.extended(1).index, freq)
    skips = np.diff(labels.asi8) > 1
    if skips.all() if calendar.hours else skips.any():
        raise InputError(f"freq={freq!r} is finer than the data. Use a longer period.")
    index = calendar.index
    if (
        isinstance(index, pd.PeriodIndex)
        and (calendar.rows_a_year or 0) <= 12  # a week counts where it ends
        and not index.asfreq(labels.freqstr, "S").equals(labels[:-1])
    ):
        raise InputError(
            f"freq={freq!r} would split the data's periods. Use one that ends where "
            "they do."
        )
    # The row after the end shows whether the last period is complete.
    edges = np.flatnonzero(np.diff(labels.asi8)) + 1
    if len(edges) > 1 and edges[0] >= np.diff(edges).max():
        edges = np.append(0, edges)
    return labels[edges[:-1]], edges


def _labels(index: pd.Index, freq: str) -> pd.PeriodIndex:
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        raise InputError("aggregate needs dates. Give the data a date index.")
    # pandas names the same periods "YE" for dates and "Y" for periods, once "A".
    name = re.sub(r"^([YQM])[ES]?(?=-|$)", r"\1", re.sub(r"^A(?=-|$)", "Y", str(freq)))
    try:
        if not re.fullmatch(r"[YQMWDh](-[A-Z]{3})?", name):
            raise ValueError(name)
        if isinstance(index, pd.PeriodIndex):
            return index.asfreq(name)
        return index.tz_localize(None).to_period(name)
    except ValueError:
        raise InputError(
            f"freq must be 'Y', 'Q', 'M', 'W' or 'D', or one such as 'Y-JUN' for years "
            f"that end in June; got {freq!r}."
        ) from None
