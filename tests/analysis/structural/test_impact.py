"""Schemes that users write, as functions of the coefficients and Sigma."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import varx_ridge as vr
from tests.helpers import close, dated, panel, simulate


def cholesky(coefs, sigma):
    return np.linalg.cholesky(sigma)


def blanchard_quah(coefs, sigma):
    lasting = np.linalg.inv(np.eye(len(sigma)) - coefs.sum(axis=0))
    return np.linalg.solve(lasting, np.linalg.cholesky(lasting @ sigma @ lasting.T))


@pytest.fixture(scope="module")
def results():
    return vr.RidgeVARX(dated(simulate(0))).fit(lam=0)


@pytest.mark.parametrize("method", ["delta", "bootstrap", "posterior"])
@pytest.mark.parametrize(
    ("own", "named"), [(cholesky, "cholesky"), (blanchard_quah, "long-run")]
)
def test_a_function_gives_the_bands_of_the_scheme_that_it_writes_out(
    results, own, named, method
):
    ours, theirs = (results.irf(4, identification=x) for x in (vr.Impact(own), named))
    close(ours.irfs, theirs.irfs)
    close(*(x.conf_int(method=method, repl=50) for x in (ours, theirs)), 1e-5)


@pytest.mark.parametrize("count", [3, 29, 30, 45])
def test_every_draw_has_its_own_coefficients_however_many_the_series(count):
    seen = []

    def scheme(coefs, sigma):
        seen.append(coefs[0, 0, 0])
        assert coefs.shape == (1, count, count)
        return blanchard_quah(coefs, sigma)[:, 0]

    irf = (
        vr.RidgeVARX(panel(0, 200, count))
        .fit()
        .irf(2, identification=vr.Impact(scheme))
    )
    lower, upper = irf.conf_int(repl=40)
    assert (lower < upper).all()
    assert len(set(seen[-40:])) == 40


def test_shares_history_and_scenarios_take_a_function(results):
    scheme = vr.Impact(lambda coefs, sigma: 3 * cholesky(coefs, sigma)[:, 1], "rate")
    close(
        results.fevd(4, identification=scheme).decomp, results.fevd(4).decomp[..., [1]]
    )
    ours, theirs = (
        results.historical_decomposition(identification=x) for x in (scheme, None)
    )
    close(ours.contributions[..., 0], theirs.contributions[..., 1])
    close(
        results.get_forecast(
            2, given={"b": [1]}, shocks="rate", identification=scheme
        ).predicted_mean,
        results.get_forecast(2, given={"b": [1]}, shocks="b").predicted_mean,
    )


def test_a_functions_labels_are_matched_and_its_edits_do_no_harm(results):
    def scheme(coefs, sigma):
        frame = pd.DataFrame({"demand": cholesky(coefs, sigma)[:, 0]}, list("abc"))
        coefs *= 0
        return frame[::-1]

    irf = results.irf(3, identification=vr.Impact(scheme))
    assert irf.shock_names == ["demand"]
    close(irf.irfs, results.irf(3).orth_irfs[..., :1])


def test_a_shock_without_a_sign_warns(results):
    def scheme(coefs, sigma):
        return cholesky(coefs, sigma)[:, 0] * (-1) ** int(1e6 * sigma[0, 0])

    with pytest.warns(vr.IdentificationWarning, match="no sign of its own"):
        results.irf(2, identification=vr.Impact(scheme)).conf_int(repl=100)


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        (vr.Impact(lambda coefs, sigma: sigma[:2]), "3 rows"),
        (vr.Impact(lambda coefs, sigma: sigma * np.nan), "holds NaN"),
        (vr.Impact(cholesky, ["one"]), "each of the 3 shocks"),
        (vr.Impact(lambda coefs, sigma: None), "a column for each shock; got None"),
        (cholesky, r"Impact\(f\)"),
    ],
)
def test_a_wrong_function_is_refused(results, scheme, message):
    with pytest.raises(vr.InputError, match=message):
        results.irf(2, identification=scheme)


@pytest.fixture(scope="module")
def wide():
    return vr.RidgeVARX(panel(0, 120, 24), lags=2).fit(lam="inference")


def long_run(coefs, sigma):
    total = np.eye(len(sigma)) - coefs.sum(axis=0)
    sums = np.linalg.inv(total)
    return total @ np.linalg.cholesky(sums @ sigma @ sums.T)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Shocks identified in the long run")
@pytest.mark.parametrize(
    ("scheme", "name"),
    [
        (vr.Impact(cholesky), "cholesky"),
        (vr.Impact(long_run), "long-run"),
        (vr.ShortRun(B=np.where(np.tri(24), np.nan, 0)), "cholesky"),
    ],
)
def test_a_recursion_in_any_form_has_the_default_bands_of_the_named_one(
    wide, scheme, name
):
    ours, named = (
        wide.irf(1, identification=x).conf_int(repl=10) for x in (scheme, name)
    )
    close(ours, named, 1e-6)


@pytest.mark.parametrize("column", [12, 23])
def test_so_has_one_shock_of_a_recursion(wide, column):
    scheme = vr.Impact(lambda coefs, sigma: cholesky(coefs, sigma)[:, column])
    named = wide.irf(1).conf_int(orth=True, impulse=column, repl=50)
    close(wide.irf(1, identification=scheme).conf_int(repl=50), named, 1e-6)


def test_a_function_is_not_taken_for_a_recursion_by_its_zeros_alone(wide):
    """Each generalised shock is a mix of one series, like a first recursive one."""
    scheme = vr.Impact(lambda coefs, sigma: sigma / np.sqrt(sigma.diagonal()))
    ours, named = (
        wide.irf(1, identification=x).conf_int(repl=20) for x in (scheme, "generalized")
    )
    close(ours, named, 1e-6)


def test_a_recursion_by_blocks_has_the_chi_squared_band_of_its_last_shock():
    """That shock is the residual on 7 other series, whatever is done with theirs."""

    def scheme(coefs, sigma):
        root = cholesky(coefs, sigma)
        values, vectors = np.linalg.eigh(sigma[:7, :7])
        turn = np.linalg.solve(root[:7, :7], vectors * np.sqrt(values) @ vectors.T)
        return np.column_stack([root[:, :7] @ turn, root[:, 7]])

    results = vr.RidgeVARX(panel(0, 40, 8)).fit(lam=0)
    irf = results.irf(0, identification=vr.Impact(scheme))
    squares = stats.chi2.ppf([0.9, 0.1], results.df_resid - 7) / results.df_resid
    ends = np.array(irf.conf_int(0.2))[:, 0, 7, 7]
    close(ends, irf.irfs[0, 7, 7] / np.sqrt(squares), 0.03)


def test_a_shock_of_a_later_block_is_drawn_after_the_earlier_one(wide):
    both = vr.Impact(lambda coefs, sigma: cholesky(coefs, sigma)[:, 22:].sum(axis=1))
    ours = np.array(wide.irf(0, identification=both).conf_int(repl=50))
    named = np.array(wide.irf(0).conf_int(orth=True, impulse=22, repl=50))
    close(ours[:, 0, 22], named[:, 0, 22], 1e-6)


def test_a_function_of_variances_given_many_series_warns(wide):
    def scheme(coefs, sigma):
        return 1 / np.sqrt(np.linalg.inv(sigma).diagonal())

    with pytest.warns(vr.CoverageWarning, match="With 24 series"):
        wide.irf(1, identification=vr.Impact(scheme)).conf_int(repl=20)


def test_draws_without_the_shock_are_not_dropped_in_silence(results):
    limit = np.asarray(results.sigma_u)[0, 0]

    def scheme(coefs, sigma):
        return cholesky(coefs, sigma)[:, 0] if sigma[0, 0] <= limit else np.nan

    irf = results.irf(2, identification=vr.Impact(scheme))
    with pytest.warns(vr.IdentificationWarning, match="NaN for about"):
        irf.conf_int(repl=100)
    with pytest.raises(vr.InputError, match="do not exist"):
        irf.stderr()
