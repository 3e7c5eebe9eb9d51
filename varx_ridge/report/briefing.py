"""A briefing's table: series down, and dates across."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from varx_ridge._types import Array
from varx_ridge.errors import TooLargeError
from varx_ridge.report.folding import folded, within
from varx_ridge.report.numbers import composite
from varx_ridge.report.tables import Table

_MAX_SHARED_DECIMALS, _LARGE = 2, 100  # rows under that size share their decimals
_MAX_DATES = 2000
_WIDTH = 130  # characters, which hold three years by quarter


def briefing_tables(
    values: pd.DataFrame,
    kinds: Sequence[str],
    intervals: Mapping[str, Array],
    title: str,
    digits: Sequence[int | None],
) -> list[Table]:
    """`values` has the series as columns, and `kinds` a heading for each of its dates.

    `intervals` are ends (2, dates, series) by name, with NaN where there are none.
    """
    if len(values) > _MAX_DATES:
        raise TooLargeError(
            f"A table of {len(values):,} dates cannot be read. Aggregate the forecast, "
            "or use to_frame."
        )
    needed = [_decimals(x) for x in values.to_numpy().T]
    shared = max((x for x in needed if x <= _MAX_SHARED_DECIMALS), default=1)
    rows: list[list[str]] = []
    for k, (name, series) in enumerate(values.items()):
        usual = needed[k] if series.abs().max() >= _LARGE else max(needed[k], shared)
        decimals = usual if digits[k] is None else digits[k]
        rows.append([str(name), *(composite("{}", decimals, x) for x in series)])
        for label, ends in intervals.items():
            for side, end in zip(("upper", "lower"), ends[::-1, :, k], strict=True):
                cells = (
                    "" if np.isnan(x) else composite("{}", decimals, x) for x in end
                )
                rows.append([f"  {label} {side}", *cells])
    groups = [("", 1), *((kind, len(list(run))) for kind, run in groupby(kinds))]
    table = Table(rows, ["", *values.index], title, groups=groups)
    return folded(table, within(_WIDTH))


def _decimals(values: Array) -> int:
    """One; none for thousands, and for small numbers two figures of the largest."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return (
        max(1 - int(np.floor(np.log10(largest))), int(largest < 1000))
        if largest > 1e-12
        else 1
    )
