"""From a file to the parts of results. Nothing is fitted, and no code in it is run."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import patsy

from varx_ridge._types import File
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.design import Design
from varx_ridge.data.formula import Formula
from varx_ridge.data.formula_safety import unsafe_part
from varx_ridge.data.sample import Sample
from varx_ridge.data.specification import Specification, as_restrictions
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.errors import FileFormatError, TooLargeError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.lasso.fitting import LassoEstimate
from varx_ridge.estimation.lasso.online import OnlineState
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.tuning.record import Curve, Tuning
from varx_ridge.estimation.weights.weighting import Weighting
from varx_ridge.models.definition import Definition, PoolDefinition
from varx_ridge.models.options import LassoOptions, RidgeOptions
from varx_ridge.models.storage.archive import read_archive, require_binary
from varx_ridge.models.storage.migrations import Content, migrated
from varx_ridge.models.storage.saving import FitRecord
from varx_ridge.models.storage.values import decode
from varx_ridge.solvers.ridge import Shrinkage

Built = TypeVar("Built")
Namespace = Mapping[str, object] | None  # the caller's names, if the file is trusted
FIT_OPTIONS = {"ridge": RidgeOptions(), "lasso": LassoOptions()}


def read_saved(path: File, build: Callable[[Content], Built]) -> Built:
    """What `build` makes of a file's content, in today's format."""
    source = Path(path) if isinstance(path, str | os.PathLike) else path
    if not isinstance(source, Path):
        require_binary(source)
    elif not source.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    try:
        version, content, arrays = read_archive(source)
        return build(migrated(decode(content, arrays), version))
    except (FileFormatError, TooLargeError, PermissionError):
        raise
    except Exception as error:  # damage can trip any step, with any exception
        raise FileFormatError(
            f"{path} is damaged, or was not saved by varx_ridge: {error!r}"
        ) from None


def read_model(content: Content, caller: Namespace) -> tuple[Definition, Sample]:
    """The model as it was fitted, and its sample with any rows appended since."""
    sample, appended = _sample(content["data"]), content.get("appended", 0)
    formula = content["formula"] and _formula(content["formula"], caller)
    exclude = as_restrictions(content["model"]["exclude"])
    spec = Specification(**content["model"] | {"exclude": exclude})
    kind = PoolDefinition if content["kind"] == "auto" else Definition
    return kind.of(sample[: len(sample.endog) - appended], spec, formula, True), sample


def read_fit(content: Content, caller: Namespace) -> FitRecord:
    (model, sample), appended = read_model(content, caller), content.get("appended", 0)
    estimate = _estimate(content["estimate"], model.design)
    if appended:
        model = Definition.of(sample, model.spec, model.formula, is_window=True)
    share = content["options"].pop("shrink_sigma", 0)
    options = FIT_OPTIONS[content["kind"]].changed(content["options"])
    covariance = {key: content[key] for key in ("cov_type", "cov_kwds")}
    uncertainty = replace(options.uncertainty(estimate), **covariance)
    fitted = Fitted(sample, uncertainty, model.formula, appended)
    return FitRecord(model, fitted, options, share)


def _sample(data: Content) -> Sample:
    rows = len(data["index"])
    return Sample(
        shaped(data["endog"], rows, len(data["columns"])),
        shaped(data["exog"], rows, len(data["exog_columns"])),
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


def _formula(saved: Content, caller: Namespace) -> Formula:
    names = saved["constants"] | dict.fromkeys(saved["numpy"], np)
    if caller is None:
        plain = [k for k, v in saved["constants"].items() if isinstance(v, int | float)]
        variables = {*saved["data"].columns, *plain} - set(saved["numpy"])
        part = unsafe_part(saved["text"], variables, saved["numpy"])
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
    design = replace(design, excluded=shaped(saved["excluded"], *shape))
    weighting, tuning = Weighting(*saved["weights"]), saved["tuning"]
    if weighting.rows is not None:
        shaped(weighting.rows, rows)
    parts = (
        design,
        shaped(saved["params"], *shape),
        saved["lam"],
        saved["penalty"],
        weighting,
        tuning and Tuning(tuning[0], tuning[1], tuning[2], Curve(*tuning[3:])),
        shaped(saved["edf"], shape[1]),
        saved["sigma_shrinkage"],
    )
    if saved["strength"] is None:
        return LassoEstimate(*parts)
    strength, center = (shaped(saved[key], *shape) for key in ("strength", "center"))
    shrinkage = Shrinkage(strength, center, design.layout.own)
    return RidgeEstimate(*parts, shrinkage=shrinkage, form=saved["solver"])


def read_online_state(saved: Content, size: int, neqs: int) -> OnlineState:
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
            values = shaped(getattr(state, name), *shape)
            setattr(state, name, np.ascontiguousarray(values, float))
    for k in range(neqs):
        state.active[k] = np.arange(size)[state.active[k]]
        shaped(state.inverses[k], len(state.active[k]), len(state.active[k]))
    return state


def shaped(array: np.ndarray, *shape: int) -> np.ndarray:
    if array.shape != shape:
        raise ValueError(f"an array has shape {array.shape}, not {shape}")
    return array
