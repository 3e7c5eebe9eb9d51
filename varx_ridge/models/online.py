"""The lasso that updates as each observation arrives."""

from __future__ import annotations

from typing import TYPE_CHECKING, Generic, get_args, overload

import numpy as np
import pandas as pd
from typing_extensions import Self, Unpack

from varx_ridge._checks import choice, non_negative
from varx_ridge._notes import Note, named
from varx_ridge._types import (
    Array,
    Data,
    Dates,
    File,
    FrameT,
    Labelled,
    Look,
    ModelOptions,
    Names,
    Rule,
    SeriesT,
    Unlabelled,
)
from varx_ridge.analysis.forecasting.prediction import in_original_units
from varx_ridge.analysis.labels import Labels
from varx_ridge.data.design import build_design
from varx_ridge.data.formula import Formula
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError, listing
from varx_ridge.estimation.lasso.fitting import (
    LassoEstimate,
    choose,
    search_grid,
    solve_path,
    sparse_problem,
)
from varx_ridge.estimation.lasso.online import OnlineState, start_online
from varx_ridge.estimation.lasso.sparse_problem import l1_weights
from varx_ridge.estimation.penalties.base import Penalty, common_settings
from varx_ridge.estimation.penalties.names import PenaltyLike
from varx_ridge.estimation.penalties.simple import Custom
from varx_ridge.estimation.tuning.problem import Problem, solving
from varx_ridge.estimation.tuning.splitters import Splits
from varx_ridge.inference.uncertainty.lasso import LassoUncertainty
from varx_ridge.models.base import VARXModel
from varx_ridge.models.definition import Definition, with_later_rows
from varx_ridge.models.lasso import LassoVARX, LassoVARXResults
from varx_ridge.models.options import LassoLam, LassoOptions
from varx_ridge.models.storage.saving import save_online
from varx_ridge.report.display import Displayed, facts
from varx_ridge.report.plots import lines
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class OnlineLassoVARX(VARXModel[FrameT, SeriesT]):
    """A lasso VARX whose penalty and coefficients follow each new observation.

    The method is Nicholson and Yan's (2020).

    Parameters
    ----------
    endog : DataFrame, Series or array, (T, K)
        The series so far. Later observations go to `OnlineLasso.update`.
    exog : DataFrame, Series or array, (T, k), optional
        Exogenous series, aligned with `endog` by date.
    lags : int or list of int, default 1
        4 means lags 1 to 4, and a list just those.
    exog_lags, trend, seasonal, transform, exclude : optional
        The rest of the specification, as in `RidgeVARX`.
    missing, dates, freq : optional
        How to treat gaps, and the observations' dates, as in `RidgeVARX`.
    moving_mean : bool, default False
        Must stay False: the online lasso has no drifting intercepts.

    Examples
    --------
    >>> online = vr.OnlineLassoVARX(endog[:-8], lags=2).fit()
    >>> len(online.update(endog[-8:]).history)  # 8 quarters of 3 series
    24
    """

    default_options = LassoOptions()

    if TYPE_CHECKING:  # labelled data give pandas results, and arrays give arrays
        # fmt: off
        @overload
        def __init__(self: OnlineLassoVARX[pd.DataFrame, pd.Series], endog: Labelled,
                     exog: Data | None = None, **options: Unpack[ModelOptions]): ...
        @overload
        def __init__(self: OnlineLassoVARX[Array, Array], endog: Unlabelled,
                     exog: Data | None = None, **options: Unpack[ModelOptions]): ...
        @overload
        def __init__(self, endog: Data, exog: Data | None = None, *,
                     dates: Dates, **options: Unpack[ModelOptions]): ...
        def __init__(self, *args: object, **options: object): ...
        # fmt: on

    def fit(
        self,
        *,
        lam: LassoLam | None = None,
        rule: Rule = "gradient",
        rate: float = 0.1,
        penalty: PenaltyLike | None = None,
    ) -> OnlineLasso[FrameT, SeriesT]:
        """Start from a batch fit to the model's data.

        Parameters
        ----------
        lam : float, one float for each equation, str or splitter, optional
            The starting strength, or how to choose one for each equation, as in
            `LassoVARX.fit`. The default is rolling validation.
        rule : str, default "gradient"
            How lam moves. "gradient" goes against the slope of the newest squared
            error, taken relative to the series' variance. "newton" takes a safeguarded
            Newton step. "fixed" does not move. "rolling" goes to the best of the
            starting grid over a moving window.
        rate : float, default 0.1
            The factor on gradient steps in ln lam. Newton's Hessian gains 1 / rate.
        penalty : str or Penalty, optional
            As in `LassoVARX.fit`. Its scales are frozen at the start.

        Returns
        -------
        OnlineLasso
            The running fit, whose `update` takes new observations.

        Examples
        --------
        >>> online = vr.OnlineLassoVARX(endog, lags=2).fit(lam=5.0, rule="fixed")
        >>> online.lam.round(1).tolist()
        [5.0, 5.0, 5.0]
        """
        model = self.definition
        settings = LassoOptions(lam, penalty, by_equation=True).settings(model)
        is_rolling = choice(rule, "rule", get_args(Rule)) == "rolling"
        if is_rolling and not isinstance(settings.lam, Splits):
            raise InputError(
                "rule='rolling' needs validation errors. Leave lam out, or give a "
                "splitter."
            )
        if model.spec.moving_mean:
            raise InputError("The online lasso does not take moving_mean.")
        # A dummy that has not come on yet must be able to enter later.
        design = model.spec.design(model.sample)
        with solving(design):
            sparse = sparse_problem(design.without_idle(), settings)
            start, scores = settings.lam, None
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
            self, model.sample.settled(), model.formula, state, _frozen_penalty(whole)
        )


