"""Identified shocks, and changes to their size."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from varx_ridge._types import Array, ByName
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.frames import locate_series
from varx_ridge.data.sample import Sample
from varx_ridge.errors import IdentificationWarning, InputError, listing, warn
from varx_ridge.inference.draws import Draws, Statistic, Stream
from varx_ridge.inference.sampling.bias_aware import Ordering

Unit = Hashable | ByName[Hashable]


@dataclass(frozen=True, eq=False)
class Shocks:
    """An identification scheme applied to one fit."""

    names: list[str]
    description: str
    impact: Statistic
    smooth: bool = True
    correlated: bool = False
    standardised: bool = True  # whether each is one standard deviation in size
    own_series: list[int] | None = None
    facts: dict[str, float] = field(default_factory=dict)
    ordering: Ordering | None = None

    def labels(self, sample: Sample) -> pd.Index:
        """Shocks named after the series can be chosen by the series' own labels."""
        return sample.columns if self.names == sample.names else pd.Index(self.names)


def with_unit_impact(shocks: Shocks, unit: Unit, fitted: Fitted) -> Shocks:
    """Rescale shocks so that each moves a chosen series by one on impact."""
    if unit is None or unit is False:
        return shocks
    if unit is True:
        if shocks.own_series is None:
            raise InputError(
                "These shocks have no series of their own. Name one in unit=."
            )
        series = dict(enumerate(shocks.own_series))
    elif isinstance(unit, Mapping):
        labels, series = shocks.labels(fitted.sample), {}
        for shock, target in unit.items():
            (column,) = locate_series([shock], labels, "impulse")
            (series[column],) = fitted.sample.locate([target], "unit")
    else:
        (row,) = fitted.sample.locate([unit], "unit")
        name = fitted.names[row]
        chosen = (
            [shocks.names.index(name)]
            if name in shocks.names
            else range(len(shocks.names))
        )
        series = dict.fromkeys(chosen, row)
    point = shocks.impact(Draws.of(fitted.estimate), None)[0]
    for shock, row in series.items():
        if abs(point[row, shock]) <= 1e-12 * np.sqrt(fitted.estimate.sigma[row, row]):
            raise InputError(
                f"The shock {shocks.names[shock]} has no impact on "
                f"{fitted.names[row]}, so it cannot be scaled to it."
            )
    rows = {fitted.names[row] for row in series.values()}
    note = f"unit impact on {rows.pop()}" if len(rows) == 1 else "unit impact"
    if len(series) < len(shocks.names):
        note += f", {listing(shocks.names[shock] for shock in series)} shock only"
    impact = _UnitImpact(shocks.impact, series)
    return replace(
        shocks,
        impact=impact,
        standardised=False,
        description=f"{shocks.description}; {note}",
    )


def standardised(shocks: Shocks, fitted: Fitted) -> Shocks:
    """The shocks at one standard deviation, as shares of variance need them."""
    if shocks.standardised:
        return shocks
    point = Draws.of(fitted.estimate)
    whitened = np.linalg.solve(point.root, shocks.impact(point, None))[0]
    if np.linalg.matrix_rank(whitened) < len(shocks.names):
        raise InputError("The columns of the impact matrix are collinear. Drop one.")
    whitened /= np.linalg.norm(whitened, axis=0)
    if not np.allclose(whitened.T @ whitened, np.eye(len(shocks.names)), atol=1e-3):
        warn(
            "The shocks of this impact matrix are correlated, so their shares of "
            "variance overlap and need not add up to one.",
            IdentificationWarning,
        )
    return replace(shocks, impact=_UnitVariance(shocks.impact), standardised=True)


@dataclass(frozen=True, eq=False)
class _UnitImpact:
    inner: Statistic
    series: dict[int, int]

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        impact = self.inner(draws, rng).copy()
        for shock, row in self.series.items():
            impact[:, :, shock] /= impact[:, [row], shock]
        return impact


@dataclass(frozen=True, eq=False)
class _UnitVariance:
    inner: Statistic

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        impact = self.inner(draws, rng)
        return np.asarray(
            impact
            / np.linalg.norm(
                np.linalg.solve(draws.factor, impact), axis=1, keepdims=True
            )
        )
