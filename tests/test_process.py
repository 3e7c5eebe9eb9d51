"""The process's algebra against the companion matrix."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import close
from varx_ridge import process

seeds = st.integers(0, 10**6)


@given(
    seeds,
    st.tuples(st.integers(1, 12), st.integers(1, 4))
    | st.sampled_from([(100, 1), (30, 4), (3, 40)]),
    st.sampled_from([0.3, 0.95, 0.9999, 1.0001, 1.02, 3]),
)
def test_explosive_roots_are_found_without_eigenvalues(seed, shape, radius):
    rng, (count, order) = np.random.default_rng(seed), shape
    coefs = rng.normal(size=(order, count, count))
    top = np.hstack(coefs)
    roots = np.linalg.eigvals(np.vstack([top, np.eye(top.shape[1])[:-count]]))
    coefs *= (radius / np.abs(roots).max()) ** np.arange(1, order + 1)[:, None, None]
    units = 10 ** rng.uniform(-6, 6, count)
    assert process.is_explosive(coefs * units[:, None] / units, units) == (radius > 1)


@pytest.mark.parametrize("shared_impact", [False, True])
def test_responses_of_more_draws_than_fit_the_cache_are_companion_powers(shared_impact):
    rng = np.random.default_rng(0)
    coefs = rng.normal(size=(45, 4, 20, 20)) / 10
    impact = rng.normal(size=(1 if shared_impact else 45, 20, 20))
    found = process.responses(coefs, 6, impact)
    matrices = [np.vstack([np.hstack(each), np.eye(80)[:-20]]) for each in coefs]
    for period in range(7):
        powers = np.linalg.matrix_power(matrices, period)
        close(found[:, period], powers[:, :20, :20] @ impact)
