"""Identified shocks, and changes to their size."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from varx_ridge._checks import is_bool, is_number
from varx_ridge._notes import Code, Note, named, renamer
from varx_ridge._types import Array, ByName, Indices, Mask
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.horizon_array import Selection
from varx_ridge.analysis.structural.units import Units
from varx_ridge.data.frames import locate_series
from varx_ridge.data.sample import Sample
from varx_ridge.errors import IdentificationWarning, InputError, listing, warn
from varx_ridge.inference.draws import Draws, Ordering, Statistic, Stream
from varx_ridge.inference.identification.proxy import Proxy
from varx_ridge.inference.identification.rotations import Rotations
from varx_ridge.inference.sampling.simulation import simulate

Unit = Hashable | ByName[Hashable]
ShockSize = float | ByName[float] | None
_DRAWS_FOR_A_SIGN = 400  # ten in the tail that decides
_ONE_TAIL = 0.025  # of a 95% band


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
    sign_flipped: frozenset[int] = frozenset()  # those that lower their own series
    is_directed: bool = False  # whether the user has said which way each one points
    signed: Mask | bool = False  # (K, s): impacts with one sign by construction
    restricts_sigma: bool = False  # whether they imply a Sigma of their own
    # From periods and sums to restricted zeros (periods + 2, K, s), the long run last.
    zeros: Callable[[int, Indices], Mask] | None = None
    size_note: Callable[[Callable[[object], str]], str] | None = None
    warn_of_bands: Callable[[], None] | None = None

    def describe(self, labels: ByName[str] | None) -> str:
        """`description` and any change of size, with display names."""
        sizes = [self.size_note(renamer(labels))] if self.size_note else []
        return "; ".join([self.description, *sizes])

    @property
    def unscaled(self) -> Statistic:
        """`impact`, without any change of size."""
        impact = self.impact
        return impact.inner if isinstance(impact, ScaledImpact) else impact

    @property
    def rotations(self) -> Rotations | None:
        """What draws these shocks, if the data identify only a set of them."""
        return self.unscaled if isinstance(self.unscaled, Rotations) else None

    @property
    def is_set_identified(self) -> bool:
        return self.rotations is not None

    def with_zeros(self, responses: Array, chosen: Selection) -> Array:
        """Responses (R, horizon, rows, columns) with restricted zeros made exact."""
        if self.zeros is None:
            return responses
        zeros = self.zeros(responses.shape[1] - 1, chosen.sums)[:-1, chosen.rows]
        return np.asarray(responses * ~zeros[:, :, chosen.columns] + 0.0)

    def notes(self, units: Units) -> list[str]:
        """For a set of shocks: what the line is, and what the restrictions bind."""
        if self.rotations is None:
            return []
        rules, names = self.rotations.restrictions, np.array(units.sample.names)
        later = np.isin(np.arange(len(names)), rules.series[rules.horizon > 0])
        notes = ["Medians are over admissible rotations and parameters."]
        if (series := later & (rules.sums > 0)).any():
            notes.append(
                Note("The restrictions bind the levels of ", named(names[series]), ".")
            )
        if (series := later & (rules.sums < units.sums)).any():
            notes.append(
                Note(
                    "The restrictions bind the differences of ",
                    named(names[series]),
                    ".",
                    Code(
                        " For the levels, give SignRestrictions the same levels= "
                        "or cum=."
                    ),
                )
            )
        return notes

    def labels(self, sample: Sample) -> pd.Index:
        """Shocks named after the series can be chosen by the series' own labels."""
        return sample.columns if self.names == sample.names else pd.Index(self.names)


def scaled_shocks(
    shocks: Shocks, unit: Unit, size: ShockSize, fitted: Fitted, scale: Array
) -> Shocks:
    """Shocks of `size` standard deviations, or with that impact on a series.

    Responses are shown times `scale` (K,), and an impact is in those units.
    """
    series = _unit_series(shocks, unit, fitted)
    if not series and size is None:
        return shocks
    point = shocks.impact(Draws.of(fitted.estimate), None)[0]
    for shock, row in series.items():
        if abs(point[row, shock]) <= 1e-12 * np.sqrt(fitted.estimate.sigma[row, row]):
            raise InputError(
                f"The shock {shocks.names[shock]} has no impact on "
                f"{fitted.names[row]}, so it cannot be scaled to it. To scale only "
                "some shocks, give a dict: unit={shock: series}."
            )
    sizes = dict.fromkeys(series, 1.0)
    if isinstance(size, Mapping | pd.Series):
        labels = shocks.labels(fitted.sample)
        sizes |= {locate_series([k], labels, "size")[0]: x for k, x in size.items()}
    elif size is not None:
        sizes = dict.fromkeys(series or range(len(shocks.names)), size)
    if not all(is_number(x) and np.isfinite(x) and x for x in sizes.values()):
        raise InputError(
            f"size must be a number other than zero, or one by shock; got {size!r}."
        )
    for shock, row in series.items():
        is_directed = shocks.is_directed or shock in shocks.sign_flipped
        if point[row, shock] < 0 and is_directed:
            sizes[shock] = -abs(sizes[shock])
        elif sizes[shock] < 0 and shock in shocks.sign_flipped:
            raise InputError(
                f"The {shocks.names[shock]} shock is turned, and then raises "
                f"{fitted.names[row]}. A negative size would turn it back. Drop either."
            )
    ambiguity = _sign_ambiguity(shocks, series, point, fitted)
    if ambiguity and not isinstance(shocks.impact, Proxy):
        raise InputError(ambiguity)
    if ambiguity:
        ambiguity += " Only bands by method='anderson-rubin' allow for that."
        warn(ambiguity, IdentificationWarning)
    factors = np.ones(len(shocks.names))
    for shock, value in sizes.items():
        factors[shock] = value / (scale[series[shock]] if shock in series else 1)
    return replace(
        shocks,
        impact=ScaledImpact(shocks.impact, series, factors, ambiguity),
        standardised=False,
        size_note=partial(_size_note, shocks.names, fitted.names, series, sizes),
    )


