"""Results: properties of the estimated process, in transformed units."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varx_ridge import process
from varx_ridge._checks import Array, Seed, choice, generator, integer, require_memory
from varx_ridge.analysis.statistics import correlations
from varx_ridge.data.design import known_regressors
from varx_ridge.errors import InputError
from varx_ridge.inference.bootstrap import gaussian_errors
from varx_ridge.inference.delta import sigma_covariance
from varx_ridge.inference.draws import Draws
from varx_ridge.inference.paths import average_estimation_error
from varx_ridge.models.results_core import CoreResults
from varx_ridge.report.plots import lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ProcessResults(CoreResults):
    @property
    def roots(self) -> np.ndarray:
        """Inverses of the companion matrix's eigenvalues, largest first."""
        values = process.eigenvalues(self._estimate.coefs)
        roots = np.divide(
            1, values, out=np.full_like(values, np.inf), where=values != 0
        )
        return np.asarray(roots[np.argsort(np.abs(roots))[::-1]])

    def is_stable(self, verbose: bool = False) -> bool:
        """Whether all eigenvalues are inside the unit circle; `verbose` lists them."""
        moduli = np.abs(process.eigenvalues(self._estimate.coefs))
        if verbose:
            print("Moduli of the eigenvalues", *moduli, sep="\n")
        return bool((moduli < 1).all())

    def ma_rep(self, maxn: int = 10) -> Array:
        """Moving-average matrices (maxn + 1, K, K)."""
        return process.responses(self._estimate.coefs, integer(maxn, "maxn"))

    def orth_ma_rep(self, maxn: int = 10, P: Any = None) -> Array:  # noqa: N803
        """`ma_rep` times P, by default the Cholesky factor of `sigma_u`."""
        impact = Draws.of(self._estimate).root[0] if P is None else np.asarray(P, float)
        return self.ma_rep(maxn) @ impact

    def long_run_effects(self) -> Array:
        """The sum (K, K) of all moving-average matrices."""
        return self._fitted.if_stable(self._effects, "long-run effects")

    def mean(self) -> Array:
        """The process's mean (K,), averaged over the seasons and the sample's exog."""
        layout, estimate = self._layout, self._estimate
        if "t" in layout.trend:
            raise InputError("A process with a time trend has no fixed mean.")
        level = np.average(
            estimate.design.x[:, : layout.first_lag], 0, estimate.weighting.given
        )
        level[layout.n_trend - len(layout.seasons) : layout.n_trend] = 1 / (
            layout.period or 1
        )
        level[layout.n_trend : layout.n_deterministic] = 0
        mean = self._effects @ (level @ estimate.params[: layout.first_lag])
        return self._fitted.if_stable(mean, "mean")

    @property
    def _effects(self) -> Array:
        return process.long_run(self._estimate.coefs)

    def acf(self, nlags: int | None = None) -> Array:
        """The process's autocovariances (nlags + 1, K, K); by default up to `k_ar`."""
        nlags = self.k_ar if nlags is None else integer(nlags, "nlags")
        return process.autocovariances(
            self._estimate.coefs, self._estimate.sigma, nlags
        )

    def acorr(self, nlags: int | None = None) -> Array:
        """`acf` as correlations."""
        return correlations(self.acf(nlags))

    def cov_ybar(self) -> Array:
        """The asymptotic covariance (K, K) of sqrt(n) times the sample mean."""
        effects = self.long_run_effects()
        return effects @ self._estimate.sigma @ effects.T

    def cov_sigma(self, sigma_cov: str = "gaussian") -> Any:
        """The covariance of the estimate of vech(sigma_u), K (K + 1) / 2 square.

        "gaussian" is 2 D+ (Sigma kron Sigma) D+' / n, and "fourth-moment" uses the
        residuals' own fourth moments.
        """
        column, row = np.triu_indices(self.neqs)
        names = np.array(self.names)
        index = pd.MultiIndex.from_arrays([names[row], names[column]])
        return self._label(sigma_covariance(self._estimate, sigma_cov), index, index)

    def mse(self, steps: int) -> Array:
        """Forecast error covariances (steps, K, K), without estimation error."""
        estimate = self._estimate
        return process.mean_squared_errors(
            estimate.coefs, estimate.sigma, integer(steps, "steps", 1)
        )

    def forecast_cov(self, steps: int = 1, method: str = "mse") -> Array:
        """`mse`; with method="auto", plus the average effect of estimation error."""
        if choice(method, "method", ("mse", "auto")) == "mse":
            return self.mse(steps)
        return self.mse(steps) + average_estimation_error(
            self._fitted.forecast_covariance, steps
        )

    def to_vecm(self) -> dict[str, Array]:
        """The matrices "Gamma" (K, K (k_ar - 1)) and "Pi" (K, K) of the VECM form."""
        coefs = self._estimate.coefs
        later = -np.cumsum(coefs[:0:-1], axis=0)[::-1]
        return {
            "Gamma": np.hstack([np.empty((self.neqs, 0)), *later]),
            "Pi": coefs.sum(axis=0) - np.eye(self.neqs),
        }

    def simulate_var(
        self,
        steps: int | None = None,
        offset: Any = None,
        rng: Seed = None,
        initial_values: Any = None,
        nsimulations: int | None = None,
        *,
        seed: Seed = None,
    ) -> Array:
        """Simulate with Gaussian errors: (steps, K), or (nsimulations, steps, K).

        The first `k_ar` rows are `initial_values`, by default the sample's. `offset`,
        (K,) or (steps, K), replaces the deterministic and exogenous terms; if these
        vary, `steps` is by default and at most the sample's length. `seed` is `rng`
        under its name in statsmodels 0.14.
        """
        estimate, order, neqs = self._estimate, self.k_ar, self.neqs
        if offset is None:
            first = self._layout.first_lag
            known = known_regressors(self._fitted.sample, estimate.design)
            offset = known @ estimate.params[:first]
            varies = first > (self.trend == "c")
            offset = (
                np.vstack([np.zeros((order, neqs)), offset]) if varies else offset[0]
            )
        offset = np.asarray(offset, float)
        rows = len(offset) if offset.ndim == 2 else None
        steps = (rows or 1000) if steps is None else integer(steps, "steps", order + 1)
        if offset.shape[-1:] != (neqs,) or steps > (rows or steps):
            raise InputError(
                f"{steps} steps need an offset of shape ({steps}, {neqs}) or ({neqs},)."
            )
        paths = 1 if nsimulations is None else integer(nsimulations, "nsimulations", 1)
        require_memory(
            3.0 * steps * neqs * paths,
            "The simulation",
            "Ask for fewer steps or paths.",
        )
        start = (
            self._fitted.history
            if initial_values is None
            else np.asarray(initial_values, float)
        )
        if start.shape not in ((neqs,), (order, neqs)):
            raise InputError(
                f"initial_values must have shape ({order}, {neqs}) or ({neqs},)."
            )
        start = np.broadcast_to(start[..., None], (order, neqs, paths))
        drive = gaussian_errors(
            estimate.sigma,
            generator(seed if rng is None else rng),
            steps - order,
            paths,
        )
        drive += (offset[order:steps] if rows else offset)[..., None]
        series = np.concatenate(
            [start, process.propagate(estimate.coefs, drive, start)]
        ).transpose(2, 0, 1)
        return series[0] if nsimulations is None else series

    def plot(self, series: Any = None, **options: Any) -> Figure:
        """Plot the series as modelled. Takes `ax`, `figsize` and styling."""
        sample = self._fitted.sample
        frames = {
            sample.unit_names[k]: pd.DataFrame(
                sample.transformed[0][:, k], sample.calendar.index
            )
            for k in self._fitted.locate(series, "series")
        }
        return lines(frames, **options)
