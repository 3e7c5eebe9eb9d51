"""Plots, correlations and tests that check a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import pandas as pd
from typing_extensions import Unpack

from varx_ridge._checks import choice
from varx_ridge._types import (
    Array,
    CausalityMethod,
    FrameT,
    Look,
    Names,
    Placing,
    Seed,
    SeriesT,
    WhitenessMethod,
)
from varx_ridge.analysis.diagnostics.causality import granger_test, instantaneous_test
from varx_ridge.analysis.diagnostics.correlograms import (
    fit_autocovariances,
    plot_correlations,
)
from varx_ridge.analysis.diagnostics.residual_tests import (
    WHITENESS_TESTS,
    ResidualTests,
)
from varx_ridge.analysis.hypothesis import HypothesisTest
from varx_ridge.analysis.statistics import correlations
from varx_ridge.models.results.estimates import Estimates
from varx_ridge.report.plots import lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class DiagnosticMethods(Estimates[FrameT, SeriesT]):
    def plot(self, series: Names = None, **options: Unpack[Look]) -> Figure:
        """Plot the series as modelled, after any transform.

        Parameters
        ----------
        series : name or list of names, optional
            The series to show. The default is all.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names), `start` and `end` (the dates to show), and matplotlib's
            keywords for the lines, such as `color`.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each series.

        Examples
        --------
        >>> figure = res.plot("infl", start="1990Q1")
        """
        sample = self._fitted.sample
        frames = {
            sample.unit_names[k]: pd.DataFrame(
                sample.transformed[0][:, k], sample.calendar.index
            )
            for k in self._fitted.sample.locate(series, "series")
        }
        return lines(frames, **options)

    def resid_acov(self, nlags: int = 1) -> Array:
        """Autocovariances of the residuals.

        Parameters
        ----------
        nlags : int, default 1
            The longest lag.

        Returns
        -------
        ndarray, (nlags + 1, K, K)
            Entry ``[h, i, j]`` pairs series i with series j, h periods earlier.

        Examples
        --------
        >>> res.resid_acov(4).shape
        (5, 3, 3)
        """
        return fit_autocovariances(self._fitted, nlags, resid=True)

    def resid_acorr(self, nlags: int = 1) -> Array:
        """Autocorrelations of the residuals.

        Parameters
        ----------
        nlags : int, default 1
            The longest lag.

        Returns
        -------
        ndarray, (nlags + 1, K, K)
            Entry ``[h, i, j]`` pairs series i with series j, h periods earlier.

        Examples
        --------
        >>> res.resid_acorr(4).shape
        (5, 3, 3)
        """
        return correlations(self.resid_acov(nlags))

    def sample_acov(self, nlags: int = 1) -> Array:
        """Autocovariances of the series as modelled, in the estimation sample.

        Parameters
        ----------
        nlags : int, default 1
            The longest lag.

        Returns
        -------
        ndarray, (nlags + 1, K, K)
            Entry ``[h, i, j]`` pairs series i with series j, h periods earlier.

        Examples
        --------
        >>> res.sample_acov(4).shape
        (5, 3, 3)
        """
        return fit_autocovariances(self._fitted, nlags, resid=False)

    def sample_acorr(self, nlags: int = 1) -> Array:
        """Autocorrelations of the series as modelled, in the estimation sample.

        Parameters
        ----------
        nlags : int, default 1
            The longest lag.

        Returns
        -------
        ndarray, (nlags + 1, K, K)
            Entry ``[h, i, j]`` pairs series i with series j, h periods earlier.

        Examples
        --------
        >>> res.sample_acorr(1)[1].diagonal().round(2).tolist()
        [0.64, 0.96, 0.94]
        """
        return correlations(self.sample_acov(nlags))

    def plot_acorr(
        self,
        nlags: int = 10,
        resid: bool = True,
        linewidth: float = 3,
        *,
        series: Names = None,
        **options: Unpack[Placing],
    ) -> Figure:
        """Plot auto- and cross-correlations of the residuals, or of the series.

        Parameters
        ----------
        nlags : int, default 10
            The longest lag.
        resid : bool, default True
            Whether to use the residuals, or else the series as modelled.
        linewidth : float, default 3
            The width of the bars, in points.
        series : name or list of names, optional
            The series to show. The default is all.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names).

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each pair of series, from lag 1, with the bounds of white noise.

        Examples
        --------
        >>> figure = res.plot_acorr(8, series="infl")
        """
        look = {"linewidth": linewidth, **options}
        return plot_correlations(self._fitted, nlags, resid, series, False, look)

    def plot_sample_acorr(
        self,
        nlags: int = 10,
        linewidth: float = 3,
        *,
        series: Names = None,
        **options: Unpack[Placing],
    ) -> Figure:
        """Plot `sample_acorr`, the series' auto- and cross-correlations, from lag 0.

        Parameters
        ----------
        nlags : int, default 10
            The longest lag.
        linewidth : float, default 3
            The width of the bars, in points.
        series : name or list of names, optional
            The series to show. The default is all.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names).

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each pair of series, with the bounds of white noise.

        Examples
        --------
        >>> figure = res.plot_sample_acorr(8, series="infl")
        """
        look = {"linewidth": linewidth, "first": 0, **options}
        return plot_correlations(self._fitted, nlags, False, series, False, look)

    def plot_acf_pacf(
        self,
        nlags: int = 10,
        resid: bool = True,
        *,
        series: Names = None,
        **options: Unpack[Look],
    ) -> Figure:
        """Plot each residual's, or series', autocorrelations and partial ones.

        Parameters
        ----------
        nlags : int, default 10
            The longest lag.
        resid : bool, default True
            Whether to use the residuals, or else the series as modelled.
        series : name or list of names, optional
            The series to show. The default is all.
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names), and matplotlib's keywords for the bars, such as `color`.

        Returns
        -------
        matplotlib.figure.Figure
            For each series, its ACF beside its partial ACF.

        Examples
        --------
        >>> figure = res.plot_acf_pacf(8, series="infl")
        """
        return plot_correlations(self._fitted, nlags, resid, series, True, options)

    def test_whiteness(
        self,
        nlags: int | None = None,
        signif: float = 0.05,
        adjusted: bool = False,
        *,
        method: WhitenessMethod = "portmanteau",
        equations: Names = None,
        repl: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """Test that the residuals are not autocorrelated.

        Plain least squares gets statsmodels' chi-squared p-value. Any other fit gets
        a simulated one. Shrinkage alone leaves autocorrelation, so the residuals are
        those of a refit with as little penalty as the sample allows: the test asks
        whether the lags are enough. After a robust fit it leaves out the outliers.

        Parameters
        ----------
        nlags : int, optional
            The longest lag of autocorrelation to test. For the portmanteau test it must
            exceed `k_ar`, and is 10 by default, or `k_ar` + 10 from 10 lags on. For
            Breusch-Godfrey it is 5 by default.
        signif : float, default 0.05
            The significance level, for the critical value and the conclusion.
        adjusted : bool, default False
            The portmanteau test's small-sample form. The LM test has none.
        method : {"portmanteau", "breusch-godfrey"}, default "portmanteau"
            The portmanteau test of the autocorrelations, or the LM test of lagged
            residuals in the regression.
        equations : name or list of names, optional
            Test only these, as one must with many series.
        repl : int, optional
            Simulate this many refits, whatever the fit. Where needed, it is 200.
        rng : int or Generator, optional
            The seed. Without it, the same simulations are used every time.

        Returns
        -------
        HypothesisTest
            The statistic, critical value, p-value and conclusion.

        Examples
        --------
        >>> res.test_whiteness(8, repl=50).conclusion
        'reject'
        """
        test = WHITENESS_TESTS[choice(method, "method", WHITENESS_TESTS)]
        return test(self._tests(equations, signif, repl, rng), nlags, adjusted)

    def test_normality(
        self,
        signif: float = 0.05,
        *,
        equations: Names = None,
        repl: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """The multivariate Jarque-Bera test of the residuals.

        They are unweighted, unless the weights are inverse variances. Under other
        uneven weights, or given `repl`, the p-value is simulated.

        Parameters
        ----------
        signif : float, default 0.05
            The significance level, for the critical value and the conclusion.
        equations : name or list of names, optional
            Test only these equations' residuals. The default is all.
        repl : int, optional
            Simulate the p-value from this many refits, whatever the fit. Where a
            simulation is needed, the default is 200.
        rng : int or Generator, optional
            The seed. Without it, the same simulations are used every time.

        Returns
        -------
        HypothesisTest
            The statistic, critical value, p-value and conclusion.

        Examples
        --------
        >>> res.test_normality().conclusion
        'reject'
        """
        return self._tests(equations, signif, repl, rng).normality()

    def test_arch(
        self,
        nlags: int = 5,
        signif: float = 0.05,
        *,
        equations: Names = None,
        repl: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """The multivariate ARCH-LM test of the residuals.

        They are unweighted, unless the weights are inverse variances. Under other
        uneven weights, or given `repl`, the p-value is simulated.

        Parameters
        ----------
        nlags : int, default 5
            How many lags of the residuals' squares and cross-products to test.
        signif : float, default 0.05
            The significance level, for the critical value and the conclusion.
        equations : name or list of names, optional
            Test only these equations' residuals. The default is all.
        repl : int, optional
            Simulate the p-value from this many refits, whatever the fit. Where a
            simulation is needed, the default is 200.
        rng : int or Generator, optional
            The seed. Without it, the same simulations are used every time.

        Returns
        -------
        HypothesisTest
            The statistic, critical value, p-value and conclusion.

        Examples
        --------
        >>> res.test_arch(4, equations="tbilrate").conclusion
        'reject'
        """
        return self._tests(equations, signif, repl, rng).arch(nlags)

    def test_causality(
        self,
        caused: Names,
        causing: Names = None,
        kind: Literal["f", "wald"] = "f",
        signif: float = 0.05,
        *,
        method: CausalityMethod = "refit",
        adjusted: bool | None = None,
    ) -> HypothesisTest:
        """Test that some series do not Granger-cause others.

        Parameters
        ----------
        caused : name or list of names
            The series whose equations are tested.
        causing : name or list of names, optional
            The series whose coefficients there are zero under the null. By default all
            other endogenous series. Exog may be named, and their current value counts.
        kind : {"f", "wald"}, default "f"
            An F test, or a chi-squared Wald test.
        signif : float, default 0.05
            The significance level, for the critical value and the conclusion.
        method : {"refit", "shrunken"}, default "refit"
            "refit" frees the tested coefficients and penalises the others lightly, so
            that the test holds its level. It is refused if it would leave more free
            coefficients than half the observations. "shrunken" tests `params` against
            `cov_params` as they are, and rejects too often. At lam=0 the two agree.
        adjusted : bool, optional
            McKeon's F, which allows for the error in Sigma, in place of statsmodels' F.
            It is the default for every fit but plain least squares.

        Returns
        -------
        HypothesisTest
            The statistic, critical value, p-value and conclusion.

        Examples
        --------
        >>> res.test_causality("tbilrate", causing="unemp").conclusion
        'reject'
        """
        return granger_test(
            self._fitted, caused, causing, kind, signif, method, adjusted
        )

    def test_inst_causality(
        self, causing: Names, signif: float = 0.05, *, adjusted: bool | None = None
    ) -> HypothesisTest:
        """Test that the residuals of `causing` are uncorrelated with all others.

        Parameters
        ----------
        causing : name or list of names
            One group of series. All other endogenous series form the second.
        signif : float, default 0.05
            The significance level, for the critical value and the conclusion.
        adjusted : bool, optional
            Wilks's form, which allows for the degrees of freedom that the fit uses, in
            place of statsmodels' Wald form. It is the default for every fit but plain
            least squares.

        Returns
        -------
        HypothesisTest
            The statistic, critical value, p-value and conclusion.

        Examples
        --------
        >>> res.test_inst_causality("tbilrate").conclusion
        'reject'
        """
        return instantaneous_test(self._fitted, causing, signif, adjusted)

    def _tests(
        self, equations: Names, signif: float, repl: int | None, rng: Seed
    ) -> ResidualTests:
        chosen = self._fitted.sample.locate(equations, "equations")
        return ResidualTests(self._fitted, chosen, signif, repl, rng)
