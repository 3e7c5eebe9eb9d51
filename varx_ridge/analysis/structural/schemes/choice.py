"""From what a user passes as `identification` to identified shocks."""

from varx_ridge._checks import choice
from varx_ridge._types import Data, Names, SchemeName
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.schemes.identification import (
    Cholesky,
    Generalized,
    Identification,
    LongRun,
)
from varx_ridge.analysis.structural.schemes.impact import Impact
from varx_ridge.analysis.structural.schemes.shocks import Shocks
from varx_ridge.errors import InputError, listing

Scheme = SchemeName | Identification
NAMED_SCHEMES: dict[SchemeName, type[Identification]] = {
    "cholesky": Cholesky,
    "long-run": LongRun,
    "generalized": Generalized,
}


def identify(
    fitted: Fitted,
    identification: Scheme | None = None,
    var_decomp: Data | None = None,
    var_order: Names = None,
) -> Shocks:
    if sum(each is not None for each in (identification, var_decomp, var_order)) > 1:
        raise InputError("Give only one of identification, var_decomp and var_order.")
    if identification is None:
        identification = (
            Cholesky(var_order)
            if var_decomp is None
            else Impact(var_decomp).in_series_order(fitted.sample.columns)
        )
    if callable(identification) and not isinstance(identification, type):
        raise InputError("Give a function of your own as identification=Impact(f).")
    if not isinstance(identification, Identification):
        argument = "identification, unless it is an object,"
        name = choice(identification, argument, NAMED_SCHEMES)
        identification = NAMED_SCHEMES[name]()
    return identification.bind(fitted)


def identify_by_series(fitted: Fitted, scheme: Scheme) -> Shocks:
    """Shocks of which the j-th is that of series j, as connectedness needs them."""
    if isinstance(scheme, Identification):
        scheme = scheme.in_series_order(fitted.sample.columns)
    shocks, series = identify(fitted, scheme), fitted.names
    has_own = shocks.own_series == list(range(len(series)))
    strays = [
        name
        for name, own in zip(shocks.names, series, strict=False)
        if name != own and (name in series or not has_own)
    ]
    if strays and len(shocks.names) == len(series):
        raise InputError(
            "Connectedness needs each series' own shock, and cannot tell which series "
            f"goes with the shock {listing(strays)}. Name each shock after its series, "
            "or use fevd for shocks that belong to none."
        )
    return shocks
