"""The model that forecasts from data as they were downloaded, and its results."""

from __future__ import annotations

from functools import partial
from typing import Generic, NoReturn, cast, overload

import numpy as np
import pandas as pd
from typing_extensions import Self, Unpack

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
from varx_ridge.analysis.forecasting.conditional import (
    ForecastRequest,
)
from varx_ridge.analysis.forecasting.distribution import PredictiveDistribution
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.analysis.structural.schemes.choice import Scheme
from varx_ridge.analysis.summary.pool import (
    bridge_summary,
    decision_table,
    pool_summary,
    transforms_of,
)
from varx_ridge.data.decisions import (
    PoolOptions,
)
from varx_ridge.data.formula import parse_formula
from varx_ridge.data.mixed import adjective, by_frequency, read_aggregation
from varx_ridge.data.specification import Specification
from varx_ridge.errors import (
    InputError,
    advising_a_pool,
    argument,
    listing,
)
from varx_ridge.models.definition import Definition
from varx_ridge.models.fit_warnings import warn_of_deterministic
from varx_ridge.models.fitted_pool import FittedPool, fit_pool, require_room
from varx_ridge.models.news import NewsMethods
from varx_ridge.models.pool_data import PoolData, warn_of_rebasing
from varx_ridge.models.ridge import RidgeVARXResults
from varx_ridge.models.storage.saving import save_pool
from varx_ridge.report.display import Displayed, facts
from varx_ridge.report.tables import Report


