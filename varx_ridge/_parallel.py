"""Independent tasks through joblib, with a progress bar."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cache
from typing import Any, TypeVar, cast

import scipy
from threadpoolctl import LibController, ThreadpoolController

from varx_ridge._checks import is_integer
from varx_ridge._types import Array
from varx_ridge.errors import InputError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
# Floats to work on at once: enough to hide Python's overhead, and few enough to stay in
# the cache. Random numbers come in multiples of it, so seeded draws depend on it.
BATCH_NUMBERS = 400_000
_SECONDS_FOR_BUSY_WORKERS = 5


def run_tasks(
    work: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    n_jobs: int | None = None,
    progress: bool | None = None,
    label: str = "",
    counts: Sequence[int] | None = None,
) -> Iterator[Result]:
    """Yield work(shared, task) for each task, in order.

    `shared` goes to a Dask cluster once, not with each task. `n_jobs=None` follows
    `joblib.parallel_config`. `progress=None` shows a bar for slow work in a terminal
    or notebook. The bar counts tasks, or else the `counts` of things that each holds.
    """
    if n_jobs is not None and (not is_integer(n_jobs) or n_jobs == 0):
        raise InputError(f"n_jobs must be a non-zero integer or None; got {n_jobs!r}.")
    if n_jobs == 1 or len(tasks) < 2:
        results: Iterable[Result] = (work(shared, task) for task in tasks)
    else:
        results = _through_joblib(work, shared, tasks, n_jobs)
    interactive = "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())
    if not (interactive if progress is None else progress):
        yield from results
        return
    from tqdm import tqdm

    delay = 0 if progress else 2
    counts = counts or [1] * len(tasks)
    with tqdm(None, label, sum(counts), leave=bool(progress), delay=delay) as bar:
        for result, count in zip(results, counts, strict=True):
            bar.update(count)
            yield result


def batches(count: int, numbers_each: float) -> list[slice]:
    """`count` items in runs that hold about `BATCH_NUMBERS` numbers."""
    size = max(int(BATCH_NUMBERS // max(numbers_each, 1)), 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def one_blas_thread() -> AbstractContextManager[None]:
    """For many small factorisations, which threads only slow down."""
    return _one_thread_in(_blas_libraries())


def threads_for(matrix: Array) -> AbstractContextManager[None]:
    """One BLAS thread, unless the matrix is large enough for more to pay.

    NumPy and SciPy may each bring a pool of threads, and the two fight over the cores.
    Most of the work is NumPy's products, so only its pool is ever left running.
    """
    rows, columns = matrix.shape
    too_small_to_split = rows * columns**2 < 50_000
    if too_small_to_split:
        return nullcontext()
    if min(rows, columns) < 500:
        return one_blas_thread()
    return _one_thread_in(filter(_is_bundled_with_scipy, _blas_libraries()))


@contextmanager
def _one_thread_in(libraries: Iterable[LibController]) -> Iterator[None]:
    # threadpoolctl's own context manager costs a tenth of a small fit.
    counts = [(library, library.num_threads) for library in libraries]
    threaded = [(library, count) for library, count in counts if count != 1]
    try:
        for library, _ in threaded:
            library.set_num_threads(1)
        yield
    finally:
        for library, count in threaded:
            library.set_num_threads(count)


def _is_bundled_with_scipy(library: LibController) -> bool:
    """Wheels keep theirs in scipy.libs, or on macOS inside the package."""
    return bool(library.filepath.startswith(os.path.realpath(scipy.__path__[0])))


@cache
def _blas_libraries() -> list[LibController]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _through_joblib(
    work: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    n_jobs: int | None,
) -> Iterable[Result]:
    import joblib

    backend, configured = joblib.parallel.get_active_backend()
    n_jobs = n_jobs or configured
    if n_jobs in (None, 1):
        return (work(shared, task) for task in tasks)
    if hasattr(backend, "client"):
        shared = _send_to_cluster(backend, shared)
    pool = joblib.Parallel(n_jobs, return_as="generator")
    calls = (joblib.delayed(_in_worker)(work, shared, task) for task in tasks)
    return cast(Iterable[Result], pool(calls))


def _send_to_cluster(backend: Any, shared: object) -> Any:
    """A Dask future of `shared`, which the workers copy from one another."""
    import distributed

    client = backend.client
    # As a task, not scattered: the scheduler can restore it if a worker dies.
    future = client.submit(_unbox, _Box(shared), pure=False)
    # Dask sends tasks where their data are, and would leave the other workers idle.
    copies = [
        client.submit(id, future, workers=worker, allow_other_workers=True, pure=False)
        for worker in client.nthreads()
    ]
    with backend.retrieval_context(), suppress(distributed.TimeoutError):
        distributed.wait(copies, _SECONDS_FOR_BUSY_WORKERS)
    return future


class _Box:
    """Keeps Dask from searching a large object for futures."""

    def __init__(self, content: object) -> None:
        self.content = content


def _unbox(box: _Box) -> object:
    return box.content


def _in_worker(
    work: Callable[[Shared, Task], Result], shared: Shared, task: Task
) -> Result:
    with one_blas_thread():
        return work(shared, task)
