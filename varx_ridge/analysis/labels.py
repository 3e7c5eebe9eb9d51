"""Arrays with the labels of the data, if the data had any."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, cast

import numpy as np
import pandas as pd

from varx_ridge._types import Array, FrameT, SeriesT
from varx_ridge.data.sample import Sample


@dataclass(frozen=True)
class Labels(Generic[FrameT, SeriesT]):
    """Makes fresh copies, labelled by the series unless told otherwise."""

    sample: Sample

    def frame(
        self,
        values: np.ndarray,
        index: pd.Index | list[str] | None = None,
        columns: pd.Index | list[str] | None = None,
    ) -> FrameT:
        if not self.sample.labelled:
            return cast(FrameT, values.copy())
        axes = (self._or_series(index), self._or_series(columns))
        return cast(FrameT, pd.DataFrame(values, *axes, copy=True))

    def series(self, values: np.ndarray, index: pd.Index | None = None) -> SeriesT:
        if not self.sample.labelled:
            return cast(SeriesT, values.copy())
        index = self.sample.columns if index is None else index
        return cast(SeriesT, pd.Series(values, index.copy(), copy=True))

    def _or_series(self, labels: pd.Index | list[str] | None) -> pd.Index | list[str]:
        return (self.sample.columns if labels is None else labels).copy()


def long_frame(axes: Sequence[pd.Index], values: Array) -> pd.DataFrame:
    """A row for each cell, ordered by the later axes and then by the first."""
    frame = pd.MultiIndex.from_product([*axes[1:], axes[0]]).to_frame(index=False)
    return frame[[axis.name for axis in axes]].assign(value=in_long_order(values))


def in_long_order(cells: Array) -> Array:
    return np.moveaxis(cells, 0, -1).ravel()
