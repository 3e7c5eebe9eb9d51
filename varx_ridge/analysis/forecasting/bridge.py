"""One forecast of series of two frequencies, from a pool for each.

For months and quarters, the joint law has three factors:

1. The monthly pool completes the quarters that have begun.
2. The quarterly pool, which holds every series, is conditioned on those aggregates.
3. The later months are benchmarked to the quarterly pool's later quarters.
"""

from collections.abc import Callable, Sequence

import numpy as np
from typing_extensions import Self

from varx_ridge._notes import Note, named
from varx_ridge._types import Array
from varx_ridge.analysis.forecasting.distribution import PathSource
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.data.mixed import Nesting, adjective
from varx_ridge.errors import InputError
from varx_ridge.inference.forecasting.benchmarking import benchmarked


class Bridge(PathSource):
    """Every series by the slower period or, given `fast_steps`, the faster by theirs.

    `fast` runs to the end of the last slower period. `slow` makes the other pool from
    the aggregates (T + steps, K) that it is to take as known.
    """

    def __init__(
        self,
        fast: Pool,
        slow: Callable[[Array], Pool],
        nesting: Nesting,
        neqs: int,
        is_persistent: Sequence[bool],
        fast_steps: int | None = None,
    ) -> None:
        self.fast, self._nesting, self._is_persistent = fast, nesting, is_persistent
        self._fast_steps, self._neqs = fast_steps, neqs
        self._periods = (nesting.offset + len(fast.calendar.index)) // nesting.ratio
        known = self._blocks(fast.past, fast.given)
        self._is_free = self._blocks(0 * fast.past, np.isnan(fast.given) * 1.0) > 0
        # The last period that has any data, or in which most series' next value falls.
        rows, lags = (
            len(fast.sample.endog),
            np.isnan(fast.sample.endog)[::-1].argmin(axis=0),
        )
        self._begun = begun = (
            int(nesting.offset + rows - (np.median(lags) >= 1)) // nesting.ratio
        )
        # A later period is the faster pool's too where some of it is given.
        self._is_bridged = np.asarray(~np.isnan(known).all(axis=1))
        self._is_bridged[: begun + 1] = True
        self.slow = slow(self._aggregates(self._blocks(fast.past, fast.mean)))
        self._first = min(
            len(self.slow.past), (nesting.offset + len(fast.past)) // nesting.ratio
        )

        shown = self.slow if fast_steps is None else fast
        calendar = shown.sample.calendar.extended(fast_steps or shown.steps)
        mean = self._shown(*self._reconciled(fast.mean[None], self.slow.mean[None]))[0]
        super().__init__(shown.sample, calendar, mean)
        self.has_estimation_error = shown.has_estimation_error
        self.notes = self._notes(shown, begun)

    @property
    def numbers(self) -> int:
        """The same for both frequencies, so that one seed gives both the same paths."""
        return self.fast.mean.size + self.slow.mean.size

    def draw_jointly(
        self, scenarios: Sequence[Self], count: int, rng: np.random.Generator
    ) -> list[Array]:
        drawn = self.fast.draw_jointly([x.fast for x in scenarios], count, rng)
        fast = [
            x.fast.bounded(paths) for x, paths in zip(scenarios, drawn, strict=True)
        ]
        known = [
            x.aggregates_of(paths) for x, paths in zip(scenarios, fast, strict=True)
        ]
        slow = self.slow.draw_jointly([x.slow for x in scenarios], count, rng, known)
        return [x.joined(*pair) for x, *pair in zip(scenarios, fast, slow, strict=True)]

    def implied_values(self) -> Array | None:
        """The faster values (T + steps, k) that are implied by the aggregates given for
        periods that the faster pool completes. It must take them as known."""
        slow, columns = self.slow, self._nesting.columns
        is_given = np.zeros((self._periods, 1, len(columns)), bool)
        is_given[len(slow.past) :, 0] = slow.is_given[:, columns]
        is_given[self._begun + 1 :] = False
        if not (is_implied := is_given & self._is_free).any():
            return None
        sd = slow.future.given_sd[-len(slow.mean) :, columns]
        if sd[is_given[len(slow.past) :, 0]].any():
            raise InputError(
                f"For the current period, give {adjective(self.fast.sample)} series in "
                "their own frequency, or leave given_sd out."
            )
        paths = self._reconciled(self.fast.mean[None], slow.mean[None])[0][0]
        values = np.where(is_implied, self._blocks(self.fast.past, paths), np.nan)
        return values.reshape(-1, len(columns))[self._nesting.offset :]

    def aggregates_of(self, paths: Array) -> Array:
        """What the faster pool's paths (n, r, k) tell the slower one, on its rows."""
        found = self._aggregates(self._blocks(self.fast.past, paths, self._first))
        return found[:, -len(self.slow.mean) :]

    def joined(self, fast: Array, slow: Array) -> Array:
        """The two pools' draws as those of this forecast."""
        return self._shown(*self._reconciled(fast, self.slow.bounded(slow)))

    def completed(self, data: Sequence[Array]) -> list[Array]:
        """The faster and the slower series, as `Pool.completed` gives them."""
        (fast,), slow = self.fast.completed(data[:1]), data[1].copy()
        columns, observed = self._nesting.columns, self._blocks(data[0], data[0][:0])
        slow[:, columns] = self._nesting.aggregate(observed)[: len(slow)]
        known = self._aggregates(self._blocks(fast, fast[:0]))
        (slow,) = self.slow.completed([slow], known)
        rows = len(self.fast.mean), len(self.slow.mean)
        ends = fast[None, -rows[0] :], slow[None, -rows[1] :]
        fast[-rows[0] :], slow[-rows[1] :] = self._reconciled(*ends, fast[: -rows[0]])
        return [fast, slow]

    def require_paired(self, baseline: PathSource) -> None:
        if not isinstance(baseline, Bridge) or baseline.mean.shape != self.mean.shape:
            raise InputError(
                "A scenario and its baseline must come from the same results, with the "
                "same steps and freq."
            )
        self.fast.require_paired(baseline.fast)
        self.slow.require_paired(baseline.slow)

    def magnitudes(self) -> Array:
        return (self.slow if self._fast_steps is None else self.fast).magnitudes()

    def _blocks(self, past: Array, paths: Array, first: int = 0) -> Array:
        """Past and paths (..., r, k) by slower period, from the period `first` on."""
        before = self._nesting.offset - first * self._nesting.ratio
        past = past[max(-before, 0) :]
        past = np.broadcast_to(past, (*paths.shape[:-2], *past.shape))
        rows = np.concatenate([past, paths], axis=-2)
        return self._nesting.blocks(rows, max(before, 0), self._periods - first)

    def _aggregates(self, blocks: Array) -> Array:
        """The last periods (..., P, K) of all series, with NaN unless bridged."""
        made = self._nesting.aggregate(blocks)
        found = np.full((*made.shape[:-1], self._neqs), np.nan)
        is_bridged = self._is_bridged[-made.shape[-2] :]
        found[..., self._nesting.columns] = np.where(is_bridged, made, np.nan)
        return found

    def _reconciled(
        self, fast: Array, slow: Array, past: Array | None = None
    ) -> tuple[Array, Array]:
        """Paths (n, r, k) and (n, r', K), changed so that they add up."""
        nesting, rows = self._nesting, len(self.slow.mean)
        blocks = self._blocks(
            self.fast.past if past is None else past, fast, self._first
        )
        is_open = ~(self.slow.is_bridged | self.slow.observed)[:, nesting.columns]
        targets = np.where(is_open, slow[..., nesting.columns], np.nan)
        for k, transform in enumerate(self.fast.transforms):
            blocks[:, -rows:, :, k] = benchmarked(
                blocks[:, -rows:, :, k],
                targets[..., k],
                self._is_free[-rows:, :, k],
                nesting.weights[:, k],
                transform,
                self._is_persistent[k],
                self.fast.limits(k),
            )
        made, slow = nesting.aggregate(blocks[:, -rows:]), slow.copy()
        slow[..., nesting.columns] = np.where(
            np.isnan(made), slow[..., nesting.columns], made
        )
        return blocks.reshape(len(fast), -1, fast.shape[2])[:, -fast.shape[1] :], slow

    def _shown(self, fast: Array, slow: Array) -> Array:
        if self._fast_steps is None:
            return slow
        return fast[:, : fast.shape[1] - self.fast.steps + self._fast_steps]

    def _notes(self, shown: Pool, begun: int) -> dict[str, str]:
        fast, slow, notes = self.fast, self.slow, dict(shown.notes)
        if self._fast_steps is None and "ragged" in notes:
            notes["ragged"] = (
                f"Nowcasts rest on the {adjective(fast.sample)} data, of which the "
                f"latest are for {fast.sample.calendar.label(-1)}."
            )
        if names := [*fast.given_names, *slow.given_names]:
            notes["conditions"] = Note(
                "Conditional on given values of ",
                named(names),
                ". All shocks adjust "
                "to meet them, so this is not the effect of a policy.",
            )
        current = slow.is_given[: max(begun + 1 - len(slow.past), 0)]
        if np.delete(current, self._nesting.columns, axis=1).any():
            notes["begun"] = (
                f"Values given for {adjective(slow.sample)} series in the current "
                f"period do not move the {adjective(fast.sample)} ones within it."
            )
        return notes
