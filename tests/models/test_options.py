"""Wrong arguments are refused by name."""

import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import dated, panel, simulate
from varx_ridge import InputError, RidgeVARX

VALUES = simulate(0, 60)
GOOD = dated(np.abs(VALUES) + 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lam": -1}, "lam must be a finite, non-negative"),
        ({"lam": np.nan}, "lam must be a finite"),
        ({"lam": "cv"}, "'evidence'"),
        ({"penalty": "lasso"}, "'minnesota'"),
        ({"penalty": vr.Custom([1, 2])}, "shape"),
        ({"penalty": vr.Uniform(free="oil")}, "'oil' is neither"),
        ({"cov_type": "HC9"}, "cov_type must be"),
        ({"cov_kwds": {"maxlags": 3}}, "does not take maxlags"),
        ({"weights": -np.ones(60)}, "non-negative.*1980Q2"),
        ({"lam": 0, "maxlags": 20}, "Too few rows: 40 cannot determine 61"),
        ({"lam": vr.Rolling("2030Q1")}, "no rows to validate"),
    ],
)
def test_bad_fit_arguments(options, message):
    with pytest.raises(InputError, match=message):
        RidgeVARX(GOOD).fit(**options)


def test_fit_takes_no_positional_argument():
    with pytest.raises(TypeError):
        RidgeVARX(GOOD).fit(4)


@pytest.mark.parametrize("model", [vr.RidgeVARX, vr.LassoVARX])
def test_a_path_needs_a_lam(model):
    with pytest.raises(vr.InputError, match="lams is empty"):
        model(panel(0, 50, 2)).path([])
