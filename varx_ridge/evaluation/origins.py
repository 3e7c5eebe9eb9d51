"""The forecasts of a backtest at each origin, scored against what came."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varx_ridge._types import Array, BaselineName, Data, FutureExog, Keywords, Mask
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.data.properties.steps import count_moves
from varx_ridge.errors import Caught
from varx_ridge.evaluation.baselines import BASELINES
from varx_ridge.evaluation.gathering import collecting
from varx_ridge.inference.forecasting.marginals import crps
from varx_ridge.models.auto import AutoVARXResults
from varx_ridge.models.definition import Definition, PoolDefinition
from varx_ridge.models.windows import AnyPoolResults, AnyResults, WindowFits

_DRAWS = 2000  # the fewest that a forecast takes by default
_MIN_VALUES = 30  # enough for the baselines' lags and seasons
Cells = dict[str, Array]  # each (steps, K), NaN where there is no forecast


@dataclass(frozen=True)
class Target:
    """What is scored: the levels, or their growth or change over some periods."""

    growth: int | None = None
    change: int | None = None

    def of(self, forecast: Forecast[object]) -> Forecast[object]:
        if self.growth:
            return forecast.growth(self.growth)
        return forecast.change(self.change) if self.change else forecast

    def outcomes(self, levels: Array) -> Array:
        if not (periods := self.growth or self.change):
            return levels
        before = np.full(levels.shape, np.nan)
        before[periods:] = levels[:-periods]
        if self.change:
            return np.asarray(levels - before)
        return 100 * (levels / np.where(before > 0, before, np.nan) - 1)

    @property
    def name(self) -> str:
        kind = "per cent growth" if self.growth else "changes"
        periods = self.growth or self.change
        return (
            f"{kind} over {periods} period{'s' * (periods > 1)}"
            if periods
            else "levels"
        )


@dataclass(frozen=True, eq=False)
class Plan:
    model: Definition
    steps: int
    last: int
    window: int | None
    future_exog: FutureExog
    baselines: list[BaselineName]
    alpha: float | None
    target: Target
    forecast_options: Keywords
    start_fits: Callable[[], WindowFits]
    tune_every: int
    skipped: Mask

    @cached_property
    def outcomes(self) -> Array:
        return self.target.outcomes(self.model.sample.endog)

    @property
    def keys(self) -> list[str]:
        points = ["forecast", *self.baselines]
        if self.alpha is None:
            return points
        return [*points, "lower", "upper", "pit", *(f"crps {key}" for key in points)]


def run_block(plan: Plan, targets: range) -> tuple[list[tuple[Cells, object]], Caught]:
    """The cells and lam of a run of origins, whose first tunes from nothing."""
    whole, fit = plan.model.sample, plan.start_fits()
    found: list[tuple[Cells, object]] = []
    caught: Caught = []
    for place, target in enumerate(targets):
        reported = [] if plan.skipped[target - 1] else caught
        with collecting(reported, whole.calendar.label(target - 1)):
            start = target - (plan.window or target)
            model = _with_enough_values(plan.model, start, target)
            window = model.window(start, target)
            results = fit(window, place % plan.tune_every == 0)
            cells = _cells(plan, results, target)
        if isinstance(results, AutoVARXResults):
            found.append((cells, {name: x.lam for name, x in results.members.items()}))
        else:
            found.append((cells, results.lam))
    return found, caught


def _with_enough_values(model: Definition, start: int, stop: int) -> Definition:
    """A pool leaves out the series of which a window holds little, or no move."""
    if not isinstance(model, PoolDefinition):
        return model
    values = model.sample.endog[start:stop]
    counts = (~np.isnan(values)).sum(axis=0)
    is_kept = counts >= min(_MIN_VALUES, counts.max() / 2)
    is_kept &= count_moves(values[1:]) > 0
    if is_kept.all() or not is_kept.any():
        return model
    return model.reordered(np.flatnonzero(is_kept).tolist())


def _cells(plan: Plan, results: AnyResults | AnyPoolResults, target: int) -> Cells:
    fits = (
        results.members.values() if isinstance(results, AutoVARXResults) else [results]
    )
    models = [each.model.definition for each in fits]
    shape = plan.steps, len(plan.model.sample.names)
    cells: Cells = {key: np.full(shape, np.nan) for key in plan.keys}
    if not (steps := min(_steps_allowed(plan, model, target) for model in models)):
        return cells
    exog, raw = _future_exog(plan, models[0], target, steps)
    own = results.get_forecast(steps, exog, **plan.forecast_options).distribution
    sample = own.sample
    layout = max((x.design.layout for x in models), key=lambda x: x.k_ar)
    layout = replace(layout, names=tuple(sample.names))
    kept = pd.Index(plan.model.sample.names).get_indexer(pd.Index(sample.names))
    distributions = {"forecast": own} | {
        str(name): BASELINES[name](sample, layout, steps, raw)
        for name in plan.baselines
    }
    for key, distribution in distributions.items():
        forecast = plan.target.of(Forecast(distribution, _DRAWS, target))
        mean = forecast.distribution.mean
        found = {key: mean}
        if plan.alpha is not None:
            marginals, stop = forecast.marginals, target + steps
            came = plan.outcomes[stop - len(mean) : stop, kept]
            found[f"crps {key}"] = crps(marginals, came)
            if key == "forecast":
                shares = np.array([plan.alpha / 2, 1 - plan.alpha / 2])
                found["lower"], found["upper"] = marginals.quantiles(shares)
                found["pit"] = marginals.below(came)
        for name, values in found.items():
            cells[name][:steps, kept] = values[-steps:]
    return cells


def _exog_rows(plan: Plan, target: int, steps: int) -> np.ndarray:
    if plan.future_exog == "realised":
        return np.arange(target, target + steps)
    return np.full(steps, target - 1)


def _steps_allowed(plan: Plan, window: Definition, target: int) -> int:
    """No forecast can pass a period whose exog is missing."""
    whole, layout = plan.model.sample, window.design.layout
    steps = min(plan.steps, plan.last + 1 - target)
    if not whole.exog_names:
        return steps
    reach = layout.reach + max(each.order for each in window.sample.exog_transforms)
    lacks_exog = np.isnan(whole.exog[max(target - reach, 0) : target]).any()
    if lacks_exog or np.isnan(whole.endog[target - 1]).all():
        return 0
    gaps = np.isnan(whole.exog[_exog_rows(plan, target, steps)]).any(axis=1)
    return (
        min(int(gaps.argmax()) + min(layout.exog_lags), steps) if gaps.any() else steps
    )


def _future_exog(
    plan: Plan, window: Definition, target: int, steps: int
) -> tuple[Data | None, Array]:
    """Exog as the model takes it, and as an array."""
    whole, formula = plan.model.sample, plan.model.formula
    if not whole.exog_names:
        return None, np.empty((steps, 0))
    rows = _exog_rows(plan, target, steps)
    if formula is None:
        return whole.exog[rows], whole.exog[rows]
    frame = formula.data.reindex(whole.calendar.index[rows]).set_axis(
        window.sample.calendar.future(steps)
    )
    assert window.formula is not None
    return frame, window.formula.future_exog(frame).to_numpy()
