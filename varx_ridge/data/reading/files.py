"""A text, Excel or Stata file as cells."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from varx_ridge._checks import require_memory
from varx_ridge.data.reading.cells import SMALLER, Cells, gathered
from varx_ridge.data.reading.numbers import StoredNumber, is_number
from varx_ridge.data.reading.text import text_cells
from varx_ridge.errors import FileFormatError, InputError, listing, option

_BYTE_COST = 2.5  # floats of memory that a byte of the file may come to


def read_cells(
    path: Path, sep: str | None, encoding: str | None, sheet: str | int | None
) -> Cells:
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    size = path.stat().st_size
    require_memory(
        _BYTE_COST * size, f"Reading a file of {size / 1e6:,.0f} MB", SMALLER
    )
    content = path.read_bytes()
    if content[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return _guarded("Excel", partial(_excel, content, sheet))
    if content.startswith(b"<stata_dta>") or path.suffix.lower() == ".dta":
        return _guarded("Stata", partial(_stata, content))
    return text_cells(content, sep, encoding)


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


def _typed(rows: Iterable[Iterable[object]]) -> Cells:
    cells = gathered((i, map(_text, row)) for i, row in enumerate(rows, 1))
    return replace(cells, typed=True)


def _excel(content: bytes, sheet: str | int | None) -> Cells:
    sheets: dict[str, Iterable[Iterable[object]]]
    if content.startswith(b"PK"):
        import openpyxl

        inflated = sum(
            entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()
        )
        require_memory(
            inflated / 2, f"Unpacking {inflated / 1e6:,.0f} MB of workbook", SMALLER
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
            f"Several sheets hold numbers: {listing(filled)}. Choose one with "
            f"{option('sheet')}."
        )
    return tables[(filled or names)[0]]


def _stata(content: bytes) -> Cells:
    frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    return _typed([frame.columns, *frame.itertuples(index=False, name=None)])
