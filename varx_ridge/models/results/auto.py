"""Results of `AutoVARX`: its members, and their pooled forecasts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, NoReturn

import numpy as np
import pandas as pd

from varx_ridge._types import Data, File, FrameT, Given, Names, Seed, SeriesT
from varx_ridge.analysis.forecasting.conditional import (
    ConditionalForecast,
    ForecastRequest,
)
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.analysis.summary.pool import decision_table, pool_summary, transforms_of
from varx_ridge.analysis.system import System
from varx_ridge.data.decisions import Decisions
from varx_ridge.data.steps import exactly_determined
from varx_ridge.errors import (
    InputError,
    advising_a_pool,
    holding_warnings,
    option,
    warn,
)
from varx_ridge.models.definition import Definition
from varx_ridge.models.results.ridge import RidgeVARXResults
from varx_ridge.models.storage.old_volatility import OldShocks
from varx_ridge.models.storage.saving import save_pool
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from varx_ridge.models.auto import AutoVARX


class AutoVARXResults(Generic[FrameT, SeriesT]):
    """The results of `AutoVARX.fit`.

    Attributes
    ----------
    model : AutoVARX
    """

    def __init__(
        self,
        model: AutoVARX[FrameT, SeriesT],
        decided: Decisions,
        members: Mapping[str, RidgeVARXResults[FrameT, SeriesT]],
    ) -> None:
        self.model, self.decided, self._members = model, decided, dict(members)
        self._fits = {name: each.record.fitted for name, each in members.items()}
        sample = model.definition.sample
        self._systems = [
            System(
                [self._fits[name] for name in decided.fits(kind)],
                decided.sample_for(kind, sample),
            )
            for kind in decided.kinds
        ]

    @property
    def members(self) -> dict[str, RidgeVARXResults[FrameT, SeriesT]]:
        """The ordinary ridge results that are pooled, by name.

        "levels" and "differences" have equal weights. Series that cover a shorter span
        than the others have fits of their own, named "levels 2" and so on.
        """
        return dict(self._members)

    @property
    def decisions(self) -> pd.DataFrame:
        """For each series, exog too: whether it is logged and differenced, and why."""
        return decision_table(self.model.definition.sample, self.decided)

    @property
    def transforms(self) -> dict[str, dict[object, str]]:
        """Each member's `transform`, as `RidgeVARX` takes it."""
        return {name: transforms_of(fit.sample) for name, fit in self._fits.items()}

    @property
    def exclusions(self) -> dict[str, dict[str, tuple[str, ...]]]:
        """Each member's `exclude`, as `RidgeVARX` takes it."""
        return {
            name: dict(each.model.definition.spec.exclude)
            for name, each in self._members.items()
        }

    def summary(self) -> Report:
        """Each decision with its reason, and the calls that reproduce the members.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> auto = vr.AutoVARX(data[["realgdp", "cpi"]], lags=2).fit()
        >>> text = auto.summary().as_text()
        """
        restricted = [name for name, each in self.exclusions.items() if each]
        return pool_summary(self.decided, self._systems, restricted)

    def forecast(self, steps: int, exog: Data | None = None) -> FrameT:
        """Point forecasts: the mean of the members'.

        Parameters
        ----------
        steps : int
            How many periods to forecast.
        exog : DataFrame or array, (steps, k), optional
            Future exog, if the model has any, matched by name and date.

        Returns
        -------
        DataFrame or ndarray, (steps, K)
            The forecasts by date, in the original units.

        Examples
        --------
        >>> auto = vr.AutoVARX(data[["realgdp", "cpi"]], lags=2).fit()
        >>> auto.forecast(2).index.astype(str).tolist()
        ['2009Q4', '2010Q1']
        """
        return self.get_forecast(steps, exog).predicted_mean

    def get_forecast(
        self,
        steps: int,
        exog: Data | None = None,
        *,
        given: Given | None = None,
        given_sd: Given | float | None = None,
        estimation_error: bool = True,
        volatility: bool = True,
        repl: int | None = None,
        rng: Seed = None,
        shocks: Names = None,
        identification: object = None,
    ) -> Forecast[FrameT]:
        """The members' mean forecast, with an equal share of each one's draws.

        Logged series are averaged in logs.

        Parameters
        ----------
        steps : int
            How many periods to forecast.
        exog : DataFrame or array, (steps, k), optional
            Future exog, if the model has any, matched by name and date.
        given, given_sd : optional
            Future values of some series, and standard deviations that make them soft,
            as in `RidgeVARXResults.get_forecast`.
        estimation_error : bool, default True
            Whether intervals and draws allow for the error in the coefficients.
        volatility : bool, default True
            Draw shocks from the residuals, scaled to current volatility. False draws
            normal ones with a constant variance.
        repl, rng : optional
            The number of draws behind the intervals and their seed, as in
            `RidgeVARXResults.get_forecast`.
        shocks, identification : None
            Refused if given, since a pool has no structural shocks.

        Returns
        -------
        Forecast
            The forecasts in the original units, with intervals, growth rates and plots.

        Examples
        --------
        >>> auto = vr.AutoVARX(data[["realgdp", "cpi"]], lags=2).fit()
        >>> auto.get_forecast(8, repl=500).growth(4).conf_int().shape
        (8, 4)
        """
        if shocks is not None or identification is not None:
            raise InputError(
                "A pool has no structural shocks, so it cannot run a policy scenario. "
                "Use RidgeVARX(data, lags=...).fit(lam='inference')."
            )
        request = ForecastRequest(
            steps, exog, given, given_sd, estimation_error, volatility
        )
        if not self.decided.groups:  # only a pool from an older file has none
            request = replace(request, volatile_shocks=OldShocks)
        with advising_a_pool(), holding_warnings() as caught:
            members = [ConditionalForecast(system, request) for system in self._systems]
        _refuse_given_clocks(members[0])
        for category, message in dict.fromkeys(caught):
            warn(message, category)
        return Forecast(Pool(members, self.decided.bounds), repl, rng)

    def append(
        self, endog: Data, exog: Data | None = None, refit: bool = False
    ) -> AutoVARXResults[FrameT, SeriesT]:
        """New results whose sample has more rows at its end.

        Parameters
        ----------
        endog : DataFrame, Series or array, (rows, K)
            The periods that follow the sample, in the original units.
        exog : DataFrame, Series or array, (rows, k), optional
            Exog for the same periods, if the model has any.
        refit : bool, default False
            Decide and fit everything again. Otherwise the estimates stay, and only the
            forecasts and their volatility move on.

        Returns
        -------
        AutoVARXResults
            Results that forecast from the new end. The original results do not change.

        Examples
        --------
        >>> auto = vr.AutoVARX(data["infl"][:-4], lags=2).fit()
        >>> str(auto.append(data["infl"][-4:]).forecast(1).index[0])
        '2009Q4'
        """
        longer = self.model.definition.extended(endog, exog, refit)
        model = self.model.from_definition(longer, self.model.options)
        if refit:
            return model.fit()
        with advising_a_pool():
            members = {
                name: _moved_on(fit, longer) for name, fit in self._members.items()
            }
        return AutoVARXResults(model, self.decided, members)

    def save(self, path: File) -> None:
        """Write the members, the decisions and the data to one file, for `load`.

        Parameters
        ----------
        path : str, Path or binary file
            Where to write. An existing file is replaced.

        Examples
        --------
        >>> vr.AutoVARX(data["infl"], lags=2).fit().save("auto.varx")
        >>> vr.load("auto.varx").forecast(4).shape
        (4, 1)
        """
        records = {name: each.record for name, each in self._members.items()}
        save_pool(
            path, self.model.definition, self.model.options, self.decided, records
        )

    def irf(self, *_: object, **__: object) -> NoReturn:
        raise InputError(
            "A pool has no impulse responses or decompositions, and its members shrink "
            "too hard for them. Use RidgeVARX(data, lags=...).fit(lam='inference')."
        )

    fevd = multipliers = historical_decomposition = connectedness = short_run = irf


def _refuse_given_clocks(member: ConditionalForecast) -> None:
    """Off its path, a clock would seem to have had a shock of any size."""
    sample, ahead = member.sample, member.future.given[-member.future.steps :]
    given = np.flatnonzero(~np.isnan(ahead).all(axis=0))
    if len(given) and (clocks := exactly_determined(sample.endog[:, given])):
        raise InputError(
            f"The past of {sample.names[given[clocks[0]]]} determines it exactly, so "
            "the model cannot say what another path would do. Leave it out of "
            f"{option('given')}."
        )


def _moved_on(
    member: RidgeVARXResults[FrameT, SeriesT], longer: Definition
) -> RidgeVARXResults[FrameT, SeriesT]:
    """The member with the pool's later rows of its own series."""
    own, whole = member.model.definition, longer.sample
    places = [whole.names.index(name) for name in own.sample.names]
    sample = replace(
        whole.reordered(places),
        requests=own.sample.requests,
        decided=own.sample.decided,
    )
    return member.moved_to(own.of(sample, own.spec, longer.formula, is_window=True))
