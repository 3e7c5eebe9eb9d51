"""One fit carried forward: its expected path, its errors, and draws of its future."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from varx_ridge import process
from varx_ridge._types import Array, Data, Given, Mask
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.future import build_future
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError, OutlierWarning, ScenarioWarning, warn
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.forecasting.errors import EstimationError, mean_drift
from varx_ridge.inference.forecasting.paths import FuturePath
from varx_ridge.inference.forecasting.policy import Policy
from varx_ridge.inference.forecasting.shocks import GaussianShocks, VolatileShocks

_WILD = 12.0  # standard deviations, in over a fifth of the series
_LARGEST_LIKELY_SHOCK, _LEAST_LIKELY = 3.0, 0.01
_MAX_GROWTH, _MAX_EXPLOSIVE = 5.0, 0.05  # of the shocks; the share of drawn impacts


@dataclass(frozen=True, eq=False)
class Request:
    """What `get_forecast` was asked for."""

    steps: int
    exog: Data | None = None
    given: Given | None = None
    given_sd: Given | float | None = None
    estimation_error: bool = True
    volatility: bool = False
    policy: Policy | None = None


class Projection:
    """Rows run from the forecast's origin, so they include a ragged end."""

    def __init__(
        self, fitted: Fitted, request: Request, sample: Sample | None = None
    ) -> None:
        self.fitted, self.sample = fitted, fitted.sample if sample is None else sample
        self.estimation_error = bool(request.estimation_error)
        self.volatility = bool(request.volatility)
        self._errors: dict[tuple[Projection, ...], EstimationError] = {}
        self.future = build_future(
            self.sample, fitted.estimate.layout, request.steps, request.exog,
            request.given, fitted.formula, request.given_sd,
        )  # fmt: skip
        self.policy, ahead = request.policy, self.future.given[-self.future.steps :]
        self.draws_impacts = self.policy is not None and self.estimation_error
        if self.policy and np.isnan(ahead).all():
            raise InputError("shocks needs a path for them to meet, in given=.")
        self.path = self._path_under(fitted.estimate)
        with np.errstate(over="ignore", invalid="ignore"):
            self.mean = self.path.original
        if not np.isfinite(self.mean).all():
            raise InputError(
                f"The forecast overflows within {request.steps} steps, as the process "
                "is explosive."
            )
        if self.volatility:
            self._warn_of_a_wild_start()
        for message in self.doubts:
            warn(message, ScenarioWarning)

    @cached_property
    def doubts(self) -> list[str]:
        """Why a policy scenario should not be believed."""
        if self.policy is None:
            return []
        doubts = [self._implausibility]
        if (share := self._explosive_share()) > _MAX_EXPLOSIVE:
            doubts.append(
                f"Under {share:.0%} of the plausible impacts, each shock calls for a "
                "larger one to offset it, so they hold the path only by growing "
                "without bound. The outer intervals are then very wide. Fix fewer "
                "periods, or use a shock that surely moves the series on impact."
            )
        return list(filter(None, doubts))

    def _explosive_share(self) -> float:
        """Of the drawn impacts, those under which the shocks keep growing."""
        if not (self.policy and self.draws_impacts):
            return 0.0
        with np.errstate(over="ignore", invalid="ignore"):
            growth = [self.erring_path.shock_growth(x) for x in self.policy.drawn]
        return 1 - float(np.less_equal(growth, _MAX_GROWTH).mean())

    @cached_property
    def needed_shocks(self) -> Array:
        """A policy's shocks (steps, s), in standard deviations."""
        assert self.policy is not None
        scale = np.sqrt(self.fitted.estimate.sigma.diagonal())
        innovations = self.path.innovations[-self.future.steps :] / scale
        return np.asarray(innovations @ np.linalg.pinv(self.policy.impact.T / scale))

    @property
    def _implausibility(self) -> str:
        assert self.policy is not None
        shocks, steps = self.needed_shocks, self.future.steps
        count = (~np.isnan(self.future.given[-steps:])).sum()
        chance = special.chdtrc(count, (shocks**2).sum())
        row, column = np.unravel_index(np.abs(shocks).argmax(), shocks.shape)
        if (
            abs(shocks[row, column]) <= _LARGEST_LIKELY_SHOCK
            and chance >= _LEAST_LIKELY
        ):
            return ""
        date = self.future.calendar.label(int(self.future.rows[row - steps]))
        odds = "below 0.1%" if chance < 0.001 else f"of {chance:.1%}"
        return (
            f"The scenario takes a {self.policy.names[column]} shock of "
            f"{shocks[row, column]:.3g} standard deviations at {date}, and shocks this "
            f"large together have a chance {odds}. People would notice such a change "
            "of policy, and the coefficients might not hold. Try a milder path."
        )

    @property
    def in_logs(self) -> Mask:
        return np.array([each.base is not None for each in self.path.transforms])

    def level_sd(self) -> Array:
        """Standard deviations (h, K) of the errors, in logs where `in_logs`."""
        if not self.estimation_error:
            return np.sqrt(self.path.level_variances())
        path = self.erring_path
        distance = path.levels(path.original) - path.levels(self.mean)
        return np.sqrt(path.level_variances(self.error([self])) + distance**2)

    def is_scenario_of(self, other: "Projection") -> bool:
        """Whether the two differ at most in their conditions and future exog."""
        return (
            self.mean.shape == other.mean.shape
            and (self.estimation_error, self.volatility)
            == (other.estimation_error, other.volatility)
            and np.array_equal(
                self.fitted.estimate.params, other.fitted.estimate.params
            )
            and np.array_equal(self.sample.endog, other.sample.endog, equal_nan=True)
        )

    @cached_property
    def erring(self) -> Estimate:
        """A lasso forecast errs as the tuned ridge one does, plus their distance."""
        fitted = self.fitted
        if not self.estimation_error:
            return fitted.estimate
        return fitted.forecast_covariance.estimate

    @cached_property
    def erring_path(self) -> FuturePath:
        is_own = self.erring is self.fitted.estimate
        return self.path if is_own else self._path_under(self.erring)

    @property
    def regressors(self) -> Array:
        path = self.erring_path
        return self.future.regressors(
            self.erring.layout, path.history, path.transformed
        )

    def error(self, scenarios: Sequence["Projection"]) -> EstimationError:
        """The error that these scenarios share; kept, as each batch of draws asks."""
        if (key := tuple(scenarios)) not in self._errors:
            regressors = np.array([each.regressors for each in scenarios])
            self._errors[key] = EstimationError(
                self.fitted.forecast_covariance, regressors
            )
        return self._errors[key]

    def shocks(self, estimate: Estimate) -> GaussianShocks | VolatileShocks:
        return self._volatile if self.volatility else GaussianShocks(estimate.sigma)

    def paths(self, shocks: Array, doubts: Array | None, distances: Array) -> Array:
        """Paths (n, h, K) in the original units; see `FuturePath.deviations`."""
        own, erring = self.path, self.erring_path
        movers = self.policy.drawn if self.policy and self.draws_impacts else None
        moves = erring.deviations(shocks, doubts, movers)
        if erring is not own:
            moves = moves + distances[:, None, None] * (
                erring.transformed - own.transformed
            )
        paths = own.restore(own.transformed + moves)
        return np.where(own.is_certain, own.given, paths)

    @cached_property
    def _volatile(self) -> VolatileShocks:
        estimate, design = self.fitted.estimate, self.fitted.design
        errors = design.y - design.x @ estimate.params
        fitted = len(estimate.resid)  # appended rows follow, and are out of sample
        errors[:fitted] *= estimate.inflation
        counted = np.append(
            estimate.unit_weights > 0, np.ones(len(errors) - fitted, bool)
        )
        return VolatileShocks(
            errors[counted], estimate.sigma.diagonal(), estimate.sigma_shrinkage
        )

    def _warn_of_a_wild_start(self) -> None:
        """A robust fit all but ignores such a row, yet the forecast builds on it."""
        path, shocks, sample = self.path, self._volatile, self.sample
        row = int(self.future.rows[0])
        surprises = {int(self.fitted.design.rows[-1]): shocks.last}
        if row < len(sample.endog):
            expected = process.forecast(path.coefs, path.drive[:1], path.history)[0]
            surprises[row] = (sample.transformed[0][row] - expected) / shocks.usual_sd
        for at, sizes in surprises.items():
            sizes = np.abs(sizes[~np.isnan(sizes)])
            if at >= row - 1 and (sizes > _WILD).sum() > len(sizes) / 5:
                warn(
                    f"The data at {sample.calendar.label(at)} are far outside the "
                    "model's experience, and the forecast takes them as an ordinary "
                    "shock. It may miss by much more than its intervals say. If you "
                    "expect a rebound, say so in given=.",
                    OutlierWarning,
                )
                return

    def _path_under(self, estimate: Estimate) -> FuturePath:
        sample, future, layout = self.sample, self.future, estimate.layout
        start, known = future.rows[0], slice(layout.first_lag)
        history, shocks = sample.transformed[0][:start], self.shocks(estimate)
        x = future.regressors(layout, history, np.zeros_like(future.given))
        return FuturePath(
            estimate.coefs,
            shocks.sigma,
            x[:, known] @ estimate.params[known],
            history,
            sample.endog[:start],
            sample.endog_transforms,
            future.given,
            future.given_sd,
            shocks.scales(len(x)),
            self.policy.impact if self.policy else None,
            len(x) - future.steps,
        )


def draw_together(
    scenarios: Sequence[Projection], count: int, rng: np.random.Generator
) -> list[Array]:
    """Paths (count, h, K) of one fit's scenarios, which share all shocks and errors."""
    first = scenarios[0]
    shocks = first.shocks(first.erring).draw(len(first.mean), count, rng)
    errors: Array = np.zeros((len(scenarios), 1, 1, 1))
    if first.estimation_error:
        errors = first.error(scenarios).draw(count, rng)
        if first.volatility and (drift := mean_drift(first.erring)).any():
            shocks += drift[:, None] * rng.standard_normal(shocks.shape).cumsum(axis=0)
    distances = rng.standard_normal(count)
    is_soft = any(each.future.given_sd.any() for each in scenarios)
    doubts = rng.standard_normal(shocks.shape) if is_soft else None
    return [
        each.paths(shocks + own, doubts, distances)
        for each, own in zip(scenarios, errors, strict=True)
    ]
