"""The units in which responses are shown: levels, running sums and per cent."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varx_ridge._checks import is_bool
from varx_ridge._notes import with_units
from varx_ridge._types import Array, Indices, Mask, Which
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError, listing

_IN_PER_CENT = ["%", "growth, %", "change in growth, points"]  # by differences left


@dataclass(frozen=True, eq=False)
class Units:
    sample: Sample
    undone: Mask  # (K,): whose differencing is undone
    cumulated: Indices  # how often each is summed beyond that
    percent: Mask

    @classmethod
    def of(
        cls,
        sample: Sample,
        levels: Which = False,
        cum: Which = False,
        percent: Which = False,
    ) -> "Units":
        undone = marked(sample, levels, "levels")
        if not is_flag(levels) and (plain := undone & (sample.differences == 0)).any():
            raise InputError(
                f"levels undoes the differencing in transform=, and there is none for "
                f"{listing(np.array(sample.names)[plain])}. For a series that you "
                "differenced yourself, use cum=."
            )
        scaled = marked(sample, percent, "percent")
        if is_flag(percent) and percent:
            scaled = np.array([each.in_logs for each in sample.endog_transforms])
            if not scaled.any():
                raise InputError(
                    "percent=True is for series that transform= logs, and there are "
                    "none. Name those that you logged yourself: percent=['gdp']."
                )
        return cls(sample, undone, marked(sample, cum, "cum").astype(np.intp), scaled)

    def summed(self, cum: Which) -> "Units":
        """With these series summed over horizons once more."""
        return replace(self, cumulated=self.cumulated + marked(self.sample, cum, "cum"))

    @property
    def sums(self) -> Indices:
        """How often each series' responses are summed over horizons."""
        return np.asarray(self.sample.differences * self.undone + self.cumulated)

    @property
    def scale(self) -> Array:
        return np.where(self.percent, 100.0, 1.0)

    @property
    def captions(self) -> dict[str, str]:
        """Each series' name with its units."""
        captions = {}
        for k, each in enumerate(self.sample.endog_transforms):
            parts = [each.name] * (each.name != "none")
            if self.undone[k]:
                parts = [each.log_name] * bool(each.base)
            if self.percent[k]:
                parts = [_IN_PER_CENT[0 if self.undone[k] else each.order]]
            if times := self.cumulated[k]:
                parts.append("cumulated" + " twice" * int(times > 1))
            name = self.sample.names[k]
            captions[name] = with_units(name, ", ".join(parts))
        return captions


def is_flag(which: Which) -> bool:
    """Whether an option holds for all series or none, and names none."""
    return which is None or (
        isinstance(which, int | np.bool_ | np.integer) and which in (0, 1)
    )


def marked(sample: Sample, which: Which, argument: str) -> Mask:
    marks = np.zeros(len(sample.names), bool)
    if is_flag(which):
        return marks | bool(which)
    if isinstance(which, Mapping | pd.Series) and all(
        is_bool(x) for _, x in which.items()
    ):
        which = [name for name, is_marked in which.items() if is_marked]
    if not (isinstance(which, list | tuple) and not which):
        marks[sample.locate(which, argument)] = True
    return marks
