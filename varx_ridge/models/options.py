"""What a fit was asked for, and the estimator that this means on a model's rows."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import partial
from typing import Literal, TypedDict, get_args

import numpy as np
import pandas as pd
from typing_extensions import Self

from varx_ridge._calls import refuse_others
from varx_ridge._checks import choice, fraction, is_bool, non_negative
from varx_ridge._types import (
    Array,
    ByName,
    CovOptions,
    CovType,
    Data,
    Keywords,
    LassoCriterion,
    OrderCriterion,
    RidgeCriterion,
    Robust,
    Rule,
    Solver,
    Structure,
    Trend,
)
from varx_ridge.data.design import Design
from varx_ridge.data.layout import Layout
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.lasso.fitting import LassoSettings, estimate_lasso
from varx_ridge.estimation.lasso.sparse_problem import Sparsity
from varx_ridge.estimation.lasso.structures import STRUCTURES
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.penalties.names import PenaltyLike, as_penalty
from varx_ridge.estimation.penalties.simple import Standardized
from varx_ridge.estimation.reorder import reordered
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.ridge.fitting import (
    RidgeSettings,
    default_penalty,
    estimate_ridge,
)
from varx_ridge.estimation.ridge.undersmoothing import LAM_NAMES, fit_ridge
from varx_ridge.estimation.tuning.splitters import Rolling, Splits, Splitter
from varx_ridge.estimation.weights.robust import ROBUST_KINDS
from varx_ridge.inference.uncertainty.base import Uncertainty
from varx_ridge.inference.uncertainty.lasso import LassoUncertainty
from varx_ridge.inference.uncertainty.ridge import RidgeUncertainty
from varx_ridge.models.definition import Definition

RidgeLam = float | RidgeCriterion | Literal["inference"] | Splitter
LamByEquation = Sequence[float] | np.ndarray | pd.Series | ByName[float]
LassoLam = float | LassoCriterion | Splitter | LamByEquation
Estimator = Callable[[Design], Estimate]
_OF_THE_CALL = ("maxlags", "ic", "trend", "n_jobs", "progress")


class EstimatorKeywords(TypedDict, total=False):
    """Those arguments of any model's `fit` that do not change its regressors."""

    lam: RidgeLam | LassoLam | None
    penalty: PenaltyLike | None
    robust: Robust
    weights: Data | None
    cov_type: CovType | None
    cov_kwds: CovOptions | None
    solver: Solver
    l1_ratio: float
    structure: Structure | None
    relax: bool
    by_equation: bool
    one_se: bool
    tol: float


class FitKeywords(EstimatorKeywords, total=False):
    maxlags: int | None
    ic: OrderCriterion | None
    trend: Trend | None
    rule: Rule
    rate: float


@dataclass(frozen=True, eq=False)
class FitOptions:
    """The arguments of `fit`, as the user gave them."""

    lam: RidgeLam | LassoLam | None = None
    penalty: PenaltyLike | None = None
    robust: Robust = False
    weights: Data | None = None
    _: KW_ONLY
    maxlags: int | None = None
    ic: OrderCriterion | None = None
    trend: Trend | None = None
    n_jobs: int | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", copy.deepcopy(self.weights))
        for name, value in self.keywords.items():
            if is_bool(value):  # or a printed call would say np.True_
                object.__setattr__(self, name, bool(value))

    def estimator(self, model: Definition) -> Estimator:
        """What fits a design on the model's rows."""
        raise NotImplementedError

    def uncertainty(self, estimate: Estimate) -> Uncertainty[Estimate]:
        """That estimator's estimate, with its own draws."""
        raise NotImplementedError

    @property
    def keywords(self) -> Keywords:
        return {spec.name: getattr(self, spec.name) for spec in fields(self)}

    @property
    def to_repeat(self) -> Keywords:
        """The keywords for a refit. A subclass may have other defaults, or no `ic`."""
        unset = {k for k in _OF_THE_CALL if getattr(self, k) is None}
        return {k: v for k, v in self.keywords.items() if k not in unset}

    @property
    def shaping(self) -> dict[str, object]:
        """Those that change an estimate, and that its lam and penalty do not show."""
        usual, own = type(self)().keywords, self.keywords
        names = ("l1_ratio", "structure", "relax", "robust")
        return {name: own[name] for name in names if own.get(name) != usual.get(name)}

    def changed(self, changes: Keywords) -> Self:
        refuse_others(changes, self.keywords)
        return replace(self, **changes)

    def split(self, keywords: Keywords) -> tuple[Self, Keywords]:
        """These options changed, and the other keywords, which a subclass may take."""
        own = {k: v for k, v in keywords.items() if k in self.keywords}
        return replace(self, **own), {k: v for k, v in keywords.items() if k not in own}

    def reordered(self, layout: Layout, order: list[int]) -> Self:
        """Lams in a plain list, and a penalty's tables, follow their equations."""
        lam, penalty = self.lam, self.penalty
        if isinstance(lam, list | tuple | np.ndarray) and np.ndim(lam):
            lam = [lam[i] for i in order]
        if isinstance(penalty, Penalty):
            penalty = reordered(penalty, layout, order)
        return replace(self, lam=lam, penalty=penalty)

    def dated_weights(self, model: Definition) -> Data | None:
        """The weights, in a form that any window can find its rows in."""
        if self.weights is None or not model.are_undated(self.weights):
            return self.weights
        model = model if self.ic else model.respecified(self.maxlags)
        model.weights(self.weights)
        values = np.ravel(np.array(self.weights, float))
        index = model.sample.calendar.index
        dates = index if len(values) == len(index) else index[model.design.rows]
        return pd.Series(values, dates)


