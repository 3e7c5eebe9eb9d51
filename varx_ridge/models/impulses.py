"""What a user names as the impulse, instruments and state of a local projection."""

from collections.abc import Hashable
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from varx_ridge._checks import integer
from varx_ridge._types import Data, Mask
from varx_ridge.data.design import Design, on_calendar
from varx_ridge.data.frames import locate_series, series_name
from varx_ridge.errors import InputError
from varx_ridge.inference.projections.instrumented import Variable
from varx_ridge.models.definition import Definition

Source = Hashable | Data  # a series of the model by name, or one from outside


def read_variable(given: Source, argument: str, model: Definition) -> Variable:
    sample, rows = model.sample, model.design.rows
    labels = sample.all_labels
    series = np.hstack(sample.transformed)
    if isinstance(given, pd.Series | pd.DataFrame | np.ndarray | list | dict):
        values = on_calendar(cast(Data, given), argument, sample, model.design)
        # One of the model's own series may be passed by value, transformed or not.
        own = np.hstack([series, sample.endog, sample.exog])[rows]
        same = np.flatnonzero((own == values[rows, None]).all(axis=0))
        if not len(same):
            name = next(iter(getattr(given, "columns", [getattr(given, "name", None)])))
            return Variable(argument if name is None else series_name(name), values)
        k = int(same[0]) % len(labels)
    else:
        (k,) = locate_series([given], labels, argument)
    place = k if k < len(sample.names) else None
    return Variable(series_name(labels[k]), series[:, k], place, sample.transforms[k])


def read_instruments(given: Source | list[Source], model: Definition) -> list[Variable]:
    parts: list[Source] = [cast(Source, given)]
    if isinstance(given, pd.DataFrame):
        parts = [column for _, column in given.items()]
    elif isinstance(given, np.ndarray) and given.ndim == 2:
        parts = list(given.T)
    elif isinstance(given, list) and len(given) < len(model.design.rows):
        parts = list(given)
    if not parts:
        raise InputError("instrument is empty. Name a series, or leave it out.")
    return [read_variable(each, "instrument", model) for each in parts]


def read_regimes(state: Variable, lag: int, model: Definition) -> list[Mask]:
    """The regression rows with the state on, and off, `lag` periods before."""
    known = state.values[~np.isnan(state.values)]
    if not np.isin(known, (0, 1)).all():
        raise InputError(
            f"state must be 0 or 1, but {state.name} is "
            f"{known[~np.isin(known, (0, 1))][0]:g}. Make a dummy, such as unemp > 6.5."
        )
    padded = np.append(np.full(integer(lag, "state_lag"), np.nan), state.values)
    regimes = [padded[model.design.rows] == value for value in (1, 0)]
    for value, regime in zip((1, 0), regimes, strict=True):
        if regime.sum() < 10:
            raise InputError(
                f"{state.name} is {value} on only {regime.sum()} observations, which "
                "is too few for a regime."
            )
    return regimes


def without_current(design: Design, variables: list[Variable]) -> Design:
    """An impulse or instrument in exog keeps only its lags among the controls."""
    current = np.zeros(design.layout.size, bool)
    for each in variables:
        current |= (design.x == each.values[design.rows, None]).all(axis=0)
    current &= (design.layout.series >= 0) & (design.layout.lag == 0)
    if not current.any():
        return design
    return replace(design, excluded=design.excluded | current[:, None])
