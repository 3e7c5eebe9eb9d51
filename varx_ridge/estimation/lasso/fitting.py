"""The lasso estimator: a grid of lam, its scores, and the final solve."""

from dataclasses import dataclass, replace

import numpy as np

from varx_ridge._parallel import one_blas_thread, run_tasks
from varx_ridge._types import Array
from varx_ridge.data.design import Design
from varx_ridge.errors import ConvergenceWarning, InputError, option, warn
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.lasso.sparse_problem import SparseProblem, Sparsity
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.tuning import criteria
from varx_ridge.estimation.tuning.problem import Problem, require_rows, solving
from varx_ridge.estimation.tuning.record import Curve, Tuning
from varx_ridge.estimation.tuning.search import settled_penalty
from varx_ridge.estimation.tuning.splitters import Split, Splits
from varx_ridge.estimation.tuning.validation import ValidationRows
from varx_ridge.estimation.weights.weighting import Weighting

_POINTS_PER_DECADE, _MAX_DECADES = 10, 6  # so lam is found to within 12%
_SEARCH_TOLERANCE = 1e-6  # a duality gap far below the differences between scores
_SPLITS_PER_TASK = 16  # each starts from the one before, so fewer would be slower


@dataclass(frozen=True, eq=False)
class LassoSettings:
    lam: float | Array | str | Splits  # an array has one for each equation
    penalty: Penalty
    sparsity: Sparsity
    by_equation: bool = False
    one_se: bool = False
    weights: Array | None = None
    tol: float = 1e-10
    n_jobs: int | None = None
    progress: bool | None = None


@dataclass(frozen=True, eq=False)
class Scores:
    """How each lam of a grid does."""

    lams: Array  # (L,), falling
    joint: Array  # (L,)
    by_equation: Array  # (L, K)
    df: Array  # (L, K)
    squares: Array | None = None  # squared validation errors (rows, L, K)


class LassoEstimate(Estimate):
    estimator, is_sparse = "the lasso", True


def estimate_lasso(design: Design, settings: LassoSettings) -> Estimate:
    """Choose lam if it is open, and solve there; `coordinate_descent` has the aim."""
    with solving(design):
        sparse = sparse_problem(design, settings)
        lam, tuning = settings.lam, None
        if isinstance(lam, str | Splits):
            lam, tuning = choose(search_grid(sparse, settings), settings)
        lams = np.broadcast_to(lam, (1, design.layout.neqs))
        params, df = solve_path(sparse, lams, settings.tol, exact=True)
    weighting = Weighting(settings.weights, False, settings.weights)
    return LassoEstimate(
        design, params[0], lam, sparse.problem.penalty, weighting, tuning, df[0]
    )


def sparse_problem(design: Design, settings: LassoSettings) -> SparseProblem:
    """What the penalty leaves open is tuned by the ridge evidence."""
    penalty = settled_penalty(design, settings.penalty, settings.weights)
    problem = Problem(design, penalty, settings.weights)
    require_rows(problem, 1.0)
    return SparseProblem(problem, settings.sparsity)


def solve_path(
    sparse: SparseProblem, lams: Array, tol: float, exact: bool = False
) -> tuple[Array, Array]:
    """Params (L, m, K) and df (L, K) at lams (L, K), where zero is least squares."""
    zero, top = lams == 0, np.maximum(sparse.lam_max(), 1e-300)
    lams = np.where(zero, top, lams)
    # Walking down from the top of the path is faster than starting cold.
    lead = int(np.clip(4 * np.log10(top / lams[0]).max(), 0, 24))
    grid = np.vstack(
        [np.geomspace(np.maximum(top, lams[0]), lams[0], lead + 1)[:-1], lams]
    )
    path = sparse.solve(grid, tol, exact=exact)
    if path.gap > tol:
        warn(
            f"The solver stopped at a relative duality gap of {path.gap:.1e}, short of "
            f"tol={tol:g}. Raise lam or tol, or use "
            f"{option('penalty', 'standardized')}.",
            ConvergenceWarning,
        )
    params, df = path.params[lead:], sparse.df(path.steps[:, lead:], lams)
    if zero.any():
        require_rows(sparse.problem, 0.0)
        plain = sparse.problem.family.solve(0.0)
        params = np.where(zero[:, None], plain.params, params)
        df = np.where(zero, plain.df, df)
    return params, df


def search_grid(sparse: SparseProblem, settings: LassoSettings) -> Scores:
    """Go down from the largest useful lam, a decade at a time, until scores rise."""
    top = sparse.lam_max().max() or 1.0
    parts: list[Scores] = []
    for decade in range(_MAX_DECADES):
        lams = top / 10 ** (decade + np.arange(_POINTS_PER_DECADE) / _POINTS_PER_DECADE)
        parts.append(score_grid(sparse, lams, settings))
        scores = _joined(parts)
        table = scores.by_equation if settings.by_equation else scores.joint[:, None]
        # Until the grid reaches the smallest equation's top, that one has not begun.
        begun = lams[-3] < sparse.lam_max()[sparse.lam_max() > 0].min(initial=np.inf)
        if begun and table.argmin(axis=0).max() < len(table) - 4:
            break
    return scores


