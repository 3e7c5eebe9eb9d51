"""Impulse responses as arrays, and as statistics of draws."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from varx_ridge import process
from varx_ridge._checks import integer, require_memory
from varx_ridge._types import Array, Names, SigmaCov, Which
from varx_ridge.analysis.editable import editable
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.horizon_array import HorizonArray, Selection
from varx_ridge.analysis.structural.quantity import Quantity
from varx_ridge.analysis.structural.schemes.shocks import ScaledImpact, Shocks
from varx_ridge.analysis.structural.units import Units, marked
from varx_ridge.errors import DataWarning, warn
from varx_ridge.inference.covariance.delta import response_variances
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.inference.covariance.ratios import Ratio
from varx_ridge.inference.draws import Draws, Stream
from varx_ridge.inference.identification import factors as impacts
from varx_ridge.inference.identification.proxy import Proxy


class ResponseArrays:
    def __init__(
        self,
        fitted: Fitted,
        periods: int,
        shocks: Shocks,
        structural: bool,
        units: Units,
    ) -> None:
        self.periods = integer(periods, "periods")
        self.names, self.shock_names = list(fitted.names), list(shocks.names)
        self.diagnostics = dict(shocks.facts)
        size = (self.periods + 1.0) * len(self.names)
        require_memory(size, f"{periods:,} periods", "Ask for fewer.")
        self._fitted, self._units, self._orth = fitted, units, shocks
        plain = Shocks(self.names, "unit innovations", impacts.innovations)
        self._plain = shocks if structural else plain

    @editable
    def irfs(self) -> Array:
        """Responses to a unit innovation in each equation."""
        return self._quantity().point

    @editable
    def orth_irfs(self) -> Array:
        """Responses to orthogonal shocks of one standard deviation."""
        return self._quantity(orth=True).point

    @editable
    def cum_effects(self) -> Array:
        """`irfs`, summed over horizons."""
        return self._quantity(cum=True).point

    @editable
    def orth_cum_effects(self) -> Array:
        """`orth_irfs`, summed over horizons."""
        return self._quantity(orth=True, cum=True).point

    @editable
    def lr_effects(self) -> Array:
        """The limit (K, shocks) of `cum_effects`, in transformed units."""
        return self._limit(False, lambda quantity: quantity.point)

    @editable
    def orth_lr_effects(self) -> Array:
        """The limit (K, shocks) of `orth_cum_effects`, in transformed units."""
        return self._limit(True, lambda quantity: quantity.point)

    @editable
    def P(self) -> Array:  # noqa: N802
        """The impact matrix (K, shocks) of the orthogonal shocks."""
        return np.array(self._orth.impact(Draws.of(self._fitted.estimate), None)[0])

    def _quantity(
        self,
        orth: bool = False,
        cum: Which = False,
        impulse: Names = None,
        response: Names = None,
    ) -> Quantity:
        fitted, shocks = self._fitted, self._orth if orth else self._plain
        units, periods, labels = self._units, self.periods, shocks.labels(fitted.sample)
        chosen = Selection.of(units, range(periods + 1), labels, impulse, response, cum)
        is_plain = shocks.impact is impacts.innovations or isinstance(
            shocks.impact, impacts.RecursiveImpact
        )
        scaled = shocks.impact.series if isinstance(shocks.impact, ScaledImpact) else {}
        is_ratio = scaled and isinstance(shocks.unscaled, Proxy)
        arguments = (shocks, periods, chosen)
        return Quantity(
            fitted,
            partial(_responses, *arguments),
            periods,
            shocks,
            closed_form=partial(_variances, *arguments) if is_plain else None,
            ratio=partial(_ratio, *arguments, fitted) if is_ratio else None,
            axes=chosen.axes,
            captions=chosen.captions,
            notes=shocks.notes(units.summed(cum)),
            is_set_identified=shocks.is_set_identified,
        )

    def _shown(
        self, orth: bool, cum: Which, impulse: Names = None, response: Names = None
    ) -> HorizonArray:
        """The responses, or the user's own numbers if their array has been changed."""
        array = self._quantity(orth, cum, impulse, response)
        if (values := self._edit(orth, cum, "are left out")) is None:
            return array
        return array.edited(self._cut(values, orth, impulse, response))

    def _unedited(
        self,
        orth: bool,
        cum: Which = False,
        impulse: Names = None,
        response: Names = None,
    ) -> Quantity:
        self._edit(orth, cum, "are those of the responses as they were")
        return self._quantity(orth, cum, impulse, response)

    def _edit(self, orth: bool, cum: Which, consequence: str) -> Array | None:
        """Edited sums come first, and then the sums of edited responses."""
        sums = marked(self._fitted.sample, cum, "cum").astype(np.intp)
        for is_summed in [True, False] if sums.all() else [False]:
            name = "orth_" * bool(orth) + ("cum_effects" if is_summed else "irfs")
            values: Array | None = vars(self).get(name)
            if values is None or np.array_equal(
                values, self._quantity(orth, is_summed).point, equal_nan=True
            ):
                continue
            is_set = (self._orth if orth else self._plain).is_set_identified
            warn(
                f"{name} was edited. Errors and bands cannot follow, and {consequence}."
                + " Medians over rotations can only take a fixed factor." * is_set
                + " In place of an edit, give unit=, size=, percent= or cum= to irf.",
                DataWarning,
            )
            return process.accumulate(values.copy(), sums * (not is_summed))
        return None

    def _cut(self, values: Array, orth: bool, impulse: Names, response: Names) -> Array:
        labels = (self._orth if orth else self._plain).labels(self._fitted.sample)
        chosen = Selection.of(self._units, range(0), labels, impulse, response)
        return values[..., chosen.rows, :][..., chosen.columns]

    def _limit(self, orth: bool, read: Callable[[Quantity], Array]) -> Array:
        shocks = self._orth if orth else self._plain
        statistic = partial(_long_run, shocks, self._units.scale)
        effects = read(Quantity(self._fitted, statistic, np.inf, shocks))[0]
        return self._fitted.if_stable(effects, "long-run effects")


