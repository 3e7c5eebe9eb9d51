"""The tables and charts of what moved a forecast."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import integer
from varx_ridge._notes import Note
from varx_ridge._types import ByName, Placing
from varx_ridge.data.frames import series_name
from varx_ridge.data.time.labels import date_label
from varx_ridge.report.display import Displayed
from varx_ridge.report.news_plots import impact_bars, stacked_steps
from varx_ridge.report.numbers import number
from varx_ridge.report.plots import with_rest
from varx_ridge.report.tables import Report, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_STACKED = 8
_NOTES = {
    "release": "News is a release less its expected value, in per cent for a logged "
    "series. Its impact is the news times the weight.",
    "revision": "A revision's row has the impact of all its series' revised values, "
    "and the latest of them before and after.",
    "other": "(other) is what the change would have been had every release come as "
    "expected. The models that are averaged expect different values, and as each "
    "period ends the high-frequency model takes over the next.",
    "units": "(units) is the effect of a new base year on the series' level.",
    "parameters": "(parameters) is the effect of fitting the model again.",
}


@dataclass(frozen=True)
class Heading:
    subject: str  # such as "gdp in 2025Q4"
    unit: str  # of the forecast
    impact_unit: str


class News(Displayed):
    """What moved a forecast between two vintages of data, from ``results.news``.

    Attributes
    ----------
    previous, updated : float
        The forecast before and after: 100 times the log of a logged series, or the
        growth rate if that was asked for.
    revision : float
        `updated` less `previous`. The impacts add up to it.
    """

    def __init__(
        self, frame: pd.DataFrame, previous: float, updated: float, heading: Heading
    ) -> None:
        self._frame, self._heading = frame, heading
        self.previous, self.updated = previous, updated
        self.revision = updated - previous

    def to_frame(self) -> pd.DataFrame:
        """A row for each release, and for each series whose revisions had an effect.

        Returns
        -------
        DataFrame
            The columns are series, date, kind, expected, observed, news, weight and
            impact. `kind` is "release", "revision", "parameters" for a new fit, "units"
            for a new base year, or "other" for what would have changed had all come as
            expected.

        Examples
        --------
        >>> early = vr.AutoVARX(endog[:-1], lags=2).fit()
        >>> news = early.apply(endog).news(early, "2009Q4", "unemp")
        >>> bool(np.isclose(news.to_frame()["impact"].sum(), news.revision))
        True
        """
        return self._frame.copy()

    def summary(self, top: int = 15) -> Report:
        """The revision, and its parts from the largest down.

        Parameters
        ----------
        top : int, default 15
            How many parts to list. The smaller ones are added up in a last row.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> early = vr.AutoVARX(endog[:-1], lags=2).fit()
        >>> early.apply(endog).news(early, "2009Q4", "unemp").summary().tables[0].title
        'News for unemp in 2009Q4'
        """
        shown, heading = self._largest(top), self._heading
        ends = {"Previous": self.previous, "Updated": self.updated}
        overall = [
            [f"{key} forecast", f"{x:.3f}", heading.unit] for key, x in ends.items()
        ]
        overall.append(["Revision", f"{self.revision:+.3f}", heading.impact_unit])
        rows = [
            [
                row["series"] + " (revised)" * (row["kind"] == "revision"),
                "" if pd.isna(row["date"]) else date_label(row["date"]),
                *(_cell(row[key], "{:.6g}") for key in ("expected", "observed")),
                *(_cell(row[key], "{:.3g}") for key in ("news", "weight")),
                f"{row['impact']:+.3f}",
            ]
            for row in shown.to_dict("records")
        ]
        header = ["series", "date", "expected", "observed", "news", "weight", "impact"]
        tables = [Table(overall, title=f"News for {heading.subject}", left=(0, 2))]
        tables += [Table(rows, header, left=(0, 1))] if rows else []
        notes = [text for kind, text in _NOTES.items() if kind in set(shown["kind"])]
        return Report(tables, notes or ["No release or revision moved the forecast."])

    def plot(self, top: int = 15, **options: Unpack[Placing]) -> Figure:
        """Plot the impacts as bars, from the largest down.

        Parameters
        ----------
        top : int, default 15
            How many parts to show. The smaller ones are added up in a last bar.
        **options
            `ax`, `figsize`, `title` and `labels` (a dict of display names).

        Returns
        -------
        matplotlib.figure.Figure
            One panel.

        Examples
        --------
        >>> early = vr.AutoVARX(endog[:-1], lags=2).fit()
        >>> figure = early.apply(endog).news(early, "2009Q4", "unemp").plot()
        """
        shown, heading = self._largest(top), self._heading
        dates = ["" if pd.isna(x) else date_label(x) for x in shown["date"]]
        details = np.where(shown["kind"] == "revision", "revised", dates).tolist()
        title = Note("News for ", heading.subject, f": {self.revision:+.2f} in all")
        parts = list(zip(shown["series"], details, shown["impact"], strict=True))
        return impact_bars(parts, title, f"Impact, {heading.impact_unit}", **options)

    def _overview(self) -> Report:
        return self.summary()

    def _largest(self, top: int) -> pd.DataFrame:
        frame = self._frame.sort_values("impact", key=np.abs, ascending=False)
        rest = frame["impact"].iloc[integer(top, "top", 1) :]
        if len(rest) < 2:
            return frame
        row = {"series": f"({len(rest)} smaller)", "impact": rest.sum()}
        return pd.concat([frame.iloc[:top], pd.DataFrame([row])])


class NewsPath(Displayed):
    """A forecast through several vintages of data, from ``results.news_path``.

    Attributes
    ----------
    forecasts : Series
        The forecast under each vintage, in the units of `News`.
    """

    def __init__(
        self, first: object, steps: Mapping[object, News], heading: Heading
    ) -> None:
        self._steps, self._heading = dict(steps), heading
        start = {first: next(iter(steps.values())).previous}
        values = start | {key: news.updated for key, news in steps.items()}
        self.forecasts = pd.Series(values, name="forecast").rename_axis("vintage")

    def to_frame(self) -> pd.DataFrame:
        """The rows of each step's `News.to_frame`, after a column for its vintage.

        Returns
        -------
        DataFrame
            The impacts of a vintage add up to its change in `forecasts`.

        Examples
        --------
        >>> auto = vr.AutoVARX(endog[:-2], lags=2).fit()
        >>> vintages = {"May": endog[:-2], "August": endog[:-1], "November": endog}
        >>> frame = auto.news_path(vintages, "2009Q4", "unemp").to_frame()
        >>> frame["vintage"].unique().tolist()
        ['August', 'November']
        """
        frames = [x.to_frame() for x in self._steps.values()]
        frame = pd.concat(frames, keys=list(self._steps), names=["vintage", None])
        return frame.reset_index("vintage").reset_index(drop=True)

    def plot(
        self, groups: ByName[str] | None = None, **options: Unpack[Placing]
    ) -> Figure:
        """Plot the forecast by vintage, over each step's impacts as stacked bars.

        Parameters
        ----------
        groups : dict, optional
            A category for each series, such as ``{"payrolls": "Labour"}``, under which
            its impacts are added up. Beyond eight, the smallest become "smaller".
        **options
            `ax` (two axes), `figsize`, `title` and `labels` (a dict of display names).

        Returns
        -------
        matplotlib.figure.Figure
            The forecast above, and the impacts below.

        Examples
        --------
        >>> auto = vr.AutoVARX(endog[:-2], lags=2).fit()
        >>> vintages = {"May": endog[:-2], "August": endog[:-1], "November": endog}
        >>> figure = auto.news_path(vintages, "2009Q4", "unemp").plot()
        """
        named = {series_name(key): group for key, group in (groups or {}).items()}
        frame, heading = self.to_frame(), self._heading
        parts = (
            frame["series"]
            .replace(named)
            .where(frame["kind"] != "revision", "revisions")
        )
        table = frame.groupby(["vintage", parts], sort=False)["impact"].sum()
        stacks = table.unstack().reindex(self.forecasts.index).fillna(0.0)
        order = stacks.abs().sum().sort_values(ascending=False).index
        shown = with_rest(
            stacks[order], np.arange(len(order)) < _MAX_STACKED, "smaller"
        )
        line = self.forecasts.rename(index=date_label)
        units = heading.unit.capitalize(), f"Impact, {heading.impact_unit}"
        title = Note("Forecast of ", heading.subject)
        return stacked_steps(line, shown, title, units, **options)

    def _overview(self) -> Table:
        heading = self._heading
        rows = [[date_label(key), number(x, 3)] for key, x in self.forecasts.items()]
        title = f"Forecast of {heading.subject}"
        return Table(rows, ["vintage", heading.unit], title)


def _cell(value: float, form: str) -> str:
    return "" if np.isnan(value) else form.format(value)
