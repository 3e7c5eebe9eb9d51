"""The same estimate with its series in another order."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from varx_ridge._checks import Array, Indices
from varx_ridge.data.layout import Layout
from varx_ridge.estimation.coefficient_tables import center_matrix, like_params
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties import Custom, Minnesota, Penalty


def reordered(penalty: Penalty, layout: Layout, order: list[int]) -> Penalty:
    """The penalty for the same model with its series in another order."""

    def labelled(table: Array) -> pd.DataFrame:
        full = np.broadcast_to(table, (layout.size, layout.neqs))
        return pd.DataFrame(full, layout.columns, list(layout.names))

    changes: dict[str, Any] = {}
    if np.ndim(penalty.center):
        changes["center"] = labelled(center_matrix(penalty.center, layout))
    if isinstance(penalty, Custom) and not isinstance(penalty.weights, dict):
        changes["weights"] = labelled(
            like_params(penalty.weights, layout, "weights", 1.0)
        )
    if isinstance(penalty, Minnesota) and np.ndim(penalty.cross):
        changes["cross"] = penalty.cross[order]
    return replace(penalty, **changes)


def reordered_lam(lam: Any, order: list[int]) -> Any:
    """A lam as the user gave it: those in a plain list follow their equations."""
    is_list = isinstance(lam, list | tuple | np.ndarray) and np.ndim(lam)
    return [lam[i] for i in order] if is_list else lam


def reordered_columns(layout: Layout, order: Indices) -> Indices:
    return np.append(np.arange(layout.first_lag), layout.own[order].T).astype(int)


def reorder_estimate(estimate: Estimate, order: list[int]) -> Estimate:
    layout, design, shrinkage = estimate.layout, estimate.design, estimate.shrinkage
    columns = reordered_columns(layout, np.array(order))
    both = np.ix_(columns, np.array(order))

    def by_equation(values: Any) -> Any:
        return values[..., order] if np.ndim(values) else values

    if shrinkage is not None:
        shrinkage = replace(
            shrinkage, strength=shrinkage.strength[both], center=shrinkage.center[both]
        )
    return replace(
        estimate,
        design=replace(
            design,
            x=design.x.take(columns, axis=1),
            y=design.y.take(order, axis=1),
            layout=replace(layout, names=tuple(layout.names[i] for i in order)),
            excluded=design.excluded[both],
        ),
        params=estimate.params[both],
        lam=by_equation(estimate.lam),
        penalty=reordered(estimate.penalty, layout, order),
        shrinkage=shrinkage,
        weighting=replace(
            estimate.weighting, equations=by_equation(estimate.weighting.equations)
        ),
        known_edf=by_equation(estimate.known_edf),
    )
