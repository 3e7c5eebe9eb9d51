"""Responses estimated by local projections."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import require_memory
from varx_ridge._types import Array, Ends, Keywords, Levels, LineLook, Names
from varx_ridge.analysis.statistics import critical_value
from varx_ridge.analysis.structural.cautions import median_notes
from varx_ridge.analysis.structural.grid import Bands, Grid, Selection
from varx_ridge.data.design import Design
from varx_ridge.data.sample import Sample
from varx_ridge.inference.projections import (
    ProjectionSettings,
    project,
    settings_for_bands,
)
from varx_ridge.report.figures import refuse_others, split_options

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ProjectedResponses:
    """The results of `LocalProjections.fit`, with the members of `ImpulseResponses`.

    Arrays are (periods + 1, response, shock). Orthogonal shocks are Cholesky's, and
    their errors include those of the factor.
    """

    def __init__(
        self, sample: Sample, design: Design, settings: ProjectionSettings, levels: bool
    ) -> None:
        self.periods, self.names = settings.periods, list(sample.names)
        size = len(design.y) * len(self.names) * (len(self.names) + 2.0 * self.periods)
        require_memory(size, "The projections", "Use fewer series or periods.")
        self._sample, self._design, self._settings = sample, design, settings
        self._levels = levels
        self._found: dict[tuple[bool, bool, bool], tuple[Array, Array]] = {}
        self._projected(False, False)

    @property
    def irfs(self) -> Array:
        """Responses to a unit innovation in each equation."""
        return self._projected(False, False)[0]

    @property
    def orth_irfs(self) -> Array:
        """Responses to orthogonal shocks of one standard deviation."""
        return self._projected(True, False)[0]

    @property
    def cum_effects(self) -> Array:
        """Projections of the series summed over horizons."""
        return self._projected(False, True)[0]

    @property
    def orth_cum_effects(self) -> Array:
        """`cum_effects` of the orthogonal shocks."""
        return self._projected(True, True)[0]

    def stderr(self, orth: bool = False) -> Array:
        """Standard errors, shaped like `irfs`. They ignore any bias of shrinkage."""
        return self._projected(orth, False)[1]

    def conf_int(
        self, alpha: float = 0.05, *, orth: bool = False, cum: bool = False
    ) -> Ends:
        """Lower and upper ends of pointwise bands, each shaped like `irfs`."""
        return self._grid(orth, cum).conf_int(alpha, {})

    def to_frame(
        self,
        orth: bool = False,
        *,
        cum: bool = False,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
    ) -> pd.DataFrame:
        """The frame of `ImpulseResponses.to_frame`."""
        return self._grid(orth, cum, impulse, response).frame(alpha, {})

    def plot(
        self,
        orth: bool = False,
        *,
        impulse: Names = None,
        response: Names = None,
        cum: bool = False,
        alpha: Levels | None = None,
        signif: Levels | None = 0.05,
        plot_stderr: bool = True,
        **options: Unpack[LineLook],
    ) -> Figure:
        """The plot of `ImpulseResponses.plot`, whose figure can be passed as `ax`."""
        levels = (signif if alpha is None else alpha) if plot_stderr else None
        shocks = "Cholesky" if orth else "unit innovations"
        title = f"{'Cumulative' if cum else 'Impulse'} responses ({shocks})"
        refuse_others(split_options(options)[1])
        look = {"label": "Local projections", **options}
        return self._grid(orth, cum, impulse, response).plot(title, levels, look)

    @cached_property
    def _band_settings(self) -> ProjectionSettings:
        return settings_for_bands(self._design, self._settings)

    def _grid(
        self, orth: bool, cum: bool, impulse: Names = None, response: Names = None
    ) -> Grid:
        sample, horizons = self._sample, range(self.periods + 1)
        chosen = Selection.of(
            sample, horizons, sample.columns, impulse, response, self._levels
        )
        return _Projections(
            partial(self._projected, orth, cum),
            chosen,
            "Newey-West" if self._settings.cov_type == "HAC" else "lag-augmented",
            self._band_settings is self._settings,
            axes=chosen.axes,
            captions=chosen.captions,
        )

    def _projected(
        self, orth: bool, cum: bool, lighter: bool = False
    ) -> tuple[Array, Array]:
        if (key := (orth, cum, lighter)) not in self._found:
            sums = self._sample.differences * self._levels + cum
            series = self._sample.transformed[0]
            settings = self._band_settings if lighter else self._settings
            self._found[key] = project(self._design, series, settings, sums, orth)
        values, stderr = self._found[key]
        return np.array(values), np.array(stderr)


@dataclass(frozen=True, eq=False)
class _Projections(Grid):
    find: Callable[[bool], tuple[Array, Array]]  # values and errors, perhaps lighter
    chosen: Selection
    method: str
    is_centred: bool

    @property
    def point(self) -> Array:
        return self._cut(self.find(False)[0])

    def bands(self, alphas: list[float], median: bool, options: Keywords) -> Bands:
        middle, stderr = map(self._cut, self.find(not self.is_centred))
        margins = {alpha: critical_value(alpha) * stderr for alpha in alphas}
        ends = {
            alpha: (middle - half, middle + half) for alpha, half in margins.items()
        }
        notes = median_notes(self.is_centred, squared=False)
        return Bands(self.method, ends, None if self.is_centred else middle, notes)

    def _cut(self, values: Array) -> Array:
        return values[:, self.chosen.rows][:, :, self.chosen.columns]
