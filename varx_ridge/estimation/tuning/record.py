"""The record of a search for lam."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varx_ridge._parallel import threads_for
from varx_ridge._types import Array
from varx_ridge.estimation.tuning.objectives import Objective
from varx_ridge.estimation.tuning.search import Optimum, admissible_range, log_grid


@dataclass(frozen=True, eq=False)
class Curve:
    lams: Array
    scores: Array
    edf: Array  # the mean over equations


@dataclass(frozen=True, eq=False)
class Tuning:
    criterion: str
    edge: str | None
    note: str
    source: Curve | Callable[[], Curve]

    @property
    def method(self) -> str:
        """The criterion without a splitter's arguments. Files hold only the whole."""
        return self.criterion.partition("(")[0]

    @cached_property
    def curve(self) -> Curve:
        return self.source if isinstance(self.source, Curve) else self.source()


def trace_curve(objective: Objective, optimum: Optimum, factor: float) -> Curve:
    """The score along lam at the tuned shape. Users see lam times `factor`."""
    low, high = admissible_range(objective, optimum.values)
    low = min(max(low, optimum.lam / 1e4), optimum.lam)
    high = max(min(high, optimum.lam * 1e4), optimum.lam)
    grid = log_grid(low, high, 5)
    lams = np.sort(np.append(grid[~np.isclose(grid, optimum.lam, atol=0)], optimum.lam))
    with threads_for(objective.problem.design.x):
        fit = objective.problem.family.along(optimum.values)
        edf = np.array([fit(lam).df.mean() for lam in lams])
        return Curve(lams * factor, objective.along(optimum.values)(lams), edf)
