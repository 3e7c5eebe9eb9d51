"""A and B against Stata, statsmodels and a known truth."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.api import SVAR
from statsmodels.tsa.vector_ar.tests.results.results_svar_st import results_svar1_small

import varx_ridge as vr
from tests.helpers import close, dated, panel, simulate

E = np.nan
TRUE_A = np.array([[1, 0.5, 0], [0, 1, 0], [0, -0.8, 1]])
PATTERN = [[1, E, 0], [0, 1, 0], [0, E, 1]]


@pytest.fixture
def growth(levels):
    return np.log(levels[["realgdp", "realcons", "realinv"]]).diff().iloc[1:]


def test_statas_stored_results(growth):
    results, stata = vr.RidgeVARX(growth, lags=3).fit(lam=0), results_svar1_small
    found = results.short_run([[1, 0, 0], ["E", 1, 0], ["E", "E", 1]])
    close(found.A, stata.A, 1e-6)
    close(found.B, stata.B, 1e-6)
    errors = np.append(found.A_stderr.T, found.B_stderr.T)
    close(errors, np.nan_to_num(stata.params_table[:, 1]), 1e-5)
    close(found.llf, stata.ll, 1e-7)
    irf = results.irf(4, identification=found.identification)
    close(irf.stderr(), results.irf(4).stderr(True), 1e-4)


def test_statsmodels_on_an_over_identified_model():
    y = simulate(0, impact=np.linalg.inv(TRUE_A))
    pattern = np.array([[1, "E", 0], [0, 1, 0], [0, "E", 1]])
    free = np.where(np.eye(3), "E", "0")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = SVAR(y, "AB", A=pattern, B=free).fit(
            maxlags=1, solver="nm", maxiter=5000
        )
    results = vr.RidgeVARX(y).fit(lam=0)
    found = results.short_run(pattern, free)
    assert np.abs([found.A - peer.A, found.B - np.abs(peer.B)]).max() < 1e-3
    implied = np.linalg.slogdet(found.impact @ found.impact.T)[1]
    ratio = results.nobs * (implied - np.linalg.slogdet(results.sigma_u)[1])
    test = found.test_overidentification()
    close(test.test_statistic, ratio)
    assert test.df == 1
    shares = results.fevd(3, identification=found.identification).decomp
    close(shares.sum(axis=2), np.ones((3, 3)))


@pytest.mark.slow
def test_errors_and_the_test_hold_their_level():
    ratios, pvalues = [], []
    for seed in range(60):
        y = simulate(seed, impact=np.linalg.inv(TRUE_A))
        found = vr.RidgeVARX(y).fit(lam=1).short_run(PATTERN)
        ratios.append((found.A - TRUE_A)[[0, 2], 1] / found.A_stderr[[0, 2], 1])
        pvalues.append(found.test_overidentification().pvalue)
    assert 0.85 < np.std(ratios) < 1.15
    assert 0.4 < np.mean(pvalues) < 0.6


def test_frames_are_matched_by_name_and_units_do_not_matter():
    data = dated(simulate(0, impact=np.linalg.inv(TRUE_A)))
    found = vr.RidgeVARX(data).fit(lam=0).short_run(PATTERN)
    shuffled = pd.DataFrame(PATTERN, list("abc"), list("abc")).iloc[::-1, [1, 0, 2]]
    scale = np.array([1e6, 1, 1e-5])
    other = vr.RidgeVARX(data * scale).fit(lam=0).short_run(shuffled)
    close(other.impact / scale[:, None], found.impact, 1e-6)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ([[1, E, E], [E, 1, 0], [E, 0, 1]], "Fix 1 more"),
        ([[1, E, 0], [E, 1, 0], [0, 0, 1]], "do not identify"),
        ([[1, 0], [E, 1]], "3 by 3"),
        ([[1, "x", 0], [0, 1, 0], [0, 0, 1]], "holds 'x'"),
    ],
)
def test_refusals(growth, pattern, message):
    with pytest.raises(vr.InputError, match=message):
        vr.RidgeVARX(growth).fit(lam=0).short_run(pattern)


def test_lists_follow_a_frames_order_and_named_shocks_have_no_series(growth):
    results, order = vr.RidgeVARX(growth).fit(lam=0), ["realinv", "realgdp", "realcons"]
    triangle = pd.DataFrame(np.where(np.tri(3), E, 0), order, order)
    naming = {"names": ["i", "y", "c"], "signs": [-1, 1, 1]}
    expected = results.irf(1, identification=vr.Cholesky(order, **naming))
    free = np.where(np.eye(3), 1, triangle)
    for matrices in ({"B": triangle}, {"A": pd.DataFrame(free, order, order)}):
        irf = results.irf(1, identification=vr.ShortRun(**matrices, **naming))
        assert irf.shock_names == expected.shock_names
        close(irf.irfs, expected.irfs, 1e-6)
    named = vr.ShortRun(B=triangle.set_axis(naming["names"], axis=1))
    with pytest.raises(vr.InputError, match="give a dict"):
        results.irf(identification=named, unit="realinv")


@pytest.mark.slow
def test_each_shocks_band_has_the_degrees_of_freedom_of_its_own_equation():
    """Only the last series reacts within the period, to all 7 others."""
    results, a = vr.RidgeVARX(panel(0, 40, 8)).fit(lam=0), np.eye(8)
    a[7, :7] = np.nan
    irf = results.irf(0, identification=vr.ShortRun(a))
    ends = np.array(irf.conf_int(0.2))[:, 0]
    for k, dof in {6: results.df_resid, 7: results.df_resid - 7}.items():
        squares = stats.chi2.ppf([0.9, 0.1], dof) / results.df_resid
        close(ends[:, k, k], irf.irfs[0, k, k] / np.sqrt(squares), 0.03)


def test_restrictions_do_not_change_the_uncertainty_of_the_lags():
    """B = I misstates the shocks' size, but A is still that of Cholesky."""
    results = vr.RidgeVARX(panel(0, 200, 2) / 100).fit(lam=0)
    fixed, free = (
        np.diff(results.irf(1, identification=x, unit=True).conf_int(0.3), axis=0)
        for x in (vr.ShortRun([[1, 0], ["E", 1]], np.eye(2)), "cholesky")
    )
    close(fixed, free, 0.1)


@pytest.mark.parametrize("scale", [1e-3, 1e-2, 1.0, 1e4])
def test_the_maximum_is_found_however_badly_the_restrictions_fit(scale):
    """With B = I and a unit triangle, each row of A is a regression."""
    results = vr.RidgeVARX(panel(0, 200, 3) * scale).fit(lam=0)
    root = np.linalg.cholesky(results.sigma_u)
    a = np.where(np.tri(3, k=-1), np.nan, np.eye(3))
    close(
        results.short_run(a, np.eye(3)).A, np.linalg.inv(root / root.diagonal()), 1e-6
    )
