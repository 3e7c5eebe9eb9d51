"""Which regressors a model has, in which order, and under which names."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varx_ridge._checks import as_list, integer
from varx_ridge._notes import Note, named
from varx_ridge._types import Array, Indices, Lags, Mask, Names, Trend
from varx_ridge.data.frames import series_name
from varx_ridge.data.time.seasons import Cycle
from varx_ridge.errors import InputError, listing

TREND_TERMS: dict[Trend, tuple[str, ...]] = {
    "n": (),
    "c": ("const",),
    "ct": ("const", "trend"),
    "ctt": ("const", "trend", "trend**2"),
}


@dataclass(frozen=True)
class Layout:
    """The m regressors: trend, seasonals, mean shifts, exog by lag, endog by lag."""

    names: tuple[str, ...]
    exog_names: tuple[str, ...]
    lags: tuple[int, ...]
    exog_lags: tuple[int, ...]
    trend: Trend
    cycles: tuple[Cycle, ...]
    shifts: tuple[tuple[int, str], ...] = ()  # rows and dates where the mean may move

    @property
    def neqs(self) -> int:
        return len(self.names)

    @property
    def k_ar(self) -> int:
        return max(self.lags, default=0)

    @property
    def has_every_lag(self) -> bool:
        """Whether the lags of endog are 1 to p, for a p of at least 1."""
        return 0 < len(self.lags) == self.k_ar

    @property
    def reach(self) -> int:
        """How far back a regression row looks."""
        return max((*self.lags, *self.exog_lags), default=0)

    @cached_property
    def skipped(self) -> list[int]:
        """For each cycle, 1 if a constant stands in for its first season."""
        has_level = [cycle.has_level for cycle in self.cycles]
        return [
            int(self.trend != "n" or any(has_level[:j]) or cycle.is_centered)
            for j, cycle in enumerate(self.cycles)
        ]

    @cached_property
    def seasons(self) -> list[str]:
        """The seasonal regressors."""
        pairs = zip(self.cycles, self.skipped, strict=True)
        return [name for cycle, skipped in pairs for name in cycle.names(skipped)]

    @property
    def has_level(self) -> bool:
        """Whether a constant, or a full set of dummies, takes up the mean."""
        return self.trend != "n" or any(cycle.has_level for cycle in self.cycles)

    @cached_property
    def n_trend(self) -> int:
        """The number of trend and seasonal terms."""
        return len(TREND_TERMS[self.trend]) + len(self.seasons)

    @cached_property
    def n_deterministic(self) -> int:
        return self.n_trend + len(self.shifts)

    @cached_property
    def first_lag(self) -> int:
        """The column at which the lags of endog start."""
        return self.n_deterministic + len(self.exog_lags) * len(self.exog_names)

    @cached_property
    def size(self) -> int:
        return self.first_lag + len(self.lags) * self.neqs

    @cached_property
    def columns(self) -> list[str]:
        def lagged(names: tuple[str, ...], lags: tuple[int, ...]) -> list[str]:
            return [f"L{lag}.{name}" if lag else name for lag in lags for name in names]

        return [
            *TREND_TERMS[self.trend],
            *self.seasons,
            *(f"before.{date}" for _, date in self.shifts),
            *lagged(self.exog_names, self.exog_lags),
            *lagged(self.names, self.lags),
        ]

    @property
    def captions(self) -> list[str]:
        """`columns`, in which a series can take its display name."""
        every = self.names + self.exog_names
        return [
            Note(f"L{lag}.", named([every[k]])) if lag else column
            for column, lag, k in zip(self.columns, self.lag, self.series, strict=True)
        ]

    @cached_property
    def series(self) -> Indices:
        """Each column's series, counting endog then exog; -1 if deterministic."""
        exog = self.neqs + np.arange(len(self.exog_names))
        exog_columns = np.tile(exog, len(self.exog_lags))
        endog = np.tile(np.arange(self.neqs), len(self.lags))
        return np.concatenate([np.full(self.n_deterministic, -1), exog_columns, endog])

    @cached_property
    def lag(self) -> Indices:
        """Each column's lag."""
        exog = np.repeat(np.array(self.exog_lags, int), len(self.exog_names))
        endog = np.repeat(np.array(self.lags, int), self.neqs)
        return np.concatenate([np.zeros(self.n_deterministic, int), exog, endog])

    @cached_property
    def own(self) -> Indices:
        """The columns (K, number of lags) that hold each series' own lags."""
        return np.arange(self.first_lag, self.size).reshape(-1, self.neqs).T

    @property
    def is_own(self) -> Mask:
        """Which of the (m, K) coefficients are on a series' own lags."""
        return np.asarray(self.series[:, None] == np.arange(self.neqs))

    def find(self, regressors: Names, argument: str) -> Mask:
        """Columns by name. A bare series name stands for all its lags, and "before"
        for all the steps of a moving mean."""
        found = np.zeros(self.size, bool)
        series = self.names + self.exog_names
        for name in map(series_name, as_list(regressors)):
            if name in series:
                found |= self.series == series.index(name)
            elif name in self.columns:
                found[self.columns.index(name)] = True
            elif name == "before" and self.shifts:
                found[self.n_trend : self.n_deterministic] = True
            else:
                raise InputError(
                    f"{argument}: {name!r} is neither a series nor a regressor. The "
                    f"regressors are {listing(self.columns, 12)}."
                )
        return found

    def coefficients(self, pairs: Iterable[tuple[str, str]]) -> Mask:
        """Which of the (m, K) coefficients are these (equation, regressor) pairs."""
        chosen = np.zeros((self.size, self.neqs), bool)
        rows = {name: row for row, name in enumerate(self.columns)}
        for equation, regressor in pairs:
            if equation in self.names and regressor in rows:
                chosen[rows[regressor], self.names.index(equation)] = True
        return chosen

    def pairs(self, chosen: Mask) -> list[tuple[str, str]]:
        """The equations and regressors of some of the (m, K) coefficients."""
        return [(self.names[i], self.columns[j]) for i, j in np.argwhere(chosen.T)]

    def restrictions(
        self, exclude: Mapping[str, Iterable[str]], known: Collection[str] = ()
    ) -> Mask:
        """Which of the (m, K) coefficients are fixed at zero.

        Regressors in `known` belong to another lag order, and may be absent here.
        """
        absent = set(known) - {*self.columns, *self.exog_names}
        excluded = np.zeros((self.size, self.neqs), bool)
        for name, regressors in exclude.items():
            if name not in self.names:
                raise InputError(
                    f"exclude: {name!r} is not an equation. The equations are "
                    f"{listing(self.names, 12)}."
                )
            present = [x for x in regressors if x not in absent]
            excluded[:, self.names.index(name)] = self.find(present, "exclude")
        return excluded

    def coefs(self, params: Array) -> Array:
        """Lag matrices (..., k_ar, K, K) from params (..., m, K)."""
        return _by_lag(params[..., self.first_lag :, :], self.lags, self.neqs, 1)

    def exog_coefs(self, params: Array) -> Array:
        """Exog matrices (..., longest lag + 1, K, k) from params (..., m, K)."""
        rows = params[..., self.n_deterministic : self.first_lag, :]
        return _by_lag(rows, self.exog_lags, len(self.exog_names), 0)


def lag_list(lags: Lags, name: str, first: int, rows: int) -> tuple[int, ...]:
    """An order as all lags from `first` up to it, or a list as just those."""
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        order = integer(lags, name)
        wanted = [order, *range(first, min(order, rows))] if order >= first else []
    else:
        wanted = [integer(x, name, first) for x in lags]
    if len(set(wanted)) < len(wanted):
        raise InputError(f"{name} lists a lag twice: {listing(wanted, 12)}.")
    if max(wanted, default=0) >= rows:
        raise InputError(
            f"{name} reaches back {max(wanted)} periods, but the data have only "
            f"{rows} observations. Use fewer lags."
        )
    return tuple(sorted(wanted))


def _by_lag(rows: Array, lags: tuple[int, ...], width: int, first: int) -> Array:
    *stack, _, neqs = rows.shape
    blocks = rows.reshape(*stack, len(lags), width, neqs).swapaxes(-1, -2)
    depth = max(lags, default=first - 1) + 1 - first
    if depth == len(lags):
        return blocks
    dense = np.zeros((*stack, depth, neqs, width))
    dense[..., np.array(lags) - first, :, :] = blocks
    return dense
