"""A policy's effect on a forecast that has no structural shocks of its own."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from varx_ridge._types import Array
from varx_ridge.analysis.forecasting.conditional import policy_warnings
from varx_ridge.analysis.forecasting.measures import Measure
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.data.transforms import Transform, by_series
from varx_ridge.errors import InputError, ScenarioWarning, argument, option, warn
from varx_ridge.inference.forecasting.policy import Policy, PolicyEffects


class PolicyScenario(Measure):
    """Each path b of the baseline, plus the responses to the least policy shocks that
    take it to the given values g: b + L L_g^+ (g - b_g), in logs where there are any.

    Were b drawn from the VAR of the responses L, this would be its own policy scenario.
    `conditioned` only says what is given, and `origin` where the responses come from.
    """

    def __init__(
        self, baseline: Pool, conditioned: Pool, policy: Policy, origin: str
    ) -> None:
        super().__init__(baseline)
        steps, self._baseline = baseline.steps, baseline
        _require_future_path(baseline, conditioned)
        self._given, self._transforms = conditioned.given[-steps:], baseline.transforms
        self._magnitudes = conditioned.magnitudes()
        is_fixed = ~np.isnan(self._given)
        self._estimate = PolicyEffects.of(policy, is_fixed, is_drawn=False)
        self._drawn = self._estimate
        if baseline.has_estimation_error:
            self._drawn = PolicyEffects.of(policy, is_fixed, is_drawn=True)
        self.has_variance = not baseline.has_estimation_error
        self._given_sd = conditioned.given_level_sd[-steps:]

        self.past = baseline.past
        self.mean = self._met(baseline.mean[None], self._given, self._estimate)[0]
        shocks = self._estimate.shocks(self._miss(baseline.mean[None], self._given))
        dates = baseline.calendar.index[-steps:]
        self.shocks = pd.DataFrame(shocks[0], dates, policy.names)
        warnings = policy_warnings(self.shocks, is_fixed.sum(), self._drawn.growth)
        for message in warnings:
            warn(message, ScenarioWarning)
        self.notes = {
            "conditions": conditioned.conditions_note(policy),
            "policy": f"This is the baseline plus the policy's effect in {origin}.",
            **{f"warning {j}": x for j, x in enumerate(warnings)},
            **baseline.notes,
        }

    def magnitudes(self) -> Array:
        return self._magnitudes

    def from_paths(self, paths: Iterator[Array]) -> Array:
        drawn, given = self.source.from_paths(paths), self._given
        if np.any(self._given_sd > 0):
            # Seeded by the baseline's draws, so that scenarios pair up.
            rng = np.random.default_rng(np.frombuffer(drawn[0].tobytes(), np.uint32))
            noise = rng.standard_normal((len(drawn), *given.shape)) * self._given_sd
            given = by_series(
                Transform.moved, self._transforms, given + 0 * noise, noise
            )
        return self._met(drawn, given, self._drawn)

    def _miss(self, paths: Array, given: Array) -> Array:
        ahead = paths[:, -self.steps :]
        given = np.broadcast_to(given, ahead.shape)
        return by_series(Transform.distance, self._transforms, ahead, given)

    def _met(self, paths: Array, given: Array, effects: PolicyEffects) -> Array:
        moves, rows = effects.moves(self._miss(paths, given)), slice(-self.steps, None)
        ahead = by_series(Transform.moved, self._transforms, paths[:, rows], moves)
        limits = np.array([self._baseline.limits(k) for k in range(ahead.shape[-1])])
        found = paths.copy()
        found[:, rows] = np.where(np.isnan(given), ahead.clip(*limits.T), given)
        return found


def _require_future_path(baseline: Pool, conditioned: Pool) -> None:
    steps, given = baseline.steps, option("given")
    if conditioned.is_given[:-steps].any():
        raise InputError(
            f"A policy starts after the data, at {baseline.calendar.label(-steps)}. "
            f"Put earlier values in the data, and not in {given}."
        )
    if not conditioned.is_given.any():
        raise InputError(
            f"{argument('shocks')} needs a path for them to meet, in {given}."
        )
    if not conditioned.calendar.index.equals(baseline.calendar.index):
        raise InputError(
            f"The dates in {given} skip some of the baseline's. Give a list instead."
        )
