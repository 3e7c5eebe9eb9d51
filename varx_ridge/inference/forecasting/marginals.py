"""The law of each forecast on its own: in closed form, or from draws."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from varx_ridge._types import Array, Mask
from varx_ridge.data.transforms import Transform, by_series


@dataclass(frozen=True, eq=False)
class NormalMarginals:
    """Normal in each series' level (see `Transform`) around `median` (h, K).

    A count's median may lie under zero, and all of the law that does so is zero.
    """

    median: Array
    level_sd: Array
    transforms: list[Transform]

    @property
    def sd(self) -> Array:
        """After logs, to first order."""
        return self.level_sd * by_series(Transform.slope, self.transforms, self.median)

    def quantiles(self, shares: Array) -> Array:
        """(q, h, K)."""
        margin = special.ndtri(shares)[:, None, None] * self.level_sd
        found = by_series(Transform.moved, self.transforms, self.median, margin)
        return as_counts(found, self.transforms)

    def below(self, values: Array | float, or_equal: bool = False) -> Array:
        """The probabilities (h, K) of lying under `values`."""
        values = np.broadcast_to(values, self.median.shape)
        floors = np.array([each.floor for each in self.transforms])
        is_beneath = values < floors if or_equal else values <= floors
        with np.errstate(all="ignore"):
            distance = by_series(
                Transform.distance, self.transforms, self.median, values
            )
            probabilities = special.ndtr(distance / self.level_sd)
        at_a_certain_value = (distance == 0) & (self.level_sd == 0)
        probabilities = np.where(at_a_certain_value, float(or_equal), probabilities)
        return probabilities * ~is_beneath


def as_counts(values: Array, transforms: list[Transform]) -> Array:
    """Values (..., K) in which a level under zero is a count of zero."""
    if not any(each.shift for each in transforms):
        return values
    return np.asarray(np.maximum(values, [each.floor for each in transforms]))


@dataclass(frozen=True)
class Bound:
    """A series is linear up to its record, and beyond it in logs of the distance from
    the bound. On the data the two models are the same. If the record is at the bound,
    that is a Tobit model."""

    value: float
    inward: float  # 1 for a floor, and -1 for a ceiling
    room: float  # from the record to the bound

    @classmethod
    def beside(cls, known: Array, value: float) -> "Bound":
        inward = -1.0 if value else 1.0
        return cls(value, inward, float(np.nanmin(inward * (known - value))))

    def released(self, values: Array, centre: Array) -> Array:
        """Errors away from the bound start where it stops the forecast `centre`. Or a
        forecast far past it would leave no path that turns back."""
        is_away = self.inward * (values - centre) > 0
        return np.asarray(values + is_away * (self.within(centre) - centre))

    def within(self, values: Array) -> Array:
        """A distance d under `room` becomes room exp(d / room - 1)."""
        distance = np.minimum(self.inward * (values - self.value), self.room)
        left = self.room * np.exp(distance / self.room - 1) if self.room else 0.0
        return np.where(distance < self.room, self.value + self.inward * left, values)


class SimulatedMarginals:
    """The series (K,) marked `heavy` have tails so long that a few draws would decide
    their variance. With a ratio among its causes, a law has no variance at all."""

    def __init__(self, draws: Array, heavy: Mask, is_ratio: bool = False) -> None:
        # Overflow leaves NaN, of no known sign: such draws go to the tails in turn.
        if (lost := np.isnan(draws) & ~np.isnan(draws).all(axis=0)).any():
            draws = np.where(lost, (lost.cumsum(axis=0) % 2 - 0.5) * np.inf, draws)
        self._sorted = np.sort(draws, axis=0)
        self._heavy, self._is_ratio = heavy | is_ratio, is_ratio

    @property
    def sd(self) -> Array:
        """For heavy tails, that of a normal law with the same 95% interval, or for a
        ratio the same 68% one."""
        z = 1.0 if self._is_ratio else 2.0
        lower, upper = self.quantiles(special.ndtr(np.array([-z, z])))
        with np.errstate(over="ignore", invalid="ignore"):
            # Taken about one draw, so that a certain value has exactly none.
            plain = (self._sorted - self._sorted[0]).std(axis=0, ddof=1)
            wide = (upper - lower) / (2 * z)
        return np.asarray(np.where(self._heavy, wide, plain))

    def quantiles(self, shares: Array) -> Array:
        places = shares * (len(self._sorted) - 1)
        low, high = (self._sorted[f(places).astype(int)] for f in (np.floor, np.ceil))
        with np.errstate(invalid="ignore"):
            between = low + (high - low) * (places % 1)[:, None, None]
        return np.asarray(np.where(np.isinf(low) | (low == high), low, between))

    def below(self, values: Array | float, or_equal: bool = False) -> Array:
        under = self._sorted <= values if or_equal else self._sorted < values
        return np.where(np.isnan(self._sorted[-1] + values), np.nan, under.mean(axis=0))


Marginals = NormalMarginals | SimulatedMarginals
_SHARES = (np.arange(200) + 0.5) / 200


def crps(marginals: Marginals, outcomes: Array) -> Array:
    """The continuous ranked probability score (h, K): twice the mean pinball loss.

    The mean runs over 200 quantiles (Gneiting and Ranjan 2011).
    """
    miss = outcomes - marginals.quantiles(_SHARES)
    return np.asarray(2 * (miss * (_SHARES[:, None, None] - (miss < 0))).mean(axis=0))
