"""numba's compiler: cached where there is a folder, and saying when it runs."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(**options: Any) -> Callable[[Function], Function]:
    """`numba.njit`, in which a division by zero gives infinity, as in NumPy."""
    compile_ = partial(njit, error_model="numpy", **options)

    def decorate(function: Function) -> Function:
        try:
            return cast(Function, compile_(cache=True)(function))
        except RuntimeError:  # no folder is writable, so each process compiles anew
            return cast(Function, compile_()(function))

    return decorate


class _Announcer(event.Listener):
    has_spoken = False

    def on_start(self, happening: Any) -> None:
        module = happening.data["dispatcher"].py_func.__module__ or ""
        if module.startswith(__package__) and not self.has_spoken and sys.stderr:
            self.has_spoken = True
            print(
                "varx_ridge: compiling the lasso's solver. This takes some seconds, "
                "once for each installation.",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, happening: Any) -> None:
        """The fit's own result says that it is done."""


event.register("numba:compile", _Announcer())
