"""Ways to identify shocks. Responses and decompositions accept any of them."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._checks import (
    Array,
    Seed,
    as_list,
    choice,
    integer,
    is_integer,
    require_memory,
)
from varx_ridge.analysis.fitted import Fitted, locate_series
from varx_ridge.data.design import on_regression_rows
from varx_ridge.data.frames import as_block, series_name
from varx_ridge.errors import (
    IdentificationWarning,
    InputError,
    SingularCovarianceWarning,
    listing,
    warn,
)
from varx_ridge.estimation.estimate import is_singular
from varx_ridge.inference import shocks as impacts
from varx_ridge.inference.bias_aware import Ordering
from varx_ridge.inference.draws import SINGULAR, Draws, cholesky, seeded

_WEAK_F = 10.0


@dataclass(frozen=True, eq=False)
class Shocks:
    """An identification scheme applied to one fit."""

    names: list[str]
    description: str
    impact: Callable[[Draws, np.random.Generator | None], Array]
    smooth: bool = True
    correlated: bool = False
    standardised: bool = True  # whether each is one standard deviation in size
    own_series: list[int] | None = None
    facts: dict[str, float] = field(default_factory=dict)
    ordering: Ordering | None = None

    def locate(self, wanted: Any, fitted: Fitted) -> list[int]:
        by_series = self.names == fitted.names
        return locate_series(
            wanted, fitted.sample.columns if by_series else self.names, "impulse"
        )


class Identification:
    """Base class of the identification schemes."""

    def _bind(self, fitted: Fitted) -> Shocks:
        raise NotImplementedError


@dataclass(frozen=True)
class Cholesky(Identification):
    """Recursive shocks: each series reacts at once only to those before it.

    Parameters
    ----------
    order : list, optional
        All the series, in causal order. The default is the order of the columns.
        Arrays keep the order of the columns whatever this is.
    """

    order: Any = None

    def _bind(self, fitted: Fitted) -> Shocks:
        order, neqs = fitted.locate(self.order, "order"), len(fitted.names)
        if len(order) < neqs:
            raise InputError(f"The ordering must list all {neqs} series, each once.")
        impact = impacts.Recursive(np.array(order))
        return Shocks(
            fitted.names,
            "Cholesky",
            impact,
            own_series=list(range(neqs)),
            ordering=Ordering(tuple(order)),
        )


@dataclass(frozen=True)
class LongRun(Identification):
    """Blanchard and Quah: shock j has no lasting effect on the series before it."""

    def _bind(self, fitted: Fitted) -> Shocks:
        if process.spectral_radius(fitted.estimate.coefs) >= 1:
            raise InputError(
                "Long-run restrictions need a stable process. Difference the series."
            )
        own = list(range(len(fitted.names)))
        fitted.warn_near_unit_root("Shocks identified in the long run")
        return Shocks(
            fitted.names,
            "long-run restrictions",
            impacts.long_run,
            own_series=own,
            ordering=Ordering(tuple(own), long_run=True),
        )


@dataclass(frozen=True)
class Generalized(Identification):
    """Pesaran and Shin's shocks, which need no ordering and are correlated."""

    def _bind(self, fitted: Fitted) -> Shocks:
        if is_singular(fitted.estimate.sigma):
            warn(SINGULAR, SingularCovarianceWarning)
        own = list(range(len(fitted.names)))
        return Shocks(
            fitted.names,
            "generalised",
            impacts.generalised,
            correlated=True,
            own_series=own,
        )


@dataclass(frozen=True, eq=False)
class Impact(Identification):
    """Shocks with a given effect on impact.

    Parameters
    ----------
    matrix : array or DataFrame, (K, s)
        A column for each shock. A frame's rows are matched to the series by name.
        If P P' equals `sigma_u`, bands let P vary with the covariance, and keep its
        zeros. Otherwise they take it as known.
    """

    matrix: Any

    def _bind(self, fitted: Fitted) -> Shocks:
        block, neqs = (
            as_block(self.matrix, "The impact matrix", "shock"),
            len(fitted.names),
        )
        matrix = block.values
        if (
            len(matrix) != neqs
            or not 0 < matrix.shape[1] <= neqs
            or np.isnan(matrix).any()
        ):
            raise InputError(
                f"The impact matrix must be complete, with {neqs} rows and at most "
                f"that many columns; got shape {matrix.shape}."
            )
        if block.index is not None and not isinstance(block.index, pd.RangeIndex):
            matrix = matrix[
                np.argsort(fitted.locate(list(block.index), "The impact matrix"))
            ]
        square = matrix.shape[1] == neqs
        names = (
            fitted.names
            if square and not block.named
            else list(map(series_name, block.columns))
        )
        own = list(range(neqs)) if names == fitted.names else None
        sigma = fitted.estimate.sigma
        scale = np.sqrt(np.diagonal(sigma))
        factors = square and np.allclose(
            (matrix @ matrix.T - sigma) / scale / scale[:, None], 0, atol=1e-6
        )
        shocks = Shocks(
            names,
            "given impact",
            impacts.Known(matrix),
            standardised=factors,
            own_series=own,
        )
        return _as_factor(shocks, matrix, fitted) if factors else shocks


