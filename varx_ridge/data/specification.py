"""What a model is, whatever rows it is given."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from varx_ridge._checks import as_list, choice, require_memory
from varx_ridge._types import ByName, Lags, Names, Seasonal, Trend
from varx_ridge.data.design import Design, build_design
from varx_ridge.data.frames import series_name
from varx_ridge.data.layout import TREND_TERMS, Layout, lag_list
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.seasons import cycles_of
from varx_ridge.errors import InputError, argument, listing, option

_MEAN_SHIFTS = 24  # a grid for a random walk; the tuned prior decides how far it moves


@dataclass(frozen=True)
class Specification:
    """The constructor's arguments, copied so that later edits cannot reach them."""

    lags: Lags
    exog_lags: Lags
    trend: Trend
    seasonal: Seasonal
    moving_mean: bool
    exclude: Mapping[str, tuple[str, ...]]  # regressors by equation
    dormant: tuple[str, ...] = ()  # regressors of other orders that `exclude` may name

    def __post_init__(self) -> None:
        for name in ("lags", "exog_lags", "seasonal", "dormant"):
            value = getattr(self, name)
            if isinstance(value, Mapping):
                object.__setattr__(self, name, dict(value))
            elif isinstance(value, Iterable) and not isinstance(value, str):
                object.__setattr__(self, name, tuple(value))

    def design(self, sample: Sample) -> Design:
        layout = self.layout(sample)
        return build_design(
            sample, layout, layout.restrictions(self.exclude, self.dormant)
        )

    def layout(self, sample: Sample) -> Layout:
        rows = len(sample.endog)
        exog_lags = lag_list(self.exog_lags, "exog_lags", 0, rows)
        if sample.exog_names and not exog_lags:
            raise InputError("exog_lags is empty. List a lag, or leave exog out.")
        if not sample.exog_names and any(exog_lags):
            raise InputError(f"{argument('exog_lags')} is given, but there is no exog.")
        layout = Layout(
            tuple(sample.names),
            tuple(sample.exog_names),
            lag_list(self.lags, "lags", 1, rows),
            exog_lags if sample.exog_names else (),
            choice(self.trend, "trend", TREND_TERMS),
            cycles_of(self.seasonal, sample.calendar),
        )
        if self.moving_mean:
            layout = _with_shifts(layout, sample.calendar)
        require_memory(
            rows * layout.size, "The regressors", "Use fewer lags or observations."
        )
        require_coefficients(4.0 * layout.size * layout.neqs, layout.neqs)
        if not layout.size:
            raise InputError("The model has no regressors. Add lags, exog or a trend.")
        # A clash with the trend is left to the fit, which may turn that off.
        require_distinct(layout.columns[len(TREND_TERMS[layout.trend]) :])
        return layout


def require_coefficients(numbers: float, neqs: int) -> None:
    """`numbers` counts the copies of them that a fit keeps."""
    require_memory(numbers, f"A fit to {neqs:,} series", "Use fewer series or lags.")


def require_distinct(columns: list[str]) -> None:
    if len(set(columns)) < len(columns):
        twice = {name for name in columns if columns.count(name) > 1}
        raise InputError(
            f"Two regressors would be called {listing(sorted(twice))}. Rename the "
            "series, or drop it if it is a constant or trend that `trend` adds."
        )


def as_restrictions(exclude: ByName[Names] | None) -> dict[str, tuple[str, ...]]:
    if not isinstance(exclude, Mapping | None):
        raise InputError(
            "exclude must map equations to regressors, as in {'oil': ['L1.gdp']}."
        )
    return {
        series_name(equation): tuple(map(series_name, as_list(regressors)))
        for equation, regressors in (exclude or {}).items()
    }


def _with_shifts(layout: Layout, calendar: Calendar) -> Layout:
    """Dummies for "before this date", so that the constant is today's intercept."""
    if layout.trend == "n":
        raise InputError(
            f"moving_mean=True needs a constant. Use {option('trend', 'c')}."
        )
    total = len(calendar.index)
    spacing = max(total // _MEAN_SHIFTS, 4)
    rows = range(total - spacing, layout.reach + spacing // 2, -spacing)[::-1]
    return replace(layout, shifts=tuple((row, calendar.label(row)) for row in rows))
