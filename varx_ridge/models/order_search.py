"""The lag order, chosen by a criterion or given to `fit`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar, get_args

import numpy as np

from varx_ridge._checks import choice, integer, is_number
from varx_ridge._types import OrderCriterion
from varx_ridge.analysis.selection.order import LagOrder
from varx_ridge.errors import DataWarning, warn
from varx_ridge.estimation.order import criteria_by_order, largest_order
from varx_ridge.models.definition import Definition
from varx_ridge.models.options import FitOptions

Options = TypeVar("Options", bound=FitOptions)


def compare_orders(model: Definition, options: FitOptions) -> LagOrder:
    is_plain = is_number(options.lam) and options.lam == 0
    longest, asked = _reach(model, options, is_plain)
    model = model.respecified(longest, options.trend)
    found = criteria_by_order(model.design, options.estimator(model))
    usable = max(order for order, row in found.items() if row["aic"] < np.inf)
    if usable < asked:
        warn(
            f"{len(model.design.y) + longest} observations can carry only {usable} "
            f"lags of {model.design.layout.neqs} series, so the search stops there, "
            f"short of {asked}. "
            f"{'A penalty (lam > 0)' if is_plain else 'A larger lam'} allows more.",
            DataWarning,
        )
    return LagOrder(found)


def with_order(
    model: Definition,
    options: Options,
    select_order: Callable[..., LagOrder],
    verbose: bool = False,
) -> tuple[Definition, Options]:
    """The model with the lags and trend asked for, and how to ask for it again."""
    if options.ic is None:
        lags = None if options.maxlags is None else integer(options.maxlags, "maxlags")
        again = replace(options, maxlags=None, trend=None)
        return model.respecified(lags, options.trend), again
    choice(options.ic, "ic", get_args(OrderCriterion))
    search, lam = options, options.lam
    if lam is None or (isinstance(lam, str) and lam == "inference"):
        # As select_order does by default, if least squares can reach far enough.
        longest, asked = _reach(model, options, is_plain=True)
        search = replace(options, lam=0) if longest >= asked else options
    keywords = replace(search, maxlags=None, ic=None, trend=None).to_repeat
    orders = select_order(options.maxlags, options.trend, **keywords)
    if verbose:
        print(orders.summary())
        print(f"Using {getattr(orders, options.ic)} based on {options.ic} criterion")
    again = replace(options, maxlags=int(orders.to_frame().index[-1]), trend=None)
    return model.respecified(getattr(orders, options.ic), options.trend), again


def _reach(model: Definition, options: FitOptions, is_plain: bool) -> tuple[int, int]:
    """The longest lag that a search can reach, and that it was asked to."""
    layout, maxlags = model.design.layout, options.maxlags
    rows = len(model.design.y) + layout.k_ar
    asked = max(layout.k_ar, 1) if maxlags is None else integer(maxlags, "maxlags")
    usual = round(12 * (rows / 100) ** 0.25) if maxlags is None else 0
    most = max(rows // 3, 1)
    if is_plain:
        others = model.respecified(1, options.trend).design.layout.first_lag
        most = largest_order(rows, layout.neqs, others, comfortable=maxlags is None)
    return min(max(asked, usual), most), asked
