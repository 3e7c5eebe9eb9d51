"""A statistic over many draws, computed in batches."""

from collections.abc import Sequence
from itertools import repeat
from typing import Protocol

import numpy as np

from varx_ridge._checks import generator, integer, require_memory
from varx_ridge._parallel import BATCH_NUMBERS, one_blas_thread, run_tasks
from varx_ridge._types import Array, Seed
from varx_ridge.errors import InputError
from varx_ridge.inference.draws import Draws, Statistic
from varx_ridge.inference.sampling.quantiles import tails

_MAX_BATCH = 250  # draws, so that small models too have work for several workers

_Batch = tuple[int, np.random.SeedSequence, int]  # the sampler, its seed, and the draws


class Sampler(Protocol):
    @property
    def numbers(self) -> int:
        """Roughly how many floats one draw needs at a time."""

    def draw(self, rng: np.random.Generator, size: int) -> Draws: ...


def seeded(rng: Seed) -> np.random.Generator:
    """Without `rng` the draws are always the same, so a plot matches its table."""
    return generator(0 if rng is None else rng)


def batch_size(sampler: Sampler) -> int:
    return int(np.clip(10 * BATCH_NUMBERS // sampler.numbers, 1, _MAX_BATCH))


def simulate(
    samplers: Sequence[Sampler],
    statistic: Statistic,
    shape: tuple[int, ...],
    repl: int,
    rng: Seed,
    n_jobs: int | None = None,
    progress: bool | None = None,
    tail: int | None = None,
) -> tuple[Array, int]:
    """The statistic over `repl` draws as (*shape, draws), and in how many it exists.

    The samplers share the draws equally. With `tail`, only that many of each cell's
    lowest and highest draws are sure to be kept. Batches and their seeds depend on the
    model alone, so neither `n_jobs` nor the choice of statistic changes the draws.
    """
    cells, repl = int(np.prod(shape)), integer(repl, "repl", 2)
    tail = tail or repl
    room = min(8 * tail, repl)
    batch = batch_size(samplers[0])
    require_memory(
        float(cells) * min(room + 2 * tail + batch, repl),
        f"{repl:,} draws of {cells:,} numbers",
        "Choose an impulse or a response, or lower repl or the horizon.",
    )
    seeds = np.random.SeedSequence(seeded(rng).integers(2**63))
    tasks: list[_Batch] = []
    for place in range(len(samplers)):
        own = (repl + place) // len(samplers)
        sizes = np.diff([*range(0, own, batch), own]).tolist()
        tasks += zip(repeat(place), seeds.spawn(len(sizes)), sizes)
    out, filled, count = np.empty((cells, room)), 0, 0
    shared = samplers, statistic, tail
    for values, size in run_tasks(_batch, shared, tasks, n_jobs, progress, "Draws"):
        width = values.shape[1]
        if filled + width > room:
            out[:, : 2 * tail], filled = tails(out[:, :filled], tail), 2 * tail
        out[:, filled : filled + width] = values
        filled, count = filled + width, count + size
    if count < min(repl, max(repl // 20, 2)):
        raise InputError(
            f"The statistic exists in only {count} of {repl} draws, too few for a "
            "band. Loosen the restrictions, or shorten the horizon."
        )
    return out[:, :filled].reshape(*shape, filled), count


def _batch(
    shared: tuple[Sequence[Sampler], Statistic, int], task: _Batch
) -> tuple[Array, int]:
    (samplers, statistic, tail), (place, seed, size) = shared, task
    rng = np.random.Generator(np.random.SFC64(seed))
    # One thread, as in a worker, so that the last digit does not depend on n_jobs.
    with one_blas_thread(), np.errstate(over="ignore", invalid="ignore"):
        values = statistic(samplers[place].draw(rng, size), rng).reshape(size, -1)
        exists = ~np.isnan(values.sum(axis=1))
    values = values if exists.all() else values[exists]
    return tails(values.T, tail), len(values)
