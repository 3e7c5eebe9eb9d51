"""statsmodels' tables and summaries, with every cell escaped for its format."""

import copy
import csv
import html
import io
import textwrap
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise, repeat
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import Row, SimpleTable

from varx_ridge._checks import as_list
from varx_ridge._types import FilePath
from varx_ridge.report.escaping import display_width, for_spreadsheet
from varx_ridge.report.folding import continued
from varx_ridge.report.latex import for_paper, without_packages
from varx_ridge.report.latex_columns import prose
from varx_ridge.report.numbers import (
    column_decimals,
    composite,
    fewest_decimals,
    number,
    with_decimals,
)

WIDTH = 78
_MAX_SHARED = 4  # decimals
_CENTRED = 'style="text-align:center"'
_HANGING = "display:inline-block;width:1.5em;text-align:left"


class Table(SimpleTable):  # type: ignore[misc]
    """Rows of text under a title. The columns in `left` are aligned left.

    `groups` are headings over several columns, and `rule` a row with a line above.
    """

    def __init__(
        self,
        rows: Iterable[Sequence[str]],
        header: Sequence[str] | None = None,
        title: str = "",
        left: Sequence[int] = (0,),
        footer: str = "",
        *,
        groups: Sequence[tuple[str, int]] = (),
        rule: int | None = None,
        hangs: bool = False,  # whether stars and brackets stand clear of the digits
        is_centred: bool = False,
        errors: int | None = None,  # the column whose precision all numbers take
        is_stacked: bool = False,  # whether the first column names parts in other units
        is_continued: bool = False,  # whether it has more columns of the table before
    ) -> None:
        super().__init__([*([] if header is None else [header]), *rows], title=title)
        self._heading = None if header is None else self[0]
        self.left, self.footer = left, footer
        self.groups, self.rule = groups, rule
        self.hangs, self.is_centred, self.is_continued = hangs, is_centred, is_continued
        self._errors, self._is_stacked = errors, is_stacked

    def __repr__(self) -> str:
        return self.as_text()

    # Cells are read when the table prints, so that statsmodels' ways to edit them work.
    @property
    def header(self) -> list[list[str]]:
        return self._cells(self[:1]) if self and self[0] is self._heading else []

    @property
    def body(self) -> list[list[str]]:
        return self._cells(self[len(self.header) :])

    @property
    def width(self) -> int:
        return max(map(len, self), default=1)

    def _cells(self, rows: Iterable[Row]) -> list[list[str]]:
        texts = (
            [x.data if isinstance(x.data, str) else number(x.data) for x in Row(row)]
            for row in rows
        )
        width = self.width
        return [row + [""] * (width - len(row)) for row in texts]

    def to_latex(
        self,
        path: FilePath | None = None,
        *,
        caption: str | None = None,
        label: str | None = None,
        notes: str | Sequence[str] | None = None,
        digits: int | None = None,
        long: bool | None = None,
    ) -> str:
        r"""LaTeX for a paper, with the packages booktabs and longtable.

        Parameters
        ----------
        path : str or Path, optional
            A file to write it to as well.
        caption, label, notes, digits, long : optional
            As in `Report.to_latex`.

        Returns
        -------
        str
            One numbered table, ready for a document.

        Examples
        --------
        >>> table = model.select_order(2).summary()
        >>> print(table.to_latex("lags.tex", caption="Lag orders").splitlines()[0])
        % Needs \usepackage{booktabs,longtable}
        """
        return Report([self]).to_latex(
            path, caption=caption, label=label, notes=notes, digits=digits, long=long
        )

    def evened(self, digits: int | None = None) -> "Table":
        # For papers and pages: one precision in each column. Stacked parts keep their
        # own only if one of them has very small numbers.
        parts = [
            list(x) for _, x in groupby(self.body, lambda x: x[0] * self._is_stacked)
        ]
        chosen = [
            column_decimals(list(zip(*x, strict=True)), self._errors) for x in parts
        ]
        if digits is not None:
            chosen = [[digits] * self.width] * len(parts)
        elif all(x is not None and x <= _MAX_SHARED for each in chosen for x in each):
            chosen = [[max(x) for x in zip(*chosen, strict=True)]] * len(parts)
        return self.with_cells(
            list(map(with_decimals, row, decimals, repeat(digits is not None)))
            for rows, decimals in zip(parts, chosen, strict=True)
            for row in rows
        )

    def terse(self) -> "Table":
        # With no more decimals than papers need, where it is too wide otherwise.
        decimals = list(map(fewest_decimals, zip(*self.body, strict=True)))
        rows = (list(map(with_decimals, x, decimals, repeat(True))) for x in self.body)
        return self.with_cells(rows)

    def with_cells(
        self,
        rows: Iterable[Sequence[str]],
        header: Sequence[Sequence[str]] | None = None,
        flat_groups: Sequence[Sequence[str]] = (),
    ) -> "Table":
        table, header = copy.copy(self), self.header if header is None else header
        table[:] = map(Row, [*header, *rows])
        table._heading = table[0] if header else None  # noqa: SLF001
        for texts in flat_groups:
            table.groups = [(text, len(list(run))) for text, run in groupby(texts)]
        return table

    def _hung(self, cell: str) -> tuple[str, str]:
        """A cell's digits, and what hangs after them."""
        is_number = self.hangs and cell.lstrip("(-")[:1].isdigit()
        digits = cell.rstrip("*)") if is_number else cell
        return digits, cell[len(digits) :]

    def as_text(self, **_: object) -> str:
        """The table as plain text, as it prints.

        Parameters
        ----------
        **_
            statsmodels' formatting keywords, which are accepted and ignored.

        Returns
        -------
        str
            Aligned columns, under the title.

        Examples
        --------
        >>> table = model.select_order(2).summary()
        >>> table.as_text().splitlines()[2].split()
        ['Lags', 'AIC', 'BIC', 'FPE', 'HQIC']
        """
        rows = self.header + self.body
        if self.hangs:
            room = max(len(self._hung(cell)[1]) for row in rows for cell in row[1:])
            rows = [
                [row[0], *(a + b.ljust(room) for a, b in map(self._hung, row[1:]))]
                for row in rows
            ]
        widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]
        edges = np.cumsum([0, *(span for _, span in self.groups)]).tolist()
        for (text, span), start in zip(self.groups, edges, strict=False):
            room = sum(widths[start : start + span]) + 2 * (span - 1)
            widths[start] += max(display_width(text) - room, 0)
        spare = max(WIDTH - sum(widths) - 2 * (len(widths) - 1), 0)
        stretched = [i for i in range(len(widths)) if i not in self.left] or [0]
        for turn in range(spare):
            widths[stretched[turn % len(stretched)]] += 1
        total = sum(widths) + 2 * (len(widths) - 1)

        def line(row: list[str]) -> str:
            pads = [
                " " * (w - display_width(c)) for c, w in zip(row, widths, strict=True)
            ]
            return "  ".join(
                cell + pad
                if i in self.left
                else pad[len(pad) // 2 :] + cell + pad[: len(pad) // 2]
                if self.is_centred
                else pad + cell
                for i, (cell, pad) in enumerate(zip(row, pads, strict=True))
            ).rstrip()

        lines = [self.title.center(total).rstrip()] if self.title else []
        lines.append("=" * total)
        if self.groups:
            spans = [sum(widths[a:b]) + 2 * (b - a - 1) for a, b in pairwise(edges)]
            pairs = [
                (text, span) for (text, _), span in zip(self.groups, spans, strict=True)
            ]
            lines.append("  ".join(text.center(span) for text, span in pairs).rstrip())
            lines.append(
                "  ".join(("-" if text else " ") * span for text, span in pairs)
            )
        if self.header:
            lines += [line(rows[0]), "-" * total]
        for place, row in enumerate(rows[len(self.header) :]):
            lines += ["-" * total] * (place == self.rule) + [line(row)]
        if self.footer:
            lines += ["-" * total, *self._footer_lines(total)]
        return "\n".join([*lines, "=" * total])

    def as_html(self, **_: object) -> str:
        """The table as HTML, as Jupyter shows it.

        Parameters
        ----------
        **_
            statsmodels' formatting keywords, which are accepted and ignored.

        Returns
        -------
        str
            One ``table`` element, with every cell escaped.

        Examples
        --------
        >>> table = model.select_order(2).summary()
        >>> table.as_html().splitlines()[0]
        '<table class="simpletable">'
        """

        def row(cells: list[str], tag: str, is_ruled: bool = False) -> str:
            inner = ""
            for i, cell in enumerate(cells):
                side = "center" if self.is_centred else "right"
                side = "left" if i in self.left else side
                text = html.escape(cell)
                if self.hangs and i not in self.left:
                    digits, end = map(html.escape, self._hung(cell))
                    text = f'{digits}<span style="{_HANGING}">{end}</span>'
                style = f"text-align:{side}" + ";border-top:1px solid" * is_ruled
                inner += f'<{tag} style="{style}">{text}</{tag}>'
            return f"<tr>{inner}</tr>"

        lines = ['<table class="simpletable">']
        if self.title:
            lines.append(f"<caption>{html.escape(self.title)}</caption>")
        lines += ["<thead>"] * bool(self.header)  # which a printer repeats on each page
        if self.groups:
            spans = (
                f'<th colspan="{span}" {_CENTRED}>{html.escape(text)}</th>'
                for text, span in self.groups
            )
            lines.append(f"<tr>{''.join(spans)}</tr>")
        lines += [row(cells, "th") + "</thead>" for cells in self.header]
        lines += [row(cells, "td", i == self.rule) for i, cells in enumerate(self.body)]
        if self.footer:
            footer = "<br>".join(map(html.escape, self.footer.splitlines()))
            lines.append(
                f'<tfoot><tr><td colspan="{self.width}" style="text-align:left">'
                f"{footer}</td></tr></tfoot>"
            )
        return "\n".join([*lines, "</table>"])

    def as_latex_tabular(self, center: bool = True, **_: object) -> str:
        r"""Plain LaTeX that needs no package, in pieces that fit on a page.

        Parameters
        ----------
        **_
            statsmodels' formatting keywords, which are accepted and ignored.
        center : bool, default True
            Centre each piece, and set it in small type.

        Returns
        -------
        str
            One ``tabular`` environment for each piece.

        Examples
        --------
        >>> table = model.select_order(2).summary()
        >>> print(table.as_latex_tabular(center=False).splitlines()[0])
        \begin{tabular}{lrrrr}
        """
        return without_packages(self, center)

    @property
    def flat_groups(self) -> list[list[str]]:
        row = [text for text, span in self.groups for _ in range(span)]
        return [row] if row else []

    def _footer_lines(self, width: int) -> list[str]:
        parts = self.footer.splitlines()
        return [line for part in parts for line in textwrap.wrap(part, width)]

    def as_csv(self, **_: object) -> str:
        """The table as comma-separated text, with numbers rounded as they print.

        Parameters
        ----------
        **_
            statsmodels' formatting keywords, which are accepted and ignored.

        Returns
        -------
        str
            The title, the header, the rows and any footer.

        Examples
        --------
        >>> table = model.select_order(2).summary()
        >>> table.as_csv().splitlines()[1]
        'Lags,AIC,BIC,FPE,HQIC'
        """
        title, footer = (
            [[line] for line in text.splitlines()] for text in (self.title, self.footer)
        )
        return _csv([*title, *self.flat_groups, *self.header, *self.body, *footer])


class Report(Summary):  # type: ignore[misc]
    """A statsmodels `Summary` of tables and notes."""

    def __init__(self, tables: Iterable[Table], notes: Sequence[str] = ()) -> None:
        super().__init__()
        self.tables = list(tables)
        self._notes = {str(note): note for note in notes}
        self.extra_txt = "\n".join(filter(None, notes)) or None

    @property
    def notes(self) -> list[str]:
        lines = self.extra_txt.splitlines() if self.extra_txt else []
        return [self._notes.get(line, line) for line in lines]

    @property
    def summary(self) -> str:
        """The text, under the name that statsmodels' VAR summary gives it."""
        return self.as_text()

    def __repr__(self) -> str:
        return self.as_text()

    def as_text(self) -> str:
        """The report as plain text, as it prints.

        Returns
        -------
        str
            The tables, and then the numbered notes.

        Examples
        --------
        >>> res.summary().as_text().splitlines()[0].strip()
        'Ridge VARX Results'
        """
        notes = [
            textwrap.fill(
                note,
                WIDTH,
                initial_indent=f"[{i}] ",
                subsequent_indent="    ",
                break_on_hyphens=False,
            )
            for i, note in enumerate(self.notes, 1)
        ]
        parts = [table.as_text() for table in self.tables]
        return "\n\n".join(parts + ["\n".join(["Notes:", *notes])] * bool(notes))

    def as_html(self) -> str:
        """The report as HTML, as Jupyter shows it.

        Returns
        -------
        str
            A ``table`` element for each table, and a paragraph for each note.

        Examples
        --------
        >>> res.summary().as_html().splitlines()[0]
        '<table class="simpletable">'
        """
        notes = [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return "\n".join([table.as_html() for table in self.tables] + notes)

    def as_latex(self) -> str:
        r"""The report as plain LaTeX that needs no package. For papers, see `to_latex`.

        Returns
        -------
        str
            A ``tabular`` environment for each table, and then the notes.

        Examples
        --------
        >>> print(res.summary().as_latex().splitlines()[0])
        \begin{center}\small
        """
        notes = [rf"\noindent{{\small {prose(note)}\par}}" for note in self.notes]
        return "\n\n".join([table.as_latex_tabular() for table in self.tables] + notes)

    def to_latex(
        self,
        path: FilePath | None = None,
        *,
        caption: str | None = None,
        label: str | None = None,
        notes: str | Sequence[str] | None = None,
        digits: int | None = None,
        long: bool | None = None,
    ) -> str:
        r"""LaTeX for a paper, with the packages booktabs and longtable.

        Parameters
        ----------
        path : str or Path, optional
            A file to write it to as well.
        caption, label : str, optional
            The caption is plain text, and by default the table's title. The label is a
            key for references, such as "tab:var".
        notes : str or list of str, optional
            In place of the table's own, which are in `notes`. Those lose any advice in
            Python here.
        digits : int, optional
            The decimals of estimates. By default each column gets what suits it.
        long : bool, optional
            Break across pages, and do not float. The default depends on the length.

        Returns
        -------
        str
            One numbered table with its notes, ready for a document.

        Examples
        --------
        >>> latex = res.table().to_latex("var.tex", caption="A VAR", label="tab:var")
        >>> print(latex.splitlines()[0])
        % Needs \usepackage{booktabs,longtable}
        """
        shown = self.notes if notes is None else [str(x) for x in as_list(notes) if x]
        shown = [self._notes.get(note, note) for note in shown]
        text = for_paper(
            list(map(_as_table, self.tables)), shown, caption, label, digits, long
        )
        if path is not None:
            Path(path).write_text(text, "utf-8")
        return text

    def as_csv(self) -> str:
        """The report as comma-separated text, with numbers rounded as they print.

        Returns
        -------
        str
            The tables one after another, and then the notes.

        Examples
        --------
        >>> res.summary().as_csv().splitlines()[0]
        'Ridge VARX Results'
        """
        notes = [_csv([[note] for note in self.notes])] if self.notes else []
        return "\n".join([table.as_csv() for table in self.tables] + notes)


def _as_table(table: SimpleTable) -> Table:
    """statsmodels' ways to edit a summary put its own tables in."""
    if isinstance(table, Table):
        return table
    rows = [[str(cell).strip() for cell in row] for row in table.data]
    has_header = any(cell.datatype == "header" for cell in table[0])
    return Table(rows[has_header:], rows[0] if has_header else None, table.title or "")


def frame_tables(
    frame: pd.DataFrame,
    title: str,
    decimals: int | None = None,
    most: int = 6,
    errors: int | None = None,
) -> list[Table]:
    """A frame as tables of at most `most` columns each.

    `errors` is the place among its columns of any standard errors. Of several levels in
    the index, the first names parts with units of their own.
    """

    def cell(value: object) -> str:
        if decimals is None or not isinstance(value, float) or np.isnan(value):
            return number(value)
        return composite("{}", decimals, value)

    labels = frame.index.to_frame().astype(str).to_numpy().tolist()
    corner = [str(name or "") for name in frame.index.names]
    tables = []
    for start in range(0, frame.shape[1], most):
        part = frame.iloc[:, start : start + most]
        cells = part.itertuples(index=False, name=None)
        rows = [[*x, *map(cell, row)] for x, row in zip(labels, cells, strict=True)]
        heading = continued(title) if start else title
        header = [*corner, *map(str, part.columns)]
        place = None if errors is None else len(corner) + errors
        left, is_stacked = range(len(corner)), len(corner) > 1
        table = Table(rows, header, heading, left, errors=place, is_stacked=is_stacked)
        table.is_continued = bool(start)
        tables.append(table)
    return tables


def frame_csv(frame: pd.DataFrame) -> str:
    """A long frame as CSV, at full precision."""
    cells = frame.astype(object).where(frame.notna(), "")
    rows = [tuple(frame.columns), *cells.itertuples(index=False, name=None)]
    return _csv([list(map(str, row)) for row in rows])


def _csv(rows: list[list[str]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows(map(for_spreadsheet, row) for row in rows)
    return buffer.getvalue()


def interval_headings(alpha: float) -> list[str]:
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
