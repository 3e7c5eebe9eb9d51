"""Local projections on one impulse, by two-stage least squares."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from varx_ridge._types import Array, Indices, Mask
from varx_ridge.data.design import Design
from varx_ridge.data.transforms import NONE, Transform
from varx_ridge.errors import InputError
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.inference.covariance.ratios import Ratio
from varx_ridge.inference.identification import events
from varx_ridge.inference.projections.horizons import (
    Projected,
    ProjectionSettings,
    StudentErrors,
    fits_on_controls,
    outcomes,
)


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    values: Array  # (T,), NaN where unknown
    series: int | None = None  # its place in endog
    transform: Transform = NONE


@dataclass(frozen=True, eq=False)
class Impulse:
    """An observed shock is its own instrument."""

    variable: Variable
    instruments: list[Variable]
    regimes: list[Mask]  # of the regression rows
    sums: int  # how often the impulse is summed over the horizon; 0 is its value now

    def is_observed(self, horizon: int) -> bool:
        """Whether it is among its own instruments, and so has no first stage."""
        return not (self.sums and horizon) and any(
            np.array_equal(each.values, self.variable.values, equal_nan=True)
            for each in self.instruments
        )


def project_by_instrument(
    design: Design,
    series: Array,
    impulse: Impulse,
    settings: ProjectionSettings,
    sums: Indices,
) -> Projected:
    """A column of responses for each regime, in which every coefficient may differ."""
    periods, neqs, count = settings.periods, design.layout.neqs, len(impulse.regimes)
    ahead = outcomes(series, design.rows, periods, sums)
    own = impulse.variable.values[:, None]
    driver = outcomes(own, design.rows, periods, np.array([impulse.sums]))[..., 0]
    instruments = np.array([each.values[design.rows] for each in impulse.instruments]).T
    values, stderr, placebo, dof, *moments = np.empty((9, periods + 1, neqs, count))
    first_stage, gaps = np.empty((periods + 1, count, 4)), np.empty(values.shape[:2])
    firsts = [settings.fit(design.take(np.flatnonzero(x))) for x in impulse.regimes]
    for horizon, outcome in enumerate(ahead):
        x = driver[horizon if impulse.sums else 0]
        known = ~np.isnan(np.column_stack([outcome, x, instruments]).sum(axis=1))
        scores = np.zeros((count, len(known), neqs))
        for j, (first, regime) in enumerate(zip(firsts, impulse.regimes, strict=True)):
            rows, used = np.flatnonzero(known[regime]), known & regime
            fits = fits_on_controls(first, rows, outcome[regime], settings, horizon, 1)
            times, cell = design.rows[used], np.s_[horizon, :, j]
            stage = _Stages(
                *_partialled(*fits, impulse, x[used], instruments[used]),
                partial(settings.smoothed, times=times, horizon=horizon),
            )
            values[cell], scores[j, used], placebo[cell] = stage.slopes()
            stderr[cell] = settings.stderr(scores[j, used], times, horizon)
            dof[cell] = events.degrees_of_freedom(stage.missed)
            for moment, part in zip(moments, stage.moments(), strict=True):
                moment[cell] = part
            equation = impulse.variable.series or 0
            shares = events.leverages(stage.predicted[equation])
            strength = np.inf if impulse.is_observed(horizon) else stage.f(equation)
            peak = shares.max(), times[shares.argmax()]
            first_stage[horizon, j] = len(rows), strength, *peak
        gaps[horizon] = settings.stderr(scores[0] - scores[-1], design.rows, horizon)
    return Projected(
        values,
        stderr,
        StudentErrors(np.sqrt(stderr**2 + placebo), dof),
        Ratio(*moments) if len(impulse.instruments) == 1 else None,
        first_stage,
        StudentErrors(np.sqrt(gaps**2 + placebo.sum(axis=2)), dof.min(axis=2)),
    )


@dataclass(frozen=True, eq=False)
class _Stages:
    """What the controls leave of each equation's outcome, impulse and instruments."""

    y: Array  # (K, n)
    x: Array  # (K, n)
    z: Array  # (K, n, q), orthonormal
    inflation: Array  # (K, 1): what brings residuals to the errors' size
    smoothed: Callable[[Array], Array]  # `ProjectionSettings.smoothed` on these rows

    @cached_property
    def predicted(self) -> Array:
        return np.asarray((self.z @ (self.x[:, None] @ self.z).swapaxes(1, 2))[..., 0])

    @cached_property
    def missed(self) -> Array:
        return events.missed_share(self.predicted, self.smoothed)

    def slopes(self) -> tuple[Array, Array, Array]:
        """Responses (K,), rows' shares (n, K) of their errors, and what those miss."""
        weights = self.predicted / (self.predicted * self.x).sum(axis=1, keepdims=True)
        slopes = (weights * self.y).sum(axis=1, keepdims=True)
        error = self.y - slopes * self.x
        is_exact = np.abs(error).max(axis=1) < 1e-9 * np.abs(self.y).max(axis=1)
        error *= self.inflation * ~is_exact[:, None]
        missed = (self._placebo(weights, error) ** 2).sum(axis=1)
        return slopes[:, 0], (weights * error).T, missed

    def moments(self) -> Array:
        """The five parts (5, K) of a `Ratio`, for the first instrument."""
        z, both = self.z[..., 0], np.array([self.y, self.x])
        forms = (both * z).sum(axis=2, keepdims=True)
        errors = (both - forms * z) * self.inflation
        scores = self.smoothed((z * errors).transpose(2, 0, 1))
        top, bottom = np.concatenate([scores, self._placebo(z, errors)], axis=2)
        products = np.sum([top**2, top * bottom, bottom**2], axis=2)
        return np.vstack([forms[..., 0], products])

    def f(self, equation: int) -> float:
        """Montiel Olea and Pflueger's (2013): with one instrument, the robust F.

        A few events make it far too large by chance, so there the usual F caps it.
        """
        z, predicted = self.z[equation], self.predicted[equation]
        error = (self.x[equation] - predicted) * self.inflation[equation]
        noise = (self.smoothed(z * error[:, None]) ** 2).sum()
        if self.missed[equation]:
            noise = max(noise, (events.placebo_scores(z.T, error) ** 2).sum())
        signal = predicted @ predicted
        return float(signal / noise) if noise > 1e-16 * signal else np.inf

    def _placebo(self, weights: Array, errors: Array) -> Array:
        scores = events.placebo_scores(weights, errors)
        return np.asarray(np.sqrt(self.missed)[:, None] * scores)


