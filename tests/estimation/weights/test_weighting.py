"""What weights mean for residuals, effective size, covariances and resampling."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import varx_ridge as vr
from tests.helpers import IMPACT, close, lagged, simulate
from varx_ridge import RidgeVARX

DISCOUNT = 0.97 ** np.arange(200)[::-1]
SIGMA = IMPACT @ IMPACT.T


@pytest.mark.slow
def test_discounted_covariance_is_unbiased_and_its_band_covers():
    fits = [
        RidgeVARX(simulate(s), lags=2).fit(lam=0, weights=DISCOUNT) for s in range(100)
    ]
    ratio = np.mean([fit.sigma_u.diagonal() for fit in fits], axis=0) / SIGMA.diagonal()
    assert np.abs(ratio - 1).max() < 0.05
    ends = np.array([fit.irf(0).conf_int(0.1, orth=True, repl=200) for fit in fits])
    inside = (ends[:, 0, 0] <= IMPACT) & (ends[:, 1, 0] >= IMPACT)
    assert inside[:, IMPACT != 0].mean() == pytest.approx(0.9, abs=0.04)
    rows = DISCOUNT[2:].sum() ** 2 / (DISCOUNT[2:] ** 2).sum()
    assert f"{rows:.1f} effective observations" in " ".join(fits[0].summary().notes)


def test_ols_reads_weights_as_inverse_variances():
    y = simulate(0)
    results = RidgeVARX(y, lags=2).fit(lam=0, weights=DISCOUNT, cov_type="ols")
    x, target = lagged(y, 2)
    theirs = sm.WLS(target[:, 0], x, DISCOUNT[2:]).fit()
    close(results.bse[:, 0], theirs.bse)
    close(results.fvalue[0], theirs.fvalue)


@pytest.mark.slow
@pytest.mark.parametrize("robust", [True, "volatility"])
def test_white_errors_of_a_robust_fit_match_its_spread(robust):
    fits = [
        RidgeVARX(simulate(seed, 300)).fit(lam=0, robust=robust, cov_type="HC1")
        for seed in range(100)
    ]
    spread = np.std([fit.params for fit in fits], axis=0)
    ratio = np.mean([fit.bse for fit in fits], axis=0) / spread
    assert ratio.mean() == pytest.approx(1, abs=0.08)


def test_robust_fit_reports_the_errors_correlations():
    results = RidgeVARX(simulate(0, 20_000)).fit(lam=0, robust=True)
    scale = np.sqrt(SIGMA.diagonal())
    assert np.abs(results.resid_corr - SIGMA / np.outer(scale, scale)).max() < 0.02
    plain = results.model.fit(lam=0)
    assert np.abs(results.rsquared - plain.rsquared).max() < 0.005


@pytest.mark.filterwarnings("ignore::varx_ridge.CoverageWarning")
@pytest.mark.parametrize("scheme", ["residual", "wild", "block", "gaussian"])
@pytest.mark.parametrize("kind", ["robust", "discount", "shrink_sigma"])
def test_bootstraps_are_centred_on_the_estimate(scheme, kind):
    weights = np.linspace(0, 1, 1000) if kind == "discount" else None
    results = RidgeVARX(simulate(0, 1000)).fit(
        lam=0, robust=kind == "robust", weights=weights
    )
    irf = (results.shrink_sigma(0.5) if kind == "shrink_sigma" else results).irf(0)
    lower, upper = irf.conf_int(
        0.2, orth=True, method="bootstrap", scheme=scheme, repl=60
    )
    assert (np.abs((lower + upper) / 2 - irf.P) <= 0.3 * (upper - lower)).all()


@pytest.mark.parametrize("kind", ["robust", "shrink_sigma"])
def test_llf_is_the_gaussian_density_of_the_residuals(endog, kind):
    model = RidgeVARX(endog, lags=2)
    results = model.fit(lam=0, robust=kind == "robust")
    resid = results.resid.to_numpy()
    sigma = resid.T @ resid / len(resid)
    if kind == "shrink_sigma":
        results, sigma = (
            results.shrink_sigma(0.3),
            0.7 * sigma + 0.3 * np.diag(np.diag(sigma)),
        )
    close(results.llf, stats.multivariate_normal(cov=sigma).logpdf(resid).sum())
    assert results.llf < model.fit(lam=0).llf


def test_outliers_are_judged_by_their_influence():
    shocks = np.random.default_rng(0).normal(size=(10_000, 3))
    shocks[100, 0] = 16
    RidgeVARX(simulate(0, shocks=shocks)).fit(lam=0)
    with pytest.warns(vr.OutlierWarning):
        RidgeVARX(simulate(0, shocks=shocks[:200])).fit(lam=0)


def test_zero_weights_drop_rows_under_volatility_weights():
    y, options = simulate(0), {"lam": 5, "robust": "volatility"}
    zeroed = vr.RidgeVARX(y).fit(weights=1.0 * (np.arange(200) > 100), **options)
    close(zeroed.params, vr.RidgeVARX(y[100:]).fit(**options).params)
