"""Shocks as papers show them: named, signed, sized, summed and in per cent."""

import numpy as np
import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import close, dated, simulate

LOGGED = {"realgdp": "logdiff", "cpi": "log"}


@pytest.fixture
def results(levels):
    data = levels[["realgdp", "cpi", "tbilrate"]]
    return vr.RidgeVARX(data, lags=2, transform=LOGGED).fit(lam=0)


@pytest.mark.parametrize("kind", [vr.Cholesky, vr.LongRun])
def test_names_and_signs_follow_the_order(endog, kind):
    results = vr.RidgeVARX(endog.iloc[:, :3], lags=2).fit(lam=0)
    order = ["realinv", "realgdp", "realcons"]
    plain = results.irf(4, identification=kind(order))
    named = results.irf(4, identification=kind(order, ["i", "y", "c"], {"i": -1}))
    assert named.shock_names == ["y", "c", "i"]
    close(named.irfs, plain.irfs * [1, 1, -1])
    close(named.stderr(), plain.stderr(), 1e-5)
    lower, upper = plain.conf_int(repl=50, impulse="realinv")
    close(named.conf_int(repl=50, impulse="i"), [-upper, -lower])


def test_size_per_cent_and_sums_for_some_series(results):
    plain = results.irf(6).orth_irfs
    irf = results.irf(6, unit="tbilrate", size=0.25, levels=True, percent=True)
    expected = plain[:, :, 2] * 0.25 / plain[0, 2, 2] * [100, 100, 1]
    expected[:, 0] = expected[:, 0].cumsum()
    close(irf.irfs[:, :, 2], expected)
    close(
        results.irf(6, cum=["realgdp"]).orth_irfs, results.irf(6, levels=True).orth_irfs
    )
    close(results.irf(6, size=2).irfs, 2 * plain)
    assert results.irf(0, unit="cpi", percent=True).irfs[0, 1, 1] == pytest.approx(1)
    frame = irf.to_frame(impulse="tbilrate", repl=20)
    assert set(frame["units"]) == {"realgdp (%)", "cpi (%)", "tbilrate"}
    assert frame.query("response == 'tbilrate'")["lower"].iloc[0] == 0.25
    scale = np.array([100, 100, 1])[:, None]
    close(
        results.irf(6, percent=True).stderr(True), results.irf(6).stderr(True) * scale
    )


def test_shares_of_a_level(results):
    theta = results.irf(5).orth_irfs[:, 0].cumsum(axis=0)
    expected = (theta**2).cumsum(axis=0) / (theta**2).sum(axis=1).cumsum()[:, None]
    for options in ({"levels": True}, {"cum": "realgdp"}):
        decomp = results.fevd(6, **options).decomp
        close(decomp[0], expected)
        close(decomp[1:], results.fevd(6).decomp[1:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"levels": ["tbilrate"]}, "use cum="),
        ({"size": 0}, "other than zero"),
        ({"cum": ["gdp"]}, "not among"),
        ({"identification": vr.Cholesky(names=["a", "b"])}, "2 entries for 3"),
        ({"identification": vr.Cholesky(signs=[1, 0, 1])}, "1 or -1"),
    ],
)
def test_refusals(results, options, message):
    with pytest.raises(vr.InputError, match=message):
        results.irf(**options)


def test_net_pairs_and_their_rolling_series(endog):
    model = vr.RidgeVARX(endog)
    found = model.fit(lam=0).connectedness()
    close(found.net_pairwise.sum(), found.net)
    frame = found.to_frame(alpha=0.1, net=True, repl=50).set_index(
        ["response", "impulse"]
    )
    there, back = frame.loc["realgdp", "realinv"], frame.loc["realinv", "realgdp"]
    close(
        there[["value", "lower"]].astype(float), -back[["value", "upper"]].astype(float)
    )
    rolling = vr.rolling_connectedness(model, 150, step=26, lam=0)
    last = vr.RidgeVARX(endog[-150:]).fit(lam=0).connectedness()
    close(rolling.pairwise.iloc[-1], last.table.to_numpy().ravel())
    close(
        rolling.net_pairwise["realgdp", "realinv"].iloc[-1],
        last.net_pairwise.iloc[0, 2],
    )
    panel = rolling.plot(["realinv", "realgdp"], kind="net_pairwise").axes[0]
    assert panel.get_title() == "realinv → realgdp"
    close(panel.lines[0].get_ydata(), rolling.net_pairwise["realgdp", "realinv"])
    close(
        rolling.plot(kind="to").axes[1].lines[0].get_ydata(),
        rolling.to_others["realcons"],
    )


