"""Shocks identified by the signs of their responses."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from varx_ridge._checks import as_list, integer, is_integer, require_memory
from varx_ridge._types import Array, ByName, Lags, Seed
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.identification import Identification
from varx_ridge.analysis.structural.shocks import Shocks
from varx_ridge.errors import InputError
from varx_ridge.inference import shocks as impacts
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.sampling.simulation import seeded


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

    signs: Mapping[str, ByName[int | str]]
    horizons: Lags = 0
    _: KW_ONLY
    rotations: int = 10_000
    rng: Seed = None

    def bind(self, fitted: Fitted) -> Shocks:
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
                pattern[when, fitted.sample.locate([series], "signs")[0], shock] = (
                    1 if sign in (1, "+") else -1
                )
        return pattern
