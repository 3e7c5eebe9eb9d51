"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_PACKAGE = str(Path(__file__).parent)


class InputError(ValueError):
    """The data or an argument cannot be used. The message says what to do."""


class FileFormatError(InputError):
    """A file is damaged, ambiguous or of a kind that cannot be read."""


class TooLargeError(InputError, MemoryError):
    """A request is over one of the documented size limits."""


class VARXWarning(UserWarning):
    """Base class of this package's warnings."""


class ArgumentWarning(VARXWarning):
    """An argument is valid, but probably not what was meant."""


class ConvergenceWarning(VARXWarning):
    """An iterative solver stopped short of its tolerance."""


class CoverageWarning(VARXWarning):
    """A band or test will not hold its level here. The message names one that will."""


class DataWarning(VARXWarning):
    """The data hold something that is probably not meant."""


class ExplosiveWarning(VARXWarning):
    """The estimate has a root outside the unit circle, or its intervals explode."""


class IdentificationWarning(VARXWarning):
    """An instrument is weak or a single event, or shocks are ill identified."""


class OutlierWarning(VARXWarning):
    """A few outliers dominate the fit. ``robust=True`` weights them down."""


class OverfitWarning(VARXWarning):
    """The fit nearly interpolates the data, so the residual variance is too small."""


class ScaleWarning(VARXWarning):
    """A penalty erases some coefficients only because of their series' units."""


class ScenarioWarning(VARXWarning):
    """A policy scenario takes shocks too large to believe."""


class SingularCovarianceWarning(VARXWarning):
    """The residual covariance is singular."""


class TuningWarning(VARXWarning):
    """The search for a penalty ended at the edge of its range."""


Caught = list[tuple[type[VARXWarning], str]]
_held: ContextVar[Caught | None] = ContextVar("held_warnings", default=None)


@contextmanager
def holding_warnings() -> Iterator[Caught]:
    """Collect this thread's calls of `warn`; `catch_warnings` is not thread-safe."""
    caught: Caught = []
    token = _held.set(caught)
    try:
        yield caught
    finally:
        _held.reset(token)


_is_in_pool = ContextVar("is_in_pool", default=False)


@contextmanager
def advising_a_pool() -> Iterator[None]:
    """For work done on behalf of `AutoVARX`, which lacks its members' arguments."""
    token = _is_in_pool.set(True)
    try:
        yield
    finally:
        _is_in_pool.reset(token)


# How the command writes an argument, with any value, as one of its flags.
Spelling = Callable[[str, tuple[object, ...]], str]
_spelling: ContextVar[Spelling | None] = ContextVar("spelling", default=None)


@contextmanager
def advising_the_command(spelling: Spelling) -> Iterator[None]:
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)


def advice(usual: str, for_a_pool: str = "", for_the_command: str = "") -> str:
    """The remedy that the caller is able to take."""
    if for_a_pool and _is_in_pool.get():
        return for_a_pool
    return for_the_command if for_the_command and _spelling.get() else usual


def option(name: str, *value: object) -> str:
    """An argument as the caller would write it: missing='drop', or --missing drop."""
    spelling = _spelling.get()
    return (spelling and spelling(name, value)) or f"{name}={''.join(map(repr, value))}"


def argument(name: str) -> str:
    """Its name alone, as the subject of a sentence."""
    spelling = _spelling.get()
    return (spelling and spelling(name, ())) or name


def warn(message: str, category: type[VARXWarning]) -> None:
    """Warn, pointing at the nearest line outside this package."""
    if (caught := _held.get()) is not None:
        caught.append((category, message))
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def listing(items: Iterable[object], most: int = 6) -> str:
    """Join items for a message, cutting a long list short."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
