"""Numbers by horizon, with their bands beneath."""

from collections.abc import Callable
from itertools import chain

import numpy as np
import pandas as pd

from varx_ridge.report.folding import continued
from varx_ridge.report.numbers import common_decimals, composite
from varx_ridge.report.tables import WIDTH, Table


def horizon_tables(
    frame: pd.DataFrame,
    across: str,
    title: str,
    digits: int | None,
    heading: Callable[[str], str],
) -> list[Table]:
    """A column for each value of `across`, in as many tables as they need."""
    columns = []
    for name, part in frame.groupby(across, sort=False):
        main = part.drop_duplicates("horizon")
        values = main["value" if "value" in part else "median"].to_numpy()
        numbers = part.filter(["lower", "upper"]).to_numpy().ravel()
        decimals = common_decimals([*values, *numbers]) if digits is None else digits
        if digits is None and decimals and (largest := np.abs(values).max()):
            # Responses die out, and need no more than four figures of their peak.
            decimals = max(min(decimals, 3 - int(np.floor(np.log10(largest)))), 0)
        lines: list[list[str]] = [
            [composite("{}", decimals, value) for value in values]
        ]
        for _, band in part.groupby("level") if "lower" in part else ():
            ends = band[["lower", "upper"]].to_numpy()
            lines.append([composite("[{}, {}]", decimals, a, b) for a, b in ends])
        columns.append([heading(str(name)), *chain(*zip(*lines, strict=True))])
    stubs = [x for h in main["horizon"] for x in [str(h), *[""] * (len(lines) - 1)]]
    width = sum(max(map(len, column)) + 2 for column in columns)
    count = min(-(-width // (WIDTH - 7)), len(columns))
    tables = []
    for place, chosen in enumerate(np.array_split(np.arange(len(columns)), count)):
        header, *body = zip(
            ["Horizon", *stubs], *(columns[j] for j in chosen), strict=True
        )
        text, is_centred = continued(title) if place else title, len(lines) > 1
        tables.append(
            Table(body, header, text, is_centred=is_centred, is_continued=bool(place))
        )
    return tables
