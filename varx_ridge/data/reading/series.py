"""A file's table as a frame of series."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list, choice, require_memory
from varx_ridge._types import Array, FilePath
from varx_ridge.data.calendar import date_label
from varx_ridge.data.dates import parse_dates
from varx_ridge.data.reading.cells import read_cells
from varx_ridge.data.reading.index import (
    as_periods,
    date_texts,
    numbered_dates,
    one_frequency,
)
from varx_ridge.data.reading.numbers import (
    decimal_mark,
    is_missing,
    is_number,
    likely_sentinels,
    parse_number,
)
from varx_ridge.data.reading.table import Table, find_table
from varx_ridge.errors import (
    DataWarning,
    FileFormatError,
    InputError,
    TooLargeError,
    listing,
    warn,
)

_ANNOTATION = re.compile(
    r".*(flags?|status|notes?|comments?|footnote.*)", re.IGNORECASE
)


def read_series(
    path: FilePath,
    *,
    date: str | Sequence[str] | None = None,
    series: str | Sequence[str] | None = None,
    value: str | Sequence[str] | None = None,
    freq: str | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    na_values: str | float | Iterable[str | float] = (),
    header: int | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read time series from a CSV, TSV, text, Excel or Stata file.

    The layout is detected. Where it is ambiguous, the error names the argument that
    settles it.

    Parameters
    ----------
    path : str or Path
    date : str or list of str, optional
        The column of dates, or the columns that they are split over, coarsest first.
    series : str or list of str, optional
        In a long table, or one with dates across, the columns that name the series.
    value : str or list of str, optional
        The columns of numbers to read. The default is all of them.
    freq : str, optional
        "Y", "Q" or "M": which rows to take from a file that stacks frequencies, and
        how to read dates such as 1957:01.
    dayfirst : bool, optional
        How to read dates such as 01/02/2024.
    decimal : {".", ","}, optional
    na_values : list, optional
        More texts or numbers that mean a missing value.
    header : int, optional
        The line that holds the names, counted from 1.
    sep, encoding, sheet : optional

    Returns
    -------
    DataFrame
        Floats, oldest first, on a PeriodIndex; on a DatetimeIndex where the dates are
        irregular or have a time zone; on row numbers if the file has no dates.
    """
    if decimal is not None:
        choice(decimal, "decimal", (".", ","))
    try:
        cells = read_cells(Path(path), sep, encoding, sheet)
        table = find_table(cells, date, header)
        texts, taken = (
            ([], []) if table.date_column is None else date_texts(table, date)
        )
        naming = [] if series is None else table.find(series, "series")
        rest = [j for j in range(len(table.names)) if j not in taken + naming]
        wanted = rest if value is None else table.find(value, "value")
        values = _numbers(
            table,
            wanted,
            "." if cells.typed and not decimal else decimal,
            cells.separator,
            as_list(na_values),
            value is not None,
        )
        labels = [
            j for j in rest if j not in values and not _is_numeric(table.column(j))
        ]
        if texts:
            kept = one_frequency(texts, freq)
            codes, distinct = pd.factorize(np.array(texts, object)[kept])
            index = parse_dates(list(distinct), dayfirst, freq)[codes]
        else:
            kept = np.ones(len(table.rows), bool)
            index = _without_date_column(table, values, labels, cells.start)
        frame = _frame(table, values, index, kept, naming, labels)
        frame.index = as_periods(frame.index, freq).rename(
            None if isinstance(index, pd.RangeIndex) else "date"
        )
    except TooLargeError:
        raise
    except InputError as error:
        raise FileFormatError(f"{path}: {error}") from None
    _warn_of_doubts(frame, cells.guessed_encoding)
    return frame


def _is_numeric(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:: len(cells) // 500 + 1] if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def _numbers(
    table: Table,
    columns: list[int],
    decimal: str | None,
    separator: str | None,
    na_values: list[object],
    chosen: bool,
) -> dict[int, Array]:
    marks = {str(mark).strip() for mark in na_values}
    numeric = {}
    for j in columns:
        cells = ["" if cell in marks else cell for cell in table.column(j)]
        is_blank = all(map(is_missing, cells))
        if chosen or (
            _is_numeric(cells)
            and not (
                is_blank
                and (not table.names[j] or _ANNOTATION.fullmatch(table.names[j]))
            )
        ):
            numeric[j] = cells
    decimal = decimal or decimal_mark(
        dict.fromkeys(cell for cells in numeric.values() for cell in cells), separator
    )
    values = {}
    for j, cells in numeric.items():
        parsed = [parse_number(cell, decimal) for cell in cells]
        if wrong := [
            i
            for i, number in enumerate(parsed)
            if number is None or abs(number) == np.inf
        ]:
            raise FileFormatError(
                f"Line {table.lines[wrong[0]]} has {cells[wrong[0]]!r} in "
                f"{table.names[j] or f'column {j + 1}'}, which is not a number. If it "
                "marks a missing value, list it in na_values."
            )
        values[j] = np.array(parsed, float)
        values[j][
            np.isin(
                values[j],
                [float(mark) for mark in marks if re.fullmatch(r"-?\d+\.?\d*", mark)],
            )
        ] = np.nan
    if not values:
        raise FileFormatError("It has no column of numbers.")
    return values


