"""Processes with known impulse responses, written apart from the package's algebra."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.tsa.api import VAR

from benchmarks.common import macro_series, shared_file

BURN = 300


@dataclass
class Process:
    coefs: np.ndarray
    impact: np.ndarray
    rows: int
    lags: int
    intercept: np.ndarray | float = 0.0
    moving_average: np.ndarray | None = None
    garch: bool = False

    def filtered(self, errors, intercept=0.0):
        order = len(self.coefs)
        drive = errors + intercept
        if self.moving_average is not None:
            drive[1:] += np.einsum("ij,tj...->ti...", self.moving_average, errors[:-1])
        path = np.concatenate([np.zeros((order, *drive.shape[1:])), drive])
        wide = np.hstack(self.coefs[::-1])
        for t in range(order, len(path)):
            path[t] += wide @ path[t - order : t].reshape(-1, *drive.shape[2:])
        return path[order:]

    def sample(self, rng, extra=0):
        """`rows` regression rows, their lags, and `extra` more."""
        shocks = rng.standard_normal(
            (BURN + self.rows + self.lags + extra, len(self.impact))
        )
        if self.garch:
            variance = np.ones(len(self.impact))
            for shock in shocks:
                shock *= np.sqrt(variance)
                variance = 0.05 + 0.15 * shock**2 + 0.8 * variance
        return self.filtered(shocks @ self.impact.T, self.intercept)[BURN:]

    def responses(self, periods):
        errors = np.zeros((periods + 1, *self.impact.shape))
        errors[0] = self.impact
        return self.filtered(errors)


def varma(rows, lags=10):
    """Kilian and Kim (2011)."""
    a = [[0.5417, -0.1971, -0.9395], [0.04, 0.9677, 0.0323], [-0.0015, 0.0829, 0.8080]]
    m = [
        [-0.1428, -1.5133, -0.7053],
        [-0.0202, 0.0309, 0.1561],
        [0.0227, 0.1178, -0.0153],
    ]
    p = [[9.2325, 0, 0], [-1.4343, 3.6070, 0], [-0.7756, 1.2296, 2.7555]]
    return Process(np.array([a]), np.array(p), rows, lags, moving_average=np.array(m))


def fitted(data, lags, rows, **options):
    fit = VAR(np.asarray(data)).fit(lags)
    return Process(
        fit.coefs, np.linalg.cholesky(fit.sigma_u), rows, lags, fit.intercept, **options
    )


def macro(**options):
    return fitted(macro_series(), 4, 160, **options)


def oil():
    return fitted(pd.read_csv(shared_file("data/kilian_oil.csv"), index_col=0), 12, 300)


def near_unit_root():
    coefs = np.array([[[0.98, 0, 0], [0.3, 0.6, 0], [0, 0.2, 0.9]]])
    return Process(coefs, np.linalg.cholesky(0.3 + 0.7 * np.eye(3)), 100, 4)


def many_series(count=20, rows=160):
    """Persistent own lags, and a few sizeable links between series."""
    rng = np.random.default_rng(count)
    links = rng.normal(0, 0.2, (2, count, count)) * (
        rng.random((2, count, count)) < 3 / count
    )
    links[0] += np.diag(rng.uniform(0.2, 0.7, count))
    links[1] *= 0.5
    companion = np.vstack([np.hstack(links), np.eye(count, 2 * count)])
    shrink = min(0.92 / np.abs(np.linalg.eigvals(companion)).max(), 1)
    coefs = links * np.array([shrink, shrink**2])[:, None, None]
    return Process(coefs, np.linalg.cholesky(0.3 + 0.7 * np.eye(count)), rows, 4)


def seasonal():
    coefs = np.zeros((12, 3, 3))
    coefs[0] = [[0.3, 0.1, 0], [0, 0.3, 0], [0.2, 0, 0.2]]
    coefs[11] = 0.5 * np.eye(3)
    return Process(coefs, np.linalg.cholesky(0.3 + 0.7 * np.eye(3)), 200, 12)
