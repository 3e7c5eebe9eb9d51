"""Where errors and tests on coefficients do not hold their level, and what does."""

import numpy as np

from varx_ridge._notes import Code, Note
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.covariance.estimators import Covariance, Heteroskedastic

# These limits are where benchmarks/calibration.py finds a method to stop holding.
_MAX_FITTED_FOR_WHITE = 0.15
_MAX_RESTRICTIONS_PER_ROW_FOR_WHITE = 0.02
_MAX_RESTRICTIONS_PER_ROW_FOR_HC3 = 0.08
MAX_MEAN_SHIFT = 0.3  # beyond which a 5% test rejects about twice too often

INVERSE_VARIANCES = Note(
    Code(
        'With cov_type="ols", weights are read as inverse variances. If they are '
        'discounts, use cov_type="sandwich".',
        "Weights are read as inverse variances.",
    )
)
SINGULAR_LIKELIHOOD = Note(
    "The residual covariance is singular, so the log likelihood and the criteria use "
    "its diagonal.",
    Code(" shrink_sigma() gives a covariance of full rank."),
)
_BY_COV_TYPE = {
    "bias-aware": "Standard errors include the bias that the penalty's prior "
    "leads one to expect. They hold on average over coefficients, not for each one.",
    "ols": Note(
        "Standard errors are those of least squares, and ignore the bias of shrinkage.",
        Code(' cov_type="bias-aware" allows for it.'),
    ),
}
_SHRINKAGE = Note(
    "Under shrinkage z, p and F test the shrunken coefficients, not the true ones, and "
    "overstate significance.",
    Code(' cov_type="bias-aware" allows for the bias.'),
)


def coefficient_notes(fitted: Fitted) -> list[str]:
    estimate, cov_type = fitted.estimate, fitted.uncertainty.cov_type
    notes = [_BY_COV_TYPE.get(cov_type, _SHRINKAGE)] * estimate.is_penalised
    if estimate.is_oversmoothed:
        notes[0] = Note(
            notes[0], lighter_fit(" To report coefficients, use the lighter")
        )
    is_crowded = _share(estimate) > _MAX_FITTED_FOR_WHITE
    if _is_uncorrected(fitted.uncertainty.covariance()) and is_crowded:
        notes.append(
            Note(
                f"The fit absorbs {_share(estimate):.0%} of the effective "
                f"observations, so {cov_type} errors are too small.",
                Code(' cov_type="HC3" allows for that.'),
            )
        )
    return notes


def lighter_fit(advice: str) -> Code:
    return Code(f'{advice} fit(lam="inference").', flags=f"{advice} --lam inference.")


def table_caution(fitted: Fitted) -> str:
    """`coefficient_notes` where they are warnings, in words for a paper's readers."""
    is_sound = fitted.uncertainty.cov_type == "bias-aware" and (
        not fitted.uncertainty.centring_note or not fitted.estimate.is_shrunk
    )
    if is_sound or not coefficient_notes(fitted):
        return ""
    if fitted.estimate.is_penalised:
        return (
            "The errors understate the bias of shrinkage, and overstate significance."
        )
    return "These robust errors are too small for so many regressors."


def wald_caution(covariance: Covariance, restrictions: int) -> str:
    """Why a joint test under this covariance rejects too often, if it does."""
    estimate = covariance.estimate
    if not isinstance(covariance, Heteroskedastic):
        return ""
    load = restrictions * (1 + covariance.maxlags) / estimate.effective_rows
    crowded = (
        _is_uncorrected(covariance) and _share(estimate) > _MAX_FITTED_FOR_WHITE / 2
    )
    suits_hc3 = load <= _MAX_RESTRICTIONS_PER_ROW_FOR_HC3
    suits_all = load <= _MAX_RESTRICTIONS_PER_ROW_FOR_WHITE and not crowded
    if suits_hc3 if covariance.form == "HC3" else suits_all:
        return ""
    remedy = 'cov_type="HC3", or with ' * suits_hc3
    return Note(
        f"With {restrictions} restrictions and {estimate.effective_rows:.0f} effective "
        "observations, a test under these robust errors rejects too often.",
        Code(f" Fit with {remedy}the default cov_type."),
    )


def _share(estimate: Estimate) -> float:
    return float(estimate.share_fitted.mean())


def _is_uncorrected(covariance: Covariance) -> bool:
    """Whether White's errors take residuals at less than the errors' size."""
    if not isinstance(covariance, Heteroskedastic):
        return False
    weighting = covariance.estimate.weighting
    is_weighted = weighting.is_uneven or bool(weighting.robust)
    return covariance.form == "HC0" or (is_weighted and covariance.form != "HC3")


def mean_shift(inflation: float, df: float) -> float:
    """How many standard deviations a factor moves a chi-squared statistic's mean."""
    return float((inflation - 1) * np.sqrt(df / 2))
