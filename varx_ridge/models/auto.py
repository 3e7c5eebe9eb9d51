"""The model that forecasts from data as they were downloaded."""

from __future__ import annotations

from dataclasses import replace
from typing import Generic, overload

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
    FrameT,
    Frequency,
    Labelled,
    Lags,
    Missing,
    PerSeries,
    SeriesT,
    Subset,
    Unlabelled,
)
from varx_ridge.data.decisions import Decisions, PoolOptions, decide
from varx_ridge.data.formula import parse_formula
from varx_ridge.data.sample import build_sample
from varx_ridge.data.specification import Specification
from varx_ridge.errors import InputError, advising_a_pool, warn
from varx_ridge.models.definition import Definition, PoolDefinition
from varx_ridge.models.fit_warnings import warn_of_clocks
from varx_ridge.models.members import Task, fit_member, member_tasks
from varx_ridge.models.results.auto import AutoVARXResults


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
        for category, message in dict(
            x for _, caught in done[::-1] for x in caught
        ).items():
            warn(message, category)
        members = {task.name: fit for task, (fit, _) in zip(tasks, done, strict=True)}
        return AutoVARXResults(self, decisions, members)  # type: ignore[arg-type]
