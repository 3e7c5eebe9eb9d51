"""Tables with a row for each series and a column for each period."""

import re

from varx_ridge.data.reading.cells import Cells, Table
from varx_ridge.data.reading.dating.codes import refuse_weeks, spelt_out, without_note
from varx_ridge.data.reading.dating.date_column import could_be_dates
from varx_ridge.data.reading.header import filled_right
from varx_ridge.data.reading.layouts.seasons import (
    is_summary,
    season_headings,
    season_labels,
)
from varx_ridge.data.reading.layouts.stacked import second_table
from varx_ridge.data.reading.numbers import is_missing, is_number, is_numeric
from varx_ridge.data.time.dates import match_date
from varx_ridge.errors import DataWarning, FileFormatError, listing, warn

_NOTE_NUMBER = re.compile(r"[(\[]?(\d\d?)[)\]./]?")

_YEAR_WITHIN = re.compile(r"(?<!\d)(1[6-9]|2[01])\d\d")


def melted(cells: Cells, within: int, freq: str | None) -> Table | None:
    """The table in long form, if one of the first rows holds dates."""
    for top in range(min(len(cells.rows) - 1, within)):
        if found := _dated_header(cells.rows, top, freq):
            break
    else:
        return None
    header, depth = found
    dated = [j for j, cell in enumerate(header) if match_date(cell)]
    below = range(top + depth, len(cells.rows))
    labels = [j for j in range(dated[0]) if any(cells.rows[i][j] for i in below)]
    body, notes = _series_rows(cells.rows, below, dated, labels)
    if not body:
        return None
    refuse_weeks(header[dated[0] - 1], [header[j] for j in dated])
    body = _without_repeated_header(cells, top, body, dated)
    above = filled_right(cells.rows[top]) if depth > 1 else header
    headings = {
        j: f"{above[j]} {header[j]}" if depth > 1 else header[j] for j in labels
    }
    _warn_of_dated_labels(headings, [cells.rows[i] for i in body])
    _check_other_columns(header, cells.lines[top], dated, [cells.rows[i] for i in body])
    texts = [_without_notes([cells.rows[i][j] for i in body], notes) for j in labels]
    rows = [
        [header[j], cells.rows[i][j], *(text[place] or " " for text in texts)]
        for place, i in enumerate(body)
        for j in dated
    ]
    names = ["date", "value", *(header[j] or f"column {j + 1}" for j in labels)]
    lines = [cells.lines[i] for i in body for _ in dated]
    return Table(names, rows, lines, 0, [], melted=True)


def _dated_header(
    rows: list[list[str]], top: int, freq: str | None
) -> tuple[list[str], int] | None:
    """The headings, and how many rows they take, if dates run across this row."""
    row = [without_note(cell) for cell in rows[top]]
    if joined := _years_over_seasons(row, rows[top + 1], freq):
        return joined, 2
    row = spelt_out(row, freq, None) or row
    dated = [j for j, cell in enumerate(row) if match_date(cell)]
    if len(dated) < 2 or not dated[0] or not could_be_dates(row[dated[0] :], False):
        return None
    # Two numbers may look like years by chance, but hardly over months or quarters.
    if len(dated) > 2 or _heads_seasons(row, rows[top + 1 :], dated, freq):
        return row, 1
    return None


def _heads_seasons(
    row: list[str], below: list[list[str]], dated: list[int], freq: str | None
) -> bool:
    if not all(re.fullmatch(r"\d{4}", row[j]) for j in dated):
        return False
    valued = [x for x in below if any(is_number(x[j]) for j in dated)]
    for j in range(dated[0]):
        texts = list(dict.fromkeys(x[j] for x in valued))
        if season_labels(row[j], texts, freq):
            # A row that is itself a month or quarter holds values, not headings.
            return 0 not in season_labels(row[j], [row[j], *texts], freq)
    return False


def _without_repeated_header(
    cells: Cells, top: int, body: list[int], dated: list[int]
) -> list[int]:
    """A page break repeats the header; other dates there begin another table."""
    header = cells.rows[top]
    kept = [i for i in body if cells.rows[i] != header]
    for i in kept:
        row = cells.rows[i]
        periods = [without_note(row[j]) for j in dated if row[j]]
        has_heading = row[: dated[0]] == header[: dated[0]]
        if (
            has_heading
            and all(map(match_date, periods))
            and could_be_dates(periods, False)
        ):
            raise second_table(cells, i)
    return kept or body


