"""Where a band does not hold its level, and what does."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from varx_ridge._notes import Note
from varx_ridge._types import Array, Ends
from varx_ridge.analysis.cautions import lighter_fit
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.errors import (
    CoverageWarning,
    ExplosiveWarning,
    IdentificationWarning,
    listing,
    warn,
)
from varx_ridge.inference.sampling.bootstrap import Bootstrap

# These limits are where benchmarks/calibration.py finds a method to stop holding.
_MAX_BLOCK_PER_ROW = 0.05
_MIN_DISTANCE_FROM_UNIT_ROOT = 0.3
_MAX_SERIES_PER_ROW_FOR_SQUARES = 0.04
_MAX_FITTED_FOR_PERCENTILES = 0.2
_MIN_EFFECTIVE_SHARE = 0.02
_MAX_MULTIPLE = 1000

OUTSIDE_OWN_BAND = (
    "In places the estimate lies outside its band, which allows for small-sample bias "
    "and for more shrinkage."
)


def estimate_notes(fitted: Fitted) -> list[str]:
    """For a table or plot that shows the estimate alone."""
    if not fitted.estimate.is_oversmoothed:
        return []
    return [Note("This estimate is shrunk.", lighter_fit(" For structural work, use"))]


def warn_of_delta(fitted: Fitted, method: str, squared: bool) -> None:
    neqs, rows = len(fitted.names), fitted.estimate.effective_rows
    reason = _ignored_bias(fitted, times=1)
    if not reason and squared and neqs / rows > _MAX_SERIES_PER_ROW_FOR_SQUARES:
        reason = f"noise inflates shares of variance among {neqs} series"
    _warn_of_bands(method, reason)


def warn_of_bootstrap(
    fitted: Fitted,
    bootstrap: Bootstrap,
    squared: bool = False,
    bias_correct: bool = False,
) -> None:
    # Each refit adds the bias of least squares to that of the estimate.
    reason = _ignored_bias(fitted, times=0 if bias_correct else 2)
    rows = fitted.estimate.effective_rows
    if not reason and squared:
        reason = "each refit's noise inflates a share of variance again"
    if not reason and bootstrap.block > max(_MAX_BLOCK_PER_ROW * rows, 1):
        reason = f"{rows:.0f} observations hold too few blocks of {bootstrap.block}"
    _warn_of_bands("bootstrap", reason)


def warn_of_posterior(fitted: Fitted, squared: bool, effective_share: float) -> None:
    estimate, reason = fitted.estimate, ""
    is_shrunk = estimate.is_shrunk or estimate.sigma_shrinkage
    if estimate.layout.shifts:
        reason = "they ignore the bias that a moving mean brings"
    elif fitted.uncertainty.centring_note and is_shrunk:
        reason = "their prior shrinks too hard"
    elif (share := estimate.share_fitted.mean()) > _MAX_FITTED_FOR_PERCENTILES:
        reason = f"they count the {share:.0%} of the observations that the fit absorbs"
    elif squared:
        reason = "noise inflates a share of variance, above all a small one"
    _warn_of_bands("posterior", reason)
    if effective_share < _MIN_EFFECTIVE_SHARE:
        warn(
            f"Only about {effective_share:.1%} of the posterior draws carry weight, so "
            "the bands are noisy. Raise repl, or drop some restrictions.",
            IdentificationWarning,
        )


def warn_of_shares_under_signs(fitted: Fitted) -> None:
    """A set of shocks has no estimate about which a band could be symmetric."""
    share = fitted.uncertainty.undersmoothed.share_fitted.mean()
    if share > _MAX_FITTED_FOR_PERCENTILES:
        shrink = 'fit(lam="inference") or ' * (not fitted.estimate.is_penalised)
        warn(
            f"The fit absorbs {share:.0%} of the observations, and its noise evens out "
            "the shares of shocks found by signs, whose bands then cover too rarely. "
            f"Use {shrink}fewer lags, or report the responses.",
            CoverageWarning,
        )


def warn_of_shrunk_exog(fitted: Fitted, exog: Sequence[int]) -> None:
    shrunk = fitted.uncertainty.shrunk_exog() if exog else ()
    if names := [fitted.sample.exog_names[j] for j in exog if j in shrunk]:
        warn(
            f"The effects of {listing(names)} are shrunk, as exog are when they are "
            "many or collinear, so their bands may cover too rarely. Name the few that "
            "you report in penalty=Minnesota(free=...), and drop repeated ones.",
            CoverageWarning,
        )


def posterior_notes(has_zeros: bool) -> list[str]:
    return [
        "These are credible bands. For bands that hold their level in repeated "
        "samples, the default allows for small-sample bias."
    ] + ["The weights for zeros depend on the units of the series."] * has_zeros


def warn_of_unbounded_sets(ends: dict[float, Ends]) -> None:
    if unbounded := [alpha for alpha, end in ends.items() if np.isinf(end).any()]:
        warn(
            f"The instrument is too weak to bound some responses at the "
            f"{100 * (1 - max(unbounded)):g}% level, so their bands are infinite.",
            IdentificationWarning,
        )


def _ignored_bias(fitted: Fitted, times: int) -> str:
    """`times` is how often the bands carry the small-sample bias."""
    if fitted.estimate.is_shrunk or fitted.estimate.sigma_shrinkage:
        return "they ignore the bias of shrinkage"
    if times and fitted.distance_from_unit_root < times * _MIN_DISTANCE_FROM_UNIT_ROOT:
        return "they ignore the bias near a unit root"
    return ""


def _warn_of_bands(method: str, reason: str) -> None:
    if reason:
        warn(
            f"These {method} bands cover too rarely, because {reason}. Use the "
            "default, method='bias-aware'.",
            CoverageWarning,
        )


def warn_of_explosive_bands(
    point: Array, ends: Sequence[Ends], names: pd.Index
) -> None:
    """Bands (horizon, response, impulse) that dwarf the estimate and their start."""
    sizes = np.abs(np.array(ends)).max(axis=(0, 1, 4))
    start = np.where(sizes > 0, sizes, np.inf).min(axis=0)
    usual = np.maximum(np.abs(point).max(axis=(0, 2)), start)
    if (explosive := ~(sizes < _MAX_MULTIPLE * usual).all(axis=0)).any():
        warn(
            f"The bands of {listing(names[explosive])} are unbounded, or over "
            f"{_MAX_MULTIPLE:,} times the estimate, since many draws are explosive. "
            "Ask for fewer periods, or difference the series.",
            ExplosiveWarning,
        )
