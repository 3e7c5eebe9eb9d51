"""Simple forecasts that a model should beat."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from varx_ridge._types import Array, BaselineName
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.forecasting.conditional import (
    ConditionalForecast,
    ForecastRequest,
)
from varx_ridge.analysis.forecasting.pool import Pool
from varx_ridge.analysis.system import System
from varx_ridge.data.design import Design, build_design, deterministic_terms, regressors
from varx_ridge.data.layout import Layout
from varx_ridge.data.sample import Sample
from varx_ridge.errors import InputError
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.tuning import criteria
from varx_ridge.inference.uncertainty.base import Uncertainty

# Each maps the model's window and layout, the steps and future exog to a forecast,
# whose errors are normal and whose coefficients are taken as known.
Baseline = Callable[[Sample, Layout, int, Array], Pool]


def _mean(sample: Sample, layout: Layout, steps: int, exog: Array) -> Pool:
    """The mean of each transformed series."""
    design = _design(sample, replace(_plain(layout), lags=(), cycles=()))
    return _forecast(
        sample, design, np.nanmean(sample.transformed[0], axis=0)[None], steps, exog
    )


def _random_walk(sample: Sample, layout: Layout, steps: int, exog: Array) -> Pool:
    """Each series' last value."""
    return _repeated(sample, layout, 1, steps, exog)


def _seasonal_naive(sample: Sample, layout: Layout, steps: int, exog: Array) -> Pool:
    """Each series' last value in the same season, of the model's longest period."""
    natural = sample.calendar.seasons()
    whole = [int(x.period) for x in layout.cycles if x.period % 1 == 0]
    whole = [period for period in whole if 2 * period <= len(sample.endog)] or whole[:1]
    if not (period := max(whole, default=natural[0] if natural else 0)):
        raise InputError(
            "The baseline 'seasonal_naive' needs dates with seasons, or a model with "
            "a period such as seasonal=4."
        )
    return _repeated(sample, layout, period, steps, exog)


def _repeated(
    sample: Sample, layout: Layout, lag: int, steps: int, exog: Array
) -> Pool:
    sample = _retransformed(sample, {"growth": "none", None: "none"}, "{}")
    design = _design(sample, replace(_plain(layout), lags=(lag,), trend="n", cycles=()))
    # With no correlation, other series say nothing of one that ends early.
    return _forecast(
        sample, design, np.eye(layout.neqs), steps, exog, uncorrelated=True
    )


def _differenced(sample: Sample, layout: Layout, steps: int, exog: Array) -> Pool:
    """`_autoregression` of first differences, of logs where the model takes them."""
    sample = _retransformed(sample, {"growth": "pct_change", None: "diff"}, "{}diff")
    return _autoregression(sample, layout, steps, exog)


def _autoregression(sample: Sample, layout: Layout, steps: int, exog: Array) -> Pool:
    """Least squares on a constant, and the model's seasons and own lags."""
    layout, (endog, known) = _plain(layout), sample.transformed
    design, rows = _design(sample, layout), np.arange(layout.k_ar, len(endog))
    terms = deterministic_terms(layout, sample, sample.calendar, rows)
    every = regressors(layout, terms, known, endog, rows)
    params = np.zeros(design.excluded.shape)
    fixed = np.tile(np.arange(layout.n_trend), (layout.neqs, 1))
    columns = np.hstack([fixed, layout.own])
    both = np.concatenate([every.T[columns], endog[rows].T[:, None]], axis=1)
    # Gaps in other series cost this one no rows.
    both = np.where(np.isnan(both.sum(axis=1, keepdims=True)), 0.0, both)
    upper = np.asarray(np.linalg.qr(both.swapaxes(1, 2), mode="r"))
    coefs = _least_squares(upper[..., :-1], upper[..., -1:])[..., 0]
    params[columns, np.arange(layout.neqs)[:, None]] = coefs
    return _forecast(sample, design, params, steps, exog)


def _varx(
    criterion: str | None, sample: Sample, layout: Layout, steps: int, exog: Array
) -> Pool:
    """Least squares, at the model's lags or at the best orders up to them."""
    layout = replace(layout, shifts=())
    if criterion is not None:
        layout = _best_orders(_design(sample, layout), criterion)
    design = _design(sample, layout)
    if layout.size >= len(design.y):
        raise InputError(
            f"The least-squares baseline has {layout.size} regressors and only "
            f"{len(design.y)} observations. Use 'varx_bic', or other baselines."
        )
    return _forecast(sample, design, _least_squares(design.x, design.y), steps, exog)


BASELINES: dict[BaselineName, Baseline] = {
    "mean": _mean,
    "random_walk": _random_walk,
    "seasonal_naive": _seasonal_naive,
    "ar": _autoregression,
    "ar_diff": _differenced,
    "varx": partial(_varx, None),
    "varx_aic": partial(_varx, "aic"),
    "varx_bic": partial(_varx, "bic"),
}


def _best_orders(design: Design, criterion: str) -> Layout:
    """The numbers of endog and exog lags that minimise a criterion on common rows."""
    layout, rows = design.layout, len(design.y)
    floor, diagonal = criteria.residual_df_floor(rows, layout.neqs, layout.n_trend)
    best = (np.inf, replace(layout, lags=(), exog_lags=()))
    for exog_order in range(len(layout.exog_lags) + 1):
        known = replace(layout, exog_lags=layout.exog_lags[:exog_order])
        columns = np.r_[: known.first_lag, layout.first_lag : layout.size]
        # One QR holds the residuals of every leading set of columns.
        both = np.hstack([design.x[:, columns], design.y])
        upper = np.asarray(np.linalg.qr(both, mode="r"))
        for order in range(len(layout.lags) + 1):
            option = replace(known, lags=layout.lags[:order])
            if rows - option.size < floor:
                break
            resid = upper[option.size :, len(columns) :]
            log_det = criteria.log_determinant(resid.T @ resid / rows, diagonal)
            df = np.full(layout.neqs, float(option.size))
            score = criteria.information_criteria(log_det, df, rows)[criterion]
            best = min(best, (score, option), key=lambda pair: pair[0])
    return best[1]


def _plain(layout: Layout) -> Layout:
    return replace(layout, exog_lags=(), trend="c", shifts=())


def _retransformed(sample: Sample, by_base: dict[str | None, str], logs: str) -> Sample:
    endog = [
        by_base.get(each.base, logs).format(each.log_name)
        for each in sample.endog_transforms
    ]
    return replace(sample, decided=(*endog, *(x.name for x in sample.exog_transforms)))


def _design(sample: Sample, layout: Layout) -> Design:
    return build_design(sample, layout, layout.restrictions({}))


def _least_squares(x: Array, y: Array) -> Array:
    """The shortest solution, so that a dummy which is still zero does no harm."""
    norms = np.linalg.norm(x, axis=-2, keepdims=True)
    norms = np.where(norms > 0, norms, np.inf)
    return np.asarray(np.linalg.pinv(x / norms, 1e-13) @ y / norms.swapaxes(-1, -2))


def _forecast(
    sample: Sample,
    design: Design,
    params: Array,
    steps: int,
    exog: Array,
    uncorrelated: bool = False,
) -> Pool:
    estimate = Estimate(design, params, sigma_shrinkage=1.0 * uncorrelated)
    request = ForecastRequest(
        steps, exog if design.layout.exog_lags else None, estimation_error=False
    )
    return Pool(
        [ConditionalForecast(System([Fitted(sample, Uncertainty(estimate))]), request)]
    )
