"""The model that forecasts from data as they were downloaded, and its results."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Generic, NoReturn, cast, overload

import numpy as np
import pandas as pd
from typing_extensions import Self, Unpack

from varx_ridge._checks import integer
from varx_ridge._parallel import run_tasks
from varx_ridge._types import (
    Aggregation,
    Array,
    AutoOptions,
    AutoSeasonal,
    ByName,
    Data,
    Dates,
    File,
    FrameT,
    Frequency,
    Given,
    Labelled,
    Lags,
    Missing,
    MixedData,
    Names,
    PerSeries,
    Seed,
    SeriesT,
    Subset,
    Tables,
    Unlabelled,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.forecasting.bridge import Bridge
from varx_ridge.analysis.forecasting.conditional import (
    ConditionalForecast,
    ForecastRequest,
)
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.analysis.summary.pool import (
    bridge_summary,
    decision_table,
    pool_summary,
    transforms_of,
)
from varx_ridge.analysis.system import System
from varx_ridge.data.decisions import (
    Decisions,
    PoolOptions,
    decide,
    for_bridging,
    logs_of_aggregates,
)
from varx_ridge.data.formula import parse_formula
from varx_ridge.data.mixed import adjective, by_frequency, read_aggregation
from varx_ridge.data.mixed_conditions import split_conditions
from varx_ridge.data.properties.steps import exactly_determined
from varx_ridge.data.sample import Sample
from varx_ridge.data.specification import Specification
from varx_ridge.data.transforms import Transform
from varx_ridge.errors import (
    InputError,
    advising_a_pool,
    argument,
    holding_warnings,
    option,
    warn,
)
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.models.definition import Definition
from varx_ridge.models.fit_warnings import warn_of_clocks
from varx_ridge.models.members import fit_member, member_tasks
from varx_ridge.models.news import NewsMethods
from varx_ridge.models.pool_data import PoolData, warn_of_rebasing
from varx_ridge.models.ridge import RidgeVARXResults
from varx_ridge.models.storage.old_volatility import OldShocks
from varx_ridge.models.storage.saving import PoolRecord, save_pool
from varx_ridge.report.tables import Report


class AutoVARX(Generic[FrameT, SeriesT]):
    """A forecast in one call: a pool of ridge fits to levels and to differences.

    It decides logs, differences, seasons and lags, and its summary gives the reasons.

    Parameters
    ----------
    endog : DataFrame, Series or array, (T, K), or a list of dated ones
        The series as published: levels, rates, or anything else. A list may hold two
        frequencies, as in ``[monthly, quarterly]``, each with its own dates and ragged
        end. So may one frame whose slower series are blank between their periods. Daily
        and weekly series then enter by their monthly means.
    exog : DataFrame, Series or array, (T, k), optional
        Exogenous series, aligned with `endog` by date. Forecasts need their future
        values.
    lags : int or list of int, optional
        The lags of `endog`: 4 means lags 1 to 4, and a list just those. By default a
        year's, or fewer where rows are few or series many. With two frequencies these
        are lags of the slower one.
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
    aggregation : {"mean", "sum", "last"} or dict, optional
        With two frequencies, how the faster periods make up a slower one: for all the
        faster series, or as in ``{"sales": "sum"}``. The default is the mean.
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
    def __init__(self: AutoVARX[pd.DataFrame, pd.Series], endog: Labelled | Tables,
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
        endog: MixedData,
        exog: Data | None = None,
        *,
        lags: Lags | None = None,
        exog_lags: Lags = 0,
        log: PerSeries = "auto",
        difference: PerSeries = "auto",
        seasonal: AutoSeasonal = "auto",
        aggregation: Aggregation | ByName[Aggregation] | None = None,
        missing: Missing = "drop",
        dates: Dates | None = None,
        freq: Frequency | None = None,
    ) -> None:
        spec = Specification(0, exog_lags, "c", False, False, {})
        frames = by_frequency(endog) if dates is None else None
        how = read_aggregation(aggregation, frames)
        with advising_a_pool():
            self.data = PoolData.read(
                endog, exog, frames, how, spec, missing, dates, freq
            )
            self.definition.require_one_constant()
            sample = self.data.samples[0]
            warn_of_clocks(sample)
            # Every member needs all of exog.
            longest = int(np.isnan(sample.endog).sum(axis=0).argmin())
            sample.reordered([longest]).warn_of_lost_rows(0)
        self.options = PoolOptions.of(
            self.definition.sample, lags, seasonal, log, difference
        )
        if self.data.faster and self.options.period:
            raise InputError(
                "With two frequencies, each finds its own seasons. Leave "
                f"{argument('seasonal')} out, or turn it off."
            )

    @property
    def definition(self) -> Definition:
        return self.data.definition

    @classmethod
    def from_data(cls, data: PoolData, options: PoolOptions) -> Self:
        model = cls.__new__(cls)
        model.data, model.options = data, options
        return model

    @classmethod
    def from_definition(cls, definition: Definition, options: PoolOptions) -> Self:
        return cls.from_data(PoolData(definition), options)

    def faster_model(self) -> Self:
        assert self.data.faster is not None
        return self.from_definition(self.data.faster, replace(self.options, lags=None))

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
        if model.data.faster is not None:
            raise InputError("A formula has one frequency. Give AutoVARX the series.")
        model.data = PoolData(model.definition.with_formula(parsed))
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
        faster, logs = None, {}
        if self.data.faster is not None:
            model, sample = self.faster_model(), self.data.faster.sample
            decided = for_bridging(decide(sample, model.options))
            faster = model.fit_under(decided, None, n_jobs, progress)
            logs = logs_of_aggregates(decided.logs(sample.names), self.data.aggregation)
        decided = decide(self.definition.sample, self.options, logs)
        return self.fit_under(decided, faster, n_jobs, progress)

    def fit_like(
        self, earlier: AutoVARXResults[FrameT, SeriesT]
    ) -> AutoVARXResults[FrameT, SeriesT]:
        # For backtests: new coefficients, under earlier decisions and penalties.
        tuned = {name: (fit.lam, fit.penalty) for name, fit in earlier.own.items()}
        faster = earlier.faster and self.faster_model().fit_like(earlier.faster)
        try:
            return self.fit_under(earlier.decided, faster, 1, False, tuned)
        except InputError:  # a new value is out of their reach, as zero is of logs
            return self.fit(n_jobs=1, progress=False)

    def fit_under(
        self,
        decisions: Decisions,
        faster: AutoVARXResults[FrameT, SeriesT] | None,
        n_jobs: int | None,
        progress: bool | None,
        tuned: Mapping[str, tuple[object, Penalty]] = {},
    ) -> AutoVARXResults[FrameT, SeriesT]:
        with advising_a_pool():
            tasks = member_tasks(self.definition, self.options, decisions)
        tasks = [replace(task, tuned=tuned.get(task.name)) for task in tasks]  # type: ignore[arg-type]
        done = list(run_tasks(fit_member, None, tasks, n_jobs, progress, "Members"))
        first_of_each = dict(x for _, caught in done[::-1] for x in caught)
        for category, message in first_of_each.items():
            warn(message, category)
        members = {task.name: fit for task, (fit, _) in zip(tasks, done, strict=True)}
        return AutoVARXResults(self, decisions, members, faster)  # type: ignore[arg-type]


