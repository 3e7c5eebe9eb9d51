"""Jordà's local projections."""

from __future__ import annotations

from typing import Literal, get_args

import numpy as np
from typing_extensions import Self, Unpack

from varx_ridge._checks import choice, flag, integer, is_number
from varx_ridge._types import (
    AllModelOptions,
    Data,
    DataOptions,
    Dates,
    Keywords,
    Labelled,
    Lags,
    ProjectionErrors,
    RidgeCriterion,
    Subset,
    Which,
)
from varx_ridge.analysis.structural.projections import OneImpulse, ProjectedResponses
from varx_ridge.analysis.structural.units import Units, is_flag
from varx_ridge.errors import InputError
from varx_ridge.estimation.penalties.names import PenaltyLike, as_penalty
from varx_ridge.estimation.ridge.fitting import default_penalty
from varx_ridge.estimation.ridge.undersmoothing import LAM_NAMES
from varx_ridge.estimation.tuning.splitters import Splits, is_splitter
from varx_ridge.inference.projections.horizons import ProjectionSettings
from varx_ridge.inference.projections.instrumented import Impulse
from varx_ridge.models.base import VARXModel
from varx_ridge.models.fit_warnings import warn_of_lost_shape
from varx_ridge.models.impulses import (
    Source,
    read_instruments,
    read_regimes,
    read_variable,
    without_current,
)
from varx_ridge.report.display import Displayed
from varx_ridge.report.tables import Report


class _Options(DataOptions, total=False):
    dates: Dates | None


class _FormulaOptions(AllModelOptions, total=False):
    subset: Subset | None
    eval_env: int


