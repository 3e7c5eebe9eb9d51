"""Results of a ridge fit: standard errors, tests on coefficients, the summary."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np

from varx_ridge._checks import fraction
from varx_ridge._types import Array, CovType, FrameT, Names, SeriesT
from varx_ridge.analysis.cautions import coefficient_notes, table_caution
from varx_ridge.analysis.summary.compact import Coefficients
from varx_ridge.analysis.summary.regression import build_summary, z_table
from varx_ridge.models.results.base import VARXResults
from varx_ridge.models.results.errors import CoefficientErrors
from varx_ridge.models.results.tables import Tabulated
from varx_ridge.report.tables import Report

if TYPE_CHECKING:
    from varx_ridge.models.ridge import RidgeVARX


class RidgeVARXResults(
    VARXResults[FrameT, SeriesT], CoefficientErrors[FrameT], Tabulated
):
    """The results of `RidgeVARX.fit`.

    Names shared with statsmodels' ``VARResults`` keep their meaning and layout.
    Members are pandas objects if the data were, except those that statsmodels
    gives as arrays.
    """

    model: RidgeVARX[FrameT, SeriesT]

    @property
    def lam(self) -> float:
        """The strength of the penalty. It means nothing without `penalty`."""
        return cast(float, super().lam)

    @property
    def cov_type(self) -> CovType:
        """The kind of covariance behind `bse`."""
        return self._fitted.uncertainty.cov_type

    @property
    def fvalue(self) -> SeriesT:
        """Each equation's F statistic (K,) against a constant alone."""
        return self._statistic("fvalue")

    @property
    def stderr_dt(self) -> Array:
        """The rows of `bse` for deterministic terms and exog."""
        return np.asarray(self.bse)[: self.k_exog]

    @property
    def stderr_endog_lagged(self) -> Array:
        """The rows of `bse` for the lags of endog."""
        return np.asarray(self.bse)[self.k_exog :]

    @property
    def tvalues_dt(self) -> Array:
        """The rows of `tvalues` for deterministic terms and exog."""
        return np.asarray(self.tvalues)[: self.k_exog]

    @property
    def tvalues_endog_lagged(self) -> Array:
        """The rows of `tvalues` for the lags of endog."""
        return np.asarray(self.tvalues)[self.k_exog :]

    @property
    def pvalues_dt(self) -> Array:
        """The rows of `pvalues` for deterministic terms and exog."""
        return np.asarray(self.pvalues)[: self.k_exog]

    @property
    def pvalues_endog_lagged(self) -> Array:
        """The rows of `pvalues` for the lags of endog."""
        return np.asarray(self.pvalues)[self.k_exog :]

    def cov_params(self, equation: Hashable = None) -> FrameT:
        """The covariance of the coefficients, under the fit's `cov_type`.

        Parameters
        ----------
        equation : str or int, optional
            Give only this equation's block. The default is all equations jointly.

        Returns
        -------
        DataFrame or ndarray, (m K, m K) or (m, m)
            Indexed by regressor and equation, with equations running fastest; for one
            equation, by regressor.

        Examples
        --------
        >>> res.cov_params().shape, res.cov_params("infl").shape
        ((21, 21), (7, 7))
        """
        covariance, columns = (
            self._fitted.uncertainty.covariance(),
            self._layout.columns,
        )
        if equation is not None:
            chosen = self._fitted.sample.locate([equation], "equation")
            return self._labels.frame(
                covariance.joint(chosen)[0, :, 0], columns, columns
            )
        joint = covariance.joint(range(self.neqs)).transpose(1, 0, 3, 2)
        index = self._coefficient_index()
        return self._labels.frame(joint.reshape(len(index), -1), index, index)

    def summary(self, alpha: float = 0.05, *, equations: Names = None) -> Report:
        """The regression tables, as a statsmodels ``Summary``.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.
        equations : name or list of names, optional
            The equations to show. The default is all or, with over ten series, only
            each equation's measures of fit.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`, `as_latex`, `as_html` and
            `as_csv`.

        Examples
        --------
        >>> report = res.summary(equations="infl")
        >>> report.tables[0].title
        'Ridge VARX Results'
        """
        fitted, shaping = self._fitted, self._options.shaping
        table = partial(z_table, fitted, *self._estimates(), fraction(alpha, "alpha"))
        heading = ("Ridge VARX Results", self.cov_type)
        notes = coefficient_notes(fitted)
        return build_summary(fitted, *heading, table, equations, notes, shaping)

    @property
    def coefficients(self) -> Coefficients:
        caution = table_caution(self._fitted)
        return Coefficients(self._fitted, *self._estimates(), self.cov_type, caution)

    def _estimates(self) -> tuple[Array, Array]:
        return self._estimate.params, np.sqrt(
            self._fitted.uncertainty.covariance().variances
        )
