"""Forecasts and scenarios, with intervals in the original units."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Generic

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import fraction, integer, significance_levels
from varx_ridge._types import Array, Data, FrameT, Levels, LineLook, Names
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.labels import Labels
from varx_ridge.analysis.statistics import critical_value
from varx_ridge.data.calendar import date_label
from varx_ridge.data.future import build_future
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError, listing
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.paths import EstimationError, FuturePath
from varx_ridge.report.band_plots import fan_chart
from varx_ridge.report.figures import refuse_others, split_options
from varx_ridge.report.tables import Report, frame_tables, interval_headings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Forecast(Generic[FrameT]):
    """Forecasts with intervals, from ``results.get_forecast(steps)``.

    Numbers are in the original units, (steps, K), and labelled if the data were.
    After logs the forecast is the median, and intervals are not symmetric.

    Attributes
    ----------
    dates : Index
    names : list of str
    """

    def __init__(
        self,
        fitted: Fitted,
        steps: int,
        exog: Data | None = None,
        given: Data | None = None,
        estimation_error: bool = True,
        sample: Sample | None = None,
    ) -> None:
        self._fitted, self._estimation_error = fitted, estimation_error
        self._sample = sample = fitted.sample if sample is None else sample
        estimate, layout = fitted.estimate, fitted.estimate.layout
        self._labels = Labels[FrameT, object](sample)
        self._future = future = build_future(
            sample, layout, steps, exog, given, fitted.formula
        )
        self.dates, self.names = future.calendar.index[-steps:], list(sample.names)
        self._path = self._path_under(estimate)
        with np.errstate(over="ignore", invalid="ignore"):
            self._mean = self._path.original
        if not np.isfinite(self._mean).all():
            raise InputError(
                f"The forecast overflows within {steps} steps, as the process is "
                "explosive."
            )

    @property
    def predicted_mean(self) -> FrameT:
        """The point forecasts."""
        return self._labels.frame(self._mean[-len(self.dates) :], self.dates)

    @property
    def se_mean(self) -> FrameT:
        """Standard errors of the forecasts; after logs, to first order."""
        return self._labels.frame(self._stderr[-len(self.dates) :], self.dates)

    @property
    def filled(self) -> pd.DataFrame:
        """The incomplete last rows of the data, completed by conditioning."""
        rows = slice(len(self._mean) - len(self.dates))
        dates = self._future.calendar.index[self._future.rows[rows]]
        return pd.DataFrame(self._mean[rows], dates, self._sample.columns, copy=True)

    @property
    def notes(self) -> list[str]:
        """What a reader of these numbers should know."""
        notes = []
        ragged, future = np.split(np.isnan(self._future.given), [-len(self.dates)])
        if ragged.any():
            dates = listing(
                map(date_label, self.filled.index[np.asarray(ragged.any(axis=1))])
            )
            notes.append(
                f"{ragged.sum()} missing values at {dates} were filled by conditioning "
                "on the observed ones."
            )
        if not future.all():
            fixed = listing(np.array(self.names)[~future.all(axis=0)])
            notes.append(f"Conditional on given values of {fixed}.")
        if self._in_logs.any():
            logged = listing(np.array(self.names)[self._in_logs])
            notes.append(f"The forecasts of {logged} are medians.")
        verb = "include" if self._estimation_error else "leave out"
        return [*notes, f"Intervals {verb} estimation error."]

    def conf_int(self, alpha: float = 0.05) -> FrameT:
        """Intervals (steps, 2 K): every "lower" column, then every "upper" one."""
        ends = np.hstack(self._ends(fraction(alpha, "alpha")))[-len(self.dates) :]
        columns = [
            f"{side} {name}" for side in ("lower", "upper") for name in self.names
        ]
        return self._labels.frame(ends, self.dates, columns)

    def summary_frame(self, alpha: float = 0.05, series: Names = None) -> pd.DataFrame:
        """statsmodels' four columns for one series, or for all by date and series."""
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
        """A row for each series, date and level; `alpha=None` omits intervals."""
        return self._frame(
            alpha, self._fitted.sample.locate(series, "series"), len(self.dates)
        )

    def summary(self, alpha: float = 0.05, series: Names = None) -> Report:
        """A table of forecasts and intervals, with notes."""
        frame = self.to_frame(fraction(alpha, "alpha"), series)
        frame["date"] = frame["date"].map(date_label)
        table = frame.set_index(["series", "date"])[["mean", "se", "lower", "upper"]]
        table.columns = pd.Index(["forecast", "std err", *interval_headings(alpha)])
        return Report(frame_tables(table, "Forecasts"), self.notes)

    def __repr__(self) -> str:
        table = pd.DataFrame(self._mean[-len(self.dates) :], self.dates, self.names)
        return "\n".join([repr(table), *self.notes])

    def plot(
        self,
        series: Names = None,
        *,
        alpha: Levels | None = (0.05, 0.32),
        history: int | None = None,
        **options: Unpack[LineLook],
    ) -> Figure:
        """A fan chart for each series.

        Parameters
        ----------
        series : name or list of names, optional
        alpha : float, list of float or None
            The levels of the intervals.
        history : int, optional
            How many past periods to show.
        **options
            `ax` (axes, or the figure of another scenario), `label`, `figsize`,
            and `color` or `plot_params` for the line.
        """
        sample, chosen = self._sample, self._fitted.sample.locate(series, "series")
        shown = (
            max(5 * len(self.dates), 24)
            if history is None
            else integer(history, "history", 1)
        )
        past = pd.DataFrame(sample.endog, sample.calendar.index, self.names).iloc[
            -shown:, chosen
        ]
        frame = self._frame(alpha, chosen, len(self._mean))
        origin = self._future.rows[0] - 1
        if origin >= 0:
            # The fan opens from the last complete observation.
            first = frame[frame["date"] == frame["date"].iloc[0]].copy()
            first["date"] = sample.calendar.index[[origin] * len(first)]
            for column in first.columns.intersection(["mean", "lower", "upper"]):
                first[column] = np.resize(sample.endog[origin, chosen], len(first))
            frame = pd.concat([first, frame])
        if not sample.calendar.is_ordered:
            rows = self._future.calendar.index.get_indexer
            past = past.set_axis(rows(past.index))
            frame = frame.assign(date=rows(pd.Index(frame["date"])))
        title = "Forecasts" + " (ragged end filled by conditioning)" * (
            len(self._mean) > len(self.dates)
        )
        look, others = split_options(options)
        refuse_others(others)
        return fan_chart(frame, past, title, **look)

    def _frame(
        self, alpha: Levels | None, series: list[int], rows: int
    ) -> pd.DataFrame:
        def flat(values: Array) -> Array:
            return values[-rows:, series].T.ravel()

        dates = self._future.calendar.index[-rows:]
        frame = pd.DataFrame(
            {
                "date": dates[np.tile(np.arange(rows), len(series))],
                "series": np.repeat(np.array(self.names)[series], rows),
                "mean": flat(self._mean),
            }
        )
        if alpha is None:
            return frame
        method = (
            "interval" if self._estimation_error else "interval, known coefficients"
        )
        levels = []
        for each in significance_levels(alpha):
            lower, upper = map(flat, self._ends(each))
            levels.append(
                frame.assign(
                    se=flat(self._stderr),
                    lower=lower,
                    upper=upper,
                    level=1 - each,
                    method=method,
                )
            )
        return pd.concat(levels, ignore_index=True)

    @cached_property
    def _level_stderr(self) -> Array:
        if not self._estimation_error:
            return np.sqrt(self._path.level_variances())
        covariance, path = self._fitted.forecast_covariance, self._path
        if covariance.estimate is not self._fitted.estimate:
            # A lasso forecast errs as the tuned ridge one does, plus their distance.
            path = self._path_under(covariance.estimate)
        x = self._future.regressors(
            covariance.estimate.layout, path.history, path.transformed
        )
        distance = path.levels(path.original) - path.levels(self._mean)
        return np.sqrt(
            path.level_variances(EstimationError(covariance, x)) + distance**2
        )

    def _path_under(self, estimate: Estimate) -> FuturePath:
        sample, future, layout = self._sample, self._future, estimate.layout
        start, known = future.rows[0], slice(layout.first_lag)
        history = sample.transformed[0][:start]
        x = future.regressors(layout, history, np.zeros_like(future.given))
        return FuturePath(
            estimate.coefs,
            estimate.sigma,
            x[:, known] @ estimate.params[known],
            history,
            sample.endog[:start],
            sample.endog_transforms,
            future.given,
        )

    @property
    def _in_logs(self) -> np.ndarray:
        return np.array(
            [each.base is not None for each in self._sample.endog_transforms]
        )

    @property
    def _stderr(self) -> Array:
        return self._level_stderr * np.where(self._in_logs, np.abs(self._mean), 1.0)

    def _ends(self, alpha: float) -> tuple[Array, Array]:
        margin = critical_value(alpha) * self._level_stderr
        factor = np.exp(np.minimum(margin, 700) * self._in_logs * np.sign(self._mean))
        margin = margin * ~self._in_logs
        return self._mean / factor - margin, self._mean * factor + margin
