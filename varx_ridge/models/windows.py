"""One model fitted to window after window of its own sample."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from varx_ridge._types import Data, Keywords
from varx_ridge.data.decisions import PoolOptions
from varx_ridge.errors import InputError, listing
from varx_ridge.models.auto import AutoVARX, AutoVARXResults
from varx_ridge.models.base import VARXModel
from varx_ridge.models.definition import Definition
from varx_ridge.models.fitted_pool import FittedPool, fit_pool
from varx_ridge.models.online import OnlineLasso, OnlineLassoVARX
from varx_ridge.models.pool_data import PoolData
from varx_ridge.models.results.base import VARXResults

AnyModel = VARXModel[object, object]
AnyResults = VARXResults[object, object]
AnyPool = AutoVARX[object, object]
AnyPoolResults = AutoVARXResults[object, object]
Window = Definition | PoolData  # the latter for pools alone


class _Refits:
    """The penalty and lag order that a window chose are kept until the next tunes."""

    def __init__(self, kind: type[AnyModel], keywords: Keywords) -> None:
        self._kind, self._asked, self._calls = kind, keywords, dict(keywords)

    def __call__(self, window: Window, tune: bool = True) -> AnyResults:
        assert isinstance(window, Definition)
        model = self._kind.from_definition(window)
        results: AnyResults = model.fit(**(self._asked if tune else self._calls))
        if tune:
            tuned = {"lam": results.lam, "penalty": results.penalty}
            self._calls = {**self._asked, **tuned}
            if self._calls.pop("ic", None) is not None:
                self._calls["maxlags"] = results.k_ar
        return results


class _PoolRefits:
    """Likewise for a pool, whose decisions are kept too."""

    def __init__(self, options: PoolOptions) -> None:
        self._options = options
        self._first: FittedPool | None = None

    def __call__(self, window: Window, tune: bool = True) -> AnyPoolResults:
        data = window if isinstance(window, PoolData) else PoolData(window)
        first, names = self._first, data.definition.sample.names
        if first and not tune and first.data.definition.sample.names == names:
            return AutoVARXResults(first.refitted(data))
        self._first = fit_pool(data, self._options, 1, False)
        return AutoVARXResults(self._first)


class _Updates:
    """The online lasso starts on the first window, and takes each later one's rows."""

    def __init__(self, kind: type[OnlineLassoVARX], keywords: Keywords) -> None:
        self._kind, self._calls = kind, keywords
        self._last: tuple[OnlineLasso, Definition] | None = None

    def __call__(self, window: Window, tune: bool = True) -> AnyResults:
        assert isinstance(window, Definition)
        if self._last is None:
            online = self._kind.from_definition(window).fit(**self._calls)
        else:
            online = self._last[0].update(*_new_rows(self._last[1], window))
        self._last = online, window
        return online.results


class WindowFits(Protocol):
    def __call__(
        self, window: Window, tune: bool = True
    ) -> AnyResults | AnyPoolResults:
        """Without `tune`, the last window's penalty is kept."""


def window_fits(
    model: AnyModel | AnyPool, keywords: Keywords
) -> Callable[[], WindowFits]:
    """What starts a run of fits, given the arguments of the model's `fit`."""
    if isinstance(model, AutoVARX):
        if keywords:
            raise InputError(
                f"AutoVARX chooses its own fits, so it takes no {listing(keywords)}. "
                "Leave that out, or backtest a RidgeVARX."
            )
        return partial(_PoolRefits, model.options)
    if isinstance(model, OnlineLassoVARX):
        return partial(_Updates, type(model), keywords)
    options = model.default_options.split(keywords)[0]
    if (weights := options.dated_weights(model.definition)) is not None:
        keywords = {**keywords, "weights": weights}
    return partial(_Refits, type(model), keywords)


def _new_rows(before: Definition, after: Definition) -> tuple[Data, Data | None]:
    sample, known = after.sample, len(before.sample.endog)
    if sample.calendar.index[0] != before.sample.calendar.index[0]:
        raise InputError("The online lasso keeps all its data, so it takes no window.")
    if after.formula is not None and before.formula is not None:
        return after.formula.data.iloc[len(before.formula.data) :], None
    return sample.endog[known:], sample.exog[known:] if sample.exog_names else None
