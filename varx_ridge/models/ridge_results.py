"""Results of a ridge fit: standard errors, tests on coefficients, the summary."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varx_ridge._checks import Array, choice, fraction
from varx_ridge.analysis.bands import critical_value
from varx_ridge.analysis.fitted import locate_series
from varx_ridge.analysis.hypotheses import CausalityTest, HypothesisTest, verdict
from varx_ridge.analysis.statistics import normal_pvalues, z_ratios
from varx_ridge.analysis.summary import build_summary, z_table
from varx_ridge.errors import InputError
from varx_ridge.estimation.ridge import naming_collinear
from varx_ridge.inference.covariance import build_covariance
from varx_ridge.inference.hypothesis_tests import wald_zero, with_free
from varx_ridge.models.results import VARXResults
from varx_ridge.report.tables import Report

_CAUTIONS = {
    "bias-aware": "Standard errors include the bias that the penalty's prior leads one to "
    "expect. They hold on average over coefficients, not for each one.",
    "ols": "Standard errors are those of least squares, and ignore the bias of shrinkage.",
}
_SHRINKAGE_CAUTION = (
    "Under shrinkage z, p and F test the shrunken coefficients, not the true ones, and "
    'overstate significance. cov_type="bias-aware" allows for the bias.'
)


class RidgeVARXResults(VARXResults):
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
    def bse(self) -> Any:
        """Standard errors (m, K)."""
        return self._like_params(self._stderr)

    stderr = bse

    @property
    def tvalues(self) -> Any:
        """z-ratios (m, K); NaN for coefficients that are fixed at zero."""
        return self._like_params(z_ratios(self._estimate.params, self._stderr))

    @property
    def pvalues(self) -> Any:
        """Two-sided p-values (m, K) from the normal distribution."""
        return self._like_params(normal_pvalues(np.asarray(self.tvalues)))

    @property
    def fvalue(self) -> Any:
        """Each equation's F statistic (K,) against a constant alone."""
        return self._statistic("fvalue")

    def conf_int(self, alpha: float = 0.05) -> Any:
        """Intervals (m K, 2), in the order of `cov_params`."""
        return self._intervals(self._estimate.params, self._stderr, alpha)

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

    def test_causality(
        self,
        caused: Any,
        causing: Any = None,
        kind: str = "f",
        signif: float = 0.05,
        *,
        method: str = "refit",
    ) -> HypothesisTest:
        """Test that some series do not Granger-cause others.

        Parameters
        ----------
        caused : name or list of names
        causing : name or list of names, optional
            By default all other endogenous series. Exog may be named too.
        kind : {"f", "wald"}
        signif : float
        method : {"refit", "shrunken"}
            "refit" frees the tested coefficients and penalises the others lightly,
            so that the test holds its level. "shrunken" tests `params` against
            `cov_params` as they are, and does not. At lam=0 the two agree.
        """
        fitted, sample = self._fitted, self._fitted.sample
        equations = fitted.locate(caused, "caused")
        labels = [*sample.columns, *sample.exog_columns]
        sources = (
            self._others(equations)
            if causing is None
            else locate_series(causing, labels, "causing")
        )
        columns = np.flatnonzero(np.isin(self._layout.series, sources))
        if not len(columns):
            raise InputError(
                "Granger causality cannot be tested in a model without lags."
            )
        covariance = fitted.covariance
        refit = (
            choice(method, "method", ("refit", "shrunken")) == "refit"
            and self._estimate.is_penalised
        )
        if refit:
            with naming_collinear(self._estimate.design):
                freed = with_free(fitted.reference, columns, equations)
            cov_type = (
                "bias-aware" if fitted.cov_type == "sandwich" else fitted.cov_type
            )
            covariance = build_covariance(freed, cov_type, fitted.cov_kwds)
        statistic, count = wald_zero(covariance, columns, equations)
        df: Any = count
        if choice(str(kind).lower(), "kind", ("f", "wald")) == "f":
            residual = (covariance.estimate.nobs - covariance.estimate.edf).sum()
            statistic, df = (
                statistic / count,
                (count, int(residual) if residual.is_integer() else float(residual)),
            )
        test = CausalityTest(
            self._named(sources),
            self._named(equations),
            *verdict(statistic, df, signif),
            method=kind,
        )
        test.note = (
            "From a refit that leaves the tested coefficients unpenalised." * refit
        )
        return test

    def summary(self, alpha: float = 0.05, *, equations: Any = None) -> Report:
        """The regression tables, as a statsmodels ``Summary``.

        It prints, shows in Jupyter, and has `as_latex`, `as_html` and `as_csv`. With
        over ten series it lists each equation's fit, unless `equations` are chosen.
        """
        fitted = self._fitted
        table = partial(
            z_table,
            fitted,
            self._estimate.params,
            self._stderr,
            fraction(alpha, "alpha"),
        )
        notes = [
            _CAUTIONS.get(self.cov_type, _SHRINKAGE_CAUTION)
        ] * self._estimate.is_penalised
        return build_summary(
            fitted, "Ridge VARX Results", self.cov_type, table, equations, notes
        )

    @property
    def _stderr(self) -> Array:
        return np.sqrt(self._fitted.covariance.variances)

    def _coefficient_index(self) -> pd.MultiIndex:
        labels = self._fitted.sample.columns
        return pd.MultiIndex.from_product(
            [self._layout.columns, labels.to_flat_index()]
        )

    def _intervals(self, params: Array, stderr: Array, alpha: float) -> Any:
        margin = critical_value(fraction(alpha, "alpha")) * stderr
        ends = np.column_stack([(params - margin).ravel(), (params + margin).ravel()])
        return self._label(ends, self._coefficient_index(), ["lower", "upper"])
