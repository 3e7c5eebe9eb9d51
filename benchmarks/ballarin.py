"""Table 1 and Figure 1 of Ballarin (2021), on ridge estimation of VARs."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import varx_ridge as vr
from benchmarks import processes
from benchmarks.common import OUTPUT, arguments, in_parallel, show

# The paper's mean errors of least squares and of the best ridge, at T = 50 and 100.
PAPER = {
    -0.9: (0.188, 0.173, 0.123, 0.113),
    -0.5: (0.229, 0.209, 0.157, 0.146),
    0.0: (0.252, 0.217, 0.172, 0.148),
    0.5: (0.249, 0.214, 0.170, 0.145),
    0.9: (0.244, 0.210, 0.153, 0.134),
    0.97: (0.239, 0.213, 0.155, 0.136),
    1.0: (0.245, 0.223, 0.156, 0.140),
}
LAMS = np.append(0, np.geomspace(0.05, 300, 40))
PERIODS = 30


def errors(persistence, rows, samples, trend):
    """The paper cites Kilian's (1998) design without giving it; this is that design."""
    coefs = np.array([[persistence, 0], [0.5, 0.5]])
    impact = np.linalg.cholesky([[1, 0.3], [0.3, 1]])
    process, found = processes.Process(coefs[None], impact, rows, 1), []
    for number in range(samples):
        data = process.sample(np.random.default_rng([rows, number]))
        params = vr.RidgeVARX(data, trend=trend).path(LAMS).params[:, -2:]
        distance = np.linalg.norm(params - coefs.T, axis=(1, 2))
        found.append(
            [
                distance[0],
                distance.min(),
                LAMS[distance.argmin()],
                distance.argmin() == 0,
            ]
        )
    return [*np.mean(found, axis=0), np.std(found, axis=0)[0] / np.sqrt(samples)]


def table(samples):
    cells = [(persistence, rows) for rows in (50, 100) for persistence in PAPER]
    paper = [PAPER[b][:2] if rows == 50 else PAPER[b][2:] for b, rows in cells]
    for trend in ("c", "n"):
        found = in_parallel(errors, [(*cell, 10 * samples, trend) for cell in cells])
        columns = [
            "LS",
            "ridge",
            "best lam",
            "share at 0",
            "s.e.",
            "paper LS",
            "paper ridge",
        ]
        frame = pd.DataFrame(
            np.hstack([found, paper]), pd.MultiIndex.from_tuples(cells), columns
        )
        show(f"Mean norm of the estimation error, trend={trend!r}", frame)


def all_bands(rows, lags, number):
    data = processes.varma(rows, lags).sample(
        np.random.default_rng([rows, lags, number])
    )
    model, shape = vr.RidgeVARX(data, lags=lags), vr.ByLag(tie_from=10)
    fits = {
        "LS": model.fit(lam=0),
        "ridge, 10-fold": model.fit(lam=vr.Folds(10), penalty=shape),
        "ridge, holdout": model.fit(lam=vr.Holdout(0.2), penalty=shape),
    }
    options = (
        {"method": "sieve"}
        if lags == PERIODS
        else {"method": "delta", "cov_type": "ols"}
    )
    found = {
        name: fit.irf(PERIODS).conf_int(orth=True, **options)
        for name, fit in fits.items()
    }
    if lags < PERIODS:
        shrunken = fits["ridge, 10-fold"].irf(PERIODS)
        found["ridge, shrinkage covariance"] = shrunken.conf_int(
            orth=True, method="delta"
        )
    found["local projections"] = (
        vr.LocalProjections(data, lags=9).fit(PERIODS).conf_int(orth=True)
    )
    found["fit(), bias-aware"] = (
        model.fit().irf(PERIODS).conf_int(orth=True, rng=number)
    )
    return found


def figure(samples):
    designs = [(100, 10), (300, 10), (300, 30), (900, 30)]
    plot, axes = plt.subplots(2, 4, figsize=(13, 6), sharex=True, layout="constrained")
    truth, means, colours = processes.varma(0).responses(PERIODS), {}, {}
    for (rows, lags), (top, bottom) in zip(designs, axes.T, strict=True):
        found = in_parallel(all_bands, [(rows, lags, i) for i in range(samples)])
        title = f"T={rows}, " + ("sieve, p=30" if lags == PERIODS else "p=10")
        for name in found[0]:
            lower, upper = np.array([each[name] for each in found]).swapaxes(0, 1)
            coverage = ((lower <= truth) & (truth <= upper)).mean(axis=(0, 2, 3))[1:]
            length = np.median(upper - lower, axis=0).mean(axis=(1, 2))[1:]
            look = {
                "color": colours.setdefault(name, f"C{len(colours)}"),
                "label": name,
            }
            top.plot(range(1, PERIODS + 1), coverage, **look)
            bottom.plot(range(1, PERIODS + 1), length, **look)
            means[title, name] = {"coverage": coverage.mean(), "length": length.mean()}
        top.axhline(0.95, color="0.3", linewidth=0.8)
        top.set(title=title, ylim=(0.5, 1.01))
        bottom.set(xlabel="Horizon", ylim=(0, None))
    axes[0, 0].set_ylabel("Coverage of 95% bands")
    axes[1, 0].set_ylabel("Median length")
    plot.legend(
        *axes[0, 0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=6,
        frameon=False,
    )
    plot.savefig(OUTPUT / "ballarin.png", dpi=80)
    show("Means over horizons 1 to 30", pd.DataFrame(means).T)


PARTS = {"table": table, "figure": figure}

if __name__ == "__main__":
    options = arguments(__doc__, PARTS, samples=100)
    for part in options.parts:
        PARTS[part](options.samples)
