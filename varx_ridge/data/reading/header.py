"""The names of a table's columns, from a header of one row or several."""

import re
from collections import Counter
from itertools import takewhile

from varx_ridge.data.reading.cells import Cells
from varx_ridge.data.reading.numbers import is_number
from varx_ridge.data.time.dates import match_date
from varx_ridge.errors import FileFormatError, option

DATE_HEADING = re.compile(
    r"(.*[ _]|sas)?(date|dates|datum|fecha)|time|time[ _]?(period|stamp)|datetime"
    r"|period|year|jahr|yr|quarter|qtr|month|day|obs|año|ano|anno|année|annee|jaar|år"
    r"|yyyy[-_ ]?(mm(dd)?|qq?)?|ym|yq|year[-_ ]?(mon(th)?|quarter|qtr)"
)
_NAME_HEADING = re.compile(r"cdid|series[ _]?(id|code)|mnemonic|code")
_NOT_NAMES = re.compile(
    r"units?|einheit|factors|transform:?|source|frequency|notes?|#.*"
)
_NUMBERED_SEASONS = [[str(part + 1) for part in range(count)] for count in (4, 12)]


def header_row(
    cells: Cells, body: list[int], column: int | None, header: int | None
) -> int | None:
    if header is not None:
        if header not in cells.lines[: body[0]]:
            raise FileFormatError(
                f"{option('header', header)} is not a line above the data, which start "
                f"at line {cells.lines[body[0]]}."
            )
        return cells.lines.index(header)
    rows = cells.rows
    valued = _valued_columns(rows, body, column)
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
        dated = sum(bool(match_date(x)) and not is_number(x) for x in names)
        if 2 * dated >= len(names):
            continue  # such as the date of release
        worded = not all(map(is_number, names))
        are_seasons = [name.lstrip("0") for name in names] in _NUMBERED_SEASONS
        if corner[:1].isdigit() or (corner and not (worded or titled or are_seasons)):
            continue
        terse = not any(" " in name or name[0] in "([%" for name in names)
        complete = len(names) >= len(valued) - 1 and len(names) > len(valued) / 2
        distinct = len(set(names)) == len(names)
        ranked.append((complete, titled, worded, distinct, not corner and terse, i))
    return max(ranked)[-1] if ranked else None


def column_names(
    cells: Cells, top: int | None, body: list[int], column: int | None
) -> list[str]:
    width = len(cells.rows[0])
    if top is None:
        return [""] * width
    names = [" ".join(name.split()) for name in cells.rows[top]]
    if DATE_HEADING.fullmatch(names[0].lower().lstrip("# ")):
        names[0] = names[0].lstrip("# ")
    short = cells.widths[top] == width - 1 and not cells.typed
    is_filled = all(cells.widths[i] >= width for i in body)
    if short and is_filled and not DATE_HEADING.fullmatch(names[0].lower()):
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
    valued = _valued_columns(cells.rows, body, column)
    return _told_apart(names, cells.rows[: body[0]], top, valued)


def filled_right(row: list[str]) -> list[str]:
    """A row in which each heading also covers the empty cells after it."""
    filled = row[:1]
    for cell in row[1:]:
        filled.append(cell or filled[-1])
    return filled


def _valued_columns(
    rows: list[list[str]], body: list[int], column: int | None
) -> list[int]:
    others = (j for j in range(len(rows[0])) if j != column)
    return [j for j in others if any(map(is_number, {rows[i][j] for i in body}))]


def _told_apart(
    names: list[str], rows: list[list[str]], top: int, valued: list[int]
) -> list[str]:
    """The names, lengthened from the other rows of the header where they repeat."""
    counts = Counter(names[j] for j in valued)
    repeated = [j for j in valued if names[j] and counts[names[j]] > 1]
    below = rows[top + 1] if top + 1 < len(rows) else [""] * len(names)
    spans = any(below[j] and not names[j] for j in valued[1:])
    if not repeated and not spans:
        return names
    are_levels = spans or 2 * len(repeated) > len(valued)
    if are_levels and (joined := _levels(rows, top, valued)):
        return [joined.get(j, name) for j, name in enumerate(names)]
    # Otherwise long names are wrapped over the rows above, a few words in each.
    longer = list(names)
    for j in repeated:
        words = takewhile(bool, (row[j] for row in rows[top::-1]))
        longer[j] = " ".join(" ".join(reversed(list(words))).split())
    return longer


def _levels(rows: list[list[str]], top: int, valued: list[int]) -> dict[int, str]:
    """Names such as Close_AAA, if the rows near the header tell all columns apart."""

    def joined(levels: list[int]) -> dict[int, str]:
        texts = [filled_right([rows[i][j] for j in valued]) for i in levels[:-1]]
        texts.append([rows[levels[-1]][j] for j in valued])
        return {
            j: "_".join(" ".join(part.split()) for part in parts if part)
            for j, *parts in zip(valued, *texts, strict=True)
        }

    def distinct(levels: list[int]) -> int:
        return len(set(joined(levels).values()) - {""})

    levels = [top]
    for i in (top - 1, top + 1, top - 2, top + 2):
        more = sorted([*levels, i])
        if 0 <= i < len(rows) and distinct(more) > distinct(levels):
            levels = more
    return joined(levels) if distinct(levels) == len(valued) else {}
