"""Responses estimated by local projections."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, get_args

import numpy as np
import pandas as pd
from scipy import special
from typing_extensions import Unpack

from varx_ridge._checks import choice, require_memory, significance_level
from varx_ridge._notes import Note, named
from varx_ridge._types import (
    Array,
    ByName,
    Ends,
    Keywords,
    Lags,
    Levels,
    LineLook,
    Names,
    ProjectionBands,
    Which,
)
from varx_ridge.analysis.labels import in_long_order, long_frame
from varx_ridge.analysis.statistics import z_ratios
from varx_ridge.analysis.structural.cautions import warn_of_unbounded_sets
from varx_ridge.analysis.structural.horizon_array import Bands, HorizonArray, Selection
from varx_ridge.analysis.structural.schemes.instrument import warn_of_one_event
from varx_ridge.analysis.structural.units import Units, is_flag
from varx_ridge.data.design import Design
from varx_ridge.errors import IdentificationWarning, InputError, listing, warn
from varx_ridge.inference.identification.events import MAX_LEVERAGE
from varx_ridge.inference.identification.proxy import WEAK_F
from varx_ridge.inference.projections.horizons import (
    Projected,
    ProjectionSettings,
    settings_for_bands,
)
from varx_ridge.inference.projections.innovations import project
from varx_ridge.inference.projections.instrumented import Impulse, project_by_instrument
from varx_ridge.inference.uncertainty.base import CENTRED_ELSEWHERE
from varx_ridge.report.band_plots import Titles
from varx_ridge.report.display import Displayed
from varx_ridge.report.options import split_options
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class OneImpulse:
    impulse: Impulse
    size: float
    in_per_cent: bool
    regime_names: list[str]  # none without a state

    @property
    def labels(self) -> list[str]:
        name = self.impulse.variable.name
        return [f"{name} ({regime})" for regime in self.regime_names] or [name]

    @property
    def description(self) -> str:
        own, instruments = self.impulse.variable, self.impulse.instruments
        text = Note(
            named([own.name]), f" rises by {self.size:g}", "%" * self.in_per_cent
        )
        if instruments == [own]:
            return text
        return Note(text, "; instrumented by ", named(x.name for x in instruments))


class ProjectedResponses(Displayed):
    """The results of `LocalProjections.fit`, with the members of `ImpulseResponses`.

    Arrays are (periods + 1, response, shock). Orthogonal shocks are Cholesky's, and
    their errors include those of the factor. Given an `impulse`, there is one shock,
    or one for each regime, and `orth` makes no difference.

    Attributes
    ----------
    periods : int
    names, shock_names : list of str
    """

    def __init__(
        self,
        units: Units,
        design: Design,
        settings: ProjectionSettings,
        single: OneImpulse | None = None,
    ) -> None:
        self.periods, self.names = settings.periods, list(units.sample.names)
        self.shock_names = single.labels if single else list(self.names)
        size = len(design.y) * len(self.names) * (len(self.names) + 2.0 * self.periods)
        require_memory(size, "The projections", "Use fewer series or periods.")
        self._units, self._design, self._settings = units, design, settings
        self._single = single
        self._found: dict[tuple[object, ...], Projected] = {}
        self._projected(False, False)
        if single:
            self._warn_of_weakness(single)

    @property
    def irfs(self) -> Array:
        """Responses to a unit innovation in each equation, or to the impulse."""
        return self._projected(False, False).values

    @property
    def orth_irfs(self) -> Array:
        """Responses to orthogonal shocks of one standard deviation."""
        return self._projected(True, False).values

    @property
    def cum_effects(self) -> Array:
        """Projections of the series summed over horizons."""
        return self._projected(False, True).values

    @property
    def orth_cum_effects(self) -> Array:
        """`cum_effects` of the orthogonal shocks."""
        return self._projected(True, True).values

    @property
    def first_stage(self) -> pd.DataFrame:
        """By horizon and regime, the observations used and the instruments' strength.

        "F" is Montiel Olea and Pflueger's effective F, under the errors of `cov_type`.
        It is infinite where the impulse is its own instrument. For an instrument of few
        events it is at most the F under errors of one variance.
        """
        stage = self._projected(False, False).first_stage
        if self._single is None or stage is None:
            raise InputError("There is a first stage only after fit(impulse=...).")
        index = pd.Index(range(self.periods + 1), name="horizon")
        if regimes := self._single.regime_names:
            index = pd.MultiIndex.from_product(
                [index, regimes], names=["horizon", "regime"]
            )
        rows, strength = stage[..., :2].reshape(-1, 2).T
        return pd.DataFrame({"nobs": rows.astype(int), "F": strength}, index, copy=True)

    def stderr(self, orth: bool = False) -> Array:
        """Standard errors of the responses. They ignore any bias of shrinkage.

        They are Newey and West's, or White's, and so too small for a shock that lies in
        a few dates. `conf_int` allows for that.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.

        Returns
        -------
        ndarray, (periods + 1, response, shock)
            Shaped like `irfs`.

        Examples
        --------
        >>> projected = vr.LocalProjections(endog, lags=2).fit(4)
        >>> projected.stderr(orth=True).shape
        (5, 3, 3)
        """
        return self._projected(orth, False).stderr

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        orth: bool = False,
        cum: Which = False,
        method: ProjectionBands = "normal",
    ) -> Ends:
        """Lower and upper ends of pointwise bands.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons.
        method : {"normal", "anderson-rubin"}, default "normal"
            Bands from the standard errors, or Anderson and Rubin's, which need an
            impulse with one instrument and hold their level however weak it is.

        Returns
        -------
        lower, upper : ndarray, (periods + 1, response, shock)
            Each shaped like `irfs`.

        Examples
        --------
        >>> projected = vr.LocalProjections(endog, lags=2).fit(4)
        >>> lower, upper = projected.conf_int(0.1, orth=True)
        >>> lower.shape
        (5, 3, 3)
        """
        return self._array(orth, cum).conf_int(alpha, {"method": method})

    def regime_difference(
        self, alpha: float = 0.05, *, cum: Which = False
    ) -> pd.DataFrame:
        """Responses in state 1 less those in state 0, with errors, tests and bands.

        It needs a fit with `impulse` and `state`.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        cum : bool or list of names, default False
            Sum the responses of all series, or of those named, over horizons.

        Returns
        -------
        DataFrame
            A row for each horizon and response, with the columns value, stderr, pvalue
            (for no difference), lower and upper.

        Examples
        --------
        >>> local, slack = vr.LocalProjections(endog, lags=2), data["unemp"] > 6
        >>> local.fit(4, impulse="tbilrate", state=slack).regime_difference().shape
        (15, 7)
        """
        if not (self._single and self._single.regime_names):
            raise InputError(
                "There are regimes only after fit(impulse=..., state=...)."
            )
        found = self._projected(False, cum, self._band_settings is not self._settings)
        gap, errors = found.values[..., 0] - found.values[..., 1], found.gap_errors
        assert errors is not None
        lower, upper = errors.ends(gap, significance_level(alpha))
        ratios = np.abs(z_ratios(gap, errors.stderr))
        columns = {
            "stderr": errors.stderr,
            "pvalue": 2 * special.stdtr(errors.dof, -ratios),
            "lower": lower,
            "upper": upper,
        }
        frame = long_frame(self._array(False, cum).axes[:2], gap)
        return frame.assign(**{key: in_long_order(x) for key, x in columns.items()})

    def to_frame(
        self,
        orth: bool = False,
        *,
        cum: Which = False,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
        method: ProjectionBands = "normal",
    ) -> pd.DataFrame:
        """The responses and their bands, as in `ImpulseResponses.to_frame`.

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
        method : {"normal", "anderson-rubin"}, default "normal"
            Bands from the standard errors, or Anderson and Rubin's, which need an
            impulse with one instrument and hold their level however weak it is.

        Returns
        -------
        DataFrame
            A row for each horizon, response, impulse and level. "value" is the
            estimate, and bands add lower, upper, level and method.

        Examples
        --------
        >>> projected = vr.LocalProjections(endog, lags=2).fit(4)
        >>> projected.to_frame(orth=True, impulse="tbilrate").shape
        (15, 8)
        """
        return self._array(orth, cum, impulse, response).frame(
            alpha, {"method": method}
        )

    def summary(
        self,
        orth: bool = False,
        *,
        horizons: Lags | None = None,
        cum: Which = False,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
        method: ProjectionBands = "normal",
        digits: int | None = None,
        labels: ByName[str] | None = None,
    ) -> Report:
        """A table of responses for each shock, as in `ImpulseResponses.summary`.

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
        method : {"normal", "anderson-rubin"}, default "normal"
            Bands from the standard errors, or Anderson and Rubin's, which need an
            impulse with one instrument and hold their level however weak it is.
        digits : int, optional
            Decimals. By default each column gets what suits it.
        labels : dict, optional
            Display names for the series and shocks.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> projected = vr.LocalProjections(endog, lags=2).fit(4)
        >>> projected.summary(orth=True, impulse="tbilrate").tables[0].title
        'Responses to tbilrate'
        """
        titles = self._titles(orth, cum)
        notes: list[str] = [
            Note(titles.subject, " (", titles.detail, "), by local projections.")
        ]
        if self._single and np.isfinite(least := self.first_stage["F"].min()):
            notes.append(f"The smallest first-stage F is {least:.1f}.")
        options = {"method": method, "digits": digits, "labels": labels}
        array = self._array(orth, cum, impulse, response)
        return array.summary(
            "Responses to {}", "impulse", horizons, alpha, options, notes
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
        method: ProjectionBands = "normal",
        **options: Unpack[LineLook],
    ) -> Figure:
        """Plot the responses with their bands, as `ImpulseResponses.plot` does.

        Two regimes share each panel.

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
        method : {"normal", "anderson-rubin"}, default "normal"
            Bands from the standard errors, or Anderson and Rubin's, which need an
            impulse with one instrument and hold their level however weak it is.
        **options
            `ax`, `label` and the other drawing options of `ImpulseResponses.plot`,
            whose figure can be passed as `ax`.

        Returns
        -------
        matplotlib.figure.Figure
            Responses down and shocks across.

        Examples
        --------
        >>> projected = vr.LocalProjections(endog, lags=2).fit(4)
        >>> figure = projected.plot(orth=True, impulse="tbilrate", response="unemp")
        """
        levels = (signif if alpha is None else alpha) if plot_stderr else None
        split_options(options)
        single, titles = self._single, self._titles(orth, cum)
        look = {"label": "Local projections", "method": method, **options}
        if not (single and single.regime_names) or impulse is not None:
            return self._array(orth, cum, impulse, response).plot(titles, levels, look)
        shock = pd.Index([single.impulse.variable.name], name="impulse")
        for place, regime in enumerate(single.regime_names):
            array = self._array(orth, cum, place, response)
            array = replace(array, axes=[*array.axes[:2], shock])
            look["label"] = ", ".join(filter(None, [options.get("label"), regime]))
            look["ax"] = figure = array.plot(titles, levels, look)
        return figure

    def _titles(self, orth: bool, cum: Which) -> Titles:
        kind = "Cumulative responses" if is_flag(cum) and cum else "Impulse responses"
        a_year = self._units.sample.calendar.rows_a_year
        if self._single is None:
            return Titles(
                kind, "Cholesky" if orth else "unit innovations", a_year=a_year
            )
        kind = "Cumulative multipliers" if self._single.impulse.sums else kind
        return Titles(kind, self._single.description, a_year=a_year)

    def _warn_of_weakness(self, single: OneImpulse) -> None:
        stage, found = self.first_stage, self._projected(False, False).first_stage
        assert found is not None
        share, period = max(found[..., 2:].reshape(-1, 2).tolist())
        if share > MAX_LEVERAGE:
            name = listing(each.name for each in single.impulse.instruments)
            date = self._units.sample.calendar.label(int(period))
            warn_of_one_event(name, share, date)
        if len(weak := stage[stage["F"] < WEAK_F]):
            horizons = weak.index.get_level_values("horizon").unique()
            has_several = len(single.impulse.instruments) > 1
            remedy = "With one instrument, bands" if has_several else "Bands"
            warn(
                f"The first-stage F is below 10 at horizon{'s' * (len(horizons) > 1)} "
                f"{listing(horizons)}, and falls to {weak['F'].min():.1f}. Responses "
                f"there may be far off, and their bands too narrow. {remedy} by "
                "method='anderson-rubin' stay valid.",
                IdentificationWarning,
            )

    @cached_property
    def _band_settings(self) -> ProjectionSettings:
        return settings_for_bands(self._design, self._settings)

    def _array(
        self, orth: bool, cum: Which, impulse: Names = None, response: Names = None
    ) -> HorizonArray:
        units, horizons = self._units, range(self.periods + 1)
        shocks = pd.Index(self.shock_names) if self._single else units.sample.columns
        chosen = Selection.of(units, horizons, shocks, impulse, response, cum)
        return _Projections(
            partial(self._projected, orth, cum),
            chosen,
            "Newey-West" if self._settings.cov_type == "HAC" else "lag-augmented",
            self._band_settings is self._settings,
            axes=chosen.axes,
            captions=chosen.captions,
        )

    def _projected(self, orth: bool, cum: Which, lighter: bool = False) -> Projected:
        """A fresh copy, in the units that are shown."""
        single, units = self._single, self._units.summed(cum)
        if single and single.impulse.sums:
            if units.cumulated.any():
                raise InputError("These multipliers are sums already. Drop cum.")
            units = units.summed(True)
        if (key := (orth and not single, lighter, *units.sums)) not in self._found:
            data = self._design, units.sample.transformed[0]
            settings = self._band_settings if lighter else self._settings
            self._found[key] = (
                project_by_instrument(*data, single.impulse, settings, units.sums)
                if single
                else project(*data, settings, units.sums, orth)
            )
        scale = units.scale
        if single:
            scale = scale * single.size / (100 if single.in_per_cent else 1)
        return self._found[key].times(scale)

    def _overview(self) -> Report:
        detail = self._titles(False, False).detail
        return self._array(False, False).overview("Local projections", detail)

    def _label_names(self) -> list[str]:
        return [*self._units.sample.all_names, *self.shock_names]


@dataclass(frozen=True, eq=False)
class _Projections(HorizonArray):
    find: Callable[[bool], Projected]  # perhaps under the lighter penalty
    chosen: Selection
    method: str
    is_centred: bool

    @property
    def point(self) -> Array:
        return self._cut(self.find(False).values)

    def bands(self, alphas: list[float], median: bool, options: Keywords) -> Bands:
        found, label = self.find(not self.is_centred), self.method
        middle, errors = found.values, found.errors
        if choice(options["method"], "method", get_args(ProjectionBands)) == "normal":
            ends = {alpha: errors.ends(middle, alpha) for alpha in alphas}
        elif found.ratio is None:
            raise InputError(
                "method='anderson-rubin' needs an impulse with one instrument."
            )
        else:
            ends = {alpha: found.ratio.ends(errors.critical(alpha)) for alpha in alphas}
            label = "Anderson-Rubin"
        notes: list[str] = [] if self.is_centred else [CENTRED_ELSEWHERE]
        if np.isfinite(self._cut(errors.dof)).any():
            notes.append("Bands allow for a shock that lies mostly in a few dates.")
        bands = Bands(label, ends, None if self.is_centred else middle, notes)
        bands = bands.mapped(self._cut)
        warn_of_unbounded_sets(bands.ends)
        return bands

    def _cut(self, values: Array) -> Array:
        return values[:, self.chosen.rows][:, :, self.chosen.columns]
