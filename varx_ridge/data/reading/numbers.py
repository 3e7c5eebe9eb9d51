"""Numbers and missing marks as people write them."""

import re
from collections.abc import Iterable

import numpy as np

from varx_ridge._types import Array
from varx_ridge.errors import FileFormatError, option

MISSING_MARKS = frozenset(
    r"""- -- --- – — ? x na n/a n.a. n.a nan nd n.d. null none missing <na>
    #n/a #na #nv #value! #div/0! #num! #ref! #null! (na) (d) (x) \n""".split()
) | {"#n/a n/a"}
# Eurostat's, which it lists in alphabetical order; but bn may be billions.
_FLAGS = r" (?:[bcdefpruz]{1,2}|(?-i:(?!bn$)(?=[a-z])b?c?d?e?f?i?n?p?r?s?u?z?))"
_UNKNOWN = re.compile(r"[.…]*|:(?: [a-zA-Z|@]{1,4})?")
_SPACING = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"}
)
_SPACING |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width
_PLAIN = re.compile(r"-?\d+(\.\d+)?")
_DECORATED = re.compile(
    r"'?(?P<open>\()?(?P<sign>[-+])? ?[$€£¥]? ?(?P<later_sign>-)?"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)"
    r"(?:(?P<power>e[-+]?\d+)| ?(?P<scale>(?-i:[kKMB])))?"
    r" ?[%$€£¥]?(?(open)\))(?P<last_sign>-)?"
    rf"(?: ?(?:\*+|\([a-z]\)|\[[a-z]\])|{_FLAGS})?",
    re.IGNORECASE,
)
_POWERS = {"k": "e3", "K": "e3", "M": "e6", "B": "e9"}
_MATURITY = re.compile(r"\d{1,3} ?M")  # 3M more often names a rate than counts millions
_GROUPED = {
    ".": re.compile(r"(?:[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|\d*)(?:\.\d*)?"),
    ",": re.compile(r"(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d*)?"),
}
_SENTINEL = re.compile(
    r"-9{2,}(\.9+)?|9{3,}(\.9+)?|-?123456789|-(7777+|8888+)|-?1e\+(20|30|99)"
)


class StoredNumber(str):
    """A cell that the file stores as a number, so that no decimal mark applies."""


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_MARKS or bool(_UNKNOWN.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(
        _PLAIN.fullmatch(cell) or (_marks(cell) and not _MATURITY.fullmatch(cell))
    )


def is_numeric(cells: list[str]) -> bool:
    """Whether most of a column's filled cells are numbers."""
    filled = [cell for cell in cells if cell]
    filled = [x for x in filled[:: len(filled) // 500 + 1] if not is_missing(x)]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def scale_letter(cell: str) -> str | None:
    """The K, M or B of a number such as 199.65K."""
    found = _DECORATED.fullmatch(cell.translate(_SPACING)) if len(cell) < 400 else None
    return None if found is None else found["scale"]


def decimal_mark(cells: Iterable[str], separator: str | None) -> str:
    """The mark under which all cells are numbers, if they can tell."""
    only: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for cell in cells:
        marks = _marks(cell)
        if len(marks) == 1:
            only.setdefault(marks, cell)
        elif marks and ("," in cell or "." in cell):
            doubtful.setdefault("," if "," in cell else ".", cell)
    if len(only) == 2:
        raise FileFormatError(
            f"The numbers mix decimal points and commas, as in {only['.']!r} and "
            f"{only[',']!r}. Correct the file."
        )
    if only:
        return next(iter(only))
    usual = "," if separator == ";" else "."
    if set(doubtful) <= {usual}:
        return usual
    example = next(cell for mark, cell in doubtful.items() if mark != usual)
    raise FileFormatError(
        f"In numbers such as {example!r} the mark may be a decimal one or separate "
        f"thousands. Pass {option('decimal', '.')} or {option('decimal', ',')}."
    )


def parse_number(cell: str, decimal: str) -> float | None:
    """The value, NaN for a missing mark, or None if the cell is neither."""
    if isinstance(cell, StoredNumber) or (decimal == "." and _PLAIN.fullmatch(cell)):
        return float(cell)
    if is_missing(cell):
        return np.nan
    if decimal not in _marks(cell):
        return None
    found = _DECORATED.fullmatch(cell.translate(_SPACING))
    assert found is not None
    digits = re.sub(rf"[^\d{decimal}]", "", found["digits"]).replace(",", ".")
    signs = found["sign"], found["later_sign"], found["last_sign"]
    negative = found["open"] or "-" in signs
    power = found["power"] or _POWERS.get(found["scale"], "")
    return float(digits + power) * (-1 if negative else 1)


def likely_sentinels(values: Array) -> list[str]:
    """Values such as -999 that lie far outside all the others."""
    distinct = np.unique(values[~np.isnan(values)])
    for end, rest in [(distinct[:1], distinct[1:]), (distinct[-1:], distinct[:-1])]:
        if not len(end) or not _SENTINEL.fullmatch(text := f"{end[0]:.12g}"):
            continue
        if not len(rest):
            return [text] if end[0] < 0 else []
        if np.abs(rest - end[0]).min() > max(np.ptp(rest) / 2, 0.05 * abs(end[0])):
            return [text, *likely_sentinels(rest)]  # one code may hide another
    return []


def _marks(cell: str) -> str:
    """The decimal marks under which the cell is a number."""
    found = _DECORATED.fullmatch(cell.translate(_SPACING)) if len(cell) < 400 else None
    if found is None:
        return ""
    digits = found["digits"].replace(" ", "").replace("'", "")
    return "".join(mark for mark, form in _GROUPED.items() if form.fullmatch(digits))
