"""Many fits' warnings and errors, dated and reported once."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from varx_ridge.errors import Caught, InputError, holding_warnings, warn


@contextmanager
def collecting(caught: Caught, date: str) -> Iterator[None]:
    """Keep one fit's warnings for a single report, and date its errors."""
    with holding_warnings() as held:
        try:
            yield
        except InputError as error:
            raise type(error)(f"With the data up to {date}: {error}") from None
    first = dict(reversed(held))
    caught += [
        (category, f"the first with the data up to {date}: {message}")
        for category, message in first.items()
    ]


def report_warnings(caught: Caught, total: int, unit: str) -> None:
    counts = Counter(category for category, _ in caught)
    for category, count in counts.items():
        message = next(text for kind, text in caught if kind is category)
        warn(f"At {count} of {total} {unit}, {message}", category)
