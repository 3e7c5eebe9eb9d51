"""From results to the content of a file. The keys here are the format's."""

import os
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from varx_ridge._checks import as_list
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.formula import Formula
from varx_ridge.data.frames import series_name
from varx_ridge.data.sample import Sample
from varx_ridge.estimation.online import OnlineState
from varx_ridge.estimation.penalties import Penalty
from varx_ridge.models.base import VARXModel
from varx_ridge.models.storage.archive import write_archive
from varx_ridge.models.storage.values import UnsavableError, encode

STATE_FIELDS = (
    "rule rate x_mean x_scale y_mean y_scale center l1 gram cross total lam coefs "
    "grid grid_coefs squares active inverses"
).split()
UNSAVED_SPLITTER = "a scikit-learn splitter, which was not saved"


def save_results(
    path: str | os.PathLike[str],
    model: VARXModel,
    fitted: Fitted,
    options: dict[str, Any],
) -> None:
    estimate = fitted.estimate
    shrinkage, tuning, weighting = (
        estimate.shrinkage,
        estimate.tuning,
        estimate.weighting,
    )
    options = {
        key: value
        for key, value in options.items()
        if key not in ("n_jobs", "progress")
    }
    if not _is_savable(options["lam"]):
        options["lam"] = UNSAVED_SPLITTER
    content = {
        "kind": "lasso" if shrinkage is None else "ridge",
        **_model(model, fitted.sample, fitted.formula),
        "appended": fitted.appended,
        "options": options,
        "cov_type": fitted.cov_type,
        "cov_kwds": dict(fitted.cov_kwds),
        "estimate": {
            "params": estimate.params,
            "excluded": estimate.design.excluded,
            "lam": estimate.lam,
            "penalty": estimate.penalty,
            "edf": estimate.edf,
            "solver": estimate.form,
            "sigma_shrinkage": estimate.sigma_shrinkage,
            "strength": shrinkage and shrinkage.strength,
            "center": shrinkage and shrinkage.center,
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
    _write(path, content)


def save_online(
    path: str | os.PathLike[str],
    model: VARXModel,
    sample: Sample,
    formula: Formula | None,
    state: OnlineState,
    penalty: Penalty,
    log: np.ndarray,
) -> None:
    content = {
        "kind": "online",
        **_model(model, sample, formula),
        "appended": len(sample.endog) - model.n_totobs,
        "penalty": penalty,
        "state": {name: getattr(state, name) for name in STATE_FIELDS},
        "log": log,
    }
    _write(path, content)


def _model(model: VARXModel, sample: Sample, formula: Formula | None) -> dict[str, Any]:
    layout = model._design.layout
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
            "seasonal": layout.period or False,
            "moving_mean": model._spec.moving_mean,
            "exclude": {
                series_name(name): [series_name(each) for each in as_list(regressors)]
                for name, regressors in (model._spec.exclude or {}).items()
            },
            "dormant": list(model._spec.dormant),
        },
        "formula": formula
        and {
            "text": formula.text,
            "data": formula.data,
            "learnt_rows": formula.learnt_rows,
            "constants": {k: v for k, v in formula.namespace.items() if _is_savable(v)},
            "numpy": [
                k
                for k, v in formula.namespace.items()
                if isinstance(v, ModuleType) and v is np
            ],
        },
    }


def _is_savable(value: Any) -> bool:
    try:
        encode(value, [])
    except UnsavableError:
        return False
    return True


def _write(path: str | os.PathLike[str], content: dict[str, Any]) -> None:
    arrays: list[np.ndarray] = []
    write_archive(Path(path), encode(content, arrays), arrays)
