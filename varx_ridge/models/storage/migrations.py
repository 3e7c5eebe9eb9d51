"""From the content of an older file to that of today's format.

Each format lacks what the later ones lack, and the items below. Loading fills them in.

5: faster, aggregation, notes and vintage.
4: opening hours, the Minnesota exempt, logits and centred dummies; and AutoVARX's
   decisions on shares, steps, drift, bounds, each series' seasons and groups of series.
   Without groups, a ragged end is filled under the volatility model of that release, so
   that point forecasts stay as they were.
3: log1p, and any seasonal but a number.
2: the kind "auto".
1: dormant, the last item of weights, the Minnesota ceiling, and the options ic, maxlags
   and shrink_sigma.
"""

from collections.abc import Callable
from typing import Any

Content = dict[str, Any]  # as JSON gives it


def _from_1(content: Content) -> None:
    content["model"]["dormant"] = []
    if content["kind"] == "online":
        return
    estimate = content["estimate"]
    given, robust = estimate["weights"][:2]
    as_in_wls = content["cov_type"] == "ols" and given is not None and not robust
    estimate["weights"].append(as_in_wls)
    if estimate["sigma_shrinkage"]:
        content["options"]["shrink_sigma"] = estimate["sigma_shrinkage"]


# Each step changes content of its version, in place, into that of the next.
# Formats 3 to 6 only add what older files cannot hold, so 2 to 5 need none.
_STEPS: dict[int, Callable[[Content], None]] = {1: _from_1}


def migrated(content: Content, version: int) -> Content:
    for start, step in _STEPS.items():
        if start >= version:
            step(content)
    return content
