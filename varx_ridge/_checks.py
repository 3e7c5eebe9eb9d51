"""Argument checks and size limits that every layer shares."""

import math
import os
from collections.abc import Collection, Hashable, Iterable
from numbers import Integral, Real
from typing import TypeGuard, TypeVar, cast

import numpy as np

from varx_ridge._types import Seed
from varx_ridge.errors import (
    ArgumentWarning,
    InputError,
    TooLargeError,
    argument,
    listing,
    warn,
)

Option = TypeVar("Option", bound=str)
LIMIT_VARIABLE = "VARX_RIDGE_MAX_GB"
_DEFAULT_LIMIT_GB = 2.0


def require_memory(numbers: float, what: str, alternative: str) -> None:
    """Refuse an array of this many floats if it is over the limit."""
    try:
        limit = float(os.environ.get(LIMIT_VARIABLE, _DEFAULT_LIMIT_GB))
    except ValueError:
        raise InputError(f"{LIMIT_VARIABLE} must be a number of gigabytes.") from None
    size = 8 * numbers / 1e9
    if size > limit:
        raise TooLargeError(
            f"{what} would take {size:,.1f} GB, and the limit is {limit:g} GB. "
            f"{alternative} The environment variable {LIMIT_VARIABLE} sets the limit."
        )


def is_bool(value: object) -> TypeGuard[bool]:
    return isinstance(value, bool | np.bool_)


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_integer(value: object) -> TypeGuard[int]:
    return isinstance(value, Integral) and not isinstance(value, bool)


def integer(value: object, name: str, least: int = 0) -> int:
    if not is_integer(value) or value < least:
        raise InputError(
            f"{argument(name)} must be an integer, {least} or more; got {value!r}."
        )
    return int(value)


def flag(value: object, name: str) -> bool:
    """Where a list of names would otherwise pass for True."""
    if not (value is None or (isinstance(value, Real | np.bool_) and value in (0, 1))):
        raise InputError(f"{argument(name)} must be True or False here; got {value!r}.")
    return bool(value)


def non_negative(value: object, name: str) -> float:
    if not is_number(value) or not math.isfinite(value) or value < 0:
        raise InputError(
            f"{argument(name)} must be a finite, non-negative number; got {value!r}."
        )
    return float(value)


def fraction(value: object, name: str) -> float:
    if not is_number(value) or not 0 < value < 1:
        raise InputError(f"{argument(name)} must lie between 0 and 1; got {value!r}.")
    return float(value)


def choice(value: object, name: str, options: Collection[Option]) -> Option:
    if not isinstance(value, str) or value not in options:
        allowed = ", ".join(map(repr, options))
        raise InputError(f"{argument(name)} must be one of {allowed}; got {value!r}.")
    return cast(Option, value)


def as_list(value: object) -> list[object]:
    """One name or several, as a list."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    return list(value)


def locate(wanted: object, labels: Iterable[Hashable], name: str) -> list[int]:
    """Positions of one or several series given by label or position; None is all."""
    known: list[object] = list(labels)
    if wanted is None:
        return list(range(len(known)))
    keys = [wanted] if isinstance(wanted, tuple) and wanted in known else wanted
    positions = []
    for key in as_list(keys):
        if key in known:
            positions.append(known.index(key))
        elif is_integer(key) and -len(known) <= key < len(known):
            positions.append(int(key) % len(known))
        else:
            raise InputError(
                f"{argument(name)}: {key!r} is not among {listing(known, 12)}."
            )
    if not positions or len(set(positions)) < len(positions):
        raise InputError(
            f"{argument(name)} must name at least one series, and each only once."
        )
    return positions


def generator(rng: Seed) -> np.random.Generator:
    if isinstance(rng, np.random.RandomState):
        return np.random.default_rng(rng.randint(2**31, size=4))
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a non-negative integer or a NumPy generator; got {rng!r}."
        ) from None


def significance_levels(alpha: object, name: str = "alpha") -> list[float]:
    alphas = [fraction(each, name) for each in as_list(alpha)]
    if not alphas:
        raise InputError("alpha is empty. Give a level such as 0.05.")
    # Beside wider ones, narrow bands are an ordinary fan.
    if (least := min(alphas)) > 0.5:
        warn(
            f"{name}={least:g} gives {100 * (1 - least):g}% intervals, as it is one "
            f"minus their coverage. For {100 * least:g}%, give {name}={1 - least:g}.",
            ArgumentWarning,
        )
    return list(dict.fromkeys(alphas))


def significance_level(alpha: object, name: str = "alpha") -> float:
    return significance_levels([alpha], name)[0]
