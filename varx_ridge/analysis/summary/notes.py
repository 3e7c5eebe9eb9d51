"""The notes under a regression summary."""

from collections.abc import Mapping

import numpy as np

from varx_ridge._notes import Code, Note
from varx_ridge.analysis.cautions import INVERSE_VARIANCES
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.time.labels import date_label
from varx_ridge.data.transforms import IN_WORDS
from varx_ridge.errors import listing
from varx_ridge.estimation.penalties.base import changed_settings, is_abbreviated

_WEIGHTED_DOWN = 0.35  # of the median weight


def fit_notes(fitted: Fitted, shaping: Mapping[str, object]) -> list[str]:
    estimate, sample = fitted.estimate, fitted.sample
    tuning, weighting, notes = estimate.tuning, estimate.weighting, list[str]()
    call = _call(fitted, shaping) if tuning and not fitted.appended else ""
    is_in_call = call and not is_abbreviated(estimate.penalty)
    if changed_settings(estimate.penalty) and not is_in_call:
        notes.append(Note(Code(f"Penalty: {estimate.penalty!r}.")))
    if call:
        notes.append(Note(Code(f"To fit this again without tuning: {call}.")))
    if tuning and tuning.edge:
        notes.append(
            Note(
                "The best ",
                Code("lam", "penalty"),
                f" by {tuning.criterion} is at the {tuning.edge} edge of its range.",
            )
        )
    if tuning and tuning.note:
        notes.append(tuning.note)
    pairs = zip(sample.all_names, sample.transforms, strict=True)
    if changed := [(name, each.name) for name, each in pairs if each.name != "none"]:
        codes = listing((f"{x} ({kind})" for x, kind in changed), 10)
        words = listing((f"{x} ({IN_WORDS[kind]})" for x, kind in changed), 10)
        notes.append(
            Note(
                "Coefficients refer to the transformed series: ",
                Code(codes, words, codes),
                ".",
            )
        )
    cycles = estimate.layout.cycles
    if cycles and cycles[0].is_numbered and cycles[0].labels:
        names, labels = cycles[0].names(0), cycles[0].labels
        shown = range(len(names)) if len(names) <= 7 else (0, 1, -1)
        notes.append(
            f"Seasons: {', '.join(f'{names[j]} is {labels[j]}' for j in shown)}."
        )
    if fixed := int(estimate.design.excluded.sum()):
        notes.append(f"Coefficients fixed at zero and not shown: {fixed}.")
    if skipped := estimate.design.rows_in_gaps:
        notes.append(
            f"Periods inside the sample left out because they touch a gap: {skipped}."
        )
    if weighting.rows is not None:
        notes += _weight_notes(fitted)
    if estimate.sigma_shrinkage:
        notes.append(
            Note(
                Code("Correlations in sigma_u", "Residual correlations"),
                f" are shrunk by {estimate.sigma_shrinkage:.0%}.",
            )
        )
    return notes + appended_notes(fitted)


def appended_notes(fitted: Fitted) -> list[str]:
    if not fitted.appended:
        return []
    return [f"Periods appended since the fit, and not part of it: {fitted.appended}."]


def weighted_down(fitted: Fitted, most: int) -> str:
    """The dates that count least, with their weights."""
    weights = fitted.estimate.unit_weights
    count = (weights < _WEIGHTED_DOWN * np.median(weights)).sum()
    low = np.argsort(weights, kind="stable")[:count]
    return listing(
        (f"{date_label(fitted.dates[row])} ({weights[row]:.2f})" for row in low), most
    )


def _weight_notes(fitted: Fitted) -> list[str]:
    estimate = fitted.estimate
    weighting, dates = estimate.weighting, weighted_down(fitted, 8)
    kind = "Robust weights" if weighting.robust else "Weights"
    lowest = f"Weighted down most: {dates}." if dates else "None is far below."
    notes = [f"{kind} average 1. {lowest}"]
    if weighting.inverse_variances:
        notes.append(INVERSE_VARIANCES)
    if weighting.is_uneven:
        notes.append(
            f"Errors and tests rest on {estimate.effective_rows:.1f} effective "
            "observations, (sum of weights)^2 / sum of squared weights."
        )
    if weighting.robust:
        notes.append(
            "The log likelihood and the criteria are Gaussian ones at these "
            "coefficients, without the robust weights."
        )
    return notes


def _call(fitted: Fitted, shaping: Mapping[str, object]) -> str:
    """The call that gives this estimate without tuning, to the digits shown."""
    estimate = fitted.estimate
    penalty = estimate.penalty
    arguments = {
        "lam": "results.lam" if np.ndim(estimate.lam) else f"{estimate.lam:.6g}",
        "penalty": "results.penalty" if is_abbreviated(penalty) else repr(penalty),
    }
    arguments |= {name: repr(value) for name, value in shaping.items()}
    if estimate.weighting.given is not None:
        arguments["weights"] = "weights"
    if fitted.uncertainty.cov_type != "sandwich":
        arguments["cov_type"] = repr(fitted.uncertainty.cov_type)
    if fitted.uncertainty.cov_kwds:
        arguments["cov_kwds"] = repr(dict(fitted.uncertainty.cov_kwds))
    listed = ", ".join(f"{name}={value}" for name, value in arguments.items())
    share = estimate.sigma_shrinkage
    return f"results.model.fit({listed})" + f".shrink_sigma({share:.4g})" * bool(share)
