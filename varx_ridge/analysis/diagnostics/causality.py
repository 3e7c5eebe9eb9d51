"""Tests of Granger and of instantaneous causality."""

from typing import get_args

import numpy as np

from varx_ridge._checks import choice
from varx_ridge._notes import Code, Note, joined
from varx_ridge._types import CausalityMethod, Names
from varx_ridge.analysis.cautions import (
    INVERSE_VARIANCES,
    MAX_MEAN_SHIFT,
    mean_shift,
    wald_caution,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.hypothesis import CausalityTest, verdict
from varx_ridge.data.frames import locate_series
from varx_ridge.errors import CoverageWarning, InputError, listing, warn
from varx_ridge.inference.testing.causality import (
    hotelling_lawley,
    independence,
    instantaneous_causality,
    wald_zero,
)


def granger_test(
    fitted: Fitted,
    caused: Names,
    causing: Names,
    kind: str,
    signif: float,
    method: str,
    adjusted: bool | None,
) -> CausalityTest:
    estimate, sample, layout = fitted.estimate, fitted.sample, fitted.estimate.layout
    equations = fitted.sample.locate(caused, "caused")
    if causing is None:
        sources = _others(fitted, equations)
    else:
        sources = locate_series(causing, sample.all_labels, "causing")
    columns = np.flatnonzero(np.isin(layout.series, sources))
    if not len(columns):
        raise InputError("Granger causality cannot be tested in a model without lags.")
    refit, notes = choice(method, "method", get_args(CausalityMethod)) == "refit", []
    if refit and estimate.is_penalised:
        covariance = fitted.uncertainty.covariance_when_free(columns, equations)
        notes.append("From a refit that leaves the tested coefficients unpenalised.")
    elif estimate.is_sparse:
        raise InputError("The lasso has no covariance of its own. Use method='refit'.")
    else:
        covariance = fitted.uncertainty.covariance()
        if estimate.is_shrunk:
            notes.append(
                Note(
                    "This tests the shrunken coefficients, and does not hold its "
                    "level.",
                    Code(" method='refit' does."),
                )
            )
    statistic, count = wald_zero(covariance, columns, equations)
    is_f = choice(str(kind).lower(), "kind", ("f", "wald")) == "f"
    if adjusted and not is_f:
        raise InputError("adjusted=True is a form of the F test. Use kind='f'.")
    left = covariance.estimate.residual_rows
    df: int | tuple[int, float] = count
    rows = float(left[equations].mean())
    if is_f and fitted.is_adjusted(adjusted):
        statistic, rest = hotelling_lawley(statistic, count, len(equations), rows)
        df = (count, round(rest, 8))
    else:
        if is_f:  # statsmodels counts every equation's rows
            total = float(left.sum())
            statistic /= count
            df = (count, int(total) if total.is_integer() else total)
        # The error in Sigma widens the statistic's spread as well as moving it.
        inflation = rows / max(rows - len(equations) - 1, 1e-3)
        if 2 * mean_shift(inflation, count) > MAX_MEAN_SHIFT:
            notes.append(
                Note(
                    f"This form takes Sigma as known, though it rests on {rows:.0f} "
                    "residual degrees of freedom, and rejects too often.",
                    Code(" Pass kind='f', adjusted=True."),
                )
            )
            warn(notes[-1], CoverageWarning)
    if estimate.weighting.inverse_variances:
        notes.append(INVERSE_VARIANCES)
    if caution := wald_caution(covariance, count):
        warn(caution, CoverageWarning)
        notes.append(caution)
    if current := layout.series[columns[layout.lag[columns] == 0]].tolist():
        notes.append(
            Note(
                "The test counts the same-period effect of "
                f"{listing(_named(fitted, current))}, which is not Granger causality.",
                Code(" For that, fit with exog_lags such as [1, 2]."),
            )
        )
    groups = _named(fitted, sources), _named(fitted, equations)
    test = CausalityTest(*groups, *verdict(statistic, df, signif), method=kind)
    test.note = joined(notes)
    return test


def instantaneous_test(
    fitted: Fitted, causing: Names, signif: float, adjusted: bool | None
) -> CausalityTest:
    first = fitted.sample.locate(causing, "causing")
    second = _others(fitted, first)
    fit = fitted.uncertainty.undersmoothed.with_fixed_weights
    rows, note = float(fit.residual_rows.mean()), ""
    is_wilks = fitted.is_adjusted(adjusted)
    if is_wilks:
        found = independence(fit.sample_sigma, rows, first, second)
        note = f"Wilks's form, for {rows:.4g} residual degrees of freedom."
    else:
        found = instantaneous_causality(fit.sample_sigma, fit.nobs, first, second)
        if mean_shift(fit.nobs / rows, found[1]) > MAX_MEAN_SHIFT:
            note = Note(
                f"This form counts {fit.nobs} observations where the fit leaves "
                f"{rows:.0f}, and rejects too often.",
                Code(" Pass adjusted=True."),
            )
            warn(note, CoverageWarning)
    groups = _named(fitted, first), _named(fitted, second)
    test = CausalityTest(*groups, *verdict(*found, signif), test="inst", method="wald")
    test.note = note
    if is_wilks:
        test.method, test.title = "LR", "Instantaneous causality LR-test"
    return test


def _others(fitted: Fitted, chosen: list[int]) -> list[int]:
    if len(chosen) == len(fitted.names):
        raise InputError("The test needs at least one other endogenous series.")
    return [i for i in range(len(fitted.names)) if i not in chosen]


def _named(fitted: Fitted, series: list[int]) -> list[str]:
    names = fitted.names + fitted.sample.exog_names
    return [names[i] for i in series]
