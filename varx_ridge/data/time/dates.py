"""Dates written as text."""

import datetime
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from varx_ridge.errors import InputError, option

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun",
           "jul", "aug", "sep", "oct", "nov", "dec")  # fmt: skip
_MONTH_NAMES = """
january february march april may june july august september october november december
januar februar marz april mai juni juli august september oktober november dezember
janner feber maerz april mai juni juli august september oktober november dezember
janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
gennaio febbraio marzo aprile maggio giugno
luglio agosto settembre ottobre novembre dicembre
janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
januari februari maart april mei juni juli augustus september oktober november december
januari februari mars april maj juni juli augusti september oktober november desember
""".split()
_MONTH_OF = {
    name[:length]: place % 12 + 1
    for place, name in enumerate(_MONTH_NAMES)
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
} | {"mrz": 3, "mrt": 3}
_ROMAN_QUARTERS = ("i", "ii", "iii", "iv")
_WORD = re.compile(r"[^\W\d_]{3,}")
_YEAR = r"(?P<year>[12]\d{3})"
_SHORT_YEAR = r"(?P<year>[12]\d{3}|\d\d)"
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_GAP = r"[-:/._ ]*"
_TIME = (
    r"(?:[t ,]+(?P<time>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)"
    r" ?(?P<zone>z|utc|[-+]\d\d:?\d\d)?)?"
)
# "part" is a numbered part of a year, and "either" a day and a month, in an order
# or of a length that only the whole column can settle.
_FORMS = [
    (kind, re.compile(pattern))
    for kind, pattern in [
        ("day", rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}"),
        ("year", rf"(?:yr)?{_YEAR}(?: \[yr\d+\])?"),
        ("quarter", rf"{_YEAR}{_GAP}q0?(?P<part>[1-4])"),
        ("quarter", rf"q(?P<part>[1-4]){_GAP}{_SHORT_YEAR}"),
        ("quarter", rf"(?P<part>[1-4])q{_GAP}{_SHORT_YEAR}"),
        ("quarter", rf"{_YEAR}[-:/._]?[tk](?P<part>[1-4])"),
        ("quarter", rf"[tk](?P<part>[1-4])[-/ ]{_YEAR}"),
        ("quarter", rf"{_YEAR}[-:/._](?P<roman>i{{1,3}}|iv)"),
        ("month", rf"{_YEAR}{_GAP}m(?P<part>\d\d?)"),
        ("month", rf"{_YEAR}{_GAP}{_NAME}"),
        ("month", rf"{_NAME}[-/, ]*{_SHORT_YEAR}"),
        ("part", rf"{_YEAR}[-:/](?P<part>\d\d?)"),
        ("part", rf"(?P<part>\d\d?)[-/]{_YEAR}"),
        ("part", r"(?P<year>(?:19|20)\d\d)(?P<part>0[1-9]|1[0-2])"),
        ("day", rf"{_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)"),
        ("day", rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_SHORT_YEAR}{_TIME}"),
        ("either", rf"(?P<day>\d\d?)[-/](?P<month>\d\d?)[-/]{_SHORT_YEAR}{_TIME}"),
        ("day", rf"{_WEEKDAY}{_DAY}{_GAP}{_NAME}[-/, ]*{_SHORT_YEAR}{_TIME}"),
        ("day", rf"{_WEEKDAY}{_NAME}[- ]+{_DAY}[-, ]+{_SHORT_YEAR}{_TIME}"),
    ]
]
# Quarters as spans of months: Jan-Mar, or 1-3 where that is no part of a day's date.
_SPANS = re.compile(
    "|".join(
        rf"({_MONTHS[j]}\.? ?(?:[-–/]|to) ?{_MONTHS[j + 2]}\.?"
        rf"|(?:^|(?<=/)) ?0?{j + 1}[-–] ?0?{j + 3}(?:\.?$|(?=/\d{{4}}$)))"
        for j in (0, 3, 6, 9)
    )
)
Fields = dict[str, str | None]


def month_number(word: str) -> int | None:
    """The month that a word names or abbreviates, in a western European language."""
    letters = unicodedata.normalize("NFD", word.lower().removesuffix("."))
    return _MONTH_OF.get("".join(x for x in letters if not unicodedata.combining(x)))


def _in_english(word: re.Match[str]) -> str:
    month = month_number(word[0])
    return word[0] if month is None else _MONTHS[month - 1]


def match_date(text: str) -> tuple[str, Fields] | None:
    """The kind of date that `text` spells and its fields, or None."""
    text = " ".join(text.lower().split()).replace(" de ", " ")
    text = _WORD.sub(_in_english, text)
    text = _SPANS.sub(lambda span: f"q{span.lastindex}", text)
    for kind, form in _FORMS:
        if found := form.fullmatch(text):
            return kind, found.groupdict()
    return None


