"""Impulse responses with their bands, tables and plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import choice
from varx_ridge._types import (
    Array,
    BandLook,
    BandMethod,
    BandOptions,
    Ends,
    Lags,
    Levels,
    MethodOptions,
    Names,
    Seed,
    TableOptions,
    Which,
)
from varx_ridge.analysis.structural.response_errors import ResponseErrors
from varx_ridge.analysis.structural.units import is_flag
from varx_ridge.errors import InputError
from varx_ridge.report.band_plots import Titles
from varx_ridge.report.display import Displayed
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _CumulativeLook(BandLook, total=False):
    impulse: Names
    response: Names
    alpha: Levels | None
    signif: Levels | None
    plot_stderr: bool
    stderr_type: Literal["asym", "mc"] | None
    err_bands: Ends | None


class ImpulseResponses(Displayed, ResponseErrors):
    """Responses to shocks, from ``results.irf(periods)``.

    Arrays are (periods + 1, response, shock). Where `identification`, `unit` or `size`
    was given, every member describes those shocks and `orth` makes no difference.
    An edit to an array stays. It reaches `median`, tables and plots, cumulative ones
    too, which then have no bands; as in statsmodels, the other arrays do not change.
    Under sign restrictions the arrays are those of one rotation; tables, plots and
    `median` report the median over all, rescaled if the array has been.

    Attributes
    ----------
    periods : int
    names, shock_names : list of str
    diagnostics : dict
        An instrument's first-stage F, or the acceptance rate of sign restrictions.
    """

    def median(
        self, orth: bool = False, *, cum: Which = False, **options: Unpack[BandOptions]
    ) -> Array:
        """The middle of the bands.

        It is the median of the draws where they do not rest on the estimate: under sign
        restrictions, or heavier shrinkage than ``lam="inference"``. Otherwise it is the
        estimate.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons.
        **options
            `method`, `repl`, `rng` and the other options of
            `ImpulseResponses.conf_int`.

        Returns
        -------
        ndarray, (periods + 1, response, shock)
            Shaped like `irfs`.

        Examples
        --------
        >>> model.fit().irf(8).median(orth=True, repl=200).shape
        (9, 3, 3)
        """
        return self._shown(orth, cum).median(options)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        orth: bool = False,
        cum: Which = False,
        method: BandMethod | None = None,
        repl: int = 1000,
        rng: Seed = None,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[MethodOptions],
    ) -> Ends:
        """Lower and upper ends of the bands around the responses.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        cum : bool or list of names, default False
            Sum the responses of all series, or of those, over horizons.
        method : str, optional
            The default, "bias-aware", allows for shrinkage. The others are "delta",
            "sieve" (for a process of infinite order, up to the lag order), "bootstrap",
            "posterior" (normal-inverse-Wishart draws) and, for a weak instrument,
            "anderson-rubin".
        repl : int, default 1000
            The number of draws.
        rng : int or Generator, optional
            The seed. Without it, the same draws are used every time.
        impulse, response : name or list of names, optional
            Compute only these shocks, and only these responding series.
        **options
            For every method: `simultaneous` (over horizons), `n_jobs`, `progress`. For
            "delta": `cov_type`, `cov_kwds`, and as for "sieve", `sigma_cov` ("gaussian"
            or "fourth-moment"). For "bootstrap": `scheme` ("residual", "wild", "block"
            or "gaussian"), `block_length`, `bias_correct`.

        Returns
        -------
        lower, upper : ndarray, (periods + 1, response, shock)
            Each shaped like `irfs`, or cut to the chosen responses and shocks.

        Examples
        --------
        >>> lower, upper = res.irf(8).conf_int(0.1, orth=True, impulse="tbilrate")
        >>> lower.shape
        (9, 3, 1)
        """
        quantity = self._unedited(orth, cum, impulse, response)
        return quantity.conf_int(
            alpha, {"method": method, "repl": repl, "rng": rng, **options}
        )

    def to_frame(
        self,
        orth: bool = False,
        *,
        cum: Which = False,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[BandOptions],
    ) -> pd.DataFrame:
        """The responses and their bands as a long table.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons.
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
            A row for each horizon, response, impulse and level. "value" is the fit's
            estimate, and bands add lower, upper, level and method. Where the band rests
            on a lighter fit, or on many rotations, "median" is the middle of its draws.

        Examples
        --------
        >>> frame = res.irf(8).to_frame(orth=True, impulse="tbilrate", repl=200)
        >>> frame.columns.tolist()
        ['horizon', 'response', 'impulse', 'value', 'lower', 'upper', 'level', 'method']
        """
        return self._shown(orth, cum, impulse, response).frame(alpha, options)

    def summary(
        self,
        orth: bool = False,
        *,
        horizons: Lags | None = None,
        cum: Which = False,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[TableOptions],
    ) -> Report:
        """A table for each shock: the responses at some horizons, with their bands.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        horizons : list of int, optional
            The horizons to show. The default is a selection from impact to the last.
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons.
        alpha : float, list of float or None, default 0.05
            One minus the coverage of each band. None gives no bands.
        impulse, response : name or list of names, optional
            Only these shocks, and only these responding series. The default is all.
        **options
            Those of `conf_int`; `digits`, the decimals; and `labels`, a dict of display
            names.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> report = res.irf(8).summary(True, impulse="tbilrate", horizons=[0, 4, 8])
        >>> report.tables[0].title
        'Responses to the tbilrate shock'
        """
        kind = "Cumulative responses" if is_flag(cum) and cum else "Responses"
        shocks = self._orth if orth else self._plain
        notes = [f"Shocks: {shocks.describe(options.get('labels'))}."]
        return self._shown(orth, cum, impulse, response).summary(
            kind + " to the {} shock", "impulse", horizons, alpha, options, notes
        )

    def plot(
        self,
        orth: bool = False,
        *,
        impulse: Names = None,
        response: Names = None,
        cum: Which = False,
        alpha: Levels | None = None,
        signif: Levels | None = 0.05,
        plot_stderr: bool = True,
        stderr_type: Literal["asym", "mc"] | None = None,
        err_bands: Ends | None = None,
        **options: Unpack[BandLook],
    ) -> Figure:
        """Plot the responses with their bands, a panel for each pair.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        impulse, response : name or list of names, optional
            Only these shocks, and only these responding series. The default is all.
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons.
        alpha, signif : float or list of float
            Two names for one minus the coverage of each band. `alpha` wins if it is
            given; the default is a 95% band.
        plot_stderr : bool, default True
            Whether to draw bands.
        stderr_type : {"asym", "mc"}, optional
            statsmodels' names for the delta method and the Gaussian bootstrap.
        err_bands : (lower, upper), optional
            Ends like `irfs` to draw, in place of bands that are computed here.
        **options
            Those of `conf_int`, and `ax` (axes or a figure to draw on), `figsize`,
            `title`, `labels` (a dict of display names), `label` (for the legend),
            `plot_params` (for the lines) and `subplot_params`.

        Returns
        -------
        matplotlib.figure.Figure
            Responses down and shocks across. Pass it as `ax` to overlay another plot.

        Examples
        --------
        >>> figure = res.irf(8).plot(orth=True, impulse="tbilrate", response="unemp")
        """
        if stderr_type is not None:
            if choice(stderr_type, "stderr_type", ("asym", "mc")) == "mc":
                options |= {"method": "bootstrap", "scheme": "gaussian"}
            else:
                options["method"] = "delta"
        if "seed" in options:
            options["rng"] = options.pop("seed")
        levels = (signif if alpha is None else alpha) if plot_stderr else None
        kind = "Cumulative responses" if is_flag(cum) and cum else "Impulse responses"
        shocks = self._orth if orth else self._plain
        a_year = self._fitted.sample.calendar.rows_a_year
        titles = Titles(kind, shocks.describe(options.get("labels")), a_year=a_year)
        array = self._shown(orth, cum, impulse, response)
        if err_bands is not None:
            if np.shape(err_bands) != (2, *self._quantity(orth).point.shape):
                raise InputError("err_bands must be two arrays, each shaped like irfs.")
            lower, upper = self._cut(np.array(err_bands), orth, impulse, response)
            array = array.given(array.point, (lower, upper))
        return array.plot(titles, levels, options)

    def plot_cum_effects(
        self, orth: bool = False, **options: Unpack[_CumulativeLook]
    ) -> Figure:
        """Plot the cumulative responses with their bands: `plot` with ``cum=True``.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        **options
            `impulse`, `response`, `alpha` and the other arguments of `plot`.

        Returns
        -------
        matplotlib.figure.Figure
            Responses down and shocks across.

        Examples
        --------
        >>> irf = res.irf(8)
        >>> figure = irf.plot_cum_effects(True, impulse="tbilrate", response="infl")
        """
        return self.plot(orth, cum=True, **options)

    def _overview(self) -> Report:
        array = self._shown(False, False)
        return array.overview("Impulse responses", self._plain.describe(None))

    def _label_names(self) -> list[str]:
        return [*self._fitted.sample.all_names, *self.shock_names]
