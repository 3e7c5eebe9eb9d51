"""Responses to exogenous series."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge import process
from varx_ridge._checks import integer
from varx_ridge._types import (
    Array,
    BandLook,
    BandOptions,
    Ends,
    Lags,
    Levels,
    Names,
    TableOptions,
    Which,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.horizon_array import Selection
from varx_ridge.analysis.structural.quantity import Quantity
from varx_ridge.analysis.structural.units import Units, is_flag
from varx_ridge.data.frames import locate_series
from varx_ridge.data.transforms import Transform
from varx_ridge.errors import InputError, listing
from varx_ridge.inference.draws import Draws, Stream
from varx_ridge.report.band_plots import Titles
from varx_ridge.report.display import Displayed
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Multipliers(Displayed):
    """Responses to a unit rise in an exogenous series, from ``results.multipliers``.

    The rise is in the series as the model sees it, after any transform: if that is a
    difference, a rise for one period is a lasting one in the level. Arrays are
    (periods + 1, response, exog).

    Attributes
    ----------
    periods : int
    names, exog_names : list of str
    """

    def __init__(self, fitted: Fitted, periods: int, units: Units) -> None:
        self.periods = integer(periods, "periods")
        self.names, self.exog_names = list(fitted.names), list(fitted.sample.exog_names)
        if not self.exog_names:
            raise InputError(
                "Multipliers are responses to exog, and the model has none."
            )
        self._fitted, self._units = fitted, units

    @property
    def effects(self) -> Array:
        """The responses to a rise that lasts one period."""
        return self._quantity().point

    @property
    def cum_effects(self) -> Array:
        """Their running sums: the responses to a rise that lasts."""
        return self._quantity(cum=True).point

    @property
    def lr_effects(self) -> Array:
        """The limit (K, exog) of `cum_effects`, in transformed units."""
        return np.asarray(self._long_run().point[0])

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        cum: Which = False,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[BandOptions],
    ) -> Ends:
        """Lower and upper ends of the bands around the multipliers.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons. This
            gives the responses to a rise that lasts.
        impulse, response : name or list of names, optional
            Only these exogenous series, and only these responding ones. The default is
            all.
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        lower, upper : ndarray, (periods + 1, response, exog)
            Each shaped like `effects`, or cut to the chosen series.

        Examples
        --------
        >>> varx = vr.RidgeVARX(data["infl"], data["tbilrate"], lags=2)
        >>> lower, upper = varx.fit(lam="inference").multipliers(8).conf_int()
        >>> lower.shape
        (9, 1, 1)
        """
        return self._quantity(cum, impulse, response).conf_int(alpha, options)

    def long_run(
        self, alpha: Levels | None = 0.05, **options: Unpack[BandOptions]
    ) -> pd.DataFrame:
        """The long-run multipliers, `lr_effects`, with their bands.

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
            A row for each response, exogenous series ("impulse") and level. "value" is
            the estimate in transformed units, and bands add lower, upper, level and
            method.

        Examples
        --------
        >>> varx = vr.RidgeVARX(data["infl"], data["tbilrate"], lags=2)
        >>> frame = varx.fit(lam="inference").multipliers().long_run()
        >>> frame["value"].round(1).tolist()
        [0.7]
        """
        quantity = self._long_run()
        self._fitted.warn_near_unit_root("Long-run multipliers")
        return quantity.frame(alpha, options).drop(columns="horizon")

    def to_frame(
        self,
        *,
        cum: Which = False,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[BandOptions],
    ) -> pd.DataFrame:
        """The multipliers and their bands as a long table.

        Parameters
        ----------
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons. This
            gives the responses to a rise that lasts.
        alpha : float, list of float or None, default 0.05
            One minus the coverage of each band. None gives no bands.
        impulse, response : name or list of names, optional
            Only these exogenous series, and only these responding ones. The default is
            all.
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        DataFrame
            A row for each horizon, response, impulse and level, with the columns of
            `ImpulseResponses.to_frame`.

        Examples
        --------
        >>> varx = vr.RidgeVARX(data["infl"], data["tbilrate"], lags=2)
        >>> varx.fit(lam="inference").multipliers(8).to_frame(cum=True).shape
        (9, 8)
        """
        return self._quantity(cum, impulse, response).frame(alpha, options)

    def summary(
        self,
        *,
        horizons: Lags | None = None,
        cum: Which = False,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[TableOptions],
    ) -> Report:
        """A table for each exogenous series: the responses to it, with their bands.

        Parameters
        ----------
        horizons : list of int, optional
            The horizons to show. The default is a selection from impact to the last.
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons. This
            gives the responses to a rise that lasts.
        alpha : float, list of float or None, default 0.05
            One minus the coverage of each band. None gives no bands.
        impulse, response : name or list of names, optional
            Only these exogenous series, and only these responding ones. The default is
            all.
        **options
            Those of `ImpulseResponses.conf_int`; `digits`, the decimals; and `labels`,
            a dict of display names.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> varx = vr.RidgeVARX(data["infl"], data["tbilrate"], lags=2)
        >>> varx.fit(lam="inference").multipliers(8).summary().tables[0].title
        'Responses to tbilrate'
        """
        quantity = self._quantity(cum, impulse, response)
        notes = [f"{self._title(cum, impulse)}."]
        return quantity.summary(
            "Responses to {}", "impulse", horizons, alpha, options, notes
        )

    def plot(
        self,
        *,
        cum: Which = False,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[BandLook],
    ) -> Figure:
        """Plot the multipliers with their bands.

        Parameters
        ----------
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons. This
            gives the responses to a rise that lasts.
        alpha : float, list of float or None, default 0.05
            One minus the coverage of each band. None gives no bands.
        impulse, response : name or list of names, optional
            Only these exogenous series, and only these responding ones. The default is
            all.
        **options
            Those for bands and for drawing that `ImpulseResponses.plot` lists.

        Returns
        -------
        matplotlib.figure.Figure
            Responses down and exogenous series across.

        Examples
        --------
        >>> varx = vr.RidgeVARX(data["infl"], data["tbilrate"], lags=2)
        >>> figure = varx.fit(lam="inference").multipliers(8).plot(cum=True)
        """
        title = self._title(cum, impulse)
        return self._quantity(cum, impulse, response).plot(
            Titles(title, a_year=self._fitted.sample.calendar.rows_a_year),
            alpha,
            options,
        )

    def _title(self, cum: Which, impulse: Names) -> str:
        exog = self._fitted.sample.exog_transforms
        chosen = locate_series(impulse, self._fitted.sample.exog_columns, "impulse")
        return _title(
            {self.exog_names[j]: exog[j] for j in chosen}, is_flag(cum) and bool(cum)
        )

    def _quantity(
        self, cum: Which = False, impulse: Names = None, response: Names = None
    ) -> Quantity:
        sample, horizons = self._fitted.sample, range(self.periods + 1)
        chosen = Selection.of(
            self._units, horizons, sample.exog_columns, impulse, response, cum
        )
        statistic = partial(_multipliers, self.periods, chosen)
        return Quantity(
            self._fitted,
            statistic,
            np.inf,
            exog=chosen.columns,
            axes=chosen.axes,
            captions=chosen.captions,
        )

    def _long_run(self) -> Quantity:
        if not process.is_stable(self._fitted.estimate.coefs):
            raise InputError("The process is not stable, so multipliers have no limit.")
        every, statistic = self._quantity(), partial(_long_run, self._units.scale)
        axes = [every.axes[0][:1], *every.axes[1:]]
        return replace(every, statistic=statistic, axes=axes, captions={})

    def _overview(self) -> Report:
        return self._quantity().overview("Dynamic multipliers", "one unit of exog")

    def _label_names(self) -> list[str]:
        return self._fitted.sample.all_names


def _title(transforms: dict[str, Transform], cum: bool) -> str:
    """What happens to the exogenous series themselves, whose changes were modelled."""
    paths = [
        "a unit rise for one period",
        "a lasting unit rise",
        "a further unit rise in every period",
        "a rise that speeds up by a unit in every period",
    ]
    by_path: dict[str, list[str]] = {}
    for name, each in transforms.items():
        subject = f"{each.log_name} {name}" if each.base else name
        by_path.setdefault(paths[each.order + cum], []).append(subject)
    if len(by_path) == 1 and not any(each.base for each in transforms.values()):
        return f"Responses to {next(iter(by_path))}"
    return "Responses to " + "; ".join(
        f"{path} in {listing(names)}" for path, names in by_path.items()
    )


def _multipliers(periods: int, chosen: Selection, draws: Draws, rng: Stream) -> Array:
    """The coefficients of A(L)^-1 B(L); Lütkepohl (2005), section 10.6."""
    drive = draws.layout.exog_coefs(draws.params)[..., chosen.columns]
    return chosen.summed(process.propagate(draws.coefs, drive, steps=periods + 1))


def _long_run(scale: Array, draws: Draws, rng: Stream) -> Array:
    """A(1)^-1 B(1)."""
    total = draws.layout.exog_coefs(draws.params).sum(axis=1)
    return np.asarray(process.long_run(draws.coefs) @ total * scale[:, None])[:, None]
