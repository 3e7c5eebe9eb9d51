"""The choice of lag order."""

import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import (
    close,
    panel,
    simulate,
)
from varx_ridge import RidgeVARX


@pytest.mark.parametrize("lam", [None, "inference"])
@pytest.mark.parametrize("ic", ["aic", "bic"])
def test_fit_chooses_the_order_that_select_order_does(levels, lam, ic):
    model = RidgeVARX(levels[["infl", "unemp", "tbilrate"]])
    assert model.fit(lam=lam, maxlags=8, ic=ic).k_ar == getattr(
        model.select_order(8), ic
    )


def test_search_reaches_the_models_lags(endog):
    assert RidgeVARX(endog, lags=20).select_order().to_frame().index[-1] == 20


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
