"""Names for backtested models that say what they are."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from varx_ridge.data.decisions import PoolOptions
from varx_ridge.data.sample import Sample
from varx_ridge.data.time.seasons import as_argument
from varx_ridge.errors import listing
from varx_ridge.models.auto import AutoVARX
from varx_ridge.models.windows import AnyModel, AnyPool


@dataclass(frozen=True)
class Description:
    kind: str
    model: dict[str, str]  # the constructor's settings
    fit: dict[str, str]  # those of the fit and the backtest

    def label(self, shown: Sequence[str] = ()) -> str:
        settings = {key: self.model[key] for key in shown} | self.fit
        listed = ", ".join(f"{key}={value}" for key, value in settings.items())
        return f"{self.kind}({listed})" if listed else self.kind


def describe(model: AnyModel | AnyPool, fit: Mapping[str, object]) -> Description:
    definition = model.definition
    sample, layout = definition.sample, definition.design.layout
    settings: dict[str, object] = {
        "series": len(sample.names),
        "exog": sample.exog_names or None,
        "exog_lags": _order(layout.exog_lags, 0),
    }
    if isinstance(model, AutoVARX):
        settings |= _pool_options(model.options)
    else:
        settings |= {
            "lags": _order(layout.lags, 1),
            "trend": layout.trend,
            "seasonal": as_argument(layout.cycles),
            "transform": _transforms(sample),
            "moving_mean": definition.spec.moving_mean,
            "exclude": list(definition.spec.exclude) or None,
        }
    return Description(
        type(model).__name__,
        {key: _text(value) for key, value in settings.items()},
        {key: _text(value) for key, value in fit.items() if value is not None},
    )


def distinct_labels(models: Sequence[Description]) -> list[str]:
    """Each with its fit's settings, and those that set it apart from its kind."""
    labels, seen = [], Counter[str]()
    for own in models:
        alike = [other.model for other in models if other.kind == own.kind]
        shown = [k for k, v in own.model.items() if any(x.get(k) != v for x in alike)]
        seen[label := own.label(shown)] += 1
        labels.append(label + f" #{seen[label]}" * (seen[label] > 1))
    return labels


def _transforms(sample: Sample) -> object:
    if len(set(sample.requests)) == 1:
        return sample.requests[0]
    pairs = zip(sample.all_names, sample.requests, strict=True)
    return [f"{name}: {request}" for name, request in pairs if request != "none"]


def _pool_options(options: PoolOptions) -> dict[str, object]:
    def chosen(option: dict[str, bool]) -> object:
        names = [name for name, yes in option.items() if yes]
        return (names or False) if option else "auto"

    return {
        "lags": "auto" if options.lags is None else _order(options.lags, 1),
        "seasonal": "auto" if options.period is None else options.period or False,
        "log": chosen(options.log),
        "difference": chosen(options.difference),
    }


def _order(lags: tuple[int, ...], first: int) -> object:
    is_plain = lags == tuple(range(first, first + len(lags)))
    return max(lags, default=0) if is_plain else list(lags)


def _text(value: object) -> str:
    if isinstance(value, list):
        return f"[{listing(value, 3)}]" if len(value) > 1 else listing(value)
    if isinstance(value, float):
        return f"{value:.4g}"
    text = "..." if getattr(value, "ndim", 0) else str(value)
    return text if len(text) <= 40 else type(value).__name__
