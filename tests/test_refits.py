"""What a fit was asked for reaches whatever follows from it."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.ar_model import AutoReg

import varx_ridge as vr
from tests.helpers import close, dated, simulate
from varx_ridge import InputError, RidgeVARX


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


@pytest.mark.parametrize("lam", [None, "inference"])
@pytest.mark.parametrize("ic", ["aic", "bic"])
def test_fit_chooses_the_order_that_select_order_does(levels, lam, ic):
    model = RidgeVARX(levels[["infl", "unemp", "tbilrate"]])
    assert model.fit(lam=lam, maxlags=8, ic=ic).k_ar == getattr(
        model.select_order(8), ic
    )


def test_search_reaches_the_models_lags(endog):
    assert RidgeVARX(endog, lags=20).select_order().to_frame().index[-1] == 20


def test_reorder_moves_lams_with_their_equations(endog):
    lams = [40.0, 20.0, 300.0, 5.0]
    results = vr.LassoVARX(endog[:-1]).fit(lam=lams).reorder([3, 0, 2, 1])
    assert results.append(endog[-1:], refit=True).lam[endog.columns].tolist() == lams


@pytest.mark.parametrize(
    "options", [{"maxlags": 3, "trend": "ct"}, {"maxlags": 3, "ic": "aic"}]
)
def test_baselines_follow_the_fit(endog, options):
    run = vr.backtest(RidgeVARX(endog), start=196, lam=0, baselines=["varx"], **options)
    close(run.ratio("varx"), np.ones((1, 4)))


def test_backtest_weights_follow_maxlags(endog):
    weights = np.linspace(1, 5, 202)
    run = vr.backtest(
        RidgeVARX(endog, lags=4), start=201, lam=1, maxlags=1, weights=weights
    )
    direct = RidgeVARX(endog[:-1]).fit(lam=1, weights=weights[:-1])
    close(run.to_frame()["forecast"], direct.forecast(1).iloc[0])


def test_ar_baseline_has_seasons_and_all_its_own_rows(endog):
    endog["realgdp"] += np.resize([9, 0, -9, 0], len(endog))
    endog.iloc[50:120, 1] = np.nan
    model = RidgeVARX(endog, lags=2, seasonal=True, missing="drop")
    found = vr.backtest(model, start=201, lam=1).to_frame()["ar"][0]
    theirs = AutoReg(endog["realgdp"][:-1], 2, seasonal=True).fit()
    close(found, theirs.forecast(1).iloc[0])


def test_backtest_takes_inference(endog):
    run = vr.backtest(RidgeVARX(endog), start=200, lam="inference", retune=False)
    direct = RidgeVARX(endog[:200]).fit(lam="inference")
    close(run.to_frame()["forecast"][:4], direct.forecast(1).iloc[0])


def test_projections_from_a_formula_refuse_restrictions(endog):
    with pytest.raises(InputError, match="no zero restrictions"):
        vr.LocalProjections.from_formula(
            "realgdp ~ tbilrate", endog, exclude={"realgdp": "const"}
        )


@pytest.mark.parametrize("term", ["unemp.diff()", "unemp.shift(2)", "center(unemp)"])
def test_formula_forecasts_from_an_earlier_history(levels, term):
    model = RidgeVARX.from_formula(f"infl + tbilrate ~ {term}", levels, missing="trim")
    results = model.fit(lam=0)
    history, future = (
        levels.loc[:"1989Q4", ["infl", "tbilrate"]],
        levels["1990Q1":"1990Q1"],
    )
    close(
        results.forecast(history, 1, future[["unemp"]]),
        results.predict("1990Q1", "1990Q1"),
    )


@pytest.mark.parametrize("term", ["I(m1 / m1.max())", "I(m1 - m1.mean())"])
def test_formula_statistics_are_not_learnt_from_the_future(levels, term):
    results = RidgeVARX.from_formula(f"infl ~ {term}", levels).fit(lam=0)
    with pytest.raises(InputError, match=r"center\(x\)"):
        results.forecast(2, pd.DataFrame({"m1": [2000.0, 2100.0]}))


@pytest.mark.parametrize("labels", [np.arange(202)[::-1], np.arange(202) * 37 % 202])
def test_plain_integers_say_nothing_of_time(endog, labels):
    results, expected = (
        RidgeVARX(data, lags=2).fit(lam=0) for data in (endog.set_axis(labels), endog)
    )
    close(results.params, expected.params)
    close(results.forecast(3), expected.forecast(3))


def test_years_are_still_sorted(endog):
    years = endog.set_axis(np.arange(1800, 2002))
    close(RidgeVARX(years[::-1]).fit(lam=0).params, RidgeVARX(years).fit(lam=0).params)


def test_auto_transforms_are_decided_again_by_every_refit():
    data = dated(simulate(0, 200, 0.9 * np.eye(3)))
    first = vr.RidgeVARX(data[:30], transform="auto").fit(lam=1)
    expected = vr.RidgeVARX(data, transform="auto").fit(lam=1).transform
    assert first.transform != expected
    later = first.reorder([2, 0, 1]).append(data[30:150])
    assert later.transform == first.transform
    assert later.append(data[150:], refit=True).transform == expected


def test_a_history_that_cannot_be_placed_is_not_passed_over(endog, exog):
    results = vr.RidgeVARX(endog, exog, exog_lags=1).fit(lam=0)
    history, future = endog[98:100], exog[100:101].to_numpy()
    expected = results.forecast(history, 1, future)
    close(results.forecast(history.to_numpy("float32"), 1, future), expected, 1e-4)
    with pytest.warns(vr.DataWarning, match="Give y dates"):
        results.forecast(history.to_numpy().round(2), 1, future)
