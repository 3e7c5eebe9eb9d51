"""The warnings that a fit may give."""

import re

import numpy as np

from varx_ridge import process
from varx_ridge._parallel import threads_for
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.properties.steps import exactly_determined
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import (
    DataWarning,
    ExplosiveWarning,
    OutlierWarning,
    OverfitWarning,
    ScaleWarning,
    TuningWarning,
    advice,
    listing,
    option,
    warn,
)
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.penalties.scales import standard_deviations
from varx_ridge.estimation.penalties.simple import ByLag, Uniform
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.weights.outliers import extreme_rows

_MAX_TO_FACTOR = 3000
# Each step that is fitted takes about 2 / n off a large root.
_MAX_STEPS_PER_ROW = 0.03
_LAGGED = re.compile(r"L\d+\.(.*)", re.DOTALL)


class ShapedLam(float):
    """A fit's lam, which remembers that its penalty was not the uniform one."""

    def __mul__(self, other: float) -> float:
        return _like_lam(float(self) * other, other)

    __rmul__ = __mul__

    def __truediv__(self, other: float) -> float:
        return _like_lam(float(self) / other, other)


def _like_lam(value: float, factor: object) -> float:
    return ShapedLam(value) if type(factor) in (int, float) and value else value


def warn_of_lost_shape(lam: object, penalty: object) -> None:
    is_shaped = isinstance(lam, ShapedLam) or "shaped" in getattr(lam, "attrs", ())
    if is_shaped and penalty is None:
        warn(
            "This lam comes from a fit with another penalty, but a number alone "
            "means the uniform one, in the data's units. Pass penalty=results.penalty "
            "too, or penalty='uniform' if you mean it.",
            ScaleWarning,
        )


def warn_of_deterministic(sample: Sample) -> None:
    if exact := exactly_determined(sample.endog):
        warn(
            f"The past of {listing(sample.names[k] for k in exact)} determines it "
            "exactly, as with a row counter or a date. "
            + advice(
                f"Drop it from endog, and use {option('trend')} or "
                f"{option('seasonal')} for its effect.",
                "It is forecast by itself. Drop it from endog.",
            ),
            DataWarning,
        )


def warn_of_trouble(fitted: Fitted) -> None:
    estimate = fitted.estimate
    with threads_for(estimate.design.x):
        _edge(estimate)
        _unknown_exemptions(estimate)
        _overfit(estimate)
        _units(estimate)
        _loose_mean(estimate)
        _explosive(estimate)
        _outliers(fitted)


def _unknown_exemptions(estimate: Estimate) -> None:
    """A penalty may come from a model with other lags or series, so it is no error."""
    layout, penalty = estimate.layout, estimate.penalty
    if not (isinstance(penalty, Minnesota) and penalty.exempt):
        return
    series, columns = layout.names + layout.exog_names, set(layout.columns)
    unknown = [
        (equation, name)
        for equation, name in penalty.exempt
        if equation not in layout.names
        or not (name in columns or ((lag := _LAGGED.match(name)) and lag[1] in series))
    ]
    if unknown:
        warn(
            f"exempt names {listing(unknown)}, which this model lacks. Give pairs as "
            f"in params, such as {layout.names[0], layout.columns[-1]}.",
            DataWarning,
        )


def _explosive(estimate: Estimate) -> None:
    if process.is_explosive(estimate.coefs, estimate.design.ranges):
        warn(
            f"The estimate is explosive: its largest root is "
            f"{float(process.spectral_radius(estimate.coefs)):.4f}, so forecasts and "
            "responses grow without bound. "
            + advice(
                f"See {advice('adf_precheck', for_the_command='the pre-check')} and "
                f"{option('transform')}.",
                f"Pass {option('log')} for a series that grows ever faster.",
            ),
            ExplosiveWarning,
        )


def _outliers(fitted: Fitted) -> None:
    estimate = fitted.estimate
    if not estimate.weighting.robust:
        rows = extreme_rows(estimate.design)
        rows = rows[estimate.unit_weights[rows] > 0.2]
        if len(rows):
            warn(
                f"Extreme values at {listing(map(date_label, fitted.dates[rows]))} "
                f"dominate the fit. Pass {option('robust', True)} to weight them down.",
                OutlierWarning,
            )


