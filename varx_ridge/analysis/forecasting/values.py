"""A forecast's numbers: points, intervals, draws and probabilities."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Generic, Literal, overload

import numpy as np
import pandas as pd

from varx_ridge._checks import (
    flag,
    fraction,
    generator,
    integer,
    is_integer,
    is_number,
    significance_level,
    significance_levels,
)
from varx_ridge._notes import Code, Note, about, named
from varx_ridge._types import Array, FrameT, Levels, Names, Seed
from varx_ridge.analysis.forecasting.distribution import PredictiveDistribution
from varx_ridge.analysis.labels import Labels
from varx_ridge.data.time.labels import date_label
from varx_ridge.errors import DataWarning, ExplosiveWarning, InputError, listing, warn
from varx_ridge.inference.forecasting.marginals import Marginals, SimulatedMarginals

if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Hashable


# The ends of a 95% interval then have errors of 0.06 to 0.03 standard deviations.
_MIN_DRAWS, _MAX_DRAWS, _NUMBERS_TO_DRAW = 2000, 10_000, 4_000_000
_MAX_MULTIPLE = 50  # of the data's largest size; beyond it, intervals get a warning
_FOR_A_RATE = Code(" For a rate, use change(), or leave it out of series=.")


class ForecastValues(Generic[FrameT]):
    """The part of `Forecast` that gives labelled numbers."""

    def __init__(
        self,
        distribution: PredictiveDistribution,
        repl: int | None = None,
        rng: Seed = None,
        is_nowcast: bool = False,
        baseline: Callable[[], PredictiveDistribution] | None = None,
    ) -> None:
        self._baseline = baseline  # of a scenario, made only if it is drawn
        self.distribution, self._is_nowcast = distribution, is_nowcast
        self._source = distribution.sources[0]
        if repl is None:
            fit = _NUMBERS_TO_DRAW // self._source.numbers
            repl = min(max(fit, _MIN_DRAWS), _MAX_DRAWS)
        self._repl = integer(repl, "repl", 2)
        # One seed for all measures, so that their tables and plots agree.
        seed = 0 if rng is None else rng
        is_plain = is_integer(seed) and seed >= 0
        self._seed = int(seed if is_plain else generator(seed).integers(2**63))  # type: ignore[arg-type]
        self._sample = distribution.sample
        self._labels = Labels[FrameT, object](distribution.sample)
        self._index = distribution.calendar.index[len(distribution.past) :]
        ragged = len(self._index) - distribution.steps
        if is_nowcast and not ragged:
            raise InputError(
                "There is no nowcast: the last of these periods is complete."
            )
        self._rows = slice(ragged) if is_nowcast else slice(ragged, None)
        self.dates = self._index[self._rows]
        self.names = list(distribution.sample.names)

    @property
    def predicted_mean(self) -> FrameT:
        """The point forecasts."""
        self._warn_of_gaps()
        return self._labels.frame(self.distribution.mean[self._rows], self.dates)

    @property
    def se_mean(self) -> FrameT:
        """Standard errors of the forecasts; after logs, to first order.

        Where they come from draws, a logged series gets a quarter of its 95% interval.
        A policy scenario may have no variance, and gets half its 68% interval.
        """
        self._warn_of_gaps()
        return self._labels.frame(self.marginals.sd[self._rows], self.dates)

    @property
    def filled(self) -> pd.DataFrame:
        """The incomplete last rows of the data, completed by conditioning."""
        rows = slice(-self.distribution.steps)
        values = self.distribution.mean[rows]
        return pd.DataFrame(values, self._index[rows], self._sample.columns, copy=True)

    @property
    def shocks(self) -> pd.DataFrame:
        """The shocks that a policy scenario takes, by date, in standard deviations."""
        if self.distribution.shocks is None:
            raise InputError(
                "Only a policy scenario has shocks. See shocks= in get_forecast."
            )
        return self.distribution.shocks.copy()

    @property
    def notes(self) -> list[str]:
        """What a reader of these numbers should know."""
        return self._notes(list(range(len(self.names))))

    @cached_property
    def marginals(self) -> Marginals:
        distribution, source = self.distribution, self._source
        return distribution.normal_marginals() or SimulatedMarginals(
            distribution.draws(self._repl, generator(self._seed)),
            source.is_logged,
            not distribution.has_variance,
        )

    def conf_int(self, alpha: float = 0.05) -> FrameT:
        """Forecast intervals.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.

        Returns
        -------
        DataFrame or ndarray, (steps, 2 K)
            A row for each date. Every "lower" column comes first, then every "upper"
            one, named as in "lower infl".

        Examples
        --------
        >>> ends = res.get_forecast(4).conf_int(alpha=0.1)
        >>> ends[["lower unemp", "upper unemp"]].iloc[0].round(1).tolist()
        [9.2, 10.0]
        """
        self._warn_of_gaps()
        every = list(range(len(self.names)))
        lower, upper = self._ends([significance_level(alpha)], every)[0]
        ends = np.hstack([lower, upper])[self._rows]
        columns = [
            f"{side} {name}" for side in ("lower", "upper") for name in self.names
        ]
        return self._labels.frame(ends, self.dates, columns)

    # fmt: off
    @overload
    def draws(self, n: int = ..., *, rng: Seed = ...,
              as_frame: Literal[False] = ...) -> Array: ...
    @overload
    def draws(self, n: int = ..., *, rng: Seed = ...,
              as_frame: Literal[True]) -> pd.DataFrame: ...
    # fmt: on
    def draws(
        self, n: int = 2000, *, rng: Seed = None, as_frame: bool = False
    ) -> Array | pd.DataFrame:
        """Joint paths from the distribution behind the intervals.

        Parameters
        ----------
        n : int, default 2000
            The number of paths.
        rng : int or Generator, optional
            The seed. Without it, every call draws anew.
        as_frame : bool, default False
            Label the paths by date and series.

        Returns
        -------
        ndarray, (n, steps, K), or DataFrame
            The paths, in the units of this forecast. A frame has a row for each date,
            and its columns are by series and draw.

        Examples
        --------
        >>> res.get_forecast(4).draws(100, rng=0).shape
        (100, 4, 3)
        >>> res.get_forecast(4).draws(100, rng=0, as_frame=True)["unemp"].shape
        (4, 100)
        """
        self._warn_of_gaps()
        paths = self.distribution.draws(integer(n, "n", 1), generator(rng))
        paths = paths[:, self._rows]
        if not flag(as_frame, "as_frame"):
            return paths
        labels = self._sample.columns
        series = pd.Index(self.names) if labels.nlevels > 1 else labels
        columns = pd.MultiIndex.from_product(
            [series, range(n)], names=["series", "draw"]
        )
        cells = paths.transpose(1, 2, 0).reshape(len(self.dates), -1)
        return pd.DataFrame(cells, self.dates.rename("date"), columns)

    def probability(
        self,
        series: Hashable,
        *,
        below: float | None = None,
        above: float | None = None,
    ) -> pd.Series:
        """The probability, by date, of a series lying below, above or between values.

        Parameters
        ----------
        series : name
            One series.
        below, above : float, optional
            The limits, in the units of this forecast. Give one, or both for the
            probability of lying between them.

        Returns
        -------
        Series
            Probabilities from 0 to 1, indexed by date.

        Examples
        --------
        >>> res.get_forecast(3).probability("unemp", above=9).round(1).tolist()
        [1.0, 0.8, 0.5]
        """
        (k,) = self._located([series])
        limits = [limit for limit in (above, below) if limit is not None]
        if not limits or not all(is_number(x) and not np.isnan(x) for x in limits):
            raise InputError("probability needs a number in below=, above= or both.")
        if limits != sorted(limits):
            raise InputError(
                f"Nothing is both above {above} and below {below}. For the "
                "probability outside a range, add those of its two sides."
            )
        under = 1.0 if below is None else self.marginals.below(below)
        probability = under - (
            0.0 if above is None else self.marginals.below(above, True)
        )
        values = np.maximum(np.asarray(probability)[self._rows, k], 0)
        return pd.Series(values, self.dates, name=self._sample.columns[k])

    def summary_frame(self, alpha: float = 0.05, series: Names = None) -> pd.DataFrame:
        """The forecasts and intervals in statsmodels' four columns.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage: 0.05 gives 95% intervals.
        series : name or list of names, optional
            The series to show. The default is all.

        Returns
        -------
        DataFrame
            The columns mean, mean_se, mean_ci_lower and mean_ci_upper, indexed by date
            for one series, and otherwise by date and series.

        Examples
        --------
        >>> res.get_forecast(4).summary_frame(series="infl").shape
        (4, 4)
        """
        frame = self.to_frame(fraction(alpha, "alpha"), series).set_index(
            ["date", "series"]
        )
        names = {"se": "mean_se", "lower": "mean_ci_lower", "upper": "mean_ci_upper"}
        frame = frame.drop(columns=["level", "method"]).rename(columns=names)
        frame = frame.droplevel("series") if len(frame) == len(self.dates) else frame
        frame.attrs["notes"] = self.notes
        return frame

    def to_frame(
        self, alpha: Levels | None = 0.05, series: Names = None
    ) -> pd.DataFrame:
        """The forecasts and intervals as a long table.

        Parameters
        ----------
        alpha : float, list of float or None, default 0.05
            One minus the coverage of each interval. None omits the intervals.
        series : name or list of names, optional
            The series to show. The default is all.

        Returns
        -------
        DataFrame
            A row for each series, date and level. The columns are date, series and mean
            and, with intervals, se, lower, upper, level and method.

        Examples
        --------
        >>> res.get_forecast(4).to_frame(alpha=[0.05, 0.32]).shape
        (24, 8)
        """
        return self._frame(alpha, self._located(series), self._rows)

    def _located(self, series: Names) -> list[int]:
        chosen = self._sample.locate(series, "series")
        self._warn_of_gaps(chosen)
        for message in [] if series is None else self._warnings(chosen):
            warn(message, DataWarning)
        return chosen

    def _gaps(self, series: list[int]) -> list[str]:
        missing = np.isnan(self.distribution.mean[self._rows, series])
        if not missing.any():
            return []
        names = named(np.array(self.names)[series][missing.any(axis=0)])
        dates = listing(map(date_label, self.dates[np.asarray(missing.any(axis=1))]), 3)
        return [
            Note(
                "There is no figure for ",
                names,
                f" at {dates}. It would need a value that "
                "the data lack, or a per cent of zero or less.",
                _FOR_A_RATE,
            )
        ]

    def _warnings(self, series: list[int]) -> list[str]:
        is_defined = ~np.isnan(self.distribution.mean[self._rows]).any(axis=0)
        unstable = (self.distribution.unstable() & is_defined)[series]
        if not unstable.any():
            return []
        return [
            Note(
                named(np.array(self.names)[series][unstable]),
                " may reach zero, so per cent figures mean little.",
                _FOR_A_RATE,
            )
        ]

    def _warn_of_gaps(self, series: list[int] | None = None) -> None:
        for message in self._gaps(series or list(range(len(self.names)))):
            warn(message, DataWarning)

    def _notes(self, series: list[int], skipped: Collection[str] = ()) -> list[str]:
        own = [*self._gaps(series), *self._warnings(series)]
        shown, notes = [self.names[k] for k in series], self.distribution.notes
        shared = [about(x, shown) for topic, x in notes.items() if topic not in skipped]
        every = [*own, *shared]
        return [note for note in every if note]

    def _ends(self, alphas: list[float], series: list[int]) -> Array:
        """(levels, 2, r, K), with a warning where those of `series` are of no use."""
        shares = np.array([[alpha / 2, 1 - alpha / 2] for alpha in alphas])
        ends = self.marginals.quantiles(shares.ravel())
        limit = _MAX_MULTIPLE * self.distribution.magnitudes()
        is_explosive = ~(np.abs(ends) < limit).all(axis=0) & ~np.isnan(
            self.distribution.mean
        )
        if (explosive := is_explosive[: self._rows.stop, series]).any():
            names = np.array(self.names)[series][explosive.any(axis=0)]
            first = self._index[int(explosive.any(axis=1).argmax())]
            warn(
                f"From {date_label(first)}, intervals "
                f"of {listing(names)} are "
                f"unbounded, or over {_MAX_MULTIPLE} times the size of anything in the "
                "data, so they say little. Ask for fewer steps, and check the series' "
                "transforms and any scenario.",
                ExplosiveWarning,
            )
        return ends.reshape(len(alphas), 2, *ends.shape[1:])

    def _frame(
        self, alpha: Levels | None, series: list[int], rows: slice
    ) -> pd.DataFrame:
        def flat(values: Array) -> Array:
            return values[rows, series].T.ravel()

        dates = self._index[rows]
        frame = pd.DataFrame(
            {
                "date": dates[np.tile(np.arange(len(dates)), len(series))],
                "series": np.repeat(np.array(self.names)[series], len(dates)),
                "mean": flat(self.distribution.mean),
            }
        )
        if alpha is None:
            return frame
        known = not self._source.has_estimation_error
        method = "interval" + ", known coefficients" * known
        sd = self.marginals.sd
        levels = []
        alphas = significance_levels(alpha)
        for each, ends in zip(alphas, self._ends(alphas, series), strict=True):
            lower, upper = map(flat, ends)
            interval = frame.assign(se=flat(sd), lower=lower, upper=upper)
            levels.append(interval.assign(level=1 - each, method=method))
        return pd.concat(levels, ignore_index=True)
