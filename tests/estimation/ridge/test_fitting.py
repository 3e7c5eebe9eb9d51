"""Penalised fits against the slow formulas and scikit-learn."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

import varx_ridge as vr
from tests.helpers import (
    close,
    dated,
    lagged,
    panel,
    simulate,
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


def test_collinear_columns_are_valid_only_if_penalised(endog, exog):
    model = RidgeVARX(endog, exog.assign(twin=exog["unemp"]))
    params = model.fit(lam=5).params
    close(params.loc["twin"], params.loc["unemp"])
    with pytest.raises(vr.InputError, match="unemp, twin are exactly collinear"):
        model.fit(lam=0)


def test_zero_weights_drop_rows(endog):
    weights = pd.Series(1.0 * (endog.index >= "1970Q3"), endog.index)
    weighted = RidgeVARX(endog, lags=2).fit(weights=weights)
    shorter = RidgeVARX(endog["1970Q1":], lags=2).fit()
    for name in ["params", "bse", "sigma_u", "aic", "nobs"]:
        close(getattr(weighted, name), getattr(shorter, name), 1e-6)


@pytest.mark.slow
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


def test_a_factorisation_is_kept_only_while_it_applies(endog):
    model = vr.RidgeVARX(endog, lags=2)
    first = model.fit(lam=1)._estimate
    assert replace(first, sigma_shrinkage=0.5).solution is first.solution
    stronger = model.fit(lam=50)._estimate
    close(replace(first, shrinkage=stronger.shrinkage).edf, stronger.edf)
    weighted = model.fit(lam=1, weights=np.arange(200.0))._estimate
    close(replace(first, weighting=weighted.weighting).solution.params, weighted.params)
