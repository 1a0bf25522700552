"""Running jobs on this machine's cores, or on a Dask cluster."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from typing import Any

from lmb_sensor_control.arrays import keep_freed_memory
from lmb_sensor_control.errors import InputError

_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")

_CONNECT_SECONDS = 10
"""Seconds to wait for a Dask scheduler. A wrong address is reported after this long."""


def run_jobs(
    function: Callable[..., Any],
    jobs: Sequence[tuple[Any, ...]],
    on_result: Callable[[int, Any], None],
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Call `function(*job)` for each job, and `on_result(index, result)` as each one ends.

    The jobs run on the Dask cluster at the address `scheduler`, or else in `workers` local
    processes, by default one for each core. An error in one job, or an interruption, ends the local
    workers at once.
    """
    if not jobs:
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = min(workers or cores or 1, len(jobs))
    with _cluster(scheduler) if scheduler else _processes(count) as executor:
        try:
            with _interrupt_deferred():
                futures = {executor.submit(_work, function, job): i for i, job in enumerate(jobs)}
            for future in as_completed(futures):
                on_result(futures.pop(future), future.result())
        except BrokenExecutor:
            raise InputError(
                "a worker was killed, perhaps for lack of memory; run again with fewer --workers"
            ) from None


def _work(function: Callable[..., Any], job: tuple[Any, ...]) -> Any:
    keep_freed_memory()
    return function(*job)


@contextlib.contextmanager
def _processes(count: int) -> Iterator[Executor]:
    """Yield a pool of `count` processes, each with one BLAS thread.

    They are spawned and not forked, because a BLAS library reads its number of threads as it loads.
    """
    others = set(multiprocessing.active_children())
    executor = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _end_with_parent)
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    try:
        yield executor
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        executor.shutdown()


def _end_with_parent() -> None:
    """Make this worker exit when its parent does, even if the parent was killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Block SIGINT for now. Workers started here inherit that, so only the parent gets Ctrl-C."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install ".[dask]" in the checkout') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except (KilledWorker, ImportError) as error:
            raise InputError(f"a worker at {address} could not run the package: {error}") from None
