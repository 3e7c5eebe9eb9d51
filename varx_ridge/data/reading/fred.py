"""FRED-MD and FRED-QD files, which say how to transform each series."""

from pathlib import Path

import pandas as pd

from varx_ridge._types import FilePath
from varx_ridge.data.reading.files import read_cells
from varx_ridge.data.reading.numbers import parse_number
from varx_ridge.data.reading.series import read_series
from varx_ridge.data.reading.table import find_table
from varx_ridge.data.transforms import TransformCodes, find_transform
from varx_ridge.errors import (
    DataWarning,
    FileFormatError,
    advice,
    holding_warnings,
    listing,
    warn,
)


def read_fred(path: FilePath, transform: bool = True) -> pd.DataFrame:
    r"""Read a FRED-MD or FRED-QD file of any vintage.

    Parameters
    ----------
    path : str or Path
        The CSV file as published, with its row of transformation codes.
    transform : bool, default True
        Transform each series by its code, which leaves its first rows NaN. Otherwise
        the series stay as published, and ``frame.attrs["transform"]`` holds the codes,
        to pass as the `transform` of a model of any of them.

    Returns
    -------
    DataFrame
        A column for each series, on a monthly or quarterly PeriodIndex.

    Examples
    --------
    >>> with open("fred.csv", "w") as file:
    ...     print("sasdate,UNRATE", "Transform:,2", file=file, sep="\n")
    ...     print("11/1/2019,3.5", "12/1/2019,3.5", "1/1/2020,4", file=file, sep="\n")
    >>> vr.read_fred("fred.csv")["UNRATE"].tolist()
    [nan, 0.0, 0.5]
    """
    frame = read_series(path, dayfirst=False)
    with holding_warnings():  # read_series has given them
        table = find_table(read_cells(Path(path), None, None, None), None, None)
    row = next(
        (row for row in table.above if row[0].lower().startswith("transform")), None
    )
    if row is None:
        remedy = advice(
            "Use read_series.", for_the_command="Leave out --transform fred."
        )
        raise FileFormatError(
            f"{path}: there is no row of transformation codes. {remedy}"
        )
    codes = TransformCodes()
    for name in frame.columns:
        code = parse_number(row[table.names.index(name)], ".")
        if code not in range(1, 8):
            raise FileFormatError(
                f"{path}: the transformation code of {name} is not one of 1 to 7."
            )
        codes[name] = int(code or 0)
    if not transform:
        frame.attrs["transform"] = codes
        return frame
    # Differences must not reach across a period that the file lacks.
    whole = frame.reindex(pd.period_range(frame.index[0], frame.index[-1], name="date"))
    columns = {}
    for name in whole.columns:
        values = whole[name]
        rule = find_transform(codes[name])
        undefined = (
            values <= 0 if rule.base == "log" else (values == 0) & bool(rule.base)
        )
        if undefined.any():
            dates = listing(values.index[undefined], 3)
            warn(
                f"Code {codes[name]} is undefined for {name} at {dates}, which is "
                "left missing.",
                DataWarning,
            )
        columns[name] = rule.apply(values.mask(undefined).to_numpy())
    return pd.DataFrame(columns, whole.index)
