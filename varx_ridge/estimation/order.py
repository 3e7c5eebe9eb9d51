"""Lag orders compared on a common sample."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from varx_ridge.data.design import Design
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.tuning import criteria


def largest_order(rows: int, neqs: int, others: int, comfortable: bool) -> int:
    """The most lags for which least squares leaves a residual covariance of full rank.

    With `comfortable`, enough rows must be left for the criteria to mean something.
    """
    order = 0
    while True:
        nobs = rows - order - 1
        floor = _min_residual_df(nobs, neqs) if comfortable else neqs
        if nobs - others - (order + 1) * neqs < floor:
            return order
        order += 1


def _min_residual_df(nobs: int, neqs: int) -> float:
    """Below this many residual df, every criterion drifts toward the longest lag."""
    return max(nobs / 4, 2 * neqs + 10)


def criteria_by_order(
    design: Design, fit: Callable[[Design], Estimate]
) -> dict[int, dict[str, float]]:
    """The criteria of each order up to the design's, on the design's rows."""
    layout = design.layout
    floor, diagonal = criteria.residual_df_floor(
        len(design.y), layout.neqs, layout.n_trend
    )
    floor = floor if diagonal else _min_residual_df(len(design.y), layout.neqs)
    found = {}
    for order in range(0 if layout.first_lag else 1, layout.k_ar + 1):
        shorter = replace(layout, lags=layout.lags[:order])
        columns = slice(shorter.size)
        x, excluded = design.x[:, columns], design.excluded[columns]
        estimate = fit(replace(design, x=x, layout=shorter, excluded=excluded))
        log_det = criteria.log_determinant(estimate.sigma_mle, diagonal)
        found[order] = criteria.information_criteria(
            log_det, estimate.edf, estimate.nobs
        )
        collapsed = estimate.nobs - estimate.edf.max() < floor - 1e-6
        if estimate.is_penalised and collapsed and len(found) > 1:
            found[order] = dict.fromkeys(found[order], np.inf)
    if not found:
        raise InputError(
            "No lag order can be estimated. Use lam > 0 or a longer sample."
        )
    return found
