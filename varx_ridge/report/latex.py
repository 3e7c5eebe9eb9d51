"""Tables in LaTeX: for a paper, with booktabs and longtable, or with no package."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import TYPE_CHECKING, NamedTuple

from varx_ridge._checks import integer
from varx_ridge._notes import in_words
from varx_ridge.errors import InputError
from varx_ridge.report.folding import continued, folded, rejoined
from varx_ridge.report.latex_columns import Column, heading, points, prose, two_lines

if TYPE_CHECKING:
    from varx_ridge.report.tables import Table

_TEXT_WIDTH, _TEXT_HEIGHT = 345, 520  # in points, of the article class
_LINES_A_PAGE = 36
_MAX_NAME = 65  # points, as long as "Observations" and a little more
_MIN_WRAPPED = 110  # points: longer text may take several lines


class _Type(NamedTuple):
    command: str
    scale: float  # of the widths at 10 points
    line: float  # in points
    gap: float  # between columns
    is_tight: bool = False  # whether stars close up


_SIZES = [
    _Type(r"\small", 0.93, 11, 10),
    _Type(r"\footnotesize", 0.855, 9.5, 7),
    _Type(r"\scriptsize", 0.805, 8, 4),
]
# Only for coefficients, whose stars take so much room.
_SQUEEZED = [
    _Type(r"\scriptsize", 0.805, 8, 2, True),
    _Type(r"\fontsize{6}{7.5}\selectfont", 0.745, 7.5, 2, True),
]


def for_paper(
    tables: Sequence[Table],
    notes: Sequence[str],
    caption: str | None,
    label: str | None,
    digits: int | None,
    long: bool | None,
) -> str:
    """One numbered table in one size of type, whose later parts have plain headings."""
    if label is not None and not re.fullmatch(r"[\w:./+ -]+", label):
        raise InputError(
            f"label must be a plain key, such as 'tab:var'; got {label!r}."
        )
    digits = None if digits is None else integer(digits, "digits")
    caption = tables[0].title if caption is None else caption
    notes = list(filter(None, map(in_words, notes)))
    first, *others = whole = [x.evened(digits) for x in rejoined(tables)]
    # A title that the caption replaces may be all that names the shock or the units.
    is_plain = first.hangs or first.title in ("", caption, *dict(first.groups))
    notes = [f"{first.title}."] * (not is_plain and not others) + notes
    layouts = list(_layouts(whole, digits, caption))

    def is_short(size: _Type, pieces: list[_Piece]) -> bool:
        lines = sum(piece.lines for piece in pieces) + len(" ".join(notes)) / 80 + 3
        return lines * size.line <= _TEXT_HEIGHT

    size, pieces = next((x for x in layouts if not long and is_short(*x)), layouts[0])
    long = not is_short(size, pieces) if long is None else long
    top = rf"\caption{{{prose(caption)}}}" + (rf"\label{{{label}}}" if label else "")
    parts = []
    for place, piece in enumerate(pieces):
        parts += piece.breaking(top * (not place)) if long else piece.floating()
    if notes:
        text = " ".join(map(prose, notes))
        parts.append(rf"\noindent\parbox{{\linewidth}}{{\emph{{Notes:}} {text}}}\par")
    parts = [
        rf"{{{size.command}\setlength{{\tabcolsep}}{{{size.gap / 2:g}pt}}",
        *parts,
        "}",
    ]
    if not long:
        start = r"\begin{table}[htbp]\centering", top + r"\smallskip"
        parts = [*start, *parts, r"\end{table}"]
    return "\n".join([r"% Needs \usepackage{booktabs,longtable}", *parts, ""])


def _layouts(
    tables: list[Table], digits: int | None, caption: str
) -> Iterator[tuple[_Type, list[_Piece]]]:
    """Those within the margins, from the largest type down.

    Only if there is none does a table go on in panels, one beneath another.
    """
    titles = [x.title * (len(tables) > 1 and x.title != caption) for x in tables]
    tries, has_fitted = [(tables, size) for size in _SIZES], False
    if all(x.hangs for x in tables):
        terse = tables if digits is not None else [x.terse() for x in tables]
        tries[2:] = product([terse], [*_SIZES[1:], _SQUEEZED[0]])
        split = list(map(_with_split_names, terse))
        tries += product([split], _SQUEEZED)
        tries.append((list(map(_without_leading_zeros, split)), _SQUEEZED[-1]))
    for some, size in tries:
        pieces = [_fitted([x], y, size) for x, y in zip(some, titles, strict=True)]
        if all(x.fits for x in pieces) and not (has_fitted and size.is_tight):
            has_fitted = True
            yield size, pieces
    for size in _SIZES[1:] * (not has_fitted):
        pairs = zip(tries[2][0], titles, strict=True)
        yield size, [_in_panels(table, title, size) for table, title in pairs]


def _with_split_names(table: Table) -> Table:
    """Long names go on in the row of their standard errors."""
    rows = table.body
    for row, below in pairwise(rows):
        if row[0].strip() == row[0] and not below[0] and points(row[0]) > _MAX_NAME:
            row[0], below[0], *_ = *two_lines(row[0]), ""
            below[0] = " " + below[0] if below[0] else ""
    return table.with_cells(rows)


def _without_leading_zeros(table: Table) -> Table:
    return table.with_cells(
        [name, *(re.sub(r"(?<!\d)0\.(?!\d*e)", ".", x) for x in row)]
        for name, *row in table.body
    )


def _fitted(panels: list[Table], title: str, size: _Type) -> _Piece:
    """With its headings on two lines, if it takes that."""
    plain = _Piece(panels, title, size)
    return plain if plain.fits else _Piece(panels, title, size, is_stacked=True)


def _in_panels(table: Table, title: str, size: _Type) -> _Piece:
    # Panels share their columns, so the whole may be wider than any of them.
    for most in range(min(table.width, 24), 1, -1):
        parts = folded(table, lambda x, most=most: x.width <= most)  # type: ignore[misc]
        if (piece := _fitted(parts, title, size)).fits:
            break
    return piece


def without_packages(table: Table, center: bool) -> str:
    """With its numbers as they print, in pieces that fit on a page."""
    parts, body = [], table.body
    for start in (starts := range(0, max(len(body), 1), _LINES_A_PAGE)):
        title = continued(table.title) if start and table.title else table.title
        page = table.with_cells(body[start : start + _LINES_A_PAGE])
        page.rule = table.rule and table.rule - start
        piece = _Piece([page], title, _SIZES[0]._replace(gap=12), has_booktabs=False)
        lines = piece.tabular() + piece.footer() * (start == starts[-1])
        parts += [r"\begin{center}\small", *lines, r"\end{center}"] if center else lines
    return "\n".join(parts)


class _Piece:
    """One tabular. Its panels have headings of their own; the first is the widest."""

    def __init__(
        self,
        panels: list[Table],
        title: str,
        size: _Type,
        has_booktabs: bool = True,
        is_stacked: bool = False,
    ) -> None:
        self._panels, self._title, self._has_booktabs = panels, title, has_booktabs
        table, self._count, self._size = panels[0], panels[0].width, size
        rows = [row + [""] * (self._count - len(row)) for x in panels for row in x.body]
        self._texts = [[row[j] for row in rows] for j in range(self._count)]
        self._columns = [
            Column.of_text(cells)
            if j in table.left
            else Column.of_numbers(cells, table, size.is_tight)
            for j, cells in enumerate(self._texts)
        ]
        self._is_stacked = is_stacked
        self.lines = sum(len(x) + 3.0 + is_stacked for x in panels) + bool(title)
        widths = self._widths()
        room = [x.hanging * (has_booktabs or table.hangs) for x in self._columns]
        excess = sum(widths) + sum(room) + size.gap * (self._count - 1) - _TEXT_WIDTH
        right = "c" if table.is_centred else "r"
        self._kinds = ["l" if j in table.left else right for j in range(self._count)]
        for j in sorted(table.left, key=lambda j: -widths[j]) * has_booktabs:
            excess -= self._wrap(j, widths[j], excess)
        self.fits = excess <= 1e-6
        gaps = [x + size.gap * (j < len(room) - 1) for j, x in enumerate(room)]
        ends = [
            rf"@{{\hspace{{{y:.1f}pt}}}}" * bool(x)
            for x, y in zip(room, gaps, strict=True)
        ]
        edge = "@{}" * has_booktabs
        ends[-1] = ends[-1] or edge
        self._spec = edge + "".join(map(str.__add__, self._kinds, ends))

    def _widths(self) -> list[float]:
        scale, gap = self._size.scale, self._size.gap
        widths = [scale * x.width for x in self._columns]
        for table in self._panels:
            for j, text in enumerate(table.header[0] if table.header else ()):
                widths[j] = max(widths[j], scale * max(map(points, self._lines(text))))
            first = 0
            for text, span in table.groups:  # a long heading stretches its last column
                own = sum(widths[first : first + span]) + gap * (span - 1)
                own += sum(x.hanging for x in self._columns[first : first + span - 1])
                wanted = scale * max(map(points, self._lines(text)))
                widths[first + span - 1] += max(wanted - own, 0)
                first += span
        return widths

    def _wrap(self, column: int, width: float, excess: float) -> float:
        """Let a column of long text take several lines. Returns the width saved."""
        scale, cells = self._size.scale, self._texts[column]
        longest = scale * max(map(points, " ".join(cells).split()), default=0)
        if (saved := min(excess, width - max(_MIN_WRAPPED, longest))) <= 0:
            return 0.0
        self._kinds[column] = f"p{{{int(width - saved)}pt}}"
        self.lines += sum(scale * points(x) // (width - saved) for x in cells)
        return saved

    def _lines(self, text: str) -> list[str]:
        return two_lines(text) if self._is_stacked else [text]

    def _heading(self, text: str) -> str:
        lines = list(map(heading, self._lines(text)))
        stack = r"\\".join(lines)
        return (
            rf"\begin{{tabular}}[b]{{@{{}}c@{{}}}}{stack}\end{{tabular}}"
            if lines[1:]
            else stack
        )

    def tabular(self) -> list[str]:
        start = rf"\begin{{tabular}}{{{self._spec}}}", *self._across(self._title)
        return [
            *start,
            *self._top(),
            *self._rows(),
            self._rule("bottom"),
            r"\end{tabular}",
        ]

    def floating(self) -> list[str]:
        return [*self.tabular(), *self.footer(), r"\par\medskip"]

    def _rule(self, place: str) -> str:
        return rf"\{place}rule" if self._has_booktabs else r"\hline"

    def breaking(self, top: str) -> list[str]:
        if len(self._panels) > 1:  # each repeats its own headings on a new page
            first, *later = self._panels
            lines = _fitted([first], self._title, self._size).breaking(top)
            return lines + [
                x
                for each in later
                for x in _fitted([each], "", self._size).breaking("")
            ]
        # Every longtable takes a number, which only the first should keep.
        return [
            r"\setlength{\LTcapwidth}{\linewidth}\setlength{\LTpost}{0pt}",
            *[r"\addtocounter{table}{-1}"] * (not top),
            rf"\begin{{longtable}}{{{self._spec}}}",
            *[rf"{top}\\"] * bool(top),
            *self._across(self._title),
            *self._top(),
            r"\endfirsthead",
            *self._across(continued(self._title)),
            *self._top(),
            r"\endhead\midrule\endfoot\bottomrule\endlastfoot",
            *self._rows("*"),
            r"\end{longtable}",
            *self.footer(),
            r"\par\medskip",
        ]

    def _across(self, text: str) -> list[str]:
        # A box without width, so that a long title does not stretch the columns.
        cell = rf"\makebox[0pt]{{\parbox{{\linewidth}}{{\centering {prose(text)}}}}}"
        return [rf"\multicolumn{{{self._count}}}{{c}}{{{cell}}}\\*[2pt]"] * bool(text)

    def _top(self) -> list[str]:
        return [self._rule("top"), *self._head(self._panels[0])]

    def _head(self, table: Table) -> list[str]:
        first, cells, rules = 1, [], ""
        for text, span in table.groups:
            kind = "c" + "@{}" * (first + span > self._count)
            joined = rf"\multicolumn{{{span}}}{{{kind}}}{{{self._heading(text)}}}"
            cells += [joined] if text else [""] * span
            under = r"\cmidrule(lr)" if self._has_booktabs else r"\cline"
            rules += f"{under}{{{first}-{first + span - 1}}}" * bool(text)
            first += span
        lines = [" & ".join(cells) + r" \\", rules] * bool(cells)
        for row in table.header:
            lines += [" & ".join(map(self._heading, row)) + r" \\", self._rule("mid")]
        return lines

    def _rows(self, no_break: str = "") -> list[str]:
        # Wrapped text is ragged, by a setting that leaves the row's end as it is.
        starts = [r"\rightskip0pt plus1fil\relax " * (x[0] == "p") for x in self._kinds]
        rows, lines = zip(*(x.cells for x in self._columns), strict=True), []
        for number, table in enumerate(self._panels):
            lines += [self._rule("mid"), *self._head(table)] * bool(number)
            held = [not row[0][:1].strip() for row in table.body[1:]]  # standard errors
            for place, is_held in enumerate([*held, False][: len(table.body)]):
                lines += [self._rule("mid")] * (place == table.rule)
                cells = map(str.__add__, starts, next(rows))
                lines.append(" & ".join(cells) + r" \\" + no_break * is_held)
        return lines

    def footer(self) -> list[str]:
        text = self._panels[-1].footer
        text = (in_words(text) if self._has_booktabs else text).replace("\n", "; ")
        text = prose(text, True).replace(r"H\_0", "$H_0$")
        return [rf"\par\nopagebreak\smallskip{{\centering {text}\par}}"] * bool(text)
