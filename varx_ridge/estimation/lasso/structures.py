"""Which coefficients a structured penalty groups together."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from varx_ridge._types import Array, Indices, Mask, Structure
from varx_ridge.data.layout import Layout

# A chain is a list of blocks. Its groups are the first block, the first two, and so
# on, so a block can only be non-zero if all later ones are.
Chain = list[Indices]


@dataclass(frozen=True, eq=False)
class Groups:
    """One equation's penalised columns, ordered so that each group is a range."""

    columns: Indices
    ranges: Indices  # (groups, 2), innermost first
    weights: Array


def _by_lag(layout: Layout) -> list[Indices]:
    """The columns of each lag of endog, the longest first."""
    return list(layout.own.T[::-1])


def _of_series(layout: Layout, series: range) -> list[Indices]:
    return [np.flatnonzero(layout.series == j)[::-1] for j in series]


def _exog(layout: Layout) -> list[Indices]:
    return _of_series(layout, range(layout.neqs, layout.neqs + len(layout.exog_names)))


def _nested(columns: list[Indices]) -> list[Chain]:
    return [list(each[:, None]) for each in columns]


def _whole(columns: list[Indices]) -> list[Chain]:
    return [[each] for each in columns]


def _own_other(layout: Layout, equation: int) -> list[Chain]:
    pairs = [(np.delete(lag, equation), lag[[equation]]) for lag in _by_lag(layout)]
    return [[block for pair in pairs for block in pair], *_nested(_exog(layout))]


STRUCTURES: dict[Structure, Callable[[Layout, int], list[Chain]]] = {
    "componentwise": lambda layout, _: [_by_lag(layout), *_nested(_exog(layout))],
    "elementwise": lambda layout, _: _nested(
        _of_series(layout, range(layout.neqs)) + _exog(layout)
    ),
    "own-other": _own_other,
    "lag": lambda layout, _: _whole(_by_lag(layout) + _exog(layout)),
    "series": lambda layout, _: _whole(
        _of_series(layout, range(layout.neqs)) + _exog(layout)
    ),
    "exog": lambda layout, _: _whole(_exog(layout)),
}
_HIERARCHICAL = ("componentwise", "elementwise", "own-other")


def build_groups(
    structure: Structure, layout: Layout, equation: int, penalised: Mask
) -> Groups:
    """Hierarchical groups weigh 1, and the others the root of their size."""
    columns: list[int] = []
    ranges = []
    for chain in STRUCTURES[structure](layout, equation):
        start = len(columns)
        for block in chain:
            if len(kept := block[penalised[block]]):
                columns += kept.tolist()
                ranges.append((start, len(columns)))
    for column in np.setdiff1d(np.flatnonzero(penalised), columns):
        ranges.append((len(columns), len(columns) + 1))
        columns.append(int(column))
    bounds = np.array(ranges, np.intp).reshape(-1, 2)
    sizes = np.diff(bounds)[:, 0]
    weights = np.ones(len(sizes)) if structure in _HIERARCHICAL else np.sqrt(sizes)
    return Groups(np.array(columns, np.intp), bounds, weights)