def _without_date_column(
    table: Table, values: dict[int, Array], labels: list[int], start: str | None
) -> pd.Index:
    if start is not None:
        first = parse_dates([start])
        return pd.period_range(first[0], periods=len(table.rows))
    if len(values) > 1 and (found := numbered_dates(table, values)):
        del values[found[0]]
        return found[1]
    if labels:
        example = next(filter(None, table.column(labels[0])), "")
        raise FileFormatError(
            f"No column holds dates, and {example!r} is neither a date nor a number. "
            "Write dates as 1960Q1, 1960-01 or 1960-01-31; if this is a whole line, "
            "pass sep=."
        )
    return pd.RangeIndex(len(table.rows))


def _frame(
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
            f"Two columns are named {listing(twice)}. Rename one, or pass header=."
        )
    frame = pd.DataFrame(np.column_stack(list(values.values()))[kept], index, names)
    text = {j: np.array(table.column(j), object)[kept] for j in naming or labels}
    if not naming:
        text = {
            j: cells
            for j, cells in text.items()
            if not _ANNOTATION.fullmatch(table.names[j])
        }
        varying = {j: cells for j, cells in text.items() if len(set(cells)) > 1}
        if index.is_unique:
            if names == ["value"] and text:
                return frame.set_axis(
                    [next(iter(text.values()))[0].strip() or "value"], axis=1
                ).sort_index()
            if varying:
                warn(
                    "Text columns were left out: "
                    f"{listing(table.names[j] for j in varying)}.",
                    DataWarning,
                )
            return frame.sort_index()
        naming = _naming_column(table, index, varying)
    keys = pd.Index(
        ["_".join(parts) for parts in zip(*(text[j] for j in naming), strict=True)]
    )
    pairs = pd.MultiIndex.from_arrays([index, keys])
    if pairs.has_duplicates:
        when, key = pairs[pairs.duplicated()][0]
        raise FileFormatError(
            f"{key} has two rows for {date_label(when)}. List more columns in series=."
        )
    require_memory(
        2.0 * index.nunique() * keys.nunique() * len(names),
        "The table",
        "Keep fewer series.",
    )
    measures = [name for name in names if frame[name].nunique() > 1] or names
    wide = frame.set_axis(pairs).unstack().sort_index()
    columns = {
        key if len(measures) == 1 else f"{key}_{name}": wide[name, key]
        for name in measures
        for key in keys.unique()
    }
    return pd.DataFrame(columns)


def _naming_column(
    table: Table, index: pd.Index, varying: dict[int, np.ndarray]
) -> list[int]:
    """The text column that tells apart the rows of one date, if only one way does."""
    able = [
        j
        for j, cells in varying.items()
        if pd.MultiIndex.from_arrays([index, cells]).is_unique
    ]
    if able and all(
        (pd.factorize(varying[j])[0] == pd.factorize(varying[able[0]])[0]).all()
        for j in able
    ):
        return able[:1]
    twice = date_label(index[index.duplicated()][0])
    if not varying:
        raise FileFormatError(
            f"{twice} has two rows. Delete one or, in a long table, name the series' "
            "column in series=."
        )
    raise FileFormatError(
        f"{twice} has several rows, and it is unclear which column names the series. "
        "Pass series= with one or more of "
        f"{listing((table.names[j] for j in varying), 12)}."
    )


def _warn_of_doubts(frame: pd.DataFrame, guessed_encoding: str | None) -> None:
    codes: dict[str, list[str]] = {}
    for name, column in frame.items():
        for code in likely_sentinels(column.to_numpy()):
            codes.setdefault(code, []).append(str(name))
    for code, names in codes.items():
        warn(
            f"{code} in {listing(names)} looks like a code for missing values, but "
            f"was read as a number. If it is a code, pass na_values=[{code}].",
            DataWarning,
        )
    if guessed_encoding and (
        names := [name for name in frame.columns if not name.isascii()]
    ):
        warn(
            f"The encoding was guessed as {guessed_encoding}, which gives "
            f"{listing(names)}. If that is wrong, pass encoding=.",
            DataWarning,
        )
