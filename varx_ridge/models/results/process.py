"""What a fit implies as a process: its moments, and simulations of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from varx_ridge import process
from varx_ridge._checks import choice, integer
from varx_ridge._types import Array, Data, FrameT, Look, Seed, SeriesT, SigmaCov
from varx_ridge.analysis.forecasting.simulation import process_mean, simulate_paths
from varx_ridge.analysis.statistics import correlations
from varx_ridge.data.frames import are_the_series
from varx_ridge.inference.covariance.delta import sigma_covariance
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.forecasting.errors import average_estimation_error
from varx_ridge.models.results.estimates import Estimates
from varx_ridge.report.plots import lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ProcessMethods(Estimates[FrameT, SeriesT]):
    def is_stable(self, verbose: bool = False) -> bool:
        """Whether the estimated process is stable.

        Parameters
        ----------
        verbose : bool, default False
            Also print the moduli of the companion matrix's eigenvalues.

        Returns
        -------
        bool
            True if all those eigenvalues are inside the unit circle.

        Examples
        --------
        >>> res.is_stable()
        True
        """
        moduli = np.abs(process.eigenvalues(self._estimate.coefs))
        if verbose:
            print("Moduli of the eigenvalues", *moduli, sep="\n")
        return process.is_inside(float(moduli.max(initial=0.0)))

    def ma_rep(self, maxn: int = 10) -> Array:
        """The moving-average matrices: responses to a unit innovation in each series.

        Parameters
        ----------
        maxn : int, default 10
            The last horizon.

        Returns
        -------
        ndarray, (maxn + 1, K, K)
            By horizon, response and innovation. The first is the identity.

        Examples
        --------
        >>> res.ma_rep(8).shape
        (9, 3, 3)
        """
        return process.responses(self._estimate.coefs, integer(maxn, "maxn"))

    def orth_ma_rep(self, maxn: int = 10, P: Data | None = None) -> Array:  # noqa: N803
        """The moving-average matrices of orthogonal shocks: `ma_rep` times P.

        Parameters
        ----------
        maxn : int, default 10
            The last horizon.
        P : array or DataFrame, (K, K), optional
            The shocks' effects on impact. The default is the Cholesky factor of
            `sigma_u`. A frame's labels are matched to the series by name.

        Returns
        -------
        ndarray, (maxn + 1, K, K)
            By horizon, response and shock.

        Examples
        --------
        >>> res.orth_ma_rep(8).shape
        (9, 3, 3)
        """
        sample = self._fitted.sample
        if P is None:
            impact = Draws.of(self._estimate).root[0]
        else:
            impact = sample.in_series_order(P, "P", axis=0)
        if isinstance(P, pd.DataFrame) and are_the_series(P.columns, sample.columns):
            impact = sample.in_series_order(pd.DataFrame(impact, None, P.columns), "P")
        return np.asarray(self.ma_rep(maxn) @ impact)

    def long_run_effects(self) -> Array:
        """The sum of all moving-average matrices.

        Returns
        -------
        ndarray, (K, K)
            By response and innovation. NaN, with a warning, if the process is not
            stable.

        Examples
        --------
        >>> res.long_run_effects().shape
        (3, 3)
        """
        effects = process.long_run(self._estimate.coefs)
        return self._fitted.if_stable(effects, "long-run effects")

    def intercept_longrun(self) -> Array:
        """The level to which the constants alone would lead.

        Returns
        -------
        ndarray, (K,)
            In transformed units. NaN, with a warning, if the process is not stable.

        Examples
        --------
        >>> res.intercept_longrun().round().tolist()
        [4.0, 6.0, 5.0]
        """
        return self.long_run_effects() @ self.intercept

    def mean(self) -> Array:
        """The process's mean, averaged over the seasons and the sample's exog.

        A model with a time trend has none, and is refused.

        Returns
        -------
        ndarray, (K,)
            In transformed units. NaN, with a warning, if the process is not stable.

        Examples
        --------
        >>> res.mean().round().tolist()
        [4.0, 6.0, 5.0]
        """
        return process_mean(self._fitted)

    def acf(self, nlags: int | None = None) -> Array:
        """The autocovariances that the estimated process implies, if it is stable.

        Parameters
        ----------
        nlags : int, optional
            The longest lag. The default is the model's, `k_ar`.

        Returns
        -------
        ndarray, (nlags + 1, K, K)
            Entry ``[h, i, j]`` pairs series i with series j, h periods earlier.

        Examples
        --------
        >>> res.acf(4).shape
        (5, 3, 3)
        """
        nlags = self.k_ar if nlags is None else integer(nlags, "nlags")
        return process.autocovariances(
            self._estimate.coefs, self._estimate.sigma, nlags
        )

    def acorr(self, nlags: int | None = None) -> Array:
        """The autocorrelations that the estimated process implies: `acf`, scaled.

        Parameters
        ----------
        nlags : int, optional
            The longest lag. The default is the model's, `k_ar`.

        Returns
        -------
        ndarray, (nlags + 1, K, K)
            Entry ``[h, i, j]`` pairs series i with series j, h periods earlier.

        Examples
        --------
        >>> res.acorr(1)[1].diagonal().round(2).tolist()
        [0.64, 0.97, 0.95]
        """
        return correlations(self.acf(nlags))

    def cov_ybar(self) -> Array:
        """The asymptotic covariance of sqrt(n) times the sample mean.

        Returns
        -------
        ndarray, (K, K)
            Divide it by `nobs` for the covariance of the mean itself.

        Examples
        --------
        >>> np.sqrt(res.cov_ybar().diagonal() / res.nobs).round(1).tolist()
        [0.9, 0.5, 1.2]
        """
        effects = self.long_run_effects()
        return effects @ self._estimate.sigma @ effects.T

    def cov_sigma(self, sigma_cov: SigmaCov = "gaussian") -> FrameT:
        """The covariance of the estimate of vech(sigma_u), its lower triangle.

        Parameters
        ----------
        sigma_cov : {"gaussian", "fourth-moment"}, default "gaussian"
            "gaussian" assumes normal errors, and is 2 D+ (Sigma kron Sigma) D+' / n,
            with D+ the pseudo-inverse of the duplication matrix. "fourth-moment" uses
            the residuals' own fourth moments.

        Returns
        -------
        DataFrame or ndarray
            K (K + 1) / 2 square, indexed by the row and column of each entry.

        Examples
        --------
        >>> res.cov_sigma().shape
        (6, 6)
        """
        column, row = np.triu_indices(self.neqs)
        names = np.array(self.names)
        index = pd.MultiIndex.from_arrays([names[row], names[column]])
        return self._labels.frame(
            sigma_covariance(self._estimate, sigma_cov), index, index
        )

    def mse(self, steps: int) -> Array:
        """Forecast error covariances, without estimation error.

        Parameters
        ----------
        steps : int
            The longest horizon.

        Returns
        -------
        ndarray, (steps, K, K)
            For horizons 1 to `steps`, in transformed units. The first is `sigma_u`.

        Examples
        --------
        >>> np.sqrt(res.mse(4)[:, 1, 1]).round(1).tolist()  # unemp's standard errors
        [0.2, 0.5, 0.7, 0.8]
        """
        estimate = self._estimate
        return process.mean_squared_errors(
            estimate.coefs, estimate.sigma, integer(steps, "steps", 1)
        )

    def forecast_cov(
        self, steps: int = 1, method: Literal["mse", "auto"] = "mse"
    ) -> Array:
        """Forecast error covariances, with or without estimation error.

        Parameters
        ----------
        steps : int, default 1
            The longest horizon.
        method : {"mse", "auto"}, default "mse"
            "mse" gives `mse`. "auto" adds the average effect of the error in the
            coefficients.

        Returns
        -------
        ndarray, (steps, K, K)
            For horizons 1 to `steps`, in transformed units.

        Examples
        --------
        >>> res.forecast_cov(4, method="auto").shape
        (4, 3, 3)
        """
        if choice(method, "method", ("mse", "auto")) == "mse":
            return self.mse(steps)
        return self.mse(steps) + average_estimation_error(
            self._fitted.uncertainty.forecast_covariance(), steps
        )

    def to_vecm(self) -> dict[str, Array]:
        """The lag coefficients in error-correction (VECM) form.

        Returns
        -------
        dict of ndarray
            "Gamma", (K, K (k_ar - 1)), multiplies the lagged differences, and "Pi",
            (K, K), the lagged levels.

        Examples
        --------
        >>> {name: matrix.shape for name, matrix in res.to_vecm().items()}
        {'Gamma': (3, 3), 'Pi': (3, 3)}
        """
        coefs = self._estimate.coefs
        later = -np.cumsum(coefs[:0:-1], axis=0)[::-1]
        gamma = np.hstack([np.empty((self.neqs, 0)), *later])
        return {"Gamma": gamma, "Pi": coefs.sum(axis=0) - np.eye(self.neqs)}

    def simulate_var(
        self,
        steps: int | None = None,
        offset: Data | None = None,
        rng: Seed = None,
        initial_values: Data | None = None,
        nsimulations: int | None = None,
        *,
        seed: Seed = None,
    ) -> Array:
        """Simulate the estimated process with Gaussian errors.

        Parameters
        ----------
        steps : int, optional
            The length of a path, initial values included. The default is 1000. If the
            deterministic and exogenous terms vary, it is by default and at most the
            sample's length, or that of `offset`.
        offset : array, (K,) or (steps, K), optional
            What to add in each period, in place of the fit's deterministic and
            exogenous terms.
        rng : int or Generator, optional
            The seed. Without it, every call draws anew.
        initial_values : array, (k_ar, K) or (K,), optional
            The first `k_ar` rows. The default is the sample's. Labels here and in
            `offset` are matched to the series by name.
        nsimulations : int, optional
            The number of paths. The default is one, without an axis for it.
        seed : int or Generator, optional
            `rng` under its name in statsmodels 0.14.

        Returns
        -------
        ndarray, (steps, K) or (nsimulations, steps, K)
            The paths, in transformed units.

        Examples
        --------
        >>> res.simulate_var(40, rng=0, nsimulations=5).shape
        (5, 40, 3)
        """
        paths = 1 if nsimulations is None else integer(nsimulations, "nsimulations", 1)
        rng = seed if rng is None else rng
        series = simulate_paths(self._fitted, steps, offset, initial_values, paths, rng)
        return series[0] if nsimulations is None else series

    def plotsim(
        self,
        steps: int | None = None,
        offset: Data | None = None,
        rng: Seed = None,
        *,
        seed: Seed = None,
        **options: Unpack[Look],
    ) -> Figure:
        """Plot one path of `simulate_var`.

        Parameters
        ----------
        steps : int, optional
            The length of a path, initial values included. The default is 1000. If the
            deterministic and exogenous terms vary, it is by default and at most the
            sample's length, or that of `offset`.
        offset : array, (K,) or (steps, K), optional
            What to add in each period, in place of the fit's deterministic and
            exogenous terms.
        rng : int or Generator, optional
            The seed. Without it, every call draws anew.
        seed : int or Generator, optional
            `rng` under its name in statsmodels 0.14.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names), and matplotlib's keywords for the lines, such as `color`.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each series.

        Examples
        --------
        >>> figure = res.plotsim(100, rng=0)
        """
        path = self.simulate_var(steps, offset, rng, seed=seed)
        names = self._fitted.sample.unit_names
        frames = {name: pd.DataFrame(x) for name, x in zip(names, path.T, strict=True)}
        return lines(frames, "A simulation of the fitted process", **options)
