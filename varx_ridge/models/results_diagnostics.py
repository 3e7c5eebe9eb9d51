"""Results: correlograms and hypothesis tests, on weighted residuals unless noted."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from varx_ridge._checks import Array, Seed, choice, integer
from varx_ridge.analysis.causality import granger_test, instantaneous_test
from varx_ridge.analysis.hypotheses import HypothesisTest
from varx_ridge.analysis.residual_tests import WHITENESS_TESTS, ResidualTests
from varx_ridge.analysis.statistics import correlations
from varx_ridge.inference import hypothesis_tests as tests
from varx_ridge.models.results_core import CoreResults
from varx_ridge.report.plots import correlograms

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class DiagnosticResults(CoreResults):
    def resid_acov(self, nlags: int = 1) -> Array:
        """Autocovariances (nlags + 1, K, K) of the residuals."""
        return tests.autocovariances(
            self._fitted.residual_series(), integer(nlags, "nlags")
        )

    def resid_acorr(self, nlags: int = 1) -> Array:
        """Autocorrelations (nlags + 1, K, K) of the residuals."""
        return correlations(self.resid_acov(nlags))

    @property
    def resid_corr(self) -> Array:
        """The correlation matrix (K, K) of the residuals."""
        return np.asarray(self.resid_acorr(0)[0])

    def sample_acov(self, nlags: int = 1) -> Array:
        """Autocovariances (nlags + 1, K, K) of the series on the regression rows."""
        return tests.autocovariances(
            self._estimate.with_gaps(self._estimate.design.y), integer(nlags, "nlags")
        )

    def sample_acorr(self, nlags: int = 1) -> Array:
        """Autocorrelations (nlags + 1, K, K) of the series on the regression rows."""
        return correlations(self.sample_acov(nlags))

    def plot_acorr(
        self,
        nlags: int = 10,
        resid: bool = True,
        linewidth: float = 3,
        *,
        series: Any = None,
        **options: Any,
    ) -> Figure:
        """Auto- and cross-correlations of the residuals, or of the series."""
        chosen, names = self._fitted.locate(series, "series"), self.names
        values = (self.resid_acorr if resid else self.sample_acorr)(
            integer(nlags, "nlags", 1)
        )
        headings = [f"{names[i]}, lagged {names[j]}" for i in chosen for j in chosen]
        title = "Autocorrelations of the " + ("residuals" if resid else "series")
        return correlograms(
            values[1:, chosen][:, :, chosen],
            headings,
            self._bound,
            title,
            linewidth=linewidth,
            **options,
        )

    def plot_acf_pacf(
        self, nlags: int = 10, resid: bool = True, *, series: Any = None, **options: Any
    ) -> Figure:
        """Each residual's, or each series', own ACF beside its partial ACF."""
        from statsmodels.tsa.stattools import levinson_durbin  # slow to import

        chosen = self._fitted.locate(series, "series")
        values = (self.resid_acorr if resid else self.sample_acorr)(
            integer(nlags, "nlags", 1)
        )
        own = values[:, chosen, chosen]
        partial = np.column_stack(
            [levinson_durbin(acf, nlags, isacov=True)[2] for acf in own.T]
        )
        headings = [
            f"{self.names[i]}: {kind}" for i in chosen for kind in ("ACF", "PACF")
        ]
        title = "Residuals" if resid else "Series"
        return correlograms(
            np.stack([own, partial], axis=2)[1:],
            headings,
            self._bound,
            title,
            **options,
        )

    def test_whiteness(
        self,
        nlags: int | None = None,
        signif: float = 0.05,
        adjusted: bool = False,
        *,
        method: str = "portmanteau",
        equations: Any = None,
        repl: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """Test that the residuals are not autocorrelated.

        Plain least squares gets statsmodels' chi-squared p-value. Any other fit gets
        a simulated one. Shrinkage alone leaves autocorrelation, so the residuals are
        those of a refit with as little penalty as the rows allow.

        Parameters
        ----------
        nlags : int, optional
            For the portmanteau test it must exceed `k_ar`, and is 10 by default, or
            `k_ar` + 10 from 10 lags on. For Breusch-Godfrey it is 5 by default.
        signif : float
        adjusted : bool
            The portmanteau test's small-sample form.
        method : {"portmanteau", "breusch-godfrey"}
        equations : name or list of names, optional
            Test only these, as one must with many series.
        repl : int, optional
            Simulate this many refits, whatever the fit. Where needed, it is 200.
        rng : int or Generator, optional
            Without it, the same simulations are used every time.
        """
        test = WHITENESS_TESTS[choice(method, "method", WHITENESS_TESTS)]
        return test(self._tests(equations, signif, repl, rng), nlags, adjusted)

    def test_normality(
        self,
        signif: float = 0.05,
        *,
        equations: Any = None,
        repl: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """The multivariate Jarque-Bera test of the residuals.

        They are unweighted, unless the weights are inverse variances. Under other
        uneven weights, or given `repl`, the p-value is simulated.
        """
        return self._tests(equations, signif, repl, rng).normality()

    def test_arch(
        self,
        nlags: int = 5,
        signif: float = 0.05,
        *,
        equations: Any = None,
        repl: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """The multivariate ARCH-LM test of the residuals.

        They are unweighted, unless the weights are inverse variances. Under other
        uneven weights, or given `repl`, the p-value is simulated.
        """
        return self._tests(equations, signif, repl, rng).arch(nlags)

    def test_causality(
        self,
        caused: Any,
        causing: Any = None,
        kind: str = "f",
        signif: float = 0.05,
        *,
        method: str = "refit",
        adjusted: bool | None = None,
    ) -> HypothesisTest:
        """Test that some series do not Granger-cause others.

        Parameters
        ----------
        caused : name or list of names
        causing : name or list of names, optional
            By default all other endogenous series. Exog may be named too.
        kind : {"f", "wald"}
        signif : float
        method : {"refit", "shrunken"}
            "refit" frees the tested coefficients and penalises the others lightly,
            so that the test holds its level. "shrunken" tests `params` against
            `cov_params` as they are, and does not. At lam=0 the two agree.
        adjusted : bool, optional
            McKeon's F, which allows for the error in Sigma, in place of statsmodels'
            F. It is the default for every fit but plain least squares.
        """
        return granger_test(
            self._fitted, caused, causing, kind, signif, method, adjusted
        )

    def test_inst_causality(
        self, causing: Any, signif: float = 0.05, *, adjusted: bool | None = None
    ) -> HypothesisTest:
        """Test that the residuals of `causing` are uncorrelated with all others.

        `adjusted` chooses Wilks's form, which allows for the degrees of freedom that
        the fit uses, over statsmodels' Wald form. It is the default for every fit but
        plain least squares.
        """
        return instantaneous_test(self._fitted, causing, signif, adjusted)

    @property
    def _bound(self) -> float:
        return float(2 / np.sqrt(self._estimate.effective_rows))

    def _tests(
        self, equations: Any, signif: float, repl: int | None, rng: Seed
    ) -> ResidualTests:
        chosen = self._fitted.locate(equations, "equations")
        return ResidualTests(self._fitted, chosen, signif, repl, rng)
