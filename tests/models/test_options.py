"""Wrong arguments are refused by name."""

import numpy as np
import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import close, dated, panel, simulate
from varx_ridge import InputError, RidgeVARX

VALUES = simulate(0, 60)
GOOD = dated(np.abs(VALUES) + 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lam": -1}, "lam must be a finite, non-negative"),
        ({"lam": np.nan}, "lam must be a finite"),
        ({"lam": "cv"}, "'evidence'"),
        ({"penalty": "lasso"}, "'minnesota'"),
        ({"penalty": vr.Custom([1, 2])}, "shape"),
        ({"penalty": vr.Uniform(free="oil")}, "'oil' is neither"),
        ({"cov_type": "HC9"}, "cov_type must be"),
        ({"cov_kwds": {"maxlags": 3}}, "does not take maxlags"),
        ({"weights": -np.ones(60)}, "non-negative.*1980Q2"),
        ({"lam": 0, "maxlags": 20}, "Too few observations: 40 cannot determine 61"),
        ({"lam": vr.Rolling("2030Q1")}, "no observations to validate"),
    ],
)
def test_bad_fit_arguments(options, message):
    with pytest.raises(InputError, match=message):
        RidgeVARX(GOOD).fit(**options)


def test_fit_takes_no_positional_argument():
    with pytest.raises(TypeError):
        RidgeVARX(GOOD).fit(4)


@pytest.mark.parametrize("model", [vr.RidgeVARX, vr.LassoVARX])
def test_a_path_needs_a_lam(model):
    with pytest.raises(vr.InputError, match="lams is empty"):
        model(panel(0, 50, 2)).path([])


class RobustByDefault(RidgeVARX):
    def fit(self, *, robust=True, **options):
        return super().fit(robust=robust, **options)

    def select_order(self, maxlags=None, trend=None, **options):
        return super().select_order(1, trend, **options)


def test_a_subclass_gets_what_was_asked_for(endog):
    ours, plain = (kind(endog[:-2], lags=2) for kind in (RobustByDefault, RidgeVARX))
    refits = [
        model.fit(lam=1, robust=False).append(endog[-2:], refit=True)
        for model in (ours, plain)
    ]
    close(refits[0].params, refits[1].params)
    runs = [vr.backtest(x, start=198, lam=1, robust=False) for x in (ours, plain)]
    close(runs[0].rmse, runs[1].rmse)
    assert plain.fit(lam=0, ic="aic", maxlags=6).k_ar > 1
    assert ours.fit(lam=0, robust=False, ic="aic", maxlags=6).k_ar == 1


def test_series_keep_a_multiindex(endog):
    data = endog.set_axis(pd.MultiIndex.from_product([["a", "b"], [1, 2]]), axis=1)
    assert vr.OnlineLassoVARX(data).fit(lam=1.0).lam["a"].index.tolist() == [1, 2]


def test_numpy_booleans_are_booleans(endog):
    model = vr.RidgeVARX(endog.iloc[:60, :2])

    def printed(yes):
        results = model.fit(penalty=vr.Minnesota(penalize_trend=yes), robust=yes)
        runs = [vr.backtest(model, start=45, lam=lam, retune=yes) for lam in (1, 9)]
        return [
            str(results.summary().extra_txt),
            str(results.table(stars=yes)),
            str(vr.compare(*runs, nested=yes).to_frame().to_dict()),
            str(results.irf(2, unit=yes, cum=yes).irfs),
        ]

    assert printed(np.True_) == printed(True)
