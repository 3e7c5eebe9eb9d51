"""Impulse responses."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal, TypedDict

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge import process
from varx_ridge._checks import choice, fraction, integer, require_memory
from varx_ridge._tuples import ErrorBand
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
    SigmaCov,
    TableOptions,
    Which,
)
from varx_ridge.analysis.editable import editable
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.cautions import warn_of_bootstrap
from varx_ridge.analysis.structural.horizon_array import HorizonArray, Selection
from varx_ridge.analysis.structural.quantity import BandRequest, Quantity
from varx_ridge.analysis.structural.schemes.shocks import ScaledImpact, Shocks
from varx_ridge.analysis.structural.units import Units, is_flag
from varx_ridge.errors import DataWarning, InputError, warn
from varx_ridge.inference.covariance.delta import response_variances
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.inference.covariance.ratios import Ratio
from varx_ridge.inference.draws import Draws, Stream
from varx_ridge.inference.identification import factors as impacts
from varx_ridge.inference.identification.proxy import Proxy
from varx_ridge.report.band_plots import Titles
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Simulation(TypedDict, total=False):
    rng: Seed
    seed: Seed
    burn: int
    n_jobs: int | None


class _CumulativeLook(BandLook, total=False):
    impulse: Names
    response: Names
    alpha: Levels | None
    signif: Levels | None
    plot_stderr: bool
    stderr_type: Literal["asym", "mc"] | None
    err_bands: Ends | None


class ImpulseResponses:
    """Responses to shocks, from ``results.irf(periods)``.

    Arrays are (periods + 1, response, shock). Where `identification`, `unit` or `size`
    was given, every member describes those shocks and `orth` makes no difference.
    An edit to an array stays, and reaches frames and plots, which then have no bands.
    Under sign restrictions the arrays are those of one rotation; tables, plots and
    `median` report the median over all.

    Attributes
    ----------
    periods : int
    names, shock_names : list of str
    diagnostics : dict
        An instrument's first-stage F, or the acceptance rate of sign restrictions.
    """

    def __init__(
        self,
        fitted: Fitted,
        periods: int,
        shocks: Shocks,
        structural: bool,
        units: Units,
    ) -> None:
        self.periods = integer(periods, "periods")
        self.names, self.shock_names = list(fitted.names), list(shocks.names)
        self.diagnostics = dict(shocks.facts)
        require_memory(
            (self.periods + 1.0) * len(self.names),
            f"{periods:,} periods",
            "Ask for fewer.",
        )
        self._fitted, self._units, self._orth = fitted, units, shocks
        plain = Shocks(self.names, "unit innovations", impacts.innovations)
        self._plain = shocks if structural else plain

    @editable
    def irfs(self) -> Array:
        """Responses to a unit innovation in each equation."""
        return self._quantity().point

    @editable
    def orth_irfs(self) -> Array:
        """Responses to orthogonal shocks of one standard deviation."""
        return self._quantity(orth=True).point

    @editable
    def cum_effects(self) -> Array:
        """`irfs`, summed over horizons."""
        return self._quantity(cum=True).point

    @editable
    def orth_cum_effects(self) -> Array:
        """`orth_irfs`, summed over horizons."""
        return self._quantity(orth=True, cum=True).point

    @editable
    def lr_effects(self) -> Array:
        """The limit (K, shocks) of `cum_effects`, in transformed units."""
        return self._limit(False, lambda quantity: quantity.point)

    @editable
    def orth_lr_effects(self) -> Array:
        """The limit (K, shocks) of `orth_cum_effects`, in transformed units."""
        return self._limit(True, lambda quantity: quantity.point)

    @editable
    def P(self) -> Array:  # noqa: N802
        """The impact matrix (K, shocks) of the orthogonal shocks."""
        return np.array(self._orth.impact(Draws.of(self._fitted.estimate), None)[0])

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
        edited = self._edited(orth, cum, None, None)
        return (
            self._quantity(orth, cum).median(options)
            if edited is None
            else edited.point
        )

    def stderr(self, orth: bool = False, *, sigma_cov: SigmaCov = "gaussian") -> Array:
        """Delta-method standard errors of the responses, under the fit's `cov_type`.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        sigma_cov : {"gaussian", "fourth-moment"}, default "gaussian"
            How to find the error in the residual covariance: from normal theory, or
            from the residuals' own fourth moments.

        Returns
        -------
        ndarray, (periods + 1, response, shock)
            Shaped like `irfs`.

        Examples
        --------
        >>> res.irf(8).stderr(orth=True).shape
        (9, 3, 3)
        """
        return self._unedited(orth).stderr(sigma_cov=sigma_cov)

    def cum_effect_stderr(
        self, orth: bool = False, *, sigma_cov: SigmaCov = "gaussian"
    ) -> Array:
        """Delta-method standard errors of the cumulative responses.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        sigma_cov : {"gaussian", "fourth-moment"}, default "gaussian"
            How to find the error in the residual covariance: from normal theory, or
            from the residuals' own fourth moments.

        Returns
        -------
        ndarray, (periods + 1, response, shock)
            Shaped like `cum_effects`.

        Examples
        --------
        >>> res.irf(8).cum_effect_stderr(orth=True).shape
        (9, 3, 3)
        """
        return self._unedited(orth, True).stderr(sigma_cov=sigma_cov)

    def lr_effect_stderr(self, orth: bool = False) -> Array:
        """Delta-method standard errors of the long-run effects.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.

        Returns
        -------
        ndarray, (K, shocks)
            Shaped like `lr_effects`. NaN, with a warning, if the process is not stable.

        Examples
        --------
        >>> res.irf().lr_effect_stderr().shape
        (3, 3)
        """
        return self._limit(orth, Quantity.stderr)

    def cov(self, orth: bool = False) -> Array:
        """Delta-method covariances of the responses at each horizon.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.

        Returns
        -------
        ndarray, (periods + 1, K s, K s)
            For s shocks, the covariance of each horizon's vec: its matrix of responses,
            stacked one shock after another.

        Examples
        --------
        >>> res.irf(8).cov().shape
        (9, 9, 9)
        """
        return self._unedited(orth).cov()

    def cum_effect_cov(self, orth: bool = False) -> Array:
        """Delta-method covariances of the cumulative responses at each horizon.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.

        Returns
        -------
        ndarray, (periods + 1, K s, K s)
            For s shocks, laid out like `cov`.

        Examples
        --------
        >>> res.irf(8).cum_effect_cov().shape
        (9, 9, 9)
        """
        return self._unedited(orth, True).cov()

    def lr_effect_cov(self, orth: bool = False) -> Array:
        """The delta-method covariance of the long-run effects.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.

        Returns
        -------
        ndarray, (K s, K s)
            For s shocks, laid out like one horizon of `cov`.

        Examples
        --------
        >>> res.irf().lr_effect_cov().shape
        (9, 9)
        """
        return self._limit(orth, Quantity.cov)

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
            Compute only these columns and rows.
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

    def errband_mc(
        self,
        orth: bool = False,
        svar: bool = False,
        repl: int = 1000,
        signif: float = 0.05,
        rng: Seed = None,
        burn: int = 100,
        *,
        seed: Seed = None,
        cum: bool = False,
        n_jobs: int | None = None,
    ) -> ErrorBand:
        """Percentiles over refits to Gaussian simulations, as in statsmodels.

        Under shrinkage these cover too rarely: use `conf_int`.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        svar : bool, default False
            Must stay False. For structural shocks, give `identification` to ``irf``.
        repl : int, default 1000
            The number of simulated samples, each of which is fitted again.
        signif : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        rng : int or Generator, optional
            The seed. Without it, the same draws are used every time.
        burn : int, default 100
            How many periods to discard at the start of each simulated sample.
        seed : int or Generator, optional
            `rng` under its name in statsmodels 0.14.
        cum : bool, default False
            Sum the responses over horizons.
        n_jobs : int, optional
            joblib's workers. The default is one.

        Returns
        -------
        lower, upper : ndarray, (periods + 1, response, shock)
            A named tuple of the bands' ends, each shaped like `irfs`.

        Examples
        --------
        >>> lower, upper = model.fit(lam=0).irf(4).errband_mc(orth=True, repl=50)
        >>> lower.shape
        (5, 3, 3)
        """
        if svar:
            raise InputError("In place of svar=True, give identification= to irf.")
        fraction(signif, "signif")
        draws = self.refits(orth, cum, repl, seed if rng is None else rng, burn, n_jobs)
        draws.sort(axis=-1)
        low, high = (
            max(round(p * draws.shape[-1]) - 1, 0) for p in (signif / 2, 1 - signif / 2)
        )
        return ErrorBand(draws[..., low].copy(), draws[..., high].copy())

    def refits(
        self, orth: bool, cum: bool, repl: int, rng: Seed, burn: int, n_jobs: int | None
    ) -> Array:
        # For errband_mc and results.irf_resim: responses (..., repl) of refits.
        history, burn = self._fitted.history, integer(burn, "burn")
        sampler = self._fitted.uncertainty.bootstrap(history, "gaussian", burn=burn)
        warn_of_bootstrap(self._fitted, sampler)
        request = BandRequest([], repl, rng, n_jobs=n_jobs)
        return self._quantity(orth, cum).draws([sampler], request)

    def cum_errband_mc(
        self,
        orth: bool = False,
        repl: int = 1000,
        signif: float = 0.05,
        **options: Unpack[_Simulation],
    ) -> ErrorBand:
        """`errband_mc` for the cumulative responses.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        repl : int, default 1000
            The number of simulated samples, each of which is fitted again.
        signif : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        **options
            `rng`, `seed`, `burn` and `n_jobs`, as in `errband_mc`.

        Returns
        -------
        lower, upper : ndarray, (periods + 1, response, shock)
            A named tuple of the bands' ends, each shaped like `cum_effects`.

        Examples
        --------
        >>> lower, upper = model.fit(lam=0).irf(4).cum_errband_mc(repl=50)
        >>> lower.shape
        (5, 3, 3)
        """
        return self.errband_mc(orth, False, repl, signif, cum=True, **options)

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
        if (edited := self._edited(orth, cum, impulse, response)) is not None:
            return edited.frame(None, {})
        return self._quantity(orth, cum, impulse, response).frame(alpha, options)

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
        array: HorizonArray = self._quantity(orth, cum, impulse, response)
        if (edited := self._edited(orth, cum, impulse, response)) is not None:
            array, alpha = edited, None
        return array.summary(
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
        titles = Titles(kind, shocks.describe(options.get("labels")))
        array: HorizonArray = self._quantity(orth, cum, impulse, response)
        if (edited := self._edited(orth, cum, impulse, response)) is not None:
            array, levels = edited, None if err_bands is None else levels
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

    def _quantity(
        self,
        orth: bool = False,
        cum: Which = False,
        impulse: Names = None,
        response: Names = None,
    ) -> Quantity:
        fitted, shocks = self._fitted, self._orth if orth else self._plain
        units, periods, labels = self._units, self.periods, shocks.labels(fitted.sample)
        chosen = Selection.of(units, range(periods + 1), labels, impulse, response, cum)
        is_plain = shocks.impact is impacts.innovations or isinstance(
            shocks.impact, impacts.RecursiveImpact
        )
        scaled = shocks.impact.series if isinstance(shocks.impact, ScaledImpact) else {}
        is_ratio = scaled and isinstance(shocks.unscaled, Proxy)
        arguments = (shocks, periods, chosen)
        return Quantity(
            fitted,
            partial(_responses, *arguments),
            periods,
            shocks,
            closed_form=partial(_variances, *arguments) if is_plain else None,
            ratio=partial(_ratio, *arguments, fitted) if is_ratio else None,
            axes=chosen.axes,
            captions=chosen.captions,
            notes=shocks.notes(units.summed(cum)),
            is_set_identified=shocks.is_set_identified,
        )

    def _edited(
        self, orth: bool, cum: Which, impulse: Names, response: Names
    ) -> HorizonArray | None:
        """The user's own numbers, if the array for these responses has been changed."""
        if (values := self._edit(orth, cum, "are left out")) is None:
            return None
        array = self._quantity(orth, cum, impulse, response)
        return array.given(self._cut(values, orth, impulse, response))

    def _unedited(
        self,
        orth: bool,
        cum: Which = False,
        impulse: Names = None,
        response: Names = None,
    ) -> Quantity:
        self._edit(orth, cum, "are those of the responses as they were")
        return self._quantity(orth, cum, impulse, response)

    def _edit(self, orth: bool, cum: Which, consequence: str) -> Array | None:
        name = "orth_" * bool(orth) + (
            "cum_effects" if is_flag(cum) and cum else "irfs"
        )
        values: Array | None = vars(self).get(name)
        if values is None or not is_flag(cum):
            return None
        if np.array_equal(values, self._quantity(orth, cum).point, equal_nan=True):
            return None
        warn(
            f"{name} was edited. Errors and bands cannot follow, and {consequence}. "
            "In place of an edit, give size=, percent= or cum= to irf.",
            DataWarning,
        )
        return values

    def _cut(self, values: Array, orth: bool, impulse: Names, response: Names) -> Array:
        labels = (self._orth if orth else self._plain).labels(self._fitted.sample)
        chosen = Selection.of(self._units, range(0), labels, impulse, response)
        return values[..., chosen.rows, :][..., chosen.columns]

    def _limit(self, orth: bool, read: Callable[[Quantity], Array]) -> Array:
        shocks = self._orth if orth else self._plain
        statistic = partial(_long_run, shocks, self._units.scale)
        effects = read(Quantity(self._fitted, statistic, np.inf, shocks))[0]
        return self._fitted.if_stable(effects, "long-run effects")


