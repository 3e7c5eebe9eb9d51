"""The notes under a summary."""

import numpy as np
import pytest

import varx_ridge as vr
from varx_ridge import RidgeVARX


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (RidgeVARX, {}),
        (RidgeVARX, {"lam": "inference", "robust": True}),
        (RidgeVARX, {"penalty": vr.Minnesota(cross=None)}),
        (vr.LassoVARX, {"lam": "aic", "l1_ratio": 0.5, "by_equation": True}),
    ],
)
def test_summary_prints_a_call_that_reproduces_the_fit(endog, kind, options):
    results = kind(endog, lags=2).fit(**options)
    (note,) = (each for each in results.summary().notes if "without tuning" in each)
    again = eval(note.split(": ")[1].rstrip("."), vars(vr) | {"results": results})
    assert np.abs(again.params - results.params).max(axis=None) < 1e-3
