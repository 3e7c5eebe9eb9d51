"""The structural shocks that alone may move to meet a scenario."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varx_ridge import process
from varx_ridge._checks import require_memory
from varx_ridge._types import Array, Indices, Mask
from varx_ridge.errors import InputError
from varx_ridge.inference.draws import Draws, Statistic, Stream
from varx_ridge.inference.sampling.simulation import Sampler, simulate

_IMPACTS_DRAWN = 200  # five in each tail of a 95% interval; each costs a solve
_RESPONSES_DRAWN = 1000  # as for bands
NO_EFFECT = 1e-7  # of a condition's standard deviation
OUT_OF_REACH = (
    "Those shocks cannot meet the given values: they do not move a series by the date "
    "at which it is fixed, or there are more paths than shocks. Leave the first "
    "periods free with NaN, fix fewer series, or add shocks."
)


@dataclass(frozen=True, eq=False)
class Policy:
    """The others keep their law (Antolín-Díaz, Petrella and Rubio-Ramírez 2021)."""

    names: list[str]
    description: str
    of_all: Statistic  # the impact of every shock of the scheme
    columns: list[int]
    point: Draws
    samplers: Callable[[], Sequence[Sampler]]

    @cached_property
    def impact(self) -> Array:
        """(K, s)."""
        return np.asarray(self._impacts(self.point, None)[0])

    @cached_property
    def drawn(self) -> Array:
        """Plausible impacts (R, K, s). All scenarios get the same, and so pair up."""
        shape = self.impact.shape
        found, _ = simulate(self.samplers(), self._impacts, shape, _IMPACTS_DRAWN, None)
        return np.moveaxis(found, -1, 0)

    def responses(self, steps: int, is_drawn: bool) -> Array:
        """The estimated responses (1, steps, K, s), or plausible ones (R, ...)."""

        def statistic(draws: Draws, rng: Stream) -> Array:
            phi = process.responses(draws.coefs, steps - 1)
            return np.asarray(phi @ self._impacts(draws, rng)[:, None])

        if not is_drawn:
            return statistic(self.point, None)
        shape = steps, *self.impact.shape
        found, count = simulate(
            self.samplers(), statistic, shape, _RESPONSES_DRAWN, None
        )
        # They come sampler by sampler, and a few paths use only the first.
        return np.moveaxis(found, -1, 0)[np.random.default_rng(0).permutation(count)]

    def _impacts(self, draws: Draws, rng: Stream) -> Array:
        impacts = self.of_all(draws, rng)[:, :, self.columns]
        return np.broadcast_to(impacts, (len(draws.params), *impacts.shape[1:]))


@dataclass(frozen=True, eq=False)
class PolicyEffects:
    """How the least shocks that move the fixed values move all series.

    Paths take the R sets of responses in turn.
    """

    responses: Array  # (R, h, K, s)
    is_fixed: Mask  # (h, K)
    gains: Array  # (R, c, h, s): the shocks that raise each fixed value by one

    @classmethod
    def of(cls, policy: Policy, is_fixed: Mask, is_drawn: bool) -> "PolicyEffects":
        (dates, series), steps = np.nonzero(is_fixed), len(is_fixed)
        size = 4.0 * _RESPONSES_DRAWN**is_drawn * len(dates) * steps * len(policy.names)
        require_memory(size, "The policy scenario", "Fix fewer values.")
        responses = policy.responses(steps, is_drawn)
        back = dates[:, None] - np.arange(steps)
        usual = np.sqrt(policy.point.sigma[0].diagonal())[series, None, None]
        loadings = responses[:, back, series[:, None]] * (back >= 0)[..., None] / usual
        flat = loadings.reshape(*loadings.shape[:2], -1)
        basis, upper = np.linalg.qr(flat.swapaxes(1, 2))
        least = np.abs(np.diagonal(upper, 0, 1, 2)).min()
        if flat.shape[2] < len(dates) or (least < NO_EFFECT and not is_drawn):
            raise InputError(OUT_OF_REACH)
        gains = np.linalg.solve(upper, basis.swapaxes(1, 2)).reshape(loadings.shape)
        return cls(responses, is_fixed, gains / usual)

    @property
    def growth(self) -> Array:
        """`shock_growth` under each set of responses."""
        return shock_growth(
            np.abs(self.gains).max(axis=-1), np.nonzero(self.is_fixed)[0]
        )

    def shocks(self, misses: Array) -> Array:
        """The shocks (n, h, s) that raise the fixed values by `misses` (n, h, K)."""
        turns, needed = (
            np.arange(len(misses)) % len(self.gains),
            misses[:, self.is_fixed],
        )
        return np.asarray(
            sum(x[:, None, None] * self.gains[turns, j] for j, x in enumerate(needed.T))
        )

    def moves(self, misses: Array) -> Array:
        """What those shocks add to every series (n, h, K)."""
        shocks, found = self.shocks(misses), np.zeros(misses.shape)
        responses = self.responses[np.arange(len(misses)) % len(self.responses)]
        for t in range(steps := len(self.is_fixed)):
            found[:, t:] += np.einsum(
                "nhks,ns->nhk", responses[:, : steps - t], shocks[:, t]
            )
        return found


def shock_growth(sizes: Array, dates: Indices) -> Array:
    """How many times larger than the shocks that meet a condition later ones get.

    Those offset its after-effects, and explode if the response is not invertible.
    `sizes` (..., c, h) are the shocks' for each condition, which holds at `dates`.
    """
    so_far = np.maximum.accumulate(sizes, axis=-1)
    first = so_far[..., np.arange(len(dates)), dates]
    return np.asarray((so_far[..., -1] / first).max(axis=-1))
