"""Local projections against regressions and a known truth."""

import numpy as np
import pytest
import statsmodels.api as sm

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
