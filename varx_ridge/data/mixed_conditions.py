"""A scenario's values, sorted by the frequency in which each is given."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from varx_ridge._checks import is_number
from varx_ridge.data.frames import series_name
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError, argument, listing

Paths = dict[Hashable, Any]


def split_conditions(
    given: object, given_sd: object, fast: Sample, slow: Sample
) -> list[tuple[Paths | None, Any]]:
    """`given` and `given_sd` for the faster series, and for the slower pool.

    A faster series goes to the slower pool if its values are dated by that period.
    """
    if given is None:
        return [(None, None), (None, given_sd)]
    paths = _by_series(given, "given")
    is_fast = {
        name: series_name(name) in fast.names and not _is_dated_like(path, slow)
        for name, path in paths.items()
    }
    is_bare = given_sd is None or is_number(given_sd)
    sds = {} if is_bare else _by_series(given_sd, "given_sd")
    parts = []
    for side in (True, False):
        own = {name: x for name, x in paths.items() if is_fast[name] == side}
        sd = {name: x for name, x in sds.items() if is_fast.get(name, False) == side}
        parts.append((own or None, given_sd if is_bare and own else sd or None))
    return parts


def _by_series(given: object, name: str) -> Paths:
    paths: Paths = {}
    for part in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(part, Mapping | pd.DataFrame | pd.Series):
            raise InputError(
                f"With two frequencies, {argument(name)} must name its series, as in "
                "{'rate': [4.0, 4.25]}."
            )
        table = part.to_frame() if isinstance(part, pd.Series) else part
        is_frame = isinstance(table, pd.DataFrame)
        paths |= {
            key: x.dropna() if is_frame and _is_dated(x) else x
            for key, x in table.items()
        }
    return {key: x.to_dict() if _is_dated(x) else x for key, x in paths.items()}


def _is_dated(path: object) -> bool:
    index = getattr(path, "index", None)
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)


def _is_dated_like(path: object, sample: Sample) -> bool:
    keys = list(path) if isinstance(path, Mapping) else []
    code = sample.calendar.index[0].freqstr[0]
    try:
        periods = [x if isinstance(x, pd.Period) else pd.Period(str(x)) for x in keys]
    except ValueError:
        return False
    if len(are_own := {each.freqstr[0] == code for each in periods}) > 1:
        raise InputError(
            f"Date a series' given values in one frequency; got {listing(keys)}."
        )
    return True in are_own
