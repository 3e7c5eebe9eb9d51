"""The files that the command writes."""

import base64
import html
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from varx_ridge._notes import in_flags
from varx_ridge.cli.section import DPI, Section
from varx_ridge.report.folding import folded, rejoined, within
from varx_ridge.report.tables import Table, frame_csv

_WIDTHS = 110, 50  # characters


def write_outputs(
    folder: Path,
    title: str,
    record: Mapping[str, str],
    notes: list[str],
    sections: list[Section],
    script: str,
) -> None:
    import matplotlib as mpl

    mpl.use("Agg")
    import matplotlib.pyplot as plt

    folder.mkdir(parents=True, exist_ok=True)
    parts = []
    for section in sections:
        texts = {name: frame_csv(frame) for name, frame in section.frames.items()}
        for name, text in (texts | section.texts).items():
            # Excel reads UTF-8 only after a byte-order mark, which others dislike.
            (folder / f"{name}.csv").write_text(
                text, "utf-8" if text.isascii() else "utf-8-sig"
            )
        for name, draw in (section.figures | section.extras).items():
            (figure := draw()).savefig(folder / f"{name}.png", dpi=DPI)
            plt.close(figure)
        parts.append(_section(section, folder))
    facts = "".join(f"<dt>{k}</dt><dd>{html.escape(v)}</dd>" for k, v in record.items())
    style = files(__package__).joinpath("report.css").read_text()
    page = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{html.escape(title)}</title><style>{style}</style></head>",
        f"<body><h1>{html.escape(title)}</h1>",
        *(f'<p class="warning">{html.escape(note)}</p>' for note in notes),
        *parts,
        f"<h2>How this was made</h2><dl>{facts}</dl>",
        f"<h2>The same in Python</h2><pre>{html.escape(script)}</pre></body></html>\n",
    ]
    (folder / "report.html").write_text("\n".join(page), "utf-8")
    (folder / "reproduce.py").write_text(script, "utf-8")


def _section(section: Section, folder: Path) -> str:
    cards = "".join(
        "<div><strong>{}</strong><span>{}</span><small>{}</small></div>".format(
            *map(html.escape, x)
        )
        for x in section.headlines
    )
    figures = []
    for name in section.figures:
        image = base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
        figures.append(
            f'<img alt="{section.title}" src="data:image/png;base64,{image}">'
        )
    tables = [
        _table(x.evened())
        for report in section.reports
        for x in rejoined(report.tables)
    ]
    notes = [note for report in section.reports for note in report.notes]
    notes = list(filter(None, map(in_flags, notes + section.notes)))
    return "\n".join(
        [
            f"<h2>{section.title}</h2>",
            f'<div class="headlines">{cards}</div>' * bool(cards),
            *(tables + figures if section.opens_with_tables else figures + tables),
            *(f"<p>{html.escape(note)}</p>" for note in dict.fromkeys(notes)),
        ]
    )


def _table(table: Table) -> str:
    """Folded once for pages and once for phones, so that no number is cut."""
    page, phone = (
        "".join(
            f'<div class="table">{x.as_html()}</div>'
            for x in folded(table, within(width))
        )
        for width in _WIDTHS
    )
    if page == phone:
        return page
    return f'<div class="page">{page}</div><div class="phone">{phone}</div>'
