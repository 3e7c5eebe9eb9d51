"""The fits and forecasts that the command was asked for."""

import argparse
from functools import partial
from typing import Any

import numpy as np

from varx_ridge._checks import integer
from varx_ridge._notes import renamer
from varx_ridge.cli.inputs import read_inputs
from varx_ridge.cli.script import VR, Code, Script, literal
from varx_ridge.data.sample import Sample
from varx_ridge.data.transforms import TransformCodes
from varx_ridge.errors import InputError
from varx_ridge.models.definition import Definition
from varx_ridge.models.pool_data import PoolData


class Job:
    """It has a pool, a single fit, or both. The pool then makes the forecasts."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.script = options, Script()
        integer(options.steps, "steps", 1)
        integer(options.backtest, "--backtest")
        integer(1 if options.growth is None else options.growth, "--growth", 1)
        if not all(period >= 2 for period in options.seasons or ()):
            raise InputError(
                "--seasons takes cycles of 2 or more periods, such as 24,168."
            )
        self.inputs = read_inputs(options, self.script)
        self.impulse = self.inputs.names(options.impulse, "--impulse")
        self.fit_options: dict[str, Any] = {}
        labels = self._labels()
        self.rename, written = renamer(labels), Code(literal(labels), lambda: labels)
        self.labels = self.script.let("labels", written) if labels else None
        self.pool = self._fit_pool() if options.auto else None
        self.single = self._fit() if options.structural or not options.auto else None
        forecaster = self.pool or self.single
        assert forecaster is not None
        self.forecaster = forecaster
        self.sample: Sample = forecaster.value.model.definition.sample
        future, self.exog_note = self.inputs.future(
            self.sample.calendar, options.steps, self.script
        )
        if self.exog_note:
            self.script.comment(self.exog_note)
        get = partial(forecaster.get_forecast, options.steps, exog=future)
        self.forecast, self.scenario = self.script.let("forecast", get()), None
        if options.given or options.shocks:
            scenario = get(
                given=_given(options.given or []) or None,
                shocks=self.inputs.names(options.shocks, "--shocks"),
                identification=options.identification if options.shocks else None,
            )
            self.scenario = self.script.let("scenario", scenario)

    @property
    def models(self) -> list[Definition]:
        """Those behind the forecasts."""
        results = self.forecaster.value
        fits = results.pool.own.values() if self.pool else [results]
        return [each.model.definition for each in fits]

    @property
    def mixed(self) -> PoolData | None:
        """The pool's data, if they have two frequencies."""
        data = self.pool.value.pool.data if self.pool else None
        return data if data and data.faster else None

    @property
    def logged(self) -> list[str]:
        in_logs = {
            name
            for sample in (model.sample for model in self.models)
            for name, each in zip(sample.names, sample.endog_transforms, strict=True)
            if each.in_logs
        }
        return [x for x in self.sample.names if x in in_logs]

    @property
    def growing(self) -> list[str]:
        """The series to show in growth rates: the logged, or else the positive ones."""
        if self.options.growth is None:
            return []
        is_positive = np.nanmin(self.sample.endog, axis=0) > 0
        if not (found := self.logged or list(self.sample.columns[is_positive])):
            raise InputError("--growth needs a series that stays above zero.")
        return found

    def _labels(self) -> dict[str, str] | None:
        pairs = [x.partition("=") for x in self.options.labels or ()]
        if not all(name and text for name, _, text in pairs):
            raise InputError("--labels takes pairs, as in gdp='Real GDP'.")
        return {name: text for name, _, text in pairs} or None

    def _fit_pool(self) -> Code:
        options, inputs = self.options, self.inputs
        asked = [name for name in ("lags", "missing") if name in options.asked]
        keywords = {name: getattr(options, name) for name in asked}
        keywords |= {
            "exog_lags": options.exog_lags,
            "seasonal": options.seasons or options.seasonal,
            "aggregation": dict(
                x.rpartition("=")[::2] for x in options.aggregation or ()
            ),
            "log": inputs.names(options.log, "--log"),
        }
        keywords = {k: v for k, v in keywords.items() if v or k == "lags"}
        model = self.script.let(
            "pool", VR.AutoVARX(inputs.endog, inputs.exog, **keywords)
        )
        return self.script.let("auto", model.fit())

    def _fit(self) -> Code:
        options, inputs = self.options, self.inputs
        transform = inputs.transform
        if isinstance(transform, TransformCodes):
            transform = {x: transform[x] for x in inputs.columns if x in transform}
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
        kind = VR.LassoVARX if options.lasso else VR.RidgeVARX
        model = self.script.let("model", kind(inputs.endog, inputs.exog, **keywords))
        return self.script.let("results", model.fit(**self.fit_options))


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
