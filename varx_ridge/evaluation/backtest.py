"""Pseudo-out-of-sample forecasts from a moving origin."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
from typing_extensions import Unpack

from varx_ridge._checks import (
    as_list,
    choice,
    fraction,
    integer,
    require_memory,
)
from varx_ridge._parallel import run_tasks
from varx_ridge._types import Array, BaselineName, Data, Date, FutureExog
from varx_ridge.data.layout import Layout
from varx_ridge.data.sample import Sample
from varx_ridge.errors import Caught, InputError
from varx_ridge.evaluation.baselines import BASELINES
from varx_ridge.evaluation.gathering import collecting, report_warnings
from varx_ridge.evaluation.scores import BacktestResults
from varx_ridge.models.base import VARXModel
from varx_ridge.models.definition import Definition
from varx_ridge.models.online import OnlineLassoVARX
from varx_ridge.models.options import FitKeywords
from varx_ridge.models.windows import AnyModel, WindowFits, window_fits


def backtest(
    model: AnyModel,
    *,
    start: Date | float | None = None,
    end: Date | float | None = None,
    steps: int = 1,
    window: int | None = None,
    retune: bool | int = True,
    future_exog: FutureExog = "realised",
    baselines: BaselineName | Sequence[BaselineName] | None = (
        "mean",
        "random_walk",
        "ar",
    ),
    alpha: float | None = 0.05,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **fit_options: Unpack[FitKeywords],
) -> BacktestResults:
    """Forecast from every origin, using only the data up to it.

    Parameters
    ----------
    model : RidgeVARX, LassoVARX or OnlineLassoVARX
    start, end : date, int or float, optional
        The first and last periods to forecast: dates, positions, or shares of the
        data. The default is the last third.
    steps : int
        The longest horizon.
    window : int, optional
        Fit to this many periods before each origin. The default is all of them.
    retune : bool or int
        Choose the penalty again at every origin, at only the first (False), or at
        every so many. Coefficients are estimated again at all.
    future_exog : {"realised", "last"}
        Take future exog as it turned out, or hold it at its last value.
    baselines : list of str
        Some of "mean", "random_walk", "ar" (the fit's own lags and seasons, by least
        squares), "varx" (least squares), "varx_aic" and "varx_bic" (with its endog
        and exog lag orders chosen, up to the fit's).
    alpha : float or None
        The level of the intervals whose coverage is counted.
    n_jobs, progress : optional
        joblib's workers, and whether to show a bar.
    **fit_options
        Passed to ``model.fit``, such as `lam`, `penalty` or `robust`.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from varx_ridge import RidgeVARX
    >>> data = sm.datasets.macrodata.load_pandas().data
    >>> model = RidgeVARX(data[["infl", "unemp", "tbilrate"]], lags=4)
    >>> backtest(model, start=190, steps=2).ratio("ar").shape
    (2, 3)
    """
    if not isinstance(model, VARXModel):
        raise InputError(
            "backtest takes a model that is not yet fitted, such as RidgeVARX(data)."
        )
    sample = model.definition.sample
    total = len(sample.endog)
    first = 2 * total // 3 if start is None else _period(sample, start, "start")
    last = total - 1 if end is None else min(_period(sample, end, "end"), total - 1)
    if not 0 < first <= last:
        raise InputError(
            f"start must come after the first period, {sample.calendar.label(0)}, and "
            f"no later than {sample.calendar.label(last)}."
        )
    if window is not None and integer(window, "window", 2) > first:
        raise InputError(
            f"window={window} is longer than the {first} periods before start."
        )
    plan = _Plan(
        model.definition,
        integer(steps, "steps", 1),
        last,
        window,
        choice(future_exog, "future_exog", get_args(FutureExog)),
        [choice(name, "A baseline", BASELINES) for name in as_list(baselines or ())],
        None if alpha is None else fraction(alpha, "alpha"),
        window_fits(model, fit_options),
    )
    targets = range(first, last + 1)
    size = len(targets) * steps * model.neqs * (4.0 + len(plan.baselines))
    require_memory(size, "The forecasts", "Ask for fewer steps or origins.")
    every = (
        len(targets)
        if retune is False
        else 1
        if retune is True
        else integer(retune, "retune", 1)
    )
    if isinstance(model, OnlineLassoVARX):  # one fit must run through all origins
        every = len(targets)
    blocks = [targets[i : i + every] for i in range(0, len(targets), every)]
    done = list(run_tasks(_run_block, plan, blocks, n_jobs, progress, "Origins"))
    origins = [origin for block, _ in done for origin in block]
    report_warnings(
        [caught for _, block in done for caught in block], len(origins), "origins"
    )
    forecasts = np.array([forecast for forecast, _ in origins])
    return BacktestResults(
        type(model).__name__,
        sample,
        np.array(targets),
        forecasts,
        plan.baselines,
        [lam for _, lam in origins],
        plan.alpha,
        plan.future_exog if sample.exog_names else None,
        window,
    )


def _period(sample: Sample, key: Date | float, name: str) -> int:
    if isinstance(key, float | np.floating):
        return round(fraction(key, name) * len(sample.endog))
    return sample.calendar.position(key, name)


@dataclass(frozen=True, eq=False)
class _Plan:
    model: Definition
    steps: int
    last: int
    window: int | None
    future_exog: FutureExog
    baselines: list[BaselineName]
    alpha: float | None
    start_fits: Callable[[], WindowFits]


def _run_block(
    plan: _Plan, targets: range
) -> tuple[list[tuple[Array, object]], Caught]:
    """Forecasts from origins that share the penalty tuned at the first of them.

    Each origin gives (mean, lower, upper, *baselines) by step and series, and its lam.
    """
    whole, fit = plan.model.sample, plan.start_fits()
    found: list[tuple[Array, object]] = []
    caught: Caught = []
    for target in targets:
        with collecting(caught, whole.calendar.label(target - 1)):
            model = plan.model.window(target - (plan.window or target), target)
            results = fit(model)
            layout = results.model.definition.design.layout
            exog, raw, steps = _future_exog(plan, model, layout, target)
            values = np.full((3 + len(plan.baselines), plan.steps, layout.neqs), np.nan)
            if steps:
                forecast = results.get_forecast(steps, exog)
                values[0, :steps] = np.asarray(forecast.predicted_mean)
                if plan.alpha is not None:
                    values[1:3, :steps] = np.split(
                        np.asarray(forecast.conf_int(plan.alpha)), 2, axis=1
                    )
                for place, name in enumerate(plan.baselines, 3):
                    values[place, :steps] = BASELINES[name](
                        model.sample, layout, steps, raw
                    )
        found.append((values, results.lam))
    return found, caught


def _future_exog(
    plan: _Plan, window: Definition, layout: Layout, target: int
) -> tuple[Data | None, Array, int]:
    """Exog as the model takes it and as an array, and the steps it allows."""
    whole, formula = plan.model.sample, plan.model.formula
    steps = min(plan.steps, plan.last + 1 - target)
    if not whole.exog_names:
        return None, np.empty((steps, 0)), steps
    rows = (
        np.arange(target, target + steps)
        if plan.future_exog == "realised"
        else np.full(steps, target - 1)
    )
    # No forecast can pass a period whose exog is missing.
    reach = layout.reach + max(each.order for each in window.sample.exog_transforms)
    first_lag = min(layout.exog_lags)
    if (
        np.isnan(whole.exog[max(target - reach, 0) : target]).any()
        or np.isnan(whole.endog[target - 1]).all()
    ):
        steps = 0
    elif (gaps := np.isnan(whole.exog[rows]).any(axis=1)).any():
        steps = min(int(gaps.argmax()) + first_lag, steps)
    rows = rows[:steps]
    if formula is None or not steps:
        return whole.exog[rows], whole.exog[rows], steps
    frame = formula.data.reindex(whole.calendar.index[rows]).set_axis(
        window.sample.calendar.future(steps)
    )
    assert window.formula is not None
    return frame, window.formula.future_exog(frame).to_numpy(), steps
