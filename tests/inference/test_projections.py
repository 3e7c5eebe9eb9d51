"""Local projections against regressions and a known truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import signal
from statsmodels.stats.sandwich_covariance import S_hac_simple

import varx_ridge as vr
from tests.helpers import A1, IMPACT, close, lagged, simulate
from varx_ridge import RidgeVARX

TRUTH = np.array([np.linalg.matrix_power(A1, h) @ IMPACT for h in range(5)])


def test_projection_errors_on_impact_are_those_of_the_cholesky_factor():
    y = simulate(0, 3000)
    expected = RidgeVARX(y).fit(lam=0).irf(0).stderr(True, sigma_cov="fourth-moment")
    close(
        vr.LocalProjections(y).fit(0, cov_type="lag-augmented").stderr(True),
        expected,
        1e-6,
    )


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
@pytest.mark.slow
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


def spending(seed, rows=400, strength=1.0):
    """Output is 0.6 of spending, or 1.4 after a slump; both share a confounder."""
    rng = np.random.default_rng(seed)
    news, confounder, noise = rng.normal(size=(3, rows))
    slump = (np.arange(rows) // 25 % 2).astype(float)
    g = signal.lfilter([1], [1, -0.6], strength * news + confounder)
    y = (0.6 + 0.8 * np.roll(slump, 1)) * g + confounder + noise
    return pd.DataFrame({"g": g, "y": y, "news": news, "slump": slump})


def test_two_stage_least_squares_by_the_textbook():
    data = spending(0)
    model = vr.LocalProjections(data[["g", "y"]], lags=2)
    found = model.fit(3, impulse="g", instrument=data["news"], cumulative=True)
    controls, now = lagged(data[["g", "y"]], 2)
    g, y = (np.convolve(each, np.ones(4), "valid") for each in now.T)
    x, z = np.c_[g, controls[:-3]], np.c_[data["news"][2:-3], controls[:-3]]
    inverse = np.linalg.inv(z.T @ x)
    slopes = inverse @ z.T @ y
    meat = S_hac_simple(z * (y - x @ slopes)[:, None], nlags=4)
    close(found.irfs[3, :, 0], [1, slopes[0]])
    variance = (inverse @ meat @ inverse.T)[0, 0] * len(y) / (len(y) - 6)
    close(found.stderr()[3, :, 0], [0, np.sqrt(variance)])
    robust = {"cov_type": "HAC", "cov_kwds": {"maxlags": 4, "use_correction": True}}
    close(found.first_stage["F"][3], sm.OLS(g, z).fit(**robust).tvalues[0] ** 2)
    # At the end of Anderson and Rubin's set, the instrument is just significant.
    end = found.conf_int(method="anderson-rubin")[1][3, 1, 0]
    close(sm.OLS(y - end * g, z).fit(**robust).pvalues[0], 0.05, 1e-6)


def test_an_observed_shock_from_anywhere():
    data = spending(0)
    endog, news = data[["g", "y"]], data["news"]
    controls, now = lagged(endog, 1)
    expected = sm.OLS(now[2:, 0], np.c_[news[1:-2], controls[:-2]]).fit().params[0]
    close(vr.LocalProjections(endog).fit(2, impulse=news).irfs[2, 0, 0], expected)
    in_exog = vr.LocalProjections(endog, news).fit(2, impulse="news", size=-2)
    close(in_exog.irfs[2, 0, 0], -2 * expected)
    model = vr.LocalProjections(data[["news", "g", "y"]])
    recursive = model.fit(2).orth_irfs
    close(
        model.fit(2, impulse="news").irfs[0, :, 0],
        recursive[0, :, 0] / recursive[0, 0, 0],
    )


@pytest.mark.slow
@pytest.mark.parametrize("lam", [0, "inference"])
def test_regimes_recover_their_multipliers(lam):
    ratios = []
    for seed in range(40):
        data = spending(seed)
        found = vr.LocalProjections(data[["g", "y"]]).fit(
            0, lam, impulse="g", instrument=data["news"], state=data["slump"]
        )
        gap = found.regime_difference().iloc[1]
        errors = [*(found.irfs[0, 1] - [1.4, 0.6]), gap["value"] - 0.8]
        ratios.append(np.array(errors) / [*found.stderr()[0, 1], gap["stderr"]])
    assert found.shock_names == ["g (slump = 1)", "g (slump = 0)"]
    assert np.abs(np.mean(ratios, axis=0)).max() < 0.5
    assert 0.8 < np.std(ratios) < 1.25


def test_a_weak_instrument_warns_and_its_unbounded_band_is_drawn():
    data = spending(0, strength=0)
    with pytest.warns(vr.IdentificationWarning, match="anderson-rubin"):
        found = vr.LocalProjections(data[["g", "y"]]).fit(
            2, impulse="g", instrument=data["news"]
        )
    with pytest.warns(vr.IdentificationWarning, match="infinite"):
        figure = found.plot(response="y", method="anderson-rubin")
    assert "Unbounded" in [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instrument": "y"}, "need impulse="),
        ({"impulse": "g", "state": "y"}, "must be 0 or 1"),
        ({"impulse": "g", "instrument": np.ones(400)}, "does not vary"),
        ({"impulse": "g", "instrument": ["y", "y"]}, "mix of the others"),
        ({"impulse": "gdp"}, "not among"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(vr.InputError, match=message):
        vr.LocalProjections(spending(0)[["g", "y"]]).fit(1, **options)


def test_an_elasticity_wherever_the_impulse_is():
    steps, noise = np.random.default_rng(0).normal(size=(2, 2000)) / 100
    data = np.exp(
        pd.DataFrame({"g": steps.cumsum(), "y": steps.cumsum() / 2 + noise / 9})
    )
    logs = {"transform": {"g": "logdiff", "y": "logdiff"}}
    options = {"levels": True, "percent": True, "cumulative": True}
    for model in (
        vr.LocalProjections(data, **logs),
        vr.LocalProjections(data["y"], data["g"], **logs),
    ):
        for impulse in ("g", data["g"]):
            assert (
                np.abs(model.fit(4, impulse=impulse, **options).irfs[:, -1] - 0.5).max()
                < 0.02
            )


def test_statsmodels_projections_differ_only_by_their_sample(endog):
    module = pytest.importorskip("statsmodels.tsa.vector_ar.local_proj")
    theirs = module.LocalProjections(endog, lags=2, horizons=4).fit().irfs
    for horizon in range(5):
        model = vr.LocalProjections(endog[: len(endog) - 4 + horizon], lags=2)
        close(model.fit(4, impulse="realgdp").irfs[horizon], theirs[horizon])
