"""statsmodels' results of hypothesis tests, with summaries that escape names."""

from typing import Literal

import pandas as pd
from scipy import special
from statsmodels.tsa.vector_ar import hypothesis_test_results as base

from varx_ridge._checks import fraction
from varx_ridge._notes import Note
from varx_ridge.report.display import Displayed
from varx_ridge.report.numbers import number
from varx_ridge.report.tables import Table

Df = float | tuple[float, float]
Verdict = tuple[float, float, float, Df, float]


class HypothesisTest(Displayed, base.HypothesisTestResults):  # type: ignore[misc]
    """A test's `test_statistic`, `crit_value`, `pvalue`, `df` and `conclusion`."""

    test_statistic: float
    crit_value: float
    pvalue: float
    df: Df
    conclusion: Literal["reject", "fail to reject"]
    note = ""

    def summary(self) -> Table:
        """The test as a table.

        Returns
        -------
        Table
            The statistic, critical value, p-value and degrees of freedom, over the
            hypothesis and conclusion. It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> res.test_causality("infl", "tbilrate").summary().title
        'Granger causality F-test'
        """
        each_df = self.df if isinstance(self.df, tuple) else [self.df]
        df = ", ".join(f"{each:.6g}" for each in each_df)
        statistics = map(number, (self.test_statistic, self.crit_value))
        row = [*statistics, f"{self.pvalue:.3f}", df]
        footer = Note(f"{self.h0}. {self.conclusion_str}{self.signif_str}. ", self.note)
        header = ["Test statistic", "Critical value", "p-value", "df"]
        return Table([row], header, self.title, (), footer)

    def to_frame(self) -> pd.DataFrame:
        """The test as one row, to concatenate with others.

        Returns
        -------
        DataFrame
            The columns are title, h0, test_statistic, crit_value, pvalue, df and
            conclusion.

        Examples
        --------
        >>> res.test_normality().to_frame()["conclusion"].tolist()
        ['reject']
        """
        names = [
            "title",
            "h0",
            "test_statistic",
            "crit_value",
            "pvalue",
            "df",
            "conclusion",
        ]
        return pd.DataFrame([{name: getattr(self, name) for name in names}])

    __str__ = Displayed.__repr__

    def _overview(self) -> Table:
        return self.summary()


class CausalityTest(HypothesisTest, base.CausalityTestResults):  # type: ignore[misc]
    pass


class WhitenessTest(HypothesisTest, base.WhitenessTestResults):  # type: ignore[misc]
    pass


class NormalityTest(HypothesisTest, base.NormalityTestResults):  # type: ignore[misc]
    pass


def verdict(statistic: float, df: Df, signif: float) -> Verdict:
    """Statistic, critical value, p-value, df, level: F for two df, else chi-squared."""
    fraction(signif, "signif")
    if isinstance(df, tuple):
        critical, pvalue = special.fdtri(*df, 1 - signif), special.fdtrc(*df, statistic)
    else:
        critical, pvalue = special.chdtri(df, signif), special.chdtrc(df, statistic)
    return statistic, float(critical), float(pvalue), df, signif
