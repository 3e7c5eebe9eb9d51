"""Ridge regression for K equations that share their regressors.

Equation i minimises |y_i - x b|^2 + (b - c_i)' L_i (b - c_i). Equations with the
same L share one factorisation. So do those whose L differs only on p columns, their own
lags and a few unpenalised ones, each at the price of a p x p correction.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from varx_ridge._parallel import batches
from varx_ridge._types import Array, Indices
from varx_ridge.solvers.influence import free_basis, influence
from varx_ridge.solvers.regression import Regression, times, weighted

MAX_FREED = 12  # with more, an equation is quicker to factor than to correct


@dataclass(frozen=True, eq=False)
class Shrinkage:
    """A penalty as numbers: strengths (0 free, inf excluded) and centres, (m, K)."""

    strength: Array
    center: Array
    own: Indices  # (K, p): where an equation's strengths may stand out

    @cached_property
    def penalised(self) -> np.ndarray:
        return (self.strength > 0) & np.isfinite(self.strength)

    @cached_property
    def is_common(self) -> bool:
        return bool((self.strength == self.strength[:, :1]).all())


class Group:
    """Equations solved with one influence matrix H, and their corrections.

    On its own columns o, equation i has R times the common strengths L_o. With
    J = L_o H_o, D = (I - R) / L_o and M = (R + J x_o D)^-1, Woodbury's identity gives
    H_i = H (I - x_o D M J), but for the own rows, which are M J / L_o. R may be 0.
    """

    def __init__(
        self, data: Regression, common: Array, strength: Array, form: str
    ) -> None:
        x, differs = data.x, strength != common
        # Equations with fewer such columns are padded with others.
        own = np.argsort(~differs, kind="stable")[:, : differs.sum(axis=1).max()]
        self.x, self.own = x, own
        if data.inverse is not None and form == "auto" and not common.any():
            self.matrix, log_det = data.inverse, 2 * np.log(np.diagonal(x)).sum()
        else:
            self.matrix, log_det = influence(x, common, form)
        self.log_det = np.full(len(own), log_det)
        self.corrected = bool(own.size)
        if not self.corrected:
            return
        own_strength = np.take_along_axis(strength, own, axis=1)
        self.differs = common[own] != own_strength
        usual = np.where(self.differs, common[own], 1.0)
        ratio = np.where(self.differs, own_strength / usual, 1.0)
        for freed in (own[i, row] for i, row in enumerate(ratio == 0) if row.any()):
            free_basis(x, np.union1d(np.flatnonzero(common == 0), freed))
        self.variance, self.extra = self.differs / usual, (1 - ratio) / usual
        self.own_x = x.T[own]  # (g, p, r)
        self.own_influence = (self.differs * usual)[:, :, None] * self.matrix[own]  # J
        inner = self.own_influence @ self.own_x.swapaxes(1, 2) * self.extra[:, None, :]
        inner += ratio[:, None, :] * np.eye(own.shape[1])
        self.log_det += np.linalg.slogdet(inner)[1]
        self.log_det -= np.log(np.where(ratio > 0, ratio, 1 / usual)).sum(axis=1)
        self.correction = np.linalg.inv(inner) @ self.own_influence  # M J

    def apply(self, rhs: Array, members: Indices | slice = slice(None)) -> Array:
        """H_i rhs_i for rhs (g, q, r): (g, q, m)."""
        if not self.corrected:
            return times(rhs, self.matrix.T)
        moved = rhs @ self.correction[members].swapaxes(1, 2)
        rhs = rhs - (moved * self.extra[members, None]) @ self.own_x[members]
        out = times(rhs, self.matrix.T)
        equation, lag = np.nonzero(self.differs[members])
        own_rows = moved * self.variance[members, None]
        out[equation, :, self.own[members][equation, lag]] = own_rows[equation, :, lag]
        return out

    def transposed(
        self, vectors: Array, members: Indices | slice = slice(None)
    ) -> Array:
        """H_i' v_i for vectors (g, q, m): (g, q, r)."""
        if not self.corrected:
            return times(vectors, self.matrix)
        own = np.take_along_axis(vectors, self.own[members, None], axis=2)
        others = vectors.copy()
        equation, lag = np.nonzero(self.differs[members])
        others[equation, :, self.own[members][equation, lag]] = 0
        out = times(others, self.matrix)
        through = out @ self.own_x[members].swapaxes(1, 2) * self.extra[members, None]
        out += (own * self.variance[members, None] - through) @ self.correction[members]
        return out

    def one(self, member: int, product: Array, rhs: Array | None = None) -> Array:
        """H_i rhs from H rhs (m, q), or H_i from H: a rank-p update."""
        if not self.corrected:
            return product
        moved = self.correction[member]
        moved = moved if rhs is None else moved @ rhs
        lever = self.matrix @ self.own_x[member].T * self.extra[member]
        out = product - lever @ moved
        differs = self.differs[member]
        own_rows = self.variance[member, :, None] * moved
        out[self.own[member][differs]] = own_rows[differs]
        return np.asarray(out)

    @cached_property
    def resolution(self) -> Array:
        """H x (m, m)."""
        return self.matrix @ self.x

    def df(self) -> Array:
        """Effective degrees of freedom (g,), tr(H_i x)."""
        common = np.einsum("ij,ji->", self.matrix, self.x)
        if not self.corrected:
            return np.full(len(self.own), common)
        own = np.einsum(
            "gp,gpr,gpr->g", self.extra, self.correction, self.own_influence
        )
        return np.asarray(common + own)

    def df_by_column(self) -> Array:
        """The diagonals (g, m) of H_i x."""
        out = np.tile(np.einsum("ij,ji->i", self.matrix, self.x), (len(self.own), 1))
        if not self.corrected:
            return out
        for part in batches(len(out), self.own.shape[1] * out.shape[1]):
            lever = times(self.own_x[part] * self.extra[part, :, None], self.matrix.T)
            out[part] -= np.einsum(
                "gpm,gpm->gm", lever, times(self.correction[part], self.x)
            )
        own = self.variance * np.einsum("gpr,gpr->gp", self.correction, self.own_x)
        equation, lag = np.nonzero(self.differs)
        out[equation, self.own[equation, lag]] = own[equation, lag]
        return out

    def leverage(self, basis: Array) -> Array:
        """The diagonals (n, g) of the hat matrices Q x H_i Q'."""
        common = np.einsum("nr,nr->n", basis @ (self.x @ self.matrix), basis)[:, None]
        if not self.corrected:
            return np.repeat(common, len(self.own), axis=1)
        left = times(self.own_influence, basis.T)
        right = times(self.correction, basis.T)
        return np.asarray(common + np.einsum("gp,gpn,gpn->ng", self.extra, left, right))

    def hat_diagonals(self, basis: Array, count: int) -> Array:
        """Sums (g, count) of the first `count` subdiagonals of each Q x H_i Q'."""
        size = fft.next_fast_len(len(basis) + count, real=True)
        waves = fft.rfft(basis, size, axis=0)
        parts = np.concatenate([waves.real, waves.imag])
        # A hat matrix is symmetric, so its spectrum is its leverage on the waves.
        power = sum(np.split(self.leverage(parts), 2))
        return np.asarray(fft.irfft(power, size, axis=0)[1 : count + 1].T)


