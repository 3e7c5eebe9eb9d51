"""What a model is: its data, its specification, and the regression that they give."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varx_ridge._checks import choice, non_negative
from varx_ridge._types import Array, Data, Date, Lags, Trend
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.design import Design, on_regression_rows
from varx_ridge.data.extension import appended
from varx_ridge.data.formula import Formula
from varx_ridge.data.frames import as_block, is_positional
from varx_ridge.data.sample import Sample, build_sample
from varx_ridge.data.specification import Specification, require_distinct
from varx_ridge.data.time.date_rows import first_row, last_row
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import DataWarning, InputError, advice, listing, option, warn
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.tuning.splitters import Splits, apply_splitter, is_splitter
from varx_ridge.inference.uncertainty.base import Uncertainty
from varx_ridge.report.display import facts
from varx_ridge.report.tables import Report

_MIN_VALUES = 5  # for a difference, a lag, a constant and a variance


@dataclass(frozen=True, eq=False)
class Definition:
    """The value behind a model. Refits, backtests and files all start from one."""

    sample: Sample
    spec: Specification
    formula: Formula | None
    design: Design
    is_window: bool  # if so, a regressor that is idle on these rows is no mistake

    @classmethod
    def of(
        cls,
        sample: Sample,
        spec: Specification,
        formula: Formula | None = None,
        is_window: bool = False,
    ) -> Definition:
        design = spec.design(sample)
        _require_variation(design, sample)
        if is_window:
            design = design.without_idle()
        else:
            _warn_of_zero_exog(design)
        return cls(sample, spec, formula, design, is_window)

    def require_one_constant(self) -> None:
        """Checked at the fit, whose `trend` may make room for a constant in exog."""
        design, layout = self.design, self.design.layout
        if not layout.exog_names:
            return
        level = design.idle() & (layout.series >= layout.neqs) & (design.x[0] != 0)
        if level.any() and not self.is_window:
            raise InputError(
                f"{listing(np.array(layout.columns)[level])} is constant, and the "
                "model has a constant already. Drop it from exog"
                + advice(f", or pass {option('trend', 'n')}.", ".")
            )
        require_distinct(layout.columns)

    def with_formula(self, formula: Formula) -> Definition:
        """The same model, remembering the formula that its series came from."""
        sample = replace(self.sample, came_sorted=formula.came_sorted)
        return replace(self, sample=sample, formula=formula)

    def respecified(
        self, lags: Lags | None = None, trend: Trend | None = None
    ) -> Definition:
        if lags is None and trend is None:
            return self
        spec = self.spec
        named = {name for regressors in spec.exclude.values() for name in regressors}
        dormant = tuple(sorted(named & {*self.design.layout.columns, *spec.dormant}))
        lags = spec.lags if lags is None else lags
        spec = replace(spec, lags=lags, trend=trend or spec.trend, dormant=dormant)
        return self.of(self.sample, spec, self.formula, self.is_window)

    def window(self, start: int, stop: int) -> Definition:
        """The model on some of the rows, with nothing learnt from the others."""
        sample, formula = self.sample.unsettled()[start:stop], self.formula
        if formula is not None:
            data = formula.data[formula.data.index.isin(sample.calendar.index)]
            formula = formula.with_data(data)
            endog = formula.endog(formula.data)[sample.columns]
            exog = formula.exog(formula.data)
            rebuilt = build_sample(endog, exog, missing=sample.missing)
            is_whole = rebuilt.calendar.index.equals(sample.calendar.index)
            calendar = (sample if is_whole else rebuilt).calendar
            sample = replace(rebuilt, requests=sample.requests, calendar=calendar)
        return self.of(sample, self.spec, formula, is_window=True)

    def extended(self, endog: Data, exog: Data | None, refit: bool) -> Definition:
        """The model with later rows. Only a refit decides "auto" transforms again."""
        sample = self.sample.unsettled() if refit else self.sample.settled()
        sample, formula = with_later_rows(sample, self.formula, endog, exog)
        return self.of(sample, self.spec, formula, is_window=not refit)

    def reordered(self, order: list[int]) -> Definition:
        return self.of(self.sample.reordered(order), self.spec, self.formula, True)

    def fitted(self, uncertainty: Uncertainty[Estimate]) -> Fitted:
        return Fitted(self.sample, uncertainty, formula=self.formula)

    def lam(self, lam: object, names: Collection[str]) -> float | str | Splits:
        """A number, one of `names`, or a splitter applied to the rows."""
        if is_splitter(lam):
            return apply_splitter(lam, self.design.rows, self._row)
        if isinstance(lam, str):
            return choice(
                lam,
                advice(
                    "lam, unless it is a number or a splitter,",
                    for_the_command="--lam, unless it is a number,",
                ),
                names,
            )
        return non_negative(lam, "lam")

    def _row(self, key: Date, name: str) -> int:
        locate = last_row if name == "stop" else first_row
        return locate(self.sample.calendar, key, name)

    def are_undated(self, weights: Data) -> bool:
        return is_positional(as_block(weights, "weights"), self.sample.calendar.index)

    def weights(self, weights: Data | None) -> Array | None:
        """Users' weights on the regression rows."""
        if weights is None:
            return None
        values = on_regression_rows(weights, "weights", self.sample, self.design)
        if (wrong := ~(values >= 0)).any() or not values.any():
            date = self.sample.calendar.label(self.design.rows[wrong.argmax()])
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

    def overview(self, title: str) -> Report:
        sample, layout = self.sample, self.design.layout
        dates = sample.calendar.index[self.design.rows[[0, -1]]]
        rows = {
            "Series": listing(sample.unit_names),
            "Lags": listing(layout.lags, 13) or "none",
            "Exog": listing(sample.exog_names),
            "Deterministic": listing(layout.columns[: layout.n_deterministic], 4),
            "Sample": " to ".join(map(date_label, dates)),
            "Observations": f"{len(self.design.rows)}, for {layout.size} regressors",
        }
        return facts(title, rows, "fit() estimates it.")


