"""numba's compiler, with its cache where there is a folder to keep it in."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        try:
            return cast(Function, njit(cache=True, **options)(function))
        except RuntimeError:  # no folder is writable, so each process compiles anew
            return cast(Function, njit(**options)(function))

    return decorate
