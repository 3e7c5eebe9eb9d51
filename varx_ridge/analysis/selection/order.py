"""The table of lag orders."""

import pandas as pd
from statsmodels.tsa.vector_ar.var_model import LagOrderResults

from varx_ridge.report.display import Displayed
from varx_ridge.report.tables import Table


class LagOrder(Displayed, LagOrderResults):  # type: ignore[misc]
    """The orders `aic`, `bic`, `hqic` and `fpe` choose, and their values `ics`."""

    aic: int
    bic: int
    hqic: int
    fpe: int
    selected_orders: dict[str, int]

    def __init__(self, by_order: dict[int, dict[str, float]]) -> None:
        self._frame = pd.DataFrame(by_order).T.rename_axis("lags")
        selected = {name: int(order) for name, order in self._frame.idxmin().items()}
        super().__init__(self._frame.to_dict("list"), selected)

    def to_frame(self) -> pd.DataFrame:
        """The criteria at each lag order. Lower is better.

        Returns
        -------
        DataFrame
            Indexed by the order, with the columns aic, bic, hqic and fpe.

        Examples
        --------
        >>> model.select_order(4).to_frame().index.tolist()
        [0, 1, 2, 3, 4]
        """
        return self._frame.copy()

    def summary(self) -> Table:
        """The criteria as a table, with each one's minimum starred.

        Returns
        -------
        Table
            A row for each order. It prints, shows in Jupyter, and has `to_latex`.

        Examples
        --------
        >>> print(model.select_order(2).summary())
                       VAR Order Selection (* highlights the minimums)
        ==============================================================================
        Lags                AIC                BIC               FPE              HQIC
        ------------------------------------------------------------------------------
        0                 4.658              4.707             105.4             4.678
        1               -0.9312            -0.7340            0.3941           -0.8514
        2               -1.653*            -1.308*           0.1915*           -1.513*
        ==============================================================================
        """
        names = sorted(self.ics)
        best = self.selected_orders
        rows = [
            [str(order), *(f"{row[x]:#.4g}" + "*" * (best[x] == order) for x in names)]
            for order, row in self._frame.iterrows()
        ]
        return Table(rows, ["Lags", *(name.upper() for name in names)], self.title)

    def _overview(self) -> Table:
        return self.summary()
