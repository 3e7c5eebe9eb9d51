"""From results to the content of a file. The keys here are the format's."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from types import ModuleType

import numpy as np

from varx_ridge._types import File
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.decisions import Decisions, PoolOptions
from varx_ridge.data.formula import Formula
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.seasons import as_argument
from varx_ridge.estimation.lasso.fitting import LassoEstimate
from varx_ridge.estimation.lasso.online import OnlineState
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.models.definition import Definition
from varx_ridge.models.options import FitOptions
from varx_ridge.models.pool_data import PoolData
from varx_ridge.models.storage.archive import write_archive
from varx_ridge.models.storage.values import UnsavableError, encode

UNSAVED_SPLITTER = "a scikit-learn splitter, which was not saved"


@dataclass(frozen=True, eq=False)
class FitRecord:
    """All that results are made of."""

    model: Definition
    fitted: Fitted
    options: FitOptions
    sigma_share: float | None  # as given to shrink_sigma


@dataclass(frozen=True, eq=False)
class PoolRecord:
    data: PoolData
    options: PoolOptions
    decisions: Decisions
    members: Mapping[str, FitRecord]
    faster: "PoolRecord | None"


def save_results(path: File, record: FitRecord) -> None:
    _write(path, _results(record))


def save_pool(path: File, record: PoolRecord, vintage: PoolData | None) -> None:
    """`vintage` holds the data that the pool was applied to, if any."""
    later = vintage and [
        _model(x, x.sample, None) for x in (vintage.definition, vintage.faster) if x
    ]
    _write(path, _pool(record) | {"vintage": later})


def _pool(record: PoolRecord) -> dict[str, object]:
    model = record.data.definition
    return {
        "kind": "auto",
        **_model(model, model.sample, model.formula),
        "wishes": vars(record.options),
        "decisions": vars(record.decisions),
        "members": {name: _results(each) for name, each in record.members.items()},
        "faster": record.faster and _pool(record.faster),
        "aggregation": dict(record.data.aggregation),
        "notes": list(record.data.notes),
    }


def _results(record: FitRecord) -> dict[str, object]:
    fitted = record.fitted
    estimate = fitted.estimate
    if not isinstance(estimate, RidgeEstimate | LassoEstimate):
        raise UnsavableError(f"A saved file cannot hold a fit by {estimate.estimator}.")
    ridge = estimate if isinstance(estimate, RidgeEstimate) else None
    tuning = estimate.tuning
    weighting = estimate.weighting
    options = {**record.options.keywords, "shrink_sigma": record.sigma_share}
    del options["n_jobs"], options["progress"]
    if not _is_savable(options["lam"]):
        options["lam"] = UNSAVED_SPLITTER
    return {
        "kind": "ridge" if ridge else "lasso",
        **_model(record.model, fitted.sample, fitted.formula),
        "appended": fitted.appended,
        "options": options,
        "cov_type": fitted.uncertainty.cov_type,
        "cov_kwds": dict(fitted.uncertainty.cov_kwds),
        "estimate": {
            "params": estimate.params,
            "excluded": estimate.design.excluded,
            "lam": estimate.lam,
            "penalty": estimate.penalty,
            "edf": estimate.edf,
            "solver": ridge.form if ridge else "auto",
            "sigma_shrinkage": estimate.sigma_shrinkage,
            "strength": ridge and ridge.shrinkage.strength,
            "center": ridge and ridge.shrinkage.center,
            "weights": [
                weighting.given,
                weighting.robust,
                weighting.rows,
                weighting.equations,
                weighting.inverse_variances,
            ],
            "tuning": tuning
            and [
                tuning.criterion,
                tuning.edge,
                tuning.note,
                tuning.curve.lams,
                tuning.curve.scores,
                tuning.curve.edf,
            ],
        },
    }


def save_online(
    path: File,
    model: Definition,
    sample: Sample,
    formula: Formula | None,
    state: OnlineState,
    penalty: Penalty,
    log: np.ndarray,
) -> None:
    content = {
        "kind": "online",
        **_model(model, sample, formula),
        "appended": len(sample.endog) - len(model.sample.endog),
        "penalty": penalty,
        "state": {spec.name: getattr(state, spec.name) for spec in fields(state)},
        "log": log,
    }
    _write(path, content)


def _model(
    model: Definition, sample: Sample, formula: Formula | None
) -> dict[str, object]:
    layout = model.design.layout
    return {
        "data": {
            "endog": sample.endog,
            "exog": sample.exog,
            "index": sample.calendar.index,
            "step": sample.calendar.step,
            "columns": sample.columns,
            "exog_columns": sample.exog_columns,
            "requested_transforms": list(sample.requests),
            "transforms": [each.name for each in sample.transforms],
            "missing": sample.missing,
            "labelled": sample.labelled,
            "exog_named": sample.exog_named,
            "came_sorted": sample.came_sorted,
        },
        "model": {
            "lags": list(layout.lags),
            "exog_lags": list(layout.exog_lags),
            "trend": layout.trend,
            "seasonal": as_argument(layout.cycles),
            "moving_mean": model.spec.moving_mean,
            "exclude": {name: list(xs) for name, xs in model.spec.exclude.items()},
            "dormant": list(model.spec.dormant),
        },
        "formula": formula
        and {
            "text": formula.text,
            "data": formula.data,
            "learnt_rows": len(formula.learnt),
            "constants": {k: v for k, v in formula.namespace.items() if _is_savable(v)},
            "numpy": [
                k
                for k, v in formula.namespace.items()
                if isinstance(v, ModuleType) and v is np
            ],
        },
    }


def _is_savable(value: object) -> bool:
    try:
        encode(value, [])
    except UnsavableError:
        return False
    return True


def _write(path: File, content: dict[str, object]) -> None:
    arrays: list[np.ndarray] = []
    write_archive(path, encode(content, arrays), arrays)
