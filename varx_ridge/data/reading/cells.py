"""A text, Excel or Stata file as rows of text cells."""

import codecs
import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from varx_ridge._checks import require_memory
from varx_ridge.data.dates import match_date
from varx_ridge.data.reading.numbers import is_missing, is_number
from varx_ridge.errors import FileFormatError, InputError, listing

# Floats of memory that a byte of the file, or a cell of the table, may come to.
_BYTE_COST, _CELL_COST = 2.5, 12.0
_SMALLER = "Save the series that you need to a smaller file."
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


@dataclass(frozen=True)
class Cells:
    """The rows that are not empty, all equally long, and their line numbers."""

    rows: list[list[str]]
    lines: list[int]
    widths: list[int]  # before padding
    separator: str | None = None
    start: str | None = None  # the first date, where the file gives just that
    guessed_encoding: str | None = None
    typed: bool = False  # whether numbers were stored as numbers


def read_cells(
    path: Path, sep: str | None, encoding: str | None, sheet: str | int | None
) -> Cells:
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    size = path.stat().st_size
    require_memory(
        _BYTE_COST * size, f"Reading a file of {size / 1e6:,.0f} MB", _SMALLER
    )
    content = path.read_bytes()
    if content[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return _guarded("Excel", partial(_excel, content, sheet))
    if content.startswith(b"<stata_dta>") or path.suffix.lower() == ".dta":
        return _guarded("Stata", partial(_stata, content))
    text, guessed = _decode(content, encoding)
    return replace(_split(text, sep), guessed_encoding=guessed)


def _guarded(kind: str, read: Callable[[], Cells]) -> Cells:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
            return read()
    except ImportError:
        raise FileFormatError(
            "Excel files need the package's 'excel' extra: openpyxl and xlrd."
        ) from None
    except InputError:
        raise
    except Exception as error:  # these parsers raise whatever a damaged file trips
        raise FileFormatError(f"It is not a readable {kind} file: {error!r}") from None


def _gathered(rows: Iterable[tuple[int, Iterable[str]]]) -> Cells:
    kept, lines, widths, widest = [], [], [], 0
    for line, cells in rows:
        row = [cell.strip() for cell in cells]
        length = len(row)
        while row and not row[-1]:
            row.pop()
        if row:
            kept.append(row)
            lines.append(line)
            widths.append(length)
            if len(row) > widest or len(kept) % 1000 == 0:
                widest = max(widest, len(row))
                require_memory(_CELL_COST * widest * len(kept), "The table", _SMALLER)
    return Cells([row + [""] * (widest - len(row)) for row in kept], lines, widths)


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return (
        f"{float(value)!r}".removesuffix(".0")
        if isinstance(value, float | int | np.number)
        else str(value)
    )


def _typed(rows: Iterable[Iterable[object]]) -> Cells:
    cells = _gathered((i, map(_text, row)) for i, row in enumerate(rows, 1))
    return replace(cells, typed=True)


def _excel(content: bytes, sheet: str | int | None) -> Cells:
    sheets: dict[str, Iterable[Iterable[object]]]
    if content.startswith(b"PK"):
        import openpyxl

        inflated = sum(
            entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()
        )
        require_memory(
            inflated / 2, f"Unpacking {inflated / 1e6:,.0f} MB of workbook", _SMALLER
        )
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True
        )
        for page in book.worksheets:
            page.reset_dimensions()  # the stated size is often wrong, and may be huge
        sheets = {
            page.title: page.iter_rows(values_only=True) for page in book.worksheets
        }
    else:
        frames = pd.read_excel(
            io.BytesIO(content), None, header=None, dtype=object, na_filter=False
        )
        sheets = {name: frame.to_numpy() for name, frame in frames.items()}
    names = list(sheets)
    if sheet is not None:
        known: dict[object, str] = dict(enumerate(names)) | {x: x for x in names}
        if sheet not in known:
            raise FileFormatError(
                f"There is no sheet {sheet!r}. The sheets are {listing(names)}."
            )
        return _typed(sheets[known[sheet]])
    tables = {name: _typed(rows) for name, rows in sheets.items()}
    filled = [
        name
        for name, cells in tables.items()
        if sum(any(map(is_number, row)) for row in cells.rows[:200]) > 1
    ]
    if len(filled) > 1:
        raise FileFormatError(
            f"Several sheets hold numbers: {listing(filled)}. Choose one with sheet=."
        )
    return tables[(filled or names)[0]]