@dataclass(frozen=True, eq=False)
class RidgeOptions(FitOptions):
    cov_type: CovType | None = None
    cov_kwds: CovOptions | None = None
    solver: Solver = "auto"

    def estimator(self, model: Definition) -> Estimator:
        model.require_one_constant()
        lam = model.lam("evidence" if self.lam is None else self.lam, LAM_NAMES)
        robust = self.robust
        if robust not in (False, *ROBUST_KINDS):
            raise InputError(
                f"robust must be True, False or 'volatility'; got {robust!r}."
            )
        as_in_wls = self.cov_type == "ols" and self.weights is not None and not robust
        settings = RidgeSettings(
            lam,
            as_penalty(self.penalty, default_penalty(lam)),
            robust if isinstance(robust, str) else bool(robust),
            model.weights(self.weights),
            choice(self.solver, "solver", get_args(Solver)),
            self.n_jobs,
            self.progress,
            inverse_variances=as_in_wls,
        )
        return partial(fit_ridge, settings=settings)

    def uncertainty(self, estimate: Estimate) -> RidgeUncertainty:
        assert isinstance(estimate, RidgeEstimate)
        usual: CovType = "bias-aware" if estimate.is_for_inference else "sandwich"
        cov_type = usual if self.cov_type is None else self.cov_type
        return RidgeUncertainty(estimate, cov_type, self.cov_kwds or {})


@dataclass(frozen=True, eq=False)
class LassoOptions(FitOptions):
    l1_ratio: float = 1.0
    structure: Structure | None = None
    relax: bool = False
    by_equation: bool = False
    one_se: bool = False
    tol: float = 1e-10

    def estimator(self, model: Definition) -> Estimator:
        if self.robust not in (True, False):
            raise InputError(
                f"robust must be True or False for the lasso; got {self.robust!r}."
            )
        fit = _robust_lasso if self.robust else estimate_lasso
        return partial(fit, settings=self.settings(model))

    def uncertainty(self, estimate: Estimate) -> LassoUncertainty:
        return LassoUncertainty(estimate)

    def settings(self, model: Definition) -> LassoSettings:
        model.require_one_constant()
        lam: float | Array | str | Splits
        if isinstance(self.lam, Mapping | pd.Series | list | tuple | np.ndarray):
            lam = _lam_by_equation(self.lam, model.sample)
        else:
            asked = Rolling() if self.lam is None else self.lam
            lam = model.lam(asked, get_args(LassoCriterion))
        ratio, structure, penalty = self.l1_ratio, self.structure, self.penalty
        if non_negative(ratio, "l1_ratio") > 1:
            raise InputError(f"l1_ratio must lie from 0 to 1; got {ratio}.")
        if structure is not None:
            choice(structure, "structure", STRUCTURES)
        if structure and not ratio:
            raise InputError("A structure needs l1_ratio above 0.")
        is_chosen = isinstance(lam, str | Splits)
        if penalty is None and is_chosen and structure == "own-other":
            # A norm over K - 1 other series lets each in cheaply; this evens it out.
            penalty = Standardized(own=1 / max(model.design.layout.neqs - 1, 1))
        return LassoSettings(
            lam,
            as_penalty(penalty, "standardized" if is_chosen else "uniform"),
            Sparsity(float(ratio), structure, bool(self.relax)),
            bool(self.by_equation),
            bool(self.one_se),
            model.weights(self.weights),
            fraction(self.tol, "tol"),
            self.n_jobs,
            self.progress,
        )


def _lam_by_equation(lam: LamByEquation, sample: Sample) -> Array:
    if isinstance(lam, Mapping | pd.Series):
        pairs = dict(lam.items())
        places = np.argsort(sample.locate(list(pairs), "lam"))
        lam = np.array(list(pairs.values()))[places]
    if np.shape(lam) != (neqs := len(sample.names),):
        raise InputError(
            f"lam must be one number, or one for each of the {neqs} equations."
        )
    return np.array([non_negative(each, "lam") for each in lam])


def _robust_lasso(design: Design, settings: LassoSettings) -> Estimate:
    pilot = RidgeSettings("evidence", Minnesota(), True, settings.weights)
    weighting = estimate_ridge(design, pilot).weighting
    fit = estimate_lasso(design, replace(settings, weights=weighting.rows))
    return replace(fit, weighting=weighting)
