"""The fits and forecasts that the command was asked for."""

import argparse
from typing import Any

import pandas as pd

from varx_ridge._checks import integer
from varx_ridge._types import Keywords
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.cli.inputs import read_inputs
from varx_ridge.cli.script import Script
from varx_ridge.data.transforms import TransformCodes
from varx_ridge.errors import InputError
from varx_ridge.models.auto import AutoVARX
from varx_ridge.models.lasso import LassoVARX
from varx_ridge.models.results.auto import AutoVARXResults
from varx_ridge.models.results.lasso import LassoVARXResults
from varx_ridge.models.results.ridge import RidgeVARXResults
from varx_ridge.models.ridge import RidgeVARX

Single = RidgeVARXResults | LassoVARXResults


class Job:
    """It has a pool, a single fit, or both. The pool then makes the forecasts."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.script = options, Script()
        integer(options.steps, "steps", 1)
        integer(options.backtest, "--backtest")
        integer(1 if options.growth is None else options.growth, "--growth", 1)
        if not all(period >= 2 for period in options.seasons or ()):
            raise InputError(
                "--seasons takes periods of 2 or more rows, such as 24,168."
            )
        self.inputs = read_inputs(options, self.script)
        self.impulse = self.inputs.names(options.impulse)
        self.fit_options: dict[str, Any] = {}
        self.pool = self._fit_pool() if options.auto else None
        self.single = self._fit() if options.structural or not options.auto else None
        self.variable = "auto" if self.pool else "results"
        self.sample = self.forecaster.model.definition.sample
        future, self.exog_note = self.inputs.future(
            self.sample.calendar, options.steps, self.script
        )
        self.forecast = self._forecast("forecast", future, {})
        self.scenario = None
        if options.given or options.shocks:
            policy = {
                "given": _given(options.given or []) or None,
                "shocks": self.inputs.names(options.shocks),
            }
            policy["identification"] = (
                options.identification if options.shocks else None
            )
            self.scenario = self._forecast("scenario", future, policy)

    @property
    def forecaster(self) -> AutoVARXResults | Single:
        found = self.pool or self.single
        assert found is not None
        return found

    @property
    def growing(self) -> list[str]:
        """The series to show in growth rates: the logged, or else the positive ones."""
        if self.options.growth is None:
            return []
        fits = self.pool.members.values() if self.pool else [self.forecaster]
        in_logs = {
            name
            for sample in (fit.model.definition.sample for fit in fits)
            for name, each in zip(sample.names, sample.endog_transforms, strict=True)
            if each.in_logs
        }
        logged, endog = (
            [x for x in self.sample.names if x in in_logs],
            self.inputs.endog,
        )
        if not (found := logged or list(endog.columns[endog.min() > 0])):
            raise InputError("--growth needs a series that stays above zero.")
        return found

    def _fit_pool(self) -> AutoVARXResults:
        options, inputs = self.options, self.inputs
        keywords = {
            name: getattr(options, name)
            for name in ("lags", "missing")
            if name in options.asked
        }
        keywords |= {
            "exog_lags": options.exog_lags,
            "seasonal": options.seasons or options.seasonal,
            "log": inputs.names(options.log),
        }
        keywords = {k: v for k, v in keywords.items() if v or k == "lags"}
        self.script.call("pool = vr.AutoVARX", "endog", "exog", keywords=keywords)
        self.script.add("auto = pool.fit()")
        return AutoVARX(inputs.endog, inputs.exog, **keywords).fit()

    def _fit(self) -> Single:
        options, inputs = self.options, self.inputs
        transform = inputs.transform
        if isinstance(transform, TransformCodes):
            used = [*inputs.endog, *([] if inputs.exog is None else inputs.exog)]
            transform = {name: transform[name] for name in used if name in transform}
        keywords = {
            "lags": options.lags,
            "exog_lags": options.exog_lags,
            "trend": options.trend,
            "seasonal": options.seasons or options.seasonal,
            "transform": transform,
            "missing": "drop"
            if options.auto and "missing" not in options.asked
            else options.missing,
        }
        lam = options.lam
        if options.structural and lam is None and not options.lasso:
            lam = "inference"
        self.fit_options = {
            "lam": lam,
            "penalty": options.penalty,
            "robust": options.robust,
        }
        kind = LassoVARX if options.lasso else RidgeVARX
        self.script.call(
            f"model = vr.{kind.__name__}", "endog", "exog", keywords=keywords
        )
        self.script.call("results = model.fit", keywords=self.fit_options)
        model: RidgeVARX | LassoVARX = kind(inputs.endog, inputs.exog, **keywords)
        return model.fit(**self.fit_options)

    def _forecast(
        self, name: str, future: pd.DataFrame | None, policy: Keywords
    ) -> Forecast:
        arguments = [str(self.options.steps), *["future"] * (future is not None)]
        self.script.call(
            f"{name} = {self.variable}.get_forecast", *arguments, keywords=policy
        )
        return self.forecaster.get_forecast(self.options.steps, future, **policy)


def _given(paths: list[tuple[str, str | None, list[float]]]) -> dict[str, object]:
    given: dict[str, object] = {}
    for name, date, values in paths:
        known = given.get(name, {})
        if not isinstance(known, dict) or (known and date is None):
            raise InputError(
                f"--given has two paths for {name}. Give one, or use dates."
            )
        given[name] = values if date is None else known | {date: values[0]}
    return given
