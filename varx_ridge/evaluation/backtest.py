"""Pseudo-out-of-sample forecasts from a moving origin."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import cast, get_args

import numpy as np
from typing_extensions import Unpack

from varx_ridge._checks import (
    as_list,
    choice,
    fraction,
    integer,
    is_bool,
    is_integer,
    is_number,
    require_memory,
    significance_level,
)
from varx_ridge._parallel import run_tasks
from varx_ridge._types import (
    BaselineName,
    ByName,
    Date,
    FutureExog,
    Keywords,
    Mask,
    MixedData,
)
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.date_rows import first_row, last_known_row, rows_within
from varx_ridge.errors import InputError
from varx_ridge.evaluation.baselines import BASELINES
from varx_ridge.evaluation.gathering import report_warnings
from varx_ridge.evaluation.labels import describe
from varx_ridge.evaluation.origins import Plan, Target, run_block
from varx_ridge.evaluation.scores import BacktestResults
from varx_ridge.evaluation.vintages import sample_origins, vintage_origins
from varx_ridge.models.auto import AutoVARX
from varx_ridge.models.base import VARXModel
from varx_ridge.models.online import OnlineLassoVARX
from varx_ridge.models.options import FitKeywords
from varx_ridge.models.pool_data import PoolData
from varx_ridge.models.windows import AnyModel, AnyPool, window_fits

_USUAL: tuple[BaselineName, ...] = ("mean", "random_walk", "ar")
_Skipped = Date | slice | Iterable[Date | slice]


def backtest(
    model: AnyModel | AnyPool,
    *,
    start: Date | float | None = None,
    end: Date | float | None = None,
    steps: int = 1,
    window: int | None = None,
    retune: bool | int = True,
    future_exog: FutureExog = "realised",
    baselines: BaselineName | Sequence[BaselineName] | None = _USUAL,
    alpha: float | None = 0.05,
    every: int = 1,
    skip: _Skipped | None = None,
    growth: int | None = None,
    change: int | None = None,
    volatility: bool | None = None,
    vintages: ByName[MixedData] | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **fit_options: Unpack[FitKeywords],
) -> BacktestResults:
    """Forecast from every origin, using only the data up to it.

    With two frequencies there is an origin in each high-frequency period, where series
    keep the publication lags of the sample's end. Horizon 0 is the current
    low-frequency period.

    Parameters
    ----------
    model : AutoVARX, RidgeVARX, LassoVARX or OnlineLassoVARX
        The model with all its data, not yet fitted.
    start, end : date, int or float, optional
        The first and last periods to forecast, both included: dates, positions, or
        shares of the data. A longer date, such as "2005" or 2005, counts whole. The
        default is the last third, or all that `vintages` reach.
    steps : int, default 1
        The longest horizon.
    window : int, optional
        Fit to this many periods before each origin. The default is all of them.
    retune : bool or int, default True
        Choose the penalty again at every origin, at only the first (False), or at every
        so many. Coefficients are estimated again at all. `AutoVARX` makes its decisions
        again whenever it tunes.
    future_exog : {"realised", "last"}, default "realised"
        Take future exog as it turned out, or hold it at its last value.
    baselines : list of str or None, default ("mean", "random_walk", "ar")
        The simple forecasts to compare with. Some of "mean", "random_walk",
        "seasonal_naive", "ar" (the fit's own lags and seasons, by least squares),
        "ar_diff" (the same in first differences), "varx" (least squares), "varx_aic"
        and "varx_bic" (with its endog and exog lag orders chosen, up to the fit's). For
        `AutoVARX`, "ar_diff" takes the place of "mean".
    alpha : float or None, default 0.05
        One minus the coverage of the intervals that are scored. None scores the point
        forecasts alone, which is quicker.
    every : int, default 1
        Use every so many of the origins.
    skip : date, slice or list of them, optional
        Periods to leave out, such as "2020" or ``slice("2020Q1", "2021Q2")``. Neither
        forecasts of them nor forecasts made in them are scored, listed or plotted. They
        stay in the data that are fitted.
    growth, change : int, optional
        Score per cent growth, or plain changes, over this many periods.
    volatility : bool, optional
        As in ``get_forecast``, whose default it keeps.
    vintages : dict, optional
        For `AutoVARX`: from a date to the data as they stood that day. Each is an
        origin, and the model's own data are the outcomes.
    n_jobs, progress : optional
        joblib's workers, and whether to show a bar. By default there is one worker, and
        a bar for slow work in a terminal or notebook.
    **fit_options
        Passed to ``model.fit``, such as `lam`, `penalty` or `robust`.

    Returns
    -------
    BacktestResults
        Every forecast, with its accuracy by horizon and series.

    Examples
    --------
    >>> run = vr.backtest(model, start="2008Q1", steps=2)
    >>> run.ratio("ar").shape
    (2, 3)
    """
    if not isinstance(model, VARXModel | AutoVARX):
        raise InputError(
            "backtest takes a model that is not yet fitted, such as RidgeVARX(data)."
        )
    sample = model.definition.sample
    total, calendar = len(sample.endog), sample.calendar
    data = model.data if isinstance(model, AutoVARX) else PoolData(model.definition)
    if vintages is not None and not isinstance(model, AutoVARX):
        raise InputError("vintages have ragged ends and revisions, so use AutoVARX.")
    first = 2 * total // 3 if vintages is None else window or 1
    last = total - 1
    if start is not None:
        first = _period(calendar, start, "start", first_row)
    if end is not None:
        last = min(_period(calendar, end, "end", last_known_row), last)
    if last < 1:
        raise InputError(
            f"end={end!r} must come after the first period, {calendar.label(0)}."
        )
    if not 0 < first <= last:
        raise InputError(
            f"start must come after the first period, {calendar.label(0)}, and "
            f"no later than {calendar.label(last)}."
        )
    if window is not None and integer(window, "window", 2) > first:
        raise InputError(
            f"window={window} is longer than the {first} periods before start."
        )
    if growth is not None and change is not None:
        raise InputError("Give growth or change, not both.")
    if baselines is _USUAL and isinstance(model, AutoVARX):
        baselines = ("ar_diff", "ar", "random_walk")
    forecast_options: Keywords = (
        {} if volatility is None else {"volatility": volatility}
    )
    every_so_many = int(retune) if is_bool(retune) else integer(retune, "retune", 1)
    nowcasts = data.faster is not None
    rows = range(first - 1 + nowcasts, last + nowcasts)
    found = (
        sample_origins(data, rows)
        if vintages is None
        else vintage_origins(data, vintages)
    )
    origins = [x for x in found if x.row in rows][:: integer(every, "every", 1)]
    if not origins:
        raise InputError(
            f"No origin has a period to forecast from {calendar.label(first)} to "
            f"{calendar.label(last)}. The model's data must reach past the vintages."
        )
    tune_every = every_so_many or len(origins)
    plan = Plan(
        data,
        integer(steps, "steps", 1),
        last,
        window,
        choice(future_exog, "future_exog", get_args(FutureExog)),
        [choice(name, "A baseline", BASELINES) for name in as_list(baselines or ())],
        None if alpha is None else significance_level(alpha),
        Target(
            None if growth is None else integer(growth, "growth", 1),
            None if change is None else integer(change, "change", 1),
        ),
        forecast_options,
        window_fits(model, fit_options),
        tune_every,
        _skipped(calendar, skip),
    )
    size = float(len(origins)) * steps * len(sample.names) * len(plan.keys)
    require_memory(size, "The forecasts", "Ask for fewer steps or origins.")
    scored = (x.row + plan.horizons for x in origins if not plan.skipped[x.row])
    if all(plan.skipped[each[each <= last]].all() for each in scored):
        raise InputError("skip leaves no period to score.")
    length = tune_every  # the origins that share a penalty go to one worker
    if isinstance(model, OnlineLassoVARX):
        length = len(origins)  # an online fit must run through all origins
    blocks = [origins[i : i + length] for i in range(0, len(origins), length)]
    counts = list(map(len, blocks))
    done = list(run_tasks(run_block, plan, blocks, n_jobs, progress, "Origins", counts))
    cells = [each for block, _ in done for each in block]
    report_warnings(
        [caught for _, block in done for caught in block], len(origins), "origins"
    )
    settings = {**fit_options, **forecast_options, "window": window}
    return BacktestResults(describe(model, settings), plan, origins, cells, every)


def _skipped(calendar: Calendar, skip: _Skipped | None) -> Mask:
    skipped = np.zeros(len(calendar.index), bool)
    for key in [] if skip is None else as_list(skip):
        skipped[rows_within(calendar, cast(Date, key), "skip")] = True
    return skipped


def _period(
    calendar: Calendar,
    key: Date | float,
    name: str,
    locate: Callable[[Calendar, Date, str], int],
) -> int:
    if is_number(key) and not is_integer(key):
        return round(fraction(key, name) * len(calendar.index))
    return locate(calendar, cast(Date, key), name)
