"""The lasso that updates as each observation arrives."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge._checks import Array, choice, non_negative
from varx_ridge.analysis.fitted import locate_series
from varx_ridge.analysis.prediction import in_original_units
from varx_ridge.data.design import Design, build_design
from varx_ridge.data.extension import appended
from varx_ridge.data.formula import Formula
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.lasso import (
    choose,
    estimate_lasso,
    search_grid,
    solve_path,
    sparse_problem,
)
from varx_ridge.estimation.objectives import Problem
from varx_ridge.estimation.online import RULES, OnlineState, start_online
from varx_ridge.estimation.penalties import Custom, Penalty
from varx_ridge.estimation.ridge import solving
from varx_ridge.estimation.sparse_problem import l1_weights
from varx_ridge.estimation.splitters import Splits
from varx_ridge.models.base import VARXModel
from varx_ridge.models.lasso import LassoVARX, lasso_settings
from varx_ridge.models.lasso_results import LassoVARXResults
from varx_ridge.models.storage.saving import save_online
from varx_ridge.report.plots import lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class OnlineLassoVARX(VARXModel):
    """A lasso VARX whose penalty and coefficients follow each new observation.

    Takes the arguments of `RidgeVARX`, except `moving_mean`. The method is Nicholson
    and Yan's (2020).

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> data = sm.datasets.macrodata.load_pandas().data[["infl", "unemp"]]
    >>> online = OnlineLassoVARX(data[:150], lags=4).fit()
    >>> len(online.update(data[150:]).history)
    106
    """

    _updates = True

    def fit(
        self,
        *,
        lam: Any = None,
        rule: str = "gradient",
        rate: float = 0.1,
        penalty: Any = None,
    ) -> OnlineLasso:
        """Start from a batch fit.

        Parameters
        ----------
        lam : float, one float for each equation, str or splitter, optional
            The starting strength, or how to choose one for each equation, as in
            `LassoVARX.fit`. The default is rolling validation.
        rule : {"gradient", "newton", "fixed", "rolling"}
            How lam moves: against the slope of the newest squared error, taken
            relative to the series' variance; by a safeguarded Newton step; not at
            all; or to the best of the starting grid over a moving window.
        rate : float
            The factor on gradient steps in ln lam. Newton's Hessian gains 1 / rate.
        penalty : str or Penalty, optional
            As in `LassoVARX.fit`. Its scales are frozen at the start.
        """
        settings = lasso_settings(self, lam, penalty, by_equation=True)
        if choice(rule, "rule", RULES) == "rolling" and not isinstance(
            settings.lam, Splits
        ):
            raise InputError(
                "rule='rolling' needs validation errors. Leave lam out, or give a "
                "splitter."
            )
        if self._spec.moving_mean:
            raise InputError("The online lasso does not take moving_mean.")
        # A dummy that has not come on yet must be able to enter later.
        design = replace(
            self._design, excluded=self._design.layout.restrictions(self._spec.exclude)
        )
        with solving(design):
            sparse, start, scores = (
                sparse_problem(design.without_idle(), settings),
                settings.lam,
                None,
            )
            if isinstance(start, str | Splits):
                scores = search_grid(sparse, settings)
                start = choose(scores, settings)[0]
            start = np.broadcast_to(start, self.neqs)
            if not start.all():
                raise InputError("lam must be positive, since it moves on a log scale.")
            params = solve_path(sparse, start[None], settings.tol, exact=True)[0][0]
        whole = Problem(design, sparse.problem.penalty)
        state = start_online(
            whole, params, start, rule, non_negative(rate, "rate"), scores
        )
        return OnlineLasso(
            self, self._sample.settled(), self._formula, state, frozen_penalty(whole)
        )

    def _estimator(self, **options: Any) -> Callable[[Design], Estimate]:
        return partial(estimate_lasso, settings=lasso_settings(self, **options))

    def _fit_after(self, previous: Any, options: dict[str, Any]) -> tuple[Any, Any]:
        if previous is None:
            online = self.fit(**options)
            return online.results, online
        known, sample = len(previous._sample.endog), self._sample
        if sample.calendar.index[0] != previous._sample.calendar.index[0]:
            raise InputError(
                "The online lasso never forgets a row, so it takes no window."
            )
        if self._formula is not None:
            previous.update(self._formula.data.iloc[len(previous._formula.data) :])
        else:
            previous.update(
                sample.endog[known:], sample.exog[known:] if sample.exog_names else None
            )
        return previous.results, previous


class OnlineLasso:
    """The running fit that `OnlineLassoVARX.fit` returns. `update` changes it."""

    def __init__(
        self,
        model: OnlineLassoVARX,
        sample: Sample,
        formula: Formula | None,
        state: OnlineState,
        penalty: Penalty,
    ) -> None:
        self.model = model
        self._sample, self._formula, self._state, self._penalty = (
            sample,
            formula,
            state,
            penalty,
        )
        self._log: list[Array] = []  # blocks of (row, forecasts, lams)

    @property
    def lam(self) -> Any:
        """The present strength: a number for one series, else one for each."""
        lam = self._state.lam.copy()
        if len(lam) == 1:
            return float(lam[0])
        return pd.Series(lam, self._sample.columns) if self._sample.labelled else lam

    @property
    def params(self) -> Any:
        """The present coefficients (m, K)."""
        params, sample = self._state.params, self._sample
        return (
            pd.DataFrame(params, self.model.exog_names, sample.columns)
            if sample.labelled
            else params
        )

    @property
    def results(self) -> LassoVARXResults:
        """The present fit as ordinary results, which later updates leave alone."""
        model = LassoVARX._assemble(
            self._sample, self.model._spec, self._formula, is_window=True
        )
        state = self._state
        lam = float(state.lam[0]) if len(state.lam) == 1 else state.lam.copy()
        edf = np.array([len(active) for active in state.active], float)
        estimate = Estimate(
            model._design, state.params, lam, self._penalty, None, known_edf=edf
        )
        options = {"lam": lam, "penalty": self._penalty}
        return LassoVARXResults(model, model._fitted(estimate), options)

    @property
    def history(self) -> pd.DataFrame:
        """A row for each update and series: lam, forecast, outcome and error."""
        sample, neqs = self._sample, len(self._state.lam)
        log = self._whole_log
        rows = log[:, 0].astype(int)
        forecasts = in_original_units(sample, rows, log[:, 1 : 1 + neqs])
        index = pd.MultiIndex.from_product(
            [sample.calendar.index[rows], sample.names], names=["date", "series"]
        )
        columns = {
            "lam": log[:, 1 + neqs :],
            "forecast": forecasts,
            "actual": sample.endog[rows],
        }
        frame = index.to_frame(index=False).assign(
            **{k: v.ravel() for k, v in columns.items()}
        )
        return frame.assign(error=frame["actual"] - frame["forecast"])

    def to_frame(self) -> pd.DataFrame:
        """The same as `history`."""
        return self.history

    def update(self, endog: Any, exog: Any = None) -> OnlineLasso:
        """Take one or more new rows, in original units, and return this object.

        Rows that are rejected leave it as it was.
        """
        formula, layout = self._formula, self.model._design.layout
        if formula is not None:
            endog, exog, formula = formula.extended(endog, exog, self._sample.calendar)
        sample = appended(self._sample, endog, exog)
        if len(sample.endog) == len(self._sample.endog):
            raise InputError(
                "The new rows are incomplete, and missing='trim' leaves none of them."
            )
        design = build_design(
            sample, layout, self.model._design.excluded, first=len(self._sample.endog)
        )
        state = self._state.copy()
        log = np.empty((len(design.y), 1 + 2 * layout.neqs))
        for entry, row, x, y in zip(log, design.rows, design.x, design.y, strict=True):
            entry[0], entry[1:] = row, np.concatenate(state.update(x, y))
        self._sample, self._formula, self._state = sample, formula, state
        self._log.append(log)
        return self

    def forecast(self, steps: int = 1, exog: Any = None) -> Any:
        """A short form of ``results.forecast(steps, exog)``."""
        return self.results.forecast(steps, exog=exog)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the state and its history to one file, for `varx_ridge.load`."""
        save_online(
            path,
            self.model,
            self._sample,
            self._formula,
            self._state,
            self._penalty,
            self._whole_log,
        )

    @property
    def _whole_log(self) -> Array:
        return np.vstack([np.empty((0, 1 + 2 * len(self._state.lam))), *self._log])

    def plot(self, series: Any = None, **options: Any) -> Figure:
        """Each series' lam, forecasts and outcomes. Takes `ax`, `figsize`."""
        history, frames = self.history.set_index("date"), {}
        if history.empty:
            raise InputError("There is nothing to plot before the first update.")
        for k in locate_series(series, self._sample.columns, "series"):
            name = self._sample.names[k]
            own = history[history["series"] == name]
            frames[name], frames[f"lam of {name}"] = (
                own[["actual", "forecast"]],
                own[["lam"]],
            )
        return lines(frames, "Online lasso", log=list(frames)[1::2], **options)


def frozen_penalty(problem: Problem) -> Penalty:
    """A penalty that means the same on a longer sample, whose scales differ."""
    penalty = problem.penalty
    if not penalty._scale_free:
        return penalty
    weights = l1_weights(problem) ** 2
    return Custom(
        np.where(np.isfinite(weights), weights, 1.0).T,
        center=penalty.center,
        free=penalty.free,
        penalize_trend=penalty.penalize_trend,
    )
