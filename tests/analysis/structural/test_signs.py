"""Signs and zeros: what is drawn, how it is weighted, and what is reported."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, optimize, stats

import varx_ridge as vr
from tests.helpers import A1, IMPACT, close, dated, lagged, simulate
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.identification.rotations import RotationSearch
from varx_ridge.inference.sampling.quantiles import spatial_median


@pytest.fixture(scope="module")
def results():
    return vr.RidgeVARX(dated(simulate(0))).fit(lam=0)


def drawn(results, signs, count=20_000):
    """Admissible impacts at the estimate, with their weights."""
    rules = vr.SignRestrictions(signs)._restrictions(results._fitted)
    point = Draws.of(results._estimate)
    found = RotationSearch(rules, point, np.ones(3)).random(
        np.random.default_rng(0), np.array([0]), count
    )
    return point.factor @ found.rotation, found.weight


def test_matching_columns_to_shocks_keeps_rotations_uniform(results):
    table = np.array([[1, 1, 1], [1, -1, 1], [-1, 1, 1]])
    signs = {f"s{j}": dict(zip("abc", table[:, j], strict=True)) for j in range(3)}
    ours, _ = drawn(results, signs)
    rotations = stats.ortho_group.rvs(3, 150_000, random_state=1)
    slow = np.linalg.cholesky(results.sigma_u) @ rotations
    slow *= np.sign(slow[:, :1]) * table[0]
    slow = slow[(np.sign(slow) == table).all(axis=(1, 2))]
    assert len(ours) / 20_000 == pytest.approx(6 * len(slow) / 150_000, rel=0.1)
    for i, j in np.ndindex(3, 3):
        assert stats.ks_2samp(ours[:, i, j], slow[:, i, j]).pvalue > 0.001


def test_the_spatial_median_has_the_least_mean_distance():
    draws = np.random.default_rng(0).dirichlet([0.4, 0.8, 1.5], 500)
    best = optimize.minimize(
        lambda x: np.linalg.norm(draws - x, axis=1).mean(), np.full(3, 0.3), tol=1e-10
    )
    close(spatial_median(draws.T), best.x, 1e-4)


@pytest.mark.parametrize("method", ["bias-aware", "posterior"])
def test_shares_under_a_full_set_of_signs_add_up(results, method):
    table = np.array([[1, 1, 1], [1, -1, 1], [-1, 1, 1]])
    signs = {f"s{j}": dict(zip("abc", table[:, j], strict=True)) for j in range(3)}
    fevd = results.fevd(3, identification=vr.SignRestrictions(signs))
    options = {"method": method, "repl": 200}
    median = fevd.median(**options)
    close(median.sum(axis=2), np.ones((3, 3)))
    for alpha in (None, 0.1):
        one = fevd.to_frame(alpha=alpha, impulse="s1", response="b", **options)
        close(one["median"], median[1, :, 1], 1e-5)
    assert ((one["lower"] < one["median"]) & (one["median"] < one["upper"])).all()


def volume_by_differences(coefs, impact, zeros):
    """Arias, Rubio-Ramírez and Waggoner's weight, as their algorithm 3 defines it."""
    helpers = np.random.default_rng(5).normal(size=(3, 3, 3))

    def parts(x):
        a0, lag = x.reshape(2, 3, 3)
        inverse = np.linalg.inv(a0)
        b, sigma = (lag @ inverse).T, inverse.T @ inverse
        root = np.linalg.cholesky(sigma)
        when = {h: np.linalg.matrix_power(b, h) for h in range(3)}
        when["long-run"] = np.linalg.inv(np.eye(3) - b)
        rows = [[(when[h] @ root)[i] for h, i in own] for own in zeros]
        return b, sigma, np.linalg.solve(root, inverse.T), rows

    def restricted(x):
        *_, q, rows = parts(x)
        return np.array([row @ q[:, j] for j in range(3) for row in rows[j]])

    def drawn_as(x):
        b, sigma, q, rows = parts(x)
        spheres = []
        for j in range(3):
            taken = [*q.T[:j], *rows[j]]
            basis, upper = np.linalg.qr(np.array([*taken, *helpers[j]][:3]).T)
            spheres.append(
                (basis * np.sign(upper.diagonal())).T[len(taken) :] @ q[:, j]
            )
        return np.concatenate([b.ravel(), sigma.ravel(), *spheres])

    a0 = np.linalg.inv(impact).T
    x = np.array([a0, coefs.T @ a0]).ravel()

    def slopes(f):
        return np.array([(f(x + d) - f(x - d)) / 2e-6 for d in 1e-6 * np.eye(18)]).T

    along = slopes(drawn_as) @ linalg.null_space(slopes(restricted))
    return abs(np.linalg.det(a0)) ** -10 / np.sqrt(np.linalg.det(along.T @ along))


