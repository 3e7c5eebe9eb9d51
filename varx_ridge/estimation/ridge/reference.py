"""The lightly penalised fit on which bands and tests rest: lam="inference"."""

from dataclasses import replace
from functools import cache, partial
from typing import get_args

import numpy as np
from scipy import optimize

from varx_ridge._types import RidgeCriterion, Solver
from varx_ridge.data.design import Design
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties.base import Penalty, build_shape
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.ridge.exemptions import standing_out
from varx_ridge.estimation.ridge.fitting import RidgeSettings, estimate_ridge
from varx_ridge.estimation.tuning.objectives import Criterion
from varx_ridge.estimation.tuning.problem import Problem, solving
from varx_ridge.estimation.tuning.record import Tuning, trace_curve
from varx_ridge.estimation.tuning.search import Optimum

LAM_NAMES = (*get_args(RidgeCriterion), "inference")
# The log evidence that the lighter fit gives up. benchmarks/bands.py varies it.
EVIDENCE_ALLOWANCE = 25.0
_LOG_FLOORS = (-12.0, 8.0)  # beyond these the fit is the tuned one, or least squares
_LEAST_RESIDUAL_SHARE = 0.4  # of the rows; see benchmarks/calibration.py


def fit_ridge(design: Design, settings: RidgeSettings) -> Estimate:
    """`estimate_ridge`, for any of `LAM_NAMES`."""
    fit = _for_inference if settings.lam == "inference" else estimate_ridge
    return fit(design, settings)


def _for_inference(design: Design, settings: RidgeSettings) -> Estimate:
    if not isinstance(settings.penalty, Minnesota) or settings.penalty.ceiling:
        raise InputError(
            "lam='inference' tunes a Minnesota penalty and then lightens it, so it "
            f"cannot take {settings.penalty!r}. Leave penalty out, or give Minnesota() "
            "a center= and free=, but no ceiling=."
        )
    tuned = estimate_ridge(design, replace(settings, lam="evidence"))
    fit = lightened(tuned, settings.solver)
    problem = Problem(design, fit.penalty, fit.weighting.rows)
    curve = partial(
        trace_curve,
        Criterion(problem, "evidence"),
        Optimum(float(fit.lam), np.empty(0)),
        1.0,
    )
    return replace(fit, tuning=Tuning("inference", None, "", curve))


def evidence_fit(estimate: Estimate, reweight: bool = False) -> Estimate:
    """The evidence-tuned Minnesota fit to the same rows, weights and restrictions.

    With `reweight`, robust weights are found anew, as `fit` would.
    """
    tuning, penalty, design = estimate.tuning, estimate.penalty, estimate.design
    by_evidence = tuning is not None and tuning.criterion == "evidence"
    if by_evidence and isinstance(penalty, Minnesota) and not penalty.ceiling:
        return estimate
    weighting = replace(estimate.weighting, equations=None)
    shape = open_minnesota(penalty, design)
    if reweight:
        settings = RidgeSettings("evidence", shape, weighting.robust, weighting.given)
        return estimate_ridge(design, settings)
    fit = estimate_ridge(
        design, RidgeSettings("evidence", shape, weights=weighting.rows)
    )
    return replace(fit, weighting=weighting)


def open_minnesota(penalty: Penalty, design: Design) -> Minnesota:
    """A Minnesota penalty, yet to be tuned, to stand in for another.

    A penalty set by hand says nothing of how large coefficients are, so only its
    centre is kept, and which coefficients it leaves unpenalised.
    """
    layout, free = design.layout, penalty.free
    shape = Minnesota(
        center=penalty.center, free=free, penalize_trend=penalty.penalize_trend
    )
    spared, already = (build_shape(x, design).base == 0 for x in (penalty, shape))
    return replace(shape, exempt=layout.pairs(spared & ~already))


