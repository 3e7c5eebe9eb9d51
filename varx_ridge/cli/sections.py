"""The parts of the command's output: what was asked first, and coefficients last."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.analysis.hypothesis import HypothesisTest
from varx_ridge.cli.job import Job, Single
from varx_ridge.cli.trial import plan_backtest
from varx_ridge.cli.wording import with_flags
from varx_ridge.data.calendar import date_label
from varx_ridge.errors import InputError, holding_warnings, listing
from varx_ridge.estimation.estimate import is_singular
from varx_ridge.evaluation.backtest import backtest
from varx_ridge.models.results.ridge import RidgeVARXResults
from varx_ridge.report.numbers import number
from varx_ridge.report.tables import Report, Table, frame_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_SHOWN = 6


@dataclass
class Section:
    """Figures and frames go by the names of their files."""

    title: str
    reports: list[Report] = field(default_factory=list)
    figures: dict[str, Callable[[], Figure]] = field(default_factory=dict)
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    extras: dict[str, Callable[[], Figure]] = field(default_factory=dict)  # not shown


def forecasts(job: Job) -> list[Section]:
    found = [_forecast_section(job, "Forecasts", "forecast", job.forecast)]
    if job.scenario is not None:
        section = _forecast_section(job, "Scenario", "scenario", job.scenario)
        effect, shown = (
            job.scenario.relative_to(job.forecast),
            job.sample.names[:MAX_SHOWN],
        )
        job.script.add("print(scenario.relative_to(forecast).summary())")
        section.figures["effect"] = partial(effect.plot, shown)
        section.frames["effect"] = effect.to_frame()
        section.reports.append(effect.summary())
        found.append(section)
    return found


def _forecast_section(job: Job, title: str, name: str, forecast: Forecast) -> Section:
    section, growing = Section(title, frames={name: forecast.to_frame()}), job.growing
    rest = [x for x in forecast.names if x not in growing]

    def show(key: str, shown: Forecast, series: list[str]) -> None:
        report = shown.summary(series=series)
        heading = report.tables[0].title.replace("Forecasts", title, 1)
        report.tables[0].title = heading
        section.figures[key] = partial(
            shown.plot,
            series[:MAX_SHOWN],
            title=heading if name == "scenario" else None,
        )
        section.reports.append(report)

    if growing:
        growth = forecast.growth(job.options.growth)
        job.script.add(
            f"print({name}.growth({job.options.growth}).summary(series={growing}))"
        )
        show(f"{name}_growth", growth, growing)
        section.frames[f"{name}_growth"] = growth.to_frame(series=growing)
    if rest:
        job.script.add(f"print({name}.summary({f'series={rest}' if growing else ''}))")
        show(name, forecast, rest)
    if job.exog_note:
        last = section.reports.pop()
        section.reports.append(Report(last.tables, [*last.notes, job.exog_note]))
    return section


def backtests(job: Job) -> list[Section]:
    rows, section = len(job.sample.endog), Section("Backtest")
    if not (origins := min(job.options.backtest, rows // 3)):
        return []
    fits = job.pool.members.values() if job.pool else [job.forecaster]
    trial = plan_backtest(
        [x.model.definition for x in fits], origins, job.options.steps
    )
    keywords: dict[str, Any] = {**trial.keywords, "retune": False}
    keywords |= {} if job.pool else job.fit_options
    with _noting(section, "There is no backtest"):
        scores = backtest(job.forecaster.model, **keywords)
        job.script.call(
            "scores = vr.backtest", "pool" if job.pool else "model", keywords=keywords
        )
        table = scores.ratio("ar_diff" if job.pool else "ar").iloc[:, :MAX_SHOWN]
        table = table.assign(**{"95% intervals hold": scores.overall()["coverage"]})
        kind = "an autoregression" + " of the changes" * bool(job.pool)
        scored = pd.Index(scores.to_frame()["origin"].unique())
        first, last = map(date_label, scored[[0, -1]])
        notes = [
            f"Below one, the model beats {kind}. Forecasts were made from {first} to "
            f"{last}, each on earlier data alone"
            + ", and with exog as it turned out"
            * bool(scores.future_exog)
            + f". {trial.note}{len(scored)} origins are few, so small differences mean "
            "little."
        ]
        title = "Root mean squared error, relative to the baseline"
        section.reports.append(Report(frame_tables(table, title, 2, most=7), notes))
        section.frames["backtest"] = scores.scores().reset_index()
    return [section]


def responses(job: Job) -> list[Section]:
    if (results := job.single) is None:
        return []
    options, section = job.options, Section("Impulse responses")
    shown = results.names[:MAX_SHOWN]
    if is_singular(np.asarray(results.sigma_u)):
        results = results.shrink_sigma()
        job.script.add("results = results.shrink_sigma()")
        section.notes.append(
            "The residual covariance is singular, so responses use a shrunken one."
        )
    transforms = results.model.definition.sample.endog_transforms
    units: dict[str, Any] = {
        "levels": any(x.order for x in transforms),
        "percent": any(x.in_logs for x in transforms),
    }
    scheme = options.identification
    chosen: dict[str, Any] = {"impulse": job.impulse or shown, "response": shown}
    irf = results.irf(options.periods, identification=scheme)
    section.frames["irf"] = irf.to_frame(orth=True, **chosen)
    section.figures["irf"] = partial(irf.plot, orth=True, **chosen)
    if any(units.values()):
        irf = results.irf(options.periods, identification=scheme, **units)
        section.extras, section.figures = section.figures, {}
        section.frames["irf_levels"] = irf.to_frame(orth=True, **chosen)
        section.figures["irf_levels"] = partial(irf.plot, orth=True, **chosen)
    keywords = {"identification": scheme} | {k: v for k, v in units.items() if v}
    job.script.call("irf = results.irf", str(options.periods), keywords=keywords)
    job.script.call("irf.plot", "orth=True", keywords=chosen)
    if options.structural:
        section.reports.append(irf.summary(orth=True, **chosen))
    if scheme in (None, "cholesky"):
        section.notes.append(
            "Shocks are one standard deviation, and recursive: a series reacts at once "
            f"only to those before it in the order {listing(results.names, 12)}."
        )
    fevd, shares = (
        results.fevd(options.periods, identification=scheme),
        Section("Variance decomposition"),
    )
    shares.frames["fevd"] = fevd.to_frame(alpha=None, response=shown)
    shares.figures["fevd"] = partial(fevd.plot, response=shown)
    if units["levels"]:
        fevd = results.fevd(options.periods, identification=scheme, levels=True)
        shares.extras = shares.figures
        shares.figures = {"fevd_levels": partial(fevd.plot, response=shown)}
    return [section, shares]


def checks(job: Job) -> list[Section]:
    if (results := job.single) is None:
        return []
    section, rows = Section("Residual tests"), []
    tests: dict[str, Callable[..., HypothesisTest]] = {
        "No autocorrelation": results.test_whiteness,
        "Normality": results.test_normality,
        "No ARCH": results.test_arch,
    }
    for null, run in tests.items():
        with _noting(section, f"{null} is not tested"):
            test = run(equations=results.names[:MAX_SHOWN])
            rows.append(
                [
                    null,
                    number(test.test_statistic, 2),
                    f"{test.pvalue:.3f}",
                    test.conclusion,
                ]
            )
            section.notes += [with_flags(test.note)] * bool(
                test.note and test.note not in section.notes
            )
    if rows:
        header = ["Null hypothesis", "Statistic", "p-value", "At 5%"]
        section.reports.append(Report([Table(rows, header, left=(0, 3))]))
    return [section]


def estimates(job: Job) -> list[Section]:
    """The pool's decisions, and the single fit's pre-check and coefficients."""
    found = [Section("Decisions", [job.pool.summary()])] if job.pool else []
    if (results := job.single) is not None:
        precheck = results.model.adf_precheck()
        frame = precheck.to_frame().rename_axis("series").reset_index()
        found.append(
            Section("Pre-check", [precheck.summary()], frames={"precheck": frame})
        )
        frames = {"coefficients": _coefficients(results)}
        found.append(Section("Estimates", [results.summary()], frames=frames))
    return found


def _coefficients(results: Single) -> pd.DataFrame:
    axes = [results.exog_names, results.names]
    index = pd.MultiIndex.from_product(axes, names=["regressor", "equation"])
    columns = {"coef": np.ravel(results.params)}
    if isinstance(results, RidgeVARXResults):
        members = {
            "std_err": results.bse,
            "z": results.tvalues,
            "pvalue": results.pvalues,
        }
        columns |= {name: np.ravel(values) for name, values in members.items()}
        columns["lower"], columns["upper"] = np.asarray(results.conf_int()).T
    return pd.DataFrame(columns, index).reset_index()


@contextmanager
def _noting(section: Section, failure: str) -> Iterator[None]:
    """What was not asked for may fail, or warn, in the report alone."""
    with holding_warnings() as caught:
        try:
            yield
        except InputError as error:
            section.notes.append(f"{failure}: {with_flags(error)}")
    section.notes += dict.fromkeys(with_flags(message) for _, message in caught)
