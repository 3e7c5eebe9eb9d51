"""Which column of a file holds the dates."""

from collections.abc import Sequence

import numpy as np

from varx_ridge.data.reading.cells import Cells
from varx_ridge.data.reading.dating.codes import is_code, spelt_out, without_note
from varx_ridge.data.reading.header import DATE_HEADING
from varx_ridge.data.time.dates import match_date
from varx_ridge.errors import FileFormatError, argument

_TOP = 60  # rows within which a header is looked for


def could_be_dates(texts: Sequence[str], titled: bool) -> bool:
    """Whether cells are mostly dates; plain numbers must also step like dates."""
    filled = [text for text in texts if text]
    dates = [text for text in filled if match_date(text)]
    if titled and len(dates) > 1:  # in a short file, the header may be most of the rows
        filled = filled[filled.index(dates[0]) :]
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


def named_column(cells: Cells, name: str, freq: str | None) -> int | None:
    """The column of that name; None if its dates can only be Excel's day numbers."""
    place = next((row.index(name) for row in cells.rows[:_TOP] if name in row), None)
    if place is None:
        raise FileFormatError(f"{argument('date')}: there is no column {name!r}.")
    texts = [row[place] for row in cells.rows]
    texts = spelt_out(texts, freq, name) or texts
    _rewrite(cells, place, texts)
    return place if any(match_date(row[place]) for row in cells.rows) else None


def likeliest_column(cells: Cells) -> int | None:
    rows = cells.rows
    middle = rows[max(len(rows) // 2 - 200, 0) :][:400]
    found = []
    for place in range(len(rows[0])):
        probes = middle[:: len(middle) // 30 + 1] + middle[-3:]
        if not any(match_date(row[place]) for row in probes):
            continue
        texts = [row[place] for row in middle]
        titled = _heading(cells, place) is not None
        if could_be_dates(texts, titled):
            spelt = not all(text.isdigit() for text in texts if match_date(text))
            varies = len({text for text in texts if match_date(text)})
            found.append((varies > 1, spelt, titled, varies, -place))
    return -max(found)[-1] if found else None


def rows_above_dates(cells: Cells, column: int | None) -> int:
    """How many rows may hold dates across, which would make this column a label."""
    if column is None:
        return _TOP
    dated = [i for i, row in enumerate(cells.rows[:400]) if match_date(row[column])]
    dates = {cells.rows[i][column] for i in dated}
    is_weak = len(dates) == 1 or (
        all(map(str.isdigit, dates)) and _heading(cells, column) is None
    )
    return min(dated[0], _TOP) if dated and is_weak else 0


def coded_column(cells: Cells, column: int | None, freq: str | None) -> int | None:
    """`column`, unless one of numbers such as 187101 tells more periods apart.

    The dates of the column that is returned are spelt out in the cells.
    """
    rows = cells.rows
    sample = rows[:: len(rows) // 30 + 1]
    known = [] if column is None else [row[column] for row in rows]
    places = [
        j
        for j in range(len(rows[0]))
        if any(is_code(row[j]) for row in sample)
        or (column is None and _heading(cells, j))
    ]
    for place in sorted(places, key=lambda j: (j != column, not _heading(cells, j))):
        texts = spelt_out([row[place] for row in rows], freq, _heading(cells, place))
        if texts and (place == column or _count_dates(texts) > _count_dates(known)):
            column, known = place, texts
            break
    if column is not None:
        _rewrite(cells, column, known)
    return column


def _heading(cells: Cells, place: int) -> str | None:
    """The heading that says that a column holds dates, if it has one."""
    top = (row[place] for row in cells.rows[:_TOP])
    return next((cell for cell in top if DATE_HEADING.fullmatch(cell.lower())), None)


def _count_dates(texts: list[str]) -> int:
    return sum(bool(match_date(text)) for text in set(texts))


def _rewrite(cells: Cells, place: int, texts: list[str]) -> None:
    for row, text in zip(cells.rows, texts, strict=True):
        row[place] = without_note(text)
