"""One model fitted to window after window of its own sample."""

from collections.abc import Callable
from functools import partial

from varx_ridge._types import Data, Keywords
from varx_ridge.errors import InputError
from varx_ridge.models.base import VARXModel
from varx_ridge.models.definition import Definition
from varx_ridge.models.online import OnlineLasso, OnlineLassoVARX
from varx_ridge.models.options import FitOptions
from varx_ridge.models.results.base import VARXResults

AnyModel = VARXModel[object, object]
AnyResults = VARXResults[object, object]


class _Refits:
    """The penalty and lag order that the first window chose are kept for the later."""

    def __init__(
        self, kind: type[AnyModel], options: FitOptions, extra: Keywords
    ) -> None:
        self._kind, self._options, self._extra = kind, options, extra
        self._is_tuned = False

    def __call__(self, window: Definition) -> AnyResults:
        model, options = self._kind.from_definition(window), self._options
        results: AnyResults = model.fit(**options.unusual, **self._extra)
        if not self._is_tuned:
            order = {} if options.ic is None else {"ic": None, "maxlags": results.k_ar}
            tuned = {"lam": results.lam, "penalty": results.penalty}
            self._options, self._is_tuned = options.changed(tuned | order), True
        return results


class _Updates:
    """The online lasso starts on the first window, and takes each later one's rows."""

    def __init__(self, kind: type[OnlineLassoVARX], keywords: Keywords) -> None:
        self._kind, self._keywords = kind, keywords
        self._last: tuple[OnlineLasso, Definition] | None = None

    def __call__(self, window: Definition) -> AnyResults:
        if self._last is None:
            online = self._kind.from_definition(window).fit(**self._keywords)
        else:
            online = self._last[0].update(*_new_rows(self._last[1], window))
        self._last = online, window
        return online.results


WindowFits = Callable[[Definition], AnyResults]


def window_fits(model: AnyModel, keywords: Keywords) -> Callable[[], WindowFits]:
    """What starts a run of fits, given the arguments of the model's `fit`."""
    if isinstance(model, OnlineLassoVARX):
        return partial(_Updates, type(model), keywords)
    options, extra = model.default_options.split(keywords)
    return partial(
        _Refits, type(model), options.with_dated_weights(model.definition), extra
    )


def _new_rows(before: Definition, after: Definition) -> tuple[Data, Data | None]:
    sample, known = after.sample, len(before.sample.endog)
    if sample.calendar.index[0] != before.sample.calendar.index[0]:
        raise InputError("The online lasso never forgets a row, so it takes no window.")
    if after.formula is not None and before.formula is not None:
        return after.formula.data.iloc[len(before.formula.data) :], None
    return sample.endog[known:], sample.exog[known:] if sample.exog_names else None
