"""Where tasks run: local processes, or a Dask cluster. Each task ends in its bytes or in why it has none."""

import ctypes
import gc
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from joblib import Parallel, cpu_count, delayed
from joblib.externals.loky.process_executor import TerminatedWorkerError

from system_model.errors import InputError, require_count
from verification.campaign.plan import Task

Work = Callable[[Task], bytes | str]
Finished = Iterator[tuple[Task, bytes | str]]
_RETRIES = 2
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # mallopt's names for them
_DIED = "its worker died on every attempt"
_PATIENCE = 60  # seconds to wait for a cluster that has no worker


def workers(jobs: int | None) -> int:
    jobs = min(cpu_count(), 8) if jobs is None else jobs
    require_count("--jobs", jobs, 1, 1024)
    return jobs


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _start_worker(parent: int) -> None:
    _follow_parent(parent)
    # The solvers' libraries hold a million objects, which each full collection would visit.
    gc.set_threshold(50_000, 20, 100)
    # glibc otherwise returns each large temporary array to the system, and pays page faults for the next.
    if mallopt := sys.platform == "linux" and getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_MMAP_THRESHOLD, 32 * 2**20)
        mallopt(_TRIM_THRESHOLD, 64 * 2**20)


def _numbered(work: Work, index: int, task: Task) -> tuple[int, bytes | str]:
    return index, work(task)


def _pool(work: Work, tasks: dict[int, Task], jobs: int) -> Iterator[tuple[int, bytes | str]]:
    options = {"initializer": _start_worker, "initargs": (os.getpid(),)} if jobs > 1 else {}
    pool = Parallel(jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None, **options)
    return pool(delayed(_numbered)(work, index, task) for index, task in list(tasks.items()))


def _alone(work: Work, task: Task, jobs: int) -> bytes | str:
    for _ in range(_RETRIES):
        try:
            return dict(_pool(work, {0: task}, jobs))[0]
        except TerminatedWorkerError:
            continue
    return _DIED


def locally(work: Work, tasks: Sequence[Task], jobs: int) -> Finished:
    """With one job, in this process."""
    # joblib replaces a worker that has grown by 300 MB, as one does by loading the solvers. No task is lost.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs were given", UserWarning)
    pending = dict(enumerate(tasks))
    while pending:
        try:
            for index, output in _pool(work, pending, jobs):
                yield pending.pop(index), output
        except TerminatedWorkerError:
            # A death breaks the whole pool. The tasks in flight run alone, so that only the culprit is lost.
            for index in list(pending)[:jobs]:
                task = pending.pop(index)
                yield task, _alone(work, task, jobs)


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('--scheduler needs the dask extra: in the checkout, pip install ".[dask]"') from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there: {error}") from error
    with client:
        yield client


def on_cluster(work: Work, tasks: Sequence[Task], client: Any) -> Finished:
    """The scheduler retries a dead worker's task. Few tasks are out at once, so memory stays flat."""
    from distributed import KilledWorker

    waiting = iter(tasks)
    running = dict[Any, Task]()
    last_worker = time.monotonic()
    while True:
        threads = sum(client.nthreads().values())
        last_worker = time.monotonic() if threads else last_worker
        if time.monotonic() - last_worker > _PATIENCE:
            raise ConnectionError(f"the Dask cluster has had no worker for {_PATIENCE} s")
        for task in islice(waiting, max(2 * threads + 1 - len(running), 0)):
            running[client.submit(work, task, pure=False)] = task
        if not running:
            return
        time.sleep(0.1)
        for future in [future for future in running if future.done()]:
            try:
                output = future.result()
            except KilledWorker:
                output = _DIED
            except Exception as error:
                output = f"{type(error).__name__}: {error}"
            yield running.pop(future), output
