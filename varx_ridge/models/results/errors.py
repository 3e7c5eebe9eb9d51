"""What follows from coefficients and their standard errors."""

from typing import Generic

import numpy as np
import pandas as pd

from varx_ridge._checks import significance_level
from varx_ridge._types import Array, FrameT
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.labels import Labels
from varx_ridge.analysis.statistics import critical_value, normal_pvalues, z_ratios


class CoefficientErrors(Generic[FrameT]):
    """Shared by ridge results and the debiased lasso, which give `_estimates`."""

    _fitted: Fitted

    @property
    def bse(self) -> FrameT:
        """Standard errors (m, K)."""
        return self._frame(self._estimates()[1])

    stderr = bse

    @property
    def tvalues(self) -> FrameT:
        """z-ratios (m, K); NaN for coefficients that are fixed at zero."""
        return self._frame(z_ratios(*self._estimates()))

    @property
    def pvalues(self) -> FrameT:
        """Two-sided p-values (m, K) from the normal distribution."""
        return self._frame(normal_pvalues(np.asarray(self.tvalues)))

    def conf_int(self, alpha: float = 0.05) -> FrameT:
        """Confidence intervals for the coefficients, from the normal distribution.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.

        Returns
        -------
        DataFrame or ndarray, (m K, 2)
            The columns lower and upper, indexed by regressor and equation, with
            equations running fastest.

        Examples
        --------
        >>> res.conf_int().loc[("L1.infl", "infl")].round(1).tolist()
        [0.2, 0.5]
        """
        params, stderr = self._estimates()
        margin = critical_value(significance_level(alpha)) * stderr
        ends = np.column_stack([(params - margin).ravel(), (params + margin).ravel()])
        return self._frame(ends, self._coefficient_index(), ["lower", "upper"])

    def _estimates(self) -> tuple[Array, Array]:
        """The coefficients and their standard errors."""
        raise NotImplementedError

    def _coefficient_index(self) -> pd.MultiIndex:
        labels = self._fitted.sample.columns.to_flat_index()
        return pd.MultiIndex.from_product(
            [self._fitted.estimate.layout.columns, labels]
        )

    def _frame(
        self,
        values: Array,
        index: pd.Index | None = None,
        columns: pd.Index | list[str] | None = None,
    ) -> FrameT:
        """Labelled like `params`, unless told otherwise."""
        rows = self._fitted.estimate.layout.columns if index is None else index
        return Labels[FrameT, object](self._fitted.sample).frame(values, rows, columns)
