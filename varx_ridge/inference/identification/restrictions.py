"""Signs and zeros on responses, and the weights that zeros call for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from varx_ridge import process
from varx_ridge._types import Array, Indices, Mask
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.draws import Draws

LONG_RUN = -1  # in place of a horizon
ROUNDING = 1e-10  # of a vector's length


@dataclass(frozen=True, eq=False)
class Restrictions:
    """Restriction r says that one response has the sign `sign[r]`: 1, -1 or 0."""

    horizon: Indices
    series: Indices
    shock: Indices
    sign: Indices
    sums: Indices  # (K,): how often each series is summed over horizons first

    @property
    def count(self) -> int:
        return int(self.shock.max()) + 1

    @property
    def reach(self) -> int:
        return max(int(self.horizon.max()), 0)

    @cached_property
    def zeros(self) -> Indices:
        return np.flatnonzero(self.sign == 0)

    @property
    def signed_impacts(self) -> Mask:
        """The impacts (K, s) that are restricted to rise, or to fall."""
        signed = np.zeros((len(self.sums), self.count), bool)
        now = self.horizon == 0
        signed[self.series[now], self.shock[now]] = self.sign[now] != 0
        return signed

    @property
    def signed_pairs(self) -> set[tuple[int, int]]:
        """The shocks and series that have a 1 or -1 at any horizon."""
        cells = np.c_[self.shock, self.series][self.sign != 0]
        return {(shock, series) for shock, series in cells.tolist()}

    @cached_property
    def order(self) -> Indices:
        """The shocks, those with most zeros first: later ones have less freedom."""
        zeros = np.bincount(self.shock[self.zeros], minlength=self.count)
        return np.argsort(-zeros, kind="stable")

    @cached_property
    def distinct(self) -> list[int]:
        """Shocks of which no vector, nor its opposite, can be two.

        Any column of a rotation may then stand for any of them, and the admissible
        rotations stay equally likely. Zeros tie a column to its shock.
        """
        cells = np.unique([self.horizon, self.series], axis=1, return_inverse=True)[1]
        table = np.zeros((self.count, len(self.sign)), int)
        table[self.shock, cells.ravel()] = self.sign
        products = table[:, None] * table
        apart = np.asarray((products > 0).any(axis=2) & (products < 0).any(axis=2))
        group: list[int] = []
        for shock in np.argsort(-apart.sum(axis=1), kind="stable").tolist():
            if not len(self.zeros) and apart[shock, group].all():
                group.append(shock)
        return sorted(group)

    def implied(self, draw: Draws, periods: int, sums: Indices) -> Mask:
        """The responses (periods + 2, K, s) that are zero if the restricted zeros are.

        They are those of one draw, summed `sums` times. The last row is the long run.
        """
        stated = _directions(self.loadings(draw)[0]) * (self.sign == 0)[:, None]
        paths = _directions(self._paths(draw, draw.factor, sums, periods)[0])
        implied = np.zeros((periods + 2, len(sums), self.count), bool)
        for shock in range(self.count):
            free = linalg.null_space(stated[self.shock == shock], ROUNDING)
            implied[: len(paths), :, shock] = (np.abs(paths @ free) < ROUNDING).all(2)
        return implied

    def with_fewest_zeros(self, draw: Draws) -> "Restrictions":
        """The same set of shocks, by independent zeros at the earliest horizons.

        The weights depend on which zeros are named, so one set must get one list.
        """
        implied = self.implied(draw, self.reach, self.sums)
        paths = _directions(self._paths(draw, draw.factor, self.sums)[0])
        cells = np.c_[self.horizon, self.series, self.shock, self.sign]
        cells = list(cells[self.sign != 0])
        for shock in range(self.count):
            basis = np.empty((0, len(self.sums)))
            for step, series in np.argwhere(implied[..., shock]).tolist():
                wider = np.vstack([basis, paths[step, series]])
                if np.linalg.matrix_rank(wider, ROUNDING) > len(basis):
                    horizon = step if step <= self.reach else LONG_RUN
                    basis, cells = wider, [*cells, [horizon, series, shock, 0]]
        horizons, rows, shocks, signs = np.transpose(cells)
        return Restrictions(horizons, rows, shocks, signs, self.sums)

    def without_idle_signs(self, draw: Draws) -> "Restrictions":
        """Less the signs of responses that are zero, which rounding would decide."""
        implied = self.implied(draw, self.reach, self.sums)
        kept = (self.sign == 0) | ~implied[self.horizon, self.series, self.shock]
        cells = self.horizon, self.series, self.shock, self.sign
        horizon, series, shock, sign = (each[kept] for each in cells)
        return Restrictions(horizon, series, shock, sign, self.sums)

    def loadings(self, draws: Draws) -> Array:
        """The restricted responses (R, c, K) to each column of the draws' factor."""
        return self._paths(draws, draws.factor, self.sums)[:, self.horizon, self.series]

    def zero_forms(self, draws: Draws, scales: Array) -> Array:
        """Forms (R, z, z, K, K) whose values at the shocks' columns make a Gram matrix.

        It is that of the zeros' gradients in the structural coefficients G, with the
        series in units of `scales`. Its determinant's root is the volume element of
        Arias, Rubio-Ramírez and Waggoner (2018). The gradients are exact, from
        dTheta(L) = -Theta(L) dG(L) Theta(L).
        """
        left = self._paths(draws, draws.factor, self.sums)
        right = self._paths(draws, draws.factor, 0 * self.sums) / scales[:, None]
        count, neqs = len(self.zeros), len(scales)
        forms = np.zeros((len(left), count, count, neqs, neqs))
        for lag in (0, *draws.layout.lags):
            terms = []
            for zero in self.zeros:
                horizon = self.horizon[zero]
                steps = np.arange(horizon - lag + 1)
                if horizon == LONG_RUN:
                    steps = np.array([LONG_RUN])
                terms.append((left[:, steps, self.series[zero]], right[:, steps[::-1]]))
            for a, b in np.ndindex(count, count):
                (rows, first), (others, second) = terms[a], terms[b]
                if rows.size and others.size:
                    overlap = rows @ others.swapaxes(1, 2)
                    mixed = np.einsum("rst,rtik->rsik", overlap, second)
                    forms[:, a, b] += (first.swapaxes(2, 3) @ mixed).sum(axis=1)
        return forms

    def _paths(
        self, draws: Draws, impact: Array, sums: Indices, periods: int | None = None
    ) -> Array:
        """Responses by horizon, and then the long run if any restriction needs it."""
        periods = self.reach if periods is None else periods
        paths = process.accumulate(
            process.responses(draws.coefs, periods, impact), sums
        )
        if (self.horizon != LONG_RUN).all():
            return paths
        long_run = process.long_run(draws.coefs) @ impact
        return np.concatenate([paths, long_run[:, None]], axis=1)


def generic_draw(estimate: Estimate) -> Draws:
    """Plausible parameters whose only zeros are the model's, and none a lasso's.

    Their largest root is near one, so that no running sum passes for its limit.
    """
    layout, scales = estimate.layout, np.sqrt(estimate.sigma.diagonal())
    lags, params = slice(layout.first_lag, None), estimate.params.copy()
    errors = scales / scales[layout.series[lags], None] / np.sqrt(estimate.nobs)
    noise = errors * np.random.default_rng(0).standard_normal(errors.shape)
    params[lags] += noise * ~estimate.design.excluded[lags]
    if radius := process.spectral_radius(layout.coefs(params)):
        params[lags] *= (0.99 / radius) ** layout.lag[lags, None]
    return Draws(layout, params[None], estimate.sigma[None])


def _directions(vectors: Array) -> Array:
    """Each (..., K) over its largest entry. One of zeros stays so."""
    size = np.abs(vectors).max(axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(size > 0, size, 1.0))
