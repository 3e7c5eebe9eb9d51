"""The shocks of a scheme that a user lets drive a scenario."""

from functools import partial

from varx_ridge._types import Names
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.schemes.choice import Scheme, identify
from varx_ridge.analysis.structural.schemes.shocks import standardised
from varx_ridge.data.frames import locate_series
from varx_ridge.errors import InputError, argument, option
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.forecasting.policy import Policy


def policy_of(fitted: Fitted, chosen: Names, scheme: Scheme | None) -> Policy | None:
    if chosen is None:
        if scheme is not None:
            raise InputError(
                f"{argument('identification')} needs {option('shocks')}, the names of "
                "those that may move."
            )
        return None
    shocks = standardised(identify(fitted, scheme), fitted)
    if shocks.correlated:
        raise InputError(
            "Generalised shocks are correlated, so one cannot move while the others "
            "stay. Use another identification."
        )
    columns = locate_series(chosen, shocks.labels(fitted.sample), "shocks")
    return Policy(
        [shocks.names[j] for j in columns],
        shocks.description,
        shocks.impact,
        columns,
        Draws.of(fitted.estimate),
        partial(fitted.uncertainty.samplers, shocks.ordering),
    )
