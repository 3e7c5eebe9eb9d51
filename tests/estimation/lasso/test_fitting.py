"""The lasso against scikit-learn, a published example and optimality conditions."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from sklearn.linear_model import ElasticNet, Lasso, LinearRegression

import varx_ridge as vr
from tests.helpers import (
    close,
    dated,
    lagged,
    minnesota_strengths,
    panel,
    shared,
    simulate,
)
from varx_ridge import LassoVARX, RidgeVARX

TIGHT = {"tol": 1e-14, "max_iter": 200_000}


def stacked(fit):
    return np.vstack([fit.intercept_, np.atleast_2d(fit.coef_).T])


def groups_of(structure, equation):
    """Groups for 3 series with 3 lags, after exog at lags 0 and 1."""
    lag, series = np.repeat([1, 2, 3], 3), np.tile([0, 1, 2], 3)
    masks = {
        "componentwise": [lag >= first for first in (1, 2, 3)],
        "elementwise": [
            (lag >= first) & (series == j) for first in (1, 2, 3) for j in range(3)
        ],
        "own-other": [lag >= first for first in (1, 2, 3)]
        + [
            (lag > first) | ((lag == first) & (series != equation))
            for first in (1, 2, 3)
        ],
        "lag": [lag == each for each in (1, 2, 3)],
        "series": [series == j for j in range(3)],
        "exog": list(np.eye(9, dtype=bool)),
    }[structure]
    groups = [np.flatnonzero(mask) + 2 for mask in masks]
    if structure in ("lag", "series", "exog"):
        return [(group, np.sqrt(len(group))) for group in [*groups, [0, 1]]]
    return [(group, 1.0) for group in [*groups, [0, 1], [1]]]


@pytest.mark.parametrize("ratio", [1.0, 0.4])
@pytest.mark.parametrize(("rows", "count"), [(120, 4), (40, 15)])
def test_scikit_learn(rows, count, ratio):
    y = panel(0, rows, count) + 2
    x, target = lagged(y, 4)
    weights = np.linspace(0.5, 1.5, len(x))
    for each in (None, weights):
        results = LassoVARX(y, lags=4).fit(lam=12, l1_ratio=ratio, weights=each)
        net = ElasticNet(alpha=12 / len(x), l1_ratio=ratio, **TIGHT).fit(
            x[:, 1:], target, each
        )
        close(results.params, stacked(net), 1e-7)
        assert 0 < (results.params == 0).mean() < 1


def test_residual_updates_for_one_very_wide_equation():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(50, 600))
    y = x[:, :3].sum(axis=1) + rng.normal(size=50)
    expected = Lasso(alpha=15 / 50, **TIGHT).fit(x, y)
    close(LassoVARX(y, x, lags=0).fit(lam=15).params, stacked(expected), 1e-7)


def test_limits_are_ridge_and_least_squares(endog):
    model, ridge = LassoVARX(endog, lags=2), RidgeVARX(endog, lags=2)
    for penalty in ("uniform", "standardized", vr.Minnesota(0.2, 1)):
        for name in ("params", "edf", "sigma_u"):
            close(
                getattr(model.fit(lam=9, l1_ratio=0, penalty=penalty), name),
                getattr(ridge.fit(lam=9, penalty=penalty), name),
            )
    close(model.fit(lam=0).params, ridge.fit(lam=0).params)


def test_a_shape_is_a_change_of_units(endog):
    x, y = lagged(endog, 2)
    weights = minnesota_strengths(endog, 2, 1, 0.2, 1.5)
    penalty = vr.Minnesota(0.2, 1.5, center="random_walk")
    results = LassoVARX(endog, lags=2, exclude={"realcons": ["L1.realgdp"]}).fit(
        lam=8, l1_ratio=0.7, penalty=penalty
    )
    units, scale = np.sqrt(weights[2:, 1]), np.sqrt(weights[2, 0])
    net = ElasticNet(alpha=8 / len(x), l1_ratio=0.7, **TIGHT).fit(
        x[:, 2:] / units, (y[:, 1] - x[:, 2]) / scale
    )
    close(
        results.params["realcons"].iloc[1:],
        np.r_[0, net.coef_ * scale / units + np.eye(7)[0]],
        1e-7,
    )


def test_pesigans_example():
    data = pd.read_csv(shared("data/pesigan_dat_p2.csv"))
    results = LassoVARX(data, lags=2).fit(lam=36.95361, penalty="standardized")
    x, y = lagged(data, 2)
    found = (
        results.params.to_numpy()[1:]
        * x[:, 1:].std(0, ddof=1)[:, None]
        / y.std(0, ddof=1)
    )
    expected = np.vstack(
        [np.diag([0.34408, 0.45802, 0.5890]), np.diag([0.08602, 0.21303, 0.2746])]
    )
    assert np.array_equal(found == 0, expected == 0)
    assert np.abs(found - expected).max() < 1e-4


def test_relaxed_fit_and_a_lam_for_each_equation(endog):
    model, (x, y) = LassoVARX(endog, lags=2), lagged(endog, 2)
    plain, relaxed = model.fit(lam=30), model.fit(lam=30, relax=True)
    kept = np.flatnonzero(plain.selected["realinv"])
    assert relaxed.selected.equals(plain.selected)
    close(
        relaxed.params["realinv"].iloc[kept],
        stacked(LinearRegression().fit(x[:, kept[1:]], y[:, 2]))[:, 0],
    )
    each = model.fit(lam={"realinv": 30, "tbilrate": 0, "realgdp": 1, "realcons": 2})
    close(each.params["realinv"], plain.params["realinv"])
    close(each.params["tbilrate"], model.fit(lam=0).params["tbilrate"])


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [1.0, 0.6])
@pytest.mark.parametrize(
    "structure", ["componentwise", "elementwise", "own-other", "lag", "series", "exog"]
)
def test_structures_match_a_generic_solver(structure, ratio):
    y = simulate(0, 100)
    exog = np.random.default_rng(1).normal(size=100)
    y[:, 1] += 0.5 * exog
    results = LassoVARX(y, exog, lags=3, exog_lags=1).fit(
        lam=14, structure=structure, l1_ratio=ratio
    )
    x, target = results.endog_lagged[:, 1:], y[3:, 1]
    x, target, groups = (
        x - x.mean(axis=0),
        target - target.mean(),
        groups_of(structure, 1),
    )

    def objective(b, smooth=0.0):
        norms = sum(
            weight * np.sqrt(b[group] @ b[group] + smooth**2)
            for group, weight in groups
        )
        return ((target - x @ b) ** 2).sum() / 2 + 14 * (
            ratio * norms + (1 - ratio) * b @ b / 2
        )

    generic = np.zeros(11)
    for smooth in (1e-2, 1e-4, 1e-6):
        generic = optimize.minimize(
            objective, generic, (smooth,), "BFGS", jac="3-point"
        ).x
    ours = results.params[1:, 1]
    assert objective(ours) <= objective(generic) + 1e-7
    assert np.abs(ours - generic).max() < 1e-3
    assert (results.params == 0).any()


@pytest.mark.parametrize(
    "options", [{}, {"l1_ratio": 0.5}, {"structure": "own-other"}], ids=str
)
def test_df_is_the_divergence_of_the_fit(options):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(25, 4))
    y = x @ [1, 0.5, 0.2, 0] + rng.normal(size=25)

    def fit(response):
        return LassoVARX(response, x, lags=0, exog_lags=1).fit(
            lam=4, tol=1e-14, **options
        )

    slopes = [
        (fit(y + 1e-4 * step).fittedvalues - fit(y).fittedvalues)[t, 0] / 1e-4
        for t, step in enumerate(np.eye(25)[1:])
    ]
    assert fit(y).edf[0] == pytest.approx(sum(slopes), abs=0.01)


@pytest.mark.parametrize("structure", [None, "own-other"])
def test_the_path_starts_where_everything_is_zero(endog, structure):
    model = LassoVARX(endog, lags=3)
    path = model.path(12, structure=structure)
    assert not path.params[0, 1:].any()
    options = {"penalty": "standardized", "structure": structure}
    assert model.fit(lam=path.lams[0] * 0.999, **options).coefs.any()
    close(path.params[7], model.fit(lam=path.lams[7], **options).params, 1e-5)


def test_own_other_evens_out_the_many_other_series(endog):
    results = LassoVARX(endog, lags=2).fit(lam="bic", structure="own-other")
    assert results.penalty == vr.Standardized(own=1 / 3)
    x, _ = lagged(endog, 2)
    weights = x.var(axis=0, ddof=1)[:, None] * np.where(
        np.r_[[[0] * 4], np.eye(4), np.eye(4)], 1 / 3, 1
    )
    ridge = RidgeVARX(endog, lags=2)
    close(
        ridge.fit(lam=9, penalty=results.penalty).params,
        ridge.fit(lam=9, penalty=vr.Custom(weights)).params,
    )


def test_hierarchy_finds_each_equations_order():
    rng = np.random.default_rng(0)
    y = rng.normal(size=(1500, 2))
    for t in range(3, 1500):
        y[t] += [
            0.5 * y[t - 1, 0],
            0.3 * y[t - 1, 1] + 0.2 * y[t - 2, 1] + 0.3 * y[t - 3, 1],
        ]
    results = LassoVARX(y, lags=6).fit(lam="bic", structure="componentwise", relax=True)
    assert results.lag_orders.tolist() == [1, 3]


@pytest.mark.slow
def test_choices_of_lam():
    data = dated(simulate(2, 90))
    model, (x, y) = LassoVARX(data, lags=3), lagged(data, 3)
    results = model.fit()
    squares = []
    for t in range(58, 87):
        sx, sy = x[:t, 1:].std(0, ddof=1), y[:t].std(0, ddof=1)
        fit = Lasso(alpha=results.lam / t, **TIGHT).fit(x[:t, 1:] / sx, y[:t] / sy)
        squares.append((y[t] - fit.predict(x[[t], 1:] / sx)[0] * sy) ** 2)
    curve = results.tuning.to_frame()
    best = np.log(np.mean(squares, axis=0)).mean()
    assert curve["score"].min() == pytest.approx(best, abs=1e-4)
    error = (squares / np.mean(squares, axis=0)).mean(axis=1).std(ddof=1) / np.sqrt(29)
    assert (
        model.fit(one_se=True).lam
        == curve.loc[curve["score"] <= best + error, "lam"].max()
    )
    close(model.fit(n_jobs=2).params, results.params)
    for name, price in [
        ("aic", 2),
        ("bic", np.log(87)),
        ("ebic", np.log(87) + np.log(10)),
    ]:
        chosen = model.fit(lam=name)
        expected = (
            np.linalg.slogdet(chosen.sigma_u_mle)[1]
            + price * chosen.selected.to_numpy().sum() / 87
        )
        assert chosen.tuning.to_frame()["score"].min() == pytest.approx(
            expected, abs=1e-5
        )
    each = model.fit(lam="bic", by_equation=True)
    assert each.lam.nunique() > 1
    close(model.fit(lam=each.lam, penalty=each.penalty).params, each.params)


@pytest.mark.slow
def test_it_warns_when_it_has_not_converged(levels):
    with pytest.warns(vr.VARXWarning) as caught:
        LassoVARX(levels[["realgdp", "realcons", "unemp"]], lags=4).fit(
            lam=0.01, structure="lag"
        )
    assert vr.ConvergenceWarning in [entry.category for entry in caught]
