"""An estimate together with its labels: what every analysis starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from varx_ridge._checks import Array, locate
from varx_ridge.data.design import Design, build_design
from varx_ridge.data.formula import Formula
from varx_ridge.data.frames import series_name
from varx_ridge.data.sample import Sample
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.bias_aware import (
    BiasAwareSampler,
    evidence_fit,
    reference_fit,
)
from varx_ridge.inference.bootstrap import Bootstrap
from varx_ridge.inference.covariance import BiasAware, Covariance, build_covariance


@dataclass(frozen=True, eq=False)
class Fitted:
    sample: Sample
    estimate: Estimate
    cov_type: str = "sandwich"
    cov_kwds: Mapping[str, Any] = field(default_factory=dict)
    formula: Formula | None = None
    appended: int = 0  # periods added to the sample without refitting

    @cached_property
    def design(self) -> Design:
        """The estimate's regression rows, and any that were appended since."""
        own = self.estimate.design
        if not self.appended:
            return own
        return build_design(self.sample, own.layout, own.excluded)

    @cached_property
    def covariance(self) -> Covariance:
        return build_covariance(self.estimate, self.cov_type, self.cov_kwds)

    @cached_property
    def tuned(self) -> Estimate:
        """The evidence-tuned ridge fit, which says how large coefficients are."""
        return (
            evidence_fit(self.estimate) if self.estimate.is_penalised else self.estimate
        )

    @cached_property
    def reference(self) -> Estimate:
        """The lightly penalised fit on which bands and tests rest."""
        return reference_fit(self.estimate, self.tuned)

    @cached_property
    def sampler(self) -> BiasAwareSampler:
        return BiasAwareSampler(self.reference, self.estimate.sigma_shrinkage)

    @cached_property
    def forecast_covariance(self) -> Covariance:
        if self.estimate.shrinkage is not None:
            return BiasAware(self.estimate)
        return BiasAware(
            replace(self.tuned, sigma_shrinkage=self.estimate.sigma_shrinkage)
        )

    def bootstrap(
        self, scheme: str, block_length: int | None = None, burn: int = 0
    ) -> Bootstrap:
        first = self.estimate.design.rows[0]
        history = self.sample.transformed[0][first - self.estimate.layout.k_ar : first]
        # With a list of lags, rows that the first regression skips may be missing.
        history = np.where(
            np.isnan(history), self.estimate.design.y.mean(axis=0), history
        )
        return Bootstrap(self.estimate, history, scheme, block_length, burn)

    @property
    def names(self) -> list[str]:
        return self.sample.names

    @property
    def dates(self) -> pd.Index:
        """The dates of the rows that were fitted."""
        return self.sample.calendar.index[self.estimate.design.rows]

    def locate(self, wanted: Any, name: str) -> list[int]:
        """Series by label, by name or by position."""
        return locate_series(wanted, self.sample.columns, name)

    def with_gaps(self, values: Array) -> Array:
        """Regression rows (n, ...) on consecutive periods, with NaN in the gaps."""
        design = self.estimate.design
        counted = self.estimate.unit_weights > 0
        rows = design.rows - design.rows[0]
        spread = np.full((rows[-1] + 1, *values.shape[1:]), np.nan)
        spread[rows[counted]] = values[counted]
        return spread


def locate_series(wanted: Any, labels: Any, name: str) -> list[int]:
    names = [series_name(label) for label in labels]
    keys = wanted if isinstance(wanted, list) else [wanted]
    if all(isinstance(key, str) for key in keys):
        return locate(wanted, names, name)
    return locate(wanted, list(labels), name)
