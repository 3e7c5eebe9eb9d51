"""The types that layers share, and those of the public interface."""

from __future__ import annotations

import datetime
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import IO, TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from typing_extensions import TypeVar

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.typing import ColorType

Array = NDArray[np.floating]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Ends = tuple[Array, Array]  # the lower and the upper

# What results give for a table and for a column: arrays, if the data had no labels.
FrameT = TypeVar("FrameT", covariant=True, default=pd.DataFrame)
SeriesT = TypeVar("SeriesT", covariant=True, default=pd.Series)

Value = TypeVar("Value")
ByName = Mapping[Any, Value]  # a Mapping's keys are invariant, and labels of any type
Names = Hashable | Iterable[Hashable]  # one or several series, by label or position
Which = bool | Names  # all series, none, or the named ones
Unlabelled = np.ndarray | Sequence[float] | Sequence[Sequence[float]]
Labelled = pd.DataFrame | pd.Series | ByName[float | Unlabelled | pd.Series]
Data = Labelled | Unlabelled
Tables = Sequence[pd.DataFrame | pd.Series]  # of any frequencies
MixedData = Data | Tables
Entries = pd.DataFrame | np.ndarray | Sequence[Sequence[float | str | None]]
Given = Data | ByName[float | Unlabelled | pd.Series | ByName[float]]  # also by date
Date = str | int | datetime.date | np.datetime64 | pd.Period  # or a position
Dates = pd.Index | pd.Series | np.ndarray | Sequence[Date]
Subset = Dates | Sequence[bool] | slice
Frequency = str | pd.offsets.BaseOffset
Lags = int | np.integer | Iterable[int]
Levels = float | Sequence[float] | np.ndarray  # one alpha, or several
Seed = int | np.random.Generator | np.random.RandomState | None
FilePath = str | os.PathLike[str]
File = FilePath | IO[bytes]

Trend = Literal["n", "c", "ct", "ctt"]
Missing = Literal["raise", "trim", "drop", "none"]
TransformName = Literal[
    "none", "log", "diff", "diff2", "logdiff", "logdiff2", "pct_change",
    "pct_change_diff", "log1p", "log1pdiff", "logit", "logitdiff", "auto",
]  # fmt: skip
Transforms = TransformName | int | ByName[str | int | None] | pd.Series
PenaltyName = Literal["uniform", "standardized", "lag", "minnesota"]
RidgeCriterion = Literal["aic", "bic", "hqic", "gcv", "loo", "evidence"]
LassoCriterion = Literal["aic", "bic", "hqic", "ebic"]
OrderCriterion = Literal["aic", "bic", "hqic", "fpe"]
Robust = bool | Literal["volatility"]
Solver = Literal["auto", "direct", "woodbury", "cg"]
Structure = Literal[
    "componentwise", "elementwise", "own-other", "lag", "series", "exog"
]
Rule = Literal["gradient", "newton", "fixed", "rolling"]
CovType = Literal["sandwich", "ols", "bias-aware", "HC0", "HC1", "HC2", "HC3", "HAC"]
ProjectionErrors = Literal["HAC", "lag-augmented"]
SigmaCov = Literal["gaussian", "fourth-moment"]
BandMethod = Literal[
    "bias-aware", "delta", "sieve", "bootstrap", "posterior", "anderson-rubin"
]
ProjectionBands = Literal["normal", "anderson-rubin"]
Spillover = Literal["total", "to", "from", "net", "pairwise", "net_pairwise"]
BootstrapScheme = Literal["residual", "wild", "block", "gaussian"]
SchemeName = Literal["cholesky", "long-run", "generalized"]
WhitenessMethod = Literal["portmanteau", "breusch-godfrey"]
CausalityMethod = Literal["refit", "shrunken"]
Autolag = Literal["AIC", "BIC", "t-stat"]
BaselineName = Literal[
    "mean", "random_walk", "seasonal_naive", "ar", "ar_diff", "varx", "varx_aic",
    "varx_bic",
]  # fmt: skip
_Terms = int | Literal["dummies", "centered"]
Seasonal = bool | float | Sequence[float] | Mapping[float, _Terms]
AutoSeasonal = Literal["auto"] | Seasonal
PerSeries = Literal["auto"] | bool | Names | ByName[bool]
Aggregation = Literal["mean", "sum", "last"]
FutureExog = Literal["realised", "last"]

Size = tuple[float, float]
Canvas: TypeAlias = "Axes | Figure | Sequence[Axes] | np.ndarray"
Keywords = Mapping[str, Any]  # handed on with **, to matplotlib or from a TypedDict


class ForeignSplitter(Protocol):
    """A splitter in the manner of scikit-learn."""

    def split(self, rows: Indices, /) -> Iterable[tuple[np.ndarray, np.ndarray]]: ...


class DataOptions(TypedDict, total=False):
    exog_lags: Lags
    trend: Trend
    seasonal: Seasonal
    transform: Transforms | None
    missing: Missing
    freq: Frequency | None
    moving_mean: bool


class ModelOptions(DataOptions, total=False):
    """The keywords of a model's constructor, but for `dates`."""

    lags: Lags
    exclude: ByName[Names] | None


class AllModelOptions(ModelOptions, total=False):
    dates: Dates | None


class AutoOptions(TypedDict, total=False):
    """The keywords of `AutoVARX`, but for `dates`."""

    lags: Lags | None
    exog_lags: Lags
    log: PerSeries
    difference: PerSeries
    seasonal: AutoSeasonal
    aggregation: Aggregation | ByName[Aggregation] | None
    missing: Missing
    freq: Frequency | None


class AdfOptions(TypedDict, total=False):
    alpha: float
    regression: Trend
    maxlag: int | None
    autolag: Autolag | None
    max_diff: int


class CovOptions(TypedDict, total=False):
    maxlags: int | None
    use_correction: bool


class MethodOptions(TypedDict, total=False):
    """See `ImpulseResponses.conf_int`."""

    simultaneous: bool
    n_jobs: int | None
    progress: bool | None
    cov_type: CovType
    cov_kwds: CovOptions
    sigma_cov: SigmaCov
    scheme: BootstrapScheme
    block_length: int
    bias_correct: bool


class BandOptions(MethodOptions, total=False):
    method: BandMethod | None
    repl: int
    rng: Seed


class TableOptions(BandOptions, total=False):
    digits: int | None
    labels: ByName[str] | None


class Placing(TypedDict, total=False):
    """What every plot takes. `start` and `end` are for those over time."""

    ax: Canvas | None
    figsize: Size | None
    title: str | None
    labels: ByName[str] | None
    start: Date | None
    end: Date | None


class Look(Placing, total=False):
    """The usual styling. Most plots hand other keywords on to matplotlib too."""

    color: ColorType
    linestyle: str
    linewidth: float
    marker: str
    cmap: str


class LineLook(Look, total=False):
    label: str
    plot_params: Keywords
    subplot_params: Keywords


class BandLook(LineLook, BandOptions, total=False):
    seed: Seed
