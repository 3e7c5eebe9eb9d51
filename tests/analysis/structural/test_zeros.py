"""Zero restrictions: their weights, those that the model implies, and exactness."""

import numpy as np
import pytest
from scipy import stats

import varx_ridge as vr
from tests.helpers import close, dated, lagged, simulate
from varx_ridge import process
from varx_ridge.errors import holding_warnings

EXOGENOUS = {"a": ["b", "c"]}


def restricted(results, zeros, periods=3):
    scheme = vr.SignRestrictions({"s": {"c": 1, "a": zeros}}, rotations=500)
    return results.irf(periods, identification=scheme)


def thin_slab(y, horizon, rng, size=120_000):
    """Impacts from the flat-prior posterior of a VAR(1), given a zero on series 0.

    Uniform rotations are kept where the response is nearly zero. A slab's thickness in
    the structural coefficients is one over the response's gradient, which undoes it.
    """
    x, target = lagged(y, 1)
    x = x[:, 1:]
    fit = np.linalg.lstsq(x, target, rcond=None)[0]
    squares = (target - x @ fit).T @ (target - x @ fit)
    root = np.linalg.cholesky(stats.invwishart.rvs(len(x), squares, size, rng))
    noise = rng.normal(size=(size, 3, 3)) @ root.swapaxes(1, 2)
    params = fit + np.linalg.cholesky(np.linalg.inv(x.T @ x)) @ noise
    rotation, upper = np.linalg.qr(rng.normal(size=(size, 3, 3)))
    impact = root @ (rotation * np.sign(np.einsum("rkk->rk", upper))[:, None])
    a0 = np.linalg.inv(impact).swapaxes(1, 2)
    structural = np.stack([a0, params @ a0], axis=1)

    def response(both):
        inverse = np.linalg.inv(both[:, 0])
        return (inverse @ np.linalg.matrix_power(both[:, 1] @ inverse, horizon))[
            :, 0, 0
        ]

    distance = np.abs(response(structural))
    near = distance < np.quantile(distance, 0.05)
    steps = 1e-6 * np.eye(18).reshape(18, 2, 3, 3)
    kept = structural[near]
    slopes = [response(kept + step) - response(kept - step) for step in steps]
    column = impact[near, :, 0]
    return column * np.sign(column[:, 2:]), np.linalg.norm(slopes, axis=0)


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [0, 1])
def test_the_posterior_under_a_zero_is_that_of_a_thin_slab(horizon):
    """In so short a sample, even weights would miss the quartiles by about 0.1."""
    y = simulate(0, 9) * [3, 1, 1]
    column, weights = thin_slab(y, horizon, np.random.default_rng(0))
    with holding_warnings():
        results = vr.RidgeVARX(dated(y), trend="n").fit(lam=0)
        irf = restricted(results, {horizon: 0}, 0)
        ends = np.array(irf.conf_int(0.5, method="posterior", repl=10_000))
    shares = np.average(column[:, 1:] < ends[:, :, 1:, 0], axis=1, weights=weights)
    assert np.abs(shares - [[0.25], [0.75]]).max() < 0.035


@pytest.mark.parametrize(
    ("options", "plain", "longer"),
    [
        ({"lags": [2, 4]}, 0, {range(2): 0}),
        ({"lags": 0}, 0, {range(3): 0, "long-run": 0}),
        ({"lags": 2, "exclude": EXOGENOUS}, 0, {range(6): 0}),
        ({"lags": 2, "exclude": EXOGENOUS}, 0, {2: 0}),
        ({"lags": 2, "exclude": EXOGENOUS}, 0, {"long-run": 0}),
        ({"lags": [2]}, -1, {range(2): -1}),
        ({"lags": [2]}, -1, {0: -1, 1: 0}),
    ],
)
def test_implied_zeros_change_nothing(options, plain, longer):
    results = vr.RidgeVARX(dated(simulate(0)), **options).fit(lam=0)
    right, found = (restricted(results, zeros) for zeros in (plain, longer))
    close(found.irfs, right.irfs)
    for method in ("bias-aware", "posterior"):
        close(*(irf.conf_int(method=method, repl=40) for irf in (found, right)))


def test_a_sign_on_what_cannot_move_is_refused():
    results = vr.RidgeVARX(dated(simulate(0)), exclude=EXOGENOUS).fit(lam=0)
    with pytest.raises(vr.InputError, match="signs on a only where"):
        restricted(results, {0: 0, 1: 1})


def test_a_running_sum_is_not_taken_for_its_limit():
    data = dated(simulate(0, coefs=np.zeros((3, 3))))
    irf = restricted(vr.RidgeVARX(data).fit(lam=0), {"long-run": 0}, 20)
    lower, upper = irf.conf_int(0.01, cum=True, repl=200)
    assert lower[15, 0, 0] < 0 < upper[15, 0, 0]
    assert irf.lr_effects[0, 0] == 0


def test_restricted_zeros_are_exact(endog):
    results = vr.RidgeVARX(endog, lags=2).fit(lam="inference")
    signs = vr.SignRestrictions({"s": {3: 1, 0: {range(2): 0}}}, rotations=500)
    pattern = np.array([[1, 0, 0, 0], ["E", 1, 0, 0], ["E", "E", 1, 0], [0, 0, "E", 1]])
    for scheme, cells in [
        (signs, np.s_[:, :2, 0, 0]),
        (vr.ShortRun(pattern), (slice(None), 0, *np.triu_indices(4, 1))),
    ]:
        irf = results.irf(2, identification=scheme)
        values = np.array([irf.irfs, irf.cum_effects, *irf.conf_int(repl=40)])
        assert not values[cells].any()
    stable = vr.RidgeVARX(simulate(0)).fit(lam=0)
    assert not np.triu(stable.irf(identification="long-run").lr_effects, 1).any()


def test_an_exogenous_series_has_exact_zeros_in_the_long_run():
    data = dated(simulate(0) * [1, 30, 100])
    results = vr.RidgeVARX(data, lags=2, exclude=EXOGENOUS).fit(lam=0)
    assert not results.long_run_effects()[0, 1:].any()
    assert not results.irf(identification="long-run").irfs[:, 0, 1:].any()


def test_the_pattern_of_an_inverse():
    rng = np.random.default_rng(0)
    for _ in range(20):
        nonzero = (rng.random((5, 5)) < 0.2) | np.eye(5, dtype=bool)[rng.permutation(5)]
        inverse = np.linalg.inv(nonzero * rng.uniform(1, 2, (5, 5)))
        assert (process.inverse_pattern(nonzero) == (np.abs(inverse) > 1e-12)).all()
