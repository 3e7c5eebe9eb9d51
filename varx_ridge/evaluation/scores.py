"""The accuracy of a backtest's forecasts."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import choice, integer
from varx_ridge._notes import Code, Note
from varx_ridge._types import Array, BaselineName, Look, Mask, Names, Placing
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import InputError, listing
from varx_ridge.evaluation.labels import Description
from varx_ridge.evaluation.origins import Cells, Plan
from varx_ridge.evaluation.vintages import Origin, describe_lags
from varx_ridge.report.display import Displayed
from varx_ridge.report.plots import dots, histograms, lines
from varx_ridge.report.tables import Report, frame_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHORT = {"random_walk": "rw", "seasonal_naive": "naive"}
_EXOG_NOTES = {
    "realised": (
        "Future exog is taken as realised, so the forecasts are conditional on it."
    ),
    "last": "Future exog is held at its last value.",
}


class BacktestResults(Displayed):
    """The results of `backtest`. Errors are in the original units.

    Tables have a row for each horizon and a column for each series.

    Attributes
    ----------
    origins : Index
        The last period that each forecast could use, or the date of its vintage.
    baselines : list of str
    future_exog : {"realised", "last"} or None
    steps : int
    """

    def __init__(
        self,
        description: Description,
        plan: Plan,
        origins: list[Origin],
        cells: list[tuple[Cells, object]],
        every: int,
    ) -> None:
        self.description = description
        self.every = every
        self.target = plan.target
        self._sample = sample = plan.model.sample
        self._alpha, self._window, self.steps = plan.alpha, plan.window, plan.steps
        self.baselines = list(plan.baselines)
        self.future_exog = plan.future_exog if sample.exog_names else None
        self._data, self._horizons = plan.data, plan.horizons
        self.has_nowcasts = bool(plan.nowcasts)
        self._has_vintages = origins[0].vintage is not None
        self._months = np.array([each.month for each in origins])
        self._ends = ends = np.array([each.row for each in origins])
        self.origins = sample.calendar.index[ends].rename("origin")
        if self._has_vintages or plan.nowcasts:
            self.origins = pd.Index([each.label for each in origins], name="origin")
        self._lams = [lam for _, lam in cells]
        reached = ends[:, None] + plan.horizons.to_numpy()
        self._rows = np.minimum(reached, len(sample.endog) - 1)
        skipped = plan.skipped
        self._skipped = sample.calendar.index[skipped]
        left_out = skipped[self._rows] | skipped[ends, None]
        self._values = {  # each (origin, step, K)
            key: np.where(left_out[..., None], np.nan, [x[key] for x, _ in cells])
            for key in plan.keys
        }
        unscored = np.isnan(self._values["forecast"])
        self._actual = np.where(unscored, np.nan, plan.outcomes[self._rows])

    @property
    def lam(self) -> pd.Series | pd.DataFrame:
        """The lam used at each origin; for `AutoVARX`, by member."""
        if isinstance(self._lams[0], dict):
            return pd.DataFrame(self._lams, self.origins)
        lams = np.array(self._lams, float)
        if lams.ndim > 1:
            return pd.DataFrame(lams, self.origins, self._sample.columns)
        return pd.Series(lams, self.origins, name="lam")

    @property
    def count(self) -> pd.DataFrame:
        """How many forecasts could be scored."""
        return self._table((~np.isnan(self._actual)).sum(axis=0))

    @property
    def rmse(self) -> pd.DataFrame:
        """Root mean squared errors."""
        return self._mean(self._errors() ** 2) ** 0.5

    @property
    def rmse_by_month(self) -> pd.DataFrame:
        """With two frequencies, `rmse` by the months of data in the origin's quarter.

        The rows are by horizon and month, or by horizon and quarter of the year.
        """
        if not self.has_nowcasts:
            raise InputError("rmse_by_month needs a model of two frequencies.")
        squares = self._errors() ** 2
        tables = {
            month: self._mean(squares[self._months == month]) ** 0.5
            for month in np.unique(self._months).tolist()
        }
        table: pd.DataFrame = pd.concat(tables, names=[self._faster_unit]).swaplevel()
        return table.sort_index()

    @property
    def _faster_unit(self) -> str:
        return (
            "month" if self._data.samples[0].calendar.rows_a_year == 12 else "quarter"
        )

    def overlap(self, horizon: int) -> float:
        # How many origins in a row have errors that share a shock.
        if not self.has_nowcasts and not self._has_vintages:
            return horizon / self.every
        per_period = len(self._ends) / (np.ptp(self._ends) + 1)
        return float((horizon + 1 - self._horizons[0]) * per_period)

    @property
    def mae(self) -> pd.DataFrame:
        """Mean absolute errors."""
        return self._mean(np.abs(self._errors()))

    @property
    def coverage(self) -> pd.DataFrame:
        """The share of outcomes inside the intervals."""
        lower, upper = self._of_distribution("lower"), self._of_distribution("upper")
        inside = (lower <= self._actual) & (self._actual <= upper)
        return self._mean(np.where(np.isnan(self._actual), np.nan, inside))

    @property
    def crps(self) -> pd.DataFrame:
        """Mean continuous ranked probability scores, which judge whole distributions.

        Lower is better. For a point forecast the score is the absolute error.
        """
        return self._mean(self._of_distribution("crps forecast"))

    def ratio(self, baseline: BaselineName = "ar") -> pd.DataFrame:
        """The root mean squared error (RMSE) over a baseline's.

        Parameters
        ----------
        baseline : str, default "ar"
            One of the backtest's `baselines`.

        Returns
        -------
        DataFrame, (steps, K)
            By horizon and series. Below one is better; square it for the MSE.

        Examples
        --------
        >>> run = vr.backtest(model, start="2008Q1", steps=2, lam=1.0)
        >>> run.ratio("random_walk")["unemp"].round(1).tolist()
        [0.8, 1.0]
        """
        errors = self._errors(choice(baseline, "baseline", self.baselines))
        return self._ratio(self._errors() ** 2, errors**2) ** 0.5

    def crps_ratio(self, baseline: BaselineName = "ar") -> pd.DataFrame:
        """The continuous ranked probability score (CRPS) over a baseline's.

        The CRPS judges the whole forecast distribution. The baseline's distribution has
        normal errors, and no other uncertainty.

        Parameters
        ----------
        baseline : str, default "ar"
            One of the backtest's `baselines`.

        Returns
        -------
        DataFrame, (steps, K)
            By horizon and series. Below one is better.

        Examples
        --------
        >>> run = vr.backtest(model, start="2008Q1", steps=2, lam=1.0)
        >>> run.crps_ratio("random_walk").shape
        (2, 3)
        """
        key = f"crps {choice(baseline, 'baseline', self.baselines)}"
        return self._ratio(
            self._of_distribution("crps forecast"), self._of_distribution(key)
        )

    def overall(self, series: Names = None) -> pd.DataFrame:
        """Accuracy over all series: geometric means of the ratios, and mean coverage.

        Parameters
        ----------
        series : name or list of names, optional
            The series to average over. The default is all.

        Returns
        -------
        DataFrame
            A row for each horizon. Each baseline has a column such as "vs_ar" for the
            RMSE ratio. A backtest with intervals adds those such as "crps_vs_ar", and
            "coverage".

        Examples
        --------
        >>> run = vr.backtest(model, start="2008Q1", steps=2, lam=1.0)
        >>> run.overall().columns[:3].tolist()
        ['vs_mean', 'vs_random_walk', 'vs_ar']
        """
        chosen = self._sample.locate(series, "series")
        ratios = {f"vs_{name}": self.ratio(name) for name in self.baselines}
        if self._alpha is not None:
            ratios |= {f"crps_vs_{x}": self.crps_ratio(x) for x in self.baselines}
        moving = [k for k in chosen if not self._is_constant[k]] or chosen
        columns = {key: geometric_means(x.iloc[:, moving]) for key, x in ratios.items()}
        if self._alpha is not None:
            columns["coverage"] = self.coverage.iloc[:, chosen].mean(axis=1)
        return pd.DataFrame(columns, self.count.index)

    def scores(self) -> pd.DataFrame:
        """All measures of accuracy in one table.

        Returns
        -------
        DataFrame
            Indexed by series and horizon. The columns are count, rmse, mae, an RMSE
            ratio such as "vs_ar" for each baseline and, with intervals, coverage and
            crps.

        Examples
        --------
        >>> run = vr.backtest(model, start="2008Q1", steps=2, lam=1.0)
        >>> run.scores().loc["infl", "count"].tolist()
        [7, 6]
        """
        tables = {"count": self.count, "rmse": self.rmse, "mae": self.mae}
        if self._alpha is not None:
            tables["coverage"] = self.coverage
        tables |= {f"vs_{name}": self.ratio(name) for name in self.baselines}
        if self._alpha is not None:
            tables["crps"] = self.crps
        index = pd.MultiIndex.from_product(
            [self._sample.names, self.count.index], names=["series", "horizon"]
        )
        return pd.DataFrame(
            {key: table.to_numpy().T.ravel() for key, table in tables.items()}, index
        )

    def to_frame(self) -> pd.DataFrame:
        """Every forecast that is not skipped, beside its outcome.

        Returns
        -------
        DataFrame
            A row for each origin, horizon and series, with the date, actual, forecast,
            each baseline's forecast, and error (actual less forecast). Intervals add
            lower, upper, crps and pit, which is the probability that was given to
            values below the outcome. Two frequencies add the origin's month or quarter.

        Examples
        --------
        >>> run = vr.backtest(model, start="2008Q1", steps=2, lam=1.0)
        >>> run.to_frame().columns[:6].tolist()
        ['origin', 'date', 'horizon', 'series', 'actual', 'forecast']
        """
        series = pd.Index(self._sample.names, name="series")
        axes = [self.origins, self.count.index, series]
        frame = pd.MultiIndex.from_product(axes).to_frame(index=False)
        frame.insert(
            1, "date", self._sample.calendar.index[self._rows.repeat(len(axes[2]))]
        )
        has_laws = self._alpha is not None
        keys = ["forecast", *["lower", "upper"] * has_laws, *self.baselines]
        columns = {"actual": self._actual} | {key: self._values[key] for key in keys}
        columns["error"] = self._errors()
        if has_laws:
            columns["crps"] = self._of_distribution("crps forecast")
            columns["pit"] = self._of_distribution("pit")
        frame = frame.assign(**{key: values.ravel() for key, values in columns.items()})
        if self.has_nowcasts:
            frame[self._faster_unit] = self._months.repeat(self._actual[0].size)
        return frame[frame["forecast"].notna()].reset_index(drop=True)

    def summary(self, series: Names = None) -> Report:
        """Tables of `overall` and then `scores`, with notes on how they were made.

        Parameters
        ----------
        series : name or list of names, optional
            The series to show. The default is all.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> run = vr.backtest(model, start="2008Q1", steps=2, lam=1.0)
        >>> run.summary("infl").notes[0]
        '7 origins from 2007Q4 to 2009Q2, with an expanding window.'
        """
        names = [self._sample.names[k] for k in self._sample.locate(series, "series")]
        short = {f"vs_{name}": f"vs_{word}" for name, word in _SHORT.items()}
        short |= {"count": "n", "coverage": "cover"}
        overall, title = self.overall(series), f"Backtest of {self.description.label()}"
        of_laws = overall.filter(regex="^(crps_|coverage)")
        rmse = overall.drop(columns=of_laws.columns)
        crps = of_laws.rename(columns=lambda key: key.removeprefix("crps_"))
        parts = {f"{title}: RMSE over each baseline's": rmse}
        parts["Distributions: CRPS over each baseline's"] = crps
        tables = [
            table
            for heading, part in parts.items()
            for table in frame_tables(part.rename(columns=short), heading, 3, most=7)
        ]
        table = self.scores().loc[names].rename(columns=short)
        if self._alpha is not None:
            table.insert(3, "crps", table.pop("crps"))
        ratios = table.filter(like="vs_")
        heading = "By series" if self.baselines else title
        tables += frame_tables(table.drop(columns=ratios.columns), heading)
        tables += frame_tables(ratios, "By series: RMSE over each baseline's", 3)
        if self.has_nowcasts:
            unit, errors = self._faster_unit, self.rmse_by_month
            columns = {
                f"{unit} {month}": part.set_axis(self._sample.names, axis=1)[names]
                .to_numpy()
                .T.ravel()
                for month, part in errors.groupby(unit)
            }
            by_month = pd.DataFrame(columns, table.index)
            tables += frame_tables(by_month, f"RMSE by the origin's {unit}")
        return Report(tables, self._notes(len(names)))

    def _notes(self, series: int) -> list[str]:
        window = (
            "an expanding window"
            if self._window is None
            else f"a window of {self._window} periods"
        )
        first, last = map(date_label, self.origins[[0, -1]])
        apart = (
            f", {self.every} {'vintages' if self._has_vintages else 'periods'} apart"
            * (self.every > 1)
        )
        notes = [
            f"{len(self.origins)} origins from {first} to {last}{apart}, with {window}."
        ]
        if self._has_vintages:
            notes.append(
                "Forecasts used their vintages. Outcomes are the model's data."
            )
        elif self.has_nowcasts:
            notes.append(describe_lags(self._data))
        if self.has_nowcasts:
            notes.append(
                "Horizon 0 is the last period that had any data. What was already "
                "published is not scored, and the baselines use earlier periods alone."
            )
        if self.target.name != "levels":
            notes.append(f"The scores are of {self.target.name}.")
        if self.target.growth:
            notes.append(
                Note(
                    "Per cent growth means little for a rate, and from zero or below "
                    "it is not scored.",
                    Code(" Leave rates out with summary(series), or use change=."),
                )
            )
        if len(self._skipped):
            dates = listing(map(date_label, self._skipped), 8)
            notes.append(f"Not scored: {dates}. Nor are the forecasts made then.")
        if self.baselines:
            means = " The first tables hold geometric means over" + f" {series} series."
            notes.append("A ratio below one beats the baseline." + means * (series > 1))
        still = np.array(self._sample.names)[self._is_constant]
        if series > 1 and still.size:
            notes.append(f"They leave out {listing(still)}, whose outcomes never vary.")
        if self._alpha is not None:
            notes.append(f"Coverage is of {100 * (1 - self._alpha):g}% intervals.")
        if self.future_exog:
            notes.append(_EXOG_NOTES[self.future_exog])
        return notes

    def plot(
        self, series: Names = None, *, horizon: int = 1, **options: Unpack[Look]
    ) -> Figure:
        """Plot the forecasts at one horizon beside the outcomes.

        Parameters
        ----------
        series : name or list of names, optional
            The series to show. The default is all.
        horizon : int, default 1
            How many periods ahead the forecasts were made, at most `steps`. With two
            frequencies, 0 shows the nowcasts, and each month's origins have a line.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names), `start` and `end` (the dates to show), and matplotlib's
            keywords for the lines, such as `color`.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each series.

        Examples
        --------
        >>> run = vr.backtest(model, start="2008Q1", steps=2, lam=1.0)
        >>> figure = run.plot("unemp", horizon=2)
        """
        if integer(horizon, "horizon", self._horizons[0]) > self.steps:
            raise InputError(f"horizon must be at most {self.steps}.")
        step = horizon - self._horizons[0]
        dates = self._sample.calendar.index[self._rows[:, step]]
        shown = {"outcome": self._actual, "forecast": self._values["forecast"]}
        if self.has_nowcasts:
            made = shown.pop("forecast")
            for month in np.unique(self._months):
                is_own = (self._months == month)[:, None, None]
                shown[f"{self._faster_unit} {month}"] = np.where(is_own, made, np.nan)
        frames = {
            self._sample.names[k]: pd.DataFrame(
                {key: x[:, step, k] for key, x in shown.items()}, dates
            )
            .groupby(level=0)
            .last()
            for k in self._sample.locate(series, "series")
        }
        unit = "Per cent" if self.target.growth else "Original units"
        return lines(frames, f"Forecasts at horizon {horizon}", y_label=unit, **options)

    def plot_ratios(self, **options: Unpack[Placing]) -> Figure:
        """Plot each series' RMSE over each baseline's.

        Parameters
        ----------
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names).

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each of up to four horizons. Dots left of one beat the baseline.

        Examples
        --------
        >>> run = vr.backtest(model, start="2008Q1", steps=2, lam=1.0)
        >>> figure = run.plot_ratios()
        """
        if not self.baselines:
            raise InputError("The backtest ran without baselines.")
        ratios = {str(name): self.ratio(name) for name in self.baselines}
        title = "RMSE relative to the baseline"
        return ratio_dots(ratios, self._sample.names, title, **options)

    def plot_calibration(
        self, series: Names = None, **options: Unpack[Placing]
    ) -> Figure:
        """Where the outcomes fell in the forecast distributions, by horizon.

        Level bars mean that the distributions were right. High bars at both ends mean
        that they were too narrow.

        Parameters
        ----------
        series : name or list of names, optional
            The series to combine. The default is all.
        **options
            `ax` (axes or a figure to draw on), `figsize` and `title`.

        Returns
        -------
        matplotlib.figure.Figure
            A histogram for each of up to four horizons.

        Examples
        --------
        >>> run = vr.backtest(model, start="2008Q1", steps=2, lam=1.0)
        >>> figure = run.plot_calibration()
        """
        chosen = self._sample.locate(series, "series")
        pit = self._of_distribution("pit")
        values = {
            f"Horizon {h}": pit[:, h - self._horizons[0], chosen].ravel()
            for h in _some(self.count.index[self.count.iloc[:, chosen].any(axis=1)])
        }
        title = f"Calibration of {self.description.label()}"
        return histograms(values, title, "Outcome's forecast percentile", **options)

    def _of_distribution(self, key: str) -> Array:
        if self._alpha is None:
            raise InputError(
                "The backtest ran with alpha=None, so it has no intervals."
            )
        return np.where(np.isnan(self._actual), np.nan, self._values[key])

    @property
    def _is_constant(self) -> Mask:
        """Series (K,) whose outcomes never vary, so that a ratio is 0 or infinite."""
        values = pd.DataFrame(self._actual.reshape(-1, self._actual.shape[-1]))
        return np.asarray((values.nunique() == 1) & (values.count() > self.steps))

    def _ratio(self, own: Array, other: Array) -> pd.DataFrame:
        """Of mean losses, over the forecasts that both made."""
        return self._mean(own + 0 * other) / self._mean(other + 0 * own)

    def _errors(self, source: str = "forecast") -> Array:
        return np.asarray(self._actual - self._values[source])

    def _mean(self, values: Array) -> pd.DataFrame:
        count = (~np.isnan(values)).sum(axis=0)
        return self._table(np.nansum(values, axis=0) / np.where(count, count, np.nan))

    def _table(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self._horizons, self._sample.columns)

    def _overview(self) -> Report:
        title = f"Backtest of {self.description.label()}, {len(self.origins)} origins"
        note = (
            "Scores named vs_ are ratios to a baseline's. summary() goes on by series."
        )
        return Report(frame_tables(self.overall(), title, 3, most=4), [note])

    def _label_names(self) -> list[str]:
        return self._sample.all_names


def geometric_means(table: pd.DataFrame) -> pd.Series:
    with np.errstate(divide="ignore"):
        return table.apply(np.log).mean(axis=1).apply(np.exp)


def _some(horizons: pd.Index) -> pd.Index:
    """At most four, from the first to the last."""
    return horizons[np.unique(np.linspace(0, len(horizons) - 1, 4).round().astype(int))]


def ratio_dots(
    tables: dict[str, pd.DataFrame],
    names: list[str],
    heading: str,
    **options: Unpack[Placing],
) -> Figure:
    horizons = next(iter(tables.values())).index
    frames = {
        f"Horizon {h}": pd.DataFrame(
            {key: table.loc[h].to_numpy() for key, table in tables.items()}, names
        )
        for h in _some(horizons)
    }
    return dots(frames, heading, "Ratio", 1.0, **options)
