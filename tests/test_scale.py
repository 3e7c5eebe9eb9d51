"""Workers, progress bars, imports and size limits."""

import os
import signal
import subprocess
import sys
import time

import joblib
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import varx_ridge as vr
from tests.helpers import close, simulate
from varx_ridge._parallel import run_tasks, threads_for

on_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="uses Linux's limits and signals"
)


def python(code, **options):
    return subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        timeout=120,
        **options,
    )


def all_jobs(n_jobs):
    model = vr.RidgeVARX(simulate(0, 90), lags=2)
    return [
        vr.backtest(model, start=82, steps=2, n_jobs=n_jobs).rmse,
        model.fit(lam=1)
        .irf(3)
        .conf_int(method="bootstrap", repl=600, rng=1, n_jobs=n_jobs),
        model.fit(lam=vr.Folds(4), penalty="standardized", n_jobs=n_jobs).params,
        vr.rolling_connectedness(model, 84, n_jobs=n_jobs).total,
    ]


class DiesOnce(vr.RidgeVARX):
    """Kills the cluster's worker that first reaches one of the later origins."""

    def fit(self, *, mark, **options):
        from distributed import get_worker

        if self.n_totobs >= 80 and not mark.exists():
            get_worker()  # raises anywhere else
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return super().fit(**options)


class CountsPickles:
    count = 0

    def __reduce__(self):
        CountsPickles.count += 1
        return int, (7,)


def process_id(shared, task):
    time.sleep(0.05)
    return os.getpid()


@on_linux
@pytest.mark.filterwarnings("default")
@pytest.mark.slow
def test_a_dask_cluster_gives_the_serial_results(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.Client(**options) as client,
        joblib.parallel_config("dask", n_jobs=2),
    ):
        for parallel, serial in zip(all_jobs(None), all_jobs(1), strict=True):
            close(parallel, serial, 1e-12)
        assert list(run_tasks(pow, CountsPickles(), range(40), 2)) == [
            7**i for i in range(40)
        ]
        assert CountsPickles.count <= 3
        before = set(client.run(os.getpid).values())
        client.amm.stop()  # it drops spare copies of the data at any moment
        assert set(run_tasks(process_id, np.ones(10**5), range(4), 2)) == before
        client.amm.start()
        survived = vr.backtest(
            DiesOnce(simulate(0, 90)), start=70, mark=tmp_path / "mark", n_jobs=2
        )
        assert (tmp_path / "mark").exists()
        assert set(client.run(os.getpid).values()) != before
    close(
        survived.rmse, vr.backtest(vr.RidgeVARX(simulate(0, 90)), start=70).rmse, 1e-12
    )


def test_progress_is_quiet_when_piped(capsys):
    model = vr.RidgeVARX(simulate(0, 60))
    vr.backtest(model, lam=1)
    assert not capsys.readouterr().err
    vr.backtest(model, lam=1, progress=True)
    assert "20/20" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("place", ["terminal", "notebook", "pipe"])
def test_slow_work_shows_a_bar_unless_piped(place, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: place == "terminal")
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    if place != "notebook":
        monkeypatch.delitem(sys.modules, "ipykernel")
    # The bar waits two seconds before it appears.
    list(run_tasks(lambda _, seconds: time.sleep(seconds), None, [2.1, 0], 1))
    assert ("1/2" in capsys.readouterr().err) == (place != "pipe")


@on_linux
@pytest.mark.slow
def test_ctrl_c_stops_the_workers():
    code = """
import signal, numpy as np, varx_ridge as vr
signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
model = vr.RidgeVARX(np.random.default_rng(0).normal(size=(20000, 5)), lags=4)
try:
    vr.backtest(model, lam=1, n_jobs=2, progress=True)
except KeyboardInterrupt:
    print("stopped")
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", code], start_new_session=True, **pipes
    ) as process:
        try:
            while b"it/s" not in process.stderr.read1().replace(b"?it/s", b""):
                assert process.poll() is None
                time.sleep(0.1)
            process.send_signal(signal.SIGINT)
            # The pipes close only when the workers, which share them, have gone too.
            printed, errors = process.communicate(timeout=60)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    assert printed == b"stopped\n"
    assert b"Traceback" not in errors


@pytest.mark.slow
def test_a_ridge_fit_loads_no_compiler_and_no_plotting():
    code = """
import sys, numpy as np, varx_ridge as vr
y = np.random.default_rng(0).normal(size=(80, 2)).cumsum(axis=0)
vr.RidgeVARX(y).fit().irf(2).conf_int(repl=10)
print(sorted({"numba", "matplotlib.pyplot", "sklearn", "dask"} & set(sys.modules)))
"""
    assert python(code).stdout == "[]\n"


@on_linux
@pytest.mark.slow
def test_huge_requests_are_refused_under_a_memory_cap(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**10)  # sparse, so it takes no disk
    code = """
import resource, numpy as np, varx_ridge as vr
noise = np.random.default_rng(0).normal(size=(300, 200))
wide = vr.RidgeVARX(noise, lags=4).fit(lam=1e4)
small = vr.RidgeVARX(noise[:, :3]).fit(lam=1)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 400_000_000,) * 2)
for request in [
    wide.cov_params,
    wide.cov_sigma,
    lambda: wide.irf(40).conf_int(),
    lambda: small.irf(10).conf_int(repl=10**9),
    lambda: small.irf(10).errband_mc(repl=10**9),
    lambda: small.irf(10**9).irfs,
    lambda: small.irf(10**5).stderr(),
    lambda: small.irf(10**6).cov(),
    lambda: small.irf(identification=vr.SignRestrictions({0: {0: 1}}, horizons=10**8)),
    lambda: vr.AutoVARX(np.zeros((50, 20_000))),
    lambda: vr.RidgeVARX(np.random.default_rng(0).normal(size=(50, 20_000))),
    lambda: small.predict(10, 10**9, dynamic=True),
    lambda: small.fevd(10**9),
    lambda: small.forecast(10**9),
    lambda: small.get_forecast(10**5).se_mean,
    lambda: small.simulate_var(10**10),
    lambda: small.model.path(10**9),
    lambda: vr.backtest(small.model, steps=10**9),
    lambda: vr.read_series("huge.csv"),
]:
    try:
        request()
        print("allowed")
    except vr.TooLargeError as error:
        print("GB, and the limit is 2 GB" in str(error))
"""
    done = python(code, cwd=tmp_path)
    assert done.stdout.split() == ["True"] * 19, done.stderr


@pytest.mark.parametrize(("shape", "running"), [((700, 200), 0), ((700, 600), 1)])
def test_thread_pools_do_not_compete_and_are_restored(shape, running):
    def counts():
        pools = threadpool_info()
        return [pool["num_threads"] for pool in pools if pool["user_api"] == "blas"]

    with threadpool_limits(2):
        before = counts()
        if set(before) != {2}:
            pytest.skip("this BLAS cannot run two threads")
        with threads_for(np.empty(shape)):
            assert counts().count(2) == running
        assert counts() == before
