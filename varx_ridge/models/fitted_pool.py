"""What `AutoVARX.fit` finds: decisions and ridge fits, for each frequency."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from varx_ridge._checks import integer
from varx_ridge._parallel import run_tasks
from varx_ridge._types import Names
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.forecasting.bridge import Bridge
from varx_ridge.analysis.forecasting.conditional import (
    ConditionalForecast,
    ForecastRequest,
)
from varx_ridge.analysis.forecasting.policy import PolicyScenario
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.analysis.structural.policy import policy_of
from varx_ridge.analysis.structural.schemes.choice import Scheme
from varx_ridge.analysis.system import System
from varx_ridge.data.decisions import (
    Decisions,
    PoolOptions,
    decide,
    for_bridging,
    logs_of_aggregates,
)
from varx_ridge.data.mixed import adjective
from varx_ridge.data.mixed_conditions import split_conditions
from varx_ridge.data.properties.steps import exactly_determined
from varx_ridge.data.sample import Sample
from varx_ridge.data.specification import require_coefficients
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import (
    InputError,
    advising_a_pool,
    holding_warnings,
    option,
    warn,
)
from varx_ridge.models.definition import Definition
from varx_ridge.models.members import fit_for_inference, fit_member, member_tasks
from varx_ridge.models.pool_data import PoolData, changes_of_base
from varx_ridge.models.ridge import RidgeVARXResults
from varx_ridge.models.storage.old_volatility import OldShocks
from varx_ridge.models.storage.saving import PoolRecord

Member = RidgeVARXResults[pd.DataFrame, pd.Series]


@dataclass(eq=False)
class FittedPool:
    """With two frequencies this is the slower pool, and it holds the faster."""

    data: PoolData
    options: PoolOptions
    decided: Decisions
    own: dict[str, Member]
    faster: FittedPool | None = None
    original: FittedPool | None = None  # as fitted, if `data` are another vintage
    systems: list[System] = field(init=False)

    def __post_init__(self) -> None:
        self.systems = []
        for kind in self.decided.kinds:
            sample = self.decided.sample_for(kind, self.data.definition.sample)
            fits = [self.own[name].record.fitted for name in self.decided.fits(kind)]
            fits = [_on_vintage(x, sample) for x in fits] if self.original else fits
            self.systems.append(System(fits, sample))

    @property
    def members(self) -> dict[str, Member]:
        if self.faster is None:
            return dict(self.own)
        kind = adjective(self.data.samples[0])
        return self.own | {f"{kind} {name}": x for name, x in self.faster.own.items()}

    @property
    def record(self) -> PoolRecord:
        members = {name: each.record for name, each in self.own.items()}
        faster = self.faster.record if self.faster else None
        return PoolRecord(self.data, self.options, self.decided, members, faster)

    def on(self, data: PoolData) -> FittedPool:
        """The same parameters on another vintage."""
        faster = None
        if self.faster and data.faster:
            faster = self.faster.on(PoolData(data.faster))
        original = self.original or self
        with advising_a_pool():
            return replace(self, data=data, faster=faster, original=original)

    def in_units_of(self, data: PoolData) -> FittedPool:
        """The same model, where logged series have a new base year or other units.

        The fit does not depend on units, so on rescaled data only constants change.
        """
        sample, fitted = self.systems[0].sample, self.original or self
        pairs = zip(sample.names, sample.endog_transforms, strict=True)
        logged = [name for name, x in pairs if x.in_logs and not x.shift]
        if factors := changes_of_base(fitted.data, data, logged):
            with holding_warnings():  # those of the fit were given then
                fitted = fitted.refitted(fitted.data.scaled(factors))
        if self.original is None:
            return fitted
        return fitted.on(self.data.scaled(changes_of_base(self.data, data, logged)))

    def moved_on(self, data: PoolData) -> FittedPool:
        """The same parameters with later rows, which the members take too."""
        if self.faster or self.original:
            return self.on(data)
        with advising_a_pool():
            own = {k: _moved_on(x, data.definition) for k, x in self.own.items()}
        return replace(self, data=data, own=own)

    def refitted(self, data: PoolData) -> FittedPool:
        """New coefficients, under the same decisions and penalties."""
        faster = None
        if self.faster and data.faster:
            faster = self.faster.refitted(PoolData(data.faster))
        try:
            return _fit(data, self.options, self.decided, faster, 1, False, self.own)
        except InputError:  # a new value is out of their reach, as zero is of logs
            return fit_pool(data, self.options, 1, False)

    def source(self, request: ForecastRequest, is_fast: bool = False) -> Pool | Bridge:
        """The forecast by the slower period, or that of the faster series by theirs."""
        if self.faster is None:
            return self.forecast(request)
        (fast, slow), nesting = self.data.samples, self.data.nesting
        steps = integer(request.steps, "steps", 1)
        # The faster periods from their data's end to that of the slower sample.
        gap = len(slow.endog) * nesting.ratio - nesting.offset - len(fast.endog)
        periods = max(-((gap - steps) // nesting.ratio), 1) if is_fast else steps
        lengths = gap + periods * nesting.ratio, periods
        parts = split_conditions(request.given, request.given_sd, fast, slow)
        months, quarters = (
            replace(request, steps=length, given=given, given_sd=sd)
            for length, (given, sd) in zip(lengths, parts, strict=True)
        )
        bridge = partial(
            Bridge,
            slow=lambda bridged: self.forecast(replace(quarters, bridged=bridged)),
            nesting=nesting,
            neqs=len(slow.names),
            is_persistent=[each.yes for each in self.faster.decided.difference],
            fast_steps=steps if is_fast else None,
        )
        first = bridge(self.faster.forecast(months))
        if (implied := first.implied_values()) is None:
            return first
        return bridge(self.faster.forecast(replace(months, bridged=implied)))

    def policy_scenario(
        self, request: ForecastRequest, shocks: Names, scheme: Scheme | None
    ) -> PolicyScenario:
        if self.faster is not None:
            raise InputError(
                "Structural shocks belong to one frequency, so a policy scenario needs "
                "a model of the high- or of the low-frequency series alone."
            )
        with holding_warnings():  # the baseline gives the same
            conditioned = self.forecast(request)
        with advising_a_pool():
            fitted = self._for_inference
            policy = policy_of(fitted, shocks, scheme)
        assert policy is not None
        estimate, (first, last) = (
            fitted.estimate,
            map(date_label, fitted.dates[[0, -1]]),
        )
        lags = len(estimate.layout.lags)
        origin = (
            f"a VAR of the levels with {lags} lag{'s' * (lags != 1)}, fitted for "
            f"inference to {first} to {last}"
        ) + " with outliers weighted down" * bool(estimate.weighting.robust)
        baseline = self.forecast(request.baseline())
        return PolicyScenario(baseline, conditioned, policy, origin)

    @cached_property
    def _for_inference(self) -> Fitted:
        return fit_for_inference(self.data.definition, self.decided).record.fitted

    def forecast(self, request: ForecastRequest) -> Pool:
        """That of this frequency's members alone."""
        if not self.decided.groups:  # only a pool from an older file has none
            request = replace(request, volatile_shocks=OldShocks)
        with advising_a_pool(), holding_warnings() as caught:
            members = [ConditionalForecast(system, request) for system in self.systems]
        _refuse_given_deterministic(members[0])
        for category, message in dict.fromkeys(caught):
            warn(message, category)
        return Pool(members, self.decided.bounds)


