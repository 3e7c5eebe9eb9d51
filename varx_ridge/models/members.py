"""The ridge fits that `AutoVARX` pools."""

from dataclasses import dataclass, replace

import numpy as np

from varx_ridge import process
from varx_ridge._types import Array, Mask
from varx_ridge.data.decisions import (
    ROWS_FOR_EACH_LAG,
    Decisions,
    PoolOptions,
    affordable_lags,
)
from varx_ridge.data.layout import Layout
from varx_ridge.data.properties.spans import have_stopped
from varx_ridge.data.properties.steps import (
    count_moves,
    exactly_determined,
    is_mostly_still,
)
from varx_ridge.data.sample import Sample
from varx_ridge.data.specification import Specification
from varx_ridge.data.time.seasons import as_argument, cycles_of
from varx_ridge.errors import (
    Caught,
    DataWarning,
    ExplosiveWarning,
    advising_a_pool,
    holding_warnings,
    warn,
)
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.ridge.fitting import RidgeSettings, tune_ridge
from varx_ridge.estimation.weights.outliers import extreme_rows
from varx_ridge.models.definition import Definition
from varx_ridge.models.ridge import RidgeVARX, RidgeVARXResults

# A fit to trending levels often has a root just above one, and forecasts well with it.
# The limit is a judgement: at 1.05, a shock doubles in 14 periods.
_MAX_ROOT, _MAX_DOUBLINGS = 1.05, 30
_WIDE = 20  # series, beyond which the search is cut short for speed
# The evidence judges one step ahead, where errors on persistent regressors have not yet
# built up. So the fit to levels gets up to this multiple of its lam: in full if all
# series persist and the sample is long. A short one is shrunk hard enough as it is.
# These values were chosen on benchmarks/levels.py and blind.py.
_LEVELS_LAM_MULTIPLIER, _SHORT_AND_LONG_SAMPLE = 5.0, (80, 200)


@dataclass(frozen=True, eq=False)
class Task:
    name: str
    model: Definition
    lam_multiplier: float = 1.0  # lam, as a multiple of what the evidence chooses
    is_stabilised: bool = False
    tuned: tuple[float, Penalty] | None = None


def member_tasks(
    base: Definition, options: PoolOptions, decisions: Decisions
) -> list[Task]:
    """For each group of series, a fit to levels and perhaps one to differences."""
    tasks, stopped = [], have_stopped(base.sample.endog, max(decisions.lags, default=0))
    for kind in decisions.kinds:
        whole = decisions.sample_for(kind, base.sample)
        for name, group in zip(decisions.fits(kind), decisions.groups, strict=True):
            sample = whole.reordered(group)
            spec = _specification(base, sample, decisions, group)
            exclude = _restrictions(
                sample, spec.layout(sample), decisions, group, kind, stopped[group]
            )
            model = Definition.of(
                sample, replace(spec, exclude=exclude), base.formula, is_window=True
            )
            is_trending = kind == "levels" and not set(group) <= set(
                decisions.driftless
            )
            persistent = np.mean([decisions.difference[k].yes for k in group])
            length = np.interp(sample.complete_rows, _SHORT_AND_LONG_SAMPLE, (0, 1))
            lam_multiplier = _LEVELS_LAM_MULTIPLIER ** (
                is_trending * persistent * length
            )
            # A series whose log was refused may truly grow ever faster.
            is_refused = any(options.log.get(x) is False for x in sample.names)
            is_stabilised = not (length or is_refused)
            tasks.append(Task(name, model, float(lam_multiplier), is_stabilised))
    return tasks


def _specification(
    base: Definition, sample: Sample, decisions: Decisions, group: list[int]
) -> Specification:
    lags, exog_lags = decisions.lags, base.design.layout.exog_lags
    if any(decisions.difference[k].yes for k in group):
        # Without the lag after each, its effect would carry on as a shock's does.
        exog_lags = tuple(sorted({lag + more for lag in exog_lags for more in (0, 1)}))
    cycles = cycles_of(decisions.period or False, sample.calendar)
    lacked = set.intersection(*(set(decisions.absent[k]) for k in group))
    cycles = tuple(cycle for cycle in cycles if cycle.period not in lacked)
    if group != decisions.groups[0]:  # its span may be too short for them
        most = affordable_lags(sample)[0]
        lags = tuple(lag for lag in lags if lag <= most) or (1,)[: len(lags)]
        cycles = tuple(x for x in cycles if 2 * x.period <= sample.complete_rows)
    return replace(
        base.spec,
        lags=lags,
        exog_lags=exog_lags or 0,
        seasonal=as_argument(cycles, center=True),
        moving_mean=True,
    )


