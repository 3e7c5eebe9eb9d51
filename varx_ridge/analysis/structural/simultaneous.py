"""The estimates of a short-run model A u = B e, their errors, and its test."""

from typing import Generic

import numpy as np
import pandas as pd

from varx_ridge._checks import significance_level
from varx_ridge._notes import Code, Note
from varx_ridge._types import Array, FrameT
from varx_ridge.analysis.cautions import MAX_MEAN_SHIFT, mean_shift
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.hypothesis import HypothesisTest, verdict
from varx_ridge.analysis.labels import Labels
from varx_ridge.analysis.statistics import critical_value, normal_pvalues
from varx_ridge.analysis.structural.cautions import estimate_notes
from varx_ridge.analysis.structural.schemes.short_run import ShortRun, entry_labels
from varx_ridge.errors import CoverageWarning, InputError, warn
from varx_ridge.inference.draws import cholesky
from varx_ridge.inference.identification.short_run import ShortRunImpact
from varx_ridge.report.display import Displayed
from varx_ridge.report.tables import Report, frame_tables, interval_headings


class ShortRunResults(Displayed, Generic[FrameT]):
    """A and B in A u = B e, from ``results.short_run``.

    Standard errors come from the expected information of a Gaussian likelihood.

    Attributes
    ----------
    identification : ShortRun
        The scheme, to hand to ``irf`` or ``fevd``.
    """

    def __init__(self, fitted: Fitted, scheme: ShortRun, adjusted: bool | None) -> None:
        self.identification, self._fitted = scheme, fitted
        self._shocks = scheme.bind(fitted)
        assert isinstance(self._shocks.impact, ShortRunImpact)
        self._solution = self._shocks.impact
        self._pattern, values = self._solution.pattern, self._solution.values[None]
        self._is_adjusted = fitted.is_adjusted(adjusted)
        estimate = fitted.estimate
        self._rows = float(
            estimate.residual_rows.mean() if self._is_adjusted else estimate.nobs
        )
        self._values = self._pattern.matrices(values)[:, 0]
        self._values[1] = self._values[1] * self._solution.signs + 0.0
        self._stderr = np.zeros_like(self._values)
        information = self._rows * self._pattern.information(values)[0]
        size = np.sqrt(information.diagonal())
        inverse = np.linalg.inv(information / size / size[:, None])
        self._stderr[self._pattern.free] = np.sqrt(inverse.diagonal()) / size
        self._spare = int(self._shocks.facts["overidentifying_restrictions"])

    @property
    def A(self) -> FrameT:  # noqa: N802
        """A, (K, K)."""
        return self._labelled(self._values[0], by_shock=False)

    @property
    def B(self) -> FrameT:  # noqa: N802
        """B, (K, shocks)."""
        return self._labelled(self._values[1])

    @property
    def A_stderr(self) -> FrameT:  # noqa: N802
        """The standard errors of A: zero where it is fixed."""
        return self._labelled(self._stderr[0], by_shock=False)

    @property
    def B_stderr(self) -> FrameT:  # noqa: N802
        """The standard errors of B: zero where it is fixed."""
        return self._labelled(self._stderr[1])

    @property
    def impact(self) -> FrameT:
        """The shocks' effects on impact: the inverse of A, times B."""
        return self._labelled(self._pattern.solved(*self._values))

    @property
    def llf(self) -> float:
        """The Gaussian log likelihood at `sigma_u`, as Stata's svar with dfk has it."""
        estimate = self._fitted.estimate
        misfit = self._misfit(estimate.sigma)
        fixed = len(estimate.sigma) * (np.log(2 * np.pi) + 1)
        log_det = np.linalg.slogdet(estimate.sigma)[1]
        return float(-estimate.nobs / 2 * (fixed + log_det + misfit))

    def test_overidentification(self, signif: float = 0.05) -> HypothesisTest:
        """The likelihood-ratio test of the restrictions beyond those that identify.

        A model that is just identified has none, and is refused.

        Parameters
        ----------
        signif : float, default 0.05
            The significance level, for the critical value and the conclusion.

        Returns
        -------
        HypothesisTest
            The statistic, critical value, p-value and conclusion.

        Examples
        --------
        >>> svar = res.short_run(A=[[1, 0, 0], [0, 1, 0], ["E", "E", 1]])
        >>> svar.test_overidentification().df
        1
        """
        if not self._spare:
            raise InputError(
                "The model is just identified, so there is nothing to test."
            )
        test = self._test(signif)
        if self._caution:
            warn(self._caution, CoverageWarning)
        return test

    def to_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The free entries of A and B, with their errors, tests and intervals.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            A row for each free entry, with the columns value, stderr, z, pvalue, lower
            and upper.

        Examples
        --------
        >>> svar = res.short_run(A=[[1, 0, 0], [0, 1, 0], ["E", "E", 1]])
        >>> svar.to_frame().index[:2].tolist()
        ['A[tbilrate, infl]', 'A[tbilrate, unemp]']
        """
        values, stderr = (x[self._pattern.free] for x in (self._values, self._stderr))
        margin = critical_value(significance_level(alpha)) * stderr
        columns = {
            "value": values,
            "stderr": stderr,
            "z": values / stderr,
            "pvalue": normal_pvalues(values / stderr),
            "lower": values - margin,
            "upper": values + margin,
        }
        labels = entry_labels(self._pattern, self._fitted.names, self._shocks.names)
        return pd.DataFrame(columns, pd.Index(labels, name="entry"))

    def summary(self, alpha: float = 0.05) -> Report:
        """The free entries, the impact matrix, and any test of over-identification.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> svar = res.short_run(A=[[1, 0, 0], [0, 1, 0], ["E", "E", 1]])
        >>> svar.summary().tables[0].title
        'Short-run restrictions: A u = B e'
        """
        headings = ["coef", "std err", "z", "P>|z|", *interval_headings(alpha)]
        entries = self.to_frame(alpha).set_axis(headings, axis=1).rename_axis(None)
        entries["P>|z|"] = entries["P>|z|"].map("{:.3f}".format)
        impact = pd.DataFrame(
            np.asarray(self.impact), self._fitted.names, self._shocks.names
        )
        tables = [
            *frame_tables(entries, "Short-run restrictions: A u = B e", errors=1),
            *frame_tables(impact, "Impact of a shock of one standard deviation"),
        ]
        notes = [f"Log likelihood: {self.llf:.3f}.", *estimate_notes(self._fitted)]
        if self._spare:
            tables.append(self._test(0.05).summary())
        else:
            notes.append(
                "The model is just identified, so its restrictions have no test."
            )
        return Report(tables, notes + [self._caution] * bool(self._caution))

    def _overview(self) -> Report:
        return self.summary()

    @property
    def _caution(self) -> str:
        if self._fitted.estimate.sigma_shrinkage:
            return Note(
                "A and B rest on shrunken correlations, and their intervals ignore "
                "that bias.",
                Code(" For errors and tests, leave shrink_sigma out."),
            )
        left = float(self._fitted.estimate.residual_rows.mean())
        if mean_shift(self._rows / left, max(self._spare, 2)) <= MAX_MEAN_SHIFT:
            return ""
        return Note(
            f"Errors and tests count {self._rows:.0f} observations where the fit "
            f"leaves {left:.0f}, and overstate significance.",
            Code(" adjusted=True allows for that."),
        )

    def _test(self, signif: float) -> HypothesisTest:
        fit = self._fitted.uncertainty.undersmoothed.with_fixed_weights
        rows = float(fit.nobs)
        if self._is_adjusted:  # Bartlett's factor for a test of independence
            rows = float(fit.residual_rows.mean()) - (2 * fit.layout.neqs + 5) / 6
        found = verdict(rows * self._misfit(fit.sample_sigma), self._spare, signif)
        title = "Likelihood-ratio test of over-identification"
        return HypothesisTest(
            *found, "LR", title, "H_0: the restrictions on A and B hold"
        )

    def _misfit(self, sigma: Array) -> float:
        factor = cholesky(sigma[None])
        best = self._pattern.solve(self._solution.values[None], factor)
        return max(float(self._pattern.misfit(best, factor)[0]), 0.0)

    def _labelled(self, values: Array, by_shock: bool = True) -> FrameT:
        sample = self._fitted.sample
        columns = self._shocks.labels(sample) if by_shock else None
        return Labels[FrameT, object](sample).frame(values, None, columns)
