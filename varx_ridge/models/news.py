"""The methods of a pool's results that compare vintages of data."""

from collections.abc import Hashable
from itertools import pairwise

import numpy as np
import pandas as pd
from typing_extensions import Self

from varx_ridge._checks import integer
from varx_ridge._notes import Note, named
from varx_ridge._types import ByName, Data, Date, MixedData
from varx_ridge.analysis.forecasting import news
from varx_ridge.analysis.forecasting.bridge import Bridge
from varx_ridge.analysis.forecasting.conditional import ForecastRequest
from varx_ridge.analysis.forecasting.news_results import Heading, News, NewsPath
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.data.time.date_rows import last_row
from varx_ridge.errors import InputError
from varx_ridge.models.fitted_pool import FittedPool
from varx_ridge.models.pool_data import warn_of_rebasing


class NewsMethods:
    pool: FittedPool

    def apply(self, endog: MixedData, exog: Data | None = None) -> Self:
        raise NotImplementedError

    def news(
        self,
        comparison: Self | MixedData,
        impact_date: Date,
        impacted_variable: Hashable,
        *,
        growth: int | None = None,
        annualize: bool = False,
    ) -> News:
        """Which releases and revisions moved a forecast, and by how much.

        Parameters
        ----------
        comparison : AutoVARXResults, or data as `apply` takes them
            The other vintage. Of the two, that with fewer values is the earlier. If
            they have as many, it is the one that was fitted, or else `comparison`.
        impact_date : date
            The period that is forecast, such as "2025Q4". For a monthly series it may
            be a month.
        impacted_variable : name
            The series that is forecast.
        growth : int, optional
            Explain its per cent growth over this many periods. The default is its
            level, as 100 times the log for a logged series.
        annualize : bool, default False
            Compound the growth to a yearly rate. Alone, it means ``growth=1`` too.

        Returns
        -------
        News
            The impacts, which add up to the revision of the forecast.

        Examples
        --------
        >>> early = vr.AutoVARX(endog[:-1], lags=2).fit()
        >>> news = early.apply(endog).news(early, "2009Q4", "unemp")
        >>> news.to_frame()["series"].tolist()[:3]
        ['infl', 'unemp', 'tbilrate']
        """
        other = (
            comparison
            if isinstance(comparison, NewsMethods)
            else self.apply(comparison)
        )
        old, new = sorted([other.pool, self.pool], key=_recency)
        return _news(old, new, impact_date, impacted_variable, growth, annualize)[0]

    def news_path(
        self,
        vintages: ByName[MixedData],
        impact_date: Date,
        impacted_variable: Hashable,
        *,
        growth: int | None = None,
        annualize: bool = False,
    ) -> NewsPath:
        """A forecast through several vintages, with the `news` of each step.

        Parameters
        ----------
        vintages : dict
            From a date or other label to that day's data, in order. All are taken
            under these results' parameters.
        impact_date, impacted_variable, growth, annualize
            The forecast to follow, as in `news`.

        Returns
        -------
        NewsPath
            Its `plot` is the nowcast through the quarter, over its stacked impacts.

        Examples
        --------
        >>> auto = vr.AutoVARX(endog[:-2], lags=2).fit()
        >>> vintages = {"May": endog[:-2], "August": endog[:-1], "November": endog}
        >>> len(auto.news_path(vintages, "2009Q4", "unemp").forecasts)
        3
        """
        if (
            not hasattr(vintages, "items")
            or isinstance(vintages, pd.DataFrame)
            or len(vintages) < 2
        ):
            raise InputError("vintages must map two or more dates to their data.")
        first, *later = vintages
        results = [self.apply(data).pool for data in vintages.values()]
        asked = impact_date, impacted_variable, growth, annualize
        steps = [_news(old, new, *asked) for old, new in pairwise(results)]
        found = {key: step for key, (step, _) in zip(later, steps, strict=True)}
        return NewsPath(first, found, steps[0][1])


def _recency(pool: FittedPool) -> tuple[int, bool]:
    frames, fitted = pool.data.frames, (pool.original or pool).data.frames
    is_revised = not all(map(pd.DataFrame.equals, frames, fitted))
    return sum(int(x.count().sum()) for x in frames), is_revised


