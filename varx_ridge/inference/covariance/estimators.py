"""Covariances of the coefficients, kept as square roots and never expanded.

Block (a, b) is coupling[a, b] F_a F_b', plus B_a B_a' on the diagonal.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from varx_ridge._checks import choice, integer, require_memory
from varx_ridge._types import Array, CovOptions, CovType, Indices
from varx_ridge.errors import InputError, listing
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.estimation.ridge.estimate import RidgeEstimate
from varx_ridge.estimation.tuning.problem import solving
from varx_ridge.solvers.regression import row_squares, weighted
from varx_ridge.solvers.ridge import Shrinkage


class Covariance:
    """Every method takes `vectors` (q, m) to give the covariance of v'b instead."""

    shared = False  # whether F is the same in all equations, and B absent

    def __init__(self, estimate: Estimate) -> None:
        self.estimate = estimate
        self.size, self.neqs = estimate.params.shape

    @property
    def coupling(self) -> Array:
        return self.estimate.sample_sigma

    def roots(self, equation: int, vectors: Array | None = None) -> tuple[Array, Array]:
        """F and B of one equation; B may have no columns."""
        raise NotImplementedError

    @cached_property
    def variances(self) -> Array:
        """The diagonal, as (m, K)."""
        scale = np.diagonal(self.coupling)
        if self.shared:
            return np.outer(row_squares(self.roots(0)[0]), scale)
        roots = map(self.roots, range(self.neqs))
        pairs = zip(scale, roots, strict=True)
        return np.column_stack(
            [v * row_squares(f) + row_squares(b) for v, (f, b) in pairs]
        )

    def joint(self, equations: Sequence[int], vectors: Array | None = None) -> Array:
        """The covariance as (equation, q, equation, q)."""
        count, width = len(equations), self.size if vectors is None else len(vectors)
        require_memory(
            float(count * width) ** 2,
            f"The joint covariance of {count * width:,} estimates",
            "Use bse, cov_params(equation=...), or fewer series or periods.",
        )
        coupling = self.coupling[np.ix_(equations, equations)][:, None, :, None]
        if self.shared:
            noise = self.roots(0, vectors)[0]
            return np.asarray(coupling * (noise @ noise.T)[:, None, :])
        noises, biases = [], []
        for equation in equations:
            noise, bias = self.roots(equation, vectors)
            noises.append(noise)
            biases.append(bias @ bias.T)
        stacked = np.vstack(noises)
        joint = (stacked @ stacked.T).reshape(count, width, count, width)
        joint *= coupling
        joint[np.arange(count), :, np.arange(count), :] += np.array(biases)
        return np.asarray(joint)


class Sandwich(Covariance):
    """Sigma_ab A_a G A_b: the variance of the shrunken estimator."""

    estimate: RidgeEstimate

    def __init__(self, estimate: RidgeEstimate) -> None:
        super().__init__(estimate)
        self.shrinkage = estimate.shrinkage
        self.shared = self.shrinkage.is_common and estimate.weighting.equations is None

    @cached_property
    def _bias_sd(self) -> Array | None:
        """How far (m, K) the true coefficients may lie from the penalty's centre."""
        return None

    def roots(self, equation: int, vectors: Array | None = None) -> tuple[Array, Array]:
        solution, number = self.estimate.solved(equation)
        noise = solution.influence(number, vectors)
        bias = noise[:, :0]
        if (sd := self._bias_sd) is not None and vectors is None:
            bias = (np.eye(self.size) - solution.resolution(number)) * sd[:, equation]
        elif sd is not None and vectors is not None:
            bias = (vectors - noise @ solution.data.x) * sd[:, equation]
        if solution.data.weights is not None:
            noise = weighted(solution.data.basis @ noise.T, solution.data.weights).T
        return noise, bias


class BiasAware(Sandwich):
    """Adds Sigma_aa A_a L_a A_a: squared bias, averaged over the implied prior."""

    def __init__(self, estimate: RidgeEstimate) -> None:
        super().__init__(estimate)
        self.shared &= not estimate.is_penalised

    @cached_property
    def _bias_sd(self) -> Array:
        fit = self.estimate
        prior_sd = fit.prior_sd * np.sqrt(np.diagonal(fit.sigma))
        if not fit.has_ceiling:
            return prior_sd
        # Coefficients of collinear regressors are often larger than the prior expects.
        posterior = (fit.params - self.shrinkage.center) ** 2
        posterior += (1 - fit.df_by_coefficient) * prior_sd**2
        return np.where(prior_sd > 0, np.sqrt(np.maximum(posterior, prior_sd**2)), 0.0)


class LeastSquares(Covariance):
    """G^-1 kron Sigma, as if there were no penalty (Ballarin 2021, Theorem 2)."""

    def __init__(self, estimate: RidgeEstimate) -> None:
        super().__init__(estimate)
        excluded = estimate.design.excluded
        if (~excluded).sum(axis=0).max() >= estimate.nobs:
            raise InputError(
                "cov_type='ols' needs more observations than regressors, but there are "
                f"{estimate.nobs} and {self.size}. Use cov_type='bias-aware'."
            )
        free = Shrinkage(
            np.where(excluded, np.inf, 0.0), 0.0 * excluded, estimate.layout.own
        )
        self.shared = free.is_common
        with solving(estimate.design):
            self.solution = replace(estimate, shrinkage=free).solution

    def roots(self, equation: int, vectors: Array | None = None) -> tuple[Array, Array]:
        noise, data = self.solution.influence(equation, vectors), self.solution.data
        if self.estimate.weighting.robust:  # such weights are not inverse variances
            return weighted(data.basis @ noise.T, data.weights).T, noise[:, :0]
        return noise * np.sqrt(self.estimate.mean_weight), noise[:, :0]


