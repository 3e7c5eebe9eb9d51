"""The files that the command writes."""

import base64
import html
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from varx_ridge.cli.sections import Section
from varx_ridge.report.tables import frame_csv

_DPI = 110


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
            (figure := draw()).savefig(folder / f"{name}.png", dpi=_DPI)
            plt.close(figure)
        parts.append(_section(section, folder))
    facts = "".join(f"<dt>{k}</dt><dd>{html.escape(v)}</dd>" for k, v in record.items())
    style = files(__package__).joinpath("report.css").read_text()
    page = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{html.escape(title)}</title><style>{style}</style></head>",
        f"<body><h1>{html.escape(title)}</h1><dl>{facts}</dl>",
        *(f'<p class="warning">{html.escape(note)}</p>' for note in notes),
        *parts,
        f"<h2>The same in Python</h2><pre>{html.escape(script)}</pre></body></html>\n",
    ]
    (folder / "report.html").write_text("\n".join(page), "utf-8")
    (folder / "reproduce.py").write_text(script, "utf-8")


def _section(section: Section, folder: Path) -> str:
    lines = [f"<h2>{section.title}</h2>"]
    for name in section.figures:
        image = base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
        lines.append(f'<img alt="{section.title}" src="data:image/png;base64,{image}">')
    for report in section.reports:
        # A wide table scrolls in its own box, so that the page does not.
        lines += [
            f'<div class="table">{table.evened().as_html()}</div>'
            for table in report.tables
        ]
    notes = [note for report in section.reports for note in report.notes]
    notes += section.notes
    return "\n".join(
        lines + [f"<p>{html.escape(note)}</p>" for note in dict.fromkeys(notes)]
    )