def _warn_of_dated_labels(headings: dict[int, str], rows: list[list[str]]) -> None:
    """Numbers under a heading such as "2018 est" are likelier values than labels."""
    doubtful = []
    for j, heading in headings.items():
        column = [row[j] for row in rows]
        is_dated = _YEAR_WITHIN.search(heading) or any(
            match_date(heading[:end]) for end in range(4, min(len(heading), 20))
        )
        if is_dated and is_numeric(column) and any(map(is_number, column)):
            doubtful.append(heading.strip())
    if doubtful:
        warn(
            f"The numbers under {listing(doubtful)} were taken as labels and left out. "
            "If they are values, leave only the date in the heading.",
            DataWarning,
        )


def _years_over_seasons(
    row: list[str], below: list[str], freq: str | None
) -> list[str] | None:
    is_year = [bool(re.fullmatch(r"(1[6-9]|2[01])\d\d", cell)) for cell in row]
    if not any(is_year) or is_year[0]:
        return None
    first, years = is_year.index(True), filled_right(row)
    if len(set(years[first:])) == len(years[first:]):
        return None
    texts = list(dict.fromkeys(below[first:]))
    seasons = {texts[i]: x for i, x in season_headings(texts, freq).items()}
    if not seasons:
        return None
    return [
        f"{years[j]}{seasons[cell]}"
        if j >= first and cell in seasons
        else cell or row[j]
        for j, cell in enumerate(below)
    ]


def _series_rows(
    rows: list[list[str]], below: range, dated: list[int], labels: list[int]
) -> tuple[list[int], set[str]]:
    """The rows that are series, and the numbers of the footnotes under them."""
    valued = [i for i in below if any(is_number(rows[i][j]) for j in dated)]
    labelled = [i for i in valued if any(rows[i][j] for j in labels)]
    if not valued:
        return [], set()
    body, notes = [], set()
    for i in below:
        row = rows[i]
        filled = [row[j] for j in dated if row[j]]
        is_labelled = any(row[j] for j in labels)
        if i in valued:
            is_series = not labelled or i >= labelled[0]
            is_series = is_series or not all(map(_NOTE_NUMBER.fullmatch, filled))
        elif (
            i > valued[-1]
            and (sum(map(bool, row)) == 2 or not all(map(is_missing, filled)))
            and (note := _NOTE_NUMBER.fullmatch(row[0]))
        ):
            notes.add(note[1])
            is_series = False
        elif not all(map(is_missing, filled)):
            # Words are units or a note, unless they stand in for a series' values.
            is_series = i > valued[0] and 2 * len(filled) > len(dated) and is_labelled
        else:
            # A footnote fills one cell; a series without values has all its labels.
            is_series = (
                bool(filled) and (i > valued[0] or bool(labels and row[labels[0]]))
            ) or (len(labels) > 1 and all(row[j] for j in labels))
        if is_series:
            body.append(i)
    return body, notes


def _without_notes(labels: list[str], notes: set[str]) -> list[str]:
    """Labels such as "Food 5" without the footnotes' numbers, if they stay distinct."""
    if not notes:
        return labels
    marks = re.compile(rf"(?: [(\[]?(?:{'|'.join(notes)})[)\]/]?)+$")
    bare = [marks.sub("", label) for label in labels]
    return bare if len(set(bare)) == len(set(labels)) else labels


def _check_other_columns(
    header: list[str], line: int, dated: list[int], rows: list[list[str]]
) -> None:
    """No column of numbers among or after the dates may be passed over in silence."""
    left_out = []
    for j in sorted(set(range(dated[0], len(header))) - set(dated)):
        if is_summary(header[j]):
            continue
        if header[j] and j < dated[-1]:
            raise FileFormatError(
                f"The heading {header[j]!r} on line {line} is not a date. Correct it, "
                "or delete its column."
            )
        if any(is_number(row[j]) for row in rows):
            left_out.append(header[j] or f"column {j + 1}")
    if left_out:
        warn(
            f"Numbers with no date over them were left out: {listing(left_out)}.",
            DataWarning,
        )
