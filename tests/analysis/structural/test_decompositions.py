"""History and connectedness."""

import numpy as np

import varx_ridge as vr
from tests.helpers import close
from varx_ridge import RidgeVARX


def test_history_separates_exog_and_initial_conditions(endog, exog):
    results = RidgeVARX(endog, exog, lags=2).fit(lam=1)
    history = results.historical_decomposition()
    assert history.components[4:] == ["unemp", "infl", "deterministic", "initial"]
    effects = results.multipliers(3).effects[:, :, 1]
    close(history.contributions[3, :, 5], exog["infl"].to_numpy()[5:1:-1] @ effects)
    close(
        history.contributions[0, :, -1],
        results.coefs[0] @ endog.iloc[1] + results.coefs[1] @ endog.iloc[0],
    )
    assert np.abs(history.contributions[-1, :, -1]).max() < 1e-6
    close(
        history.to_frame()
        .groupby(["date", "series"])["value"]
        .sum()
        .unstack()[endog.columns],
        endog[2:],
    )


def test_connectedness_equals_diebold_and_yilmaz(endog):
    results = RidgeVARX(endog, lags=2).fit(lam=1)
    sigma, phi = results.sigma_u.to_numpy(), results.ma_rep(9)
    shares = ((phi @ sigma) ** 2).sum(axis=0) / np.diag(sigma)
    table = 100 * shares / shares.sum(axis=1, keepdims=True)
    found = results.connectedness(10)
    close(found.table, table)
    close(found.to_others, table.sum(axis=0) - np.diag(table))
    close(found.net, table.sum(axis=0) - 100)
    close(found.total, 100 - np.trace(table) / 4)
    total = (
        found.conf_int(repl=100)
        .query("series == 'total' and direction == 'from'")
        .iloc[0]
    )
    assert total["lower"] < found.total < total["upper"]
    rolling = vr.rolling_connectedness(results.model, 120, step=40, lam=1)
    last = RidgeVARX(endog[-120:], lags=2).fit(lam=1).connectedness()
    close(rolling.net.loc["2009Q3"], last.net)
    close(rolling.total.iloc[-1], last.total)
    assert len(rolling.to_frame()) == 3 * 4 * 3