def require_room(neqs: int, lags: int = 1) -> None:
    """Two members, each with its penalties, its prior means and a search."""
    require_coefficients(16.0 * lags * neqs**2, neqs)


def fit_pool(
    data: PoolData, options: PoolOptions, n_jobs: int | None, progress: bool | None
) -> FittedPool:
    faster, logs = None, {}
    if data.faster is not None:
        sample, own = data.faster.sample, replace(options, lags=None)
        decided = for_bridging(decide(sample, own))
        faster = _fit(PoolData(data.faster), own, decided, None, n_jobs, progress)
        logs = logs_of_aggregates(decided.logs(sample.names), data.aggregation)
    decided = decide(data.definition.sample, options, logs)
    return _fit(data, options, decided, faster, n_jobs, progress)


def _fit(
    data: PoolData,
    options: PoolOptions,
    decided: Decisions,
    faster: FittedPool | None,
    n_jobs: int | None,
    progress: bool | None,
    like: Mapping[str, Member] = {},
) -> FittedPool:
    """Members that are in `like` keep its penalties."""
    require_room(len(data.definition.sample.names), len(decided.lags))
    with advising_a_pool():
        tasks = member_tasks(data.definition, options, decided)
    tuned = {name: (fit.lam, fit.penalty) for name, fit in like.items()}
    tasks = [replace(task, tuned=tuned.get(task.name)) for task in tasks]
    done = list(run_tasks(fit_member, None, tasks, n_jobs, progress, "Members"))
    first_of_each = dict(x for _, caught in done[::-1] for x in caught)
    for category, message in first_of_each.items():
        warn(message, category)
    members = {task.name: fit for task, (fit, _) in zip(tasks, done, strict=True)}
    return FittedPool(data, options, decided, members, faster)


def _refuse_given_deterministic(member: ConditionalForecast) -> None:
    """A deterministic series has no variance, so another path takes infinite shocks."""
    sample, given_rows = member.sample, slice(-member.future.steps, None)
    ahead = np.where(member.is_bridged, np.nan, member.future.given)[given_rows]
    given = np.flatnonzero(~np.isnan(ahead).all(axis=0))
    if len(given) and (exact := exactly_determined(sample.endog[:, given])):
        raise InputError(
            f"The past of {sample.names[given[exact[0]]]} determines it exactly, so "
            "the model cannot say what another path would do. Leave it out of "
            f"{option('given')}."
        )


def _on_vintage(fit: Fitted, whole: Sample) -> Fitted:
    own = whole.reordered([whole.names.index(name) for name in fit.names])
    return replace(fit, sample=own, original=fit)


def _moved_on(member: Member, longer: Definition) -> Member:
    """The member with the pool's later rows of its own series."""
    own, whole = member.model.definition, longer.sample
    places = [whole.names.index(name) for name in own.sample.names]
    sample = replace(whole.reordered(places), requests=own.sample.requests)
    sample = replace(sample, decided=own.sample.decided)
    return member.moved_to(own.of(sample, own.spec, longer.formula, is_window=True))
