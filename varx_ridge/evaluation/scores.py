"""The accuracy of a backtest's forecasts."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import choice, integer
from varx_ridge._types import (
    Array,
    BaselineName,
    FutureExog,
    Indices,
    Look,
    Names,
    Placing,
)
from varx_ridge.data.calendar import date_label
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError
from varx_ridge.report.plots import dots, lines
from varx_ridge.report.tables import Report, frame_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EXOG_NOTES = {
    "realised": (
        "Future exog is taken as realised, so the forecasts are conditional on it."
    ),
    "last": "Future exog is held at its last value.",
}


class BacktestResults:
    """The results of `backtest`. Errors are in the original units.

    Tables have a row for each horizon and a column for each series.

    Attributes
    ----------
    origins : Index
        The last period that each forecast could use.
    baselines : list of str
    future_exog : {"realised", "last"} or None
    steps : int
    """

    def __init__(
        self,
        label: str,
        sample: Sample,
        targets: Indices,
        forecasts: Array,
        baselines: list[BaselineName],
        lams: list[object],
        alpha: float | None,
        future_exog: FutureExog | None,
        window: int | None,
    ) -> None:
        self._label, self._sample, self._lams = label, sample, np.array(lams, float)
        self._alpha, self._window = alpha, window
        self.baselines, self.future_exog = list(baselines), future_exog
        self.steps = forecasts.shape[2]
        self.origins = sample.calendar.index[targets - 1].rename("origin")
        keys = ["forecast", "lower", "upper", *baselines]
        self._values = dict(
            zip(keys, forecasts.swapaxes(0, 1), strict=True)
        )  # (origin, step, K)
        self._rows = np.minimum(
            targets[:, None] + np.arange(self.steps), len(sample.endog) - 1
        )
        self._actual = np.where(
            np.isnan(forecasts[:, 0]), np.nan, sample.endog[self._rows]
        )

    @property
    def lam(self) -> pd.Series | pd.DataFrame:
        """The lam used at each origin."""
        if self._lams.ndim > 1:
            return pd.DataFrame(
                self._lams, self.origins, self._sample.columns, copy=True
            )
        return pd.Series(self._lams, self.origins, name="lam", copy=True)

    @property
    def count(self) -> pd.DataFrame:
        """How many forecasts could be scored."""
        return self._table((~np.isnan(self._actual)).sum(axis=0))

    @property
    def rmse(self) -> pd.DataFrame:
        """Root mean squared errors."""
        return self._mean(self._errors() ** 2) ** 0.5

    @property
    def mae(self) -> pd.DataFrame:
        """Mean absolute errors."""
        return self._mean(np.abs(self._errors()))

    @property
    def coverage(self) -> pd.DataFrame:
        """The share of outcomes inside the intervals."""
        if self._alpha is None:
            raise InputError(
                "The backtest ran with alpha=None, so it has no intervals."
            )
        inside = (self._values["lower"] <= self._actual) & (
            self._actual <= self._values["upper"]
        )
        return self._mean(np.where(np.isnan(self._actual), np.nan, inside))

    def ratio(self, baseline: BaselineName = "ar") -> pd.DataFrame:
        """The RMSE over a baseline's. Below one is better; square it for the MSE."""
        errors = self._errors(choice(baseline, "baseline", self.baselines))
        return self.rmse / self._mean(errors**2) ** 0.5

    def scores(self) -> pd.DataFrame:
        """All measures, a row for each series and horizon."""
        tables = {"count": self.count, "rmse": self.rmse, "mae": self.mae}
        if self._alpha is not None:
            tables["coverage"] = self.coverage
        tables |= {f"vs_{name}": self.ratio(name) for name in self.baselines}
        index = pd.MultiIndex.from_product(
            [self._sample.names, self.count.index], names=["series", "horizon"]
        )
        return pd.DataFrame(
            {key: table.to_numpy().T.ravel() for key, table in tables.items()}, index
        )

    def to_frame(self) -> pd.DataFrame:
        """Every forecast: a row for each origin, horizon and series."""
        axes = [
            self.origins,
            self.count.index,
            pd.Index(self._sample.names, name="series"),
        ]
        frame = pd.MultiIndex.from_product(axes).to_frame(index=False)
        frame.insert(
            1, "date", self._sample.calendar.index[self._rows.repeat(len(axes[2]))]
        )
        columns = {"actual": self._actual, **self._values, "error": self._errors()}
        if self._alpha is None:
            del columns["lower"], columns["upper"]
        frame = frame.assign(**{key: values.ravel() for key, values in columns.items()})
        return frame[frame["forecast"].notna()].reset_index(drop=True)

    def summary(self) -> Report:
        """`scores` as a table, with how they were made."""
        window = (
            "an expanding window"
            if self._window is None
            else f"a window of {self._window} periods"
        )
        first, last = map(date_label, self.origins[[0, -1]])
        notes = [f"{len(self.origins)} origins from {first} to {last}, with {window}."]
        if self.baselines:
            means = (
                f"{name} {geometric_mean(self.ratio(name).iloc[0]):.3f}"
                for name in self.baselines
            )
            notes.append(
                "Ratios are of RMSE to a baseline's. Their geometric means one step "
                f"ahead: {', '.join(means)}."
            )
        if self._alpha is not None:
            notes.append(f"Coverage is of {100 * (1 - self._alpha):g}% intervals.")
        if self.future_exog:
            notes.append(_EXOG_NOTES[self.future_exog])
        table = self.scores().rename(
            columns={"vs_random_walk": "vs_rw", "count": "n", "coverage": "cover"}
        )
        return Report(frame_tables(table, f"Backtest of {self._label}", most=7), notes)

    def plot(
        self, series: Names = None, *, horizon: int = 1, **options: Unpack[Look]
    ) -> Figure:
        """Forecasts at one horizon beside the outcomes. Takes `ax` and `figsize`."""
        if integer(horizon, "horizon", 1) > self.steps:
            raise InputError(f"horizon must be at most {self.steps}.")
        dates = self._sample.calendar.index[self._rows[:, horizon - 1]]
        both = {"outcome": self._actual, "forecast": self._values["forecast"]}
        frames = {
            self._sample.names[k]: pd.DataFrame(
                {key: x[:, horizon - 1, k] for key, x in both.items()}, dates
            )
            for k in self._sample.locate(series, "series")
        }
        return lines(frames, f"Forecasts at horizon {horizon}", **options)

    def plot_ratios(self, **options: Unpack[Placing]) -> Figure:
        """RMSE over each baseline's by horizon. Takes `ax`, `figsize`."""
        if not self.baselines:
            raise InputError("The backtest ran without baselines.")
        return ratio_dots(
            {name: self.ratio(name) for name in self.baselines},
            self._sample.names,
            "RMSE relative to the baseline",
            **options,
        )

    def _errors(self, source: str = "forecast") -> Array:
        return np.asarray(self._actual - self._values[source])

    def _mean(self, values: Array) -> pd.DataFrame:
        count = (~np.isnan(values)).sum(axis=0)
        return self._table(np.nansum(values, axis=0) / np.where(count, count, np.nan))

    def _table(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(
            values,
            pd.RangeIndex(1, self.steps + 1, name="horizon"),
            self._sample.columns,
        )


def geometric_mean(values: pd.Series) -> float:
    return float(np.exp(np.log(values).mean()))


def ratio_dots(
    tables: dict[str, pd.DataFrame],
    names: list[str],
    title: str,
    **options: Unpack[Placing],
) -> Figure:
    horizons = next(iter(tables.values())).index
    frames = {
        f"Horizon {h}": pd.DataFrame(
            {key: table.loc[h].to_numpy() for key, table in tables.items()}, names
        )
        for h in horizons[
            np.unique(np.linspace(0, len(horizons) - 1, 4).round().astype(int))
        ]
    }
    return dots(frames, title, "Ratio", 1.0, **options)
