"""The rows from the last complete state to the end of a forecast."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varx_ridge._checks import integer, require_memory
from varx_ridge._types import Array, Data, Given, Indices
from varx_ridge.data.conditions import Conditions, dates_in
from varx_ridge.data.design import deterministic_terms, regressors
from varx_ridge.data.formula import Formula
from varx_ridge.data.frames import (
    align_rows,
    as_block,
    follows_by_position,
    select_columns,
)
from varx_ridge.data.layout import Layout
from varx_ridge.data.sample import Sample, apply_transforms
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import DataWarning, InputError, advice, listing, option, warn


@dataclass(frozen=True, eq=False)
class Future:
    """What is known of the periods after the forecast origin.

    The origin is the last date with every lag at hand. Where the data end raggedly
    it comes before the sample's end, and the values after it are conditions.
    """

    calendar: Calendar  # the sample's, and `steps` more
    rows: Indices  # from the origin to the end
    steps: int
    exog: Array  # transformed, on the whole calendar
    given: Array  # (len(rows), K) in original units, NaN where unknown
    given_sd: Array  # likewise, 0 where a value is certain

    def terms(self, layout: Layout, sample: Sample) -> Array:
        """The deterministic terms at `rows` of a fit to that sample."""
        return deterministic_terms(layout, sample, self.calendar, self.rows)

    def regressors(self, layout: Layout, sample: Sample, endog: Array) -> Array:
        """Its regressors there, from transformed `endog` on the whole calendar."""
        return regressors(
            layout, self.terms(layout, sample), self.exog, endog, self.rows
        )


def build_future(
    sample: Sample,
    past: Sample,
    layout: Layout,
    steps: int,
    exog: Data | None = None,
    given: Given | None = None,
    formula: Formula | None = None,
    given_sd: Given | float | None = None,
) -> Future:
    """`past` is the sample as the lags see it."""
    steps, total = integer(steps, "steps", 1), len(sample.endog)
    require_memory(
        2.0 * steps * (layout.size + layout.neqs), f"{steps:,} steps", "Ask for fewer."
    )
    calendar = calendar_ahead(sample.calendar, exog, given, steps).extended(steps)
    rows = np.arange(_origin(past, layout) + 1, total + steps)
    known, sd = Conditions(sample, calendar, int(rows[0])).read(given, given_sd)
    apply_transforms(known, sample.endog_transforms, sample.names, calendar.index[rows])
    _check_signs(sample, known, rows[0] - 1)
    drivers = _extended_exog(sample, layout, calendar, steps, exog, formula)
    transformed = apply_transforms(
        drivers, sample.exog_transforms, sample.exog_names, calendar.index
    )
    _require_exog(sample, layout, calendar, rows, drivers, transformed)
    return Future(calendar, rows, steps, transformed, known, sd)


def calendar_ahead(
    calendar: Calendar, exog: Data | None, given: Given | None = None, steps: int = 0
) -> Calendar:
    """The calendar without the holidays that future exog, or else a scenario, skips."""
    if (dates := dates_in(exog)) is not None and dates.dtype.kind != "i":
        return calendar.through(dates)
    dates = dates_in(given)
    return calendar if dates is None else calendar.through(dates, steps)


def _origin(sample: Sample, layout: Layout) -> int:
    raw, transformed = sample.endog, sample.transformed[0]
    orders = [each.order for each in sample.endog_transforms]
    for end in range(len(raw), layout.k_ar - 1, -1):
        state = [transformed[end - layout.k_ar : end].ravel()]
        state += [raw[end - order : end, k] for k, order in enumerate(orders) if order]
        if end >= max(orders) and not np.isnan(np.concatenate(state)).any():
            return end - 1
    raise InputError(
        f"A forecast needs {layout.k_ar} complete rows in a row, and there are none."
    )


def _check_signs(sample: Sample, known: Array, origin: int) -> None:
    for k, transform in enumerate(sample.endog_transforms):
        has_crossed = (known[:, k] * sample.endog[origin, k] < 0).any()
        if transform.base == "growth" and has_crossed:
            warn(
                f"{sample.names[k]} is given a value of the other sign, which is a "
                "fall of over 100% in its percentage change. Model a series that can "
                f"cross zero with {option('transform', 'diff')}.",
                DataWarning,
            )


def _extended_exog(
    sample: Sample,
    layout: Layout,
    calendar: Calendar,
    steps: int,
    exog: Data | None,
    formula: Formula | None,
) -> Array:
    """Exog in original units on the whole calendar, with NaN where it is unknown."""
    values = np.vstack(
        [sample.exog, np.full((steps, len(sample.exog_columns)), np.nan)]
    )
    if exog is None:
        return values
    if not sample.exog_names:
        raise InputError("Future exog is given, but the model has no exog.")
    if formula is not None:
        exog = formula.future_exog(exog)
    elif not isinstance(exog, pd.DataFrame | pd.Series | Mapping):
        is_one_row = np.ndim(exog) == 1 and len(sample.exog_names) > 1
        exog = np.atleast_2d(exog) if is_one_row else exog
    elif (
        isinstance(exog, pd.DataFrame)
        and sample.exog_named
        and sample.exog_columns.isin(exog.columns).all()
    ):
        exog = exog.loc[:, exog.columns.isin(sample.exog_columns)]  # others may be text
    block = as_block(exog, "exog")
    if not sample.exog_named:
        block = replace(block, named=False)
    block = select_columns(block, sample.exog_columns, "exog")
    dates = calendar.index[-steps:]
    if not follows_by_position(block, calendar, dates):
        # Dated rows may also complete exog at a ragged end.
        return np.where(
            np.isnan(values), align_rows(block, calendar.index, "exog"), values
        )
    needed = max(steps - min(layout.exog_lags), 0)
    if len(block.values) not in (steps, needed):
        raise InputError(
            f"exog has {len(block.values)} rows, but a forecast of {steps} steps needs "
            f"{needed}: one for each period from {date_label(dates[0])}."
        )
    values[len(sample.exog) :][: len(block.values)] = block.values
    return values


def _require_exog(
    sample: Sample,
    layout: Layout,
    calendar: Calendar,
    rows: Indices,
    raw: Array,
    transformed: Array,
) -> None:
    used = np.unique(rows[:, None] - np.array(layout.exog_lags, int))
    absent = np.isnan(transformed[used])
    if not absent.any():
        return
    series = listing(np.array(sample.exog_names)[absent.any(axis=0)])
    dates = used[np.isnan(raw[used]).any(axis=1)]
    dates = dates if len(dates) else used[absent.any(axis=1)] - 1
    raise InputError(
        f"The forecast needs {series} at {listing(map(calendar.label, dates), 4)}. "
        f"{advice('Pass exog= with rows', for_the_command='Add rows to the file')} for "
        "those dates."
    )
