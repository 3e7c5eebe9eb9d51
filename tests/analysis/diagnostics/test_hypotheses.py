"""Tests hold their level under every fit, and still find what is there."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.multivariate.manova import MANOVA

import varx_ridge as vr
from tests.helpers import close, panel, simulate
from varx_ridge import RidgeVARX

DISCOUNT = 0.97 ** np.arange(150)[::-1]
FITS = {
    "discount": lambda y: RidgeVARX(y, lags=2).fit(lam=0, weights=DISCOUNT),
    "moving mean": lambda y: RidgeVARX(y, lags=2, moving_mean=True).fit(),
    "heavy": lambda y: RidgeVARX(y, lags=2).fit(lam=1e4, penalty="standardized"),
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::varx_ridge.TuningWarning")
@pytest.mark.parametrize("name", FITS)
def test_pvalues_of_true_nulls_are_uniform(name):
    found = []
    for seed in range(30):
        results = FITS[name](simulate(seed, 150, impact=np.eye(3)))
        tests = [
            results.test_whiteness(repl=20),
            results.test_whiteness(2, method="breusch-godfrey", repl=20),
            results.test_inst_causality(0),
            results.test_causality(0, 2),
        ]
        found.append([test.pvalue for test in tests])
    for pvalues in np.transpose(found):
        assert stats.kstest(pvalues, "uniform").pvalue > 0.002


@pytest.mark.parametrize("method", ["portmanteau", "breusch-godfrey"])
def test_simulated_whiteness_finds_a_missing_lag(method):
    y = simulate(0, 300)
    for t in range(4, 300):
        y[t] += 0.4 * y[t - 4]
    test = RidgeVARX(y).fit().test_whiteness(method=method, repl=40)
    assert test.pvalue < 0.001
    assert test.test_statistic > test.crit_value
    assert "40 simulated refits" in test.note


@pytest.mark.slow
def test_simulation_agrees_with_the_limit_in_a_long_sample():
    results = RidgeVARX(simulate(0, 500)).fit(lam=0)
    for test in (results.test_whiteness, results.test_normality):
        simulated, limit = test(repl=1000), test()
        assert simulated.test_statistic == limit.test_statistic
        assert simulated.crit_value == pytest.approx(limit.crit_value, rel=0.1)


def test_wilks_form_is_bartletts_test_of_canonical_correlations():
    results = RidgeVARX(simulate(0), lags=2).fit(lam=0)
    explained = sm.OLS(results.resid[:, 0], results.resid[:, 1:]).fit().rsquared
    expected = -(results.df_resid - 2) * np.log(1 - explained)
    close(results.test_inst_causality(0, adjusted=True).test_statistic, expected)


def test_shrink_sigma_stays_out_of_tests(endog):
    results = RidgeVARX(endog, lags=2).fit(lam=0)

    def pvalues(fit):
        tests = [
            fit.test_causality([0, 1], 2),
            fit.test_inst_causality(3),
            fit.test_whiteness(),
        ]
        return [test.test_statistic for test in tests]

    close(pvalues(results.shrink_sigma(0.5)), pvalues(results))


def test_limits_that_fail_with_many_regressors_name_their_remedy():
    results = RidgeVARX(panel(0, 100, 12), lags=3).fit(lam=0, cov_type="HC0")
    with pytest.warns(vr.CoverageWarning, match="repl=200"):
        results.test_whiteness()
    with pytest.warns(vr.CoverageWarning, match="adjusted=True"):
        results.test_inst_causality(0)
    with pytest.warns(vr.CoverageWarning, match="HC3"):
        results.test_causality(0, [1, 2])
    assert "HC3" in " ".join(results.summary().notes)


def test_granger_test_says_when_it_counts_lag_zero(endog, exog):
    notes = [
        RidgeVARX(endog, exog, exog_lags=lags)
        .fit(lam=0)
        .test_causality(0, "unemp")
        .note
        for lags in (1, [1])
    ]
    assert "same-period effect of unemp" in notes[0]
    assert not notes[1]


def test_adjusted_f_is_that_of_hotelling_and_lawleys_trace():
    results = RidgeVARX(panel(0, 80, 5), lags=3).fit(lam=0)
    tested = np.eye(16)[[5, 10, 15]]
    manova = MANOVA(results.endog[3:, :4], results.endog_lagged)
    table = manova.mv_test([("last", tested)]).results["last"]["stat"]
    expected = table.loc["Hotelling-Lawley trace"].astype(float)
    test = results.test_causality([0, 1, 2, 3], 4, adjusted=True)
    close(
        [test.test_statistic, *test.df, test.pvalue],
        expected[["F Value", "Num DF", "Den DF", "Pr > F"]],
        1e-6,
    )


def test_joint_causality_of_many_series_names_its_remedy():
    model = RidgeVARX(panel(0, 100, 12), lags=3)
    with pytest.warns(vr.CoverageWarning, match="adjusted=True"):
        model.fit(lam=0).test_causality(list(range(11)), 11)
    with pytest.warns(vr.CoverageWarning, match="with the default cov_type"):
        model.fit(cov_type="HC3").test_causality(list(range(11)), 11)


def test_robust_fits_do_not_invent_fat_tails():
    pvalues = [
        RidgeVARX(panel(seed, 100, 8), lags=3).fit(lam=0, robust=True).test_normality()
        for seed in range(20)
    ]
    assert stats.kstest([test.pvalue for test in pvalues], "uniform").pvalue > 0.002


def test_normality_after_a_robust_fit_is_that_of_least_squares():
    model = RidgeVARX(panel(0, 120, 20), lags=2)
    robust, plain = (model.fit(lam=0, robust=x).test_normality() for x in (True, False))
    close(robust.pvalue, plain.pvalue)


@pytest.mark.slow
def test_outliers_are_not_autocorrelation_to_a_robust_fit():
    pvalues = []
    for seed in range(30):
        shocks = np.random.default_rng([1, seed]).normal(size=(200, 3))
        shocks[150:153] *= 15
        results = RidgeVARX(simulate(seed, shocks=shocks)).fit(lam=0, robust=True)
        test = results.test_whiteness(2, method="breusch-godfrey", repl=20, rng=seed)
        pvalues.append(test.pvalue)
    assert "Extreme observations left out" in test.note
    assert stats.kstest(pvalues, "uniform").pvalue > 0.002
    assert results.test_normality().pvalue < 1e-6


def test_normality_under_inverse_variances_is_that_of_wls():
    scale = np.exp(np.linspace(-1, 1, 200))
    y = scale * np.random.default_rng(0).normal(size=200)
    results = RidgeVARX(y).fit(lam=0, weights=scale**-2, cov_type="ols")
    peer = sm.WLS(y[1:], sm.add_constant(y[:-1]), scale[1:] ** -2).fit()
    close(results.test_normality().pvalue, stats.jarque_bera(peer.wresid).pvalue)


@pytest.mark.slow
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
