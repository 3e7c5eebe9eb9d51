"""At lam=0 the numbers are those of statsmodels and of R's vars."""

import warnings

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR

from tests.helpers import close, r_vars
from varx_ridge import DataWarning, RidgeVARX, SignRestrictions


@pytest.fixture(
    params=[("c", False), ("n", False), ("ct", True), ("ctt", False), ("c", True)],
    ids=str,
)
def pair(request, endog, exog):
    trend, has_exog = request.param
    exog = exog if has_exog else None
    return RidgeVARX(endog, exog, lags=3, trend=trend).fit(lam=0), VAR(endog, exog).fit(
        3, trend=trend
    )


@pytest.fixture
def plain(endog):
    return RidgeVARX(endog, lags=2).fit(lam=0), VAR(endog).fit(2)


def test_attributes(pair):
    ours, theirs = pair
    names = """params bse stderr tvalues coefs coefs_exog intercept sigma_u sigma_u_mle
    resid fittedvalues resid_corr aic bic hqic fpe llf nobs neqs k_ar k_trend k_exog
    df_model df_resid n_totobs detomega endog_lagged endog"""
    for name in names.split():
        close(getattr(ours, name), getattr(theirs, name))
        assert hasattr(getattr(ours, name), "index") == hasattr(
            getattr(theirs, name), "index"
        )
    close(ours.pvalues, theirs.pvalues, 1e-7)
    close(np.abs(ours.roots), np.abs(theirs.roots))
    assert list(ours.params.index) == list(theirs.params.index)
    assert ours.resid.index.equals(theirs.resid.index)
    assert ours.names == theirs.names
    assert ours.info_criteria == pytest.approx(theirs.info_criteria, rel=1e-9)


def test_methods(pair):
    ours, theirs = pair
    for name in ["cov_params", "cov_ybar", "long_run_effects", "acf", "is_stable"]:
        close(
            1.0 * np.asarray(getattr(ours, name)()),
            1.0 * np.asarray(getattr(theirs, name)()),
        )
    names = "ma_rep orth_ma_rep mse forecast_cov acf acorr resid_acov resid_acorr"
    for name in [*names.split(), "sample_acorr"]:
        close(getattr(ours, name)(7), getattr(theirs, name)(7))
    for key, matrix in theirs.to_vecm().items():
        close(ours.to_vecm()[key], matrix)
    close(ours.cov_sigma(), theirs._cov_sigma / theirs.nobs)
    assert ours.cov_params().index.equals(theirs.cov_params().index)


def test_forecasts(pair, endog):
    ours, theirs = pair
    future = None if ours.exog is None else np.arange(10.0).reshape(5, 2)
    for history in (endog.to_numpy(), endog.to_numpy()[40:50]):
        close(ours.forecast(history, 5, future), theirs.forecast(history, 5, future))
        close(
            ours.forecast_interval(history, 5, 0.1, future),
            theirs.forecast_interval(history, 5, 0.1, future),
        )
    close(ours.forecast(5, future), theirs.forecast(endog.to_numpy(), 5, future))


@pytest.mark.parametrize("orth", [False, True])
def test_responses(pair, orth):
    ours, theirs = (results.irf(8) for results in pair)
    for name in ["irfs", "cum_effects", "lr_effects"]:
        close(
            getattr(ours, "orth_" * orth + name), getattr(theirs, "orth_" * orth + name)
        )
    close(ours.stderr(orth), theirs.stderr(orth))
    close(ours.cum_effect_stderr(orth), theirs.cum_effect_stderr(orth))
    close(ours.lr_effect_stderr(), theirs.lr_effect_stderr())
    close(pair[0].fevd(8).decomp, pair[1].fevd(8).decomp)


def test_hypothesis_tests(pair):
    calls = [
        lambda r: r.test_causality("realgdp", ["realinv", "tbilrate"]),
        lambda r: r.test_causality([0, 1], 3, kind="wald", signif=0.1),
        lambda r: r.test_inst_causality("realcons"),
        lambda r: r.test_whiteness(12),
        lambda r: r.test_whiteness(adjusted=True),
        lambda r: r.test_normality(),
    ]
    for call in calls:
        ours, theirs = map(call, pair)
        for name in ["test_statistic", "crit_value", "df"]:
            close(getattr(ours, name), getattr(theirs, name))
        assert ours.pvalue == pytest.approx(theirs.pvalue, abs=1e-9)
        assert (ours.conclusion, ours.h0) == (theirs.conclusion, theirs.h0)


