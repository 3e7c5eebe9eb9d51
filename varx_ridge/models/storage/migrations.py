"""From the content of an older file to that of today's format."""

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