class LocalProjections(Displayed):
    """Impulse responses from a separate regression for each horizon (Jordà 2005).

    Parameters
    ----------
    endog : DataFrame, Series or array, (T, K)
        The series to model.
    exog : DataFrame, Series or array, (T, k), optional
        Exogenous controls, aligned with `endog` by date.
    lags : int or list of int, default 1
        The lags of the controls, beside the current values of the series. 4 means lags
        1 to 4, and a list just those.
    **options
        The other arguments of `RidgeVARX`, such as `trend` and `transform`, except
        `exclude`.

    Examples
    --------
    >>> vr.LocalProjections(endog, lags=2).fit(8).orth_irfs.shape
    (9, 3, 3)
    """

    def __init__(
        self,
        endog: Data,
        exog: Data | None = None,
        *,
        lags: Lags = 1,
        **options: Unpack[_Options],
    ) -> None:
        _refuse_restrictions(options)
        self._definition = VARXModel(endog, exog, lags=lags, **options).definition

    @classmethod
    def from_formula(
        cls, formula: str, data: Labelled, **options: Unpack[_FormulaOptions]
    ) -> Self:
        """Local projections from a patsy formula, as in `RidgeVARX.from_formula`.

        Parameters
        ----------
        formula : str
            A patsy formula, with endog on the left and exog on the right.
        data : DataFrame
            The variables that the formula names, a row for each period.
        **options
            `subset` and `eval_env`, as in `RidgeVARX.from_formula`, and the keyword
            arguments of `LocalProjections`.

        Returns
        -------
        LocalProjections
            The model, not yet fitted.

        Examples
        --------
        >>> local = vr.LocalProjections.from_formula("infl + unemp ~ tbilrate", data)
        >>> local.fit(4).names
        ['infl', 'unemp']
        """
        _refuse_restrictions(options)
        projections: Self = cls.__new__(cls)
        options["eval_env"] = options.get("eval_env", 0) + 1
        projections._definition = VARXModel.from_formula(
            formula, data, **options
        ).definition
        return projections

    def fit(
        self,
        periods: int = 10,
        lam: float | RidgeCriterion | Literal["inference"] = 0,
        *,
        penalty: PenaltyLike | None = None,
        cov_type: ProjectionErrors = "HAC",
        maxlags: int | None = None,
        levels: Which = False,
        percent: Which = False,
        impulse: Source = None,
        instrument: Source | list[Source] = None,
        cumulative: bool = False,
        size: float = 1.0,
        state: Source = None,
        state_lag: int = 1,
    ) -> ProjectedResponses:
        """Estimate the responses up to `periods`.

        Parameters
        ----------
        periods : int, default 10
            The last horizon. Horizon 0 is the impact.
        lam : float or str, default 0
            Shrinkage of the controls, as in `RidgeVARX.fit`; 0 is least squares, and a
            criterion chooses it again at each horizon. The current values are never
            shrunk. Under shrinkage, bands rest on the projections with
            ``lam="inference"``.
        penalty : str or Penalty, optional
            The shape of that shrinkage, as in `RidgeVARX.fit`.
        cov_type : {"HAC", "lag-augmented"}, default "HAC"
            Newey and West's errors; or White's, which are valid because the controls
            are lags beyond the current values (Montiel Olea and Plagborg-Møller 2021)
            as long as `lags` is at least the order of the VAR.
        maxlags : int, optional
            Newey and West's bandwidth. The default is the horizon plus one.
            Lag-augmented errors need none.
        levels, percent : bool or list of names
            As in ``results.irf``. Levels are projections of the summed changes.
        impulse : name or Series, optional
            Estimate the responses to this alone, with no other current value of `endog`
            among the controls. Without an instrument it is an observed shock. A Series
            from outside brings no lags: for those, put it in `endog`.
        instrument : name or Series, or a list of them, optional
            For two-stage least squares. It may cover only part of the sample.
        cumulative : bool, default False
            Sum both the outcome and the impulse over the horizon: a multiplier.
        size : float, default 1.0
            The rise in the impulse, in its own units.
        state : name or Series, optional
            A dummy. Every coefficient may then differ between its two regimes, and
            arrays have a column for 1 and then one for 0.
        state_lag : int, default 1
            The regime is that of this many periods before, so that the shock cannot
            have caused it.

        Returns
        -------
        ProjectedResponses
            The responses (periods + 1, response, shock), with their errors and bands.

        Examples
        --------
        >>> projected = vr.LocalProjections(endog, lags=2).fit(8, impulse="tbilrate")
        >>> projected.irfs.shape
        (9, 3, 1)
        """
        model = self._definition
        model.require_one_constant()
        if is_splitter(lam):
            raise InputError(
                "Local projections choose lam by a criterion, not a splitter."
            )
        warn_of_lost_shape(lam, penalty)
        strength = model.lam(lam, LAM_NAMES)
        assert not isinstance(strength, Splits)
        settings = ProjectionSettings(
            integer(periods, "periods"),
            strength,
            as_penalty(penalty, default_penalty(strength)),
            choice(cov_type, "cov_type", get_args(ProjectionErrors)),
            None if maxlags is None else integer(maxlags, "maxlags"),
        )
        units = Units.of(model.sample, levels, percent=percent)
        cumulative = flag(cumulative, "cumulative")
        if impulse is None:
            if instrument is not None or state is not None or cumulative or size != 1:
                raise InputError(
                    "instrument, cumulative, size and state need impulse=, the series "
                    "whose effects you want."
                )
            return ProjectedResponses(units, model.design, settings)
        if not (is_number(size) and np.isfinite(size) and size):
            raise InputError(f"size must be a number other than zero; got {size!r}.")
        variable = read_variable(impulse, "impulse", model)
        instruments = [variable]
        if instrument is not None:
            instruments = read_instruments(instrument, model)
        regimes, names = [np.ones(len(model.design.y), bool)], []
        if state is not None:
            dummy = read_variable(state, "state", model)
            regimes = read_regimes(dummy, state_lag, model)
            names = [f"{dummy.name} = {value}" for value in (1, 0)]
        if variable.series is None:  # True holds for an impulse in exog too
            undone = variable.transform.order * (is_flag(levels) and bool(levels))
            is_asked = is_flag(percent) and bool(percent)
            in_per_cent = variable.transform.in_logs and is_asked
        else:
            undone = int(units.sums[variable.series])
            in_per_cent = bool(units.percent[variable.series])
        found = Impulse(variable, instruments, regimes, (1 + undone) * cumulative)
        design = without_current(model.design, [variable, *instruments])
        return ProjectedResponses(
            units, design, settings, OneImpulse(found, size, in_per_cent, names)
        )

    def _overview(self) -> Report:
        return self._definition.overview("LocalProjections")


def _refuse_restrictions(options: Keywords) -> None:
    if options.get("exclude") is not None:
        raise InputError("Local projections take no zero restrictions. Drop exclude.")
