"""Diebold and Yilmaz's table of spillovers."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import integer
from varx_ridge._notes import Code, Note, renamer
from varx_ridge._types import Array, BandLook, BandOptions, ByName, Keywords, Levels
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.cautions import estimate_notes
from varx_ridge.analysis.structural.horizon_array import Selection
from varx_ridge.analysis.structural.quantity import Quantity
from varx_ridge.analysis.structural.schemes.shocks import Shocks, standardised
from varx_ridge.analysis.structural.units import Units
from varx_ridge.analysis.structural.variance import variance_shares
from varx_ridge.errors import InputError
from varx_ridge.inference.draws import Draws, Statistic, Stream
from varx_ridge.report.band_plots import interval_rows
from varx_ridge.report.display import Displayed
from varx_ridge.report.options import PLACING, require_band_options
from varx_ridge.report.plots import heat_maps
from varx_ridge.report.tables import Report, frame_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOISE = Note(
    "Noise inflates these shares and shrinkage lowers them.",
    Code(" conf_int() gives bands that allow for both."),
)


class Connectedness(Displayed):
    """Who moves whom, in percent of forecast error variance.

    Attributes
    ----------
    periods : int
    table : DataFrame
        The share of each row's variance that is due to each column's shock. Rows
        add up to 100.
    to_others, from_others, net : Series
        Column and row sums without the diagonal, and their difference.
    net_pairwise : DataFrame
        What each column gives each row, less what it gets back. Its columns add up
        to `net`.
    total : float
        The mean of `from_others`.
    """

    def __init__(self, fitted: Fitted, periods: int, shocks: Shocks) -> None:
        self.periods = integer(periods, "periods", 1)
        if len(fitted.names) < 2 or len(shocks.names) != len(fitted.names):
            raise InputError(
                "Connectedness needs two or more series, and a shock for each."
            )
        self._fitted, self._shocks = fitted, standardised(shocks, fitted)
        self._all = Selection.of(
            Units.of(fitted.sample), range(periods, periods + 1), fitted.sample.columns
        )
        point = self._pairs().point
        labels = fitted.sample.columns
        self.table = pd.DataFrame(point[0], labels, labels)
        self.net_pairwise = pd.DataFrame(netted(point)[0], labels, labels)
        to, received, net = directions(point)[0].T
        self.to_others = pd.Series(to, labels, name="to")
        self.from_others = pd.Series(received, labels, name="from")
        self.net = pd.Series(net, labels, name="net")
        self.total = float(received.mean())

    def to_frame(
        self,
        *,
        alpha: Levels | None = None,
        net: bool = False,
        **options: Unpack[BandOptions],
    ) -> pd.DataFrame:
        """The spillovers between pairs of series as a long table.

        Parameters
        ----------
        alpha : float or list of float, optional
            Add bands, each with a coverage of one minus this. By default there are
            none.
        net : bool, default False
            Give the cells of `net_pairwise`, in place of those of `table`.
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        DataFrame
            A row for each response and impulse, with its "value" in per cent. Bands add
            lower, upper, level, method and, by default, median.

        Examples
        --------
        >>> res.connectedness(8).to_frame().shape
        (9, 3)
        """
        pairs = self._pairs()
        if net:
            statistic = partial(_net_pairs, pairs.statistic)
            pairs = replace(pairs, statistic=statistic, limits=(-100, 100))
        return pairs.frame(alpha, options).drop(columns="horizon")

    def conf_int(
        self, alpha: Levels | None = 0.05, **options: Unpack[BandOptions]
    ) -> pd.DataFrame:
        """Each series' spillovers to and from the others, and net, with their bands.

        Parameters
        ----------
        alpha : float, list of float or None, default 0.05
            One minus the coverage of each band. None gives no bands.
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        DataFrame
            A row for each series, direction ("to", "from" or "net") and level, in per
            cent. The series "total" is the mean over series. "value" is the estimate,
            and bands add lower, upper, level, method and, by default, median.

        Examples
        --------
        >>> bands = res.connectedness(4).conf_int(repl=200)
        >>> bands["series"].unique().tolist()
        ['infl', 'unemp', 'tbilrate', 'total']
        """
        pairs = self._pairs()
        axes = [
            pairs.axes[0],
            pd.Index([*self._fitted.names, "total"], name="series"),
            pd.Index(["to", "from", "net"], name="direction"),
        ]
        statistic = partial(_summary_measures, pairs.statistic)
        count = len(self._fitted.names)
        most = 100 * (count - 1)
        limits = np.array([0, 0, -100]), np.array([most, 100, most])
        quantity = replace(pairs, statistic=statistic, axes=axes, limits=limits)
        return quantity.frame(alpha, options).drop(columns="horizon")

    def summary(self, *, labels: ByName[str] | None = None) -> Report:
        """The spillover table or, for over 12 series, its margins.

        Parameters
        ----------
        labels : dict, optional
            Display names for the series.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> res.connectedness(8).summary().tables[0].title
        'Connectedness at horizon 8 (%)'
        """
        names = self._fitted.names
        margins = pd.concat(
            [self.to_others, self.from_others, self.net], axis=1
        ).set_axis(names)
        title = f"Connectedness at horizon {self.periods} (%)"
        table = margins
        if len(names) <= 12:
            inner = pd.DataFrame(self.table.to_numpy(), names, names)
            table = pd.concat(
                [pd.concat([inner, margins[["to", "net"]].T]), margins["from"]], axis=1
            )
        table = table.rename(index=renamer(labels), columns=renamer(labels))
        note = f"Total: {self.total:.1f}%. Shocks: {self._shocks.description}."
        return Report(frame_tables(table, title, decimals=1, most=7), [note, _NOISE])

    def plot(
        self,
        *,
        alpha: Levels | None = None,
        net: bool = False,
        **options: Unpack[BandLook],
    ) -> Figure:
        """A heat map of `table` or, given `alpha`, to, from and net with their bands.

        Parameters
        ----------
        alpha : float or list of float, optional
            Draw bands, whose coverage is one minus this, in place of the heat map.
        net : bool, default False
            Map `net_pairwise` in place of `table`. It cannot go with `alpha`.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names). The maps take `cmap`; the bands take `color` and the options
            of `conf_int`.

        Returns
        -------
        matplotlib.figure.Figure
            One heat map with a blank diagonal, or three panels of bands.

        Examples
        --------
        >>> figure = res.connectedness(8).plot(net=True)
        """
        if alpha is not None and net:
            raise InputError(
                "For bands of net pairs, use to_frame(net=True, alpha=...)."
            )
        if alpha is not None:
            return self._plot_bands(alpha, dict(options))
        table = self.net_pairwise if net else self.table
        values = np.where(np.eye(len(table)), np.nan, table.to_numpy())
        largest = float(np.nanmax(values))
        names = pd.Index(self._fitted.names)
        frame = pd.DataFrame(
            values, names.rename("Variance of"), names.rename("Shock to")
        )
        title = f"Connectedness at horizon {self.periods}: total {self.total:.1f}%"
        if net:
            title = f"Net pairwise connectedness at horizon {self.periods}"
        return heat_maps(
            {"": frame},
            title,
            "Percent of variance",
            (-largest * net, largest),
            estimate_notes(self._fitted),
            **cast(Keywords, options),
        )

    def _plot_bands(self, alpha: Levels | None, options: dict[str, Any]) -> Figure:
        look = {key: options.pop(key) for key in (*PLACING, "color") if key in options}
        require_band_options(options, PLACING)
        frame = self.conf_int(alpha, **options)
        # By place, since a series may itself be called "total".
        is_total = np.arange(len(frame)) // 3 % (len(self.net) + 1) == len(self.net)
        total = frame[is_total].iloc[0]
        title = (
            f"Connectedness at horizon {self.periods}: total {self.total:.1f}% "
            f"({total['level']:.0%} band {total['lower']:.1f} to {total['upper']:.1f})"
        )
        headings = {"to": "To others", "from": "From others", "net": "Net"}
        frames = {
            heading: frame[~is_total & (frame["direction"] == direction)]
            for direction, heading in headings.items()
        }
        notes = frame.attrs.get("notes", ())
        return interval_rows(frames, title, "Percent of variance", notes, **look)

    def _pairs(self) -> Quantity:
        return Quantity(
            self._fitted,
            partial(_table, self._shocks, self.periods, self._all),
            self.periods - 1,
            self._shocks,
            (0, 100),
            squared=True,
            axes=self._all.axes,
            is_set_identified=self._shocks.is_set_identified,
        )

    def _overview(self) -> Report:
        return self.summary()

    def _label_names(self) -> list[str]:
        return self._fitted.sample.all_names


def _table(
    shocks: Shocks, periods: int, chosen: Selection, draws: Draws, rng: Stream
) -> Array:
    """Variance shares, with each row scaled to 100 (Diebold and Yilmaz 2012)."""
    shares = variance_shares(shocks, periods, chosen, draws, rng)[:, -1:]
    return np.asarray(100 * shares / shares.sum(axis=-1, keepdims=True))


def directions(table: Array) -> Array:
    """To, from and net (..., K, 3) of tables (..., K, K)."""
    spill = table * (1 - np.eye(table.shape[-1]))
    to, received = spill.sum(axis=-2), spill.sum(axis=-1)
    return np.stack([to, received, to - received], axis=-1)


def netted(table: Array) -> Array:
    return table - table.swapaxes(-1, -2)


def _net_pairs(table: Statistic, draws: Draws, rng: Stream) -> Array:
    return netted(table(draws, rng))


def _summary_measures(table: Statistic, draws: Draws, rng: Stream) -> Array:
    measures = directions(table(draws, rng))
    return np.concatenate([measures, measures.mean(axis=-2, keepdims=True)], axis=-2)