def test_members_that_need_a_plain_constant(plain):
    ours, theirs = plain
    close(ours.mean(), theirs.mean())
    order = ["tbilrate", "realgdp", "realinv", "realcons"]
    close(ours.reorder(order).irf(5).orth_irfs, theirs.reorder(order).irf(5).orth_irfs)
    close(
        ours.model.predict(ours.params, 5, 210),
        theirs.model.predict(theirs.params, 5, 210, lags=2),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        expected = theirs.forecast_cov(5, "auto")
    close(ours.forecast_cov(5, "auto"), expected)


def test_errband_mc_has_statsmodels_meaning(plain):
    """Their band and ours differ by simulation error only."""
    ours = np.array(plain[0].irf(3).errband_mc(orth=True, repl=4000, signif=0.3, rng=1))
    centre, spread = plain[1].irf(3).orth_irfs, plain[1].irf(3).stderr(orth=True)
    varies = spread > 0
    width = (ours[1] - ours[0])[varies] / spread[varies] / (2 * stats.norm.ppf(0.85))
    assert np.abs(width - 1).max() < 0.15
    assert (np.abs(ours.mean(axis=0) - centre) <= 0.7 * spread).all()


@pytest.mark.parametrize("trend", ["c", "n", "ct"])
def test_select_order(endog, exog, trend):
    for drivers in (None, exog):
        ours = RidgeVARX(endog, drivers, trend=trend).select_order(6)
        theirs = VAR(endog, drivers).select_order(6, trend=trend)
        assert ours.selected_orders == theirs.selected_orders
        for name, values in theirs.ics.items():
            close(ours.ics[name], values)
    results = RidgeVARX(endog, exog).fit(lam=0, maxlags=6, ic="aic", trend=trend)
    close(results.params, VAR(endog, exog).fit(theirs.aic, trend=trend).params)


@pytest.mark.parametrize(
    "key", ["var2_const", "var2_const_trend", "var2_const_exog_unemp"]
)
def test_r_vars_estimates(endog, exog, key):
    reference, has_exog = r_vars(key), "exog" in key
    model = RidgeVARX(
        endog,
        exog[["unemp"]] if has_exog else None,
        lags=2,
        trend="ct" if "trend" in key else "c",
    )
    results = model.fit(lam=0)
    for name, equation in reference["equations"].items():
        rows = [
            f"L{row[-1]}.{row[:-3]}" if ".l" in row else row
            for row in equation["coefficients"]["rows"]
        ]
        coef, stderr, ratio, pvalue = np.array(equation["coefficients"]["values"]).T
        close(results.params.loc[rows, name], coef)
        close(results.bse.loc[rows, name], stderr)
        close(
            2 * stats.t.sf(np.abs(results.tvalues.loc[rows, name]), results.df_resid),
            pvalue,
        )
        close(results.tvalues.loc[rows, name], ratio)
        close(results.rsquared[name], equation["rsquared"])
        close(results.rsquared_adj[name], equation["rsquared_adj"])
        close(results.fvalue[name], equation["f"][0])
    close(results.sigma_u, reference["sigma_u"]["values"])
    close(results.llf, reference["loglik"])
    close(1 / np.abs(results.roots[::-1]), reference["companion_moduli"])
    for j, name in enumerate(results.names):
        responses = np.array(reference["orth_irf_by_shock"][name]["values"])
        close(results.irf(len(responses) - 1).orth_irfs[:, :, j], responses)
        shares = np.array(reference["fevd_by_response"][name]["values"])
        close(results.fevd(len(shares)).decomp[j], shares)
        table = np.array(reference["forecast_95"][name]["values"])
        future = np.full(len(table), 9.0) if has_exog else None
        frame = results.get_forecast(
            len(table), future, estimation_error=False
        ).summary_frame(series=name)
        close(frame.drop(columns="mean_se"), table[:, :3])


def test_r_vars_tests(plain):
    results, reference = plain[0], r_vars("var2_const")["tests"]
    ours = {
        "portmanteau_16": results.test_whiteness(16),
        "portmanteau_adjusted_16": results.test_whiteness(16, adjusted=True),
        "breusch_godfrey_5": results.test_whiteness(5, method="breusch-godfrey"),
        "jarque_bera": results.test_normality(),
        "arch_lm_5": results.test_arch(5),
        "granger_realgdp_causes_rest": results.test_causality([1, 2, 3], "realgdp"),
        "instantaneous_realgdp": results.test_inst_causality("realgdp"),
    }
    for name, test in ours.items():
        close(test.test_statistic, reference[name]["statistic"])
        close(test.df, reference[name]["df"])
        assert test.pvalue == pytest.approx(reference[name]["pvalue"], abs=1e-10)


@pytest.mark.parametrize(
    ("key", "options"),
    [
        ("hc0_se", {"cov_type": "HC0"}),
        ("newey_west_4_se", {"cov_type": "HAC", "cov_kwds": {"maxlags": 4}}),
    ],
)
def test_r_sandwich_errors(endog, key, options):
    bse = RidgeVARX(endog, lags=2).fit(lam=0, **options).bse
    for name, errors in r_vars("var2_const")[key].items():
        close(np.roll(bse[name], -1), list(errors.values()))


@pytest.mark.filterwarnings("ignore::varx_ridge.CoverageWarning")
def test_r_vars_lag_order_and_long_run(plain):
    table = (
        plain[0].model.select_order(8).to_frame().loc[1:, ["aic", "hqic", "bic", "fpe"]]
    )
    close(table.T, r_vars("lag_order_max8_const")["values"])
    irf, reference = (
        plain[0].irf(identification="long-run"),
        r_vars("long_run_identification"),
    )
    close(irf.P, reference["impact"]["values"])
    close(irf.lr_effects, reference["long_run"]["values"])


@pytest.mark.parametrize("orth", [False, True])
def test_covariances_of_responses(endog, orth):
    ours, theirs = RidgeVARX(endog, lags=2).fit(lam=0), VAR(endog).fit(2)
    close(ours.irf(3).cov(orth), theirs.irf(3).cov(orth), 1e-5)
    close(ours.irf(3).cum_effect_cov(orth), theirs.irf(3).cum_effect_cov(orth), 1e-5)
    close(ours.irf().lr_effect_cov(), theirs.irf().lr_effect_cov(), 1e-5)
    close(ours.intercept_longrun(), theirs.intercept_longrun())
    draws = np.sort(ours.irf_resim(orth, 40, 2), axis=0)
    close(ours.irf_errband_mc(orth, 40, 2).upper, draws[38])


def test_habits_that_are_refused(endog):
    model = RidgeVARX(endog, endog[[]].assign(const=1.0), missing="none")
    with pytest.raises(TypeError, match=r"fit\(maxlags=2, lam=0\).*fit\(lam=2\)"):
        model.fit(2)
    for call in (model.fit, model.path, model.select_order):
        with pytest.raises(ValueError, match="has a constant already"):
            call()
    results = model.fit(trend="n", lam=0)
    close(results.params, VAR(endog).fit(1).params)


def test_an_edit_to_the_responses_stays(endog):
    results = RidgeVARX(endog).fit(lam=0)
    irf = results.irf(3)
    irf.orth_irfs *= 10
    irf.orth_irfs[:, 1] *= -1
    with pytest.warns(DataWarning, match="orth_irfs was edited"):
        panel = irf.plot(orth=True, impulse=0, response=1).axes[0]
    close(panel.lines[0].get_ydata(), -10 * results.irf(3).orth_irfs[:, 1, 0])
    assert not panel.collections
    with pytest.warns(DataWarning, match="orth_irfs was edited"):
        close(irf.median(orth=True), irf.orth_irfs)
    with pytest.warns(DataWarning, match="orth_irfs was edited"):
        close(irf.median(orth=True, cum=True), irf.orth_irfs.cumsum(axis=0))
    with pytest.warns(DataWarning, match="orth_irfs was edited"):
        some = irf.median(orth=True, cum=[endog.columns[1]])
    close(
        some[:, :2], np.stack([irf.orth_irfs[:, 0], irf.orth_irfs[:, 1].cumsum(0)], 1)
    )
    close(irf.orth_cum_effects, results.irf(3).orth_cum_effects)
    with pytest.warns(DataWarning, match="as they were"):
        irf.conf_int(orth=True, repl=10)


@pytest.mark.parametrize("cum", [False, True])
def test_under_signs_a_change_of_units_reaches_the_median(endog, cum):
    signs = SignRestrictions({"demand": dict.fromkeys(endog.columns[:2], 1)})
    irf = RidgeVARX(endog).fit(lam=0).irf(3, identification=signs)
    before = irf.median(cum=cum, repl=100)
    irf.irfs *= 100
    irf.irfs[:, 1] *= -1
    before[:, 1] *= -1
    with pytest.warns(DataWarning, match="irfs was edited"):
        close(irf.median(cum=cum, repl=100), 100 * before)
    with pytest.warns(DataWarning, match="irfs was edited"):
        frame = irf.to_frame(cum=cum, repl=100, response=0)
    close(frame["median"], 100 * before[:, 0, 0])
    assert "lower" not in frame
    irf.irfs[0] = 0
    with pytest.warns(DataWarning) as caught:
        irf.median(cum=cum)
    assert "single rotation" in str(caught[-1].message)


def test_an_edit_to_the_shares_stays(endog):
    fevd = RidgeVARX(endog).fit(lam=0).fevd(3)
    fevd.decomp *= 100
    close(fevd.median(), 100 * VAR(endog).fit(1).fevd(3).decomp)
    close(
        fevd.to_frame(alpha=None, response=1, impulse=0)["value"], fevd.decomp[1, :, 0]
    )
    assert "100.00" in str(fevd.summary(horizons=1, digits=2))
    with pytest.warns(DataWarning, match="decomp was edited"):
        assert "lower" not in fevd.to_frame()
    with pytest.warns(DataWarning, match="as they were"):
        assert fevd.conf_int(repl=10)[1].max() <= 1
