"""Bands against numerical derivatives, closed forms and simulation."""

import numpy as np
import pytest
from scipy import stats

from tests.helpers import A1, IMPACT, close, dated, panel, simulate, slow_responses
from varx_ridge import InputError, RidgeVARX
from varx_ridge.inference.small_sample import bias_correction

TRUTH = np.array([np.linalg.matrix_power(A1, h) @ IMPACT for h in range(5)])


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


def test_small_sample_correction_is_kendalls():
    fitted = (
        RidgeVARX(simulate(0, 2000, np.array([[0.6]]), np.eye(1))).fit(lam=0)._fitted
    )
    correction = bias_correction(fitted.estimate)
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


def test_cumulative_errband_sums_the_draws():
    irf = RidgeVARX(simulate(0)).fit(lam=0).irf(1)
    summed = np.array(irf.cum_errband_mc(repl=50))
    close(summed[:, 1], np.array(irf.errband_mc(repl=50))[:, 1] + np.eye(3))


@pytest.mark.filterwarnings("ignore:.*near a unit root:varx_ridge.CoverageWarning")
@pytest.mark.filterwarnings("ignore::varx_ridge.ArgumentWarning")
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
@pytest.mark.slow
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
    # Less than the error of a regression on that one series, had it been known.
    assert np.median((upper - lower)[1]) < 2 * 1.96 * np.sqrt(0.75 / 38)
    assert np.isfinite(irf.conf_int(orth=True, impulse=0, repl=50)).all()


@pytest.mark.slow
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


def test_numpy_booleans_are_booleans():
    irf = RidgeVARX(simulate(0)).fit(lam=0).irf(2)
    for name, more in [("simultaneous", {}), ("bias_correct", {"method": "bootstrap"})]:
        plain, numpys = (
            irf.to_frame(repl=20, **more, **{name: flag}) for flag in (True, np.True_)
        )
        assert numpys.equals(plain)


def test_unknown_options_are_named(endog):
    with pytest.raises(InputError, match="does not take scheme"):
        RidgeVARX(endog).fit(lam=1).irf(2).conf_int(scheme="wild")
