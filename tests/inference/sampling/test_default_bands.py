"""The default bands: each line of their mathematics, their coverage and their width."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

import varx_ridge as vr
from tests.helpers import (
    close,
    lagged,
    minnesota_strengths,
    panel,
    shared,
    simulate,
    slow_ridge,
)
from varx_ridge.estimation.ridge.exemptions import t_over_threshold
from varx_ridge.estimation.ridge.undersmoothing import EVIDENCE_ALLOWANCE
from varx_ridge.inference.small_sample import bias_correction


def tuned_strengths(y, lags):
    tuned = vr.RidgeVARX(y, lags=lags).fit()
    shape = tuned.penalty
    return minnesota_strengths(y, lags, tuned.lam, shape.own, shape.decay)


def log_evidence(x, y, strength):
    params, inverses = slow_ridge(x, y, strength)
    squares = (y * (y - x @ params)).sum(axis=0)
    occam = np.linalg.slogdet(inverses)[1] + np.log(strength[1:]).sum(axis=0)
    return (occam - (len(x) - 1) * np.log(squares)).sum() / 2


def with_lone_effect(seed, count, rows, effect):
    coefs = 0.5 * np.eye(count)
    coefs[1, 0] = effect
    return simulate(seed, rows, coefs, np.eye(count))


@pytest.mark.parametrize(("count", "lags"), [(3, 2), (15, 3)])
def test_the_lighter_fit_adds_a_floor_that_costs_the_allowance(count, lags):
    y = panel(0, 150, count)
    light = vr.RidgeVARX(y, lags=lags).fit(lam="inference")
    (x, target), tuned = lagged(y, lags), tuned_strengths(y, lags)
    floor = 1 / (light.lam * light.penalty.ceiling)
    lighter, variances = tuned.copy(), minnesota_strengths(y, lags, 1, 1, 0)
    lighter[1:] = 1 / (1 / tuned[1:] + floor / variances[1:])
    cost = log_evidence(x, target, tuned) - log_evidence(x, target, lighter)
    assert cost == pytest.approx(EVIDENCE_ALLOWANCE, rel=0.01)
    lighter[light._estimate.layout.coefficients(light.penalty.exempt)] = 0
    close(light.params, slow_ridge(x, target, lighter)[0])


def test_exemptions_follow_the_t_ratio_of_a_coefficient_left_unpenalised():
    y = with_lone_effect(0, 6, 120, 0.5)
    shape = vr.Minnesota(own=0.1, decay=2)
    fit = vr.RidgeVARX(y, lags=2).fit(lam=80, penalty=shape)
    (x, target), found = lagged(y, 2), t_over_threshold(fit._estimate)
    student = stats.t.isf(stats.norm.sf(np.sqrt(2 * np.log(72))), 118 - fit.edf)
    for place in [(1, 1), (9, 0), (4, 5)]:
        strength = minnesota_strengths(y, 2, 80, 0.1, 2)
        strength[place] = 0
        params, inverses = slow_ridge(x, target, strength)
        variance = fit.sigma_u.diagonal() * inverses.diagonal(axis1=1, axis2=2).T
        ratio = np.abs(params / np.sqrt(variance))[place]
        assert found[place] == pytest.approx(ratio / student[place[1]])


def test_errors_take_the_larger_of_prior_and_posterior_size_for_the_bias():
    y = panel(0, 100, 10)
    results = vr.RidgeVARX(y, lags=3).fit(lam="inference")
    (x, target), strength = lagged(y, 3), results._estimate.shrinkage.strength
    params, inverses = slow_ridge(x, target, strength)
    a, penalty, variance = inverses[4], strength[:, 4], results.sigma_u[4, 4]
    prior = variance / np.where(penalty, penalty, np.inf)
    size = np.maximum(prior, params[:, 4] ** 2 + variance * a.diagonal())
    expected = variance * a @ x.T @ x @ a + a * penalty**2 * size @ a
    close(results.cov_params(equation=4), expected)


def test_a_lone_large_effect_keeps_its_size_and_its_share():
    y = with_lone_effect(0, 20, 200, 0.5)
    results = vr.RidgeVARX(y, lags=4).fit(lam="inference")
    assert ("y2", "L1.y1") in results.penalty.exempt
    assert results.coefs[0, 1, 0] == pytest.approx(0.5, abs=0.15)
    lower, upper = (end[1, -1, 0] for end in results.fevd(12).conf_int(repl=200))
    assert 0.1 < lower < 0.357 < upper < 0.6  # 20 / 56, in the limit


@pytest.mark.parametrize("effect", [0, 0.5])
def test_tuned_draws_are_the_posterior_with_any_lone_effect_freed(effect):
    y = with_lone_effect(0, 8, 600, effect)
    results = vr.RidgeVARX(y, lags=1).fit()
    (x, target), strength = lagged(y, 1), tuned_strengths(y, 1)
    if effect:
        assert results.params[1, 1] < 0.95 * effect
        strength[1, 1] = 0
    params, inverses = slow_ridge(x, target, strength)
    params += bias_correction(results._estimate) / 2
    deviation = np.sqrt(inverses[1].diagonal() * results.sigma_u[1, 1])
    sampler = results._fitted.uncertainty.samplers()[1]
    draws = sampler.draw(np.random.default_rng(0), 8000).params[:, :, 1]
    assert (np.abs(draws.mean(axis=0) - params[:, 1]) < 0.1 * deviation).all()
    np.testing.assert_allclose(draws.std(axis=0), deviation, rtol=0.04)


@pytest.mark.parametrize("lam", [0, None])
def test_the_correction_has_the_size_of_the_bias_under_any_penalty(lam):
    """Tuning leaves the cross lags little room, and with them most of the bias."""
    found = []
    for seed in range(30):
        y = simulate(seed, 150, 0.8 * np.eye(10), np.eye(10))
        fit = vr.RidgeVARX(y).fit(lam=lam)._estimate
        own = np.eye(11, 10, -1, bool)
        found.append([0.8 - fit.params[own], bias_correction(fit)[own]])
    bias, correction = np.mean(found, axis=(0, 2))
    assert 0.6 * bias < correction < 1.2 * bias


def test_the_correction_of_a_long_sample_is_kendalls():
    y = simulate(0, 50_000, 0.6 * np.eye(1), np.eye(1))
    correction = bias_correction(vr.RidgeVARX(y).fit(lam=0)._estimate)
    assert correction[1, 0] * 50_000 == pytest.approx(1 + 3 * 0.6, rel=0.05)


def with_twins(seed, count, rows, effects):
    """The first two series move together, and have these effects on the third."""
    coefs, impact = 0.5 * np.eye(count), np.eye(count)
    coefs[2, :2], impact[1, :2] = effects, [0.9, 0.19**0.5]
    return simulate(seed, rows, coefs, impact)


@pytest.mark.slow
def test_one_of_two_correlated_causes_does_not_take_the_effect_of_both():
    inside = []
    for seed in range(15):
        model = vr.RidgeVARX(with_twins(seed, 10, 150, [0.5, 0.5]), lags=4)
        irf = model.fit(lam="inference").irf(1)
        lower, upper = irf.conf_int(impulse=[0, 1], response=2, repl=200)
        inside.append((lower[1] < 0.5) & (upper[1] > 0.5))
        assert (upper - lower)[1].max() < 0.9  # least squares has about 0.8
    assert np.mean(inside) > 0.8


@pytest.mark.slow
def test_a_series_is_not_found_to_cause_what_its_twin_does():
    def rejects(seed, effects):
        results = vr.RidgeVARX(with_twins(seed, 20, 200, effects), lags=2).fit()
        return results.test_causality(2, 1).pvalue < 0.05

    assert np.mean([rejects(seed, [0.2, 0]) for seed in range(30)]) < 0.15
    assert np.mean([rejects(seed, [0, 0.7]) for seed in range(5)]) > 0.7


def test_an_effect_through_the_spread_of_two_twins_keeps_its_size():
    coefs, impact = 0.5 * np.eye(6), np.eye(6)
    coefs[2, :2], impact[1, :2] = [7, -7], [0.99, 0.141]
    irf = (
        vr.RidgeVARX(simulate(0, 200, coefs, impact), lags=4)
        .fit(lam="inference")
        .irf(1)
    )
    lower, upper = (end[1, 2, 1] for end in irf.conf_int(orth=True, repl=200))
    assert irf.orth_irfs[1, 2, 1] == pytest.approx(-7 * 0.141, abs=0.2)
    assert -1.4 < lower < -7 * 0.141 < upper < -0.6


@pytest.mark.slow
def test_a_small_effect_of_exog_on_many_series_is_not_shrunk():
    effects = []
    for seed in range(20):
        x = np.random.default_rng([seed, 1]).standard_normal(160)
        y = panel(seed, 160, 15) + lfilter([0.15], [1, -0.5], x)[:, None]
        model = vr.RidgeVARX(y, x, lags=4, exog_lags=4)
        results = model.fit(lam="inference")
        effects.append(results.params[1])
    assert np.mean(effects) == pytest.approx(0.15, abs=0.03)  # three standard errors
    again = model.fit(lam=results.lam, penalty=results.penalty)
    ends = [
        each.multipliers(2).conf_int(repl=100) for each in (results, again, model.fit())
    ]
    close(ends[1], ends[0], 1e-3)
    close(ends[2], ends[0], 1e-3)


def test_exog_that_are_many_stay_penalised_and_their_bands_warn():
    model = vr.RidgeVARX(panel(0, 100, 3), panel(1, 100, 26))
    with pytest.warns(vr.CoverageWarning, match="effects of x2 are shrunk"):
        model.fit(lam="inference").multipliers(1).conf_int(impulse=1, repl=20)
    freed = model.fit(lam="inference", penalty=vr.Minnesota(free="x2"))
    freed.multipliers(1).conf_int(impulse=1, repl=20)


@pytest.mark.slow
@pytest.mark.parametrize(("period", "first"), [(12, 1), (4, 0)])
def test_dummies_beside_an_exog_leave_it_unshrunk(period, first):
    """All four quarters are collinear with the constant."""
    effects, dummies = [], np.arange(120)[:, None] % period == np.arange(first, period)
    for seed in range(20):
        x, y = np.random.default_rng([seed, 1]).normal(size=120), panel(seed, 120, 10)
        y[:, 0] += lfilter([0.25], [1, -0.5], x)
        with vr.errors.holding_warnings():
            model = vr.RidgeVARX(y, np.column_stack([x, dummies]), lags=2)
            effects.append(model.fit(lam="inference").params[1, 0])
    assert np.mean(effects) == pytest.approx(0.25, abs=0.06)  # three standard errors


def test_a_dummy_on_rows_of_no_weight_changes_no_band():
    y, dummy = simulate(0), 1.0 * (np.arange(200) == 100)
    fits = [vr.RidgeVARX(y, x).fit(weights=1 - dummy) for x in (dummy, None)]
    ends = np.array([fit.irf(3).conf_int(orth=True, repl=4000) for fit in fits])
    assert np.ptp(ends, axis=0).max() < 0.02  # simulation error, in bands 0.3 wide


def test_half_of_the_draws_hold_a_moving_mean_still():
    y = simulate(0) + 3 * np.sin(np.arange(200)[:, None] / [20, 30, 40])
    results = vr.RidgeVARX(y, moving_mean=True).fit(lam="inference")
    lighter, tuned = (
        fit.moving_mean_df for fit, _ in results._fitted.uncertainty.pooled
    )
    assert lighter > 0
    assert tuned == 0


def test_a_repeated_regressor_is_freed_once():
    y = with_lone_effect(0, 12, 200, 0.0)
    y[:, 1] += 2 * y[:, 0]
    with vr.errors.holding_warnings():  # of the copy
        results = vr.RidgeVARX(y[:, 1:], y[:, [0, 0]] * [1, 3]).fit(lam="inference")
    assert results.params[1:3, 0] @ [1, 3] == pytest.approx(2, abs=0.25)
    assert results.test_causality(0, "x1").conclusion == "reject"


def test_discounting_frees_no_noise():
    weights, found = 0.95 ** np.arange(200)[::-1], 0
    for seed in range(5):
        model = vr.RidgeVARX(with_lone_effect(seed, 8, 200, 0.0), lags=4)
        with vr.errors.holding_warnings():  # of few effective observations
            found += len(model.fit(lam="inference", weights=weights).penalty.exempt)
    assert found < 3


def test_unrelated_persistent_series_are_not_found_to_be_connected():
    ends = []
    for seed in range(8):
        y = simulate(seed, 200, 0.95 * np.eye(10), np.eye(10))
        with vr.errors.holding_warnings():  # some estimates are slightly explosive
            spillovers = vr.RidgeVARX(y, lags=2).fit(lam="inference").connectedness(10)
        ends.append(spillovers.conf_int(repl=100).iloc[-2][["lower", "upper"]])
    lower, upper = np.array(ends, float).T
    assert (lower == 0).mean() > 0.7
    assert upper.mean() < 50


def test_a_line_outside_its_own_band_is_explained():
    """With few rows, the last shock of many is estimated far too small."""
    y = np.random.default_rng(0).normal(size=(55, 31))
    results = vr.RidgeVARX(y[:, 1:] + y[:, :1], lags=1).fit(lam="inference")
    first, last = (
        results.irf(0).to_frame(orth=True, impulse=i, response=i, repl=200)
        for i in (0, 29)
    )
    assert "median" not in first
    assert "outside its band" in last.attrs["notes"][-1]
    value, lower, median, upper = last.loc[0, ["value", "lower", "median", "upper"]]
    assert value < lower < median < upper


def test_shares_have_bands_with_more_series_than_rows():
    y = simulate(0, 30, 0.5 * np.eye(40), np.eye(40))
    fevd = vr.RidgeVARX(y, lags=1).fit().shrink_sigma().fevd(2)
    lower, upper = fevd.conf_int(repl=50, response=39, impulse=39)
    assert (lower > 0.1).all()
    assert (lower < upper).all()


def test_a_band_pools_the_two_fits_equally():
    results = vr.RidgeVARX(panel(0, 80, 4), lags=4).fit()
    rng = np.random.default_rng(0)
    light, tuned = (
        each.draw(rng, 8000).coefs[:, 0]
        for each in results._fitted.uncertainty.samplers()
    )
    assert light.std(axis=0)[0, 1] > 1.5 * tuned.std(axis=0)[0, 1]
    expected = np.quantile(np.vstack([light, tuned]), [0.05, 0.95], axis=0)
    found = np.array(results.irf(1).conf_int(0.1, repl=16_000))[:, 1]
    np.testing.assert_allclose(found, expected, atol=0.015)


@pytest.mark.parametrize("shape", [vr.Minnesota(), vr.Minnesota(own=1, decay=2)])
def test_the_printed_call_reproduces_the_bands(endog, shape):
    model = vr.RidgeVARX(endog, lags=4)
    first = model.fit(lam="inference", penalty=shape)
    again = model.fit(lam=first.lam, penalty=first.penalty)
    ours, theirs = (x.irf(4).to_frame(orth=True, repl=100) for x in (first, again))
    assert list(theirs) == list(ours)
    close(theirs[["lower", "upper"]], ours[["lower", "upper"]])


@pytest.mark.slow
def test_twenty_persistent_series_get_bands_that_are_of_use():
    impact = np.linalg.cholesky(0.3 + 0.7 * np.eye(20))
    truth, errors, widths, inside = 0.99**20 * impact[:, 10], [], [], []
    for seed in range(10):
        y = simulate(seed, 200, 0.99 * np.eye(20), impact)
        with vr.errors.holding_warnings():  # some estimates are slightly explosive
            irf = vr.RidgeVARX(y, lags=5).fit(lam="inference").irf(20)
        ends = irf.conf_int(0.1, orth=True, impulse=10, repl=200)
        lower, upper = np.array(ends)[:, 20, :, 0]
        errors.append(irf.orth_irfs[20, :, 10] - truth)
        widths.append(upper - lower)
        inside.append((lower <= truth) & (truth <= upper))
    assert np.mean(inside) > 0.85
    assert np.median(widths) < 2.5 * 2 * np.quantile(np.abs(errors), 0.9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("count", "rows", "effect", "samples"),
    [(10, 200, 0.4, 40), pytest.param(30, 160, 0.5, 150, marks=pytest.mark.slow)],
)
def test_a_lone_large_effect_is_covered(count, rows, effect, samples):
    bands, intervals = [], []
    for seed in range(samples):
        y = with_lone_effect(seed, count, rows, effect)
        results = vr.RidgeVARX(y, lags=4).fit(lam="inference")
        ends = results.irf(1).conf_int(repl=200, impulse=0, response=1)
        bands.append(np.array(ends)[:, 1, 0, 0])
        intervals.append(results.conf_int()[count + 1])
    for lower, upper in (np.transpose(bands), np.transpose(intervals)):
        assert np.mean((lower < effect) & (effect < upper)) >= 0.85
        assert np.median(upper - lower) < 1.5 * 2 * 1.96 / np.sqrt(rows)
    assert np.median(np.array(bands)[:, 0]) > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lam", "widest"),
    [("inference", [0.4, 0.3]), (0, [0.5, 0.4])],  # which spans its own interval too
)
def test_shares_cover_with_ten_series_and_do_not_span_everything(lam, widest):
    count, own, totals, widths = 10, [], [], []
    impact = np.linalg.cholesky(0.85 * np.eye(count) + 0.15)
    shares, total = impact.diagonal() ** 2, 100 - 100 / (1 + (count - 1) * 0.15**2)
    for seed in range(60):
        y = simulate(seed, 150, 0.4 * np.eye(count), impact)
        results = vr.RidgeVARX(y, lags=2).fit(lam=lam)
        ends = results.fevd(5).conf_int(repl=200)
        lower, upper = (end[:, -1].diagonal() for end in ends)
        own += list((lower <= shares) & (shares <= upper))
        row = results.connectedness(5).conf_int(repl=200).iloc[-2]
        totals.append(row["lower"] <= total <= row["upper"])
        widths.append([np.mean(upper - lower), (row["upper"] - row["lower"]) / 100])
    assert min(np.mean(own), np.mean(totals)) >= 0.88
    assert (np.mean(widths, axis=0) < widest).all()


@pytest.mark.parametrize("lam", [0, 5.0, "inference"])
def test_shares_add_to_one_and_bands_change_no_main_number(lam):
    fevd = vr.RidgeVARX(panel(0, 200, 20), lags=2).fit(lam=lam).fevd(6)
    close(fevd.median().sum(axis=-1), np.ones((20, 6)))
    options = {"response": 3, "impulse": [0, 3], "horizons": [6], "digits": 4}
    plain = fevd.summary(**options)
    banded = fevd.summary(alpha=0.1, repl=50, **options)
    for text in (str(plain), str(banded)):
        assert f"{fevd.decomp[3, 5, 3]:.4f}" in text
    assert ("not centred" in banded.notes[-1]) == (lam == 5.0)


@pytest.mark.slow
def test_bands_of_a_wide_stationary_model_die_out():
    data = vr.read_fred(shared("data/fred_qd.csv"))["1960Q1":"2019Q4"].dropna(axis=1)
    data = data.iloc[:, ::3]
    with vr.errors.holding_warnings():  # of outliers
        irf = vr.RidgeVARX(data, lags=4).fit().irf(24)
    lower, upper = irf.conf_int(orth=True, impulse=0, repl=100)
    width = (upper - lower)[:, :, 0]
    assert np.median(width[24] / width.max(axis=0)) < 0.5


@pytest.mark.slow
def test_a_rate_rise_lowers_activity_in_a_large_monetary_var():
    """After Banbura, Giannone and Reichlin (2010): 20 series in levels, 13 lags."""
    names = """PAYEMS CPIAUCSL PPICMM RPI DPCERA3M086SBEA INDPRO CUMFNS UNRATE HOUST
    WPSFD49207 PCEPI CES0600000008 FEDFUNDS M1SL M2SL TOTRESNS NONBORRES GS10 EXUSUKx
    BAA""".split()
    data = vr.read_fred(shared("data/fred_md.csv"), False).loc["1959":"2003", names]
    logged = data.columns.difference(["CUMFNS", "UNRATE", "FEDFUNDS", "GS10", "BAA"])
    data[logged] = 100 * np.log(data[logged])
    chosen = {"impulse": "FEDFUNDS", "response": ["INDPRO", "PAYEMS"]}
    with vr.errors.holding_warnings():  # of September 2001
        ours, least_squares = (
            vr.RidgeVARX(data, lags=13).fit(lam=lam).irf(48, unit="FEDFUNDS")
            for lam in ("inference", 0)
        )
    lower, upper = ours.conf_int(0.1, **chosen)
    assert (upper[[12, 18]] < 0).all()
    low, high = least_squares.conf_int(0.1, **chosen)
    assert ((upper - lower)[48] < (high - low)[48] / 3).all()