def _stata(content: bytes) -> Cells:
    frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    return _typed([frame.columns, *frame.itertuples(index=False, name=None)])


def _decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and its encoding if that had to be guessed."""
    guessed = None
    encoding = encoding or next(
        (name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None
    )
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = (
            "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        )
    try:
        text = content.decode(encoding or "utf-8")
    except (UnicodeDecodeError, LookupError) as error:
        if encoding is not None:
            raise FileFormatError(
                f"It is not {encoding} text ({error}). Pass encoding=."
            ) from None
        guessed = _guess_encoding(content)
        text = content.decode(guessed, errors="replace")
    if "\0" in text.rstrip("\0"):
        raise FileFormatError("It is not a text, Excel or Stata file.")
    return unicodedata.normalize(
        "NFC", text.rstrip("\0").translate(_INVISIBLE)
    ), guessed


def _guess_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # A few accented letters among ASCII ones tell a detector too little.
    runs = re.findall(rb"[\x80-\xff]+", content)
    if max(map(len, runs)) < 3 and not set(b"\x81\x8d\x8f\x90\x9d") & set(content):
        return "cp1252"
    telling = b"\n".join(line for line in content.splitlines() if not line.isascii())
    best = from_bytes(telling, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    return "cp1252" if best is None else best.encoding


def _split(text: str, sep: str | None) -> Cells:
    text = re.sub(r"\r\n?", "\n", text)
    if text.lstrip().startswith("/*") and "*/" in text:
        comment, text = text.split("*/", 1)
        text = "\n" * comment.count("\n") + text
    start = re.search(r"^<(\d{4}[^<>\n]{0,8})> *$", text[:10_000], re.MULTILINE)
    declared = re.match(r'"?sep=(.)"?\n', text)
    for marker in (start, declared):
        text = (
            text
            if marker is None
            else text.replace(marker[0], "\n" * marker[0].count("\n"), 1)
        )
    if sep is not None and len(sep) != 1:
        raise InputError(f"sep must be one character; got {sep!r}.")
    sep = sep or (declared[1] if declared else _separator(text))
    cells = _gathered(_rows(text, sep))
    return replace(cells, separator=sep, start=start[1] if start else None)


def _rows(text: str, sep: str) -> Iterable[tuple[int, list[str]]]:
    if sep == " ":
        # Aligned text may have single spaces inside its names and dates.
        lines = [line.strip() for line in text.replace("\t", "  ").split("\n")]
        widths = [len(re.split(r" {2,}", line)) for line in lines if line]
        if (
            widths
            and np.median(widths) > 1
            and widths.count(int(np.median(widths))) > 0.9 * len(widths)
        ):
            text, sep = "\n".join(re.sub(r" {2,}", "\t", line) for line in lines), "\t"
        else:
            text = "\n".join(lines)
    reader = csv.reader(io.StringIO(text), delimiter=sep, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise FileFormatError(
            f"Line {reader.line_num} cannot be read: {error}."
        ) from None


def _separator(text: str) -> str:
    """The separator that leaves the most dates and numbers, and the least else."""
    lines = [line for line in text.split("\n") if line.strip()]
    sample = "\n".join(lines[:: len(lines) // 40 + 1])

    def merit(sep: str) -> float:
        rows = [[cell.strip() for cell in row] for _, row in _rows(sample, sep)]
        shares = [
            sum(bool(is_number(cell) or match_date(cell)) for cell in row) ** 1.01
            / max(sum(not is_missing(cell) for cell in row), 1)
            for row in rows
            if len(row) > 1
        ]
        return sum(shares)

    marked = max([";", "\t", ",", "|"], key=merit)
    return marked if merit(marked) >= 0.3 * merit(" ") else " "
