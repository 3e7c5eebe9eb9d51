"""What the ridge and lasso models share: data, specification and lag order."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import patsy
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from varx_ridge._checks import (
    Array,
    as_list,
    choice,
    integer,
    is_number,
    non_negative,
    require_memory,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.order import LagOrder
from varx_ridge.analysis.precheck import Precheck
from varx_ridge.analysis.prediction import predict
from varx_ridge.data.design import (
    Design,
    build_design,
    build_layout,
    on_regression_rows,
)
from varx_ridge.data.formula import Formula
from varx_ridge.data.frames import as_block, is_positional, series_name
from varx_ridge.data.sample import Sample, build_sample
from varx_ridge.errors import DataWarning, InputError, listing, warn
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.order import criteria_by_order, largest_order
from varx_ridge.estimation.penalties import Uniform
from varx_ridge.estimation.splitters import apply_splitter, is_splitter
from varx_ridge.models.fit_warnings import warn_of_lost_shape

Model = TypeVar("Model", bound="VARXModel")


@dataclass(frozen=True)
class Specification:
    lags: Any
    exog_lags: Any
    trend: str
    seasonal: Any
    moving_mean: bool
    exclude: Any
    dormant: tuple[str, ...] = ()  # regressors of other orders that `exclude` may name


class VARXModel(TimeSeriesModel):  # type: ignore[misc]
    """The constructor and the methods that do not depend on the estimator."""

    _updates = False  # whether a backtest must carry one fit through all origins

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        lags: Any = 1,
        exog_lags: Any = 0,
        trend: str = "c",
        seasonal: bool | int = False,
        transform: Any = None,
        exclude: Any = None,
        missing: str = "raise",
        dates: Any = None,
        freq: Any = None,
        moving_mean: bool = False,
    ) -> None:
        sample = build_sample(endog, exog, transform, missing, dates, freq)
        # Copies, so that the caller's later edits do not reach the model.
        lags, exog_lags, exclude = map(copy.deepcopy, (lags, exog_lags, exclude))
        spec = Specification(
            lags, exog_lags, trend, seasonal, bool(moving_mean), exclude
        )
        self._setup(sample, spec, None)

    def _setup(
        self,
        sample: Sample,
        spec: Specification,
        formula: Formula | None,
        is_window: bool = False,
    ) -> None:
        layout = build_layout(
            sample,
            spec.lags,
            spec.exog_lags,
            spec.trend,
            spec.seasonal,
            spec.moving_mean,
        )
        design = build_design(
            sample, layout, layout.restrictions(spec.exclude, spec.dormant)
        )
        _check_variation(design, sample, is_window)
        self._sample, self._spec, self._formula = sample, spec, formula
        self._is_window = is_window
        self._design = design.without_idle() if is_window else design
        # Bare arrays keep the base class from judging dates that are already checked.
        exog = sample.exog if sample.exog_names else None
        super().__init__(sample.endog, exog, hasconst=False)
        self.data.ynames, self.data.xnames = list(sample.names), list(layout.columns)
        if isinstance(sample.calendar.index, pd.PeriodIndex | pd.DatetimeIndex):
            self.data.dates = sample.calendar.index
        self.neqs, self.n_totobs = layout.neqs, len(sample.endog)

    @classmethod
    def _assemble(
        cls: type[Model],
        sample: Sample,
        spec: Specification,
        formula: Formula | None,
        is_window: bool = False,
    ) -> Model:
        model = cls.__new__(cls)
        model._setup(sample, spec, formula, is_window)
        return model

    @classmethod
    def from_formula(
        cls: type[Model],
        formula: str,
        data: Any,
        subset: Any = None,
        *,
        eval_env: int = 0,
        **options: Any,
    ) -> Model:
        """A model from a patsy formula, such as ``"gdp + infl ~ oil + C(regime)"``.

        The left side lists endog and the right side exog; ``- 1`` sets ``trend="n"``.
        The formula's transforms and categories are applied again to future exog.

        Parameters
        ----------
        formula : str
        data : DataFrame
        subset : index or boolean array, optional
            The rows of `data` to use.
        eval_env : int
            How many frames above the caller to look for the formula's other names.
        **options
            The constructor's keyword arguments.
        """
        frame = pd.DataFrame(data)
        if (dates := options.pop("dates", None)) is not None:
            frame = frame.set_axis(pd.Index(dates))
        frame = frame if subset is None else frame.loc[subset]
        parsed = Formula(
            formula, frame, patsy.EvalEnvironment.capture(eval_env + 1).namespace
        )
        if not parsed.has_intercept and options.setdefault("trend", "n") != "n":
            raise InputError(
                "The formula has no intercept, but `trend` adds one. Drop either."
            )
        model = cls(parsed.endog(parsed.data), parsed.exog(parsed.data), **options)
        model._formula = parsed
        model._sample = replace(model._sample, came_sorted=parsed.came_sorted)
        return model

    def adf_precheck(self, **options: Any) -> Precheck:
        """`varx_ridge.adf_precheck` of endog, after any transform."""
        return Precheck(self._sample, **options)

    def select_order(
        self, maxlags: int | None = None, trend: str | None = None, **fit_options: Any
    ) -> LagOrder:
        """Compare lag orders by information criteria, on a common sample.

        Parameters
        ----------
        maxlags : int, optional
            The default is the larger of 12 (T / 100)^(1/4) and the model's lags, or
            what the sample can carry.
        trend : str, optional
            The default is the model's.
        **fit_options
            `lam`, `penalty` and others, as in `fit`. The default is least squares.
        """
        fit_options.setdefault("lam", 0)
        warn_of_lost_shape(fit_options["lam"], fit_options.get("penalty"))
        is_plain = is_number(fit_options["lam"]) and fit_options["lam"] == 0
        longest, asked = self._orders(maxlags, trend, is_plain)
        model = self._respecified(longest, trend)
        found = criteria_by_order(model._design, model._estimator(**fit_options))
        usable = max(order for order, row in found.items() if row["aic"] < np.inf)
        if usable < asked:
            warn(
                f"{len(model._design.y) + longest} rows can carry only {usable} lags "
                f"of {self.neqs} series, so the search stops there, short of {asked}. "
                + ("A penalty (lam > 0)" if is_plain else "A larger lam")
                + " allows more.",
                DataWarning,
            )
        return LagOrder(found)

    def _orders(
        self, maxlags: int | None, trend: str | None, is_plain: bool
    ) -> tuple[int, int]:
        """The longest lag that a search can reach, and that it was asked to."""
        k_ar = self._design.layout.k_ar
        rows = len(self._design.y) + k_ar
        asked = max(k_ar, 1) if maxlags is None else integer(maxlags, "maxlags")
        usual = round(12 * (rows / 100) ** 0.25) if maxlags is None else 0
        most = max(rows // 3, 1)
        if is_plain:
            others = self._respecified(1, trend)._design.layout.first_lag
            most = largest_order(rows, self.neqs, others, comfortable=maxlags is None)
        return min(max(asked, usual), most), asked

    def predict(
        self,
        params: Any,
        start: Any = None,
        end: Any = None,
        lags: Any = None,
        trend: str | None = None,
        exog: Any = None,
    ) -> Array:
        """One-step predictions under `params` and, past the sample, forecasts.

        Returns an array (periods, K) in the original units, as `VAR.predict` does.
        """
        model = self._respecified(lags, trend)
        design, params = model._design, np.asarray(params, float)
        if params.shape != design.excluded.shape:
            raise InputError(
                f"params has shape {params.shape}, but the model needs "
                f"{design.excluded.shape}. Pass the fit's lags and trend."
            )
        estimate = Estimate(
            design, params, 0.0, Uniform(), None, known_edf=np.zeros(self.neqs)
        )
        return predict(model._fitted(estimate), start, end, exog).to_numpy()

    def _estimator(self, *args: Any, **options: Any) -> Callable[[Design], Estimate]:
        """What fits a design on this model's rows, given `fit`'s options."""
        raise NotImplementedError

    def _fitted(self, estimate: Estimate, *covariance: Any) -> Fitted:
        return Fitted(self._sample, estimate, *covariance, formula=self._formula)  # type: ignore[misc]

    def _respecified(self: Model, lags: Any = None, trend: str | None = None) -> Model:
        if lags is None and trend is None:
            return self
        spec = self._spec
        spec = replace(
            spec, lags=spec.lags if lags is None else lags, trend=trend or spec.trend
        )
        if spec.exclude is not None:
            named = {
                series_name(x) for xs in spec.exclude.values() for x in as_list(xs)
            }
            dormant = named & {*self._design.layout.columns, *spec.dormant}
            spec = replace(spec, dormant=tuple(sorted(dormant)))
        return self._assemble(self._sample, spec, self._formula, self._is_window)

    def _for_fit(
        self: Model,
        maxlags: int | None,
        ic: str | None,
        trend: str | None,
        options: dict[str, Any],
    ) -> tuple[Model, dict[str, Any]]:
        """The model with the lags and trend asked for, and how to search again."""
        if ic is None:
            lags = None if maxlags is None else integer(maxlags, "maxlags")
            return self._respecified(lags, trend), {}
        choice(ic, "ic", ("aic", "bic", "hqic", "fpe"))
        lam = options["lam"]
        if lam is None or (isinstance(lam, str) and lam == "inference"):
            # As select_order does by default, if least squares can reach far enough.
            longest, asked = self._orders(maxlags, trend, is_plain=True)
            options = options | {"lam": 0} if longest >= asked else options
        orders = self.select_order(maxlags, trend, **options)
        search = {"ic": ic, "maxlags": int(orders.to_frame().index[-1])}
        return self._respecified(getattr(orders, ic), trend), search

    def _window(self: Model, start: int, stop: int) -> Model:
        """The model on some of the rows, with nothing learnt from the others."""
        sample, formula = self._sample.unsettled()[start:stop], self._formula
        if formula is not None:
            index = sample.calendar.index
            formula = formula.with_data(formula.data[formula.data.index.isin(index)])
            sample = self._through(formula, sample.missing)
        return self._assemble(sample, self._spec, formula, is_window=True)

    def _fit_after(self, previous: Any, options: dict[str, Any]) -> tuple[Any, Any]:
        """A backtest's results for this window, and what to hand to the next one."""
        if previous is None:
            results = self.fit(**options)
            return results, results
        settled = {"lam": previous.lam, "penalty": previous.penalty}
        if options.get("ic") is not None:
            settled |= {"ic": None, "maxlags": previous.k_ar}
        return self.fit(**(options | settled)), previous

    def _for_windows(self, options: dict[str, Any]) -> dict[str, Any]:
        """`fit`'s options, with weights that any window can find its rows in."""
        weights, index = options.get("weights"), self._sample.calendar.index
        if weights is None or not self._are_undated(weights):
            return options
        model = self if options.get("ic") else self._respecified(options.get("maxlags"))
        model._weights(weights)
        values = np.ravel(np.array(weights, float))
        dates = index if len(values) == len(index) else index[model._design.rows]
        return options | {"weights": pd.Series(values, dates)}

    def _are_undated(self, weights: Any) -> bool:
        return is_positional(as_block(weights, "weights"), self._sample.calendar.index)

    def _through(self, formula: Formula, missing: str) -> Sample:
        endog = formula.endog(formula.data)[self._sample.columns]
        sample = build_sample(endog, formula.exog(formula.data), missing=missing)
        return replace(sample, requests=self._sample.requests)

    def _lam(self, lam: Any, criteria: tuple[str, ...]) -> Any:
        """A number, the name of a criterion, or a splitter applied to the rows."""
        if is_splitter(lam):
            return apply_splitter(
                lam, self._design.rows, self._sample.calendar.position
            )
        if isinstance(lam, str):
            return choice(lam, "lam, unless it is a number or a splitter,", criteria)
        return non_negative(lam, "lam")

    def _path_length(self, lams: Any) -> int:
        size = 3.0 * integer(lams, "lams", 2) * self._design.excluded.size
        require_memory(size, "The path", "Use fewer lams.")
        return int(lams)

    @staticmethod
    def _given_lams(lams: Any) -> Array:
        if not len(lams):
            raise InputError("lams is empty. Give some values, or how many to use.")
        return np.array([non_negative(lam, "Each of lams") for lam in lams])

    def _weights(self, weights: Any) -> Array | None:
        """Users' weights on the regression rows."""
        if weights is None:
            return None
        values = on_regression_rows(weights, "weights", self._sample, self._design)
        if (wrong := ~(values >= 0)).any() or not values.any():
            date = self._sample.calendar.label(self._design.rows[wrong.argmax()])
            if np.isnan(values[wrong.argmax()]):
                raise InputError(
                    f"weights has no value at {date}. Give one for every row that is "
                    "fitted; 0 leaves a row out."
                )
            raise InputError(
                "weights must be non-negative, and not all zero; got "
                f"{values[wrong.argmax()]:g} at {date}."
            )
        return values


def _check_variation(design: Design, sample: Sample, is_window: bool) -> None:
    flat = design.ranges <= 1e-13 * np.abs(design.y[0])
    if flat.any():
        raise InputError(
            f"{listing(np.array(sample.unit_names)[flat])} is constant from "
            f"{sample.calendar.label(design.rows[0])} to "
            f"{sample.calendar.label(design.rows[-1])}, so there is nothing to "
            "explain. Drop it from endog."
        )
    layout = design.layout
    if is_window or not layout.exog_names:
        return
    idle = design.idle() & (layout.series >= layout.neqs)
    if not idle.any():
        return
    columns = np.array(layout.columns)
    if (level := idle & (design.x[0] != 0)).any():
        raise InputError(
            f"{listing(columns[level])} is constant, and the model has a constant "
            "already. Drop it from exog, or pass trend='n'."
        )
    warn(
        f"{listing(columns[idle])} is zero in every row, so its effect cannot be "
        "estimated.",
        DataWarning,
    )
