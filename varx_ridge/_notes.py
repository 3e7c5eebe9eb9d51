"""Notes under tables, which know their series' names and their advice in Python."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from typing_extensions import Self

from varx_ridge.errors import listing


@dataclass(frozen=True)
class Named:
    """Series, which a table may show under display names."""

    names: tuple[str, ...]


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
        note = super().__new__(cls, "".join(map(_text, flat)).strip())
        note.parts = flat
        return note

    def __getnewargs__(self) -> tuple[str | Named | Code, ...]:  # type: ignore[override]
        return self.parts


def named(names: Iterable[object]) -> Named:
    return Named(tuple(map(str, names)))


def renamed(note: str, rename: Callable[[object], str]) -> Note:
    parts = Note(note).parts
    return Note(
        *(named(map(rename, x.names)) if isinstance(x, Named) else x for x in parts)
    )


def about(note: str, series: Collection[str]) -> str:
    """Without the other series' names; empty if it names none of these."""
    parts = [
        named(y for y in x.names if y in series) if isinstance(x, Named) else x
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
