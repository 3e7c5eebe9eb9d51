"""The decomposition of forecast error variances."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, NoReturn

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge import process
from varx_ridge._checks import integer
from varx_ridge._types import (
    Array,
    BandOptions,
    ByName,
    Canvas,
    Ends,
    Keywords,
    Lags,
    Levels,
    Names,
    Size,
    TableOptions,
)
from varx_ridge.analysis.editable import editable
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.cautions import estimate_notes
from varx_ridge.analysis.structural.horizon_array import HorizonArray, Selection
from varx_ridge.analysis.structural.quantity import Quantity
from varx_ridge.analysis.structural.schemes.shocks import Shocks, standardised
from varx_ridge.analysis.structural.units import Units
from varx_ridge.errors import DataWarning, warn
from varx_ridge.inference.draws import Draws, Stream
from varx_ridge.report.band_plots import Titles
from varx_ridge.report.display import Displayed
from varx_ridge.report.plots import largest_columns, stacked_bars
from varx_ridge.report.tables import Report, frame_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.typing import ColorType


class _Look(BandOptions, total=False):
    ax: Canvas | None
    color: ColorType | Sequence[ColorType]
    label: str
    title: str | None
    labels: ByName[str] | None
    plot_params: Keywords
    subplot_params: Keywords


class VarianceDecomposition(Displayed):
    """Each shock's share of the forecast error variances, from ``results.fevd``.

    Horizons run from 1 to `periods`. Shares add up to one where the shocks are
    orthogonal and as many as the series. Under sign restrictions `decomp` is that of
    one rotation; tables, plots and `median` report the median over all. Where every
    shock is identified it is the spatial median of a series' shares, which adds up too.

    Attributes
    ----------
    decomp : ndarray, (response, periods, shock)
    periods : int
    names, shock_names : list of str
    """

    def __init__(
        self, fitted: Fitted, periods: int, shocks: Shocks, units: Units
    ) -> None:
        self.periods = integer(periods, "periods", 1)
        self.names, self.shock_names = list(fitted.names), list(shocks.names)
        self._fitted, self._units = fitted, units
        self._shocks = standardised(shocks, fitted)
        self._decomp = self._quantity().point.swapaxes(0, 1)

    @editable
    def decomp(self) -> Array:
        return self._decomp.copy()

    def cov(self) -> NoReturn:
        """Refused, as in statsmodels: shares are bounded, and far from normal.

        Raises
        ------
        NotImplementedError
            Always. Use `conf_int`.

        Examples
        --------
        >>> res.fevd(8).cov()
        Traceback (most recent call last):
            ...
        NotImplementedError: Shares have no useful covariance. Use conf_int().
        """
        raise NotImplementedError("Shares have no useful covariance. Use conf_int().")

    def median(self, **options: Unpack[BandOptions]) -> Array:
        """The shares of the fit on which the bands rest.

        By default they are those of ``fit(lam="inference")``, or the estimate's at
        ``lam=0``. Under sign restrictions they are the medians over rotations and
        parameters.

        Parameters
        ----------
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        ndarray, (response, periods, shock)
            Shares from 0 to 1, shaped like `decomp`.

        Examples
        --------
        >>> res.fevd(4).median(repl=200).shape
        (3, 4, 3)
        """
        return self._shown().median(options).swapaxes(0, 1)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[BandOptions],
    ) -> Ends:
        """Lower and upper ends of the bands around the shares.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        impulse, response : name or list of names, optional
            Only these shocks, and only these responding series. The default is all.
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        lower, upper : ndarray, (response, periods, shock)
            Each shaped like `decomp`, or cut to the chosen responses and shocks.

        Examples
        --------
        >>> lower, upper = res.fevd(4).conf_int(response="infl", repl=200)
        >>> lower.shape
        (1, 4, 3)
        """
        self._is_edited(alpha, "are those of the shares as they were")
        lower, upper = self._quantity(impulse, response).conf_int(alpha, options)
        return lower.swapaxes(0, 1), upper.swapaxes(0, 1)

    def to_frame(
        self,
        *,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[BandOptions],
    ) -> pd.DataFrame:
        """The shares and their bands as a long table.

        Parameters
        ----------
        alpha : float, list of float or None, default 0.05
            One minus the coverage of each band. None gives no bands.
        impulse, response : name or list of names, optional
            Only these shocks, and only these responding series. The default is all.
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        DataFrame
            A row for each horizon, response, impulse and level. "value" is the
            estimated share, from 0 to 1. Bands add lower, upper, level, method and, by
            default, median. Under sign restrictions "value" is that of one rotation,
            and "median", which is then always there, is the share to report.

        Examples
        --------
        >>> res.fevd(4).to_frame(alpha=None, response="infl").shape
        (12, 4)
        """
        return self._shown(impulse, response, alpha).frame(alpha, options)

    def summary(
        self,
        response: Names = None,
        *,
        horizons: Lags | None = None,
        alpha: Levels | None = None,
        impulse: Names = None,
        **options: Unpack[TableOptions],
    ) -> Report:
        """A table of shares for each series; for one shock, one with series across.

        Parameters
        ----------
        response : name or list of names, optional
            The series whose variances to show. The default is all.
        horizons : list of int, optional
            The horizons to show. The default is all or, given bands or other options, a
            selection.
        alpha : float or list of float, optional
            Add bands, each with a coverage of one minus this. By default there are
            none.
        impulse : name or list of names, optional
            The shocks to show. The default is all.
        **options
            Those of `ImpulseResponses.conf_int`; `digits`, the decimals; and `labels`,
            a dict of display names.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> res.fevd(8).summary("infl", horizons=[1, 4, 8]).tables[0].title
        'Shares of the forecast error variance of infl'
        """
        is_one = len(self._selection(impulse, response).columns) == 1 < len(self.names)
        if (
            is_one
            or options
            or any(each is not None for each in (horizons, alpha, impulse))
        ):
            notes = [f"Shocks: {self._shocks.description}."]
            notes += estimate_notes(self._fitted) * (
                alpha is None and not self._shocks.is_set_identified
            )
            title, by = "Shares of the forecast error variance of {}", "response"
            quantity = self._shown(impulse, response, alpha)
            if is_one and len(quantity.axes[1]) > 1:
                title, by = (
                    "Shares of the forecast error variance due to the {} shock",
                    "impulse",
                )
                options.setdefault("digits", 4 if alpha is None else 3)
            return quantity.summary(title, by, horizons, alpha, options, notes)
        tables = [
            table
            for caption, frame in self._frames(None, response).items()
            for table in frame_tables(frame, f"FEVD for {caption}", decimals=4)
        ]
        return Report(tables, [f"Shocks: {self._shocks.description}.", *self._notes])

    def plot(
        self,
        periods: int | None = None,
        figsize: Size | None = None,
        *,
        impulse: Names = None,
        response: Names = None,
        alpha: Levels | None = None,
        **options: Unpack[_Look],
    ) -> Figure:
        """Stacked shares for each series or, given `alpha`, each share with its bands.

        Parameters
        ----------
        periods : int, optional
            The last horizon to show. The default is that of the decomposition.
        figsize : (float, float), optional
            The figure's width and height, in inches.
        impulse, response : name or list of names, optional
            Only these shocks, and only these responding series. The default is all.
        alpha : float or list of float, optional
            Draw each share with bands, whose coverage is one minus this.
        **options
            `ax`, `title`, `labels` and `color`; with `alpha`, those of
            `ImpulseResponses.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each series or, with bands, for each series and shock.

        Examples
        --------
        >>> figure = res.fevd(8).plot(response="infl")
        """
        if periods is not None and periods != self.periods:
            other = VarianceDecomposition(
                self._fitted, periods, self._shocks, self._units
            )
            chosen: Keywords = {
                "impulse": impulse,
                "response": response,
                "alpha": alpha,
            }
            return other.plot(None, figsize, **chosen, **options)
        look: Keywords = {"figsize": figsize, **options}
        subject, detail = "Variance decomposition", self._shocks.description
        a_year = self._fitted.sample.calendar.rows_a_year
        if alpha is None and "method" not in options:
            frames = largest_columns(self._frames(impulse, response))
            notes = [f"Shocks: {detail}.", *self._notes]
            return stacked_bars(frames, subject, notes, None, a_year, **look)
        alpha = 0.05 if alpha is None else alpha
        titles = Titles(subject, detail, "Share of variance", False, a_year)
        return self._shown(impulse, response, alpha).plot(titles, alpha, look)

    @property
    def _notes(self) -> list[str]:
        return self._set_notes or estimate_notes(self._fitted)

    @property
    def _set_notes(self) -> list[str]:
        notes = self._shocks.notes(self._units)
        if self._is_complete_set:
            notes.append(
                "A series' shares are their joint (spatial) median, so they add up."
            )
        return notes

    @property
    def _is_complete_set(self) -> bool:
        return self._shocks.is_set_identified and len(self.shock_names) == len(
            self.names
        )

    @cached_property
    def _median(self) -> Array:
        """Of the unedited shares. A table and a plot need not each draw it."""
        return self._quantity().median({}).swapaxes(0, 1)

    def _is_edited(self, alpha: Levels | None, consequence: str) -> bool:
        is_edited = not np.array_equal(self.decomp, self._decomp, equal_nan=True)
        if is_edited and alpha is not None:
            message = f"decomp was edited. Bands cannot follow, and {consequence}."
            warn(message, DataWarning)
        return is_edited

    def _shown(
        self, impulse: Names = None, response: Names = None, alpha: Levels | None = None
    ) -> HorizonArray:
        """The shares, or the user's own numbers if `decomp` has been changed."""
        array = self._quantity(impulse, response)
        if not self._is_edited(alpha, "are left out"):
            return array
        chosen = self._selection(impulse, response)
        return array.edited(
            self.decomp[chosen.rows][..., chosen.columns].swapaxes(0, 1)
        )

    def _frames(self, impulse: Names, response: Names) -> dict[str, pd.DataFrame]:
        chosen = self._selection(impulse, response)
        shares = self.decomp
        if self._shocks.is_set_identified:
            shares = self.median() if self._is_edited(None, "") else self._median
        return {
            chosen.captions[self.names[row]]: pd.DataFrame(
                shares[row][:, chosen.columns], chosen.axes[0], chosen.axes[2]
            )
            for row in chosen.rows
        }

    def _selection(self, impulse: Names, response: Names) -> Selection:
        sample, horizons = self._fitted.sample, range(1, self.periods + 1)
        shocks = self._shocks.labels(sample)
        return Selection.of(self._units, horizons, shocks, impulse, response)

    def _quantity(self, impulse: Names = None, response: Names = None) -> HorizonArray:
        shocks, chosen = self._shocks, self._selection(impulse, response)
        if self._is_complete_set and impulse is not None:
            return self._quantity(None, response).of_impulses(chosen.columns)
        return Quantity(
            self._fitted,
            partial(variance_shares, shocks, self.periods, chosen),
            self.periods - 1,
            shocks,
            limits=(0, 1),
            squared=True,
            adds_up=self._is_complete_set,
            axes=chosen.axes,
            captions=chosen.captions,
            notes=self._set_notes,
            is_set_identified=shocks.is_set_identified,
        )

    def _overview(self) -> Report:
        return self._shown().overview(
            "Variance decomposition", self._shocks.description
        )

    def _label_names(self) -> list[str]:
        return [*self._fitted.sample.all_names, *self.shock_names]


def variance_shares(
    shocks: Shocks, periods: int, chosen: Selection, draws: Draws, rng: Stream
) -> Array:
    """Shares (R, periods, rows, columns); Lütkepohl (2005), section 2.3.3.

    Each is the sum over horizons of (Phi_h P)_ij^2, over that of (Phi_h Sigma
    Phi_h')_ii.
    """
    phi = chosen.summed(process.responses(draws.coefs, periods - 1))
    flat, cells = phi.reshape(len(phi), -1, phi.shape[-1]), phi.shape[:3]
    impact = shocks.impact(draws, rng)
    sigma = impact @ impact.swapaxes(1, 2) if shocks.restricts_sigma else draws.sigma
    total = np.einsum("rnk,rnk->rn", flat @ sigma, flat).reshape(*cells, 1)
    product: Array = flat @ impact[:, :, chosen.columns]
    theta = shocks.with_zeros(product.reshape(*cells, -1), chosen)
    return np.asarray((theta**2).cumsum(axis=1) / total.cumsum(axis=1))
