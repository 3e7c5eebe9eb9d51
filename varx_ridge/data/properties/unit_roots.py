"""The order of integration of one series, by repeated ADF tests."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from varx_ridge._types import Array, Indices
from varx_ridge.errors import InputError


@dataclass(frozen=True)
class UnitRootTest:
    statistic: float
    pvalue: float
    lags: int
    nobs: int


def adf_sequence(
    values: Array,
    name: str,
    alpha: float = 0.05,
    regression: str = "c",
    maxlag: int | None = None,
    autolag: str | None = "AIC",
    max_diff: int = 2,
) -> list[UnitRootTest]:
    """ADF tests of the series and its differences, up to the first that rejects."""
    from statsmodels.tsa.stattools import adfuller  # slow to import

    if len(values) < 3 or np.ptp(np.diff(values)) <= 1e-12 * np.abs(values).max():
        raise InputError(
            f"{name} is constant, an exact trend or too short, so ADF cannot test it. "
            "Leave it out."
        )
    tests = []
    for order in range(max_diff + 1):
        series = np.diff(values, order)
        try:
            statistic, pvalue, lags, nobs, *_ = _quietly(
                adfuller,
                # The statistic is scale-free, but its regression's rank check is not.
                series / (series.std() or 1.0),
                maxlag=maxlag,
                regression=regression,
                autolag=autolag,
            )
        except (ValueError, np.linalg.LinAlgError) as error:
            raise InputError(
                f"The ADF test cannot be run on {name} ({len(series)} observations "
                f"after {order} differences): {error}"
            ) from None
        tests.append(UnitRootTest(statistic, pvalue, lags, nobs))
        if pvalue < alpha:
            break
    return tests


def kpss_pvalue(values: Array, regression: str) -> float:
    """The p-value of the KPSS test, which its table confines to 0.01 to 0.1."""
    from statsmodels.tsa.stattools import kpss

    trend = "ct" if "t" in regression else "c"
    return float(_quietly(kpss, values, regression=trend, nlags="auto")[1])


def complete_runs(values: Array) -> Indices:
    """The start and stop (runs, 2) of each stretch of rows without a missing value."""
    complete = ~np.isnan(values.reshape(len(values), -1)).any(axis=1)
    return np.flatnonzero(np.diff(complete, prepend=False, append=False)).reshape(-1, 2)


def longest_run(values: Array) -> Array:
    start, stop = max(
        complete_runs(values), key=lambda run: run[1] - run[0], default=(0, 0)
    )
    return values[start:stop]


def _quietly(test: Callable[..., Any], *args: Any, **options: Any) -> Any:
    from statsmodels.tools.sm_exceptions import InterpolationWarning

    # statsmodels 0.15 warns unless told which return type is wanted.
    if "result_object" in inspect.signature(test).parameters:
        options["result_object"] = False
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InterpolationWarning)
        return test(*args, **options)
