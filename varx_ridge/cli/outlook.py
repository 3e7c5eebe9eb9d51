"""What the report opens with: a few numbers, and the table of forecasts."""

from contextlib import suppress

import numpy as np
import pandas as pd

from varx_ridge.analysis.forecasting.measures import are_amounts
from varx_ridge.cli.job import Job
from varx_ridge.cli.script import Code
from varx_ridge.cli.section import MAX_ACROSS, MAX_SHOWN, Headline, Section
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import InputError, listing
from varx_ridge.report.folding import continued
from varx_ridge.report.numbers import common_decimals, fixed

_MAX_ROWS, _HEADLINES = 12, 3


def outlook(job: Job) -> Section:
    """Growth of amounts beside the levels of rates; with two frequencies, a nowcast."""
    slower = list(map(str, job.mixed.frames[1])) if job.mixed else []
    names = list(dict.fromkeys([*slower, *job.sample.names]))[:_MAX_ROWS]
    is_nowcast = bool(slower) and not job.forecast.value.filled.empty
    section, script = (
        Section("Nowcast" if is_nowcast else "Outlook", opens_with_tables=True),
        job.script,
    )
    a_year = job.sample.calendar.rows_a_year
    amounts = np.array(job.sample.names)[are_amounts(job.forecast.value.distribution)]
    growing = job.growing or amounts.tolist() * (a_year in (1, 4, 12))
    over: dict[str, object] = {"periods": job.options.growth or round(a_year or 1)}
    if is_nowcast and job.options.growth is None:
        over = {"annualize": True}

    def grown(forecast: Code, **over: object) -> Code:
        return forecast.growth(**over, series=growing) if growing else forecast

    def add(title: str, name: str, forecast: Code) -> None:
        report = script.printed(forecast.table(names, labels=job.labels))
        for table in report.tables:
            table.title = continued(title) if table.is_continued else title
        section.reports.append(report)
        section.texts[name] = report.as_csv()

    main, title = (
        (job.scenario, "Scenario") if job.scenario else (job.forecast, "Forecasts")
    )
    briefing = script.let("outlook", grown(main, **over))
    section.headlines = _forecasts(job, briefing, names[:_HEADLINES])
    if is_short := job.options.steps <= MAX_ACROSS:
        add(title, "outlook", briefing)
    if a_year in (4, 12):
        with suppress(InputError):  # the forecast may complete no year
            add(f"{title}: yearly means", "outlook_yearly", grown(main.aggregate("Y")))
    section.title += " under the scenario" * bool(job.scenario)
    if job.scenario and is_short:
        add("Baseline", "outlook_baseline", grown(job.forecast, **over))
    if growing:
        section.notes.append(
            "In growth rates, as they are logged or grow in proportion: "
            f"{listing(map(job.rename, growing), 12)}."
        )
    section.notes += [job.exog_note] * bool(job.exog_note)
    section.draw(script, "outlook", briefing.plot(names[:MAX_SHOWN], labels=job.labels))
    return section


def _forecasts(job: Job, briefing: Code, names: list[str]) -> list[Headline]:
    """Each series' latest nowcast, or else its forecast a year ahead."""
    forecast, found = briefing.value, []
    frames = [forecast.to_frame(series=names)]
    if job.mixed and not forecast.filled.empty:
        frames.insert(0, forecast.nowcast().to_frame(series=names))
    ahead = min(round(job.sample.calendar.rows_a_year or 1), len(forecast.dates))
    for name in names:
        *nowcasts, later = (x[x["series"] == name] for x in frames)
        open_ones = [x[x["upper"] > x["lower"]] for x in nowcasts]
        row = pd.concat([later[:ahead], *open_ones]).iloc[-1]
        unit = forecast.distribution.units[forecast.names.index(name)].short
        label = job.rename(name) + f" ({unit})" * bool(unit)
        found.append(_headline(f"{label}, {date_label(row['date'])}", row, "mean"))
    return found


def peaks(job: Job, frame: pd.DataFrame) -> list[Headline]:
    """The largest responses to the first shock of a frame with bands."""
    rename, shock, found = job.rename, frame["impulse"].iloc[0], []
    for name, part in frame[frame["impulse"] == shock].groupby("response", sort=False):
        row = part.iloc[int(part["value"].abs().argmax())]
        units = row.get("units", name)[len(str(name)) :]
        label = (
            f"{rename(name)}{units}: peak response to the {rename(shock)} "
            f"shock, at horizon {row['horizon']}"
        )
        found.append(_headline(label, row, "value"))
    return found[:_HEADLINES]


def _headline(label: str, row: pd.Series, column: str) -> Headline:
    values = row[[column, "lower", "upper"]].to_numpy(float)
    decimals = common_decimals(values)
    point, lower, upper = (fixed(x, decimals and max(decimals - 1, 1)) for x in values)
    return Headline(point, label, f"95% interval: {lower} to {upper}")
