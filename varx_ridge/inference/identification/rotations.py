"""Rotations of a factor of Sigma under which responses meet signs and zeros."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from varx_ridge._parallel import BATCH_NUMBERS
from varx_ridge._types import Array, Indices
from varx_ridge.inference.draws import Draws, Stream
from varx_ridge.inference.identification.restrictions import ROUNDING, Restrictions

_CANDIDATES_FOR_WEIGHTS = 20  # picking among this many leaves a bias under 1 / 20
_MAX_TRIES = 20_000  # for one draw, which is left out if none is admissible


class Admissible(NamedTuple):
    """Admissible rotations (n, K, s), each with its draw and its weight."""

    draw: Indices
    rotation: Array
    weight: Array

    @classmethod
    def joined(cls, parts: list["Admissible"]) -> "Admissible":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def effective_share(weights: Array) -> float:
    """mean(w)^2 / mean(w^2): Kish's effective sample size, as a share."""
    return float(weights.mean() ** 2 / (weights**2).mean())


class RotationSearch:
    """Admissible rotations for each of some draws; weighted, they are uniform."""

    def __init__(self, restrictions: Restrictions, draws: Draws, scales: Array) -> None:
        self.restrictions, self.loadings = restrictions, restrictions.loadings(draws)
        self.neqs, self.forms = len(scales), None
        if len(restrictions.zeros):
            self.forms = restrictions.zero_forms(draws, scales)

    def random(
        self, rng: np.random.Generator, among: Indices, tries: int
    ) -> Admissible:
        """What `tries` rotations give for each of the draws `among`."""
        count = self.restrictions.count
        size = tries * (count * self.neqs + self.loadings.shape[1])
        parts = []
        for draws in np.array_split(
            among, min(-(-len(among) * size // BATCH_NUMBERS), len(among))
        ):
            for share in np.array_split(np.arange(tries), -(-size // BATCH_NUMBERS)):
                shape = (count, len(draws), self.neqs, len(share))
                parts.append(self.admissible(draws, rng.standard_normal(shape)))
        return Admissible.joined(parts)

    def admissible(self, among: Indices, normals: Array) -> Admissible:
        """Orthonormalise vectors (s, R, K, M), and keep sets that meet the signs."""
        rules, loadings = self.restrictions, self.loadings[among]
        columns, lengths = self._orthonormal(loadings, normals)
        group = rules.distinct
        # fits[shock, column] is 1 or -1 where the column, or its opposite, will do.
        fits = np.zeros((rules.count, *columns[:, :, 0].shape), np.int8)
        for shock in range(rules.count):
            own = (rules.shock == shock) & (rules.sign != 0)
            signed = loadings[:, own] * rules.sign[own, None]
            for column in group if shock in group else [shock]:
                agreement = signed @ columns[column]
                fits[shock, column] = np.where(
                    agreement.min(axis=1) >= 0, 1, -1 * (agreement.max(axis=1) <= 0)
                )
        used = np.abs(fits)
        draw, turn = np.nonzero(
            (used.sum(axis=1) == 1).all(axis=0) & used.any(0).all(0)
        )
        found = columns.transpose(1, 3, 0, 2)[draw, turn]
        rotation = np.einsum("nck,scn->nks", found, fits[..., draw, turn])
        weight = self._volume(among[draw], rotation) / lengths[draw, turn]
        return Admissible(among[draw], rotation, weight)

    def _orthonormal(self, loadings: Array, normals: Array) -> tuple[Array, Array]:
        """Columns that meet their zeros, and the lengths (R, M) of the zeros' normals.

        Each column is uniform where it may lie, which favours no rotation except by
        the inverse of those lengths.
        """
        rules = self.restrictions
        columns, lengths = np.empty_like(normals), np.ones_like(normals[0, :, 0])
        for place, shock in enumerate(rules.order):
            basis = [columns[earlier] for earlier in rules.order[:place]]
            for zero in rules.zeros[rules.shock[rules.zeros] == shock]:
                normal, length = _beyond(basis, loadings[:, zero, :, None])
                basis.append(normal)
                lengths *= length
            columns[shock] = _beyond(basis, normals[shock])[0]
        return columns, lengths

    def _volume(self, draw: Indices, rotation: Array) -> Array:
        """The zeros' volume element; see `Restrictions.zero_forms`."""
        if self.forms is None:
            return np.ones(len(draw))
        rules = self.restrictions
        columns = rotation[:, :, rules.shock[rules.zeros]]
        gram = np.empty((len(draw), *self.forms.shape[1:3]))
        for a, b in np.ndindex(*gram.shape[1:]):
            moved = (self.forms[draw, a, b] @ columns[:, :, b, None])[..., 0]
            gram[:, a, b] = (columns[:, :, a] * moved).sum(axis=1)
        return np.asarray(np.sqrt(np.abs(np.linalg.det(gram))))


def _beyond(basis: list[Array], vectors: Array) -> tuple[Array, Array]:
    """The direction (R, K, M) and length of what an orthonormal basis leaves."""
    whole = np.sqrt(np.einsum("rkm,rkm->rm", vectors, vectors))
    for other in basis:
        vectors = vectors - other * (other * vectors).sum(axis=1, keepdims=True)
    length = np.sqrt(np.einsum("rkm,rkm->rm", vectors, vectors)) if basis else whole
    # A zero that the others imply restricts nothing.
    is_new = length > ROUNDING * whole
    unit = vectors / np.where(is_new, length, np.inf)[:, None]
    return unit, np.where(is_new, length, 1.0)


@dataclass(frozen=True, eq=False)
class Rotations:
    """For each draw one admissible rotation, and for the estimate the central one."""

    restrictions: Restrictions
    scales: Array  # (K,): the units in which zeros are weighted
    point: Array
    yield_rate: float  # admissible rotations for each try, at the estimate

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        if rng is None:
            return self.point[None]
        rotation = self._pick(draws, rng) if draws.rotation is None else draws.rotation
        return without_rounding(self.restrictions, draws.factor @ rotation)

    def tries_for(self, wanted: float) -> int:
        return min(math.ceil(wanted / self.yield_rate), _MAX_TRIES)

    def _pick(self, draws: Draws, rng: np.random.Generator) -> Array:
        """NaN for a draw under which none is found."""
        search = RotationSearch(self.restrictions, draws, self.scales)
        size = len(draws.params)
        needed = _CANDIDATES_FOR_WEIGHTS if len(self.restrictions.zeros) else 1
        chosen = np.full((size, *self.point.shape), np.nan)
        best, seen = np.full(size, np.inf), np.zeros(size, int)
        left, tries = self.tries_for(10 + needed) + 20, self.tries_for(needed)
        while left > 0 and len(pending := np.flatnonzero(seen < needed)):
            found = search.random(rng, pending, tries)
            # The first of exponential clocks to ring is a pick by weight.
            times = rng.exponential(size=len(found.draw)) / (found.weight + 1e-300)
            np.minimum.at(best, found.draw, times)
            first = times == best[found.draw]
            chosen[found.draw[first]] = found.rotation[first]
            seen, left = seen + np.bincount(found.draw, minlength=size), left - tries
        return chosen


def without_rounding(restrictions: Restrictions, impact: Array) -> Array:
    """Impacts (R, K, s) with true zeros in place of 1e-17."""
    zeros = restrictions.zeros[restrictions.horizon[restrictions.zeros] == 0]
    impact[:, restrictions.series[zeros], restrictions.shock[zeros]] *= 0
    return impact + 0.0


def central_rotation(
    search: RotationSearch, found: Admissible, rng: np.random.Generator
) -> Array:
    """The admissible rotation nearest the mean of all, by a shrinking random search.

    Unlike the nearest among those drawn, it hardly depends on which were drawn.
    """
    mean = np.average(found.rotation, axis=0, weights=found.weight)
    candidates, draw = found.rotation, found.draw[:1]
    for step in 0.3 * 0.85 ** np.arange(30):
        best = candidates[(candidates * mean).sum(axis=(1, 2)).argmax()]
        noise = rng.standard_normal((*best.T.shape, 100)) / np.sqrt(len(best))
        starts = best.T[:, :, None] + step * noise
        starts[:, :, 0] = mean.T
        nearby = search.admissible(draw, starts[:, None]).rotation
        candidates = np.concatenate([best[None], nearby])
    return np.asarray(candidates[(candidates * mean).sum(axis=(1, 2)).argmax()])
