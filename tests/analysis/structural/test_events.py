"""Instruments and observed shocks that are made of a few dated events."""

import numpy as np
import pytest
import statsmodels.api as sm

import varx_ridge as vr
from tests.helpers import A1, close, dated, lagged, simulate
from varx_ridge.errors import holding_warnings
from varx_ridge.inference.identification.events import placebo_scores

IMPACT = np.array([[1.0, 0.5, -0.4], [0.6, 1.0, 0.3], [-0.5, 0.4, 1.0]])
TRUTH = np.array([IMPACT[:, 2], A1 @ IMPACT[:, 2]])


def with_events(seed, count, size=5.0):
    """The third shock is `size` larger on the dates of the dummy."""
    rng, dummy = np.random.default_rng(seed), np.zeros(150)
    dummy[rng.choice(np.arange(5, 145), count, replace=False)] = 1
    shocks = rng.normal(size=(150, 3))
    shocks[:, 2] += size * dummy
    return simulate(seed + 1000, impact=IMPACT, shocks=shocks), dummy


def by_var(y, dummy):
    scheme = vr.Instrument(dummy, 2)
    irf = vr.RidgeVARX(y).fit(lam=0).irf(1, identification=scheme, unit=2)
    return np.array([irf.irfs, *irf.conf_int(0.1, repl=200)])[..., 0]


def by_projection(y, dummy):
    found = vr.LocalProjections(y).fit(1, impulse=2, instrument=dummy)
    return np.array([found.irfs, *found.conf_int(0.1)])[..., 0]


def by_anderson_rubin(y, dummy):
    found = vr.LocalProjections(y).fit(1, impulse=2, instrument=dummy)
    ends = found.conf_int(0.1, method="anderson-rubin")
    return np.array([found.irfs, *ends])[..., 0]


def by_ordering_it_first(y, dummy):
    found = vr.LocalProjections(np.c_[dummy, y]).fit(1)
    both = np.array([found.orth_irfs, *found.conf_int(0.1, orth=True)])[..., 0]
    return both[..., 1:] / (5 * both[0, 0, 0])


@pytest.mark.slow
@pytest.mark.parametrize(
    "estimate", [by_var, by_projection, by_anderson_rubin, by_ordering_it_first]
)
def test_bands_from_three_events_cover_and_are_not_much_wider(estimate):
    with holding_warnings():
        found = [estimate(*with_events(seed, 3)) for seed in range(100)]
    value, lower, upper = np.swapaxes(found, 0, 1)[..., :2]
    truth = TRUTH[:, :2]
    assert 0.86 < ((lower <= truth) & (truth <= upper)).mean() < 0.96
    needed = 2 * np.quantile(np.abs(value - truth), 0.9, axis=0)
    assert (np.median(upper - lower, axis=0) / needed).mean() < 1.4


def test_one_event_warns_and_its_f_is_the_usual_one():
    y, dummy = with_events(0, 1, size=8)
    data = dated(y)
    results, message = vr.RidgeVARX(data).fit(lam=0), f"{data.index[dummy.argmax()]}"
    with pytest.warns(vr.IdentificationWarning, match=f"One date, {message}"):
        irf = results.irf(0, identification=vr.Instrument(dummy, "c"))
    usual = sm.OLS(results.resid["c"], sm.add_constant(dummy[1:])).fit().fvalue
    close(irf.diagnostics["robust_first_stage_f"], usual)
    with pytest.warns(vr.IdentificationWarning, match=f"One date, {message}"):
        found = vr.LocalProjections(data).fit(0, impulse="c", instrument=dummy)
    x, now = lagged(y, 1)
    usual = sm.OLS(now[:, 2], np.c_[dummy[1:], x]).fit().tvalues[0] ** 2
    close(found.first_stage["F"][0], usual, 0.02)


def test_events_that_move_nothing_seldom_pass_as_strong():
    """White's F exceeds 10 in about a fifth of such samples."""
    strengths = []
    for seed in range(60):
        y, dummy = with_events(seed, 2, size=0)
        with holding_warnings():
            irf = (
                vr.RidgeVARX(y)
                .fit(lam=0)
                .irf(0, identification=vr.Instrument(dummy, 2))
            )
            found = vr.LocalProjections(y).fit(0, impulse=2, instrument=dummy)
        strengths += [
            irf.diagnostics["robust_first_stage_f"],
            found.first_stage["F"][0],
        ]
    assert np.mean(np.array(strengths) > 10) < 0.02


def test_a_short_dense_instrument_keeps_the_textbook_bands():
    y, noise = simulate(0, 60), np.random.default_rng(1).normal(size=60)
    found = vr.LocalProjections(y).fit(2, impulse=2, instrument=y[:, 2] + noise / 2)
    close(found.conf_int()[1] - found.irfs, 1.959963985 * found.stderr())


def test_placebo_scores_move_the_events_to_every_date():
    weights, errors = np.random.default_rng(0).normal(size=(2, 9))
    slow = [np.roll(weights, shift) @ errors / 3 for shift in range(9)]
    close(placebo_scores(weights, errors), slow)


def test_an_observed_shock_has_no_first_stage(endog):
    found = vr.LocalProjections(endog, lags=2).fit(2, "inference", impulse="tbilrate")
    assert np.isinf(found.first_stage["F"]).all()
    assert "first-stage" not in str(found.summary())
