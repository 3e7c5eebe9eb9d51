"""Tables with years along one side and months or quarters along the other."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from varx_ridge.data.reading.cells import Table
from varx_ridge.data.reading.numbers import is_number, is_numeric
from varx_ridge.data.time.dates import match_date, month_number
from varx_ridge.errors import DataWarning, FileFormatError, listing, option, warn

_ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii".split()
_QUARTER = r"(?:q|qtr|qrt|quarter|quartal|t|trim|trimestre|k|kv|kw|kwartaal)"
_NUMBER = r"(\d\d?|[ivx]+)(?:st|nd|rd|th|er|e|º|°)?"
_FORMS = [
    ("Q", re.compile(rf"{_QUARTER}[-._ ]*{_NUMBER}|{_NUMBER}[-._ ]*{_QUARTER}")),
    ("M", re.compile(r"(?:m|month)[-_ ]?(\d\d?)|(\d\d?)[月월]")),
    ("", re.compile(r"(\d\d?|[ivx]+)")),
]
_WHOLE_YEAR = re.compile(
    r"(annual|ann|year|yearly|total|sum|mean|average|avg|ave|ytd|jahr|jahres\w+|anual"
    r"|annuel\w*|année|año|anno|moyenne|media|promedio|durchschnitt|insgesamt)\b.*"
    r"|(half|h|s|hj|sem)[ _]?0?[12]|(1st|2nd|first|second) half|m13|j-d"
)


def season_headings(texts: Sequence[str], freq: str | None) -> dict[int, str]:
    """Headings as M1 to M12 or Q1 to Q4, by place, if they divide up a year."""
    texts = [text.lower().strip().removesuffix(".") for text in texts]
    if (first := "".join(x if len(x) == 1 else " " for x in texts).find("jfmamj")) >= 0:
        is_year = texts[first : first + 12] == list("jfmamjjasond")
        return {first + i: f"M{i + 1}" for i in range(12)} if is_year else {}
    groups: dict[str, dict[int, int]] = {"name": {}, "M": {}, "Q": {}, "": {}}
    for place, text in enumerate(texts):
        if season := _season(text):
            groups[season[0]][place] = season[1]
    wanted = (freq or "")[:1].upper()
    others = sum(bool(x) and not is_summary(x) for x in texts)
    for kind in sorted(groups, key=lambda kind: kind != wanted):
        found = groups[kind]
        if kind == "M":  # M13 is the annual average
            found = {place: part for place, part in found.items() if part != 13}
        if mark := _mark(kind, found, texts, wanted, others):
            return {place: f"{mark}{part}" for place, part in found.items()}
    return {}


def season_labels(heading: str, texts: list[str], freq: str | None) -> dict[int, str]:
    """As `season_headings`, for the distinct labels down a column."""
    stated = {"quarter": "Q", "qtr": "Q", "q": "Q", "month": "M"}.get(heading.lower())
    if not stated and not freq and all(map(is_number, texts)):
        return {}  # line numbers
    return season_headings(texts, freq or stated)


def is_summary(heading: str) -> bool:
    """Whether a heading names a total or mean of the periods beside it."""
    return bool(_WHOLE_YEAR.fullmatch(heading.lower().replace("_", " ")))


def unfolded(table: Table, freq: str | None) -> Table | None:
    """The table in long form with a row for each month or quarter, if it is such."""
    if table.date_column is None or (freq or " ")[0].upper() in "YA":
        return None
    years = [_year(text) for text in dict.fromkeys(table.column(table.date_column))]
    if not all(years):
        return None
    return _seasons_down(table, freq) if table.melted else _seasons_across(table, freq)


def _year(text: str) -> str | None:
    found = match_date(text)
    return found[1]["year"] if found and found[0] == "year" else None


def _season(text: str) -> tuple[str, int] | None:
    if month := month_number(text):
        return "name", month
    first, *rest = [month_number(word) for word in re.split(r" ?[-–] ?| to ", text)]
    if first in (1, 4, 7, 10) and rest == [first + 2]:
        return "Q", first // 3 + 1
    for kind, form in _FORMS:
        if found := form.fullmatch(text):
            number = found[found.lastindex or 1]
            if number.isdigit() or number in _ROMAN:
                place = int(number) if number.isdigit() else _ROMAN.index(number) + 1
                return kind, place
    return None


def _mark(
    kind: str, found: dict[int, int], texts: list[str], wanted: str, others: int
) -> str | None:
    """Q or M if these headings are seasons, and not M1 and M2, or quintiles."""
    parts = set(found.values())
    mark = "Q" if kind == "Q" or (not kind and max(parts, default=0) <= 4) else "M"
    whole = set(range(1, 5 if mark == "Q" else 13))
    if len(parts) < 2 or not parts <= whole:
        return None
    examples = [texts[place] for place in found]
    dominate = 2 * len(found) > others
    if kind == "name" or (kind == "M" and any(x.startswith("m0") for x in examples)):
        return mark if dominate or parts == whole else None
    is_bare = mark == "Q" and all(map(str.isdigit, examples))
    if wanted == mark or (parts == whole and not is_bare):
        return mark
    if dominate and (parts == whole or all(x.startswith("q") for x in examples)):
        raise FileFormatError(
            f"The headings {listing(x.upper() for x in examples)} may be quarters or "
            f"separate series. Pass {option('freq', 'Q')} for quarters, or "
            f"{option('freq', 'Y')} for series."
        )
    return None


def _seasons_across(table: Table, freq: str | None) -> Table | None:
    assert table.date_column is not None
    places = [j for j in range(len(table.names)) if j != table.date_column]
    numeric = [j for j in places if is_numeric(table.column(j))]
    names = [name if j in numeric else "" for j, name in enumerate(table.names)]
    found = season_headings(names, freq)
    if found:  # a month that is mostly text must be refused, not become a label
        more = season_headings(table.names, freq)
        found = more if found.items() <= more.items() else found
    if not found or _are_dummies(table, found):
        return None
    _require_calendar_years(found.values())
    years = table.column(table.date_column)
    rest = [j for j in places if j not in found and any(table.column(j))]
    extra = [j for j in rest if j in numeric or is_summary(table.names[j])]
    labels = [j for j in rest if j not in extra or _is_key(table.column(j), years)]
    _warn_of_left_out(
        table.names[j] or f"column {j + 1}" for j in extra if j not in labels
    )
    rows = [
        [f"{_year(year)}{season}", row[j], *(row[k] or " " for k in labels)]
        for year, row in zip(years, table.rows, strict=True)
        for j, season in found.items()
    ]
    lines = [line for line in table.lines for _ in found]
    names = ["date", "value", *(table.names[j] or f"column {j + 1}" for j in labels)]
    return Table(names, rows, lines, 0, [], melted=True)


def _seasons_down(table: Table, freq: str | None) -> Table | None:
    for place in range(2, len(table.names)):
        texts = list(dict.fromkeys(table.column(place)))
        if found := season_labels(table.names[place], texts, freq):
            break
    else:
        return None
    _require_calendar_years(found.values())
    seasons = {texts[i]: season for i, season in found.items()}
    _warn_of_left_out(text for text in texts if text not in seasons)
    kept = [i for i, row in enumerate(table.rows) if row[place] in seasons]
    rows = [
        [f"{_year(row[0])}{seasons[row[place]]}", *row[1:place], *row[place + 1 :]]
        for row in (table.rows[i] for i in kept)
    ]
    names = table.names[:place] + table.names[place + 1 :]
    return replace(table, names=names, rows=rows, lines=[table.lines[i] for i in kept])


def _are_dummies(table: Table, places: Iterable[int]) -> bool:
    return all(set(table.column(j)) == {"0", "1"} for j in places)


def _is_key(cells: list[str], years: list[str]) -> bool:
    """Whether a column of numbers is a code that recurs from year to year."""
    return len(set(years)) < len(years) and (
        all(map(str.isdigit, cells)) and 2 * len(set(cells)) <= len(cells)
    )


def _require_calendar_years(seasons: Iterable[str]) -> None:
    parts = [int(season[1:]) for season in seasons]
    turn = parts.index(min(parts))
    if turn and len(parts) > 2 and parts[turn:] + parts[:turn] == sorted(parts):
        raise FileFormatError(
            "The months or quarters run through the turn of a year, so it is unclear "
            "which year each is in. Arrange them by calendar year, or pass "
            f"{option('freq', 'Y')} to read each as a series."
        )


def _warn_of_left_out(headings: Iterable[str]) -> None:
    if odd := [x for x in headings if not is_summary(x) and not _is_quarter(x)]:
        warn(
            f"Left out, as neither months nor quarters: {listing(odd)}. To read every "
            f"heading as an annual series, pass {option('freq', 'Y')}.",
            DataWarning,
        )


def _is_quarter(heading: str) -> bool:
    return (_season(heading.lower()) or ("",))[0] == "Q"