def _as_factor(shocks: Shocks, matrix: Array, fitted: Fitted) -> Shocks:
    """Shocks whose impact is a factor of Sigma: recursive if it is a triangle."""
    cholesky(fitted.estimate.sigma[None])
    moves = np.abs(matrix) > impacts.ZERO * np.linalg.norm(matrix, axis=1)[:, None]
    order, columns = [], np.full(len(matrix), -1)
    # The next series is one that only a single further shock moves.
    while (free := moves[:, columns < 0].sum(axis=1) == 1).any():
        order.append(int(free.argmax()))
        columns[(moves[order[-1]] & (columns < 0)).argmax()] = order[-1]
    if len(order) < len(matrix):
        return replace(shocks, impact=impacts.NearestFactor(matrix))
    signs = np.sign(matrix[columns, np.arange(len(matrix))])
    impact = impacts.Rearranged(impacts.Recursive(np.array(order)), columns, signs)
    return replace(shocks, impact=impact, ordering=Ordering(tuple(order)))


@dataclass(frozen=True, eq=False)
class Instrument(Identification):
    """One shock, identified by an external instrument.

    Parameters
    ----------
    instrument : Series or array
        Aligned by date, or as long as the data. It may cover only part of the
        sample, with NaN or no rows elsewhere.
    target : str
        The series that the shock raises on impact, and that it is named after.
    """

    instrument: Any
    target: Any

    def _bind(self, fitted: Fitted) -> Shocks:
        design = fitted.estimate.design
        values = on_regression_rows(
            self.instrument, "instrument", fitted.sample, design
        )
        weights = fitted.estimate.fixed_weights
        rows = ~np.isnan(values) & (weights > 0)
        if rows.sum() < 10 or not np.ptp(values[rows]):
            raise InputError(
                "instrument must vary over at least 10 rows of the sample; it has "
                f"{rows.sum()}."
            )
        (target,) = fitted.locate([self.target], "target")
        proxy = impacts.Proxy(
            design.x[rows],
            design.y[rows],
            values[rows],
            weights[rows],
            target,
            float(fitted.estimate.residual_rows.mean()),
        )
        params = fitted.estimate.params
        moment = proxy.covariances(params[None], proxy.weights[None])[0, target]
        usual, robust = proxy.first_stage(params)
        if robust < _WEAK_F:
            warn(
                f"The instrument is weak: its robust first-stage F is {robust:.1f}, "
                "below 10. Responses may be far off, and their bands too narrow.",
                IdentificationWarning,
            )
        return Shocks(
            [fitted.names[target]],
            f"external instrument, robust first-stage F = {robust:.1f}",
            replace(proxy, sign=float(np.sign(moment))),
            smooth=False,
            own_series=[target],
            facts={
                "first_stage_f": usual,
                "robust_first_stage_f": robust,
                "instrument_rows": int(rows.sum()),
            },
        )


