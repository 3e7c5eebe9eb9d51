"""Results: what follows from coefficients and their standard errors."""

from typing import Any

import numpy as np
import pandas as pd

from varx_ridge._checks import Array, fraction
from varx_ridge.analysis.bands import critical_value
from varx_ridge.analysis.statistics import normal_pvalues, z_ratios
from varx_ridge.models.labelling import Labelling


class CoefficientErrors(Labelling):
    @property
    def bse(self) -> Any:
        """Standard errors (m, K)."""
        return self._like_params(self._estimates()[1])

    stderr = bse

    @property
    def tvalues(self) -> Any:
        """z-ratios (m, K); NaN for coefficients that are fixed at zero."""
        return self._like_params(z_ratios(*self._estimates()))

    @property
    def pvalues(self) -> Any:
        """Two-sided p-values (m, K) from the normal distribution."""
        return self._like_params(normal_pvalues(np.asarray(self.tvalues)))

    def conf_int(self, alpha: float = 0.05) -> Any:
        """Intervals (m K, 2) by regressor and equation, equations running fastest."""
        params, stderr = self._estimates()
        margin = critical_value(fraction(alpha, "alpha")) * stderr
        ends = np.column_stack([(params - margin).ravel(), (params + margin).ravel()])
        return self._label(ends, self._coefficient_index(), ["lower", "upper"])

    def _estimates(self) -> tuple[Array, Array]:
        """The coefficients and their standard errors."""
        raise NotImplementedError

    def _coefficient_index(self) -> pd.MultiIndex:
        labels = self._fitted.sample.columns.to_flat_index()
        return pd.MultiIndex.from_product([self._layout.columns, labels])
