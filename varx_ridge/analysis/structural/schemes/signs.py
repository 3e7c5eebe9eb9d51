"""Shocks identified by the signs of their responses, and by zeros."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list, integer, is_integer, require_memory
from varx_ridge._types import ByName, Lags, Seed, Which
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.schemes.identification import (
    Identification,
    require_long_run,
)
from varx_ridge.analysis.structural.schemes.naming import SIGNS
from varx_ridge.analysis.structural.schemes.shocks import Shocks
from varx_ridge.analysis.structural.units import Units
from varx_ridge.data.frames import are_the_series, series_name
from varx_ridge.errors import InputError
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.identification.restrictions import (
    LONG_RUN,
    Restrictions,
    generic_draw,
)
from varx_ridge.inference.identification.rotations import (
    Admissible,
    Rotations,
    RotationSearch,
    central_rotation,
    effective_share,
    without_rounding,
)
from varx_ridge.inference.sampling.simulation import seeded

_NUMBERS_A_HORIZON = 50_000.0  # a sign is checked for a batch of rotations at once
Sign = int | str
When = int | range | Literal["long-run"]
# Rounds of `rotations` go on until this share of one round is found, or to this many.
_MIN_ACCEPTED, _MAX_ROUNDS = 0.4, 20


@dataclass(frozen=True, eq=False)
class SignRestrictions(Identification):
    """Shocks identified by the signs of their responses, and by zeros.

    Many rotations meet such restrictions. Tables and plots report the median over
    them and over the parameters. What needs a single one, such as `irfs` and the
    historical decomposition, gets the admissible rotation nearest their mean.

    Parameters
    ----------
    signs : dict
        For each shock, 1, -1 or 0 by series. 0 is a zero on impact. In place of a
        number, a dict gives restrictions by horizon: one horizon, a range, or
        "long-run" for the sum of all responses.
    horizons : int or list of int, default 0
        A bare 1 or -1 holds from impact up to this horizon, or at the listed ones.
    levels, cum : bool or list of names
        As in ``results.irf``: restrict levels, or running sums. By default the
        restrictions bind the series as modelled, so differences where it takes them.
    rotations : int, default 10000
        How many rotations to try at the estimate.
    rng : int or Generator, optional
        The seed of those rotations. Without it, the same are tried every time.

    Examples
    --------
    >>> policy = {"tbilrate": 1, "infl": {range(2): -1}}
    >>> scheme = vr.SignRestrictions({"policy": policy}, horizons=1, rotations=1000)
    >>> res.irf(8, identification=scheme).irfs.shape
    (9, 3, 1)
    """

    signs: Mapping[str, ByName[Sign | Mapping[When, Sign]]]
    horizons: Lags = 0
    _: KW_ONLY
    levels: Which = False
    cum: Which = False
    rotations: int = 10_000
    rng: Seed = None

    def in_series_order(self, columns: pd.Index) -> "SignRestrictions":
        if not isinstance(self.signs, Mapping) or not are_the_series(
            self.signs, columns
        ):
            return self
        signs = {series_name(name): rule for name, rule in self.signs.items()}
        return replace(self, signs={x: signs[x] for x in map(series_name, columns)})

    def bind(self, fitted: Fitted) -> Shocks:
        stated, point = self._restrictions(fitted), Draws.of(fitted.estimate)
        generic = generic_draw(fitted.estimate)
        tries, rng = integer(self.rotations, "rotations", 1), seeded(self.rng)
        size = 4.0 * tries * len(fitted.names) * stated.count
        require_memory(size, f"{tries:,} rotations", "Try fewer.")
        if (stated.horizon == LONG_RUN).any():
            require_long_run(fitted)
        rules = self._binding(stated, generic)
        scales = np.sqrt(fitted.estimate.sigma.diagonal())
        # A lasso's estimate may imply more zeros than its draws do.
        search = RotationSearch(rules.with_fewest_zeros(point), point, scales)
        found, tried = _enough(search, tries, rng)
        impact = point.factor @ central_rotation(search, found, rng)
        yield_rate = len(found.draw) / tried
        # A try stands for every order of the columns that may trade places.
        rate = yield_rate / math.factorial(len(rules.distinct))
        facts, kinds = {"acceptance_rate": rate}, "sign"
        if len(rules.zeros):
            kinds = "sign and zero"
            facts["effective_share"] = effective_share(found.weight)
        return Shocks(
            list(map(str, self.signs)),
            f"{kinds} restrictions, {100 * rate:.3g}% accepted",
            Rotations(rules, scales, without_rounding(rules, impact)[0], yield_rate),
            smooth=False,
            is_directed=True,
            signed=rules.signed_impacts,
            zeros=partial(stated.implied, generic) if len(stated.zeros) else None,
            facts=facts,
        )

    def _restrictions(self, fitted: Fitted) -> Restrictions:
        neqs = len(fitted.names)
        given = self.signs.values() if isinstance(self.signs, Mapping) else ()
        are_by_series = all(isinstance(each, Mapping) and each for each in given)
        if not (0 < len(given) <= neqs and are_by_series):
            raise InputError(
                f"signs must map 1 to {neqs} shocks to signs by series, as in "
                "{'demand': {'gdp': 1, 'infl': 1}}."
            )
        cells: dict[tuple[int, int, int], int] = {}
        for shock, (name, signs) in enumerate(self.signs.items()):
            for series, rule in signs.items():
                (row,) = fitted.sample.locate([series], "signs")
                for horizon, sign in self._by_horizon(series, rule):
                    if cells.setdefault((horizon, row, shock), sign) != sign:
                        raise InputError(
                            f"The {name} shock has two restrictions on {series} at "
                            f"horizon {horizon}. Keep one."
                        )
            if not any(sign for cell, sign in cells.items() if cell[2] == shock):
                raise InputError(
                    f"The {name} shock needs at least one 1 or -1, to tell it from its "
                    "opposite."
                )
        horizons, rows, columns = np.array(list(cells)).T
        sums = Units.of(fitted.sample, self.levels, self.cum).sums
        return Restrictions(horizons, rows, columns, np.array([*cells.values()]), sums)

    def _binding(self, stated: Restrictions, generic: Draws) -> Restrictions:
        """Less whatever the lags, `exclude` and the other zeros already imply."""
        rules, names = stated.with_fewest_zeros(generic), generic.layout.names
        neqs = len(names)
        for place, shock in enumerate(rules.order):
            zeros = int((rules.shock[rules.zeros] == shock).sum())
            if zeros >= neqs - place:
                raise InputError(
                    f"The {list(self.signs)[shock]} shock has {zeros} zeros, and "
                    f"there is room for {neqs - 1 - place}. Among {neqs} series one "
                    f"shock may have {neqs - 1}, the next one fewer, and so on."
                )
        rules = rules.without_idle_signs(generic)
        if unmet := stated.signed_pairs - rules.signed_pairs:
            shock, series = min(unmet)
            raise InputError(
                f"The {list(self.signs)[shock]} shock has signs on {names[series]} "
                "only where the lags, exclude or its zeros hold that response at zero. "
                "Restrict one that can move."
            )
        return rules

    def _by_horizon(
        self, series: object, rule: Sign | Mapping[When, Sign]
    ) -> Iterator[tuple[int, int]]:
        if isinstance(rule, Mapping):
            for when, given in rule.items():
                sign = _sign(series, given)
                _require_few(when)
                yield from ((horizon, sign) for horizon in _horizons(series, when))
            return
        _require_few(self.horizons)
        listed = [integer(each, "horizons") for each in as_list(self.horizons)]
        usual = range(listed[0] + 1) if is_integer(self.horizons) else listed
        sign = _sign(series, rule)
        yield from ((horizon, sign) for horizon in (usual if sign else [0]))


def _require_few(horizons: object) -> None:
    """Each rotation is tried on the responses up to the last of them."""
    ends = (
        [*horizons[:1], *horizons[-1:]]
        if isinstance(horizons, range)
        else as_list(horizons)
    )
    last = max(filter(is_integer, ends), default=0)
    require_memory(
        _NUMBERS_A_HORIZON * last, f"Signs up to horizon {last:,}", "Use fewer."
    )


def _sign(series: object, sign: Sign) -> int:
    known = SIGNS | {0: 0, "0": 0}
    if not np.isscalar(sign) or sign not in known:
        raise InputError(
            f"The sign of {series} must be 1, -1 or 0, or a dict of them by horizon; "
            f"got {sign!r}."
        )
    return known[sign]


def _horizons(series: object, when: When) -> list[int]:
    if when == "long-run":
        return [LONG_RUN]
    if not (is_integer(when) or (isinstance(when, range) and len(when))):
        raise InputError(
            f"The restrictions on {series} must be by horizon: a number, a range such "
            f"as range(0, 6), or 'long-run'; got {when!r}."
        )
    return [integer(each, "A horizon") for each in as_list(when)]


def _enough(
    search: RotationSearch, tries: int, rng: np.random.Generator
) -> tuple[Admissible, int]:
    """Rotations at the estimate, in further rounds if few are admissible."""
    only = np.zeros(1, np.intp)
    found = search.random(rng, only, tries)
    if not len(found.draw):
        raise InputError(
            f"None of {tries:,} rotations meets the sign restrictions. Drop some, "
            "shorten `horizons`, or raise `rotations`."
        )
    rounds = min(math.ceil(_MIN_ACCEPTED * tries / len(found.draw)), _MAX_ROUNDS)
    more = [search.random(rng, only, tries) for _ in range(rounds - 1)]
    return Admissible.joined([found, *more]), rounds * tries
