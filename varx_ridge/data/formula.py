"""patsy formulas: evaluated once, and applied again to later data."""

import ast
import copy
import importlib
from collections.abc import Mapping
from functools import cached_property
from types import ModuleType
from typing import Any, cast

import numpy as np
import pandas as pd
import patsy

from varx_ridge._types import Data, Dates, Labelled, Subset
from varx_ridge.data.foreign import converted, in_pandas, is_foreign
from varx_ridge.data.frames import in_date_order
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.labels import (
    as_time_index,
    dates_like,
    matching,
    oldest_first,
)
from varx_ridge.errors import InputError, listing

_KEEP_MISSING = patsy.NAAction(NA_types=[])


class Formula:
    """A formula with the data and the variables that it refers to."""

    def __init__(
        self,
        text: str,
        data: pd.DataFrame,
        namespace: Mapping[str, object],
        learnt_rows: int | None = None,
    ) -> None:
        self.text = text
        words = {word for node in self.nodes(text) for word in _words(node)}
        frame = data.loc[:, [label in words for label in data.columns]].copy()
        # Sorted, so that terms such as x.diff() look backward in time.
        frame = frame.set_axis(as_time_index(frame.index, "data"))
        self.data = frame.iloc[oldest_first(frame.index)].copy()
        self.came_sorted = bool(self.data.index.equals(frame.index))
        self.learnt = self.data.iloc[:learnt_rows]  # the rows for centring and knots
        outside = (word for word in words if word not in frame.columns)
        self.namespace = {
            word: namespace[word] for word in outside if word in namespace
        }
        # A window of the data must keep the categories that it does not contain.
        for factor, info in self._infos[1].factor_infos.items():
            column = _plain_column(factor.code)
            if info.type == "categorical" and column in self.data:
                levels = pd.CategoricalDtype(list(info.categories))
                self.data[column] = self.data[column].astype(levels)
        self.learnt = self.data.iloc[:learnt_rows]

    @staticmethod
    def nodes(text: str) -> list[ast.AST]:
        """Every node of the Python expressions in a formula. Nothing is run."""
        try:
            description = patsy.ModelDesc.from_formula(text)
            terms = description.lhs_termlist + description.rhs_termlist
            factors = (factor for term in terms for factor in term.factors)
            trees = [ast.parse(factor.code, mode="eval") for factor in factors]
        except (patsy.PatsyError, SyntaxError, ValueError) as error:
            raise InputError(f"The formula {text!r} cannot be read: {error}") from None
        if not description.lhs_termlist:
            raise InputError("The formula needs series on its left, as in 'a + b ~ x'.")
        return [node for tree in trees for node in ast.walk(tree)]

    @property
    def has_intercept(self) -> bool:
        return patsy.INTERCEPT in self._infos[1].terms

    @cached_property
    def looks_back(self) -> bool:
        """Whether a row of exog depends on other rows, as x.diff() does."""
        whole = self.exog(self.data)
        if whole is None:
            return False
        try:
            thinned = self.exog(self.data.iloc[::2])
        except InputError:  # a term refers to a column outside the data
            return True
        assert thinned is not None
        return not np.allclose(thinned, whole.iloc[::2], atol=0, equal_nan=True)

    def until(self, dates: pd.Index) -> "Formula":
        """The same formula, whose next rows follow those at `dates`."""
        shorter = copy.copy(self)
        shorter.data = self.data[matching(self.data.index, dates, "data").isin(dates)]
        return shorter

    def endog(self, data: pd.DataFrame) -> pd.DataFrame:
        return self._build(self._infos[0], data, _KEEP_MISSING)

    def exog(self, data: pd.DataFrame) -> pd.DataFrame | None:
        """The right-hand side without the intercept; NaN where it is incomplete."""
        if not self._infos[1].factor_infos:
            return None
        frame = self._build(self._infos[1], data, "drop")
        return frame.drop(columns="Intercept", errors="ignore")

    def future_exog(self, data: Data) -> pd.DataFrame:
        """`exog` of later rows, put after the old for terms such as x.shift()."""
        if not (data.name if isinstance(data, pd.Series) else hasattr(data, "keys")):
            raise InputError("With a formula, future exog is a frame of its variables.")
        new = in_date_order(pd.DataFrame(data))
        new = new.loc[:, new.columns.isin(self.data.columns)]
        both = pd.concat([self.data[new.columns], new], ignore_index=True)
        frame = self.exog(both)
        assert frame is not None
        _require_same_past(self.exog(self.data), frame)
        return frame.iloc[len(self.data) :].set_axis(new.index)

    def extended(
        self, data: Data, more: Data | None, calendar: Calendar
    ) -> tuple[pd.DataFrame, pd.DataFrame | None, "Formula"]:
        """Endog and exog of later rows, and a formula that remembers those rows."""
        new = pd.DataFrame(data)
        if more is not None:
            new = new.combine_first(pd.DataFrame(more))
        if absent := set(self.data.columns) - set(new.columns):
            raise InputError(
                f"The new rows lack {listing(sorted(absent))}, which the formula uses."
            )
        if not calendar.is_ordered:
            new = new.set_axis(
                calendar.with_rows(new.index, len(new)).index[-len(new) :]
            )
        elif new.index.equals(pd.RangeIndex(len(new))):
            new = new.set_axis(calendar.future(len(new)))
        new = new.set_axis(dates_like(new.index, self.data.index, "endog"))
        new = new.sort_index() if calendar.is_ordered else new
        longer = copy.copy(self)
        known = self.data.select_dtypes("category").dtypes.to_dict()
        longer.data = pd.concat([self.data, new[self.data.columns]])
        rows, exog = slice(len(self.data), None), self.exog(longer.data)
        longer.data = longer.data.astype(known)
        endog = self.endog(longer.data)
        _require_same_past(self.endog(self.data), endog)
        _require_same_past(self.exog(self.data), exog)
        return endog.iloc[rows], None if exog is None else exog.iloc[rows], longer

    def with_data(self, data: pd.DataFrame) -> "Formula":
        """The same formula with its centring, scaling and knots learnt anew."""
        return Formula(self.text, data, self.namespace)

    @cached_property
    def _infos(self) -> tuple[patsy.DesignInfo, patsy.DesignInfo]:
        description = patsy.ModelDesc.from_formula(self.text)
        try:
            left, right = patsy.design_matrix_builders(
                [description.lhs_termlist, description.rhs_termlist],
                lambda: iter([self.learnt]),
                patsy.EvalEnvironment([self.namespace]),
            )
        except patsy.PatsyError as error:
            raise InputError(f"The formula cannot be evaluated: {error}") from None
        for factor, info in left.factor_infos.items():
            if info.type == "categorical":
                raise InputError(
                    f"{factor.code} is not numeric, so it cannot be endog."
                )
        return left, right

    def _build(
        self, info: patsy.DesignInfo, frame: pd.DataFrame, missing: patsy.NAAction | str
    ) -> pd.DataFrame:
        plain = frame.reset_index(drop=True)
        for label, dtype in plain.dtypes.items():
            # patsy insists on identical categories, but accepts their plain values.
            if isinstance(dtype, pd.CategoricalDtype):
                plain[label] = plain[label].astype(object)
        try:
            (matrix,) = patsy.build_design_matrices(
                [info], plain, NA_action=missing, return_type="dataframe"
            )
        except patsy.PatsyError as error:
            raise InputError(f"The formula cannot be applied: {error}") from None
        return pd.DataFrame(matrix).reindex(plain.index).set_axis(frame.index)

    def __getstate__(self) -> dict[str, object]:
        # Neither patsy's state nor modules pickle; both can be had again.
        modules = {
            name: value.__name__
            for name, value in self.namespace.items()
            if isinstance(value, ModuleType)
        }
        rest = {k: v for k, v in self.namespace.items() if k not in modules}
        state = {name: getattr(self, name) for name in ("text", "data", "learnt")}
        return state | {"rest": rest, "modules": modules}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.text = state["text"]
        self.data = state["data"]
        self.learnt = state["learnt"]
        self.namespace = state["rest"] | {
            name: importlib.import_module(module)
            for name, module in state["modules"].items()
        }


