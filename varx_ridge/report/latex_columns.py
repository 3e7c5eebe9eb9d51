"""Cells and columns in LaTeX: their text, their alignment and their width."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from varx_ridge.report.escaping import for_latex

if TYPE_CHECKING:
    from varx_ridge.report.tables import Table

_NUMBER = r"-?(?:\.\d+|\d+\.?\d*(?:e[-+]\d+)?|inf)"
_CELL = re.compile(rf"([(\[<>]?{_NUMBER})(?:, ({_NUMBER}))?([)\]]?\**)")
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
_SYMBOLS = {
    "P>|z|": "$P>|z|$",
    "z": "$z$",
    "-": "--",
    "R-squared": "$R^2$",
    "Penalty (lam)": r"Penalty $\lambda$",
    "lam": r"$\lambda$",
    "lam:": r"$\lambda$:",
}
# Computer Modern's widths at 10 points, rounded up. Other characters get the widest.
_POINTS = {
    char: points
    for points, chars in {
        2.8: "il.,:;!'[]|",
        3.4: " fj",
        4.0: "rstI()_",
        4.5: "cez",
        5.0: '0123456789ago/*$"',
        5.6: "bdhknpquvxyJS",
        7.3: "wBCEFLPTZ",
        7.9: "ADGHKNOQRUVXY&+-=<>",
        8.4: "m%#",
    }.items()
    for char in chars
}
_STAR, _CLOSER = 3.9, 1.3  # points, which hardly depend on the size of the type
_WIDEST, _POWER_OF_TEN = 10.3, 22.0  # what × 10 takes more than "e"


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


def heading(text: str) -> str:
    return _SYMBOLS.get(text) or prose(text)


def points(text: str) -> float:
    """The width of a cell in type of 10 points."""
    letters = unicodedata.normalize("NFD", text)
    width = sum(
        _POINTS.get(x, _WIDEST) for x in letters if not unicodedata.combining(x)
    )
    return width + _POWER_OF_TEN * len(re.findall(r"\de[-+]\d", text))


def two_lines(text: str) -> list[str]:
    """A heading broken near its middle; a date, after its year."""
    if re.fullmatch(r"\d{4}(Q\d|-\d\d(-\d\d)?)", text):
        return [text[:4], text[4:].lstrip("-")]
    breaks = [[text[: x.start()], text[x.end() :]] for x in re.finditer(" ", text)]
    return min(breaks, key=lambda lines: max(map(points, lines)), default=[text])


@dataclass(frozen=True)
class Column:
    cells: list[str]
    width: float  # in type of 10 points, without what hangs
    hanging: float = 0.0  # in points: the room for stars and brackets after the digits

    @classmethod
    def of_text(cls, cells: Sequence[str]) -> "Column":
        texts = [r"\quad " * x.startswith(" ") + _text(x.strip()) for x in cells]
        widths = [points(x) + 4 * x.startswith(" ") for x in cells]
        return cls(texts, max(widths, default=0))

    @classmethod
    def of_numbers(
        cls, cells: Sequence[str], table: "Table", is_tight: bool
    ) -> "Column":
        """With space around them that lines up their decimal points.

        Intervals line up among themselves. Stars and brackets hang to the right.
        """
        found = [_CELL.fullmatch(x) for x in cells]
        singles = [x for x in found if x and not x[2]]
        pairs = [x for x in found if x and x[2]]
        ends = [max((points(x[j]) for x in pairs), default=0) for j in (1, 2)]
        tail = max((_tail(x[1]) for x in singles), default=0) * bool(table.header)
        limit = max(
            (points(x[1]) + max(tail - _tail(x[1]), 0) for x in singles), default=0
        )
        if table.rule:  # a count or another measure of fit may hardly widen the column
            limit = max((points(x[1]) for x in singles), default=0) + 5 * (not is_tight)
        texts, widths = [], [sum(ends) + 11.0 * bool(pairs)]
        for cell, parts in zip(cells, found, strict=True):
            if not parts:
                texts.append(heading(cell))
                widths.append(points(cell))
            elif parts[2]:
                lower, upper = (
                    _space(end - points(parts[j])) + _math(parts[j])
                    for j, end in enumerate(ends, 1)
                )
                texts.append(rf"${lower},\ {upper}{parts[3]}$")
            else:
                own = points(parts[1])
                after = max(min(tail - _tail(parts[1]), limit - own), 0)
                before = _space(limit - own - after) * table.is_centred
                hung = _hung(parts[3], is_tight)
                texts.append(f"${before}{_math(parts[1])}${hung}{_space(after)}")
                widths.append(own + after)
        most = max((len(x[3]) for x in singles), default=0)
        hanging = _STAR * most - _CLOSER * is_tight * max(most - 1, 0)
        return cls(texts, max(widths), hanging)


def _hung(end: str, is_tight: bool) -> str:
    closed = (r"\!" * is_tight).join
    text = re.sub(r"\*+", lambda stars: f"{{}}^{{{closed(stars[0])}}}", end)
    return rf"\rlap{{${text}$}}" * bool(text)


def _text(cell: str) -> str:
    return f"${_math(cell)}$" if re.fullmatch(_NUMBER, cell) else heading(cell)


def _math(number: str) -> str:
    text = re.sub(r"e([-+]\d+)", lambda x: rf"\times10^{{{int(x[1])}}}", number)
    return text.replace("inf", r"\infty").replace("<", "{<}").replace(">", "{>}")


def _tail(number: str) -> float:
    """The width from the decimal point on."""
    return points(number[number.find(".") :]) if "." in number else 0.0


def _space(size: float) -> str:
    return rf"\hspace*{{{size / 10:.2f}em}}" if size > 0.1 else ""
