"""Penalty shapes: how strongly each coefficient is shrunk, as a multiple of lam."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any, ClassVar

import numpy as np

from varx_ridge._checks import Array, as_list, choice, integer, non_negative
from varx_ridge.data.design import Design
from varx_ridge.data.frames import series_name
from varx_ridge.data.layout import Layout
from varx_ridge.errors import InputError, listing
from varx_ridge.estimation.coefficient_tables import (
    center_matrix,
    checked_copy,
    like_params,
)
from varx_ridge.estimation.scales import (
    innovation_scales,
    regressor_scales,
    standard_deviations,
)
from varx_ridge.estimation.shapes import Knob, Shape


@dataclass(frozen=True, eq=False, repr=False)
class Penalty:
    """What every penalty shape takes.

    Parameters
    ----------
    center : 0, "random_walk" or array
        What to shrink toward. An array is shaped like `params` (m, K) or like
        `coefs` (lag, equation, regressor), in the data's units.
    free : str or list of str
        Regressors to leave unpenalised. A series' name stands for all its lags.
    penalize_trend : bool
        Whether to penalise the constant, trend and seasonal terms too.
    """

    _: KW_ONLY
    center: Any = 0
    free: Any = ()
    penalize_trend: bool = False
    _scale_free: ClassVar[bool] = False

    def __post_init__(self) -> None:
        free = () if self.free is None else tuple(map(series_name, as_list(self.free)))
        object.__setattr__(self, "free", free)
        if isinstance(self.center, str):
            choice(self.center, "center", ["random_walk"])
        else:
            object.__setattr__(self, "center", checked_copy(self.center, "center"))

    def __repr__(self) -> str:
        settings = [
            f"{spec.name}={_short(getattr(self, spec.name))}"
            for spec in sorted(fields(self), key=lambda spec: spec.kw_only is True)
            if not _same(getattr(self, spec.name), spec.default)
        ]
        return f"{type(self).__name__}({', '.join(settings)})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            _same(getattr(self, spec.name), getattr(other, spec.name))
            for spec in fields(self)
        )

    def __hash__(self) -> int:
        return hash((type(self), self.free))

    def _weights(self, design: Design, rows: Array | None) -> tuple[Array, list[Knob]]:
        """Weights (m, 1) or (m, K) with every open knob at zero, and those knobs."""
        raise NotImplementedError

    def _response_scales(self, design: Design, rows: Array | None) -> Array:
        """What each response is divided by. Ridge does not depend on it."""
        return np.ones(design.layout.neqs)

    def _settle(
        self, tuned: dict[str, float], layout: Layout
    ) -> tuple[float, "Penalty"]:
        """A factor for lam, and this penalty with its knobs at the tuned values."""
        return 1.0, self


@dataclass(frozen=True, eq=False, repr=False)
class Uniform(Penalty):
    """The same penalty on every coefficient, in the data's own units.

    `lam` is scikit-learn's ``Ridge(alpha=lam)``. Takes `center`, `free` and
    `penalize_trend`, as `Penalty` describes.
    """

    def _weights(self, design: Design, rows: Array | None) -> tuple[Array, list[Knob]]:
        return np.ones((design.layout.size, 1)), []


@dataclass(frozen=True, eq=False, repr=False)
class Standardized(Penalty):
    """The same penalty after dividing by standard deviations.

    They have ddof 1, and run over the regression rows. Takes `center`, `free` and
    `penalize_trend`, as `Penalty` describes.

    Parameters
    ----------
    own : float
        A factor for each series' own lags.
    """

    own: float = field(default=1.0, kw_only=True)
    _scale_free = True

    def __post_init__(self) -> None:
        super().__post_init__()
        non_negative(self.own, "own")

    def _weights(self, design: Design, rows: Array | None) -> tuple[Array, list[Knob]]:
        variance = standard_deviations(design.x, rows) ** 2
        constant = variance <= (1e-13 * design.x[0]) ** 2
        weights = np.where(constant, 1.0, variance)[:, None]
        return weights * np.where(design.layout.is_own, self.own, 1.0), []

    def _response_scales(self, design: Design, rows: Array | None) -> Array:
        return np.maximum(standard_deviations(design.y, rows), 1e-150)


@dataclass(frozen=True, eq=False, repr=False)
class Custom(Penalty):
    """Any non-negative weight for each regressor or coefficient.

    Parameters
    ----------
    weights : array, Series, dict or DataFrame
        (m,) or (m, K), laid out like `params`; the deterministic terms may be left
        out, and are free unless `penalize_trend` is set. Labels are matched by name.
        In a dict, a series' name stands for all its lags and the default is 1.
    """

    weights: Any = field(default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.weights, Mapping):
            own: Any = {
                series_name(name): non_negative(weight, f"The weight of {name}")
                for name, weight in self.weights.items()
            }
        else:
            own = checked_copy(self.weights, "weights", least=0)
        object.__setattr__(self, "weights", own)

    def _weights(self, design: Design, rows: Array | None) -> tuple[Array, list[Knob]]:
        layout = design.layout
        if not isinstance(self.weights, dict):
            return like_params(self.weights, layout, "weights", fill=1.0), []
        weights = np.ones((layout.size, 1))
        # Whole series first, so that a single lag's weight overrides its series'.
        for name in sorted(
            self.weights, key=lambda n: -layout.find(n, "weights").sum()
        ):
            weights[layout.find(name, "weights")] = self.weights[name]
        return weights, []


@dataclass(frozen=True, eq=False, repr=False)
class ByLag(Penalty):
    """One strength for each lag, in the data's units (Ballarin 2021).

    Exog takes the weight of the nearest lag of endog.

    Parameters
    ----------
    weights : sequence of float, optional
        One for each lag in the model. By default they are tuned, and scaled so that
        the largest is 1.
    tie_from : int, optional
        This lag and all later ones share a weight.
    """

    weights: Sequence[float] | None = None
    tie_from: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tie_from is not None:
            integer(self.tie_from, "tie_from", 1)
        if self.weights is not None:
            own = tuple(
                non_negative(w, "A lag's weight") for w in as_list(self.weights)
            )
            object.__setattr__(self, "weights", own)

    def _groups(self, layout: Layout) -> np.ndarray:
        """For each lag in the model, the number of the weight that it takes."""
        lags = np.minimum(layout.lags or (1,), self.tie_from or np.inf)
        return np.unique(lags, return_inverse=True)[1]

    def _weights(self, design: Design, rows: Array | None) -> tuple[Array, list[Knob]]:
        layout = design.layout
        groups = self._groups(layout)
        nearest = np.abs(layout.lag[:, None] - np.array(layout.lags or (1,))).argmin(1)
        group = groups[nearest][:, None]
        count = groups.max() + 1
        if self.weights is None:
            knobs = [Knob(str(g), group == g, 0.0, (-18, 18)) for g in range(count)]
            return np.ones((layout.size, 1)), knobs if count > 1 else []
        weights = np.array(self.weights)
        if len(weights) not in (count, len(groups)):
            raise InputError(
                f"ByLag has {len(weights)} weights, but the model has {len(groups)} "
                "lags. Give one for each."
            )
        if (weights[count - 1 :] != weights[-1]).any():
            raise InputError(f"The weights from lag {self.tie_from} on must be equal.")
        return weights[group], []

    def _settle(self, tuned: dict[str, float], layout: Layout) -> tuple[float, Penalty]:
        if self.weights is not None:
            return 1.0, self
        weights = np.exp([tuned.get(str(g), 0.0) for g in self._groups(layout)])
        return weights.max(), replace(self, weights=weights / weights.max())


@dataclass(frozen=True, eq=False, repr=False)
class Minnesota(Penalty):
    """A scale-free penalty that grows with the lag and can spare own lags.

    Lag l of series j has the weight ``l**decay * s_j**2``, where s_j is the residual
    standard deviation of its autoregression, or for exog its standard deviation.
    Whatever is None is tuned.

    Parameters
    ----------
    own : float, optional
        The factor for a series' own lags, relative to other series' lags.
    decay : float, optional
        How fast the penalty grows with the lag.
    exog : float, optional
        The factor for exogenous regressors.
    cross : float, sequence of float or None
        A factor for each series' lags in the other equations. Tuned factors, which
        are themselves shrunk toward 1, favour the series that lead the others.
    shift : float, optional
        The factor for the steps of a moving mean.
    ceiling : float, optional
        Turns each factor f on a series into ``1 / (1 / f + 1 / ceiling)``, so that no
        coefficient is shrunk to nothing. ``fit(lam="inference")`` sets it.
    """

    own: float | None = None
    decay: float | None = None
    exog: float | None = None
    cross: Any = field(default=1.0, kw_only=True)
    shift: float | None = field(default=None, kw_only=True)
    ceiling: float | None = field(default=None, kw_only=True)
    _scale_free = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("own", "decay", "exog", "shift", "ceiling"):
            if getattr(self, name) is not None:
                non_negative(getattr(self, name), name)
        if self.cross is not None:
            own = checked_copy(np.asarray(self.cross), "cross", least=0)
            object.__setattr__(self, "cross", own)

    def _weights(self, design: Design, rows: Array | None) -> tuple[Array, list[Knob]]:
        layout = design.layout
        series, is_own = layout.series[:, None], layout.is_own
        lag = np.maximum(layout.lag, 1.0)[:, None]
        is_exog = series >= layout.neqs
        is_cross = (series >= 0) & ~is_exog & ~is_own
        variances = regressor_scales(design, rows)[:, None] ** 2
        weights = variances * np.ones(layout.neqs)
        knobs = []
        # A factor is only tuned where it can be told apart from lam.
        if self.own is not None:
            weights[is_own] *= self.own
        elif is_cross.any():
            knobs.append(Knob("own", is_own, -2.0, (-24, 6)))
        if self.decay is not None:
            weights *= lag**self.decay
        elif max(len(layout.lags), len({max(x, 1) for x in layout.exog_lags})) > 1:
            knobs.append(Knob("decay", np.log(lag), 1.0, (0, 6)))
        if self.exog is not None:
            weights *= np.where(is_exog, self.exog, 1.0)
        elif is_exog.any() and layout.lags:
            knobs.append(Knob("exog", is_exog, -1.0, (-30, 16)))
        is_shift = (series < 0) & (np.arange(layout.size) >= layout.n_trend)[:, None]
        if self.shift is not None:
            weights *= np.where(is_shift, self.shift, 1.0)
        elif layout.shifts and (series >= 0).any():
            knobs.append(Knob("shift", is_shift, 0.0, (-16, 16), spread=2.0))
        if self.cross is None and is_cross.any():
            knobs += [
                Knob(f"cross{j}", is_cross & (series == j), 0.0, (-6, 6), spread=0.7)
                for j in range(layout.neqs)
            ]
        elif self.cross is not None:
            if np.shape(self.cross) not in ((), (layout.neqs,)):
                raise InputError(f"cross must be one number or {layout.neqs} of them.")
            factors = np.broadcast_to(self.cross, layout.neqs)
            weights *= np.where(is_cross, factors[series % layout.neqs], 1.0)
        if self.ceiling is not None:
            if knobs or not self.ceiling:
                raise InputError(
                    "A ceiling must be positive, and a penalty that has one cannot be "
                    "tuned. Give own, decay, exog and shift, or use lam='inference'."
                )
            weights /= 1 + (series >= 0) * weights / (self.ceiling * variances)
        return weights, knobs

    def _response_scales(self, design: Design, rows: Array | None) -> Array:
        return np.maximum(innovation_scales(design, rows), 1e-150)

    def _settle(self, tuned: dict[str, float], layout: Layout) -> tuple[float, Penalty]:
        found: dict[str, Any] = {
            "own": float(np.exp(tuned.get("own", 0.0))),
            "decay": float(tuned.get("decay", 0.0)),
            "exog": float(np.exp(tuned.get("exog", 0.0))),
            "cross": np.exp([tuned.get(f"cross{j}", 0.0) for j in range(layout.neqs)]),
        }
        if layout.shifts:
            found["shift"] = float(np.exp(tuned.get("shift", 0.0)))
        open_ones = {k: v for k, v in found.items() if getattr(self, k) is None}
        return 1.0, replace(self, **open_ones)


PENALTIES: dict[str, type[Penalty]] = {
    "uniform": Uniform,
    "standardized": Standardized,
    "lag": ByLag,
    "minnesota": Minnesota,
}


def as_penalty(penalty: Any, default: str) -> Penalty:
    if isinstance(penalty, Penalty):
        return penalty
    name = default if penalty is None else penalty
    return PENALTIES[choice(name, "penalty, unless it is an object,", PENALTIES)]()


def build_shape(penalty: Penalty, design: Design, rows: Array | None = None) -> Shape:
    """Lay a penalty over a design whose rows have the weights `rows`."""
    layout = design.layout
    weights, knobs = penalty._weights(design, rows)
    base = np.full(design.excluded.shape, weights, float)
    if not penalty.penalize_trend:
        base[: layout.n_trend] = 0
    base[layout.find(penalty.free, "free")] = 0
    base[design.excluded] = np.inf
    center = np.where(design.excluded, 0.0, center_matrix(penalty.center, layout))
    return Shape(base, center, layout.own, knobs)


def _same(one: Any, other: Any) -> bool:
    return bool(np.array_equal(np.asarray(one, object), np.asarray(other, object)))


def _short(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, tuple):
        return f"[{listing(map(_short, value), 12)}]"
    shape = getattr(value, "shape", None)
    return f"<array {shape}>" if shape else repr(value)
