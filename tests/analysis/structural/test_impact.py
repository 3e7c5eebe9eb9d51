"""Schemes that users write, as functions of the coefficients and Sigma."""

import numpy as np
import pandas as pd
import pytest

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
    assert len(set(seen)) == 41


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
    ],
)
def test_a_wrong_function_is_refused(results, scheme, message):
    with pytest.raises(vr.InputError, match=message):
        results.irf(2, identification=scheme)
