"""Wide tables in parts that fit, and parts made whole again."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count, pairwise
from typing import TYPE_CHECKING

import numpy as np

from varx_ridge.report.escaping import display_width

if TYPE_CHECKING:
    from varx_ridge.report.tables import Table


def continued(title: str) -> str:
    return f"{title} (continued)".strip()


def within(characters: int) -> Callable[[Table], bool]:
    def fits(table: Table) -> bool:
        columns = zip(*table.header, *table.body, strict=True)
        return sum(max(map(display_width, x)) + 2 for x in columns) <= characters + 2

    return fits


def folded(table: Table, fits: Callable[[Table], bool]) -> list[Table]:
    """The fewest parts that fit, each with the first columns of text."""
    stubs = _stubs(table)
    if not table.header or table.width < stubs + 2 or fits(table):
        return [table]
    spans, columns = {x for _, x in table.groups[1:]}, np.arange(stubs, table.width)
    for size in (spans.pop() if len(spans) == 1 else 1, 1):  # by groups, if they fit
        split = partial(_split, table, columns.reshape(-1, size))
        counts = range(2, len(columns) // size + 1)
        fewest = bisect_left(counts, True, key=lambda x: all(map(fits, split(x))))
        if fewest < len(counts):
            return list(split(counts[fewest]))
    return list(split(len(columns)))


def _split(table: Table, blocks: np.ndarray, pieces: int) -> Iterator[Table]:
    whole = table.body, table.header, table.flat_groups
    for place, chosen in enumerate(np.array_split(blocks, pieces)):
        kept = [*range(_stubs(table)), *chosen.ravel().tolist()]
        part = table.with_cells(*([[row[j] for j in kept] for row in x] for x in whole))
        part.left = [j for j, old in enumerate(kept) if old in table.left]
        part.footer = table.footer if place == pieces - 1 else ""
        if place:
            part.title, part.is_continued = continued(table.title), True
        yield part


def rejoined(tables: Sequence[Table]) -> Iterator[Table]:
    whole = tables[0]
    for table in tables[1:]:
        if not table.is_continued:
            yield whole
        whole = _beside(whole, table) if table.is_continued else table
    yield whole


def _stubs(table: Table) -> int:
    return next(j for j in count() if j not in table.left)


def _beside(first: Table, later: Table) -> Table:
    """Either may lack some of the rows."""
    stubs = _stubs(first)
    own, other = _by_stub(first.body, stubs), _by_stub(later.body, stubs)
    keys = list(own)
    for before, key in pairwise([None, *other]):
        if key not in own:
            keys.insert(0 if before is None else keys.index(before) + 1, key)
    rows = [
        (own.get(x) or other[x][:stubs] + [""] * (first.width - stubs))
        + other.get(x, [""] * later.width)[stubs:]
        for x in keys
    ]
    heads = (first.header, later.header), (first.flat_groups, later.flat_groups)
    header, groups = ([a + b[stubs:] for a, b in zip(*x, strict=True)] for x in heads)
    table = first.with_cells(rows, header, groups)
    table.rule = first.rule and first.rule + len(keys) - len(own)
    return table


def _by_stub(rows: list[list[str]], stubs: int) -> dict[object, list[str]]:
    """Rows by their first cells. One without any belongs to the row above."""
    found: dict[object, list[str]] = {}
    key: object = None
    for row in rows:
        cells = tuple(row[:stubs])
        key = cells if cells not in found and any(cells) else (key, cells)
        found[key] = row
    return found
