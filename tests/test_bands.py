"""Bands against numerical derivatives, closed forms and simulation."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import varx_ridge as vr
from tests.helpers import A1, IMPACT, close, dated, lagged, panel, simulate
from varx_ridge import InputError, RidgeVARX

Z = stats.norm.ppf(0.975)
TRUTH = np.array([np.linalg.matrix_power(A1, h) @ IMPACT for h in range(5)])


def slow_responses(params, sigma, periods, order):
    coefs = params[1:].reshape(-1, 3, 3).swapaxes(1, 2)
    impact = np.zeros((3, 3))
    impact[np.ix_(order, order)] = np.linalg.cholesky(sigma[np.ix_(order, order)])
    theta = [impact]
    for _ in range(periods):
        theta.append(sum(a @ past for a, past in zip(coefs, theta[::-1], strict=False)))
    return np.array(theta)


def numerical_stderr(results, statistic, sigma_cov):
    params, sigma = results.params, results.sigma_u
    column, row = np.triu_indices(3)

    def at(step):
        change = np.zeros((3, 3))
        change[row, column] = change[column, row] = step[params.size :]
        return statistic(
            params + step[: params.size].reshape(params.shape), sigma + change
        )

    slopes = np.array(
        [(at(step) - at(-step)) / 2e-6 for step in 1e-6 * np.eye(params.size + 6)]
    )
    spread = results.cov_sigma()
    if sigma_cov == "fourth-moment":
        u = results.resid * np.sqrt(results.nobs / (results.nobs - results.edf))
        spread = np.cov((u[:, row] * u[:, column]).T, ddof=0) / results.nobs
    parts = zip(
        np.split(slopes, [params.size]), (results.cov_params(), spread), strict=True
    )
    return np.sqrt(sum(np.einsum("a...,ab,b...->...", g, v, g) for g, v in parts))


@pytest.mark.parametrize("sigma_cov", ["gaussian", "fourth-moment"])
@pytest.mark.parametrize("cov_type", ["sandwich", "ols", "bias-aware", "HC2", "HAC"])
@pytest.mark.filterwarnings("ignore::varx_ridge.CoverageWarning")
def test_delta_method_equals_numerical_derivatives(cov_type, sigma_cov):
    results = RidgeVARX(simulate(0, 90), lags=2).fit(cov_type=cov_type)
    order = [2, 0, 1]

    def theta(params, sigma):
        return slow_responses(params, sigma, 5, order)

    def shares(params, sigma):
        squares = (theta(params, sigma) ** 2).cumsum(axis=0)
        return (squares / squares.sum(axis=2, keepdims=True)).swapaxes(0, 1)

    irf = results.irf(5, var_order=order)
    close(irf.orth_irfs, theta(results.params, results.sigma_u))
    close(
        irf.stderr(True, sigma_cov=sigma_cov),
        numerical_stderr(results, theta, sigma_cov),
        1e-6,
    )
    upper = irf.conf_int(orth=True, cum=True, method="delta", sigma_cov=sigma_cov)[1]
    summed = numerical_stderr(
        results, lambda *point: theta(*point).cumsum(axis=0), sigma_cov
    )
    close(upper, irf.orth_cum_effects + Z * summed, 1e-6)
    fevd = results.fevd(6, var_order=order)
    expected = np.minimum(
        fevd.decomp + Z * numerical_stderr(results, shares, sigma_cov), 1
    )
    close(fevd.conf_int(method="delta", sigma_cov=sigma_cov)[1], expected, 1e-6)


@pytest.mark.filterwarnings("ignore::varx_ridge.CoverageWarning")
def test_sieve_variances():
    results = RidgeVARX(simulate(0), lags=4).fit(lam=3)
    irf, sigma, n = results.irf(4), results.sigma_u, results.nobs
    before = np.vstack([np.zeros(3), np.diagonal(results.mse(4), axis1=1, axis2=2)])[
        :, :, None
    ]
    close(
        irf.conf_int(method="sieve")[1],
        irf.irfs + Z * np.sqrt(before * np.diag(np.linalg.inv(sigma)) / n),
    )
    squares = irf.orth_irfs**2
    factor = squares[:, :, ::-1].cumsum(axis=2)[:, :, ::-1] - squares / 2
    close(
        irf.conf_int(orth=True, method="sieve")[1],
        irf.orth_irfs + Z * np.sqrt((before + factor) / n),
    )
    with pytest.raises(InputError, match="up to the lag order, 4"):
        results.irf(5).conf_int(method="sieve")


@pytest.mark.parametrize(
    "options",
    [
        {},
        *({"method": "bootstrap", "scheme": s} for s in ("residual", "wild", "block")),
        {"method": "bootstrap", "bias_correct": True},
    ],
    ids=str,
)
def test_methods_agree_in_a_long_sample(options):
    rng = np.random.default_rng(0)
    exog = rng.normal(size=1500)
    shocks = (
        rng.normal(size=(1500, 3)) + exog[:, None] + np.linspace(0, 9, 1500)[:, None]
    )
    irf = RidgeVARX(simulate(0, shocks=shocks), exog, trend="ct").fit(lam=0).irf(3)
    lower, upper = irf.conf_int(0.1, orth=True, **options)
    stderr = irf.stderr(orth=True)
    varies = stderr > 0
    width = (upper - lower)[varies] / stderr[varies] / (2 * stats.norm.ppf(0.95))
    assert np.abs(width - 1).max() < 0.3
    assert abs(width.mean() - 1) < 0.06
    assert (np.abs((upper + lower) / 2 - irf.orth_irfs) <= 0.6 * stderr).all()


def test_draws_have_the_bias_aware_covariance():
    fitted = (
        RidgeVARX(simulate(0, 400), lags=2).fit(weights=np.linspace(2, 6, 400))._fitted
    )
    draws = fitted.sampler().draw(np.random.default_rng(0), 20_000)
    expected = (
        vr.inference.covariance.BiasAware(fitted.reference)
        .joint(range(3))
        .transpose(1, 0, 3, 2)
        .reshape(21, 21)
    )
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert (
        np.abs((np.cov(draws.params.reshape(-1, 21).T) - expected) / scale).max() < 0.05
    )


def test_small_sample_correction_is_kendalls():
    fitted = (
        RidgeVARX(simulate(0, 2000, np.array([[0.6]]), np.eye(1))).fit(lam=0)._fitted
    )
    correction = vr.inference.bias_aware.small_sample_correction(fitted.estimate)
    assert correction[1, 0] == pytest.approx(
        (1 + 3 * fitted.estimate.params[1, 0]) / 2000, rel=0.02
    )


def test_impact_bands_are_the_exact_chi_squared_intervals():
    irf = RidgeVARX(panel(0, 30, 6), lags=0).fit(lam=0).irf(0)
    ends = np.array(irf.conf_int(0.1, orth=True, repl=20_000))[:, 0]
    exact = np.diag(irf.P) * np.sqrt(
        29 / stats.chi2.ppf([[0.95], [0.05]], 29 - np.arange(6))
    )
    close(np.diagonal(ends, axis1=1, axis2=2), exact, 0.01)


def test_default_draws_remove_half_the_autoregressive_bias():
    irf = RidgeVARX(simulate(0, 60, np.array([[0.5]]), np.eye(1))).fit(lam=0).irf(1)
    shift = np.mean(irf.conf_int(repl=50_000), axis=0)[1, 0, 0] - irf.irfs[1, 0, 0]
    assert shift == pytest.approx((1 + 3 * irf.irfs[1, 0, 0]) / 59 / 2, rel=0.3)


def test_bootstrap_variances_allow_for_degrees_of_freedom():
    exog = np.random.default_rng(1).normal(size=(40, 15))
    irf = RidgeVARX(simulate(0, 40)[:, 0], exog, lags=0).fit(lam=0).irf(0)
    ends = np.ravel(irf.errband_mc(orth=True, repl=4000, signif=0.2))
    close(ends, irf.P[0, 0] * np.sqrt(stats.chi2.ppf([0.1, 0.9], 24) / 24), 0.02)


def test_projection_errors_on_impact_are_those_of_the_cholesky_factor():
    y = simulate(0, 3000)
    expected = RidgeVARX(y).fit(lam=0).irf(0).stderr(True, sigma_cov="fourth-moment")
    close(
        vr.LocalProjections(y).fit(0, cov_type="lag-augmented").stderr(True),
        expected,
        1e-6,
    )


def test_cumulative_errband_sums_the_draws():
    irf = RidgeVARX(simulate(0)).fit(lam=0).irf(1)
    summed = np.array(irf.cum_errband_mc(repl=50))
    close(summed[:, 1], np.array(irf.errband_mc(repl=50))[:, 1] + np.eye(3))


def test_kilians_correction_moves_a_persistent_root_up():
    irf = RidgeVARX(simulate(0, 60, np.array([[0.8]]), np.eye(1))).fit(lam=0).irf(1)
    plain, corrected = (
        np.mean(irf.conf_int(0.9, method="bootstrap", bias_correct=each)[0][1])
        for each in (False, True)
    )
    assert corrected - plain == pytest.approx(
        2 * (1 + 3 * irf.irfs[1, 0, 0]) / 60, rel=0.3
    )


@pytest.mark.filterwarnings("ignore::varx_ridge.VARXWarning")
@pytest.mark.parametrize(
    "options", [{}, {"lam": 0}, {"lam": 1e4}, {"robust": True, "lam": 5}], ids=str
)
def test_default_bands_cover(options):
    inside = []
    for seed in range(80):
        irf = RidgeVARX(simulate(seed, 120), lags=2).fit(**options).irf(4)
        lower, upper = irf.conf_int(0.1, orth=True, repl=200, rng=seed)
        inside.append(((lower <= TRUTH) & (upper >= TRUTH))[TRUTH != 0])
    assert 0.87 < np.mean(inside) < 0.93


@pytest.mark.parametrize("method", ["bias-aware", "delta", "bootstrap"])
def test_simultaneous_bands_hold_whole_paths(method):
    results = RidgeVARX(simulate(0, 1500), lags=2).fit(lam=0)
    irf = results.irf(4)
    lower, upper = irf.conf_int(0.1, method=method, simultaneous=True)
    params = np.random.default_rng(0).multivariate_normal(
        results.params.ravel(), results.cov_params(), 2000
    )
    paths = np.array(
        [slow_responses(p.reshape(7, 3), np.eye(3), 4, [0, 1, 2]) for p in params]
    )
    assert ((lower <= paths) & (paths <= upper)).all(axis=1).mean() == pytest.approx(
        0.9, abs=0.025
    )


def test_wide_data_get_bands_that_cover():
    irf = RidgeVARX(panel(0, 40, 50), lags=2).fit().shrink_sigma().irf(3)
    lower, upper = irf.conf_int(impulse=range(10), repl=300)
    truth = 0.5 ** np.arange(4)[:, None, None] * np.eye(50, 10)
    assert ((lower <= truth) & (truth <= upper))[1:].mean() > 0.93
    assert np.isfinite(irf.conf_int(orth=True, impulse=0, repl=50)).all()


@pytest.mark.parametrize("method", ["bias-aware", "bootstrap"])
@pytest.mark.filterwarnings("ignore::varx_ridge.CoverageWarning")
def test_draws_depend_on_rng_alone(endog, method):
    irf = RidgeVARX(endog, lags=2).fit(lam=2).irf(4)
    options = {"orth": True, "method": method, "repl": 600}
    bands = np.array(irf.conf_int(rng=3, **options))
    np.testing.assert_array_equal(irf.conf_int(rng=3, n_jobs=2, **options), bands)
    close(
        irf.conf_int(rng=3, impulse="realinv", response=[3, 0], **options),
        bands[:, :, [3, 0]][..., [2]],
    )
    assert not np.allclose(irf.conf_int(rng=4, **options), bands)
    frame = irf.to_frame(rng=3, alpha=[0.05, 0.32], **options).set_index(
        ["level", "horizon", "response", "impulse"]
    )
    row = frame.loc[(0.95, 2, "tbilrate", "realcons")]
    assert (row["lower"], row["value"], row["upper"]) == (
        bands[0, 2, 3, 1],
        irf.orth_irfs[2, 3, 1],
        bands[1, 2, 3, 1],
    )
    assert method in row["method"]


@pytest.mark.filterwarnings("ignore::varx_ridge.CoverageWarning")
def test_excluded_coefficients_stay_zero_in_every_draw():
    irf = RidgeVARX(dated(simulate(0)), exclude={"a": ["b", "c"]}).fit().irf(3)
    for method in ("bias-aware", "bootstrap", "delta"):
        assert not np.any(
            irf.conf_int(method=method, repl=20, response="a", impulse=["b", "c"])
        )


def test_unknown_options_are_named(endog):
    with pytest.raises(InputError, match="does not take scheme"):
        RidgeVARX(endog).fit(lam=1).irf(2).conf_int(scheme="wild")


@pytest.mark.filterwarnings("ignore::varx_ridge.TuningWarning")
def test_causality_holds_its_level_and_has_power():
    fits = [RidgeVARX(simulate(seed, 120), lags=3).fit() for seed in range(200)]
    assert (
        0.02
        <= np.mean([fit.test_causality(0, 2).pvalue < 0.05 for fit in fits])
        <= 0.085
    )
    assert np.mean([fit.test_causality(2, 1).pvalue < 0.05 for fit in fits]) > 0.6
    fit = fits[0]
    cells = [3 * (1 + 3 * lag + 2) for lag in range(3)]
    values = fit.params.ravel()[cells]
    wald = values @ np.linalg.solve(fit.cov_params()[np.ix_(cells, cells)], values)
    close(fit.test_causality(0, 2, "wald", method="shrunken").test_statistic, wald)


@pytest.mark.parametrize("cov_type", ["HAC", "lag-augmented"])
def test_local_projections_equal_regressions(endog, cov_type):
    projections = vr.LocalProjections(endog, lags=2).fit(4, cov_type=cov_type)
    x, now = lagged(endog, 2)
    for h in (1, 4):
        robust = {"cov_type": "HC1"}
        if cov_type == "HAC":
            robust = {
                "cov_type": "HAC",
                "cov_kwds": {"maxlags": h + 1, "use_correction": True},
            }
        ols = sm.OLS(now[h:, 2], np.c_[now, x][:-h]).fit(**robust)
        close(projections.irfs[h, 2], ols.params[:4])
        close(projections.stderr()[h, 2], ols.bse[:4])
    summed = sm.OLS(now[:-1, 1] + now[1:, 1], np.c_[now, x][:-1]).fit()
    close(projections.cum_effects[1, 1], summed.params[:4])
    irf = RidgeVARX(endog, lags=2).fit(lam=0).irf(4)
    close(projections.orth_irfs, projections.irfs @ irf.P)
    assert list(projections.to_frame()) == list(irf.to_frame(repl=10))


@pytest.mark.parametrize("lam", [0, 20])
def test_local_projections_cover(lam):
    inside = []
    for seed in range(100):
        fit = vr.LocalProjections(simulate(seed, 300)).fit(
            2, lam, cov_type="lag-augmented"
        )
        lower, upper = fit.conf_int(0.1, orth=True)
        inside.append(((lower <= TRUTH[:3]) & (upper >= TRUTH[:3]))[TRUTH[:3] != 0])
    assert 0.86 < np.mean(inside) < 0.93
    assert np.mean(inside, axis=0).min() > 0.78
