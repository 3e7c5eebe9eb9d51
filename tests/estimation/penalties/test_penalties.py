"""Each penalty against the slow formula."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

import varx_ridge as vr
from tests.helpers import (
    close,
    lagged,
    minnesota_strengths,
    panel,
    slow_ridge,
)
from varx_ridge import RidgeVARX


@pytest.mark.parametrize("solver", ["direct", "woodbury", "cg"])
@pytest.mark.parametrize(("rows", "count"), [(90, 3), (28, 10)])
@pytest.mark.parametrize(
    "kind", ["minnesota", "restricted", "custom", "own free", "exempt"]
)
def test_penalties_that_differ_by_equation(kind, rows, count, solver):
    y = panel(1, rows, count) * np.arange(1, count + 1)
    x, target = lagged(y, 3)
    own = 0.0 if kind == "own free" else 0.1
    strength = minnesota_strengths(y, 3, 40, own, 1.5)
    penalty, exclude, lam = vr.Minnesota(own, 1.5, center="random_walk"), None, 40
    center = np.eye(x.shape[1], count, -1)
    if kind == "restricted":
        exclude = {"y1": ["y2", "L2.y1"], "y3": "L1.y1"}
        strength[2::count, 0] = strength[1 + count, 0] = strength[1, 2] = np.inf
    if kind == "exempt":
        pairs = [("y1", "L1.y2"), ("y1", "L3.y3"), ("y3", "L2.y3")]
        penalty = vr.Minnesota(own, 1.5, center="random_walk", exempt=pairs)
        strength[2, 0] = strength[3 + 2 * count, 0] = strength[3 + count, 2] = 0
    if kind == "custom":
        strength *= np.random.default_rng(0).uniform(0.5, 2, strength.shape)
        penalty, lam = vr.Custom(strength / 2, center=center), 2
    model = RidgeVARX(y, lags=3, exclude=exclude)
    results = model.fit(lam=lam, penalty=penalty, solver=solver)
    params, a = slow_ridge(x, target, strength, center)
    gram, u = x.T @ x, target - x @ params
    df = np.trace(a @ gram, axis1=1, axis2=2)
    sigma = u.T @ u / np.sqrt(np.outer(len(x) - df, len(x) - df))
    blocks = np.einsum("ij,iab,jbc->aicj", sigma, a @ gram, a)
    close(results.params, params)
    close(results.edf, df)
    close(results.sigma_u, sigma)
    close(results.cov_params(), blocks.reshape(params.size, -1))
    close(results.bse**2, np.einsum("aiai->ai", blocks))
    aware = model.fit(lam=lam, penalty=penalty, solver=solver, cov_type="bias-aware")
    close(aware.cov_params(equation=2), sigma[2, 2] * a[2])
    close(aware.bse**2, np.einsum("iaa,ii->ai", a, sigma))


@pytest.mark.parametrize("lam", [1e-3, 10, 1e12])
def test_exempt_coefficients_of_trending_series_are_accurate(lam):
    y = panel(1, 150, 4).cumsum(axis=0) + 1000
    pairs = [("y1", f"L{lag}.y2") for lag in (1, 2, 3)]
    model = RidgeVARX(y, lags=3)
    with vr.errors.holding_warnings():  # of explosive roots
        results = model.fit(lam=lam, penalty=vr.Minnesota(0.01, 2, exempt=pairs))
    (x, target), strength = lagged(y, 3), minnesota_strengths(y, 3, lam, 0.01, 2)[:, 0]
    strength[2::4] = 0
    scale = np.sqrt((x**2).sum(axis=0) + strength)
    stacked = np.vstack([x, np.diag(np.sqrt(strength))]) / scale
    params = np.linalg.lstsq(stacked, np.append(target[:, 0], np.zeros(13)))[0] / scale
    close(results.params[:, 0], params)
    upper = np.linalg.qr(stacked, "r") * scale
    log_det = np.log(upper.diagonal() ** 2).sum() - np.log(strength[strength > 0]).sum()
    assert results._estimate.solution.log_det[0] == pytest.approx(log_det, abs=1e-6)


def test_exempt_names_what_is_wrong():
    endog = pd.DataFrame(panel(0, 60, 3), columns=list("abc"))
    with pytest.raises(vr.InputError, match=r"list of \(equation, regressor\) pairs"):
        vr.Minnesota(exempt=("a", "L1.b"))
    with pytest.warns(vr.DataWarning, match=r"\('a', 'b'\), which this model lacks"):
        RidgeVARX(endog).fit(penalty=vr.Minnesota(exempt=[("a", "b")]))
    longer = vr.Minnesota(exempt=[("a", "L9.b")])
    close(RidgeVARX(endog).fit(penalty=longer).params, RidgeVARX(endog).fit().params)
    twice = RidgeVARX(endog[["a", "b"]], endog[["c"]].assign(d=2 * endog["c"]))
    with pytest.raises(vr.InputError, match="c, d are exactly collinear"):
        twice.fit(penalty=vr.Minnesota(exempt=[("a", "c"), ("a", "d")]))


def test_standardized_is_ridge_on_standardised_data(endog):
    x, y = lagged(endog, 2)
    ridge = Ridge(alpha=25).fit(
        x[:, 1:] / x[:, 1:].std(0, ddof=1), y / y.std(0, ddof=1)
    )
    results = RidgeVARX(endog, lags=2).fit(lam=25, penalty="standardized")
    close(
        results.params[1:],
        ridge.coef_.T / x[:, 1:].std(0, ddof=1)[:, None] * y.std(0, ddof=1),
    )


def test_by_lag_and_labelled_weights(endog):
    model, (x, y) = RidgeVARX(endog, lags=3), lagged(endog, 3)
    expected = slow_ridge(x, y, np.r_[0, np.repeat([2, 20, 20], 4)])[0]
    by_name = pd.Series(np.repeat([0.1, 1, 1], 4), model.exog_names[1:]).iloc[::-1]
    first = dict.fromkeys(model.exog_names[1:5], 0.1)
    for penalty in [
        vr.ByLag([0.1, 1, 1]),
        vr.ByLag([0.1, 1], tie_from=2),
        vr.Custom(by_name),
        vr.Custom(first),
    ]:
        close(model.fit(lam=20, penalty=penalty).params, expected)


def test_center_given_as_lag_matrices(endog):
    center = np.random.default_rng(0).normal(0, 0.1, (2, 4, 4))
    results = RidgeVARX(endog, lags=2).fit(
        lam=1e14, penalty=vr.Standardized(center=center)
    )
    close(results.coefs, center, 1e-6)


def test_a_late_dummy_can_be_freed(endog):
    event = pd.Series(1.0 * (endog.index == "2009Q1"), endog.index, name="event")
    model = RidgeVARX(endog, event, lags=1)
    with pytest.warns(vr.ScaleWarning, match="event.*free="):
        assert abs(model.fit(lam=150).resid.loc["2009Q1", "realinv"]) > 5
    assert (
        abs(
            model.fit(lam=150, penalty=vr.Uniform(free="event")).resid.loc[
                "2009Q1", "realinv"
            ]
        )
        < 1e-9
    )