def _restrictions(
    sample: Sample,
    layout: Layout,
    decisions: Decisions,
    group: list[int],
    kind: str,
    stopped: Mask,
) -> dict[str, tuple[str, ...]]:
    """What each equation leaves out.

    The ties of a `stopped` series to others' levels would not hold for long after.
    """
    found = {}
    # Beside a series that drifts, the others need a constant to offset its lags.
    none_drifts = kind == "differences" and set(group) <= set(decisions.driftless)
    series = zip(group, layout.names, stopped, sample.endog.T, strict=True)
    for k, name, has_ended, values in series:
        lacked = [x for x in layout.cycles if x.period in decisions.absent[k]]
        terms = [term for cycle in lacked for term in cycle.names(1)]
        if decisions.difference[k].yes and (most := _carried_lags(values)) is not None:
            # In levels it needs one lag to stay where it is.
            most = most if k in decisions.steps else max(most, 1)
            terms += [f"L{lag}.{name}" for lag in layout.lags[most:]]
        if k in decisions.steps:  # it should stand still until it next moves
            terms += ["before"] * bool(layout.shifts)
        if k in decisions.steps or has_ended:
            terms += [other for other in layout.names if other != name]
        if none_drifts or (k in decisions.steps and k in decisions.driftless):
            terms.append("const")
        if terms:
            found[name] = tuple(terms)
    return found


def _carried_lags(values: Array) -> int | None:
    """How many own lags a series that mostly stands still can carry; None for others.

    Only its moves identify them. A deterministic series needs all its lags.
    """
    if not is_mostly_still(np.diff(values)) or exactly_determined(values[:, None]):
        return None
    return int(count_moves(values)) // ROWS_FOR_EACH_LAG


def fit_member(_shared: None, task: Task) -> tuple[RidgeVARXResults, Caught]:
    model = RidgeVARX.from_definition(task.model)
    with advising_a_pool():
        lam, penalty = task.tuned or _tuned(task)
        # A short sample cannot show that a root is explosive, so lam rises to tame it.
        for _ in range(_MAX_DOUBLINGS if task.is_stabilised else 1):
            with holding_warnings() as caught:
                results = model.fit(
                    lam=float(lam), penalty=penalty, robust="volatility"
                )
            caught = [
                each for each in caught if not _is_mildly_explosive(each[0], results)
            ]
            if ExplosiveWarning not in dict(caught):
                break
            lam *= 2
    # Scenarios lean on the correlations, which are noisy only if series are many.
    estimate = results.record.fitted.uncertainty.for_forecasts(True).estimate
    share = min(estimate.best_sigma_shrinkage, results.neqs / estimate.nobs)
    named = [(kind, f"The member {task.name!r}: {text}") for kind, text in caught]
    return results.shrink_sigma(share), named


def fit_for_inference(base: Definition, decisions: Decisions) -> RidgeVARXResults:
    """A VAR of all series in levels, under the pool's logs, lags and seasons."""
    logs = decisions.logs(base.sample.all_names).values()
    requests = tuple(name or "none" for name, _ in logs)
    sample = replace(base.sample, requests=requests, decided=None)
    spec = _specification(base, sample, decisions, decisions.groups[0])
    spec = replace(spec, moving_mean=False)
    model = Definition.of(sample, spec, base.formula, is_window=True)
    if len(decisions.groups) > 1:
        warn(
            "The policy's effect rests on the periods that all series share, "
            f"{len(model.design.rows)} of {len(sample.endog)}.{sample.emptiest} Leave "
            "short series out to use the rest.",
            DataWarning,
        )
    has_outliers = bool(len(model.design.rows[extreme_rows(model.design)]))
    with holding_warnings() as caught:
        results = RidgeVARX.from_definition(model).fit(
            lam="inference", robust=has_outliers
        )
    for kind, text in caught:
        if not _is_mildly_explosive(kind, results):
            warn(f"The fit for the policy's effect: {text}", kind)
    return results


def _tuned(task: Task) -> tuple[float, Penalty]:
    design = task.model.design
    settings = RidgeSettings("evidence", Minnesota(cross=None), "volatility")
    is_wide = design.layout.neqs > _WIDE
    if is_wide:  # restrictions would rule out the quick search
        design = replace(design, excluded=np.zeros_like(design.excluded)).without_idle()
    # Each pass over the weights resumes the search. Stopping short moves forecasts of
    # FRED's series by about 0.01 standard errors.
    settings = replace(settings, max_slope=1.0 if is_wide else 0.1)
    lam, penalty = tune_ridge(design, settings)
    return lam * task.lam_multiplier, penalty


def _is_mildly_explosive(category: type[Warning], results: RidgeVARXResults) -> bool:
    return category is ExplosiveWarning and bool(
        process.spectral_radius(results.coefs) <= _MAX_ROOT
    )
