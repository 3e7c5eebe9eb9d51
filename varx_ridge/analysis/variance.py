"""The decomposition of forecast error variances."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._checks import Array, Indices, integer
from varx_ridge.analysis.bands import Quantity
from varx_ridge.analysis.cautions import estimate_notes
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.grids import (
    largest_columns,
    plot_quantity,
    response_axes,
    take_plot_options,
    with_units,
)
from varx_ridge.analysis.identification import Shocks, standardised
from varx_ridge.inference.delta import accumulate
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.quantiles import Ends
from varx_ridge.report.plots import stacked_bars
from varx_ridge.report.tables import Report, frame_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class VarianceDecomposition:
    """Each shock's share of the forecast error variances, from ``results.fevd``.

    Horizons run from 1 to `periods`. Shares add up to one where the shocks are
    orthogonal and as many as the series.

    Attributes
    ----------
    decomp : ndarray, (response, periods, shock)
    periods : int
    names, shock_names : list of str
    """

    def __init__(
        self, fitted: Fitted, periods: int, shocks: Shocks, levels: bool
    ) -> None:
        self.periods = integer(periods, "periods", 1)
        self.names, self.shock_names = list(fitted.names), list(shocks.names)
        self._fitted, self._levels = fitted, levels
        self._shocks = standardised(shocks, fitted)
        self._decomp = self._quantity().point.swapaxes(0, 1)

    @property
    def decomp(self) -> Array:
        return self._decomp.copy()

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        impulse: Any = None,
        response: Any = None,
        **options: Any,
    ) -> Ends:
        """Lower and upper ends like `decomp`; see `ImpulseResponses.conf_int`."""
        lower, upper = self._quantity(impulse, response).conf_int(alpha, **options)
        return lower.swapaxes(0, 1), upper.swapaxes(0, 1)

    def to_frame(
        self,
        *,
        alpha: Any = 0.05,
        impulse: Any = None,
        response: Any = None,
        **options: Any,
    ) -> pd.DataFrame:
        """A row for each horizon, response and impulse; `alpha=None` omits bands."""
        frame = self._quantity(impulse, response).frame(alpha, **options)
        return with_units(frame, self._fitted.sample.captions(self._levels))

    def summary(self, response: Any = None) -> Report:
        """A table of shares for each series, or for the chosen ones."""
        tables = [
            table
            for caption, frame in self._frames(None, response).items()
            for table in frame_tables(frame, f"FEVD for {caption}", decimals=4)
        ]
        return Report(
            tables,
            [f"Shocks: {self._shocks.description}.", *estimate_notes(self._fitted)],
        )

    def plot(
        self,
        periods: int | None = None,
        figsize: tuple[float, float] | None = None,
        *,
        impulse: Any = None,
        response: Any = None,
        alpha: Any = None,
        **options: Any,
    ) -> Figure:
        """Stacked shares for each series or, given `alpha`, each share with its bands.

        `options` are `ax` and styling; with `alpha`, those of `ImpulseResponses.plot`.
        """
        if periods is not None and periods != self.periods:
            other = VarianceDecomposition(
                self._fitted, periods, self._shocks, self._levels
            )
            return other.plot(
                None,
                figsize,
                impulse=impulse,
                response=response,
                alpha=alpha,
                **options,
            )
        title = f"Forecast error variance decomposition ({self._shocks.description})"
        if alpha is None and "method" not in options:
            frames = largest_columns(self._frames(impulse, response))
            return stacked_bars(
                frames, title, estimate_notes(self._fitted), figsize=figsize, **options
            )
        look = take_plot_options(options) | {"figsize": figsize}
        captions = self._fitted.sample.captions(self._levels)
        quantity = self._quantity(impulse, response)
        return plot_quantity(
            quantity, title, 0.05 if alpha is None else alpha, captions, look, options
        )

    def _frames(self, impulse: Any, response: Any) -> dict[str, pd.DataFrame]:
        captions = list(self._fitted.sample.captions(self._levels).values())
        horizons = pd.RangeIndex(1, self.periods + 1, name="horizon")
        columns = self._shocks.locate(impulse, self._fitted)
        return {
            captions[row]: pd.DataFrame(
                self._decomp[row], horizons, self.shock_names
            ).iloc[:, columns]
            for row in self._fitted.locate(response, "response")
        }

    def _quantity(self, impulse: Any = None, response: Any = None) -> Quantity:
        fitted, shocks = self._fitted, self._shocks
        columns, rows = (
            shocks.locate(impulse, fitted),
            fitted.locate(response, "response"),
        )
        sums = fitted.sample.differences * self._levels
        return Quantity(
            fitted,
            partial(variance_shares, shocks, self.periods, columns, rows, sums),
            response_axes(
                range(1, self.periods + 1), self.names, rows, shocks.names, columns
            ),
            self.periods - 1,
            shocks.smooth,
            limits=(0, 1),
            ordering=shocks.ordering,
            squared=True,
        )


def variance_shares(
    shocks: Shocks,
    periods: int,
    columns: list[int],
    rows: list[int],
    sums: Indices,
    draws: Draws,
    rng: np.random.Generator | None,
) -> Array:
    """Shares (R, periods, rows, columns)."""
    phi = accumulate(process.responses(draws.coefs, periods - 1), sums)[:, :, rows]
    flat = phi.reshape(len(phi), -1, phi.shape[-1])
    total = np.einsum("rnk,rnk->rn", flat @ draws.sigma, flat).reshape(
        *phi.shape[:3], 1
    )
    theta = (flat @ shocks.impact(draws, rng)[:, :, columns]).reshape(
        *phi.shape[:3], -1
    )
    return np.asarray((theta**2).cumsum(axis=1) / total.cumsum(axis=1))
