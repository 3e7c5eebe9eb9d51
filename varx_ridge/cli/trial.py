"""The origins of the report's backtest."""

import math
from dataclasses import dataclass

import numpy as np

from varx_ridge._types import Keywords
from varx_ridge.errors import listing
from varx_ridge.estimation.weights.outliers import extreme_rows
from varx_ridge.models.definition import Definition


@dataclass(frozen=True)
class BacktestPlan:
    keywords: Keywords  # for `backtest`; positions count from the end
    note: str


def plan_backtest(
    models: list[Definition], origins: int, steps: int, ratio: int = 1
) -> BacktestPlan:
    """Origins spread over the last third of the data, clear of outliers.

    The latest few would all lie in one episode. And least squares is erratic while an
    outlier is among its lags, so that any model beats it there. With two
    frequencies, a period has `ratio` origins.
    """
    calendar, rows = models[0].sample.calendar, models[0].design.rows
    total, span = len(calendar.index), int(rows[-1] + 1 - rows[2 * len(rows) // 3])
    every, seasons = max(span // origins, 1), calendar.seasons()
    while seasons and math.gcd(every, seasons[0]) > 1:
        every -= 1  # or the origins would miss some seasons
    start = int(rows[-1]) - every * (origins - 1)
    steps = min(steps, max(every * origins // 2, 1))
    note = f"The origins are {every} periods apart, in the last third of the data. "
    note *= every > 1 and ratio == 1
    every = every * ratio + (ratio > 1)  # one more, so that each month has its turn
    keywords = dict[str, object](start=start - total, steps=steps, every=every)
    is_skipped = np.zeros(total, bool)
    for model in models:
        for row in model.design.rows[extreme_rows(model.design)]:
            is_skipped[row : row + model.design.layout.k_ar + 1] = True
    edges = np.flatnonzero(np.diff(is_skipped, prepend=False, append=False))
    runs = [(a, b - 1) for a, b in edges.reshape(-1, 2).tolist() if b >= start]
    if runs:
        keywords["skip"] = [slice(a - total, b - total) for a, b in runs]
        dates = listing(f"{calendar.label(a)} to {calendar.label(b)}" for a, b in runs)
        note += (
            f"Forecasts of {dates}, or made then, are left out: extreme values there, "
            "or among the lags, would decide the comparison. "
        )
    return BacktestPlan(keywords, note)
