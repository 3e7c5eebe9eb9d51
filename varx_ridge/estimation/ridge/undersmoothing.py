"""The lightly penalised fit on which bands and tests rest: lam="inference"."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import get_args

import numpy as np
from scipy import optimize

from varx_ridge._checks import as_list
from varx_ridge._types import Array, RidgeCriterion, Solver
from varx_ridge.data.design import Design
from varx_ridge.errors import InputError, advice, argument, option
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties.base import Penalty, build_shape, common_settings
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.ridge.exemptions import screened, t_over_threshold
from varx_ridge.estimation.ridge.fitting import RidgeSettings, estimate_ridge
from varx_ridge.estimation.tuning.objectives import Criterion
from varx_ridge.estimation.tuning.problem import Problem, solving
from varx_ridge.estimation.tuning.record import Tuning, trace_curve
from varx_ridge.estimation.tuning.search import Optimum
from varx_ridge.solvers.influence import CollinearError, free_basis

LAM_NAMES = (*get_args(RidgeCriterion), "inference")
# The log evidence that the lighter fit gives up. benchmarks/bands.py varies it.
EVIDENCE_ALLOWANCE = 25.0
_LOG_FLOORS = (-12.0, 8.0)  # beyond these the fit is the tuned one, or least squares
MAX_FREE_EXOG = 0.25  # columns for each row; benchmarks/bands.py varies it too
_MIN_RESIDUAL_SHARE = 0.4  # of the rows; see benchmarks/calibration.py


def fit_ridge(design: Design, settings: RidgeSettings) -> RidgeEstimate:
    """`estimate_ridge`, for any of `LAM_NAMES`."""
    fit = _for_inference if settings.lam == "inference" else estimate_ridge
    return fit(design, settings)


def _for_inference(design: Design, settings: RidgeSettings) -> RidgeEstimate:
    """The empirical Bayes fit, `undersmoothed`."""
    if not isinstance(settings.penalty, Minnesota) or settings.penalty.ceiling:
        raise InputError(
            f"{option('lam', 'inference')} tunes a Minnesota penalty and then lightens "
            f"it, so it cannot take {settings.penalty!r}. "
            f"Leave {argument('penalty')} out"
            + advice(
                ", or give Minnesota() a center= and free=, but no ceiling=.", "", "."
            )
        )
    penalty = _with_free_exog(settings.penalty, design, settings.weights)
    empirical_bayes = estimate_ridge(
        design, replace(settings, lam="evidence", penalty=penalty)
    )
    fit = undersmoothed(empirical_bayes, settings.solver)
    problem = Problem(design, fit.penalty, fit.weighting.rows)
    optimum = Optimum(float(fit.lam), np.empty(0))
    curve = partial(trace_curve, Criterion(problem, "evidence"), optimum, 1.0)
    return replace(fit, tuning=Tuning("inference", None, "", curve))


def empirical_bayes_fit(
    estimate: Estimate, for_inference: bool = False
) -> RidgeEstimate:
    """The evidence-tuned Minnesota fit to the same rows, weights and restrictions.

    `for_inference` gives the one that lam="inference" would lighten, with its robust
    weights found anew.
    """
    tuning, penalty, design = estimate.tuning, estimate.penalty, estimate.design
    shape = usual = untuned_minnesota(penalty, design)
    if for_inference:
        shape = _with_free_exog(usual, design, estimate.weighting.given)
    by_evidence = tuning is not None and tuning.criterion == "evidence"
    is_tuned = by_evidence and isinstance(penalty, Minnesota) and not penalty.ceiling
    if is_tuned and shape == usual and isinstance(estimate, RidgeEstimate):
        return estimate
    weighting = replace(estimate.weighting, equations=None)
    if for_inference and weighting.robust:
        settings = RidgeSettings("evidence", shape, weighting.robust, weighting.given)
        return estimate_ridge(design, settings)
    fit = estimate_ridge(
        design, RidgeSettings("evidence", shape, weights=weighting.rows)
    )
    return replace(fit, weighting=weighting)


def _with_free_exog(
    penalty: Minnesota, design: Design, weights: Array | None
) -> Minnesota:
    """Exog get a flat prior, as is usual, unless they are too many.

    Their few coefficients would say too little about the size of a shared prior. Those
    that are collinear on the rows that count stay penalised.
    """
    layout, x = design.layout, design.x if weights is None else design.x[weights > 0]
    is_flat = layout.series >= layout.neqs
    count = is_flat.sum()
    if penalty.exog is not None or not layout.lags or count > MAX_FREE_EXOG * len(x):
        return penalty
    is_free = (build_shape(penalty, design).base == 0).any(axis=1)
    while is_flat.any() and not (is_free | is_flat).all():
        try:
            free_basis(x, np.flatnonzero(is_free | is_flat))
        except CollinearError as error:
            if not is_flat[error.columns].any():
                break
            is_flat[error.columns] = False
        else:
            if is_flat.sum() == count:
                return replace(penalty, exog=0.0)
            names = np.array(layout.columns)[is_flat & ~is_free].tolist()
            return replace(penalty, free=[*as_list(penalty.free), *names])
    return penalty


def untuned_minnesota(penalty: Penalty, design: Design) -> Minnesota:
    """A Minnesota penalty, yet to be tuned, to stand in for another.

    A penalty set by hand says nothing of how large coefficients are, so only its
    centre is kept, and which coefficients it leaves unpenalised.
    """
    layout, shape = design.layout, Minnesota(**common_settings(penalty))
    spared, already = (build_shape(x, design).base == 0 for x in (penalty, shape))
    return replace(shape, exempt=layout.pairs(spared & ~already))


def undersmoothed(
    empirical_bayes: RidgeEstimate, solver: Solver = "auto"
) -> RidgeEstimate:
    """The fit with prior variances 1 / L + f / (n s_j^2), L being the tuned penalty.

    The floor f is the one that costs `EVIDENCE_ALLOWANCE`. A few coefficients are thus
    almost freed, and many are not, since the data refute a loose prior on them all.
    Those that stand out on their own are not penalised at all.
    """
    design, log_evidence = empirical_bayes.design, _log_evidence(empirical_bayes)
    rows = empirical_bayes.nobs * empirical_bayes.mean_weight
    unit = rows / float(empirical_bayes.lam)

    def with_floor(log_floor: float) -> RidgeEstimate:
        return with_ceiling(empirical_bayes, float(unit * np.exp(-log_floor)))

    @cache
    def excess(log_floor: float) -> float:
        """On a scale that is nearly linear in `log_floor`."""
        cost = best - log_evidence(with_floor(log_floor))
        return float(np.log(max(cost / EVIDENCE_ALLOWANCE, 1e-3)))

    best, (low, high) = log_evidence(empirical_bayes), _LOG_FLOORS
    near, step = 0.0, 2.0 if excess(0.0) < 0 else -2.0
    while low < near < high and excess(near + step) * step < 0:
        near += step
    if low < near < high:
        near = optimize.brentq(excess, near, near + step, xtol=1e-3)
    fit = _with_exemptions(with_floor(near))
    if empirical_bayes.weighting.robust or solver != "auto":
        return refit_ridge(fit, design, solver)
    return fit


def without_undersmoothing(lighter: RidgeEstimate) -> RidgeEstimate:
    """The other fit that the default bands pool: the one that the evidence chooses.

    A mean that moves takes persistence from the lags. So here it stands still, and
    the bands span both accounts of the data.
    """
    empirical_bayes, layout = with_ceiling(lighter, None), lighter.layout
    if not layout.shifts:
        return empirical_bayes
    strength = empirical_bayes.shrinkage.strength.copy()
    steps = strength[layout.n_trend : layout.n_deterministic]
    steps[steps > 0] = np.inf
    with solving(empirical_bayes.design):
        return empirical_bayes.under(
            replace(empirical_bayes.shrinkage, strength=strength)
        )


def _log_evidence(like: RidgeEstimate) -> Callable[[RidgeEstimate], float]:
    """For fits to the same rows that leave the same coefficients unpenalised."""
    problem = Problem(like.design, like.penalty, like.weighting.rows)
    criterion, count = Criterion(problem, "evidence"), like.nobs * like.layout.neqs
    return lambda fit: -criterion.score(fit.solution) * count / 2


def with_ceiling(fit: RidgeEstimate, ceiling: float | None) -> RidgeEstimate:
    """A Minnesota fit under another ceiling or none, with the same lam and weights."""
    assert isinstance(fit.penalty, Minnesota)
    return _under(fit, replace(fit.penalty, ceiling=ceiling))


def _under(fit: RidgeEstimate, penalty: Penalty) -> RidgeEstimate:
    shape = build_shape(penalty, fit.design, fit.weighting.rows)
    with solving(fit.design):
        return replace(fit.under(shape.at(fit.lam)), penalty=penalty)


def _with_exemptions(fit: RidgeEstimate) -> RidgeEstimate:
    """Nearly least squares is screened too. An effect of the spread between two
    series shows only where neither is shrunk."""
    penalty = fit.penalty
    assert isinstance(penalty, Minnesota)
    ratios = np.maximum(
        t_over_threshold(fit), t_over_threshold(near_least_squares(fit))
    )
    while pairs := fit.layout.pairs(screened(fit, ratios)):
        penalty = replace(penalty, exempt=[*penalty.exempt, *pairs])
        fit = _under(fit, penalty)
        ratios = t_over_threshold(fit)
    return fit


def is_undersmoothed(estimate: RidgeEstimate) -> bool:
    """Whether lam="inference" gives this fit, as for the call that a summary prints."""
    if estimate.is_for_inference or not estimate.has_ceiling:
        return estimate.is_for_inference
    assert isinstance(estimate.penalty, Minnesota)
    weighting = estimate.weighting
    penalty = replace(estimate.penalty, ceiling=None, exempt=())
    settings = RidgeSettings("inference", penalty, weighting.robust, weighting.given)
    again = _for_inference(estimate.design, settings)
    return bool(np.allclose(estimate.edf, again.edf, rtol=0.01))


def near_least_squares(fit: RidgeEstimate) -> RidgeEstimate:
    """The ridge fit with as little of its penalty as leaves rows for residuals.

    Shrinkage leaves dynamics in the residuals, which are not the lags' fault. A moving
    mean keeps its penalty, which is part of the model.
    """
    layout, shrinkage = fit.layout, fit.shrinkage
    for share in (1e-4, 1 / 64, 1 / 16, 1 / 4) if fit.is_penalised else ():
        strength = shrinkage.strength.copy()
        strength[layout.n_deterministic :] *= share
        with solving(fit.design):
            lighter = fit.under(replace(shrinkage, strength=strength))
        if 1 - lighter.share_fitted.mean() >= _MIN_RESIDUAL_SHARE:
            return lighter
    return fit


def refit_ridge(
    estimate: RidgeEstimate, design: Design, solver: Solver = "auto"
) -> RidgeEstimate:
    """A fit with the same lam and penalty, whose robust weights are found anew."""
    weighting = estimate.weighting
    settings = RidgeSettings(
        float(estimate.lam),
        estimate.penalty,
        weighting.robust,
        weighting.given,
        solver,
        inverse_variances=weighting.inverse_variances,
    )
    return estimate_ridge(design, settings)
