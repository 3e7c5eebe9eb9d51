"""The names and signs that a user gives to shocks, one for each series."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list
from varx_ridge._types import Array, ByName
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.frames import is_bare
from varx_ridge.errors import InputError, listing

ShockNames = Sequence[str] | ByName[str] | pd.Series | None
ShockSigns = Sequence[int | str] | ByName[int | str] | pd.Series | None
SIGNS: dict[object, int] = {1: 1, "+": 1, -1: -1, "-": -1}


def shock_names(names: ShockNames, order: list[int], fitted: Fitted) -> list[str]:
    """In the order of the columns. A list runs in `order`, and a dict is by series."""
    found = list(fitted.names)
    for series, name in _by_series(names, "names", order, fitted, {}).items():
        found[series] = str(name)
    if len(set(found)) < len(found):
        raise InputError(f"Each shock needs a name of its own; got {listing(found)}.")
    return found


def shock_signs(
    signs: ShockSigns, names: list[str], order: list[int], fitted: Fitted
) -> Array:
    """Likewise, and a dict may be by the shocks' names."""
    found = np.ones(len(names))
    known: dict[object, int] = {name: k for k, name in enumerate(names)}
    for series, sign in _by_series(signs, "signs", order, fitted, known).items():
        if not np.isscalar(sign) or sign not in SIGNS:
            raise InputError(
                f"The sign of {names[series]} must be 1 or -1; got {sign!r}."
            )
        found[series] = SIGNS[sign]
    return found


def sign_flipped(signs: Array) -> frozenset[int]:
    return frozenset(np.flatnonzero(signs < 0).tolist())


def _by_series(
    given: ShockNames | ShockSigns,
    argument: str,
    order: list[int],
    fitted: Fitted,
    known: dict[object, int],
) -> dict[int, object]:
    if given is None:
        return {}
    if isinstance(given, pd.Series):
        given = list(given) if is_bare(given.index) else given.to_dict()
    if isinstance(given, Mapping):
        return {
            known[key] if key in known else fitted.sample.locate([key], argument)[0]: x
            for key, x in given.items()
        }
    values = as_list(given)
    if len(values) != len(order):
        raise InputError(
            f"{argument} has {len(values)} entries for {len(order)} shocks. Give one "
            "for each, or a dict for some."
        )
    return dict(zip(order, values, strict=True))
