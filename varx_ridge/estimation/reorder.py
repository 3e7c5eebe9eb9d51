"""The same estimate with its series in another order."""

from dataclasses import replace
from typing import Any

import numpy as np

from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties import reordered


def reorder_estimate(estimate: Estimate, order: list[int]) -> Estimate:
    layout, design, shrinkage = estimate.layout, estimate.design, estimate.shrinkage
    columns = np.append(np.arange(layout.first_lag), layout.own[order].T).astype(int)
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
