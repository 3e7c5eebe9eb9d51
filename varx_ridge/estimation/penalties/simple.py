"""Penalties with one weight for all, for each lag, or for each coefficient."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list, integer, non_negative
from varx_ridge._types import Array, ByName, Data
from varx_ridge.data.design import Design
from varx_ridge.data.frames import is_bare, series_name
from varx_ridge.data.layout import Layout
from varx_ridge.errors import InputError, listing
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.coefficient_tables import checked_copy, like_params
from varx_ridge.estimation.penalties.scales import standard_deviations
from varx_ridge.estimation.penalties.shapes import Hyperparameter


@dataclass(frozen=True, eq=False, repr=False)
class Uniform(Penalty):
    """The same penalty on every coefficient, in the data's own units.

    `lam` is scikit-learn's ``Ridge(alpha=lam)``.

    Parameters
    ----------
    center, free, penalize_trend : optional
        What to shrink toward (zero by default), and what to leave unpenalised, as in
        `Penalty`.

    Examples
    --------
    >>> model.fit(lam=10, penalty=vr.Uniform(free="unemp")).penalty
    Uniform(free=['unemp'])
    """

    def weigh(
        self, design: Design, rows: Array | None
    ) -> tuple[Array, list[Hyperparameter]]:
        return np.ones((design.layout.size, 1)), []


@dataclass(frozen=True, eq=False, repr=False)
class Standardized(Penalty):
    """The same penalty after dividing by standard deviations.

    They have ddof 1, and run over the estimation sample.

    Parameters
    ----------
    own : float, default 1.0
        A factor for each series' own lags. Below 1, they are shrunk less.
    center, free, penalize_trend : optional
        What to shrink toward (zero by default), and what to leave unpenalised, as in
        `Penalty`.

    Examples
    --------
    >>> model.fit(lam=10, penalty=vr.Standardized(own=0.1)).penalty
    Standardized(own=0.1)
    """

    own: float = field(default=1.0, kw_only=True)
    is_scale_free = True

    def __post_init__(self) -> None:
        super().__post_init__()
        non_negative(self.own, "own")

    def weigh(
        self, design: Design, rows: Array | None
    ) -> tuple[Array, list[Hyperparameter]]:
        weights = self.regressor_variances(design, rows)[:, None]
        return weights * np.where(design.layout.is_own, self.own, 1.0), []

    def regressor_variances(self, design: Design, rows: Array | None) -> Array:
        variance = standard_deviations(design.x, rows) ** 2
        return np.where(variance <= (1e-13 * design.x[0]) ** 2, 1.0, variance)

    def response_scales(self, design: Design, rows: Array | None) -> Array:
        return np.maximum(standard_deviations(design.y, rows), 1e-150)


@dataclass(frozen=True, eq=False, repr=False)
class Custom(Penalty):
    """Any non-negative weight for each regressor or coefficient.

    Parameters
    ----------
    weights : array, Series, dict or DataFrame, required
        Each coefficient's penalty is lam times its weight. The weights are (m,) or
        (m, K), laid out like `params`; the deterministic terms may be left out, and are
        free unless `penalize_trend` is set. Labels are matched by name. In a dict, a
        series' name stands for all its lags and the default is 1.
    center, free, penalize_trend : optional
        What to shrink toward (zero by default), and what to leave unpenalised, as in
        `Penalty`.

    Examples
    --------
    >>> penalty = vr.Custom({"unemp": 0, "L2.infl": 5})
    >>> model.fit(lam=10, penalty=penalty).params.shape
    (7, 3)
    """

    weights: Data | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.weights, Mapping):
            own: float | Data = {
                series_name(name): non_negative(weight, f"The weight of {name}")
                for name, weight in self.weights.items()
            }
        else:
            own = checked_copy(self.weights, "weights", least=0)
        object.__setattr__(self, "weights", own)

    def weigh(
        self, design: Design, rows: Array | None
    ) -> tuple[Array, list[Hyperparameter]]:
        layout = design.layout
        if not isinstance(self.weights, dict):
            return like_params(self.weights, layout, "weights", fill=1.0), []
        weights = np.ones((layout.size, 1))
        # Whole series first, so that a single lag's weight overrides its series'.
        sizes = {name: layout.find(name, "weights").sum() for name in self.weights}
        for name in sorted(sizes, key=lambda name: -sizes[name]):
            weights[layout.find(name, "weights")] = self.weights[name]
        return weights, []


@dataclass(frozen=True, eq=False, repr=False)
class ByLag(Penalty):
    """One strength for each lag, in the data's units (Ballarin 2021).

    Exog takes the weight of the nearest lag of endog.

    Parameters
    ----------
    weights : sequence of float, dict or Series, optional
        One for each lag in the model, in order or by lag. By default they are tuned,
        and scaled so that the largest is 1.
    tie_from : int, optional
        This lag and all later ones share a weight.
    center, free, penalize_trend : optional
        What to shrink toward (zero by default), and what to leave unpenalised, as in
        `Penalty`.

    Examples
    --------
    >>> model.fit(lam=10, penalty=vr.ByLag([1, 4])).penalty
    ByLag(weights=[1, 4])
    """

    weights: Sequence[float] | np.ndarray | pd.Series | ByName[float] | None = None
    tie_from: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tie_from is not None:
            integer(self.tie_from, "tie_from", 1)
        if isinstance(self.weights, Mapping | pd.Series) and not is_bare(
            pd.Index(list(self.weights.keys()))
        ):
            by_lag = {
                str(lag).removeprefix("L"): non_negative(w, "A lag's weight")
                for lag, w in self.weights.items()
            }
            object.__setattr__(self, "weights", by_lag)
        elif self.weights is not None:
            own = tuple(
                non_negative(w, "A lag's weight") for w in as_list(self.weights)
            )
            object.__setattr__(self, "weights", own)

    def _groups(self, layout: Layout) -> np.ndarray:
        """For each lag in the model, the number of the weight that it takes."""
        lags = np.minimum(layout.lags or (1,), self.tie_from or np.inf)
        return np.unique(lags, return_inverse=True)[1]

    def weigh(
        self, design: Design, rows: Array | None
    ) -> tuple[Array, list[Hyperparameter]]:
        layout = design.layout
        groups = self._groups(layout)
        nearest = np.abs(layout.lag[:, None] - np.array(layout.lags or (1,))).argmin(1)
        group = groups[nearest][:, None]
        count = groups.max() + 1
        if self.weights is None:
            hyperparameters = [
                Hyperparameter(str(g), group == g, 0.0, (-18, 18)) for g in range(count)
            ]
            return np.ones((layout.size, 1)), hyperparameters if count > 1 else []
        weights = np.array(self._listed(layout, count))
        if len(weights) not in (count, len(groups)):
            raise InputError(
                f"ByLag has {len(weights)} weights, but the model has {len(groups)} "
                "lags. Give one for each."
            )
        if (weights[count - 1 :] != weights[-1]).any():
            raise InputError(f"The weights from lag {self.tie_from} on must be equal.")
        return weights[group], []

    def _listed(self, layout: Layout, count: int) -> list[object]:
        """The weights in the order of the lags, of which `count` are distinct."""
        if not isinstance(self.weights, dict):
            return as_list(self.weights)
        lags = list(map(str, layout.lags))
        if set(self.weights) not in (set(lags), set(lags[:count])):
            raise InputError(
                f"ByLag has weights for the lags {listing(self.weights)}, but the "
                f"model has {listing(lags)}. Give one for each."
            )
        return [self.weights[lag] for lag in lags if lag in self.weights]

    def settled(self, tuned: dict[str, float], layout: Layout) -> tuple[float, Penalty]:
        if self.weights is not None:
            return 1.0, self
        weights = np.exp([tuned.get(str(g), 0.0) for g in self._groups(layout)])
        return weights.max(), replace(self, weights=weights / weights.max())