class RidgeSolution:
    """All equations' coefficients, and what else follows from the factorisation."""

    def __init__(
        self, data: Regression, shrinkage: Shrinkage, form: str = "auto"
    ) -> None:
        self.data, self.shrinkage = data, shrinkage
        self.neqs = data.y.shape[1]
        self._groups: list[tuple[Indices, Group]] = []
        for equations, common in _share(shrinkage):
            group = Group(data, common, shrinkage.strength.T[equations], form)
            self._groups.append((equations, group))

    def apply(self, rhs: Array) -> Array:
        """H_i rhs_i for rhs (K, q, r): (K, q, m)."""
        if len(self._groups) == 1:
            return self._groups[0][1].apply(rhs)
        out = np.empty((*rhs.shape[:2], self.data.x.shape[1]))
        for equations, group in self._groups:
            out[equations] = group.apply(rhs[equations])
        return out

    def transposed(self, vectors: Array) -> Array:
        """H_i' v_i for vectors (K, q, m): (K, q, r)."""
        out = np.empty((*vectors.shape[:2], len(self.data.x)))
        for equations, group in self._groups:
            out[equations] = group.transposed(vectors[equations])
        return out

    def influence(self, equation: int, vectors: Array | None = None) -> Array:
        """H_i (m, r), or vectors (q, m) times it."""
        group, member = self._locate(equation)
        if vectors is None:
            return group.one(member, group.matrix)
        return np.asarray(group.transposed(vectors[None], slice(member, member + 1))[0])

    def resolution(self, equation: int) -> Array:
        """H_i x (m, m): the expected estimate is this times the truth."""
        group, member = self._locate(equation)
        return group.one(member, group.resolution, self.data.x)

    @cached_property
    def params(self) -> Array:
        """Coefficients (m, K)."""
        center = self.shrinkage.center
        target = self.data.y - self.data.x @ center if center.any() else self.data.y
        return center + self.apply(target.T[:, None, :])[:, 0].T

    @cached_property
    def df(self) -> Array:
        """Effective degrees of freedom (K,), tr(H_i x)."""
        if not self.shrinkage.penalised.any():
            return np.asarray((self.shrinkage.strength == 0).sum(axis=0).astype(float))
        return self._collect([group.df() for _, group in self._groups])

    @property
    def df_by_coefficient(self) -> Array:
        """Each coefficient's share (m, K) of `df`."""
        return self._collect([group.df_by_column() for _, group in self._groups]).T

    @property
    def log_det(self) -> Array:
        """ln det(x'x + L_i) - ln det L_i, (K,)."""
        return self._collect([group.log_det for _, group in self._groups])

    @property
    def resid_cross(self) -> Array:
        """U'WU (K, K)."""
        return self.data.resid_cross(self.params)

    @property
    def rss(self) -> Array:
        """Each equation's weighted sum of squared residuals, (K,)."""
        missed = self.data.y - self.data.x @ self.params
        return np.asarray((missed**2).sum(axis=0) + np.diagonal(self.data.remainder))

    @cached_property
    def penalty_terms(self) -> Array:
        """Each coefficient's term (m, K) of the penalty."""
        shrinkage = self.shrinkage
        strength = np.where(np.isfinite(shrinkage.strength), shrinkage.strength, 0.0)
        return strength * (self.params - shrinkage.center) ** 2

    @cached_property
    def objective(self) -> Array:
        """The minimum (K,) of the penalised sum of squares."""
        return np.asarray(self.rss + self.penalty_terms.sum(axis=0))

    @property
    def resid(self) -> Array:
        """Weighted residuals (n, K)."""
        data = self.data
        return weighted(data.full_y - data.full_x @ self.params, data.weights)

    @property
    def leverage(self) -> Array:
        """Diagonals (n, K) of the hat matrices."""
        parts = [group.leverage(self.data.basis).T for _, group in self._groups]
        return self._collect(parts).T

    def hat_diagonals(self, basis: Array, count: int) -> Array:
        return self._collect([g.hat_diagonals(basis, count) for _, g in self._groups])

    def _collect(self, parts: list[Array]) -> Array:
        out = np.empty((self.neqs, *parts[0].shape[1:]))
        for (equations, _), part in zip(self._groups, parts, strict=True):
            out[equations] = part
        return out

    def _locate(self, equation: int) -> tuple[Group, int]:
        equations, group = next(pair for pair in self._groups if equation in pair[0])
        return group, int(np.searchsorted(equations, equation))


def correctable(ratio: Array) -> np.ndarray:
    """At which ratios of own to common strength the correction stays accurate."""
    return (ratio > 1e-12) & (ratio < 1e4)


def _share(shrinkage: Shrinkage) -> list[tuple[Indices, Array]]:
    """Groups of equations, each with the strengths (m,) that it is factored at."""
    strength, own = shrinkage.strength, shrinkage.own
    equations = np.arange(strength.shape[1])
    if shrinkage.is_common:
        return [(equations, strength[:, 0])]
    is_own = np.zeros(strength.shape, bool)
    is_own[own, equations[:, None]] = True
    usual = np.where(is_own | np.isinf(strength), 0, strength).max(axis=1)[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = strength / usual
    freed = (ratio == 0) & ((ratio == 0).sum(axis=0) <= MAX_FREED)
    common = np.where(freed | (is_own & correctable(ratio)), usual, strength)
    if (common == common[:, :1]).all():
        return [(equations, common[:, 0])]
    groups: dict[bytes, list[int]] = {}
    for equation in range(len(equations)):
        groups.setdefault(common[:, equation].tobytes(), []).append(equation)
    return [
        (np.array(each), (common if each[1:] else strength)[:, each[0]])
        for each in groups.values()
    ]
