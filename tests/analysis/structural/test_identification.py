"""Each scheme finds the shocks that it should."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import varx_ridge as vr
from tests.helpers import A1, close, dated, simulate
from varx_ridge import InputError, RidgeVARX
from varx_ridge.errors import holding_warnings

FULL_IMPACT = np.array([[1.0, 0.5, -0.4], [0.6, 1.0, 0.3], [-0.5, 0.4, 0.8]])


def schemes(data):
    noisy = data["a"] + np.random.default_rng(0).normal(size=len(data))
    return [
        vr.Cholesky(["c", "a", "b"]),
        "long-run",
        "generalized",
        vr.Instrument(noisy[50:], "a"),
        vr.SignRestrictions({"demand": {"a": 1, "b": 1}, "supply": {"a": 1, "b": -1}}),
        vr.ShortRun(B=[["E", "E", 0], [0, "E", 0], ["E", "E", "E"]]),
    ]


def instrumented(seed, rows, noise=1.0):
    rng = np.random.default_rng(seed)
    shocks = rng.normal(size=(rows, 3))
    instrument = -shocks[:, 1] + noise * rng.normal(size=rows) + 3
    instrument[: rows // 3] = np.nan
    return RidgeVARX(simulate(seed + 1000, impact=FULL_IMPACT, shocks=shocks)).fit(
        lam=1
    ), instrument


@pytest.mark.parametrize("which", range(6))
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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_anderson_rubin_sets_cover_under_a_weak_instrument():
    truth, inside, bounded = FULL_IMPACT[:, 1], [], []
    for seed in range(150):
        results, instrument = instrumented(seed, 200, noise=6)
        with holding_warnings():
            irf = results.irf(
                1, identification=vr.Instrument(instrument, "y2"), unit="y2"
            )
            lower, upper = np.array(irf.conf_int(0.1, method="anderson-rubin"))[..., 0]
        assert lower[0, 1] == upper[0, 1] == 1
        held = (lower <= [truth, A1 @ truth]) & (upper >= [truth, A1 @ truth])
        inside.append(np.delete(held.ravel(), 1))
        bounded.append(np.isfinite(lower).all())
    assert 20 < sum(bounded) < 100
    assert np.mean(inside, axis=0).min() > 0.87
    assert np.array(inside)[bounded].mean() < 0.95  # an infinite band always covers


def test_anderson_rubin_sets_near_the_default_under_a_strong_one():
    results, instrument = instrumented(0, 3000)
    scheme = vr.Instrument(instrument, "y2")
    irf = results.irf(3, identification=scheme, unit="y2", size=-0.5, cum="y1")
    ours, usual = (np.array(irf.conf_int(method=x)) for x in ("anderson-rubin", None))
    assert (np.abs(ours - usual) <= 0.12 * (usual[1] - usual[0])).all()
    with pytest.raises(InputError, match="unit="):
        results.irf(identification=scheme).conf_int(method="anderson-rubin")
