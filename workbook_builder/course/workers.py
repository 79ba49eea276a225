"""The same job for every student, on several cores."""

import atexit
import gc
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from workbook_builder.text.messages import Message

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]
"""Called with how many are done, and how many there are."""

_WORTH_A_PROCESS = 4  # starting one costs about as much as this many items
_job: Any = None


def run_all(
    job: Callable[[Item], Result],
    items: Sequence[Item],
    jobs: int,
    progress: Progress | None = None,
    together: int = 1,
) -> list[Result]:
    """Results in the order of the items. A process takes them in runs of `together`."""
    results: list[Result] = []
    run_each(job, items, results.append, jobs, progress, together=together)
    return results


def run_each(
    job: Callable[[Item], Result],
    items: Sequence[Item],
    take: Callable[[Result], None],
    jobs: int,
    progress: Progress | None = None,
    crashed: Callable[[Item], Result] | None = None,
    together: int = 1,
) -> None:
    """`take` gets the results in order. `crashed` stands in for an item that kills its process."""
    count = 0

    def done(result: Result) -> None:
        nonlocal count
        take(result)
        count += 1
        if progress:
            progress(count, len(items))

    if progress:
        progress(0, len(items))
    processes = min(jobs, len(items) // _WORTH_A_PROCESS, 60)  # Windows waits on no more
    if processes <= 1:
        for item in items:
            done(job(item))
    while count < len(items):
        if not _run_in_pool(job, items[count:], processes, done, together):
            suspect = items[count]
            if not _run_in_pool(job, [suspect], 1, done):
                if crashed is None:
                    raise BrokenProcessPool(Message("worker_died"))
                done(crashed(suspect))


def _run_in_pool(
    job: Callable[[Item], Result],
    items: Sequence[Item],
    size: int,
    done: Callable[[Result], None],
    together: int = 1,
) -> bool:
    # Spawn is all that Windows has, so it is used everywhere. The job is sent once a process.
    spawn = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(size, spawn, _start, (pickle.dumps(job),))
    try:
        for result in pool.map(_call, items, chunksize=together):
            done(result)
    except BrokenProcessPool:
        return False
    finally:
        pool.shutdown(cancel_futures=True)
    return True


def _start(job: bytes) -> None:
    global _job
    become_worker()
    atexit.register(os._exit, 0)  # its results are sent, and tidying its memory would only delay us
    _job = pickle.loads(job)  # last, since it imports all that the job needs


def collect_seldom() -> None:
    """Our work makes many small objects and few cycles. For a process that is ours alone."""
    gc.set_threshold(250_000)


def become_worker() -> None:
    """For a process that has just been spawned. It ends when its parent does."""
    collect_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to handle
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(item: object) -> Any:
    return _job(item)
