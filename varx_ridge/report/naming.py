"""The names under which a user wants series to appear."""

import re
from collections.abc import Callable, Mapping

from varx_ridge._calls import label_key
from varx_ridge._types import ByName
from varx_ridge.errors import InputError


def renamer(labels: ByName[str] | None) -> Callable[[object], str]:
    """What puts display names for whole names, as in "L1.gdp" or "gdp (log)"."""
    if not isinstance(labels, Mapping | None):
        raise InputError("labels must map names to display names: {'gdp': 'Real GDP'}.")
    if not labels:
        return str
    known = {label_key(key): str(text) for key, text in labels.items()}
    names = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    before = r"^(?:L\d+\.)??|(?<=→ )|(?<=lagged )|(?<=lam of )"
    after = r"$| \(| →|[,:] "
    pattern = re.compile(rf"(?:{before})({names})(?={after})")
    return lambda text: pattern.sub(
        lambda x: x[0].removesuffix(x[1]) + known[x[1]], str(text)
    )
