"""What a fit was asked for reaches the results derived from it."""

import numpy as np
import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import close, dated, simulate
from varx_ridge import InputError, RidgeVARX


def test_results_never_change(endog):
    model = RidgeVARX(endog, lags=2)
    first = model.fit(lam=1)
    before = str(first.summary()), first.forecast(2), first.irf(2).irfs
    model.fit(lam=50, maxlags=4, trend="ct")
    endog.iloc[:] = 0.0
    for name in ("params", "sigma_u", "resid"):
        table = getattr(first, name)
        table.iloc[:] = 0.0
    first.coefs[:] = first.irf(2).irfs[:, :, :][:2] = 0
    assert str(first.summary()) == before[0]
    close(first.forecast(2), before[1])
    close(first.irf(2).irfs, before[2])


@pytest.mark.parametrize("rows", [198, 194])
def test_undated_weights_do_not_move_to_other_dates(endog, rows):
    results = RidgeVARX(endog[:-4], lags=4).fit(weights=np.linspace(1, 2, rows))
    with pytest.raises(InputError, match="do not reach the new rows"):
        results.append(endog[-4:], refit=True)
    longer = {"weights": np.linspace(1, 2, 202)}
    again = results.append(endog[-4:], refit=True, fit_kwargs=longer)
    close(again.params, RidgeVARX(endog, lags=4).fit(**longer).params)


def test_dated_weights_keep_their_dates(endog):
    weights = pd.Series(1.0 * (endog.index.year != 1980), endog.index)
    model = RidgeVARX(endog[:-4], lags=4)
    found = model.fit(weights=weights).append(endog[-4:], refit=True).weights
    assert set(found[found == 0].index.year) == {1980}
    with pytest.raises(InputError, match="no value at 2008Q4"):
        model.fit(weights=weights[:-4]).append(endog[-4:], refit=True)


@pytest.mark.parametrize("share", [None, 0.4])
def test_refit_repeats_shrink_sigma(endog, share, tmp_path):
    RidgeVARX(endog[:50]).fit(lam=1).shrink_sigma(share).save(tmp_path / "fit")
    again = vr.load(tmp_path / "fit").append(endog[50:], refit=True)
    close(again.sigma_u, RidgeVARX(endog).fit(lam=1).shrink_sigma(share).sigma_u)


def test_refit_chooses_the_order_again_under_its_restrictions(tmp_path):
    data = dated(simulate(0, 400))
    for t in range(100, 400):
        data.iloc[t] += 0.6 * data.iloc[t - 3]
    exclude, options = {"a": ["b", "L3.c"]}, {"lam": 0, "maxlags": 4, "ic": "bic"}
    first = RidgeVARX(data[:100], lags=3, exclude=exclude).fit(**options)
    first.save(tmp_path / "fit")
    again = vr.load(tmp_path / "fit").append(data[100:], refit=True)
    assert first.k_ar < 3 <= again.k_ar
    close(again.params, RidgeVARX(data, lags=3, exclude=exclude).fit(**options).params)
    assert not again.params.loc[["L3.b", "L3.c"], "a"].any()


def test_results_model_is_the_fitted_one(endog):
    results = RidgeVARX(endog).fit(lam=1, maxlags=3, trend="ct")
    close(results.model.fit(lam=1).params, results.params)


def test_reorder_moves_lams_with_their_equations(endog):
    lams = [40.0, 20.0, 300.0, 5.0]
    results = vr.LassoVARX(endog[:-1]).fit(lam=lams).reorder([3, 0, 2, 1])
    assert results.append(endog[-1:], refit=True).lam[endog.columns].tolist() == lams


def test_auto_transforms_are_decided_again_by_every_refit():
    data = dated(simulate(0, 200, 0.9 * np.eye(3)))
    first = vr.RidgeVARX(data[:30], transform="auto").fit(lam=1)
    expected = vr.RidgeVARX(data, transform="auto").fit(lam=1).transform
    assert first.transform != expected
    later = first.reorder([2, 0, 1]).append(data[30:150])
    assert later.transform == first.transform
    assert later.append(data[150:], refit=True).transform == expected
