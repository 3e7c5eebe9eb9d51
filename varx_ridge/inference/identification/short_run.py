"""A u = B e by maximum likelihood, for a stack of covariances at once.

The method is scoring (Amisano and Giannini 1997), and then Newton's. Scoring is safer
far from the maximum, but it crawls if the restrictions fit badly. Free entries are
listed as those of A and then those of B, each by rows.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varx_ridge import process
from varx_ridge._types import Array, Mask
from varx_ridge.inference.draws import Draws, Stream

# Limits on the work, set by judgement. Several starts guard against local maxima.
_SCORING_STEPS, _MAX_STEPS, _STARTS = 30, 200, 24
_STEP_TOLERANCE = 1e-24  # the squared step, in units of one row's information


@dataclass(frozen=True, eq=False)
class Pattern:
    fixed: Array  # (2, K, K): A and B, with NaN where free

    @cached_property
    def free(self) -> Mask:
        return np.isnan(self.fixed)

    def matrices(self, values: Array) -> Array:
        """A and B, (2, R, K, K), with free entries (R, q)."""
        filled = np.repeat(self.fixed[None], len(values), axis=0)
        filled[:, self.free] = values
        return filled.swapaxes(0, 1)

    def impact(self, values: Array) -> Array:
        return self.solved(*self.matrices(values))

    def solved(self, a: Array, b: Array) -> Array:
        """A^-1 B, with exact zeros."""
        return np.asarray(np.linalg.solve(a, b) * self._moves + 0.0)

    @cached_property
    def _moves(self) -> Mask:
        a, b = self.fixed != 0
        return np.asarray(process.inverse_pattern(a) @ b)

    def misfit(self, values: Array, factor: Array) -> Array:
        """The likelihood-ratio statistic (R,) for one row, against Sigma = F F'."""
        a, b = self.matrices(values)
        signs, sizes = np.linalg.slogdet([a @ factor, b, a])
        is_regular = (signs != 0).all(axis=0) & np.isfinite(sizes).all(axis=0)
        b[~is_regular] = np.eye(b.shape[1])
        squares = (np.linalg.solve(b, a @ factor) ** 2).sum(axis=(1, 2))
        sizes[:, ~is_regular] = 0
        return np.where(
            is_regular, squares - b.shape[1] - 2 * (sizes[0] - sizes[1]), np.inf
        )

    def information(self, values: Array) -> Array:
        """One row's expected information (R, q, q)."""
        return _information(*self._changes(values))

    def solve(self, start: Array, factor: Array) -> Array:
        """Free entries (R, q) at the maximum nearest each start."""
        values, pending = start.copy(), np.arange(len(start))
        misfit = self.misfit(values, factor)
        pending = pending[np.isfinite(misfit)]
        for count in range(_MAX_STEPS):
            by_newton = count >= _SCORING_STEPS
            step, gain = self._step(values[pending], factor[pending], by_newton)
            pending = pending[gain > _STEP_TOLERANCE]
            step = step[gain > _STEP_TOLERANCE]
            trying = np.arange(len(pending))
            for share in 0.5 ** np.arange(20):
                rows = pending[trying]
                moved = values[rows] + share * step[trying]
                after = self.misfit(moved, factor[rows])
                better = after <= misfit[rows] + 1e-13
                values[rows[better]] = moved[better]
                misfit[rows[better]] = after[better]
                if not len(trying := trying[~better]):
                    break
            if by_newton:  # no step helps these any more
                pending = np.delete(pending, trying)
            if not len(pending):
                break
        return values

    def starts(self, sigma: Array) -> Array:
        """Free entries in the data's units: near a diagonal model, then further."""
        scale, (a, b) = np.sqrt(sigma.diagonal()), np.nan_to_num(self.fixed)
        rows = np.linalg.norm(a * scale, axis=1)
        rows = np.where(rows > 0, rows, np.linalg.norm(b, axis=1))
        rows = np.where(rows > 0, rows, 1.0)[:, None]
        noise = np.random.default_rng(0).standard_normal((_STARTS, *self.fixed.shape))
        noise *= np.linspace(0.05, 1, _STARTS)[:, None, None, None]
        units = np.array([rows / scale, rows * np.ones(len(scale))])
        return np.asarray(((np.eye(len(scale)) + noise) * units)[:, self.free])

    def normalised(self, values: Array) -> Array:
        """One solution (q,), with positive diagonals where signs are arbitrary."""
        a, b = self.matrices(values[None])[:, 0]
        held, diagonal = np.nan_to_num(self.fixed) != 0, np.eye(len(a), dtype=bool)
        others = held[1] & ~diagonal
        may_turn = ~(held[0].any(axis=1) | others.any(axis=0) | others.any(axis=1))
        rows = np.where(may_turn & (a.diagonal() < 0), -1.0, 1.0)
        a, b = a * rows[:, None], b * rows * rows[:, None]
        first = b[(b != 0).argmax(axis=0), np.arange(len(b))]
        leading = np.where(b.diagonal() != 0, b.diagonal(), first)
        b = b * np.where(~held[1].any(axis=0) & (leading < 0), -1.0, 1.0)
        return np.asarray(np.array([a, b])[self.free])

    def _changes(self, values: Array) -> tuple[Array, Array]:
        """u and v (R, q, K): entry k changes C = B^-1 A by u_k v_k' C."""
        a, b = self.matrices(values)
        matrix, row, column = np.nonzero(self.free)
        u = np.linalg.inv(b).swapaxes(1, 2)[:, row]
        of_b = -np.eye(a.shape[1])[column]
        return u, np.where(matrix[:, None], of_b, np.linalg.solve(a, b)[:, column])

    def _step(
        self, values: Array, factor: Array, by_newton: bool
    ) -> tuple[Array, Array]:
        """information^-1 score, and its gain in the likelihood.

        With X = I - C Sigma C', the observed information is the expected one less
        (u_k'u_l)(v_k'X v_l), and for an entry k of B, (v_k'u_l)(u_k'X v_l) and its
        transpose. Its eigenvalues are made positive, so that the step goes uphill.
        """
        (u, v), (a, b) = self._changes(values), self.matrices(values)
        white = np.linalg.solve(b, a @ factor)
        excess = np.eye(a.shape[1]) - white @ white.swapaxes(1, 2)
        score = ((u @ excess) * v).sum(axis=2)
        information = _information(u, v)
        if by_newton:
            across, mixed = u.swapaxes(1, 2), excess @ v.swapaxes(1, 2)
            of_b = np.nonzero(self.free)[0][:, None] * (v @ across) * (u @ mixed)
            information -= (u @ across) * (v @ mixed) + of_b + of_b.swapaxes(1, 2)
        size = np.sqrt(np.abs(np.einsum("rqq->rq", information))) + 1e-300
        scaled = information / size[:, None] / size[:, :, None]
        if by_newton:
            roots, vectors = np.linalg.eigh(scaled)
            scaled = vectors * np.abs(roots)[:, None] @ vectors.swapaxes(1, 2)
        scaled += 1e-11 * np.eye(size.shape[1])
        step = np.linalg.solve(scaled, (score / size)[..., None])[..., 0] / size
        return step, (step * score).sum(axis=1)


def _information(u: Array, v: Array) -> Array:
    """(u_k'u_l)(v_k'v_l) + (u_k'v_l)(v_k'u_l), for u and v of `Pattern._changes`."""
    crossed = u @ v.swapaxes(1, 2)
    direct = (u @ u.swapaxes(1, 2)) * (v @ v.swapaxes(1, 2))
    return np.asarray(direct + crossed * crossed.swapaxes(1, 2))


@dataclass(frozen=True, eq=False)
class ShortRunImpact:
    """The impact A^-1 B of each draw, found from the estimate's solution."""

    pattern: Pattern
    values: Array
    signs: Array | float = 1.0

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        start = np.repeat(self.values[None], len(draws.factor), axis=0)
        return self.pattern.impact(self.pattern.solve(start, draws.factor)) * self.signs
