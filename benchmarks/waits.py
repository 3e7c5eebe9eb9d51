"""The long waits: AutoVARX on whole panels, wide bands and the first lasso.

Where the peer is the last release, git supplies it. Each run is a fresh process, and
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
RELEASE = "6e8dbd7"
SCRATCH = tempfile.TemporaryDirectory()


def wide_bands():
    data = vr.read_fred(shared_file("data/fred_md.csv"))["1960-01":"2025-09"]
    irf = vr.RidgeVARX(data.dropna(axis=1), lags=13).fit().irf(20)
    return timed(lambda: irf.conf_int(orth=True, impulse=0))[0]


def whole_panel(name, steps):
    """AutoVARX with intervals, on the series that are complete from 1960 to 2019."""
    data = vr.read_fred(shared_file(f"data/{name}.csv"), transform=False)
    model = partial(vr.AutoVARX, data["1960":"2019"].dropna(axis=1))
    return timed(lambda: model().fit().get_forecast(steps).conf_int())[0]


def first_lasso():
    y = np.random.default_rng(0).normal(size=(100, 3))
    return timed(lambda: vr.LassoVARX(y, lags=2).fit(lam=5))[0]


JOBS = {
    "fred_md": partial(whole_panel, "fred_md", 12),
    "fred_qd": partial(whole_panel, "fred_qd", 8),
    "wide_bands": wide_bands,
    "first_lasso": first_lasso,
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
    """Seconds and peak megabytes."""
    folder = checkout(commit) if commit else ROOT
    with tempfile.TemporaryDirectory() as empty:
        extra = {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "NUMBA_CACHE_DIR": empty}
        command = [sys.executable, "-m", "benchmarks.waits", "--job", *job]
        done = subprocess.run(
            command, cwd=folder, env=os.environ | extra, check=True, capture_output=True
        )
    return json.loads(done.stdout)


def row(ours, theirs):
    ratios = np.array(theirs) / ours
    times = {"ours, s": np.median(ours), "peer, s": np.median(theirs)}
    return times | {
        "ratio": np.median(ratios),
        "least": min(ratios),
        "most": max(ratios),
    }


def panels(rounds):
    table = {}
    for job in ("fred_md", "fred_qd"):
        runs = np.array([[run(None, job), run(RELEASE, job)] for _ in range(rounds)])
        table[job] = row(*runs[:, :, 0].T) | {"our MB": runs[:, 0, 1].max()}
    show(f"AutoVARX with intervals, against {RELEASE}", pd.DataFrame(table).T, 2)


def pools(rounds):
    from benchmarks import levels

    table = {}
    for name, (data, logs, *_) in list(levels.contest_panels().items())[:2]:
        in_logs, ours = data.columns.isin(logs), partial(levels.auto, draws=1000)
        sides = [
            partial(side, data[:"2019Q4"], in_logs, 0)
            for side in (ours, levels.bank_of_england)
        ]
        times = [[timed(side)[0] for side in sides] for _ in range(2 * rounds + 2)]
        table[name] = row(*np.array(times[1:]).T)
    show("AutoVARX with draws, against bvar", pd.DataFrame(table).T, 2)


def alone(rounds):
    table = {
        job: np.median([run(None, job) for _ in range(rounds)], axis=0)
        for job in ("wide_bands", "first_lasso")
    }
    show("Jobs that have no peer", pd.DataFrame(table, ["seconds", "MB"]).T, 1)


PARTS = {"panels": panels, "pools": pools, "alone": alone}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["--job"]:
        seconds = JOBS[sys.argv[2]]()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
        print(json.dumps([seconds, peak]))
    else:
        options = arguments(__doc__, PARTS, samples=3)
        for part in options.parts:
            PARTS[part](rounds=options.samples)