class AutoVARXResults(NewsMethods, Generic[FrameT, SeriesT]):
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
        faster: AutoVARXResults[FrameT, SeriesT] | None = None,
        original: AutoVARXResults[FrameT, SeriesT] | None = None,  # before `apply`
    ) -> None:
        self.model, self.decided, self.own = model, decided, dict(members)
        self.faster, self.original = faster, original
        self.systems = []
        for kind in decided.kinds:
            sample = decided.sample_for(kind, model.definition.sample)
            fits = [members[name].record.fitted for name in decided.fits(kind)]
            fits = [_on_vintage(fit, sample) for fit in fits] if original else fits
            self.systems.append(System(fits, sample))

    @property
    def members(self) -> dict[str, RidgeVARXResults[FrameT, SeriesT]]:
        """The ordinary ridge results that are pooled, by name.

        "levels" and "differences" have equal weights. Series that cover a shorter span
        than the others have fits of their own, named "levels 2" and so on. With two
        frequencies, the fits to the faster series are "monthly levels" and so on.
        """
        if self.faster is None:
            return dict(self.own)
        kind = adjective(self.faster.model.definition.sample)
        return self.own | {f"{kind} {name}": x for name, x in self.faster.own.items()}

    @property
    def decisions(self) -> pd.DataFrame:
        """For each series, exog too: whether it is logged and differenced, and why."""
        return decision_table(self.model.definition.sample, self.decided)

    @property
    def transforms(self) -> dict[str, dict[object, str]]:
        """Each member's `transform`, as `RidgeVARX` takes it."""
        return {
            name: transforms_of(x.model.definition.sample)
            for name, x in self.members.items()
        }

    @property
    def exclusions(self) -> dict[str, dict[str, tuple[str, ...]]]:
        """Each member's `exclude`, as `RidgeVARX` takes it."""
        return {
            name: dict(each.model.definition.spec.exclude)
            for name, each in self.members.items()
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
        if self.original is not None:
            report, end = (
                self.original.summary(),
                self.model.data.samples[0].calendar.label(-1),
            )
            note = f"Forecasts use another vintage of the data, which ends in {end}."
            return Report(report.tables, [note, *report.notes])
        if self.faster is not None:
            pools = [(x.decided, x.systems) for x in (self.faster, self)]
            return bridge_summary(
                pools, self.model.data.aggregation, self.model.data.notes
            )
        restricted = [name for name, each in self.exclusions.items() if each]
        report = pool_summary(self.decided, self.systems, restricted)
        return Report(report.tables, [*self.model.data.notes, *report.notes])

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
        freq: str | None = None,
    ) -> Forecast[FrameT]:
        """The members' mean forecast, with an equal share of each one's draws.

        Logged series are averaged in logs.

        Parameters
        ----------
        steps : int
            How many periods to forecast. With two frequencies they are the slower
            ones, after the last that has any data. ``nowcast()`` gives those before.
        exog : DataFrame or array, (steps, k), optional
            Future exog, if the model has any, matched by name and date.
        given, given_sd : optional
            Future values of some series, and standard deviations that make them soft,
            as in `RidgeVARXResults.get_forecast`. Each series is given in its own
            frequency, and a faster one may be dated by the slower period instead.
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
        freq : {"M", "Q", "Y"}, optional
            With two frequencies, the faster one gives the faster series alone, and
            `steps` then counts their periods.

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
        return Forecast(self._source(request, freq), repl, rng)

    def _source(self, request: ForecastRequest, freq: str | None) -> Pool | Bridge:
        is_fast = _is_faster(freq, self.model.data)
        if self.faster is None:
            return self.pool(request)
        (fast, slow), nesting = self.model.data.samples, self.model.data.nesting
        steps = integer(request.steps, "steps", 1)
        # The faster periods from their data's end to that of the slower sample.
        gap = len(slow.endog) * nesting.ratio - nesting.offset - len(fast.endog)
        periods = max(-((gap - steps) // nesting.ratio), 1) if is_fast else steps
        lengths = gap + periods * nesting.ratio, periods
        parts = split_conditions(request.given, request.given_sd, fast, slow)
        months, quarters = (
            replace(request, steps=length, given=given, given_sd=sd)
            for length, (given, sd) in zip(lengths, parts, strict=True)
        )
        return Bridge(
            self.faster.pool(months),
            lambda bridged: self.pool(replace(quarters, bridged=bridged)),
            nesting,
            len(slow.names),
            [each.yes for each in self.faster.decided.difference],
            steps if is_fast else None,
        )

    def pool(self, request: ForecastRequest) -> Pool:
        if not self.decided.groups:  # only a pool from an older file has none
            request = replace(request, volatile_shocks=OldShocks)
        with advising_a_pool(), holding_warnings() as caught:
            members = [ConditionalForecast(system, request) for system in self.systems]
        _refuse_given_clocks(members[0])
        for category, message in dict.fromkeys(caught):
            warn(message, category)
        return Pool(members, self.decided.bounds)

    def apply(
        self, endog: MixedData, exog: Data | None = None, refit: bool = False
    ) -> Self:
        """The same parameters on another vintage of the data, revisions included.

        Parameters
        ----------
        endog : DataFrame, Series or array, or a list of dated ones
            The same series, as `AutoVARX` takes them. Periods before their first keep
            the values that they had.
        exog : DataFrame, Series or array, optional
            Exog for the same periods, if the model has any.
        refit : bool, default False
            Decide and fit everything again, on these data alone.

        Returns
        -------
        AutoVARXResults
            Results that forecast from the new data. Their `members` stay as fitted.

        Examples
        --------
        >>> auto = vr.AutoVARX(endog[:-4], lags=2).fit()
        >>> str(auto.apply(endog).forecast(1).index[0])
        '2009Q4'
        """
        with advising_a_pool():
            read = self.model.data.like if refit else self.model.data.updated
            data = read(endog, exog)
        if refit:
            return cast(Self, self.model.from_data(data, self.model.options).fit())
        warn_of_rebasing((self.original or self).model.data, data)
        return self.on(data)

    def on(self, data: PoolData) -> Self:
        model, original = (
            self.model.from_data(data, self.model.options),
            self.original or self,
        )
        faster = self.faster and self.faster.on(model.faster_model().data)
        with advising_a_pool():
            return type(self)(model, self.decided, self.own, faster, original)

    def vintage(self) -> PoolData:
        return self.model.data

    def source_until(self, periods: int) -> Pool | Bridge:
        steps = max(periods - len(self.model.definition.sample.endog), 1)
        return self._source(ForecastRequest(steps, volatility=True), None)

    def transform_of(self, name: str) -> Transform:
        sample = self.systems[0].sample
        return sample.transforms[sample.names.index(name)]

    def under_parameters_of(self, other: Self) -> Self:
        fits = zip(self.members.values(), other.members.values(), strict=False)
        if all(
            np.array_equal(np.asarray(a.params), np.asarray(b.params)) for a, b in fits
        ):
            return self
        frames = self.model.data.frames
        return other.apply(frames if self.faster else frames[0])

    def append(
        self, endog: MixedData, exog: Data | None = None, refit: bool = False
    ) -> AutoVARXResults[FrameT, SeriesT]:
        """New results whose sample has more rows at its end.

        Parameters
        ----------
        endog : DataFrame, Series or array, (rows, K)
            The periods that follow the sample, in the original units. With two
            frequencies, a list of dated tables, which may also fill the ragged end.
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
        if self.faster is not None:
            data = self.model.data.extended(endog)
        else:
            data = PoolData(
                self.model.definition.extended(cast(Data, endog), exog, refit)
            )
        model, longer = self.model.from_data(data, self.model.options), data.definition
        if refit:
            return model.fit()
        if self.faster is not None or self.original is not None:
            return self.on(data)
        with advising_a_pool():
            members = {name: _moved_on(fit, longer) for name, fit in self.own.items()}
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
        save_pool(
            path,
            (self.original or self).record(),
            self.model.data if self.original else None,
        )

    def record(self) -> PoolRecord:
        members = {name: each.record for name, each in self.own.items()}
        faster = self.faster.record() if self.faster else None
        return PoolRecord(
            self.model.data, self.model.options, self.decided, members, faster
        )

    def irf(self, *_: object, **__: object) -> NoReturn:
        raise InputError(
            "A pool has no impulse responses or decompositions, and its members shrink "
            "too hard for them. Use RidgeVARX(data, lags=...).fit(lam='inference')."
        )

    fevd = multipliers = historical_decomposition = connectedness = short_run = irf


