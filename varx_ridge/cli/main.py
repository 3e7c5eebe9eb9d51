"""Read, fit, print."""

import argparse
import datetime
import io
import os
import shlex
import sys
import warnings
from pathlib import Path

import numpy as np

from varx_ridge import __version__
from varx_ridge._notes import in_flags
from varx_ridge.cli import sections
from varx_ridge.cli.arguments import parse_arguments
from varx_ridge.cli.flags import as_flag
from varx_ridge.cli.job import Job
from varx_ridge.cli.outlook import outlook
from varx_ridge.cli.output import write_outputs
from varx_ridge.cli.section import MAX_SHOWN
from varx_ridge.errors import InputError, VARXWarning, advising_the_command, listing
from varx_ridge.report.tables import Report


def main(words: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    notes: list[str] = []

    def show(message: object, *_: object, **__: object) -> None:
        text = (
            in_flags(message.args[0])
            if isinstance(message, VARXWarning)
            else str(message)
        )
        if text not in notes:
            notes.append(text)
            _say("warning", text)

    try:
        with warnings.catch_warnings(), advising_the_command(as_flag):
            warnings.simplefilter("always", VARXWarning)
            warnings.showwarning = show
            _run(
                parse_arguments(words), sys.argv[1:] if words is None else words, notes
            )
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError, MemoryError, np.linalg.LinAlgError) as error:
        _say("error", error)
        return 2
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
    return 0


def _say(kind: str, message: object) -> None:
    print(f"varx-ridge: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _run(options: argparse.Namespace, words: list[str], notes: list[str]) -> None:
    job = Job(options)
    if options.save:
        job.forecaster.value.save(options.save)
    is_written = options.out is not None
    is_structural = options.structural and not (options.auto or job.scenario)
    has_outlook = is_written or (options.auto and options.structural)
    opening = [outlook(job)] if has_outlook and not is_structural else []
    forecasts, estimates = sections.forecasts(job), sections.estimates(job)
    responses = sections.responses(job) if options.structural or is_written else []
    printed = (
        forecasts + estimates if job.mixed else estimates + forecasts
    ) + responses
    reports = [report for each in printed for report in each.reports]
    is_brief = options.structural and not options.print_all
    if is_brief:
        reports = [x for each in opening * options.auto for x in each.reports]
        reports += [x for each in printed for x in each.brief]
    print(*(Report(x.tables, [*map(in_flags, x.notes)]) for x in reports), sep="\n\n")
    if is_brief:
        where = "are in the report" if is_written else "go to a report with --out DIR"
        print(f"\nEstimates, tests and forecasts {where}.")
        print("--print-all prints the estimates and forecasts here.")
    if options.save:
        print(f"\nSaved the fit to {options.save}")
    if not is_written:
        return
    if len(job.sample.names) > MAX_SHOWN:
        notes.append(f"Plots, responses and tests show the first {MAX_SHOWN} series.")
    forecasts += sections.backtests(job)
    asked = responses + forecasts if is_structural else opening + forecasts + responses
    source = listing(Path(x).name for x in options.files) or "statsmodels' macrodata"
    kind = "Structural analysis" if is_structural else "Forecasts"
    calendar = job.sample.calendar
    record = {
        "Command": shlex.join(["varx-ridge", *words]),
        "Version": f"varx_ridge {__version__}",
        "Date": datetime.date.today().isoformat(),
        "Sample": f"{calendar.label(0)} to {calendar.label(-1)}",
    }
    every = asked + sections.checks(job) + estimates
    write_outputs(
        Path(options.out), f"{kind}: {source}", record, notes, every, str(job.script)
    )
    print(f"\nWrote tables, plots and report.html to {options.out}")
