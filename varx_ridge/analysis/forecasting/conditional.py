"""One VAR carried forward: its expected path, its errors, and draws of its future."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np
import pandas as pd
from scipy import special

from varx_ridge import process
from varx_ridge._types import Array, Data, Given, Mask
from varx_ridge.analysis.system import System
from varx_ridge.data.future import build_future
from varx_ridge.data.layout import TREND_TERMS
from varx_ridge.data.time.labels import date_label
from varx_ridge.data.transforms import Transform, by_series
from varx_ridge.errors import (
    InputError,
    OutlierWarning,
    ScenarioWarning,
    argument,
    option,
    warn,
)
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.forecasting.errors import ForecastErrors, SigmaError
from varx_ridge.inference.forecasting.paths import FuturePath
from varx_ridge.inference.forecasting.policy import Policy
from varx_ridge.inference.forecasting.shocks import GaussianShocks, VolatileShocks
from varx_ridge.inference.uncertainty.base import Uncertainty

# These only decide warnings.
_OUTLIER_SIZE = 12.0  # standard deviations, in over a fifth of the series
_MAX_SHOCK, _MIN_PROBABILITY = 3.0, 0.01  # beyond them a policy is no longer modest
_MAX_GROWTH, _MAX_EXPLOSIVE = 5.0, 0.05  # of the shocks; the share of drawn impacts


@dataclass(frozen=True, eq=False)
class ForecastRequest:
    """What `get_forecast` was asked for."""

    steps: int
    exog: Data | None = None
    given: Given | None = None
    given_sd: Given | float | None = None
    estimation_error: bool = True
    volatility: bool = False
    policy: Policy | None = None
    volatile_shocks: type[VolatileShocks] = VolatileShocks
    bridged: Array | None = None  # (T + steps, K): what another forecast says, or NaN

    def __post_init__(self) -> None:
        for name in ("given", "given_sd"):  # a frame of one column is a dated path
            if isinstance(paths := getattr(self, name), dict):
                found = {
                    k: x.squeeze(axis=1) if isinstance(x, pd.DataFrame) else x
                    for k, x in paths.items()
                }
                object.__setattr__(self, name, found)

    def baseline(self) -> "ForecastRequest":
        """The same without a scenario, and safe from later edits to exog."""
        exog = copy.deepcopy(self.exog)
        return replace(self, exog=exog, given=None, given_sd=None, policy=None)


class ConditionalForecast:
    """Rows run from the forecast's origin, so they include a ragged end."""

    def __init__(self, system: System, request: ForecastRequest) -> None:
        self.system, self.sample = system, system.sample
        self.estimation_error = bool(request.estimation_error)
        self.volatility, self._model = bool(request.volatility), request.volatile_shocks
        self._errors: dict[tuple[ConditionalForecast, ...], list[ForecastErrors]] = {}
        self.future = build_future(
            self.sample, system.past, system.layout, request.steps, request.exog,
            request.given, system.fits[0].formula, request.given_sd,
        )  # fmt: skip
        self.is_bridged = np.zeros(self.future.given.shape, bool)
        if request.bridged is not None:
            bridged = request.bridged[self.future.rows]
            self.is_bridged = np.isnan(self.future.given) & ~np.isnan(bridged)
            given = np.where(self.is_bridged, bridged, self.future.given)
            self.future = replace(self.future, given=given)
        self.policy, ahead = request.policy, self.future.given[-self.future.steps :]
        self.draws_impacts = self.policy is not None and self.estimation_error
        if self.policy and np.isnan(ahead).all():
            raise InputError(
                f"{argument('shocks')} needs a path for them to meet, in "
                f"{option('given')}."
            )
        self.path = self._path_under(self.estimates)
        with np.errstate(over="ignore", invalid="ignore"):
            self.mean = self.path.original
        if not np.isfinite(self.mean).all():
            raise InputError(
                f"The forecast overflows within {request.steps} steps, as the process "
                "is explosive."
            )
        if self.volatility:
            self._warn_of_last_outlier()
        for message in self.warnings:
            warn(message, ScenarioWarning)

    @cached_property
    def warnings(self) -> list[str]:
        if self.policy is None or self.shocks is None:
            return []
        impacts = list(self.policy.drawn) if self.draws_impacts else []
        with np.errstate(over="ignore", invalid="ignore"):
            growth = np.array([self.error_path.shock_growth(x) for x in impacts] or [1])
        count = (~np.isnan(self.future.given[-self.future.steps :])).sum()
        return policy_warnings(self.shocks, count, growth)

    @cached_property
    def shocks(self) -> pd.DataFrame | None:
        """A policy's shocks e by date, in standard deviations, from impact @ e = u."""
        if self.policy is None:
            return None
        steps, scale = self.future.steps, np.sqrt(self.estimates[0].sigma.diagonal())
        innovations = self.path.innovations[-steps:] / scale
        shocks = innovations @ np.linalg.pinv(self.policy.impact.T / scale)
        return pd.DataFrame(
            shocks, self.future.calendar.index[-steps:], self.policy.names
        )

    def level_sd(self) -> Array:
        """Standard deviations (h, K) of one fit's errors in the levels."""
        if not self.estimation_error:
            return np.sqrt(self.path.level_variances())
        path = self.error_path
        distance = path.levels(path.original) - path.levels(self.mean)
        errors = [*self._coefficient_errors([self]), *self._sigma_errors([self])]
        return np.sqrt(path.level_variances(errors) + distance**2)

    def is_scenario_of(self, other: "ConditionalForecast") -> bool:
        """Whether the two differ at most in their conditions and future exog."""
        return (
            self.mean.shape == other.mean.shape
            and (self.estimation_error, self.volatility)
            == (other.estimation_error, other.volatility)
            and np.array_equal(self.estimates[0].params, other.estimates[0].params)
            and np.array_equal(self.sample.endog, other.sample.endog, equal_nan=True)
        )

    @cached_property
    def is_driven(self) -> Mask:
        """The series (K,) whose equations have seasons or exog."""
        parts = []
        for fit in self.estimates:
            layout = fit.layout
            terms = layout.series >= layout.neqs
            terms[len(TREND_TERMS[layout.trend]) : layout.n_trend] = True
            parts.append(np.abs(fit.params[terms]).sum(axis=0))
        return self.system.owned(parts) > 0

    @property
    def terms(self) -> Array:
        return self.future.terms(self.system.layout, self.sample)

    @cached_property
    def error_path(self) -> FuturePath:
        """The path about which errors are drawn."""
        others = [each.estimate for each in self._error_models]
        is_own = others[0].params is self.estimates[0].params
        return self.path if is_own else self._path_under(others)

    def draw_with(
        self,
        scenarios: Sequence["ConditionalForecast"],
        count: int,
        rng: np.random.Generator,
        bridged: Sequence[Array] = (),
    ) -> list[Array]:
        """Paths (count, h, K) of this VAR's scenarios, with the same shocks in all.

        `bridged` holds each one's draws (count, r, K) of its last bridged values.
        """
        system, rows = self.system, len(self.mean)
        laws = self._shocks([x.estimate for x in self._error_models])
        each = [law.draw(rows, count, rng) for law in laws]
        errors: Array = np.zeros((len(scenarios), 1, 1, 1))
        if self.estimation_error:
            found = [x.draw(count, rng) for x in self._coefficient_errors(scenarios)]
            for j in range(len(each) * self.volatility):
                each[j], found[j] = self._with_volatile_errors(
                    j, each[j], found[j], rng
                )
            errors = system.owned(found, 2)
        shocks, distances = system.shocks(each), rng.standard_normal(count)
        is_soft = any(x.future.given_sd.any() for x in scenarios)
        condition_noise = rng.standard_normal(shocks.shape) if is_soft else None
        for error in self._sigma_errors(scenarios):
            errors = errors + error.draw(count, rng)
        return [
            x.paths(shocks + own, condition_noise, drawn, distances)
            for x, own, drawn in zip_longest(scenarios, errors, bridged)
        ]

    def mean_if(self, values: Array) -> Array:
        """The point forecast, were the data and conditions (T + steps, K) these."""
        start, known = self.future.rows[0], self.future.given
        past = np.where(
            np.isnan(values[:start]), self.path.original_history, values[:start]
        )
        given = np.where(np.isnan(known), np.nan, values[start:])
        return self.path.with_values(past, given).original

    @property
    def estimates(self) -> list[Estimate]:
        return [fit.estimate for fit in self.system.fits]

    @cached_property
    def _error_models(self) -> list[Uncertainty[Estimate]]:
        """The fits whose errors the forecast takes, which may be other ones."""
        own = [fit.uncertainty for fit in self.system.fits]
        if not self.estimation_error:
            return own
        return [each.for_forecasts(self.volatility) for each in own]

    def regressors(self, path: Array) -> list[Array]:
        """Each fit's (h, m) along a transformed path."""
        system = self.system
        endog = np.vstack([system.past.transformed[0][: self.future.rows[0]], path])
        return [
            self.future.regressors(fit.estimate.layout, fit.sample, endog[:, columns])
            for fit, columns in zip(system.fits, system.columns, strict=True)
        ]

    def _coefficient_errors(
        self, scenarios: Sequence["ConditionalForecast"]
    ) -> list[ForecastErrors]:
        """Each fit's, which these scenarios share; kept, as every batch asks."""
        if (key := tuple(scenarios)) not in self._errors:
            paths = [x.regressors(x.error_path.transformed) for x in scenarios]
            self._errors[key] = [
                model.forecast_errors(np.array(regressors))
                for model, *regressors in zip(self._error_models, *paths, strict=True)
            ]
        return self._errors[key]

    def _with_volatile_errors(
        self, j: int, shocks: Array, errors: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """One fit's shocks with the error in their size, and its coefficients' errors
        with the moves of a moving mean, at today's volatility."""
        model, steps = self._error_models[j], self.future.steps
        # The posterior of a Laplace scale is inverse gamma.
        rows = max(float(model.estimate.residual_rows.mean()), 1.0) + 1
        shocks = shocks * rows / rng.gamma(rows, size=shocks.shape[-1])
        # In differences it is the drift, whose moves the data can hardly measure.
        drift = model.mean_drift() * (self.system.fits[j].sample.differences == 0)
        if drift.any():
            moves = rng.standard_normal(shocks[-steps:].shape).cumsum(axis=0)
            errors[:, -steps:] += drift[:, None] * moves
        # Calm rows have the most weight, so they decide the errors more than others do.
        calm = np.minimum(self._volatile[j].relative_size(len(shocks)), 1)
        return shocks, errors * calm[:, None]

    def _sigma_errors(
        self, scenarios: Sequence["ConditionalForecast"]
    ) -> list[SigmaError]:
        """One if there are conditions. A policy's shocks come from drawn impacts."""
        innovations = np.array([x.error_path.innovations for x in scenarios])
        for own, each in zip(innovations, scenarios, strict=True):
            own[-self.future.steps :] *= each.policy is None
        if not (self.estimation_error and innovations.any()):
            return []
        rows = self.system.owned([x.estimate.residual_rows for x in self._error_models])
        path = self.error_path
        return [SigmaError(path.sigma, innovations, path.scales, np.maximum(rows, 1))]

    def _shocks(
        self, estimates: Sequence[Estimate]
    ) -> Sequence[GaussianShocks | VolatileShocks]:
        if self.volatility:
            return self._volatile
        return [GaussianShocks(each.sigma) for each in estimates]

    def paths(
        self,
        shocks: Array,
        noise: Array | None,
        bridged: Array | None,
        distances: Array,
    ) -> Array:
        """Paths (n, h, K) in the original units; see `FuturePath.deviations`."""
        own, error_model = self.path, self.error_path
        impacts = self.policy.drawn if self.policy and self.draws_impacts else None
        shifts = None if noise is None else noise * own.given_level_sd[..., None]
        if bridged is not None:
            rows = slice(-bridged.shape[1], None)
            moved = by_series(
                Transform.distance, own.transforms, own.given[rows], bridged
            )
            shifts = np.zeros(shocks.shape) if shifts is None else shifts
            shifts[rows] += np.where(self.is_bridged[rows], moved, 0.0).transpose(
                1, 2, 0
            )
        moves = error_model.deviations(shocks, shifts, impacts)
        if error_model is not own:
            moves = moves + distances[:, None, None] * (
                error_model.transformed - own.transformed
            )
        paths = own.restore(own.transformed + moves)
        return np.where(own.is_certain, own.given, paths)

    @cached_property
    def _volatile(self) -> list[VolatileShocks]:
        fits, start = self.system.fits, int(self.future.rows[0])
        found = [self._model(x.estimate, x.design, x.sample, start) for x in fits]
        for shocks, fit in zip(found, fits, strict=True):
            if (x := fit.original) is not None:  # Sigma is among the parameters
                shocks.sigma = self._model(x.estimate, x.design, x.sample, start).sigma
        return found

    def _warn_of_last_outlier(self) -> None:
        """A robust fit all but ignores such a row, yet the forecast builds on it."""
        path, shocks, sample = self.path, self._volatile, self.sample
        row, first = int(self.future.rows[0]), self.system.fits[0]
        last = int(first.design.rows[-1])
        surprises = {last: shocks[0].last} if last >= row - 1 else {}
        if row < len(sample.endog):
            expected = process.forecast(path.coefs, path.drive[:1], path.history)[0]
            usual = self.system.owned([each.usual_sd for each in shocks])
            surprises[row] = (sample.transformed[0][row] - expected) / usual
        for at, sizes in surprises.items():
            sizes = np.abs(sizes[~np.isnan(sizes)])
            if at >= last and (sizes > _OUTLIER_SIZE).sum() > len(sizes) / 5:
                warn(
                    f"The data at {sample.calendar.label(at)} are far outside the "
                    "model's experience, and the forecast takes them as an ordinary "
                    "shock. It may miss by much more than its intervals say. If you "
                    f"expect a rebound, say so in {option('given')}.",
                    OutlierWarning,
                )
                return

    def _path_under(self, estimates: Sequence[Estimate]) -> FuturePath:
        system, future, shocks = self.system, self.future, self._shocks(estimates)
        start, rows = future.rows[0], len(future.rows)
        regressors = self.regressors(np.zeros_like(future.given))
        drives = [
            x[:, : each.layout.first_lag] @ each.params[: each.layout.first_lag]
            for x, each in zip(regressors, estimates, strict=True)
        ]
        return FuturePath(
            system.coefs([each.coefs for each in estimates]),
            system.covariance([each.sigma for each in shocks]),
            system.owned(drives),
            system.past.transformed[0][:start],
            system.past.endog[:start],
            self.sample.endog_transforms,
            future.given,
            future.given_sd,
            system.owned([each.scales(rows) for each in shocks]),
            self.policy.impact if self.policy else None,
            rows - future.steps,
        )


def policy_warnings(shocks: pd.DataFrame, count: int, growth: Array) -> list[str]:
    """Why the shocks that meet `count` values should not be believed.

    `growth` is `shock_growth` under each plausible impact.
    """
    values, found = shocks.to_numpy(), []
    probability = special.chdtrc(count, (values**2).sum())
    row, column = np.unravel_index(np.abs(values).argmax(), values.shape)
    if abs(values[row, column]) > _MAX_SHOCK or probability < _MIN_PROBABILITY:
        odds = "below 0.1%" if probability < 0.001 else f"of {probability:.1%}"
        found.append(
            f"The scenario takes a {shocks.columns[column]} shock of "
            f"{values[row, column]:.3g} standard deviations at "
            f"{date_label(shocks.index[row])}, and shocks this large together have a "
            f"probability {odds}. People would notice such a change of policy, and the "
            "coefficients might not hold. Try a milder path."
        )
    if (share := 1 - (growth <= _MAX_GROWTH).mean()) > _MAX_EXPLOSIVE:
        found.append(
            f"Under {share:.0%} of the plausible impacts, each shock calls for a "
            "larger one to offset it, so they hold the path only by growing without "
            "bound. The outer intervals are then very wide. Fix fewer periods, or use "
            "a shock that surely moves the series on impact."
        )
    return found