def _refuse_given_clocks(member: ConditionalForecast) -> None:
    """Off its path, a clock would seem to have had a shock of any size."""
    sample, given_rows = member.sample, slice(-member.future.steps, None)
    ahead = np.where(member.is_bridged, np.nan, member.future.given)[given_rows]
    given = np.flatnonzero(~np.isnan(ahead).all(axis=0))
    if len(given) and (clocks := exactly_determined(sample.endog[:, given])):
        raise InputError(
            f"The past of {sample.names[given[clocks[0]]]} determines it exactly, so "
            "the model cannot say what another path would do. Leave it out of "
            f"{option('given')}."
        )


def _is_faster(freq: str | None, data: PoolData) -> bool:
    if freq is None:
        return False
    codes = {12: "M", 4: "Q", 1: "Y"}
    own = [codes.get(round(x.calendar.rows_a_year or 0), "") for x in data.samples]
    if (code := str(freq).upper().replace("A", "Y", 1)[:1]) not in own or not code:
        raise InputError(
            f"freq={freq!r} is not a frequency of the data. For longer periods, call "
            "aggregate on the forecast."
        )
    return len(own) == 2 and code == own[0]


def _on_vintage(fit: Fitted, whole: Sample) -> Fitted:
    own = whole.reordered([whole.names.index(name) for name in fit.names])
    return replace(fit, sample=own, original=fit)


def _moved_on(
    member: RidgeVARXResults[FrameT, SeriesT], longer: Definition
) -> RidgeVARXResults[FrameT, SeriesT]:
    """The member with the pool's later rows of its own series."""
    own, whole = member.model.definition, longer.sample
    places = [whole.names.index(name) for name in own.sample.names]
    sample = replace(whole.reordered(places), requests=own.sample.requests)
    sample = replace(sample, decided=own.sample.decided)
    return member.moved_to(own.of(sample, own.spec, longer.formula, is_window=True))
