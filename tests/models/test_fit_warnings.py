"""Doubtful fits warn, and sound ones do not."""

import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import simulate
from varx_ridge import RidgeVARX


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


def test_warnings_about_doubtful_fits(endog):
    noise = np.random.default_rng(0).normal(size=(40, 100))
    with pytest.warns(vr.OverfitWarning, match="interpolates"):
        RidgeVARX(noise[:, :2], noise[:, 2:]).fit(lam=1)
    with pytest.warns(vr.ScaleWarning, match="realgdp"):
        RidgeVARX(endog.assign(realgdp=endog["realgdp"] / 1000)).fit(lam=10)
    for count in (1, 30):
        with pytest.warns(vr.ExplosiveWarning, match=r"root is 1\.0[45]"):
            RidgeVARX(
                simulate(0, 150, np.diag([1.05] + [0.2] * (count - 1)), np.eye(count))
            ).fit(lam=0)