def score_grid(sparse: SparseProblem, lams: Array, settings: LassoSettings) -> Scores:
    """Each lam, by an information criterion or by its validation errors."""
    problem = sparse.problem
    grid = np.repeat(lams[:, None], problem.design.layout.neqs, axis=1)
    params, df = solve_path(sparse, grid, _SEARCH_TOLERANCE)
    if not isinstance(settings.lam, Splits):
        return _by_criterion(problem, lams, params, df, str(settings.lam))
    pairs = settings.lam.pairs
    tasks = [
        pairs[i : i + _SPLITS_PER_TASK] for i in range(0, len(pairs), _SPLITS_PER_TASK)
    ]
    shared = sparse, grid, settings.lam.horizon
    done = run_tasks(
        _validate, shared, tasks, settings.n_jobs, settings.progress, "Splits"
    )
    squares = np.concatenate(list(done))
    by_equation = np.log(np.maximum(squares.mean(axis=0), 1e-300))
    return Scores(lams, by_equation.mean(axis=1), by_equation, df, squares)


def choose(scores: Scores, settings: LassoSettings) -> tuple[float | Array, Tuning]:
    """The best lam or, with `one_se`, the largest within a standard error of it.

    That rule is Breiman, Friedman, Olshen and Stone's (1984).
    """
    table = scores.by_equation if settings.by_equation else scores.joint[:, None]
    best = table.argmin(axis=0)
    allowed = np.isfinite(table).sum(axis=0)
    is_lowest, is_highest = (best == allowed - 1).any(), (best == 0).all()
    edge = "lower" if is_lowest else "upper" if is_highest else None
    if (scores.df == scores.df[0]).all() and (table == table[0]).all():
        edge = None  # nothing is penalised
    if settings.one_se:
        if scores.squares is None:
            raise InputError(
                "one_se=True needs validation errors. Give lam a splitter."
            )
        equations = np.arange(scores.df.shape[1])
        squares = scores.squares[:, best, equations]
        relative = squares / squares.mean(axis=0)
        if not settings.by_equation:
            relative = relative.mean(axis=1, keepdims=True)
        error = relative.std(axis=0) / np.sqrt(max(len(relative) - 1, 1))
        best = (table <= table.min(axis=0) + error).argmax(axis=0)
    asked = settings.lam
    label = asked.label if isinstance(asked, Splits) else str(asked)
    shown = np.flatnonzero(np.isfinite(scores.joint))[::-1]
    curve = Curve(
        scores.lams[shown], scores.joint[shown], scores.df[shown].mean(axis=1)
    )
    note = "lam is the largest within one standard error of the best." * settings.one_se
    lam = scores.lams[best] if settings.by_equation else float(scores.lams[best[0]])
    return lam, Tuning(label, edge, note, curve)


def _joined(parts: list[Scores]) -> Scores:
    names = ("lams", "joint", "by_equation", "df")
    scores = Scores(
        *(np.concatenate([getattr(part, name) for part in parts]) for name in names)
    )
    squares = [part.squares for part in parts if part.squares is not None]
    return replace(scores, squares=np.concatenate(squares, 1) if squares else None)


def _by_criterion(
    problem: Problem, lams: Array, params: Array, df: Array, name: str
) -> Scores:
    """ln det(U'U / n) + price x df / n, and the same for each equation alone."""
    data, layout = problem.data, problem.design.layout
    nobs = data.nobs
    floor, diagonal = criteria.residual_df_floor(nobs, layout.neqs, problem.free.max())
    # The extended BIC also pays, with gamma = 1/2, for the choice among m regressors.
    price = (
        np.log(nobs * layout.size) if name == "ebic" else criteria.PRICES[name](nobs)
    )
    sigma = data.resid_cross(params) / nobs
    log_dets = np.array([criteria.log_determinant(each, diagonal) for each in sigma])
    joint = log_dets + price * df.sum(axis=1) / nobs
    variances = np.maximum(np.diagonal(sigma, axis1=1, axis2=2), 1e-300)
    by_equation = np.log(variances) + price * df / nobs
    empty = (df == problem.free).all(axis=1)
    joint[(nobs - df.max(axis=1) < floor) & ~empty] = np.inf
    by_equation[(nobs - df < nobs / 4) & ~empty[:, None]] = np.inf
    return Scores(lams, joint, by_equation, df)


def _validate(shared: tuple[SparseProblem, Array, int], pairs: list[Split]) -> Array:
    """Squared errors (rows, L, K) of some splits, each started from the one before."""
    whole, grid, horizon = shared
    design, weights = whole.problem.design, whole.problem.weights
    start, errors = None, []
    with one_blas_thread():
        for train, test in pairs:
            own = None if weights is None else weights[train]
            problem = Problem(design.take(train), whole.problem.penalty, own)
            path = SparseProblem(problem, whole.sparsity, whole.groups).solve(
                grid, _SEARCH_TOLERANCE, start
            )
            start = path.steps
            errors.append(
                ValidationRows(design, test, weights, horizon).errors(path.params)
            )
    return np.concatenate(errors, axis=1).swapaxes(0, 1) ** 2