@pytest.mark.parametrize(
    "zeros",
    [
        [[(0, 0)], [], []],
        [[(2, 1)], [("long-run", 0)], []],
        [[(0, 0), (1, 1)], [(0, 1)], []],
    ],
)
def test_weights_of_zeros_are_the_papers(results, zeros):
    signs = {f"s{j}": {"c": 1} for j in range(3)}
    for j, own in enumerate(zeros):
        signs[f"s{j}"] |= {"abc"[i]: {h: 0} for h, i in own}
    rules = vr.SignRestrictions(signs)._restrictions(results._fitted)
    rng = np.random.default_rng(0)
    params = results._estimate.params + 0.1 * rng.normal(size=(5, 4, 3))
    draws = Draws(
        results._layout, params, factor=IMPACT + 0.2 * rng.normal(size=(5, 3, 3))
    )
    found = RotationSearch(rules, draws, np.ones(3)).random(rng, np.arange(5), 2)
    expected = [
        volume_by_differences(draws.coefs[r, 0], draws.factor[r] @ q, zeros)
        for r, q in zip(found.draw, found.rotation, strict=True)
    ]
    assert np.ptp(np.log(expected)) > 0.1
    close(found.weight / found.weight[0], np.array(expected) / expected[0], 1e-5)


@pytest.mark.parametrize("method", ["bias-aware", "posterior"])
def test_zeros_and_horizons_hold_in_every_draw(results, method):
    signs = {
        "s": {"a": {range(3): 1}, "b": {1: 0}},
        "t": {"c": 1, "a": {"long-run": 0}},
    }
    irf = results.irf(200, identification=vr.SignRestrictions(signs, rotations=500))
    lower, upper = irf.conf_int(0.001, repl=60, method=method)
    assert lower[:3, 0, 0].min() > 0
    assert max(upper[1, 1, 0], -lower[1, 1, 0], abs(irf.lr_effects[0, 1])) < 1e-12
    assert (
        np.abs(irf.conf_int(repl=60, cum=True, method=method))[:, -1, 0, 1].max() < 1e-9
    )


def test_enough_zeros_give_the_truth():
    results = vr.RidgeVARX(dated(simulate(0, 20_000))).fit(lam=0)
    scheme = vr.SignRestrictions(
        {"third": {"a": 0, "b": 0, "c": 1}, "second": {"a": 0, "b": 1}}
    )
    irf = results.irf(1, identification=scheme)
    close(irf.irfs, results.irf(1).orth_irfs[:, :, [2, 1]])
    assert np.abs(irf.median(repl=100)[1] - A1 @ IMPACT[:, [2, 1]]).max() < 0.03


def test_medians_lead_and_no_seed_moves_them(results):
    scheme = vr.SignRestrictions({"s": {"a": 1, "b": -1}}, 1)
    irf, other = (
        results.irf(3, identification=replace(scheme, rng=seed)) for seed in (1, 2)
    )
    assert np.abs(irf.irfs - other.irfs).max() < 0.03
    assert np.abs(irf.median() - other.median(rng=1)).max() < 0.1
    close(irf.to_frame(alpha=None)["median"], irf.to_frame()["median"])
    line, _ = irf.plot(response="c", plot_stderr=False).axes[0].lines
    close(line.get_ydata(), irf.median()[:, 2, 0])
    fevd = results.fevd(3, identification=scheme)
    assert f"{fevd.median()[0, 2, 0]:.4f}" in str(fevd.summary())


def test_signs_bind_levels_or_differences_and_say_which():
    data = dated(simulate(0, coefs=-0.5 * np.eye(3))).cumsum()
    results = vr.RidgeVARX(data, transform="diff").fit(lam=0)
    rule = {"s": {"a": {0: 1, 1: -1}}}
    irf = results.irf(2, identification=vr.SignRestrictions(rule), levels=True)
    assert "bind the differences of a" in irf.to_frame(repl=20).attrs["notes"][1]
    assert irf.irfs[0, 0, 0] > irf.irfs[1, 0, 0] > 0
    scheme = vr.SignRestrictions({"s": {"a": 1}}, 2, levels=True)
    frame = results.irf(2, identification=scheme, levels=True).to_frame(
        response="a", repl=50
    )
    assert "bind the levels of a" in frame.attrs["notes"][1]
    assert (frame["lower"] > 0).all()


def test_the_posterior_is_normal_inverse_wishart(results):
    x, y = lagged(results.endog, 1)
    resid = y - x @ np.linalg.lstsq(x, y, rcond=None)[0]
    dof, squares = len(y) - 2, (resid**2).sum(axis=0)
    irf = results.irf(1)
    ends = np.array(irf.conf_int(0.2, method="posterior", repl=20_000))[:, 1]
    scale = np.sqrt(np.outer(squares / dof, np.linalg.inv(x.T @ x).diagonal()[1:]))
    expected = stats.t.ppf([0.1, 0.9], dof)[:, None, None]
    assert np.abs((ends - irf.irfs[1]) / scale - expected).max() < 0.04
    ends = np.array(irf.conf_int(0.2, orth=True, method="posterior", repl=20_000))
    close(ends[:, 0, 0, 0], np.sqrt(squares[0] / stats.chi2.ppf([0.9, 0.1], dof)), 3e-3)
