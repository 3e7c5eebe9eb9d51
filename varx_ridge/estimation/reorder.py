"""The same estimate with its series in another order."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from varx_ridge._types import Array, Indices
from varx_ridge.data.design import Design
from varx_ridge.data.layout import Layout
from varx_ridge.estimation.estimate import AnyEstimate
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.coefficient_tables import (
    center_matrix,
    like_params,
)
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.penalties.simple import Custom


def reordered(penalty: Penalty, layout: Layout, order: list[int]) -> Penalty:
    """The penalty for the same model with its series in another order."""

    def labelled(table: Array) -> pd.DataFrame:
        full = np.broadcast_to(table, (layout.size, layout.neqs))
        return pd.DataFrame(full, layout.columns, list(layout.names))

    changes: dict[str, Any] = {}
    if not isinstance(penalty.center, str | float):
        changes["center"] = labelled(center_matrix(penalty.center, layout))
    if isinstance(penalty, Custom) and not isinstance(penalty.weights, dict):
        changes["weights"] = labelled(
            like_params(penalty.weights, layout, "weights", 1.0)
        )
    if isinstance(penalty, Minnesota) and isinstance(penalty.cross, np.ndarray):
        changes["cross"] = np.asarray(penalty.cross)[order]
    return replace(penalty, **changes)


def reordered_columns(layout: Layout, order: Indices) -> Indices:
    return np.append(np.arange(layout.first_lag), layout.own[order].T).astype(int)


def reorder_estimate(estimate: AnyEstimate, order: list[int]) -> AnyEstimate:
    layout, design = estimate.layout, estimate.design
    columns = reordered_columns(layout, np.array(order))
    both = np.ix_(columns, np.array(order))

    def by_equation(values: Array | None) -> Array | None:
        return None if values is None else values[..., order]

    x, y = design.x.take(columns, axis=1), design.y.take(order, axis=1)
    renamed = replace(layout, names=tuple(layout.names[i] for i in order))
    weighting = estimate.weighting
    return replace(
        estimate.permuted(both),
        design=Design(x, y, design.rows, renamed, design.excluded[both]),
        lam=lam[order] if isinstance(lam := estimate.lam, np.ndarray) else lam,
        penalty=reordered(estimate.penalty, layout, order),
        weighting=replace(weighting, equations=by_equation(weighting.equations)),
        known_edf=by_equation(estimate.known_edf),
    )
