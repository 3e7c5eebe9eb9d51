"""Users' centres and weights, checked and laid out like `params`."""

import numpy as np
import pandas as pd

from varx_ridge._types import Array, Data
from varx_ridge.data.frames import series_name
from varx_ridge.data.layout import Layout
from varx_ridge.errors import InputError, listing


def center_matrix(center: str | float | Data, layout: Layout) -> Array:
    matrix = np.zeros((layout.size, layout.neqs))
    if isinstance(center, str):
        if 1 not in layout.lags:
            raise InputError("center='random_walk' needs the first lag in the model.")
        matrix[layout.own[:, 0], np.arange(layout.neqs)] = 1
    elif isinstance(center, float | int):
        if center != 0:
            raise InputError("center must be 0, 'random_walk' or an array.")
    elif np.asarray(center).shape == (layout.k_ar, layout.neqs, layout.neqs):
        used = np.asarray(center)[np.array(layout.lags) - 1]
        matrix[layout.first_lag :] = used.swapaxes(1, 2).reshape(-1, layout.neqs)
    else:
        matrix[:] = like_params(center, layout, "center", fill=0.0)
    return matrix


def like_params(values: Data | None, layout: Layout, name: str, fill: float) -> Array:
    """A user's table as (m, 1) or (m, K), with `fill` for omitted trend terms."""
    skipped = layout.n_deterministic
    if isinstance(values, pd.Series | pd.DataFrame):
        values = values.rename(index=series_name)
        unknown = set(values.index) - set(layout.columns)
        absent = set(layout.columns[skipped:]) - set(values.index)
        if isinstance(values, pd.DataFrame):
            values = values.rename(columns=series_name)
            absent |= set(layout.names) - set(values.columns)
        if unknown or absent:
            raise InputError(
                f"{name} must be labelled like params, but "
                f"{listing(sorted(unknown | absent))} is in only one of them."
            )
        values = values.reindex(layout.columns, fill_value=fill)
        values = values if values.ndim == 1 else values[list(layout.names)]
    table = np.asarray(values, float)
    table = table[:, None] if table.ndim == 1 else table
    rows = (layout.size, layout.size - skipped)
    if (
        table.ndim != 2
        or len(table) not in rows
        or len(table.T) not in (1, layout.neqs)
    ):
        raise InputError(
            f"{name} has shape {np.asarray(values).shape}, but params has "
            f"{(layout.size, layout.neqs)}: {listing(layout.columns)}."
        )
    top = np.full((layout.size - len(table), table.shape[1]), fill)
    return np.vstack([top, table])


def checked_copy(values: object, name: str, least: float = -np.inf) -> float | Data:
    """A checked copy, so that the caller's later edits do not reach a result."""
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers; got {values!r}.") from None
    if not (np.isfinite(numbers) & (numbers >= least)).all():
        kind = "finite and non-negative" if least == 0 else "finite"
        raise InputError(f"{name} must be {kind}.")
    if isinstance(values, pd.Series | pd.DataFrame):
        return values.astype(float).copy()
    numbers.flags.writeable = False
    return numbers if numbers.ndim else float(numbers)
