"""From the command's options to the series that are modelled."""

import argparse
import inspect
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd
from pandas.tseries.offsets import BusinessDay

from varx_ridge._types import Transforms
from varx_ridge.cli.script import Script, literal
from varx_ridge.data.calendar import Calendar, build_calendar, date_label, rows_between
from varx_ridge.data.reading.fred import read_fred
from varx_ridge.data.reading.series import read_series
from varx_ridge.data.transforms import TransformCodes
from varx_ridge.errors import DataWarning, InputError, listing, warn

_DEMO = """import statsmodels.api as sm

data = sm.datasets.macrodata.load_pandas().data.drop(columns=["year", "quarter"])
data.index = pd.period_range("1959Q1", periods=len(data), freq="Q")
data["gdp_growth"] = 400 * np.log(data["realgdp"]).diff()
data["govt_growth"] = 400 * np.log(data["realgovt"]).diff()
data = data.iloc[1:]"""


@dataclass(frozen=True, eq=False)
class Inputs:
    endog: pd.DataFrame
    exog: pd.DataFrame | None  # with any rows after the end of endog
    transform: Transforms | None

    def names(self, words: list[str] | None) -> list[str] | None:
        known = self.endog if self.exog is None else self.endog[:0].join(self.exog[:0])
        return None if words is None else _names(words, known)

    def future(
        self, calendar: Calendar, steps: int, script: Script
    ) -> tuple[pd.DataFrame | None, str]:
        """Exog up to the forecast's end, and a note if some of it is held still."""
        if self.exog is None:
            return None, ""
        calendar = calendar.through(self.exog.dropna(how="all").index)
        dates = calendar.future(max(steps, 1))
        future = self.exog.reindex(calendar.index.append(dates))
        held = future.loc[dates].isna().any()
        script.add(
            f"dates = {literal(dates)}",
            "future = exog.reindex(endog.index.append(dates)).ffill()",
        )
        note = (
            f"In the forecasts, {listing(held.index[held])} is held at its last value."
        )
        if not held.all():
            known = (
                f"The forecasts take the file's values of {listing(held.index[~held])}"
            )
            note = f"{known} as known. " + note * bool(held.any())
        return future.ffill(), note.strip()


def read_inputs(options: argparse.Namespace, script: Script) -> Inputs:
    data = _demo(options, script) if options.demo else _read(options, script)
    exog_names = _names(options.exog, data)
    endog = data[_names(options.endog or [], data) or data.columns.drop(exog_names)]
    endog = _between(endog, options.start, options.end)
    if endog.last_valid_index() is None:
        raise InputError("There are no values to model. Name some series with --endog.")
    endog = endog.loc[: endog.last_valid_index()]
    if not options.endog and len(empty := endog.columns[endog.isna().all()]):
        warn(f"Left out, as they have no values: {listing(empty)}.", DataWarning)
        endog = endog.drop(columns=empty)
    first, last = (
        x if endog.index.dtype.kind == "i" else str(x)
        for x in endog.index[[0, -1]].tolist()
    )
    script.add(f"endog = data.loc[{first!r}:{last!r}, {list(endog)}]")
    if _has_holidays(endog, options):
        script.add('endog = endog.dropna(how="all")')
        endog = endog.dropna(how="all")
    script.add(f"exog = data[{exog_names}]" if exog_names else "exog = None")
    exog = data[exog_names] if exog_names else None
    return Inputs(endog, exog, _transform(options.transform, data))


def _between(data: pd.DataFrame, start: str | None, end: str | None) -> pd.DataFrame:
    rows = rows_between(data.index, start or None, end or None)
    part = data[:0] if rows is None else data.iloc[rows]
    if part.empty and (start or end):
        raise InputError(
            "--start and --end hold no date of the file, which runs from "
            f"{date_label(data.index[0])} to {date_label(data.index[-1])}."
        )
    return part


def _has_holidays(endog: pd.DataFrame, options: argparse.Namespace) -> bool:
    """Whether empty rows are closed days or hours; if so, it says so."""
    is_empty = endog.isna().all(axis=1)
    is_asked = (
        options.missing != "drop" if options.drop_empty is None else options.drop_empty
    )
    if not (is_asked and is_empty.any()):
        return False
    calendar, closed = build_calendar(endog.index[~is_empty]), endog.index[is_empty]
    if calendar.hours:
        # Those within opening hours come back as gaps.
        if count := len(closed.difference(calendar.index)):
            warn(
                f"Left out as closed, since no series has a value: {count} rows.",
                DataWarning,
            )
        return count > 0
    if not isinstance(calendar.step, BusinessDay):
        return False
    warn(
        f"Left out as holidays, since no series has a value: {len(closed)} "
        f"day{'s' * (len(closed) > 1)}, {listing(map(date_label, closed), 3)}.",
        DataWarning,
    )
    return True


def _read(options: argparse.Namespace, script: Script) -> pd.DataFrame:
    if options.transform == ["fred"]:
        script.call("data = vr.read_fred", repr(options.file), "transform=False")
        return read_fred(options.file, transform=False)
    names = list(inspect.signature(read_series).parameters)[1:]
    given = {
        x: getattr(options, x)
        for x in names
        if getattr(options, x, None) not in (None, [])
    }
    script.call("data = vr.read_series", repr(options.file), keywords=given)
    return read_series(options.file, **given)


def _demo(options: argparse.Namespace, script: Script) -> pd.DataFrame:
    from statsmodels.datasets import macrodata

    script.add(_DEMO)
    data: pd.DataFrame = macrodata.load_pandas().data.drop(columns=["year", "quarter"])
    if options.endog is None and not options.exog:
        data["gdp_growth"] = 400 * np.log(data["realgdp"]).diff()
        data["govt_growth"] = 400 * np.log(data["realgovt"]).diff()
        options.endog = ["gdp_growth", "infl", "tbilrate"]
        options.exog = ["govt_growth"]
        if options.auto:
            options.endog, options.exog = ["realgdp", "cpi", "tbilrate"], []
    options.out = options.out or "varx-ridge-demo"
    data.index = pd.period_range("1959Q1", periods=len(data), freq="Q")
    return data.iloc[1:]


def _names(words: list[str], data: pd.DataFrame) -> list[str]:
    """Series named one to a word, or several with commas between."""
    names = [
        name for word in words for name in ([word] if word in data else word.split(","))
    ]
    if unknown := [name for name in names if name not in data]:
        raise InputError(
            f"There is no series {listing(unknown)}. There are {listing(data, 12)}."
        )
    return names


def _transform(words: list[str] | None, data: pd.DataFrame) -> Transforms | None:
    def how(text: str) -> str | int:
        return int(text) if text.isdigit() else text

    if words is None:
        return None
    if words == ["fred"]:
        return TransformCodes(data.attrs.get("transform", {}))
    if len(words) == 1 and "=" not in words[0]:
        return cast(Transforms, how(words[0]))
    return {
        name: how(text) for name, _, text in (word.rpartition("=") for word in words)
    }
