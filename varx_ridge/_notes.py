"""Notes and captions, which know their series' names and their advice in Python."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from typing_extensions import Self

from varx_ridge._types import ByName
from varx_ridge.errors import InputError, listing


@dataclass(frozen=True)
class Named:
    """Series, which a table may show under display names."""

    names: tuple[str, ...]
    each: bool = False  # whether the note holds for each of them by itself


@dataclass(frozen=True)
class Code:
    """Words for a programmer, and what a paper's readers get in their place.

    The command's users get its `flags` for the same, or else the words.
    """

    text: str
    in_words: str = ""
    flags: str = ""


class Note(str):
    __slots__ = ("parts",)
    parts: tuple[str | Named | Code, ...]

    def __new__(cls, *parts: str | Named | Code) -> Self:
        flat = tuple(x for part in parts for x in getattr(part, "parts", [part]))
        text = "".join(map(_text, flat))
        # A series' name may itself start or end with a space.
        is_caption = bool(flat) and isinstance(flat[0], Named)
        note = super().__new__(cls, text if is_caption else text.strip())
        note.parts = flat
        return note

    def __getnewargs__(self) -> tuple[str | Named | Code, ...]:  # type: ignore[override]
        return self.parts


def named(names: Iterable[object], each: bool = False) -> Named:
    return Named(tuple(map(str, names)), each)


def with_units(name: str, units: str) -> str:
    """A caption such as "gdp (log)"."""
    return Note(named([name]), f" ({units})" * bool(units))


def label_key(key: object) -> str:
    return "_".join(map(str, key)) if isinstance(key, tuple) else str(key)


def renamer(labels: ByName[str] | None) -> Callable[[object], str]:
    """What gives a name, or the names that a `Note` holds, as the user labels them."""
    if not isinstance(labels, Mapping | None):
        raise InputError("labels must map names to display names: {'gdp': 'Real GDP'}.")
    known = {label_key(key): str(text) for key, text in (labels or {}).items()}

    def rename(text: object) -> str:
        if str(text) in known or not isinstance(text, Note):
            return known.get(str(text), str(text))
        parts = text.parts
        return Note(
            *(named(map(rename, x.names)) if isinstance(x, Named) else x for x in parts)
        )

    return rename


def about(note: str, series: Collection[str]) -> str:
    """A note on each of some series, cut to these; empty if it names none of them."""
    parts = [
        named(y for y in x.names if y in series)
        if isinstance(x, Named) and x.each
        else x
        for x in Note(note).parts
    ]
    return "" if Named(()) in parts else Note(*parts)


def in_words(note: str) -> str:
    return Note(*(x.in_words if isinstance(x, Code) else x for x in Note(note).parts))


def in_flags(note: str) -> str:
    parts = Note(note).parts
    return Note(*(x.flags or x.in_words if isinstance(x, Code) else x for x in parts))


def joined(notes: Iterable[str]) -> Note:
    return Note(*(x for note in notes for x in (note, " ")))


def _text(part: str | Named | Code) -> str:
    if isinstance(part, Named):
        return listing(part.names)
    return part.text if isinstance(part, Code) else part
