"""Numbers that would mislead come with a warning."""

import numpy as np
import pytest
from matplotlib.text import Text

import varx_ridge as vr
from tests.helpers import panel, simulate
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


def test_shares_under_signs_of_an_overfitted_model():
    scheme = vr.SignRestrictions({"up": {0: 1, 1: 1}})
    model = RidgeVARX(panel(0, 120, 15), lags=2)
    model.fit(lam="inference").fevd(4, identification=scheme).conf_int(repl=20)
    with pytest.warns(vr.CoverageWarning, match='evens out.*lam="inference"'):
        model.fit(lam=0).fevd(4, identification=scheme).conf_int(repl=20)


@pytest.mark.parametrize("name", ["fevd", "connectedness", "historical_decomposition"])
def test_plots_of_a_shrunken_estimate_alone_say_so(endog, name):
    def says_so(**options):
        figure = getattr(vr.RidgeVARX(endog).fit(**options), name)().plot()
        return any("inference" in text.get_text() for text in figure.findobj(Text))

    assert says_so()
    assert not says_so(lam="inference")


def test_a_plain_bootstrap_needs_more_room_from_a_unit_root():
    results = RidgeVARX(simulate(0, 200, 0.96 * np.eye(3))).fit(lam=0)
    assert 0.3 < results._fitted.distance_from_unit_root < 0.6
    results.irf(2).conf_int(method="delta")
    results.irf(2).conf_int(method="bootstrap", bias_correct=True, repl=10)
    with pytest.warns(vr.CoverageWarning, match="near a unit root"):
        results.irf(2).conf_int(method="bootstrap", repl=10)
