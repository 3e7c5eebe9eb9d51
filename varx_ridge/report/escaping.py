"""Users' text, made to stay text in each kind of output."""

import re
import unicodedata

_LATEX = str.maketrans(
    {
        **{char: "\\" + char for char in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After a line break, LaTeX would read these as part of it.
        "[": "{[}",
        "*": "{*}",
    }
)
_NUMBER = re.compile(
    r"[-+]?(\d[\d,]*\.?\d*|\.\d+|inf)(e[-+]?\d+)?%?\*?|-", re.IGNORECASE
)


def for_latex(text: str) -> str:
    if _NUMBER.fullmatch(text) and text[0] == "-":
        return "$-$" + text[1:].translate(_LATEX)
    return text.translate(_LATEX)


def for_spreadsheet(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    risky = text.lstrip()[:1] in tuple("=+-@") and not _NUMBER.fullmatch(text.strip())
    return "'" + text if risky else text


def for_plot(text: object) -> str:
    return str(text).replace("$", r"\$")


def display_width(text: str) -> int:
    """Terminal columns, of which East Asian characters take two."""
    if text.isascii():
        return len(text)
    letters = [char for char in text if not unicodedata.combining(char)]
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in letters)
