"""Find the table among a file's cells: which rows hold the data."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list
from varx_ridge._types import Names
from varx_ridge.data.reading.cells import Cells, Table
from varx_ridge.data.reading.dating.codes import refuse_weeks
from varx_ridge.data.reading.dating.date_column import (
    coded_column,
    likeliest_column,
    named_column,
    rows_above_dates,
)
from varx_ridge.data.reading.header import column_names, header_row
from varx_ridge.data.reading.layouts.across import melted
from varx_ridge.data.reading.layouts.stacked import require_one_table
from varx_ridge.data.reading.numbers import is_missing, is_number
from varx_ridge.data.time.dates import match_date, parse_dates
from varx_ridge.errors import DataWarning, FileFormatError, InputError, option, warn

_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average)\b.*|(source|note)s?\b.*")


def find_table(
    cells: Cells, date: Names, header: int | None, freq: str | None = None
) -> Table:
    """A table whose periods run down; one whose periods run across is melted."""
    _require_data(cells)
    _carry_years(cells.rows)
    column = None
    if date is not None:
        column = named_column(cells, str(as_list(date)[0]), freq)
    elif cells.start is None:
        column = likeliest_column(cells)
        if across := melted(cells, rows_above_dates(cells, column), freq):
            return across
        column = coded_column(cells, column, freq)
    rows = cells.rows
    if column is None:
        numbers = [
            sum(is_number(x) or is_missing(x) for x in row) * any(map(is_number, row))
            for row in rows
        ]
        body = [i for i, count in enumerate(numbers) if count > np.median(numbers) / 2]
        body = body[1:] if body and body[0] == 0 and header is not None else body
    else:
        body = [i for i, row in enumerate(rows) if match_date(row[column])]
        # A title or a footnote may be a date and nothing else.
        for end, inner in ((0, 1), (-1, -2)):
            while (
                len(body) > 2
                and abs(body[end] - body[inner]) > 1
                and not _has_values(rows[body[end]], column)
            ):
                body.pop(end)
        body = _with_continuations(rows, body, column)
    if not body:
        raise FileFormatError(
            "It has only a header or text, and no rows of numbers. If it has some, "
            f"pass {option('sep')}."
        )
    top = header_row(cells, body, column, header)
    names = column_names(cells, top, body, column)
    for j in range(len(names)) if column is None else [column]:
        refuse_weeks(names[j], [rows[i][j] for i in body])
    _check_other_rows(cells, body, top, column)
    require_one_table(cells, body, top, column)
    lines = [cells.lines[i] for i in body]
    return Table(names, [rows[i] for i in body], lines, column, rows[: body[0]])


def _require_data(cells: Cells) -> None:
    rows = cells.rows
    if not rows:
        raise FileFormatError("It is empty, and so holds no table.")
    if len(rows) == 1 and (is_number(rows[0][0]) or match_date(rows[0][0])):
        raise FileFormatError("It has only one line, and a table needs more.")
    if not any(x.isdigit() for row in rows[1:] for cell in row for x in cell):
        raise FileFormatError("It has only a header, and no rows of data under it.")


def _has_values(row: Sequence[str], column: int | None) -> bool:
    return any(is_number(cell) for place, cell in enumerate(row) if place != column)


def _carry_years(rows: list[list[str]]) -> None:
    """Give the year above to a first cell such as Q2, if that is the next period."""
    for above, row in pairwise(rows):
        if re.search(r"\d{4}", row[0]) or not (year := re.search(r"\d{4}", above[0])):
            continue
        with suppress(InputError):
            dates = parse_dates([above[0], text := f"{year[0]}/{row[0]}"])
            if isinstance(dates, pd.PeriodIndex) and dates[0] + 1 == dates[1]:
                row[0] = text


def _with_continuations(
    rows: list[list[str]], body: list[int], column: int
) -> list[int]:
    """Where a year is written only on its first quarter or month, fill it down."""
    labels = (rows[i][column] for i in body)
    if not body or not all(x.isdigit() and len(x) == 4 for x in labels):
        return body
    known = set(body)
    filled: list[int] = []
    for i in range(body[0], len(rows)):
        follows = i not in known and filled and filled[-1] == i - 1
        if follows and not rows[i][column] and _has_values(rows[i], column):
            rows[i][column] = rows[i - 1][column]
            known.add(i)
        if i in known:
            filled.append(i)
    return filled


def _has_lost_its_date(row: list[str], label: str) -> bool:
    """Whether a row above the data holds values, not footnote numbers or codes."""
    return (is_missing(label) or label.lower() == "inf") and any(
        is_number(cell) and not re.fullmatch(r"\(?\d\d?\)?|10+", cell) for cell in row
    )


def _check_other_rows(
    cells: Cells, body: list[int], top: int | None, column: int | None
) -> None:
    """No row of numbers may be passed over in silence."""
    below = range(0 if top is None else top + 1, len(cells.rows))
    for i in sorted(set(below) - set(body)):
        row = cells.rows[i]
        label = row[column or 0]
        is_header = top is not None and row == cells.rows[top]
        is_comment = label.startswith("#") and not is_missing(label)
        if is_header or is_comment or not _has_values(row, column):
            continue
        # Under the table, a blank line, a word or a span of years marks an average.
        is_apart = i > body[-1] and (
            cells.lines[i] - cells.lines[body[-1]] > i - body[-1]
            or re.match(r"\W*[^\W\d]{4}|\d{4} ?[-–] ?\d{4}", label)
        )
        is_like_a_date = any(map(str.isdigit, label)) and len(label) < 20
        is_in_table = (
            body[0] < i < body[-1] or is_like_a_date or (not label and i > body[0])
        )
        if is_in_table and not is_apart:
            if not _SUMMARY.fullmatch(label.lower()):
                raise FileFormatError(
                    f"Line {cells.lines[i]} has numbers, but {label!r} is not a date. "
                    "Correct or delete it."
                )
        elif (i > body[-1] and not _SUMMARY.fullmatch(label.lower())) or (
            i == body[0] - 1 and _has_lost_its_date(row, label)
        ):
            warn(
                f"Line {cells.lines[i]} ({label!r}) has numbers but no date, and was "
                "left out.",
                DataWarning,
            )
