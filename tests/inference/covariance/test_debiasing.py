"""Debiased intervals cover."""

import numpy as np
import pytest

from varx_ridge import LassoVARX


@pytest.mark.slow
def test_debiased_intervals_cover_with_more_regressors_than_rows():
    inside = []
    truth = np.r_[0, 1, -1, 0.5, np.zeros(117)]
    for seed in range(60):
        rng = np.random.default_rng(seed)
        x = rng.normal(size=(100, 120))
        fit = LassoVARX(x @ truth[1:] + rng.normal(size=100), x, lags=0).fit(lam=20)
        lower, upper = fit.debiased().conf_int(0.1).T
        inside.append((lower <= truth) & (truth <= upper))
    assert 0.87 < np.mean(inside) < 0.95
    assert np.mean(inside, axis=0)[1:4].mean() > 0.82
