"""From a file back to results. Nothing is fitted, and no code from it is run."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import patsy

from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.calendar import Calendar
from varx_ridge.data.formula import Formula
from varx_ridge.data.formula_safety import unsafe_part
from varx_ridge.data.sample import Sample
from varx_ridge.errors import FileFormatError, TooLargeError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.online import OnlineState
from varx_ridge.estimation.tuning import Curve, Tuning
from varx_ridge.estimation.weighting import Weighting
from varx_ridge.models.base import Specification, VARXModel
from varx_ridge.models.lasso import LassoVARX
from varx_ridge.models.lasso_results import LassoVARXResults
from varx_ridge.models.online import OnlineLasso, OnlineLassoVARX
from varx_ridge.models.ridge import RidgeVARX
from varx_ridge.models.ridge_results import RidgeVARXResults
from varx_ridge.models.storage.archive import read_archive
from varx_ridge.models.storage.migrations import migrated
from varx_ridge.models.storage.values import decode
from varx_ridge.solvers.ridge import Shrinkage

_MODELS: dict[str, type[VARXModel]] = {
    "ridge": RidgeVARX,
    "lasso": LassoVARX,
    "online": OnlineLassoVARX,
}
_RESULTS = {"ridge": RidgeVARXResults, "lasso": LassoVARXResults}


def load(path: str | os.PathLike[str], *, trusted: bool = False) -> Any:
    """Load what ``results.save`` or an online lasso's ``save`` wrote.

    Parameters
    ----------
    path : str or Path
    trusted : bool
        A formula is code. One that calls anything beyond a fixed list of safe
        functions is refused unless this is set; its functions are then looked up
        where `load` is called. Set it only for files whose source you trust.
    """
    path = Path(path)
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    caller = patsy.EvalEnvironment.capture(1).namespace if trusted else None
    try:
        version, content, arrays = read_archive(path)
        return _rebuild(migrated(decode(content, arrays), version), caller)
    except (FileFormatError, TooLargeError, PermissionError):
        raise
    except Exception as error:  # damage can trip any step, with any exception
        raise FileFormatError(
            f"{path} is damaged, or was not saved by varx_ridge: {error!r}"
        ) from None


def _rebuild(content: dict[str, Any], caller: Any) -> Any:
    sample, kind, appended = (
        _sample(content["data"]),
        content["kind"],
        content["appended"],
    )
    formula = content["formula"] and _formula(content["formula"], caller)
    spec = Specification(**content["model"])
    fitted_rows = sample[: len(sample.endog) - appended]
    start = _MODELS[kind]._assemble(fitted_rows, spec, formula, is_window=True)
    size, neqs = start._design.excluded.shape
    if kind == "online":
        assert isinstance(start, OnlineLassoVARX)
        online = OnlineLasso(
            start,
            sample,
            formula,
            _state(content["state"], size, neqs),
            content["penalty"],
        )
        online._log.append(_shaped(content["log"], len(content["log"]), 1 + 2 * neqs))
        return online
    estimate = _estimate(content["estimate"], start)
    model = (
        _MODELS[kind]._assemble(sample, spec, formula, is_window=True)
        if appended
        else start
    )
    fitted = Fitted(
        sample, estimate, content["cov_type"], content["cov_kwds"], formula, appended
    )
    return _RESULTS[kind](model, fitted, content["options"])


def _sample(data: dict[str, Any]) -> Sample:
    rows = len(data["index"])
    return Sample(
        _shaped(data["endog"], rows, len(data["columns"])),
        _shaped(data["exog"], rows, len(data["exog_columns"])),
        Calendar(data["index"], data["step"]),
        data["columns"],
        data["exog_columns"],
        tuple(data["requested_transforms"]),
        data["missing"],
        data["labelled"],
        data["exog_named"],
        data["came_sorted"],
        tuple(data["transforms"]),
    )


def _formula(saved: dict[str, Any], caller: Any) -> Formula:
    names = saved["constants"] | dict.fromkeys(saved["numpy"], np)
    if caller is None:
        plain = [k for k, v in saved["constants"].items() if isinstance(v, int | float)]
        part = unsafe_part(
            saved["text"],
            {*saved["data"].columns, *plain} - set(saved["numpy"]),
            saved["numpy"],
        )
        if part is not None:
            raise FileFormatError(
                f"The saved formula uses {part!r}, which is not on the list of safe "
                "functions. If you trust the file, call load(path, trusted=True)."
            )
    else:
        names = patsy.EvalEnvironment([names, caller]).namespace
    return Formula(saved["text"], saved["data"], names, saved["learnt_rows"])


def _estimate(saved: dict[str, Any], model: VARXModel) -> Estimate:
    shape, rows = model._design.excluded.shape, len(model._design.y)
    design = replace(model._design, excluded=_shaped(saved["excluded"], *shape))
    shrinkage = None
    if saved["strength"] is not None:
        shrinkage = Shrinkage(
            _shaped(saved["strength"], *shape),
            _shaped(saved["center"], *shape),
            design.layout.own,
        )
    weighting, tuning = Weighting(*saved["weights"]), saved["tuning"]
    if weighting.rows is not None:
        _shaped(weighting.rows, rows)
    return Estimate(
        design,
        _shaped(saved["params"], *shape),
        saved["lam"],
        saved["penalty"],
        shrinkage,
        weighting,
        tuning and Tuning(tuning[0], tuning[1], tuning[2], Curve(*tuning[3:])),
        _shaped(saved["edf"], shape[1]),
        saved["solver"],
        saved["sigma_shrinkage"],
    )


def _state(saved: dict[str, Any], size: int, neqs: int) -> OnlineState:
    """Compiled code checks no bounds, so every shape and index is checked here."""
    state = OnlineState(**saved)
    grid = len(state.grid)
    shapes = {
        "x_mean x_scale": (size,),
        "y_mean y_scale total lam": (neqs,),
        "center": (size, neqs),
        "l1 cross coefs": (neqs, size),
        "gram": (size, size),
        "grid_coefs": (neqs, grid, size),
        "squares": (len(state.squares), grid, neqs),
    }
    for names, shape in shapes.items():
        for name in names.split():
            setattr(
                state,
                name,
                np.ascontiguousarray(_shaped(getattr(state, name), *shape), float),
            )
    for k in range(neqs):
        state.active[k] = np.arange(size)[state.active[k]]
        _shaped(state.inverses[k], len(state.active[k]), len(state.active[k]))
    return state


def _shaped(array: np.ndarray, *shape: int) -> np.ndarray:
    if array.shape != shape:
        raise ValueError(f"an array has shape {array.shape}, not {shape}")
    return array
