"""A new estimator, and a new source of paths, need no edit under analysis/."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import close, dated
from varx_ridge.analysis.forecasting.distribution import PathSource
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.uncertainty.base import Uncertainty
from varx_ridge.models.base import VARXModel
from varx_ridge.models.options import FitOptions

DRIFT_SD = 0.3


class DriftingWalks(Estimate):
    estimator = "random walks"


@dataclass
class DriftSampler:
    """The walks' unit roots are certain, and their drifts are not."""

    fit: Estimate
    numbers = 100

    def draw(self, rng, size):
        params = np.tile(self.fit.params, (size, 1, 1))
        params[:, 0] += rng.normal(0, DRIFT_SD, (size, 2))
        scales = rng.uniform(0.5, 1.5, (size, 1, 1))
        return Draws(self.fit.layout, params, self.fit.sigma * scales**2)


class WalkUncertainty(Uncertainty):
    def samplers(self, ordering=None):
        return [DriftSampler(self.estimate)]


def fit_walks(design):
    drift = (design.y - design.x[:, 1:]).mean(axis=0)
    return DriftingWalks(design, np.vstack([drift, np.eye(2)]), known_edf=np.ones(2))


class WalkOptions(FitOptions):
    def estimator(self, model):
        return fit_walks

    def uncertainty(self, estimate):
        return WalkUncertainty(estimate)


class Walks(VARXModel):
    default_options = WalkOptions()

    def fit(self, **options):
        return vr.VARXResults(*self._estimate(WalkOptions(**options)))


@pytest.fixture(scope="module")
def results():
    return Walks(dated(np.random.default_rng(0).normal(size=(80, 2)).cumsum(0))).fit()


def test_it_is_shown_under_its_own_name(results):
    assert repr(results).endswith("79 observations, Random walks>")


def test_a_refit_is_its_own_or_refused(results):
    close(results.append([[0, 0]], refit=True).coefs[0], np.eye(2))
    ridge = vr.RidgeVARX.from_definition(results.model.definition)
    with pytest.raises(vr.InputError, match="does not fit random walks"):
        vr.VARXResults(ridge, results._fitted, WalkOptions()).append(
            [[0, 0]], None, True
        )


def test_its_bands_come_from_its_own_draws(results):
    irf = results.irf(6)
    close(irf.conf_int(), np.broadcast_to(np.eye(2), (2, 7, 2, 2)))
    lower, upper = irf.conf_int(0.1, orth=True, repl=4000)
    close(lower, 0.55 * irf.orth_irfs, 0.02)
    close(upper, 1.45 * irf.orth_irfs, 0.02)
    assert set(irf.to_frame(repl=20)["method"]) == {"simulated"}
    fevd = results.fevd(3)  # a common scale leaves shares as they are
    close(fevd.conf_int(repl=20), [fevd.decomp] * 2)


def test_its_forecasts_have_its_own_estimation_error(results):
    forecast, steps = results.get_forecast(20), np.arange(1, 21)[:, None]
    sd = np.sqrt(steps * np.diag(results.sigma_u) + (steps * DRIFT_SD) ** 2)
    close(forecast.se_mean, sd, 0.05)
    close(forecast.draws(4000, rng=0).std(axis=0), sd, 0.07)
    scenario = results.get_forecast(20, given={"a": [0]}).relative_to(forecast)
    assert np.isfinite(scenario.conf_int()).all(axis=None)


@pytest.mark.parametrize(
    "call",
    [
        lambda x: x.irf(2).stderr(),
        lambda x: x.irf(2).conf_int(method="bootstrap"),
        lambda x: x.irf(2).conf_int(method="posterior"),
        lambda x: x.test_causality("a", "b"),
        lambda x: x.test_whiteness(),
        lambda x: x.save("walks.varx"),
    ],
)
def test_it_never_gets_ridges_answers(results, call):
    with pytest.raises(vr.InputError, match="random walks"):
        call(results)


class Steps(PathSource):
    """Each series goes up by 1 or 3 in every period."""

    def draw_jointly(self, scenarios, count, rng):
        return [self.past[-1] + rng.choice([1, 3], (count, *self.mean.shape)).cumsum(1)]


def test_a_forecast_takes_any_source_of_paths(results):
    sample = results.model.definition.sample
    mean = sample.endog[-1] + 2.0 * np.arange(1, 5)[:, None]
    forecast = vr.Forecast(Steps(sample, sample.calendar.extended(4), mean))
    close(forecast.change().conf_int(), np.tile([1, 1, 3, 3], (4, 1)))
    close(forecast.aggregate("Y").predicted_mean, mean.mean(axis=0, keepdims=True))
    above = forecast.probability("a", above=sample.endog[-1, 0] + 5)
    close(above[:2], [0, 0.25], 0.1)
    assert "2000Q4" in str(forecast.summary())
    forecast.plot()


def test_an_estimate_with_fields_of_its_own_is_not_reordered_blindly(results):
    @dataclass(frozen=True, eq=False)
    class WithErrors(DriftingWalks):
        stderr: np.ndarray = None

    plain = results._estimate
    estimate = WithErrors(plain.design, plain.params, stderr=np.ones((3, 2)))
    fitted = results._fitted.with_estimate(estimate)
    with pytest.raises(vr.InputError, match="random walks cannot be reordered"):
        vr.VARXResults(results.model, fitted, WalkOptions()).reorder(["b", "a"])
    close(results.reorder(["b", "a"]).params.iloc[0], plain.params[0, ::-1])


def test_a_unit_root_is_not_stable_by_rounding(results):
    params = results._estimate.params * (1 - 1e-15)
    fitted = results._fitted.with_estimate(replace(results._estimate, params=params))
    rounded = vr.VARXResults(results.model, fitted, WalkOptions())
    assert not rounded.is_stable()
    with pytest.warns(vr.ExplosiveWarning):
        assert np.isnan(rounded.mean()).all()
    with pytest.raises(vr.InputError, match="stable"):
        rounded.irf(2, identification="long-run")