def _responses(
    shocks: Shocks, periods: int, chosen: Selection, draws: Draws, rng: Stream
) -> Array:
    impact = shocks.impact(draws, rng)[:, :, chosen.columns]
    responses = process.responses(draws.coefs, periods, impact)
    return shocks.with_zeros(chosen.summed(responses), chosen)


def _variances(
    shocks: Shocks,
    periods: int,
    chosen: Selection,
    covariance: Covariance,
    sigma_cov: SigmaCov,
) -> Array:
    cholesky = None
    if isinstance(shocks.impact, impacts.RecursiveImpact):
        impact = shocks.impact(Draws.of(covariance.estimate), None)[0]
        cholesky = impact, shocks.impact.rank
    cells = chosen.columns, chosen.rows, chosen.sums
    variances = response_variances(covariance, periods, *cells, cholesky, sigma_cov)
    return np.asarray(variances * chosen.scale[chosen.rows, None] ** 2)


def _ratio(shocks: Shocks, periods: int, chosen: Selection, fitted: Fitted) -> Ratio:
    size, proxy = shocks.impact, shocks.unscaled
    assert isinstance(size, ScaledImpact)
    assert isinstance(proxy, Proxy)

    def respond(coefs: Array, impact: Array) -> Array:
        return chosen.summed(process.responses(coefs, periods, impact * size.factors))

    return fitted.uncertainty.instrumented_responses(proxy, size.series[0], respond)


def _long_run(shocks: Shocks, scale: Array, draws: Draws, rng: Stream) -> Array:
    effects = process.long_run(draws.coefs) @ shocks.impact(draws, rng)
    if shocks.zeros is not None:
        effects = effects * ~shocks.zeros(0, np.zeros(len(scale), np.intp))[-1] + 0.0
    return np.asarray(effects * scale[:, None])[:, None]
