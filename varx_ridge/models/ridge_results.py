"""Results of a ridge fit: standard errors, tests on coefficients, the summary."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from varx_ridge._checks import Array, fraction
from varx_ridge.analysis.cautions import coefficient_notes
from varx_ridge.analysis.summary import build_summary, z_table
from varx_ridge.models.results import VARXResults
from varx_ridge.models.results_errors import CoefficientErrors
from varx_ridge.report.tables import Report


class RidgeVARXResults(VARXResults, CoefficientErrors):
    """The results of `RidgeVARX.fit`.

    Names shared with statsmodels' ``VARResults`` keep their meaning and layout.
    Members are pandas objects if the data were, except those that statsmodels
    gives as arrays.
    """

    @property
    def cov_type(self) -> str:
        """The kind of covariance behind `bse`."""
        return self._fitted.cov_type

    @property
    def fvalue(self) -> Any:
        """Each equation's F statistic (K,) against a constant alone."""
        return self._statistic("fvalue")

    def cov_params(self, equation: Any = None) -> Any:
        """The covariance (m K, m K) with equations running fastest, or one's (m, m)."""
        covariance, columns = self._fitted.covariance, self._layout.columns
        if equation is not None:
            block = covariance.joint(self._fitted.locate([equation], "equation"))[
                0, :, 0
            ]
            return self._label(block, columns, columns)
        joint = covariance.joint(range(self.neqs)).transpose(1, 0, 3, 2)
        index = self._coefficient_index()
        return self._label(joint.reshape(len(index), -1), index, index)

    def summary(self, alpha: float = 0.05, *, equations: Any = None) -> Report:
        """The regression tables, as a statsmodels ``Summary``.

        It prints, shows in Jupyter, and has `as_latex`, `as_html` and `as_csv`. With
        over ten series it lists each equation's fit, unless `equations` are chosen.
        """
        fitted = self._fitted
        table = partial(
            z_table,
            fitted,
            *self._estimates(),
            fraction(alpha, "alpha"),
        )
        notes = coefficient_notes(fitted)
        return build_summary(
            fitted,
            "Ridge VARX Results",
            self.cov_type,
            table,
            equations,
            notes,
            self._options,
        )

    def _estimates(self) -> tuple[Array, Array]:
        return self._estimate.params, np.sqrt(self._fitted.covariance.variances)