def _responses(
    shocks: Shocks,
    periods: int,
    chosen: Selection,
    draws: Draws,
    rng: Stream,
) -> Array:
    impact = shocks.impact(draws, rng)[:, :, chosen.columns]
    responses = process.responses(draws.coefs, periods, impact)
    return shocks.with_zeros(chosen.summed(responses), chosen)


def _variances(
    shocks: Shocks,
    periods: int,
    chosen: Selection,
    covariance: Covariance,
    sigma_cov: SigmaCov,
) -> Array:
    cholesky = None
    if isinstance(shocks.impact, impacts.RecursiveImpact):
        cholesky = (
            shocks.impact(Draws.of(covariance.estimate), None)[0],
            shocks.impact.rank,
        )
    variances = response_variances(
        covariance,
        periods,
        chosen.columns,
        chosen.rows,
        chosen.sums,
        cholesky,
        sigma_cov,
    )
    return np.asarray(variances * chosen.scale[chosen.rows, None] ** 2)


def _ratio(shocks: Shocks, periods: int, chosen: Selection, fitted: Fitted) -> Ratio:
    size, proxy = shocks.impact, shocks.unscaled
    assert isinstance(size, ScaledImpact)
    assert isinstance(proxy, Proxy)

    def respond(coefs: Array, impact: Array) -> Array:
        return chosen.summed(process.responses(coefs, periods, impact * size.factors))

    return fitted.uncertainty.instrumented_responses(proxy, size.series[0], respond)


def _long_run(shocks: Shocks, scale: Array, draws: Draws, rng: Stream) -> Array:
    effects = process.long_run(draws.coefs) @ shocks.impact(draws, rng)
    if shocks.zeros is not None:
        effects = effects * ~shocks.zeros(0, np.zeros(len(scale), np.intp))[-1] + 0.0
    return np.asarray(effects * scale[:, None])[:, None]
