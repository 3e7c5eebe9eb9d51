"""A shock identified by an external instrument."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from varx_ridge._types import Data
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.schemes.identification import Identification
from varx_ridge.analysis.structural.schemes.shocks import Shocks
from varx_ridge.data.design import on_regression_rows
from varx_ridge.errors import IdentificationWarning, InputError, warn
from varx_ridge.inference.identification.events import MAX_LEVERAGE, leverages
from varx_ridge.inference.identification.proxy import WEAK_F, Proxy


def warn_of_one_event(name: str, share: float, date: str) -> None:
    warn(
        f"One date, {date}, holds {share:.0%} of the variation in {name}. Whatever "
        "else happened then passes for the shock's effect, and the bands hold only if "
        "the other shocks were of their usual size. Add more events.",
        IdentificationWarning,
    )


@dataclass(frozen=True, eq=False)
class Instrument(Identification):
    """One shock, identified by an external instrument.

    Parameters
    ----------
    instrument : Series or array
        Aligned by date, or as long as the data. It may cover only part of the sample,
        with NaN or no dates elsewhere.
    target : str
        The series that the shock raises on impact.
    name : str, optional
        The shock's name. The default is the target's.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=res.nobs)
    >>> surprises = res.resid["tbilrate"] + noise  # a made-up instrument
    >>> scheme = vr.Instrument(surprises, "tbilrate", name="policy")
    >>> res.irf(8, identification=scheme).shock_names
    ['policy']
    """

    instrument: Data
    target: Hashable
    name: str | None = None

    def bind(self, fitted: Fitted) -> Shocks:
        design = fitted.estimate.design
        values = on_regression_rows(
            self.instrument, "instrument", fitted.sample, design
        )
        weights = fitted.estimate.fixed_weights
        rows = ~np.isnan(values) & (weights > 0)
        if rows.sum() < 10 or not np.ptp(values[rows]):
            raise InputError(
                "instrument must vary over at least 10 observations of the sample; it "
                f"has {rows.sum()}."
            )
        (target,) = fitted.sample.locate([self.target], "target")
        data = design.x[rows], design.y[rows], values[rows], weights[rows]
        proxy = Proxy(rows, *data, target, float(fitted.estimate.residual_rows.mean()))
        params = fitted.estimate.params
        moment = proxy.covariances(params[None])[0, target]
        usual, robust = proxy.first_stage(params)
        if (shares := leverages(proxy.centred)).max() > MAX_LEVERAGE:
            date = fitted.sample.calendar.label(design.rows[rows][shares.argmax()])
            warn_of_one_event("the instrument", shares.max(), date)
        if robust < WEAK_F:
            warn(
                f"The instrument is weak: its robust first-stage F is {robust:.1f}, "
                "below 10. Responses may be far off, and their bands too narrow. With "
                f"irf(..., unit={fitted.names[target]!r}), bands by "
                "method='anderson-rubin' stay valid.",
                IdentificationWarning,
            )
        return Shocks(
            [fitted.names[target] if self.name is None else str(self.name)],
            f"external instrument, robust first-stage F = {robust:.1f}",
            replace(proxy, sign=float(np.sign(moment))),
            smooth=False,
            own_series=[target],
            signed=np.arange(len(fitted.names))[:, None] == target,
            facts={
                "first_stage_f": usual,
                "robust_first_stage_f": robust,
                "instrument_rows": int(rows.sum()),
            },
        )
