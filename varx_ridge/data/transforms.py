"""Transforms toward stationarity, and the way back to the original units."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from varx_ridge._checks import is_number
from varx_ridge._types import Array, Mask, Transforms
from varx_ridge.errors import InputError, argument, listing


@dataclass(frozen=True)
class Transform:
    """Take logs, logits or growth rates (`base`), then difference.

    A series' *level* is the scale on which its forecast errors are close to
    Gaussian: its logit or log where `base` is set, and otherwise the series itself. A
    count is shifted by one before its log is taken, and any level below zero stands for
    a count of zero, as in a Tobit model.
    """

    name: str
    base: str | None
    differences: int
    shift: float = 0.0

    @property
    def floor(self) -> float:
        return 0.0 if self.shift else -np.inf

    @property
    def in_logs(self) -> bool:
        """Whether a change in the level is one in proportion."""
        return self.base in ("log", "growth")

    @property
    def log_name(self) -> str:
        return "logit" if self.base == "logit" else "log1p" if self.shift else "log"

    def is_undefined(self, values: Array) -> Mask:
        if self.base == "logit":
            return (values <= 0) | (values >= 1)
        if self.shift:
            return values < 0
        return values <= 0 if self.base == "log" else (values == 0) & bool(self.base)

    @property
    def order(self) -> int:
        """How many rows are lost at the start."""
        return self.differences + (self.base == "growth")

    def apply(self, values: Array) -> Array:
        """Transform (T,) values, with NaN in the rows that are lost."""
        if self.base == "growth":
            values = np.append(np.nan, values[1:] / values[:-1] - 1)
        else:
            values = self.level(values)
        for _ in range(self.differences):
            values = np.diff(values, prepend=np.nan)
        return values

    def level(self, values: Array) -> Array:
        if self.base == "logit":
            return np.asarray(special.logit(values))
        return np.log(np.abs(values + self.shift)) if self.base else values

    def slope(self, values: Array) -> Array:
        """How far `values` move for a small unit change in their level."""
        if self.base == "logit":
            return values * (1 - values)
        return np.abs(values + self.shift) if self.base else np.ones_like(values)

    def moved(self, values: Array, distance: Array) -> Array:
        """`values` raised by `distance` in their level; a count may pass its floor."""
        if not self.base:
            return values + distance
        if self.base == "logit":
            found = special.expit(self.level(values) + distance)
        else:
            shifted = values + self.shift
            factor = np.exp(np.clip(distance, -700, 700) * np.sign(shifted))
            found = shifted * factor - self.shift
        return np.where(distance == 0, values, found)

    def distance(self, start: Array, values: Array) -> Array:
        """The inverse of `moved`; infinite where `values` are out of reach."""
        if self.base == "logit":
            return self.level(np.clip(values, 0, 1)) - self.level(start)
        if not self.base:
            return values - start
        ratio = (values + self.shift) / (start + self.shift)
        return np.asarray(np.log(np.maximum(ratio, 0)) * np.sign(start + self.shift))

    def restore(self, path: Array, history: Array) -> Array:
        """Continue `history`, in original units, along transformed paths (..., h)."""
        recent = history[len(history) - self.order :]
        for done in reversed(range(self.differences)):
            last = replace(self, differences=done).apply(recent)[-1]
            path = last + np.cumsum(path, axis=-1)
        if self.base == "growth":
            return np.asarray(recent[-1] * np.cumprod(1 + path, axis=-1))
        if self.base == "logit":
            return np.asarray(special.expit(path))
        return np.exp(path) - self.shift if self.base else path

    def jacobian(self, path: Array, history: Array) -> Array:
        """Derivatives (h, h) of the restored levels in the transformed path."""
        slope = np.eye(len(path))
        for _ in range(self.differences):
            slope = slope.cumsum(axis=0)
        if self.base == "growth":
            values = np.append(history[-1], self.restore(path, history))
            slope = (slope * (values[:-1] / values[1:])[:, None]).cumsum(axis=0)
        return slope


# In the order of FRED's codes 1 to 7; the rest have no code.
_TRANSFORMS = [
    Transform("none", None, 0),
    Transform("diff", None, 1),
    Transform("diff2", None, 2),
    Transform("log", "log", 0),
    Transform("logdiff", "log", 1),
    Transform("logdiff2", "log", 2),
    Transform("pct_change_diff", "growth", 1),
    Transform("pct_change", "growth", 0),
    Transform("log1p", "log", 0, 1.0),
    Transform("log1pdiff", "log", 1, 1.0),
    Transform("logit", "logit", 0),
    Transform("logitdiff", "logit", 1),
]
BY_NAME = {transform.name: transform for transform in _TRANSFORMS}
NONE = BY_NAME["none"]
IN_WORDS = {
    "diff": "differences",
    "diff2": "second differences",
    "log": "logs",
    "logdiff": "log differences",
    "logdiff2": "second log differences",
    "pct_change_diff": "changes in growth",
    "pct_change": "growth rates",
    "log1p": "logs of one more",
    "log1pdiff": "differences in logs of one more",
    "logit": "logits",
    "logitdiff": "logit differences",
}
DIFFERENCES = _TRANSFORMS[:3]


def by_series(
    method: Callable[..., Array], transforms: Sequence[Transform], *arrays: Array
) -> Array:
    """A method of `Transform`, such as `level`, on each column of arrays (..., K)."""
    if not any(each.base for each in transforms):
        return method(NONE, *arrays)
    columns = [
        method(each, *(x[..., k] for x in arrays)) for k, each in enumerate(transforms)
    ]
    return np.stack(columns, axis=-1)


def find_transform(key: object) -> Transform:
    if key is None:
        return NONE
    if is_number(key) and key in range(1, 8):
        return _TRANSFORMS[int(key) - 1]
    if isinstance(key, str) and key in BY_NAME:
        return BY_NAME[key]
    raise InputError(
        f"{argument('transform')} {key!r} is unknown. Use 'auto', a FRED code "
        f"from 1 to 7, or one of {', '.join(map(repr, BY_NAME))}."
    )


def transform_requests(
    transform: Transforms | None, endog: Sequence[Hashable], exog: Sequence[Hashable]
) -> tuple[str, ...]:
    """The name of each series' transform, endog then exog; "auto" is left open."""
    if isinstance(transform, pd.Series):
        transform = transform.to_dict()
    keys: Sequence[object]
    if isinstance(transform, Mapping):
        unknown = [key for key in transform if key not in (*endog, *exog)]
        if unknown and not isinstance(transform, TransformCodes):
            raise InputError(
                f"{argument('transform')} names {listing(unknown)}, but the series are "
                f"{listing([*endog, *exog], 12)}."
            )
        keys = [transform.get(label) for label in (*endog, *exog)]
    else:
        keys = [transform] * len(endog) + [None] * len(exog)
    return tuple(
        key if isinstance(key, str) and key == "auto" else find_transform(key).name
        for key in keys
    )


class TransformCodes(dict[Hashable, int]):
    """Transforms for a whole data set, of which a model may use any series."""