def _edge(estimate: Estimate) -> None:
    tuning = estimate.tuning
    if tuning is None or tuning.edge is None:
        return
    meaning = {
        "lower": f"Choose it another way, or {option('lam', 0)} in a long sample.",
        "upper": "The penalised regressors show no predictive power.",
    }
    warn(
        f"The best lam by {tuning.criterion} is at the {tuning.edge} edge of the "
        "search. " + meaning[tuning.edge],
        TuningWarning,
    )


def _overfit(estimate: Estimate) -> None:
    most, nobs = 0.76 * estimate.nobs, estimate.nobs
    if not estimate.is_penalised or estimate.layout.size <= most:
        return
    unfactored = isinstance(estimate, RidgeEstimate) and estimate.factored is None
    is_costly = unfactored and estimate.known_edf is None
    if is_costly and min(estimate.design.x.shape) > _MAX_TO_FACTOR:
        return
    if estimate.edf.max() > most:
        warn(
            f"The fit uses {estimate.edf.max():.1f} effective degrees of freedom on "
            f"{nobs} observations and nearly interpolates them, so sigma_u, errors and "
            "intervals may be far too small. "
            + advice(
                "Raise lam, or call fit() to have it chosen.",
                f"Use fewer series or lags, or {option('seasonal', False)}.",
                "Raise --lam, or leave it out to have it chosen.",
            ),
            OverfitWarning,
        )


def _loose_mean(estimate: Estimate) -> None:
    layout = estimate.layout
    if not (layout.shifts and layout.lags):
        return
    is_tuned_lasso = estimate.is_sparse and estimate.tuning is not None
    is_minnesota = isinstance(estimate.penalty, Minnesota) and np.any(estimate.lam)
    if is_tuned_lasso or is_minnesota:
        return
    if (used := estimate.moving_mean_df) > _MAX_STEPS_PER_ROW * estimate.nobs:
        warn(
            f"The moving mean uses {used:.1f} degrees of freedom, so it follows the "
            "series and takes persistence from their lags. Use fit() or "
            f"{option('penalty', 'minnesota')}, which tune how far it moves.",
            OverfitWarning,
        )


def _units(estimate: Estimate) -> None:
    layout, has_units = estimate.layout, isinstance(estimate.penalty, Uniform | ByLag)
    if not (isinstance(estimate, RidgeEstimate) and has_units and estimate.lam):
        return
    # Two values a distance d apart already make a sum of squares of d^2 / 2.
    strength, x = estimate.shrinkage.strength.min(axis=1), estimate.design.x
    clear = np.ptp(x[:20], axis=0) ** 2 * estimate.mean_weight > 0.7 * strength
    if clear[layout.n_deterministic :].all():
        return
    # Each series' least shrunk column, as if it were the only regressor.
    signal = standard_deviations(x) ** 2 * estimate.nobs * estimate.mean_weight
    is_penalised = (strength > 0) & np.isfinite(strength)
    counted = (layout.series >= 0) & is_penalised & (signal > 0)
    kept = np.full(layout.neqs + len(layout.exog_names), -1.0)
    np.maximum.at(
        kept, layout.series[counted], 1 / (1 + strength[counted] / signal[counted])
    )
    erased = (kept >= 0) & (kept < 0.01)
    mild = estimate.tuning is None and estimate.lam < estimate.nobs
    if estimate.tuning is None and kept.max() > 0.9:  # all else is hardly shrunk
        erased[: layout.neqs] |= ((kept >= 0) & (kept < 0.25))[: layout.neqs]
    if erased.any() and (kept.max() > 0.5 or mild):
        names = np.array(layout.names + layout.exog_names)[erased]
        warn(
            f"{option('lam', float(format(estimate.lam, '.4g')))} all but erases the "
            f"coefficients on {listing(names)}, only because their values are small. "
            f"Use {option('penalty', 'standardized')} or 'minnesota', rescale them, or "
            "list them in the penalty's free=.",
            ScaleWarning,
        )
