"""The evidence in the dual form against that of a fit."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import varx_ridge as vr
from tests.helpers import close, panel
from varx_ridge.estimation.tuning import criteria
from varx_ridge.estimation.tuning.dual_evidence import DualEvidence
from varx_ridge.estimation.tuning.problem import Problem

seeds = st.integers(0, 10**6)


@given(
    seeds,
    st.sampled_from([1, 3, 14]),
    st.sampled_from([{"lags": 3}, {"lags": [1, 4], "trend": "n"}, {"lags": 0}]),
    st.sampled_from(
        [
            vr.Minnesota(),
            vr.Minnesota(cross=None, center="random_walk"),
            vr.Minnesota(own=0.1, free="x1", penalize_trend=True),
            vr.ByLag(),
        ]
    ),
    st.booleans(),
)
def test_evidence_dual_is_that_of_a_fit(seed, count, options, penalty, weigh):
    rng, y = np.random.default_rng(seed), panel(seed, 36, count + 2) + 10
    design = vr.RidgeVARX(y[:, 2:], y[:, :2], exog_lags=2, **options).definition.design
    assume(options["lags"] or not isinstance(penalty.center, str))
    weights = rng.integers(4, size=len(design.y)) / 2 if weigh else None
    problem = Problem(design, penalty, weights)
    point = np.append(3, problem.shape.start)
    point += rng.normal(size=len(point))

    def by_fit(at):
        fit = problem.family.solve(np.exp(at[0]), at[1:])
        return criteria.evidence(
            fit.log_det, fit.objective, fit.data.nobs, problem.free
        )

    score, slope = DualEvidence(problem.data, problem.shape)(point)
    close(score, by_fit(point))
    steps = 1e-4 * np.eye(len(point))
    changes = [(by_fit(point + step) - by_fit(point - step)) / 2e-4 for step in steps]
    close(slope, changes, 1e-4)


@pytest.mark.parametrize(
    ("exclude", "penalty", "log_lam"),
    [
        ({"y1": ["L1.y2"]}, vr.Minnesota(), 0),
        (None, vr.Minnesota(own=0), 0),
        (None, vr.Minnesota(own=1e6), 0),
    ],
)
def test_the_dual_form_declines_what_it_cannot_do_exactly(exclude, penalty, log_lam):
    y = panel(0, 100, 3)
    y[:, 2] = y[:, 0] + 1e-5 * y[:, 2]
    problem = Problem(
        vr.RidgeVARX(y, lags=2, exclude=exclude).definition.design, penalty
    )
    point = np.append(log_lam, problem.shape.start)
    assert DualEvidence(problem.data, problem.shape)(point) is None


def test_the_dual_form_keeps_its_digits_on_trending_levels():
    y = (panel(0, 100, 8) + 50).cumsum(axis=0)
    problem = Problem(
        vr.RidgeVARX(y, lags=2).definition.design, vr.Minnesota(cross=None)
    )
    values = problem.shape.start
    fit = problem.family.solve(1.0, values)
    score, slope = DualEvidence(problem.data, problem.shape)(np.append(0, values))
    close(score, criteria.evidence(fit.log_det, fit.objective, 98, problem.free), 1e-7)
    expected = problem.shape.gradient(criteria.evidence_gradient(fit, problem.free))
    close(slope, expected, 1e-4)
