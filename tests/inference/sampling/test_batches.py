"""Draws and refits in batches are those made one by one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import varx_ridge as vr
from tests.helpers import close, panel
from varx_ridge.inference.sampling import simulation
from varx_ridge.inference.sampling.quantiles import pointwise_bands, tail_length
from varx_ridge.inference.sampling.refits import Refitter

seeds = st.integers(0, 10**6)


class Noise:
    """A sampler of Cauchy numbers in batches of a given size, some of them missing."""

    def __init__(self, batch, missing):
        self.numbers, self.missing = 10 * simulation.BATCH_NUMBERS // batch, missing

    def draw(self, rng, size):
        values = rng.standard_cauchy((size, 2, 3))
        values[2:][rng.random(size)[2:] < self.missing, 0, 0] = np.nan
        return values


@given(
    seeds,
    st.integers(2, 1500),
    st.integers(3, 250),
    st.lists(st.floats(0.001, 0.999), min_size=1, max_size=3),
    st.sampled_from([0, 0.6]),
)
def test_bands_from_the_tails_are_those_of_all_draws(
    seed, repl, batch, alphas, missing
):
    job = [Noise(batch, missing)], lambda values, _: values, (2, 3), repl, seed
    everything, count = simulation.simulate(*job)
    assert everything.shape[-1] == count
    kept = simulation.simulate(*job, tail=tail_length(alphas, repl))
    for alpha, ends in zip(alphas, pointwise_bands(*kept, alphas), strict=True):
        levels = [alpha / 2, 1 - alpha / 2]
        close(ends, np.quantile(everything, levels, axis=-1, method="weibull"))


@pytest.mark.parametrize("wild", [False, True])
@pytest.mark.parametrize(
    ("count", "lags", "lam", "noise"),
    [
        (3, 2, 0, 1),
        (3, 2, 0, 1e-6),
        (3, [1, 3], 20, 1),
        (20, 4, 0, 1),
        (20, 4, 20, 1),
        (40, 4, 20, 1),
    ],
)
@pytest.mark.filterwarnings("ignore::varx_ridge.VARXWarning")
def test_batched_refits_are_separate_fits(count, lags, lam, noise, wild):
    series = np.array([panel(seed, 150, count) for seed in range(3)])
    series[:, 1:, 2] = (1 - noise) * series[:, :-1, 0] + noise * series[:, 1:, 2]
    fits = [vr.RidgeVARX(y, lags=lags).fit(lam=lam) for y in series]
    weights = np.random.default_rng(0).exponential(size=(3, fits[0].nobs)) ** wild
    params, sigma = Refitter(fits[0]._estimate)(series, weights if wild else None)
    # Every draw keeps the first fit's correction for degrees of freedom.
    inflation = np.sqrt(np.diag(fits[0].sigma_u) / (fits[0].resid ** 2).mean(axis=0))
    for i, fit in enumerate(fits):
        close(params[i], fit.params)
        resid = fit.resid * inflation
        expected = resid.T * weights[i] @ resid / weights[i].sum()
        units = np.sqrt(np.outer(*[np.diag(expected)] * 2))
        close(sigma[i] / units, expected / units, 1e-6)
