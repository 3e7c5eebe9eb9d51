"""The forecasts of a backtest at each origin, scored against what came."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varx_ridge._types import Array, BaselineName, Data, FutureExog, Keywords, Mask
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import Caught
from varx_ridge.evaluation.baselines import BASELINES
from varx_ridge.evaluation.gathering import collecting
from varx_ridge.evaluation.vintages import Origin, known_at
from varx_ridge.inference.forecasting.marginals import crps
from varx_ridge.models.auto import AutoVARXResults
from varx_ridge.models.definition import Definition
from varx_ridge.models.pool_data import PoolData, warn_of_rebasing
from varx_ridge.models.windows import AnyPoolResults, AnyResults, WindowFits

_DRAWS = 2000  # the fewest that a forecast takes by default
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
    data: PoolData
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

    @property
    def model(self) -> Definition:
        return self.data.definition

    @property
    def nowcasts(self) -> int:
        """1 with two frequencies, where the period under way is horizon 0."""
        return int(self.data.faster is not None)

    @property
    def horizons(self) -> pd.Index:
        return pd.RangeIndex(1 - self.nowcasts, self.steps + 1, name="horizon")

    @cached_property
    def outcomes(self) -> Array:
        return self.target.outcomes(self.model.sample.endog)

    @property
    def keys(self) -> list[str]:
        points = ["forecast", *self.baselines]
        if self.alpha is None:
            return points
        return [*points, "lower", "upper", "pit", *(f"crps {key}" for key in points)]


def run_block(
    plan: Plan, origins: Sequence[Origin]
) -> tuple[list[tuple[Cells, object]], Caught]:
    """The cells and lam of a run of origins, whose first tunes from nothing."""
    fit = plan.start_fits()
    found: list[tuple[Cells, object]] = []
    caught: Caught = []
    for place, origin in enumerate(origins):
        reported = [] if plan.skipped[origin.row] else caught
        with collecting(reported, date_label(origin.label)):
            window = known_at(plan.data, origin, plan.window)
            if origin.vintage is not None and not plan.target.growth:
                assert isinstance(window, PoolData)
                warn_of_rebasing(plan.data, window, "Score it with growth=.")
            results = fit(window, place % plan.tune_every == 0)
            cells = _cells(plan, results, origin.row + 1)
        if isinstance(results, AutoVARXResults):
            found.append((cells, {name: x.lam for name, x in results.members.items()}))
        else:
            found.append((cells, results.lam))
    return found, caught


def _cells(plan: Plan, results: AnyResults | AnyPoolResults, target: int) -> Cells:
    """`target` is the row of horizon 1."""
    is_pool = isinstance(results, AutoVARXResults)
    fits = results.pool.own.values() if is_pool else [results]  # type: ignore[union-attr]
    models = [each.model.definition for each in fits]
    shape = len(plan.horizons), len(plan.model.sample.names)
    cells: Cells = {key: np.full(shape, np.nan) for key in plan.keys}
    steps = min(_steps_allowed(plan, model, target) for model in models)
    if not (rows := steps + plan.nowcasts):
        return cells
    exog, raw = _future_exog(plan, models[0], target, steps)
    ahead, first = max(steps, 1) + plan.nowcasts, target - plan.nowcasts
    end = results.model.definition.sample.calendar.index[-1:]
    # How many of the rows that are scored have begun: 0 or 1, or less after a gap.
    begun = plan.model.sample.calendar.index.get_indexer(end)[0] + 1 - first
    begun = int(begun) if plan.nowcasts else 0
    forecast = results.get_forecast(ahead - begun, exog, **plan.forecast_options)
    sample = (own := forecast.distribution).sample
    layout = max((x.design.layout for x in models), key=lambda x: x.k_ar)
    layout = replace(layout, names=tuple(sample.names))
    # The baselines know the periods that are over, and nothing of the one under way.
    past, length = (sample[:-1], ahead) if begun > 0 else (sample, ahead - begun)
    distributions = {"forecast": own} | {
        str(name): BASELINES[name](past, layout, length, raw) for name in plan.baselines
    }
    places = pd.Index(plan.model.sample.names).get_indexer(pd.Index(sample.names))
    outcomes = np.full((ahead, len(places)), np.nan)
    outcomes[:rows] = plan.outcomes[first : first + rows, places]
    is_open = np.tile(places >= 0, (ahead, 1))  # a vintage may have other series too
    is_open[: max(begun, 0)] &= np.isnan(sample.endog[-1])
    step, series = np.nonzero(is_open[:rows])
    for key, distribution in distributions.items():
        forecast = plan.target.of(Forecast(distribution, _DRAWS, target))
        mean = forecast.distribution.mean
        found = {key: mean}
        if plan.alpha is not None:
            marginals, came = forecast.marginals, np.full(mean.shape, np.nan)
            came[-ahead:] = outcomes[-len(mean) :]
            found[f"crps {key}"] = crps(marginals, came)
            if key == "forecast":
                shares = np.array([plan.alpha / 2, 1 - plan.alpha / 2])
                found["lower"], found["upper"] = marginals.quantiles(shares)
                found["pit"] = marginals.below(came)
        for name, values in found.items():
            cells[name][step, places[series]] = values[step - ahead, series]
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
