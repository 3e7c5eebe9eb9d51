"""Tests on residuals, with critical values that suit the fit.

The chi-squared limits are those of unweighted least squares with few regressors.
For any other fit the null distribution is found by simulating it and fitting again.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from varx_ridge._checks import integer
from varx_ridge._notes import Code, Note
from varx_ridge._parallel import one_blas_thread
from varx_ridge._types import Array, Seed
from varx_ridge.analysis.cautions import MAX_MEAN_SHIFT, mean_shift
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.analysis.hypothesis import (
    HypothesisTest,
    NormalityTest,
    Verdict,
    WhitenessTest,
    verdict,
)
from varx_ridge.errors import CoverageWarning, InputError, warn
from varx_ridge.estimation.estimate import Estimate
from varx_ridge.inference.sampling.bootstrap import Bootstrap
from varx_ridge.inference.sampling.simulation import seeded
from varx_ridge.inference.testing.residuals import (
    Test,
    arch,
    breusch_godfrey,
    jarque_bera,
    portmanteau,
)
from varx_ridge.solvers.regression import weighted

_SIMULATIONS = 200  # enough for the mean and variance, which is all that is matched
_BATCH = 20  # the seeded p-values depend on it
Build = Callable[..., HypothesisTest]
OfFit = Callable[[Array, Array], tuple[float, float]]  # of regressors and residuals


@dataclass(frozen=True, eq=False)
class ResidualTests:
    fitted: Fitted
    equations: list[int]
    signif: float
    repl: int | None = None
    rng: Seed = None

    def portmanteau(self, nlags: int | None, adjusted: bool) -> HypothesisTest:
        fit, chosen = self._white_model.estimate, self.equations
        k_ar = fit.layout.k_ar
        usual = 10 + k_ar * (k_ar >= 10)
        nlags = usual if nlags is None else integer(nlags, "nlags", 1)
        if nlags <= k_ar:
            raise InputError(
                f"The whiteness test can only be used when nlags exceeds the model's "
                f"lags, {k_ar}; got {nlags}."
            )
        columns = np.isin(fit.layout.series, chosen)
        used = round(float(fit.df_by_coefficient[columns][:, chosen].sum()), 8)
        df = len(chosen) ** 2 * nlags - (int(used) if used.is_integer() else used)

        def statistic(x: Array, resid: Array) -> tuple[float, float]:
            return portmanteau(self._series(fit, resid), nlags, adjusted), df

        build = partial(WhitenessTest, nlags=nlags, adjusted=adjusted)
        return self._whiteness(build, statistic)

    def breusch_godfrey(self, nlags: int | None, adjusted: bool) -> HypothesisTest:
        fit = self._white_model.estimate
        nlags = integer(5 if nlags is None else nlags, "nlags", 1)
        weights = fit.unit_weights

        def statistic(x: Array, resid: Array) -> Test:
            regressors = weighted(x, weights)[weights > 0]
            return breusch_godfrey(self._series(fit, resid), regressors, nlags)

        build = partial(
            HypothesisTest,
            method="LM",
            title="Breusch-Godfrey test for residual autocorrelation",
            h0=f"H_0: residual autocorrelation up to lag {nlags} is zero",
        )
        return self._whiteness(build, statistic)

    def normality(self) -> HypothesisTest:
        return self._shape(NormalityTest, jarque_bera)

    def arch(self, nlags: int) -> HypothesisTest:
        build = partial(
            HypothesisTest,
            method="LM",
            title="ARCH-LM test",
            h0=f"H_0: no conditional heteroskedasticity up to lag {nlags}",
        )
        return self._shape(build, partial(arch, nlags=integer(nlags, "nlags", 1)))

    @cached_property
    def _white_model(self) -> Bootstrap:
        # Simulated errors would lack the outliers, so the test leaves them out too.
        return self.fitted.uncertainty.null_model(self.fitted.history, True)

    def _series(self, fit: Estimate, resid: Array) -> Array:
        return fit.with_gaps(weighted(resid, fit.unit_weights)[:, self.equations])

    def _whiteness(self, build: Build, statistic: OfFit) -> HypothesisTest:
        if self.repl is not None or not self.fitted.estimate.is_least_squares:
            return self._simulated(build, self._white_model, statistic)
        fit = self._white_model.estimate
        value, df = statistic(fit.design.x, fit.resid)
        test = build(*verdict(value, df, self.signif))
        # Fitting inflates the statistic by about the share of rows that it absorbs.
        moved = mean_shift(1 / (1 - float(fit.share_fitted.mean())), df)
        if moved > MAX_MEAN_SHIFT:
            test.note = Note(
                f"With {fit.edf.mean():.0f} regressors on {fit.nobs} observations the "
                "chi-squared p-value may be far off.",
                Code(" Pass repl=200 to simulate it."),
            )
            if moved > 5 * MAX_MEAN_SHIFT:
                warn(test.note, CoverageWarning)
        return test

    def _shape(
        self, build: Build, of_series: Callable[[Array], Test]
    ) -> HypothesisTest:
        """A test of the errors' distribution. Only inverse variances rescale them."""
        # Robust weights fit small errors closely, which would pass for fat tails.
        estimate = self.fitted.estimate.without_robust_weights()
        weighting = estimate.weighting
        precision = weighting.given if weighting.inverse_variances else None

        def statistic(x: Array, resid: Array) -> Test:
            errors = weighted(resid[:, self.equations], precision)
            return of_series(estimate.with_gaps(errors))

        # Uneven weights fit some rows more closely than others.
        if self.repl is not None or weighting.is_uneven:
            model = self.fitted.uncertainty.null_model(self.fitted.history, False)
            return self._simulated(build, model, statistic)
        return build(
            *verdict(*statistic(estimate.design.x, estimate.resid), self.signif)
        )

    def _simulated(
        self, build: Build, model: Bootstrap, statistic: OfFit
    ) -> HypothesisTest:
        fit, rng = model.estimate, seeded(self.rng)
        value, df = statistic(fit.design.x, fit.resid)
        repl = _SIMULATIONS if self.repl is None else integer(self.repl, "repl", 20)
        with one_blas_thread():
            null = [
                statistic(*regression)[0]
                for size in np.diff([*range(0, repl, _BATCH), repl])
                for regression in model.regressions(rng, size)
            ]
        test = build(*_matched_verdict(value, df, np.array(null), self.signif))
        test.note = f"The critical value and p-value come from {repl} simulated refits."
        if self.fitted.estimate.is_penalised:
            test.note += " The residuals are those of a refit with hardly any penalty."
        if left_out := self.fitted.estimate.nobs - fit.nobs:
            test.note = Note(test.note, f" Extreme observations left out: {left_out}.")
        return test


WHITENESS_TESTS = {
    "portmanteau": ResidualTests.portmanteau,
    "breusch-godfrey": ResidualTests.breusch_godfrey,
}


def _matched_verdict(value: float, df: float, null: Array, signif: float) -> Verdict:
    """By the multiple of a chi-squared that has the simulated mean and variance."""
    scale = float(null.var(ddof=1) / null.mean() / 2)
    _, critical, pvalue, *_ = verdict(value / scale, null.mean() / scale, signif)
    return value, critical * scale, pvalue, df, signif
