"""Calls that give a doubtful number say so."""

import subprocess
import sys
import warnings

import joblib
import numpy as np
import pytest
from matplotlib.text import Text

import varx_ridge as vr
from tests.helpers import close, panel, simulate
from varx_ridge import RidgeVARX


def test_explosive_fit_has_no_limit():
    with pytest.warns(vr.ExplosiveWarning):
        results = RidgeVARX(simulate(0, 60, 1.05 * np.eye(3))).fit(lam=0)
    irf = results.irf(2)
    for limit in (
        results.mean,
        results.long_run_effects,
        irf.lr_effect_stderr,
        lambda: irf.lr_effects,
    ):
        with pytest.warns(vr.ExplosiveWarning, match="NaN"):
            assert np.isnan(limit()).all()


def test_long_run_shocks_near_a_unit_root():
    RidgeVARX(simulate(0)).fit().irf(identification="long-run")
    with pytest.warns(vr.CoverageWarning, match="cannot tell the largest root"):
        RidgeVARX(simulate(0, 100, 0.9 * np.eye(3))).fit().irf(
            identification="long-run"
        )


@pytest.mark.parametrize("lam", [0, 1])
def test_a_loose_moving_mean(lam):
    model = RidgeVARX(simulate(0), moving_mean=True)
    model.fit(lam=max(lam, 1), penalty="minnesota")
    with pytest.warns(vr.OverfitWarning, match="takes persistence"):
        model.fit(lam=lam)


@pytest.mark.parametrize("kind", [RidgeVARX, vr.LassoVARX])
def test_lam_without_its_penalty(endog, kind):
    results = kind(endog).fit()
    with pytest.warns(vr.ScaleWarning, match="penalty=results.penalty"):
        results.model.fit(lam=results.lam)


def test_a_series_shrunk_for_its_units_alone():
    y = simulate(0) * [1, 1, 0.08]
    with pytest.warns(vr.ScaleWarning, match="on y3"):
        RidgeVARX(y).fit(lam=10)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (RidgeVARX, {}),
        (RidgeVARX, {"lam": "inference", "robust": True}),
        (RidgeVARX, {"penalty": vr.Minnesota(cross=None)}),
        (vr.LassoVARX, {"lam": "aic", "l1_ratio": 0.5, "by_equation": True}),
    ],
)
def test_summary_prints_a_call_that_reproduces_the_fit(endog, kind, options):
    results = kind(endog, lags=2).fit(**options)
    (note,) = (each for each in results.summary().notes if "without tuning" in each)
    again = eval(note.split(": ")[1].rstrip("."), vars(vr) | {"results": results})
    assert np.abs(again.params - results.params).max(axis=None) < 1e-3


@pytest.mark.parametrize(
    ("lam", "analysis", "options", "reason"),
    [
        (None, "irf", {"method": "delta"}, "shrinkage"),
        (None, "irf", {"method": "bootstrap"}, "shrinkage"),
        (0, "fevd", {"method": "bootstrap"}, "inflates"),
        (0, "irf", {"method": "bootstrap", "scheme": "block"}, "too few blocks"),
    ],
)
def test_other_bands_say_when_they_fail(lam, analysis, options, reason):
    results = RidgeVARX(simulate(0), lags=2).fit(lam=lam)
    with pytest.warns(vr.CoverageWarning, match=f"{reason}.*bias-aware"):
        getattr(results, analysis)(2).conf_int(repl=10, **options)


def test_shares_that_are_mostly_noise():
    results = RidgeVARX(panel(0, 80, 15), lags=2).fit(lam=0)
    with pytest.warns(vr.CoverageWarning, match='mostly noise.*lam="inference"'):
        results.connectedness().conf_int(repl=20)


def test_multiplier_titles_follow_the_exogs_transform(levels):
    model = RidgeVARX(levels["infl"], levels["unemp"], transform={"unemp": "diff"})
    figure = model.fit(lam=0).multipliers(2).plot(alpha=None)
    assert figure.get_suptitle() == "Responses to a lasting unit rise"


def test_given_keeps_its_sign_under_pct_change(levels):
    results = RidgeVARX(levels[["cpi", "m1"]], transform="pct_change").fit(lam=0)
    with pytest.warns(vr.DataWarning, match="other sign"):
        down = results.get_forecast(1, given={"cpi": [-5.0]}).predicted_mean
    up = results.get_forecast(1, given={"cpi": [5.0]}).predicted_mean
    close([down.iloc[0, 0], up.iloc[0, 0]], [-5, 5])
    assert down.iloc[0, 1] != up.iloc[0, 1]


def test_simulation_keeps_seasons_after_a_gap(endog):
    seasons = np.resize([30.0, 0, -30, 0], len(endog))
    endog["realgdp"] += seasons
    endog.iloc[50, 0] = np.nan
    results = RidgeVARX(endog, seasonal=True, missing="drop").fit(lam=0)
    paths = results.simulate_var(nsimulations=20, rng=0)
    assert np.abs(paths.mean(axis=0)[60:, 0] - seasons[60:]).max() < 5


def test_threads_leave_warnings_alone(endog):
    before = warnings.showwarning, list(warnings.filters)
    with joblib.parallel_config("threading"):
        vr.backtest(RidgeVARX(endog), start=170, n_jobs=2, lam=1.0)
    assert (warnings.showwarning, warnings.filters) == before
    with (
        joblib.parallel_config("threading"),
        pytest.warns(vr.ScaleWarning, match="32 of 32"),
    ):
        vr.backtest(RidgeVARX(endog / 1000), start=170, n_jobs=2, lam=1.0)


def test_solvers_compile_without_a_cache_folder():
    script = (
        "from numba.core import caching\n"
        "caching.CacheImpl._locator_classes = []\n"
        "from varx_ridge.solvers import coordinate_descent, homotopy, proximal\n"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_shaped_lam_is_known_wherever_it_goes(endog):
    model, lasso = vr.RidgeVARX(endog), vr.LassoVARX(endog)
    lam, lams = model.fit().lam, lasso.fit(lam="bic", by_equation=True).lam
    for call in [
        lambda: model.fit(lam=lam / 2),
        lambda: model.select_order(2, lam=2 * lam),
        lambda: vr.LocalProjections(endog).fit(1, lam),
        lambda: lasso.fit(lam=lams),
    ]:
        with pytest.warns(vr.ScaleWarning, match="penalty=results.penalty"):
            call()


@pytest.mark.parametrize("name", ["fevd", "connectedness", "historical_decomposition"])
def test_plots_of_a_shrunken_estimate_alone_say_so(endog, name):
    def says_so(**options):
        figure = getattr(vr.RidgeVARX(endog).fit(**options), name)().plot()
        return any("inference" in text.get_text() for text in figure.findobj(Text))

    assert says_so()
    assert not says_so(lam="inference")
