"""From the command's options to the series that are modelled."""

import argparse
import inspect
from dataclasses import dataclass
from typing import cast

import pandas as pd
from pandas.tseries.offsets import BusinessDay

from varx_ridge._types import Transforms
from varx_ridge.cli.script import NP, PD, VR, Code, Script, index_code, literal
from varx_ridge.data.reading.series import read_series
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.frequency import build_calendar
from varx_ridge.data.time.labels import date_label, rows_between
from varx_ridge.data.transforms import TransformCodes
from varx_ridge.errors import DataWarning, InputError, listing, warn


@dataclass(frozen=True, eq=False)
class Inputs:
    """The frames, under their names in the script."""

    endog: Code  # from several files, a list of frames
    exog: Code  # with any rows after the end of endog; its value may be None
    transform: Transforms | None

    @property
    def columns(self) -> list[str]:
        endog, exog = self.endog.value, self.exog.value
        frames = endog if isinstance(endog, list) else [endog]
        return [name for x in (*frames, exog) if x is not None for name in x]

    def names(self, words: list[str] | None, flag: str) -> list[str] | None:
        return None if words is None else _names(words, self.columns, flag)

    def future(
        self, calendar: Calendar, steps: int, script: Script
    ) -> tuple[Code | None, str]:
        """Exog up to the forecast's end, and a note if some of it is held still."""
        if (exog := self.exog.value) is None:
            return None, ""
        calendar = calendar.through(exog.dropna(how="all").index)
        dates = script.let("dates", index_code(calendar.future(steps)))
        future = self.exog.reindex(self.endog.index.union(dates)).ffill()
        held = exog.reindex(dates.value).isna().any()
        note = (
            f"In the forecasts, {listing(held.index[held])} is held at its last value."
        )
        if not held.all():
            known = (
                f"The forecasts take the file's values of {listing(held.index[~held])}"
            )
            note = f"{known} as known. " + note * bool(held.any())
        return script.let("future", future), note.strip()


def read_inputs(options: argparse.Namespace, script: Script) -> Inputs:
    if len(options.files) > 1:
        return _several(options, script)
    whole = script.let(
        "data",
        _demo(options, script) if options.demo else _read(options.files[0], options),
    )
    data = whole.value
    exog_names = _names(options.exog, data, "--exog")
    asked = _names(options.endog or [], data, "--endog")
    endog = data[asked or data.columns.drop(exog_names)]
    endog = _between(endog, options.start, options.end)
    if endog.last_valid_index() is None:
        raise InputError("There are no values to model. Name some series with --endog.")
    endog = endog.loc[: endog.last_valid_index()]
    if not options.endog and len(empty := endog.columns[endog.isna().all()]):
        warn(f"Left out, as they have no values: {listing(empty)}.", DataWarning)
        endog = endog.drop(columns=empty)
    chosen = whole[list(endog)]
    if len(endog) < len(data):
        chosen = chosen.loc[slice(*endog.index[[0, -1]].tolist())]
    if _has_holidays(endog, options):
        chosen = chosen.dropna(how="all")
    exog = whole[exog_names] if exog_names else Code("None", lambda: None)
    transform = _transform(options.transform, data)
    return Inputs(script.let("endog", chosen), script.let("exog", exog), transform)


def _several(options: argparse.Namespace, script: Script) -> Inputs:
    wholes = [
        script.let(f"data{number}", _read(file, options))
        for number, file in enumerate(options.files, 1)
    ]
    every = [name for whole in wholes for name in whole.value]
    asked, parts = _names(options.endog or every, every, "--endog"), []
    for whole in wholes:
        data = _between(whole.value, options.start, options.end)
        names = [x for x in dict.fromkeys(asked) if x in data]
        if not options.endog and (empty := [x for x in names if data[x].isna().all()]):
            warn(f"Left out, as they have no values: {listing(empty)}.", DataWarning)
            names = [x for x in names if x not in empty]
        part = whole if names == list(data) else whole[names]
        if len(data) < len(whole.value):
            part = part.loc[slice(*data.index[[0, -1]].tolist())]
        parts += [part] * bool(names)
    endog = Code(literal(parts), lambda: [part.value for part in parts])
    return Inputs(script.let("endog", endog), Code("None", lambda: None), None)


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


def _read(file: str, options: argparse.Namespace) -> Code:
    if options.transform == ["fred"]:
        return VR.read_fred(file, transform=False)
    names = list(inspect.signature(read_series).parameters)[1:]
    given = {name: getattr(options, name, None) for name in names}
    return VR.read_series(file, **{k: x for k, x in given.items() if x != []})


def _demo(options: argparse.Namespace, script: Script) -> Code:
    from statsmodels.datasets import macrodata

    script.imports.append("from statsmodels.datasets import macrodata")
    raw = Code("macrodata", lambda: macrodata).load_pandas().data
    data = script.let("data", raw.drop(columns=["year", "quarter"]))
    if options.endog is None and not options.exog:
        growth = {x: NP.log(data[f"real{x}"]).diff().mul(400) for x in ("gdp", "govt")}
        data = script.let(
            "data", data.assign(**{f"{k}_growth": x for k, x in growth.items()})
        )
        options.endog = ["gdp_growth", "infl", "tbilrate"]
        options.exog = ["govt_growth"]
        if options.auto:
            options.endog, options.exog = ["realgdp", "cpi", "tbilrate"], []
    options.out = options.out or "varx-ridge-demo"
    return data.set_axis(PD.period_range("1959Q1", "2009Q3", freq="Q")).tail(-1)


def _names(words: list[str], data: pd.DataFrame | list[str], flag: str) -> list[str]:
    """Series named one to a word, or several with commas between."""
    names = [
        name for word in words for name in ([word] if word in data else word.split(","))
    ]
    if unknown := [name for name in names if name not in data]:
        raise InputError(
            f"{flag}: there is no series {listing(unknown)}. There are "
            f"{listing(data, 12)}."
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