def lightened(tuned: Estimate, solver: Solver = "auto") -> Estimate:
    """The fit with prior variances 1 / L + f / (n s_j^2), L being the tuned penalty.

    The floor f is the one that costs `EVIDENCE_ALLOWANCE`. A few coefficients are thus
    almost freed, and many are not, since the data refute a loose prior on them all.
    Those that stand out on their own are not penalised at all.
    """
    design, rows = tuned.design, tuned.weighting.rows
    evidence = Criterion(Problem(design, tuned.penalty, rows), "evidence")
    unit = tuned.nobs * tuned.mean_weight / float(tuned.lam)

    def with_floor(log_floor: float) -> Estimate:
        return with_ceiling(tuned, float(unit * np.exp(-log_floor)))

    def log_evidence(fit: Estimate) -> float:
        return -evidence.score(fit.solution) * tuned.nobs * design.layout.neqs / 2

    @cache
    def excess(log_floor: float) -> float:
        """On a scale that is nearly linear in `log_floor`."""
        cost = best - log_evidence(with_floor(log_floor))
        return float(np.log(max(cost / EVIDENCE_ALLOWANCE, 1e-3)))

    best, (low, high) = log_evidence(tuned), _LOG_FLOORS
    near, step = 0.0, 2.0 if excess(0.0) < 0 else -2.0
    while low < near < high and excess(near + step) * step < 0:
        near += step
    if low < near < high:
        near = optimize.brentq(excess, near, near + step, xtol=1e-3)
    fit = _with_exemptions(with_floor(near))
    if tuned.weighting.robust or solver != "auto":
        return fit_again(fit, design, solver)
    return fit


def with_ceiling(fit: Estimate, ceiling: float | None) -> Estimate:
    """A Minnesota fit under another ceiling or none, with the same lam and weights."""
    assert isinstance(fit.penalty, Minnesota)
    return _under(fit, replace(fit.penalty, ceiling=ceiling))


def _under(fit: Estimate, penalty: Penalty) -> Estimate:
    shape = build_shape(penalty, fit.design, fit.weighting.rows)
    with solving(fit.design):
        return replace(fit.under(shape.at(fit.lam)), penalty=penalty)


def _with_exemptions(fit: Estimate) -> Estimate:
    penalty = fit.penalty
    assert isinstance(penalty, Minnesota)
    while pairs := fit.layout.pairs(standing_out(fit)):
        penalty = replace(penalty, exempt=[*penalty.exempt, *pairs])
        fit = _under(fit, penalty)
    return fit


def is_lightened(estimate: Estimate) -> bool:
    """Whether lam="inference" gives this fit, as for the call that a summary prints."""
    if estimate.is_for_inference or not estimate.has_ceiling:
        return estimate.is_for_inference
    assert isinstance(estimate.penalty, Minnesota)
    weighting = estimate.weighting
    penalty = replace(estimate.penalty, ceiling=None, exempt=())
    settings = RidgeSettings("inference", penalty, weighting.robust, weighting.given)
    again = _for_inference(estimate.design, settings)
    return bool(np.allclose(estimate.edf, again.edf, rtol=0.01))


def barely_penalised(fit: Estimate) -> Estimate:
    """The ridge fit with as little of its penalty as leaves rows for residuals.

    Shrinkage leaves dynamics in the residuals, which are not the lags' fault. A moving
    mean keeps its penalty, which is part of the model.
    """
    layout, shrinkage = fit.layout, fit.shrinkage
    assert shrinkage is not None
    for share in (1e-4, 1 / 64, 1 / 16, 1 / 4) if fit.is_penalised else ():
        strength = shrinkage.strength.copy()
        strength[layout.n_deterministic :] *= share
        with solving(fit.design):
            lighter = fit.under(replace(shrinkage, strength=strength))
        if 1 - lighter.share_fitted.mean() >= _LEAST_RESIDUAL_SHARE:
            return lighter
    return fit


def fit_again(estimate: Estimate, design: Design, solver: Solver = "auto") -> Estimate:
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
