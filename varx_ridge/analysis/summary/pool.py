"""The summary of a pool: what was decided, and how to fit each member by hand."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from varx_ridge._notes import Code, Note
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.summary.notes import appended_notes, weighted_down
from varx_ridge.analysis.system import System
from varx_ridge.data.decisions import Decisions
from varx_ridge.data.mixed import adjective
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.labels import date_label
from varx_ridge.data.time.seasons import as_argument, cycles_of
from varx_ridge.errors import listing
from varx_ridge.inference.forecasting.marginals import Bound
from varx_ridge.report.numbers import number
from varx_ridge.report.tables import Report, Table

_MAX_TO_SPELL_OUT = 10


def decision_table(sample: Sample, decisions: Decisions) -> pd.DataFrame:
    pairs = zip(decisions.log, decisions.difference, strict=True)
    return pd.DataFrame(
        [(*log, *difference) for log, difference in pairs],
        pd.Index(sample.all_names, name="series"),
        ["log", "log_reason", "difference", "difference_reason"],
    )


def transforms_of(sample: Sample) -> dict[object, str]:
    pairs = zip(sample.all_labels, sample.transforms, strict=True)
    return {label: each.name for label, each in pairs if each.name != "none"}


def pool_summary(
    decisions: Decisions, systems: Sequence[System], restricted: Collection[str] | None
) -> Report:
    """Without `restricted`, the members with exclusions, it lists no calls."""
    members = {
        name: fit
        for kind, system in zip(decisions.kinds, systems, strict=True)
        for name, fit in zip(decisions.fits(kind), system.fits, strict=True)
    }
    sample, first = systems[0].sample, systems[0].fits[0]
    layout, neqs = first.estimate.layout, len(sample.names)
    cycles = cycles_of(decisions.period or False, sample.calendar)
    dates = f"{sample.calendar.label(0)} - {sample.calendar.label(-1)}"
    periods = listing(f"{x.period:g}" for x in cycles) or "none"
    overall = [
        ["Data", dates, _ragged(sample)],
        *_spans(systems[0]),
        ["Lags", _span(decisions.lags), decisions.lags_reason],
        ["Seasons", periods, decisions.period_reason],
    ]
    if layout.exog_lags:
        is_longer = any(x.yes for x in decisions.difference[:neqs])
        why = "each with the next, as endog is persistent" if is_longer else "as asked"
        overall.append(["Exog lags", _span(layout.exog_lags), why])
    labels = sample.names + [f"{name} (exog)" for name in sample.exog_names]
    series = [
        [name, _word(log.yes), log.reason, _word(diff.yes), diff.reason]
        for name, log, diff in zip(
            labels, decisions.log, decisions.difference, strict=True
        )
    ]
    fits, weight = [], f"{1 / len(systems):.2f}"
    for name, fit in members.items():
        df = f"{fit.estimate.edf.mean():.1f} of {fit.estimate.layout.size}"
        fits.append([name, number(fit.estimate.lam, 2), df, weight])
    tables = [
        Table(overall, title="AutoVARX Results", left=range(3)),
        Table(series, ["series", "log", "why", "diff", "why"], "Decisions", range(5)),
        Table(fits, ["member", "lam", "effective df", "weight"], "Members"),
    ]
    notes: list[str] = [
        Note(
            Code(
                "To overrule a decision, pass log=, difference=, seasonal= or lags=.",
                flags="To overrule a decision, give --log, --seasons or --lags.",
            )
        )
    ]
    names = np.array(sample.names)
    bounds = [
        (k, x)
        for k, x in decisions.bounds
        if Bound.beside(sample.endog[:, k], x).room >= 0
    ]
    for bound in sorted({bound for _, bound in bounds}):
        held = [sample.names[k] for k, x in bounds if x == bound]
        notes.append(
            Note(
                f"Forecasts of {listing(held)} stay {'below' if bound else 'above'} "
                f"{bound:g}.",
                Code(
                    f" For a series that may not, pass log={{{held[-1]!r}: False}}.",
                    flags=" Giving --log lifts such bounds.",
                ),
            )
        )
    kept = [sample.names[k] for k, bound in bounds if not bound]
    columns = zip(sample.names, sample.endog.T, decisions.log, strict=False)
    free = {name: x for name, x, log in columns if not (log.yes or name in kept)}
    if near := [
        name for name, x in free.items() if 0 < np.nanmin(x) < np.nanmax(x) / 3
    ]:
        notes.append(
            Note(
                f"Without logs, forecasts of {listing(near)} may fall below zero.",
                Code(
                    " For a "
                    "series that cannot, pass a log such as "
                    f"log={{{near[-1]!r}: True}}.",
                    flags=" Name a series that cannot in --log.",
                ),
            )
        )
    if steps := list(decisions.steps):
        notes.append(
            f"A series that mostly stands still ({listing(names[steps])}) is "
            "differenced in every member, and follows only its own lags and exog."
        )
    if len(decisions.driftless) == neqs and len(systems) > 1:
        notes.append("No series drifts, so the fit to differences has no constant.")
    if len(systems[0].fits) > 1:
        notes.append(
            "Shorter series are fitted on their own span, given the longer ones. They "
            "enter a longer one's equation only if they clearly help to predict it."
        )
    if dates := weighted_down(first, 4):
        notes.append(
            f"Extreme and volatile observations count for less. The least: {dates}."
        )
    if restricted is None:
        return Report(tables, notes)
    # After an append, the calls would fit other rows.
    calls = [
        f"{name.replace(' ', '_')} = "
        + _call(name, fit, len(fit.names) == neqs, name in restricted)
        for name, fit in members.items()
    ]
    notes += appended_notes(first) or [Note(Code(x)) for x in calls]
    return Report(tables, notes)


def bridge_summary(
    pools: Sequence[tuple[Decisions, Sequence[System]]],
    aggregation: Mapping[str, str],
    notes: Sequence[str],
) -> Report:
    """The summaries of the faster series' pool and of the slower one."""
    fast, slow = (adjective(systems[0].sample) for _, systems in pools)
    others = [f"{name} ({how})" for name, how in aggregation.items() if how != "mean"]
    exceptions = f", but for {listing(others, 12)}" * bool(others)
    found = [
        f"The {fast} fits complete the current period. The {slow} fits, which hold "
        "every series, are conditioned on that, and forecast the later ones.",
        f"The {fast} series are aggregated by their means{exceptions}.",
        *notes,
    ]
    tables = []
    for kind, (decisions, systems) in zip((fast, slow), pools, strict=True):
        report = pool_summary(decisions, systems, None)
        for table in report.tables:
            table.title = f"{table.title}: {kind}"
        tables += report.tables
        found += [Note(f"{kind.capitalize()}: ", note) for note in report.notes[1:]]
    return Report(tables, [*found, report.notes[0]])


