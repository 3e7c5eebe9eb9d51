"""Unit-root tests to run before fitting."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import choice, fraction, integer
from varx_ridge._notes import Note
from varx_ridge._types import Array, Autolag, Data, Look, Trend
from varx_ridge.data.properties.unit_roots import adf_sequence, kpss_pvalue, longest_run
from varx_ridge.data.sample import Sample, build_sample
from varx_ridge.data.transforms import DIFFERENCES
from varx_ridge.errors import InputError, listing
from varx_ridge.report.display import Displayed
from varx_ridge.report.numbers import number
from varx_ridge.report.plots import lines
from varx_ridge.report.tables import Report, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_JOHANSEN_SERIES = 12  # where its tables of critical values end
_TERMS = {
    "n": "no constant",
    "c": "a constant",
    "ct": "a linear trend",
    "ctt": "a quadratic trend",
}


class Precheck(Displayed):
    """Each series' order of integration, from `adf_precheck`.

    Attributes
    ----------
    cointegration_rank : int or None
        Johansen's trace test at 5% on the series of order 1, if there are 2 to 12.
    """

    def __init__(
        self,
        sample: Sample,
        alpha: float = 0.05,
        regression: Trend = "c",
        maxlag: int | None = None,
        autolag: Autolag | None = "AIC",
        max_diff: int = 2,
    ) -> None:
        self._alpha = fraction(alpha, "alpha")
        self._regression = choice(regression, "regression", _TERMS)
        if integer(max_diff, "max_diff") > 2:
            raise InputError(f"max_diff must be 0, 1 or 2; got {max_diff}.")
        self._sample, self._values = sample, sample.transformed[0]
        self._interrupted = []
        rows = []
        for name, series in zip(sample.names, self._values.T, strict=True):
            values = longest_run(series)
            if len(values) < (~np.isnan(series)).sum():
                self._interrupted.append(name)
            tests = adf_sequence(
                values, name, alpha, regression, maxlag, autolag, max_diff
            )
            order = len(tests) - 1
            rows.append(
                {
                    **asdict(tests[0]),
                    "order": order,
                    "transform": DIFFERENCES[order].name,
                    "final_pvalue": tests[-1].pvalue,
                    "stationary": tests[-1].pvalue < alpha,
                    "kpss_pvalue": kpss_pvalue(np.diff(values, order), regression),
                }
            )
        self._frame = pd.DataFrame(rows, index=sample.columns)
        self.cointegration_rank = _johansen_rank(
            self._values[:, self._frame["order"] == 1], regression
        )

    @property
    def transform(self) -> dict[Hashable, str]:
        """The differencing that each series needs, to pass as a model's `transform`.

        From a model's `adf_precheck`, it is what is needed beyond that model's own.
        """
        return dict(self._frame["transform"])

    def to_frame(self) -> pd.DataFrame:
        """The tests, with a row for each series.

        Returns
        -------
        DataFrame
            Indexed by series. `statistic`, `pvalue`, `lags` and `nobs` are the ADF test
            of the series as given. `order` is the number of differences that it needs,
            and `transform` their name. `final_pvalue`, `stationary` and `kpss_pvalue`
            are for its `order`-th difference.

        Examples
        --------
        >>> vr.adf_precheck(data[["realgdp", "infl"]]).to_frame()["order"].tolist()
        [1, 0]
        """
        return self._frame.copy()

    def summary(self) -> Report:
        """The tests as a table, with advice.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> vr.adf_precheck(data[["realgdp", "infl"]]).summary().tables[0].title
        'Unit-root pre-check'
        """
        frame, names = self._frame, np.array(self._sample.unit_names)
        # KPSS's table ends at these.
        bounds = {0.01: "<0.01", 0.1: ">0.10"}
        rows = [
            [
                name,
                number(row["statistic"], 3),
                f"{row['pvalue']:.3f}",
                str(row["lags"]),
                ">" * (not row["stationary"]) + f"I({row['order']})",
                f"{row['final_pvalue']:.3f}",
                bounds.get(row["kpss_pvalue"], f"{row['kpss_pvalue']:.3f}"),
                row["transform"],
            ]
            for name, row in zip(names, frame.to_dict("records"), strict=True)
        ]
        header = [
            "",
            "ADF",
            "p-value",
            "lags",
            "order",
            "final p",
            "KPSS p",
            "transform",
        ]
        notes = [
            f"ADF has {_TERMS[self._regression]}, and a unit root as its null. Each "
            f"series is differenced until it rejects at {100 * self._alpha:g}%. The "
            "final p and KPSS, whose null is stationarity, are for that difference. "
            "This check does not choose logs. For a series that grows, take them first."
        ]
        warnings: dict[str, Collection[str]] = {
            "KPSS rejects stationarity where ADF does not find a unit root, for {}. "
            "Look for a trend or a break.": names[
                frame["stationary"] & (frame["kpss_pvalue"] < self._alpha)
            ],
            "A unit root is still not rejected for {}.": names[~frame["stationary"]],
            "{}: tested on the longest stretch without gaps.": self._interrupted,
        }
        notes += [text.format(listing(x)) for text, x in warnings.items() if len(x)]
        if self.cointegration_rank:
            notes.append(
                "Johansen's test finds cointegration of rank "
                f"{self.cointegration_rank} among "
                f"{listing(names[frame['order'] == 1])}. Differencing discards it: "
                "consider a model in levels, or statsmodels' VECM."
            )
        return Report([Table(rows, header, "Unit-root pre-check")], notes)

    def plot(self, **options: Unpack[Look]) -> Figure:
        """Plot each series, differenced as advised.

        Parameters
        ----------
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names), `start` and `end` (the dates to show), and matplotlib's
            keywords for the lines, such as `color`.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each series.

        Examples
        --------
        >>> figure = vr.adf_precheck(data["realgdp"]).plot()
        """
        series = zip(
            self._sample.unit_names, self._values.T, self._frame["order"], strict=True
        )
        frames: dict[str, pd.DataFrame] = {
            Note(caption, f": {DIFFERENCES[order].name}"): pd.DataFrame(
                DIFFERENCES[order].apply(values), self._sample.calendar.index
            )
            for caption, values, order in series
        }
        return lines(frames, "Series as the pre-check would difference them", **options)

    def _overview(self) -> Report:
        return self.summary()

    def _label_names(self) -> list[str]:
        return self._sample.all_names


def adf_precheck(
    data: Data,
    *,
    alpha: float = 0.05,
    regression: Trend = "c",
    maxlag: int | None = None,
    autolag: Autolag | None = "AIC",
    max_diff: int = 2,
) -> Precheck:
    """Find how often each series must be differenced to be stationary.

    Each series is differenced until the augmented Dickey-Fuller (ADF) test rejects a
    unit root.

    Parameters
    ----------
    data : DataFrame, Series or array, (T, K)
        The series to test. One with gaps is tested on its longest stretch without any.
    alpha : float, default 0.05
        The level of the tests.
    regression : {"n", "c", "ct", "ctt"}, default "c"
        The tests' deterministic terms, as in statsmodels' ``adfuller``: none, a
        constant, also a linear trend, or also a quadratic one.
    maxlag : int, optional
        The most lagged differences in a test. The default grows with the sample.
    autolag : {"AIC", "BIC", "t-stat"} or None, default "AIC"
        How to choose their number, as in ``adfuller``. None uses `maxlag` of them.
    max_diff : {0, 1, 2}, default 2
        The most differences to try.

    Returns
    -------
    Precheck
        The tests. Its `transform` can be passed to a model.

    Examples
    --------
    >>> vr.adf_precheck(data[["realgdp", "infl"]]).transform
    {'realgdp': 'diff', 'infl': 'none'}
    """
    return Precheck(
        build_sample(data, missing="drop"), alpha, regression, maxlag, autolag, max_diff
    )


def _johansen_rank(levels: Array, regression: str) -> int | None:
    if not 2 <= levels.shape[1] <= _MAX_JOHANSEN_SERIES:
        return None
    levels = longest_run(levels)
    if len(levels) < 5 * levels.shape[1] + 10:
        return None
    levels = levels / levels.std(axis=0)
    correlations = np.corrcoef(np.diff(levels, axis=0).T)
    if np.linalg.matrix_rank(correlations, tol=1e-10) < levels.shape[1]:
        return None
    from statsmodels.tsa.vector_ar.vecm import select_coint_rank  # slow to import

    order = {"n": -1, "c": 0}.get(regression, 1)
    # Full rank would mean that no series has the unit root that ADF found in each.
    return min(int(select_coint_rank(levels, order, 2).rank), levels.shape[1] - 1)
