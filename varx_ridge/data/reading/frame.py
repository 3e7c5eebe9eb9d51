"""Dated columns of numbers as a frame with one named column for each series."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from varx_ridge._checks import require_memory
from varx_ridge._types import Array
from varx_ridge.data.reading.cells import Table
from varx_ridge.data.reading.numbers import is_number
from varx_ridge.data.reading.values import ANNOTATION
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import DataWarning, FileFormatError, listing, option, warn

_VALUE = re.compile(r"(obs_?|data_?)?value(:.*)?|wert|valeur|valor", re.IGNORECASE)
_SERIES = re.compile(
    r"(series|indicator|variable|country)([ _]?(name|id|code|key))?"
    r"|ticker|symbol|key|vector|title|geo|ref_area",
    re.IGNORECASE,
)


def series_frame(
    table: Table,
    values: dict[int, Array],
    index: pd.Index,
    kept: np.ndarray,
    naming: list[int],
    labels: list[int],
) -> pd.DataFrame:
    first = next(iter(values))
    if (
        not table.names[first]
        and len(values) > 1
        and any(table.names)
        and (np.diff(values[first]) == 1).all()
    ):
        del values[first]  # the row numbers that pandas and R write
    names = [table.names[j] or f"y{place}" for place, j in enumerate(values, 1)]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise FileFormatError(
            f"Two columns are named {listing(twice)}. Rename one, or pass "
            f"{option('header')}."
        )
    frame = pd.DataFrame(np.column_stack(list(values.values()))[kept], index, names)
    text = {j: np.array(table.column(j), object)[kept] for j in naming or labels}
    if not naming:
        text = {
            j: cells
            for j, cells in text.items()
            if not ANNOTATION.fullmatch(table.names[j])
        }
        # Words make better names than numeric codes, which serve as a last resort.
        text = dict(sorted(text.items(), key=lambda item: _is_code(item[1])))
        varying = {j: cells for j, cells in text.items() if len(set(cells)) > 1}
        if index.is_unique and not (table.melted and varying):
            is_one_series = len(names) == 1 and (names[0] == "value" or not varying)
            if is_one_series and (name := _own_name(table, names[0], text)):
                return frame.set_axis([name], axis=1).sort_index()
            if varying:
                warn(
                    "Text columns were left out: "
                    f"{listing(table.names[j] for j in varying)}.",
                    DataWarning,
                )
            return frame.sort_index()
        naming = _naming_column(table, index, varying, np.array(table.lines)[kept])
    keys = pd.Index(
        ["_".join(parts) for parts in zip(*(text[j] for j in naming), strict=True)]
    )
    pairs = pd.MultiIndex.from_arrays([index, keys])
    if pairs.has_duplicates:
        when, key = pairs[pairs.duplicated()][0]
        raise FileFormatError(
            f"{key} has two rows for {date_label(when)}. List more columns in "
            f"{option('series')}."
        )
    size = 2.0 * index.nunique() * keys.nunique() * len(names)
    require_memory(size, "The table", "Keep fewer series.")
    measures = [name for name in names if frame[name].nunique() > 1] or names
    wide = frame.set_axis(pairs).unstack().sort_index()
    columns = {
        key if len(measures) == 1 else f"{key}_{name}": wide[name, key]
        for name in measures
        for key in keys.unique()
    }
    return pd.DataFrame(columns)


def _own_name(table: Table, heading: str, text: dict[int, np.ndarray]) -> str:
    """The name of a long table's only series, if a column plainly holds it."""
    named = [
        x[0]
        for j, x in text.items()
        if heading == "value" or _SERIES.fullmatch(table.names[j].partition(":")[0])
    ]
    return str(named[0]).strip() if named and _VALUE.fullmatch(heading) else ""


def _naming_column(
    table: Table, index: pd.Index, varying: dict[int, np.ndarray], lines: np.ndarray
) -> list[int]:
    """The text column that tells apart the rows of one date, if only one way does."""
    worded = {j: cells for j, cells in varying.items() if not _is_code(cells)}
    able = [
        j
        for j, cells in (worded or varying).items()
        if pd.MultiIndex.from_arrays([index, cells]).is_unique
    ]
    if able and all(
        (pd.factorize(varying[j])[0] == pd.factorize(varying[able[0]])[0]).all()
        for j in able
    ):
        return able[:1]
    repeated = index[int(index.duplicated().argmax())]
    twice = date_label(repeated)
    if not varying:
        first, second = lines[index == repeated][:2]
        where = f"line {first}" if first == second else f"lines {first} and {second}"
        raise FileFormatError(
            f"{twice} has two rows, from {where}. Delete one or, in a long table, name "
            f"the series' column in {option('series')}."
        )
    raise FileFormatError(
        f"{twice} has several rows, and it is unclear which column names the series. "
        f"Pass {option('series')} with one or more of "
        f"{listing((table.names[j] for j in varying), 12)}."
    )


def _is_code(cells: np.ndarray) -> bool:
    return all(is_number(cell) or not cell.strip() for cell in set(cells))
