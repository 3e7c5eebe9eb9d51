"""Penalised vector autoregressions with exogenous regressors, for statsmodels."""

from varx_ridge import _calls, _old_paths
from varx_ridge.analysis.diagnostics.precheck import Precheck, adf_precheck
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.analysis.forecasting.news_results import News, NewsPath
from varx_ridge.analysis.hypothesis import HypothesisTest
from varx_ridge.analysis.selection.order import LagOrder
from varx_ridge.analysis.selection.tuning import CoefficientPath, TuningCurve
from varx_ridge.analysis.structural.connectedness import Connectedness
from varx_ridge.analysis.structural.history import HistoricalDecomposition
from varx_ridge.analysis.structural.multipliers import Multipliers
from varx_ridge.analysis.structural.projections import ProjectedResponses
from varx_ridge.analysis.structural.responses import ImpulseResponses
from varx_ridge.analysis.structural.schemes.identification import (
    Cholesky,
    Generalized,
    Identification,
    LongRun,
)
from varx_ridge.analysis.structural.schemes.impact import Impact
from varx_ridge.analysis.structural.schemes.instrument import Instrument
from varx_ridge.analysis.structural.schemes.short_run import ShortRun
from varx_ridge.analysis.structural.schemes.signs import SignRestrictions
from varx_ridge.analysis.structural.simultaneous import ShortRunResults
from varx_ridge.analysis.structural.variance import VarianceDecomposition
from varx_ridge.data.foreign import in_pandas
from varx_ridge.data.reading.fred import read_fred
from varx_ridge.data.reading.series import read_series
from varx_ridge.errors import (
    ArgumentWarning,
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
    ScenarioWarning,
    SingularCovarianceWarning,
    TooLargeError,
    TuningWarning,
    VARXWarning,
)
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.minnesota import Minnesota
from varx_ridge.estimation.penalties.simple import ByLag, Custom, Standardized, Uniform
from varx_ridge.estimation.tuning.splitters import Folds, Holdout, Rolling
from varx_ridge.evaluation.backtest import backtest
from varx_ridge.evaluation.comparison import Comparison, compare
from varx_ridge.evaluation.rolling import RollingConnectedness, rolling_connectedness
from varx_ridge.evaluation.scores import BacktestResults
from varx_ridge.models.auto import AutoVARX, AutoVARXResults
from varx_ridge.models.base import VARXModel
from varx_ridge.models.lasso import DebiasedLasso, LassoVARX, LassoVARXResults
from varx_ridge.models.load import load
from varx_ridge.models.local_projections import LocalProjections
from varx_ridge.models.online import OnlineLasso, OnlineLassoVARX
from varx_ridge.models.results.base import VARXResults
from varx_ridge.models.results.tables import coefficient_table
from varx_ridge.models.ridge import RidgeVARX, RidgeVARXResults
from varx_ridge.report.tables import Report, Table

__version__ = "0.1.0"

__all__ = [
    "ArgumentWarning",
    "AutoVARX",
    "AutoVARXResults",
    "BacktestResults",
    "ByLag",
    "Cholesky",
    "CoefficientPath",
    "Comparison",
    "Connectedness",
    "ConvergenceWarning",
    "CoverageWarning",
    "Custom",
    "DataWarning",
    "DebiasedLasso",
    "ExplosiveWarning",
    "FileFormatError",
    "Folds",
    "Forecast",
    "Generalized",
    "HistoricalDecomposition",
    "Holdout",
    "HypothesisTest",
    "Identification",
    "IdentificationWarning",
    "Impact",
    "ImpulseResponses",
    "InputError",
    "Instrument",
    "LagOrder",
    "LassoVARX",
    "LassoVARXResults",
    "LocalProjections",
    "LongRun",
    "Minnesota",
    "Multipliers",
    "News",
    "NewsPath",
    "OnlineLasso",
    "OnlineLassoVARX",
    "OutlierWarning",
    "OverfitWarning",
    "Penalty",
    "Precheck",
    "ProjectedResponses",
    "Report",
    "RidgeVARX",
    "RidgeVARXResults",
    "Rolling",
    "RollingConnectedness",
    "ScaleWarning",
    "ScenarioWarning",
    "ShortRun",
    "ShortRunResults",
    "SignRestrictions",
    "SingularCovarianceWarning",
    "Standardized",
    "Table",
    "TooLargeError",
    "TuningCurve",
    "TuningWarning",
    "Uniform",
    "VARXModel",
    "VARXResults",
    "VARXWarning",
    "VarianceDecomposition",
    "adf_precheck",
    "backtest",
    "coefficient_table",
    "compare",
    "load",
    "read_fred",
    "read_series",
    "rolling_connectedness",
]

_calls.install(globals(), __all__, in_pandas)
_old_paths.install(globals())


def __dir__() -> list[str]:
    return __all__
