"""A scenario's values and their standard deviations, laid on the forecast's rows."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from varx_ridge._checks import is_number
from varx_ridge._types import Array, ByName, Data, Given
from varx_ridge.data.frames import (
    Block,
    align_rows,
    as_block,
    follows_by_position,
    select_columns,
)
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.labels import date_label, dates_like
from varx_ridge.errors import DataWarning, InputError, argument, listing, warn


class Conditions:
    """Reads what is given for the rows from `first` to the calendar's end.

    Values without dates start at the first period after the sample. Dated ones may
    also fill a ragged end.
    """

    def __init__(self, sample: Sample, calendar: Calendar, first: int) -> None:
        self._sample, self._calendar = sample, calendar
        self._dates = calendar.index[first:]
        self._steps = len(calendar.index) - len(sample.endog)
        future = np.full((self._steps, len(sample.columns)), np.nan)
        self._observed = np.vstack([sample.endog[first:], future])

    def read(
        self, given: Given | None, given_sd: Given | float | None
    ) -> tuple[Array, Array]:
        """The known values, NaN where free, and their deviations, 0 where certain."""
        if given is None:
            if given_sd is not None:
                raise InputError("given_sd needs the values in given.")
            return self._observed, np.zeros(self._observed.shape)
        values, is_observed = self._laid(given, "given"), ~np.isnan(self._observed)
        differs = np.abs(values - self._observed) > 1e-9 * np.abs(self._observed)
        if differs.any():
            raise InputError(
                f"{argument('given')} sets {self._first_of(differs)}, but that value "
                "is in the data. Leave it out, or mark it as missing there."
            )
        bare = list(_bare_numbers(given))
        if bare and self._steps > 1 and not _has_series(given):
            warn(
                f"A bare number fixes {listing(bare)} in the first period only. To "
                f"hold it, give a list such as [value] * {self._steps}; [value] means "
                "the first period, without this warning.",
                DataWarning,
            )
        values[is_observed] = np.nan
        sd = self._deviations(given_sd, values)
        return np.where(is_observed, self._observed, values), sd

    def _deviations(self, given_sd: Given | float | None, values: Array) -> Array:
        """A bare number holds for all the values that it can refer to."""
        is_free = np.isnan(values)
        if given_sd is None or is_number(given_sd):
            sd = np.where(is_free, 0.0, given_sd or 0.0)
        else:
            assert not isinstance(given_sd, float | int)
            sd = self._laid(given_sd, "given_sd")
            for name, number in _bare_numbers(given_sd).items():
                (k,) = self._sample.locate([name], "given_sd")
                if not is_free[:, k].all():
                    sd[:, k] = np.where(is_free[:, k], 0.0, number)
            if (stray := is_free & (sd > 0)).any():
                raise InputError(
                    f"given_sd has a deviation for {self._first_of(stray)}, but given "
                    "has no value there."
                )
        if (wrong := (sd < 0) | np.isinf(sd)).any():
            raise InputError(
                f"given_sd is negative or infinite for {self._first_of(wrong)}."
            )
        return np.asarray(np.nan_to_num(sd))

    def _laid(self, given: Given, name: str) -> Array:
        values = np.full(self._observed.shape, np.nan)
        if not isinstance(given, dict):
            return self._placed(as_block(cast(Data, given), name), name)
        plain = {key: x for key, x in given.items() if not isinstance(x, Mapping)}
        if _has_series(plain):
            values = self._placed(as_block(plain, name), name)
        elif plain:
            paths = {key: pd.Series(np.ravel(x)) for key, x in plain.items()}
            values = self._placed(replace(as_block(paths, name), index=None), name)
        for key in given.keys() - plain.keys():
            dated = self._placed(self._by_date(key, given[key], name), name, True)
            values = np.where(np.isnan(dated), values, dated)
        return values

    def _by_date(self, key: Hashable, path: ByName[float], name: str) -> Block:
        is_numbered = self._dates.dtype.kind == "i"
        dates = [x if is_numbered or not is_number(x) else str(x) for x in path]
        block = as_block({key: pd.Series(list(path.values()), dates)}, name)
        try:
            dates_like(pd.Index(dates), self._dates, name)
        except InputError:
            raise InputError(
                f"{name} dates {key} by {listing(path, 3)}. Name each period once, as "
                f"in {date_label(self._dates[-1])!r}."
            ) from None
        return block

    def _placed(self, block: Block, name: str, is_dated: bool = False) -> Array:
        block = select_columns(block, self._sample.columns, name, partial=True)
        dates, steps = self._dates, self._steps
        if not is_dated and follows_by_position(block, self._calendar, dates[-steps:]):
            if len(block.values) > steps:
                raise InputError(
                    f"{argument(name)} has {len(block.values)} rows, but "
                    f"{argument('steps')} is {steps}."
                )
            values = np.full(self._observed.shape, np.nan)
            values[-steps:][: len(block.values)] = block.values
            return values
        assert block.index is not None
        own = dates_like(block.index, dates, name)
        outside = ~own.isin(dates) & ~np.isnan(block.values).all(axis=1)
        if outside.any():
            raise InputError(
                f"{name} has values at {listing(map(date_label, own[outside]), 3)}, "
                f"outside the forecast from {date_label(dates[0])} to "
                f"{date_label(dates[-1])}."
            )
        return align_rows(block, dates, name)

    def _first_of(self, cells: np.ndarray) -> str:
        row, k = np.argwhere(cells)[0]
        return f"{self._sample.names[k]} at {date_label(self._dates[row])}"


def dates_in(given: Given | None) -> pd.Index | None:
    """The dates of the longest path that is given, if any has dates."""
    if isinstance(given, pd.DataFrame | pd.Series):
        return given.index
    paths = given.values() if isinstance(given, dict) else ()
    keys = [
        pd.Index(list(x.keys())) for x in paths if isinstance(x, Mapping | pd.Series)
    ]
    return max(keys, key=len, default=None)


def _has_series(given: Given) -> bool:
    """If so, numbers and lists beside a Series take its dates."""
    return isinstance(given, dict) and any(
        isinstance(x, pd.Series) for x in given.values()
    )


def _bare_numbers(given: Given) -> dict[Hashable, float]:
    paths = given.items() if isinstance(given, dict) else ()
    return {key: x for key, x in paths if is_number(x)}
