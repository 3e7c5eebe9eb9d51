"""Multipliers, identification, decompositions and connectedness."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import varx_ridge as vr
from tests.helpers import A1, close, dated, shared, simulate
from varx_ridge import InputError, RidgeVARX

FULL_IMPACT = np.array([[1.0, 0.5, -0.4], [0.6, 1.0, 0.3], [-0.5, 0.4, 0.8]])


@pytest.mark.filterwarnings("ignore::varx_ridge.CoverageWarning")
def test_multipliers_are_the_difference_between_two_paths(levels):
    model = RidgeVARX(
        levels[["realgdp", "infl"]],
        levels[["unemp", "tbilrate"]],
        lags=2,
        exog_lags=[0, 2],
        transform={"realgdp": "diff"},
    )
    results = model.fit()
    base = np.ones((9, 2))
    once, lasting = base.copy(), base + np.array([0, 1])
    once[0, 1] += 1
    multipliers = results.multipliers(8, levels=True)
    close(
        multipliers.effects[:, :, 1],
        results.forecast(9, once) - results.forecast(9, base),
    )
    close(
        multipliers.cum_effects[:, :, 1],
        results.forecast(9, lasting) - results.forecast(9, base),
    )
    close(multipliers.lr_effects, results.multipliers(500).cum_effects[-1])
    table = multipliers.long_run()
    assert ((table["lower"] < table["value"]) & (table["value"] < table["upper"])).all()
    impact = multipliers.conf_int(method="delta")[1][0]
    close(
        impact,
        (results.params + 1.959963984540054 * results.bse).loc[["unemp", "tbilrate"]].T,
        1e-6,
    )


def test_responses_in_levels(levels):
    results = RidgeVARX(
        levels[["realgdp", "cpi", "unemp"]], lags=2, transform={"realgdp": 5, "cpi": 6}
    ).fit()
    plain, summed = results.irf(6), results.irf(6, levels=True)
    expected = plain.orth_irfs
    expected[:, 0], expected[:, 1] = (
        expected[:, 0].cumsum(0),
        expected[:, 1].cumsum(0).cumsum(0),
    )
    close(summed.orth_irfs, expected)
    close(summed.stderr(True)[:, 0], plain.cum_effect_stderr(True)[:, 0])
    assert summed.to_frame(alpha=None)["units"].iloc[0] == "realgdp (log)"


def schemes(data):
    noisy = data["a"] + np.random.default_rng(0).normal(size=len(data))
    return [
        vr.Cholesky(["c", "a", "b"]),
        "long-run",
        "generalized",
        vr.Instrument(noisy[50:], "a"),
        vr.SignRestrictions({"demand": {"a": 1, "b": 1}, "supply": {"a": 1, "b": -1}}),
    ]


@pytest.mark.parametrize("which", range(5))
def test_every_scheme_feeds_every_analysis(which):
    data = dated(simulate(0))
    scheme = schemes(data)[which]
    data.iloc[90] = np.nan
    exog = np.random.default_rng(1).normal(size=200)
    results = RidgeVARX(
        data, exog, lags=[1, 3], exog_lags=1, trend="ct", missing="drop"
    ).fit()
    history = results.historical_decomposition(identification=scheme)
    close(history.contributions.sum(axis=2), data.loc[history.dates])
    irf = results.irf(6, identification=scheme)
    count, shocks = len(irf.shock_names), history.shocks.to_numpy()
    close(
        history.contributions[6, :, :count],
        (irf.irfs * shocks[6::-1, None]).sum(axis=0),
    )
    close(np.diag(irf.P.T @ np.linalg.solve(results.sigma_u, irf.P)), np.ones(count))
    variances = np.diagonal(results.mse(7), axis1=1, axis2=2)[:, :, None]
    fevd = results.fevd(7, identification=scheme)
    close(fevd.decomp, ((irf.irfs**2).cumsum(axis=0) / variances).swapaxes(0, 1))
    for analysis in (irf, fevd, history):
        frame = analysis.to_frame(alpha=0.05, repl=50)
        assert frame["median"].between(frame["lower"], frame["upper"]).all()
        assert frame["value"].between(frame["lower"], frame["upper"]).mean() > 0.8
        assert (frame["upper"] > frame["lower"]).mean() > 0.9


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


def test_orderings_given_matrices_and_units(endog):
    results = RidgeVARX(endog, lags=2).fit(lam=1)
    for j in range(4):
        first = results.irf(5, var_order=np.roll(range(4), -j).tolist())
        close(
            results.irf(5, identification="generalized").irfs[:, :, j],
            first.orth_irfs[:, :, j],
        )
    cholesky = results.irf(5)
    close(
        results.irf(5, var_decomp=cholesky.P).stderr(True), cholesky.stderr(True), 1e-6
    )
    unit = cholesky.P / np.diag(cholesky.P)
    close(results.irf(5, unit=True).irfs, cholesky.irfs @ unit)
    shuffled = pd.DataFrame(unit, endog.columns, endog.columns).iloc[[2, 0, 3, 1]]
    close(results.irf(5, identification=vr.Impact(shuffled)).irfs, cholesky.irfs @ unit)
    close(
        results.fevd(5, identification=vr.Impact(shuffled)).decomp,
        results.fevd(5).decomp,
    )
    lower, upper = results.irf(5, unit={"realgdp": "tbilrate"}).conf_int(repl=20)
    assert lower[0, 3, 0] == upper[0, 3, 0] == 1
    with pytest.raises(InputError, match="no impact on realgdp"):
        results.irf(unit={"tbilrate": "realgdp"})
    with pytest.warns(vr.IdentificationWarning, match="correlated"):
        results.fevd(var_decomp=np.eye(4))


def instrumented(seed, rows, noise=1.0):
    rng = np.random.default_rng(seed)
    shocks = rng.normal(size=(rows, 3))
    instrument = -shocks[:, 1] + noise * rng.normal(size=rows) + 3
    instrument[: rows // 3] = np.nan
    return RidgeVARX(simulate(seed + 1000, impact=FULL_IMPACT, shocks=shocks)).fit(
        lam=1
    ), instrument


def test_an_instrument_recovers_the_impact_column():
    results, instrument = instrumented(0, 200_000)
    irf = results.irf(2, identification=vr.Instrument(instrument, "y2"))
    assert (
        np.abs(irf.irfs[:2, :, 0] - [FULL_IMPACT[:, 1], A1 @ FULL_IMPACT[:, 1]]).max()
        < 0.03
    )
    known = ~np.isnan(instrument[1:])
    r = np.corrcoef(results.resid[known, 1], instrument[1:][known])[0, 1]
    close(irf.diagnostics["first_stage_f"], r**2 / (1 - r**2) * (known.sum() - 2))
    with pytest.warns(vr.IdentificationWarning, match="weak"):
        results.irf(
            2, identification=vr.Instrument(instrumented(0, 200_000, 500)[1], "y2")
        )


def test_the_robust_first_stage_is_whites():
    results, instrument = instrumented(0, 150)
    irf = results.irf(0, identification=vr.Instrument(instrument, "y2"))
    stage = sm.OLS(
        results.resid[:, 1], np.c_[np.ones(149), instrument[1:]], missing="drop"
    )
    close(
        irf.diagnostics["robust_first_stage_f"],
        stage.fit(cov_type="HC1").tvalues[1] ** 2,
    )


def test_instrument_bands_allow_for_its_noise():
    inside = []
    for seed in range(100):
        results, instrument = instrumented(seed, 300)
        lower, upper = results.irf(
            0, identification=vr.Instrument(instrument, "y2")
        ).conf_int(0.1, repl=200)
        inside.append(
            (lower[0, :, 0] <= FULL_IMPACT[:, 1])
            & (FULL_IMPACT[:, 1] <= upper[0, :, 0])
        )
    assert 0.84 < np.mean(inside) < 0.95


def test_sign_restrictions_hold_and_report_their_rate():
    results = RidgeVARX(dated(simulate(0))).fit(lam=1)
    irf = results.irf(4, identification=vr.SignRestrictions({"s": {"a": 1, "b": -1}}))
    sigma = results.sigma_u.to_numpy()
    # Two half-spaces at an angle, or their mirror image.
    angle = np.arccos(sigma[0, 1] / np.sqrt(sigma[0, 0] * sigma[1, 1]))
    assert irf.diagnostics["acceptance_rate"] == pytest.approx(angle / np.pi, abs=0.015)
    lower, upper = results.irf(
        4, identification=vr.SignRestrictions({"s": {"a": 1, "b": -1}}, 2)
    ).conf_int(repl=200)
    assert (lower[:3, 0] >= 0).all()
    assert (upper[:3, 1] <= 0).all()
    with pytest.raises(InputError, match="delta method does not apply"):
        irf.stderr()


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


def test_kilians_oil_market():
    data = pd.read_csv(shared("data/kilian_oil.csv"), index_col=0)
    for lam in (0, None):
        price = RidgeVARX(data, lags=24).fit(lam=lam).irf(15).orth_irfs[:, 2]
        assert (
            np.abs(price[:, 0]).max() < price[12, 1]
        )  # supply matters less than demand
        assert price[0, 2] > 5
