"""statsmodels' errors of impulse responses: the delta method, and Monte Carlo."""

from __future__ import annotations

from typing import TypedDict

from typing_extensions import Unpack

from varx_ridge._checks import integer, significance_level
from varx_ridge._tuples import ErrorBand
from varx_ridge._types import Array, Seed, SigmaCov
from varx_ridge.analysis.structural.cautions import warn_of_bootstrap
from varx_ridge.analysis.structural.quantity import BandRequest, Quantity
from varx_ridge.analysis.structural.response_arrays import ResponseArrays
from varx_ridge.errors import InputError


class _Simulation(TypedDict, total=False):
    rng: Seed
    seed: Seed
    burn: int
    n_jobs: int | None


class ResponseErrors(ResponseArrays):
    def stderr(self, orth: bool = False, *, sigma_cov: SigmaCov = "gaussian") -> Array:
        """Delta-method standard errors of the responses, under the fit's `cov_type`.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        sigma_cov : {"gaussian", "fourth-moment"}, default "gaussian"
            How to find the error in the residual covariance: from normal theory, or
            from the residuals' own fourth moments.

        Returns
        -------
        ndarray, (periods + 1, response, shock)
            Shaped like `irfs`.

        Examples
        --------
        >>> res.irf(8).stderr(orth=True).shape
        (9, 3, 3)
        """
        return self._unedited(orth).stderr(sigma_cov=sigma_cov)

    def cum_effect_stderr(
        self, orth: bool = False, *, sigma_cov: SigmaCov = "gaussian"
    ) -> Array:
        """Delta-method standard errors of the cumulative responses.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        sigma_cov : {"gaussian", "fourth-moment"}, default "gaussian"
            How to find the error in the residual covariance: from normal theory, or
            from the residuals' own fourth moments.

        Returns
        -------
        ndarray, (periods + 1, response, shock)
            Shaped like `cum_effects`.

        Examples
        --------
        >>> res.irf(8).cum_effect_stderr(orth=True).shape
        (9, 3, 3)
        """
        return self._unedited(orth, True).stderr(sigma_cov=sigma_cov)

    def lr_effect_stderr(self, orth: bool = False) -> Array:
        """Delta-method standard errors of the long-run effects.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.

        Returns
        -------
        ndarray, (K, shocks)
            Shaped like `lr_effects`. NaN, with a warning, if the process is not stable.

        Examples
        --------
        >>> res.irf().lr_effect_stderr().shape
        (3, 3)
        """
        return self._limit(orth, Quantity.stderr)

    def cov(self, orth: bool = False) -> Array:
        """Delta-method covariances of the responses at each horizon.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.

        Returns
        -------
        ndarray, (periods + 1, K s, K s)
            For s shocks, the covariance of each horizon's vec: its matrix of responses,
            stacked one shock after another.

        Examples
        --------
        >>> res.irf(8).cov().shape
        (9, 9, 9)
        """
        return self._unedited(orth).cov()

    def cum_effect_cov(self, orth: bool = False) -> Array:
        """Delta-method covariances of the cumulative responses at each horizon.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.

        Returns
        -------
        ndarray, (periods + 1, K s, K s)
            For s shocks, laid out like `cov`.

        Examples
        --------
        >>> res.irf(8).cum_effect_cov().shape
        (9, 9, 9)
        """
        return self._unedited(orth, True).cov()

    def lr_effect_cov(self, orth: bool = False) -> Array:
        """The delta-method covariance of the long-run effects.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.

        Returns
        -------
        ndarray, (K s, K s)
            For s shocks, laid out like one horizon of `cov`.

        Examples
        --------
        >>> res.irf().lr_effect_cov().shape
        (9, 9)
        """
        return self._limit(orth, Quantity.cov)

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
    ) -> ErrorBand:
        """Percentiles over refits to Gaussian simulations, as in statsmodels.

        Under shrinkage these cover too rarely: use `conf_int`.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        svar : bool, default False
            Must stay False. For structural shocks, give `identification` to ``irf``.
        repl : int, default 1000
            The number of simulated samples, each of which is fitted again.
        signif : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        rng : int or Generator, optional
            The seed. Without it, the same draws are used every time.
        burn : int, default 100
            How many periods to discard at the start of each simulated sample.
        seed : int or Generator, optional
            `rng` under its name in statsmodels 0.14.
        cum : bool, default False
            Sum the responses over horizons.
        n_jobs : int, optional
            joblib's workers. The default is one.

        Returns
        -------
        lower, upper : ndarray, (periods + 1, response, shock)
            A named tuple of the bands' ends, each shaped like `irfs`.

        Examples
        --------
        >>> lower, upper = model.fit(lam=0).irf(4).errband_mc(orth=True, repl=50)
        >>> lower.shape
        (5, 3, 3)
        """
        if svar:
            raise InputError("In place of svar=True, give identification= to irf.")
        significance_level(signif, "signif")
        draws = self.refits(orth, cum, repl, seed if rng is None else rng, burn, n_jobs)
        draws.sort(axis=-1)
        shares = signif / 2, 1 - signif / 2
        low, high = (max(round(p * draws.shape[-1]) - 1, 0) for p in shares)
        return ErrorBand(draws[..., low].copy(), draws[..., high].copy())

    def refits(
        self, orth: bool, cum: bool, repl: int, rng: Seed, burn: int, n_jobs: int | None
    ) -> Array:
        # For errband_mc and results.irf_resim: responses (..., repl) of refits.
        history, burn = self._fitted.history, integer(burn, "burn")
        sampler = self._fitted.uncertainty.bootstrap(history, "gaussian", burn=burn)
        warn_of_bootstrap(self._fitted, sampler)
        request = BandRequest([], repl, rng, n_jobs=n_jobs)
        return self._quantity(orth, cum).draws([sampler], request)[0]

    def cum_errband_mc(
        self,
        orth: bool = False,
        repl: int = 1000,
        signif: float = 0.05,
        **options: Unpack[_Simulation],
    ) -> ErrorBand:
        """`errband_mc` for the cumulative responses.

        Parameters
        ----------
        orth : bool, default False
            Use the orthogonal shocks, in place of unit innovations.
        repl : int, default 1000
            The number of simulated samples, each of which is fitted again.
        signif : float, default 0.05
            One minus the coverage: 0.05 gives 95% bands.
        **options
            `rng`, `seed`, `burn` and `n_jobs`, as in `errband_mc`.

        Returns
        -------
        lower, upper : ndarray, (periods + 1, response, shock)
            A named tuple of the bands' ends, each shaped like `cum_effects`.

        Examples
        --------
        >>> lower, upper = model.fit(lam=0).irf(4).cum_errband_mc(repl=50)
        >>> lower.shape
        (5, 3, 3)
        """
        return self.errband_mc(orth, False, repl, signif, cum=True, **options)
