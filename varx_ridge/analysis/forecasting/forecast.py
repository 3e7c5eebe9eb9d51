"""Forecasts and scenarios: their intervals, draws, tables and fan charts."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Generic

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import (
    flag,
    fraction,
    generator,
    integer,
    is_integer,
    is_number,
    significance_levels,
)
from varx_ridge._types import Aggregation, Array, FrameT, Levels, LineLook, Names, Seed
from varx_ridge.analysis.forecasting.distribution import PredictiveDistribution
from varx_ridge.analysis.forecasting.measures import (
    Aggregate,
    Change,
    Difference,
    Growth,
)
from varx_ridge.analysis.labels import Labels
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import DataWarning, ExplosiveWarning, InputError, listing, warn
from varx_ridge.inference.forecasting.marginals import Marginals, SimulatedMarginals
from varx_ridge.report.band_plots import fan_chart
from varx_ridge.report.options import split_options
from varx_ridge.report.tables import Report, frame_tables, interval_headings

if TYPE_CHECKING:
    from collections.abc import Hashable

    from matplotlib.figure import Figure

# The ends of a 95% interval then have errors of 0.06 to 0.03 standard deviations.
_MIN_DRAWS, _MAX_DRAWS, _NUMBERS_TO_DRAW = 2000, 10_000, 4_000_000
_MAX_MULTIPLE = 50  # of the data's largest size; beyond it, intervals get a warning


class Forecast(Generic[FrameT]):
    """Forecasts with their distribution, from ``results.get_forecast(steps)``.

    Numbers are in the original units, (steps, K), and labelled if the data were.
    After logs the forecast is the median, and intervals are not symmetric.

    `growth`, `change`, `aggregate` and `relative_to` each give a forecast again. Its
    intervals come from draws, and its point forecast is that measure of the point path.
    Totals and means of skewed forecasts, such as logged series', and all that follows
    from them, take the median of the draws instead.

    Attributes
    ----------
    dates : Index
    names : list of str
    """

    def __init__(
        self,
        distribution: PredictiveDistribution,
        repl: int | None = None,
        rng: Seed = None,
        is_nowcast: bool = False,
    ) -> None:
        self.distribution, self._is_nowcast = distribution, is_nowcast
        self._source = distribution.sources[0]
        if repl is None:
            fit = _NUMBERS_TO_DRAW // self._source.numbers
            repl = min(max(fit, _MIN_DRAWS), _MAX_DRAWS)
        self._repl = integer(repl, "repl", 2)
        # One seed for all measures, so that their tables and plots agree.
        seed = 0 if rng is None else rng
        is_plain = is_integer(seed) and seed >= 0
        self._seed = int(seed if is_plain else generator(seed).integers(2**63))  # type: ignore[arg-type]
        self._sample = distribution.sample
        self._labels = Labels[FrameT, object](distribution.sample)
        self._index = distribution.calendar.index[len(distribution.past) :]
        ragged = len(self._index) - distribution.steps
        if is_nowcast and not ragged:
            raise InputError(
                "There is no nowcast: the last of these periods is complete."
            )
        self._rows = slice(ragged) if is_nowcast else slice(ragged, None)
        self.dates = self._index[self._rows]
        self.names = list(distribution.sample.names)

    @property
    def predicted_mean(self) -> FrameT:
        """The point forecasts."""
        self._warn_of_gaps()
        return self._labels.frame(self._mean[self._rows], self.dates)

    @property
    def se_mean(self) -> FrameT:
        """Standard errors of the forecasts; after logs, to first order.

        Where they come from draws, a logged series gets a quarter of its 95% interval.
        A policy scenario may have no variance, and gets half its 68% interval.
        """
        self._warn_of_gaps()
        return self._labels.frame(self.marginals.sd[self._rows], self.dates)

    @property
    def filled(self) -> pd.DataFrame:
        """The incomplete last rows of the data, completed by conditioning."""
        rows = slice(-self.distribution.steps)
        values = self._mean[rows]
        return pd.DataFrame(values, self._index[rows], self._sample.columns, copy=True)

    @property
    def shocks(self) -> pd.DataFrame:
        """The shocks that a policy scenario takes, by date, in standard deviations."""
        if self._source.shocks is None:
            raise InputError(
                "Only a policy scenario has shocks. See shocks= in get_forecast."
            )
        return self._source.shocks.copy()

    @property
    def notes(self) -> list[str]:
        """What a reader of these numbers should know."""
        return self._notes(list(range(len(self.names))))

    @cached_property
    def marginals(self) -> Marginals:
        distribution, source = self.distribution, self._source
        return distribution.normal_marginals() or SimulatedMarginals(
            distribution.draws(self._repl, generator(self._seed)),
            source.is_logged,
            not source.has_variance,
        )

    @cached_property
    def _mean(self) -> Array:
        mean, is_skewed = self.distribution.mean, self.distribution.skewed()
        if not is_skewed.any():
            return mean
        return np.where(is_skewed, self.marginals.quantiles(np.array([0.5]))[0], mean)

    def conf_int(self, alpha: float = 0.05) -> FrameT:
        """Forecast intervals.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.

        Returns
        -------
        DataFrame or ndarray, (steps, 2 K)
            A row for each date. Every "lower" column comes first, then every "upper"
            one, named as in "lower infl".

        Examples
        --------
        >>> ends = res.get_forecast(4).conf_int(alpha=0.1)
        >>> ends[["lower unemp", "upper unemp"]].iloc[0].round(1).tolist()
        [9.2, 10.0]
        """
        self._warn_of_gaps()
        every = list(range(len(self.names)))
        lower, upper = self._ends([fraction(alpha, "alpha")], every)[0]
        ends = np.hstack([lower, upper])[self._rows]
        columns = [
            f"{side} {name}" for side in ("lower", "upper") for name in self.names
        ]
        return self._labels.frame(ends, self.dates, columns)

    def draws(self, n: int = 2000, *, rng: Seed = None) -> Array:
        """Joint paths from the distribution behind the intervals.

        Parameters
        ----------
        n : int, default 2000
            The number of paths.
        rng : int or Generator, optional
            The seed. Without it, every call draws anew.

        Returns
        -------
        ndarray, (n, steps, K)
            The paths, in the units of this forecast.

        Examples
        --------
        >>> res.get_forecast(4).draws(100, rng=0).shape
        (100, 4, 3)
        """
        self._warn_of_gaps()
        paths = self.distribution.draws(integer(n, "n", 1), generator(rng))
        return paths[:, self._rows]

    def probability(
        self,
        series: Hashable,
        *,
        below: float | None = None,
        above: float | None = None,
    ) -> pd.Series:
        """The probability, by date, of a series lying below, above or between values.

        Parameters
        ----------
        series : name
            One series.
        below, above : float, optional
            The limits, in the units of this forecast. Give one, or both for the
            probability of lying between them.

        Returns
        -------
        Series
            Probabilities from 0 to 1, indexed by date.

        Examples
        --------
        >>> res.get_forecast(3).probability("unemp", above=9).round(1).tolist()
        [1.0, 0.8, 0.5]
        """
        (k,) = self._located([series])
        limits = [limit for limit in (above, below) if limit is not None]
        if not limits or not all(is_number(x) and not np.isnan(x) for x in limits):
            raise InputError("probability needs a number in below=, above= or both.")
        if limits != sorted(limits):
            raise InputError(
                f"Nothing is both above {above} and below {below}. For the "
                "probability outside a range, add those of its two sides."
            )
        under = 1.0 if below is None else self.marginals.below(below)
        probability = under - (
            0.0 if above is None else self.marginals.below(above, True)
        )
        values = np.maximum(np.asarray(probability)[self._rows, k], 0)
        return pd.Series(values, self.dates, name=self._sample.columns[k])

    def growth(self, periods: int = 1, *, annualize: bool = False) -> Forecast[FrameT]:
        """Per cent growth over `periods`, reaching back into the data as needed.

        Growth from zero or below is left missing: use `change` for rates and balances.

        Parameters
        ----------
        periods : int, default 1
            How many periods back to compare with: 4 is year on year in quarterly data.
        annualize : bool, default False
            Compound the growth to a yearly rate. This needs dates.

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
        return self._of(Growth(self.distribution, periods, bool(annualize)))

    def change(self, periods: int = 1) -> Forecast[FrameT]:
        """Plain differences over `periods`, reaching back into the data as needed.

        Parameters
        ----------
        periods : int, default 1
            How many periods back to compare with: 4 is year on year in quarterly data.

        Returns
        -------
        Forecast
            The changes in the series' own units, with intervals from draws.

        Examples
        --------
        >>> res.get_forecast(2).change(4).predicted_mean["unemp"].round(1).tolist()
        [2.7, 1.3]
        """
        return self._of(Change(self.distribution, periods))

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
        return self._of(Aggregate(self.distribution, freq, how))

    def relative_to(
        self, baseline: Forecast[object], *, percent: bool = False
    ) -> Forecast[FrameT]:
        """This scenario less a baseline from the same results, or in per cent of it.

        The two are drawn in pairs, with the same shocks and coefficients, so the
        intervals are those of the difference.

        Parameters
        ----------
        baseline : Forecast
            From the same results, with the same steps, and after the same `growth`,
            `change` or `aggregate`.
        percent : bool, default False
            Give the difference in per cent of the baseline.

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
        pair = self.distribution, baseline.distribution
        return self._of(Difference(*pair, flag(percent, "percent")))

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
        return Forecast(self.distribution, self._repl, self._seed, is_nowcast=True)

    def summary_frame(self, alpha: float = 0.05, series: Names = None) -> pd.DataFrame:
        """The forecasts and intervals in statsmodels' four columns.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.
        series : name or list of names, optional
            The series to show. The default is all.

        Returns
        -------
        DataFrame
            The columns mean, mean_se, mean_ci_lower and mean_ci_upper, indexed by date
            for one series, and otherwise by date and series.

        Examples
        --------
        >>> res.get_forecast(4).summary_frame(series="infl").shape
        (4, 4)
        """
        frame = self.to_frame(fraction(alpha, "alpha"), series).set_index(
            ["date", "series"]
        )
        names = {"se": "mean_se", "lower": "mean_ci_lower", "upper": "mean_ci_upper"}
        frame = frame.drop(columns=["level", "method"]).rename(columns=names)
        frame = frame.droplevel("series") if len(frame) == len(self.dates) else frame
        frame.attrs["notes"] = self.notes
        return frame

    def to_frame(
        self, alpha: Levels | None = 0.05, series: Names = None
    ) -> pd.DataFrame:
        """The forecasts and intervals as a long table.

        Parameters
        ----------
        alpha : float, list of float or None, default 0.05
            One minus the coverage of each interval. None omits the intervals.
        series : name or list of names, optional
            The series to show. The default is all.

        Returns
        -------
        DataFrame
            A row for each series, date and level. The columns are date, series and mean
            and, with intervals, se, lower, upper, level and method.

        Examples
        --------
        >>> res.get_forecast(4).to_frame(alpha=[0.05, 0.32]).shape
        (24, 8)
        """
        return self._frame(alpha, self._located(series), self._rows)

    def summary(self, alpha: float = 0.05, series: Names = None) -> Report:
        """A table of nowcasts, forecasts and intervals, with notes.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.
        series : name or list of names, optional
            The series to show. The default is all.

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
        table = frame.set_index(["series", "date"])[["mean", "se", "lower", "upper"]]
        table.columns = pd.Index(["forecast", "std err", *interval_headings(alpha)])
        tables = frame_tables(table, self._title, errors=1)
        if self._source.shocks is not None:
            shocks = self.shocks.rename(index=date_label).rename_axis("date")
            title = "Shocks that the scenario takes (standard deviations)"
            tables += frame_tables(shocks, title, decimals=2)
        return Report(tables, self._notes(chosen))

    def __repr__(self) -> str:
        rows = slice(self._rows.stop)
        table = pd.DataFrame(self._mean[rows], self._index[rows], self.names)
        heading = [self._title] if self.distribution.measures else []
        shown = table[~np.asarray(self.distribution.observed[rows].all(axis=1))]
        gaps = self._gaps(list(range(len(self.names))))  # `notes` may need draws
        return "\n".join(
            [*heading, repr(shown), *gaps, *self.distribution.notes.values()]
        )

    def plot(
        self,
        series: Names = None,
        *,
        alpha: Levels | None = (0.05, 0.32),
        history: int | None = None,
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
            How many past periods to show. The default suits the forecast's length.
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
        if history is None:
            usual = max(5 * distribution.steps, 12 if distribution.measures else 24)
            history = 1 if is_difference else usual
        frame = self._frame(alpha, chosen, slice(self._rows.stop))
        index = distribution.calendar.index
        if not distribution.calendar.is_ordered:
            frame["date"] = index.get_indexer(pd.Index(frame["date"]))
            index = pd.RangeIndex(len(index))
        ragged = np.where(distribution.observed, distribution.mean, np.nan)
        data = np.vstack([distribution.past, ragged])
        past = pd.DataFrame(data, index, self.names).iloc[: -distribution.steps, chosen]
        shown = max(integer(history, "history", 1), len(self.filled) + 1)
        title = self._title + " (ragged end filled by conditioning)" * bool(
            not distribution.observed[: -distribution.steps, chosen].all()
        )
        return fan_chart(
            frame, past.iloc[-shown:], title, distribution.unit, is_difference, **look
        )

    @property
    def _title(self) -> str:
        subject = "Nowcasts" if self._is_nowcast else "Forecasts"
        measures = ", ".join(self.distribution.measures)
        return f"{subject}: {measures}" if measures else subject

    def _of(self, distribution: PredictiveDistribution) -> Forecast[FrameT]:
        return Forecast(distribution, self._repl, self._seed, self._is_nowcast)

    def _located(self, series: Names) -> list[int]:
        chosen = self._sample.locate(series, "series")
        self._warn_of_gaps(chosen)
        for message in [] if series is None else self._warnings(chosen):
            warn(message, DataWarning)
        return chosen

    def _gaps(self, series: list[int]) -> list[str]:
        missing = np.isnan(self.distribution.mean[self._rows, series])
        if not missing.any():
            return []
        names = listing(np.array(self.names)[series][missing.any(axis=0)])
        dates = listing(map(date_label, self.dates[np.asarray(missing.any(axis=1))]), 3)
        return [
            f"There is no figure for {names} at {dates}. It would need a value that "
            "the data lack, or a per cent of zero or less; for a rate, use change()."
        ]

    def _warnings(self, series: list[int]) -> list[str]:
        is_defined = ~np.isnan(self.distribution.mean[self._rows]).any(axis=0)
        unstable = (self.distribution.unstable() & is_defined)[series]
        if not unstable.any():
            return []
        return [
            f"{listing(np.array(self.names)[series][unstable])} may reach zero, so per "
            "cent figures mean little. For a rate, use change() or a plain difference."
        ]

    def _warn_of_gaps(self, series: list[int] | None = None) -> None:
        for message in self._gaps(series or list(range(len(self.names)))):
            warn(message, DataWarning)

    def _notes(self, series: list[int]) -> list[str]:
        skewed = np.array(self.names)[series][self.distribution.skewed()[series]]
        drawn = [f"The figures for {listing(skewed)} are the medians of their draws."]
        own = [*self._gaps(series), *self._warnings(series)]
        return [*own, *self.distribution.notes.values(), *drawn * bool(len(skewed))]

    def _ends(self, alphas: list[float], series: list[int]) -> Array:
        """(levels, 2, r, K), with a warning where those of `series` are of no use."""
        shares = np.array([[alpha / 2, 1 - alpha / 2] for alpha in alphas])
        ends = self.marginals.quantiles(shares.ravel())
        limit = _MAX_MULTIPLE * self.distribution.magnitudes()
        is_explosive = ~(np.abs(ends) < limit).all(axis=0) & ~np.isnan(
            self.distribution.mean
        )
        if (explosive := is_explosive[: self._rows.stop, series]).any():
            names = np.array(self.names)[series][explosive.any(axis=0)]
            first = self._index[int(explosive.any(axis=1).argmax())]
            warn(
                f"From {date_label(first)}, intervals "
                f"of {listing(names)} are "
                f"unbounded, or over {_MAX_MULTIPLE} times the size of anything in the "
                "data, so they say little. Ask for fewer steps, and check the series' "
                "transforms and any scenario.",
                ExplosiveWarning,
            )
        return ends.reshape(len(alphas), 2, *ends.shape[1:])

    def _frame(
        self, alpha: Levels | None, series: list[int], rows: slice
    ) -> pd.DataFrame:
        def flat(values: Array) -> Array:
            return values[rows, series].T.ravel()

        dates = self._index[rows]
        frame = pd.DataFrame(
            {
                "date": dates[np.tile(np.arange(len(dates)), len(series))],
                "series": np.repeat(np.array(self.names)[series], len(dates)),
                "mean": flat(self._mean),
            }
        )
        if alpha is None:
            return frame
        known = not self._source.has_estimation_error
        method = "interval" + ", known coefficients" * known
        sd = self.marginals.sd
        levels = []
        alphas = significance_levels(alpha)
        for each, ends in zip(alphas, self._ends(alphas, series), strict=True):
            lower, upper = map(flat, ends)
            interval = frame.assign(se=flat(sd), lower=lower, upper=upper)
            levels.append(interval.assign(level=1 - each, method=method))
        return pd.concat(levels, ignore_index=True)
