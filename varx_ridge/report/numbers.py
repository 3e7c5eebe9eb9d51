"""Numbers as text."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from varx_ridge._checks import is_number
from varx_ridge.errors import InputError

_USUAL_DECIMALS, _MAX_DECIMALS, _MAX_FIXED = 3, 6, 1e9
_MAX_DIGITS = 400  # beyond those of the smallest float
ERROR_FORM = "({})"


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
    if decimals > _MAX_DIGITS:
        raise InputError(f"digits must be {_MAX_DIGITS} or fewer; got {decimals}.")
    return f"{round(float(value), decimals) + 0.0:.{decimals}f}"


class Composite(str):
    """Numbers in a frame of text, such as "[{}, {}]", already in one precision."""

    form: str
    values: tuple[float, ...]
    decimals: int | None


def composite(form: str, decimals: int | None, *values: float) -> Composite:
    cell = Composite(form.format(*(fixed(value, decimals) for value in values)))
    cell.form, cell.values, cell.decimals = form, values, decimals
    return cell


def with_decimals(cell: str, decimals: int | None, is_forced: bool) -> str:
    """Unless `is_forced`, a composite keeps its own."""
    if isinstance(cell, Composite) and is_forced:
        return composite(cell.form, decimals, *cell.values)
    return fixed(cell.value, decimals) if isinstance(cell, Number) else cell


def column_decimals(
    columns: Sequence[Sequence[str]], errors: int | None
) -> list[int | None]:
    """Each column's; they are all alike if column `errors` has the others' errors."""

    def values(column: Sequence[str]) -> list[float]:
        return [cell.value for cell in column if isinstance(cell, Number)]

    chosen = [common_decimals(values(column)) for column in columns]
    if errors is not None and errors < len(columns):
        sizes = values(columns[errors])
        least = min((x for x in sizes if x > 0), default=np.inf)
        chosen = [
            common_decimals(sizes, least) if least < np.inf else x for x in chosen
        ]
    return chosen


def fewest_decimals(column: Sequence[str]) -> int | None:
    """Three for estimates over their errors, or enough for a figure of each error."""
    cells = [x for x in column if isinstance(x, Composite)]
    errors = [x for x in cells if x.form == ERROR_FORM] or cells
    least = min((abs(x.values[0]) for x in errors if x.values[0]), default=1.0)
    own = min((x.decimals or 0 for x in cells), default=0)
    if any(x.decimals is None for x in cells):
        return None
    return min(max(_USUAL_DECIMALS, -math.floor(math.log10(least))), own)
