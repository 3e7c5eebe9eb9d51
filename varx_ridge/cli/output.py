"""The files that the command writes."""

import base64
import html
from pathlib import Path

import numpy as np
import pandas as pd

from varx_ridge.analysis.diagnostics.precheck import Precheck
from varx_ridge.analysis.forecasting.forecast import Forecast
from varx_ridge.estimation.estimate import is_singular
from varx_ridge.models.results.ridge import RidgeVARXResults
from varx_ridge.report.tables import Report, frame_csv

_MOST_PLOTTED = 6
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222;
  max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
table { border-collapse: collapse; margin: 1.2rem 0; min-width: 60%;
  font-variant-numeric: tabular-nums; border-block: 2px solid #444; }
caption { font-weight: 600; text-align: left; padding-bottom: .3rem; }
th, td { padding: .12rem .7rem; }
th { border-bottom: 1px solid #444; }
tfoot td { border-top: 1px solid #444; font-size: 90%; }
p { font-size: 90%; margin: .4rem 0; }
img { max-width: 100%; }
.note { background: #fff6dd; padding: .5rem .8rem; }
"""


def write_outputs(
    folder: Path,
    source: str,
    summaries: dict[str, Report],
    notes: list[str],
    precheck: Precheck,
    results: RidgeVARXResults,
    forecast: Forecast,
    periods: int,
) -> None:
    import matplotlib as mpl

    mpl.use("Agg")
    import matplotlib.pyplot as plt

    shown = results.names[:_MOST_PLOTTED]
    if len(shown) < results.neqs:
        notes.append(f"Plots and responses are for the first {len(shown)} series.")
    if is_singular(np.asarray(results.sigma_u)):
        results = results.shrink_sigma()
        notes.append(
            "The residual covariance is singular, so responses use a shrunken one."
        )
    irf, fevd = results.irf(periods), results.fevd(periods)
    members = {
        "coef": results.params,
        "std_err": results.bse,
        "z": results.tvalues,
        "pvalue": results.pvalues,
    }
    coefficients = results.conf_int().rename_axis(["regressor", "equation"])
    coefficients = pd.DataFrame(
        {k: np.ravel(v) for k, v in members.items()}, coefficients.index
    ).join(coefficients)
    tables = {
        "precheck": precheck.to_frame().rename_axis("series").reset_index(),
        "coefficients": coefficients.reset_index(),
        "forecast": forecast.to_frame(),
        "irf": irf.to_frame(orth=True, impulse=shown, response=shown),
        "fevd": fevd.to_frame(alpha=None, response=shown),
    }
    figures = {
        "forecast": ("Fan charts", forecast.plot(shown)),
        "irf": (
            "Impulse responses",
            irf.plot(orth=True, impulse=shown, response=shown),
        ),
        "fevd": ("Variance decomposition", fevd.plot(response=shown)),
    }
    folder.mkdir(parents=True, exist_ok=True)
    texts = {name: frame_csv(table) for name, table in tables.items()}
    for name, text in (texts | {"summary": summaries["Estimates"].as_csv()}).items():
        # Excel reads UTF-8 only after a byte-order mark, which other programs dislike.
        (folder / f"{name}.csv").write_text(
            text, "utf-8" if text.isascii() else "utf-8-sig"
        )
    sections = {title: summary.as_html() for title, summary in summaries.items()}
    for name, (title, figure) in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=110)
        plt.close(figure)
        image = base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
        sections[title] = f'<img alt="{title}" src="data:image/png;base64,{image}">'
    (folder / "report.html").write_text(
        _page(f"Ridge VARX: {source}", notes, sections), "utf-8"
    )


def _page(title: str, notes: list[str], sections: dict[str, str]) -> str:
    title = html.escape(title)
    body = [f'<p class="note">{html.escape(note)}</p>' for note in notes]
    body += [f"<h2>{heading}</h2>\n{content}" for heading, content in sections.items()]
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_STYLE}</style></head>\n<body><h1>{title}</h1>\n"
        + "\n".join(body)
        + "\n</body></html>\n"
    )
