"""Responses estimated by local projections."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge._checks import Array, fraction, require_memory
from varx_ridge.analysis.bands import (
    Bands,
    critical_value,
    long_frame,
    significance_levels,
)
from varx_ridge.analysis.cautions import median_notes
from varx_ridge.analysis.fitted import locate_series
from varx_ridge.analysis.grids import response_axes, take_plot_options, with_units
from varx_ridge.data.design import Design
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError, listing
from varx_ridge.inference.projections import (
    ProjectionSettings,
    project,
    settings_for_bands,
)
from varx_ridge.inference.quantiles import Ends
from varx_ridge.report.band_plots import response_grid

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
        self._sample, self._design, self._settings, self._levels = (
            sample,
            design,
            settings,
            levels,
        )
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
        values, stderr = self._projected(orth, cum, not self._is_centred)
        margin = critical_value(fraction(alpha, "alpha")) * stderr
        return values - margin, values + margin

    def to_frame(
        self,
        orth: bool = False,
        *,
        cum: bool = False,
        alpha: Any = 0.05,
        impulse: Any = None,
        response: Any = None,
    ) -> pd.DataFrame:
        """The frame of `ImpulseResponses.to_frame`."""
        rows = locate_series(response, self._sample.columns, "response")
        columns = locate_series(impulse, self._sample.columns, "impulse")

        def chosen(values: Array) -> Array:
            return values[:, rows][:, :, columns]

        bands = None
        if alpha is not None:
            ends = {
                each: self.conf_int(each, orth=orth, cum=cum)
                for each in significance_levels(alpha)
            }
            is_hac = self._settings.cov_type == "HAC"
            middle = None if self._is_centred else self._projected(orth, cum, True)[0]
            bands = Bands("Newey-West" if is_hac else "lag-augmented", ends, middle)
            bands = bands.mapped(chosen)
        axes = response_axes(
            range(self.periods + 1), self.names, rows, self.names, columns
        )
        frame = long_frame(axes, chosen(self._projected(orth, cum)[0]), bands)
        if "median" in frame:
            frame.attrs["notes"] = median_notes(is_centred=False, squared=False)
        return with_units(frame, self._sample.captions(self._levels))

    def plot(
        self,
        orth: bool = False,
        *,
        impulse: Any = None,
        response: Any = None,
        cum: bool = False,
        alpha: Any = None,
        signif: Any = 0.05,
        plot_stderr: bool = True,
        **options: Any,
    ) -> Figure:
        """The plot of `ImpulseResponses.plot`, whose figure can be passed as `ax`."""
        look: dict[str, Any] = {"label": "Local projections"} | take_plot_options(
            options
        )
        if options:
            raise InputError(f"plot does not take {listing(options)}.")
        levels = (signif if alpha is None else alpha) if plot_stderr else None
        frame = self.to_frame(
            orth, cum=cum, alpha=levels, impulse=impulse, response=response
        )
        shocks = "Cholesky" if orth else "unit innovations"
        title = f"{'Cumulative' if cum else 'Impulse'} responses ({shocks})"
        return response_grid(
            frame, title, captions=self._sample.captions(self._levels), **look
        )

    @cached_property
    def _band_settings(self) -> ProjectionSettings:
        return settings_for_bands(self._design, self._settings)

    @property
    def _is_centred(self) -> bool:
        return self._band_settings is self._settings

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
