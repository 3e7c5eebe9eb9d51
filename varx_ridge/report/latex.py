"""Tables in LaTeX: for a paper, with booktabs and longtable, or with no package."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from varx_ridge._checks import integer
from varx_ridge.errors import InputError
from varx_ridge.report.escaping import for_latex

if TYPE_CHECKING:
    from varx_ridge.report.tables import Table

_LINES_A_PAGE = 36
_TEXT_WIDTH = 345  # in points, of the article class
_SIZES = {"": 1.0, r"\small": 0.93, r"\footnotesize": 0.86, r"\scriptsize": 0.8}
_NUMBER = r"-?(?:\d+\.?\d*(?:e[-+]\d+)?|inf)"
_CELL = re.compile(rf"[(\[<>]?{_NUMBER}(?:, {_NUMBER})?[)\]]?\**")
_DATE = r"\b\d{4}(?:Q\d|-\d\d(?:-\d\d)?)"
# pdflatex knows none of these as text.
_GREEK = zip(
    "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ≤≥≈∞√",
    """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi
    rho sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi
    Omega le ge approx infty surd""".split(),
    strict=True,
)
_MATHEMATICS = {ord(char): f"$\\{name}$" for char, name in _GREEK} | {ord("−"): "$-$"}
_SYMBOLS = {"P>|z|": "$P>|z|$", "z": "$z$", "-": "--", "R-squared": "$R^2$"}


def for_paper(
    tables: Sequence[Table],
    notes: Sequence[str],
    caption: str | None,
    label: str | None,
    digits: int | None,
    long: bool | None,
) -> str:
    """One numbered table, whose later parts have plain headings."""
    if label is not None and not re.fullmatch(r"[\w:./+ -]+", label):
        raise InputError(
            f"label must be a plain key, such as 'tab:var'; got {label!r}."
        )
    digits = None if digits is None else integer(digits, "digits")
    if long is None:
        lines = sum(len(table) + 4 for table in tables)
        long = lines + sum(len(note) // 90 + 1 for note in notes) > _LINES_A_PAGE
    heading = rf"\caption{{{prose(tables[0].title if caption is None else caption)}}}"
    heading += rf"\label{{{label}}}" if label else ""
    parts = []
    for place, table in enumerate(tables):
        is_titled = place or (caption is not None and len(tables) > 1)
        piece = _Piece(table.evened(digits), table.title if is_titled else "")
        parts += piece.breaking(heading * (not place)) if long else piece.fitted()
    if notes:
        text = " ".join(map(prose, notes))
        parts.append(
            rf"\noindent\parbox{{\linewidth}}{{\footnotesize\emph{{Notes:}} {text}}}"
        )
    if not long:
        parts = [
            r"\begin{table}[htbp]\centering",
            heading + r"\smallskip",
            *parts,
            r"\end{table}",
        ]
    return "\n".join([r"% Needs \usepackage{booktabs,longtable}", *parts, ""])


def without_packages(table: Table, center: bool) -> str:
    """With its numbers as they print, in pieces that fit on a page."""
    parts, starts = [], range(0, max(len(table.body), 1), _LINES_A_PAGE)
    for start in starts:
        title = table.title + " (continued)" * bool(start and table.title)
        piece = _Piece(table, title, has_booktabs=False)
        lines = piece.tabular(range(start, start + _LINES_A_PAGE))
        lines += piece.footer() * (start == starts[-1])
        parts += [r"\begin{center}\small", *lines, r"\end{center}"] if center else lines
    return "\n".join(parts)


class _Piece:
    def __init__(self, table: Table, title: str, has_booktabs: bool = True) -> None:
        self._table, self._title, self._has_booktabs = table, title, has_booktabs
        self._body, self._count = table.body, table.width
        rows = [*table.header, *self._body]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        width = 5.3 * sum(widths) + (14 if table.hangs else 10) * len(widths)
        fitting = (x for x, share in _SIZES.items() if share * width <= _TEXT_WIDTH)
        self._size = next(fitting, r"\scriptsize") + r"\setlength{\tabcolsep}{0.5em}"
        right = "c" if table.is_centred else "r"
        if table.hangs:  # room for the stars
            right += r"@{\hspace{1.5em}}"
        self._spec = "".join(
            "l" if i in table.left else right for i in range(self._count)
        )

    def tabular(self, places: range) -> list[str]:
        return [
            rf"\begin{{tabular}}{{{self._spec}}}",
            *self._across(self._title, "c"),
            *self._head(),
            *self._rows(places),
            self._rule("bottom"),
            r"\end{tabular}",
        ]

    def fitted(self) -> list[str]:
        tabular = "\n".join(self.tabular(range(len(self._body))))
        return [f"{{{self._size}{tabular}}}", *self.footer(), r"\par\medskip"]

    def _rule(self, place: str) -> str:
        return rf"\{place}rule" if self._has_booktabs else r"\hline"

    def breaking(self, heading: str) -> list[str]:
        # Every longtable takes a number, which only the first should keep.
        return [
            rf"{{{self._size}\setlength{{\LTcapwidth}}{{\linewidth}}\setlength{{\LTpost}}{{0pt}}",
            *[r"\addtocounter{table}{-1}"] * (not heading),
            rf"\begin{{longtable}}{{{self._spec}}}",
            *[rf"{heading}\\"] * bool(heading),
            *self._across(self._title, "c"),
            *self._head(),
            r"\endfirsthead",
            *self._across(f"{self._title} (continued)".strip(), "c"),
            *self._head(),
            r"\endhead\midrule\endfoot\bottomrule\endlastfoot",
            *self._rows(range(len(self._body)), "*"),
            r"\end{longtable}}",
            *self.footer(),
            r"\par\medskip",
        ]

    def _across(self, text: str, side: str) -> list[str]:
        # A box without width, so that a long title does not stretch the columns.
        cell = rf"\makebox[0pt]{{\parbox{{\linewidth}}{{\centering {prose(text)}}}}}"
        return [rf"\multicolumn{{{self._count}}}{{{side}}}{{{cell}}}\\*[2pt]"] * bool(
            text
        )

    def _head(self) -> list[str]:
        lines, first, cells, rules = [self._rule("top")], 1, [], ""
        for text, span in self._table.groups:
            cells.append(rf"\multicolumn{{{span}}}{{c}}{{{prose(text)}}}")
            under = r"\cmidrule(lr)" if self._has_booktabs else r"\cline"
            rules += f"{under}{{{first}-{first + span - 1}}}" * bool(text)
            first += span
        lines += [" & ".join(cells) + r" \\", rules] * bool(cells)
        for row in self._table.header:
            lines.append(" & ".join(_SYMBOLS.get(x) or prose(x) for x in row) + r" \\")
            lines.append(self._rule("mid"))
        return lines

    def _rows(self, places: range, no_break: str = "") -> list[str]:
        lines, table = [], self._table
        for place, row in zip(places, self._body[places.start :], strict=False):
            lines += [self._rule("mid")] * (place == table.rule)
            is_held = place + 1 < len(self._body) and not self._body[place + 1][0]
            cells = [
                _cell(x, table.hangs and i not in table.left) for i, x in enumerate(row)
            ]
            lines.append(" & ".join(cells) + r" \\" + no_break * is_held)
        return lines

    def footer(self) -> list[str]:
        text = prose(self._table.footer.replace("\n", "; "), True).replace(
            r"H\_0", "$H_0$"
        )
        return [
            rf"\par\nopagebreak\smallskip{{\centering\footnotesize {text}\par}}"
        ] * bool(text)


def _cell(text: str, hangs: bool) -> str:
    if not _CELL.fullmatch(text):
        return _SYMBOLS.get(text) or prose(text)
    body = text.rstrip("*)")
    end = re.sub(r"\*+", lambda stars: f"{{}}^{{{stars[0]}}}", text[len(body) :])
    body = re.sub(r"e([-+]\d+)", lambda x: rf"\times10^{{{int(x[1])}}}", body)
    body = body.replace("inf", r"\infty").replace(", ", r",\ ").replace("<", "{<}")
    return rf"${body}$\rlap{{${end}$}}" if end and hangs else f"${body}{end}$"


def prose(text: str, has_numbers: bool = False) -> str:
    """Escaped, with a typesetter's quotes, dashes and minus signs."""
    text = for_latex(text).replace("`", r"\textasciigrave{}").replace("--", "-{}-")
    text = re.sub(r'"([^"]*)"', r"``\1''", text)
    text = re.sub(r"(?<![\w'])'([^']*)'(?![\w'])", r"`\1'", text)
    text = re.sub(rf"({_DATE}) - (?={_DATE})", r"\1--", text)
    if has_numbers:
        power = r"(?<![\w.])(\d+\.?\d*)e([-+]\d+)"
        text = re.sub(power, lambda x: rf"${x[1]}\times10^{{{int(x[2])}}}$", text)
    return re.sub(r"(?<=[ (=])-(?=\d)", "$-$", text).translate(_MATHEMATICS)
