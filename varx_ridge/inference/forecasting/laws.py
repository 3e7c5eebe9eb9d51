"""The law of each forecast on its own: in closed form, or from draws."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from varx_ridge._types import Array, Mask


@dataclass(frozen=True, eq=False)
class NormalLaw:
    """Normal around `median` (h, K), or for series `in_logs` (K,) log-normal.

    A series with a shift is a count: that much less, and zero where that is negative.
    """

    median: Array
    level_sd: Array
    in_logs: Mask
    shifts: Array

    @property
    def sd(self) -> Array:
        """After logs, to first order."""
        return self.level_sd * np.where(self.in_logs, np.abs(self.median), 1.0)

    def quantiles(self, shares: Array) -> Array:
        """(q, h, K)."""
        margin = special.ndtri(shares)[:, None, None] * self.level_sd
        factor = np.exp(
            np.clip(margin, -700, 700) * self.in_logs * np.sign(self.median)
        )
        return as_counts(self.median * factor + margin * ~self.in_logs, self.shifts)

    def below(self, values: Array | float, or_equal: bool = False) -> Array:
        """The chances (h, K) of lying under `values`."""
        is_beneath = (self.shifts > 0) & (values < 0 if or_equal else values <= 0)
        values = values + self.shifts
        with np.errstate(all="ignore"):
            logs = np.log(np.maximum(values / self.median, 0)) * np.sign(self.median)
            distance = np.where(self.in_logs, logs, values - self.median)
            chances = special.ndtr(distance / self.level_sd)
        at_a_certain_value = (distance == 0) & (self.level_sd == 0)
        return np.where(at_a_certain_value, float(or_equal), chances) * ~is_beneath


def as_counts(shifted: Array, shifts: Array) -> Array:
    """Values (..., K) with their shifts taken off again; see `Transform`."""
    if not shifts.any():
        return shifted
    return np.where(shifts > 0, np.maximum(shifted - shifts, 0), shifted)


class SimulatedLaw:
    def __init__(self, draws: Array, has_variance: bool = True) -> None:
        if not has_variance:
            # Overflow leaves NaN, of no known sign: such draws go to the tails in turn.
            lost = np.isnan(draws) & ~np.isnan(draws).all(axis=0)
            draws = np.where(lost, (lost.cumsum(axis=0) % 2 - 0.5) * np.inf, draws)
        self._sorted, self._has_variance = np.sort(draws, axis=0), has_variance

    @property
    def sd(self) -> Array:
        if not self._has_variance:  # that of a normal law with the same 68% interval
            lower, upper = self.quantiles(special.ndtr(np.array([-1.0, 1.0])))
            return np.asarray((upper - lower) / 2)
        # Taken about one draw, so that a certain value has exactly none.
        return np.asarray((self._sorted - self._sorted[0]).std(axis=0, ddof=1))

    def quantiles(self, shares: Array) -> Array:
        places = shares * (len(self._sorted) - 1)
        low, high = (self._sorted[f(places).astype(int)] for f in (np.floor, np.ceil))
        with np.errstate(invalid="ignore"):
            between = low + (high - low) * (places % 1)[:, None, None]
        return np.asarray(np.where(np.isinf(low) | (low == high), low, between))

    def below(self, values: Array | float, or_equal: bool = False) -> Array:
        under = self._sorted <= values if or_equal else self._sorted < values
        return np.where(np.isnan(self._sorted[-1] + values), np.nan, under.mean(axis=0))


Law = NormalLaw | SimulatedLaw
_SHARES = (np.arange(200) + 0.5) / 200


def crps(law: Law, outcomes: Array) -> Array:
    """The continuous ranked probability score (h, K): twice the mean pinball loss."""
    miss = outcomes - law.quantiles(_SHARES)
    return np.asarray(2 * (miss * (_SHARES[:, None, None] - (miss < 0))).mean(axis=0))
