"""Forecasts and scenarios: their growth rates and effects, tables and fan charts."""

from __future__ import annotations

import html
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import (
    flag,
    fraction,
    integer,
    significance_levels,
)
from varx_ridge._notes import renamer, with_units
from varx_ridge._types import (
    Aggregation,
    ByName,
    FrameT,
    Levels,
    LineLook,
    Mask,
    Names,
)
from varx_ridge.analysis.forecasting.distribution import PredictiveDistribution
from varx_ridge.analysis.forecasting.measures import (
    Aggregate,
    Change,
    Difference,
    Growth,
    are_amounts,
)
from varx_ridge.analysis.forecasting.values import ForecastValues
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import (
    InputError,
    holding_warnings,
    listing,
)
from varx_ridge.report.band_plots import calm_history, fan_chart
from varx_ridge.report.briefing import briefing_tables
from varx_ridge.report.options import split_options
from varx_ridge.report.tables import Report, frame_tables, interval_headings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_NOWCASTS = 3  # periods
_Measuring = Callable[[PredictiveDistribution], PredictiveDistribution]


class Forecast(ForecastValues[FrameT]):
    """Forecasts with their distribution, from ``results.get_forecast(steps)``.

    Numbers are in the original units, (steps, K), and labelled if the data were.
    After logs the forecast is the exponential of the mean log, which is the median
    unless shocks are skewed. Its intervals are not symmetric.

    `growth`, `change`, `aggregate` and `relative_to` each give a forecast again. Its
    intervals come from draws, and its point forecast is that measure of the point path.
    Medians do not add up, so draws also correct the totals and means of logged series.

    Attributes
    ----------
    dates : Index
    names : list of str
    """

    def growth(
        self, periods: int = 1, *, annualize: bool = False, series: Names = None
    ) -> Forecast[FrameT]:
        """Per cent growth over `periods`, reaching back into the data as needed.

        Growth from zero or below is left missing: use `change` for rates and balances.

        Parameters
        ----------
        periods : int, default 1
            How many periods back to compare with: 4 is year on year in quarterly data.
        annualize : bool, default False
            Compound the growth to a yearly rate. This needs dates.
        series : name or list of names, optional
            Only these. The others stay as they are. The default is all.

        Returns
        -------
        Forecast
            The growth rates in per cent, with intervals from draws.

        Examples
        --------
        >>> gdp = vr.RidgeVARX(data["realgdp"], lags=2, transform="logdiff").fit()
        >>> growth = gdp.get_forecast(2).growth(annualize=True)
        >>> growth.predicted_mean["realgdp"].round(1).tolist()
        [2.5, 2.9]
        """
        chosen = self._marked(series)
        return self._of(
            partial(Growth, periods=periods, chosen=chosen, annualize=bool(annualize))
        )

    def change(self, periods: int = 1, *, series: Names = None) -> Forecast[FrameT]:
        """Plain differences over `periods`, reaching back into the data as needed.

        Parameters
        ----------
        periods : int, default 1
            How many periods back to compare with: 4 is year on year in quarterly data.
        series : name or list of names, optional
            Only these. The others stay as they are. The default is all.

        Returns
        -------
        Forecast
            The changes in the series' own units, with intervals from draws.

        Examples
        --------
        >>> res.get_forecast(2).change(4).predicted_mean["unemp"].round(1).tolist()
        [2.7, 1.3]
        """
        return self._of(partial(Change, periods=periods, chosen=self._marked(series)))

    def aggregate(self, freq: str, how: Aggregation = "mean") -> Forecast[FrameT]:
        """Figures for whole years or other periods, observed values included.

        Parameters
        ----------
        freq : str
            "Y", "Q", "M", "W" or "D"; or "Y-JUN" for years that end in June.
        how : {"mean", "sum", "last"}, default "mean"
            Take the mean, the sum or the last value of each period.

        Returns
        -------
        Forecast
            A row for each period that the forecast completes.

        Examples
        --------
        >>> res.get_forecast(5).aggregate("Y").dates.astype(str).tolist()
        ['2009', '2010']
        """
        return self._of(partial(Aggregate, freq=freq, how=how))

    def relative_to(
        self,
        baseline: Forecast[object],
        *,
        percent: bool | Literal["auto"] = False,
        series: Names = None,
    ) -> Forecast[FrameT]:
        """This scenario less a baseline from the same results, or in per cent of it.

        The two are drawn in pairs, with the same shocks and coefficients, so the
        intervals are those of the difference.

        Parameters
        ----------
        baseline : Forecast
            From the same results, with the same steps, and after the same `growth`,
            `change` or `aggregate`.
        percent : bool or "auto", default False
            Give the difference in per cent of the baseline. "auto" does so for amounts,
            which are logged or would be by `AutoVARX`, and leaves rates in points.
        series : name or list of names, optional
            With ``percent=True``, only these are in per cent.

        Returns
        -------
        Forecast
            The differences, with their intervals.

        Examples
        --------
        >>> scenario = res.get_forecast(4, given={"tbilrate": [2.0] * 4})
        >>> scenario.relative_to(res.get_forecast(4)).predicted_mean.shape
        (4, 3)
        """
        if not isinstance(baseline, Forecast):
            raise InputError("relative_to takes what get_forecast returns.")
        if series is not None and percent is not True:
            raise InputError(
                "series= says which differences are in per cent, so it needs "
                "percent=True. To show some series only, give it to table or plot."
            )
        if isinstance(percent, str) and percent == "auto":
            chosen = are_amounts(self.distribution)
        else:
            chosen = self._marked(series) & flag(percent, "percent")
        difference = Difference(self.distribution, baseline.distribution, chosen)
        return Forecast(difference, self._repl, self._seed, self._is_nowcast)

    def nowcast(self) -> Forecast[FrameT]:
        """The forecast of the sample's own last periods, where they are incomplete.

        It needs a ragged end, which a model keeps under ``missing="drop"``.

        Returns
        -------
        Forecast
            A row for each of those periods. Observed values stay as they are.

        Examples
        --------
        >>> ragged = endog.assign(unemp=endog["unemp"][:-1])
        >>> fit = vr.RidgeVARX(ragged, lags=2, missing="drop").fit()
        >>> fit.get_forecast(1).nowcast().dates.astype(str).tolist()
        ['2009Q3']
        """
        return Forecast(self.distribution, self._repl, self._seed, True, self._baseline)

    def summary(
        self,
        alpha: float = 0.05,
        series: Names = None,
        *,
        labels: ByName[str] | None = None,
        digits: int | None = None,
    ) -> Report:
        """A table of nowcasts, forecasts and intervals, with notes.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.
        series : name or list of names, optional
            The series to show. The default is all.
        labels : dict, optional
            Display names for the series.
        digits : int, optional
            The decimals of every number.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> report = res.get_forecast(4).summary(series="infl")
        >>> report.tables[0].title
        'Forecasts'
        """
        chosen, rows = self._sample.locate(series, "series"), slice(self._rows.stop)
        frame = self._frame(fraction(alpha, "alpha"), chosen, rows)
        frame["date"] = frame["date"].map(date_label)
        is_ragged = frame.index % len(self._index[rows]) < len(self.filled)
        frame.loc[is_ragged, "date"] += " (nowcast)"
        is_blank = is_ragged & frame["mean"].isna()
        frame = frame[~(self.distribution.observed[rows, chosen].T.ravel() | is_blank)]
        if frame.empty:
            raise InputError(
                "These series have no nowcast: they are observed throughout."
            )
        rename, (title, captions) = renamer(labels), self._headings(chosen)
        frame = frame.assign(series=[rename(captions[x]) for x in frame["series"]])
        digits = None if digits is None else integer(digits, "digits")
        table = frame.set_index(["series", "date"])[["mean", "se", "lower", "upper"]]
        table.columns = pd.Index(["forecast", "std err", *interval_headings(alpha)])
        tables = frame_tables(table, title, digits, errors=1)
        if self.distribution.shocks is not None:
            shocks = self.shocks.rename(index=date_label, columns=rename)
            title = "Shocks that the scenario takes (standard deviations)"
            tables += frame_tables(shocks.rename_axis("date"), title, decimals=2)
        return Report(tables, list(map(rename, self._notes(chosen))))

    def table(
        self,
        series: Names = None,
        *,
        history: int | None = None,
        alpha: Levels | None = None,
        labels: ByName[str] | None = None,
        digits: int | ByName[int] | None = None,
    ) -> Report:
        """A briefing's table: recent outcomes and then forecasts, each in its own unit.

        Parameters
        ----------
        series : name or list of names, optional
            The rows, in this order. The default is all.
        history : int, optional
            How many outcomes come first: two by default, and none for an effect.
        alpha : float or list of float, optional
            Add the ends of intervals, each with a coverage of one minus this.
        labels : dict, optional
            Display names for the series.
        digits : int or dict, optional
            The decimals, for all or by series: one by default, more for small numbers.

        Returns
        -------
        Report
            Series down and dates across. It prints, shows in Jupyter, and has
            `to_latex` and `as_csv`.

        Examples
        --------
        >>> report = res.get_forecast(2).change(series="unemp").table(history=1)
        >>> report.tables[0].header
        [['', '2009Q3', '2009Q4', '2010Q1']]
        """
        whole, chosen = self.distribution, self._sample.locate(series, "series")
        is_effect, rows = len(whole.sources) > 1, slice(self._rows.stop)
        count = 2 * (not is_effect) if history is None else integer(history, "history")
        values = np.vstack([whole.past, self.distribution.mean[rows]])[:, chosen]
        # Outcomes end where a series is late, unless it stopped long ago.
        end, seen = len(whole.calendar.index) - whole.steps, whole.observed[:, chosen]
        firsts = len(whole.past) + seen.argmin(axis=0)
        known = int(firsts[firsts >= end - _MAX_NOWCASTS].min(initial=end))
        shown = np.arange(max(known - count, 0), len(values))
        kinds = np.where(shown < known, "Outcomes", "Nowcast").astype(object)
        kinds[shown >= end] = "Effects" if is_effect else "Forecasts"
        if not len(shown):
            raise InputError(
                "These series have no nowcast: they are observed throughout."
            )
        rename, (title, captions) = renamer(labels), self._headings(chosen, True)
        frame = pd.DataFrame(
            values[shown],
            [whole.calendar.label(t) for t in shown.tolist()],
            [rename(x) for x in captions.values()],
        )
        intervals = {}
        if alpha is not None:
            alphas = sorted(significance_levels(alpha), reverse=True)
            ends = np.where(whole.observed, np.nan, self._ends(alphas, chosen))
            blank = np.full((*ends.shape[:2], *whole.past.shape), np.nan)
            ends = np.concatenate([blank, ends], axis=2)[:, :, shown][..., chosen]
            intervals = {
                f"{100 * (1 - x):g}%": y for x, y in zip(alphas, ends, strict=True)
            }
        decimals = [self._digits(digits).get(k) for k in chosen]
        tables = briefing_tables(frame, list(kinds), intervals, title, decimals)
        skipped = ("ragged", "medians", *["intervals"] * (alpha is None))
        late = [
            f"{rename(self.names[k])} from {whole.calendar.label(t)}"
            for k, t in zip(chosen, firsts.tolist(), strict=True)
            if shown[0] < end > t
        ]
        notes = [f"Not published, and so estimated: {listing(late, 12)}."] * bool(late)
        return Report(tables, [*notes, *map(rename, self._notes(chosen, skipped))])

    def __repr__(self) -> str:
        rows, every = slice(self._rows.stop), list(range(len(self.names)))
        title, captions = self._headings(every)
        table = pd.DataFrame(
            self.distribution.mean[rows], self._index[rows], [*captions.values()]
        )
        heading = [title] * any(x.measures for x in self.distribution.units)
        shown = table[~np.asarray(self.distribution.observed[rows].all(axis=1))]
        gaps = self._gaps(every)  # `notes` may need draws
        return "\n".join(
            [*heading, repr(shown), *gaps, *self.distribution.notes.values()]
        )

    def _repr_html_(self) -> str:
        if len(self._index) > 60 or self._is_nowcast:
            return f"<pre>{html.escape(repr(self))}</pre>"
        return self.table().as_html()

    def plot(
        self,
        series: Names = None,
        *,
        alpha: Levels | None = (0.05, 0.32),
        history: int | None = None,
        baseline: bool = True,
        **options: Unpack[LineLook],
    ) -> Figure:
        """A fan chart for each series, from its last observed value.

        Parameters
        ----------
        series : name or list of names, optional
            The series to show. The default is all.
        alpha : float, list of float or None, default (0.05, 0.32)
            One minus the coverage of each interval, so 95% and 68% by default. None
            draws no intervals.
        history : int, optional
            How many past periods to show. The default suits the forecast's length, and
            starts after any values, such as 2020's, that would flatten the rest.
        baseline : bool, default True
            Whether the chart of a scenario has the forecast without it as a thin line.
        **options
            `ax` (axes, or the figure of another scenario), `label`, `figsize`, `title`,
            `start`, `end`, `labels` (a dict of display names), and `color` or
            `plot_params` for the line.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each series.

        Examples
        --------
        >>> figure = res.get_forecast(8).plot("unemp", history=20)
        """
        look, _ = split_options(options)
        distribution, chosen = self.distribution, self._located(series)
        is_difference = len(distribution.sources) > 1
        if history is None and look.get("start") is not None:
            history = len(distribution.calendar.index)
        frame = self._frame(alpha, chosen, slice(self._rows.stop))
        if flag(baseline, "baseline") and self._baseline and look.get("ax") is None:
            with holding_warnings():  # those of the scenario itself have been given
                other = Forecast[FrameT](self._baseline(), self._repl, self._seed)
                points = np.vstack([other.filled, np.asarray(other.predicted_mean)])
            if points.shape == distribution.mean.shape:
                frame["baseline"] = np.resize(
                    points[: self._rows.stop, chosen].T, len(frame)
                )
        index = distribution.calendar.index
        if not distribution.calendar.is_ordered:
            frame["date"] = index.get_indexer(pd.Index(frame["date"]))
            index = pd.RangeIndex(len(index))
        ragged = np.where(distribution.observed, distribution.mean, np.nan)
        data = np.vstack([distribution.past, ragged])
        past = pd.DataFrame(data, index, self.names).iloc[: -distribution.steps, chosen]
        if history is None:
            is_plain = not any(distribution.units[k].measures for k in chosen)
            usual = max(5 * distribution.steps, 24 if is_plain else 12)
            history = 1 if is_difference else calm_history(past.iloc[-usual:], frame)
        shown = max(integer(history, "history", 1), len(self.filled) + 1)
        title, captions = self._headings(chosen)
        axes = [distribution.units[k].axis for k in chosen]
        return fan_chart(
            frame, past.iloc[-shown:], title, captions, axes, is_difference, **look
        )

    def _headings(
        self, series: list[int], has_units: bool = False
    ) -> tuple[str, dict[str, str]]:
        """A title with what all series share, and their names with any other units."""
        units = [self.distribution.units[k] for k in series]
        shared = [x for x in units[0].measures if all(x in u.measures for u in units)]
        title = "Nowcasts" if self._is_nowcast else "Forecasts"
        if len(self.distribution.sources) > 1 and len(set(units)) > 1:
            title = "Differences from the baseline"
            shared = [x for x in shared if x != units[0].measures[-1]]
        is_mixed = has_units or len(set(units)) > 1
        captions = {
            self.names[k]: with_units(self.names[k], x.short * is_mixed)
            for k, x in zip(series, units, strict=True)
        }
        return ": ".join(filter(None, [title, ", ".join(shared)])), captions

    def _digits(self, digits: int | ByName[int] | None) -> dict[int, int]:
        if not isinstance(digits, Mapping):
            every = [] if digits is None else range(len(self.names))
            return {k: integer(digits, "digits") for k in every}
        places = self._sample.locate(list(digits), "digits") if digits else []
        return {
            k: integer(x, "digits")
            for k, x in zip(places, digits.values(), strict=True)
        }

    def _marked(self, series: Names) -> Mask:
        return np.isin(range(len(self.names)), self._sample.locate(series, "series"))

    def _of(self, measure: _Measuring) -> Forecast[FrameT]:
        baseline = self._baseline and partial(_measured, measure, self._baseline)
        distribution = measure(self.distribution)
        return Forecast(
            distribution, self._repl, self._seed, self._is_nowcast, baseline
        )

    def _label_names(self) -> list[str]:
        return [
            *self._sample.all_names,
            *map(str, getattr(self.distribution.shocks, "columns", [])),
        ]


def _measured(
    measure: _Measuring, source: Callable[[], PredictiveDistribution]
) -> PredictiveDistribution:
    return measure(source())
