"""A date that is longer than the data's periods counts whole."""

import datetime

import numpy as np
import pandas as pd
import pytest

from varx_ridge import DataWarning, InputError, RidgeVARX, Rolling, backtest
from varx_ridge.data.time.date_rows import first_row, last_row
from varx_ridge.data.time.frequency import build_calendar
from varx_ridge.report.options import Look

QUARTERS = pd.period_range("2000", periods=39, freq="Q")
LAST_BUT_ONE = -2  # plots take no positions
HOURS = pd.date_range("2005-01-01", periods=99, freq="h", tz="Europe/Berlin")


@pytest.mark.parametrize(
    ("index", "key", "rows"),
    [
        *(
            (index, key, (20, 23))
            for index in (QUARTERS, pd.date_range("2000", periods=39, freq="QS"))
            for key in ("2005", 2005, pd.Period("2005"), np.datetime64("2005"))
        ),
        (pd.date_range("2000", periods=39, freq="QS"), "2005Q2", (21, 21)),
        (pd.period_range("2005", periods=39, freq="M"), "2005Q2", (3, 5)),
        (HOURS, datetime.date(2005, 1, 2), (24, 47)),
        (HOURS, HOURS[24], (24, 24)),
        (QUARTERS, LAST_BUT_ONE, (37, 37)),
    ],
)
def test_first_and_last_rows(index, key, rows):
    if key is not LAST_BUT_ONE:
        shown = Look({"start": key, "end": key}, "").during(index)
        assert tuple(np.flatnonzero(shown)[[0, -1]]) == rows
    calendar = build_calendar(index)
    assert (first_row(calendar, key, "start"), last_row(calendar, key, "end")) == rows


def test_a_year_that_is_also_a_position():
    calendar = build_calendar(pd.date_range("2004", periods=2100))
    with pytest.warns(DataWarning, match="-95 for the position"):
        assert first_row(calendar, 2005, "start") == 366
    assert first_row(calendar, 2000, "start") == 2000
    assert calendar.position(2005, "start") == 2005


def test_backtests_and_predictions(endog):
    model, options = RidgeVARX(endog), {"lam": 1, "alpha": None, "baselines": None}
    run = backtest(model, start=2005, end=2005, **options)
    assert run.to_frame()["date"].unique().tolist() == list(QUARTERS[20:24])
    assert len(backtest(model, start=2009, end="2009", **options).origins) == 3
    for end in ("2010", 2010, 500):
        with pytest.warns(DataWarning, match="2009Q3, takes its place"):
            backtest(model, start=-1, end=end, **options)
    with pytest.raises(InputError, match="end=1950"):
        backtest(model, end=1950, **options)
    for year in (2005, "2005"):
        splits = model.definition.lam(Rolling(year, year), ())
        rows = model.definition.design.rows[[test[-1] for _, test in splits.pairs]]
        assert endog.index[rows].equals(QUARTERS[20:24])
    # As statsmodels reads the text "2006".
    assert model.fit(lam=1).predict(2005, 2006).index.equals(QUARTERS[20:25])
