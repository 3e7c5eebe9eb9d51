"""The bytes of a text file as cells: its encoding and its separator."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from varx_ridge.data.reading.cells import Cells, gathered
from varx_ridge.data.reading.numbers import is_missing, is_number
from varx_ridge.data.time.dates import match_date
from varx_ridge.errors import FileFormatError, InputError, argument, option

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def text_cells(content: bytes, sep: str | None, encoding: str | None) -> Cells:
    text, guessed = _decode(content, encoding)
    return replace(_split(text, sep), guessed_encoding=guessed)


def _decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and its encoding if that had to be guessed."""
    guessed = None
    encoding = encoding or next(
        (name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None
    )
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        is_little_endian = head[1::2].count(0) > head[::2].count(0)
        encoding = "utf-16-le" if is_little_endian else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except (UnicodeDecodeError, LookupError) as error:
        if encoding is not None:
            raise FileFormatError(
                f"It is not {encoding} text ({error}). Pass {option('encoding')}."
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
    if re.match(r"[^\t\n]*\\time\w*\t", text, re.I):  # Eurostat's: letters are flags
        text = re.sub(r"(?<=[\d:]) [a-zA-Z|@]+ *(?=\t|$)", "", text, flags=re.M)
    start = re.search(r"^<(\d{4}[^<>\n]{0,8})> *$", text[:10_000], re.MULTILINE)
    declared = re.match(r'"?sep=(.)"?\n', text)
    for marker in (start, declared):
        if marker is not None:
            text = text.replace(marker[0], "\n" * marker[0].count("\n"), 1)
    if sep is not None and len(sep) != 1:
        raise InputError(f"{argument('sep')} must be one character; got {sep!r}.")
    sep = sep or (declared[1] if declared else _separator(text))
    cells = gathered(_rows(text, sep))
    return replace(cells, separator=sep, start=start[1] if start else None)


def _rows(text: str, sep: str) -> Iterable[tuple[int, list[str]]]:
    if sep == " ":
        # Aligned text may have single spaces inside its names and dates.
        lines = [line.strip() for line in text.replace("\t", "  ").split("\n")]
        widths = [len(re.split(r" {2,}", line)) for line in lines if line]
        usual = np.median(widths or [0])
        if usual > 1 and widths.count(int(usual)) > 0.9 * len(widths):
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
    """The separator that leaves most of the text in dates and numbers."""
    lines = [line for line in text.split("\n") if line.strip()]
    sample = "\n".join(lines[:: len(lines) // 40 + 1])

    def merit(sep: str) -> float:
        rows = [[cell.strip() for cell in row] for _, row in _rows(sample, sep)]
        shares = [
            sum(len(x) + 1 for x in row if is_number(x) or match_date(x)) ** 1.01
            / max(sum(len(x) + 1 for x in row if not is_missing(x)), 1)
            for row in rows
            if len(row) > 1
        ]
        return sum(shares)

    marked = max([";", "\t", ",", "|"], key=merit)
    return marked if merit(marked) >= 0.3 * merit(" ") else " "
