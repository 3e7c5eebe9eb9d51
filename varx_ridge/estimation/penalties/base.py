"""What all penalties share. Each says how much a coefficient is shrunk, per lam."""

from dataclasses import KW_ONLY, dataclass, fields
from typing import ClassVar, Literal

import numpy as np

from varx_ridge._checks import as_list, choice
from varx_ridge._types import Array, Data, Keywords, Names
from varx_ridge.data.design import Design
from varx_ridge.data.frames import series_name
from varx_ridge.data.layout import Layout
from varx_ridge.errors import InputError, listing
from varx_ridge.estimation.penalties.coefficient_tables import (
    center_matrix,
    checked_copy,
)
from varx_ridge.estimation.penalties.shapes import Hyperparameter, Shape

_MAX_LISTED = 12


@dataclass(frozen=True, eq=False, repr=False)
class Penalty:
    """The base class of the penalty shapes, and the arguments that they all take.

    Pass one of its subclasses, such as `Minnesota`, as the `penalty` of a fit.

    Parameters
    ----------
    center : 0, "random_walk" or array, default 0
        What to shrink toward. "random_walk" is 1 on each series' own first lag and 0
        elsewhere. An array is shaped like `params` (m, K) or like `coefs`
        (lag, equation, regressor), in the data's units.
    free : str or list of str, optional
        Regressors to leave unpenalised. A series' name stands for all its lags.
    penalize_trend : bool, default False
        Whether to penalise the constant, trend and seasonal terms too.

    Examples
    --------
    >>> penalty = vr.Standardized(center="random_walk", free="tbilrate")
    >>> isinstance(model.fit(penalty=penalty).penalty, vr.Penalty)
    True
    """

    _: KW_ONLY
    center: Literal["random_walk"] | float | Data = 0
    free: Names = ()
    penalize_trend: bool = False
    is_scale_free: ClassVar[bool] = False

    def __post_init__(self) -> None:
        free = () if self.free is None else tuple(map(series_name, as_list(self.free)))
        object.__setattr__(self, "free", free)
        object.__setattr__(self, "penalize_trend", bool(self.penalize_trend))
        if isinstance(self.center, str):
            choice(self.center, "center", ["random_walk"])
        else:
            object.__setattr__(self, "center", checked_copy(self.center, "center"))

    def __repr__(self) -> str:
        settings = (f"{name}={_short(x)}" for name, x in changed_settings(self).items())
        return f"{type(self).__name__}({', '.join(settings)})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            _same(getattr(self, spec.name), getattr(other, spec.name))
            for spec in fields(self)
        )

    def __hash__(self) -> int:
        return hash((type(self), self.free))

    def weigh(
        self, design: Design, rows: Array | None
    ) -> tuple[Array, list[Hyperparameter]]:
        """Weights (m, 1) or (m, K) with all open hyperparameters at zero, and those."""
        raise InputError("Penalty is only a base class. Use one such as Minnesota().")

    def regressor_variances(self, design: Design, rows: Array | None) -> Array:
        """The factors (m,) in `weigh` that follow the data's units and row weights."""
        return np.ones(design.layout.size)

    def response_scales(self, design: Design, rows: Array | None) -> Array:
        """What each response is divided by. Ridge does not depend on it."""
        return np.ones(design.layout.neqs)

    def settled(
        self, tuned: dict[str, float], layout: Layout
    ) -> tuple[float, "Penalty"]:
        """A factor for lam, and this penalty at the tuned hyperparameters."""
        return 1.0, self


def build_shape(penalty: Penalty, design: Design, rows: Array | None = None) -> Shape:
    """Lay a penalty over a design whose rows have the weights `rows`."""
    layout = design.layout
    weights, hyperparameters = penalty.weigh(design, rows)
    base = np.full(design.excluded.shape, weights, float)
    if not penalty.penalize_trend:
        base[: layout.n_trend] = 0
    base[layout.find(penalty.free, "free")] = 0
    base[design.excluded] = np.inf
    center = np.where(design.excluded, 0.0, center_matrix(penalty.center, layout))
    return Shape(base, center, layout.own, hyperparameters)


def common_settings(penalty: Penalty) -> Keywords:
    """Those that every shape takes."""
    return {spec.name: getattr(penalty, spec.name) for spec in fields(Penalty)}


def changed_settings(penalty: Penalty) -> dict[str, object]:
    """Those that are not at their defaults."""
    return {
        spec.name: getattr(penalty, spec.name)
        for spec in sorted(fields(penalty), key=lambda spec: spec.kw_only is True)
        if not _same(getattr(penalty, spec.name), spec.default)
    }


def is_abbreviated(penalty: Penalty) -> bool:
    """Whether its `repr` leaves out an array, or the end of a long list."""
    return any(
        len(x) > _MAX_LISTED if isinstance(x, tuple) else getattr(x, "shape", None)
        for x in changed_settings(penalty).values()
    )


def _same(one: object, other: object) -> bool:
    return bool(np.array_equal(np.asarray(one, object), np.asarray(other, object)))


def _short(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, tuple):
        return f"[{listing(map(_short, value), _MAX_LISTED)}]"
    shape = getattr(value, "shape", None)
    return f"<array {shape}>" if shape else repr(value)