def _partialled(
    present: RidgeEstimate,
    future: RidgeEstimate,
    impulse: Impulse,
    x: Array,
    instruments: Array,
) -> tuple[Array, Array, Array, Array]:
    """The impulse goes through each outcome's own smoother, so their noise cancels."""
    neqs, rows, controls = future.layout.neqs, len(x), future.design.x
    if (own := impulse.variable.series) is not None:
        x = x - controls @ future.shrinkage.center[:, own]
    raw = np.vstack([x, instruments.T])
    reduced = np.repeat((raw @ future.data.basis)[None], neqs, axis=0)
    left = raw - future.solution.apply(reduced) @ controls.T
    for j, each in enumerate([impulse.variable, *impulse.instruments]):
        if j and each.series is not None:
            left[:, j] = present.resid[:, each.series]
        size = np.linalg.norm(raw[j] - raw[j].mean())
        if not size or np.linalg.norm(left[:, j], axis=1).min() < 1e-7 * size:
            raise InputError(
                f"{each.name} does not vary apart from the controls, on the {rows} "
                "observations of one horizon or regime. Use fewer periods or controls."
            )
    z = left[:, 1:].swapaxes(1, 2)
    basis, upper = np.linalg.qr(z / np.linalg.norm(z, axis=1, keepdims=True))
    if np.abs(np.diagonal(upper, 0, 1, 2)).min() < 1e-7:
        raise InputError("One instrument is a mix of the others. Drop it.")
    inflation = np.sqrt(rows / np.maximum(rows - future.edf - 1, 1))
    return future.resid.T, left[:, 0], basis, inflation[:, None]
