"""A statistic of the model with its bands, by any method."""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import get_args

import numpy as np

from varx_ridge._checks import choice, integer, require_memory
from varx_ridge._types import (
    Array,
    BandMethod,
    BootstrapScheme,
    CovOptions,
    CovType,
    Keywords,
    Seed,
    SigmaCov,
)
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.statistics import critical_value
from varx_ridge.analysis.structural.cautions import (
    OUTSIDE_OWN_BAND,
    posterior_notes,
    warn_of_bootstrap,
    warn_of_delta,
    warn_of_explosive_bands,
    warn_of_posterior,
    warn_of_shares_under_signs,
    warn_of_shrunk_exog,
    warn_of_unbounded_sets,
)
from varx_ridge.analysis.structural.horizon_array import Bands, HorizonArray
from varx_ridge.analysis.structural.schemes.shocks import Shocks
from varx_ridge.errors import InputError, listing
from varx_ridge.inference.covariance.delta import Linearisation
from varx_ridge.inference.covariance.estimators import Covariance
from varx_ridge.inference.covariance.ratios import Ratio
from varx_ridge.inference.draws import Draws, Ordering, Statistic, Stream
from varx_ridge.inference.sampling.posterior import WithRotations
from varx_ridge.inference.sampling.quantiles import (
    median_of_sorted,
    pointwise_bands,
    simultaneous_bands,
    spatial_median,
    sup_t,
    tail_length,
)
from varx_ridge.inference.sampling.simulation import Sampler, seeded, simulate
from varx_ridge.report.options import require_band_options

_MAX_KEPT_FOR_MEDIANS = 50_000_000  # floats; with more, medians take fewer draws
DeltaVariances = Callable[[Covariance, SigmaCov], Array]


@dataclass(frozen=True)
class BandRequest:
    """What all band methods take."""

    alphas: list[float]
    repl: int = 1000
    rng: Seed = None
    simultaneous: bool = False
    n_jobs: int | None = None
    progress: bool | None = None


