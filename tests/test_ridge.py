"""Penalised fits against the slow formulas and scikit-learn."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

import varx_ridge as vr
from tests.helpers import (
    close,
    dated,
    lagged,
    minnesota_strengths,
    panel,
    simulate,
    slow_ridge,
)
from varx_ridge import RidgeVARX


def test_stroes_formulas(endog):
    results = RidgeVARX(endog, lags=2).fit(
        lam=30, penalty=vr.Uniform(penalize_trend=True)
    )
    z, y = (part.T for part in lagged(endog, 2))
    gram, rows = z @ z.T, y.shape[1]
    inverse = np.linalg.inv(gram + 30 * np.eye(9))
    b, w = y @ z.T @ inverse, inverse @ gram
    df, u = np.trace(z.T @ inverse @ z), y - b @ z
    sigma = u @ u.T / (rows - df)
    close(results.params, b.T)
    close(results.edf, [df] * 4)
    close(results.sigma_u, sigma)
    close(results.cov_params(), np.kron(w @ np.linalg.inv(gram) @ w.T, sigma))
    close(results.aic, np.log(np.linalg.det(u @ u.T / rows)) + 2 * df * 4 / rows)


@pytest.mark.parametrize("solver", ["auto", "direct", "woodbury", "cg"])
@pytest.mark.parametrize(("rows", "count"), [(120, 4), (30, 12)])
def test_scikit_learn(solver, rows, count):
    y = panel(0, rows, count) + 3
    x, target = lagged(y, 4)
    weights = np.linspace(0.5, 3, len(x))
    for each in (None, weights):
        results = RidgeVARX(y, lags=4).fit(lam=60, solver=solver, weights=each)
        ridge = Ridge(alpha=60, solver="svd").fit(x[:, 1:], target, sample_weight=each)
        close(results.params, np.vstack([ridge.intercept_, ridge.coef_.T]))


@pytest.mark.parametrize("solver", ["direct", "woodbury", "cg"])
@pytest.mark.parametrize(("rows", "count"), [(90, 3), (28, 10)])
@pytest.mark.parametrize("kind", ["minnesota", "restricted", "custom", "own free"])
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


@pytest.mark.filterwarnings("ignore::varx_ridge.VARXWarning")
@pytest.mark.parametrize("solver", ["direct", "woodbury", "cg"])
@pytest.mark.parametrize("lam", [0, 1e-3, 10])
def test_trending_levels_of_very_different_size(levels, solver, lam):
    data = levels[["realgdp", "cpi", "tbilrate"]].to_numpy()[:80] * [1e3, 1, 1e-2]
    x, y = (np.vectorize(Fraction)(part) for part in lagged(data, 2))
    system = np.hstack([x.T @ x + np.diag([0] + [Fraction(lam)] * 6), x.T @ y])
    for i in range(7):  # exact Gauss-Jordan elimination
        system[i] /= system[i, i]
        system -= np.outer(system[:, i] * (np.arange(7) != i), system[i])
    results = RidgeVARX(data, lags=2).fit(lam=lam, solver=solver)
    np.testing.assert_allclose(results.params, system[:, 7:].astype(float), rtol=1e-7)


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


def test_collinear_columns_are_valid_only_if_penalised(endog, exog):
    model = RidgeVARX(endog, exog.assign(twin=exog["unemp"]))
    params = model.fit(lam=5).params
    close(params.loc["twin"], params.loc["unemp"])
    with pytest.raises(vr.InputError, match="unemp, twin are exactly collinear"):
        model.fit(lam=0)


@pytest.mark.parametrize("cov_type", ["HC0", "HC1", "HC2", "HC3", "ols"])
def test_weighted_errors_equal_wls(endog, cov_type):
    x, y = lagged(endog, 2)
    weights = np.linspace(1, 5, len(x))
    wls = sm.WLS(y[:, 1], x, weights).fit(
        cov_type="nonrobust" if cov_type == "ols" else cov_type
    )
    results = RidgeVARX(endog, lags=2).fit(lam=0, weights=weights, cov_type=cov_type)
    close(results.bse["realcons"], wls.bse)
    close(results.rsquared["realcons"], wls.rsquared)


def test_white_errors_of_a_penalised_fit(endog):
    x, y = lagged(endog, 2)
    params, a = slow_ridge(x, y, minnesota_strengths(endog, 2, 30, 0.2, 1))
    u = (y - x @ params) / (1 - np.einsum("ta,iab,tb->ti", x, a, x))
    scores = np.einsum("iab,tb,ti->tai", a, x, u).reshape(len(x), -1)
    results = RidgeVARX(endog, lags=2).fit(
        lam=30, penalty=vr.Minnesota(0.2, 1), cov_type="HC3"
    )
    close(results.cov_params(), scores.T @ scores)


def test_zero_weights_drop_rows(endog):
    weights = pd.Series(1.0 * (endog.index >= "1970Q3"), endog.index)
    weighted = RidgeVARX(endog, lags=2).fit(weights=weights)
    shorter = RidgeVARX(endog["1970Q1":], lags=2).fit()
    for name in ["params", "bse", "sigma_u", "aic", "nobs"]:
        close(getattr(weighted, name), getattr(shorter, name), 1e-6)


def test_conf_int_matches_cov_params(endog):
    results = RidgeVARX(endog, lags=2).fit(lam=5)
    interval = results.conf_int(0.1).loc[("L2.realinv", "realcons")]
    margin = (
        1.6448536269514722
        * results.cov_params("realcons").loc["L2.realinv", "L2.realinv"] ** 0.5
    )
    close(
        interval,
        results.params.loc["L2.realinv", "realcons"] + np.array([-margin, margin]),
    )


@given(
    st.integers(0, 99),
    st.lists(st.integers(-6, 6), min_size=4, max_size=4),
    st.sampled_from([False, True]),
)
@pytest.mark.filterwarnings("ignore::varx_ridge.TuningWarning")
def test_default_fit_is_scale_free(seed, powers, robust):
    y, x = simulate(seed, 80), np.random.default_rng(seed + 100).normal(size=83)
    units = 10.0 ** np.array(powers)
    plain = RidgeVARX(y, x[:80], lags=2).fit(robust=robust).get_forecast(3, x[80:])
    scaled = (
        RidgeVARX(y * units[:3], x[:80] * units[3], lags=2)
        .fit(robust=robust)
        .get_forecast(3, x[80:] * units[3])
    )
    close(scaled.predicted_mean / units[:3], plain.predicted_mean, 1e-5)
    close(scaled.se_mean / units[:3], plain.se_mean, 1e-5)


@given(st.permutations(list("abc")))
def test_order_of_series_does_not_matter(order):
    data = dated(simulate(3, 100))
    options = {"lags": [1, 3], "trend": "ct", "exclude": {"a": ["L3.b"]}}
    results, other = (
        RidgeVARX(data, **options).fit(),
        RidgeVARX(data[order], **options).fit(),
    )
    for name in ["params", "bse", "sigma_u"]:
        close(getattr(results.reorder(order), name), getattr(other, name), 1e-6)
    close(results.forecast(4)[order], other.forecast(4), 1e-6)


def test_warnings_about_doubtful_fits(endog):
    noise = np.random.default_rng(0).normal(size=(40, 100))
    with pytest.warns(vr.OverfitWarning, match="interpolates"):
        RidgeVARX(noise[:, :2], noise[:, 2:]).fit(lam=1)
    with pytest.warns(vr.ScaleWarning, match="realgdp"):
        RidgeVARX(endog.assign(realgdp=endog["realgdp"] / 1000)).fit(lam=10)
    for count in (1, 30):
        with pytest.warns(vr.ExplosiveWarning, match=r"root is 1\.0[45]"):
            RidgeVARX(
                simulate(0, 150, np.diag([1.05] + [0.2] * (count - 1)), np.eye(count))
            ).fit(lam=0)


def test_criteria_survive_more_series_than_rows():
    with pytest.warns(vr.TuningWarning):
        results = RidgeVARX(panel(0, 30, 45)).fit(lam="bic")
    variances = (results.resid**2).mean(axis=0)
    with pytest.warns(vr.SingularCovarianceWarning):
        close(results.aic, np.log(variances).sum() + 2 * results.edf.sum() / 29)
    assert "sum of log variances" in str(results.summary()).replace("\n   ", "")
    with pytest.raises(vr.InputError, match="shrink_sigma"):
        _ = results.irf(2).orth_irfs
    with pytest.warns(vr.SingularCovarianceWarning, match="shrink_sigma"):
        noisy = results.connectedness().total
    shrunk = results.shrink_sigma()
    assert shrunk.connectedness().total < noisy
    close(np.diag(shrunk.sigma_u), np.diag(results.sigma_u))
    close(shrunk.fevd(3).decomp.sum(axis=2), np.ones((45, 3)))


def test_lag_order_survives_short_samples():
    model = RidgeVARX(simulate(0, 24))
    assert model.select_order().bic <= 1
    with pytest.warns(vr.DataWarning, match="only 5 lags"):
        assert np.isfinite(model.select_order(12).to_frame()).all(axis=None)
    with pytest.warns(vr.DataWarning, match="short of 6"):
        assert model.fit(lam=10, maxlags=6, ic="bic").k_ar <= 1
