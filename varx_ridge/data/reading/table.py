"""Find the table among a file's cells: its dated rows, and its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from varx_ridge._checks import as_list
from varx_ridge._types import Names
from varx_ridge.data.dates import match_date
from varx_ridge.data.reading.cells import Cells
from varx_ridge.data.reading.numbers import is_missing, is_number
from varx_ridge.errors import DataWarning, FileFormatError, listing, warn

DATE_HEADING = re.compile(
    r"(.*[ _]|sas)?(date|dates|datum|fecha)|time|time[ _]?(period|stamp)|datetime"
    r"|period|year|jahr|yr|quarter|qtr|month|day|obs"
)
_NAME_HEADING = re.compile(r"cdid|series[ _]?(id|code)|mnemonic|code")
_NOT_NAMES = re.compile(
    r"units?|einheit|factors|transform:?|source|frequency|notes?|#.*"
)
_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average)\b.*|(source|note)s?\b.*")


@dataclass(frozen=True)
class Table:
    names: list[str]
    rows: list[list[str]]
    lines: list[int]
    date_column: int | None
    above: list[list[str]]  # the rows before the data, such as FRED's codes

    def column(self, place: int) -> list[str]:
        return [row[place] for row in self.rows]

    def find(self, wanted: Names, argument: str) -> list[int]:
        for name in as_list(wanted):
            if str(name) not in self.names:
                raise FileFormatError(
                    f"{argument}: there is no column {name!r}, only "
                    f"{listing(self.names, 12)}."
                )
        return [self.names.index(str(name)) for name in as_list(wanted)]


def find_table(cells: Cells, date: Names, header: int | None) -> Table:
    """A table whose periods run down; one whose periods run across is melted."""
    if len(cells.rows) < 2:
        raise FileFormatError("It holds no table.")
    column = _date_column(cells, date) if cells.start is None else None
    if column is None and date is None and (across := _melted(cells)) is not None:
        return across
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
        raise FileFormatError("It holds no rows of numbers. If it does, pass sep=.")
    top = _header_row(cells, body, column, header)
    names = _names(cells, top, body)
    _check_other_rows(cells, body, top, column)
    return Table(
        names,
        [rows[i] for i in body],
        [cells.lines[i] for i in body],
        column,
        rows[: body[0]],
    )


def _has_values(row: Sequence[str], column: int | None) -> bool:
    return any(is_number(cell) for place, cell in enumerate(row) if place != column)


def _could_be_dates(texts: Sequence[str], titled: bool) -> bool:
    """Whether cells are mostly dates; plain numbers must also step like dates."""
    filled = [text for text in texts if text]
    dates = [text for text in filled if match_date(text)]
    if len(set(dates)) < 2 - titled or len(dates) < 0.5 * len(filled):
        return False
    if titled or not all(text.isdigit() for text in dates):
        return True
    steps = np.diff(np.unique([int(text) for text in dates]))
    return bool(
        min(dates) >= "16"
        and max(dates) < "22"
        and (steps == steps.min()).mean() >= 0.8
        and steps.min() in (1, 5, 10, 100)
    )


def _date_column(cells: Cells, date: Names) -> int | None:
    rows, top = cells.rows, cells.rows[:60]
    if date is not None:
        name = str(as_list(date)[0])
        place = next((row.index(name) for row in top if name in row), None)
        if place is None:
            raise FileFormatError(f"date: there is no column {name!r}.")
        return place if any(match_date(row[place]) for row in rows) else None
    middle = rows[max(len(rows) // 2 - 200, 0) :][:400]
    found = []
    for place in range(len(rows[0])):
        if not any(
            match_date(row[place])
            for row in middle[:: len(middle) // 30 + 1] + middle[-3:]
        ):
            continue
        texts = [row[place] for row in middle]
        titled = any(DATE_HEADING.fullmatch(row[place].lower()) for row in top)
        if _could_be_dates(texts, titled):
            spelt = not all(text.isdigit() for text in texts if match_date(text))
            varies = len({text for text in texts if match_date(text)})
            found.append((varies > 1, spelt, titled, varies, -place))
    return -max(found)[-1] if found else None


def _with_continuations(
    rows: list[list[str]], body: list[int], column: int
) -> list[int]:
    """Where a year is written only on its first quarter or month, fill it down."""
    if not body or not all(
        rows[i][column].isdigit() and len(rows[i][column]) == 4 for i in body
    ):
        return body
    known = set(body)
    filled: list[int] = []
    for i in range(body[0], len(rows)):
        if (
            i not in known
            and filled
            and filled[-1] == i - 1
            and not rows[i][column]
            and _has_values(rows[i], column)
        ):
            rows[i][column] = rows[i - 1][column]
            known.add(i)
        if i in known:
            filled.append(i)
    return filled


def _header_row(
    cells: Cells, body: list[int], column: int | None, header: int | None
) -> int | None:
    if header is not None:
        if header not in cells.lines[: body[0]]:
            raise FileFormatError(
                f"header={header!r} is not a line above the data, which start at line "
                f"{cells.lines[body[0]]}."
            )
        return cells.lines.index(header)
    rows = cells.rows
    valued = [
        j
        for j in range(len(rows[0]))
        if j != column and any(is_number(rows[i][j]) for i in body[:500])
    ]
    ranked = []
    for i, row in enumerate(rows[: body[0]]):
        names = [row[j] for j in valued if row[j]]
        corner = "" if column is None else row[column].lower().lstrip("# ")
        if not names or (
            not DATE_HEADING.fullmatch(corner)
            and _NOT_NAMES.fullmatch(row[column or 0].lower())
        ):
            continue
        titled = bool(DATE_HEADING.fullmatch(corner) or _NAME_HEADING.fullmatch(corner))
        if any(match_date(name) and not is_number(name) for name in names):
            continue  # such as the date of release
        if corner[:1].isdigit() or (
            all(map(is_number, names)) and corner and not titled
        ):
            continue
        terse = not any(" " in name or name[0] in "([%" for name in names)
        complete = len(names) >= len(valued) - 1 and len(names) > len(valued) / 2
        ranked.append(
            (complete, titled, len(set(names)) == len(names), not corner and terse, i)
        )
    return max(ranked)[-1] if ranked else None


def _names(cells: Cells, top: int | None, body: list[int]) -> list[str]:
    width = len(cells.rows[0])
    if top is None:
        return [""] * width
    names = [" ".join(name.split()) for name in cells.rows[top]]
    names[0] = (
        names[0].lstrip("# ")
        if DATE_HEADING.fullmatch(names[0].lower().lstrip("# "))
        else names[0]
    )
    short = cells.widths[top] == width - 1 and not cells.typed
    if (
        short
        and not DATE_HEADING.fullmatch(names[0].lower())
        and all(cells.widths[i] >= width for i in body)
    ):
        return ["", *names[:-1]]  # R writes no heading over the row names
    for i in body if not cells.typed else ():
        if any(map(is_number, cells.rows[i][cells.widths[top] :])):
            raise FileFormatError(
                f"Line {cells.lines[i]} has more cells than the header. If commas are "
                "both the separator and part of a number, save the file with another "
                "separator."
            )
        if cells.separator == " " and cells.widths[i] < cells.widths[top]:
            raise FileFormatError(
                f"Line {cells.lines[i]} has fewer cells than the header, and spaces do "
                "not show which are absent. Mark missing values, and quote names with "
                "spaces."
            )
    return names


def _check_other_rows(
    cells: Cells, body: list[int], top: int | None, column: int | None
) -> None:
    """No row of numbers may be passed over in silence."""
    for i in sorted(
        set(range(0 if top is None else top + 1, len(cells.rows))) - set(body)
    ):
        row = cells.rows[i]
        label = row[column or 0]
        if (
            not _has_values(row, column)
            or (top is not None and row == cells.rows[top])
            or label.startswith("#")
        ):
            continue
        if (
            body[0] < i < body[-1]
            or (any(map(str.isdigit, label)) and len(label) < 20)
            or (not label and i > body[0])
        ):
            if not _SUMMARY.fullmatch(label.lower()):
                raise FileFormatError(
                    f"Line {cells.lines[i]} has numbers, but {label!r} is not a date. "
                    "Correct or delete it."
                )
        elif i > body[-1] and not _SUMMARY.fullmatch(label.lower()):
            warn(
                f"Line {cells.lines[i]} ({label!r}) has numbers but no date, and was "
                "left out.",
                DataWarning,
            )


def _melted(cells: Cells) -> Table | None:
    """A table with a row for each series and a column for each period, in long form."""
    for top in range(min(len(cells.rows), 60)):
        row = cells.rows[top]
        dated = [j for j, cell in enumerate(row) if match_date(cell)]
        if len(dated) > 2 and dated[0] and _could_be_dates(row[dated[0] :], False):
            break
    else:
        return None
    if stray := [
        cell for cell in row[dated[0] : dated[-1]] if cell and not match_date(cell)
    ]:
        raise FileFormatError(
            f"The heading {stray[0]!r} on line {cells.lines[top]} is not a date."
        )
    labels = [
        j for j in range(dated[0]) if any(each[j] for each in cells.rows[top + 1 :])
    ]
    rows, lines = [], []
    for each, line in zip(cells.rows[top + 1 :], cells.lines[top + 1 :], strict=True):
        # A footnote fills one cell; a series without values has all its labels.
        if any(each[j] for j in dated) or (
            len(labels) > 1 and all(each[j] for j in labels)
        ):
            rows += [
                [row[j], each[j], *(each[k] or " " for k in labels)] for j in dated
            ]
            lines += [line] * len(dated)
    return (
        Table(
            ["date", "value", *(row[j] or f"column {j + 1}" for j in labels)],
            rows,
            lines,
            0,
            [],
        )
        if rows
        else None
    )
