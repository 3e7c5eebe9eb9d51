"""Forecast paths given some future values, and the size of their errors.

Errors are measured in each series' *level* (see `Transform`), where they are linear
in the future innovations, or very nearly so.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from varx_ridge import process
from varx_ridge._checks import require_memory
from varx_ridge._parallel import batches
from varx_ridge._types import Array, Indices, Mask
from varx_ridge.data.transforms import Transform, by_series
from varx_ridge.errors import InputError, advice
from varx_ridge.inference.draws import singular_sigma
from varx_ridge.inference.forecasting.errors import (
    ForecastErrors,
    quadratic,
    require_interval_memory,
)
from varx_ridge.inference.forecasting.policy import (
    NO_EFFECT,
    OUT_OF_REACH,
    shock_growth,
)


@dataclass(frozen=True, eq=False)
class FuturePath:
    """The next h periods of a process with known coefficients."""

    coefs: Array
    sigma: Array
    drive: Array  # (h, K): what exog and deterministic terms contribute
    history: Array  # transformed rows up to the origin
    original_history: Array
    transforms: list[Transform]
    given: Array  # (h, K) in original units, NaN where free
    given_sd: Array  # (h, K) in original units, 0 where a value is certain
    scales: Array  # (h, K): the innovations' expected size, as multiples of sigma's
    policy_impact: Array | None = None  # (K, s): of the only shocks that may adjust
    ragged: int = 0  # the first rows, which are past: any shock may explain those
    solved: tuple[Array, Array] | None = None  # `_conditions`, if they are known

    @property
    def transformed(self) -> Array:
        """The expected path (h, K), given the conditions."""
        return self._expected[0]

    @property
    def innovations(self) -> Array:
        """The expected innovations (h, K) along it."""
        return self._expected[1]

    @cached_property
    def _expected(self) -> tuple[Array, Array]:
        """The path under the least innovations that meet the conditions.

        Those are S L' (L S L')^-1 times what the free path misses them by, where L has
        the conditions' loadings on the innovations, and S is their covariance (Waggoner
        and Zha 1999).
        """
        path = process.forecast(self.coefs, self.drive, self.history)
        fixed = ~np.isnan(self.given.T)
        if not fixed.any():
            return path, np.zeros_like(path)
        compounds = np.array([each.base == "growth" for each in self.transforms])
        shocks = np.zeros(self.drive.size)
        # One step is exact unless a condition is on a compounded growth rate.
        for _ in range(30):
            loadings, gain = self._conditions(path)
            values = self.restore(path)
            miss = self.levels(self.given) - self.levels(values)
            # A ratio has the slope of a difference of logs, and keeps the sign.
            miss[:, compounds] = self.given[:, compounds] / values[:, compounds] - 1
            miss = miss.T[fixed]
            shocks, previous = (miss + loadings @ shocks) @ gain, shocks
            drive = self.drive + shocks.reshape(self.drive.shape)
            path = process.forecast(self.coefs, drive, self.history)
            if not compounds.any() or np.allclose(shocks, previous, rtol=1e-10, atol=0):
                break
        return path, shocks.reshape(path.shape)

    @cached_property
    def original(self) -> Array:
        return np.where(
            np.isnan(self.given), self.restore(self.transformed), self.given
        )

    def restore(self, paths: Array) -> Array:
        """Transformed paths (..., h, K) in the original units."""
        if all(each.name == "none" for each in self.transforms):
            return paths
        columns = [
            each.restore(paths[..., k], self.original_history[:, k])
            for k, each in enumerate(self.transforms)
        ]
        return np.stack(columns, axis=-1)

    def deviations(
        self,
        shocks: Array,
        shifts: Array | None,
        policy_impact: Array | None = None,
    ) -> Array:
        """How paths (n, h, K) leave the expected one under `shocks` (h, K, n).

        Each gives up the part of its shocks that would move a given value, which
        makes Gaussian shocks into draws from the conditional law. `shifts` (h, K, n)
        move the conditions, in their levels. Other `policy_impact` (R, K, s)
        take the place of the path's own, in turn.
        """
        fixed = ~np.isnan(self.given.T)
        if fixed.any():
            loadings, gain = self._conditions_on_path
            moved = loadings @ shocks.reshape(self.drive.size, -1)
            if shifts is not None:
                moved -= shifts.swapaxes(0, 1)[fixed]
            offset = gain.T @ moved
            if policy_impact is not None:
                needed = loadings @ self.innovations.ravel()
                owner = np.arange(moved.shape[1]) % len(policy_impact)
                for j, impact in enumerate(policy_impact[: len(owner)]):
                    other, own = self._gain(loadings, impact), owner == j
                    offset[:, own] = other.T @ moved[:, own]
                    offset[:, own] += (needed @ (gain - other))[:, None]
            shocks = shocks - offset.reshape(shocks.shape)
        return process.propagate(self.coefs, shocks).transpose(2, 0, 1)

    def shock_growth(self, policy_impact: Array) -> float:
        loadings = self._conditions_on_path[0]
        gain = self._gain(loadings, policy_impact).reshape(-1, *self.drive.shape)
        sizes = np.abs(gain / np.sqrt(self.sigma.diagonal())).max(axis=2)
        dates = np.nonzero(~np.isnan(self.given.T))[1]
        is_ahead = dates >= self.ragged
        return float(shock_growth(sizes[is_ahead], dates[is_ahead]))

    @property
    def is_certain(self) -> Mask:
        return np.asarray(~np.isnan(self.given) & (self.given_sd == 0))

    def level_variances(self, errors: Sequence[ForecastErrors] = ()) -> Array:
        """Variances (h, K) of the errors in the levels."""
        steps, neqs = self.drive.shape
        conditioned = not np.isnan(self.given).all()
        if conditioned:
            conditions, gain = self._conditions_on_path
        variances = np.zeros((neqs, steps))
        for part in batches(neqs, steps**2 * neqs):
            series = np.arange(neqs)[part]
            loadings = self._loadings(series, self.transformed).reshape(-1, steps, neqs)
            found: Array | float = 0.0
            if conditioned:
                flat = loadings.reshape(len(loadings), -1)
                slopes = flat @ gain.T
                found = slopes**2 @ self.given_level_sd.T[~np.isnan(self.given.T)] ** 2
                loadings = (flat - slopes @ conditions).reshape(loadings.shape)
            found = found + quadratic(loadings * self.scales, self.sigma)
            for error in errors:
                found = found + error.variances(loadings)
            variances[series] = np.reshape(found, (-1, steps))
        return np.where(self.is_certain, 0.0, np.maximum(variances.T, 0))

    @cached_property
    def given_level_sd(self) -> Array:
        """Each condition's standard deviation (h, K) in its series' level."""
        return self.given_sd / by_series(Transform.slope, self.transforms, self.given)

    def with_values(self, past: Array, given: Array) -> "FuturePath":
        """The path after other data (T, K), and other values of the same conditions."""
        recent = past[-len(self.coefs) - 2 :]  # no transform loses more than two rows
        columns = zip(self.transforms, recent.T, strict=True)
        history = np.column_stack([each.apply(values) for each, values in columns])
        solved = None if np.isnan(given).all() else self._conditions_on_path
        return replace(
            self, history=history, original_history=recent, given=given, solved=solved
        )

    @cached_property
    def _conditions_on_path(self) -> tuple[Array, Array]:
        return self._conditions(self.transformed)

    @cached_property
    def _phi(self) -> Array:
        return process.responses(self.coefs, len(self.drive) - 1)

    def levels(self, values: Array) -> Array:
        return by_series(Transform.level, self.transforms, values)

    def _loadings(self, series: Indices, path: Array) -> Array:
        """How some series' levels (S, h) move with the innovations (h, K)."""
        steps, neqs = self.drive.shape
        require_interval_memory(steps, neqs)
        back = np.arange(steps)[:, None] - np.arange(steps)
        phi = self._phi[:, series].swapaxes(0, 1)
        loadings = phi[:, back] * (back >= 0)[:, :, None]
        for place, k in enumerate(series.tolist()):
            if (transform := self.transforms[k]).order:
                slope = transform.jacobian(path[:, k], self.original_history[:, k])
                loadings[place] = np.tensordot(slope, loadings[place], 1)
        return np.asarray(loadings)

    def _conditions(self, path: Array) -> tuple[Array, Array]:
        """Loadings (c, h K) of the c conditions, and the innovations that meet them."""
        if self.solved is not None:
            return self.solved
        fixed = ~np.isnan(self.given)
        require_memory(
            4.0 * fixed.sum() * fixed.size,
            f"Conditioning on {fixed.sum():,} values",
            "Fix fewer values, or leave out series that end early.",
        )
        series = np.flatnonzero(fixed.any(axis=0))
        parts = [self._loadings(np.array([k]), path)[0, fixed[:, k]] for k in series]
        loadings = np.concatenate(parts)
        flat = loadings.reshape(len(loadings), -1)
        return flat, self._gain(flat, self.policy_impact)

    def _gain(self, loadings: Array, policy_impact: Array | None) -> Array:
        """The likeliest innovations (c, h K) that raise each condition by one."""
        stacked = loadings.reshape(len(loadings), *self.drive.shape)
        by_all = stacked * self.scales @ self.sigma * self.scales
        if policy_impact is None:
            return _least_gain(loadings, by_all)
        is_past = np.nonzero(~np.isnan(self.given.T))[1] < self.ragged
        usual = np.sqrt((by_all * stacked).sum(axis=(1, 2)))[~is_past, None, None]
        effects = stacked[~is_past, self.ragged :] @ policy_impact / usual
        # QR does not square the condition number, so explosive shocks are found too.
        basis, upper = np.linalg.qr(effects.reshape(len(effects), -1).T)
        is_estimate = policy_impact is self.policy_impact
        is_weak = is_estimate and np.abs(upper.diagonal()).min() < NO_EFFECT
        if is_weak or len(upper) < len(effects):
            raise InputError(OUT_OF_REACH)
        shocks = linalg.solve_triangular(upper, basis.T).reshape(effects.shape)
        gain = np.zeros_like(stacked)
        gain[~is_past, self.ragged :] = shocks @ policy_impact.T / usual
        gain = gain.reshape(loadings.shape)
        if is_past.any():
            past = _least_gain(loadings[is_past], by_all[is_past])
            gain[is_past] = past - past @ loadings[~is_past].T @ gain[~is_past]
        return gain


def _least_gain(loadings: Array, cross: Array) -> Array:
    """(L S L')^-1 L S, from L S."""
    cross = cross.reshape(loadings.shape)
    covariance = cross @ loadings.T
    scale = np.sqrt(np.diagonal(covariance))[:, None]
    try:
        factor = linalg.cho_factor(covariance / scale / scale.T)
    except linalg.LinAlgError:
        raise _singular() from None
    if np.diagonal(factor[0]).min() < NO_EFFECT:
        raise _singular()
    return np.asarray(linalg.cho_solve(factor, cross / scale) / scale)


def _singular() -> InputError:
    for_a_pool = (
        "The known values are tied to one another, as where a series is an exact mix "
        "of others. Leave such a series out."
    )
    return InputError(advice(singular_sigma(), for_a_pool))
