"""The structural shocks that alone may move to meet a scenario."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varx_ridge._types import Array
from varx_ridge.inference.draws import Draws, Statistic, Stream
from varx_ridge.inference.sampling.simulation import Sampler, simulate

_IMPACTS_DRAWN = 200  # five in each tail of a 95% interval; each costs a solve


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

    def _impacts(self, draws: Draws, rng: Stream) -> Array:
        impacts = self.of_all(draws, rng)[:, :, self.columns]
        return np.broadcast_to(impacts, (len(draws.params), *impacts.shape[1:]))