def _sign_ambiguity(
    shocks: Shocks, series: dict[int, int], point: Array, fitted: Fitted
) -> str:
    """Why dividing by these impacts would turn some draws of a shock over, if it would.

    A sign that the scheme leaves open must hold over the impact's 95% band; and for a
    set of shocks in every draw, since each is as admissible as any other.
    """
    signed = np.broadcast_to(shocks.signed, point.shape)
    cells = [(row, shock) for shock, row in series.items() if not signed[row, shock]]
    if not cells:
        return ""
    rows, columns = np.array(cells).T
    samplers = fitted.uncertainty.samplers(shocks.ordering)
    statistic = partial(_impacts_at, shocks.impact, rows, columns)
    drawn, _ = simulate(samplers, statistic, rows.shape, _DRAWS_FOR_A_SIGN, None)
    opposed = (drawn * point[rows, columns, None] <= 0).mean(axis=1)
    if opposed.max() <= (0 if shocks.is_set_identified else _ONE_TAIL):
        return ""
    row, shock = cells[opposed.argmax()]
    remedy = "Scale"
    if shocks.is_set_identified:
        remedy = "Restrict that sign on impact, or scale"
    return (
        f"The impact of the {shocks.names[shock]} shock on {fitted.names[row]} has the "
        f"other sign in {100 * opposed.max():.2g}% of draws, which unit= would turn "
        f"over. {remedy} it to a series that it surely moves: unit={{shock: series}}."
    )


def _impacts_at(
    impact: Statistic, rows: Indices, columns: Indices, draws: Draws, rng: Stream
) -> Array:
    return impact(draws, rng)[:, rows, columns]


def _unit_series(shocks: Shocks, unit: Unit, fitted: Fitted) -> dict[int, int]:
    """The series that each scaled shock is measured on."""
    if unit is None or (is_bool(unit) and not unit):
        return {}
    if is_bool(unit):
        if shocks.own_series is None:
            raise InputError(
                "These shocks have no series of their own. Name one in unit=."
            )
        return dict(enumerate(shocks.own_series))
    if isinstance(unit, Mapping | pd.Series):
        labels = shocks.labels(fitted.sample)
        return {
            locate_series([shock], labels, "impulse")[0]: (
                fitted.sample.locate([target], "unit")[0]
            )
            for shock, target in unit.items()
        }
    (row,) = fitted.sample.locate([unit], "unit")
    if fitted.names[row] in shocks.names:
        return {shocks.names.index(fitted.names[row]): row}
    if shocks.own_series and row in shocks.own_series:
        return {shocks.own_series.index(row): row}
    return dict.fromkeys(range(len(shocks.names)), row)


def _size_note(
    shocks: list[str],
    names: list[str],
    series: dict[int, int],
    sizes: dict[int, float],
    rename: Callable[[object], str],
) -> str:
    phrases: dict[str, list[str]] = {}
    rows = set(series.values())
    for shock, size in sizes.items():
        phrase = f"{size:g} standard deviation{'s' * (abs(size) != 1)}"
        if shock in series:
            phrase = "unit impact" if size == 1 else f"impact of {size:g}"
            phrase += f" on {rename(names[series[shock]])}" * (len(rows) == 1)
        phrases.setdefault(phrase, []).append(rename(shocks[shock]))
    return "; ".join(
        f"{listing(some)} shock: " * (len(some) < len(shocks)) + phrase
        for phrase, some in phrases.items()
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
class ScaledImpact:
    inner: Statistic
    series: dict[int, int]  # by shock: where its impact is one, before `factors`
    factors: Array
    ambiguity: str = ""  # why only the estimate may be scaled, and no draw

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        if self.ambiguity and rng is not None:
            raise InputError(self.ambiguity)
        impact = self.inner(draws, rng).copy()
        for shock, row in self.series.items():
            if isinstance(self.inner, Rotations):
                # A rare draw of the other sign has no multiple that meets the signs.
                is_opposed = impact[:, row, shock] * self.inner.point[row, shock] < 0
                impact[is_opposed] = np.nan
            impact[:, :, shock] /= impact[:, [row], shock]
        return impact * self.factors


@dataclass(frozen=True, eq=False)
class _UnitVariance:
    inner: Statistic

    def __call__(self, draws: Draws, rng: Stream) -> Array:
        impact = self.inner(draws, rng)
        whitened = np.linalg.solve(draws.factor, impact)
        return np.asarray(impact / np.linalg.norm(whitened, axis=1, keepdims=True))
