"""Arrays with the labels of the data, if the data had any."""

from typing import Any

import numpy as np
import pandas as pd

from varx_ridge.analysis.fitted import Fitted
from varx_ridge.data.layout import Layout


class Labelling:
    _fitted: Fitted
    _layout: Layout

    def _label(self, values: np.ndarray, index: Any, columns: Any = None) -> Any:
        if not self._fitted.sample.labelled:
            return values.copy()
        if columns is None:
            return pd.Series(values, pd.Index(index).copy(), copy=True)
        return pd.DataFrame(values, index.copy(), columns.copy(), copy=True)

    def _like_params(self, values: np.ndarray) -> Any:
        return self._label(values, self._layout.columns, self._fitted.sample.columns)

    def _by_equation(self, values: np.ndarray) -> Any:
        return self._label(values, self._fitted.sample.columns)

    def _square(self, values: np.ndarray) -> Any:
        return self._label(
            values, self._fitted.sample.columns, self._fitted.sample.columns
        )

    def _by_row(self, values: np.ndarray) -> Any:
        sample = self._fitted.sample
        return self._label(
            values, sample.calendar.index[self._fitted.design.rows], sample.columns
        )