class PoolDefinition(Definition):
    """The data and exog lags on which each of a pool's members builds its regression.

    No date need have every series, so the design only lays them out, with gaps filled.
    """

    @classmethod
    def of(
        cls,
        sample: Sample,
        spec: Specification,
        formula: Formula | None = None,
        is_window: bool = False,
    ) -> Definition:
        counts = (~np.isnan(sample.endog)).sum(axis=0)
        if counts.min() < min(_MIN_VALUES, len(sample.endog)):
            raise InputError(
                f"{sample.names[counts.argmin()]} has {counts.min()} values, too few "
                "to model. Leave it out, or use data that go on for longer."
            )
        filled = replace(
            sample, endog=pd.DataFrame(sample.endog).ffill().bfill().values
        )
        design = Definition.of(filled, spec, formula, is_window).design
        return cls(sample, spec, formula, design, is_window)


def with_later_rows(
    sample: Sample, formula: Formula | None, endog: Data, exog: Data | None
) -> tuple[Sample, Formula | None]:
    if formula is not None:
        endog, exog, formula = formula.extended(endog, exog, sample.calendar)
        endog = endog[sample.columns]  # a pool's member may have only some
    return appended(sample, endog, exog), formula


def _require_variation(design: Design, sample: Sample) -> None:
    flat = design.ranges <= 1e-13 * np.abs(design.y[0])
    if flat.any():
        raise InputError(
            f"{listing(np.array(sample.unit_names)[flat])} is constant from "
            f"{sample.calendar.label(design.rows[0])} to "
            f"{sample.calendar.label(design.rows[-1])}, so there is nothing to "
            "explain. Drop it from endog."
        )


def _warn_of_zero_exog(design: Design) -> None:
    layout = design.layout
    if not layout.exog_names:
        return
    idle = design.idle() & (layout.series >= layout.neqs) & (design.x[0] == 0)
    if not idle.any():
        return
    columns = np.array(layout.columns)
    warn(
        f"{listing(columns[idle])} is zero in every row, so its effect cannot be "
        "estimated.",
        DataWarning,
    )