@dataclass(frozen=True, eq=False)
class SignRestrictions(Identification):
    """Shocks identified by the signs of their responses.

    The point estimate is the admissible rotation closest to the median of all
    admissible ones. Bands cover both the parameters and the rotations.

    Parameters
    ----------
    signs : dict
        For each shock, 1 or -1 by series, as in ``{"demand": {"gdp": 1, "infl": 1}}``.
    horizons : int or list of int
        The signs hold from impact up to this horizon, or at the listed ones.
    rotations : int
        How many rotations to try for the point estimate and the acceptance rate.
    rng : int or Generator, optional
    """

    signs: Mapping[str, Mapping[Any, Any]]
    horizons: Any = 0
    _: KW_ONLY
    rotations: int = 10_000
    rng: Seed = None

    def _bind(self, fitted: Fitted) -> Shocks:
        scheme, point = impacts.Signs(self._pattern(fitted)), Draws.of(fitted.estimate)
        tries = integer(self.rotations, "rotations", 1)
        require_memory(
            4.0 * tries * scheme.signs.size, f"{tries:,} rotations", "Try fewer."
        )
        theta = scheme.cholesky_responses(point)
        stack = np.broadcast_to(theta, (tries, *theta.shape[1:]))
        rotation, fine = scheme.rotations(stack, seeded(self.rng))
        if not fine.any():
            raise InputError(
                f"None of {tries:,} rotations meets the sign restrictions. Drop some, "
                "shorten `horizons`, or raise `rotations`."
            )
        responses = theta @ rotation[fine, None]
        spread = responses.std(axis=0)
        away = (responses - np.median(responses, axis=0)) / np.where(
            spread > 0, spread, 1
        )
        closest = (away**2).sum(axis=(1, 2, 3)).argmin()
        rate = float(fine.mean())
        impact = replace(
            scheme,
            point=point.root[0] @ rotation[fine][closest],
            tries=int(min(10 / rate + 20, 20_000)),
        )
        description = f"sign restrictions, {100 * rate:.3g}% accepted"
        return Shocks(
            list(map(str, self.signs)),
            description,
            impact,
            smooth=False,
            facts={"acceptance_rate": rate},
        )

    def _pattern(self, fitted: Fitted) -> Array:
        neqs = len(fitted.names)
        if (
            not isinstance(self.signs, Mapping)
            or not 0 < len(self.signs) <= neqs
            or not all(
                isinstance(each, Mapping) and each for each in self.signs.values()
            )
        ):
            raise InputError(
                f"signs must map 1 to {neqs} shocks to signs by series, as in "
                "{'demand': {'gdp': 1, 'infl': 1}}."
            )
        horizons = [integer(each, "horizons") for each in as_list(self.horizons)]
        pattern = np.zeros((max(horizons, default=0) + 1, neqs, len(self.signs)))
        when = slice(None) if is_integer(self.horizons) else horizons
        for shock, signs in enumerate(self.signs.values()):
            for series, sign in signs.items():
                if sign not in (1, -1, "+", "-"):
                    raise InputError(
                        f"The sign of {series} must be 1 or -1; got {sign!r}."
                    )
                pattern[when, fitted.locate([series], "signs")[0], shock] = (
                    1 if sign in (1, "+") else -1
                )
        return pattern


NAMED_SCHEMES: dict[str, Callable[[], Identification]] = {
    "cholesky": Cholesky,
    "long-run": LongRun,
    "generalized": Generalized,
}


def identify(
    fitted: Fitted,
    identification: Any = None,
    var_decomp: Any = None,
    var_order: Any = None,
) -> Shocks:
    if sum(each is not None for each in (identification, var_decomp, var_order)) > 1:
        raise InputError("Give only one of identification, var_decomp and var_order.")
    if identification is None:
        identification = (
            Cholesky(var_order)
            if var_decomp is None
            else Impact(np.asarray(var_decomp))
        )
    if not isinstance(identification, Identification):
        identification = NAMED_SCHEMES[
            choice(
                identification, "identification, unless it is an object,", NAMED_SCHEMES
            )
        ]()
    return identification._bind(fitted)


def with_unit_impact(shocks: Shocks, unit: Any, fitted: Fitted) -> Shocks:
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
        series = {
            shocks.locate([k], fitted)[0]: fitted.locate([v], "unit")[0]
            for k, v in unit.items()
        }
    else:
        (row,) = fitted.locate([unit], "unit")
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
    inner: Callable[[Draws, np.random.Generator | None], Array]
    series: dict[int, int]

    def __call__(self, draws: Draws, rng: np.random.Generator | None) -> Array:
        impact = self.inner(draws, rng).copy()
        for shock, row in self.series.items():
            impact[:, :, shock] /= impact[:, [row], shock]
        return impact


@dataclass(frozen=True, eq=False)
class _UnitVariance:
    inner: Callable[[Draws, np.random.Generator | None], Array]

    def __call__(self, draws: Draws, rng: np.random.Generator | None) -> Array:
        impact = self.inner(draws, rng)
        return np.asarray(
            impact
            / np.linalg.norm(
                np.linalg.solve(draws.factor, impact), axis=1, keepdims=True
            )
        )
