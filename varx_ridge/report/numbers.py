"""Numbers as text."""

import math
from collections.abc import Iterable

import numpy as np

from varx_ridge._checks import is_number

_MAX_DECIMALS, _MAX_FIXED = 6, 1e9


class Number(str):
    """A cell that remembers its value, so that its column can be set anew."""

    value: float


def _remembered(text: str, value: float) -> Number:
    cell = Number(text)
    cell.value = float(value)
    return cell


def number(value: object, digits: int = 4) -> str:
    """Fixed decimals where they show at least two figures, and scientific beyond."""
    if isinstance(value, str | int | np.integer):
        return str(value)
    if not is_number(value) or np.isnan(value):
        return "-"
    size = abs(value)
    if size and not 10.0 ** (1 - digits) <= size < 1e7:
        return _remembered(f"{value:.{digits - 2 or 1}e}", value)
    return _remembered(f"{value + 0.0:.{digits if size < 1000 else 1}f}", value)


def common_decimals(values: Iterable[float], smallest: float = np.inf) -> int | None:
    """Three figures for a typical value, and one for small ones; None is scientific.

    `smallest` must not round to zero, as a standard error may not.
    """
    sizes = np.abs(np.fromiter(values, float))
    sizes = sizes[np.isfinite(sizes)]
    sizes = sizes[sizes > 1e-12 * sizes.max(initial=0)]
    if not len(sizes):
        return 2
    typical, small = np.median(sizes), min(np.quantile(sizes, 0.1), smallest)
    needed = max(2 - math.floor(math.log10(typical)), 0)
    is_lost = smallest < 10.0**-_MAX_DECIMALS
    if is_lost or needed > _MAX_DECIMALS or sizes.max() >= _MAX_FIXED:
        return None
    return min(max(needed, -math.floor(math.log10(small))), _MAX_DECIMALS)


def fixed(value: float, decimals: int | None) -> str:
    if np.isnan(value):
        return "-"
    if decimals is None:
        return f"{value + 0.0:.2e}"
    return f"{round(float(value), decimals) + 0.0:.{decimals}f}"


class Composite(str):
    """Numbers in a frame of text, such as "[{}, {}]", already in one precision."""

    form: str
    values: tuple[float, ...]


def composite(form: str, decimals: int | None, *values: float) -> Composite:
    cell = Composite(form.format(*(fixed(value, decimals) for value in values)))
    cell.form, cell.values = form, values
    return cell


def with_one_precision(
    columns: list[list[str]], digits: int | None, errors: int | None
) -> list[list[str]]:
    """Each column's numbers alike; and all, if column `errors` has their errors."""

    def values(column: list[str]) -> list[float]:
        return [cell.value for cell in column if isinstance(cell, Number)]

    def redone(cell: str, decimals: int | None) -> str:
        if isinstance(cell, Composite) and digits is not None:
            return composite(cell.form, digits, *cell.values)
        return fixed(cell.value, decimals) if isinstance(cell, Number) else cell

    chosen = [common_decimals(values(column)) for column in columns]
    if errors is not None:
        sizes = values(columns[errors])
        least = min((x for x in sizes if x > 0), default=np.inf)
        chosen = [
            common_decimals(sizes, least) if least < np.inf else x for x in chosen
        ]
    return [
        [redone(cell, decimals if digits is None else digits) for cell in column]
        for column, decimals in zip(columns, chosen, strict=True)
    ]
