"""Read a file's table as a frame of series."""

from collections.abc import Iterable, Sequence
from itertools import compress
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list, choice
from varx_ridge._types import FilePath
from varx_ridge.data.reading.dating.index import (
    as_periods,
    date_texts,
    fiscal_years,
    one_frequency,
    parsed_dates,
)
from varx_ridge.data.reading.dating.undated import undated_index
from varx_ridge.data.reading.files import read_cells
from varx_ridge.data.reading.frame import series_frame
from varx_ridge.data.reading.layouts.seasons import unfolded
from varx_ridge.data.reading.numbers import is_numeric
from varx_ridge.data.reading.table import find_table
from varx_ridge.data.reading.values import numeric_columns, warn_of_codes
from varx_ridge.errors import (
    DataWarning,
    FileFormatError,
    InputError,
    TooLargeError,
    listing,
    option,
    warn,
)


def read_series(
    path: FilePath,
    *,
    date: str | Sequence[str] | None = None,
    series: str | Sequence[str] | None = None,
    value: str | Sequence[str] | None = None,
    freq: str | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    na_values: str | float | Iterable[str | float] = (),
    zero_values: str | Iterable[str] = (),
    header: int | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read time series from a CSV, TSV, text, Excel or Stata file, zipped or not.

    The layout is detected. Where it is ambiguous, the error names the argument that
    settles it.

    Parameters
    ----------
    path : str or Path
        The file to read.
    date : str or list of str, optional
        The column of dates, or the columns that they are split over, coarsest first.
    series : str or list of str, optional
        In a long table, or one with dates across, the columns that name the series.
    value : str or list of str, optional
        The columns of numbers to read. The default is all of them.
    freq : str, optional
        "Y", "Q" or "M": which rows to take from a file that stacks frequencies, and how
        to read dates such as 1957:01. With "Y", columns headed by months or quarters
        stay separate series, and a fiscal year such as 2001-02 is 2001.
    dayfirst : bool, optional
        How to read dates such as 01/02/2024.
    decimal : {".", ","}, optional
        The decimal mark.
    na_values : list, optional
        More texts or numbers that mean a missing value.
    zero_values : list, optional
        Texts that mean zero, such as "-".
    header : int, optional
        The line that holds the names, counted from 1.
    sep, encoding : str, optional
        A text file's separator and its encoding.
    sheet : str or int, optional
        An Excel sheet, by name or by position from 0. The default is the only one that
        holds numbers. In a .zip of several files, the name of one.

    Returns
    -------
    DataFrame
        A column for each series. Floats, oldest first, on a PeriodIndex; on a
        DatetimeIndex where the dates are irregular or have a time zone; on row numbers
        if the file has no dates.

    Examples
    --------
    >>> endog.to_csv("macro.csv", index_label="date")
    >>> frame = vr.read_series("macro.csv", value=["infl", "unemp"])
    >>> frame.shape, str(frame.index[0])
    ((203, 2), '1959Q1')
    """
    if decimal is not None:
        choice(decimal, "decimal", (".", ","))
    try:
        cells = read_cells(Path(path), sep, encoding, sheet)
        table = find_table(cells, date, header, freq)
        by_season = unfolded(table, freq) if value is None else None
        table = by_season or table
        texts, taken = (
            ([], []) if table.date_column is None else date_texts(table, date)
        )
        naming = [] if series is None else table.find(series, "series")
        rest = [j for j in range(len(table.names)) if j not in taken + naming]
        wanted = [1] if table.melted else rest
        # In SDMX and at Statistics Canada, other numbers are codes and attributes.
        headings = [name.partition(":")[0] for name in table.names]
        for time, measure in (("TIME_PERIOD", "OBS_VALUE"), ("REF_DATE", "VALUE")):
            if time in headings and measure in headings:
                wanted = [headings.index(measure)]
        if value is not None:
            wanted = table.find(value, "value")
        marks, is_long = as_list(na_values), value is not None
        values = numeric_columns(
            table,
            wanted,
            decimal,
            cells.separator,
            marks,
            as_list(zero_values),
            is_long,
        )
        labels = [
            j
            for j in rest
            if j not in values and (table.melted or not is_numeric(table.column(j)))
        ]
        if texts:
            texts = fiscal_years(texts, freq)
            kept = one_frequency(texts, freq)
            index = parsed_dates(list(compress(texts, kept)), dayfirst, freq)
        else:
            kept = np.ones(len(table.rows), bool)
            index = undated_index(table, values, labels, cells.start, date)
        frame = series_frame(table, values, index, kept, naming, labels)
        if by_season:  # the first and last years are seldom whole
            frame = frame.loc[frame.first_valid_index() : frame.last_valid_index()]
        frame.index = as_periods(frame.index, freq).rename(
            None if isinstance(index, pd.RangeIndex) else "date"
        )
    except TooLargeError:
        raise
    except InputError as error:
        raise FileFormatError(f"{path}: {error}") from None
    warn_of_codes(frame)
    _warn_of_encoding(frame, cells.guessed_encoding)
    return frame


def _warn_of_encoding(frame: pd.DataFrame, guessed_encoding: str | None) -> None:
    if guessed_encoding and (
        names := [name for name in frame.columns if not name.isascii()]
    ):
        warn(
            f"The encoding was guessed as {guessed_encoding}, which gives "
            f"{listing(names)}. If that is wrong, pass {option('encoding')}.",
            DataWarning,
        )
