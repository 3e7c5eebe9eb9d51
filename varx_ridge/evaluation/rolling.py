"""Connectedness over a moving window."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, permutations
from typing import TYPE_CHECKING, NamedTuple, get_args

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import choice, integer
from varx_ridge._notes import Note, named
from varx_ridge._parallel import run_tasks
from varx_ridge._types import Array, Look, Names, Spillover
from varx_ridge.analysis.labels import in_long_order, long_frame
from varx_ridge.analysis.structural.connectedness import directions, netted
from varx_ridge.analysis.structural.schemes.choice import Scheme
from varx_ridge.data.frames import locate_series
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import Caught, InputError, listing
from varx_ridge.evaluation.gathering import collecting, report_warnings
from varx_ridge.models.definition import Definition
from varx_ridge.models.options import FitKeywords
from varx_ridge.models.windows import AnyModel, WindowFits, window_fits
from varx_ridge.report.display import Displayed, facts
from varx_ridge.report.figures import require_legible
from varx_ridge.report.plots import lines
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLES: dict[Spillover | None, str] = {
    None: "Directional connectedness",
    "to": "Connectedness to others",
    "from": "Connectedness from others",
    "net": "Net connectedness",
    "pairwise": "Pairwise connectedness",
    "net_pairwise": "Net pairwise connectedness",
}


class RollingConnectedness(Displayed):
    """The results of `rolling_connectedness`, in percent, by each window's last date.

    Attributes
    ----------
    total : Series
    to_others, from_others, net : DataFrame
    """

    def __init__(
        self, tables: Array, dates: pd.Index, columns: pd.Index, names: list[str]
    ) -> None:
        self._tables, self._values, self._names = tables, directions(tables), names
        self.to_others, self.from_others, self.net = (
            pd.DataFrame(self._values[..., i], dates.rename("date"), columns, copy=True)
            for i in range(3)
        )
        self.total = self.from_others.mean(axis=1).rename("total")

    @property
    def pairwise(self) -> pd.DataFrame:
        """Each window's table, with a column for each (response, impulse)."""
        return self._by_pair(self._tables)

    @property
    def net_pairwise(self) -> pd.DataFrame:
        """Likewise: what the impulse gives the response, less what it gets back."""
        return self._by_pair(netted(self._tables))

    def to_frame(self, *, pairs: bool = False) -> pd.DataFrame:
        """The spillovers of every window as a long table.

        Parameters
        ----------
        pairs : bool, default False
            Give the spillovers between pairs of series, in place of each one's sums.

        Returns
        -------
        DataFrame
            A row for each date, series and direction ("to", "from" or "net"), with its
            "value" in per cent. With `pairs`, a row for each date, response and
            impulse, with "value" and "net".

        Examples
        --------
        >>> rolling = vr.rolling_connectedness(model, window=120, step=20, lam=1.0)
        >>> rolling.to_frame().columns.tolist()
        ['date', 'series', 'direction', 'value']
        """
        dates, names = self.total.index, pd.Index(self._names)
        if pairs:
            axes = [dates, names.rename("response"), names.rename("impulse")]
            net = in_long_order(netted(self._tables))
            return long_frame(axes, self._tables).assign(net=net)
        ways = pd.Index(["to", "from", "net"], name="direction")
        return long_frame([dates, names.rename("series"), ways], self._values)

    def plot(
        self,
        series: Names = None,
        *,
        kind: Spillover | None = None,
        **options: Unpack[Look],
    ) -> Figure:
        """The total index or, for chosen series, their to, from and net.

        Parameters
        ----------
        series : name or list of names, optional
            The series to show. Without it or `kind`, the plot is of the total index.
        kind : {"total", "to", "from", "net", "pairwise", "net_pairwise"}, optional
            One measure, with a panel for each series or for each pair among them. For
            one series, the pairs are those with every other.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names), `start` and `end` (the dates to show), and matplotlib's
            keywords for the lines, such as `color`.

        Returns
        -------
        matplotlib.figure.Figure
            Lines over the windows' last dates, in per cent.

        Examples
        --------
        >>> rolling = vr.rolling_connectedness(model, window=120, step=20, lam=1.0)
        >>> figure = rolling.plot("tbilrate", kind="net")
        """
        if kind is not None:
            choice(kind, "kind", get_args(Spillover))
        if kind == "total" or (kind is None and series is None):
            total = {"Total connectedness (%)": self.total.to_frame()}
            return lines(total, y_label="Per cent", **options)
        chosen = locate_series(series, self.net.columns, "series")
        if kind in ("pairwise", "net_pairwise"):
            panels = self._pair_panels(chosen, kind == "net_pairwise")
        else:
            ways = ["to", "from", "net"]
            panels = {
                self._names[k]: pd.DataFrame(
                    self._values[:, k], self.total.index, ways
                )[ways if kind is None else [kind]]
                for k in chosen
            }
        is_net = kind in (None, "net", "net_pairwise")
        title = f"{_TITLES[kind]} (%)"
        return lines(panels, title, zero_line=is_net, y_label="Per cent", **options)

    def _pair_panels(self, chosen: list[int], net: bool) -> dict[str, pd.DataFrame]:
        pairs = [(chosen[0], k) for k in range(len(self._names)) if k != chosen[0]]
        if len(chosen) > 1:
            pairs = list((combinations if net else permutations)(chosen, 2))
        elif not net:
            pairs += [(k, own) for own, k in pairs]
        require_legible(len(pairs))
        tables = netted(self._tables) if net else self._tables
        names = [named([name]) for name in self._names]
        return {
            Note(names[j], " → ", names[i]): pd.DataFrame(
                tables[:, i, j], self.total.index
            )
            for j, i in pairs
        }

    def _by_pair(self, tables: Array) -> pd.DataFrame:
        pairs = pd.MultiIndex.from_product(
            [self._names] * 2, names=["response", "impulse"]
        )
        flat = tables.reshape(len(tables), -1)
        return pd.DataFrame(flat, self.total.index, pairs, copy=True)

    def _overview(self) -> Report:
        total = self.total
        first, last = map(date_label, total.index[[0, -1]])
        rows = {
            "Series": listing(self._names),
            "Windows": f"{len(total)}, ending {first} to {last}",
            "Total": f"{total.min():.1f}% to {total.max():.1f}%",
        }
        return facts(
            "Rolling connectedness", rows, "plot() and to_frame() give the series."
        )

    def _label_names(self) -> list[str]:
        return self._names


