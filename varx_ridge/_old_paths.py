"""Dotted paths that the manual has shown, which must keep importing."""

import sys
from collections.abc import Mapping
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec

OLD_PATHS = {
    "analysis.connectedness": ["Connectedness"],
    "analysis.forecast": ["Forecast"],
    "analysis.history": ["HistoricalDecomposition"],
    "analysis.hypotheses": ["HypothesisTest"],
    "analysis.multipliers": ["Multipliers"],
    "analysis.order": ["LagOrder"],
    "analysis.precheck": ["Precheck"],
    "analysis.projections": ["ProjectedResponses"],
    "analysis.responses": ["ImpulseResponses"],
    "analysis.tuning": ["CoefficientPath", "TuningCurve"],
    "analysis.variance": ["VarianceDecomposition"],
    "estimation.penalties": ["Penalty"],
    "evaluation.comparison": ["Comparison"],
    "evaluation.rolling": ["RollingConnectedness"],
    "evaluation.scores": ["BacktestResults"],
    "models.lasso_results": ["DebiasedLasso"],
    "models.online": ["OnlineLasso"],
}


def install(public: Mapping[str, object]) -> None:
    """Put each class at its old path, in an empty module if the old one is gone."""
    for path, names in OLD_PATHS.items():
        full = f"varx_ridge.{path}"
        module = sys.modules.setdefault(full, module_from_spec(ModuleSpec(full, None)))
        parent, _, last = full.rpartition(".")
        setattr(sys.modules[parent], last, module)
        for name in names:
            setattr(module, name, public[name])
