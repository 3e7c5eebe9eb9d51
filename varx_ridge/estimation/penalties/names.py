"""Penalties by name."""

from varx_ridge._checks import choice
from varx_ridge._types import PenaltyName
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.penalties.simple import ByLag, Standardized, Uniform

PenaltyLike = PenaltyName | Penalty
PENALTIES: dict[PenaltyName, type[Penalty]] = {
    "uniform": Uniform,
    "standardized": Standardized,
    "lag": ByLag,
    "minnesota": Minnesota,
}


def as_penalty(penalty: PenaltyLike | None, default: PenaltyName) -> Penalty:
    if isinstance(penalty, Penalty):
        return penalty
    name = default if penalty is None else penalty
    return PENALTIES[choice(name, "penalty, unless it is an object,", PENALTIES)]()
