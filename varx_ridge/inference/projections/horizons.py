"""What local projections share: their settings, outcomes and errors by horizon."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from varx_ridge._types import Array, Ends, Indices, ProjectionErrors
from varx_ridge.data.design import Design
from varx_ridge.errors import InputError
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.ridge.fitting import RidgeSettings, estimate_ridge
from varx_ridge.estimation.ridge.undersmoothing import fit_ridge, untuned_minnesota
from varx_ridge.inference.covariance.estimators import bartlett_sums
from varx_ridge.inference.covariance.ratios import Ratio
from varx_ridge.process import accumulate


@dataclass(frozen=True)
class ProjectionSettings:
    periods: int
    lam: float | str
    penalty: Penalty
    cov_type: ProjectionErrors
    maxlags: int | None

    def fit(self, design: Design) -> RidgeEstimate:
        return fit_ridge(design, RidgeSettings(self.lam, self.penalty))

    def smoothed(self, scores: Array, times: Indices, horizon: int) -> Array:
        """Scores (n, ...) as (..., n'), whose sums of products are variances."""
        bandwidth = horizon + 1 if self.maxlags is None else self.maxlags
        flat = scores.reshape(len(scores), -1).T
        sums = bartlett_sums(flat, times, bandwidth if self.cov_type == "HAC" else 0)
        return sums.reshape(*scores.shape[1:], -1)

    def stderr(self, scores: Array, times: Indices, horizon: int) -> Array:
        return np.asarray(
            np.linalg.norm(self.smoothed(scores, times, horizon), axis=-1)
        )


@dataclass(frozen=True, eq=False)
class StudentErrors:
    """Standard errors, with the degrees of freedom of their t ratios."""

    stderr: Array
    dof: Array

    def critical(self, alpha: float) -> Array:
        return np.asarray(-special.stdtrit(self.dof, alpha / 2))

    def ends(self, middle: Array, alpha: float) -> Ends:
        margin = self.critical(alpha) * self.stderr
        return middle - margin, middle + margin

    def times(self, scale: Array) -> "StudentErrors":
        return replace(self, stderr=self.stderr * np.abs(scale))


@dataclass(frozen=True, eq=False)
class Projected:
    """Responses and their errors (periods + 1, K, s)."""

    values: Array
    stderr: Array
    errors: StudentErrors  # for bands: larger than `stderr` if the events are few
    ratio: Ratio | None = None  # the same responses, given a single instrument
    # (periods + 1, s, 4): rows, effective F, and the largest leverage with its period
    first_stage: Array | None = None
    gap_errors: StudentErrors | None = None  # (periods + 1, K), between two regimes

    def times(self, scale: Array) -> "Projected":
        """With each series' responses multiplied by `scale` (K,)."""
        return Projected(
            self.values * scale[:, None],
            self.stderr * np.abs(scale)[:, None],
            self.errors.times(scale[:, None]),
            self.ratio and self.ratio.times(scale[:, None]),
            self.first_stage,
            self.gap_errors and self.gap_errors.times(scale),
        )


def settings_for_bands(
    design: Design, settings: ProjectionSettings
) -> ProjectionSettings:
    """Those of lam="inference" in place of any that shrink more than a little."""
    first = settings.fit(design)
    if first.is_for_inference or not first.is_shrunk:
        return settings
    penalty = untuned_minnesota(settings.penalty, design)
    return replace(settings, lam="inference", penalty=penalty)


def outcomes(series: Array, rows: Indices, periods: int, sums: Indices) -> Array:
    """Series (T, K) at each horizon after `rows`, summed: (periods + 1, n, K)."""
    padded = np.vstack([series, np.full((periods, series.shape[1]), np.nan)])
    ahead = padded[np.arange(periods + 1)[:, None] + rows]
    return accumulate(ahead.swapaxes(1, 2), sums).swapaxes(1, 2)


def fits_on_controls(
    first: RidgeEstimate,
    rows: Indices,
    outcome: Array,
    settings: ProjectionSettings,
    horizon: int,
    spare: int,
) -> tuple[RidgeEstimate, RidgeEstimate]:
    """The present values and the outcome (n, K) on the controls, over some rows."""
    if len(rows) <= first.edf.max() + spare + 2:
        raise InputError(
            f"Only {len(rows)} observations are left at horizon {horizon}. Ask for "
            "fewer periods or lags."
        )
    part = first.design.take(rows)
    present = estimate_ridge(part, RidgeSettings(float(first.lam), first.penalty))
    if not horizon:
        return present, present
    return present, settings.fit(replace(part, y=outcome[rows]))
