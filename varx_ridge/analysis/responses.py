"""Impulse responses."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._checks import (
    Array,
    Indices,
    Seed,
    choice,
    fraction,
    integer,
    require_memory,
)
from varx_ridge.analysis.bands import Quantity, Request
from varx_ridge.analysis.cautions import warn_of_bootstrap
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.grids import (
    plot_quantity,
    response_axes,
    take_plot_options,
    with_units,
)
from varx_ridge.analysis.identification import Shocks
from varx_ridge.errors import InputError
from varx_ridge.inference import shocks as impacts
from varx_ridge.inference.covariance import Covariance
from varx_ridge.inference.delta import accumulate, response_variances
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.quantiles import Ends

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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

    def stderr(self, orth: bool = False, *, sigma_cov: str = "gaussian") -> Array:
        """Delta-method standard errors under the fit's `cov_type`, like `irfs`."""
        return self._quantity(orth).stderr(sigma_cov=sigma_cov)

    def cum_effect_stderr(
        self, orth: bool = False, *, sigma_cov: str = "gaussian"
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
        method: str | None = None,
        repl: int = 1000,
        rng: Seed = None,
        impulse: Any = None,
        response: Any = None,
        **options: Any,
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
        return quantity.conf_int(alpha, method=method, repl=repl, rng=rng, **options)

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
        self, orth: bool = False, repl: int = 1000, signif: float = 0.05, **options: Any
    ) -> Ends:
        """`errband_mc` for the cumulative responses."""
        return self.errband_mc(orth, False, repl, signif, cum=True, **options)

    def to_frame(
        self,
        orth: bool = False,
        *,
        cum: bool = False,
        alpha: Any = 0.05,
        impulse: Any = None,
        response: Any = None,
        **options: Any,
    ) -> pd.DataFrame:
        """A row for each horizon, response, impulse and level, with its band.

        `alpha` is one level, several, or None for no bands. `options` are those of
        `conf_int`. "value" is the fit's estimate. Where the default band rests on a
        lighter fit, "median" is the middle of its draws.
        """
        frame = self._quantity(orth, cum, impulse, response).frame(alpha, **options)
        return with_units(frame, self._fitted.sample.captions(self._levels))

    def plot(
        self,
        orth: bool = False,
        *,
        impulse: Any = None,
        response: Any = None,
        cum: bool = False,
        alpha: Any = None,
        signif: Any = 0.05,
        plot_stderr: bool = True,
        stderr_type: str | None = None,
        **options: Any,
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
        look = take_plot_options(options)
        if stderr_type is not None:
            by_simulation = choice(stderr_type, "stderr_type", ("asym", "mc")) == "mc"
            options |= (
                {"method": "bootstrap", "scheme": "gaussian"}
                if by_simulation
                else {"method": "delta"}
            )
        if "seed" in options:
            options["rng"] = options.pop("seed")
        quantity = self._quantity(orth, cum, impulse, response)
        levels = (signif if alpha is None else alpha) if plot_stderr else None
        kind = "Cumulative responses" if cum else "Impulse responses"
        title = f"{kind} ({(self._orth if orth else self._plain).description})"
        return plot_quantity(
            quantity,
            title,
            levels,
            self._fitted.sample.captions(self._levels),
            look,
            options,
        )

    def plot_cum_effects(self, orth: bool = False, **options: Any) -> Figure:
        """`plot` for the cumulative responses."""
        return self.plot(orth, cum=True, **options)

    def _quantity(
        self,
        orth: bool = False,
        cum: bool = False,
        impulse: Any = None,
        response: Any = None,
    ) -> Quantity:
        fitted, shocks = self._fitted, self._orth if orth else self._plain
        columns, rows = (
            shocks.locate(impulse, fitted),
            fitted.locate(response, "response"),
        )
        sums = fitted.sample.differences * self._levels + cum
        selection = self.periods, columns, rows, sums
        closed_form = None
        if shocks.impact is impacts.innovations or isinstance(
            shocks.impact, impacts.Recursive
        ):
            closed_form = partial(_variances, shocks, *selection)
        return Quantity(
            fitted,
            partial(_responses, shocks, *selection),
            response_axes(
                range(self.periods + 1), self.names, rows, shocks.names, columns
            ),
            self.periods,
            shocks.smooth,
            closed_form=closed_form,
            ordering=shocks.ordering,
        )

    def _limit(self, orth: bool, read: Callable[[Quantity], Array]) -> Array:
        shocks = self._orth if orth else self._plain
        statistic = partial(_long_run, shocks)
        quantity = Quantity(self._fitted, statistic, (), np.inf, shocks.smooth)
        return self._fitted.if_stable(read(quantity)[0], "long-run effects")


def _responses(
    shocks: Shocks,
    periods: int,
    columns: list[int],
    rows: list[int],
    sums: Indices,
    draws: Draws,
    rng: np.random.Generator | None,
) -> Array:
    impact = shocks.impact(draws, rng)[:, :, columns]
    values = accumulate(process.responses(draws.coefs, periods, impact), sums)
    return values if rows == list(range(len(sums))) else values[:, :, rows]


def _variances(
    shocks: Shocks,
    periods: int,
    columns: list[int],
    rows: list[int],
    sums: Indices,
    covariance: Covariance,
    sigma_cov: str,
) -> Array:
    cholesky = None
    if isinstance(shocks.impact, impacts.Recursive):
        cholesky = (
            shocks.impact(Draws.of(covariance.estimate), None)[0],
            shocks.impact.rank,
        )
    return response_variances(
        covariance, periods, columns, rows, sums, cholesky, sigma_cov
    )


def _long_run(shocks: Shocks, draws: Draws, rng: np.random.Generator | None) -> Array:
    return (process.long_run(draws.coefs) @ shocks.impact(draws, rng))[:, None]
