"""The historical decomposition: what each shock contributed to the data."""

from __future__ import annotations

from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge import process
from varx_ridge._types import (
    Array,
    BandLook,
    BandOptions,
    Ends,
    Keywords,
    Levels,
    Names,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.labels import long_frame
from varx_ridge.analysis.structural.cautions import estimate_notes
from varx_ridge.analysis.structural.horizon_array import Selection
from varx_ridge.analysis.structural.quantity import Quantity
from varx_ridge.analysis.structural.schemes.shocks import Shocks
from varx_ridge.analysis.structural.units import Units
from varx_ridge.data.design import Design
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import listing
from varx_ridge.inference.draws import Draws, Stream, cholesky
from varx_ridge.inference.identification.factors import structural_shocks
from varx_ridge.report.band_plots import Titles
from varx_ridge.report.display import Displayed, facts
from varx_ridge.report.options import require_band_options
from varx_ridge.report.plots import largest_columns, stacked_bars
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class HistoricalDecomposition(Displayed):
    """The transformed data as a sum of contributions.

    After a gap in the data the sums start again, from new initial conditions.
    Under sign restrictions, contributions without bands are those of one rotation.

    Attributes
    ----------
    components : list of str
        The shocks; "other shocks" if they are fewer than the series, or "overlap" if
        they are correlated; each exogenous series; "deterministic"; "initial".
    names, shock_names : list of str
    dates : Index
    """

    def __init__(self, fitted: Fitted, shocks: Shocks) -> None:
        cholesky(fitted.estimate.sigma[None])
        self._fitted, self._shocks = fitted, shocks
        self.names, self.shock_names = list(fitted.names), list(shocks.names)
        self.dates = fitted.sample.calendar.index[fitted.design.rows].rename("date")
        self._rest = ["other shocks"] * (len(shocks.names) < len(self.names))
        if shocks.correlated:
            self._rest = ["overlap"]
        exog = fitted.sample.exog_names
        self.components = [
            *shocks.names,
            *self._rest,
            *exog,
            "deterministic",
            "initial",
        ]

    @property
    def contributions(self) -> Array:
        """An array (date, series, component) whose components sum to the data."""
        return self._contributions.copy()

    @property
    def shocks(self) -> pd.DataFrame:
        """The identified shocks, a column each."""
        estimate = self._fitted.estimate
        series = _shock_series(
            self._shocks, self._fitted.design, Draws.of(estimate), None
        )[1]
        return pd.DataFrame(series[0], self.dates, self.shock_names)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[BandOptions],
    ) -> Ends:
        """Lower and upper ends of bands for the shocks' contributions.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        impulse, response : name or list of names, optional
            Only these shocks, and only these series. The default is all.
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        lower, upper : ndarray, (date, series, shock)
            In transformed units. Components other than shocks have no bands.

        Examples
        --------
        >>> history = res.historical_decomposition()
        >>> lower, upper = history.conf_int(impulse="tbilrate", repl=100)
        >>> lower.shape
        (201, 3, 1)
        """
        return self._quantity(impulse, response).conf_int(alpha, options)

    def to_frame(
        self,
        *,
        alpha: Levels | None = None,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[BandOptions],
    ) -> pd.DataFrame:
        """The contributions as a long table.

        Parameters
        ----------
        alpha : float or list of float, optional
            Add bands, each with a coverage of one minus this. By default there are
            none.
        impulse, response : name or list of names, optional
            Only these shocks, and only these series. The default is all.
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        DataFrame
            A row for each date, series and component, with its "value" in transformed
            units. Given `alpha` or `impulse`, the components are only shocks. Bands add
            lower, upper, level and method.

        Examples
        --------
        >>> res.historical_decomposition().to_frame(response="infl").columns.tolist()
        ['date', 'series', 'component', 'value']
        """
        if alpha is not None or impulse is not None:
            return self._quantity(impulse, response, alpha).frame(alpha, options)
        require_band_options(options)
        rows = self._fitted.sample.locate(response, "response")
        series = pd.Index(self.names, name="series")[rows]
        axes = [self.dates, series, pd.Index(self.components, name="component")]
        return long_frame(axes, self._contributions[:, rows])

    def plot(
        self,
        *,
        response: Names = None,
        impulse: Names = None,
        alpha: Levels | None = None,
        baseline: bool = False,
        **options: Unpack[BandLook],
    ) -> Figure:
        """Stacked contributions or, given `impulse` or `alpha`, a panel for each shock.

        Parameters
        ----------
        response, impulse : name or list of names, optional
            Only these series, and only these shocks. The default is all.
        alpha : float or list of float, optional
            Add bands, each with a coverage of one minus this. By default there are
            none.
        baseline : bool, default False
            Also stack the deterministic terms and initial conditions.
        **options
            `start` and `end` (the dates to show), `ax`, `figsize`, `title` and
            `labels`; with `impulse` or `alpha`, all those of `ImpulseResponses.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each series, or for each series and shock.

        Examples
        --------
        >>> history = res.historical_decomposition()
        >>> figure = history.plot(response="unemp", start="2000Q1")
        """
        fitted, detail = self._fitted, self._shocks.description
        title = "Historical decomposition"
        if alpha is not None or impulse is not None:
            titles = Titles(title, detail, "Contribution")
            return self._quantity(impulse, response, alpha).plot(titles, alpha, options)
        shown = slice(None if baseline else -2)
        first, last = fitted.design.rows[[0, -1]]
        dates = fitted.sample.calendar.index[first : last + 1]
        frames = {
            fitted.sample.unit_names[row]: pd.DataFrame(
                self._contributions[:, row, shown], self.dates, self.components[shown]
            ).reindex(dates)
            for row in fitted.sample.locate(response, "response")
        }
        label = "Data" if baseline else "Data less trend and initial values"
        totals = {
            name: frame.sum(axis=1, min_count=1).rename(label)
            for name, frame in frames.items()
        }
        notes, look = (
            [f"Shocks: {detail}.", *estimate_notes(fitted)],
            cast(Keywords, options),
        )
        return stacked_bars(largest_columns(frames), title, notes, totals, **look)

    @cached_property
    def _contributions(self) -> Array:
        estimate = self._fitted.estimate
        design, layout, params = self._fitted.design, estimate.layout, estimate.params
        impact, series = _shock_series(self._shocks, design, Draws.of(estimate), None)
        drives = [series[0][:, None, :] * impact[0]]
        if self._rest:
            drives.append(
                (design.y - design.x @ params - drives[0].sum(axis=2))[:, :, None]
            )
        for source in [*range(layout.neqs, layout.neqs + len(layout.exog_names)), -1]:
            columns = layout.series == source
            drives.append((design.x[:, columns] @ params[columns])[:, :, None])
        # Initial conditions act through the lags that reach back before a run.
        initial = np.zeros_like(design.y)
        for run in design.runs():
            x = design.x[run][: layout.k_ar, layout.first_lag :]
            early = layout.lag[layout.first_lag :] > np.arange(len(x))[:, None]
            initial[run][: len(x)] = (x * early) @ params[layout.first_lag :]
        drives.append(initial[:, :, None])
        return _through_runs(design, estimate.coefs, np.concatenate(drives, axis=2))

    def _quantity(
        self, impulse: Names, response: Names, alpha: Levels | None = None
    ) -> Quantity:
        fitted, shocks = self._fitted, self._shocks
        units, labels = Units.of(fitted.sample), shocks.labels(fitted.sample)
        chosen = Selection.of(units, range(0), labels, impulse, response)
        _, series, components = chosen.axes
        axes = [self.dates, series.rename("series"), components.rename("component")]
        # Over a whole sample, an explosive draw would swamp all others.
        radius = max(float(process.spectral_radius(fitted.estimate.coefs)), 1.0)
        radius *= 2 ** (1 / len(self.dates))
        statistic = partial(_shock_contributions, shocks, fitted.design, chosen, radius)
        return Quantity(
            fitted,
            statistic,
            np.inf,
            shocks,
            axes=axes,
            captions=chosen.captions,
            is_set_identified=shocks.is_set_identified and alpha is not None,
        )

    def _overview(self) -> Report:
        rows = {
            "Series": listing(self.names),
            "Components": listing(self.components, 8),
            "Shocks": self._shocks.description,
            "Dates": " to ".join(map(date_label, self.dates[[0, -1]])),
        }
        return facts(
            "Historical decomposition",
            rows,
            "plot() and to_frame() give the contributions.",
        )

    def _label_names(self) -> list[str]:
        return [*self._fitted.sample.all_names, *self.components]


def _shock_series(
    shocks: Shocks, design: Design, draws: Draws, rng: Stream
) -> tuple[Array, Array]:
    impact = shocks.impact(draws, rng)
    resid = design.y - design.x @ draws.params
    return impact, structural_shocks(impact, draws.sigma, resid, shocks.correlated)


def _shock_contributions(
    shocks: Shocks,
    design: Design,
    chosen: Selection,
    largest_root: float,
    draws: Draws,
    rng: Stream,
) -> Array:
    """The sum over s <= t of Phi_(t-s) P_j e_js, for each shock j."""
    impact, series = _shock_series(shocks, design, draws, rng)
    drive = series[:, :, None, chosen.columns] * impact[:, None][..., chosen.columns]
    drive[process.spectral_radius(draws.coefs) > largest_root] = np.nan
    return _through_runs(design, draws.coefs, drive)[:, :, chosen.rows]


def _through_runs(design: Design, coefs: Array, drive: Array) -> Array:
    parts = [process.propagate(coefs, drive[..., run, :, :]) for run in design.runs()]
    return np.concatenate(parts, axis=-3)
