"""The regression summary."""

from collections.abc import Callable, Mapping, Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._checks import fraction
from varx_ridge._notes import Code, Note
from varx_ridge._types import Array, Names
from varx_ridge.analysis.cautions import SINGULAR_LIKELIHOOD
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.statistics import (
    correlations,
    critical_value,
    equation_statistics,
    likelihood_statistics,
    normal_pvalues,
    z_ratios,
)
from varx_ridge.analysis.summary.notes import fit_notes
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import listing
from varx_ridge.inference.testing.residuals import sample_autocovariances
from varx_ridge.report.numbers import number
from varx_ridge.report.tables import Report, Table, frame_tables, interval_headings

_MAX_EQUATIONS = 10
_STATISTIC_NAMES = {
    "edf": "Effective df",
    "resid_se": "Residual s.e.",
    "rsquared": "R-squared",
    "rsquared_adj": "Adj. R-squared",
    "fvalue": "F",
}


def build_summary(
    fitted: Fitted,
    title: str,
    cov_label: str,
    coefficients: Callable[[int], Table],
    equations: Names,
    notes: Sequence[str],
    shaping: Mapping[str, object],
) -> Report:
    """The header, a table for each chosen equation, and residual correlations."""
    estimate, names = fitted.estimate, fitted.sample.unit_names
    criteria, diagonal = likelihood_statistics(estimate)
    fits = equation_statistics(estimate).set_axis(names)
    if estimate.is_sparse:
        fits = fits.drop(columns="fvalue")
    tables, notes = [_header(fitted, title, cov_label, criteria)], list(notes)
    chosen = fitted.sample.locate(equations, "equations")
    if equations is None and len(chosen) > _MAX_EQUATIONS:
        overview = fits.filter(list(_STATISTIC_NAMES)).rename(columns=_STATISTIC_NAMES)
        tables += frame_tables(overview, "Equations")
        notes.append(
            Note(
                Code(
                    "For coefficients, choose equations: "
                    f"summary(equations={fitted.names[:2]}).",
                    flags="With --out, the coefficients are in coefficients.csv.",
                )
            )
        )
        chosen = []
    for i in chosen:
        tables.append(table := coefficients(i))
        table.title, table.footer = f"Equation {names[i]}", _fit_line(fits.iloc[i])
    if len(chosen) > 1:
        matrix = correlations(
            sample_autocovariances(fitted.residual_series()[:, chosen], 0)
        )[0]
        labels = [fitted.names[i] for i in chosen]
        tables += frame_tables(
            pd.DataFrame(matrix, labels, labels), "Correlation of residuals", 3
        )
    if diagonal:
        notes.append(SINGULAR_LIKELIHOOD)
    return Report(tables, notes + fit_notes(fitted, shaping))


def z_table(
    fitted: Fitted, params: Array, stderr: Array, alpha: float, equation: int
) -> Table:
    """Coefficients with errors, z, p and intervals; excluded ones are left out."""
    b, se = params[:, equation], stderr[:, equation]
    z, margin = z_ratios(b, se), critical_value(fraction(alpha, "alpha")) * se
    p, estimate = normal_pvalues(z), fitted.estimate
    rows = [
        [
            estimate.layout.columns[j],
            *map(number, (b[j], se[j])),
            *map(_three_decimals, (z[j], p[j])),
            *map(number, (b[j] - margin[j], b[j] + margin[j])),
        ]
        for j in np.flatnonzero(~estimate.design.excluded[:, equation])
    ]
    header = ["", "coef", "std err", "z", "P>|z|", *interval_headings(alpha)]
    return Table(rows or [["(none)", *"------"]], header, errors=2)


def _three_decimals(value: float) -> str:
    return "-" if np.isnan(value) else f"{value:.3f}"


def _header(
    fitted: Fitted, title: str, cov_label: str, criteria: dict[str, float]
) -> Table:
    estimate, layout = fitted.estimate, fitted.estimate.layout
    radius = float(process.spectral_radius(estimate.coefs))
    lam = "by equation" if np.ndim(estimate.lam) else f"{estimate.lam:.6g}"
    chosen_by = [("Chosen by:", estimate.tuning.method)] if estimate.tuning else []
    left = [
        ("Sample:", " - ".join(map(date_label, fitted.dates[[0, -1]]))),
        ("No. Observations:", str(estimate.nobs)),
        ("No. Equations:", str(layout.neqs)),
        ("Lags:", _lags(layout.lags)),
        *[("Exog lags:", _lags(layout.exog_lags))] * bool(layout.exog_names),
        ("Penalty:", type(estimate.penalty).__name__),
        ("lam:", lam),
        *chosen_by,
        ("Covariance Type:", cov_label),
    ]
    right = [
        ("Log likelihood:", f"{criteria['llf']:.3f}"),
        *(
            (f"{name.upper()}:", f"{criteria[name]:.4f}")
            for name in ("aic", "bic", "hqic")
        ),
        ("FPE:", f"{criteria['fpe']:.5g}"),
        ("Effective df:", f"{estimate.edf.mean():.2f} of {layout.size}"),
        (
            "Stable:",
            f"{'yes' if process.is_inside(radius) else 'no'} (root {radius:.3f})",
        ),
    ]
    rows = [[*a, *b] for a, b in zip_longest(left, right, fillvalue=("", ""))]
    return Table(rows, title=title, left=(0, 2))


def _lags(lags: tuple[int, ...]) -> str:
    if len(lags) > 2 and lags[-1] - lags[0] + 1 == len(lags):
        return f"{lags[0]} to {lags[-1]}"
    return listing(lags) or "none"


def _fit_line(fit: pd.Series) -> str:
    parts = [
        f"Residual s.e. {number(fit['resid_se'])}",
        f"R-squared {fit['rsquared']:.3f}",
        f"Adj. R-squared {fit['rsquared_adj']:.3f}",
        f"Effective df {fit['edf']:.2f}",
    ]
    if not np.isnan(fit.get("fvalue", np.nan)):
        df = f"{fit['f_df_model']:.4g}, {fit['f_df_resid']:.5g}"
        parts.append(
            f"F({df}) = {number(fit['fvalue'], 3)} (p = {fit['f_pvalue']:.3f})"
        )
    return "; ".join(parts[:3]) + "\n" + "; ".join(parts[3:])
