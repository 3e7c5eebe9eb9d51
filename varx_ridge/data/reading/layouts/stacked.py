"""Tables set one under another, which must not be read as one."""

import re
from itertools import pairwise

from varx_ridge.data.reading.cells import Cells
from varx_ridge.data.reading.numbers import is_missing, is_number
from varx_ridge.data.time.dates import match_date
from varx_ridge.errors import DataWarning, FileFormatError, warn

_PAGE_BREAK = re.compile(
    r"\bpage \d+( ?(of|/) ?\d+)?|\bcont(inued|'?d)?\b"
    r"|^(source|note)s?\b.*|^\*.*|^\W*\d+\W*$"
)


def second_table(cells: Cells, i: int) -> FileFormatError:
    return FileFormatError(
        f"Line {cells.lines[i]} ({_text(cells.rows[i])!r}) seems to begin another "
        "table. Save each table to its own file, or delete the line if the same "
        "series go on below it."
    )


def require_one_table(
    cells: Cells, body: list[int], top: int | None, column: int | None
) -> None:
    """Rows under a new title or other names do not continue the series above."""
    rows = cells.rows
    known = {"", *map(_wording, rows[: body[0]])}
    corner = column or 0
    starts = [k for k in range(1, len(body)) if body[k] > body[k - 1] + 1]
    blocks = [body[a:b] for a, b in pairwise([0, *starts, len(body)])]
    for before, after in pairwise(blocks):
        gap = range(before[-1] + 1, after[0])
        new = [
            i
            for i in gap
            if _wording(rows[i]) not in known and not any(map(is_number, rows[i]))
        ]
        if not new or _are_told_apart(rows, before, after, column):
            continue
        if top is not None and any(_is_header(rows[i], rows[top], corner) for i in gap):
            raise second_table(cells, new[0])
        # With no header under it, a line of words may be a mere remark.
        if titles := [i for i in new if not rows[i][0].startswith("#")]:
            warn(
                f"The rows after line {cells.lines[titles[0]]} "
                f"({_text(rows[titles[0]])!r}) were joined to those before it. If it "
                "is the title of another table, save each to its own file.",
                DataWarning,
            )


def _text(row: list[str]) -> str:
    return " ".join(cell for cell in row if not is_missing(cell))


def _wording(row: list[str]) -> str:
    """A row's words, without those that a page break adds."""
    return " ".join(re.findall(r"\w+", _PAGE_BREAK.sub("", _text(row).lower())))


def _is_header(row: list[str], header: list[str], corner: int) -> bool:
    """Whether a row has the header's names, or other names beside the same corner."""
    pairs = list(zip(row, header, strict=True))
    same_corner = row[corner].lower() == header[corner].lower()
    del pairs[corner]
    named = [a == b or (same_corner and not is_missing(a)) for a, b in pairs if b]
    return 2 * sum(named) > len(named)


def _are_told_apart(
    rows: list[list[str]], before: list[int], after: list[int], column: int | None
) -> bool:
    """Whether labels, frequencies or repeated dates keep two blocks from joining."""
    for j in range(len(rows[0])):
        first, second = ({rows[i][j] for i in block} for block in (before, after))
        if j == column:
            kinds = [(match_date(min(x)) or ("",))[0] for x in (first, second)]
            if first & second or (kinds[0] != kinds[1] and "day" not in kinds):
                return True
        elif not first & second and not any(
            is_number(x) or is_missing(x) for x in first | second
        ):
            return True  # each block has its own labels
    return False
