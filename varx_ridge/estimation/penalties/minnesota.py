"""The Minnesota penalty: the default shape, whose factors can be tuned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from varx_ridge._checks import as_list, non_negative
from varx_ridge._types import Array, ByName, Unlabelled
from varx_ridge.data.design import Design
from varx_ridge.data.frames import is_bare, series_name
from varx_ridge.data.layout import Layout
from varx_ridge.errors import InputError, listing
from varx_ridge.estimation.penalties.base import Penalty
from varx_ridge.estimation.penalties.coefficient_tables import checked_copy
from varx_ridge.estimation.penalties.scales import innovation_scales, regressor_scales
from varx_ridge.estimation.penalties.shapes import Hyperparameter

# The start, bounds and prior standard deviation of two log factors that the data alone
# measure poorly. By these priors, a series' cross factor lies within 4 times the common
# one, and a moving mean's within 50 times, with probability 0.95. The other starts and
# bounds only guide the search.
_CROSS, _SHIFT = (0.0, (-6, 6), 0.7), (0.0, (-16, 16), 2.0)


@dataclass(frozen=True, eq=False, repr=False)
class Minnesota(Penalty):
    """A scale-free penalty that grows with the lag and can spare own lags.

    By default it shrinks toward zero, unlike the textbook Minnesota prior.
    ``center="random_walk"`` gives the textbook centre.

    Lag l of series j has the weight ``l**decay * s_j**2``, where s_j is the residual
    standard deviation of its autoregression, or for exog its standard deviation. A
    factor or decay that is None is tuned: along with lam or, where lam is a number, by
    the evidence (the marginal likelihood of the data).

    Parameters
    ----------
    own : float, optional
        The factor for a series' own lags, relative to other series' lags. Below 1, own
        lags are shrunk less.
    decay : float, optional
        How fast the penalty grows with the lag. 0 treats all lags alike.
    exog : float, optional
        The factor for exogenous regressors.
    cross : float, sequence of float or None, default 1.0
        A factor for each series' lags in the other equations: one for all, or one for
        each, by name or in the order of the columns. Tuned factors, which are shrunk
        toward 1, favour the series that lead the others.
    shift : float, optional
        The factor for the steps of a time-varying intercept (`moving_mean`).
    ceiling : float, optional
        Turns each factor f on a series into ``1 / (1 / f + 1 / ceiling)``, so that no
        coefficient is shrunk to nothing. ``fit(lam="inference")`` sets it. It is not
        tuned, and by default there is none.
    exempt : sequence of (equation, regressor), optional
        Single coefficients to leave unpenalised, named as in `params`, such as
        ``[("gdp", "L1.rate")]``. ``fit(lam="inference")`` adds those with a large t
        ratio. Lags that a model lacks are passed over.
    center, free, penalize_trend : optional
        What to shrink toward (zero by default), and what to leave unpenalised, as in
        `Penalty`.

    Examples
    --------
    >>> textbook = vr.Minnesota(decay=2, center="random_walk")
    >>> model.fit(penalty=textbook).penalty.decay
    2
    """

    own: float | None = None
    decay: float | None = None
    exog: float | None = None
    cross: float | Unlabelled | ByName[float] | None = field(default=1.0, kw_only=True)
    shift: float | None = field(default=None, kw_only=True)
    ceiling: float | None = field(default=None, kw_only=True)
    exempt: Sequence[tuple[str, str]] = field(default=(), kw_only=True)
    is_scale_free = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("own", "decay", "exog", "shift", "ceiling"):
            if getattr(self, name) is not None:
                non_negative(getattr(self, name), name)
        if isinstance(self.cross, Mapping):
            object.__setattr__(self, "cross", pd.Series(dict(self.cross)))
        if self.cross is not None:
            is_named = isinstance(self.cross, pd.Series) and not is_bare(
                self.cross.index
            )
            own = checked_copy(
                self.cross if is_named else np.asarray(self.cross), "cross", least=0
            )
            object.__setattr__(self, "cross", own)
        given = () if self.exempt is None else as_list(self.exempt)
        pairs = [tuple(map(series_name, as_list(pair))) for pair in given]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError(
                "exempt takes a list of (equation, regressor) pairs, such as "
                "[('gdp', 'L1.rate')]."
            )
        object.__setattr__(self, "exempt", tuple(pairs))

    def weigh(
        self, design: Design, rows: Array | None
    ) -> tuple[Array, list[Hyperparameter]]:
        """l^decay s_j^2 times a factor for own lags, other lags or exog.

        The form is Litterman's (1986). Tuning it by the evidence follows Giannone,
        Lenza and Primiceri (2015).
        """
        layout = design.layout
        series, is_own = layout.series[:, None], layout.is_own
        lag = np.maximum(layout.lag, 1.0)[:, None]
        is_exog = series >= layout.neqs
        is_cross = (series >= 0) & ~is_exog & ~is_own
        variances = self.regressor_variances(design, rows)[:, None]
        weights = variances * np.ones(layout.neqs)
        hyperparameters = []
        # A factor is only tuned where it can be told apart from lam.
        if self.own is not None:
            weights[is_own] *= self.own
        elif is_cross.any():
            hyperparameters.append(Hyperparameter("own", is_own, -2.0, (-24, 6)))
        if self.decay is not None:
            weights *= lag**self.decay
        elif max(len(layout.lags), len({max(x, 1) for x in layout.exog_lags})) > 1:
            hyperparameters.append(Hyperparameter("decay", np.log(lag), 1.0, (0, 6)))
        if self.exog is not None:
            weights *= np.where(is_exog, self.exog, 1.0)
        elif is_exog.any() and layout.lags:
            hyperparameters.append(Hyperparameter("exog", is_exog, -1.0, (-30, 16)))
        is_shift = (series < 0) & (np.arange(layout.size) >= layout.n_trend)[:, None]
        if self.shift is not None:
            weights *= np.where(is_shift, self.shift, 1.0)
        elif layout.shifts and (series >= 0).any():
            hyperparameters.append(Hyperparameter("shift", is_shift, *_SHIFT))
        if self.cross is None and is_cross.any():
            for j in range(layout.neqs):
                its_lags = is_cross & (series == j)
                hyperparameters.append(Hyperparameter(f"cross{j}", its_lags, *_CROSS))
        elif self.cross is not None:
            factors = self._cross_factors(layout)
            weights *= np.where(is_cross, factors[series % layout.neqs], 1.0)
        if self.ceiling is not None:
            if hyperparameters or not self.ceiling:
                raise InputError(
                    "A ceiling must be positive, and a penalty that has one cannot be "
                    "tuned. Give own, decay, exog and shift, or use lam='inference'."
                )
            weights /= 1 + (series >= 0) * weights / (self.ceiling * variances)
        if self.exempt:
            weights[layout.coefficients(self.exempt)] = 0
        return weights, hyperparameters

    def _cross_factors(self, layout: Layout) -> Array:
        cross = self.cross
        if isinstance(cross, pd.Series):
            cross = cross.rename(index=series_name)
            if sorted(cross.index) != sorted(layout.names):
                raise InputError(
                    f"cross is labelled {listing(cross.index)}, but the series are "
                    f"{listing(layout.names)}."
                )
            cross = cross[list(layout.names)]
        if np.shape(np.asarray(cross)) not in ((), (layout.neqs,)):
            raise InputError(f"cross must be one number or {layout.neqs} of them.")
        return np.broadcast_to(np.asarray(cross), layout.neqs)

    def regressor_variances(self, design: Design, rows: Array | None) -> Array:
        return regressor_scales(design, rows) ** 2

    def response_scales(self, design: Design, rows: Array | None) -> Array:
        return np.maximum(innovation_scales(design, rows), 1e-150)

    def settled(self, tuned: dict[str, float], layout: Layout) -> tuple[float, Penalty]:
        found: dict[str, Any] = {
            "own": float(np.exp(tuned.get("own", 0.0))),
            "decay": float(tuned.get("decay", 0.0)),
            "exog": float(np.exp(tuned.get("exog", 0.0))),
            "cross": np.exp([tuned.get(f"cross{j}", 0.0) for j in range(layout.neqs)]),
        }
        if layout.shifts:
            found["shift"] = float(np.exp(tuned.get("shift", 0.0)))
        open_ones = {k: v for k, v in found.items() if getattr(self, k) is None}
        return 1.0, replace(self, **open_ones)