def parse_dates(
    texts: Sequence[str], dayfirst: bool | None = None, freq: str | None = None
) -> pd.Index:
    """Periods for years, quarters and months; time stamps for days."""
    matches = []
    for text in texts:
        if (found := match_date(text)) is None:
            raise InputError(
                f"{text!r} is not a date. Use a form such as 1960, 1960Q1, 1960-01 "
                "or 1960-01-31."
            )
        matches.append(found)
    kinds = {kind: text for (kind, _), text in zip(matches, texts, strict=True)}
    fields = [found for _, found in matches]
    years = _years(fields)
    if set(kinds) <= {"day", "either"}:
        swappable = np.array([kind == "either" for kind, _ in matches])
        return _days(texts, fields, years, swappable, dayfirst)
    if len(kinds) > 1:
        examples = " and ".join(map(repr, kinds.values()))
        raise InputError(f"The dates mix frequencies, as in {examples}. Keep one.")
    kind = next(iter(kinds))
    if kind == "year":
        return pd.PeriodIndex.from_ordinals(years - 1970, freq="Y")
    parts = np.array([_month(found, "part") for found in fields])
    if kind == "part":
        kind = _quarter_or_month(texts[0], years, parts, freq)
    per_year = 4 if kind == "quarter" else 12
    if (wrong := (parts < 1) | (parts > per_year)).any():
        raise InputError(f"{texts[int(wrong.argmax())]!r} is not a {kind}.")
    ordinals = (years - 1970) * per_year + parts - 1
    return pd.PeriodIndex.from_ordinals(ordinals, freq=kind[0].upper())


def _month(found: Fields, key: str) -> int:
    if roman := found.get("roman"):
        return _ROMAN_QUARTERS.index(roman) + 1
    name = found.get("name")
    return _MONTHS.index(name) + 1 if name else int(found[key] or 0)


def _years(fields: list[Fields]) -> np.ndarray:
    years = np.array([int(found["year"] or 0) for found in fields])
    short = years < 100
    if short.any():
        # Two-digit years run on through a century's turn and end by about now.
        running = np.unwrap(years[short], period=100).astype(int)
        latest = datetime.date.today().year + 10
        years[short] = running + (latest - running.max()) // 100 * 100
    return years


def _quarter_or_month(
    example: str, years: np.ndarray, parts: np.ndarray, freq: str | None
) -> str:
    if parts.max() > 4:
        return "month"
    if freq is not None:
        return "quarter" if freq.upper().startswith("Q") else "month"
    if parts.max() == 4 and len(set(years)) > 1:
        return "quarter"
    raise InputError(
        f"Dates such as {example!r} may be quarters or months. Pass "
        f"{option('freq', 'Q')} or {option('freq', 'M')}."
    )


def _days(
    texts: Sequence[str],
    fields: list[Fields],
    years: np.ndarray,
    swappable: np.ndarray,
    dayfirst: bool | None,
) -> pd.DatetimeIndex:
    day = np.array([int(found["day"] or 0) for found in fields])
    month = np.array([_month(found, "month") for found in fields])
    readings = []
    for first in [True, False] if dayfirst is None else [dayfirst]:
        swap = swappable & (not first)
        parts = {"year": years, "month": np.where(swap, day, month)}
        parts["day"] = np.where(swap, month, day)
        stamps = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts), errors="coerce"))
        readings.append(stamps)
    valid = [stamps for stamps in readings if not stamps.hasnans]
    if not valid:
        nearest = min(readings, key=lambda stamps: np.sum(stamps.isna()))
        raise InputError(f"{texts[int(nearest.isna().argmax())]!r} is not a date.")
    if len(valid) == 2 and not valid[0].equals(valid[1]):
        valid = [stamps for stamps in valid if _evenly_spaced(stamps)]
        if len(valid) != 1:
            example = texts[int((swappable & (day != month)).argmax())]
            raise InputError(
                f"In dates such as {example!r} either the day or the month may come "
                f"first. Pass {option('dayfirst', True)} or "
                f"{option('dayfirst', False)}."
            )
    return _with_times(valid[0], fields)


def _evenly_spaced(stamps: pd.DatetimeIndex) -> bool:
    gaps = np.diff(stamps.unique().sort_values()) / np.timedelta64(1, "D")
    return bool(gaps.max(initial=0) <= 4 * gaps.min(initial=np.inf))


def _with_times(days: pd.DatetimeIndex, fields: list[Fields]) -> pd.DatetimeIndex:
    if not any(found.get("time") for found in fields):
        return days
    zones = [found.get("zone") or "" for found in fields]
    # Midnight stamps name days; converting them to UTC would move them off the day.
    daily = all(not (found.get("time") or "").strip("0:.") for found in fields)
    if daily:
        return days
    texts = [
        f"{day:%Y-%m-%d} {found.get('time') or '00:00'} {zone.upper()}"
        for day, found, zone in zip(days, fields, zones, strict=True)
    ]
    try:
        return pd.DatetimeIndex(pd.to_datetime(texts, format="mixed", utc=any(zones)))
    except ValueError as error:
        raise InputError(f"A time of day cannot be read: {error}") from None
