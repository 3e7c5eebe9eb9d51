"""The long waits: wide bands, backtests, sign restrictions, AutoVARX, the first lasso.

Where the peer is an earlier commit, git supplies it. Each run is a fresh process, and
the two sides take turns. Times are medians, and ratios come with their range.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import warnings
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import varx_ridge as vr
from benchmarks.common import arguments, shared_file, show, timed

ROOT = Path(__file__).parents[1]
FIRST, LAST = "8749a85", "4b2c094"  # the latter has AutoVARX
SCRATCH = tempfile.TemporaryDirectory()


def monthly(transform=True):
    data = vr.read_fred(shared_file("data/fred_md.csv"), transform)["1960-01":]
    return data[data[:"2025-09"].dropna(axis=1).columns]


def quarterly(transform):
    from benchmarks.forecasts import MEDIUM

    data = vr.read_fred(shared_file("data/fred_qd.csv"), transform)
    return data.loc["1960Q1":"2019Q4", MEDIUM.split()]


def wide_bands():
    irf = vr.RidgeVARX(monthly()[:"2025-09"], lags=13).fit().irf(20)
    return timed(
        lambda: np.array(irf.conf_int(orth=True, impulse=0))[:, 1:].mean((1, 2, 3))
    )


def five_signs():
    table = np.array(
        [
            [1, 1, 1, 1, 0],
            [-1, 1, 1, 1, 0],
            [0, 1, -1, 1, 1],
            [0, 1, 1, -1, -1],
            [1, -1, 1, 1, 1],
        ]
    ).T
    impact = np.where(table, table, 0.2) * (0.5 + 0.5 * np.eye(5))
    y = np.random.default_rng(0).normal(size=(800, 5)) @ impact.T
    for t in range(1, len(y)):
        y[t] += 0.5 * y[t - 1]
    signs = {
        f"s{j}": {i: int(x) for i, x in enumerate(column) if x}
        for j, column in enumerate(table.T)
    }
    results, scheme = vr.RidgeVARX(y).fit(), vr.SignRestrictions(signs)
    return timed(
        lambda: np.ptp(results.irf(20, identification=scheme).conf_int(), 0)[0].mean()
    )


def model_of(kind):
    return getattr(vr, kind)(quarterly(kind == "RidgeVARX"), lags=4)


def backtest(kind):
    model = model_of(kind)
    return timed(lambda: vr.backtest(model, start="2000Q1").overall()["vs_ar"].iloc[0])


def point_backtest(kind):
    model = model_of(kind)
    options = {"start": "2000Q1", "alpha": None, "baselines": None}
    return timed(lambda: float(np.mean(vr.backtest(model, **options).rmse)))


def bare_fits(kind):
    """Point forecasts alone, without the backtest's baselines, intervals and scores."""
    data, make = quarterly(kind == "RidgeVARX"), getattr(vr, kind)
    seconds, _ = timed(
        lambda: [make(data[:t], lags=4).fit().forecast(1) for t in range(160, 240)]
    )
    return seconds, None


def first_lasso():
    y = np.random.default_rng(0).normal(size=(100, 3))
    return timed(lambda: vr.LassoVARX(y, lags=2).fit(lam=5).params.sum())


def monthly_pool():
    data = monthly(transform=False)
    return timed(
        lambda: float(vr.AutoVARX(data).fit().get_forecast(12).conf_int().iloc[0, 0])
    )


JOBS = {
    job.__name__: job
    for job in (
        wide_bands,
        five_signs,
        backtest,
        point_backtest,
        bare_fits,
        first_lasso,
        monthly_pool,
    )
}


@cache
def checkout(commit):
    folder = Path(SCRATCH.name, commit)
    folder.mkdir()
    archive = subprocess.run(
        ["git", "archive", commit, "varx_ridge"],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
    return folder


def run(commit, *job):
    """Seconds, the answer and peak megabytes."""
    folder = checkout(commit) if commit else ROOT
    with tempfile.TemporaryDirectory() as empty:
        extra = {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "NUMBA_CACHE_DIR": empty}
        command = [sys.executable, "-m", "benchmarks.waits", "--job", *job]
        done = subprocess.run(
            command, cwd=folder, env=os.environ | extra, check=True, capture_output=True
        )
    return json.loads(done.stdout)


def row(ours, theirs, tolerance):
    ratios = [b[0] / a[0] for a, b in zip(ours, theirs, strict=True)]
    if tolerance:
        assert np.allclose(ours[0][1], theirs[0][1], tolerance), (
            ours[0][1],
            theirs[0][1],
        )
    return {
        "ours, s": np.median([each[0] for each in ours]),
        "peer, s": np.median([each[0] for each in theirs]),
        "ratio": np.median(ratios),
        "least": min(ratios),
        "most": max(ratios),
    }


def against(commit, tolerance, *job, rounds):
    pairs = [(run(None, *job), run(commit, *job)) for _ in range(rounds)]
    show(
        f"{' '.join(job)}, against {commit}",
        [row(*zip(*pairs, strict=True), tolerance)],
        2,
    )
    print(f"Our answer is {pairs[0][0][1]}, and that commit's {pairs[0][1][1]}.")


def backtests(rounds):
    for kind in ("RidgeVARX", "AutoVARX"):
        sides = [
            (None, "point_backtest"),
            (None, "bare_fits"),
            (None, "backtest"),
            (LAST, "backtest"),
        ]
        points, bare, whole, before = zip(
            *([run(*x, kind) for x in sides] for _ in range(rounds)), strict=True
        )
        table = {
            "point forecasts, against separate fits": row(points, bare, 0),
            "with intervals and baselines, against the same": row(whole, bare, 0),
            f"with intervals and baselines, against {LAST}": row(whole, before, 5e-4),
        }
        show(f"Backtest of {kind}, 80 origins", pd.DataFrame(table).T, 2)


def pools(rounds):
    from benchmarks import levels

    table = {}
    for name, (data, logs, *_) in list(levels.contest_panels().items())[:2]:
        in_logs, ours = data.columns.isin(logs), partial(levels.auto, draws=1000)
        sides = [
            partial(side, data[:"2019Q4"], in_logs, 0)
            for side in (ours, levels.bank_of_england)
        ]
        times = [[timed(side) for side in sides] for _ in range(2 * rounds + 2)][1:]
        table[name] = row(*zip(*times, strict=True), 0)
    show("AutoVARX with draws, against bvar", pd.DataFrame(table).T, 2)
    seconds, _, peak = run(None, "monthly_pool")
    print(
        f"\nAutoVARX on FRED-MD, with 12 steps of intervals: {seconds:.0f} s, {peak} MB"
    )


PARTS = {
    # That commit's bands differ. The tests check that drawing directly changes none.
    "bands": partial(against, FIRST, None, "wide_bands"),
    "signs": partial(against, FIRST, 0.05, "five_signs"),
    "backtests": backtests,
    "pools": pools,
    "lasso": partial(against, LAST, 1e-6, "first_lasso"),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["--job"]:
        seconds, answer = JOBS[sys.argv[2]](*sys.argv[3:])
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
        print(json.dumps([seconds, np.asarray(answer).tolist(), peak]))
    else:
        options = arguments(__doc__, PARTS, samples=3)
        for part in options.parts:
            PARTS[part](rounds=options.samples)