def _word(yes: bool) -> str:
    return "yes" if yes else "no"


def _span(lags: tuple[int, ...]) -> str:
    is_run = len(lags) > 1 and lags[-1] - lags[0] == len(lags) - 1
    return f"{lags[0]} to {lags[-1]}" if is_run else listing(lags, 8) or "none"


def _ragged(sample: Sample) -> str:
    late = np.array(sample.names)[np.isnan(sample.endog[-1])]
    return f"{len(sample.names)} series" + f", {len(late)} with a ragged end" * bool(
        len(late)
    )


def _spans(system: System) -> list[list[str]]:
    """Each fit's rows, and which series it brings in."""
    found, seen = [], set[str]()
    for fit in system.fits:
        design = fit.estimate.design
        parts = [f"{len(design.rows)} observations"]
        if seen:
            parts.append(f"for {listing((x for x in fit.names if x not in seen), 2)}")
        else:
            sample = fit.sample
            starts = np.isnan(sample.values).argmin(axis=0)
            late = sample.all_names[starts.argmax()]
            parts += [f"{late} starts late"] * bool(np.ptp(starts))
        parts += [f"{design.rows_in_gaps} lost to gaps"] * bool(design.rows_in_gaps)
        dates = " - ".join(map(date_label, fit.dates[[0, -1]]))
        found.append(["Fitted", dates, "; ".join(parts)])
        seen.update(fit.names)
    return found


def _call(name: str, fit: Fitted, has_all: bool, excluded: bool) -> str:
    sample, layout = fit.sample, fit.estimate.layout
    transform = transforms_of(sample)
    is_long = len(transform) > _MAX_TO_SPELL_OUT
    options = {
        "lags": layout.k_ar if layout.has_every_lag else list(layout.lags),
        "exog_lags": list(layout.exog_lags),
        "seasonal": as_argument(layout.cycles),
        "transform": f"results.transforms[{name!r}]" if is_long else transform,
        "exclude": f"results.exclusions[{name!r}]" * bool(excluded),
        "moving_mean": True,
        "missing": repr(sample.missing),
    }
    listed = ", ".join(f"{key}={x}" for key, x in options.items() if x or key == "lags")
    if fit.formula is not None:
        text = fit.formula.text
        text = text if has_all else f"{' + '.join(fit.names)} ~{text.partition('~')[2]}"
        start = f"RidgeVARX.from_formula({text!r}, data"
    else:
        chosen = f"[{sample.columns.tolist()}]"
        if len(fit.names) > _MAX_TO_SPELL_OUT:
            chosen = f"[results.members[{name!r}].names]"
        if not sample.labelled:
            chosen = f"[:, {[int(x[1:]) - 1 for x in fit.names]}]"
            chosen = f"pd.DataFrame(endog{chosen}, columns={fit.names})"
        else:
            chosen = f"endog{chosen}"
        start = f"RidgeVARX({'endog' if has_all else chosen}"
        start += ", exog" * bool(sample.exog_names)
    return (
        f"{start}, {listed}).fit(lam={fit.estimate.lam:.6g}, "
        f"penalty=results.members[{name!r}].penalty, "
        f"robust='volatility').shrink_sigma({fit.estimate.sigma_shrinkage:.4g})"
    )
