"""Random combinations of options converge to the truth, in any units and order."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varx_ridge as vr
from tests.helpers import (
    A1,
    IMPACT,
    close,
    dated,
    simulate,
)

pytestmark = pytest.mark.filterwarnings("ignore::varx_ridge.VARXWarning")
SIGMA = IMPACT @ IMPACT.T
GAIN = np.linalg.inv(np.eye(3) - A1)
LOADING = np.array([0.5, 0, -0.3])
IMPACTS = {
    "cholesky": IMPACT,
    "generalized": SIGMA / np.sqrt(SIGMA.diagonal()),
    "long-run": np.linalg.solve(GAIN, np.linalg.cholesky(GAIN @ SIGMA @ GAIN.T)),
    "instrument": IMPACT @ [[0.6], [0.8], [0]],
}
OPTIONS = st.fixed_dictionaries(
    {
        "lam": st.sampled_from([0, None, "inference", "lasso"]),
        "robust": st.sampled_from([False, True, "volatility"]),
        "weighted": st.booleans(),
        "moving_mean": st.booleans(),
        "gap": st.booleans(),
        "restricted": st.booleans(),
        "shrink_sigma": st.booleans(),
    }
)


def sample(rows):
    rng = np.random.default_rng(rows)
    shocks, exog = rng.normal(size=(rows, 3)), rng.normal(size=rows)
    pushed = shocks + np.outer(exog, np.linalg.solve(IMPACT, LOADING))
    instrument = shocks @ [0.6, 0.8, 0] + rng.normal(size=rows)
    return dated(simulate(0, shocks=pushed), "D"), exog, instrument


def fit(endog, exog, lam, robust, weighted, moving_mean, gap, restricted, shrink_sigma):
    if gap:
        endog = endog.drop(endog.index[40])
        exog = np.delete(exog, 40)
    kind = vr.LassoVARX if lam == "lasso" else vr.RidgeVARX
    model = kind(
        endog,
        exog,
        lags=2,
        missing="drop",
        moving_mean=moving_mean,
        exclude={"a": "c"} if restricted else None,
    )
    weights = endog["a"] * 0 + np.linspace(0.2, 1, len(endog)) if weighted else None
    if lam == "lasso":
        lam, robust = "bic", bool(robust)
    results = model.fit(lam=lam, robust=robust, weights=weights)
    return results.shrink_sigma() if shrink_sigma else results


@pytest.mark.slow
@settings(max_examples=12)
@given(OPTIONS, st.sampled_from(list(IMPACTS)))
def test_estimates_converge_and_lie_in_their_bands(options, scheme):
    endog, exog, instrument = sample(12_000)
    results = fit(endog, exog, **options)
    chosen = vr.Instrument(instrument, "a") if scheme == "instrument" else scheme
    powers = np.array([np.linalg.matrix_power(A1, h) for h in range(4)])
    squares = ((powers @ IMPACTS[scheme]) ** 2).cumsum(axis=0)
    shares = squares / ((powers @ IMPACT) ** 2).sum(axis=2, keepdims=True).cumsum(
        axis=0
    )
    irf = results.irf(3, identification=chosen)
    fevd = results.fevd(4, identification=chosen)
    multipliers = results.multipliers(3)
    assert np.abs(results.sigma_u - SIGMA).max(axis=None) < 0.07
    for analysis, point, truth in [
        (irf, irf.irfs, powers @ IMPACTS[scheme]),
        (fevd, fevd.decomp, shares.swapaxes(0, 1)),
        (multipliers, multipliers.effects, powers @ LOADING[:, None]),
    ]:
        lower, upper = analysis.conf_int(0.02, repl=200)
        assert np.abs(point - truth).max() < 0.08
        assert (upper - lower).max() < 0.25
        # One sample's cells miss together, so this bounds the misses and counts none.
        ends = np.array([lower, upper, truth])
        low, high, true = np.sqrt(ends) if analysis is fevd else ends  # of squares
        assert (np.abs((low + high) / 2 - true) <= high - low + 1e-9).all()
        if results.lam == 0 or options["lam"] == "inference":
            assert ((lower - 1e-9 <= point) & (point <= upper + 1e-9)).all()


@pytest.mark.slow
@settings(max_examples=12)
@given(OPTIONS, st.permutations(range(3)), st.sampled_from(["cholesky", "generalized"]))
def test_units_and_order_change_nothing(options, order, scheme):
    endog, exog, _ = sample(150)
    units = np.array([1e-3, 1.0, 50.0])
    plain = fit(endog, exog, **options)
    other = fit((endog * units + 7).iloc[:, order], exog * 20, **options)
    chosen = vr.Cholesky(list("abc")) if scheme == "cholesky" else scheme
    named = {"impulse": list("abc"), "response": list("abc"), "repl": 60}

    def numbers(results, scale):
        responses = results.irf(3, identification=chosen).to_frame(**named)
        shares = results.fevd(3, identification=chosen).to_frame(**named)
        columns = ["value", "lower", "upper"]
        tests = [
            results.test_causality("a", "b"),
            results.test_inst_causality("b"),
        ]
        return (
            responses[columns].to_numpy() / np.repeat(scale, 12)[:, None],
            shares[columns],
            [test.pvalue for test in tests],
        )

    for actual, expected in zip(
        numbers(other, units), numbers(plain, np.ones(3)), strict=True
    ):
        np.testing.assert_allclose(actual, expected, rtol=0, atol=2e-3)


@pytest.mark.parametrize("robust", [False, True])
def test_inference_is_the_fit_under_the_bands(endog, exog, robust):
    model = vr.RidgeVARX(endog, exog, lags=4, exclude={"realinv": "tbilrate"})
    tuned, light = (model.fit(lam=lam, robust=robust) for lam in (None, "inference"))
    assert (light.cov_type, tuned.cov_type) == ("bias-aware", "sandwich")
    assert (tuned.edf < light.edf).all()
    assert not light.params.filter(like="tbilrate", axis=0)["realinv"].any()
    ours, theirs = (each.irf(8).to_frame(orth=True) for each in (light, tuned))
    close(ours[["lower", "upper"]], theirs[["lower", "upper"]])
    assert "median" not in ours
    # Half of the draws are about the line, which therefore lies among the middle ones.
    middle = light.irf(8).to_frame(orth=True, alpha=0.32)
    assert middle["value"].between(middle["lower"], middle["upper"]).all()
    again = model.fit(lam=light.lam, penalty=light.penalty, robust=robust)
    close(again.params, light.params)


def test_inference_keeps_free_coefficients_and_refuses_other_shapes(endog, exog):
    model = vr.RidgeVARX(endog, exog, lags=2)
    light = model.fit(lam="inference", penalty=vr.Minnesota(free="unemp"))
    close(light.resid.T @ exog["unemp"][2:] + 1, np.ones(4), 1e-6)
    with pytest.raises(vr.InputError, match="tunes a Minnesota penalty"):
        model.fit(lam="inference", penalty="uniform")


def test_zero_custom_weight_is_free_in_the_bands(endog, exog):
    custom, free = (
        vr.RidgeVARX(endog, exog)
        .fit(lam=5, penalty=each)
        .multipliers(1)
        .conf_int(repl=50)
        for each in (vr.Custom({"unemp": 0}), vr.Uniform(free="unemp"))
    )
    close(custom, free)


def test_a_band_ignores_a_badly_shrunken_estimate():
    irf = vr.RidgeVARX(simulate(0, 400)).fit(lam=1e6).irf(1)
    lower, upper = irf.conf_int()
    assert irf.irfs[1, 0, 0] < 0.01 < lower[1, 0, 0] < A1[0, 0] < upper[1, 0, 0]


@pytest.mark.slow
@pytest.mark.parametrize("lam", [0, 1e5, "inference"])
def test_projection_bands_cover_under_any_lam(lam):
    truth = np.array([np.linalg.matrix_power(A1, h) @ IMPACT for h in range(3)])
    inside = []
    for seed in range(12):
        found = vr.LocalProjections(simulate(seed), lags=2).fit(2, lam)
        lower, upper = found.conf_int(orth=True)
        inside.append(((lower <= truth) & (truth <= upper))[truth != 0])
    assert 0.88 < np.mean(inside) < 0.99
    assert ("median" in found.to_frame()) == (lam == 1e5)


def test_given_impact_keeps_its_zeros(endog):
    results = vr.RidgeVARX(endog, lags=2).fit(lam=0)
    ordered = results.irf(2, var_order=[3, 1, 0, 2])
    given = results.irf(2, var_decomp=ordered.P)
    close(given.conf_int(orth=True, repl=50), ordered.conf_int(orth=True, repl=50))
    close(given.stderr(True), ordered.stderr(True), 1e-5)


def test_no_column_stands_for_two_shocks(endog):
    model = vr.RidgeVARX(endog, exclude={"realcons": list(endog)})
    signs = {
        name: {"realgdp": 1, "realcons": {1: sign}}
        for name, sign in [("d", 1), ("s", -1)]
    }
    results = model.fit(lam=0)
    with pytest.raises(vr.InputError):
        _ = results.irf(2, identification=vr.SignRestrictions(signs)).irfs


def test_history_bands_leave_out_explosive_draws(endog, levels):
    data = endog[["realgdp", "tbilrate"]].join(levels["infl"])
    results = vr.RidgeVARX(data, lags=4).fit(lam="inference", robust=True)
    ends = results.historical_decomposition().conf_int(repl=300, response="tbilrate")
    assert np.abs(ends).max() < 2 * data["tbilrate"].max()


def test_cross_factors_go_by_name(endog, tmp_path):
    cross = pd.Series([1.0, 100.0, 0.01, 5.0], endog.columns)
    model = vr.RidgeVARX(endog, lags=2)

    def fit(factors):
        return model.fit(lam=20, penalty=vr.Minnesota(1, 1, cross=factors))

    named, plain = fit(cross[::-1]), fit(cross.to_numpy())
    close(named.params, plain.params)
    close(fit(cross[::-1].to_dict()).params, plain.params)
    close(named.reorder([3, 1, 0, 2]).params, plain.reorder([3, 1, 0, 2]).params)
    named.save(tmp_path / "fit.varx")
    assert vr.load(tmp_path / "fit.varx").penalty == named.penalty
    with pytest.raises(vr.InputError, match="cross is labelled"):
        fit(cross[1:])


def test_frames_without_bands_refuse_unknown_options(endog):
    results = vr.RidgeVARX(endog).fit()
    for analysis in (
        results.irf(2),
        results.historical_decomposition(),
        results.connectedness(),
    ):
        with pytest.raises(vr.InputError, match="Did you mean alpha"):
            analysis.to_frame(alpha=None, alpah=0.1)


def test_a_fred_file_within_one_year(tmp_path):
    (path := tmp_path / "md.csv").write_text(
        "sasdate,A\nTransform:,1\n1/1/2020,3\n2/1/2020,4\n3/1/2020,5\n"
    )
    assert str(vr.read_fred(path).index[-1]) == "2020-03"
