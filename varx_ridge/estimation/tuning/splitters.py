"""Ways to split regression rows into training and validation rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeGuard

import numpy as np

from varx_ridge._checks import fraction, integer, is_integer
from varx_ridge._types import Date, ForeignSplitter, Indices
from varx_ridge.errors import InputError

Split = tuple[Indices, Indices]
Locator = Callable[[Date, str], int]
_MIN_TRAINING_ROWS = 4  # by judgement; it only decides what is refused


@dataclass(frozen=True)
class Folds:
    """Cross-validation on blocks of consecutive observations.

    Parameters
    ----------
    n_splits : int, default 10
        The number of blocks.
    gap : int, default 0
        Observations on each side of a block that are kept out of its training sample.

    Examples
    --------
    >>> longer = vr.RidgeVARX(endog, lags=8)
    >>> longer.fit(lam=vr.Folds(5, gap=2), penalty="standardized").tuning.criterion
    'Folds(n_splits=5, gap=2)'
    """

    n_splits: int = 10
    gap: int = 0

    def __post_init__(self) -> None:
        integer(self.n_splits, "n_splits", 2)
        integer(self.gap, "gap")

    def pairs(self, positions: Indices, locate: Locator) -> Iterator[Split]:
        rows = np.arange(len(positions))
        if self.n_splits > len(rows):
            raise InputError(
                f"{self} needs more than the {len(rows)} observations there are."
            )
        for test in np.array_split(rows, self.n_splits):
            before = positions < positions[test[0]] - self.gap
            yield rows[before | (positions > positions[test[-1]] + self.gap)], test


@dataclass(frozen=True)
class Holdout:
    """Validation on the last observations, from one fit to those before them.

    Parameters
    ----------
    size : float or int, default 0.2
        The share of observations to hold out, or their number.

    Examples
    --------
    >>> longer = vr.RidgeVARX(endog, lags=8)
    >>> longer.fit(lam=vr.Holdout(0.25), penalty="standardized").tuning.criterion
    'Holdout(size=0.25)'
    """

    size: float = 0.2

    def __post_init__(self) -> None:
        if is_integer(self.size):
            integer(self.size, "size", 1)
        else:
            fraction(self.size, "size")

    def pairs(self, positions: Indices, locate: Locator) -> Iterator[Split]:
        rows = np.arange(len(positions))
        held = self.size if is_integer(self.size) else round(self.size * len(rows))
        cut = max(len(rows) - max(int(held), 1), 0)
        yield rows[:cut], rows[cut:]


@dataclass(frozen=True)
class Rolling:
    """Validation by forecasts from an origin that moves one period at a time.

    Parameters
    ----------
    start, stop : date, int or float, optional
        The first and last periods to forecast: dates, positions in the data, or shares
        of it. As in pandas, a date includes all of `stop` and a position does not. The
        default is the last third of the sample.
    horizon : int, default 1
        How many steps ahead the forecasts are. Exog is taken as realised.
    window : int, optional
        Train on this many observations. The default is all earlier ones.

    Examples
    --------
    >>> splitter = vr.Rolling(start="2000Q1", stop="2006Q4")
    >>> tuned = vr.RidgeVARX(endog, lags=8).fit(lam=splitter, penalty="standardized")
    """

    start: Date | float | None = None
    stop: Date | float | None = None
    horizon: int = 1
    window: int | None = None

    def __post_init__(self) -> None:
        integer(self.horizon, "horizon", 1)
        if self.window is not None:
            integer(self.window, "window", _MIN_TRAINING_ROWS)

    def pairs(self, positions: Indices, locate: Locator) -> Iterator[Split]:
        """The validation rows run from the origin to the target, which is last."""

        def bound(key: Date | float, name: str) -> int:
            if isinstance(key, float | np.floating):
                return round(float(key) * size)
            position = locate(key, name)
            is_date = not is_integer(key) or key not in (position, position - size)
            return position + (name == "stop" and is_date)

        size = int(positions[-1]) + 1
        stop = size if self.stop is None else bound(self.stop, "stop")
        targets = np.flatnonzero(positions < stop)
        if self.start is None:
            targets = targets[2 * len(targets) // 3 :]
        else:
            targets = targets[positions[targets] >= bound(self.start, "start")]
        for target in targets.tolist():
            first = max(target - self.horizon + 1, 0)
            if first == 0 or positions[target] - positions[first] < self.horizon:
                oldest = max(first - (self.window or first), 0)
                yield np.arange(oldest, first), np.arange(first, target + 1)


@dataclass(frozen=True, eq=False)
class Splits:
    """A splitter applied to a design."""

    pairs: list[Split]
    horizon: int
    label: str


Splitter = Folds | Holdout | Rolling | ForeignSplitter


def is_splitter(value: object) -> TypeGuard[Splitter]:
    own = isinstance(value, Folds | Holdout | Rolling)
    return own or (hasattr(value, "split") and not isinstance(value, str | bytes))


def apply_splitter(splitter: Splitter, positions: Indices, locate: Locator) -> Splits:
    """Split the rows at `positions`, by one of our splitters or scikit-learn's."""
    if isinstance(splitter, Folds | Holdout | Rolling):
        pairs, label = list(splitter.pairs(positions, locate)), repr(splitter)
    else:
        label = type(splitter).__name__
        try:
            made = list(splitter.split(positions[:, None]))
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{label} cannot split the observations: {error}"
            ) from None
        pairs = [(np.sort(train), np.sort(test)) for train, test in made]
    if not pairs:
        raise InputError(
            f"{label} leaves no observations to validate on. Start it earlier."
        )
    if min(len(train) for train, _ in pairs) < _MIN_TRAINING_ROWS:
        raise InputError(
            f"{label} leaves too few observations to train on. Hold out fewer."
        )
    return Splits(pairs, getattr(splitter, "horizon", 1), label)
