"""The parts of the command's output: what was asked first, and coefficients last."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varx_ridge._types import Keywords
from varx_ridge.analysis.hypothesis import HypothesisTest
from varx_ridge.cli.job import Job
from varx_ridge.cli.outlook import peaks
from varx_ridge.cli.script import VR, Code
from varx_ridge.cli.section import MAX_ACROSS, MAX_SHOWN, Section
from varx_ridge.cli.trial import plan_backtest
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import InputError, holding_warnings, listing
from varx_ridge.estimation.estimate import is_singular
from varx_ridge.evaluation.scores import BacktestResults
from varx_ridge.models.lasso import LassoVARXResults
from varx_ridge.models.ridge import RidgeVARXResults
from varx_ridge.report.numbers import number
from varx_ridge.report.tables import Report, Table, frame_tables


def forecasts(job: Job) -> list[Section]:
    found = [_forecast_section(job, "Forecasts", "forecast", job.forecast)]
    if job.scenario is None:
        return [*_nowcasts(job), *found]
    script, labels, shown = job.script, job.labels, job.sample.names[:MAX_SHOWN]
    section = _forecast_section(job, "Scenario", "scenario", job.scenario)
    effect = script.let(
        "effect", job.scenario.relative_to(job.forecast, percent="auto")
    )
    plain = job.scenario.value.relative_to(job.forecast.value)
    section.frames |= {
        "effect": plain.to_frame(),
        "effect_percent": effect.value.to_frame(),
    }
    section.draw(script, "effect", effect.plot(shown, labels=labels))
    section.reports.append(script.printed(effect.summary(labels=labels)))
    section.brief = section.reports[-1:]
    if job.options.steps <= MAX_ACROSS:
        section.brief = [script.printed(effect.table(labels=labels))]
        section.reports[:0] = section.brief
    return [*_nowcasts(job), *found, section]


def _nowcasts(job: Job) -> list[Section]:
    """The slower series in the periods that have begun: growth first, then levels."""
    if job.mixed is None or job.forecast.value.filled.empty:
        return []
    slower = [str(name) for name in job.mixed.frames[1]]
    nowcast = job.script.let("nowcast", job.forecast.nowcast())
    section = Section("Nowcast intervals", frames={"nowcast": nowcast.value.to_frame()})
    shown = [(nowcast, slower)]
    if growing := [name for name in slower if name in job.logged]:
        periods = job.options.growth
        growth = nowcast.growth(periods=periods, annualize=not periods or None)
        section.frames["nowcast_growth"] = growth.value.to_frame(series=growing)
        shown.insert(0, (growth, growing))
    for own, series in shown:
        summary = own.summary(series=series, labels=job.labels)
        section.reports.append(job.script.printed(summary))
    return [section]


def _forecast_section(job: Job, title: str, name: str, forecast: Code) -> Section:
    section = Section(title, frames={name: forecast.value.to_frame()})
    growing, script, labels = job.growing, job.script, job.labels
    rest = [x for x in job.sample.names if x not in growing]

    def show(key: str, shown: Code, series: list[str]) -> None:
        chosen = series if growing else None
        report = script.printed(shown.summary(series=chosen, labels=labels))
        heading = ": ".join([title, *shown.value.distribution.units[0].measures])
        report.tables[0].title = heading
        own = heading if forecast is job.scenario else None
        section.draw(
            script, key, shown.plot(series[:MAX_SHOWN], title=own, labels=labels)
        )
        section.reports.append(report)

    if growing:
        growth = script.let(f"{name}_growth", forecast.growth(job.options.growth))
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
        run = job.script.let("scores", run)
        scores: BacktestResults = run.value
        series = list(job.mixed.frames[1]) if job.mixed else job.sample.names
        ratios = run.ratio("ar_diff" if job.pool else "ar")[series[:MAX_SHOWN]]
        table = job.script.printed(ratios).rename(columns=job.rename)
        table["95% intervals hold"] = job.script.printed(run.overall()["coverage"])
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
    shown, labels = sample.names[:MAX_SHOWN], job.labels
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
        section.draw(script, name, irf.plot(**chosen, labels=labels), replaces=True)
    shocks, few = job.impulse or shown, _few_horizons(options.periods)
    if options.structural:
        section.headlines = peaks(job, section.frames[name])
        section.reports.append(script.printed(irf.summary(**chosen, labels=labels)))
        section.brief = section.reports[:]
        if len(shocks) > 1:
            section.brief = [irf.summary(**chosen, horizons=few, labels=labels).value]
    if scheme in (None, "cholesky"):
        order = listing(map(job.rename, sample.names), 12)
        section.notes.append(
            "Shocks are one standard deviation, and recursive: a series reacts at once "
            f"only to those before it in the order {order}."
        )
    shares = Section("Variance decomposition")
    decompose = partial(results.fevd, options.periods, identification=scheme)
    for name in ["fevd", "fevd_levels"][: 1 + bool(levels)]:
        fevd = script.let("fevd", decompose(levels=name != "fevd" or None))
        shares.frames[name] = fevd.value.to_frame(alpha=None, response=shown)
        shares.draw(
            script, name, fevd.plot(response=shown, labels=labels), replaces=True
        )
    horizons = sorted({max(x, 1) for x in few})
    table = fevd.summary(
        shown, horizons=horizons, impulse=shocks, digits=2, labels=labels
    )
    shares.reports.append(script.printed(table))
    shares.brief = shares.reports * (len(shocks) == 1)
    return [section, shares]


def _few_horizons(last: int) -> list[int]:
    usual = (0, 4, 8) if last <= 24 else (0, 12, 24)
    return sorted({min(x, last) for x in (*usual, last)})


def checks(job: Job) -> list[Section]:
    if job.single is None:
        return []
    section, rows, results = Section("Residual tests"), [], job.single
    tests = {
        "No autocorrelation": results.test_whiteness,
        "Normality": results.test_normality,
        "No ARCH": results.test_arch,
    }
    for null, run in tests.items():
        with _noting(section, f"{null} is not tested"):
            test: HypothesisTest = job.script.printed(
                run(equations=results.value.names[:MAX_SHOWN])
            )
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
        precheck = results.model.adf_precheck()
        frame = precheck.value.to_frame().rename_axis("series").reset_index()
        found.append(
            Section(
                "Pre-check",
                [job.script.printed(precheck.summary())],
                frames={"precheck": frame},
            )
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
