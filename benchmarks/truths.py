"""Samples with every true value that the package can report on, for calibration."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import varx_ridge as vr
from benchmarks import processes
from benchmarks.common import macro_series, shared_file
from benchmarks.forecasts import MEDIUM

PERIODS = 8


@dataclass
class Truth:
    """A VARX whose last series causes no other, with or without a lag."""

    coefs: np.ndarray
    impact: np.ndarray
    rows: int
    lags: int

    def __post_init__(self):
        self.coefs[:, :-1, -1] = 0
        self.impact[-1, :-1] = 0
        self.count = len(self.impact)
        self.loading = 0.3 * np.linalg.norm(self.impact, axis=1)
        self.loading[1::2] = 0
        assert np.abs(self.responses(self.impact, 3000)[-1]).max() < 1e-6, "stable"

    def filtered(self, drive):
        return processes.Process(self.coefs, self.impact, 0, 0).filtered(drive)

    def responses(self, impact, periods=PERIODS):
        drive = np.zeros((periods + 1, *impact.shape))
        drive[0] = impact
        return self.filtered(drive)

    def shares(self, impact):
        """(response, horizon, shock)."""
        total = (self.responses(self.impact, PERIODS - 1) ** 2).sum(2, keepdims=True)
        squares = self.responses(impact, PERIODS - 1) ** 2
        return (squares.cumsum(0) / total.cumsum(0)).swapaxes(0, 1)

    @cached_property
    def gain(self):
        return np.linalg.inv(np.eye(self.count) - self.coefs.sum(axis=0))

    @cached_property
    def impacts(self):
        """By the name of the scheme."""
        sigma = self.impact @ self.impact.T
        lasting = np.linalg.cholesky(self.gain @ sigma @ self.gain.T)
        return {
            "cholesky": self.impact,
            "generalized": sigma / np.sqrt(sigma.diagonal()),
            "long-run": np.linalg.solve(self.gain, lasting),
        }

    @cached_property
    def short_run(self):
        """Every zero of the impact matrix, which over-identifies it."""
        return vr.ShortRun(B=np.where(self.impact, np.nan, 0))

    @cached_property
    def table(self):
        """Of connectedness, without its diagonal."""
        table = self.shares(self.impacts["generalized"])[:, -1]
        return 100 * table / table.sum(axis=1, keepdims=True) * (1 - np.eye(self.count))

    @cached_property
    def spillovers(self):
        """To, from and net by series, and then their means."""
        table = self.table
        to, received = table.sum(axis=0), table.sum(axis=1)
        measures = np.column_stack([to, received, to - received])
        return np.vstack([measures, measures.mean(axis=0)])

    @cached_property
    def params(self):
        """Without the constant."""
        padding = np.zeros(((self.lags - len(self.coefs)) * self.count, self.count))
        return np.vstack([self.loading, *self.coefs.swapaxes(1, 2), padding])

    def sample(self, number):
        rng = np.random.default_rng([13, number])
        total = processes.BURN + self.lags + self.rows
        shocks, exog = rng.normal(size=(total, self.count)), rng.normal(size=total)
        endog = self.filtered(shocks @ self.impact.T + np.outer(exog, self.loading))
        # The shock to be found by an instrument or by signs mixes the recursive ones.
        mix = rng.normal(size=self.count)
        mix /= np.linalg.norm(mix)
        kept = slice(processes.BURN, None)
        instrument = shocks @ mix + rng.normal(size=total)
        weak = instrument + 4 * rng.normal(size=total)
        later = rng.normal(size=(4, self.count))  # with exog at zero
        drive = np.vstack([shocks, later]) @ self.impact.T
        drive[:total] += np.outer(exog, self.loading)
        past = endog[kept], exog[kept], shocks[kept]
        future = self.filtered(drive)[total:]
        return Sample(*past, mix, instrument[kept], weak[kept], future)


@dataclass
class Sample:
    endog: np.ndarray
    exog: np.ndarray
    shocks: np.ndarray
    mix: np.ndarray
    instrument: np.ndarray
    weak_instrument: np.ndarray
    future: np.ndarray


def _like(process, rows, lags):
    return Truth(process.coefs.copy(), process.impact.copy(), rows, lags)


def _sparse(count, rows):
    return _like(processes.many_series(count), rows, 2)


def _fred_qd():
    data = vr.read_fred(shared_file("data/fred_qd.csv"))
    data = data.loc["1960Q1":"2019Q4", MEDIUM.split()]
    return _like(processes.fitted(data / data.std(), 2, 240), 240, 2)


def _macro():
    data = macro_series()[
        ["realgdp", "realcons", "infl", "unemp", "tbilrate", "realinv"]
    ]
    return _like(processes.fitted(data, 4, 200), 200, 4)


TRUTHS = {
    "3 sparse": lambda: _sparse(3, 200),
    "6 macro": _macro,
    "10 sparse": lambda: _sparse(10, 150),
    "20 FRED-QD": _fred_qd,
    "40 sparse": lambda: _sparse(40, 240),
}
