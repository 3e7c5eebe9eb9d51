"""One part of the command's output."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from varx_ridge.cli.script import Code, Script
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_SHOWN, DPI = 6, 110
MAX_ACROSS = 60  # dates in a table


class Headline(NamedTuple):
    number: str
    label: str
    detail: str


@dataclass
class Section:
    """Figures and frames go by the names of their files."""

    title: str
    reports: list[Report] = field(default_factory=list)
    figures: dict[str, Callable[[], Figure]] = field(default_factory=dict)
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    extras: dict[str, Callable[[], Figure]] = field(default_factory=dict)  # not shown
    texts: dict[str, str] = field(default_factory=dict)  # CSV files that are not frames
    headlines: list[Headline] = field(default_factory=list)
    opens_with_tables: bool = False
    brief: list[Report] = field(default_factory=list)  # for a structural job's terminal

    def draw(
        self, script: Script, name: str, plot: Code, replaces: bool = False
    ) -> None:
        """If it `replaces` the earlier figures, those only go to files."""
        if replaces:
            self.extras, self.figures = self.extras | self.figures, {}
        script.keep(plot.savefig(f"{name}.png", dpi=DPI))
        self.figures[name] = lambda: plot.value
