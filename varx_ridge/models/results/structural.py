"""Responses, decompositions and short-run models of a fit."""

from __future__ import annotations

import numpy as np

from varx_ridge._tuples import ErrorBand
from varx_ridge._types import Array, Data, Entries, FrameT, Names, Seed, SeriesT, Which
from varx_ridge.analysis.structural.connectedness import Connectedness
from varx_ridge.analysis.structural.history import HistoricalDecomposition
from varx_ridge.analysis.structural.multipliers import Multipliers
from varx_ridge.analysis.structural.responses import ImpulseResponses
from varx_ridge.analysis.structural.schemes.choice import (
    Scheme,
    identify,
    identify_by_series,
)
from varx_ridge.analysis.structural.schemes.shocks import ShockSize, Unit, scaled_shocks
from varx_ridge.analysis.structural.schemes.short_run import ShortRun
from varx_ridge.analysis.structural.simultaneous import ShortRunResults
from varx_ridge.analysis.structural.units import Units
from varx_ridge.analysis.structural.variance import VarianceDecomposition
from varx_ridge.errors import InputError
from varx_ridge.models.results.estimates import Estimates


class StructuralMethods(Estimates[FrameT, SeriesT]):
    def irf(
        self,
        periods: int = 10,
        var_decomp: Data | None = None,
        var_order: Names = None,
        *,
        identification: Scheme | None = None,
        unit: Unit = None,
        size: ShockSize = None,
        levels: Which = False,
        cum: Which = False,
        percent: Which = False,
    ) -> ImpulseResponses:
        """Impulse responses.

        Parameters
        ----------
        periods : int, default 10
            The last horizon. Horizon 0 is the impact.
        var_decomp : array or DataFrame, (K, K), optional
            The impact matrix of the orthogonal responses. A frame's labels are matched
            to the series by name, and other labels on its columns name the shocks.
        var_order : list, optional
            The Cholesky ordering of the orthogonal responses.
        identification : str or scheme, optional
            `Cholesky`, `ShortRun`, `LongRun`, `Instrument`, `SignRestrictions`,
            `Impact` or `Generalized`; or "cholesky", "long-run" or "generalized". By
            default `irfs` are responses to unit innovations, and `orth_irfs` to
            Cholesky shocks. Give at most one of this, `var_decomp` and `var_order`.
        unit : True, name or dict, optional
            Scale shocks to an impact of one, instead of one standard deviation: each on
            its own series; on the named series (only that series' shock, if it has
            one); or on a series for each shock. That impact must have a known sign: by
            the scheme, or because its draws agree.
        size : float or dict, optional
            With `unit`, that impact in place of one; without, so many standard
            deviations. A dict is by shock. A shock that is a fall stays one.
        levels : bool or list of names, default False
            Undo the differencing in `transform`. Responses of logged series stay in
            logs, and those of percentage changes are summed, right to first order.
        cum : bool or list of names, default False
            Sum responses over horizons, as for series that you differenced yourself.
        percent : bool or list of names, default False
            Multiply by 100 the responses of the series that `transform` logs, or of
            those named. An impact on such a series is then in per cent too.

        Returns
        -------
        ImpulseResponses
            The responses (periods + 1, response, shock), with bands, tables and plots.

        Examples
        --------
        >>> irf = res.irf(8, identification="cholesky", unit=True)
        >>> irf.irfs[0, :, 2].round(2).tolist()  # the impact of the tbilrate shock
        [0.0, 0.0, 1.0]
        """
        fitted = self._fitted
        units = Units.of(fitted.sample, levels, cum, percent)
        shocks = identify(fitted, identification, var_decomp, var_order)
        scaled = scaled_shocks(shocks, unit, size, fitted, units.scale)
        structural = identification is not None or scaled is not shocks
        return ImpulseResponses(fitted, periods, scaled, structural, units)

    def irf_errband_mc(
        self,
        orth: bool = False,
        repl: int = 1000,
        steps: int = 10,
        signif: float = 0.05,
        rng: Seed = None,
        burn: int = 100,
        cum: bool = False,
        *,
        seed: Seed = None,
    ) -> ErrorBand:
        """Monte Carlo bands for responses: short for ``irf(steps).errband_mc(...)``.

        Under shrinkage these cover too rarely: use `ImpulseResponses.conf_int`.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        repl : int, default 1000
            The number of simulated samples, each of which is fitted again.
        steps : int, default 10
            The last horizon.
        signif : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        rng : int or Generator, optional
            The seed. Without it, the same draws are used every time.
        burn : int, default 100
            How many periods to discard at the start of each simulated sample.
        cum : bool, default False
            Sum the responses over horizons.
        seed : int or Generator, optional
            `rng` under its name in statsmodels 0.14.

        Returns
        -------
        lower, upper : ndarray, (steps + 1, K, K)
            A named tuple of the bands' ends, by horizon, response and shock.

        Examples
        --------
        >>> lower, upper = model.fit(lam=0).irf_errband_mc(repl=50, steps=4)
        >>> lower.shape
        (5, 3, 3)
        """
        irf = self.irf(steps)
        return irf.errband_mc(orth, False, repl, signif, rng, burn, seed=seed, cum=cum)

    def irf_resim(
        self,
        orth: bool = False,
        repl: int = 1000,
        steps: int = 10,
        rng: Seed = None,
        burn: int = 100,
        cum: bool = False,
        *,
        seed: Seed = None,
    ) -> Array:
        """The responses of refits to Gaussian simulations, behind `irf_errband_mc`.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        repl : int, default 1000
            The number of simulated samples, each of which is fitted again.
        steps : int, default 10
            The last horizon.
        rng : int or Generator, optional
            The seed. Without it, the same draws are used every time.
        burn : int, default 100
            How many periods to discard at the start of each simulated sample.
        cum : bool, default False
            Sum the responses over horizons.
        seed : int or Generator, optional
            `rng` under its name in statsmodels 0.14.

        Returns
        -------
        ndarray, (repl, steps + 1, K, K)
            By simulation, horizon, response and shock.

        Examples
        --------
        >>> model.fit(lam=0).irf_resim(repl=50, steps=4).shape
        (50, 5, 3, 3)
        """
        rng = seed if rng is None else rng
        return np.moveaxis(
            self.irf(steps).refits(orth, cum, repl, rng, burn, None), -1, 0
        )

    def fevd(
        self,
        periods: int = 10,
        var_decomp: Data | None = None,
        var_order: Names = None,
        *,
        identification: Scheme | None = None,
        levels: Which = False,
        cum: Which = False,
    ) -> VarianceDecomposition:
        """The forecast error variance decomposition.

        Parameters
        ----------
        periods : int, default 10
            The longest forecast horizon. Horizons run from 1.
        var_decomp, var_order, identification : optional
            What identifies the shocks, as in `irf`. The default is Cholesky, in the
            order of the columns.
        levels, cum : bool or list of names, default False
            As in `irf`. Shares are then of the variance of those series' levels.

        Returns
        -------
        VarianceDecomposition
            The shares (response, periods, shock), with bands, tables and plots.

        Examples
        --------
        >>> fevd = res.fevd(8)
        >>> round(float(fevd.decomp[2, -1, 2]), 1)  # tbilrate's own share
        0.5
        """
        shocks = identify(self._fitted, identification, var_decomp, var_order)
        units = Units.of(self._fitted.sample, levels, cum)
        return VarianceDecomposition(self._fitted, periods, shocks, units)

    def multipliers(
        self, periods: int = 10, *, levels: Which = False, percent: Which = False
    ) -> Multipliers:
        """Responses to a unit rise in each exogenous series.

        Parameters
        ----------
        periods : int, default 10
            The last horizon. Horizon 0 is the impact.
        levels, percent : bool or list of names, default False
            As in `irf`: undo the differencing in `transform`, and show logged series in
            per cent.

        Returns
        -------
        Multipliers
            The responses (periods + 1, response, exog), with bands, tables and plots.

        Examples
        --------
        >>> varx = vr.RidgeVARX(data["infl"], data["tbilrate"], lags=2)
        >>> varx.fit(lam="inference").multipliers(8).effects.shape
        (9, 1, 1)
        """
        units = Units.of(self._fitted.sample, levels, percent=percent)
        return Multipliers(self._fitted, periods, units)

    def short_run(
        self,
        A: Entries | ShortRun | None = None,  # noqa: N803
        B: Entries | None = None,  # noqa: N803
        *,
        adjusted: bool | None = None,
    ) -> ShortRunResults[FrameT]:
        """Estimate A and B in A u = B e, with u the innovations and e the shocks.

        Parameters
        ----------
        A, B : array or DataFrame, (K, K), optional
            As in `ShortRun`: NaN or "E" marks a free entry. `A` may also be that scheme
            itself.
        adjusted : bool, optional
            Use the residual degrees of freedom in errors and the test. It is the
            default for every fit but plain least squares, which matches Stata.

        Returns
        -------
        ShortRunResults
            A and B with their errors, and a test of over-identification.

        Examples
        --------
        >>> svar = res.short_run(A=[[1, 0, 0], [0, 1, 0], ["E", "E", 1]])
        >>> svar.A.loc["tbilrate"].round(1).tolist()
        [-0.1, 1.2, 1.0]
        """
        if isinstance(A, ShortRun) and B is not None:
            raise InputError("Give a ShortRun scheme, or A and B, but not both.")
        scheme = A if isinstance(A, ShortRun) else ShortRun(A, B)
        return ShortRunResults(self._fitted, scheme, adjusted)

    def historical_decomposition(
        self, *, identification: Scheme | None = None
    ) -> HistoricalDecomposition:
        """What each shock contributed to the data.

        Parameters
        ----------
        identification : str or scheme, optional
            What identifies the shocks, as in `irf`. The default is Cholesky.

        Returns
        -------
        HistoricalDecomposition
            The contributions (date, series, component), in transformed units.

        Examples
        --------
        >>> res.historical_decomposition().components
        ['infl', 'unemp', 'tbilrate', 'deterministic', 'initial']
        """
        return HistoricalDecomposition(
            self._fitted, identify(self._fitted, identification)
        )

    def connectedness(
        self, periods: int = 10, *, identification: Scheme = "generalized"
    ) -> Connectedness:
        """Diebold and Yilmaz's spillovers, from the variance decomposition.

        Parameters
        ----------
        periods : int, default 10
            The forecast horizon of the decomposition.
        identification : str or scheme, default "generalized"
            As in `irf`, with a shock for each series. Generalised shocks need no
            ordering. Those given by signs or a frame must be named after the series.

        Returns
        -------
        Connectedness
            The table of spillovers and its margins, in per cent.

        Examples
        --------
        >>> round(res.connectedness(8).total)
        26
        """
        return Connectedness(
            self._fitted, periods, identify_by_series(self._fitted, identification)
        )
