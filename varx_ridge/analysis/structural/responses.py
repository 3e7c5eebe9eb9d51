"""Impulse responses."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal, TypedDict

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge import process
from varx_ridge._checks import choice, fraction, integer, require_memory
from varx_ridge._types import (
    Array,
    BandLook,
    BandMethod,
    BandOptions,
    Ends,
    Levels,
    MethodOptions,
    Names,
    Seed,
    SigmaCov,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.structural.cautions import warn_of_bootstrap
from varx_ridge.analysis.structural.grid import Selection
from varx_ridge.analysis.structural.quantity import Quantity, Request
from varx_ridge.analysis.structural.shocks import Shocks
from varx_ridge.errors import InputError
from varx_ridge.inference import shocks as impacts
from varx_ridge.inference.covariance.delta import response_variances
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.inference.draws import Draws, Stream

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Simulation(TypedDict, total=False):
    rng: Seed
    seed: Seed
    burn: int
    n_jobs: int | None


class _CumulativeLook(BandLook, total=False):
    impulse: Names
    response: Names
    alpha: Levels | None
    signif: Levels | None
    plot_stderr: bool
    stderr_type: Literal["asym", "mc"] | None


class ImpulseResponses:
    """Responses to shocks, from ``results.irf(periods)``.

    Arrays are (periods + 1, response, shock). Where `identification` or `unit` was
    given, every member describes those shocks and `orth` makes no difference.

    Attributes
    ----------
    periods : int
    names, shock_names : list of str
    diagnostics : dict
        An instrument's first-stage F, or the acceptance rate of sign restrictions.
    """

    def __init__(
        self,
        fitted: Fitted,
        periods: int,
        shocks: Shocks,
        structural: bool,
        levels: bool,
    ) -> None:
        self.periods = integer(periods, "periods")
        self.names, self.shock_names = list(fitted.names), list(shocks.names)
        self.diagnostics = dict(shocks.facts)
        require_memory(
            (self.periods + 1.0) * len(self.names),
            f"{periods:,} periods",
            "Ask for fewer.",
        )
        self._fitted, self._levels, self._orth = fitted, levels, shocks
        plain = Shocks(self.names, "unit innovations", impacts.innovations)
        self._plain = shocks if structural else plain

    @property
    def irfs(self) -> Array:
        """Responses to a unit innovation in each equation."""
        return self._quantity().point

    @property
    def orth_irfs(self) -> Array:
        """Responses to orthogonal shocks of one standard deviation."""
        return self._quantity(orth=True).point

    @property
    def cum_effects(self) -> Array:
        """`irfs`, summed over horizons."""
        return self._quantity(cum=True).point

    @property
    def orth_cum_effects(self) -> Array:
        """`orth_irfs`, summed over horizons."""
        return self._quantity(orth=True, cum=True).point

    @property
    def lr_effects(self) -> Array:
        """The limit (K, shocks) of `cum_effects`, in transformed units."""
        return self._limit(False, lambda quantity: quantity.point)

    @property
    def orth_lr_effects(self) -> Array:
        """The limit (K, shocks) of `orth_cum_effects`, in transformed units."""
        return self._limit(True, lambda quantity: quantity.point)

    @property
    def P(self) -> Array:  # noqa: N802
        """The impact matrix (K, shocks) of the orthogonal shocks."""
        return np.array(self._orth.impact(Draws.of(self._fitted.estimate), None)[0])

    def stderr(self, orth: bool = False, *, sigma_cov: SigmaCov = "gaussian") -> Array:
        """Delta-method standard errors under the fit's `cov_type`, like `irfs`."""
        return self._quantity(orth).stderr(sigma_cov=sigma_cov)

    def cum_effect_stderr(
        self, orth: bool = False, *, sigma_cov: SigmaCov = "gaussian"
    ) -> Array:
        """Delta-method standard errors of the cumulative responses."""
        return self._quantity(orth, cum=True).stderr(sigma_cov=sigma_cov)

    def lr_effect_stderr(self, orth: bool = False) -> Array:
        """Delta-method standard errors (K, shocks) of the long-run effects."""
        return self._limit(orth, Quantity.stderr)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        orth: bool = False,
        cum: bool = False,
        method: BandMethod | None = None,
        repl: int = 1000,
        rng: Seed = None,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[MethodOptions],
    ) -> Ends:
        """Lower and upper ends of the bands, each shaped like `irfs`.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        orth, cum : bool
            Orthogonal shocks; responses summed over horizons.
        method : {"bias-aware", "delta", "sieve", "bootstrap"}, optional
            The default, "bias-aware", allows for shrinkage.
        repl : int
            The number of draws.
        rng : int or Generator, optional
            Without it, the same draws are used every time.
        impulse, response : name or list of names, optional
            Compute only these columns and rows.
        **options
            For every method: `simultaneous` (over horizons), `n_jobs`, `progress`.
            For "delta": `cov_type`, `cov_kwds`, and as for "sieve", `sigma_cov`
            ("gaussian" or "fourth-moment"). For "bootstrap": `scheme` ("residual",
            "wild", "block" or "gaussian"), `block_length`, `bias_correct`.
        """
        quantity = self._quantity(orth, cum, impulse, response)
        return quantity.conf_int(
            alpha, {"method": method, "repl": repl, "rng": rng, **options}
        )

    def errband_mc(
        self,
        orth: bool = False,
        svar: bool = False,
        repl: int = 1000,
        signif: float = 0.05,
        rng: Seed = None,
        burn: int = 100,
        *,
        seed: Seed = None,
        cum: bool = False,
        n_jobs: int | None = None,
    ) -> Ends:
        """Percentiles over refits to Gaussian simulations, as in statsmodels.

        Under shrinkage these cover too rarely: use `conf_int`. `seed` is `rng`
        under its name in statsmodels 0.14.
        """
        if svar or self._fitted.estimate.shrinkage is None:
            raise InputError("errband_mc is for ridge fits without svar. Use conf_int.")
        sampler = self._fitted.bootstrap("gaussian", burn=integer(burn, "burn"))
        warn_of_bootstrap(self._fitted, sampler)
        request = Request(
            [fraction(signif, "signif")],
            repl,
            seed if rng is None else rng,
            n_jobs=n_jobs,
        )
        draws = self._quantity(orth, cum).draws(sampler, request)
        draws.sort(axis=-1)
        low, high = (
            max(round(p * draws.shape[-1]) - 1, 0) for p in (signif / 2, 1 - signif / 2)
        )
        return draws[..., low].copy(), draws[..., high].copy()

    def cum_errband_mc(
        self,
        orth: bool = False,
        repl: int = 1000,
        signif: float = 0.05,
        **options: Unpack[_Simulation],
    ) -> Ends:
        """`errband_mc` for the cumulative responses."""
        return self.errband_mc(orth, False, repl, signif, cum=True, **options)

    def to_frame(
        self,
        orth: bool = False,
        *,
        cum: bool = False,
        alpha: Levels | None = 0.05,
        impulse: Names = None,
        response: Names = None,
        **options: Unpack[BandOptions],
    ) -> pd.DataFrame:
        """A row for each horizon, response, impulse and level, with its band.

        `alpha` is one level, several, or None for no bands. `options` are those of
        `conf_int`. "value" is the fit's estimate. Where the default band rests on a
        lighter fit, "median" is the middle of its draws.
        """
        return self._quantity(orth, cum, impulse, response).frame(alpha, options)

    def plot(
        self,
        orth: bool = False,
        *,
        impulse: Names = None,
        response: Names = None,
        cum: bool = False,
        alpha: Levels | None = None,
        signif: Levels | None = 0.05,
        plot_stderr: bool = True,
        stderr_type: Literal["asym", "mc"] | None = None,
        **options: Unpack[BandLook],
    ) -> Figure:
        """Plot the responses with their bands, a panel for each pair.

        Parameters
        ----------
        orth, impulse, response, cum
            As in `conf_int`.
        alpha, signif : float or list of float
            Two names for the levels of the bands.
        plot_stderr : bool
            Whether to draw bands.
        stderr_type : {"asym", "mc"}, optional
            statsmodels' names for the delta method and the Gaussian bootstrap.
        **options
            Those of `conf_int`, and `ax` (axes or a figure to draw on), `figsize`,
            `label`, `plot_params` (for the lines) and `subplot_params`.
        """
        if stderr_type is not None:
            if choice(stderr_type, "stderr_type", ("asym", "mc")) == "mc":
                options |= {"method": "bootstrap", "scheme": "gaussian"}
            else:
                options["method"] = "delta"
        if "seed" in options:
            options["rng"] = options.pop("seed")
        levels = (signif if alpha is None else alpha) if plot_stderr else None
        kind = "Cumulative responses" if cum else "Impulse responses"
        title = f"{kind} ({(self._orth if orth else self._plain).description})"
        return self._quantity(orth, cum, impulse, response).plot(title, levels, options)

    def plot_cum_effects(
        self, orth: bool = False, **options: Unpack[_CumulativeLook]
    ) -> Figure:
        """`plot` for the cumulative responses."""
        return self.plot(orth, cum=True, **options)

    def _quantity(
        self,
        orth: bool = False,
        cum: bool = False,
        impulse: Names = None,
        response: Names = None,
    ) -> Quantity:
        fitted, shocks = self._fitted, self._orth if orth else self._plain
        sample, periods = fitted.sample, self.periods
        chosen = Selection.of(
            sample,
            range(periods + 1),
            shocks.labels(sample),
            impulse,
            response,
            self._levels,
            cum,
        )
        is_plain = shocks.impact is impacts.innovations or isinstance(
            shocks.impact, impacts.Recursive
        )
        return Quantity(
            fitted,
            partial(_responses, shocks, periods, chosen),
            periods,
            shocks.smooth,
            closed_form=partial(_variances, shocks, periods, chosen)
            if is_plain
            else None,
            ordering=shocks.ordering,
            axes=chosen.axes,
            captions=chosen.captions,
        )

    def _limit(self, orth: bool, read: Callable[[Quantity], Array]) -> Array:
        shocks = self._orth if orth else self._plain
        statistic = partial(_long_run, shocks)
        quantity = Quantity(self._fitted, statistic, np.inf, shocks.smooth)
        return self._fitted.if_stable(read(quantity)[0], "long-run effects")


def _responses(
    shocks: Shocks,
    periods: int,
    chosen: Selection,
    draws: Draws,
    rng: Stream,
) -> Array:
    impact = shocks.impact(draws, rng)[:, :, chosen.columns]
    return chosen.summed(process.responses(draws.coefs, periods, impact))


def _variances(
    shocks: Shocks,
    periods: int,
    chosen: Selection,
    covariance: Covariance,
    sigma_cov: SigmaCov,
) -> Array:
    cholesky = None
    if isinstance(shocks.impact, impacts.Recursive):
        cholesky = (
            shocks.impact(Draws.of(covariance.estimate), None)[0],
            shocks.impact.rank,
        )
    return response_variances(
        covariance,
        periods,
        chosen.columns,
        chosen.rows,
        chosen.sums,
        cholesky,
        sigma_cov,
    )


def _long_run(shocks: Shocks, draws: Draws, rng: Stream) -> Array:
    return (process.long_run(draws.coefs) @ shocks.impact(draws, rng))[:, None]
