"""The parts of the command's output: what was asked first, and coefficients last."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge._types import Keywords
from varx_ridge.analysis.hypothesis import HypothesisTest
from varx_ridge.cli.job import Job
from varx_ridge.cli.script import VR, Code
from varx_ridge.cli.trial import plan_backtest
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import InputError, holding_warnings, listing
from varx_ridge.estimation.estimate import is_singular
from varx_ridge.evaluation.scores import BacktestResults
from varx_ridge.models.lasso import LassoVARXResults
from varx_ridge.models.ridge import RidgeVARXResults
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
    texts: dict[str, str] = field(default_factory=dict)  # CSV files that are not frames

    def replace_figure(self, name: str, draw: Callable[[], Figure]) -> None:
        """The page shows this one, and earlier ones only go to files."""
        self.extras, self.figures = self.extras | self.figures, {name: draw}


def forecasts(job: Job) -> list[Section]:
    found = [
        *_nowcasts(job),
        _forecast_section(job, "Forecasts", "forecast", job.forecast),
    ]
    if job.scenario is not None:
        section = _forecast_section(job, "Scenario", "scenario", job.scenario)
        effect = job.script.let("effect", job.scenario.relative_to(job.forecast))
        section.figures["effect"] = job.script.later(
            effect.plot(job.sample.names[:MAX_SHOWN])
        )
        section.frames["effect"] = effect.value.to_frame()
        section.reports.append(job.script.printed(effect.summary()))
        found.append(section)
    return found


def _nowcasts(job: Job) -> list[Section]:
    """The slower series in the periods that have begun: growth first, then levels."""
    if job.mixed is None or job.forecast.value.filled.empty:
        return []
    slower = [str(name) for name in job.mixed.frames[1]]
    nowcast = job.script.let("nowcast", job.forecast.nowcast())
    section = Section("Nowcast", frames={"nowcast": nowcast.value.to_frame()})
    shown = [("nowcast", nowcast, job.forecast, slower)]
    if growing := [name for name in slower if name in job.logged]:
        over = (
            {"annualize": True}
            if job.options.growth is None
            else {"periods": job.options.growth}
        )
        growth = job.script.let("growth", job.forecast.growth(**over))
        section.frames["nowcast_growth"] = growth.value.nowcast().to_frame(
            series=growing
        )
        shown.insert(0, ("nowcast_growth", growth.nowcast(), growth, growing))
    for _, own, _, series in shown:
        section.reports.append(job.script.printed(own.summary(series=series)))
    name, _, whole, series = shown[0]
    section.figures[name] = job.script.later(whole.plot(series[:MAX_SHOWN]))
    return [section]


def _forecast_section(job: Job, title: str, name: str, forecast: Code) -> Section:
    section = Section(title, frames={name: forecast.value.to_frame()})
    growing = job.growing
    rest = [x for x in job.sample.names if x not in growing]

    def show(key: str, shown: Code, series: list[str]) -> None:
        report = job.script.printed(shown.summary(series=series if growing else None))
        heading = ": ".join([title, *shown.value.distribution.measures])
        report.tables[0].title = heading
        own = heading if forecast is job.scenario else None
        section.figures[key] = job.script.later(
            shown.plot(series[:MAX_SHOWN], title=own)
        )
        section.reports.append(report)

    if growing:
        growth = job.script.let(f"{name}_growth", forecast.growth(job.options.growth))
        show(f"{name}_growth", growth, growing)
        section.frames[f"{name}_growth"] = growth.value.to_frame(series=growing)
    if rest:
        show(name, forecast, rest)
    if job.exog_note:
        last = section.reports.pop()
        section.reports.append(Report(last.tables, [*last.notes, job.exog_note]))
    return section


def backtests(job: Job) -> list[Section]:
    rows, section = len(job.sample.endog), Section("Backtest")
    if not (origins := min(job.options.backtest, rows // 3)):
        return []
    ratio = job.mixed.nesting.ratio if job.mixed else 1
    trial = plan_backtest(job.models, origins, job.options.steps, ratio)
    keywords: dict[str, Any] = {**trial.keywords, "retune": False}
    keywords |= {} if job.pool else job.fit_options
    with _noting(section, "There is no backtest"):
        run = VR.backtest(job.forecaster.model, **keywords)
        scores: BacktestResults = job.script.let("scores", run).value
        table = scores.ratio("ar_diff" if job.pool else "ar")
        table = (table[job.mixed.frames[1].columns] if job.mixed else table).iloc[
            :, :MAX_SHOWN
        ]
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
            "little." + " Horizon 0 is the nowcast." * bool(job.mixed)
        ]
        title = "Root mean squared error, relative to the baseline"
        section.reports.append(Report(frame_tables(table, title, 2, most=7), notes))
        section.frames["backtest"] = scores.scores().reset_index()
    return [section]


def responses(job: Job) -> list[Section]:
    if (results := job.single) is None:
        return []
    options, script, section = job.options, job.script, Section("Impulse responses")
    sample, scheme = results.value.model.definition.sample, options.identification
    shown = sample.names[:MAX_SHOWN]
    if is_singular(np.asarray(results.value.sigma_u)):
        results = script.let("shrunk", results.shrink_sigma())
        section.notes.append(
            "The residual covariance is singular, so responses use a shrunken one."
        )
    levels = any(x.order for x in sample.endog_transforms) or None
    percent = any(x.in_logs for x in sample.endog_transforms) or None
    chosen = {"orth": True, "impulse": job.impulse or shown, "response": shown}
    variants: dict[str, Keywords] = {"irf": {}}
    if levels or percent:
        variants["irf_levels"] = {"levels": levels, "percent": percent}
    for name, units in variants.items():
        irf = script.let(
            "irf", results.irf(options.periods, identification=scheme, **units)
        )
        section.frames[name] = irf.value.to_frame(**chosen)
        section.replace_figure(name, script.later(irf.plot(**chosen)))
    if options.structural:
        section.reports.append(script.printed(irf.summary(**chosen)))
    if scheme in (None, "cholesky"):
        section.notes.append(
            "Shocks are one standard deviation, and recursive: a series reacts at once "
            f"only to those before it in the order {listing(sample.names, 12)}."
        )
    shares = Section("Variance decomposition")
    decompose = partial(results.fevd, options.periods, identification=scheme)
    fevd = script.let("fevd", decompose())
    shares.frames["fevd"] = fevd.value.to_frame(alpha=None, response=shown)
    shares.replace_figure("fevd", script.later(fevd.plot(response=shown)))
    if levels:
        fevd = script.let("fevd", decompose(levels=True))
        shares.replace_figure("fevd_levels", script.later(fevd.plot(response=shown)))
    return [section, shares]


def checks(job: Job) -> list[Section]:
    if job.single is None:
        return []
    section, rows, results = Section("Residual tests"), [], job.single.value
    tests: dict[str, Callable[..., HypothesisTest]] = {
        "No autocorrelation": results.test_whiteness,
        "Normality": results.test_normality,
        "No ARCH": results.test_arch,
    }
    for null, run in tests.items():
        with _noting(section, f"{null} is not tested"):
            test = run(equations=results.names[:MAX_SHOWN])
            statistic = number(test.test_statistic, 2)
            rows.append([null, statistic, f"{test.pvalue:.3f}", test.conclusion])
            section.notes += [test.note] * bool(
                test.note and test.note not in section.notes
            )
    if rows:
        header = ["Null hypothesis", "Statistic", "p-value", "At 5%"]
        section.reports.append(Report([Table(rows, header, left=(0, 3))]))
    return [section]


def estimates(job: Job) -> list[Section]:
    """The pool's decisions, and the single fit's pre-check and coefficients."""
    found = []
    if job.pool:
        found.append(Section("Decisions", [job.script.printed(job.pool.summary())]))
    if (results := job.single) is not None:
        precheck = results.value.model.adf_precheck()
        frame = precheck.to_frame().rename_axis("series").reset_index()
        found.append(
            Section("Pre-check", [precheck.summary()], frames={"precheck": frame})
        )
        frames = {"coefficients": _coefficients(results.value)}
        summary = job.script.printed(results.summary())
        texts = {"summary": summary.as_csv()}
        found.append(Section("Estimates", [summary], frames=frames, texts=texts))
    return found


def _coefficients(results: RidgeVARXResults | LassoVARXResults) -> pd.DataFrame:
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
            section.notes.append(f"{failure}: {error}")
    section.notes += dict.fromkeys(message for _, message in caught)
