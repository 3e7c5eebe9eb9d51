"""The keywords that every plot takes, and a clear word on those that it does not."""

import datetime
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from varx_ridge._calls import refuse_others
from varx_ridge._checks import is_integer
from varx_ridge._notes import Note, renamer
from varx_ridge._types import BandOptions, Date, Keywords, Mask, Placing
from varx_ridge.errors import InputError

PLACING = tuple(Placing.__annotations__)
_OF_THE_LINE = ("color", "linestyle", "linewidth", "marker")


class Look:
    """A plot's options. What is left in `style` suits the matplotlib class `artist`."""

    def __init__(
        self,
        options: Keywords,
        title: str,
        artist: type | None = None,
        own: Collection[str] = (),
    ) -> None:
        self.style = dict(options)
        self.ax = self.style.pop("ax", None)
        self.figsize = self.style.pop("figsize", None)
        self.rename = renamer(self.style.pop("labels", None))
        given = self.style.pop("title", None)
        self.title = self.rename(Note(title)) if given is None else str(given)
        self.is_titled = given is not None
        self.span = self.style.pop("start", None), self.style.pop("end", None)
        styles = [name[4:] for name in dir(artist) if name.startswith("set_")]
        refuse_others(self.style, [*own, *styles], PLACING)

    def during(self, index: pd.Index) -> Mask:
        """Which of these dates lie from `start` to `end`."""
        start, end = self.span
        if start is None and end is None:
            return np.ones(len(index), bool)
        dates = index.unique()
        try:
            cut = slice(_as_label(start, dates, "start"), _as_label(end, dates, "end"))
            kept = dates.to_series().loc[cut].index
        except (KeyError, TypeError, ValueError):
            kept = dates[:0]
        if not len(kept):
            raise InputError(
                f"start={start!r} and end={end!r} hold no date of the plot, which runs "
                f"from {dates[0]} to {dates[-1]}."
            )
        return np.asarray(index.isin(kept))

    def not_over_time(self) -> "Look":
        if self.span != (None, None):
            raise InputError(
                "start and end are for plots over dates, and this is not one."
            )
        return self


def _as_label(date: Date | None, index: pd.Index, edge: str) -> object:
    if date is None or index.dtype.kind == "i":
        return date if date is None or is_integer(date) else int(str(date))
    # pandas would read a quarter in the fiscal year of a frequency such as "QS".
    if "Q" in str(date).upper() and not str(index.dtype).startswith("period[Q"):
        date = pd.Period(str(date))
    if isinstance(date, pd.Period):
        return str(getattr(date, f"{edge}_time").floor("s"))
    return date if isinstance(date, datetime.datetime) else str(date)


def split_options(
    options: Keywords, others: Collection[str] = ()
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords that place and style a line with bands, and those among `others`."""
    rest, placing = dict(options), (*PLACING, "label", "subplot_params")
    look = {key: rest.pop(key) for key in placing if key in rest}
    line = {key: rest.pop(key) for key in _OF_THE_LINE if key in rest}
    look["plot_params"] = line | dict(rest.pop("plot_params", None) or {})
    refuse_others(rest, others, (*placing, *_OF_THE_LINE, "plot_params"))
    return look, rest


def require_band_options(options: Keywords, others: Collection[str] = ()) -> None:
    """`others` are what the caller has taken out already, to suggest for a slip."""
    refuse_others(options, BandOptions.__annotations__, ["alpha", *others])
