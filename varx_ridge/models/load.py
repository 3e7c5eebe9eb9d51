"""`load`: results of any kind, from a saved file."""

from functools import partial

import patsy

from varx_ridge._types import File
from varx_ridge.data.decisions import Decisions, PoolOptions
from varx_ridge.data.properties.advice import Advice
from varx_ridge.models.auto import AutoVARXResults
from varx_ridge.models.definition import Definition
from varx_ridge.models.fitted_pool import FittedPool, Member
from varx_ridge.models.lasso import LassoVARXResults
from varx_ridge.models.online import OnlineLasso, OnlineLassoVARX
from varx_ridge.models.pool_data import PoolData
from varx_ridge.models.ridge import RidgeVARXResults
from varx_ridge.models.storage.loading import (
    Namespace,
    read_fit,
    read_model,
    read_online_state,
    read_saved,
    shaped,
)
from varx_ridge.models.storage.migrations import Content

Saved = AutoVARXResults | RidgeVARXResults | LassoVARXResults | OnlineLasso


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
    caller = patsy.EvalEnvironment.capture(1).namespace if trusted else None
    return read_saved(path, partial(_rebuild, caller=caller))


def _rebuild(content: Content, caller: Namespace) -> Saved:
    if content["kind"] == "ridge":
        return RidgeVARXResults.from_record(read_fit(content, caller))
    if content["kind"] == "lasso":
        return LassoVARXResults.from_record(read_fit(content, caller))
    model, sample = read_model(content, caller)
    if content["kind"] == "auto":
        return AutoVARXResults(_pool(content, model, caller))
    size, neqs = model.design.excluded.shape
    state = read_online_state(content["state"], size, neqs)
    log = shaped(content["log"], len(content["log"]), 1 + 2 * neqs)
    online = OnlineLassoVARX.from_definition(model)
    return OnlineLasso(online, sample, model.formula, state, content["penalty"], log)


def _pool(content: Content, model: Definition, caller: Namespace) -> FittedPool:
    members: dict[str, Member] = {}
    for name, saved in content["members"].items():
        member = _rebuild(saved, caller)
        if not isinstance(member, RidgeVARXResults):
            raise ValueError("a member is not a ridge fit")
        members[name] = member
    decided = content["decisions"]
    advice = {key: [Advice(*x) for x in decided[key]] for key in ("log", "difference")}
    faster = None
    if saved := content.get("faster"):
        faster = _pool(saved, read_model(saved, caller)[0], caller)
    how, notes = content.get("aggregation", {}), tuple(content.get("notes", ()))
    data = PoolData(model, faster.data.definition if faster else None, how, notes)
    options = PoolOptions(**content["wishes"])
    pool = FittedPool(data, options, Decisions(**decided | advice), members, faster)
    if not (vintage := content.get("vintage")):
        return pool
    slow, *fast = (read_model(x | {"kind": "auto"}, caller)[0] for x in vintage)
    return pool.on(PoolData(slow, next(iter(fast), None), how, notes))
