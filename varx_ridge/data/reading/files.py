"""A text, Excel or Stata file as cells, also from inside a .gz or a .zip."""

import datetime
import gzip
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from varx_ridge._checks import require_memory
from varx_ridge._types import Value
from varx_ridge.data.reading.cells import SMALLER, Cells, gathered
from varx_ridge.data.reading.numbers import StoredNumber, is_number
from varx_ridge.data.reading.text import text_cells
from varx_ridge.errors import FileFormatError, InputError, listing, option

_BYTE_COST = 2.5  # floats of memory that a byte of the file may come to
_BESIDE_DATA = re.compile(r"meta_?data|__macosx|\b(read_?me|licen[cs]e)\.|\.pdf$", re.I)
_ZIP = b"PK\x03\x04"
_Sheet = str | int | None
_Rows = Iterable[Iterable[object]]


def read_cells(
    path: Path, sep: str | None, encoding: str | None, sheet: str | int | None
) -> Cells:
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    _require_room(path.stat().st_size)
    content, name = path.read_bytes(), path.name
    if content.startswith(b"\x1f\x8b"):
        stream = gzip.GzipFile(fileobj=io.BytesIO(content))
        content, name = _guarded("gzip", partial(_unpacked, stream)), path.stem
    elif content.startswith(_ZIP):
        content, name = _guarded("Excel or zip", partial(_member, content, name, sheet))
        sheet = None if sheet == name else sheet
    if content[:4] in (_ZIP, b"\xd0\xcf\x11\xe0"):
        return _guarded("Excel", partial(_excel, content, sheet))
    if content.startswith(b"<stata_dta>") or name.lower().endswith(".dta"):
        return _guarded("Stata", partial(_stata, content))
    return text_cells(content, sep, encoding)


def _require_room(size: int) -> None:
    require_memory(
        _BYTE_COST * size, f"Reading a file of {size / 1e6:,.0f} MB", SMALLER
    )


def _member(content: bytes, name: str, wanted: _Sheet) -> tuple[bytes, str]:
    """The data in a .zip, and their file's name. A workbook stays as it is."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = [x for x in archive.namelist() if not x.endswith("/")]
    if any(x.startswith(("xl/", "mimetype")) for x in names):
        return content, name
    data = [x for x in names if not _BESIDE_DATA.search(x)] or names
    chosen = [x for x in names if x == wanted] or data
    if len(chosen) != 1 or (wanted not in (None, *names) and ".xls" not in chosen[0]):
        raise FileFormatError(
            f"It holds {listing(chosen)}. Name one in {option('sheet')}, or unzip it."
        )
    return _unpacked(archive.open(chosen[0])), chosen[0]


def _unpacked(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    found = io.BytesIO()
    while found.write(stream.read(10**7)):  # a stated size may be false
        _require_room(found.tell())
    return found.getvalue()


def _guarded(kind: str, read: Callable[[], Value]) -> Value:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
            return read()
    except ImportError:
        raise FileFormatError(
            "Excel files need the 'excel' extra: pip install openpyxl xlrd"
        ) from None
    except InputError:
        raise
    except Exception as error:  # these parsers raise whatever a damaged file trips
        raise FileFormatError(f"It is not a readable {kind} file: {error!r}") from None


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, float | int | np.number):
        return StoredNumber(f"{float(value)!r}".removesuffix(".0"))
    return str(value)


def _typed(rows: _Rows) -> Cells:
    cells = gathered((i, map(_text, row)) for i, row in enumerate(rows, 1))
    return replace(cells, typed=True)


def _xlsx_sheets(content: bytes) -> dict[str, _Rows]:
    # Not by calamine, which fills the whole rectangle: 3 GB for two cells far apart.
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
    inflated = sum(entry.file_size for entry in reader.archive.infolist())
    require_memory(
        inflated / 2, f"Unpacking {inflated / 1e6:,.0f} MB of workbook", SMALLER
    )
    # The author and the time of saving are of no use, and are often malformed.
    reader.valid_files = [x for x in reader.valid_files if "docProps" not in x]
    reader.read()
    for page in reader.wb.worksheets:
        page.reset_dimensions()  # the stated size is often wrong, and may be huge
    return {x.title: x.iter_rows(values_only=True) for x in reader.wb.worksheets}


def _xls_sheets(content: bytes) -> dict[str, _Rows]:
    import xlrd

    book = xlrd.open_workbook(None, io.StringIO(), 0, False, content, ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype != xlrd.XL_CELL_DATE:
            return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value
        stamp = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return stamp.time() if 0 <= cell.value < 1 else stamp

    return {x.name: (map(value, row) for row in x.get_rows()) for x in book.sheets()}


def _excel(content: bytes, sheet: _Sheet) -> Cells:
    sheets = (_xlsx_sheets if content.startswith(b"PK") else _xls_sheets)(content)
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
        if any(islice((row for row in cells.rows if any(map(is_number, row))), 1, 2))
    ]
    if len(filled) > 1:
        raise FileFormatError(
            f"Several sheets hold numbers: {listing(filled)}. Choose one with "
            f"{option('sheet')}."
        )
    return tables[(filled or names)[0]]


def _stata(content: bytes) -> Cells:
    frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    return _typed([frame.columns, *frame.itertuples(index=False, name=None)])