@dataclass(frozen=True, eq=False)
class Quantity(HorizonArray):
    """Numbers (horizon, response, impulse) that are a function of the parameters."""

    fitted: Fitted
    statistic: Statistic
    reach: float  # the longest horizon involved; inf if there is none
    shocks: Shocks | None = None
    limits: tuple[float | Array, float | Array] = (-np.inf, np.inf)
    closed_form: DeltaVariances | None = None
    ratio: Callable[[], Ratio] | None = None  # as one of two moments, if it is that
    exog: Sequence[int] = ()  # the series of exog whose effects it is
    squared: bool = False  # whether it is made of squares, which noise inflates
    adds_up: bool = False  # whether it sums to one over impulses, as its median must

    @property
    def smooth(self) -> bool:
        """Whether it depends on the parameters alone, and smoothly."""
        return self.shocks is None or self.shocks.smooth

    @property
    def ordering(self) -> Ordering | None:
        return self.shocks.ordering if self.shocks else None

    @cached_property
    def point(self) -> Array:
        return np.asarray(self.statistic(Draws.of(self.fitted.estimate), None)[0])

    def draws(
        self, samplers: Sequence[Sampler], request: BandRequest, tail: int | None = None
    ) -> tuple[Array, int]:
        """The statistic's draws, and how many exist; see `simulate`."""
        how = request.repl, request.rng, request.n_jobs, request.progress
        return simulate(samplers, self.statistic, self.point.shape, *how, tail)

    def percentiles(
        self,
        method: str,
        samplers: Sequence[Sampler],
        request: BandRequest,
        median: bool,
    ) -> Bands:
        repl = integer(request.repl, "repl", 2)
        affordable = max(_MAX_KEPT_FOR_MEDIANS // self.point.size, 50)
        keep_all = request.simultaneous or (median and repl <= affordable)
        if not request.alphas:
            request, keep_all = replace(request, repl=min(repl, affordable)), True
        tail = None if keep_all else tail_length(request.alphas, repl)
        draws, count = self.draws(samplers, request, tail)
        middle = None
        if median and self.adds_up:  # before the draws are sorted cell by cell
            fewer = replace(request, repl=min(repl, affordable))
            whole = draws if keep_all else self.draws(samplers, fewer)[0]
            middle, median = spatial_median(whole), False
        if request.simultaneous and request.alphas:
            ends = simultaneous_bands(draws, request.alphas)
        else:
            ends = pointwise_bands(draws, count, request.alphas)
        if request.alphas and len(self.axes) == self.point.ndim == 3:
            warn_of_explosive_bands(self.point, ends, self.axes[1])
        if median and not keep_all:
            draws = self.draws(samplers, replace(request, repl=affordable))[0]
            draws.sort(axis=-1)
        middle = median_of_sorted(draws) if median else middle
        return Bands(method, dict(zip(request.alphas, ends, strict=True)), middle)

    def require_delta(self, sigma_cov: SigmaCov) -> None:
        choice(sigma_cov, "sigma_cov", get_args(SigmaCov))
        if not self.smooth:
            raise InputError(
                "The delta method does not apply to shocks identified by signs or an "
                "instrument. Use conf_int with method='bias-aware' or 'bootstrap'."
            )

    def stderr(
        self, covariance: Covariance | None = None, sigma_cov: SigmaCov = "gaussian"
    ) -> Array:
        self.require_delta(sigma_cov)
        covariance = covariance or self.fitted.uncertainty.covariance()
        cells = self.point.size
        if self.closed_form is not None:
            return np.sqrt(self.closed_form(covariance, sigma_cov))
        found = Linearisation(covariance, self.statistic, sigma_cov).variances(cells)
        if np.isnan(found[np.isfinite(self.point)]).any():
            raise InputError(
                "The shocks do not exist at some parameters next to the estimate, so "
                "the delta method does not apply. Use conf_int with its default method."
            )
        return np.sqrt(found)

    def cov(self) -> Array:
        self.require_delta("gaussian")
        linear = Linearisation(self.fitted.uncertainty.covariance(), self.statistic)
        # Known from the labels, so that too large a request fails before any work.
        return linear.covariances(tuple(map(len, self.axes)) or self.point.shape)

    def bands(self, alphas: list[float], median: bool, options: Keywords) -> Bands:
        require_band_options(options)
        cells = math.prod(map(len, self.axes))
        require_memory(4.0 * cells, "These bands", "Ask for fewer periods or series.")
        options = dict(options)
        method = options.pop("method", None)
        method = choice("bias-aware" if method is None else method, "method", METHODS)
        shared = {
            k: options.pop(k) for k in list(options) if k in BandRequest.__annotations__
        }
        own = list(inspect.signature(METHODS[method]).parameters)[3:]
        if unknown := set(options) - set(own):
            raise InputError(
                f"method={method!r} does not take {listing(sorted(unknown))}. It takes "
                f"{listing([*list(BandRequest.__annotations__)[1:], *own], 12)}."
            )
        request = BandRequest(alphas, **shared)
        if self.shocks and self.shocks.warn_of_bands:
            self.shocks.warn_of_bands()
        bands = METHODS[method](self, request, median, **options)
        if np.isfinite(self.limits[0]).any():
            bands = bands.mapped(lambda values: np.clip(values, *self.limits))
        if request.simultaneous:
            return replace(bands, method=f"{bands.method}, simultaneous")
        return bands


def _by_own_draws(quantity: Quantity, request: BandRequest, median: bool) -> Bands:
    """The default bands: from the draws that the fit's own `Uncertainty` supplies."""
    fitted = quantity.fitted
    if request.alphas:
        warn_of_shrunk_exog(fitted, quantity.exog)
    if quantity.is_set_identified:
        if quantity.squared and request.alphas:
            warn_of_shares_under_signs(fitted)
        return _pooled(quantity, request, median)
    note = fitted.uncertainty.centring_note
    if quantity.squared:
        bands = _for_shares(quantity, request)
    else:
        bands = _pooled(quantity, request, median and bool(note))
    if note:
        return replace(bands, notes=[note])
    if not median or bands.hold(quantity.point):
        return bands
    if bands.median is None:
        middle = _pooled(quantity, replace(request, alphas=[]), True).median
        bands = replace(bands, median=middle)
    return replace(bands, notes=[OUTSIDE_OWN_BAND])


def _pooled(quantity: Quantity, request: BandRequest, median: bool) -> Bands:
    uncertainty = quantity.fitted.uncertainty
    samplers = uncertainty.samplers(quantity.ordering)
    return quantity.percentiles(uncertainty.band_label, samplers, request, median)


def _for_shares(quantity: Quantity, request: BandRequest) -> Bands:
    """Hall's (1988) symmetric intervals, g^ +- the quantile of |g - g^|, spanned.

    Noise inflates a sum of squares in the estimate, and again in each draw. So the
    truth may lie as far below a fit's g^ as its draws lie above.
    """
    uncertainty, parts = quantity.fitted.uncertainty, []
    for point, sampler in uncertainty.samplers_for_shares(quantity.ordering):
        centre = quantity.statistic(point, None)[0]
        if not request.alphas:
            return Bands(uncertainty.band_label, {}, centre)
        statistic = partial(_mirrored, quantity.statistic, centre)
        bands = replace(quantity, statistic=statistic).percentiles(
            uncertainty.band_label, [sampler], request, False
        )
        parts.append(replace(bands, median=centre))
    return reduce(Bands.spanning, parts)


def _mirrored(statistic: Statistic, centre: Array, draws: Draws, rng: Stream) -> Array:
    values = statistic(draws, rng)
    if rng is not None:
        is_turned = rng.random(len(values)) < 0.5
        values[is_turned] = 2 * centre - values[is_turned]
    return values


def _second_stream(rng: Seed) -> np.random.Generator:
    return np.random.default_rng([int(seeded(rng).integers(2**63)), 1])


def _bootstrap(
    quantity: Quantity,
    request: BandRequest,
    median: bool,
    scheme: BootstrapScheme = "residual",
    block_length: int | None = None,
    bias_correct: bool = False,
) -> Bands:
    fitted = quantity.fitted
    sampler = fitted.uncertainty.bootstrap(fitted.history, scheme, block_length)
    warn_of_bootstrap(fitted, sampler, quantity.squared, bias_correct)
    label = f"{scheme} bootstrap"
    if bias_correct:
        sampler = sampler.bias_corrected(_second_stream(request.rng), request.n_jobs)
        label = f"bias-corrected {label}"
    median &= quantity.is_set_identified
    return quantity.percentiles(label, [sampler], request, median)


def _posterior(quantity: Quantity, request: BandRequest, median: bool) -> Bands:
    fitted, shocks = quantity.fitted, quantity.shocks
    sampler = fitted.uncertainty.posterior()
    rotations, share = shocks.rotations if shocks else None, 1.0
    if rotations is not None:
        sampler = joint = WithRotations(sampler, rotations)
        share = joint.effective_share
    warn_of_posterior(fitted, quantity.squared and rotations is None, share)
    median &= quantity.is_set_identified or bool(fitted.uncertainty.centring_note)
    bands = quantity.percentiles("posterior", [sampler], request, median)
    has_zeros = rotations is not None and bool(len(rotations.restrictions.zeros))
    return replace(bands, notes=posterior_notes(has_zeros))


def _anderson_rubin(quantity: Quantity, request: BandRequest, median: bool) -> Bands:
    fitted = quantity.fitted
    if quantity.ratio is None:
        raise InputError(
            "method='anderson-rubin' is for responses to an instrumented shock with a "
            "given impact: irf(identification=Instrument(z, 'rate'), unit='rate')."
        )
    if request.simultaneous:
        raise InputError("Anderson and Rubin's sets are pointwise. Drop simultaneous.")
    ratio = quantity.ratio()
    ends = {alpha: ratio.ends(critical_value(alpha)) for alpha in request.alphas}
    warn_of_unbounded_sets(ends)
    if not median or not fitted.uncertainty.centring_note:
        return Bands("Anderson-Rubin", ends)
    middle = ratio.numerator / ratio.denominator
    return Bands("Anderson-Rubin", ends, middle, [fitted.uncertainty.centring_note])


def _delta(
    quantity: Quantity,
    request: BandRequest,
    median: bool,
    cov_type: CovType | None = None,
    cov_kwds: CovOptions | None = None,
    sigma_cov: SigmaCov = "gaussian",
) -> Bands:
    uncertainty = quantity.fitted.uncertainty
    covariance = uncertainty.covariance(cov_type, cov_kwds)
    extra = "" if sigma_cov == "gaussian" else f", {sigma_cov}"
    label = f"delta ({cov_type or uncertainty.cov_type}{extra})"
    return replace(
        _normal_bands("delta", quantity, request, covariance, sigma_cov), method=label
    )


def _sieve(
    quantity: Quantity,
    request: BandRequest,
    median: bool,
    sigma_cov: SigmaCov = "gaussian",
) -> Bands:
    estimate = quantity.fitted.estimate
    if quantity.reach > estimate.layout.k_ar:
        raise InputError(
            f"Sieve bands hold only for responses up to the lag order, "
            f"{estimate.layout.k_ar}. Fit more lags, shorten the horizon, or use "
            "another method."
        )
    covariance = quantity.fitted.uncertainty.sieve_covariance()
    return _normal_bands("sieve", quantity, request, covariance, sigma_cov)


def _normal_bands(
    method: str,
    quantity: Quantity,
    request: BandRequest,
    covariance: Covariance,
    sigma_cov: SigmaCov,
) -> Bands:
    """The estimate +- z times its delta-method error, with a sup-t z if asked."""
    quantity.require_delta(sigma_cov)
    warn_of_delta(quantity.fitted, method, quantity.squared)
    stderr = quantity.stderr(covariance, sigma_cov)
    multiples: list[float | Array] = [critical_value(alpha) for alpha in request.alphas]
    if request.simultaneous:
        linear = Linearisation(covariance, quantity.statistic, sigma_cov)
        changes = replace(quantity, statistic=linear.change).draws([linear], request)[0]
        multiples = [
            np.maximum(sup_t(changes, stderr, alpha), pointwise)
            for alpha, pointwise in zip(request.alphas, multiples, strict=True)
        ]
    ends = [
        (quantity.point - z * stderr, quantity.point + z * stderr) for z in multiples
    ]
    return Bands(method, dict(zip(request.alphas, ends, strict=True)))


METHODS: dict[BandMethod, Callable[..., Bands]] = {
    "bias-aware": _by_own_draws,
    "delta": _delta,
    "sieve": _sieve,
    "bootstrap": _bootstrap,
    "posterior": _posterior,
    "anderson-rubin": _anderson_rubin,
}