def _source(pool: FittedPool, periods: int) -> Pool | Bridge:
    """The forecast that reaches at least that many slower periods from the start."""
    steps = max(periods - len(pool.data.definition.sample.endog), 1)
    return pool.source(ForecastRequest(steps, volatility=True))


def _under_parameters_of(old: FittedPool, new: FittedPool) -> FittedPool:
    a, b = ([np.asarray(x.params) for x in y.members.values()] for y in (old, new))
    if len(a) == len(b) and all(map(np.array_equal, a, b)):
        return new
    frames = new.data.frames
    data = old.data.updated(old.data.like(frames if new.faster else frames[0]))
    warn_of_rebasing(old.data, data, "News in levels then mixes the two.")
    return old.on(data)


def _news(
    old: FittedPool,
    new: FittedPool,
    date: Date,
    series: Hashable,
    growth: int | None,
    annualize: bool,
) -> tuple[News, Heading]:
    if old.data.definition.sample.exog_names:
        raise InputError(
            "A forecast with exog rests on its future values too, so it has no news. "
            "Put those series in endog."
        )
    rebased = old.in_units_of(new.data)
    applied = _under_parameters_of(rebased, new)
    lengths = [len(x.data.definition.sample.endog) for x in (old, applied)]
    subject, periods, heading = _subject(old, date, series, growth, annualize)
    periods = max(periods, max(lengths) + 1)
    before, after = (_source(x, periods) for x in (rebased, applied))
    previous, updated = (news.value_of(x, subject) for x in (before, after))
    frame = news.impacts(before, after, subject)
    if np.isnan(previous + updated) or frame["impact"].isna().any():
        why = ", or the series is not above zero" * bool(subject.growth)
        raise InputError(
            f"There is no figure for {heading.subject}: the data lack it{why}."
        )
    frame = news.with_rest(frame, "other", previous, updated)
    if rebased is not old:
        previous = news.value_of(_source(old, periods), subject)
        frame = news.with_rest(frame, "units", previous, updated)
    if applied is not new:
        own, periods, _ = _subject(new, date, series, growth, annualize, subject)
        updated = news.value_of(_source(new, periods), own)
        frame = news.with_rest(frame, "parameters", previous, updated)
    return News(frame, previous, updated, heading), heading


def _subject(
    pool: FittedPool,
    date: Date,
    series: Hashable,
    growth: int | None,
    annualize: bool,
    like: news.Subject | None = None,
) -> tuple[news.Subject, int, Heading]:
    """With how many slower periods it needs. `like` gives it another's units."""
    data = pool.data
    table, sample = len(data.samples) - 1, data.definition.sample
    name = sample.names[sample.locate([series], "impacted_variable")[0]]
    row = sample.calendar.position(date, "impact_date")
    if last_row(sample.calendar, date, "impact_date") > row:
        raise InputError(f"impact_date={date!r} spans several periods. Name one.")
    periods, fast = row + 1, data.samples[0]
    if table and _is_period_of(date, fast.calendar.index):
        if name not in fast.names:
            raise InputError(f"{name} has no value for {date}. Name its own period.")
        table, sample = 0, fast
        row = sample.calendar.position(date, "impact_date")
    lag = int(annualize) if growth is None else integer(growth, "growth", 1)
    a_year = sample.calendar.rows_a_year
    if lag > row or (annualize and a_year is None):
        raise InputError(
            "growth needs an earlier period in the data, and annualize dates."
        )
    column = sample.names.index(name)
    fitted = pool.systems[0].sample
    transform = like.transform if like else fitted.transforms[fitted.names.index(name)]
    power = a_year / lag if annualize and a_year else 1.0
    label = sample.calendar.extended(max(row + 1 - len(sample.endog), 1)).label(row)
    units = ("100 × log", "per cent") if transform.in_logs else ("original units",) * 2
    if lag:
        over = (
            "at an annual rate" if annualize else f"over {lag} period{'s' * (lag > 1)}"
        )
        units = f"per cent {over}", "percentage points"
    heading = Heading(
        Note(named([name]), " growth" * bool(lag), f" in {label}"), *units
    )
    return news.Subject(table, row, column, transform, lag, power), periods, heading


def _is_period_of(date: Date, index: pd.Index) -> bool:
    period = date if isinstance(date, pd.Period) else pd.Period(str(date))
    return bool(period.freqstr[0] == index[0].freqstr[0])
