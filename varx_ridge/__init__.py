"""Penalised vector autoregressions with exogenous regressors, for statsmodels."""

import importlib as _importlib
import typing as _typing

from varx_ridge.analysis.identification import (
    Cholesky,
    Generalized,
    Impact,
    Instrument,
    LongRun,
    SignRestrictions,
)
from varx_ridge.analysis.precheck import adf_precheck
from varx_ridge.errors import (
    ConvergenceWarning,
    CoverageWarning,
    DataWarning,
    ExplosiveWarning,
    FileFormatError,
    IdentificationWarning,
    InputError,
    OutlierWarning,
    OverfitWarning,
    ScaleWarning,
    SingularCovarianceWarning,
    TooLargeError,
    TuningWarning,
    VARXWarning,
)
from varx_ridge.estimation.penalties import (
    ByLag,
    Custom,
    Minnesota,
    Standardized,
    Uniform,
)
from varx_ridge.estimation.splitters import Folds, Holdout, Rolling
from varx_ridge.models.ridge import RidgeVARX
from varx_ridge.models.ridge_results import RidgeVARXResults

if _typing.TYPE_CHECKING:
    from varx_ridge.data.reading.series import read_fred, read_series
    from varx_ridge.evaluation.backtest import backtest
    from varx_ridge.evaluation.comparison import compare
    from varx_ridge.evaluation.rolling import rolling_connectedness
    from varx_ridge.models.lasso import LassoVARX
    from varx_ridge.models.lasso_results import LassoVARXResults
    from varx_ridge.models.local_projections import LocalProjections
    from varx_ridge.models.online import OnlineLassoVARX
    from varx_ridge.models.storage.loading import load

# What a ridge fit does not need is imported on first use.
_LAZY = {
    "read_fred": "data.reading.series",
    "read_series": "data.reading.series",
    "backtest": "evaluation.backtest",
    "compare": "evaluation.comparison",
    "rolling_connectedness": "evaluation.rolling",
    "LassoVARX": "models.lasso",
    "LassoVARXResults": "models.lasso_results",
    "LocalProjections": "models.local_projections",
    "OnlineLassoVARX": "models.online",
    "load": "models.storage.loading",
}

__version__ = "0.1.0"

__all__ = [
    "ByLag",
    "Cholesky",
    "ConvergenceWarning",
    "CoverageWarning",
    "Custom",
    "DataWarning",
    "ExplosiveWarning",
    "FileFormatError",
    "Folds",
    "Generalized",
    "Holdout",
    "IdentificationWarning",
    "Impact",
    "InputError",
    "Instrument",
    "LassoVARX",
    "LassoVARXResults",
    "LocalProjections",
    "LongRun",
    "Minnesota",
    "OnlineLassoVARX",
    "OutlierWarning",
    "OverfitWarning",
    "RidgeVARX",
    "RidgeVARXResults",
    "Rolling",
    "ScaleWarning",
    "SignRestrictions",
    "SingularCovarianceWarning",
    "Standardized",
    "TooLargeError",
    "TuningWarning",
    "Uniform",
    "VARXWarning",
    "adf_precheck",
    "backtest",
    "compare",
    "load",
    "read_fred",
    "read_series",
    "rolling_connectedness",
]


def __getattr__(name: str) -> _typing.Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
