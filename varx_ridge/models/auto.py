"""The model that forecasts from data as they were downloaded, and its results."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Generic, NoReturn, overload

import numpy as np
import pandas as pd
from typing_extensions import Self, Unpack

from varx_ridge._parallel import run_tasks
from varx_ridge._types import (
    Array,
    AutoOptions,
    AutoSeasonal,
    Data,
    Dates,
    File,
    FrameT,
    Frequency,
    Given,
    Labelled,
    Lags,
    Missing,
    Names,
    PerSeries,
    Seed,
    SeriesT,
    Subset,
    Unlabelled,
)
from varx_ridge.analysis.forecasting.conditional import (
    ConditionalForecast,
    ForecastRequest,
)
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.analysis.summary.pool import decision_table, pool_summary, transforms_of
from varx_ridge.analysis.system import System
from varx_ridge.data.decisions import Decisions, PoolOptions, decide
from varx_ridge.data.formula import parse_formula
from varx_ridge.data.properties.steps import exactly_determined
from varx_ridge.data.sample import build_sample
from varx_ridge.data.specification import Specification
from varx_ridge.errors import (
    InputError,
    advising_a_pool,
    holding_warnings,
    option,
    warn,
)
from varx_ridge.models.definition import Definition, PoolDefinition
from varx_ridge.models.fit_warnings import warn_of_clocks
from varx_ridge.models.members import Task, fit_member, member_tasks
from varx_ridge.models.ridge import RidgeVARXResults
from varx_ridge.models.storage.old_volatility import OldShocks
from varx_ridge.models.storage.saving import save_pool
from varx_ridge.report.tables import Report


class AutoVARX(Generic[FrameT, SeriesT]):
    """A forecast in one call: a pool of ridge fits to levels and to differences.

    It decides logs, differences, seasons and lags, and its summary gives the reasons.

    Parameters
    ----------
    endog : DataFrame, Series or array, (T, K)
        The series as published: levels, rates, or anything else.
    exog : DataFrame, Series or array, (T, k), optional
        Exogenous series, aligned with `endog` by date. Forecasts need their future
        values.
    lags : int or list of int, optional
        The lags of `endog`: 4 means lags 1 to 4, and a list just those. By default a
        year's, or fewer where rows are few or series many.
    exog_lags : int or list of int, default 0
        0 is the current value of exog alone, 2 means lags 0 to 2, and a list just
        those. The lag after each is added if any series of `endog` is persistent.
    log : "auto", bool, list or dict, default "auto"
        "auto" logs the positive series that grow, shrink or move in proportion. Counts
        that come near zero get log(1 + x), and shares that come near one get logits. A
        list logs just those series. A dict such as ``{"oil": True}`` decides some.
    difference : "auto", bool, list or dict, default "auto"
        Likewise, which series to difference in the fit to differences. "auto" takes
        all but the plainly stationary.
    seasonal : "auto", or as in `RidgeVARX`, default "auto"
        "auto" gives each series the cycles that it shows: the day, week or year.
    missing : {"drop", "trim", "raise"}, default "drop"
        "drop" leaves out each row that touches a gap, and nowcasts a ragged end. A
        series that starts late or stops early costs the others none of their history.
        "trim" cuts ragged ends, and "raise" refuses any gap.
    dates, freq : optional
        Dates for the rows, and their frequency where it cannot be inferred.

    Examples
    --------
    >>> auto = vr.AutoVARX(data[["realgdp", "cpi", "tbilrate"]]).fit()
    >>> auto.decisions["log"].tolist()
    [True, True, False]
    >>> auto.get_forecast(8).growth(4).predicted_mean.shape
    (8, 3)
    """

    # fmt: off
    @overload
    def __init__(self: AutoVARX[pd.DataFrame, pd.Series], endog: Labelled,
                 exog: Data | None = None, **options: Unpack[AutoOptions]): ...
    @overload
    def __init__(self: AutoVARX[Array, Array], endog: Unlabelled,
                 exog: Data | None = None, **options: Unpack[AutoOptions]): ...
    @overload
    def __init__(self, endog: Data, exog: Data | None = None, *,
                 dates: Dates, **options: Unpack[AutoOptions]): ...
    # fmt: on
    def __init__(
        self,
        endog: Data,
        exog: Data | None = None,
        *,
        lags: Lags | None = None,
        exog_lags: Lags = 0,
        log: PerSeries = "auto",
        difference: PerSeries = "auto",
        seasonal: AutoSeasonal = "auto",
        missing: Missing = "drop",
        dates: Dates | None = None,
        freq: Frequency | None = None,
    ) -> None:
        spec = Specification(0, exog_lags, "c", False, False, {})
        with advising_a_pool():
            sample = build_sample(endog, exog, None, missing, dates, freq)
            self.definition = PoolDefinition.of(sample, spec)
            self.definition.require_one_constant()
            warn_of_clocks(sample)
            # Every member needs all of exog.
            longest = int(np.isnan(sample.endog).sum(axis=0).argmin())
            sample.reordered([longest]).warn_of_lost_rows(0)
        self.options = PoolOptions.of(sample, lags, seasonal, log, difference)

    @classmethod
    def from_definition(cls, definition: Definition, options: PoolOptions) -> Self:
        model = cls.__new__(cls)
        model.definition, model.options = definition, options
        return model

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Labelled,
        subset: Subset | None = None,
        *,
        eval_env: int = 0,
        dates: Dates | None = None,
        **options: Unpack[AutoOptions],
    ) -> Self:
        """A model from a patsy formula, as in `RidgeVARX.from_formula`.

        The model always has an intercept, so the formula cannot hold ``- 1``.

        Parameters
        ----------
        formula : str
            A patsy formula, with endog on the left and exog on the right.
        data : DataFrame
            The variables that the formula names, a row for each period.
        subset : index or boolean array, optional
            The rows of `data` to use. The default is all.
        eval_env : int, default 0
            How many frames above the caller to look for the formula's other names.
        dates : index or list of dates, optional
            Dates for the rows of `data`. The default is its index.
        **options
            The other keyword arguments of `AutoVARX`, such as `lags` and `log`.

        Returns
        -------
        AutoVARX
            The model, not yet fitted.

        Examples
        --------
        >>> auto = vr.AutoVARX.from_formula("infl + unemp ~ tbilrate", data, lags=2)
        >>> auto.fit().forecast(2, exog={"tbilrate": [0.5, 1.0]}).shape
        (2, 2)
        """
        parsed = parse_formula(formula, data, subset, dates, eval_env + 1)
        if not parsed.has_intercept:
            raise InputError(
                "AutoVARX always has an intercept. Take the - 1 out of the formula, or "
                "use RidgeVARX."
            )
        endog, exog = parsed.endog(parsed.data), parsed.exog(parsed.data)
        model = cls(endog, exog, dates=endog.index, **options)
        model.definition = model.definition.with_formula(parsed)
        return model

    def fit(
        self, *, n_jobs: int | None = None, progress: bool | None = None
    ) -> AutoVARXResults[FrameT, SeriesT]:
        """Decide logs, differences, seasons and lags, and fit the pool's members.

        Parameters
        ----------
        n_jobs, progress : optional
            joblib's workers for the members, and whether to show a bar. By default
            there is one worker, and a bar for slow work in a terminal or notebook.

        Returns
        -------
        AutoVARXResults
            The pool of fits, which forecasts and explains its decisions.

        Examples
        --------
        >>> auto = vr.AutoVARX(data[["realgdp", "cpi"]], lags=2).fit()
        >>> list(auto.members)
        ['levels', 'differences']
        """
        decisions = decide(self.definition.sample, self.options)
        with advising_a_pool():
            tasks = member_tasks(self.definition, self.options, decisions)
        return self._pool(decisions, tasks, n_jobs, progress)

    def fit_like(
        self, earlier: AutoVARXResults[object, object]
    ) -> AutoVARXResults[FrameT, SeriesT]:
        # For backtests: new coefficients, under earlier decisions and penalties.
        tuned = {name: (fit.lam, fit.penalty) for name, fit in earlier.members.items()}
        try:
            tasks = member_tasks(self.definition, self.options, earlier.decided)
        except InputError:  # a new value is out of their reach, as zero is of logs
            return self.fit(n_jobs=1, progress=False)
        tasks = [replace(task, tuned=tuned[task.name]) for task in tasks]
        return self._pool(earlier.decided, tasks, 1, False)

    def _pool(
        self,
        decisions: Decisions,
        tasks: list[Task],
        n_jobs: int | None,
        progress: bool | None,
    ) -> AutoVARXResults[FrameT, SeriesT]:
        done = list(run_tasks(fit_member, None, tasks, n_jobs, progress, "Members"))
        first_of_each = dict(x for _, caught in done[::-1] for x in caught)
        for category, message in first_of_each.items():
            warn(message, category)
        members = {task.name: fit for task, (fit, _) in zip(tasks, done, strict=True)}
        return AutoVARXResults(self, decisions, members)  # type: ignore[arg-type]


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
    sample = replace(whole.reordered(places), requests=own.sample.requests)
    sample = replace(sample, decided=own.sample.decided)
    return member.moved_to(own.of(sample, own.spec, longer.formula, is_window=True))
