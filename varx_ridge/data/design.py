"""The lagged design: the one place where series become regressors."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from varx_ridge._types import Array, Data, Indices, Mask
from varx_ridge.data.frames import align_rows, as_block, is_positional
from varx_ridge.data.layout import TREND_TERMS, Layout
from varx_ridge.data.properties.steps import SPELL, moves_in_steps
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.errors import InputError


@dataclass(frozen=True, eq=False)
class Design:
    """The regression y = x B + u on n rows."""

    x: Array  # (n, m)
    y: Array  # (n, K)
    rows: Indices  # (n,) each row's position in the sample
    layout: Layout
    excluded: Mask  # (m, K)

    def take(self, rows: Indices | slice) -> "Design":
        """Some of the rows. Regressors that are constant there get no coefficient."""
        part = replace(self, x=self.x[rows], y=self.y[rows], rows=self.rows[rows])
        return part.without_idle()

    @cached_property
    def ranges(self) -> Array:
        """The largest less the smallest value (K,) of each series."""
        return np.asarray(self.y.max(axis=0) - self.y.min(axis=0))

    @cached_property
    def in_steps(self) -> Mask:
        """The series (K,) that move in steps, whether differenced or not."""
        return moves_in_steps(self.y) | moves_in_steps(np.diff(self.y, axis=0))

    @cached_property
    def in_flat_stretch(self) -> Mask:
        """Where (n, K) a series is unchanged for several rows, as if pegged."""
        is_same = np.diff(self.y, axis=0, prepend=np.nan) == 0
        return np.asarray(ndimage.binary_opening(is_same, np.ones((SPELL, 1))))

    @property
    def rows_in_gaps(self) -> int:
        """How many periods between the first and last rows are left out."""
        return int(np.ptp(self.rows) + 1 - len(self.rows))

    def idle(self) -> Mask:
        """Regressors (m,) that say nothing which the constant does not."""
        layout = self.layout
        idle = self.x[0] == self.x[-1]
        for column in np.flatnonzero(idle):
            idle[column] = (self.x[:, column] == self.x[0, column]).all()
        if not layout.has_level:
            return np.asarray(idle & (self.x[0] == 0))
        idle[0] &= layout.trend == "n"
        return np.asarray(idle)

    def without_idle(self) -> "Design":
        return replace(self, excluded=self.excluded | self.idle()[:, None])

    def runs(self) -> list[slice]:
        """Stretches of rows that are consecutive in time."""
        breaks = (np.flatnonzero(np.diff(self.rows) > 1) + 1).tolist()
        starts, stops = [0, *breaks], [*breaks, len(self.rows)]
        return [slice(*ends) for ends in zip(starts, stops, strict=True)]


def build_design(
    sample: Sample, layout: Layout, excluded: Mask, first: int = 0
) -> Design:
    """The rows from position `first` on that touch no missing value."""
    endog, exog = sample.transformed
    reach, total = max(layout.reach, first), len(endog)
    has_endog = ~np.isnan(endog @ np.ones(endog.shape[1]))
    has_exog = ~np.isnan(exog @ np.ones(exog.shape[1]))
    usable = has_endog[reach:].copy()
    for present, lags in [(has_endog, layout.lags), (has_exog, layout.exog_lags)]:
        for lag in lags:
            usable &= present[reach - lag : total - lag]
    rows = np.flatnonzero(usable) + reach
    if not first and len(rows) < layout.n_trend + 2:
        raise InputError(
            f"Too few observations: {len(rows)} of {total} are left after lags, "
            f"transforms and gaps, and {layout.n_trend + 2} are needed. Use fewer lags "
            f"or a longer sample.{sample.emptiest}"
        )
    terms = deterministic_terms(layout, sample, sample.calendar, rows)
    x = regressors(layout, terms, exog, endog, rows)
    y = np.ascontiguousarray(endog[_as_slice(rows)])
    return Design(x, y, rows, layout, excluded)


def on_regression_rows(
    series: Data, name: str, sample: Sample, design: Design
) -> Array:
    """One series (n,), given by date, for every period, or for every regression row."""
    return np.asarray(on_calendar(series, name, sample, design)[design.rows])


def on_calendar(series: Data, name: str, sample: Sample, design: Design) -> Array:
    """Likewise for every period (T,), with NaN where it has no value."""
    block, index = as_block(series, name), sample.calendar.index
    if block.values.shape[1] != 1:
        raise InputError(f"{name} must be a single series.")
    if not is_positional(block, index):
        return np.asarray(align_rows(block, index, name)[:, 0])
    if not sample.came_sorted:
        raise InputError(f"The data were not oldest first, so give {name} dates.")
    if len(block.values) not in (len(index), len(design.rows)):
        raise InputError(
            f"{name} has {len(block.values)} rows. Give it dates, or a row for each of "
            f"the {len(index)} periods or the {len(design.rows)} regression rows, "
            "oldest first."
        )
    values = np.full(len(index), np.nan)
    is_whole = len(block.values) == len(index)
    values[slice(None) if is_whole else design.rows] = block.values[:, 0]
    return values


def known_regressors(sample: Sample, design: Design) -> Array:
    """Deterministic terms and exog in every period from the first row to the last.

    Where exog is missing, it is at its mean.
    """
    layout, rows = design.layout, np.arange(design.rows[0], design.rows[-1] + 1)
    terms = deterministic_terms(layout, sample, sample.calendar, rows)
    endog, exog = sample.transformed
    x = regressors(replace(layout, lags=()), terms, exog, endog, rows)
    return np.where(np.isnan(x), design.x[:, : layout.first_lag].mean(axis=0), x)


def regressors(
    layout: Layout, terms: Array, exog: Array, endog: Array, rows: Indices
) -> Array:
    """Regressors (n, m) at `rows` of exog (T, k) and endog (T, K)."""
    x = np.empty((len(rows), layout.size))
    x[:, : layout.n_deterministic] = terms
    fill_lags(
        x[:, layout.n_deterministic : layout.first_lag], exog, layout.exog_lags, rows
    )
    fill_lags(x[:, layout.first_lag :], endog, layout.lags, rows)
    return x


def fill_lags(out: Array, series: Array, lags: tuple[int, ...], rows: Indices) -> None:
    """Write the lags of series (..., T, K) at `rows` into out (..., n, lags x K)."""
    width = series.shape[-1]
    for place, lag in enumerate(lags):
        source = _as_slice(rows - lag)
        out[..., place * width : (place + 1) * width] = series[..., source, :]


def deterministic_terms(
    layout: Layout, sample: Sample, calendar: Calendar, rows: Indices
) -> Array:
    """Trend terms, seasonal terms and mean shifts at `rows` of the calendar."""
    # Time counts from the first transformed row, as if the user had transformed.
    lost = max(transform.order for transform in sample.transforms)
    time = rows + 1.0 - lost
    terms = time[:, None] ** np.arange(len(TREND_TERMS[layout.trend]))
    before = rows[:, None] < np.array([row for row, _ in layout.shifts])
    pairs = zip(layout.cycles, layout.skipped, strict=True)
    seasons = [cycle.terms(calendar, rows, lost, skipped) for cycle, skipped in pairs]
    return np.hstack([terms, *seasons, before])


def _as_slice(rows: Indices) -> Indices | slice:
    """Ascending rows as a slice if they are consecutive, which saves a copy."""
    consecutive = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
    return slice(rows[0], rows[-1] + 1) if consecutive else rows
