"""Running one job for each file, on every core."""

import os
import signal
from collections.abc import Callable, Generator, Sequence
from typing import TypeVar

from qil.cli import tune_process
from qil.cli.status import CommandError

Job = TypeVar("Job")
Result = TypeVar("Result")

_MOST_WORKERS = 61  # all that Windows can wait on


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_in_order(
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    cost: Callable[[Job], int],
    progress: Callable[[int], None],
) -> Generator[Result, None, None]:
    """Yield the results in the jobs' order, telling `progress` how many are done.

    Costly jobs start first, so that no core is left with one at the end. Closing the generator
    stops the workers.
    """
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, wait

    try:
        pool = ProcessPoolExecutor(
            min(cores(), len(jobs), _MOST_WORKERS), initializer=_start_worker
        )
    except (OSError, NotImplementedError):  # a sandbox with no semaphores
        yield from map(work, jobs)
        return
    others = set(multiprocessing.active_children())
    finished: list[object] = []
    try:
        by_cost = sorted(range(len(jobs)), key=lambda index: -cost(jobs[index]))
        futures = {index: pool.submit(work, jobs[index]) for index in by_cost}
        for future in futures.values():
            future.add_done_callback(finished.append)
        for index in range(len(jobs)):
            while wait([futures[index]], timeout=0.1).not_done:
                progress(len(finished))
            progress(len(finished))
            yield futures[index].result()
    except BrokenExecutor:
        raise CommandError("a worker process was killed, perhaps for lack of memory") from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown()


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    import multiprocessing
    import threading

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
    tune_process()
