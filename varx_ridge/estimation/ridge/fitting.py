"""The ridge estimator: tune, reweight, solve."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from varx_ridge._types import Array, PenaltyName, Robust, Solver
from varx_ridge.data.design import Design
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.tuning.criteria import PRICES
from varx_ridge.estimation.tuning.objectives import Criterion, Objective
from varx_ridge.estimation.tuning.problem import Problem, require_rows, solving
from varx_ridge.estimation.tuning.record import Tuning, trace_curve
from varx_ridge.estimation.tuning.search import Optimum, search, search_hyperparameters
from varx_ridge.estimation.tuning.splitters import Splits
from varx_ridge.estimation.tuning.validation import Validation
from varx_ridge.estimation.weights.robust import (
    equation_weights,
    row_weights,
    without_flat_stretches,
)
from varx_ridge.estimation.weights.weighting import Weighting, mean_one
from varx_ridge.solvers.conjugate_gradient import solve_by_cg
from varx_ridge.solvers.regression import weighted
from varx_ridge.solvers.ridge import RidgeSolution
from varx_ridge.solvers.single import SingleRidge

_ROBUST_PASSES = 4  # a fixed number, so that lam and the penalty reproduce a fit


@dataclass(frozen=True, eq=False)
class RidgeSettings:
    lam: float | str | Splits
    penalty: Penalty
    robust: Robust = False
    weights: Array | None = None
    solver: Solver = "auto"
    n_jobs: int | None = None
    progress: bool | None = None
    inverse_variances: bool = False
    max_slope: float = 0.0  # of the log evidence, at which a search may stop short

    @property
    def form(self) -> str:
        return "auto" if self.solver == "cg" else self.solver


def estimate_ridge(design: Design, settings: RidgeSettings) -> RidgeEstimate:
    """b_i = c_i + (x'Wx + L_i)^-1 x'W(y_i - x c_i), after tuning what is open."""
    with solving(design):
        problem = Problem(design, settings.penalty, settings.weights, settings.form)
        tuning = None
        lam = settings.lam
        if not isinstance(lam, float) or problem.shape.hyperparameters:
            lam, penalty, tuning = _tune(problem, settings)
            problem = replace(
                problem, penalty=penalty, reduced=problem.data if lam else None
            )
        # The weights start afresh, so that lam and the penalty alone reproduce a fit.
        for _ in range(_ROBUST_PASSES if settings.robust else 0):
            problem = _reweighted(problem, Optimum(lam, problem.shape.start), settings)
        return _solve(problem, lam, tuning, settings)


def tune_ridge(design: Design, settings: RidgeSettings) -> tuple[float, Penalty]:
    """The lam and penalty of `estimate_ridge`, without the fit."""
    with solving(design):
        problem = Problem(design, settings.penalty, settings.weights, settings.form)
        return _tune(problem, settings)[:2]


def default_penalty(lam: float | str | Splits) -> PenaltyName:
    """Stroes's for a number or an information criterion, and otherwise Minnesota."""
    plain = isinstance(lam, float) or (isinstance(lam, str) and lam in PRICES)
    return "uniform" if plain else "minnesota"


def objective_for(problem: Problem, settings: RidgeSettings) -> Objective:
    if isinstance(settings.lam, Splits):
        return Validation(problem, settings.lam, settings.n_jobs, settings.progress)
    return Criterion(
        problem, settings.lam if isinstance(settings.lam, str) else "evidence"
    )


def _tune(
    problem: Problem, settings: RidgeSettings
) -> tuple[float, Penalty, Tuning | None]:
    lam, layout = settings.lam, problem.design.layout
    if lam == 0:
        return 0.0, problem.penalty.settled({}, layout)[1], None
    require_rows(problem, 1.0)
    optimum = None
    for remaining in reversed(range(1 + _ROBUST_PASSES * bool(settings.robust))):
        objective = objective_for(problem, settings)
        if isinstance(lam, float):
            optimum = search_hyperparameters(objective, lam)
        else:
            optimum = search(objective, optimum, settings.max_slope)
        if remaining:
            problem = _reweighted(problem, optimum, settings)
    assert optimum is not None
    factor, penalty = problem.settled(optimum.values)
    if isinstance(lam, float):
        return lam, penalty, None
    curve = partial(trace_curve, objective, optimum, factor)
    tuning = Tuning(objective.label, optimum.edge, objective.note, curve)
    return float(optimum.lam * factor), penalty, tuning


def _reweighted(problem: Problem, at: Optimum, settings: RidgeSettings) -> Problem:
    """One step of iteratively reweighted least squares; see `row_weights`."""
    require_rows(problem, at.lam)
    design, fit = problem.design, problem.family.solve(at.lam, at.values)
    ones = np.ones(len(design.y))
    given = ones if settings.weights is None else settings.weights
    resid, follows = design.y - design.x @ fit.params, settings.robust == "volatility"
    sizes = without_flat_stretches(resid, design.in_flat_stretch) if follows else resid
    before = ones if problem.weights is None else problem.weights
    weights = given * row_weights(sizes, before, fit.df, follows)
    return replace(problem, weights=weights * given.sum() / weights.sum())


def _solve(
    problem: Problem, lam: float, tuning: Tuning | None, settings: RidgeSettings
) -> RidgeEstimate:
    require_rows(problem, lam)
    design, weights = problem.design, problem.weights
    shrinkage, solution = problem.shape.at(lam), None
    if settings.solver == "cg":
        x, y = weighted(design.x, weights), weighted(design.y, weights)
        params = solve_by_cg(x, y, shrinkage)
    else:
        solution = RidgeSolution(problem.data, shrinkage, problem.form)
        params = solution.params
    weighting = Weighting(
        settings.weights, settings.robust, weights, None, settings.inverse_variances
    )
    found = design, params, lam, problem.penalty, weighting, tuning
    estimate = RidgeEstimate(
        *found, shrinkage=shrinkage, form=settings.form, factored=solution
    )
    if settings.robust == "volatility":
        return _refit_each_equation(estimate)
    return estimate


def _refit_each_equation(common: RidgeEstimate) -> RidgeEstimate:
    """Two more passes, in which each equation's weights follow its own residuals."""
    design, rows = common.design, common.weighting.rows
    assert rows is not None
    params, strength = common.params.copy(), common.shrinkage.strength.copy()
    weights, edf = np.empty_like(design.y), np.empty(design.layout.neqs)
    penalty, center = common.penalty, common.shrinkage.center
    unscaled = strength / penalty.regressor_variances(design, rows)[:, None]
    for i in range(len(edf)):
        for _ in range(2):
            resid = design.y[:, i] - design.x @ params[:, i]
            own = equation_weights(
                without_flat_stretches(resid, design.in_flat_stretch[:, i]), rows
            )
            if design.in_steps[i]:  # every move would pass for an outlier
                own = mean_one(common.weighting.given, len(rows)) * common.mean_weight
            weights[:, i] = own
            strength[:, i] = unscaled[:, i] * penalty.regressor_variances(design, own)
            one = SingleRidge(design.x, own, strength[:, i])
            params[:, i] = one.params(design.y[:, i], center[:, i])
        edf[i] = one.df
    return replace(
        common,
        params=params,
        shrinkage=replace(common.shrinkage, strength=strength),
        weighting=replace(common.weighting, equations=weights),
        known_edf=edf,
        factored=None,
    )
