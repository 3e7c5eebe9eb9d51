"""A fitted VAR as analysis knows it: labelled data, an estimate, and its own draws."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._types import Array
from varx_ridge.data.design import Design, build_design
from varx_ridge.data.formula import Formula
from varx_ridge.data.layout import TREND_TERMS
from varx_ridge.data.sample import Sample
from varx_ridge.errors import CoverageWarning, ExplosiveWarning, advice, warn
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.uncertainty.base import Uncertainty
from varx_ridge.solvers.regression import weighted

# The 5% point of Dickey and Fuller's n (1 - root) is about 8, 14 and 21 with no
# deterministic term, a constant, and a trend too.
_NEAR_UNIT_ROOT, _FOR_EACH_TERM = 8.0, 6.5


@dataclass(frozen=True, eq=False)
class Fitted:
    sample: Sample
    uncertainty: Uncertainty[Estimate]
    formula: Formula | None = None
    appended: int = 0  # periods added to the sample without refitting
    original: "Fitted | None" = None  # as fitted, if `sample` is another vintage

    @property
    def estimate(self) -> Estimate:
        return self.uncertainty.estimate

    def with_estimate(self, estimate: Estimate) -> "Fitted":
        return replace(self, uncertainty=replace(self.uncertainty, estimate=estimate))

    @cached_property
    def design(self) -> Design:
        """The estimate's regression rows, and any that were appended since."""
        own = self.estimate.design
        if not self.appended and self.original is None:
            return own
        return build_design(self.sample, own.layout, own.excluded)

    @cached_property
    def history(self) -> Array:
        """The transformed series (k_ar, K) before the first regression row."""
        first = self.estimate.design.rows[0]
        rows = self.sample.transformed[0][first - self.estimate.layout.k_ar : first]
        # With a list of lags, rows that the first regression skips may be missing.
        return np.where(np.isnan(rows), self.estimate.design.y.mean(axis=0), rows)

    @cached_property
    def distance_from_unit_root(self) -> float:
        """Below 1, the data cannot tell a root from one."""
        fit = self.uncertainty.undersmoothed
        values = process.eigenvalues(fit.coefs)
        gaps = np.abs(1 - values / np.maximum(np.abs(values), 1))
        terms = len(TREND_TERMS[fit.layout.trend]) + fit.moving_mean_df
        limit = _NEAR_UNIT_ROOT + _FOR_EACH_TERM * terms
        return float(fit.effective_rows * gaps.min(initial=np.inf) / limit)

    def is_adjusted(self, asked: bool | None) -> bool:
        """Whether a test takes its small-sample form. Least squares is statsmodels'."""
        return not self.estimate.is_least_squares if asked is None else asked

    def if_stable(self, values: Array, what: str) -> Array:
        """`values`, or with a warning NaN if the process has no such limit."""
        radius = float(process.spectral_radius(self.estimate.coefs))
        if process.is_inside(radius):
            return values
        warn(
            f"The estimate has a root of {radius:.4f}, so it has no {what}: the result "
            "is NaN. Difference the series, or report finite horizons.",
            ExplosiveWarning,
        )
        return np.full_like(values, np.nan)

    def warn_near_unit_root(self, subject: str) -> None:
        if self.distance_from_unit_root < 1:
            warn(
                f"{subject} rest on the sum of all responses, which is erratic here: "
                "the sample cannot tell the largest root from one. Difference the "
                "persistent series (see "
                f"{advice('adf_precheck', for_the_command='the pre-check')}), or "
                "report finite horizons.",
                CoverageWarning,
            )

    @property
    def names(self) -> list[str]:
        return self.sample.names

    @property
    def dates(self) -> pd.Index:
        """The dates of the rows that were fitted."""
        return self.sample.calendar.index[self.estimate.design.rows]

    def residual_series(self) -> Array:
        """The residuals whose plain moments are the fit's, with NaN in the gaps."""
        estimate = self.estimate
        return estimate.with_gaps(weighted(estimate.resid, estimate.fixed_weights))

    @property
    def label_names(self) -> list[str]:
        """All that may be given a display name."""
        layout = self.estimate.layout
        seasons = [label for cycle in layout.cycles for label in cycle.labels]
        return [*self.sample.all_names, *layout.columns, *seasons]
