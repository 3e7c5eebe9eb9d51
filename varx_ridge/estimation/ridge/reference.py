"""The lightly penalised fit on which bands and tests rest: lam="inference"."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import get_args

import numpy as np

from varx_ridge._types import Array, Mask, RidgeCriterion, Solver
from varx_ridge.data.design import Design
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.penalties.base import Penalty, build_shape
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.penalties.shapes import Knob
from varx_ridge.estimation.ridge.fitting import RidgeSettings, estimate_ridge
from varx_ridge.estimation.tuning.objectives import Criterion
from varx_ridge.estimation.tuning.problem import Problem, solving
from varx_ridge.estimation.tuning.record import Tuning, trace_curve
from varx_ridge.estimation.tuning.search import Optimum

LAM_NAMES = (*get_args(RidgeCriterion), "inference")
# Chosen by simulation; benchmarks/coverage.py measures them on other designs too.
_LIGHTENING = 2.0
_VARIANCE_FLOOR = 2.0
_LEAST_RESIDUAL_SHARE = 0.4


@dataclass(frozen=True, eq=False, repr=False)
class _Sparing(Minnesota):
    """Minnesota, except on the coefficients that another penalty left alone."""

    spared: Mask | bool = field(default=False, kw_only=True)

    def weigh(self, design: Design, rows: Array | None) -> tuple[Array, list[Knob]]:
        weights, knobs = super().weigh(design, rows)
        return np.where(self.spared, 0.0, weights), knobs


def fit_ridge(design: Design, settings: RidgeSettings) -> Estimate:
    """`estimate_ridge`, for any of `LAM_NAMES`."""
    fit = _for_inference if settings.lam == "inference" else estimate_ridge
    return fit(design, settings)


def _for_inference(design: Design, settings: RidgeSettings) -> Estimate:
    if not isinstance(settings.penalty, Minnesota) or settings.penalty.ceiling:
        raise InputError(
            "lam='inference' tunes a Minnesota penalty and then lightens it, so it "
            f"cannot take {settings.penalty!r}. Leave penalty out, or give center= and "
            "free= to Minnesota()."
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
    return _Sparing(
        center=penalty.center,
        penalize_trend=penalty.penalize_trend,
        spared=build_shape(penalty, design).base == 0,
    )


def lightened(tuned: Estimate, solver: Solver = "auto") -> Estimate:
    """The fit with 1 / L* = 2 / L + 2 / (n s_j^2), L the evidence-tuned penalty."""
    design, weighting = tuned.design, tuned.weighting
    assert isinstance(tuned.penalty, Minnesota)
    lam, penalty = float(tuned.lam), tuned.penalty
    # Wide data would be interpolated, leaving nothing to estimate Sigma from.
    for step in 0.25 ** np.arange(7):
        lighter = float(tuned.lam) / (1 + step * (_LIGHTENING - 1))
        ceiling = tuned.nobs * tuned.mean_weight / (step * _VARIANCE_FLOOR * lighter)
        capped = replace(tuned.penalty, ceiling=float(ceiling))
        with solving(design):
            fit = tuned.under(build_shape(capped, design, weighting.rows).at(lighter))
        if 1 - fit.share_fitted.mean() >= _LEAST_RESIDUAL_SHARE:
            lam, penalty = lighter, capped
            if not weighting.robust and solver == "auto":
                return replace(fit, lam=lam, penalty=penalty)
            break
    return fit_again(replace(tuned, lam=lam, penalty=penalty), design, solver)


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
