"""What all plots share: panels, colours, legends and fonts."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge._types import Keywords, Size
from varx_ridge.errors import InputError
from varx_ridge.report.escaping import for_plot
from varx_ridge.report.options import Look

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.typing import ColorType

_MAX_PANELS = 144
_LETTERS_AN_INCH = 12.5
# From Paul Tol's schemes for colour blindness. The first four differ in grey too.
_COLOURS = (
    "#004488 #BB5566 #DDAA33 #BBDDFF #111111 #6699CC #997700 #EE99AA #117733 #DDDDDD"
)
_PALE, _GREYS = ("#BBDDFF", "#DDDDDD"), 4
_PERIODS = {1: "years", 4: "quarters", 12: "months", 52: "weeks", 365: "days"}
_HATCHES = ["", "////", "....", "\\\\\\\\", "xxxx"]
DASHES = ["-", "--", "-.", ":"]
ZERO_LINE: Keywords = {"color": "0.35", "linewidth": 0.7, "zorder": 1}


class Panels:
    """A grid of axes: new ones, or those of `ax`, which may also be a figure."""

    def __init__(
        self,
        rows: int,
        columns: int,
        look: Look,
        options: Keywords | None = None,
        count: int | None = None,
        size: Size = (3.1, 2.2),
    ) -> None:
        import matplotlib.pyplot as plt

        count = rows * columns if count is None else count
        require_legible(count)
        ax, figsize, self.look = look.ax, look.figsize, look
        self.is_new = ax is None
        if ax is None:
            width, height = max(size[0] * columns, 5.5), max(size[1] * rows + 0.7, 3.6)
            defaults = {"figsize": figsize or (width, height), "layout": "constrained"}
            settings: Keywords = {**defaults, **(options or {}), "squeeze": False}
            axes = plt.subplots(rows, columns, **settings)[1].ravel()
            for spare in axes[count:]:
                spare.remove()
            self.axes = list(axes[:count])
            for panel in self.axes:
                panel.spines[["top", "right"]].set_visible(False)
                panel.set_prop_cycle(color=palette(10, for_lines=True))
        else:
            held = getattr(ax, "axes", None)  # a list for a figure
            self.axes = list(np.ravel(np.array(held if isinstance(held, list) else ax)))
            if len(self.axes) != count:
                raise InputError(
                    f"ax holds {len(self.axes)} axes, but the plot has {count} panels."
                )
        self.columns = columns
        self.figure: Figure = self.axes[0].figure

    @classmethod
    def wrapped(
        cls,
        count: int,
        look: Look,
        options: Keywords | None = None,
        size: Size = (4.8, 2.4),
    ) -> Panels:
        columns = 1 if count < 4 else 2 if count < 9 else 3 if count < 25 else 4
        size = (7.5, size[1]) if columns == 1 else size
        return cls(-(-count // columns), columns, look, options, count, size)

    def match(self, subjects: Sequence[tuple[object, ...]]) -> None:
        """Say what each panel shows. Over an earlier plot, like goes on like."""
        wanted = ["\n".join(map(str, each)) for each in subjects]
        shown = [str(panel.get_label()) for panel in self.axes]
        if sorted(shown) == sorted(wanted):
            self.axes = [self.axes[shown.index(each)] for each in wanted]
        elif all(shown) and "\n" in wanted[0]:
            # Shocks may have other names under another scheme, but series stay.
            rows = [[each.split("\n")[0] for each in x] for x in (shown, wanted)]
            if sorted(rows[0]) == sorted(rows[1]) and rows[0] != rows[1]:
                raise InputError(
                    "ax shows these series in another order. Give the same response=."
                )
        for panel, label in zip(self.axes, wanted, strict=True):
            panel.set_label(str(panel.get_label()) or label)

    def label_bottom(self, label: str) -> None:
        for panel in self.axes[-self.columns :]:
            panel.set_xlabel(label)

    def label_left(self, label: str) -> None:
        for panel in self.axes[:: self.columns]:
            panel.set_ylabel(for_plot(label))

    def head(self, panel: Axes, text: object, fontsize: float | str = "medium") -> None:
        """A panel's heading, under its display name and folded to the panel's width."""
        inches = panel.get_position(original=True).width * self.figure.get_figwidth()
        panel.set_title(self.folded(text, inches + 0.2), fontsize=fontsize)

    def folded(self, text: object, inches: float) -> str:
        lines, room = [""], max(int(inches * _LETTERS_AN_INCH), 8)
        for word in re.findall(r"[^ _]+[ _]*|[ _]+", self.look.rename(text)):
            if lines[-1] and len(lines[-1] + word.rstrip()) > room:
                lines.append("")
            lines[-1] += word
        return for_plot("\n".join(line.rstrip(" ") for line in lines))

    def finish(self, notes: Sequence[str] = ()) -> Figure:
        """Title a new figure, and give it one legend of all that `name` has marked."""
        note = for_plot(" ".join(map(self.look.rename, notes)))
        is_part = not self.is_new and len(self.axes) < len(self.figure.axes)
        if self.look.is_titled and is_part:
            self.axes[0].set_title(for_plot(self.look.title))
        elif self.look.is_titled or (self.is_new and self.look.title):
            self.figure.suptitle(for_plot(self.look.title), wrap=True)
        entries = {
            artist.get_gid().removeprefix("legend:"): artist
            for panel in self.axes
            for artist in [*panel.lines, *panel.collections, *panel.patches]
            if (artist.get_gid() or "").startswith("legend:")
        }
        if entries:
            self._legend(entries, note)
        elif notes and self.is_new:
            self.figure.supxlabel(note, color="0.3", fontsize="x-small")
        _add_fallback_fonts(self.figure)
        return self.figure

    def _legend(self, entries: dict[str, Artist], note: str) -> None:
        handles = list(entries.values())
        style: dict[str, Any] = {"frameon": False, "fontsize": "small"}
        ours = [old for old in self.figure.legends if old.get_gid() == "legend"]
        blanks = [" "] * len(handles)
        if self.is_new or ours:
            for old in ours:
                note = note or old.get_title().get_text()
                old.remove()
            fit = self.figure.get_figwidth() * 13 // (max(map(len, entries)) + 7)
            outside = "outside " * (self.figure.get_layout_engine() is not None)
            style |= {"loc": f"{outside}lower center", "ncols": int(np.clip(fit, 1, 6))}
            legend = self.figure.legend(handles, blanks, **style)
            legend.set_gid("legend")
        else:
            legend = self.axes[0].legend(handles, blanks, **style)
        if note:
            room = self.figure.get_figwidth() * 15 if self.is_new or ours else 45
            legend.set_title(textwrap.fill(note, int(room)))
            legend.get_title().set(color="0.3", fontsize="x-small")
        # Set afterwards, since matplotlib hides labels that start with "_".
        for text, label in zip(legend.get_texts(), entries, strict=True):
            text.set_text(for_plot(label))


def require_legible(panels: int) -> None:
    if panels > _MAX_PANELS:
        raise InputError(
            f"A plot of {panels} panels cannot be read. Choose some series with "
            "impulse=, response= or series=."
        )


def name(artist: Artist, label: str) -> None:
    """Mark an artist for the legend."""
    artist.set_gid(f"legend:{label}")
    artist.set_label(for_plot(label))


def palette(count: int, for_lines: bool = False) -> list[ColorType]:
    """Our colours, unless the user has set a style with its own."""
    import matplotlib as mpl

    cycle = mpl.rcParams["axes.prop_cycle"]
    colours = cycle.by_key().get("color")
    if not colours or cycle == mpl.rcParamsDefault["axes.prop_cycle"]:
        colours = [x for x in _COLOURS.split() if not (for_lines and x in _PALE)]
    return [colours[j % len(colours)] for j in range(count)]


def fills(count: int) -> list[Keywords]:
    """For stacked areas. Beyond four, shades of grey no longer tell them apart."""
    colours = palette(_GREYS)
    return [
        {
            "facecolor": colours[j % _GREYS],
            "hatch": _HATCHES[j // _GREYS % len(_HATCHES)] or None,
            "edgecolor": "0.3" if colours[j % _GREYS] in _PALE else "white",
            "linewidth": 0,
        }
        for j in range(count)
    ]


def horizon_axis(panel: Axes, last: int, a_year: float | None) -> str:
    """Ticks at whole years, or even parts of one. Returns the axis' label."""
    from matplotlib import ticker

    unit = _PERIODS.get(year := round(a_year or 0))
    if year in (4, 12, 52):
        parts = [x for x in (1, 2, 3, 6, 13, 26) if year % x == 0 and last < 2 * year]
        years = (year * x * 10**power for power in range(9) for x in (1, 2, 5))
        step = next(x for x in chain(parts, years) if last <= 6 * x)
        panel.xaxis.set_major_locator(ticker.MultipleLocator(step))
    return f"Horizon ({unit})" if unit else "Horizon"