class AutoVARX(Displayed, Generic[FrameT, SeriesT]):
    """A forecast in one call: the average of ridge fits to levels and to differences.

    It decides logs, differences, seasons and lags, and its summary gives the reasons.

    Parameters
    ----------
    endog : DataFrame, Series or array, (T, K), or a list of dated ones
        The series as published: levels, rates, or anything else. A list may hold two
        frequencies, as in ``[monthly, quarterly]``, each with its own dates and ragged
        end. So may one frame whose low-frequency series are blank between their
        periods. Daily and weekly series then enter by whole months.
    exog : DataFrame, Series or array, (T, k), optional
        Exogenous series, aligned with `endog` by date. Forecasts need their future
        values.
    lags : int or list of int, optional
        The lags of `endog`: 4 means lags 1 to 4, and a list just those. By default a
        year's, or fewer where observations are few or series many. With two frequencies
        these are lags of the lower one.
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
        With two frequencies, how months make up a quarter, or quarters a year: for all
        the high-frequency series, or as in ``{"sales": "sum"}``. Days make up a month
        in the same way. The default is the mean.
    missing : {"drop", "trim", "raise"}, default "drop"
        "drop" leaves out each observation that touches a gap, and nowcasts a ragged
        end. A series that starts late or stops early costs the others none of their
        history. "trim" cuts ragged ends, and "raise" refuses any gap.
    dates, freq : optional
        Dates for the observations, and their frequency where it cannot be inferred.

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
        tables = endog if isinstance(endog, list | tuple) else [endog]
        require_room(sum(sum(getattr(x, "shape", ())[1:2]) for x in tables))
        spec = Specification(0, exog_lags, "c", False, False, {})
        frames = by_frequency(endog, aggregation) if dates is None else None
        how = read_aggregation(aggregation, frames)
        with advising_a_pool():
            self.data = PoolData.read(
                endog, exog, frames, how, spec, missing, dates, freq
            )
            self.definition.require_one_constant()
            sample = self.data.samples[0]
            warn_of_deterministic(sample)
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
        """Decide logs, differences, seasons and lags, and fit the models to average.

        Parameters
        ----------
        n_jobs, progress : optional
            joblib's workers for the members, and whether to show a bar. By default
            there is one worker, and a bar for slow work in a terminal or notebook.

        Returns
        -------
        AutoVARXResults
            The fits, with their average forecast and the reason for each decision.

        Examples
        --------
        >>> auto = vr.AutoVARX(data[["realgdp", "cpi"]], lags=2).fit()
        >>> list(auto.members)
        ['levels', 'differences']
        """
        return AutoVARXResults(
            fit_pool(self.data, self.options, n_jobs, progress), self
        )

    def _overview(self) -> Report:
        rows: dict[str, object] = {}
        for frame, sample in zip(self.data.frames, self.data.samples, strict=True):
            kind = (
                f"{adjective(sample).capitalize()} series"
                if self.data.faster
                else "Series"
            )
            first, last = map(sample.calendar.label, (0, -1))
            rows[kind] = f"{listing(frame.columns)} ({first} to {last})"
        rows["Exog"] = listing(self.definition.sample.exog_names)
        return facts(
            "AutoVARX", rows, "fit() decides logs, differences, seasons and lags."
        )


class AutoVARXResults(Displayed, NewsMethods, Generic[FrameT, SeriesT]):
    """The results of `AutoVARX.fit`.

    Attributes
    ----------
    model : AutoVARX
    """

    def __init__(
        self, pool: FittedPool, model: AutoVARX[FrameT, SeriesT] | None = None
    ) -> None:
        self.pool, self.model = pool, model or AutoVARX.__new__(AutoVARX)
        self.model.data, self.model.options = pool.data, pool.options

    @property
    def members(self) -> dict[str, RidgeVARXResults[FrameT, SeriesT]]:
        """The ordinary ridge results that are averaged, by name.

        "levels" and "differences" have equal weights. Series that cover a shorter span
        than the others have fits of their own, named "levels 2" and so on. With two
        frequencies, the high-frequency fits are "monthly levels" and so on.
        """
        return cast("dict[str, RidgeVARXResults[FrameT, SeriesT]]", self.pool.members)

    @property
    def decisions(self) -> pd.DataFrame:
        """For each series, exog too: whether it is logged and differenced, and why."""
        return decision_table(self.model.definition.sample, self.pool.decided)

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
        pool, data = self.pool.original or self.pool, self.pool.data
        if pool.faster is not None:
            both = [(x.decided, x.systems) for x in (pool.faster, pool)]
            report = bridge_summary(both, data.aggregation, data.notes)
        else:
            restricted = [name for name, each in self.exclusions.items() if each]
            report = pool_summary(pool.decided, pool.systems, restricted)
            report = Report(report.tables, [*data.notes, *report.notes])
        if pool is self.pool:
            return report
        end = data.samples[0].calendar.label(-1)
        note = f"Forecasts use another vintage of the data, which ends in {end}."
        return Report(report.tables, [note, *report.notes])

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
        identification: Scheme | None = None,
        freq: str | None = None,
    ) -> Forecast[FrameT]:
        """The members' mean forecast, with an equal share of each one's draws.

        Logged series are averaged in logs.

        Parameters
        ----------
        steps : int
            How many periods to forecast. With two frequencies they are those of the
            lower, after the last that has any data. ``nowcast()`` gives those before.
        exog : DataFrame or array, (steps, k), optional
            Future exog, if the model has any, matched by name and date.
        given, given_sd : optional
            Future values of some series, and standard deviations that make them soft,
            as in `RidgeVARXResults.get_forecast`. Each series is given in its own
            frequency, and a monthly one may be dated by quarter instead.
        estimation_error : bool, default True
            Whether intervals and draws allow for the error in the coefficients.
        volatility : bool, default True
            Draw shocks from the residuals, scaled to current volatility. False draws
            normal ones with a constant variance.
        repl, rng : optional
            The number of draws behind the intervals and their seed, as in
            `RidgeVARXResults.get_forecast`.
        shocks : name or list of names, optional
            Let only these structural shocks meet `given`: a policy scenario. It is the
            baseline forecast plus their effect in a VAR of the levels under
            ``lam="inference"``, and needs data of one frequency.
        identification : str or scheme, optional
            What identifies them, as in `RidgeVARXResults.irf`. The default is Cholesky.
        freq : {"M", "Q", "Y"}, optional
            With two frequencies, the higher one gives its own series alone, and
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
        request = ForecastRequest(
            steps, exog, given, given_sd, estimation_error, volatility
        )
        is_fast = _is_faster(freq, self.pool.data)
        source: PredictiveDistribution = (
            self.pool.source(request, is_fast)
            if shocks is None and identification is None
            else self.pool.policy_scenario(request, shocks, identification)
        )
        baseline = partial(self.pool.source, request.baseline(), is_fast)
        return Forecast(source, repl, rng, baseline=None if given is None else baseline)

    def apply(
        self, endog: MixedData, exog: Data | None = None, refit: bool = False
    ) -> Self:
        """The same parameters on another vintage of the data, revisions included.

        Parameters
        ----------
        endog : DataFrame, Series or array, or a list of dated ones
            The same series, as `AutoVARX` takes them. Periods before their first keep
            the values that they had. A logged series may have a new base year.
        exog : DataFrame, Series or array, optional
            Exog for the same periods, if the model has any.
        refit : bool, default False
            Decide and fit everything again, on these data alone.

        Returns
        -------
        AutoVARXResults
            Results that forecast from the new data. Their `members` stay as fitted,
            but for their units.

        Examples
        --------
        >>> auto = vr.AutoVARX(endog[:-4], lags=2).fit()
        >>> str(auto.apply(endog).forecast(1).index[0])
        '2009Q4'
        """
        with advising_a_pool():
            data = self.model.data.like(endog, exog)
        if refit:
            return type(self)(fit_pool(data, self.pool.options, None, None))
        pool = self.pool.in_units_of(data)
        with advising_a_pool():
            data = pool.data.updated(data)
        warn_of_rebasing((pool.original or pool).data, data)
        return type(self)(pool.on(data))

    def append(
        self, endog: MixedData, exog: Data | None = None, refit: bool = False
    ) -> AutoVARXResults[FrameT, SeriesT]:
        """New results whose sample has more observations at its end.

        Parameters
        ----------
        endog : DataFrame, Series or array, (periods, K)
            The periods that follow the sample, in the original units. With two
            frequencies, a list of dated tables, which may also fill the ragged end.
        exog : DataFrame, Series or array, (periods, k), optional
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
        if self.pool.faster is not None:
            data = self.pool.data.extended(endog)
        else:
            data = PoolData(
                self.model.definition.extended(cast(Data, endog), exog, refit)
            )
        if refit:
            return AutoVARXResults(fit_pool(data, self.pool.options, None, None))
        return AutoVARXResults(self.pool.moved_on(data))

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
        vintage = self.pool.data if self.pool.original else None
        save_pool(path, (self.pool.original or self.pool).record, vintage)

    def irf(self, *_: object, **__: object) -> NoReturn:
        raise InputError(
            "AutoVARX has no impulse responses or decompositions, and its members "
            "shrink too hard for them. Use RidgeVARX(data, "
            "lags=...).fit(lam='inference')."
        )

    fevd = multipliers = historical_decomposition = connectedness = short_run = irf

    def _overview(self) -> Report:
        first = self.summary().tables
        note = "summary() explains each decision, and get_forecast() forecasts."
        return Report(first[::3], [note])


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