def rolling_connectedness(
    model: AnyModel,
    window: int,
    periods: int = 10,
    *,
    step: int = 1,
    identification: Scheme = "generalized",
    n_jobs: int | None = None,
    progress: bool | None = None,
    **fit_options: Unpack[FitKeywords],
) -> RollingConnectedness:
    """Diebold and Yilmaz's index, from a fit to each window of the data.

    Parameters
    ----------
    model : RidgeVARX or LassoVARX
        The model with all its data, not yet fitted.
    window : int
        The periods in each window.
    periods : int, default 10
        The forecast horizon of the variance decomposition.
    step : int, default 1
        The periods between windows. The last window ends with the data.
    identification : str or scheme, default "generalized"
        What identifies the shocks, as in ``results.connectedness``.
    n_jobs, progress : optional
        joblib's workers, and whether to show a bar. By default there is one worker, and
        a bar for slow work in a terminal or notebook.
    **fit_options
        Passed to ``model.fit``. Give `lam` and `penalty` to skip tuning.

    Returns
    -------
    RollingConnectedness
        The total and directional spillovers in per cent, by each window's last date.

    Examples
    --------
    >>> rolling = vr.rolling_connectedness(model, window=120, step=20, lam=1.0)
    >>> rolling.total.index.astype(str).tolist()
    ['1989Q3', '1994Q3', '1999Q3', '2004Q3', '2009Q3']
    """
    sample = model.definition.sample
    if integer(window, "window", 2) > len(sample.endog):
        raise InputError(
            f"window={window} is longer than the data's {len(sample.endog)} periods."
        )
    stops = range(len(sample.endog), window - 1, -integer(step, "step", 1))[::-1]
    fits = window_fits(model, fit_options)
    plan = _Plan(model.definition, window, periods, identification, fits)
    done = list(run_tasks(_one_window, plan, stops, n_jobs, progress, "Windows"))
    report_warnings(
        [each for _, caught in done for each in caught], len(stops), "windows"
    )
    dates = sample.calendar.index[np.array(stops) - 1]
    return RollingConnectedness(
        np.array([values for values, _ in done]), dates, sample.columns, sample.names
    )


class _Plan(NamedTuple):
    model: Definition
    window: int
    periods: int
    identification: Scheme
    start_fits: Callable[[], WindowFits]


def _one_window(plan: _Plan, stop: int) -> tuple[Array, Caught]:
    caught: Caught = []
    with collecting(caught, plan.model.sample.calendar.label(stop - 1)):
        results = plan.start_fits()(plan.model.window(stop - plan.window, stop))
        found = results.connectedness(plan.periods, identification=plan.identification)
    return found.table.to_numpy(), caught
