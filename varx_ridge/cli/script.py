"""The command's calls, each written once: it runs, and it prints as Python."""

import textwrap
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

import varx_ridge


class Code:
    """An expression's `text`, and its `value`, which is found when first asked for.

    Attributes, calls and indexing give longer expressions. Keywords that are None are
    left out.
    """

    def __init__(self, text: str, compute: Callable[[], Any]) -> None:
        self.text, self._compute = text, compute

    @cached_property
    def value(self) -> Any:
        return self._compute()

    def __getattr__(self, name: str) -> "Code":
        if name == "value":  # or an AttributeError within it would be lost
            return self._compute()  # type: ignore[no-any-return]
        return Code(f"{self.text}.{name}", lambda: getattr(self.value, name))

    __iter__ = None  # or Python would index it without end

    def __getitem__(self, key: object) -> "Code":
        text = literal(key)
        if isinstance(key, slice):
            text = f"{literal(key.start)}:{literal(key.stop)}"
        return Code(f"{self.text}[{text}]", lambda: self.value[key])

    def __call__(self, *arguments: object, **keywords: object) -> "Code":
        given = {name: x for name, x in keywords.items() if x is not None}
        parts = [*map(literal, arguments)]
        parts += [f"{name}={literal(x)}" for name, x in given.items()]
        listed = ", ".join(parts)
        if len(self.text + listed) > 76:
            listed = "\n" + textwrap.indent(",\n".join(parts), "    ") + ",\n"

        def compute() -> object:
            values = {name: _value(x) for name, x in given.items()}
            return self.value(*map(_value, arguments), **values)

        return Code(f"{self.text}({listed})", compute)


NP = Code("np", lambda: np)
PD = Code("pd", lambda: pd)
VR = Code("vr", lambda: varx_ridge)


class Script:
    """A line is kept only once it has run."""

    def __init__(self) -> None:
        self.imports = [
            "import numpy as np",
            "import pandas as pd",
            "import varx_ridge as vr",
        ]
        self._lines: list[str] = []

    def let(self, name: str, code: Code) -> Code:
        value = code.value
        self._lines.append(f"{name} = {code.text}")
        return Code(name, lambda: value)

    def printed(self, code: Code) -> Any:
        value = code.value
        self._lines.append(f"print({code.text})")
        return value

    def keep(self, code: Code) -> None:
        """Without running it: a figure is drawn only if it is written to a file."""
        self._lines.append(code.text)

    def comment(self, text: str) -> None:
        self._lines += [f"# {line}" for line in textwrap.wrap(text, 86)]

    def __str__(self) -> str:
        return "\n".join([*self.imports, "", *self._lines, ""])


def _value(argument: object) -> object:
    return argument.value if isinstance(argument, Code) else argument


def literal(value: object) -> str:
    match value:
        case Code():
            return value.text
        case pd.Period():
            return f"pd.Period({str(value)!r}, {value.freqstr!r})"
        case pd.Timestamp():
            return f"pd.Timestamp({str(value)!r})"
        case dict():
            items = (f"{key!r}: {literal(each)}" for key, each in value.items())
            return "{" + ", ".join(items) + "}"
        case list():
            return "[" + ", ".join(map(literal, value)) + "]"
    return "np.nan" if isinstance(value, float) and np.isnan(value) else repr(value)


def index_code(index: pd.Index) -> Code:
    if isinstance(index, pd.PeriodIndex):
        return PD.PeriodIndex(list(map(str, index)), freq=index.freqstr)
    if not isinstance(index, pd.DatetimeIndex):
        return PD.Index(index.tolist())
    if index.tz is None:
        return PD.DatetimeIndex(list(map(str, index)))
    return PD.to_datetime(list(map(str, index)), utc=True).tz_convert(str(index.tz))