class OnlineLasso(Displayed, Generic[FrameT, SeriesT]):
    """The running fit that `OnlineLassoVARX.fit` returns. `update` changes it."""

    def __init__(
        self,
        model: OnlineLassoVARX[FrameT, SeriesT],
        sample: Sample,
        formula: Formula | None,
        state: OnlineState,
        penalty: Penalty,
        log: Array | None = None,
    ) -> None:
        self.model, self._sample, self._formula = model, sample, formula
        self._state, self._penalty = state, penalty
        # Blocks of (row, forecasts, lams).
        self._log = [np.empty((0, 1 + 2 * model.neqs)) if log is None else log]

    @property
    def lam(self) -> float | SeriesT:
        """The present strength: a number for one series, else one for each."""
        lam = self._state.lam
        return float(lam[0]) if len(lam) == 1 else self._labels.series(lam)

    @property
    def params(self) -> FrameT:
        """The present coefficients (m, K)."""
        return self._labels.frame(self._state.params, self.model.exog_names)

    @property
    def results(self) -> LassoVARXResults[FrameT, SeriesT]:
        """The present fit as ordinary results, which later updates leave alone."""
        state, spec = self._state, self.model.definition.spec
        now = Definition.of(self._sample, spec, self._formula, is_window=True)
        lam = float(state.lam[0]) if len(state.lam) == 1 else state.lam.copy()
        edf = np.array([len(active) for active in state.active], float)
        estimate = LassoEstimate(
            now.design, state.params, lam, self._penalty, known_edf=edf
        )
        model = LassoVARX[FrameT, SeriesT].from_definition(now)
        fitted = now.fitted(LassoUncertainty(estimate))
        return LassoVARXResults(model, fitted, LassoOptions(lam, self._penalty))

    @property
    def history(self) -> pd.DataFrame:
        """A row for each update and series: lam, forecast, outcome and error."""
        sample, neqs = self._sample, len(self._state.lam)
        log = np.vstack(self._log)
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
        """The record of the updates, the same as `history`.

        Returns
        -------
        DataFrame
            A row for each update and series, with the columns date, series, lam,
            forecast (one step ahead), actual and error, in the original units.

        Examples
        --------
        >>> online = vr.OnlineLassoVARX(endog[:-8], lags=2).fit(lam=5.0)
        >>> online.update(endog[-8:]).to_frame().columns.tolist()
        ['date', 'series', 'lam', 'forecast', 'actual', 'error']
        """
        return self.history

    def update(self, endog: Data, exog: Data | None = None) -> Self:
        """Take new observations, and move lam and the coefficients with each.

        Observations that are rejected leave the fit as it was.

        Parameters
        ----------
        endog : DataFrame, Series or array, (periods, K)
            The periods that follow the data so far, in the original units.
        exog : DataFrame, Series or array, (periods, k), optional
            Exog for the same periods, if the model has any.

        Returns
        -------
        OnlineLasso
            This object, changed in place.

        Examples
        --------
        >>> online = vr.OnlineLassoVARX(endog[:-8], lags=2).fit(lam=5.0)
        >>> str(online.update(endog[-8:-4]).results.dates[-1])
        '2008Q3'
        """
        start = self.model.definition.design
        sample, formula = with_later_rows(self._sample, self._formula, endog, exog)
        if len(sample.endog) == len(self._sample.endog):
            raise InputError(
                "The new rows are incomplete, and missing='trim' leaves none of them."
            )
        design = build_design(
            sample, start.layout, start.excluded, first=len(self._sample.endog)
        )
        state = self._state.copy()
        log = np.empty((len(design.y), 1 + 2 * self.model.neqs))
        for entry, row, x, y in zip(log, design.rows, design.x, design.y, strict=True):
            entry[0], entry[1:] = row, np.concatenate(state.update(x, y))
        self._sample, self._formula, self._state = sample, formula, state
        self._log.append(log)
        return self

    def forecast(self, steps: int = 1, exog: Data | None = None) -> FrameT:
        """Forecast from the present fit: short for ``results.forecast(steps, exog)``.

        Parameters
        ----------
        steps : int, default 1
            How many periods to forecast.
        exog : DataFrame or array, (steps, k), optional
            Future exog, if the model has any, matched by name and date.

        Returns
        -------
        DataFrame or ndarray, (steps, K)
            Point forecasts by date, in the original units.

        Examples
        --------
        >>> online = vr.OnlineLassoVARX(endog[:-8], lags=2).fit(lam=5.0)
        >>> online.forecast(4).shape
        (4, 3)
        """
        return self.results.forecast(steps, exog=exog)

    def save(self, path: File) -> None:
        """Write the state and its history to one file, for `varx_ridge.load`.

        Parameters
        ----------
        path : str, Path or binary file
            Where to write. An existing file is replaced.

        Examples
        --------
        >>> online = vr.OnlineLassoVARX(endog[:-8], lags=2).fit(lam=5.0)
        >>> online.save("online.varx")
        >>> resumed = vr.load("online.varx").update(endog[-8:])
        """
        now = self._sample, self._formula, self._state, self._penalty
        save_online(path, self.model.definition, *now, np.vstack(self._log))

    def plot(self, series: Names = None, **options: Unpack[Look]) -> Figure:
        """Plot each series' lam, forecasts and outcomes over the updates so far.

        Parameters
        ----------
        series : name or list of names, optional
            The series to show. The default is all.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names), `start` and `end` (the dates to show), and matplotlib's
            keywords for the lines, such as `color`.

        Returns
        -------
        matplotlib.figure.Figure
            Two panels for each series.

        Examples
        --------
        >>> online = vr.OnlineLassoVARX(endog[:-8], lags=2).fit(lam=5.0)
        >>> figure = online.update(endog[-8:]).plot("infl")
        """
        history, frames = self.history.set_index("date"), {}
        if history.empty:
            raise InputError("There is nothing to plot before the first update.")
        for k in self._sample.locate(series, "series"):
            name = self._sample.names[k]
            own = history[history["series"] == name]
            frames[name] = own[["actual", "forecast"]]
            frames[Note("lam of ", named([name]))] = own[["lam"]]
        return lines(frames, "Online lasso", log=list(frames)[1::2], **options)

    @property
    def _labels(self) -> Labels[FrameT, SeriesT]:
        return Labels(self._sample)

    def _overview(self) -> Report:
        calendar = self._sample.calendar
        rows = {
            "Series": listing(self._sample.names),
            "Data": f"{calendar.label(0)} to {calendar.label(-1)}",
            "lam": listing(f"{x:.4g}" for x in np.asarray(self.lam).ravel()),
        }
        return facts(
            "OnlineLasso",
            rows,
            "update() moves it on, and results is the fit as it stands.",
        )

    def _label_names(self) -> list[str]:
        return self._sample.all_names


def _frozen_penalty(problem: Problem) -> Penalty:
    """A penalty that means the same on a longer sample, whose scales differ."""
    penalty = problem.penalty
    if not penalty.is_scale_free:
        return penalty
    weights = l1_weights(problem) ** 2
    finite = np.where(np.isfinite(weights), weights, 1.0)
    return Custom(finite.T, **common_settings(penalty))
