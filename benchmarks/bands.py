"""The default bands with each of their constants varied, beside two posteriors.

A cell is the mean coverage of 90% bands for
Cholesky responses, then their interval score relative to the default's: lower is
better. The score adds to the width 20 times the distance by which a band misses.
"exog" varies the limit on unpenalised exog, and "mean" tries moving_mean=True.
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
from varx_ridge.estimation.ridge import undersmoothing
from varx_ridge.inference.sampling import bias_aware
from varx_ridge.inference.uncertainty.ridge import MinnesotaUncertainty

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
    both = MinnesotaUncertainty.samplers
    return patch.object(
        MinnesotaUncertainty,
        "samplers",
        lambda *args: [both(*args)[place] for place in places],
    )


def setting(module, name, *values):
    return {
        f"{name} = {value}": partial(patch.object, module, name, value)
        for value in values
    }


VARIANTS = {
    "default": nullcontext,
    **setting(undersmoothing, "EVIDENCE_ALLOWANCE", 6, 12, 50),
    "lighter fit alone": partial(pooling, 0),
    "lighter fit 2:1": partial(pooling, 0, 0, 1),
    "tuned fit alone": partial(pooling, 1),
    **setting(bias_aware, "MAX_CORRECTION", 0, 2),
    **setting(bias_aware, "MIN_DOF_PER_SERIES", 1.5, 3),
    "no exemptions": partial(
        patch.object, undersmoothing, "_with_exemptions", lambda x: x
    ),
}
POSTERIORS = {"tuned Minnesota posterior": "evidence", "flat posterior": 0}


def losses(ends, truth):
    """Whether each band holds the truth, and its score."""
    lower, upper = ends
    miss = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    return np.array([miss == 0, upper - lower + 2 / ALPHA * miss])


def means(found):
    inside, score = np.mean(found, axis=0)
    return inside.mean(), np.exp(np.log(score).mean())


def relative(cells, default):
    return {
        name: f"{inside:.2f} / {score / cells[default][1]:.2f}"
        for name, (inside, score) in cells.items()
    }


def scored(process, name, number):
    count = len(process.impact)
    shocks = list(range(count)) if count < 10 else [0, count // 2]
    data = process.sample(np.random.default_rng([24, number]))
    method = "posterior" if name in POSTERIORS else "bias-aware"
    with VARIANTS.get(name, nullcontext)():
        fit = vr.RidgeVARX(data, lags=process.lags).fit(
            lam=POSTERIORS.get(name, "inference")
        )
        ends = fit.irf(PERIODS).conf_int(
            ALPHA, orth=True, impulse=shocks, method=method, repl=DRAWS, rng=number
        )
    truth = process.responses(PERIODS)[:, :, shocks]
    counted = np.ones(truth.shape, bool)
    counted[0] = np.tri(count, dtype=bool)[:, shocks]
    return losses(ends, truth)[:, counted]


def column(process, samples):
    count, cells = len(process.impact), {}
    tasks = range(samples if count < 30 else max(samples // 4, 2))
    for name in [*VARIANTS, *POSTERIORS]:
        if POSTERIORS.get(name) == 0 and count * (process.lags + 1) >= process.rows:
            continue
        cells[name] = means(in_parallel(scored, [(process, name, i) for i in tasks]))
    return relative(cells, "default")


def with_exog(count, limit, number):
    """Multipliers of 15 series, each of which every exog moves a little."""
    process, rng = persistent(), np.random.default_rng([25, number])
    endog, effect = process.sample(rng), np.zeros((5, 15, count))
    exog, effect[0] = rng.normal(size=(len(endog), count)), 0.15 / np.sqrt(count)
    endog += process.filtered(exog @ effect[0].T)
    with patch.object(undersmoothing, "MAX_FREE_EXOG", limit):
        fit = vr.RidgeVARX(endog, exog, lags=4, exog_lags=3).fit(lam="inference")
    ends = fit.multipliers(4).conf_int(ALPHA, repl=DRAWS, rng=number)
    return losses(ends, process.filtered(effect))[:, 0]


def exog_table(samples):
    def cell(count, limit):
        tasks = [(count, limit, i) for i in range(samples // 4)]
        return means(in_parallel(with_exog, tasks))

    return {
        f"{4 * count} columns": relative(
            {x: cell(count, x) for x in (0, 0.25, 0.5)}, 0.25
        )
        for count in (1, 4, 10, 18)
    }


MEANS = {
    "still": lambda rng, n, k: np.zeros((n, k)),
    "wandering": lambda rng, n, k: rng.normal(size=(n, k)).cumsum(axis=0) / np.sqrt(n),
    "break of 1": lambda rng, n, k: np.outer(np.arange(n) > n / 2, np.ones(k)),
    "break of 3": lambda rng, n, k: np.outer(np.arange(n) > n / 2, np.full(k, 3)),
}


def with_mean(process, name, number):
    """The intercept moves, in standard deviations of the errors."""
    data = process.sample(rng := np.random.default_rng([26, number]))
    sd = np.linalg.norm(process.impact, axis=1)
    data += process.filtered(sd * MEANS[name](rng, *data.shape))
    fit = vr.RidgeVARX(data, lags=process.lags, moving_mean=True).fit(lam="inference")
    ends = fit.irf(PERIODS).conf_int(ALPHA, orth=True, repl=DRAWS, rng=number)
    return losses(ends, process.responses(PERIODS))[0, 1:].mean()


def mean_table(samples):
    truths = {key: DESIGNS[key]() for key in ("macro", "levels", "seasonal")}
    return {
        name: {
            key: np.mean(in_parallel(with_mean, [(x, name, i) for i in range(samples)]))
            for key, x in truths.items()
        }
        for name in MEANS
    }


if __name__ == "__main__":
    options = arguments(__doc__, [*DESIGNS, "exog", "mean"], samples=100)
    if chosen := [name for name in options.parts if name in DESIGNS]:
        table = {name: column(DESIGNS[name](), options.samples) for name in chosen}
        show("Coverage / score", pd.DataFrame(table).fillna(""))
    if "exog" in options.parts:
        show("Impact multipliers, by the limit on exog", exog_table(options.samples))
    if "mean" in options.parts:
        show("Coverage under moving_mean=True", mean_table(options.samples), 2)
