"""Connectedness over a moving window."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import integer
from varx_ridge._parallel import run_tasks
from varx_ridge._types import Array, Look, Names
from varx_ridge.analysis.labels import long_frame
from varx_ridge.analysis.structural.identification import Scheme
from varx_ridge.data.frames import locate_series
from varx_ridge.errors import Caught, InputError
from varx_ridge.evaluation.gathering import collecting, report_warnings
from varx_ridge.models.definition import Definition
from varx_ridge.models.options import FitKeywords
from varx_ridge.models.windows import AnyModel, WindowFits, window_fits
from varx_ridge.report.plots import lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class RollingConnectedness:
    """The results of `rolling_connectedness`, in percent, by each window's last date.

    Attributes
    ----------
    total : Series
    to_others, from_others, net : DataFrame
    """

    def __init__(
        self, values: Array, dates: pd.Index, columns: pd.Index, names: list[str]
    ) -> None:
        self._values, self._names = values, names
        self.to_others, self.from_others, self.net = (
            pd.DataFrame(values[..., i], dates.rename("date"), columns, copy=True)
            for i in range(3)
        )
        self.total = self.from_others.mean(axis=1).rename("total")

    def to_frame(self) -> pd.DataFrame:
        """A row for each date, series and direction."""
        axes = [
            pd.Index(self._names, name="series"),
            pd.Index(["to", "from", "net"], name="direction"),
        ]
        return long_frame([self.total.index, *axes], self._values)

    def plot(self, series: Names = None, **options: Unpack[Look]) -> Figure:
        """The total index or, for chosen series, their to, from and net."""
        if series is None:
            return lines({"Total connectedness (%)": self.total.to_frame()}, **options)
        frames = {
            self._names[k]: pd.DataFrame(
                self._values[:, k], self.total.index, ["to", "from", "net"]
            )
            for k in locate_series(series, self.net.columns, "series")
        }
        return lines(frames, "Directional connectedness (%)", **options)


def rolling_connectedness(
    model: AnyModel,
    window: int,
    periods: int = 10,
    *,
    step: int = 1,
    identification: Scheme = "generalized",
    n_jobs: int | None = None,
    progress: bool | None = None,
    **fit_options: Unpack[FitKeywords],
) -> RollingConnectedness:
    """Diebold and Yilmaz's index, from a fit to each window of the data.

    Parameters
    ----------
    model : RidgeVARX or LassoVARX
    window : int
        The periods in each window.
    periods, identification
        As in ``results.connectedness``.
    step : int
        The periods between windows. The last window ends with the data.
    n_jobs, progress : optional
        joblib's workers, and whether to show a bar.
    **fit_options
        Passed to ``model.fit``. Give `lam` and `penalty` to skip tuning.
    """
    sample = model.definition.sample
    if integer(window, "window", 2) > len(sample.endog):
        raise InputError(
            f"window={window} is longer than the data's {len(sample.endog)} periods."
        )
    stops = range(len(sample.endog), window - 1, -integer(step, "step", 1))[::-1]
    plan = _Plan(
        model.definition,
        window,
        periods,
        identification,
        window_fits(model, fit_options),
    )
    done = list(run_tasks(_one_window, plan, stops, n_jobs, progress, "Windows"))
    report_warnings(
        [each for _, caught in done for each in caught], len(stops), "windows"
    )
    dates = sample.calendar.index[np.array(stops) - 1]
    return RollingConnectedness(
        np.array([values for values, _ in done]), dates, sample.columns, sample.names
    )


class _Plan(NamedTuple):
    model: Definition
    window: int
    periods: int
    identification: Scheme
    start_fits: Callable[[], WindowFits]


def _one_window(plan: _Plan, stop: int) -> tuple[Array, Caught]:
    caught: Caught = []
    with collecting(caught, plan.model.sample.calendar.label(stop - 1)):
        results = plan.start_fits()(plan.model.window(stop - plan.window, stop))
        found = results.connectedness(plan.periods, identification=plan.identification)
    return np.column_stack([found.to_others, found.from_others, found.net]), caught