@pytest.mark.parametrize("size", [None, 1, -1])
def test_a_fall_stays_a_fall(results, size):
    cut = vr.SignRestrictions({"cut": {"tbilrate": -1, "cpi": 1}}, rotations=200)
    for scheme in (vr.Cholesky(signs={"tbilrate": -1}), cut):
        irf = results.irf(0, identification=scheme, unit="tbilrate", size=size)
        assert irf.irfs[0, 2, -1] == -1


def test_a_given_fall_stays_a_fall(results):
    cut = vr.Impact(pd.DataFrame({"cut": [0, 0, -0.5]}, results.names))
    fixed = vr.ShortRun(B=[["E", 0, 0], ["E", "E", 0], ["E", "E", -0.7]])
    by_name = vr.Impact({"tbilrate": -0.5, "cpi": 0, "realgdp": 0})
    for scheme in (cut, fixed, by_name, vr.Impact(results.irf().P * [1, 1, -1])):
        irf = results.irf(0, identification=scheme, unit="tbilrate", size=0.25)
        assert irf.irfs[0, 2, -1] == -0.25


@pytest.fixture(scope="module")
def truth_known():
    """The first shock lowers c, and leaves b alone on impact and in the long run."""
    impact = np.array([[1.0, 0, 0], [0, 1, 0], [-0.6, 0.5, 0.8]])
    data = dated(simulate(0, 400, 0.7 * np.eye(3), impact))
    return vr.RidgeVARX(data).fit(lam=0)


@pytest.mark.parametrize(
    "scheme",
    [
        "cholesky",
        "long-run",
        "generalized",
        vr.ShortRun(A=[[1, 0, 0], ["E", 1, 0], ["E", "E", 1]]),
    ],
)
def test_only_a_clear_impact_is_a_unit(truth_known, scheme):
    with pytest.raises(vr.InputError, match="a shock on b has the other sign"):
        truth_known.irf(identification=scheme, unit={"a": "b"})
    plain = truth_known.irf(3, identification=scheme).irfs[:, :, 0]
    scaled = truth_known.irf(3, identification=scheme, unit={"a": "c"}, size=2)
    close(scaled.irfs[:, :, 0], 2 * plain / plain[0, 2])


def test_no_size_turns_a_turned_shock_back(truth_known):
    options = {"identification": vr.Cholesky(signs={"a": -1}), "unit": {"a": "c"}}
    assert truth_known.irf(0, **options).irfs[0, 0, 0] < 0
    with pytest.raises(vr.InputError, match="turn it back"):
        truth_known.irf(0, size=-1, **options)


def test_scaled_shocks_keep_their_restrictions(truth_known):
    signs = {"demand": {"a": 1, "b": 1, "c": 1}, "supply": {"a": 1, "b": -1}}
    scheme = vr.SignRestrictions({**signs, "other": {"b": 1}}, rotations=500)
    with pytest.raises(vr.InputError, match="Restrict that sign on impact"):
        truth_known.irf(identification=scheme, unit="c")
    irf = truth_known.irf(0, identification=scheme, unit="b", size=0.5)
    lower, upper = irf.conf_int(0.01, repl=200)
    assert lower[0, 1].tolist() == upper[0, 1].tolist() == [0.5, -0.5, 0.5]
    assert (lower[0, 0, :2] > 0).all()


def test_a_sign_that_other_restrictions_imply_is_kept(truth_known):
    cut = vr.SignRestrictions({"cut": {"a": 0, "b": 0, "c": {1: -1}}}, rotations=50)
    irf = truth_known.irf(1, identification=cut, unit="c", size=0.25)
    close(irf.irfs[:, :, 0], -0.25 * truth_known.irf(1).irfs[:, :, 2])


def test_an_instrument_scaled_to_an_unmoved_series_has_only_robust_sets(truth_known):
    noise = np.random.default_rng(1).normal(size=truth_known.nobs)
    scheme = vr.Instrument(truth_known.resid["a"] + noise / 2, "a")
    with pytest.warns(vr.IdentificationWarning, match="on b has the other sign"):
        irf = truth_known.irf(0, identification=scheme, unit="b")
    with pytest.raises(vr.InputError, match="anderson-rubin"):
        irf.conf_int(repl=20)
    with pytest.warns(vr.IdentificationWarning, match="infinite"):
        assert irf.conf_int(method="anderson-rubin")[1][0, 0, 0] == np.inf
