"""What the estimated process does when left to run: its mean, and simulated paths."""

import numpy as np

from varx_ridge import process
from varx_ridge._checks import generator, integer, require_memory
from varx_ridge._types import Array, Data, Seed
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.design import known_regressors
from varx_ridge.data.frames import in_date_order
from varx_ridge.data.layout import TREND_TERMS
from varx_ridge.errors import InputError
from varx_ridge.inference.sampling.bootstrap import gaussian_errors


def process_mean(fitted: Fitted) -> Array:
    estimate, layout = fitted.estimate, fitted.estimate.layout
    if "t" in layout.trend:
        raise InputError("A process with a time trend has no fixed mean.")
    known = slice(layout.first_lag)
    level = np.average(estimate.design.x[:, known], 0, estimate.weighting.given)
    level[len(TREND_TERMS[layout.trend]) : layout.n_trend] = [
        cycle.has_level / cycle.period
        for cycle, skipped in zip(layout.cycles, layout.skipped, strict=True)
        for _ in cycle.names(skipped)
    ]
    level[layout.n_trend : layout.n_deterministic] = 0
    mean = process.long_run(estimate.coefs) @ (level @ estimate.params[known])
    return fitted.if_stable(mean, "mean")


def simulate_paths(
    fitted: Fitted,
    steps: int | None,
    given_offset: Data | None,
    initial_values: Data | None,
    paths: int,
    rng: Seed,
) -> Array:
    """Series (paths, steps, K) with Gaussian errors."""
    estimate = fitted.estimate
    order, neqs = estimate.layout.k_ar, estimate.layout.neqs
    offset = (
        _own_offset(fitted)
        if given_offset is None
        else fitted.sample.in_series_order(in_date_order(given_offset), "offset")
    )
    rows = len(offset) if offset.ndim == 2 else None
    steps = (rows or 1000) if steps is None else integer(steps, "steps", order + 1)
    if offset.shape[-1:] != (neqs,) or steps > (rows or steps):
        raise InputError(
            f"{steps} steps need an offset of shape ({steps}, {neqs}) or ({neqs},)."
        )
    size = 3.0 * steps * neqs * paths
    require_memory(size, "The simulation", "Ask for fewer steps or paths.")
    start = fitted.sample.in_series_order(
        fitted.history if initial_values is None else in_date_order(initial_values),
        "initial_values",
    )
    if start.shape not in ((neqs,), (order, neqs)):
        raise InputError(
            f"initial_values must have shape ({order}, {neqs}) or ({neqs},)."
        )
    start = np.broadcast_to(start[..., None], (order, neqs, paths))
    drive = gaussian_errors(estimate.sigma, generator(rng), steps - order, paths)
    drive += (offset[order:steps] if rows else offset)[..., None]
    later = process.propagate(estimate.coefs, drive, start)
    return np.concatenate([start, later]).transpose(2, 0, 1)


def _own_offset(fitted: Fitted) -> Array:
    """What deterministic terms and exog add: (K,), or a row a period if that varies."""
    estimate, layout = fitted.estimate, fitted.estimate.layout
    known = known_regressors(fitted.sample, estimate.design)
    offset = known @ estimate.params[: layout.first_lag]
    if layout.first_lag > (layout.trend == "c"):
        return np.vstack([np.zeros((layout.k_ar, layout.neqs)), offset])
    return np.asarray(offset[0])
