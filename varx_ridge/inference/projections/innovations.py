"""Local projections on the current value of every series."""

from functools import partial

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.data.design import Design
from varx_ridge.inference.draws import cholesky
from varx_ridge.inference.identification import events
from varx_ridge.inference.projections.horizons import (
    Projected,
    ProjectionSettings,
    StudentErrors,
    fits_on_controls,
    outcomes,
)


def project(
    design: Design,
    series: Array,
    settings: ProjectionSettings,
    sums: Indices,
    orth: bool,
) -> Projected:
    """Responses to unit innovations, or to Cholesky's shocks.

    By Frisch and Waugh, the coefficients on the current values are those of the
    future's residual on the present's, both taken from the controls. Only those two
    fits are shrunk, so the responses' bias is the product of two small errors.
    """
    neqs, first = design.layout.neqs, settings.fit(design)
    impact = cholesky(first.sigma[None])[0] if orth else np.eye(neqs)
    values = np.empty((settings.periods + 1, neqs, neqs))
    stderr, placebo, dof = np.zeros((3, *values.shape))
    ahead = outcomes(series, design.rows, settings.periods, sums)
    for horizon, outcome in enumerate(ahead):
        rows = np.flatnonzero(~np.isnan(outcome).any(axis=1))
        present, future = fits_on_controls(
            first, rows, outcome, settings, horizon, neqs
        )
        u = present.resid
        weights = u @ np.linalg.inv(u.T @ u)  # (n, K)
        slopes = future.resid.T @ weights if horizon else np.eye(neqs)
        values[horizon] = slopes @ impact
        error = future.resid - u @ slopes.T
        error *= np.sqrt(len(rows) / np.maximum(len(rows) - future.edf - neqs, 1))
        weights, times = weights @ impact, design.rows[rows]
        scores = error[:, :, None] * weights[:, None, :]
        if orth:
            scores += values[horizon] @ _cholesky_scores(u, impact)
        stderr[horizon] = settings.stderr(scores, times, horizon)
        smoothed = partial(settings.smoothed, times=times, horizon=horizon)
        missed = events.missed_share(weights.T, smoothed)
        dof[horizon] = events.degrees_of_freedom(missed)
        for j in np.flatnonzero(missed):
            # To a recursive shock, the later ones are errors too.
            later = values[horizon, :, j + 1 :] @ np.linalg.solve(impact, u.T)[j + 1 :]
            moved = events.placebo_scores(weights[:, j], error.T + orth * later)
            placebo[horizon, :, j] = missed[j] * (moved**2).sum(axis=1)
    return Projected(values, stderr, StudentErrors(np.sqrt(stderr**2 + placebo), dof))


def _cholesky_scores(resid: Array, impact: Array) -> Array:
    """Each row's share (n, K, K) of the error P^-1 dP in the Cholesky factor."""
    shocks = np.linalg.solve(impact, resid.T).T
    shocks /= np.sqrt((shocks**2).mean(axis=0))
    products = shocks[:, :, None] * shocks[:, None, :]
    lower = np.tril(np.ones_like(impact)) - np.eye(len(impact)) / 2
    return np.asarray((products - products.mean(axis=0)) * lower / len(resid))