class Heteroskedastic(Covariance):
    """White's covariance in its four forms, and Newey and West's (1987).

    The sandwich's filling has u_t^2 (HC0), times n / (n - df) (HC1), over 1 - h_t (HC2)
    or over (1 - h_t)^2 (HC3), for leverages h (MacKinnon and White 1985).
    """

    estimate: RidgeEstimate

    def __init__(self, estimate: RidgeEstimate, form: str, maxlags: int = 0) -> None:
        super().__init__(estimate)
        self.form, self.maxlags = form, maxlags

    @property
    def coupling(self) -> Array:
        return np.ones((self.neqs, self.neqs))

    @cached_property
    def _resid(self) -> Array:
        estimate = self.estimate
        return estimate.weighting.influential(estimate.resid, estimate.edf)

    def roots(self, equation: int, vectors: Array | None = None) -> tuple[Array, Array]:
        estimate = self.estimate
        solution, number = estimate.solved(equation)
        data = solution.data
        resid = weighted(self._resid[:, [equation]], data.weights)[:, 0]
        if self.form == "HC1":
            resid = resid / np.sqrt(
                max(1 - estimate.edf[equation] / estimate.nobs, 1e-14)
            )
        elif self.form != "HC0":
            slack = 1 - solution.leverage[:, number]
            slack = np.where(slack > 1e-10, slack, np.inf)
            resid = resid / (np.sqrt(slack) if self.form == "HC2" else slack)
        scores = solution.influence(number, vectors) @ data.basis.T * resid
        return bartlett_sums(scores, estimate.design.rows, self.maxlags), scores[:, :0]


class Sieve(Covariance):
    """The covariance that gives the sieve variances (Ballarin 2021, Proposition 3).

    It is D'(I kron Sigma^-1) D / n kron Sigma, with D the autoregressive filter,
    which turns a stack of lagged responses back into their impact.
    """

    shared = True

    def __init__(self, estimate: RidgeEstimate) -> None:
        super().__init__(estimate)
        layout, neqs = estimate.layout, self.neqs
        if len(layout.lags) < layout.k_ar:
            raise InputError("method='sieve' needs every lag up to the longest.")
        whiten = np.linalg.inv(np.linalg.cholesky(estimate.sigma))
        polynomial = whiten @ np.hstack([np.eye(neqs), *-estimate.coefs[:-1]])
        width = layout.k_ar * neqs
        self._root = np.zeros((self.size, width))
        for start in range(0, width, neqs):
            block = polynomial[:, : width - start].T / np.sqrt(estimate.effective_rows)
            self._root[layout.first_lag + start :, start : start + neqs] = block

    def roots(self, equation: int, vectors: Array | None = None) -> tuple[Array, Array]:
        noise = self._root if vectors is None else vectors @ self._root
        return noise, noise[:, :0]


def bartlett_sums(scores: Array, times: Indices, maxlags: int) -> Array:
    """Moving sums of scores (q, n) in time, whose products carry Bartlett's weights."""
    if not maxlags:
        return scores
    times = times - times[0]
    sums = np.zeros((len(scores), times[-1] + 1 + maxlags))
    for shift in range(maxlags + 1):
        sums[:, times + shift] += scores
    return np.asarray(sums / np.sqrt(maxlags + 1))


def newey_west_lags(nobs: int) -> int:
    """Newey and West's (1994) bandwidth, 4 (n / 100)^(2/9)."""
    return int(4 * (nobs / 100) ** (2 / 9))


def _newey_west(
    estimate: RidgeEstimate, maxlags: int | None = None, use_correction: bool = False
) -> Covariance:
    lags = newey_west_lags(estimate.nobs) if maxlags is None else maxlags
    if integer(lags, "maxlags") >= len(estimate.resid):
        raise InputError(f"maxlags={lags} must be below the number of observations.")
    return Heteroskedastic(estimate, "HC1" if use_correction else "HC0", lags)


def _white(form: str) -> Callable[[RidgeEstimate], Covariance]:
    return lambda estimate: Heteroskedastic(estimate, form)


_WHITE: tuple[CovType, ...] = ("HC0", "HC1", "HC2", "HC3")
COVARIANCES: dict[CovType, Callable[..., Covariance]] = {
    "sandwich": Sandwich,
    "ols": LeastSquares,
    "bias-aware": BiasAware,
    **{form: _white(form) for form in _WHITE},
    "HAC": _newey_west,
}


def build_covariance(
    estimate: RidgeEstimate, cov_type: CovType, cov_kwds: CovOptions | None = None
) -> Covariance:
    choice(cov_type, "cov_type", COVARIANCES)
    options = dict(cov_kwds or {})
    allowed = {"maxlags", "use_correction"} if cov_type == "HAC" else set()
    if unknown := set(options) - allowed:
        raise InputError(
            f"cov_type={cov_type!r} does not take {listing(sorted(unknown))}. Only "
            "'HAC' has cov_kwds: maxlags and use_correction."
        )
    return COVARIANCES[cov_type](estimate, **options)
