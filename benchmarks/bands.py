"""The default bands with each of their constants varied, beside two posteriors.

A cell is the mean coverage of 90% bands for
Cholesky responses, then their interval score relative to the default's: lower is
better. The score adds to the width 20 times the distance by which a band misses.
"""

from contextlib import nullcontext
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd
import statsmodels.api as sm

import varx_ridge as vr
from benchmarks import processes
from benchmarks.common import arguments, in_parallel, show
from varx_ridge.analysis.fitted import Fitted
from varx_ridge.estimation.ridge import reference
from varx_ridge.inference.sampling import bias_aware

ALPHA, PERIODS, DRAWS = 0.1, 20, 400


def macro_in_levels():
    data = sm.datasets.macrodata.load_pandas().data
    logs = 100 * np.log(data[["realgdp", "realinv", "cpi"]])
    return processes.fitted((logs.join(data[["unemp", "tbilrate"]])), 3, 160)


def persistent(count=15):
    """Nearly random walks, each of which follows a common trend a little."""
    coefs = 0.93 * np.eye(count) + 0.05 / count
    impact = np.linalg.cholesky(0.4 + 0.6 * np.eye(count))
    return processes.Process(coefs[None], impact, 180, 6)


DESIGNS = {
    "macro": processes.macro,
    "GARCH": partial(processes.macro, garch=True),
    "levels": macro_in_levels,
    "seasonal": processes.seasonal,
    "12 sparse": partial(processes.many_series, 12, 100),
    "15 persistent": persistent,
    "50 on 60 rows": partial(processes.many_series, 50, 60),
}


def pooling(*places):
    """Draws from the lighter fit (0) and the tuned one (1) in other proportions."""
    both = Fitted.samplers
    return patch.object(
        Fitted, "samplers", lambda *args: [both(*args)[place] for place in places]
    )


def setting(module, name, *values):
    return {
        f"{name} = {value}": partial(patch.object, module, name, value)
        for value in values
    }


VARIANTS = {
    "default": nullcontext,
    **setting(reference, "EVIDENCE_ALLOWANCE", 6, 12, 50),
    "lighter fit alone": partial(pooling, 0),
    "lighter fit 2:1": partial(pooling, 0, 0, 1),
    "tuned fit alone": partial(pooling, 1),
    **setting(bias_aware, "MAX_CORRECTION", 0, 2),
    **setting(bias_aware, "MIN_DOF_PER_SERIES", 1.5, 3),
    "no exemptions": partial(patch.object, reference, "_with_exemptions", lambda x: x),
}
POSTERIORS = {"tuned Minnesota posterior": "evidence", "flat posterior": 0}


def scored(process, name, number):
    """Whether each band holds the truth, and its score."""
    count = len(process.impact)
    shocks = list(range(count)) if count < 10 else [0, count // 2]
    data = process.sample(np.random.default_rng([24, number]))
    method = "posterior" if name in POSTERIORS else "bias-aware"
    with VARIANTS.get(name, nullcontext)():
        fit = vr.RidgeVARX(data, lags=process.lags).fit(
            lam=POSTERIORS.get(name, "inference")
        )
        lower, upper = fit.irf(PERIODS).conf_int(
            ALPHA, orth=True, impulse=shocks, method=method, repl=DRAWS, rng=number
        )
    truth = process.responses(PERIODS)[:, :, shocks]
    miss = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    counted = np.ones(truth.shape, bool)
    counted[0] = np.tri(count, dtype=bool)[:, shocks]
    return np.array([miss == 0, upper - lower + 2 / ALPHA * miss])[:, counted]


def column(process, samples):
    count, cells = len(process.impact), {}
    tasks = range(samples if count < 30 else max(samples // 4, 2))
    for name in [*VARIANTS, *POSTERIORS]:
        if POSTERIORS.get(name) == 0 and count * (process.lags + 1) >= process.rows:
            continue
        found = in_parallel(scored, [(process, name, i) for i in tasks])
        inside, score = np.mean(found, axis=0)
        cells[name] = inside.mean(), np.exp(np.log(score).mean())
    return {
        name: f"{inside:.2f} / {score / cells['default'][1]:.2f}"
        for name, (inside, score) in cells.items()
    }


if __name__ == "__main__":
    options = arguments(__doc__, DESIGNS, samples=100)
    table = {name: column(DESIGNS[name](), options.samples) for name in options.parts}
    show("Coverage / score", pd.DataFrame(table).fillna(""))
