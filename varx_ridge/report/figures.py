"""What all plots share: panels, colours, legends and fonts."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge._types import Canvas, Keywords, Size
from varx_ridge.errors import InputError, listing
from varx_ridge.report.escaping import for_plot

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.typing import ColorType

_MOST_PANELS = 144
ZERO_LINE: Keywords = {"color": "0.35", "linewidth": 0.7, "zorder": 1}


class Panels:
    """A grid of axes: new ones, or those of `ax`, which may also be a figure."""

    def __init__(
        self,
        rows: int,
        columns: int,
        ax: Canvas | None = None,
        figsize: Size | None = None,
        options: Keywords | None = None,
        count: int | None = None,
        size: Size = (3.1, 2.2),
    ) -> None:
        import matplotlib.pyplot as plt

        count = rows * columns if count is None else count
        require_legible(count)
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
        ax: Canvas | None = None,
        figsize: Size | None = None,
        options: Keywords | None = None,
        size: Size = (4.8, 2.4),
    ) -> Panels:
        columns = 1 if count < 4 else 2 if count < 9 else 3 if count < 25 else 4
        size = (7.5, size[1]) if columns == 1 else size
        return cls(-(-count // columns), columns, ax, figsize, options, count, size)

    def label_bottom(self, label: str) -> None:
        for panel in self.axes[-self.columns :]:
            panel.set_xlabel(label)

    def finish(
        self,
        title: str = "",
        notes: Sequence[str] = (),
    ) -> Figure:
        """Title a new figure, and give it one legend of all that `name` has marked."""
        if self.is_new and title:
            self.figure.suptitle(for_plot(title), wrap=True)
        entries = {
            artist.get_gid().removeprefix("legend:"): artist
            for panel in self.axes
            for artist in [*panel.lines, *panel.collections, *panel.patches]
            if (artist.get_gid() or "").startswith("legend:")
        }
        if entries:
            self._legend(entries, " ".join(notes))
        elif notes and self.is_new:
            self.figure.supxlabel(" ".join(notes), color="0.3", fontsize="x-small")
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
    if panels > _MOST_PANELS:
        raise InputError(
            f"A plot of {panels} panels cannot be read. Choose some series with "
            "impulse=, response= or series=."
        )


def name(artist: Artist, label: str) -> None:
    """Mark an artist for the legend."""
    artist.set_gid(f"legend:{label}")
    artist.set_label(for_plot(label))


def palette(count: int) -> list[ColorType]:
    import matplotlib as mpl

    cycle = mpl.rcParams["axes.prop_cycle"].by_key().get("color", [])
    if count <= len(cycle):
        return list(cycle[:count])
    if count <= 20:
        return [mpl.colormaps["tab20"](2 * i % 20 + i // 10) for i in range(count)]
    return list(mpl.colormaps["turbo"](np.linspace(0, 1, count)))


def time_axis(index: pd.Index | pd.Series) -> np.ndarray:
    index = pd.Index(index)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.dtype.kind == "i" and not index.is_monotonic_increasing:
        index = pd.RangeIndex(len(index))  # row labels that say nothing of time
    return (
        index.tz_localize(None).to_numpy()
        if isinstance(index, pd.DatetimeIndex)
        else index.to_numpy()
    )


def tidy_x_axis(panel: Axes, values: np.ndarray) -> None:
    """Short date labels, or whole numbers."""
    from matplotlib import dates, ticker

    if values.dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        panel.xaxis.set_major_locator(locator)
        panel.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    else:
        panel.xaxis.set_major_locator(
            ticker.MaxNLocator(6, integer=True, steps=[1, 2, 4, 5, 10])
        )


def tick_periods(panel: Axes, index: pd.Index) -> None:
    """Name a few quarters or years themselves, where dates would show months."""
    if not isinstance(index, pd.PeriodIndex) or index.freqstr[0] not in "QY":
        return
    if len(index) <= (20 if index.freqstr[0] == "Q" else 8):
        shown = index[:: -(-len(index) // 7)]
        panel.set_xticks(time_axis(shown), list(map(str, shown)))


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


def split_options(options: Keywords) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords that place and style a line with bands, and all the others."""
    rest = dict(options)
    placing = ("ax", "figsize", "label", "subplot_params")
    look = {key: rest.pop(key) for key in placing if key in rest}
    line = {
        key: rest.pop(key) for key in ("color", "linestyle", "linewidth") if key in rest
    }
    return look | {
        "plot_params": line | dict(rest.pop("plot_params", None) or {})
    }, rest


def refuse_others(options: Keywords) -> None:
    if options:
        raise InputError(f"plot does not take {listing(options)}.")