def time_axis(index: pd.Index | pd.Series) -> np.ndarray:
    index = pd.Index(index)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.dtype.kind == "i" and not index.is_monotonic_increasing:
        index = pd.RangeIndex(len(index))  # row labels that say nothing of time
    naive = index.tz_localize(None) if isinstance(index, pd.DatetimeIndex) else index
    return naive.to_numpy()


def tidy_x_axis(panel: Axes, labels: pd.Index | pd.Series | np.ndarray) -> None:
    """Whole numbers, or short dates that suit their frequency."""
    from matplotlib import dates, ticker

    index, values = pd.Index(labels), time_axis(pd.Index(labels))
    if values.dtype.kind != "M":
        panel.xaxis.set_major_locator(
            ticker.MaxNLocator(6, integer=True, steps=[1, 2, 4, 5, 10])
        )
        return
    days = np.diff(values).min() / np.timedelta64(1, "D") if len(values) > 1 else 0
    code = index.freqstr[0] if isinstance(index, pd.PeriodIndex) else ""
    code = "Y" if days >= 360 else "Q" if days >= 85 else code
    inches = panel.bbox.width / panel.figure.dpi
    most = int(np.clip(inches / 0.75, 3, 8))
    if code in ("Q", "Y") and len(index) <= (20 if code == "Q" else 8):
        # Here the usual ticks would name months.
        if not isinstance(index, pd.PeriodIndex):
            index = pd.DatetimeIndex(values).to_period(code)
        step = next(x for x in (1, 2, 4, 8) if len(index) <= x * most)
        shown = index.asi8 % step == 0 if step < len(index) else slice(None)
        panel.set_xticks(values[shown], list(map(str, index[shown])))
        return
    locator = dates.AutoDateLocator(minticks=3, maxticks=max(most, 7))
    locator.intervald[dates.YEARLY] = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))


def _add_fallback_fonts(figure: Figure) -> None:
    from matplotlib.text import Text

    for text in figure.findobj(Text):
        beyond_latin = frozenset(char for char in text.get_text() if ord(char) > 0x52F)
        if beyond_latin and (family := _font_with(beyond_latin)):
            text.set_fontfamily([*text.get_fontfamily(), family])


@cache
def _font_with(characters: frozenset[str]) -> str | None:
    """An installed font that has characters which the default one lacks."""
    from matplotlib import font_manager

    def covers(path: str) -> bool:
        try:
            font = font_manager.get_font(path)
        except (OSError, RuntimeError):
            return False
        return all(font.get_char_index(ord(char)) for char in characters)

    if covers(font_manager.findfont(font_manager.FontProperties())):
        return None
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: font.name)
    usable = (font for font in fonts if "Last Resort" not in font.name)
    return next((font.name for font in usable if covers(font.fname)), None)
