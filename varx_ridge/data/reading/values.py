"""A table's columns as numbers, and the codes for missing values among them."""

import re

import numpy as np
import pandas as pd

from varx_ridge._types import Array
from varx_ridge.data.reading.cells import Table
from varx_ridge.data.reading.numbers import (
    StoredNumber,
    decimal_mark,
    is_missing,
    is_number,
    is_numeric,
    likely_sentinels,
    parse_number,
    scale_letter,
)
from varx_ridge.errors import DataWarning, FileFormatError, argument, option, warn

ANNOTATION = re.compile(r".*(flags?|status|notes?|comments?|footnote.*)", re.IGNORECASE)


def numeric_columns(
    table: Table,
    columns: list[int],
    decimal: str | None,
    separator: str | None,
    na_values: list[object],
    zero_values: list[object],
    chosen: bool,
) -> dict[int, Array]:
    marks = {str(mark).strip() for mark in na_values}
    meant = dict.fromkeys(marks, "") | {str(x).strip(): "0" for x in zero_values}
    numeric = {}
    for j in columns:
        cells = [meant.get(cell, cell) for cell in table.column(j)]
        is_blank = all(map(is_missing, cells))
        is_aside = not table.names[j] or ANNOTATION.fullmatch(table.names[j])
        if chosen or (is_numeric(cells) and not (is_blank and is_aside)):
            numeric[j] = cells
    every = (cell for cells in numeric.values() for cell in cells)
    typed = (cell for cell in every if not isinstance(cell, StoredNumber))
    decimal = decimal or decimal_mark(dict.fromkeys(typed), separator)
    values = {}
    for j, cells in numeric.items():
        _require_clear_billions(table, j, cells)
        parsed = [parse_number(cell, decimal) for cell in cells]
        if wrong := [i for i, x in enumerate(parsed) if x is None or abs(x) == np.inf]:
            raise FileFormatError(
                f"Line {table.lines[wrong[0]]} has {cells[wrong[0]]!r} in "
                f"{table.names[j] or f'column {j + 1}'}, which is not a number. If it "
                f"marks a missing value, list it in {argument('na_values')}."
            )
        values[j] = np.array(parsed, float)
        codes = [float(mark) for mark in marks if re.fullmatch(r"-?\d+\.?\d*", mark)]
        values[j][np.isin(values[j], codes)] = np.nan
        _warn_of_dashes(table.names[j] or f"column {j + 1}", cells, values[j])
    if not values:
        raise FileFormatError("It has no column of numbers.")
    return values


def _warn_of_dashes(name: str, cells: list[str], values: Array) -> None:
    """Many offices write zero so. Only a level that stays far from zero is clear."""
    dashes, known = {"-", "–", "—"} & set(cells), values[~np.isnan(values)]
    if dashes and not (
        len(known) > 2 and known.min() > 10 * np.median(abs(np.diff(known)))
    ):
        warn(
            f"{min(dashes)!r} in {name} was read as missing, but may mean zero. Pass "
            f"{option('zero_values', [*dashes])} or {option('na_values', [*dashes])}.",
            DataWarning,
        )


def _require_clear_billions(table: Table, place: int, cells: list[str]) -> None:
    """B is billions beside K, M or other Bs. Among plain numbers it may be a flag."""
    rows = [
        i
        for i, x in enumerate(cells)
        if "B" in x and (scale_letter(x) == "B" or (x[-1] == "B" and is_number(x)))
    ]
    if not rows:
        return
    scales = {scale_letter(x) for x in cells if x.strip("0.,") and not is_missing(x)}
    if scales != {"B", None}:  # in (1.2) B, though, the letter is not read as a scale
        rows = [i for i in rows if scale_letter(cells[i]) != "B"]
    if rows:
        raise FileFormatError(
            f"Line {table.lines[rows[0]]} has {cells[rows[0]]!r} in "
            f"{table.names[place] or f'column {place + 1}'}, where B may be billions "
            "or a flag. Write the number out without it, or list it in "
            f"{argument('na_values')}."
        )


def warn_of_codes(frame: pd.DataFrame) -> None:
    """A code that stands out in one series is counted in all of them."""
    values = frame.to_numpy()
    codes = dict.fromkeys(x for column in values.T for x in likely_sentinels(column))
    for code in codes:
        number = float(code) if float(code) % 1 else int(float(code))
        counts = (values == number).sum(axis=0)
        places = ", ".join(
            f"{name} ({count} {'value' if count == 1 else 'values'})"
            for name, count in zip(frame.columns, counts, strict=True)
            if count
        )
        warn(
            f"{code} in {places} looks like a code for missing values, but was read as "
            f"a number. If it is a code, pass {option('na_values', [number])}.",
            DataWarning,
        )
