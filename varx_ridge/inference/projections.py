"""Local projections and their standard errors."""

from dataclasses import dataclass, replace

import numpy as np

from varx_ridge._types import Array, Indices, ProjectionErrors
from varx_ridge.data.design import Design
from varx_ridge.errors import InputError
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.ridge.fitting import RidgeSettings, estimate_ridge
from varx_ridge.estimation.ridge.reference import fit_ridge, open_minnesota
from varx_ridge.inference.covariance.estimators import bartlett_sums
from varx_ridge.inference.draws import cholesky
from varx_ridge.process import accumulate


@dataclass(frozen=True)
class ProjectionSettings:
    periods: int
    lam: float | str
    penalty: Penalty
    cov_type: ProjectionErrors
    maxlags: int | None


def settings_for_bands(
    design: Design, settings: ProjectionSettings
) -> ProjectionSettings:
    """Those of lam="inference" in place of any that shrink more than a little."""
    first = fit_ridge(design, RidgeSettings(settings.lam, settings.penalty))
    if first.is_for_inference or not first.is_shrunk:
        return settings
    penalty = open_minnesota(settings.penalty, design)
    return replace(settings, lam="inference", penalty=penalty)


def project(
    design: Design,
    series: Array,
    settings: ProjectionSettings,
    sums: Indices,
    orth: bool,
) -> tuple[Array, Array]:
    """Responses and standard errors, each (periods + 1, K, K).

    By Frisch and Waugh, the coefficients on the current values are those of the
    future's residual on the present's, both taken from the controls. Only those two
    fits are shrunk, so the responses' bias is the product of two small errors.
    """
    neqs = design.layout.neqs
    ridge = RidgeSettings(settings.lam, settings.penalty)
    first = fit_ridge(design, ridge)
    impact = cholesky(first.sigma[None])[0] if orth else np.eye(neqs)
    padded = np.vstack([series, np.full((settings.periods, neqs), np.nan)])
    ahead = accumulate(
        padded[np.arange(settings.periods + 1)[:, None] + design.rows].swapaxes(1, 2),
        sums,
    )
    values = np.empty((settings.periods + 1, neqs, neqs))
    stderr = np.empty_like(values)
    for horizon, outcome in enumerate(ahead):
        rows = np.flatnonzero(~np.isnan(outcome).any(axis=0))
        if len(rows) <= first.edf.max() + neqs + 2:
            raise InputError(
                f"Only {len(rows)} rows are left at horizon {horizon}. Ask for fewer "
                "periods."
            )
        part = design.take(rows)
        present = estimate_ridge(part, RidgeSettings(float(first.lam), first.penalty))
        future = present
        if horizon:
            future = fit_ridge(replace(part, y=outcome.T[rows]), ridge)
        u = present.resid
        weights = u @ np.linalg.inv(u.T @ u)  # (n, K)
        slopes = future.resid.T @ weights if horizon else np.eye(neqs)
        values[horizon] = slopes @ impact
        error = future.resid - u @ slopes.T
        error *= np.sqrt(len(rows) / np.maximum(len(rows) - future.edf - neqs, 1))
        scores = error[:, :, None] * (weights @ impact)[:, None, :]
        if orth:
            scores += values[horizon] @ _cholesky_scores(u, impact)
        bandwidth = horizon + 1 if settings.maxlags is None else settings.maxlags
        smoothed = bartlett_sums(
            scores.reshape(len(rows), -1).T,
            part.rows,
            bandwidth if settings.cov_type == "HAC" else 0,
        )
        stderr[horizon] = np.linalg.norm(smoothed, axis=1).reshape(neqs, neqs)
    return values, stderr


def _cholesky_scores(resid: Array, impact: Array) -> Array:
    """Each row's share (n, K, K) of the error P^-1 dP in the Cholesky factor."""
    shocks = np.linalg.solve(impact, resid.T).T
    shocks /= np.sqrt((shocks**2).mean(axis=0))
    products = shocks[:, :, None] * shocks[:, None, :]
    lower = np.tril(np.ones_like(impact)) - np.eye(len(impact)) / 2
    return np.asarray((products - products.mean(axis=0)) * lower / len(resid))
