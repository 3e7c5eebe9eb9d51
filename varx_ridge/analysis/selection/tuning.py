"""How scores and coefficients change along lam."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._types import Array, Look, Names
from varx_ridge.data.design import Design
from varx_ridge.data.frames import locate_series
from varx_ridge.errors import listing
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.scales import standardised_params
from varx_ridge.estimation.tuning.record import Tuning
from varx_ridge.report.display import Displayed, facts
from varx_ridge.report.plots import along_lam
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCORE_NAMES = {
    "aic": "AIC",
    "bic": "BIC",
    "hqic": "HQIC",
    "ebic": "Extended BIC",
    "evidence": "-2 log evidence / (n K)",
}


class TuningCurve(Displayed):
    """The search for lam, from ``results.tuning``. Lower scores are better.

    Attributes
    ----------
    criterion : str
    lam : float
        The one chosen, or for the lasso perhaps an array with one an equation.
    edge : {None, "lower", "upper"}
        Whether the best score was at an end of the range.
    """

    def __init__(self, tuning: Tuning, lam: float | Array | pd.Series) -> None:
        self._tuning = tuning
        self.criterion, self.edge, self.lam = tuning.criterion, tuning.edge, lam

    def to_frame(self) -> pd.DataFrame:
        """The score along lam, at the tuned shape of the penalty.

        Returns
        -------
        DataFrame
            A row for each lam, with the columns lam, score, edf and chosen. edf is the
            equations' mean effective degrees of freedom: the count of coefficients,
            discounted for shrinkage.

        Examples
        --------
        >>> model.fit().tuning.to_frame().columns.tolist()
        ['lam', 'score', 'edf', 'chosen']
        """
        curve = self._tuning.curve
        chosen = np.isclose(curve.lams[:, None], np.ravel(self.lam), atol=0).any(axis=1)
        columns = {"lam": curve.lams, "score": curve.scores, "edf": curve.edf}
        return pd.DataFrame(columns).assign(chosen=chosen)

    def plot(self, **options: Unpack[Look]) -> Figure:
        """Plot the score along lam.

        Parameters
        ----------
        **options
            `ax` (axes to draw on), `figsize`, `title`, and matplotlib's keywords for
            the line, such as `color`.

        Returns
        -------
        matplotlib.figure.Figure
            One panel, with the chosen lam marked if all equations share it.

        Examples
        --------
        >>> figure = model.fit().tuning.plot()
        """
        frame = self.to_frame().set_index("lam")[["score"]]
        title = f"lam by {self.criterion}" + (
            f" (at the {self.edge} edge)" if self.edge else ""
        )
        label = _SCORE_NAMES.get(self.criterion, "Mean log squared error")
        chosen = self.lam if isinstance(self.lam, float) else None
        return along_lam({title: frame}, "", label, chosen, **options)

    def _overview(self) -> Report:
        lam = "by equation" if np.ndim(self.lam) else f"{self.lam:.6g}"
        rows = {"Criterion": self.criterion, "lam": lam, "At an edge": self.edge}
        return facts(
            "Search for the penalty", rows, "plot() and to_frame() give the curve."
        )


class CoefficientPath(Displayed):
    """Coefficients along lam, from ``model.path()``.

    Attributes
    ----------
    lams : ndarray, (L,)
    params : ndarray, (L, m, K)
    edf : ndarray, (L, K)
    scores : ndarray, (L,) or None
        The criterion's values, if one was asked for.
    penalty : Penalty
    """

    def __init__(
        self,
        design: Design,
        lams: Array,
        penalty: Penalty,
        solve: Callable[[], tuple[Array, Array]],
        scores: Array | None = None,
    ) -> None:
        self.lams, self.penalty, self.scores = lams, penalty, scores
        self._design, self._solve = design, solve

    @cached_property
    def _solved(self) -> tuple[Array, Array]:
        return self._solve()

    @property
    def params(self) -> Array:
        return self._solved[0]

    @property
    def edf(self) -> Array:
        return self._solved[1]

    def to_frame(self) -> pd.DataFrame:
        """The coefficients as a long table.

        Returns
        -------
        DataFrame
            A row for each lam, regressor and equation, with the coefficient in "value".

        Examples
        --------
        >>> model.path(10).to_frame().columns.tolist()
        ['lam', 'regressor', 'equation', 'value']
        """
        layout = self._design.layout
        index = pd.MultiIndex.from_product(
            [self.lams, layout.columns, layout.names],
            names=["lam", "regressor", "equation"],
        )
        return index.to_frame(index=False).assign(value=self.params.ravel())

    def plot(
        self,
        equations: Names = None,
        *,
        standardize: bool = True,
        lam: float | None = None,
        **options: Unpack[Look],
    ) -> Figure:
        """Plot each coefficient against lam, without the deterministic terms.

        Parameters
        ----------
        equations : name or list of names, optional
            The equations to show. The default is all.
        standardize : bool, default True
            Put regressors and responses in standard deviations.
        lam : float, optional
            A value to mark with a vertical line.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names), and matplotlib's keywords for the lines.

        Returns
        -------
        matplotlib.figure.Figure
            The trace plot, with a panel for each equation.

        Examples
        --------
        >>> figure = model.path(20).plot("infl")
        """
        design, layout = self._design, self._design.layout
        params, shown = self.params, slice(layout.n_deterministic, None)
        if standardize:
            params = standardised_params(design, params)
        captions = pd.Index(layout.captions[shown], dtype=object)
        frames = {
            layout.names[i]: pd.DataFrame(params[:, shown, i], self.lams, captions)
            for i in locate_series(equations, layout.names, "equations")
        }
        label = "Standardised coefficient" if standardize else "Coefficient"
        return along_lam(frames, "Coefficient paths", label, lam, **options)

    def _overview(self) -> Report:
        lams = f"{len(self.lams)} values, {min(self.lams):.4g} to {max(self.lams):.4g}"
        rows = {
            "Series": listing(self._design.layout.names),
            "lam": lams,
            "Penalty": self.penalty,
        }
        return facts(
            "Coefficient path", rows, "plot() and to_frame() give the coefficients."
        )

    def _label_names(self) -> list[str]:
        return [
            *self._design.layout.names,
            *self._design.layout.exog_names,
            *self._design.layout.columns,
        ]
