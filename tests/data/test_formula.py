"""Formulas mean the same on later and on earlier rows."""

import pickle

import numpy as np
import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import close
from varx_ridge import InputError, RidgeVARX


def test_formula_transforms_and_categories_carry_to_the_future(levels):
    data = levels.assign(regime=np.where(levels.index.year % 3, "calm", "rough"))
    model = RidgeVARX.from_formula(
        "infl + tbilrate ~ center(np.log(unemp)) + C(regime)", data, lags=2
    )
    mean = np.log(data["unemp"]).mean()
    by_hand = np.c_[data["regime"] == "rough", np.log(data["unemp"]) - mean]
    expected = RidgeVARX(data[["infl", "tbilrate"]], by_hand, lags=2).fit(lam=1)
    future = pd.DataFrame({"regime": ["rough", "rough"], "unemp": [9.0, 8.0]})
    forecast = expected.forecast(2, np.c_[[1, 1], np.log([9, 8]) - mean])
    results = model.fit(lam=1)
    for each in (results, pickle.loads(pickle.dumps(results))):
        close(each.forecast(2, future), forecast)
    with pytest.raises(InputError, match="new"):
        results.forecast(2, future.assign(regime="new"))
    longer = results.append(
        future.assign(
            infl=forecast["infl"].to_numpy(), tbilrate=forecast["tbilrate"].to_numpy()
        )[:1]
    )
    close(longer.forecast(1, future[1:]), forecast[1:])


def test_formula_keeps_missing_rows_in_place(levels):
    levels.loc["1980Q1", "unemp"] = np.nan
    with pytest.raises(InputError, match="unemp at 1980Q1"):
        RidgeVARX.from_formula("infl ~ unemp", levels)
    assert RidgeVARX.from_formula(
        "infl ~ unemp - 1", levels, missing="drop"
    ).exog_names == ["unemp", "L1.infl"]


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
