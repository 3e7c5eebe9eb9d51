"""Simulated paths have the moments of the process."""

import numpy as np

from tests.helpers import close, dated, simulate
from varx_ridge import RidgeVARX


def test_simulation_has_the_process_moments():
    results = RidgeVARX(dated(simulate(0) + 5)).fit(lam=1)
    paths = results.simulate_var(60, rng=0, nsimulations=20_000)[:, -1]
    close(paths.mean(axis=0), results.mean(), 0.01)
    assert np.abs(np.cov(paths.T) - results.acf(0)[0]).max() < 0.06


def test_simulation_keeps_seasons_after_a_gap(endog):
    seasons = np.resize([30.0, 0, -30, 0], len(endog))
    endog["realgdp"] += seasons
    endog.iloc[50, 0] = np.nan
    results = RidgeVARX(endog, seasonal=True, missing="drop").fit(lam=0)
    paths = results.simulate_var(nsimulations=20, rng=0)
    assert np.abs(paths.mean(axis=0)[60:, 0] - seasons[60:]).max() < 5
