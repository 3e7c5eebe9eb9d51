"""Coefficients as papers print them: equations and fits side by side."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list, integer, is_bool, significance_levels
from varx_ridge._notes import Code, Note, joined, renamer
from varx_ridge._types import Array, ByName, Names
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.statistics import equation_statistics, normal_pvalues, z_ratios
from varx_ridge.data.frames import locate_series, series_name
from varx_ridge.data.time.labels import date_label
from varx_ridge.data.transforms import IN_WORDS
from varx_ridge.errors import InputError, listing
from varx_ridge.report.folding import continued
from varx_ridge.report.numbers import ERROR_FORM, common_decimals, composite
from varx_ridge.report.tables import Report, Table

_MAX_COLUMNS, _MAX_EQUATIONS = 6, 24
_USUAL_STARS = (0.1, 0.05, 0.01)


@dataclass(frozen=True, eq=False)
class Coefficients:
    fitted: Fitted
    params: Array
    stderr: Array | None  # the lasso has none
    errors: str  # what to call them
    caution: str = ""

    @cached_property
    def statistics(self) -> pd.DataFrame:
        return equation_statistics(self.fitted.estimate)


def compact_table(
    fits: Mapping[str, Coefficients],
    equations: Names,
    rows: Names,
    stars: bool | Sequence[float],
    digits: int | None,
    labels: ByName[str] | None,
) -> Report:
    names = list(dict.fromkeys(x for fit in fits.values() for x in fit.fitted.names))
    if len(fits) > 1 and equations is not None:
        chosen = [names[k] for k in locate_series(equations, names, "equations")]
    elif equations is not None:
        sample = next(iter(fits.values())).fitted.sample
        chosen = [names[k] for k in sample.locate(equations, "equations")]
    elif len(chosen := names) > _MAX_EQUATIONS:
        raise InputError(
            f"{len(names)} equations are too many to show. Choose some with equations=."
        )
    asked = _USUAL_STARS if is_bool(stars) else stars
    levels = significance_levels(asked) if np.any(stars) else []
    digits = None if digits is None else integer(digits, "digits")
    regressors, rename, tables = _regressors(fits, rows), renamer(labels), []
    step = max(_MAX_COLUMNS // len(fits), 1)
    for start in range(0, len(chosen), step):
        pairs = [
            (equation, name)
            for equation in chosen[start : start + step]
            for name, fit in fits.items()
            if equation in fit.fitted.names
        ]
        columns = [
            _column(fits[name], x, regressors, levels, digits) for x, name in pairs
        ]
        title = continued("Coefficients") if start else "Coefficients"
        tables.append(_table(fits, pairs, regressors, columns, title, rename))
        tables[-1].is_continued = bool(start)
    return Report(tables, _notes(fits, sorted(levels, reverse=True), rename))


def _regressors(fits: Mapping[str, Coefficients], rows: Names) -> list[str]:
    layouts = [fit.fitted.estimate.layout for fit in fits.values()]
    places = {
        name: (j >= each.n_deterministic, j >= each.first_lag, int(each.lag[j]))
        for each in layouts
        for j, name in enumerate(each.captions)
    }
    every = sorted(places, key=places.__getitem__)
    if rows is None:
        return every
    found: list[str] = []
    for name in map(series_name, as_list(rows)):
        having = [x for x in layouts if name in (*x.names, *x.exog_names, *x.columns)]
        own = {
            each.columns[j]
            for each in having or layouts
            for j in np.flatnonzero(each.find(name, "rows"))
        }
        found += [x for x in every if x in own and x not in found]
    return found


def _column(
    fit: Coefficients,
    equation: str,
    regressors: list[str],
    levels: list[float],
    digits: int | None,
) -> list[str]:
    """Two cells for each regressor, and then the measures of fit."""
    estimate, k = fit.fitted.estimate, fit.fitted.names.index(equation)
    stderr, is_shown = np.full(len(fit.params), np.nan), fit.params[:, k] != 0
    if fit.stderr is not None:
        stderr, is_shown = fit.stderr[:, k], ~estimate.design.excluded[:, k]
    both = pd.DataFrame({"b": fit.params[:, k], "se": stderr}, estimate.layout.columns)
    values, errors = both[is_shown].reindex(regressors).to_numpy().T
    if digits is None:
        digits = common_decimals(
            [*values, *errors], errors[errors > 0].min(initial=np.inf)
        )
    cells = []
    pvalues = normal_pvalues(z_ratios(values, errors))
    for b, se, p in zip(values, errors, pvalues, strict=True):
        form = "{}" + "*" * sum(p < level for level in levels)
        cells.append("" if np.isnan(b) else composite(form, digits, b))
        cells.append("" if np.isnan(se) else composite(ERROR_FORM, digits, se))
    own = fit.statistics.iloc[k]
    lam = np.broadcast_to(estimate.lam, len(fit.fitted.names))[k]
    measures = f"{own['rsquared']:.3f}", f"{own['edf']:.1f}", f"{lam:.4g}"
    return [*cells, str(estimate.nobs), *measures]


def _table(
    fits: Mapping[str, Coefficients],
    pairs: list[tuple[str, str]],
    regressors: list[str],
    columns: list[list[str]],
    title: str,
    rename: Callable[[object], str],
) -> Table:
    seasons = {
        name: label
        for fit in fits.values()
        for cycle in fit.fitted.estimate.layout.cycles
        for name, label in zip(cycle.names(0), cycle.labels, strict=False)
    }
    stubs = [x for name in regressors for x in (rename(seasons.get(name, name)), "")]
    measures = ["Observations", "R-squared", "Effective df", "Penalty (lam)"]
    body = [
        row for row in zip([*stubs, *measures], *columns, strict=True) if any(row[1:])
    ]
    captions = [rename(equation) for equation, _ in pairs]
    header, groups = captions, []
    if len(fits) > 1:
        header = [name for _, name in pairs]
        groups = [("", 1), *((text, len(list(run))) for text, run in groupby(captions))]
    rule = len(body) - len(measures)
    return Table(body, ["", *header], title, groups=groups, rule=rule, hangs=True)


def _notes(
    fits: Mapping[str, Coefficients],
    levels: list[float],
    rename: Callable[[object], str],
) -> list[str]:
    def of_each(describe: Callable[[Coefficients], str]) -> list[str]:
        texts = {name: describe(fit) for name, fit in fits.items()}
        distinct = [text for text in dict.fromkeys(texts.values()) if text]
        if len(set(texts.values())) == 1:
            return distinct
        return [
            Note(listing(k for k, v in texts.items() if v == x), ": ", x)
            for x in distinct
        ]

    def method(fit: Coefficients) -> str:
        estimate = fit.fitted.estimate
        kind = estimate.method
        weights = "robust" if estimate.weighting.robust else "given"
        kind += f" and {weights} weights" * (estimate.weighting.rows is not None)
        first, last = map(date_label, fit.fitted.dates[[0, -1]])
        is_plain = fit.errors == "sandwich" and fit.fitted.estimate.is_least_squares
        errors = f"Standard errors {f'({fit.errors}) ' * (not is_plain)}in brackets."
        return f"{kind}, {first} to {last}. " + (
            errors if fit.errors else "Blanks are zeros."
        )

    def transforms(fit: Coefficients) -> str:
        sample, by_kind = fit.fitted.sample, dict[str, list[str]]()
        for name, each in zip(sample.all_names, sample.transforms, strict=True):
            by_kind.setdefault(each.name, []).append(rename(name))
        by_kind.pop("none", None)
        return joined(
            Note("In ", Code(kind, IN_WORDS[kind], kind), f": {listing(names, 12)}.")
            for kind, names in by_kind.items()
        )

    stars = "; ".join(f"{'*' * count} p < {x:g}" for count, x in enumerate(levels, 1))
    return [
        *of_each(method),
        *of_each(transforms),
        *[f"{stars}."] * bool(stars),
        *of_each(lambda x: x.caution),
    ]
