"""From a file back to results. Nothing is fitted, and no code from it is run."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import patsy

from varx_ridge._types import File
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.advice import Advice
from varx_ridge.data.calendar import Calendar
from varx_ridge.data.decisions import Decisions, PoolOptions
from varx_ridge.data.design import Design
from varx_ridge.data.formula import Formula
from varx_ridge.data.formula_safety import unsafe_part
from varx_ridge.data.sample import Sample
from varx_ridge.data.specification import Specification, as_restrictions
from varx_ridge.errors import FileFormatError, TooLargeError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.lasso.fitting import LassoEstimate
from varx_ridge.estimation.lasso.online import OnlineState
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.tuning.record import Curve, Tuning
from varx_ridge.estimation.weights.weighting import Weighting
from varx_ridge.models.auto import AutoVARX
from varx_ridge.models.base import VARXModel
from varx_ridge.models.definition import Definition, PoolDefinition
from varx_ridge.models.lasso import LassoVARX
from varx_ridge.models.online import OnlineLasso, OnlineLassoVARX
from varx_ridge.models.results.auto import AutoVARXResults
from varx_ridge.models.results.lasso import LassoVARXResults
from varx_ridge.models.results.ridge import RidgeVARXResults
from varx_ridge.models.ridge import RidgeVARX
from varx_ridge.models.storage.archive import read_archive, require_binary
from varx_ridge.models.storage.migrations import Content, migrated
from varx_ridge.models.storage.values import decode
from varx_ridge.solvers.ridge import Shrinkage

Saved = AutoVARXResults | RidgeVARXResults | LassoVARXResults | OnlineLasso
_KINDS: dict[str, tuple[type[VARXModel], type[RidgeVARXResults | LassoVARXResults]]] = {
    "ridge": (RidgeVARX, RidgeVARXResults),
    "lasso": (LassoVARX, LassoVARXResults),
}


def load(path: File, *, trusted: bool = False) -> Saved:
    """Load what ``results.save`` or an online lasso's ``save`` wrote.

    Parameters
    ----------
    path : str, Path or binary file
        The file to read.
    trusted : bool, default False
        A formula is code. One that calls anything beyond a fixed list of safe functions
        is refused unless this is set; its functions are then looked up where `load` is
        called. Set it only for files whose source you trust.

    Returns
    -------
    RidgeVARXResults, LassoVARXResults, AutoVARXResults or OnlineLasso
        What was saved, with its data. Nothing is fitted again.

    Examples
    --------
    >>> res.save("fit.varx")
    >>> vr.load("fit.varx").forecast(4).shape
    (4, 3)
    """
    source = Path(path) if isinstance(path, str | os.PathLike) else path
    if not isinstance(source, Path):
        require_binary(source)
    elif not source.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    caller = patsy.EvalEnvironment.capture(1).namespace if trusted else None
    try:
        version, content, arrays = read_archive(source)
        return _rebuild(migrated(decode(content, arrays), version), caller)
    except (FileFormatError, TooLargeError, PermissionError):
        raise
    except Exception as error:  # damage can trip any step, with any exception
        raise FileFormatError(
            f"{path} is damaged, or was not saved by varx_ridge: {error!r}"
        ) from None


def _rebuild(content: Content, caller: Mapping[str, object] | None) -> Saved:
    sample, appended = _sample(content["data"]), content.get("appended", 0)
    formula = content["formula"] and _formula(content["formula"], caller)
    exclude = as_restrictions(content["model"]["exclude"])
    spec = Specification(**content["model"] | {"exclude": exclude})
    defined = PoolDefinition if content["kind"] == "auto" else Definition
    start = defined.of(sample[: len(sample.endog) - appended], spec, formula, True)
    if content["kind"] == "auto":
        return _pool(content, start, caller)
    size, neqs = start.design.excluded.shape
    if content["kind"] == "online":
        state = _state(content["state"], size, neqs)
        log = _shaped(content["log"], len(content["log"]), 1 + 2 * neqs)
        online = OnlineLassoVARX.from_definition(start)
        return OnlineLasso(online, sample, formula, state, content["penalty"], log)
    estimate = _estimate(content["estimate"], start.design)
    now = Definition.of(sample, spec, formula, is_window=True) if appended else start
    share = content["options"].pop("shrink_sigma", 0)
    kind, results = _KINDS[content["kind"]]
    options = kind.default_options.changed(content["options"])
    covariance = {key: content[key] for key in ("cov_type", "cov_kwds")}
    uncertainty = replace(options.uncertainty(estimate), **covariance)
    fitted = Fitted(sample, uncertainty, formula, appended)
    return results(kind.from_definition(now), fitted, options, share)


def _pool(
    content: Content, model: Definition, caller: Mapping[str, object] | None
) -> AutoVARXResults:
    members = {}
    for name, saved in content["members"].items():
        member = _rebuild(saved, caller)
        if not isinstance(member, RidgeVARXResults):
            raise ValueError("a member is not a ridge fit")
        members[name] = member
    decided = content["decisions"]
    advice = {key: [Advice(*x) for x in decided[key]] for key in ("log", "difference")}
    auto = AutoVARX.from_definition(model, PoolOptions(**content["wishes"]))
    return AutoVARXResults(auto, Decisions(**decided | advice), members)


def _sample(data: Content) -> Sample:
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


def _formula(saved: Content, caller: Mapping[str, object] | None) -> Formula:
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


def _estimate(saved: Content, design: Design) -> Estimate:
    shape, rows = design.excluded.shape, len(design.y)
    design = replace(design, excluded=_shaped(saved["excluded"], *shape))
    weighting, tuning = Weighting(*saved["weights"]), saved["tuning"]
    if weighting.rows is not None:
        _shaped(weighting.rows, rows)
    parts = (
        design,
        _shaped(saved["params"], *shape),
        saved["lam"],
        saved["penalty"],
        weighting,
        tuning and Tuning(tuning[0], tuning[1], tuning[2], Curve(*tuning[3:])),
        _shaped(saved["edf"], shape[1]),
        saved["sigma_shrinkage"],
    )
    if saved["strength"] is None:
        return LassoEstimate(*parts)
    strength, center = (_shaped(saved[key], *shape) for key in ("strength", "center"))
    shrinkage = Shrinkage(strength, center, design.layout.own)
    return RidgeEstimate(*parts, shrinkage=shrinkage, form=saved["solver"])


def _state(saved: Content, size: int, neqs: int) -> OnlineState:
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