def parse_formula(
    text: str, data: Labelled, subset: Subset | None, dates: Dates | None, depth: int
) -> Formula:
    """Other names are looked up `depth` frames above the caller."""
    table, dates = in_pandas(data), cast("Dates | None", in_pandas(dates))
    frame = pd.DataFrame(
        converted(table) if is_foreign(table) else cast(Labelled, table)
    )
    subset = np.asarray(subset) if is_foreign(subset) else subset
    if dates is not None:
        frame = frame.set_axis(pd.Index(dates))
    frame = frame if subset is None else frame.loc[cast(pd.Index, subset)]
    return Formula(text, frame, patsy.EvalEnvironment.capture(depth + 1).namespace)


def _require_same_past(before: pd.DataFrame | None, after: pd.DataFrame | None) -> None:
    """Refuse terms whose old values move when rows are added."""
    if before is None or after is None:
        return
    old, new = before.to_numpy(), after.to_numpy()[: len(before)]
    moved = (np.abs(new - old) > 1e-10 * before.abs().max().to_numpy()).any(axis=0)
    if moved.any():
        raise InputError(
            f"{listing(before.columns[moved])} depends on the whole sample, so new "
            "rows change what its coefficient means. Use patsy's stateful center(x) "
            "or standardize(x), which remember the sample, or write the number in."
        )


def _words(node: ast.AST) -> list[str]:
    """The name or string at a node; Q("a b") refers to a column by a string."""
    match node:
        case ast.Name(id=word) | ast.Constant(value=str() as word):
            return [word]
    return []


def _plain_column(code: str) -> str | None:
    """The column in `x`, `C(x, ...)` or `Q("x")`; None for any other term."""
    node = ast.parse(code, mode="eval").body
    while isinstance(node, ast.Call) and _words(node.func) in (["C"], ["Q"]):
        node = node.args[0]
    return next(iter(_words(node)), None)
