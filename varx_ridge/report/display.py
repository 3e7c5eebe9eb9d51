"""What an object shows of itself in a terminal or a notebook."""

from collections.abc import Mapping

from varx_ridge.errors import holding_warnings
from varx_ridge.report.tables import Report, Table


class Displayed:
    def _overview(self) -> Report | Table:
        """It must be quick, so it has no bands."""
        raise NotImplementedError

    def __repr__(self) -> str:
        with holding_warnings():
            return self._overview().as_text()

    def _repr_html_(self) -> str:
        with holding_warnings():
            return self._overview().as_html()


def facts(title: str, rows: Mapping[str, object], *notes: str) -> Report:
    """Those that are None or empty are left out."""
    cells = [
        [f"{key}:", str(x), ""] for key, x in rows.items() if x is not None and x != ""
    ]
    return Report([Table(cells, title=title, left=(0, 1))], notes)
