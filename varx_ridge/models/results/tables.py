"""The compact table of coefficients, for one fit or several."""

from collections.abc import Iterable, Mapping, Sequence

from varx_ridge._calls import check_labels
from varx_ridge._checks import as_list
from varx_ridge._types import ByName, Names
from varx_ridge.analysis.summary.compact import Coefficients, compact_table
from varx_ridge.errors import InputError
from varx_ridge.report.tables import Report


class Tabulated:
    @property
    def coefficients(self) -> Coefficients:
        raise NotImplementedError

    def table(
        self,
        equations: Names = None,
        rows: Names = None,
        *,
        stars: bool | Sequence[float] = False,
        digits: int | None = None,
        labels: ByName[str] | None = None,
    ) -> Report:
        """The equations side by side, with any standard errors in brackets.

        For several fits in one table, see `varx_ridge.coefficient_table`.

        Parameters
        ----------
        equations : name or list of names, optional
            The equations to show. The default is all, unless they are too many.
        rows : name or list of names, optional
            Regressors, in the order to show them. A series stands for all its lags. The
            default is all.
        stars : bool or list of float, default False
            Mark p-values below 0.1, 0.05 and 0.01, or below these levels.
        digits : int, optional
            Decimals. By default each column gets what suits it.
        labels : dict, optional
            Display names for series and regressors.

        Returns
        -------
        Report
            It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> table = res.table(rows="tbilrate", stars=True, labels={"infl": "Prices"})
        >>> "Prices" in table.as_text()
        True
        """
        fits = {"": self.coefficients}
        return compact_table(fits, equations, rows, stars, digits, labels)


def coefficient_table(
    fits: Tabulated | Iterable[Tabulated] | ByName[Tabulated],
    equations: Names = None,
    rows: Names = None,
    *,
    stars: bool | Sequence[float] = False,
    digits: int | None = None,
    labels: ByName[str] | None = None,
) -> Report:
    """Coefficients with their errors in brackets, and fits side by side.

    Parameters
    ----------
    fits : results, or a list or dict of them
        Ridge, lasso or debiased results. A dict's keys head the columns.
    equations : name or list of names, optional
        The equations to show. The default is all, unless they are too many.
    rows : name or list of names, optional
        Regressors, in the order to show them. A series stands for all its lags. The
        default is all.
    stars : bool or list of float, default False
        Mark p-values below 0.1, 0.05 and 0.01, or below these levels.
    digits : int, optional
        Decimals. By default each column gets what suits it.
    labels : dict, optional
        Display names for series and regressors.

    Returns
    -------
    Report
        It prints, shows in Jupyter, and has `to_latex`.

    Examples
    --------
    >>> fits = {"OLS": model.fit(lam=0), "Ridge": res}
    >>> table = vr.coefficient_table(fits, "infl", rows=["tbilrate"], stars=True)
    >>> latex = table.to_latex(caption="Inflation and the bill rate", label="tab:var")
    """
    named = (
        {str(name): fit for name, fit in fits.items()}
        if isinstance(fits, Mapping)
        else {f"({place})": fit for place, fit in enumerate(as_list(fits), 1)}
    )
    found = {k: x.coefficients for k, x in named.items() if isinstance(x, Tabulated)}
    if not found or len(found) < len(named):
        raise InputError(
            "coefficient_table takes ridge or lasso results, or a list or dict of "
            "them. For AutoVARX, pass its members."
        )
    check_labels(labels, [x for fit in found.values() for x in fit.fitted.label_names])
    return compact_table(found, equations, rows, stars, digits, labels)
