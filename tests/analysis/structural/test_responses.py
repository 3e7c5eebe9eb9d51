"""Responses and multipliers against simulated paths."""

import numpy as np
import pandas as pd
import pytest

from tests.helpers import close, shared
from varx_ridge import RidgeVARX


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
    expected = plain.orth_irfs.copy()
    expected[:, 0], expected[:, 1] = (
        expected[:, 0].cumsum(0),
        expected[:, 1].cumsum(0).cumsum(0),
    )
    close(summed.orth_irfs, expected)
    close(summed.stderr(True)[:, 0], plain.cum_effect_stderr(True)[:, 0])
    assert summed.to_frame(alpha=None)["units"].iloc[0] == "realgdp (log)"


def test_kilians_oil_market():
    data = pd.read_csv(shared("data/kilian_oil.csv"), index_col=0)
    for lam in (0, None):
        price = RidgeVARX(data, lags=24).fit(lam=lam).irf(15).orth_irfs[:, 2]
        assert (
            np.abs(price[:, 0]).max() < price[12, 1]
        )  # supply matters less than demand
        assert price[0, 2] > 5


def test_multiplier_titles_follow_the_exogs_transform(levels):
    model = RidgeVARX(levels["infl"], levels["unemp"], transform={"unemp": "diff"})
    figure = model.fit(lam=0).multipliers(2).plot(alpha=None)
    assert figure.get_suptitle() == "Responses to a lasting unit rise"
