"""Labelled inputs are matched by name, in whatever order they come."""

import io
from itertools import product

import numpy as np
import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import close, dated, simulate

DATA = dated(simulate(0))
NAMES, SHUFFLED = ["a", "b", "c"], ["c", "a", "b"]
SIGNS = {
    "a": {"a": 1, "b": 1, "c": 1},
    "b": {"a": -1, "b": 1},
    "c": {"a": -1, "b": -1, "c": 1},
}


@pytest.fixture(scope="module")
def results():
    return vr.RidgeVARX(DATA, lags=2).fit(lam=0)


@pytest.fixture
def impact(results):
    return pd.DataFrame(np.linalg.cholesky(results.sigma_u), NAMES, NAMES)


@pytest.mark.parametrize(("rows", "columns"), [*product([NAMES, SHUFFLED], repeat=2)])
def test_an_impact_matrix(results, impact, rows, columns):
    frame, right = impact.loc[rows, columns], results.irf(3).orth_irfs
    table = results.connectedness(identification="cholesky").table
    for given in (frame, frame.to_dict()):
        close(results.irf(3, var_decomp=given).orth_irfs, right)
        close(results.fevd(3, var_decomp=given).decomp, results.fevd(3).decomp)
        close(results.connectedness(identification=vr.Impact(given)).table, table)
    close(results.orth_ma_rep(3, frame), right)


def test_series_that_are_labelled_by_number(impact):
    results = vr.RidgeVARX(DATA.set_axis(range(3), axis=1), lags=2).fit(lam=0)
    backward = pd.DataFrame(impact.to_numpy()).iloc[::-1, ::-1]
    close(results.irf(0, var_decomp=backward).orth_irfs[0], impact)


def test_frames_without_labels_or_with_wrong_ones(results, impact):
    bare = pd.DataFrame(impact.to_numpy())
    assert results.irf(var_decomp=bare).shock_names == NAMES
    named = impact.set_axis(["x", "y", "z"], axis=1)
    assert results.irf(var_decomp=named).shock_names == ["x", "y", "z"]
    with pytest.raises(vr.InputError, match="'x' is not among"):
        results.irf(var_decomp=named.T)


def test_connectedness_under_signs_ignores_their_order():
    model = vr.RidgeVARX(DATA)
    tables = [
        vr.rolling_connectedness(
            model,
            190,
            step=10,
            lam=0,
            identification=vr.SignRestrictions(
                {name: SIGNS[name] for name in order}, rotations=300
            ),
        ).pairwise
        for order in (NAMES, SHUFFLED)
    ]
    close(*tables)


def test_connectedness_refuses_shocks_of_no_series(results, impact):
    renamed = dict(zip(["demand", "b", "c"], SIGNS.values(), strict=True))
    for scheme in (
        vr.SignRestrictions(renamed, rotations=300),
        vr.Impact(impact.set_axis(list(renamed), axis=1)),
        vr.Cholesky(names=SHUFFLED),
    ):
        with pytest.raises(vr.InputError, match="Name each shock after its series"):
            results.connectedness(identification=scheme)
    close(
        results.connectedness(identification=vr.Cholesky(names=list(renamed))).table,
        results.connectedness(identification="cholesky").table,
    )


def test_short_run_matrices(results, impact):
    free = pd.DataFrame(np.where(np.tri(3), np.nan, 0), NAMES, NAMES)
    a = free.mask(np.eye(3, dtype=bool), 1)
    schemes = [vr.ShortRun(a.loc[SHUFFLED, SHUFFLED].reset_index(drop=True))]
    for rows, columns in product([NAMES, SHUFFLED], repeat=2):
        schemes += [
            vr.ShortRun(a.loc[rows, columns]),
            vr.ShortRun(B=free.loc[rows, columns]),
        ]
    for scheme in schemes:
        close(results.irf(0, identification=scheme).irfs[0], impact, 1e-5)


def test_names_and_signs_in_a_series(results, impact):
    names, signs = pd.Series(["z", "x", "y"], SHUFFLED), pd.Series([-1, 1, 1], SHUFFLED)
    irf = results.irf(0, identification=vr.Cholesky(names=names, signs=signs))
    assert irf.shock_names == ["x", "y", "z"]
    close(irf.irfs[0], impact * [1, 1, -1])


def test_a_choice_of_series_by_true_and_false(results):
    wanted = {"b": False, "c": True}
    for given in (wanted, pd.Series(wanted)):
        close(results.irf(3, cum=given).irfs, results.irf(3, cum=["c"]).irfs)


def test_a_simulation(results):
    offset, start = pd.Series([1.0, 2, 3], NAMES), DATA.iloc[:2]
    right = results.simulate_var(5, offset.to_numpy(), 0, start.to_numpy())
    for given in (offset[SHUFFLED], offset[SHUFFLED].to_dict()):
        close(results.simulate_var(5, given, 0, start.iloc[::-1][SHUFFLED]), right)


def test_params_to_predict_with(results):
    shuffled = results.params.iloc[::-1][SHUFFLED]
    close(results.model.predict(shuffled), results.fittedvalues)


def test_dated_rows_in_a_dict_or_newest_first():
    results = vr.RidgeVARX(DATA[["a", "b"]][:150], DATA[["c"]][:150]).fit(lam=0)
    future, history = DATA[["c"]][150:153], DATA[["a", "b"]][:100]
    close(results.forecast(3, future[::-1].to_dict()), results.forecast(3, future))
    past = DATA[["c"]][100:103]
    close(results.forecast(history, 3, past[::-1]), results.forecast(history, 3, past))


def test_weights_by_lag():
    model = vr.RidgeVARX(DATA, lags=[1, 4])
    right = model.fit(lam=10, penalty=vr.ByLag([2, 30])).params
    for given in ({4: 30, 1: 2}, pd.Series({4: 30, 1: 2}), pd.Series([2, 30])):
        file = io.BytesIO()
        model.fit(lam=10, penalty=vr.ByLag(given)).save(file)
        file.seek(0)
        close(model.fit(lam=10, penalty=vr.load(file).penalty).params, right)
    with pytest.raises(vr.InputError, match="lags 1, 2, but the model has 1, 4"):
        model.fit(lam=10, penalty=vr.ByLag({1: 2, 2: 30}))
